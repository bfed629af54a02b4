//! The ordinary atoms: names, numbers, strings, and those that start with `#`.

use super::Fast;
use crate::datum::{Class, Heap, Immediate, SHORT_NAME, Word};
use crate::number::{looks_numeric, quick};
use crate::scan::{ScanTable, Scanner, TokenKind};
use crate::syntax::Feature;
use crate::syntax::grammar::is_peculiar;

impl<S: Scanner> Fast<'_, S> {
    /// The atom at `start`, and its length.
    #[inline(always)]
    pub(super) fn atom(
        &mut self,
        token_kind: TokenKind,
        bytes: &[u8; 48],
        start: usize,
    ) -> Option<(Word, usize)> {
        let table = self.table;
        // Each kind of name comes to the one copy of `name`, which is large.
        let (kind, prefix) = match (token_kind, *bytes.first_chunk::<4>()?) {
            (TokenKind::SYMBOL, _) => (Immediate::Symbol, 0),
            (TokenKind::NUMBER, _) => {
                let length = self.scanner.plain_run(bytes.first_chunk()?);
                let token = &bytes[..length];
                if !ends_number(table, bytes, length) {
                    return None;
                }
                if !is_peculiar(token) {
                    if let Some(number) = self
                        .numbers
                        .read(bytes, length)
                        .or_else(|| quick::read_with_exponent(token))
                    {
                        return Some((number, length));
                    } else if self.mode.has(Feature::StrictIdentifiers)
                        || token == b"."
                        || looks_numeric(token, &self.mode.grammar.numbers)
                    {
                        return None;
                    }
                }
                (Immediate::Symbol, 0)
            }
            (TokenKind::STRING, _) => {
                return match short_string(self.scanner, self.heap, bytes[1..].first_chunk()?) {
                    None => self.long_string(start),
                    string => string,
                };
            }
            (_, [_, second, ..])
                if token_kind != TokenKind::SHARP || table.dispatched.contains(second) =>
            {
                return None;
            }
            // Some dialects read a keyword in a frame, which counts as nesting.
            (_, [_, b':', ..])
                if starts_keyword(table, bytes) && self.depth + 1 < self.frames.len() =>
            {
                (Immediate::Keyword, 2)
            }
            (_, [_, b'x', ..]) => return hexadecimal(table, bytes),
            (_, [_, b'\\', c, after])
                if c.is_ascii_alphanumeric() && !after.is_ascii_alphanumeric() =>
            {
                return table.delimiters[usize::from(after)].then_some((Word::char(c.into()), 3));
            }
            _ => return boolean(table, bytes.first_chunk()?),
        };
        let (name, length) = self.name(kind, bytes[prefix..].first_chunk()?, start + prefix)?;
        Some((name, prefix + length))
    }

    /// The symbol or keyword with the plain name at `start`, and that name's length.
    #[inline(always)]
    fn name(&mut self, kind: Immediate, bytes: &[u8; 32], start: usize) -> Option<(Word, usize)> {
        let mut length = self.scanner.plain_run(bytes);
        if length > SHORT_NAME {
            length = long_run(
                self.text.get(start..)?,
                #[inline(always)]
                |bytes| self.scanner.plain_run(bytes),
            )?;
        }
        let [text @ .., after] = self.text.get(start..=start + length)? else {
            return None;
        };
        if !self.table.delimiters[usize::from(*after)] || *text.last()? == self.table.keyword_suffix
        {
            return None;
        }
        let id = if length > SHORT_NAME {
            self.symbols.intern(text, self.build.store)
        } else {
            self.symbols
                .intern_short(self.scanner, bytes, length, self.build.store)
        };
        Some((Word::named(kind, id.ok()?, self.stamp), length))
    }

    #[inline(always)]
    fn long_string(&mut self, start: usize) -> Option<(Word, usize)> {
        let length = long_run(
            self.text.get(start + 1..)?,
            #[inline(always)]
            |bytes| self.scanner.string_run(bytes),
        )?;
        let [body @ .., b'"'] = self.text.get(start + 1..start + length + 2)? else {
            return None;
        };
        Some((self.heap.bytes(Class::STRING, body).ok()?, length + 2))
    }
}

/// Whether a run of plain bytes is short enough for the quick number reader, and a delimiter ends it.
#[inline(always)]
pub(super) fn ends_number(table: &ScanTable, bytes: &[u8; 48], length: usize) -> bool {
    length < 32 && table.delimiters[usize::from(bytes[length])]
}

/// Whether the `#:` that `bytes` start with is a keyword's, and a plain name follows it.
#[inline(always)]
pub(super) fn starts_keyword(table: &ScanTable, bytes: &[u8; 48]) -> bool {
    table.has_keywords
        && !table.dispatched.contains(b':')
        && table.token_kinds[usize::from(bytes[2])] == TokenKind::SYMBOL
}

/// `#x` and up to 15 digits, which fit a fixnum.
#[inline(never)]
fn hexadecimal(table: &ScanTable, bytes: &[u8; 48]) -> Option<(Word, usize)> {
    let digits = bytes[2..17].iter().map_while(|&byte| {
        char::from(byte)
            .to_digit(16)
            .filter(|_| table.plain.contains(byte))
    });
    let (value, length) = digits.fold((0, 2), |(value, length), digit| {
        (value << 4 | i64::from(digit), length + 1)
    });
    // After a prefix, a dot goes on a number even where it is a delimiter.
    (length > 2 && bytes[length] != b'.' && ends_number(table, bytes, length))
        .then_some((Word::fixnum(value), length))
}

/// `body` starts after the opening quote.
#[inline(always)]
pub(super) fn short_string(
    scanner: impl Scanner,
    heap: &Heap,
    body: &[u8; 32],
) -> Option<(Word, usize)> {
    let length = scanner.string_run(body);
    if *body.get(length)? == b'"' {
        Some((heap.short_string(body, length)?, length + 2))
    } else {
        None
    }
}

#[inline(always)]
pub(super) fn boolean(table: &ScanTable, &[_, letter, after]: &[u8; 3]) -> Option<(Word, usize)> {
    let is_boolean = matches!(letter, b't' | b'f')
        && !table.dispatched.contains(letter)
        && table.delimiters[usize::from(after)];
    is_boolean.then_some((Word::boolean(letter == b't'), 2))
}

/// Counts bytes while `run` accepts them. `None` if they reach the end of the text.
#[inline(always)]
fn long_run(text: &[u8], run: impl Fn(&[u8; 32]) -> usize) -> Option<usize> {
    let mut at = 0;
    loop {
        let count = run(text.get(at..)?.first_chunk()?);
        at += count;
        if count < 32 {
            return Some(at);
        }
    }
}

/// The length of the line comment that `text` starts with, if it is ASCII.
#[inline(always)]
pub(super) fn comment_length(scanner: impl Scanner, text: &[u8]) -> Option<usize> {
    let length = 1 + long_run(
        text.get(1..)?,
        #[inline(always)]
        |bytes| scanner.comment_run(bytes),
    )?;
    text.get(length)?.is_ascii().then_some(length)
}
