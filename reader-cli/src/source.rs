//! Streams an input through a reader, and hands what is read to a consumer.

use std::io;
use std::num::NonZeroUsize;
use std::path::Path;

use reader_core::{Arena, Detection, Error, ErrorKind, Progress, Reader};

use crate::args::Reading;
use crate::consumer::{Consumer, PartDone, RESET_AT, Summary};
use crate::diagnostic::{Diagnostic, Severity};
use crate::kept::Kept;
use crate::neighbours::Neighbours;
use crate::open::open;
use crate::parts;
use crate::status::Status;

const BINARY_NOTE: &str =
    "it has NUL bytes, so it looks like a binary file, or UTF-16 without a byte-order mark";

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
    if let Some(format) = source.detection.as_ref().and_then(Detection::other_format) {
        let diagnostic = consumer.other_format(Diagnostic::of_other_format(path, format));
        let status = match diagnostic.severity {
            Severity::Error => Status::ReadError,
            _ => Status::Success,
        };
        consumer.diagnostic(diagnostic)?;
        return Ok(Summary {
            status,
            ..Summary::default()
        });
    }
    if let Some(remark) = source.remark {
        consumer.diagnostic(remark)?;
    }
    let mut options = source.options;
    if let Some(stem) = path.file_stem()
        && path != Path::new("-")
    {
        options = options.module_name(&stem.to_string_lossy());
    }
    let options = consumer.prepare(options);
    let file = File {
        path,
        foreign: source
            .detection
            .filter(|found| found.unsupported().is_some()),
        has_nul: source.has_nul,
    };
    let mut kept = Kept::Nothing;
    if consumer.needs_bytes() {
        kept = Kept::of(path, source.size, &mut source.stream);
    }
    let summary = match parts::plan(threads, source.size, &options) {
        Some(parallel) => parallel.stream(
            source.stream,
            &options,
            consumer.worker(),
            |feeder, reader| {
                read_through(&file, reader, |reader| feeder.feed(reader), arena, consumer)
            },
        ),
        None => {
            let mut reader = Reader::incremental(&options);
            reader.sum_fill_across_resets();
            let feed =
                |reader: &mut Reader<'_>| reader.feed_from(&mut source.stream).map(|()| None);
            read_through(&file, reader, feed, arena, consumer)
        }
    };
    consumer.finish(&kept, &options);
    summary
}

/// What the wording of a file's errors depends on.
struct File<'p> {
    path: &'p Path,
    /// The Scheme that the file is written for, if that is none of the dialects.
    foreign: Option<Detection>,
    has_nul: bool,
}

impl File<'_> {
    fn describe(&self, error: &Error, reader: &Reader<'_>) -> Diagnostic {
        Diagnostic::of_error(self.path, error, reader).blaming(self.foreign.as_ref())
    }

    /// In a binary file, or in another Scheme's, what follows the first error is only noise.
    fn stops_at_first_error(&self) -> bool {
        self.has_nul || self.foreign.is_some()
    }
}

/// `feed` gives the reader more text, or else gives a part that another thread has read in its place.
fn read_through<'a>(
    file: &File<'_>,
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
            && let Some(language) = reader.language_ref()
            && language.is_assumed
        {
            consumer.diagnostic(Diagnostic::of_assumed_language(
                file.path, language, &reader,
            ))?;
            has_warned = true;
        }

        let recovered = reader.take_errors();
        let has_error = progress.is_err() || !recovered.is_empty();
        let is_hopeless = has_error && file.stops_at_first_error();
        let shown = if is_hopeless { 1 } else { recovered.len() };
        for error in recovered.iter().take(shown) {
            summary.status.worsen(Status::ReadError);
            consumer.diagnostic(file.describe(error, &reader))?;
        }

        let mut is_last = is_hopeless;
        let mut failure = None;
        match progress {
            Ok(Progress::Datum(datum)) => {
                summary.datums += 1;
                failure = consumer.datum(datum, &mut reader)?;
            }
            Ok(Progress::NeedMore) => {
                consumer.pause()?;
                match feed(&mut reader) {
                    Ok(None) => {}
                    Ok(Some((part, text))) => {
                        summary.datums += part.datums;
                        summary.arena_bytes += part.arena_bytes;
                        consumer.comments(&mut reader)?;
                        consumer.output(text)?;
                    }
                    Err(error) => failure = Some(error),
                }
            }
            ended => {
                consumer.comments(&mut reader)?;
                failure = ended.err();
                is_last = true;
            }
        }

        if let Some(error) = failure {
            summary.status.worsen(match error.kind() {
                ErrorKind::Io => Status::Trouble,
                _ => Status::ReadError,
            });
            consumer.diagnostic(file.describe(&error, &reader))?;
            is_last = true;
        }
        if is_hopeless && file.has_nul && reader.position() > 0 {
            let note = Diagnostic::plain(file.path, Severity::Note, "encoding", BINARY_NOTE.into());
            consumer.diagnostic(note)?;
        }
        if is_last {
            summary.bytes = reader.position();
            summary.arena_bytes += arena.bytes_used();
            return Ok(summary);
        }
    }
}
