//! The fast loop: ordinary tokens, found 64 bytes at a time.
//!
//! It works on the machine's own stacks and never reports an error. At anything unusual it stops
//! before the token, having changed nothing, and the general dispatch reads that one token.

use std::hint::cold_path;

use super::frame::{Frame, Kind, State};
use super::graph::Labels;
use super::machine::Parser;
use crate::datum::{Class, Heap, Immediate, Notes, SHORT_NAME, Symbols, Word};
use crate::error::TryGrow;
use crate::number::{looks_numeric, quick};
use crate::scan::{Lead, Portable, ScanTable, Scanner};
use crate::span::{Shape, Span};
use crate::syntax::grammar::Symbols as SymbolStyle;
use crate::syntax::{Feature, Limit, Mode};

/// A block, and room after it for the loads of a token that starts in it.
const WINDOW: usize = 128;
/// Free values that a block may need: one for each byte, and the slack of a short list's copy.
const HEADROOM: usize = 64 + SHORT_LIST;
const SHORT_LIST: usize = 8;

/// Where the loop stopped, and a finished datum that it could not place.
type Stop = (usize, Option<Word>);

struct Fast<'a, S, const LOCATED: bool> {
    scanner: S,
    mode: &'a Mode,
    table: &'a ScanTable,
    text: &'a [u8],
    /// The offset of `text` in the input. Other offsets here count from `text`.
    base: usize,
    heap: &'a Heap,
    notes: &'a Notes,
    symbols: &'a mut Symbols,
    labels: &'a mut Labels,
    values: &'a mut [Word],
    frames: &'a mut [Frame],
    top: usize,
    /// Values are pushed below this. It is zero while the top frame wants more done with a datum.
    limit: usize,
    /// The index of the top frame.
    depth: usize,
    /// The byte that makes a keyword of the symbol that it ends, or one that ends no symbol.
    keyword_suffix: u8,
}

impl Parser<'_> {
    /// Reads ordinary tokens, and returns a datum that the general machine must deliver, if any.
    #[inline]
    pub fn run_fast(&mut self) -> Option<Word> {
        if self.input.from(self.m.position).len() < WINDOW || self.m.origin.is_none() {
            return None;
        }
        self.m.values.reserve(2 * HEADROOM, &self.store.heap).ok()?;
        let mode = self.m.mode.clone();
        let is_located = mode.has(Feature::Locations);
        #[cfg(target_arch = "x86_64")]
        if let Some(scanner) =
            crate::scan::Avx2::detect(&mode.scan).filter(|_| !mode.has(Feature::PortableScan))
        {
            return match is_located {
                true => scanner.run(
                    #[inline(always)]
                    || self.run_with::<_, true>(scanner, &mode),
                ),
                false => scanner.run(
                    #[inline(always)]
                    || self.run_with::<_, false>(scanner, &mode),
                ),
            };
        }
        self.run_portable(&mode, is_located)
    }

    #[inline(never)]
    fn run_portable(&mut self, mode: &Mode, is_located: bool) -> Option<Word> {
        let scanner = Portable::new(&mode.scan);
        if is_located {
            self.run_with::<_, true>(scanner, mode)
        } else {
            self.run_with::<_, false>(scanner, mode)
        }
    }

    #[inline(always)]
    fn run_with<S: Scanner, const LOCATED: bool>(&mut self, scanner: S, mode: &Mode) -> Option<Word> {
        let m = &mut *self.m;
        let most_frames =
            m.frames.room.len().min(self.link.options.limits.get(Limit::Nesting).saturating_add(1));
        let mut fast = Fast::<S, LOCATED> {
            scanner,
            mode,
            table: &mode.scan,
            text: self.input.bytes,
            base: self.input.base,
            heap: &self.store.heap,
            notes: &self.link.notes,
            symbols: &mut self.store.symbols.table(),
            labels: &mut m.labels,
            top: m.values.len,
            limit: 0,
            values: &mut m.values.room,
            depth: m.frames.len - 1,
            frames: &mut m.frames.room[..most_frames],
            keyword_suffix: if mode.has(Feature::SuffixKeywords) { b':' } else { 0 },
        };
        let (stop, pending) = fast.run(m.position - self.input.base);
        (m.values.len, m.frames.len) = (fast.top, fast.depth + 1);
        m.position = self.input.base + stop;
        pending
    }
}

/// `N` bytes of the window from `at`, which is inside the block or just past it.
#[inline(always)]
fn bytes_at<const N: usize>(window: &[u8; WINDOW], at: usize) -> &[u8; N] {
    window[at..].first_chunk().unwrap_or(&[0; N])
}

/// The datum of a token, unless it is a prefix or a comment, and the token's length.
type Read = (Option<Word>, usize);

impl<S: Scanner, const LOCATED: bool> Fast<'_, S, LOCATED> {
    #[inline(always)]
    fn run(&mut self, mut block: usize) -> Stop {
        self.settle();
        while let Some(window) = self.text.get(block..).and_then(<[u8]>::first_chunk::<WINDOW>)
            && self.top + HEADROOM <= self.values.len()
        {
            match self.run_block(window, block) {
                Ok(length) => block += length,
                Err((at, pending)) => return (block + at, pending),
            }
        }
        (block, None)
    }

    /// Reads the tokens that start in a block, and gives how far on the next block starts.
    #[inline(always)]
    fn run_block(&mut self, window: &[u8; WINDOW], block: usize) -> Result<usize, Stop> {
        let masks = self.scanner.classify(bytes_at(window, 0));
        // A block never starts inside a token, so nothing carries over from the last one.
        let mut starts = !masks.spaces & !(masks.plain & masks.plain << 1);
        let mut end = 0;
        while starts != 0 {
            let at = starts.trailing_zeros() as usize & 63;
            starts &= starts - 1;
            let declined = || {
                cold_path();
                (at, None)
            };
            let lead = self.table.leads[usize::from(window[at])];
            let word = if lead == Lead::SYMBOL {
                let (symbol, length) = self.symbol(bytes_at(window, at), block + at).ok_or_else(declined)?;
                end = at + length;
                self.located(symbol, block + at, block + end)
            } else if lead.is_open() {
                self.open(Kind::List, State::Items, lead.shape_bits(), block + at).ok_or_else(declined)?;
                self.limit = self.values.len();
                continue;
            } else if lead.is_close() {
                end = at + 1;
                self.close(lead.shape_bits(), block + at)
            } else if lead == Lead::NUMBER {
                let (atom, length) = self.number(bytes_at(window, at), block + at).ok_or_else(declined)?;
                end = at + length;
                self.located(atom, block + at, block + end)
            } else {
                cold_path();
                let (read, length) =
                    self.other(lead, bytes_at(window, at), block + at).ok_or_else(declined)?;
                end = at + length;
                let next = if end < 64 { 1 << end } else { 0u64 };
                starts = (starts | !masks.spaces & next) & next.wrapping_neg();
                let Some(atom) = read else { continue };
                self.located(atom, block + at, block + end)
            };
            let mut word = word.ok_or_else(declined)?;
            while self.top >= self.limit {
                cold_path();
                word = self.complete(word, block + end).ok_or((end, Some(word)))?;
            }
            self.values[self.top] = word;
            self.top += 1;
        }
        Ok(end.max(64))
    }

    /// Notes whether the top frame takes a datum by a plain push.
    #[inline(always)]
    fn settle(&mut self) {
        self.limit = if self.frames[self.depth].collects() { self.values.len() } else { 0 };
    }

    #[inline(always)]
    fn located(&self, word: Word, start: usize, end: usize) -> Option<Word> {
        self.shaped(word, self.base + start, end, 0)
    }

    #[inline(always)]
    fn shaped(&self, word: Word, offset: usize, end: usize, shape: u8) -> Option<Word> {
        if !LOCATED {
            return Some(word);
        }
        self.heap
            .located(word, Span { start: offset, end: self.base + end }, Shape::from_bits(shape.into()))
            .ok()
    }

    #[inline(always)]
    fn open(&mut self, kind: Kind, state: State, shape: u8, start: usize) -> Option<()> {
        *self.frames.get_mut(self.depth + 1)? = Frame::new(kind, state, shape, self.top, self.base + start);
        self.depth += 1;
        Some(())
    }

    #[inline(always)]
    fn close(&mut self, shape: u8, at: usize) -> Option<Word> {
        let &[parent, frame] = self.frames.get(self.depth.wrapping_sub(1)..)?.first_chunk()?;
        if !frame.is_plain_list(shape) {
            return None;
        }
        let base = frame.base as usize;
        let length = self.top - base;
        let list = if length.wrapping_sub(1) < SHORT_LIST {
            let is_private = parent.is_collecting_list();
            self.heap.short_list::<SHORT_LIST>(self.values[base..].first_chunk()?, length, is_private).ok()?
        } else {
            cold_path();
            if length == 0 {
                Word::EMPTY_LIST
            } else {
                self.heap.words(Class::LIST, &self.values[base..self.top]).ok()?
            }
        };
        if frame.flags != 0 {
            cold_path();
            self.notes.holed.borrow_mut().try_push(list).ok()?;
        }
        let list = self.shaped(list, frame.start, at + 1, shape)?;
        (self.top, self.depth) = (base, self.depth - 1);
        self.limit = if parent.collects() { self.values.len() } else { 0 };
        Some(list)
    }

    /// Finishes the quote or label that waits for `word`.
    #[inline(always)]
    fn complete(&mut self, word: Word, end: usize) -> Option<Word> {
        let frame = self.frames[self.depth];
        let first = self.values[frame.base as usize];
        let outer = match frame.kind {
            _ if word.is(Immediate::Placeholder) => return None,
            Kind::Prefix => {
                self.shaped(self.heap.short_list(&[first, word], 2, false).ok()?, frame.start, end, 0)?
            }
            Kind::Label if !LOCATED => {
                self.labels.define(first.as_fixnum()? as u32, word, self.heap);
                word
            }
            _ => return None,
        };
        (self.top, self.depth) = (frame.base as usize, self.depth - 1);
        self.settle();
        Some(outer)
    }

    /// The id and length of the plain name at `start`, if a delimiter ends it.
    #[inline(always)]
    fn name(&mut self, bytes: &[u8; 32], start: usize) -> Option<(u32, usize)> {
        let length = self.scanner.plain_run(bytes);
        if length.wrapping_sub(1) >= SHORT_NAME {
            cold_path();
            let scanner = self.scanner;
            let length = self.long_run(
                start,
                #[inline(always)]
                |bytes| scanner.plain_run(bytes),
            )?;
            return long_name(self.text.get(start..)?, length, self.table, self.symbols, self.keyword_suffix);
        }
        if !self.table.delimiters[usize::from(bytes[length])] | (bytes[length - 1] == self.keyword_suffix) {
            return None;
        }
        Some((self.symbols.intern_short(bytes, length).ok()?, length))
    }

    #[inline(always)]
    fn symbol(&mut self, bytes: &[u8; 32], start: usize) -> Option<(Word, usize)> {
        let (id, length) = self.name(bytes, start)?;
        Some((Word::immediate(Immediate::Symbol, id), length))
    }

    /// A token that starts like a number, and may be a symbol such as `-` or `->list`.
    #[inline(always)]
    fn number(&mut self, bytes: &[u8; 48], start: usize) -> Option<(Word, usize)> {
        let length = self.scanner.plain_run(bytes.first_chunk()?);
        if length == 32 || !self.table.delimiters[usize::from(bytes[length & 31])] {
            return None;
        } else if let Some(number) = quick::read(bytes, length) {
            return Some((number, length));
        }
        cold_path();
        let token = &bytes[..length];
        if !matches!(token, b"+" | b"-" | b"..." | [b'-', b'>', ..]) {
            return Some((unusual_number(token, self.mode, self.symbols, self.keyword_suffix)?, length));
        }
        self.symbol(bytes.first_chunk()?, start)
    }

    /// Counts bytes from `start` while `run` accepts them. `None` if they reach the end of the text.
    #[inline(always)]
    fn long_run(&self, start: usize, run: impl Fn(&[u8; 32]) -> usize) -> Option<usize> {
        let mut at = start;
        loop {
            let count = run(self.text.get(at..)?.first_chunk()?);
            at += count;
            if count < 32 {
                return Some(at - start);
            }
        }
    }

    #[inline(always)]
    fn other(&mut self, lead: Lead, bytes: &[u8; 48], start: usize) -> Option<Read> {
        let scanner = self.scanner;
        match lead {
            Lead::STRING => {
                let head = bytes[1..].first_chunk()?;
                let length = scanner.string_run(head);
                if length < 32 && head[length & 31] == b'"' {
                    return Some((Some(self.heap.short_string(head, length).ok()?), length + 2));
                }
                let length = self.long_run(
                    start + 1,
                    #[inline(always)]
                    |bytes| scanner.string_run(bytes),
                )?;
                let [body @ .., b'"'] = self.text.get(start + 1..start + length + 2)? else { return None };
                Some((Some(self.heap.bytes(Class::STRING, body).ok()?), length + 2))
            }
            Lead::COMMENT => {
                let length = 1 + self.long_run(
                    start + 1,
                    #[inline(always)]
                    |bytes| scanner.comment_run(bytes),
                )?;
                self.text.get(start + length)?.is_ascii().then_some((None, length))
            }
            Lead::SHARP => self.sharp(bytes, start),
            Lead::QUOTE => self.prefix(&const { padded("quote") }, start, 1),
            Lead::QUASIQUOTE => self.prefix(&const { padded("quasiquote") }, start, 1),
            Lead::UNQUOTE if bytes[1] == b'@' => self.prefix(&const { padded("unquote-splicing") }, start, 2),
            Lead::UNQUOTE => self.prefix(&const { padded("unquote") }, start, 1),
            _ => None,
        }
    }

    #[inline(always)]
    fn prefix(
        &mut self,
        (name, name_length): &([u8; 32], usize),
        start: usize,
        length: usize,
    ) -> Option<Read> {
        let head = Word::immediate(Immediate::Symbol, self.symbols.intern_short(name, *name_length).ok()?);
        self.open_with(Kind::Prefix, self.located(head, start, start + length)?, start)?;
        Some((None, length))
    }

    #[inline(always)]
    fn open_with(&mut self, kind: Kind, first: Word, start: usize) -> Option<()> {
        self.open(kind, State::Due, 0, start)?;
        self.values[self.top] = first;
        (self.top, self.limit) = (self.top + 1, 0);
        Some(())
    }

    #[inline(always)]
    fn sharp(&mut self, bytes: &[u8; 48], start: usize) -> Option<Read> {
        if !LOCATED && self.table.has_labels && bytes[1].is_ascii_digit() {
            return self.label(bytes, start);
        }
        match bytes[1] {
            byte if self.table.dispatched.contains(byte) => None,
            letter @ (b't' | b'f') if self.table.delimiters[usize::from(bytes[2])] => {
                Some((Some(Word::boolean(letter == b't')), 2))
            }
            b':' if self.mode.has(Feature::HashKeywords)
                && self.table.leads[usize::from(bytes[2])] == Lead::SYMBOL =>
            {
                let (id, length) = self.name(bytes[2..].first_chunk()?, start + 2)?;
                Some((Some(Word::immediate(Immediate::Keyword, id)), length + 2))
            }
            b',' if self.mode.has(Feature::SyntaxQuotes) && bytes[2] != b'@' => {
                self.prefix(&const { padded("unsyntax") }, start, 2)
            }
            b'`' if self.mode.has(Feature::SyntaxQuotes) => {
                self.prefix(&const { padded("quasisyntax") }, start, 2)
            }
            b'\\'
                if bytes[2].is_ascii_alphanumeric()
                    && !bytes[3].is_ascii_alphanumeric()
                    && self.table.delimiters[usize::from(bytes[3])] =>
            {
                Some((Some(Word::char(bytes[2].into())), 3))
            }
            b'\'' if self.mode.has(Feature::SyntaxQuotes) => {
                self.prefix(&const { padded("syntax") }, start, 2)
            }
            _ => None,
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
                let index = self.labels.declare(number, self.base + start).ok()?;
                self.open_with(Kind::Label, Word::fixnum(index.into()), start)?;
                Some((None, length))
            }
            _ => None,
        }
    }
}

const fn padded(name: &str) -> ([u8; 32], usize) {
    let mut bytes = [0; 32];
    bytes.split_at_mut(name.len()).0.copy_from_slice(name.as_bytes());
    (bytes, name.len())
}

#[inline(never)]
fn long_name(
    text: &[u8],
    length: usize,
    table: &ScanTable,
    symbols: &mut Symbols,
    keyword_suffix: u8,
) -> Option<(u32, usize)> {
    let is_symbol =
        table.delimiters[usize::from(*text.get(length)?)] && *text[..length].last()? != keyword_suffix;
    is_symbol.then(|| Some((symbols.intern(&text[..length]).ok()?, length)))?
}

/// A decimal with an exponent, or a symbol such as `1+`.
#[inline(never)]
fn unusual_number(token: &[u8], mode: &Mode, symbols: &mut Symbols, keyword_suffix: u8) -> Option<Word> {
    let rules = &mode.grammar.numbers;
    if token.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-'))
        && token.iter().any(|byte| matches!(byte, b'.' | b'e' | b'E'))
        && let Ok(value) = str::from_utf8(token).ok()?.parse::<f64>()
    {
        // A zero may hide an exponent that the dialect refuses.
        return Word::flonum(value).filter(|_| value != 0.0);
    }
    let is_symbol =
        mode.grammar.symbols != SymbolStyle::R6rs && token != b"." && !looks_numeric(token, rules);
    let id = (is_symbol && *token.last()? != keyword_suffix).then(|| symbols.intern(token).ok())??;
    Some(Word::immediate(Immediate::Symbol, id))
}
