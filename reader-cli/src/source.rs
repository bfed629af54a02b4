//! Opens an input and streams it through a reader.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use reader_core::{Arena, Datum, Dialect, Error, ErrorKind, Options, Progress, Reader};

use crate::args::Reading;
use crate::diagnostic::{Diagnostic, Severity};
use crate::{Status, dialect};

/// How much of a file is searched for `#lang`.
const HEAD: u64 = 64 << 10;
/// The arena is reset once it holds this much, which keeps it in the processor's cache.
const RESET_AT: usize = 128 << 10;

/// The paths named, or standard input if there are none.
pub fn or_standard_input(paths: &[PathBuf]) -> Vec<PathBuf> {
    if paths.is_empty() { vec!["-".into()] } else { paths.to_vec() }
}

/// What a command does with what is read.
pub trait Consumer {
    /// Adjusts the options, once the dialect is known.
    fn prepare(&mut self, options: Options) -> Options;
    /// Takes a datum, or with `None` whatever is left at the end. It may refuse the datum with an error.
    fn datum(&mut self, datum: Option<Datum<'_>>, reader: &mut Reader<'_>) -> io::Result<Option<Error>>;
    fn diagnostic(&mut self, diagnostic: Diagnostic) -> io::Result<()>;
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
}

struct Source {
    stream: Box<dyn Read>,
    dialect: Dialect,
    note: Option<String>,
    has_nul: bool,
}

fn open(path: &Path, reading: &Reading) -> io::Result<Source> {
    if path == Path::new("-") {
        let dialect = reading.dialect.unwrap_or(Dialect::Racket);
        return Ok(Source { stream: Box::new(io::stdin()), dialect, note: None, has_nul: false });
    }
    let (mut file, mut head) = (File::open(path)?, Vec::new());
    // A pipe's datums are printed as they come, if nothing has to be found out first.
    if reading.dialect.is_none() || file.metadata()?.is_file() {
        head.reserve(HEAD as usize);
        file.by_ref().take(HEAD).read_to_end(&mut head)?;
    }
    let (dialect, note) = match reading.dialect.or_else(|| dialect::declared(path, &head, reading)) {
        Some(dialect) => (dialect, None),
        None => {
            let most = reading.options(Dialect::Racket).limit_of(reader_core::Limit::Memory);
            file.by_ref().take(most as u64).read_to_end(&mut head)?;
            dialect::by_trial(&head, reading)
        }
    };
    let has_nul =
        head[..head.len().min(1024)].contains(&0) && !matches!(head[..], [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    Ok(Source {
        stream: Box::new(Cursor::new(head).chain(file)),
        dialect,
        note,
        has_nul: has_nul && reading.encoding.is_none(),
    })
}

/// Reads one input to its end or its first unrecovered error. The `Err` is a failure to write.
pub fn read(
    path: &Path,
    reading: &Reading,
    arena: &mut Arena,
    consumer: &mut impl Consumer,
) -> io::Result<Summary> {
    let mut summary = Summary::default();
    let mut source = match open(path, reading) {
        Ok(source) => source,
        Err(error) => {
            consumer.diagnostic(Diagnostic::of_io(path, &error))?;
            return Ok(Summary { status: Status::Trouble, ..summary });
        }
    };
    if let Some(note) = source.note.take() {
        consumer.diagnostic(Diagnostic::plain(path, Severity::Note, "dialect", note))?;
    }
    let stem = path.file_stem().filter(|_| path != Path::new("-")).map(|stem| stem.to_string_lossy());
    let options =
        stem.iter().fold(reading.options(source.dialect), |options, stem| options.module_name(stem));
    let mut reader = Reader::incremental(&consumer.prepare(options));
    reader.sum_fill_across_resets();
    let mut has_warned = false;
    arena.reset();
    loop {
        let used = arena.bytes_used();
        if used > RESET_AT && arena.reset() {
            summary.arena_bytes += used;
        }
        let progress = reader.poll(arena);
        if !has_warned && let Some(language) = reader.language_ref().filter(|language| language.is_assumed) {
            consumer.diagnostic(Diagnostic::of_assumed_language(path, language, &reader))?;
            has_warned = true;
        }
        let recovered = reader.take_errors();
        // What follows the first error in a binary file is only noise.
        let is_binary = source.has_nul && (progress.is_err() || !recovered.is_empty());
        for error in recovered.iter().take(if is_binary { 1 } else { usize::MAX }) {
            summary.status = summary.status.max(Status::ReadError);
            consumer.diagnostic(Diagnostic::of_error(path, error, &reader))?;
        }
        let (failure, is_last) = match progress {
            Ok(Progress::Datum(datum)) => {
                summary.datums += 1;
                (consumer.datum(Some(datum), &mut reader)?, false)
            }
            Ok(Progress::NeedMore) => {
                consumer.pause()?;
                (reader.feed_from(&mut source.stream).err(), false)
            }
            ended => (consumer.datum(None, &mut reader)?.or(ended.err()), true),
        };
        if let Some(error) = &failure {
            let is_trouble = error.kind() == ErrorKind::Io;
            summary.status = summary.status.max(if is_trouble { Status::Trouble } else { Status::ReadError });
            consumer.diagnostic(Diagnostic::of_error(path, error, &reader))?;
        }
        if is_binary && reader.position() > 0 {
            let note =
                "it has NUL bytes, so it looks like a binary file, or UTF-16 without a byte-order mark";
            consumer.diagnostic(Diagnostic::plain(path, Severity::Note, "encoding", note.into()))?;
        }
        if is_last || is_binary || failure.is_some() {
            summary.bytes = reader.position();
            summary.arena_bytes += arena.bytes_used();
            return Ok(summary);
        }
    }
}
