//! Reads one token of any kind, by the role that the mode gives its first character.

use super::frame::{Frame, Kind, State};
use super::{Parser, Step, Stop};
use crate::error::{Error, ErrorKind};
use crate::extension::Answer;
use crate::source::More;
use crate::syntax::{Feature, Mode, Readtable, Role, Syntax};

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// The start of the token that is being read.
#[derive(Clone, Copy)]
pub(crate) struct Token<'m> {
    /// Its first character. If a nested read supplied that, it is not in the input, and `start` equals `after`.
    pub c: char,
    pub start: usize,
    /// The offset after `c`.
    pub after: usize,
    /// The mode that it is read in.
    pub mode: &'m Mode,
}

impl Parser<'_> {
    /// Skips whitespace and reads one token. `mode` must be the mode in force.
    #[inline(never)]
    pub fn read_token_in(&mut self, mode: &Mode) -> Step {
        let step = match self.next_token(mode)? {
            Some(token) => self.consume(token),
            None => self.end_of_input(),
        };
        self.end_token(step)
    }

    /// Reads a token of the input. If the input runs out inside it, the position goes back to its start.
    #[inline(always)]
    fn consume(&mut self, token: Token<'_>) -> Step {
        self.position = token.after;
        self.machine.datum.last_start = token.start;
        let step = self.dispatch(token);
        if matches!(step, Err(Stop::More)) {
            self.position = token.start;
        }
        step
    }

    /// Forgets the searches for a token's end, unless that token waits for more input.
    #[inline(always)]
    pub(super) fn end_token(&mut self, step: Step) -> Step {
        if !matches!(step, Err(Stop::More)) {
            self.machine.token.searches.clear();
        }
        step
    }

    /// Skips whitespace, and gives the token that starts there. It is `None` at the end of the input.
    #[inline(always)]
    fn next_token<'m>(&mut self, mode: &'m Mode) -> Result<Option<Token<'m>>, More> {
        while let Some(next) = self.text.char(self.position)? {
            if mode.role(next.c) != Role::Space {
                return Ok(Some(Token {
                    c: next.c,
                    start: self.position,
                    after: next.end,
                    mode,
                }));
            }
            self.position = next.end;
        }
        Ok(None)
    }

    /// Reads the first token of the input, a token for a nested read or a postfix form, or one during a repair.
    pub(super) fn read_special_token(&mut self, frame: Frame) -> Step {
        if self.machine.input.origin.is_none() {
            self.skip_byte_order_mark()?;
        }
        if frame.kind == Kind::Postfix && frame.state == State::ChecksEachToken {
            return self.look_for_postfix();
        }
        let innermost = self.machine.datum.invocations.last();
        let mode = match innermost.and_then(|invocation| invocation.first_mode.as_ref()) {
            Some(first_mode) if frame.kind == Kind::Macro => first_mode.clone(),
            _ => self.mode().clone(),
        };
        match self.machine.token.start_char.take() {
            Some(c) if mode.role(c) != Role::Space => self.read_from_start_char(c, &mode),
            _ => self.read_token_with_repairs(&mode),
        }
    }

    fn skip_byte_order_mark(&mut self) -> Result<(), More> {
        let is_at_start = self.position == 0 && !self.machine.input.is_continuation;
        if is_at_start && self.text.has(0, BYTE_ORDER_MARK)? {
            self.position = BYTE_ORDER_MARK.len();
        }
        self.machine.input.origin = Some(self.position);
        Ok(())
    }

    /// Reads a token as if `c` came just before the position.
    fn read_from_start_char(&mut self, c: char, mode: &Mode) -> Step {
        let after = self.position;
        // A macro often gives back the character that called it. The token's place then includes that character.
        let before = after.saturating_sub(c.len_utf8()).max(self.text.base);
        let was_written = self.text.slice(before, after) == c.encode_utf8(&mut [0; 4]).as_bytes();
        let start = if was_written { before } else { after };
        let step = self.dispatch(Token {
            c,
            start,
            after,
            mode,
        });
        if matches!(step, Err(Stop::More)) {
            self.machine.token.start_char = Some(c);
            self.position = after;
        }
        step
    }

    /// Reads the next token, unless recovery has a closer to add or to drop first.
    fn read_token_with_repairs(&mut self, mode: &Mode) -> Step {
        if let Some(step) = self.mend() {
            return step;
        }
        let token = self.next_token(mode)?;
        if let Some(step) = self.mend() {
            return step;
        }
        let Some(token) = token else {
            return self.end_of_input();
        };
        if self.machine.input.recovery.is_repairing() && self.indentation_closes(token)? {
            return self.force_close();
        }
        let comments_before = self.machine.input.recovery.comments_seen;
        let step = self.consume(token);
        let was_code = self.machine.input.recovery.comments_seen == comments_before;
        if was_code && !matches!(step, Err(Stop::More)) {
            self.machine.input.recovery.code_end = self.position;
        }
        step
    }

    /// The position is after the token's first character, and each construct moves it to the token's end.
    #[inline(never)]
    fn dispatch(&mut self, token: Token<'_>) -> Step {
        match token.mode.role(token.c) {
            Role::Space => Ok(None),
            Role::Open(shape) => self.open_list(token, shape),
            Role::Close(shape) => self.close(token, shape),
            Role::String => self.read_string(token),
            Role::Quote => self.open_prefix(Kind::Prefix, "quote", token.start),
            Role::Quasiquote => self.read_quasiquote(token),
            Role::Unquote => self.read_unquote(token),
            Role::Prefix => self.read_added_prefix(token),
            Role::Semicolon => self.line_comment(token),
            Role::Sharp => self.read_sharp(token),
            Role::Reserved => Err(self.misplaced_backslash(token)),
            Role::WholeSymbol => self.read_one_char_symbol(token),
            Role::Dot => self.read_dot_or_symbol(token),
            Role::Bar | Role::Backslash | Role::Constituent => self.read_symbol_or_number(token),
            Role::Macro => self.read_macro_char(token),
        }
    }

    #[inline(never)]
    fn read_dot_or_symbol(&mut self, token: Token<'_>) -> Step {
        if token.mode.has(Feature::Cdot) || self.is_delimited(token.mode, token.after)? {
            self.dot(token)
        } else {
            self.read_symbol_or_number(token)
        }
    }

    #[inline(never)]
    fn read_macro_char(&mut self, token: Token<'_>) -> Step {
        // A macro for unmapped characters does not take the dot of a pair.
        let may_be_dot = token.mode.is_dot(token.c) && self.follows_an_element();
        if may_be_dot && self.is_delimited(token.mode, token.after)? {
            return self.dot(token);
        }
        match token.mode.macro_of(token.c) {
            Some(action) if !self.has_declined(token) => {
                self.start_declinable_macro(action.clone(), token.c, token, None)
            }
            _ => self.read_declined(token),
        }
    }

    /// Reads a token whose first character has a macro, as if it had none.
    #[cold]
    fn read_declined(&mut self, token: Token<'_>) -> Step {
        let syntax = &token.mode.syntax;
        match syntax.role_without_macro(token.c) {
            Role::Constituent => self.read_symbol_or_number(token),
            Role::Dot => self.read_dot_or_symbol(token),
            Role::Prefix => self.read_added_prefix(token),
            // These look at the character's role again, so they need a mode in which it has its own.
            _ => {
                let readtable = syntax
                    .readtable
                    .with_like(token.c, token.c, &Readtable::new());
                let mode = self.mode_for(Syntax {
                    readtable,
                    ..syntax.clone()
                })?;
                self.dispatch(Token {
                    mode: &mode,
                    ..token
                })
            }
        }
    }

    #[inline(never)]
    fn end_of_input(&mut self) -> Step {
        let frame = self.top();
        match frame.kind {
            Kind::Root => Err(Stop::End),
            Kind::Macro => {
                self.answer(Ok(Answer::End));
                Ok(None)
            }
            _ => self.recover_at_end(self.unfinished(frame)),
        }
    }

    /// The error for a frame that is still open at the end of the input.
    #[cold]
    fn unfinished(&self, frame: Frame) -> Error {
        let opened = frame.describe();
        let message = if frame.kind.has_closer() {
            let closer = frame.shape().closer();
            message!("expected `{closer}` to close {opened}, but the input ended")
        } else {
            message!("expected a datum after {opened}, but the input ended")
        };
        Error::of(ErrorKind::UnexpectedEnd, message)
            .at(self.span_from(frame.start))
            .related_to(frame.opener())
    }

    pub fn skip_whitespace(&mut self, mode: &Mode) -> Result<(), More> {
        self.next_token(mode).map(drop)
    }

    /// Consumes `byte` if it comes next.
    #[inline]
    pub fn eat(&mut self, byte: u8) -> Result<bool, More> {
        let is_next = self.text.byte(self.position)? == Some(byte);
        self.position += usize::from(is_next);
        Ok(is_next)
    }

    /// Whether a delimiter or the end of the input is at the offset `at`.
    #[inline]
    pub fn is_delimited(&self, mode: &Mode, at: usize) -> Result<bool, More> {
        Ok(self.text.char(at)?.is_none_or(|next| mode.delimits(next.c)))
    }
}
