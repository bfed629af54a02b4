//! From the pieces of a body to its datums, with Scribble's rules for newlines and indentation.

use core::ops::Range;

use crate::allocation::Buffer;

use crate::{Datum, Error, Port, Span};

pub(super) enum Piece<'a> {
    /// A part of the text.
    Text(Range<usize>, Span),
    /// It takes the blanks on both sides with it. The number is the column after them.
    Newline(Span, usize),
    Datum(Datum<'a>),
    /// An `@||`, which keeps the texts around it apart and makes its line count as not empty.
    Mark,
}

impl Piece<'_> {
    pub fn is_newline(&self) -> bool {
        matches!(self, Piece::Newline(..))
    }
}

/// Adds the datums of a body that starts at `start`, giving each line the spaces by which it stands right of
/// the leftmost one. With `trims`, a newline that is first or last is dropped.
pub(super) fn lay_out<'a>(
    port: Port<'a>,
    pieces: &[Piece<'a>],
    text: &[u8],
    start: usize,
    trims: bool,
    datums: &mut Buffer<Datum<'a>>,
) -> Result<(), Error> {
    let is_dropped = |index: usize| trims && (index == 0 || index + 1 == pieces.len());
    let indentation = |index: usize| match (&pieces[index], pieces.get(index + 1)) {
        (_, Some(Piece::Newline(..))) => None,
        (_, None) if trims => None,
        (&Piece::Newline(_, column), _) => Some(column),
        _ => None,
    };
    let margin = match (0..pieces.len()).filter_map(indentation).min() {
        Some(least @ 1..) if !pieces[0].is_newline() => port.column_up_to(start, least),
        least => least.unwrap_or(0),
    };
    let string = |text: &[u8], span| port.locate(port.build().string(text)?, span);
    let mut spaces = port.buffer();
    for (index, piece) in pieces.iter().enumerate() {
        match *piece {
            Piece::Text(ref range, span) => datums.try_push(string(&text[range.clone()], span)?)?,
            Piece::Datum(datum) => datums.try_push(datum)?,
            Piece::Mark => {}
            Piece::Newline(span, _) => {
                if !is_dropped(index) {
                    datums.try_push(string(b"\n", span)?)?;
                }
                if let Some(count @ 1..) = indentation(index).map(|column| column - margin) {
                    spaces.try_resize(count, b' ')?;
                    datums.try_push(string(&spaces, span)?)?;
                }
            }
        }
    }
    Ok(())
}
