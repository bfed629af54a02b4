//! The fast loop: it reads well-formed tokens that are wholly in view, straight onto the machine's stacks.
//!
//! Inside a list, `skim` classifies 64 bytes at a time and reads the commonest tokens from those masks, with no call.
//! For any other token the loop calls a handler, which `handlers` picks by the mode's tables. The masks outlast that
//! call, so the skim goes on right after it.
//!
//! Nothing here reports an error or waits for input. A token that needs either is declined with nothing of it changed,
//! and the machine's dispatch reads it. That dispatch defines what is correct, and the tests compare this with it.

mod block;
mod frames;
mod handlers;
mod names;
mod prefix;
mod skim;
pub(super) mod start;
mod texts;

use core::cell::Cell;

use super::constructs::label::Labels;
use super::machine::frame::{Frame, Kind, State};
use super::machine::{Machine, Parser, Step};
use crate::allocation::Buffer;
use crate::datum::{Builder, Heap, Stamp, Symbols, Word};
use crate::extension::Environment;
use crate::number::quick::NumberCache;
use crate::scan::{Portable, Scanner, TokenKind, Vector};
use crate::source::Input;
use crate::syntax::{Feature, Limit, Mode};
use block::Block;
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

/// The parts of the machine that the fast loop works on, borrowed until it next stops.
struct Fast<'a> {
    mode: &'a Mode,
    env: &'a Environment,
    build: Builder<'a>,
    heap: &'a Heap,
    symbols: &'a mut Symbols,
    /// What marks a name's word as one of those symbols.
    stamp: Stamp,
    labels: &'a mut Labels,
    numbers: &'a mut NumberCache,
    scratch: &'a mut Buffer<u8>,
    fill_used: &'a Cell<usize>,
    /// The value stack with its spare room, and how many values are on it.
    values: &'a mut [Word],
    value_count: usize,
    /// The frame stack with its spare room, and the index of the top frame.
    frames: &'a mut [Frame],
    depth: usize,
    /// The offset of the next byte to read.
    position: usize,
    /// Where the datum starts that was last finished by a handler.
    last_start: usize,
}

/// Why the fast loop has stopped.
#[derive(Clone, Copy)]
enum Exit {
    /// The token at the position is for the machine's dispatch, or the text ends there.
    Declined,
    /// This datum is finished, and the machine must deliver it.
    Finished(Word),
    /// Too little text is left for a block, so the loop must start again on a padded copy.
    Restart,
}

/// Marks a path that should give up its registers to the others.
#[cold]
#[inline(always)]
pub(super) fn rarely() {}

/// Whether the fast loop may read the tokens that are directly inside this frame.
#[inline(always)]
fn allows_fast_loop(frame: Frame) -> bool {
    match frame.state {
        State::ChecksEachToken => matches!(frame.kind, Kind::Table | Kind::Entry),
        state => state != State::Runnable,
    }
}

impl Fast<'_> {
    /// The skim reads `padded`. The handlers read `text`, which is the same but for any padding.
    #[inline(always)]
    fn run<'t, S: Scanner, const VARIANT: u8>(
        &mut self,
        scanner: S,
        text: &Input<'_>,
        padded: &Input<'t>,
        block: &mut Block<'t>,
    ) -> Exit {
        loop {
            if self.top().collects() {
                let mut skim = Skim::<S, VARIANT> {
                    scanner,
                    fast: self,
                };
                if !skim.run(padded, block) {
                    return Exit::Restart;
                }
            } else {
                while let [byte, ..] = *text.from(self.position)
                    && self.mode.scan.kind_of(byte) == TokenKind::SPACE
                {
                    self.position += 1;
                }
            }
            if let Some(exit) = self.handle_token(text.from(self.position)) {
                return exit;
            }
        }
    }
}

impl Parser<'_> {
    /// Whether [`Parser::run_fast_loop`] may be called with `frame` on top of the stack.
    #[inline(always)]
    pub(super) fn has_fast_loop(&self, frame: Frame) -> bool {
        let mode = self.mode();
        let has_variant = cfg!(feature = "speed") || !mode.has(Feature::Locations);
        // A token that has run out of input before goes on with its own search, so that feeding stays linear.
        let is_resuming = !self.machine.token.searches.is_empty();
        has_variant
            && allows_fast_loop(frame)
            && !is_resuming
            && !mode.has_postfix_forms
            && !self.machine.fast_loop_disabled
    }

    /// Reads tokens until the main loop is needed: for a top-level datum, an error, a macro or another mode.
    #[inline(always)]
    pub(super) fn run_fast_loop(&mut self) -> Step {
        // Closing a list copies a fixed number of values from its base on. Without that room, a handler closes it.
        let _ = self.machine.datum.values.reserve(8 * SHORT_LIST);
        if self.text.from(self.position).len() >= WINDOW {
            self.run_on(None)
        } else {
            self.run_on_last_bytes()
        }
    }

    /// Skims the last bytes from a padded copy, since no load may pass the end of the caller's text.
    #[inline(never)]
    fn run_on_last_bytes(&mut self) -> Step {
        let rest = self.text.from(self.position);
        let mut bytes = [PADDING; 2 * WINDOW];
        bytes[..rest.len()].copy_from_slice(rest);
        self.run_on(Some(&Input {
            bytes: &bytes,
            base: self.position,
            is_complete: false,
        }))
    }

    #[inline(always)]
    fn run_on(&mut self, padded: Option<&Input<'_>>) -> Step {
        let mode = self.mode().clone();
        match Vector::detect(&mode.scan) {
            Some(scanner) if !mode.has(Feature::PortableScan) => {
                self.run_with(scanner, padded, &mode)
            }
            _ => self.run_with(Portable::new(&mode.scan), padded, &mode),
        }
    }

    #[inline(always)]
    fn run_with<S: Scanner>(
        &mut self,
        scanner: S,
        padded: Option<&Input<'_>>,
        mode: &Mode,
    ) -> Step {
        let has_variants = cfg!(feature = "speed");
        if has_variants && mode.has(Feature::Locations) {
            self.run_variant::<S, LOCATED>(scanner, padded, mode)
        } else if has_variants && !self.machine.datum.labels.is_empty() {
            self.run_variant::<S, LABELLED>(scanner, padded, mode)
        } else {
            self.run_variant::<S, PLAIN>(scanner, padded, mode)
        }
    }

    #[inline(always)]
    fn run_variant<S: Scanner, const VARIANT: u8>(
        &mut self,
        scanner: S,
        padded: Option<&Input<'_>>,
        mode: &Mode,
    ) -> Step {
        scanner.with_cpu_features(
            #[inline(always)]
            move || {
                let text = self.text;
                let padded = padded.unwrap_or(&text);
                let mut block = Block::NONE;
                loop {
                    let exit = self.lend_stacks(
                        mode,
                        #[inline(always)]
                        |fast| fast.run::<S, VARIANT>(scanner, &text, padded, &mut block),
                    );
                    let step = match exit {
                        Exit::Declined => self.read_token_in(mode),
                        Exit::Finished(word) => return Ok(Some(word)),
                        Exit::Restart => return Ok(None),
                    };
                    if let Some(step) = self.follow_up(step, mode, VARIANT == PLAIN) {
                        return step;
                    }
                }
            },
        )
    }

    /// Lends the machine's stacks to `work`, and takes back where it has left them.
    #[inline(always)]
    fn lend_stacks(&mut self, mode: &Mode, work: impl FnOnce(&mut Fast<'_>) -> Exit) -> Exit {
        let Machine {
            input,
            datum,
            numbers,
            scratch,
            ..
        } = &mut *self.machine;
        // The loop sees no room for a frame beyond the limit, and so leaves that error to the machine.
        let most_frames = self
            .env
            .options
            .limits
            .get(Limit::Nesting)
            .saturating_add(1);
        let frame_room = datum.frames.room.len().min(most_frames);
        let store = self.build.store;
        let mut fast = Fast {
            mode,
            env: self.env,
            build: self.build,
            heap: &store.heap,
            symbols: &mut store.symbols.borrow_mut(),
            stamp: store.names.stamp(),
            labels: &mut datum.labels,
            numbers,
            scratch,
            fill_used: &input.fill_used,
            value_count: datum.values.len,
            values: &mut datum.values.room,
            depth: datum.frames.len - 1,
            frames: &mut datum.frames.room[..frame_room],
            position: self.position,
            last_start: self.position,
        };
        let exit = work(&mut fast);
        self.position = fast.position;
        datum.last_start = fast.last_start;
        datum.values.len = fast.value_count;
        datum.frames.len = fast.depth + 1;
        exit
    }

    /// Delivers the datum of a `step` of the dispatch, if any. If the fast loop cannot go on after that, it gives the
    /// step for the main loop.
    #[inline(never)]
    fn follow_up(&mut self, mut step: Step, mode: &Mode, skims_no_labels: bool) -> Option<Step> {
        while let Ok(Some(word)) = step
            && self.top().kind != Kind::Root
        {
            step = self.deliver(word);
        }
        let wants_other_variant =
            cfg!(feature = "speed") && skims_no_labels && !self.machine.datum.labels.is_empty();
        let can_go_on = matches!(step, Ok(None))
            && !wants_other_variant
            && allows_fast_loop(self.top())
            && core::ptr::eq(mode, &**self.mode())
            && !self.machine.input.recovery.is_repairing();
        if can_go_on { None } else { Some(step) }
    }
}
