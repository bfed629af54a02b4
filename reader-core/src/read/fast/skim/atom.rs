//! The atoms and comments that the skim reads. Each method takes the bytes from the token's start.

use super::Skim;
use crate::datum::{Immediate, SHORT_NAME, Word};
use crate::scan::{Scanner, TokenKind};
use crate::syntax::grammar::is_peculiar;

impl<S: Scanner, const VARIANT: u8> Skim<'_, '_, S, VARIANT> {
    /// The symbol or keyword whose name is the first `length` bytes, if that name is short and has been interned.
    ///
    /// The lookup never finds a name such as `key:`, so a suffix keyword needs no check here.
    #[inline(always)]
    pub fn known_name(&mut self, kind: Immediate, bytes: &[u8; 33], length: usize) -> Option<Word> {
        if length > SHORT_NAME || !self.fast.mode.scan.is_delimiter(bytes[length]) {
            return None;
        }
        let id = self
            .fast
            .symbols
            .find(self.scanner, bytes.first_chunk()?, length)?;
        Some(Word::named(kind, id, self.fast.stamp))
    }

    /// A known `#:name`, or a known symbol such as `+` or `...`, and its length.
    #[inline(always)]
    pub fn keyword_or_peculiar_symbol(
        &mut self,
        kind: TokenKind,
        bytes: &[u8; 48],
    ) -> Option<(Word, usize)> {
        let is_keyword = kind == TokenKind::SHARP;
        let prefix_length = if is_keyword { "#:".len() } else { 0 };
        let name = &bytes[prefix_length..];
        let length = self.scanner.plain_run(name.first_chunk()?);
        let name_kind = if is_keyword && self.fast.mode.scan.kind_of(name[0]) == TokenKind::SYMBOL {
            Immediate::Keyword
        } else if !is_keyword && is_peculiar(name.get(..length)?) {
            Immediate::Symbol
        } else {
            return None;
        };
        let word = self.known_name(name_kind, name.first_chunk()?, length)?;
        Some((word, prefix_length + length))
    }

    /// The integer or decimal in the first `length` bytes, if it is short.
    #[inline(always)]
    pub fn number(&mut self, bytes: &[u8; 48], length: usize) -> Option<Word> {
        if length >= 32 || !self.fast.mode.scan.is_delimiter(bytes[length]) {
            return None;
        }
        self.fast.numbers.read(bytes, length)
    }

    /// A string of up to 31 ASCII characters with no escapes, and its length with the quotes.
    #[inline(always)]
    pub fn short_string(&self, bytes: &[u8; 48]) -> Option<(Word, usize)> {
        let body = bytes[1..].first_chunk()?;
        let length = self.scanner.string_run(body);
        if *body.get(length)? != b'"' {
            return None;
        }
        Some((self.fast.heap.short_string(body, length)?, length + 2))
    }

    /// `#t` or `#f`, and its length.
    #[inline(always)]
    pub fn boolean(&self, bytes: &[u8; 48]) -> Option<(Word, usize)> {
        let word = Word::boolean(bytes[1] == b't');
        self.fast
            .mode
            .scan
            .is_delimiter(bytes[2])
            .then_some((word, 2))
    }

    /// The length of the line comment that `text` starts with, if it is ASCII.
    #[inline(always)]
    pub fn comment_length(&self, text: &[u8]) -> Option<usize> {
        let mut length = 1;
        loop {
            let run = self.scanner.comment_run(text.get(length..)?.first_chunk()?);
            length += run;
            if run < 32 {
                return text.get(length)?.is_ascii().then_some(length);
            }
        }
    }
}
