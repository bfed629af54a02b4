//! Runs the machine one step at a time, and gives the text of each step a token.

use super::TokenKind;
use crate::datum::{Value, Word};
use crate::read::machine::frame::{Frame, Kind, State};
use crate::read::machine::{Parser, Step, Stop};
use crate::syntax::Role;

const BYTE_ORDER_MARK: char = '\u{feff}';

/// How the machine stood before a step.
#[derive(Clone, Copy)]
struct Before {
    top: Frame,
    frames: usize,
    comments_seen: usize,
    /// The first character of the next token, if a nested read has supplied it.
    start_char: Option<char>,
}

impl Parser<'_> {
    /// As [`Parser::run`], and it records the tokens.
    #[inline(never)]
    pub fn run_recording(&mut self) -> Result<Word, Stop> {
        let outcome = self.run_steps();
        match &outcome {
            // The read has ended before the text has.
            Err(Stop::End) if self.env.input.has_ended.get() => {
                self.record_rest(TokenKind::Ignored)
            }
            Err(Stop::Error(error)) if error.is_fatal() => self.record_rest(TokenKind::Error),
            _ => {}
        }
        outcome
    }

    fn run_steps(&mut self) -> Result<Word, Stop> {
        if !self.machine.is_mid_datum() {
            self.begin_datum()?;
        }
        // The rest of the input may have been given up, though the caller now reads on.
        self.env.input.tokens.borrow_mut().rewind_to(self.position);
        loop {
            let before = Before {
                top: self.top(),
                frames: self.machine.datum.frames.len,
                comments_seen: self.machine.input.recovery.comments_seen,
                start_char: self.machine.token.start_char,
            };
            self.env
                .input
                .tokens
                .borrow_mut()
                .follow_frames(before.frames);
            let mode = self.mode().clone();
            let step = self.step();
            if before.top.state == State::Runnable {
                self.record_macro_step(before, &step);
            } else {
                self.record_token_step(before, &step, |c| mode.role(c));
            }
            let finished = self.follow_through(step);
            // Recovery reads a form again, and so does the machine when a macro declines.
            let mut log = self.env.input.tokens.borrow_mut();
            log.rewind_to(self.position);
            log.take_failure()?;
            if let Some(word) = finished? {
                return Ok(word);
            }
        }
    }

    fn record_rest(&mut self, kind: TokenKind) {
        let mut log = self.env.input.tokens.borrow_mut();
        log.add_rest(kind, self.text.end());
    }

    /// A macro's text becomes a token when the macro ends or asks for a datum, and not each time that it waits.
    fn record_macro_step(&mut self, before: Before, step: &Step) {
        if matches!(step, Err(Stop::More | Stop::Suspended)) {
            return;
        }
        let mut log = self.env.input.tokens.borrow_mut();
        let has_ended = self.machine.datum.frames.len < before.frames;
        let was_comment = self.machine.input.recovery.comments_seen != before.comments_seen;
        let kind = match step {
            Err(_) => TokenKind::Error,
            _ if has_ended && was_comment => {
                log.rewind_to(before.top.start);
                log.follow_frames(self.machine.datum.frames.len);
                TokenKind::Comment
            }
            _ => TokenKind::Macro,
        };
        // A character that the macro gives back belongs to the token that it starts.
        let given_back = self.machine.token.start_char.filter(|c| {
            let consumed = self.text.slice(
                log.covered().clamp(self.text.base, self.position),
                self.position,
            );
            consumed.ends_with(c.encode_utf8(&mut [0; 4]).as_bytes())
        });
        log.add(
            kind,
            self.position - given_back.map_or(0, char::len_utf8),
            None,
        );
    }

    fn record_token_step(&mut self, before: Before, step: &Step, role_of: impl Fn(char) -> Role) {
        let mut log = self.env.input.tokens.borrow_mut();
        let mut start = log.covered();
        let mut first = before.start_char.filter(|&c| role_of(c) != Role::Space);
        while first.is_none()
            && start < self.position
            && let Ok(Some(next)) = self.text.char(start)
        {
            if role_of(next.c) == Role::Space || start == 0 && next.c == BYTE_ORDER_MARK {
                start = next.end;
            } else {
                first = Some(next.c);
            }
        }
        log.add(TokenKind::Blank, start.min(self.position), None);
        if matches!(step, Err(Stop::More)) {
            return;
        }
        let frames = self.machine.datum.frames.len;
        log.follow_frames(frames);
        let Some(first) = first else {
            return;
        };
        let text = self
            .text
            .slice(start.clamp(self.text.base, self.position), self.position);
        let recovery = &self.machine.input.recovery;
        let was_comment = recovery.comments_seen != before.comments_seen;
        let (kind, word) = match (step, role_of(first)) {
            (Err(_), _) => (TokenKind::Error, None),
            _ if frames > before.frames => match self.kind_of_opened_frame() {
                Some(kind) => (kind, None),
                None => return,
            },
            (_, Role::Close(_)) if frames < before.frames => (TokenKind::Close, None),
            (Ok(Some(word)), _) if frames == before.frames => {
                self.kind_of_atom(*word, before.top, text)
            }
            _ if was_comment && recovery.last_comment_was_directive => (TokenKind::Directive, None),
            _ if was_comment => (TokenKind::Comment, None),
            _ if self.mode().is_dot(first) => (TokenKind::Dot, None),
            _ => (TokenKind::Error, None),
        };
        log.add(kind, self.position, word);
    }

    /// The kind of the token that has opened the top frame. It is `None` if the text is the start of a macro's.
    fn kind_of_opened_frame(&self) -> Option<TokenKind> {
        Some(match self.top().kind {
            kind if kind.has_closer() => TokenKind::Open,
            Kind::Label => TokenKind::Label,
            Kind::DatumComment => TokenKind::DatumComment,
            Kind::Macro => return None,
            _ => TokenKind::Prefix,
        })
    }

    fn kind_of_atom(&self, word: Word, parent: Frame, text: &[u8]) -> (TokenKind, Option<Word>) {
        if word == Word::MISSING {
            return (TokenKind::Error, None);
        }
        // A reference gives the labelled datum itself, which may be of any kind.
        if let [b'#', digits @ .., b'#'] = text
            && !digits.is_empty()
            && digits.iter().all(u8::is_ascii_digit)
        {
            return (TokenKind::Reference, None);
        }
        let kind = match self.store.datum(word).value() {
            // Guile reads `#:` as a prefix, and the name after it as a symbol.
            Value::Symbol(_) if parent.kind == Kind::Keyword => return (TokenKind::Keyword, None),
            Value::Symbol(_) => TokenKind::Symbol,
            Value::Keyword(_) => TokenKind::Keyword,
            Value::String(_) => TokenKind::String,
            Value::Char(_) | Value::ModifiedChar(..) => TokenKind::Char,
            Value::Boolean(_) => TokenKind::Boolean,
            Value::Integer(_)
            | Value::BigInteger(_)
            | Value::Ratio(..)
            | Value::Float(_)
            | Value::Single(_)
            | Value::Extflonum(_)
            | Value::Complex(..) => TokenKind::Number,
            _ => TokenKind::Literal,
        };
        (kind, Some(word))
    }
}
