//! The main loop, and the beginning and end of a top-level datum.

use super::frame::{Frame, Kind, State};
use super::{Parser, Step, Stop};
use crate::datum::{Word, splice_chains};
use crate::error::Error;
use crate::read::HAS_TOKENS;

impl Parser<'_> {
    /// Runs until a top-level datum is complete.
    #[inline(always)]
    pub fn run(&mut self) -> Result<Word, Stop> {
        if HAS_TOKENS && self.env.records_tokens.get() {
            return self.run_recording();
        }
        if !self.machine.is_mid_datum() {
            self.begin_datum()?;
        }
        loop {
            let finished = match self.step() {
                Ok(None) => continue,
                Ok(Some(word)) if self.is_top_level_datum(word) => match self.end_datum(word) {
                    Ok(word) => return Ok(word),
                    Err(stop) => self.follow_through(Err(stop))?,
                },
                step => self.follow_through(step)?,
            };
            if let Some(word) = finished {
                return Ok(word);
            }
        }
    }

    /// Delivers the datum of a step, and each datum that this completes, and handles any error on the way. It gives the
    /// top-level datum if that is among them.
    #[inline(never)]
    pub fn follow_through(&mut self, mut step: Step) -> Step {
        loop {
            step = match step {
                Ok(Some(word)) if self.is_top_level_datum(word) => match self.end_datum(word) {
                    Ok(word) => return Ok(Some(word)),
                    Err(stop) => Err(stop),
                },
                Ok(Some(word)) => self.deliver(word),
                Err(Stop::Error(error)) => Ok(self.handle_error(error)?),
                Ok(None) | Err(_) => return step,
            };
        }
    }

    /// Reads as many tokens as the fast loop can, or else one.
    #[inline(always)]
    pub fn step(&mut self) -> Step {
        let frame = self.top();
        if self.is_special_step(frame) {
            return self.special_step();
        }
        if self.has_fast_loop(frame) {
            return self.run_fast_loop();
        }
        let mode = self.mode().clone();
        self.read_token_in(&mode)
    }

    /// Whether the next step is anything but reading a token from the input in the mode in force.
    #[inline(always)]
    fn is_special_step(&self, frame: Frame) -> bool {
        let machine = &*self.machine;
        let is_special_frame =
            matches!(frame.kind, Kind::Macro | Kind::Postfix) && frame.state != State::AwaitsDatum;
        is_special_frame
            || !machine.datum.spliced.is_empty()
            || machine.token.start_char.is_some()
            || machine.input.origin.is_none()
            || machine.input.recovery.is_repairing()
    }

    #[inline(never)]
    fn special_step(&mut self) -> Step {
        let frame = self.top();
        if frame.state == State::Runnable {
            return self.resume_macro();
        }
        if let Some(word) = self.machine.datum.spliced.pop() {
            return Ok(Some(word));
        }
        let step = self.read_special_token(frame);
        self.end_token(step)
    }

    #[inline(always)]
    fn is_top_level_datum(&self, word: Word) -> bool {
        self.machine.datum.frames.len == 1 && word != Word::MISSING && !self.awaits_postfix()
    }

    #[inline(always)]
    pub fn begin_datum(&mut self) -> Result<(), Stop> {
        if self.env.input.has_ended.get() {
            return Err(Stop::End);
        }
        self.env.datum.graph.begin(self.store.heap.next_address());
        self.machine.datum.labels.clear();
        // No byte-order mark starts with ASCII, so such an input needs no special first step.
        let input = &mut self.machine.input;
        if input.origin.is_none() && self.text.from(0).first().is_some_and(u8::is_ascii) {
            input.origin = Some(0);
        }
        Ok(())
    }

    #[inline(always)]
    fn end_datum(&mut self, mut word: Word) -> Result<Word, Stop> {
        self.machine.input.recovery.end_form();
        self.machine.datum.is_postfix_done = false;
        if self.env.datum.graph.is_used() {
            word = self.complete_graph(word)?;
        }
        self.store.graph.copy_sharing(&self.env.datum.graph)?;
        if self.mode().grammar.bang.eof_ends_input && self.store.heap.bare(word) == Word::EOF {
            self.env.input.has_ended.set(true);
            return Err(Stop::End);
        }
        Ok(word)
    }

    /// Does what had to wait for the end of a datum with labels or dotted tails. Gives the datum, which may have moved.
    #[inline(never)]
    fn complete_graph(&mut self, mut word: Word) -> Result<Word, Error> {
        self.resolve_labels(0, 0)?;
        let graph = &self.env.datum.graph;
        if graph.has_chains() {
            word = splice_chains(self.build, word)?;
        }
        if self.machine.datum.labels.has_forward_references {
            let sharing = self.store.datum(word).sharing()?;
            graph.set_has_cycles(sharing.has_cycles());
        }
        Ok(word)
    }
}
