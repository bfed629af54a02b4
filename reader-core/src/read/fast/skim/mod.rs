//! The loop over a block's tokens, and the brackets. It makes no calls on its usual paths, so its state stays in
//! registers.
//!
//! A method that reads a token gives `None` if the token is one for a handler. While a block is being read, the position is
//! its start, and offsets named `at` count from there.

mod atom;
mod label;
mod quote;
mod top_level;

use super::block::Block;
use super::{BLOCK, Fast, LABELLED, LOCATED, SHORT_LIST, WINDOW, rarely};
use crate::datum::{Immediate, Word};
use crate::read::machine::frame::{Frame, Kind, State};
use crate::scan::{Scanner, TokenKind};
use crate::source::Input;
use crate::span::{Notation, Span};

/// How far ahead the text and the heap are prefetched. The processor's own prefetching stops at each page.
const PREFETCH_DISTANCE: usize = 1024;

/// The fast loop while it skims, with a scanner and one of the variants.
pub(super) struct Skim<'s, 'a, S, const VARIANT: u8> {
    pub scanner: S,
    pub fast: &'s mut Fast<'a>,
}

/// How far the skim came in a block. Each offset counts from the block's start.
enum BlockEnd {
    /// It read all the tokens that start in the block, and the next block starts here.
    Consumed(usize),
    /// The token that starts here is a comment, or one for a handler.
    StoppedAt(usize),
}

/// `N` bytes of the window from `at`, which is inside the block or just past it.
#[inline(always)]
fn bytes_at<const N: usize>(window: &[u8; WINDOW], at: usize) -> &[u8; N] {
    window[at..].first_chunk().unwrap_or(&[0; N])
}

impl<S: Scanner, const VARIANT: u8> Skim<'_, '_, S, VARIANT> {
    /// Whether it reads quotes, keywords and peculiar symbols. In its other copies they cost size and registers.
    const READS_PREFIXES: bool = cfg!(feature = "speed") && VARIANT != LABELLED;

    /// Reads on from the position, using `block` if that is still in it. It says whether it has stopped at a token, and not
    /// for lack of text.
    #[inline(always)]
    pub fn run<'t>(&mut self, text: &Input<'t>, block: &mut Block<'t>) -> bool {
        let mut is_in_block = block.skip_to(self.fast.position.wrapping_sub(block.offset));
        loop {
            if !is_in_block {
                let Some(window) = text.from(self.fast.position).first_chunk() else {
                    return false;
                };
                self.scanner
                    .prefetch(window.as_ptr().wrapping_add(PREFETCH_DISTANCE));
                self.scanner
                    .prefetch(self.fast.heap.frontier().wrapping_add(PREFETCH_DISTANCE));
                let Some(next) = Block::new(self.scanner, window, self.fast.position) else {
                    return true;
                };
                *block = next;
            }
            is_in_block = false;
            self.fast.position = block.offset;
            match self.read_block(block) {
                BlockEnd::Consumed(length) => self.fast.position += length,
                BlockEnd::StoppedAt(at) => {
                    self.fast.position += at;
                    if self.fast.mode.scan.kind_of(block.window[at]) != TokenKind::COMMENT {
                        return true;
                    }
                    let Some(length) = self.comment_length(text.from(self.fast.position)) else {
                        return true;
                    };
                    self.fast.position += length;
                }
            }
        }
    }

    #[inline(always)]
    fn read_block(&mut self, block: &mut Block<'_>) -> BlockEnd {
        let window = block.window;
        // Each kind is loaded a token early, so that it is ready when a branch has been mispredicted.
        let table = &self.fast.mode.scan;
        let first_kind = |starts: u64| table.kind_of(window[starts.trailing_zeros() as usize]);
        let mut next_kind = first_kind(block.starts);
        while block.starts != 0 {
            let at = block.starts.trailing_zeros() as usize % BLOCK;
            let kind = next_kind;
            // This clears the lowest bit that is set.
            block.starts &= block.starts - 1;
            next_kind = first_kind(block.starts);

            let outcome = if kind.is_symbol() {
                self.symbol(window, at, block.plain_length(at))
            } else if kind.is_close() {
                self.close(kind.shape_bits(), at)
            } else if kind.is_open() {
                self.open(kind.shape_bits(), at)
            } else if kind.is_number()
                && let Some(number) = self.number(bytes_at(window, at), block.plain_length(at))
            {
                self.push_atom(number, at, block.plain_length(at))
            } else {
                let Some(length) = self.rarer_token(kind, window, at) else {
                    return BlockEnd::StoppedAt(at);
                };
                // The masks do not show where such a token ends, and may have found starts inside it.
                if !block.skip_to(at + length) {
                    return BlockEnd::Consumed(at + length);
                }
                next_kind = first_kind(block.starts);
                continue;
            };
            if outcome.is_none() {
                return BlockEnd::StoppedAt(at);
            }
        }
        BlockEnd::Consumed(block.end)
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
        if kind == TokenKind::SHARP && !self.fast.mode.scan.skimmed_after_sharp.contains(bytes[1]) {
            return None;
        }
        let (word, length) = match (kind, bytes[1]) {
            (TokenKind::STRING, _) => self.short_string(bytes)?,
            (TokenKind::SHARP, b't' | b'f') => self.boolean(bytes)?,
            (TokenKind::SHARP, b'0'..=b'9') if VARIANT == LABELLED => {
                return self.label_or_reference(bytes, at);
            }
            // A prefix counts as nesting even before a name, and some dialects read a keyword in a frame.
            _ if !Self::READS_PREFIXES || self.fast.depth + 2 >= self.fast.frames.len() => {
                return None;
            }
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
    pub fn push_atom(&mut self, word: Word, at: usize, length: usize) -> Option<()> {
        self.fast
            .push(self.located(word, self.fast.position + at, at + length, 0)?)
    }

    /// Gives `word` the place from `start` in the input to `end` in the block, if locations are on.
    #[inline(always)]
    pub fn located(&self, word: Word, start: usize, end: usize, notation: u8) -> Option<Word> {
        if VARIANT != LOCATED {
            return Some(word);
        }
        let span = Span {
            start,
            end: self.fast.position + end,
        };
        self.fast
            .heap
            .short_located(word, span, Notation::from_bits(notation.into()))
    }

    #[inline(always)]
    pub fn open(&mut self, shape: u8, at: usize) -> Option<()> {
        let frame = Frame::new(
            Kind::List,
            State::Items,
            shape,
            self.fast.value_count,
            self.fast.position + at,
        );
        *self.fast.frames.get_mut(self.fast.depth + 1)? = frame;
        self.fast.depth += 1;
        Some(())
    }

    /// Ends a short list. If a quote or a label waits for that list, it ends that too.
    #[inline(always)]
    fn close(&mut self, shape: u8, at: usize) -> Option<()> {
        let (_, [parent, frame]) = self
            .fast
            .frames
            .get(..self.fast.depth + 1)?
            .split_last_chunk()?;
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
        *self.fast.values.get_mut(base)? = self.located(list, frame.start, at + 1, shape)?;
        self.fast.value_count = base + 1;
        self.fast.depth -= 1;
        Some(())
    }

    /// A list of the values from `base` up. It `is_private` if nothing but its parent list can ever refer to it.
    #[inline(always)]
    pub fn short_list(&self, base: usize, is_private: bool) -> Option<Word> {
        let items: &[Word; SHORT_LIST] = self
            .fast
            .values
            .get(base..base + SHORT_LIST)?
            .first_chunk()?;
        let length = self.fast.value_count.wrapping_sub(base);
        if !(1..=SHORT_LIST).contains(&length) {
            rarely();
            return (length == 0).then_some(Word::EMPTY_LIST);
        }
        self.fast.heap.short_list(items, length, is_private)
    }
}
