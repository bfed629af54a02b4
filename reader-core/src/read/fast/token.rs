//! One ordinary token: those that the skim leaves, and any where it does not run.

use super::super::frame::{Frame, Kind, State};
use super::{Fast, HEADROOM, SHORT_LIST};
use crate::datum::{Class, Immediate, SHORT_NAME, Word};
use crate::number::{looks_numeric, quick};
use crate::scan::{Lead, Scanner};
use crate::syntax::Feature;

/// Words of heap that any one token can do with, unless it asks for more itself.
const TOKEN_WORDS: usize = 16;

/// A token's datum, unless it is an opener, a prefix or a comment, and its length.
type Read = (Option<Word>, usize);

const fn padded(name: &str) -> ([u8; 32], usize) {
    let mut bytes = [0; 32];
    bytes.split_at_mut(name.len()).0.copy_from_slice(name.as_bytes());
    (bytes, name.len())
}

impl<S: Scanner, const LOCATED: bool> Fast<'_, S, LOCATED> {
    #[inline(always)]
    pub(super) fn token(&mut self, start: usize) -> Option<Read> {
        let bytes: &[u8; 48] = self.text.get(start..)?.first_chunk()?;
        if self.top + HEADROOM > self.values.len() {
            return None;
        }
        let lead = self.table.leads[usize::from(bytes[0])];
        if lead == Lead::SHARP && !LOCATED && self.table.has_labels && bytes[1].is_ascii_digit() {
            return self.label(bytes, start);
        }
        self.heap.reserve(TOKEN_WORDS).ok()?;
        let (atom, length) = match lead {
            _ if lead.is_open() => {
                return self.open(self.list_frame(lead.shape_bits(), self.top, start)).map(|()| (None, 1));
            }
            _ if lead.is_close() => return Some((Some(self.close(lead.shape_bits(), start + 1)?), 1)),
            Lead::SYMBOL => self.name(Immediate::Symbol, bytes.first_chunk()?, start)?,
            Lead::NUMBER => match self.short_number(bytes) {
                Some(number) => number,
                None => self.unusual_number(bytes.first_chunk()?, start)?,
            },
            Lead::STRING => match self.short_string(bytes[1..].first_chunk()?) {
                Some(string) => string,
                None => self.long_string(start)?,
            },
            Lead::COMMENT => return Some((None, self.comment_length(start)?)),
            Lead::QUOTE => return self.prefix(&const { padded("quote") }, start, 1),
            Lead::QUASIQUOTE => return self.prefix(&const { padded("quasiquote") }, start, 1),
            Lead::UNQUOTE if bytes[1] == b'@' => {
                return self.prefix(&const { padded("unquote-splicing") }, start, 2);
            }
            Lead::UNQUOTE => return self.prefix(&const { padded("unquote") }, start, 1),
            Lead::SHARP if !self.table.dispatched.contains(bytes[1]) => {
                match (bytes[1], self.mode.has(Feature::SyntaxQuotes)) {
                    (b'\'', true) => return self.prefix(&const { padded("syntax") }, start, 2),
                    (b'`', true) => return self.prefix(&const { padded("quasisyntax") }, start, 2),
                    (b',', true) if bytes[2] != b'@' => {
                        return self.prefix(&const { padded("unsyntax") }, start, 2);
                    }
                    _ => self.sharp_atom(bytes, start)?,
                }
            }
            _ => return None,
        };
        Some((Some(self.located(atom, start, start + length)?), length))
    }

    #[inline(always)]
    fn open(&mut self, frame: Frame) -> Option<()> {
        *self.frames.get_mut(self.depth + 1)? = frame;
        self.depth += 1;
        Some(())
    }

    /// Opens a frame that waits for one datum, with its one value.
    #[inline(always)]
    fn open_with(&mut self, kind: Kind, first: Word, start: usize) -> Option<()> {
        self.open(Frame::new(kind, State::Due, 0, self.top, self.base + start))?;
        self.values[self.top] = first;
        self.top += 1;
        Some(())
    }

    #[inline(always)]
    fn close(&mut self, shape: u8, end: usize) -> Option<Word> {
        let &[parent, frame] = self.frames.get(self.depth.wrapping_sub(1)..)?.first_chunk()?;
        if !(Frame { flags: frame.flags & !Frame::HOLED, ..frame }).is_bare_list(shape) {
            return None;
        }
        let base = frame.base as usize;
        let list = match self.top - base {
            0 => Word::EMPTY_LIST,
            length @ ..=SHORT_LIST => self.heap.short_list::<SHORT_LIST>(
                self.values[base..].first_chunk()?,
                length,
                parent.is_collecting_list(),
            )?,
            _ => self.heap.words(Class::LIST, &self.values[base..self.top]).ok()?,
        };
        if frame.flags != 0 {
            self.notes.holed.borrow_mut().try_push(list).ok()?;
        }
        let list = self.shaped(list, frame.start, end, shape)?;
        (self.top, self.depth) = (base, self.depth - 1);
        Some(list)
    }

    /// Finishes the quote or label that waits for `word`.
    #[inline(always)]
    pub(super) fn complete(&mut self, word: Word, end: usize) -> Option<Word> {
        let frame = self.frames[self.depth];
        let first = self.values[frame.base as usize];
        let outer = match frame.kind {
            _ if word.is(Immediate::Placeholder) => return None,
            Kind::Prefix => {
                let is_private = self.frames[self.depth - 1].is_collecting_list();
                self.shaped(self.heap.short_list(&[first, word], 2, is_private)?, frame.start, end, 0)?
            }
            Kind::Label if !LOCATED => {
                self.labels.define(first.as_fixnum()? as u32, word, self.heap);
                word
            }
            _ => return None,
        };
        (self.top, self.depth) = (frame.base as usize, self.depth - 1);
        Some(outer)
    }

    /// The symbol or keyword with the plain name at `start`, and that name's length.
    #[inline(always)]
    fn name(&mut self, kind: Immediate, bytes: &[u8; 32], start: usize) -> Option<(Word, usize)> {
        let mut length = self.scanner.plain_run(bytes);
        if length > SHORT_NAME {
            length = self.long_run(
                start,
                #[inline(always)]
                |bytes| self.scanner.plain_run(bytes),
            )?;
        }
        let text = self
            .text
            .get(start..=start + length)
            .filter(|text| length > 0 && self.ends_symbol(text, length))?;
        let id = if length > SHORT_NAME {
            self.symbols.intern(&text[..length], self.store)
        } else {
            self.symbols.intern_short(bytes, length, self.store)
        };
        Some((Word::named(kind, id.ok()?, self.stamp), length))
    }

    /// A decimal with an exponent, or a symbol that starts like a number.
    #[inline(always)]
    fn unusual_number(&mut self, bytes: &[u8; 32], start: usize) -> Option<(Word, usize)> {
        let length = self.scanner.plain_run(bytes);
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
        let length = self.long_run(
            start + 1,
            #[inline(always)]
            |bytes| self.scanner.string_run(bytes),
        )?;
        let [body @ .., b'"'] = self.text.get(start + 1..start + length + 2)? else { return None };
        Some((self.heap.bytes(Class::STRING, body).ok()?, length + 2))
    }

    #[inline(always)]
    fn prefix(
        &mut self,
        (name, name_length): &([u8; 32], usize),
        start: usize,
        length: usize,
    ) -> Option<Read> {
        let head = Word::named(
            Immediate::Symbol,
            self.symbols.intern_short(name, *name_length, self.store).ok()?,
            self.stamp,
        );
        self.open_with(Kind::Prefix, self.located(head, start, start + length)?, start)?;
        Some((None, length))
    }

    #[inline(always)]
    fn sharp_atom(&mut self, bytes: &[u8; 48], start: usize) -> Option<(Word, usize)> {
        match *bytes.first_chunk()? {
            [_, b':', first, _]
                if self.table.has_keywords && self.table.leads[usize::from(first)] == Lead::SYMBOL =>
            {
                let (keyword, length) =
                    self.name(Immediate::Keyword, bytes[2..].first_chunk()?, start + 2)?;
                Some((keyword, length + 2))
            }
            [_, b'\\', c, after] if c.is_ascii_alphanumeric() && !after.is_ascii_alphanumeric() => {
                self.table.delimiters[usize::from(after)].then_some((Word::char(c.into()), 3))
            }
            _ => self.boolean(bytes.first_chunk()?),
        }
    }

    #[inline(always)]
    fn label(&mut self, bytes: &[u8; 48], start: usize) -> Option<Read> {
        let (number, digits) = quick::leading_digits(bytes, 1);
        let (known, length) = (self.labels.find(number), digits + 2);
        match (bytes[digits + 1], known) {
            (b'#', Some(index)) => {
                let value = self.labels.refer(index, self.heap, self.notes).ok()?;
                if value.is(Immediate::Placeholder) && self.frames[self.depth].collects() {
                    self.frames[self.depth].flags |= Frame::HOLED;
                }
                Some((Some(value), length))
            }
            (b'=', None) if self.depth + 1 < self.frames.len() => {
                let index = self.labels.declare(number, self.base + start, self.heap.budget()).ok()?;
                self.open_with(Kind::Label, Word::fixnum(index.into()), start)?;
                Some((None, length))
            }
            _ => None,
        }
    }
}
