//! The innermost loop: known symbols, brackets, short numbers and short strings, 64 bytes at a time.
//!
//! It calls out only for labels, so its state stays in registers. Whatever else would need a call ends it.

use super::super::frame::Frame;
use super::{Fast, HEADROOM, SHORT_LIST, WINDOW};
use crate::datum::{Immediate, SHORT_NAME, Word};
use crate::scan::{Lead, Scanner};

/// `N` bytes of the window from `at`, which is inside the block or just past it.
#[inline(always)]
fn bytes_at<const N: usize>(window: &[u8; WINDOW], at: usize) -> &[u8; N] {
    window[at..].first_chunk().unwrap_or(&[0; N])
}

impl<S: Scanner, const LOCATED: bool> Fast<'_, S, LOCATED> {
    /// Reads on from `block` inside a frame that collects, and stays inside such frames.
    /// Returns where it stopped.
    #[inline(always)]
    pub(super) fn skim(&mut self, mut block: usize) -> usize {
        let (mut top, mut depth) = (self.top, self.depth);
        'blocks: while let Some(window) = self.text.get(block..).and_then(<[u8]>::first_chunk::<WINDOW>)
            && top + HEADROOM <= self.values.len()
        {
            let masks = self.scanner.classify(bytes_at(window, 0));
            // A block never starts inside a token, so nothing carries over from the last one.
            let mut starts = !masks.spaces & !(masks.plain & masks.plain << 1);
            let mut end = 0;
            while starts != 0 {
                let at = starts.trailing_zeros() as usize & 63;
                starts &= starts - 1;
                let lead = self.table.leads[usize::from(window[at])];
                let mut atom = |fast: &Self, read: Option<(Word, usize)>| {
                    let (word, length) = read?;
                    end = at + length;
                    fast.located(word, block + at, block + end)
                };
                let datum = if lead.is_symbol() {
                    let symbol = self.known_symbol(bytes_at(window, at));
                    atom(self, symbol)
                } else if lead.is_close() {
                    self.short_list(lead.shape_bits(), top, depth, block + at + 1).map(|(list, base)| {
                        (top, depth) = (base, depth - 1);
                        list
                    })
                } else if lead.is_open() && depth + 1 < self.frames.len() {
                    depth += 1;
                    self.frames[depth] = self.list_frame(lead.shape_bits(), top, block + at);
                    continue;
                } else if lead.is_number() {
                    let number = self.short_number(bytes_at(window, at));
                    atom(self, number)
                } else if lead == Lead::STRING {
                    atom(self, self.short_string(bytes_at(window, at + 1))).inspect(|_| starts &= after(end))
                } else if lead == Lead::SHARP && !LOCATED && window[at + 1].is_ascii_digit() {
                    let bytes: &[u8; 48] = bytes_at(window, at);
                    if let Some((number, length)) = self.label_token(bytes)
                        && bytes[length - 1] == b'#'
                        && !self.table.plain.contains(bytes[length])
                        && let Some(word) = self.labels.settled(number)
                    {
                        if word.is(Immediate::Placeholder) {
                            self.notes.has_placeholders.set(true);
                            self.frames[depth].flags |= Frame::HOLED;
                        }
                        self.values[top] = word;
                        (top, end) = (top + 1, at + length);
                        starts &= after(end);
                        continue;
                    }
                    seldom();
                    (self.top, self.depth) = (top, depth);
                    let length = self.scanner.apart(
                        #[inline(always)]
                        || self.skim_label(bytes, block + at),
                    );
                    if length == 0 {
                        block += at;
                        break 'blocks;
                    }
                    (top, depth, end) = (self.top, self.depth, at + length);
                    starts &= after(end);
                    continue;
                } else if lead == Lead::SHARP {
                    atom(self, self.boolean(bytes_at(window, at))).inspect(|_| starts &= !(2 << at))
                } else if lead == Lead::COMMENT
                    && let Some(length) = self.comment_length(block + at)
                {
                    block += at + length;
                    continue 'blocks;
                } else {
                    None
                };
                let Some(datum) = datum else {
                    block += at;
                    break 'blocks;
                };
                self.values[top] = datum;
                top += 1;
            }
            block += end.max(64);
        }
        (self.top, self.depth) = (top, depth);
        block
    }

    /// Reads a reference that no plain byte follows, or a label and the opener after it. Gives their length, or zero.
    #[inline(always)]
    fn skim_label(&mut self, bytes: &[u8; 48], start: usize) -> usize {
        let Some((number, length)) = self.label_token(bytes) else { return 0 };
        let (mark, next) = (bytes[length - 1], bytes[length]);
        let opener = self.table.leads[usize::from(next)];
        if mark == b'#' && !self.table.plain.contains(next) {
            let Some(word) = self.reference(number) else { return 0 };
            self.values[self.top] = word;
            self.top += 1;
            return length;
        }
        if mark == b'='
            && opener.is_open()
            && self.depth + 2 < self.frames.len()
            && self.label(number, start).is_some()
        {
            self.depth += 1;
            self.frames[self.depth] = self.list_frame(opener.shape_bits(), self.top, start + length);
            return length + 1;
        }
        0
    }

    /// The list that a closer ends, if its parent collects, and where its values began.
    #[inline(always)]
    fn short_list(&self, shape: u8, top: usize, depth: usize, end: usize) -> Option<(Word, usize)> {
        let (parent, frame) = (self.frames.get(depth.wrapping_sub(1))?, self.frames.get(depth)?);
        let (base, length) = (frame.base as usize, top - frame.base as usize);
        if !(frame.is_bare_list(shape) && parent.is_collecting_list() && length.wrapping_sub(1) < SHORT_LIST)
        {
            return None;
        }
        let list = self.heap.short_list::<SHORT_LIST>(
            self.values.get(base..base + SHORT_LIST)?.first_chunk()?,
            length,
            true,
        )?;
        Some((self.shaped(list, frame.start, end, shape)?, base))
    }

    #[inline(always)]
    fn known_symbol(&mut self, bytes: &[u8; 32]) -> Option<(Word, usize)> {
        let length = self.scanner.plain_run(bytes);
        if length.wrapping_sub(1) >= SHORT_NAME || !self.ends_symbol(bytes, length) {
            return None;
        }
        Some((
            Word::named(Immediate::Symbol, self.symbols.find_short(self.scanner, bytes, length)?, self.stamp),
            length,
        ))
    }

    #[inline(always)]
    pub(super) fn short_number(&mut self, bytes: &[u8; 48]) -> Option<(Word, usize)> {
        let length = self.scanner.plain_run(bytes.first_chunk()?);
        if length == 32 || !self.table.delimiters[usize::from(bytes[length & 31])] {
            return None;
        }
        Some((self.numbers.read(bytes, length)?, length))
    }

    /// `body` starts after the opening quote.
    #[inline(always)]
    pub(super) fn short_string(&self, body: &[u8; 32]) -> Option<(Word, usize)> {
        let length = self.scanner.string_run(body);
        (*body.get(length)? == b'"').then(|| Some((self.heap.short_string(body, length)?, length + 2)))?
    }

    #[inline(always)]
    pub(super) fn boolean(&self, &[_, letter, after]: &[u8; 3]) -> Option<(Word, usize)> {
        let is_boolean = matches!(letter, b't' | b'f')
            && !self.table.dispatched.contains(letter)
            && self.table.delimiters[usize::from(after)];
        is_boolean.then_some((Word::boolean(letter == b't'), 2))
    }
}

/// The bits of a block from `end` on.
#[inline(always)]
fn after(end: usize) -> u64 {
    if end < 64 { !0 << end } else { 0 }
}

/// Tells the compiler which branch to spill registers in.
#[cold]
#[inline]
fn seldom() {}
