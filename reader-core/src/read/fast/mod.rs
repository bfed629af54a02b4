//! The fast loop, or skim: it reads the commonest tokens, 64 bytes at a time, straight onto the machine's stacks.
//!
//! It reads known names, brackets, quotes, short numbers and short strings inside a list or a vector. It reports no
//! error and allocates no block. At any other token it stops, having changed nothing of that token, and the machine
//! reads it. The skim keeps no state of its own, so starting it again after that token is cheap.

mod atom;
mod label;
mod quote;
mod skim;

use super::machine::{Machine, Parser};
use crate::scan::{Portable, Scanner, TokenKind, Vector};
use crate::syntax::{Feature, Limit, Mode};
use skim::Skim;

/// The bytes that are classified at once.
const BLOCK: usize = 64;
/// A block, and room after it for the loads of a token that starts in it.
const WINDOW: usize = 2 * BLOCK;
/// A byte that is neither part of a name nor a delimiter. A token that runs into the padding therefore looks
/// unfinished, and the machine reads it.
const PADDING: u8 = 0x80;
/// Lists up to this long are copied without a loop.
const SHORT_LIST: usize = 8;

/// The skim is compiled once for each of these variants, so that none pays for another.
const PLAIN: u8 = 0;
/// It gives each datum its place.
const LOCATED: u8 = 1;
/// It reads labels and references, for a datum that has had one.
const LABELLED: u8 = 2;

impl Parser<'_> {
    /// Whether the next token is of a kind that the skim may read. The top frame must collect.
    #[inline(always)]
    pub(super) fn is_worth_skimming(&self) -> bool {
        let table = &self.mode().scan;
        let (first, second) = match *self.text.from(self.position) {
            [b' ', first, second, ..] | [first, second, ..] => (first, second),
            _ => return false,
        };
        let is_ordinary = match table.kind_of(first) {
            TokenKind::OTHER => false,
            TokenKind::SHARP => table.skimmed_after_sharp.contains(second),
            _ => true,
        };
        is_ordinary && !self.machine.shortcuts_disabled
    }

    /// Moves the position over all the tokens that the skim can read. The top frame must collect, and still will.
    #[inline(always)]
    pub(super) fn skim(&mut self) {
        // Closing a list copies a fixed number of values from its base on.
        if self.machine.datum.values.reserve(2 * SHORT_LIST).is_err() {
            return;
        }
        let rest = self.text.from(self.position);
        if rest.len() >= WINDOW {
            self.skim_text(rest);
        }
        if self.text.end() - self.position < WINDOW {
            self.skim_last_bytes();
        }
    }

    /// Skims the last bytes from a padded copy, since no load may pass the end of the caller's text.
    #[inline(never)]
    fn skim_last_bytes(&mut self) {
        let rest = self.text.from(self.position);
        let mut padded = [PADDING; 2 * WINDOW];
        padded[..rest.len()].copy_from_slice(rest);
        if self.text.is_complete && self.mode().scan.kind_of(b' ') == TokenKind::SPACE {
            // The end of the input ends a token, as a space does.
            padded[rest.len()] = b' ';
        }
        self.skim_text(&padded);
        self.position = self.position.min(self.text.end());
    }

    /// `text` starts at the position.
    #[inline(always)]
    fn skim_text(&mut self, text: &[u8]) {
        let mode = self.mode().clone();
        match Vector::detect(&mode.scan) {
            Some(scanner) if !mode.has(Feature::PortableScan) => {
                self.skim_with(scanner, text, &mode)
            }
            _ => self.skim_with(Portable::new(&mode.scan), text, &mode),
        }
    }

    #[inline(always)]
    fn skim_with<S: Scanner>(&mut self, scanner: S, text: &[u8], mode: &Mode) {
        let has_variants = cfg!(feature = "speed");
        if mode.has(Feature::Locations) {
            if has_variants {
                self.skim_variant::<S, LOCATED>(scanner, text, mode);
            }
        } else if has_variants && !self.machine.datum.labels.is_empty() {
            self.skim_variant::<S, LABELLED>(scanner, text, mode);
        } else {
            self.skim_variant::<S, PLAIN>(scanner, text, mode);
        }
    }

    /// Lends the machine's stacks to a [`Skim`], and takes back where it has left them.
    #[inline(always)]
    fn skim_variant<S: Scanner, const VARIANT: u8>(
        &mut self,
        scanner: S,
        text: &[u8],
        mode: &Mode,
    ) {
        scanner.with_cpu_features(
            #[inline(always)]
            move || {
                let Machine { datum, numbers, .. } = &mut *self.machine;
                // The skim sees no room for a frame beyond the limit, and so leaves that error to the machine.
                let most_frames = self
                    .env
                    .options
                    .limits
                    .get(Limit::Nesting)
                    .saturating_add(1);
                let frame_room = datum.frames.room.len().min(most_frames);
                let mut symbols = self.store.symbols.borrow_mut();
                let mut skim = Skim::<S, VARIANT> {
                    scanner,
                    table: &mode.scan,
                    symbols: symbols.lookup(),
                    stamp: self.store.names.stamp(),
                    heap: &self.store.heap,
                    graph: self.build.graph,
                    labels: &mut datum.labels,
                    numbers,
                    value_count: datum.values.len,
                    values: &mut datum.values.room,
                    depth: datum.frames.len - 1,
                    frames: &mut datum.frames.room[..frame_room],
                    offset: self.position,
                };
                skim.run(text);
                self.position = skim.offset;
                datum.values.len = skim.value_count;
                datum.frames.len = skim.depth + 1;
            },
        );
    }
}
