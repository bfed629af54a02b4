//! The fast loop: ordinary tokens, read straight onto the machine's own stacks.
//!
//! `skim`, `quote` and `labelled` read the commonest tokens, and `token` and `atom` the other ordinary ones.
//! None reports an error: at anything unusual they stop before the token, having changed nothing, and the
//! general dispatch reads it.

mod atom;
mod labelled;
mod quote;
mod skim;
mod token;

use crate::datum::{Builder, Heap, Stamp, Symbols, Word};
use crate::number::quick::NumberCache;
use crate::read::constructs::label::Labels;
use crate::read::machine::Parser;
use crate::read::machine::frame::{Frame, Kind, State};
use crate::scan::{Portable, ScanTable, Scanner, TokenKind, Vector};
use crate::span::{Shape, Span};
use crate::syntax::{Feature, Limit, Mode};

/// A block of 64 bytes, and room after it for the loads of a token that starts in it.
const WINDOW: usize = 128;
/// It ends every run and no token, so whatever reaches it is left to the general dispatch.
const PADDING: u8 = 0x80;
/// Lists up to this long are copied without a loop.
const SHORT_LIST: usize = 8;
/// Free values that a token may need, with the slack of a short list's copy.
const HEADROOM: usize = 2 + SHORT_LIST;

struct Fast<'a, S> {
    scanner: S,
    mode: &'a Mode,
    is_located: bool,
    table: &'a ScanTable,
    text: &'a [u8],
    /// The offset of `text` in the input. Other offsets here count from `text`.
    base: usize,
    build: Builder<'a>,
    heap: &'a Heap,
    stamp: Stamp,
    symbols: &'a mut Symbols,
    labels: &'a mut Labels,
    numbers: &'a mut NumberCache,
    values: &'a mut [Word],
    frames: &'a mut [Frame],
    top: usize,
    /// The index of the top frame.
    depth: usize,
}

impl Parser<'_> {
    /// Reads ordinary tokens, and returns a datum that the general machine must deliver, if any.
    #[inline]
    pub fn run_fast(&mut self) -> Option<Word> {
        self.machine.values.reserve(8 * HEADROOM).ok()?;
        self.machine.frames.reserve(SHORT_LIST).ok()?;
        let mode = self.machine.mode.clone();
        let rest = self.input.from(self.machine.position);
        if rest.len() >= WINDOW {
            let datum = self.run_on(rest, &mode);
            if datum.is_some() || self.input.from(self.machine.position).len() >= WINDOW {
                return datum;
            }
        }
        // The last bytes are read from a padded copy, since no load may pass the end of the caller's text.
        let rest = Some(self.input.from(self.machine.position)).filter(|rest| !rest.is_empty())?;
        let mut padded = [PADDING; 2 * WINDOW];
        padded[..rest.len()].copy_from_slice(rest);
        if self.input.is_complete && mode.scan.token_kinds[usize::from(b' ')] == TokenKind::SPACE {
            padded[rest.len()] = b' ';
        }
        let datum = self.run_on(&padded, &mode);
        self.machine.position = self.machine.position.min(self.input.end());
        datum
    }

    /// `text` starts at the position.
    #[inline]
    fn run_on(&mut self, text: &[u8], mode: &Mode) -> Option<Word> {
        match Vector::detect(&mode.scan).filter(|_| !mode.has(Feature::PortableScan)) {
            Some(scanner) => self.run_with(scanner, text, mode),
            None => self.run_with(Portable::new(&mode.scan), text, mode),
        }
    }

    #[inline]
    fn run_with<S: Scanner>(&mut self, scanner: S, text: &[u8], mode: &Mode) -> Option<Word> {
        scanner.with_cpu_features(
            #[inline(always)]
            || self.run_inlined(scanner, text, mode),
        )
    }

    #[inline(always)]
    fn run_inlined<S: Scanner>(&mut self, scanner: S, text: &[u8], mode: &Mode) -> Option<Word> {
        let machine = &mut *self.machine;
        let most_frames = machine.frames.room.len().min(
            self.env
                .options
                .limits
                .get(Limit::Nesting)
                .saturating_add(1),
        );
        let mut fast = Fast {
            scanner,
            mode,
            is_located: mode.has(Feature::Locations),
            table: &mode.scan,
            text,
            base: machine.position,
            build: self.build,
            heap: &self.store.heap,
            stamp: self.store.names.stamp(),
            symbols: &mut self.store.symbols.borrow_mut(),
            labels: &mut machine.labels,
            numbers: &mut machine.numbers,
            top: machine.values.len,
            values: &mut machine.values.room,
            depth: machine.frames.len - 1,
            frames: &mut machine.frames.room[..most_frames],
        };
        let (stop, pending) = fast.run();
        (machine.values.len, machine.frames.len) = (fast.top, fast.depth + 1);
        machine.position += stop;
        let (word, start) = pending?;
        machine.last_start = start;
        Some(word)
    }
}

impl<S: Scanner> Fast<'_, S> {
    /// Returns where it stopped, and a finished datum that it could not place, with its offset in the input.
    #[inline(always)]
    fn run(&mut self) -> (usize, Option<(Word, usize)>) {
        let mut at = 0;
        loop {
            if self.frames[self.depth].collects() {
                at = match (
                    self.is_located,
                    self.table.has_labels && !self.labels.is_empty(),
                ) {
                    (true, _) if cfg!(feature = "speed") => self.skim::<{ skim::LOCATED }>(at),
                    (true, _) => at,
                    (_, true) if cfg!(feature = "speed") => self.skim::<{ skim::LABELLED }>(at),
                    _ => self.skim::<{ skim::PLAIN }>(at),
                };
            }
            while self
                .text
                .get(at)
                .is_some_and(|&byte| self.table.token_kinds[usize::from(byte)] == TokenKind::SPACE)
            {
                at += 1;
            }
            let (start, depth) = (self.base + at, self.depth);
            let Some((datum, length)) = self.token(at) else {
                return (at, None);
            };
            at += length;
            let Some(mut word) = datum else { continue };
            while !self.frames[self.depth].collects() {
                let Some(outer) = self.complete(word, &mut at) else {
                    let start = if self.depth < depth {
                        self.frames[self.depth + 1].start
                    } else {
                        start
                    };
                    return (at, Some((word, start)));
                };
                word = outer;
            }
            self.values[self.top] = word;
            self.top += 1;
        }
    }

    /// The frame of a list that opens at `start`.
    #[inline(always)]
    fn list_frame(&self, shape: u8, top: usize, start: usize) -> Frame {
        Frame::new(Kind::List, State::Items, shape, top, self.base + start)
    }

    #[inline(always)]
    fn located(&self, word: Word, start: usize, end: usize) -> Option<Word> {
        self.shaped(word, self.base + start, end, 0)
    }

    /// `word` with a place that starts at `offset` in the input, if locations are on.
    #[inline(always)]
    fn shaped(&self, word: Word, offset: usize, end: usize, shape: u8) -> Option<Word> {
        if !self.is_located {
            return Some(word);
        }
        self.heap.short_located(
            word,
            Span {
                start: offset,
                end: self.base + end,
            },
            Shape::from_bits(shape.into()),
        )
    }
}
