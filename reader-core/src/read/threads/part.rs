//! Reading a piece ahead of its turn.

use crate::allocation::{Boxed, Local};

use super::splitter::{Piece, Text};
use crate::datum::{Arena, Datum};
use crate::read::reader::{Progress, Reader};
use crate::read::state::{State, Wait};
use crate::syntax::{Mode, Syntax};

/// A stretch of the input that a thread reads ahead; see [`Parallel::stream`](super::Parallel::stream).
pub struct Part<'p> {
    reader: Reader<'p>,
    /// How things stood after the last datum that was given out.
    reached: usize,
    mode: Local<Mode>,
    fill_used: usize,
    has_stopped: bool,
}

/// What was made of a piece's first datums, and how the reader stood before and after them.
pub(super) struct Reading<T> {
    pub result: T,
    pub first_syntax: Syntax,
    pub reached: usize,
    pub last_syntax: Syntax,
    pub fill_used: usize,
}

impl<'p> Part<'p> {
    /// The next datum. They stop before anything that is for the main reader: an error, or a datum that is cut off.
    pub fn read<'a>(&mut self, arena: &'a Arena) -> Option<Datum<'a>> {
        if self.has_stopped {
            return None;
        }
        let comments = self.reader.state.machine.input.comments.len();
        let progress = self.reader.poll(arena);
        let machine = &self.reader.state.machine;
        if let Ok(Progress::Datum(datum)) = progress
            && !self.reader.state.env.input.errors.borrow().has_had_any()
            && !machine.is_mid_datum()
            && !machine.input.recovery.is_repairing()
            && self.reader.language_ref().is_none()
        {
            self.reached = machine.input.position;
            self.mode = machine.input.mode.clone();
            self.fill_used = machine.input.fill_used.get();
            return Some(datum);
        }
        self.has_stopped = true;
        self.reader.abandon();
        self.reader.state.machine.input.comments.truncate(comments);
        self.reader.state.input.errors.clear();
        self.reader.state.input.language = None;
        None
    }

    /// The reader, for the datums' locations, text and comments. It must not be polled or fed.
    pub fn reader(&mut self) -> &mut Reader<'p> {
        &mut self.reader
    }

    pub(super) fn reached(&self) -> usize {
        self.reached
    }

    /// Has `work` read `piece` in `syntax`, with the thread's own reader, which is lost if memory runs out.
    pub(super) fn read_ahead<T>(
        own: &mut Option<Boxed<State>>,
        piece: &'p Piece<'_>,
        syntax: Syntax,
        work: &mut impl FnMut(&mut Part<'_>) -> Option<T>,
    ) -> Option<Reading<T>> {
        let mut reader = Reader {
            state: own.take()?,
            borrowed: None,
        };
        let input = piece.input();
        let env = reader.state.env.clone();
        let lines = match &piece.text {
            // Pieces come in order, so the lines of a lent text are counted on from the last one.
            Text::Lent(_) => env.input.lines.borrow().fork(),
            Text::Loaded(_, lines) => lines.fork(),
        };
        let transcoded = env.input.transcoded.get();
        reader.restart();
        env.input.lines.replace(lines.ok()?);
        env.input.transcoded.set(transcoded);
        reader.borrowed = Some(input.bytes);
        reader.state.window.stand_at(input.base);
        let mode = reader.state.machine.modes.get(syntax.clone()).ok()?;
        reader.skip_to(piece.start, mode.clone(), 0);
        let mut part = Part {
            reader,
            reached: piece.start,
            mode,
            fill_used: 0,
            has_stopped: false,
        };
        let result = work(&mut part).filter(|_| part.reached > piece.start);
        let Part {
            mut reader,
            reached,
            mode,
            fill_used,
            ..
        } = part;
        reader.abandon();
        *own = Some(reader.state);
        Some(Reading {
            result: result?,
            first_syntax: syntax,
            reached,
            last_syntax: mode.syntax.clone(),
            fill_used,
        })
    }
}

impl Reader<'_> {
    /// Stands as if it had read the datums up to `position`.
    pub(super) fn skip_to(&mut self, position: usize, mode: Local<Mode>, fill_used: usize) {
        let state = &mut *self.state;
        state.input.last_datum_end = position;
        state.input.wait = Wait::No;
        state.machine.token.reset();
        let input = &mut state.machine.input;
        input.position = position;
        input.mode = mode;
        input.origin.get_or_insert(0);
        input.fill_used.set(fill_used);
    }
}

impl core::fmt::Debug for Part<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Part")
            .field("reached", &self.reached)
            .finish_non_exhaustive()
    }
}
