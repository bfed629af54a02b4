//! Reads a large file on several threads, a bounded stretch at a time.

use std::cell::RefCell;
use std::io::{self, Read};
use std::num::NonZeroUsize;

use reader_core::{Arena, Error, Limit, Options, Parallel, Progress, Reader};

use crate::source::{Consumer, RESET_AT, Summary};

const PART: usize = 256 << 10;
/// The most text that is held for all the threads together.
const LONGEST_STRETCH: usize = 64 << 20;

// The calling thread keeps its symbols from one stretch to the next.
thread_local!(static ARENA: RefCell<Arena> = RefCell::default());

pub struct Parts {
    parallel: Parallel,
    stretch: usize,
    is_drained: bool,
    /// What went wrong while feeding ahead. It is due once the text before it has been read.
    pub failure: Option<Error>,
}

impl Parts {
    /// `None` where threads would not help, or the text that they need would count against a tight memory limit.
    pub fn new(threads: NonZeroUsize, stretch: usize, file_size: u64, options: &Options) -> Option<Parts> {
        let stretch = threads.get().saturating_mul(stretch).min(LONGEST_STRETCH);
        (threads.get() > 1 && file_size >= 4 * PART as u64 && options.limit_of(Limit::Memory) >= 16 * stretch)
            .then(|| Parts {
                parallel: Parallel::new(threads).part_size(PART),
                stretch,
                is_drained: false,
                failure: None,
            })
    }

    /// After a datum, reads as far on as the threads can.
    pub fn advance(
        &mut self,
        reader: &mut Reader<'_>,
        stream: &mut impl Read,
        consumer: &mut impl Consumer,
        summary: &mut Summary,
    ) -> io::Result<()> {
        let ahead = |reader: &Reader<'_>| reader.held().end - reader.position();
        if ahead(reader) < 2 * PART {
            while !self.is_drained && ahead(reader) < self.stretch {
                let end = reader.held().end;
                self.failure = reader.feed_from(stream).err();
                self.is_drained = self.failure.is_some() || reader.held().end == end;
            }
        }
        for part in consumer.read_parts(self.parallel, reader)? {
            summary.datums += part.datums;
            summary.arena_bytes += part.arena_bytes;
        }
        Ok(())
    }
}

/// Gives a part's datums to `consumer`. `None` if there is anything to report, which is the serial read's to do.
pub fn read(reader: &mut Reader<'_>, consumer: &mut impl Consumer) -> Option<Summary> {
    ARENA.with_borrow_mut(|arena| {
        // A part that did not count may have left datums behind.
        arena.reset();
        read_into(reader, arena, consumer)
    })
}

fn read_into(reader: &mut Reader<'_>, arena: &mut Arena, consumer: &mut impl Consumer) -> Option<Summary> {
    let mut summary = Summary::default();
    loop {
        let datum = if let Progress::Datum(datum) = reader.poll(arena).ok()? { Some(datum) } else { None };
        let is_last = datum.is_none();
        consumer.datum(datum, reader).ok()?.is_none().then_some(())?;
        let used = arena.bytes_used();
        if (is_last || used > RESET_AT) && arena.reset() {
            summary.arena_bytes += used;
        }
        if is_last {
            return Some(summary);
        }
        summary.datums += 1;
    }
}

#[cfg(test)]
mod tests {
    use reader_core::ErrorKind;

    use super::*;

    #[test]
    fn a_chunk_that_could_not_be_fed_ahead_is_not_skipped_in_silence() {
        let mut parts = Parts::new(2.try_into().unwrap(), 1 << 20, u64::MAX, &Options::default()).unwrap();
        let mut reader = Reader::incremental(&Options::default().limit(Limit::Memory, 100_000));
        parts.advance(&mut reader, &mut io::repeat(b' '), &mut Vec::new(), &mut Summary::default()).unwrap();
        assert_eq!(parts.failure.map(|error| error.kind()), Some(ErrorKind::Limit));
    }
}
