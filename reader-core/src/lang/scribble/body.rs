//! The text part of an @-form: strings, nested forms, newlines and indentation.

use std::ops::Range;

use reader_alloc::{Buffer, Full};

use super::form::Forms;
use crate::source::push_char;
use crate::{Datum, Error, ErrorKind, Nested, Outcome, Port, Span};

/// Text is compared with the markers at every bar, so their length has to be bounded.
const LONGEST_MARKER: usize = 256;

/// What opens and closes a body and starts a form in it: `{`, `}` and `@`, or such as `|<{`, `}>|` and `|<@`.
pub(super) struct Markers {
    /// What stands before `{` and `@`, and then its mirror image, which stands after `}`.
    affixes: Buffer<u8>,
    opener: Span,
}

impl Markers {
    /// How many characters come before the `{` of an opener, if one comes next.
    pub async fn prefix_length(port: Port<'_>, at: char) -> Result<Option<usize>, Error> {
        for length in 0..=LONGEST_MARKER {
            match port.peek_at(length).await {
                Some('{') => return Ok(Some(length)),
                Some('|') => {}
                Some(c) if length > 0 && c.is_ascii_punctuation() && c != at => {}
                _ => return Ok(None),
            }
        }
        Err(port.fail(
            ErrorKind::Macro,
            message!("a body's opening marker is limited to {LONGEST_MARKER} characters"),
        ))
    }

    pub async fn eat_opener(port: Port<'_>, at: char) -> Result<Option<Markers>, Error> {
        let (start, mut affixes) = (port.position(), port.buffer());
        let Some(length) = Markers::prefix_length(port, at).await? else { return Ok(None) };
        if length > 0 {
            port.take_into(&mut affixes, |c| c != '{').await?;
        }
        port.eat("{").await;
        for index in (0..length).rev() {
            let mark = affixes[index];
            affixes.try_push(
                b"()[]<>".iter().position(|&bracket| bracket == mark).map_or(mark, |at| b")(][><"[at]),
            )?;
        }
        Ok(Some(Markers { affixes, opener: Span::new(start, port.position()) }))
    }

    fn affixes(&self) -> (&str, &str) {
        str::from_utf8(&self.affixes).unwrap_or_default().split_at(self.affixes.len() / 2)
    }
}

/// Consumes `first` and then `second`, if they come next.
async fn eat_both(port: Port<'_>, first: &str, second: &str) -> bool {
    for (offset, c) in first.char_indices().chain(second.char_indices().map(|(at, c)| (first.len() + at, c)))
    {
        if port.peek_at(offset).await != Some(c) {
            return false;
        }
    }
    port.eat(first).await && port.eat(second).await
}

enum Piece<'a> {
    /// A part of [`Body::text`].
    Text(Range<usize>, Span),
    /// It takes the blanks on both sides with it.
    Newline(Span),
    Datum(Datum<'a>),
    /// An `@||`, which keeps the texts around it apart and makes its line count as not empty.
    Mark,
}

impl Piece<'_> {
    fn is_newline(&self) -> bool {
        matches!(self, Piece::Newline(_))
    }
}

struct Body<'a> {
    pieces: Buffer<Piece<'a>>,
    text: Buffer<u8>,
}

impl Body<'_> {
    /// Makes a piece of the text from `from` on, or adds it to the one before.
    fn end_text(&mut self, from: usize, span: Span) -> Result<(), Full> {
        match self.pieces.last_mut() {
            Some(Piece::Text(earlier, place)) => (earlier.end, place.end) = (self.text.len(), span.end),
            _ => self.pieces.try_push(Piece::Text(from..self.text.len(), span))?,
        }
        Ok(())
    }
}

pub(super) async fn read_braced<'a>(
    port: Port<'a>,
    forms: Forms<'_>,
    markers: Markers,
    is_comment: bool,
    datums: &mut Buffer<Datum<'a>>,
) -> Result<(), Error> {
    let start = port.position();
    let body = read_pieces(port, forms, Some(&markers), is_comment).await?;
    lay_out(port, &body, start, !body.pieces.iter().all(Piece::is_newline), datums)
}

pub(super) async fn read_document<'a>(
    port: Port<'a>,
    forms: Forms<'_>,
    datums: &mut Buffer<Datum<'a>>,
) -> Result<(), Error> {
    let start = port.position();
    lay_out(port, &read_pieces(port, forms, None, false).await?, start, false, datums)
}

/// What ends a run of text.
#[derive(Clone, Copy, PartialEq)]
enum Stop {
    Newline,
    Form,
    Closer,
    End,
}

async fn read_pieces<'a>(
    port: Port<'a>,
    forms: Forms<'_>,
    markers: Option<&Markers>,
    is_comment: bool,
) -> Result<Body<'a>, Error> {
    let (prefix, suffix) = markers.map_or(("", ""), Markers::affixes);
    let mut spelling = [0; 4];
    let at = &*forms.syntax.at.encode_utf8(&mut spelling);
    let is_ordinary = |c| !matches!(c, '\n' | '{' | '}' | '|') && c != forms.syntax.at;
    let (mut body, mut depth) = (Body { pieces: port.buffer(), text: port.buffer() }, 0usize);
    loop {
        let (start, from, text) = (port.position(), body.text.len(), &mut body.text);
        let (end, stop) = loop {
            if is_comment {
                port.skip_while(is_ordinary).await;
            } else if let Err(error) = port.take_into(text, is_ordinary).await {
                port.report(error)?;
                continue;
            }
            let end = port.position();
            let nested_marker = if eat_both(port, prefix, at).await {
                break (end, Stop::Form);
            } else if markers.is_some() && eat_both(port, prefix, "{").await {
                depth += 1;
                [prefix, "{"]
            } else if markers.is_some() && eat_both(port, "}", suffix).await {
                let Some(outer) = depth.checked_sub(1) else { break (end, Stop::Closer) };
                depth = outer;
                ["}", suffix]
            } else {
                match port.next().await? {
                    None => break (end, Stop::End),
                    Some('\n') => break (end, Stop::Newline),
                    Some(c) => push_char(text, c)?,
                }
                continue;
            };
            nested_marker.iter().try_for_each(|part| text.try_extend(part.as_bytes()))?;
        };
        let mut kept = &text[from..];
        if stop == Stop::Newline {
            kept = kept.strip_suffix(b"\r").unwrap_or(kept);
            while let [rest @ .., b' ' | b'\t'] = kept {
                kept = rest;
            }
        }
        let (length, end) = (kept.len(), end - (text.len() - from - kept.len()));
        text.truncate(from + length);
        if length > 0 {
            body.end_text(from, Span::new(start, end))?;
        }
        match (stop, markers) {
            (Stop::Newline, _) => {
                port.skip_while(|c| matches!(c, ' ' | '\t')).await;
                body.pieces.try_push(Piece::Newline(Span::new(end, port.position())))?;
            }
            (Stop::Form, _) => {
                read_nested(port, forms, end, &mut body).await.or_else(|error| port.report(error))?
            }
            (Stop::End, Some(Markers { opener, .. })) => {
                let message = message!("expected `}}{suffix}` to close `{prefix}{{`, but the input ended");
                let error = Error::of(ErrorKind::UnexpectedEnd, message).at(Span::new(opener.start, end));
                return port.report(error.related_to(*opener)).map(|()| body);
            }
            _ => return Ok(body),
        }
    }
}

/// Reads the form whose marker starts at `start` and has been consumed. A string merges with the text
/// around it, unless it is in `@|…|`.
async fn read_nested<'a>(
    port: Port<'a>,
    forms: Forms<'_>,
    start: usize,
    body: &mut Body<'a>,
) -> Result<(), Error> {
    let (command, mut escaped) = (port.position(), port.buffer());
    let own_place = |error: Error| match error.span().start == port.start() {
        true => error.at(Span::new(start, port.position())),
        false => error,
    };
    if forms.read_escape(port, &mut escaped).await.map_err(own_place)? {
        let mark = escaped.is_empty().then_some(Piece::Mark);
        return Ok(escaped
            .into_iter()
            .map(Piece::Datum)
            .chain(mark)
            .try_for_each(|piece| body.pieces.try_push(piece))?);
    }
    let Outcome::Datum(datum) = port.call(forms.action, start, None, &Nested::new()).await? else {
        return Ok(());
    };
    let Some(text) = datum.as_str() else { return Ok(body.pieces.try_push(Piece::Datum(datum))?) };
    let from = body.text.len();
    body.text.try_extend(text.as_bytes())?;
    Ok(body.end_text(from, Span::new(command, port.position()))?)
}

/// Adds the datums, giving each line the spaces by which it stands right of the leftmost one.
/// With `trims`, a newline that is first or last is dropped.
fn lay_out<'a>(
    port: Port<'a>,
    Body { pieces, text }: &Body<'a>,
    start: usize,
    trims: bool,
    datums: &mut Buffer<Datum<'a>>,
) -> Result<(), Error> {
    let column = |offset| port.location(offset).map_or(0, |location| location.column);
    let is_dropped = |index: usize| trims && (index == 0 || index + 1 == pieces.len());
    let indentation = |index: usize| match (&pieces[index], pieces.get(index + 1)) {
        (_, Some(Piece::Newline(_))) => None,
        (_, None) if trims => None,
        (Piece::Newline(span), _) => Some(column(span.end)),
        _ => None,
    };
    let margin = match (0..pieces.len()).filter_map(indentation).min() {
        Some(least @ 1..) if !pieces[0].is_newline() => least.min(column(start)),
        least => least.unwrap_or(0),
    };
    let string = |text: &[u8], span| port.locate(port.build().string(text)?, span);
    let mut spaces = port.buffer();
    for (index, piece) in pieces.iter().enumerate() {
        match *piece {
            Piece::Text(ref range, span) => datums.try_push(string(&text[range.clone()], span)?)?,
            Piece::Datum(datum) => datums.try_push(datum)?,
            Piece::Mark => {}
            Piece::Newline(span) => {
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
