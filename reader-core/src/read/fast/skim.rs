//! The loop over a block's tokens, and the brackets. It makes no calls on its usual paths, so its state stays in
//! registers.
//!
//! A method that reads a token gives `None` if the token is one for the machine. Offsets named `at` count from the
//! start of the block.

use super::{BLOCK, LABELLED, LOCATED, SHORT_LIST, WINDOW};
use crate::datum::{GraphRecord, Heap, Immediate, Lookup, Stamp, Word};
use crate::number::quick::NumberCache;
use crate::read::constructs::label::Labels;
use crate::read::machine::frame::{Frame, Kind, State};
use crate::scan::{ScanTable, Scanner, TokenKind};
use crate::span::{Shape, Span};

/// How far ahead the text and the heap are prefetched. The processor's own prefetching stops at each page.
const PREFETCH_DISTANCE: usize = 1024;

/// The parts of the machine that the skim works on, for the length of one run.
pub(super) struct Skim<'s, S, const VARIANT: u8> {
    pub scanner: S,
    pub table: &'s ScanTable,
    pub symbols: Lookup<'s>,
    pub stamp: Stamp,
    pub heap: &'s Heap,
    pub graph: &'s GraphRecord,
    pub labels: &'s mut Labels,
    pub numbers: &'s mut NumberCache,
    /// The value stack with its spare room, and how many values are on it.
    pub values: &'s mut [Word],
    pub value_count: usize,
    /// The frame stack with its spare room, and the index of the top frame.
    pub frames: &'s mut [Frame],
    pub depth: usize,
    /// The offset of the block in the input. After the run, it is that of the first token that was not read.
    pub offset: usize,
}

/// How far the skim came in a block.
enum BlockEnd {
    /// It read all the tokens that start in the block, which have this length.
    Consumed(usize),
    /// The token at this offset is a comment, or one for the machine.
    StoppedAt(usize),
}

/// `N` bytes of the window from `at`, which is inside the block or just past it.
#[inline(always)]
pub(super) fn bytes_at<const N: usize>(window: &[u8; WINDOW], at: usize) -> &[u8; N] {
    window[at..].first_chunk().unwrap_or(&[0; N])
}

/// Marks a path that should give up its registers to the others.
#[cold]
#[inline(always)]
fn rarely() {}

/// The bits of a block's mask from `start` on.
#[inline(always)]
fn bits_from(start: usize) -> u64 {
    if start < BLOCK { !0 << start } else { 0 }
}

/// The bits of a block's mask below `end`, which is from 1 to 64.
#[inline(always)]
fn bits_below(end: usize) -> u64 {
    !0 >> (BLOCK - end)
}

impl<S: Scanner, const VARIANT: u8> Skim<'_, S, VARIANT> {
    /// Whether it reads quotes, keywords and peculiar symbols. In its other copies they cost size and registers.
    const READS_PREFIXES: bool = cfg!(feature = "speed") && VARIANT != LABELLED;

    /// Reads as much of `text` as it can, and moves `offset` past that.
    #[inline(always)]
    pub fn run(&mut self, mut text: &[u8]) {
        while let Some(window) = text.first_chunk() {
            let length = match self.block(window) {
                BlockEnd::Consumed(length) => length,
                BlockEnd::StoppedAt(at) => match self.comment_length(&text[at..]) {
                    Some(length) => at + length,
                    None => {
                        self.offset += at;
                        return;
                    }
                },
            };
            text = &text[length..];
            self.offset += length;
        }
    }

    #[inline(always)]
    fn block(&mut self, window: &[u8; WINDOW]) -> BlockEnd {
        self.scanner
            .prefetch(window.as_ptr().wrapping_add(PREFETCH_DISTANCE));
        self.scanner
            .prefetch(self.heap.frontier().wrapping_add(PREFETCH_DISTANCE));
        let masks = self.scanner.classify(bytes_at(window, 0));
        let not_plain = !masks.plain;
        if not_plain == 0 {
            return BlockEnd::StoppedAt(0);
        }
        // A name that reaches the end starts the next block, so nothing carries over and the masks give every length.
        let mut end = BLOCK - not_plain.leading_zeros() as usize;

        // text    (map f xs)
        // starts  11...1.1.1
        let inside_name = masks.plain & (masks.plain << 1);
        let mut starts = !masks.spaces & !inside_name & bits_below(end);

        // Each kind is loaded a token early, so that it is ready when a branch has been mispredicted.
        let table = self.table;
        let first_kind = |starts: u64| table.kind_of(window[starts.trailing_zeros() as usize]);
        let mut next_kind = first_kind(starts);
        while starts != 0 {
            let at = starts.trailing_zeros() as usize % BLOCK;
            let kind = next_kind;
            // This clears the lowest bit that is set.
            starts &= starts - 1;
            next_kind = first_kind(starts);

            let plain_length = || (not_plain >> at).trailing_zeros() as usize;
            let outcome = if kind.is_symbol() {
                self.symbol(window, at, plain_length())
            } else if kind.is_close() {
                self.close(kind.shape_bits(), at)
            } else if kind.is_open() {
                self.open(kind.shape_bits(), at)
            } else if kind.is_number()
                && let Some(number) = self.number(bytes_at(window, at), plain_length())
            {
                self.push_atom(number, at, plain_length())
            } else {
                // The masks do not show where a rarer token ends, so the starts inside it are dropped.
                let Some(length) = self.rarer_token(kind, window, at) else {
                    return BlockEnd::StoppedAt(at);
                };
                starts &= bits_from(at + length);
                end = end.max(at + length);
                next_kind = first_kind(starts);
                continue;
            };
            if outcome.is_none() {
                return BlockEnd::StoppedAt(at);
            }
        }
        BlockEnd::Consumed(end)
    }

    #[inline(always)]
    fn symbol(&mut self, window: &[u8; WINDOW], at: usize, length: usize) -> Option<()> {
        let symbol = self.known_name(Immediate::Symbol, bytes_at(window, at), length)?;
        self.push_atom(symbol, at, length)
    }

    /// Reads a string, a boolean, a label, a keyword, a peculiar symbol or a quote, and gives its length.
    #[inline(always)]
    fn rarer_token(&mut self, kind: TokenKind, window: &[u8; WINDOW], at: usize) -> Option<usize> {
        let bytes: &[u8; 48] = bytes_at(window, at);
        if kind == TokenKind::SHARP && !self.table.skimmed_after_sharp.contains(bytes[1]) {
            return None;
        }
        let (word, length) = match (kind, bytes[1]) {
            (TokenKind::STRING, _) => self.short_string(bytes)?,
            (TokenKind::SHARP, b't' | b'f') => self.boolean(bytes)?,
            (TokenKind::SHARP, b'0'..=b'9') if VARIANT == LABELLED => {
                return self.label_or_reference(bytes, at);
            }
            // A prefix counts as nesting even before a name, and some dialects read a keyword in a frame.
            _ if !Self::READS_PREFIXES || self.depth + 2 >= self.frames.len() => return None,
            (TokenKind::NUMBER, _) | (TokenKind::SHARP, b':') => {
                rarely();
                self.keyword_or_peculiar_symbol(kind, bytes)?
            }
            _ => {
                rarely();
                return self.quotation(kind, window, at);
            }
        };
        self.push_atom(word, at, length)?;
        Some(length)
    }

    #[inline(always)]
    pub fn push(&mut self, word: Word) -> Option<()> {
        *self.values.get_mut(self.value_count)? = word;
        self.value_count += 1;
        Some(())
    }

    #[inline(always)]
    pub fn push_atom(&mut self, word: Word, at: usize, length: usize) -> Option<()> {
        self.push(self.located(word, self.offset + at, at + length, 0)?)
    }

    /// Gives `word` the place from `start` in the input to `end` in the block, if locations are on.
    #[inline(always)]
    pub fn located(&self, word: Word, start: usize, end: usize, shape: u8) -> Option<Word> {
        if VARIANT != LOCATED {
            return Some(word);
        }
        let span = Span {
            start,
            end: self.offset + end,
        };
        self.heap
            .short_located(word, span, Shape::from_bits(shape.into()))
    }

    #[inline(always)]
    pub fn open(&mut self, shape: u8, at: usize) -> Option<()> {
        let frame = Frame::new(
            Kind::List,
            State::Items,
            shape,
            self.value_count,
            self.offset + at,
        );
        *self.frames.get_mut(self.depth + 1)? = frame;
        self.depth += 1;
        Some(())
    }

    /// Ends a short list. If a quote or a label waits for that list, it ends that too.
    #[inline(always)]
    fn close(&mut self, shape: u8, at: usize) -> Option<()> {
        let frame = self.frames.get(self.depth)?;
        let parent = self.frames.get(self.depth.wrapping_sub(1))?;
        if !(frame.is_plain_list(shape) && parent.is_collecting_list()) {
            rarely();
            return match parent.kind {
                Kind::Label if VARIANT == LABELLED => self.close_labelled(shape),
                Kind::Prefix if Self::READS_PREFIXES => self.close_quoted(shape, at),
                _ => None,
            };
        }
        let base = frame.base as usize;
        let list = self.short_list(base, true)?;
        self.values[base] = self.located(list, frame.start, at + 1, shape)?;
        self.value_count = base + 1;
        self.depth -= 1;
        Some(())
    }

    /// A list of the values from `base` up. It `is_private` if nothing but its parent list can ever refer to it.
    #[inline(always)]
    pub fn short_list(&self, base: usize, is_private: bool) -> Option<Word> {
        let items: &[Word; SHORT_LIST] = self.values.get(base..base + SHORT_LIST)?.first_chunk()?;
        match self.value_count.wrapping_sub(base) {
            length @ 1..=SHORT_LIST => self.heap.short_list(items, length, is_private),
            0 => Some(Word::EMPTY_LIST),
            _ => None,
        }
    }
}
