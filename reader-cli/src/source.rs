//! Streams an input through a reader.

use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use reader_core::{
    Arena, Datum, Detection, Dialect, Error, ErrorKind, Options, Part, Progress, Reader,
};

use crate::Status;
use crate::args::Reading;
use crate::diagnostic::{Diagnostic, Severity};
use crate::neighbours::Neighbours;
use crate::open::open;
use crate::parts;

/// The arena is reset once it holds this much, which keeps it in the processor's cache.
pub const RESET_AT: usize = 128 << 10;

/// The paths named, or standard input if there are none.
pub fn or_standard_input(paths: &[PathBuf]) -> Vec<PathBuf> {
    if paths.is_empty() {
        vec!["-".into()]
    } else {
        paths.to_vec()
    }
}

/// The number of threads to use: those asked for, or one for each core.
pub fn jobs(asked: Option<NonZeroUsize>) -> NonZeroUsize {
    asked
        .or_else(|| std::thread::available_parallelism().ok())
        .unwrap_or(NonZeroUsize::MIN)
}

/// What was in a part of a file, and the output for it.
pub type PartDone = (Summary, Vec<u8>);

/// One thread's way to read a part.
pub type Worker<'a> = Box<dyn FnMut(&mut Part<'_>) -> Option<PartDone> + 'a>;

/// What a command does with what is read.
pub trait Consumer<'a> {
    /// Adjusts the options, once the dialect is known.
    fn prepare(&mut self, options: Options) -> Options;
    /// Takes a datum, or with `None` the comments that are left. It may refuse the datum with an error.
    fn datum(
        &mut self,
        datum: Option<Datum<'_>>,
        reader: &mut Reader<'_>,
    ) -> io::Result<Option<Error>>;
    fn diagnostic(&mut self, diagnostic: Diagnostic) -> io::Result<()>;
    /// Makes a worker for each thread, for the input that was last prepared.
    fn worker(&self) -> Box<dyn Fn() -> Worker<'a> + Sync + 'a>;
    /// Takes the output of a part, in its turn.
    fn output(&mut self, text: Vec<u8>) -> io::Result<()>;
    /// The reader is about to wait for input.
    fn pause(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Default)]
pub struct Summary {
    pub status: Status,
    pub bytes: usize,
    pub datums: usize,
    pub arena_bytes: usize,
    /// The dialect that it was read in, unless it could not be opened.
    pub dialect: Option<Dialect>,
}

/// Reads one input to its end or its first unrecovered error. The `Err` is a failure to write.
pub fn read<'a>(
    path: &Path,
    reading: &Reading,
    neighbours: &Neighbours,
    threads: NonZeroUsize,
    arena: &mut Arena,
    consumer: &mut impl Consumer<'a>,
) -> io::Result<Summary> {
    let mut source = match open(path, reading, neighbours) {
        Ok(source) => source,
        Err(error) => {
            consumer.diagnostic(Diagnostic::of_io(path, &error))?;
            return Ok(Summary {
                status: Status::Trouble,
                ..Summary::default()
            });
        }
    };
    source
        .remark
        .take()
        .map_or(Ok(()), |remark| consumer.diagnostic(remark))?;
    let foreign = source
        .detection
        .filter(|found| found.unsupported().is_some());
    let stem = path
        .file_stem()
        .filter(|_| path != Path::new("-"))
        .map(|stem| stem.to_string_lossy());
    let options = stem
        .iter()
        .fold(source.options, |options, stem| options.module_name(stem));
    let options = consumer.prepare(options);
    let file = File {
        path,
        foreign,
        has_nul: source.has_nul,
    };
    let Some(parallel) = parts::plan(threads, source.size, &options) else {
        let mut reader = Reader::incremental(&options);
        reader.sum_fill_across_resets();
        let feed = |reader: &mut Reader<'_>| reader.feed_from(&mut source.stream).map(|()| None);
        return read_through(file, reader, feed, arena, consumer);
    };
    parallel.stream(
        source.stream,
        &options,
        consumer.worker(),
        |feeder, reader| read_through(file, reader, |reader| feeder.feed(reader), arena, consumer),
    )
}

/// What the wording of a file's errors depends on.
struct File<'p> {
    path: &'p Path,
    /// The Scheme that it is for, if that is none of ours.
    foreign: Option<Detection>,
    has_nul: bool,
}

fn read_through<'a>(
    File {
        path,
        foreign,
        has_nul,
    }: File<'_>,
    mut reader: Reader<'_>,
    mut feed: impl FnMut(&mut Reader<'_>) -> Result<Option<PartDone>, Error>,
    arena: &mut Arena,
    consumer: &mut impl Consumer<'a>,
) -> io::Result<Summary> {
    let mut summary = Summary {
        dialect: Some(reader.options().dialect()),
        ..Summary::default()
    };
    let mut has_warned = false;
    arena.reset();
    loop {
        let used = arena.bytes_used();
        if used > RESET_AT && arena.reset() {
            summary.arena_bytes += used;
        }
        let progress = reader.poll(arena);
        if !has_warned
            && let Some(language) = reader.language_ref().filter(|language| language.is_assumed)
        {
            consumer.diagnostic(Diagnostic::of_assumed_language(path, language, &reader))?;
            has_warned = true;
        }
        let recovered = reader.take_errors();
        // What follows the first error is only noise in a binary file, or in another Scheme's.
        let is_hopeless =
            (has_nul || foreign.is_some()) && (progress.is_err() || !recovered.is_empty());
        let describe = |error: &Error, reader: &Reader<'_>| {
            Diagnostic::of_error(path, error, reader).blaming(foreign.as_ref())
        };
        for error in recovered
            .iter()
            .take(if is_hopeless { 1 } else { usize::MAX })
        {
            summary.status = summary.status.max(Status::ReadError);
            consumer.diagnostic(describe(error, &reader))?;
        }
        let (failure, is_last) = match progress {
            Ok(Progress::Datum(datum)) => {
                summary.datums += 1;
                (consumer.datum(Some(datum), &mut reader)?, false)
            }
            Ok(Progress::NeedMore) => {
                consumer.pause()?;
                match feed(&mut reader) {
                    Ok(Some((part, text))) => {
                        summary.datums += part.datums;
                        summary.arena_bytes += part.arena_bytes;
                        let refusal = consumer.datum(None, &mut reader)?;
                        consumer.output(text).map(|()| (refusal, false))?
                    }
                    fed => (fed.err(), false),
                }
            }
            ended => (consumer.datum(None, &mut reader)?.or(ended.err()), true),
        };
        if let Some(error) = &failure {
            let is_trouble = error.kind() == ErrorKind::Io;
            summary.status = summary.status.max(if is_trouble {
                Status::Trouble
            } else {
                Status::ReadError
            });
            consumer.diagnostic(describe(error, &reader))?;
        }
        if is_hopeless && has_nul && reader.position() > 0 {
            let note = "it has NUL bytes, so it looks like a binary file, or UTF-16 without a byte-order mark";
            consumer.diagnostic(Diagnostic::plain(
                path,
                Severity::Note,
                "encoding",
                note.into(),
            ))?;
        }
        if is_last || is_hopeless || failure.is_some() {
            summary.bytes = reader.position();
            summary.arena_bytes += arena.bytes_used();
            return Ok(summary);
        }
    }
}
