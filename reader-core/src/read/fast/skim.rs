//! The innermost loop: known symbols, brackets, short numbers and short strings, 64 bytes at a time.
//!
//! It makes no calls on its usual paths, so its state stays in registers. Whatever would need one ends it.

use super::super::frame::{Frame, Kind, State};
use super::super::graph::Labels;
use super::{Fast, SHORT_LIST, WINDOW, atom};
use crate::datum::{Heap, Immediate, Lookup, Notes, SHORT_NAME, Stamp, Word};
use crate::number::quick::Recent;
use crate::scan::{Lead, ScanTable, Scanner};
use crate::span::{Shape, Span};

/// The skim is compiled for each of these, so that none pays for another.
pub(super) const PLAIN: u8 = 0;
pub(super) const LOCATED: u8 = 1;
pub(super) const LABELLED: u8 = 2;

pub(super) struct Skim<'s, S, const MANNER: u8> {
    scanner: S,
    pub table: &'s ScanTable,
    lookup: Lookup<'s>,
    stamp: Stamp,
    pub heap: &'s Heap,
    pub notes: &'s Notes,
    pub labels: &'s mut Labels,
    numbers: &'s mut Recent,
    pub values: &'s mut [Word],
    pub frames: &'s mut [Frame],
    pub top: usize,
    pub depth: usize,
    /// The offset of the block in the input.
    pub offset: usize,
}

/// `N` bytes of the window from `at`, which is inside the block or just past it.
#[inline(always)]
fn bytes_at<const N: usize>(window: &[u8; WINDOW], at: usize) -> &[u8; N] {
    window[at..].first_chunk().unwrap_or(&[0; N])
}

/// The bits of a block from `end` on.
#[inline(always)]
fn after(end: usize) -> u64 {
    if end < 64 { !0 << end } else { 0 }
}

impl<S: Scanner> Fast<'_, S> {
    /// Reads on from `at` inside a frame that collects, and stays inside such frames. Returns where it stopped.
    #[inline(always)]
    pub(super) fn skim<const MANNER: u8>(&mut self, at: usize) -> usize {
        self.scanner.apart(
            #[inline(always)]
            move || {
                let mut skim = Skim::<S, MANNER> {
                    scanner: self.scanner,
                    table: self.table,
                    lookup: self.symbols.lookup(),
                    stamp: self.stamp,
                    heap: self.heap,
                    notes: self.notes,
                    labels: self.labels,
                    numbers: self.numbers,
                    values: self.values,
                    frames: self.frames,
                    top: self.top,
                    depth: self.depth,
                    offset: self.base + at,
                };
                skim.run(self.text.get(at..).unwrap_or_default());
                (self.top, self.depth) = (skim.top, skim.depth);
                skim.offset - self.base
            },
        )
    }
}

impl<S: Scanner, const MANNER: u8> Skim<'_, S, MANNER> {
    #[inline(always)]
    fn run(&mut self, mut text: &[u8]) {
        while let Some(window) = text.first_chunk() {
            let length = match self.block(window) {
                Ok(length) => length,
                Err(at) if self.table.leads[usize::from(window[at])] == Lead::COMMENT => {
                    match atom::comment_length(self.scanner, &text[at..]) {
                        Some(length) => at + length,
                        None => return self.offset += at,
                    }
                }
                Err(at) => return self.offset += at,
            };
            (text, self.offset) = (&text[length..], self.offset + length);
        }
    }

    /// Reads the tokens that start in a block, and gives their length, or else where the first other token starts.
    #[inline(always)]
    fn block(&mut self, window: &[u8; WINDOW]) -> Result<usize, usize> {
        let masks = self.scanner.classify(bytes_at(window, 0));
        // A name that reaches the end starts the next block, so nothing carries over and the masks give every length.
        let (stops, mut end) = (!masks.plain, 64 - masks.plain.leading_ones() as usize);
        if stops == 0 {
            return Err(0);
        }
        let mut starts = !masks.spaces & !(masks.plain & masks.plain << 1) & !0 >> (64 - end);
        while starts != 0 {
            let at = starts.trailing_zeros() as usize & 63;
            starts &= starts - 1;
            let lead = self.table.leads[usize::from(window[at])];
            let run = || (stops >> at).trailing_zeros() as usize;
            if lead.is_symbol() {
                let symbol = self.known_symbol(bytes_at(window, at), run()).ok_or(at)?;
                self.push_atom(symbol, at, run()).ok_or(at)?;
            } else if lead.is_close() {
                self.close(lead.shape_bits(), at).ok_or(at)?;
            } else if lead.is_open() {
                self.open(lead.shape_bits(), at).ok_or(at)?;
            } else if lead.is_number() {
                let bytes = bytes_at(window, at);
                let number = if atom::ends_number(self.table, bytes, run()) {
                    self.numbers.read(bytes, run())
                } else {
                    None
                };
                self.push_atom(number.ok_or(at)?, at, run()).ok_or(at)?;
            } else {
                let length = self.other(lead, bytes_at(window, at), at).ok_or(at)?;
                (starts, end) = (starts & after(at + length), end.max(at + length));
            }
        }
        Ok(end)
    }

    /// Reads a string or a `#` form, and gives its length.
    #[inline(always)]
    fn other(&mut self, lead: Lead, bytes: &[u8; 48], at: usize) -> Option<usize> {
        let (word, length) = match lead {
            Lead::SHARP if MANNER == LABELLED && bytes[1].is_ascii_digit() => {
                return self.label_form(bytes, at);
            }
            Lead::SHARP => atom::boolean(self.table, bytes.first_chunk()?)?,
            Lead::STRING => atom::short_string(self.scanner, self.heap, bytes[1..].first_chunk()?)?,
            _ => return None,
        };
        self.push_atom(word, at, length).map(|()| length)
    }

    #[inline(always)]
    fn known_symbol(&mut self, bytes: &[u8; 33], length: usize) -> Option<Word> {
        if length.wrapping_sub(1) >= SHORT_NAME
            || !self.table.delimiters[usize::from(bytes[length])]
            || bytes[length - 1] == self.table.keyword_suffix
        {
            return None;
        }
        let id = self.lookup.find(self.scanner, bytes.first_chunk()?, length)?;
        Some(Word::named(Immediate::Symbol, id, self.stamp))
    }

    #[inline(always)]
    pub fn push(&mut self, word: Word) -> Option<()> {
        *self.values.get_mut(self.top)? = word;
        self.top += 1;
        Some(())
    }

    #[inline(always)]
    fn push_atom(&mut self, word: Word, at: usize, length: usize) -> Option<()> {
        let span = Span { start: self.offset + at, end: self.offset + at + length };
        self.push(if MANNER == LOCATED { self.heap.short_located(word, span, Shape::Round)? } else { word })
    }

    #[inline(always)]
    pub fn open(&mut self, shape: u8, at: usize) -> Option<()> {
        *self.frames.get_mut(self.depth + 1)? =
            Frame::new(Kind::List, State::Items, shape, self.top, self.offset + at);
        self.depth += 1;
        Some(())
    }

    /// Ends a short list whose parent is a list too.
    #[inline(always)]
    fn close(&mut self, shape: u8, at: usize) -> Option<()> {
        let (frame, parent) = (self.frames.get(self.depth)?, self.frames.get(self.depth.wrapping_sub(1))?);
        if !(frame.is_bare_list(shape) && parent.is_collecting_list()) {
            return if MANNER == LABELLED { self.close_labelled(shape) } else { None };
        }
        let (base, length) = (frame.base as usize, self.top.wrapping_sub(frame.base as usize));
        let items: &mut [Word; SHORT_LIST] =
            self.values.get_mut(base..base + SHORT_LIST)?.first_chunk_mut()?;
        let list = match length {
            1..=SHORT_LIST => self.heap.short_list(items, length, true)?,
            0 => Word::EMPTY_LIST,
            _ => return None,
        };
        items[0] = if MANNER == LOCATED {
            let span = Span { start: frame.start, end: self.offset + at + 1 };
            self.heap.short_located(list, span, Shape::from_bits(shape.into()))?
        } else {
            list
        };
        (self.top, self.depth) = (base + 1, self.depth - 1);
        Some(())
    }
}
