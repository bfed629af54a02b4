//! One ordinary token: those that the skim leaves, and any where it does not run.

use super::quote::Head;
use super::{Fast, HEADROOM, SHORT_LIST, atom};
use crate::datum::{Class, Immediate, Word};
use crate::number::quick;
use crate::read::machine::frame::{Frame, Kind, State};
use crate::scan::{Scanner, TokenKind};
use crate::syntax::Feature;

/// Words of heap that any one token can do with, unless it asks for more itself.
const TOKEN_WORDS: usize = 16;

/// A token's datum, unless it is an opener, a prefix or a comment, and its length.
type Read = (Option<Word>, usize);

impl<S: Scanner> Fast<'_, S> {
    #[inline(always)]
    pub(super) fn token(&mut self, start: usize) -> Option<Read> {
        let bytes: &[u8; 48] = self.text.get(start..)?.first_chunk()?;
        if self.top + HEADROOM > self.values.len() {
            return None;
        }
        let token_kind = self.table.token_kinds[usize::from(bytes[0])];
        self.heap.reserve(TOKEN_WORDS).ok()?;
        match (token_kind, bytes[1]) {
            _ if token_kind.is_open() => self
                .open(self.list_frame(token_kind.shape_bits(), self.top, start))
                .map(|()| (None, 1)),
            _ if token_kind.is_close() => {
                Some((Some(self.close(token_kind.shape_bits(), start + 1)?), 1))
            }
            (TokenKind::COMMENT, _) => Some((
                None,
                atom::comment_length(self.scanner, self.text.get(start..)?)?,
            )),
            (TokenKind::NUMBER, after)
                if bytes[0] == b'.' && self.table.delimiters[usize::from(after)] =>
            {
                self.dot().map(|()| (None, 1))
            }
            (TokenKind::SHARP, b'0'..=b'9') => {
                let (number, length) = self.label_token(bytes)?;
                match bytes[length - 1] {
                    b'#' => Some((Some(self.reference(number)?), length)),
                    b'=' => self.label(number, start).map(|()| (None, length)),
                    _ => None,
                }
            }
            _ => match Head::of(self.table, token_kind, bytes) {
                Some(head) => self.prefix(head, start),
                None => {
                    let (atom, length) = self.atom(token_kind, bytes, start)?;
                    Some((Some(self.located(atom, start, start + length)?), length))
                }
            },
        }
    }

    #[inline(always)]
    fn dot(&mut self) -> Option<()> {
        let frame = &mut self.frames[self.depth];
        let is_due = frame.is_collecting_list() && self.top > frame.base as usize;
        (is_due && self.mode.has(Feature::AcceptDot)).then(|| frame.state = State::AfterDot)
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
        self.open(Frame::new(
            kind,
            State::AwaitsDatum,
            0,
            self.top,
            self.base + start,
        ))?;
        self.values[self.top] = first;
        self.top += 1;
        Some(())
    }

    #[inline(always)]
    fn close(&mut self, shape: u8, end: usize) -> Option<Word> {
        let &[parent, frame] = self
            .frames
            .get(self.depth.wrapping_sub(1)..)?
            .first_chunk()?;
        if !frame.is_plain_list_with_any_placeholders(shape) {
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
            _ => self
                .heap
                .words(Class::LIST, &self.values[base..self.top])
                .ok()?,
        };
        if frame.flags != 0 {
            self.build
                .graph
                .unpatched
                .borrow_mut()
                .try_push(list)
                .ok()?;
        }
        let list = self.shaped(list, frame.start, end, shape)?;
        (self.top, self.depth) = (base, self.depth - 1);
        Some(list)
    }

    /// Finishes the quote or label that waits for `word`; or its dotted list, moving `end` past the closer.
    #[inline(always)]
    pub(super) fn complete(&mut self, word: Word, end: &mut usize) -> Option<Word> {
        let frame = self.frames[self.depth];
        let first = self.values[frame.base as usize];
        let outer = match frame.kind {
            _ if word.is(Immediate::Placeholder) => return None,
            Kind::Prefix => {
                let is_private = self.frames[self.depth - 1].is_collecting_list();
                self.shaped(
                    self.heap.short_list(&[first, word], 2, is_private)?,
                    frame.start,
                    *end,
                    0,
                )?
            }
            Kind::List
                if frame.state == State::AfterDot
                    && frame.flags == 0
                    && self.top > frame.base as usize =>
            {
                if self.table.token_kinds[usize::from(*self.text.get(*end)?)]
                    != TokenKind::close(frame.shape())
                {
                    return None;
                }
                self.values[self.top] = word;
                let list = self
                    .build
                    .dotted_word(&self.values[frame.base as usize..=self.top])
                    .ok()?;
                let list = self.shaped(list, frame.start, *end + 1, frame.shape)?;
                *end += 1;
                list
            }
            Kind::Label if !self.is_located => {
                self.labels
                    .define(first.as_fixnum()? as u32, word, self.heap);
                word
            }
            _ => return None,
        };
        (self.top, self.depth) = (frame.base as usize, self.depth - 1);
        Some(outer)
    }

    #[inline(always)]
    fn prefix(&mut self, head: &Head, start: usize) -> Option<Read> {
        let id = self
            .symbols
            .intern_short(self.scanner, &head.name, head.name_length, self.build.store)
            .ok()?;
        let first = self.located(
            Word::named(Immediate::Symbol, id, self.stamp),
            start,
            start + head.length,
        )?;
        self.open_with(Kind::Prefix, first, start)
            .map(|()| (None, head.length))
    }

    #[inline(never)]
    fn label(&mut self, number: u64, start: usize) -> Option<()> {
        if self.labels.find(number).is_some() || self.depth + 1 >= self.frames.len() {
            return None;
        }
        let index = self.labels.declare(number, self.base + start).ok()?;
        self.open_with(Kind::Label, Word::fixnum(index.into()), start)
    }

    #[inline(never)]
    fn reference(&mut self, number: u64) -> Option<Word> {
        let value = self
            .labels
            .refer(self.labels.find(number)?, self.heap, self.build.graph)
            .ok()?;
        if value.is(Immediate::Placeholder) && self.frames[self.depth].collects() {
            self.frames[self.depth].flags |= Frame::HAS_PLACEHOLDER;
        }
        Some(value)
    }

    /// The number after `#`, and the length up to and with the byte after it, where labels are read.
    #[inline(always)]
    fn label_token(&self, bytes: &[u8; 48]) -> Option<(u64, usize)> {
        let (number, digits) = quick::leading_digits(bytes, 1);
        (!self.is_located && self.table.has_labels).then_some((number, digits + 2))
    }
}
