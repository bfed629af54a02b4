//! Giving the main reader its next piece, less the datums that were read ahead.

use std::sync::Arc;

use super::part::Reading;
use super::pool::{Entry, Pool, ReadAhead};
use super::splitter::{Piece, Text};
use crate::error::Error;
use crate::read::reader::Reader;
use crate::read::recovery;
use crate::read::state::Wait;
use crate::syntax::Limit;

/// After so many cuts in a row inside a datum, the helpers wait for it to end.
const MOST_WRONG_CUTS: usize = 8;

/// The main reader's source of input; see [`Parallel::stream`](super::Parallel::stream).
pub struct Feeder<'f, 't, T> {
    pool: &'f Pool<'t, T>,
    read_ahead: &'f mut ReadAhead<'f, T>,
    wrong_cuts: usize,
    /// It is the answer to every later call, since the piece that met it is gone.
    failure: Option<Error>,
}

impl<'f, 't, T> Feeder<'f, 't, T> {
    pub(super) fn new(
        pool: &'f Pool<'t, T>,
        read_ahead: &'f mut ReadAhead<'f, T>,
    ) -> Feeder<'f, 't, T> {
        Feeder {
            pool,
            read_ahead,
            wrong_cuts: 0,
            failure: None,
        }
    }

    /// Feeds `reader` the next part, or finishes its input. If the part's first datums have been read ahead,
    /// `reader` skips them, and this gives what was made of them. They follow any comments that `reader` has.
    pub fn feed(&mut self, reader: &mut Reader<'_>) -> Result<Option<T>, Error> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        self.load(reader)
            .inspect_err(|error| self.failure = Some(error.clone()))
    }

    fn load(&mut self, reader: &mut Reader<'_>) -> Result<Option<T>, Error> {
        let Some(Entry {
            mut piece, reading, ..
        }) = self.next(reader, reader.state.window.decoder.is_idle())?
        else {
            return reader.finish().map(|()| None);
        };
        if let (
            Some(reading),
            Some(Piece {
                start,
                text: Text::Loaded(bytes, lines),
                ..
            }),
        ) = (&reading, Arc::get_mut(&mut piece))
            && reading.reached - *start >= recovery::context(reader.options())
            && reader.comments().is_empty()
        {
            // Nothing needs the earlier text, so the reader takes the piece's own buffer, with its lines counted.
            core::mem::swap(&mut *reader.state.env.input.lines.borrow_mut(), lines);
            reader.state.window.trade(bytes, *start);
        } else {
            reader.feed(piece.input().from(piece.start))?;
        }
        self.pool.recycle(piece);
        reading.map(|reading| reader.accept(reading)).transpose()
    }

    /// As [`Feeder::feed`], for a text that is read in place.
    pub(super) fn lend(&mut self, reader: &mut Reader<'t>) -> Result<Option<T>, Error> {
        reader.state.input.wait = Wait::No;
        let Some(Entry { piece, reading, .. }) = self.next(reader, true)? else {
            reader.state.window.is_complete = true;
            return Ok(None);
        };
        if let Text::Lent(text) = piece.text {
            reader.borrowed = Some(text);
        }
        reading.map(|reading| reader.accept(reading)).transpose()
    }

    /// The next piece, with its reading only if `reader` would have read the same.
    fn next(&mut self, reader: &Reader<'_>, is_utf8: bool) -> Result<Option<Entry<'t, T>>, Error> {
        let machine = &reader.state.machine;
        let end = reader.held().end;
        let rests = is_utf8
            && machine.input.position == end
            && !machine.is_mid_datum()
            && !machine.input.recovery.is_repairing();
        self.wrong_cuts = if rests { 0 } else { self.wrong_cuts + 1 };
        self.pool
            .expect((self.wrong_cuts < MOST_WRONG_CUTS).then_some(&machine.input.mode.syntax));
        let Some(mut entry) = self.pool.take(rests.then_some(&mut *self.read_ahead))? else {
            return Ok(None);
        };
        entry.reading.take_if(|reading| {
            let fill_used = machine
                .input
                .fill_used
                .get()
                .saturating_add(reading.fill_used);
            !(rests
                && entry.piece.start == end
                && reading.first_syntax.is(&machine.input.mode.syntax))
                || reader
                    .state
                    .env
                    .options
                    .limits
                    .check(Limit::Fill, fill_used)
                    .is_err()
        });
        Ok(Some(entry))
    }
}

impl Reader<'_> {
    fn accept<T>(&mut self, reading: Reading<T>) -> Result<T, Error> {
        let machine = &mut self.state.machine;
        let mode = machine.modes.get(reading.last_syntax)?;
        let fill_used = machine.input.fill_used.get();
        self.skip_to(
            reading.reached,
            mode,
            fill_used.saturating_add(reading.fill_used),
        );
        Ok(reading.result)
    }
}

impl<T> core::fmt::Debug for Feeder<'_, '_, T> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Feeder").finish_non_exhaustive()
    }
}
