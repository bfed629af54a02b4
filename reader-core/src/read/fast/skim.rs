//! The innermost loop: known names, brackets, short numbers and short strings, 64 bytes at a time.
//!
//! It makes no calls on its usual paths, so its state stays in registers. Whatever would need one ends it.

use super::quote::Head;
use super::{Fast, SHORT_LIST, WINDOW, atom};
use crate::datum::{GraphRecord, Heap, Immediate, Lookup, SHORT_NAME, Stamp, Word};
use crate::number::quick::NumberCache;
use crate::read::constructs::label::Labels;
use crate::read::machine::frame::{Frame, Kind, State};
use crate::scan::{ScanTable, Scanner, TokenKind};
use crate::span::{Shape, Span};
use crate::syntax::grammar::is_peculiar;

/// The skim is compiled for each of these, so that none pays for another.
pub(super) const PLAIN: u8 = 0;
pub(super) const LOCATED: u8 = 1;
pub(super) const LABELLED: u8 = 2;

/// How far ahead the text and the heap are prefetched. The processor's own prefetching stops at each page.
const AHEAD: usize = 1024;

pub(super) struct Skim<'s, S, const MANNER: u8> {
    pub scanner: S,
    pub table: &'s ScanTable,
    pub lookup: Lookup<'s>,
    pub stamp: Stamp,
    pub heap: &'s Heap,
    pub graph: &'s GraphRecord,
    pub labels: &'s mut Labels,
    numbers: &'s mut NumberCache,
    pub values: &'s mut [Word],
    pub frames: &'s mut [Frame],
    pub top: usize,
    pub depth: usize,
    /// The offset of the block in the input.
    pub offset: usize,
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

/// The bits of a block from `end` on.
#[inline(always)]
fn after(end: usize) -> u64 {
    if end < 64 { !0 << end } else { 0 }
}

impl<S: Scanner> Fast<'_, S> {
    /// Reads on from `at` inside a frame that collects, and stays inside such frames. Returns where it stopped.
    #[inline(always)]
    pub(super) fn skim<const MANNER: u8>(&mut self, at: usize) -> usize {
        self.scanner.with_cpu_features(
            #[inline(always)]
            move || {
                let mut skim = Skim::<S, MANNER> {
                    scanner: self.scanner,
                    table: self.table,
                    lookup: self.symbols.lookup(),
                    stamp: self.stamp,
                    heap: self.heap,
                    graph: self.build.graph,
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
    /// Whether it reads quotes, keywords and peculiar symbols. In its other copies they cost size and registers.
    const READS_PREFIXES: bool = S::IS_VECTOR && MANNER != LABELLED;

    #[inline(always)]
    fn run(&mut self, mut text: &[u8]) {
        while let Some(window) = text.first_chunk() {
            let length = match self.block(window) {
                Ok(length) => length,
                Err(at)
                    if self.table.token_kinds[usize::from(window[at])] == TokenKind::COMMENT =>
                {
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
        self.scanner.prefetch(window.as_ptr().wrapping_add(AHEAD));
        self.scanner
            .prefetch(self.heap.frontier().wrapping_add(AHEAD));
        let masks = self.scanner.classify(bytes_at(window, 0));
        // A name that reaches the end starts the next block, so nothing carries over and the masks give every length.
        let (stops, mut end) = (!masks.plain, 64 - masks.plain.leading_ones() as usize);
        if stops == 0 {
            return Err(0);
        }
        let mut starts = !masks.spaces & !(masks.plain & masks.plain << 1) & !0 >> (64 - end);
        // Each lead is loaded a token early, so that it is ready when a branch has been mispredicted.
        let table = self.table;
        let lead_of =
            |starts: u64| table.token_kinds[usize::from(window[starts.trailing_zeros() as usize])];
        let mut next = lead_of(starts);
        while starts != 0 {
            let (at, token_kind) = (starts.trailing_zeros() as usize & 63, next);
            starts &= starts - 1;
            next = lead_of(starts);
            let run = || (stops >> at).trailing_zeros() as usize;
            if token_kind.is_symbol() {
                let symbol = self
                    .known_name(Immediate::Symbol, bytes_at(window, at), run())
                    .ok_or(at)?;
                self.push_atom(symbol, at, run()).ok_or(at)?;
            } else if token_kind.is_close() {
                self.close(token_kind.shape_bits(), at).ok_or(at)?;
            } else if token_kind.is_open() {
                self.open(token_kind.shape_bits(), at).ok_or(at)?;
            } else if token_kind.is_number()
                && atom::ends_number(table, bytes_at(window, at), run())
                && let Some(number) = self.numbers.read(bytes_at(window, at), run())
            {
                self.push_atom(number, at, run()).ok_or(at)?;
            } else {
                let length = self.other(token_kind, window, at).ok_or(at)?;
                (starts, end) = (starts & after(at + length), end.max(at + length));
                next = lead_of(starts);
            }
        }
        Ok(end)
    }

    /// Reads a rarer token, and gives its length.
    #[inline(always)]
    fn other(&mut self, token_kind: TokenKind, window: &[u8; WINDOW], at: usize) -> Option<usize> {
        let bytes: &[u8; 48] = bytes_at(window, at);
        let (word, length) = match (token_kind, bytes[1]) {
            (TokenKind::STRING, _) => {
                atom::short_string(self.scanner, self.heap, bytes[1..].first_chunk()?)?
            }
            (TokenKind::SHARP, b'0'..=b'9') if MANNER == LABELLED => {
                return self.label_form(bytes, at);
            }
            (TokenKind::SHARP, b't' | b'f') => atom::boolean(self.table, bytes.first_chunk()?)?,
            // A prefix counts as nesting even before a name, and the frames end at the limit.
            _ if !Self::READS_PREFIXES || self.depth + 2 >= self.frames.len() => return None,
            (TokenKind::NUMBER, _) | (TokenKind::SHARP, b':') => {
                rarely();
                self.other_name(token_kind, bytes)?
            }
            _ => {
                rarely();
                return self.quotation(Head::of(self.table, token_kind, bytes)?, window, at);
            }
        };
        self.push_atom(word, at, length).map(|()| length)
    }

    /// A known keyword or peculiar symbol, and its length.
    #[inline(always)]
    fn other_name(&mut self, token_kind: TokenKind, bytes: &[u8; 48]) -> Option<(Word, usize)> {
        let (kind, prefix) = if token_kind == TokenKind::SHARP {
            (Immediate::Keyword, 2)
        } else {
            (Immediate::Symbol, 0)
        };
        let length = self.scanner.plain_run(bytes[prefix..].first_chunk()?);
        let is_name = match token_kind {
            TokenKind::SHARP => atom::starts_keyword(self.table, bytes),
            _ => is_peculiar(bytes.get(..length)?),
        };
        if is_name {
            Some((
                self.known_name(kind, bytes[prefix..].first_chunk()?, length)?,
                prefix + length,
            ))
        } else {
            None
        }
    }

    #[inline(always)]
    pub fn known_name(&mut self, kind: Immediate, bytes: &[u8; 33], length: usize) -> Option<Word> {
        if length.wrapping_sub(1) >= SHORT_NAME
            || !self.table.delimiters[usize::from(bytes[length])]
            || bytes[length - 1] == self.table.keyword_suffix
        {
            return None;
        }
        let id = self
            .lookup
            .find(self.scanner, bytes.first_chunk()?, length)?;
        Some(Word::named(kind, id, self.stamp))
    }

    #[inline(always)]
    pub fn push(&mut self, word: Word) -> Option<()> {
        *self.values.get_mut(self.top)? = word;
        self.top += 1;
        Some(())
    }

    #[inline(always)]
    pub fn push_atom(&mut self, word: Word, at: usize, length: usize) -> Option<()> {
        self.push(self.placed(word, self.offset + at, at + length, 0)?)
    }

    /// `word` with a place from `offset` in the input to `end` in the block, if locations are on.
    #[inline(always)]
    pub fn placed(&self, word: Word, offset: usize, end: usize, shape: u8) -> Option<Word> {
        let span = Span {
            start: offset,
            end: self.offset + end,
        };
        if MANNER == LOCATED {
            self.heap
                .short_located(word, span, Shape::from_bits(shape.into()))
        } else {
            Some(word)
        }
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
        let (frame, parent) = (
            self.frames.get(self.depth)?,
            self.frames.get(self.depth.wrapping_sub(1))?,
        );
        if !(frame.is_plain_list(shape) && parent.is_collecting_list()) {
            rarely();
            return match parent.kind {
                Kind::Label if MANNER == LABELLED => self.close_labelled(shape),
                Kind::Prefix if Self::READS_PREFIXES => self.close_quoted(shape, at),
                _ => None,
            };
        }
        let (base, length) = (
            frame.base as usize,
            self.top.wrapping_sub(frame.base as usize),
        );
        let items: &[Word; SHORT_LIST] = self.values.get(base..base + SHORT_LIST)?.first_chunk()?;
        let list = match length {
            1..=SHORT_LIST => self.heap.short_list(items, length, true)?,
            0 => Word::EMPTY_LIST,
            _ => return None,
        };
        self.values[base] = self.placed(list, frame.start, at + 1, shape)?;
        (self.top, self.depth) = (base + 1, self.depth - 1);
        Some(())
    }
}
