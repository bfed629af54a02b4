//! Reading from a buffer that belongs to a host's port, and what one reader needs to serve many ports.

use reader_alloc::{Budget, Local};

use super::reader::{Progress, Reader, misuse};
use crate::datum::Arena;
use crate::error::Error;
use crate::source::Units;
use crate::span::Location;

/// The most units that are drawn before the reader has shown that it needs them.
const MOST_APPETITE: usize = 2048;

/// What directives such as `#!fold-case` have changed. The default is nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Directives(u64);

impl Directives {
    /// A number for a host to keep with its port. It is below 2^60, is zero for the default, and is not
    /// to be stored between runs.
    pub fn to_bits(self) -> u64 {
        self.0
    }

    /// The directives that such a number stands for.
    pub fn from_bits(bits: u64) -> Directives {
        Directives(bits)
    }
}

impl Reader<'_> {
    /// As [`poll`](Reader::poll), taking input from `units`, which are borrowed for this call alone. `is_last`
    /// says that the input ends with them. It also gives how many were consumed: all of them with
    /// [`Progress::NeedMore`], and otherwise those up to the [`position`](Reader::position). The next call
    /// is lent what follows those, even after [`Progress::End`].
    ///
    /// The reader keeps the text of the unfinished datum, for the places of its errors, and nothing after it.
    /// The exception is what it had to look at, past the end of a datum, in units of an earlier call:
    /// that starts the next read, unless it is [taken back](Reader::take_back).
    ///
    /// ```
    /// use reader_core::{Arena, Options, Progress, Reader, Units};
    ///
    /// let (arena, mut reader) = (Arena::new(), Reader::incremental(&Options::default()));
    /// let (progress, consumed) = reader.poll_lent(&arena, Units::Latin1(b"(caf\xe9) rest"), false);
    /// assert!(matches!(progress?, Progress::Datum(datum) if datum.to_string() == "(café)"));
    /// assert_eq!(consumed, 6);
    /// # Ok::<(), reader_core::Error>(())
    /// ```
    #[inline]
    pub fn poll_lent<'a>(
        &mut self,
        arena: &'a Arena,
        units: Units<'_>,
        is_last: bool,
    ) -> (Result<Progress<'a>, Error>, usize) {
        let state = &mut *self.state;
        if state.window.is_complete || !state.window.decoder.assume_utf8() {
            return (Err(misuse("text can be lent only to an unfinished input that is not transcoded")), 0);
        }
        let (start, mut drawn, mut most) = (state.window.input(None).end(), 0, state.appetite + 8);
        let progress = loop {
            let state = &mut *self.state;
            let mut budget = Budget::default();
            if !state.window.has_room(4 * most + 128) {
                state.drop_used_text(false);
                state.arena_size = arena.0.size();
                budget = Budget::of(state.memory_left());
            }
            match state.window.draw(units, drawn, most, &budget) {
                Ok(index) => drawn = index,
                Err(error) => return (Err(error), drawn),
            }
            state.window.is_complete = is_last && drawn == units.len();
            match self.poll(arena) {
                Ok(Progress::NeedMore) if drawn < units.len() => most = (4 * most).clamp(128, MOST_APPETITE),
                Ok(Progress::NeedMore) => return (Ok(Progress::NeedMore), drawn),
                progress => break progress,
            }
        };
        let state = &mut *self.state;
        let (input, end) = (state.window.input(None), state.machine.position.max(start));
        let consumed =
            if input.end() - start == drawn { end - start } else { drawn - units.count_of(input.from(end)) };
        state.window.truncate(end);
        state.machine.lull = Default::default();
        state.machine.link.lines.borrow_mut().forget_after(end);
        state.machine.link.has_ended.set(false);
        state.appetite = (state.appetite / 2 + consumed).min(MOST_APPETITE);
        (progress, consumed)
    }

    /// Says where the character at the [`position`](Reader::position) is, for a host that has read from its
    /// port itself or has changed ports. Later places are counted on from there.
    #[inline]
    pub fn set_location(&mut self, location: Location) -> Result<(), Error> {
        let is_count = |count: usize, least| (least..=usize::MAX / 4).contains(&count);
        if !(is_count(location.line, 1) && is_count(location.column, 0) && is_count(location.position, 1)) {
            return Err(misuse("lines and positions count from 1, and must leave room to count on"));
        }
        Ok(self.state.machine.link.lines.borrow_mut().set(self.position(), location)?)
    }

    /// What the directives read so far have changed, between datums. A change that a macro made, as `#lang`
    /// may, is not among them.
    #[inline]
    pub fn directives(&self) -> Directives {
        let machine = &self.state.machine;
        if Local::ptr_eq(&machine.mode, &machine.first_mode) {
            return Directives::default();
        }
        Directives(machine.mode.syntax.directives_since(&machine.first_mode.syntax))
    }

    /// Puts [`directives`](Reader::directives) from a reader of the same dialect in force, in place of any
    /// others. It fails inside an unfinished datum.
    #[inline]
    pub fn set_directives(&mut self, directives: Directives) -> Result<(), Error> {
        let machine = &mut self.state.machine;
        if machine.is_mid_datum() {
            return Err(misuse("directives can be set only between datums"));
        } else if directives == Directives::default() {
            machine.mode = machine.first_mode.clone();
            return Ok(());
        }
        let syntax = machine.first_mode.syntax.with_directives(directives.0);
        machine.mode =
            machine.mode_for(syntax.ok_or_else(|| misuse("these are no directives of this dialect"))?)?;
        Ok(())
    }
}
