//! A quick start on a top-level datum.
//!
//! Setting up a run of the machine costs more than reading a tiny datum. So the skim gets the datum's first block
//! before that. It allocates nothing and cannot fail, and a run goes on from wherever it stops.

use super::skim::Skim;
use super::{Exit, PADDING, PLAIN, WINDOW};
use crate::allocation::Local;
use crate::datum::{Builder, Word, Workspace};
use crate::read::machine::Parser;
use crate::read::state::{State, Wait};
use crate::scan::{Scanner, Vector};
use crate::source::Input;
use crate::syntax::{Feature, Features};

/// The text that a quick start looks at: one block, and room after it.
pub(crate) type FirstBytes = [u8; WINDOW];

/// What to fill [`FirstBytes`] with where there is no text, or where it is not ASCII.
pub(crate) const NO_BYTES: FirstBytes = [PADDING; WINDOW];

/// The first bytes of `text`, which are copied to `room` if they need padding.
#[inline(always)]
pub(crate) fn first_bytes<'t>(text: &'t [u8], room: &'t mut Option<FirstBytes>) -> &'t FirstBytes {
    match text.first_chunk() {
        Some(bytes) => bytes,
        None => copy_first_bytes(text, room),
    }
}

/// Copies the first bytes of `text` to `room`, with any padding that they need.
#[inline(always)]
pub(crate) fn copy_first_bytes<'r>(
    text: &[u8],
    room: &'r mut Option<FirstBytes>,
) -> &'r FirstBytes {
    if let Some(bytes) = text.first_chunk() {
        return room.insert(*bytes);
    }
    let padded = room.insert(NO_BYTES);
    padded[..text.len()].copy_from_slice(text);
    padded
}

impl State {
    /// Whether the reader is between datums, with nothing for a run to do before it reads the next one.
    #[inline(always)]
    pub fn may_start_quickly(&self) -> bool {
        const NEED_A_RUN: Features = Features::of(&[Feature::Locations, Feature::PortableScan]);
        let machine = &self.machine;
        cfg!(feature = "speed")
            && self.input.pinned_arena.is_none()
            && self.input.wait == Wait::No
            && self.options_error.is_none()
            && self.window.decoder.refusal.is_none()
            && !self.env.input.has_ended.get()
            && !machine.input.mode.syntax.features.overlaps(NEED_A_RUN)
            && !machine.input.recovery.is_repairing()
            && !machine.fast_loop_disabled
    }

    /// Reads from `bytes`, which start at the position, and moves that. It gives the datum if they hold all of it.
    ///
    /// [`State::may_start_quickly`] must be true. If it opens a list and cannot close it, a run must go on with that.
    #[inline(always)]
    pub fn start_quickly(&mut self, store: &Local<Workspace>, bytes: &FirstBytes) -> Option<Word> {
        let mode = self.machine.input.mode.clone();
        let scanner = Vector::detect(&mode.scan)?;
        let mode = &*mode;
        scanner.with_cpu_features(
            #[inline(always)]
            move || {
                let graph = &self.env.datum.graph;
                let first_address = store.heap.next_address();
                graph.begin(first_address);
                self.machine.datum.labels.clear();
                let mut parser = Parser {
                    position: self.machine.input.position,
                    machine: &mut self.machine,
                    env: &self.env,
                    store,
                    build: Builder { store, graph },
                    text: Input::default(),
                };
                let exit = parser.lend_stacks(
                    mode,
                    #[inline(always)]
                    |fast| Skim::<_, PLAIN> { scanner, fast }.start_top_level(bytes),
                );
                let position = parser.position;
                let input = &mut self.machine.input;
                input.position = position;
                // No byte-order mark starts with a token that the skim reads.
                if input.origin.is_none() && position > 0 {
                    input.origin = Some(0);
                }
                let Exit::Finished(word) = exit else {
                    if self.machine.datum.frames.len > 1 {
                        self.input.pinned_arena = Some(store.clone());
                    }
                    return None;
                };
                store.graph.begin(first_address);
                Some(word)
            },
        )
    }
}
