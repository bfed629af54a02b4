//! Reads the parts of a large file on several threads.

use std::io::{self, Write};
use std::num::NonZeroUsize;

use reader_core::{Arena, Limit, Options, Parallel, Part};

use crate::consumer::{Consumer, RESET_AT, Summary};

/// A part, its datums and their text fit in a core's own cache.
const PART: usize = 128 << 10;
/// A thread is not worth starting for fewer parts.
const PARTS_EACH: u64 = 4;

/// A small datum can have a huge text. A part that prints more is left to the main reader, which holds none back.
const LONGEST_OUTPUT: usize = 16 << 20;

/// What a part prints, held until its turn.
#[derive(Default)]
pub struct Output(pub Vec<u8>);

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > LONGEST_OUTPUT {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// `None` where threads would not help, or a part would count against a tight memory limit.
pub fn plan(threads: NonZeroUsize, file_size: u64, options: &Options) -> Option<Parallel> {
    let useful = usize::try_from(file_size / PART as u64 / PARTS_EACH).unwrap_or(usize::MAX);
    let threads = NonZeroUsize::new(threads.get().min(useful))?;
    let has_room = options.limit_of(Limit::Memory) >= 512 * PART;
    if threads.get() == 1 || !has_room {
        return None;
    }
    Some(Parallel::new(threads).part_size(PART))
}

/// Gives a part's datums to `consumer`. `None` if it refuses one, which is the main reader's to report.
pub fn read<'a>(
    part: &mut Part<'_>,
    arena: &mut Arena,
    consumer: &mut impl Consumer<'a>,
) -> Option<Summary> {
    let mut summary = Summary::default();
    let mut counted = 0;
    arena.reset();
    while let Some(datum) = part.read(arena) {
        let refusal = consumer.datum(datum, part.reader()).ok()?;
        if refusal.is_some() {
            return None;
        }
        summary.datums += 1;
        let used = arena.bytes_used();
        summary.arena_bytes += used - counted;
        counted = used;
        if used > RESET_AT && arena.reset() {
            counted = 0;
        }
    }
    Some(summary)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parts_output_is_bounded() {
        let mut output = Output::default();
        assert!(io::copy(&mut io::repeat(b'a'), &mut output).is_err());
        assert!((LONGEST_OUTPUT / 2..=LONGEST_OUTPUT).contains(&output.0.len()));
    }
}
