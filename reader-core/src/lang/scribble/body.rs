//! The text part of an @-form: strings, nested forms, newlines and indentation.

use super::form::AtSyntax;
use crate::{Datum, Error, ErrorKind, Nested, Outcome, Port, Span};

/// Text is compared with the markers at every bar, so their length has to be bounded.
const LONGEST_MARKER: usize = 256;

/// What opens and closes a body and starts a form in it: `{`, `}` and `@`, or such as `|<{`, `}>|` and `|<@`.
pub(super) struct Markers {
    open: String,
    close: String,
    at: String,
    opener: Span,
}

impl Markers {
    pub async fn eat_opener(port: Port<'_>) -> Result<Option<Markers>, Error> {
        let (start, mut prefix) = (port.position(), String::new());
        loop {
            match port.peek_at(prefix.len()).await {
                Some('{') => break,
                Some(c @ '|') => prefix.push(c),
                Some(c) if !prefix.is_empty() && c.is_ascii_punctuation() && c != '@' => prefix.push(c),
                _ => return Ok(None),
            }
            if prefix.len() > LONGEST_MARKER {
                return Err(
                    port.error(format!("a body's opening marker is limited to {LONGEST_MARKER} characters"))
                );
            }
        }
        let mirror = |c| "()[]<>".find(c).map_or(c, |index| char::from(b")(][><"[index]));
        let close = ['}'].into_iter().chain(prefix.chars().rev().map(mirror)).collect();
        let (open, at) = (format!("{prefix}{{"), format!("{prefix}@"));
        port.eat(&open).await;
        Ok(Some(Markers { open, close, at, opener: Span::new(start, port.position()) }))
    }
}

enum Piece<'a> {
    Text(String, Span),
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

fn push_text(pieces: &mut Vec<Piece<'_>>, text: &str, span: Span) {
    match pieces.last_mut() {
        Some(Piece::Text(earlier, place)) => {
            earlier.push_str(text);
            place.end = span.end;
        }
        _ => pieces.push(Piece::Text(text.into(), span)),
    }
}

pub(super) async fn read_braced<'a>(
    port: Port<'a>,
    syntax: &AtSyntax,
    markers: Markers,
    is_comment: bool,
) -> Result<Vec<Datum<'a>>, Error> {
    let start = port.position();
    let pieces = read_pieces(port, syntax, Some(&markers), is_comment).await?;
    lay_out(port, &pieces, start, !pieces.iter().all(Piece::is_newline))
}

pub(super) async fn read_document<'a>(port: Port<'a>, syntax: &AtSyntax) -> Result<Vec<Datum<'a>>, Error> {
    let start = port.position();
    lay_out(port, &read_pieces(port, syntax, None, false).await?, start, false)
}

async fn read_pieces<'a>(
    port: Port<'a>,
    syntax: &AtSyntax,
    markers: Option<&Markers>,
    is_comment: bool,
) -> Result<Vec<Piece<'a>>, Error> {
    let at = markers.map_or("@", |markers| &markers.at);
    let is_ordinary = |c| !matches!(c, '\n' | '@' | '{' | '}' | '|');
    let (mut pieces, mut depth) = (Vec::new(), 0usize);
    loop {
        let (start, mut text) = (port.position(), String::new());
        // The text runs to a newline, a nested form or the end of the body.
        let (end, stop) = loop {
            if is_comment {
                port.skip_while(is_ordinary).await;
            } else if let Err(error) = port.take_while(&mut text, is_ordinary).await {
                port.report(error)?;
                continue;
            }
            let end = port.position();
            if let Some(markers) = markers {
                if port.eat(&markers.open).await {
                    depth += 1;
                    text.push_str(&markers.open);
                    continue;
                } else if port.eat(&markers.close).await {
                    let Some(outer) = depth.checked_sub(1) else { break (end, Some('}')) };
                    depth = outer;
                    text.push_str(&markers.close);
                    continue;
                }
            }
            if port.eat(at).await {
                break (end, Some('@'));
            }
            match port.next().await? {
                stop @ (None | Some('\n')) => break (end, stop),
                Some(c) => text.push(c),
            }
        };
        let kept = match stop {
            Some('\n') => text.strip_suffix('\r').unwrap_or(&text).trim_end_matches([' ', '\t']),
            _ => &text,
        };
        let end = end - (text.len() - kept.len());
        if !kept.is_empty() {
            push_text(&mut pieces, kept, Span::new(start, end));
        }
        match (stop, markers) {
            (Some('\n'), _) => {
                port.skip_while(|c| matches!(c, ' ' | '\t')).await;
                pieces.push(Piece::Newline(Span::new(end, port.position())));
            }
            (Some('@'), _) => read_nested(port, syntax, end, &mut pieces).await?,
            (None, Some(Markers { open, close, opener, .. })) => {
                let message = format!("expected `{close}` to close `{open}`, but the input ended");
                let error = Error::new(ErrorKind::UnexpectedEnd, message).at(Span::new(opener.start, end));
                return port.report(error.related_to(*opener)).map(|()| pieces);
            }
            _ => return Ok(pieces),
        }
    }
}

async fn read_nested<'a>(
    port: Port<'a>,
    syntax: &AtSyntax,
    start: usize,
    pieces: &mut Vec<Piece<'a>>,
) -> Result<(), Error> {
    let command = port.position();
    match port.call(&syntax.in_text(), start, None, &Nested::new()).await {
        Ok(Outcome::Datum(datum)) => match datum.as_str() {
            Some(text) => push_text(pieces, text, Span::new(command, port.position())),
            None => pieces.push(Piece::Datum(datum)),
        },
        Ok(Outcome::Splice(datums)) if datums.is_empty() => pieces.push(Piece::Mark),
        Ok(Outcome::Splice(datums)) => pieces.extend(datums.into_iter().map(Piece::Datum)),
        Ok(_) => {}
        Err(error) => port.report(error)?,
    }
    Ok(())
}

/// Makes the datums, giving each line the spaces by which it stands right of the leftmost one.
/// With `trims`, a newline that is first or last is dropped.
fn lay_out<'a>(
    port: Port<'a>,
    pieces: &[Piece<'a>],
    start: usize,
    trims: bool,
) -> Result<Vec<Datum<'a>>, Error> {
    let column = |offset| port.location(offset).map_or(0, |location| location.column);
    let is_dropped = |index: usize| trims && (index == 0 || index + 1 == pieces.len());
    let indentation = |index: usize| match (&pieces[index], pieces.get(index + 1)) {
        (_, Some(Piece::Newline(_))) => None,
        (_, None) if trims => None,
        (Piece::Newline(span), _) => Some(column(span.end)),
        _ => None,
    };
    let columns: Vec<_> = (0..pieces.len()).map(indentation).collect();
    let margin = match columns.iter().flatten().copied().min() {
        Some(least @ 1..) if !pieces[0].is_newline() => least.min(column(start)),
        least => least.unwrap_or(0),
    };
    let string = |text: &str, span| port.locate(port.build().string(text)?, span);
    let mut datums = Vec::new();
    for (index, (piece, column)) in pieces.iter().zip(columns).enumerate() {
        match *piece {
            Piece::Text(ref text, span) => datums.push(string(text, span)?),
            Piece::Datum(datum) => datums.push(datum),
            Piece::Mark => {}
            Piece::Newline(span) => {
                if !is_dropped(index) {
                    datums.push(string("\n", span)?);
                }
                if let Some(spaces @ 1..) = column.map(|column| column - margin) {
                    datums.push(string(&" ".repeat(spaces), span)?);
                }
            }
        }
    }
    Ok(datums)
}
