//! A rough pass over any text, which finds its brackets and atoms and never fails.
//!
//! It serves guesses about a text that may not read: which dialect it is, and where a bracket has slipped.

use crate::source::decode_utf8;
use crate::span::{Shape, Span};
use crate::syntax::{Feature, Mode, Role};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum RoughToken {
    Open(Shape),
    Close(Shape),
    /// A symbol, a number, a character, or a prefix such as `'` or `#u8`.
    Atom,
    String,
    /// A readtable's macro starts here, so what follows is anyone's guess.
    Macro,
}

/// The tokens of a text, without its comments. A token that the end cuts short is the last.
#[derive(Clone)]
pub(crate) struct RoughLexer<'t> {
    pub text: &'t [u8],
    pub at: usize,
    pub mode: &'t Mode,
}

impl RoughLexer<'_> {
    /// The character at `at`, and the offset after it.
    fn char_at(&self, at: usize) -> Option<(char, usize)> {
        let rest = self.text.get(at..).filter(|rest| !rest.is_empty())?;
        let (c, length) = decode_utf8(rest).unwrap_or((char::REPLACEMENT_CHARACTER, 1));
        Some((c, at + length))
    }

    fn past_char(&self, at: usize) -> usize {
        self.char_at(at).map_or(at, |(_, end)| end)
    }

    fn past_bars(&self, at: usize) -> usize {
        let has_escapes = self.mode.grammar.symbols.bar_escapes.is_some();
        self.past(at, b'|', has_escapes)
    }

    /// The offset after the next `closer` from `at`.
    fn past(&self, mut at: usize, closer: u8, has_escapes: bool) -> usize {
        while let Some(&byte) = self.text.get(at) {
            let is_escape = has_escapes && byte == b'\\';
            at += if is_escape { 2 } else { 1 };
            if byte == closer {
                break;
            }
        }
        at.min(self.text.len())
    }

    fn past_block_comment(&self, mut at: usize) -> usize {
        let mut depth = 1usize;
        while depth > 0 && at < self.text.len() {
            match self.text[at..] {
                [b'|', b'#', ..] => {
                    depth -= 1;
                    at += 2;
                }
                [b'#', b'|', ..] => {
                    depth += 1;
                    at += 2;
                }
                _ => at += 1,
            }
        }
        at
    }

    fn past_here_string(&self, from: usize) -> usize {
        let mut at = self.past(from, b'\n', false);
        let terminator = &self.text[from..at];
        while at < self.text.len() {
            let line = at;
            at = self.past(line, b'\n', false);
            if self.text[line..at] == *terminator {
                return at - 1;
            }
        }
        at
    }

    fn past_atom(&self, mut at: usize) -> usize {
        while let Some((c, end)) = self.char_at(at) {
            let starts_char = c == '\\' && self.text[..at].ends_with(b"#");
            at = match self.mode.inner_role(c) {
                _ if starts_char => self.past_char(end),
                Some(Role::Backslash) => self.past_char(end),
                Some(Role::Bar) => self.past_bars(end),
                Some(_) => end,
                None => break,
            };
        }
        at
    }
}

impl Iterator for RoughLexer<'_> {
    type Item = (RoughToken, Span);

    fn next(&mut self) -> Option<(RoughToken, Span)> {
        loop {
            let start = self.at;
            let (c, end) = self.char_at(self.at)?;
            let (token, after) = match (self.mode.role(c), &self.text[end..]) {
                (Role::Space, _) => (None, end),
                (Role::Semicolon, rest) => (
                    None,
                    end + memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()),
                ),
                (Role::Sharp, [b'|', ..]) => (None, self.past_block_comment(end + 1)),
                (Role::Sharp, [b';', ..]) => (Some(RoughToken::Atom), end + 1),
                (Role::Sharp, [b'<', b'<', ..]) if self.mode.has(Feature::HereStrings) => {
                    (Some(RoughToken::String), self.past_here_string(end + 2))
                }
                (Role::Open(shape), _) => (Some(RoughToken::Open(shape)), end),
                (Role::Close(shape), _) => (Some(RoughToken::Close(shape)), end),
                (Role::String, _) => (Some(RoughToken::String), self.past(end, b'"', true)),
                (Role::Macro, _) => (Some(RoughToken::Macro), end),
                (Role::Quote | Role::Quasiquote | Role::Unquote, _) => {
                    (Some(RoughToken::Atom), end)
                }
                (Role::Bar, _) => (Some(RoughToken::Atom), self.past_bars(end)),
                (Role::Backslash, _) => (Some(RoughToken::Atom), self.past_atom(start)),
                _ => (Some(RoughToken::Atom), self.past_atom(end)),
            };
            self.at = after;
            if let Some(token) = token {
                return Some((token, Span::new(start, after)));
            }
        }
    }
}
