//! Reading from a buffer that belongs to a host's port.

use super::switch::LentRead;
use crate::datum::Arena;
use crate::error::Error;
use crate::read::reader::{Progress, Reader, misuse};
use crate::source::Units;
use crate::span::Location;

/// The most units that are drawn before the reader has shown that it needs them.
const MOST_COPIED: usize = 2048;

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
    #[inline]
    pub fn poll_lent<'a>(
        &mut self,
        arena: &'a Arena,
        units: Units<'_>,
        is_last: bool,
    ) -> (Result<Progress<'a>, Error>, usize) {
        let state = &mut *self.state;
        if state.window.is_complete || !state.window.decoder.assume_utf8() {
            return (
                Err(misuse(
                    "text can be lent only to an unfinished input that is not transcoded",
                )),
                0,
            );
        }
        state.last_lent = None;
        let (start, mut drawn, mut most) =
            (state.window.input(None).end(), 0, state.copy_size_hint + 8);
        let progress = loop {
            let state = &mut *self.state;
            let drawing = if state.window.has_room(4 * most + 128) {
                state.window.draw(units, drawn, most)
            } else {
                state.drop_used_text(false);
                let _joined = state.machine.env.allocator.join(arena.0.allocator());
                state.window.draw(units, drawn, most)
            };
            match drawing {
                Ok(index) => drawn = index,
                Err(error) => return (Err(error), drawn),
            }
            state.window.is_complete = is_last && drawn == units.len();
            match self.poll(arena) {
                Ok(Progress::NeedMore) if drawn < units.len() => {
                    most = (4 * most).clamp(128, MOST_COPIED)
                }
                Ok(Progress::NeedMore) => return (Ok(Progress::NeedMore), drawn),
                progress => break progress,
            }
        };
        let state = &mut *self.state;
        let (input, end) = (state.window.input(None), state.machine.position.max(start));
        let consumed = if input.end() - start == drawn {
            end - start
        } else {
            drawn - units.count_of(input.from(end))
        };
        state.window.truncate(end);
        state.machine.partial_token = Default::default();
        state.machine.env.lines.borrow_mut().forget_after(end);
        state.machine.env.has_ended.set(false);
        let may_look_like_a_start = match units.first_byte_at(consumed) {
            Some(next) => matches!(next, b'#' | 0xef),
            None => !is_last,
        };
        let has_ended = matches!(progress, Ok(Progress::End));
        state.last_lent = Some(LentRead::new(may_look_like_a_start, has_ended));
        state.copy_size_hint = (state.copy_size_hint / 2 + consumed).min(MOST_COPIED);
        (progress, consumed)
    }

    /// Says where the character at the [`position`](Reader::position) is, for a host that has read from its
    /// port itself or has changed ports. Later places are counted on from there.
    #[inline]
    pub fn set_location(&mut self, location: Location) -> Result<(), Error> {
        let is_count = |count: usize, least| (least..=usize::MAX / 4).contains(&count);
        if !(is_count(location.line, 1)
            && is_count(location.column, 0)
            && is_count(location.position, 1))
        {
            return Err(misuse(
                "lines and positions count from 1, and must leave room to count on",
            ));
        }
        Ok(self
            .state
            .machine
            .env
            .lines
            .borrow_mut()
            .set(self.position(), location)?)
    }
}
