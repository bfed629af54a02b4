//! Reading from a buffer that belongs to a host's port.

use super::switch::LentRead;
use crate::datum::Arena;
use crate::error::Error;
use crate::read::fast::start::first_bytes;
use crate::read::reader::{Progress, Reader};
use crate::read::state::{State, misuse};
use crate::source::Units;
use crate::span::Location;

/// The most units that are copied before the reader has shown that it needs them.
const MOST_COPIED: usize = 2048;

const LEAST_COPIED: usize = 8;

/// A quick start reads at most this many units. While recent datums have had fewer, the next is likely to be tiny too.
pub(super) const TINY: usize = 64;

#[inline(always)]
pub(super) fn is_in_range(location: Location) -> bool {
    const MOST: usize = usize::MAX / 4;
    let Location {
        line,
        column,
        position,
    } = location;
    line > 0 && position > 0 && (line | column | position) <= MOST
}

#[inline]
pub(super) fn check_location(location: Location) -> Result<(), Error> {
    if !is_in_range(location) {
        return Err(misuse(
            "lines and positions count from 1, and must leave room to count on",
        ));
    }
    Ok(())
}

impl State {
    /// Copies up to `count` units from the index `from` into the window, and gives the index after them.
    #[inline(always)]
    pub(super) fn copy_units(
        &mut self,
        arena: &Arena,
        units: Units<'_>,
        from: usize,
        count: usize,
    ) -> Result<usize, Error> {
        // A unit becomes at most four bytes.
        if !self.window.has_room(4 * count + 256) {
            self.drop_used_text(false);
        }
        self.env
            .allocator
            .joined_with(arena.0.allocator(), || self.window.draw(units, from, count))
    }

    /// Whether to make a quick start on lent text, which will be copied to the offset `start`.
    #[inline(always)]
    fn may_start_on_lent(&mut self, start: usize) -> bool {
        if self.copy_size_hint >= TINY
            || self.machine.input.position != start
            || !self.may_start_quickly()
        {
            return false;
        }
        // What the quick start reads must be copied afterwards, so that copy must not fail.
        if !self.window.has_room(TINY) {
            self.drop_used_text(false);
            let _ = self.window.reserve(TINY);
        }
        self.window.has_room(TINY)
    }

    /// Records how a read that `consumed` some of `units` has left their port.
    #[inline(always)]
    fn end_lent_read(&mut self, units: Units<'_>, consumed: usize, is_last: bool, has_ended: bool) {
        let may_look_like_a_start = match units.first_byte_at(consumed) {
            Some(next) => next == b'#' || next == "\u{feff}".as_bytes()[0],
            None => !is_last,
        };
        self.input.last_lent = Some(LentRead::new(may_look_like_a_start, has_ended));
        self.copy_size_hint = (self.copy_size_hint / 2 + consumed).min(MOST_COPIED);
    }

    /// Drops the copied text that the machine has not consumed, and gives how many of the units it has consumed.
    /// The `copied` units start at the offset `start`.
    #[inline(always)]
    pub(super) fn give_back_unread(
        &mut self,
        units: Units<'_>,
        start: usize,
        copied: usize,
    ) -> usize {
        let text = self.window.input(None);
        let end = self.machine.input.position.max(start);
        let is_a_byte_each = text.end() - start == copied;
        let consumed = if is_a_byte_each {
            end - start
        } else {
            copied - units.count_of(text.from(end))
        };
        self.window.truncate(end);
        self.machine.token.partial_token = Default::default();
        self.env.input.lines.borrow_mut().forget_after(end);
        self.env.input.has_ended.set(false);
        consumed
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
    /// that starts the next read, unless it is [taken back](Reader::take_back). If the reader turns to another port
    /// meanwhile, [`directives`](Reader::directives) carries it.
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
    #[inline(always)]
    pub fn poll_lent<'a>(
        &mut self,
        arena: &'a Arena,
        units: Units<'_>,
        is_last: bool,
    ) -> (Result<Progress<'a>, Error>, usize) {
        let state = &mut *self.state;
        if state.window.is_complete || !state.window.decoder.assume_utf8() {
            let error =
                misuse("text can be lent only to an unfinished input that is not transcoded");
            return (Err(error), 0);
        }
        state.input.last_lent = None;
        state.input.port.end_idling();
        let start = state.window.input(None).end();
        let mut batch = state.copy_size_hint + LEAST_COPIED;
        if let Units::Utf8(text) = units
            && state.may_start_on_lent(start)
        {
            let mut room = None;
            let word = state.start_quickly(&arena.0, first_bytes(text, &mut room));
            let length = state.machine.input.position - start;
            if let Some(word) = word {
                let is_copied = state.window.append_in_place(&text[..length]);
                debug_assert!(is_copied, "there is room for the first block");
                state.input.last_datum_end = start + length;
                state.end_lent_read(units, length, is_last, false);
                return (Ok(Progress::Datum(arena.0.datum(word))), length);
            }
            batch = TINY;
        }
        self.poll_copies(arena, units, is_last, batch)
    }

    /// Copies the units in growing batches, from `batch` units on, until the machine has enough of them.
    #[inline(never)]
    fn poll_copies<'a>(
        &mut self,
        arena: &'a Arena,
        units: Units<'_>,
        is_last: bool,
        mut batch: usize,
    ) -> (Result<Progress<'a>, Error>, usize) {
        let start = self.state.window.input(None).end();
        let mut copied = 0;
        let progress = loop {
            match self.state.copy_units(arena, units, copied, batch) {
                Ok(end) => copied = end,
                Err(error) => return (Err(error), copied),
            }
            self.state.window.is_complete = is_last && copied == units.len();
            match self.poll_in_full(arena) {
                Ok(Progress::NeedMore) if copied < units.len() => {
                    batch = (4 * batch).clamp(128, MOST_COPIED)
                }
                Ok(Progress::NeedMore) => return (Ok(Progress::NeedMore), copied),
                progress => break progress,
            }
        };
        let state = &mut *self.state;
        let consumed = state.give_back_unread(units, start, copied);
        let has_ended = matches!(progress, Ok(Progress::End));
        state.end_lent_read(units, consumed, is_last, has_ended);
        (progress, consumed)
    }

    /// Says where the character at the [`position`](Reader::position) is, for a host that has read from its
    /// port itself or has changed ports. Later places are counted on from there.
    #[inline]
    pub fn set_location(&mut self, location: Location) -> Result<(), Error> {
        check_location(location)?;
        Ok(self
            .state
            .env
            .input
            .lines
            .borrow_mut()
            .set(self.position(), location)?)
    }
}
