//! `reader-cli dump`

use std::io::{self, BufWriter, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use clap::CommandFactory;
use reader_core::{Arena, Datum, Error, Feature, Options, Reader, Writer};

use crate::args::{Cli, DumpArgs, DumpFormat};
use crate::diagnostic::Diagnostic;
use crate::format::{dot::Dot, json, tree::Tree};
use crate::neighbours::Neighbours;
use crate::source::{self, Consumer, Worker};
use crate::{Status, parts, terminal};

struct Dump<'a, W> {
    args: &'a DumpArgs,
    out: Recorded<W>,
    is_terminal: bool,
    has_written: bool,
    /// The options of the input being read, as they were given.
    options: Options,
    writer: Writer,
    tree: Tree,
    dot: Dot,
    /// Emptied outputs of parts. Using them again saves faulting in fresh pages.
    spare_texts: Arc<Mutex<Vec<Vec<u8>>>>,
}

/// Keeps the error of a failed write, which the library's writer passes on only as a message.
struct Recorded<W> {
    stream: W,
    failure: Option<io::Error>,
}

impl<W: Write> Write for Recorded<W> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream
            .write_all(bytes)
            .map(|()| bytes.len())
            .map_err(|error| self.failure.insert(error).kind().into())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

pub fn run(args: &DumpArgs, status: &mut Status) -> io::Result<()> {
    let is_sexp = args.format == DumpFormat::Sexp;
    let conflict = match args.format {
        _ if !is_sexp && (args.to.is_some() || args.pretty || args.width.is_some()) => {
            Some("--to, --pretty and --width apply only to `--format sexp`")
        }
        DumpFormat::Canonical | DumpFormat::Dot if args.comments => {
            Some("this format has no place for --comments")
        }
        _ if args.comments && args.to.is_some() => Some("--comments cannot be translated by --to"),
        _ => None,
    };
    if let Some(message) = conflict {
        Cli::command()
            .error(clap::error::ErrorKind::ArgumentConflict, message)
            .exit();
    }
    let mut dump = Dump::new(
        args,
        BufWriter::with_capacity(64 << 10, io::stdout().lock()),
    );
    let mut arena = Arena::new();
    let neighbours = Neighbours::default();
    let is_graph = args.format == DumpFormat::Dot;
    dump.out.write_all(if is_graph {
        Dot::OPENING.as_bytes()
    } else {
        b""
    })?;
    let threads = if is_graph {
        NonZeroUsize::MIN
    } else {
        source::jobs(args.jobs)
    };
    for path in source::or_standard_input(&args.files) {
        *status = source::read(
            &path,
            &args.reading,
            &neighbours,
            threads,
            &mut arena,
            &mut dump,
        )?
        .status
        .max(*status);
    }
    dump.out.write_all(if is_graph { b"}\n" } else { b"" })?;
    dump.out.flush()
}

impl<'a, W: Write> Dump<'a, W> {
    fn new(args: &'a DumpArgs, stream: W) -> Dump<'a, W> {
        Dump {
            args,
            out: Recorded {
                stream,
                failure: None,
            },
            is_terminal: io::stdout().is_terminal(),
            has_written: false,
            options: Options::default(),
            writer: Writer::canonical(),
            tree: Tree {
                has_colour: terminal::has_colour(args.reading.color, &io::stdout()),
            },
            dot: Dot::default(),
            spare_texts: Arc::default(),
        }
    }

    fn is_pretty(&self) -> bool {
        let args = self.args;
        args.format == DumpFormat::Sexp
            && !args.no_pretty
            && (args.pretty || args.width.is_some() || self.is_terminal)
    }

    fn write_text(&mut self, datum: Datum<'_>, reader: &Reader<'_>) -> io::Result<Option<Error>> {
        let written = match self.is_terminal {
            true => self.writer.write_located(
                datum,
                &|at| reader.location(at),
                &mut terminal::Printable(&mut self.out),
            ),
            false if self.args.reading.syntax => {
                self.writer
                    .write_located(datum, &|at| reader.location(at), &mut self.out)
            }
            false => self.writer.write(datum, &mut self.out),
        };
        match (written, self.out.failure.take()) {
            (_, Some(failure)) => Err(failure),
            (Ok(()), _) => self.out.write_all(b"\n").map(|()| None),
            (Err(error), _) => {
                let line = reader
                    .location(reader.position())
                    .map_or(0, |location| location.line);
                let message = format!("{}, in the datum that ends on line {line}", error.message());
                Ok(Some(Error::new(error.kind(), message)))
            }
        }
    }

    fn write_comments(&mut self, reader: &mut Reader<'_>) -> io::Result<()> {
        for comment in reader.take_comments() {
            let text = reader.text(comment.span).unwrap_or_default();
            match self.args.format {
                DumpFormat::Json => {
                    json::write_comment(&comment, text, reader, &mut self.out.stream)?
                }
                DumpFormat::Tree => {
                    self.tree
                        .write_comment(&comment, text, reader, &mut self.out.stream)?
                }
                // A script's header stays one while it is still the first line.
                _ if !self.has_written
                    && comment.span.start == 0
                    && matches!(text, [b'#', b'!', b'/' | b' ', ..]) =>
                {
                    for line in String::from_utf8_lossy(text).lines() {
                        writeln!(self.out, "{}", terminal::printable(line))?;
                    }
                }
                // Only line comments mean the same wherever they are put.
                _ => {
                    for line in String::from_utf8_lossy(text).lines() {
                        let mark = if line.starts_with(';') { "" } else { "; " };
                        writeln!(
                            self.out,
                            "{mark}{}",
                            terminal::printable(&line.replace('\t', " "))
                        )?;
                    }
                }
            }
            self.has_written = true;
        }
        Ok(())
    }
}

impl<'a, W: Write> Consumer<'a> for Dump<'a, W> {
    fn prepare(&mut self, options: Options) -> Options {
        let args = self.args;
        let is_pretty = self.is_pretty();
        self.options = options.clone();
        if args.format == DumpFormat::Sexp {
            let width = is_pretty.then(|| args.width.map_or_else(terminal::width, usize::from));
            let writer = Writer::new(&args.to.map_or_else(|| options.clone(), Options::new));
            self.writer = width.into_iter().fold(writer, Writer::width);
        }
        let options = options
            .feature(Feature::Recover, args.recover)
            .feature(Feature::KeepComments, args.comments);
        // Wrapping keeps square brackets, which come with locations.
        if (args.format == DumpFormat::Tree || is_pretty) && !args.reading.syntax {
            return options
                .feature(Feature::Locations, true)
                .feature(Feature::SyntaxRestrictions, false);
        }
        options
    }

    fn datum(
        &mut self,
        datum: Option<Datum<'_>>,
        reader: &mut Reader<'_>,
    ) -> io::Result<Option<Error>> {
        if self.args.comments {
            self.write_comments(reader)?;
        }
        let (Some(datum), out) = (datum, &mut self.out.stream) else {
            return Ok(None);
        };
        self.has_written = true;
        match self.args.format {
            DumpFormat::Sexp | DumpFormat::Canonical => return self.write_text(datum, reader),
            DumpFormat::Tree => self.tree.write(datum, reader, out)?,
            DumpFormat::Json => json::write(datum, reader, out)?,
            DumpFormat::Dot => self.dot.write(datum, out)?,
        }
        Ok(None)
    }

    fn worker(&self) -> Box<dyn Fn() -> Worker<'a> + Sync + 'a> {
        let args = self.args;
        let options = self.options.clone();
        let spares = self.spare_texts.clone();
        Box::new(move || {
            let mut arena = Arena::new();
            let spares = spares.clone();
            let mut dump = Dump {
                has_written: true,
                ..Dump::new(args, parts::Output::default())
            };
            dump.prepare(options.clone());
            Box::new(move |part| {
                dump.out.stream.0 = spares.lock().ok()?.pop().unwrap_or_default();
                let summary = parts::read(part, &mut arena, &mut dump)?;
                Some((summary, std::mem::take(&mut dump.out.stream.0)))
            })
        })
    }

    fn output(&mut self, mut text: Vec<u8>) -> io::Result<()> {
        self.has_written = true;
        self.out.stream.write_all(&text)?;
        text.clear();
        if let Ok(mut spares) = self.spare_texts.lock() {
            spares.push(text);
        }
        Ok(())
    }

    fn diagnostic(&mut self, diagnostic: Diagnostic) -> io::Result<()> {
        self.out.flush()?;
        let text = diagnostic.to_text(terminal::has_colour(self.args.reading.color, &io::stderr()));
        // With nowhere to report it, a failure here must not hide the exit status.
        let _ = io::stderr().write_all(text.as_bytes());
        Ok(())
    }

    fn pause(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
