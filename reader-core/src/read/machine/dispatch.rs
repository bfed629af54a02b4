//! Reads one token of any kind, by the role of its first character.

use super::frame::{Kind, State};
use super::{Parser, Step, Stop};
use crate::datum::Word;
use crate::error::{Error, ErrorKind};
use crate::extension::Answer;
use crate::source::More;
use crate::span::Shape;
use crate::syntax::grammar::{Form, Row};
use crate::syntax::{Feature, Mode, Role};

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// A token's first character, which is not in the input when a nested read supplied it.
#[derive(Clone, Copy)]
pub(crate) struct Token<'m> {
    pub c: char,
    pub start: usize,
    /// The offset after `c`.
    pub after: usize,
    pub mode: &'m Mode,
}

impl Parser<'_> {
    #[inline(never)]
    pub fn read_token(&mut self) -> Step {
        if self.machine.origin.is_none() {
            if self.machine.position == 0
                && !self.machine.is_continuation
                && self.input.has(0, BYTE_ORDER_MARK)?
            {
                self.machine.position = BYTE_ORDER_MARK.len();
            }
            self.machine.origin = Some(self.machine.position);
        }
        let frame = self.top();
        if frame.kind == Kind::Postfix && frame.state == State::ChecksEachToken {
            return self.look_for_postfix();
        }
        let first_mode = self
            .machine
            .invocations
            .last()
            .and_then(|macro_| macro_.first_mode.as_ref());
        let mode = first_mode
            .filter(|_| frame.kind == Kind::Macro)
            .unwrap_or(&self.machine.mode)
            .clone();
        if let Some(c) = self
            .machine
            .start_char
            .take()
            .filter(|&c| mode.role(c) != Role::Space)
        {
            let after = self.machine.position;
            let before = after.saturating_sub(c.len_utf8()).max(self.input.base);
            let was_written =
                self.input.slice(before, after) == c.encode_utf8(&mut [0; 4]).as_bytes();
            let step = self.dispatch(Token {
                c,
                start: if was_written { before } else { after },
                after,
                mode: &mode,
            });
            if matches!(step, Err(Stop::More)) {
                (self.machine.start_char, self.machine.position) = (Some(c), after);
            }
            return step;
        }
        if let Some(step) = self.mend() {
            return step;
        }
        self.skip_whitespace(&mode)?;
        if let Some(step) = self.mend() {
            return step;
        }
        let start = self.machine.position;
        let Some(next) = self.input.char(start)? else {
            return self.end_of_input();
        };
        let token = Token {
            c: next.c,
            start,
            after: next.end,
            mode: &mode,
        };
        if self.machine.recovery.is_repairing() && self.indentation_closes(token)? {
            return self.force_close();
        }
        self.machine.position = next.end;
        self.machine.last_start = start;
        let comments = self.machine.recovery.comments_seen;
        let step = self.dispatch(token);
        match step {
            Err(Stop::More) => self.machine.position = start,
            _ if comments == self.machine.recovery.comments_seen => {
                self.machine.recovery.code_end = self.machine.position
            }
            _ => {}
        }
        step
    }

    #[inline]
    pub fn skip_whitespace(&mut self, mode: &Mode) -> Result<(), More> {
        while let Some(next) = self
            .input
            .char(self.machine.position)?
            .filter(|next| mode.role(next.c) == Role::Space)
        {
            self.machine.position = next.end;
        }
        Ok(())
    }

    /// The position is after the token's first character, and each reader moves it to the token's end.
    fn dispatch(&mut self, token: Token<'_>) -> Step {
        match token.mode.role(token.c) {
            Role::Space => Ok(None),
            Role::Open(shape) => self.open_list(token, shape),
            Role::Close(shape) => self.close(token, shape),
            Role::String => self.read_string(token),
            Role::Quote => self.prefix(Kind::Prefix, "quote", token.start),
            Role::Quasiquote => self.quasi_prefix("quasiquote", token),
            Role::Unquote => {
                let name = if self.eat(b'@')? {
                    "unquote-splicing"
                } else {
                    "unquote"
                };
                self.quasi_prefix(name, token)
            }
            Role::Semicolon => self.line_comment(token),
            Role::Sharp => self.read_sharp(token),
            Role::Reserved => Err(self.misplaced_backslash(token)),
            Role::WholeSymbol => self.atom(
                self.build
                    .symbol_word(token.c.encode_utf8(&mut [0; 4]).as_bytes())?,
                token.start,
            ),
            Role::Prefix => {
                match self.longest(
                    &token.mode.syntax,
                    token.mode.syntax.added_abbreviations(token.c),
                )? {
                    Some(Row {
                        spelling,
                        meaning: Form::Abbreviation(head),
                        ..
                    }) => {
                        self.machine.position += spelling.len();
                        self.prefix(Kind::Prefix, head, token.start)
                    }
                    _ => self.read_symbol_or_number(token),
                }
            }
            Role::Dot
                if token.mode.has(Feature::Cdot)
                    || self.is_delimited(token.mode, token.after)? =>
            {
                self.dot(token)
            }
            Role::Bar | Role::Backslash | Role::Dot | Role::Constituent => {
                self.read_symbol_or_number(token)
            }
            // A macro for unmapped characters does not take the dot of a pair.
            Role::Macro
                if token.mode.is_dot(token.c)
                    && self.follows_an_element()
                    && self.is_delimited(token.mode, token.after)? =>
            {
                self.dot(token)
            }
            Role::Macro => match token.mode.macro_of(token.c) {
                Some(action) => self.start_macro(action.clone(), token.c, token.start, None),
                None => self.read_symbol_or_number(token),
            },
        }
    }

    /// Consumes `byte` if it comes next.
    pub fn eat(&mut self, byte: u8) -> Result<bool, More> {
        let found = self.input.byte(self.machine.position)? == Some(byte);
        self.machine.position += usize::from(found);
        Ok(found)
    }

    /// Whether a delimiter or the end of the input is at `at`.
    pub fn is_delimited(&self, mode: &Mode, at: usize) -> Result<bool, More> {
        Ok(self
            .input
            .char(at)?
            .is_none_or(|next| mode.delimits(next.c)))
    }

    /// Opens `(name datum)`.
    pub fn prefix(&mut self, kind: Kind, name: &str, start: usize) -> Step {
        let head = self.locate(
            self.build.symbol_word(name.as_bytes())?,
            start,
            Shape::Round,
        )?;
        self.push_frame(kind, State::AwaitsDatum, Shape::Round, start, &[head])
    }

    /// Finishes a token that stands for `(head operand …)`.
    pub fn headed_list(&self, head: &str, operands: &[Word], start: usize) -> Step {
        let mut items = self.build.gather(
            [self.build.symbol_word(head.as_bytes())?]
                .iter()
                .chain(operands)
                .copied(),
        )?;
        for item in items.iter_mut() {
            *item = self.locate(*item, start, Shape::Round)?;
        }
        self.atom(self.build.list_word(&items)?, start)
    }

    fn quasi_prefix(&mut self, name: &str, token: Token<'_>) -> Step {
        if !token.mode.has(Feature::AcceptQuasiquote) {
            return Err(self.disabled(
                Feature::AcceptQuasiquote,
                token.start,
                &message!("`{name}`"),
            ));
        }
        self.prefix(Kind::Prefix, name, token.start)
    }

    fn end_of_input(&mut self) -> Step {
        let frame = self.top();
        let message = match frame.kind {
            Kind::Root => return Err(Stop::End),
            Kind::Macro => {
                self.answer(Ok(Answer::End));
                return Ok(None);
            }
            kind if kind.has_closer() => {
                message!(
                    "expected `{}` to close {}, but the input ended",
                    frame.shape().closer(),
                    frame.describe()
                )
            }
            _ => message!(
                "expected a datum after {}, but the input ended",
                frame.describe()
            ),
        };
        let error = Error::of(ErrorKind::UnexpectedEnd, message).at(self.span_from(frame.start));
        self.recover_at_end(error.related_to(frame.opener()))
    }
}
