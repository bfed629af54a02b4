//! The [`Parser`], and the operations on the two stacks that every construct uses.

use super::frame::{Frame, Kind, State};
use super::state::Machine;
use crate::allocation::{AllocFailure, Local};
use crate::datum::{Builder, Immediate, Word, Workspace};
use crate::error::Error;
use crate::extension::Environment;
use crate::source::{Input, More};
use crate::span::{Notation, Shape, Span};
use crate::syntax::{Feature, Limit, Mode, Syntax};

/// Why the machine stopped without a datum.
pub(crate) enum Stop {
    /// The answer depends on input that has not come yet.
    More,
    /// A macro has handed control to the host.
    Suspended,
    /// The input has no more datums.
    End,
    Error(Error),
}

impl From<More> for Stop {
    #[inline]
    fn from(_: More) -> Stop {
        Stop::More
    }
}

impl From<Error> for Stop {
    #[inline]
    fn from(error: Error) -> Stop {
        Stop::Error(error)
    }
}

impl From<AllocFailure> for Stop {
    #[inline]
    fn from(failure: AllocFailure) -> Stop {
        Stop::Error(failure.into())
    }
}

/// The result of one step of the machine: the datum that it finished, if any.
pub(crate) type Step = Result<Option<Word>, Stop>;

/// The machine during one run, together with the text that it reads and the arena that it builds in.
pub(crate) struct Parser<'a> {
    pub machine: &'a mut Machine,
    pub env: &'a Local<Environment>,
    pub store: &'a Local<Workspace>,
    pub build: Builder<'a>,
    /// The part of the input that is at hand.
    pub text: Input<'a>,
    /// The offset of the next byte to read.
    pub position: usize,
}

impl Parser<'_> {
    #[inline(always)]
    pub fn top(&self) -> Frame {
        let frames = &self.machine.datum.frames;
        frames.room[frames.len - 1]
    }

    #[inline(always)]
    pub fn top_mut(&mut self) -> &mut Frame {
        let frames = &mut self.machine.datum.frames;
        &mut frames.room[frames.len - 1]
    }

    /// The values of the top frame.
    #[inline(always)]
    pub fn parts(&self) -> &[Word] {
        let values = &self.machine.datum.values;
        &values.room[self.top().base as usize..values.len]
    }

    /// Adds a value to the top frame.
    #[inline(always)]
    pub fn push_value(&mut self, word: Word) -> Result<(), AllocFailure> {
        if word.is(Immediate::Placeholder) {
            self.top_mut().flags |= Frame::HAS_PLACEHOLDER;
        }
        self.machine.datum.values.push(word)
    }

    /// Opens a frame for the construct at `start`, with its first values.
    #[inline]
    pub fn push_frame(
        &mut self,
        kind: Kind,
        state: State,
        shape: Shape,
        start: usize,
        values: &[Word],
    ) -> Step {
        let depth = self.machine.datum.frames.len;
        if let Err(error) = self.env.options.limits.check(Limit::Nesting, depth) {
            return Err(error.at(self.span_from(start)).into());
        }
        let datum = &mut self.machine.datum;
        datum.values.reserve(values.len())?;
        datum.frames.push(Frame::new(
            kind,
            state,
            shape as u8,
            datum.values.len,
            start,
        ))?;
        for &word in values {
            self.push_value(word)?;
        }
        Ok(None)
    }

    /// Drops the top frame and its values.
    #[inline(always)]
    pub fn pop_frame(&mut self) -> Frame {
        let frame = self.top();
        let datum = &mut self.machine.datum;
        datum.frames.len -= 1;
        datum.values.len = frame.base as usize;
        datum.last_start = frame.start;
        if frame.has(Frame::SAVED_MODE) {
            self.leave_mode();
        }
        frame
    }

    /// How many frames there are up to and including the innermost macro's, or else the root.
    pub fn scope_depth(&self) -> usize {
        let innermost = self.machine.datum.invocations.last();
        innermost.map_or(1, |invocation| invocation.depth)
    }

    /// Drops the frames above `depth`, none of which may be a macro's.
    pub fn unwind_to(&mut self, depth: usize) {
        while self.machine.datum.frames.len > depth {
            if self.top().kind == Kind::Label {
                self.define_label(Word::EMPTY_LIST);
            }
            self.pop_frame();
        }
    }

    /// The mode in force.
    #[inline(always)]
    pub fn mode(&self) -> &Local<Mode> {
        &self.machine.input.mode
    }

    /// The compiled mode for `syntax`.
    pub fn mode_for(&mut self, syntax: Syntax) -> Result<Local<Mode>, AllocFailure> {
        if self.mode().syntax.is(&syntax) {
            return Ok(self.mode().clone());
        }
        self.machine.modes.get(syntax)
    }

    /// Reads in `mode` until the top frame is popped.
    pub fn enter_mode(&mut self, mode: Local<Mode>) -> Result<(), AllocFailure> {
        let outer = self.mode().clone();
        self.machine.datum.saved_modes.try_push(outer)?;
        self.machine.input.mode = mode;
        self.top_mut().flags |= Frame::SAVED_MODE;
        Ok(())
    }

    #[cold]
    fn leave_mode(&mut self) {
        if let Some(outer) = self.machine.datum.saved_modes.pop() {
            self.machine.input.mode = outer;
        }
    }

    /// The span from `start` to the position.
    #[inline]
    pub fn span_from(&self, start: usize) -> Span {
        Span::new(start, self.position)
    }

    /// Gives `word` the place from `start` to the position, if locations are on.
    #[inline(always)]
    pub fn locate(
        &self,
        word: Word,
        start: usize,
        notation: impl Into<Notation>,
    ) -> Result<Word, AllocFailure> {
        if self.mode().has(Feature::Locations) {
            self.build
                .located_word(word, self.span_from(start), notation.into())
        } else {
            Ok(word)
        }
    }

    /// Finishes a datum that started at `start` and ends at the position.
    #[inline(always)]
    pub fn atom(&self, word: Word, start: usize) -> Step {
        Ok(Some(self.locate(word, start, Shape::Round)?))
    }

    /// Counts `amount` towards [`Limit::Fill`].
    pub fn charge_fill(&self, amount: usize) -> Result<(), Error> {
        let fill_used = &self.machine.input.fill_used;
        let total = fill_used.get().saturating_add(amount);
        self.env.options.limits.check(Limit::Fill, total)?;
        fill_used.set(total);
        Ok(())
    }
}
