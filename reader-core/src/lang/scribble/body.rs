//! The text part of an @-form: strings, nested forms and newlines.
//!
//! Most nested forms have a plain symbol for a command. Those are read here, on a stack of open bodies, at
//! a fraction of the cost of calling the macro again.

use crate::allocation::{AllocFailure, Buffer};

use super::form::{Forms, read_until};
use super::layout::{Piece, lay_out};
use super::markers::{Markers, eat_both};
use crate::scan::ByteSet;
use crate::source::push_char;
use crate::{Datum, Error, ErrorKind, Nested, Outcome, Port, Span, TokenKind};

/// A body that is being read.
struct Open {
    /// What opened it and will close it. A whole document has none.
    markers: Option<Markers>,
    is_comment: bool,
    /// The offset of its form in the input.
    form_start: usize,
    /// The offset of its text in the input.
    start: usize,
    /// How many opening markers in its text are not closed yet.
    depth: usize,
    /// Where its own part of each of the three buffers in [`Bodies`] begins.
    first_piece: usize,
    text_start: usize,
    first_item: usize,
}

/// What ends a run of text.
#[derive(Clone, Copy, PartialEq)]
enum Stop {
    Newline,
    Form,
    Closer,
    End,
}

impl Stop {
    fn token_kind(self) -> TokenKind {
        match self {
            Stop::Newline | Stop::End => TokenKind::Blank,
            Stop::Form => TokenKind::Prefix,
            Stop::Closer => TokenKind::Close,
        }
    }
}

struct Bodies<'a, 'r> {
    port: Port<'a>,
    forms: Forms<'r>,
    innermost: Open,
    outer: Buffer<Open>,
    /// What the open bodies hold so far.
    pieces: Buffer<Piece<'a>>,
    /// The bytes that the pieces of text refer to.
    text: Buffer<u8>,
    /// The commands and datum parts of the open forms.
    items: &'r mut Buffer<Datum<'a>>,
}

/// Adds the datums of the body that `markers` has opened, or else of a whole document.
pub(super) async fn read<'a>(
    port: Port<'a>,
    forms: Forms<'_>,
    markers: Option<Markers>,
    is_comment: bool,
    items: &mut Buffer<Datum<'a>>,
) -> Result<(), Error> {
    let innermost = Open {
        markers,
        is_comment,
        form_start: port.start(),
        start: port.position(),
        depth: 0,
        first_piece: 0,
        text_start: 0,
        first_item: 0,
    };
    let mut bodies = Bodies {
        port,
        forms,
        innermost,
        outer: port.buffer(),
        pieces: port.buffer(),
        text: port.buffer(),
        items,
    };
    let stops = ['\n', '{', '}', '|', forms.syntax.at];
    let others = ByteSet::without(&stops);
    loop {
        let start = port.position();
        let from = bodies.text.len();
        let (end, stop) = loop {
            if bodies.innermost.is_comment {
                port.skip_while(|c| !stops.contains(&c)).await;
            } else if let Err(error) = port
                .take_runs(&stops, &others, |run| bodies.text.try_extend(run))
                .await
            {
                port.report(error)?;
                continue;
            }
            let end = port.position();
            let stop = match bodies.plain_stop() {
                Some(stop) => Some(stop),
                None => bodies.any_stop().await?,
            };
            if let Some(stop) = stop {
                break (end, stop);
            }
        };
        let end = bodies.end_run(from, Span::new(start, end), stop)?;
        port.mark_up_to(TokenKind::Text, end);
        port.mark(stop.token_kind());
        match stop {
            Stop::Newline => {
                let mut column = 0usize;
                port.skip_while(|c| {
                    column = match c {
                        ' ' => column + 1,
                        '\t' => (column + 1).next_multiple_of(8),
                        _ => return false,
                    };
                    true
                })
                .await;
                port.mark(TokenKind::Blank);
                bodies
                    .pieces
                    .try_push(Piece::Newline(Span::new(end, port.position()), column))?;
            }
            Stop::Form => {
                let items = bodies.items.len();
                if let Err(error) = bodies.read_form(end).await {
                    bodies.items.truncate(items);
                    port.mark(TokenKind::Error);
                    let is_own = error.span().start == port.start();
                    port.report(if is_own {
                        error.at(Span::new(end, port.position()))
                    } else {
                        error
                    })?;
                }
            }
            Stop::Closer | Stop::End => {
                let was_last = bodies.close(stop, end)?;
                if was_last {
                    return Ok(());
                }
            }
        }
    }
}

impl<'a> Bodies<'a, '_> {
    /// As [`Bodies::any_stop`], for the usual ones.
    #[inline]
    fn plain_stop(&self) -> Option<Stop> {
        let Open { markers, depth, .. } = &self.innermost;
        let stop = match self.port.peek_byte()? {
            b'\n' => Stop::Newline,
            _ if markers
                .as_ref()
                .is_some_and(|markers| !markers.affixes().0.is_empty()) =>
            {
                return None;
            }
            byte @ ..128 if char::from(byte) == self.forms.syntax.at => Stop::Form,
            b'}' if markers.is_some() && *depth == 0 => Stop::Closer,
            _ => return None,
        };
        self.port.step();
        Some(stop)
    }

    /// Consumes what has ended a run of text, or takes it as text if it turns out to be that.
    async fn any_stop(&mut self) -> Result<Option<Stop>, Error> {
        let port = self.port;
        let Open { markers, depth, .. } = &mut self.innermost;
        let (prefix, suffix) = markers.as_ref().map_or(("", ""), Markers::affixes);
        let nested_marker =
            if eat_both(port, prefix, self.forms.syntax.at.encode_utf8(&mut [0; 4])).await {
                return Ok(Some(Stop::Form));
            } else if markers.is_some() && eat_both(port, prefix, "{").await {
                *depth += 1;
                [prefix, "{"]
            } else if markers.is_some() && eat_both(port, "}", suffix).await {
                let Some(outer) = depth.checked_sub(1) else {
                    return Ok(Some(Stop::Closer));
                };
                *depth = outer;
                ["}", suffix]
            } else {
                return Ok(match port.next().await? {
                    None => Some(Stop::End),
                    Some('\n') => Some(Stop::Newline),
                    Some(c) => {
                        push_char(&mut self.text, c)?;
                        None
                    }
                });
            };
        nested_marker
            .iter()
            .try_for_each(|part| self.text.try_extend(part.as_bytes()))?;
        Ok(None)
    }

    /// Makes a piece of the text from `from` on, without any blanks that end its line, and gives where it ends in the input.
    #[inline]
    fn end_run(&mut self, from: usize, span: Span, stop: Stop) -> Result<usize, AllocFailure> {
        let mut kept = &self.text[from..];
        if stop == Stop::Newline {
            kept = kept.strip_suffix(b"\r").unwrap_or(kept);
            while let [rest @ .., b' ' | b'\t'] = kept {
                kept = rest;
            }
        }
        let length = kept.len();
        let end = span.end - (self.text.len() - from - kept.len());
        self.text.truncate(from + length);
        if length > 0 {
            self.end_text(from, Span::new(span.start, end))?;
        }
        Ok(end)
    }

    /// Makes a piece of the text from `from` on, or adds it to the one before.
    #[inline]
    fn end_text(&mut self, from: usize, span: Span) -> Result<(), AllocFailure> {
        match self.pieces[self.innermost.first_piece..].last_mut() {
            Some(Piece::Text(earlier, place)) => {
                earlier.end = self.text.len();
                place.end = span.end;
            }
            _ => self
                .pieces
                .try_push(Piece::Text(from..self.text.len(), span))?,
        }
        Ok(())
    }

    /// Reads the form whose marker starts at `form` and has been consumed, or opens its body.
    async fn read_form(&mut self, form: usize) -> Result<(), Error> {
        let port = self.port;
        let syntax = self.forms.syntax;
        let items = self.items.len();
        let is_name = port
            .peek_byte()
            .is_some_and(|byte| byte.is_ascii_alphabetic() && char::from(byte) != syntax.at);
        let command = if is_name {
            port.read_plain_symbol(&syntax.command)?
        } else {
            None
        };
        let Some(command) = command else {
            return self.read_any_form(form).await;
        };
        port.check_macro_depth(self.outer.len() + 1, form)?;
        self.items.try_push(command)?;
        let has_datums = port.eat("[").await;
        if has_datums {
            read_until(port, ']', self.items).await?;
        }
        let markers = match port.peek().await {
            Some('{') => Some(Markers::plain(port)),
            Some('|') => Markers::eat_opener(port, syntax.at).await?,
            _ => None,
        };
        if markers.is_none() {
            return self.end_form(form, items, has_datums);
        }
        let inner = Open {
            markers,
            is_comment: false,
            form_start: form,
            start: port.position(),
            depth: 0,
            first_piece: self.pieces.len(),
            text_start: self.text.len(),
            first_item: items,
        };
        self.outer.try_reserve(1)?;
        let outer = core::mem::replace(&mut self.innermost, inner);
        Ok(self.outer.try_push(outer)?)
    }

    /// Makes a piece of the items from `from` on: their list, or else the only one.
    fn end_form(&mut self, form: usize, from: usize, is_list: bool) -> Result<(), Error> {
        let port = self.port;
        let items = &self.items[from..];
        let span = Span::new(form, port.position());
        let datum = if is_list {
            port.locate(port.build().list(items.iter().copied())?, span)?
        } else {
            items[0]
        };
        self.items.truncate(from);
        Ok(self.pieces.try_push(Piece::Datum(datum))?)
    }

    /// A string merges with the text around it, unless it is in `@|…|`.
    async fn read_any_form(&mut self, form: usize) -> Result<(), Error> {
        let port = self.port;
        let command = self.port.position();
        let items = self.items.len();
        if self.forms.read_escape(port, self.items).await? {
            let mark = (self.items.len() == items).then_some(Piece::Mark);
            let mut escaped = self.items.drain(items..).map(Piece::Datum).chain(mark);
            return Ok(escaped.try_for_each(|piece| self.pieces.try_push(piece))?);
        }
        let Outcome::Datum(datum) = port
            .call(self.forms.action, form, None, &Nested::new())
            .await?
        else {
            return Ok(());
        };
        let Some(text) = datum.as_str() else {
            return Ok(self.pieces.try_push(Piece::Datum(datum))?);
        };
        let from = self.text.len();
        self.text.try_extend(text.as_bytes())?;
        Ok(self.end_text(from, Span::new(command, port.position()))?)
    }

    /// Ends the innermost body, and says whether it was the last.
    fn close(&mut self, stop: Stop, end: usize) -> Result<bool, Error> {
        let Open {
            ref markers,
            form_start,
            start,
            first_piece,
            text_start,
            first_item,
            ..
        } = self.innermost;
        if let (Stop::End, Some(markers)) = (stop, markers) {
            let (prefix, suffix) = markers.affixes();
            let opener = markers.opener;
            let message =
                message!("expected `}}{suffix}` to close `{prefix}{{`, but the input ended");
            let error =
                Error::of(ErrorKind::UnexpectedEnd, message).at(Span::new(opener.start, end));
            self.port.report(error.related_to(opener))?;
        }
        let own = &self.pieces[first_piece..];
        let trims = markers.is_some() && !own.iter().all(Piece::is_newline);
        lay_out(self.port, own, &self.text, start, trims, self.items)?;
        self.pieces.truncate(first_piece);
        self.text.truncate(text_start);
        let Some(outer) = self.outer.pop() else {
            return Ok(true);
        };
        self.innermost = outer;
        self.end_form(form_start, first_item, true)?;
        Ok(false)
    }
}
