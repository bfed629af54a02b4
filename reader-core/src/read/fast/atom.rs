//! The ordinary atoms: names, numbers, strings, and those that start with `#`.

use super::Fast;
use crate::datum::{Class, Heap, Immediate, SHORT_NAME, Word};
use crate::number::{looks_numeric, quick};
use crate::scan::{Lead, ScanTable, Scanner};
use crate::syntax::Feature;

impl<S: Scanner> Fast<'_, S> {
    /// The atom at `start`, and its length.
    #[inline(always)]
    pub(super) fn atom(&mut self, lead: Lead, bytes: &[u8; 48], start: usize) -> Option<(Word, usize)> {
        match lead {
            Lead::SYMBOL => self.name(Immediate::Symbol, bytes.first_chunk()?, start),
            Lead::NUMBER => {
                let length = self.scanner.plain_run(bytes.first_chunk()?);
                match short_number(self.table, self.numbers, bytes, length) {
                    Some(number) => Some((number, length)),
                    None => self.unusual_number(bytes.first_chunk()?, length, start),
                }
            }
            Lead::STRING => match short_string(self.scanner, self.heap, bytes[1..].first_chunk()?) {
                Some(string) => Some(string),
                None => self.long_string(start),
            },
            Lead::SHARP if !self.table.dispatched.contains(bytes[1]) => self.sharp_atom(bytes, start),
            _ => None,
        }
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
        let [text @ .., after] = self.text.get(start..=start + length)? else { return None };
        if !self.table.delimiters[usize::from(*after)] || *text.last()? == self.table.keyword_suffix {
            return None;
        }
        let id = if length > SHORT_NAME {
            self.symbols.intern(text, self.store)
        } else {
            self.symbols.intern_short(self.scanner, bytes, length, self.store)
        };
        Some((Word::named(kind, id.ok()?, self.stamp), length))
    }

    /// A decimal with an exponent, or a symbol that starts like a number.
    #[inline(always)]
    fn unusual_number(&mut self, bytes: &[u8; 32], length: usize, start: usize) -> Option<(Word, usize)> {
        let (token, grammar) = (&bytes[..length], self.mode.grammar);
        if !self.table.delimiters[usize::from(*bytes.get(length)?)] {
            return None;
        } else if !matches!(token, b"+" | b"-" | b"..." | [b'-', b'>', ..]) {
            if let Some(value) = quick::read_with_exponent(token) {
                return Some((value, length));
            } else if self.mode.has(Feature::StrictIdentifiers)
                || token == b"."
                || looks_numeric(token, &grammar.numbers)
            {
                return None;
            }
        }
        self.name(Immediate::Symbol, bytes, start)
    }

    #[inline(always)]
    fn long_string(&mut self, start: usize) -> Option<(Word, usize)> {
        let length = long_run(
            self.text.get(start + 1..)?,
            #[inline(always)]
            |bytes| self.scanner.string_run(bytes),
        )?;
        let [body @ .., b'"'] = self.text.get(start + 1..start + length + 2)? else { return None };
        Some((self.heap.bytes(Class::STRING, body).ok()?, length + 2))
    }

    #[inline(always)]
    fn sharp_atom(&mut self, bytes: &[u8; 48], start: usize) -> Option<(Word, usize)> {
        let table = self.table;
        match *bytes.first_chunk()? {
            [_, b':', first, _] if table.has_keywords && table.leads[usize::from(first)] == Lead::SYMBOL => {
                let (keyword, length) =
                    self.name(Immediate::Keyword, bytes[2..].first_chunk()?, start + 2)?;
                Some((keyword, length + 2))
            }
            [_, b'\\', c, after] if c.is_ascii_alphanumeric() && !after.is_ascii_alphanumeric() => {
                table.delimiters[usize::from(after)].then_some((Word::char(c.into()), 3))
            }
            _ => boolean(table, bytes.first_chunk()?),
        }
    }
}

/// The number in the first `length` bytes, which are plain.
#[inline(always)]
pub(super) fn short_number(
    table: &ScanTable,
    recent: &mut quick::Recent,
    bytes: &[u8; 48],
    length: usize,
) -> Option<Word> {
    if length < 32 && table.delimiters[usize::from(bytes[length])] {
        recent.read(bytes, length)
    } else {
        None
    }
}

/// `body` starts after the opening quote.
#[inline(always)]
pub(super) fn short_string(scanner: impl Scanner, heap: &Heap, body: &[u8; 32]) -> Option<(Word, usize)> {
    let length = scanner.string_run(body);
    if *body.get(length)? == b'"' { Some((heap.short_string(body, length)?, length + 2)) } else { None }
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
