//! `reader-cli dump`

use std::io::{self, BufWriter, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use clap::CommandFactory;
use reader_core::{Arena, Datum, Error, Feature, Options, Reader, Writer};

use crate::args::{self, Cli, DumpArgs, DumpFormat};
use crate::consumer::{Consumer, Worker};
use crate::diagnostic::Diagnostic;
use crate::format::{dot::Dot, json, tree::Tree};
use crate::neighbours::Neighbours;
use crate::status::Status;
use crate::{parts, source, terminal, tokens};

struct Dump<'a, W> {
    args: &'a DumpArgs,
    out: Recorded<W>,
    is_terminal: bool,
    /// Something has been printed, so a script's header can no longer be the first line.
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
        if let Err(error) = self.stream.write_all(bytes) {
            let kind = error.kind();
            self.failure = Some(error);
            return Err(kind.into());
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.stream.flush()
    }
}

pub fn run(args: &DumpArgs, status: &mut Status) -> io::Result<()> {
    if let Some(message) = args.conflict() {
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
    let mut threads = args::jobs(args.jobs);
    if is_graph {
        // The nodes of a graph are numbered in order, which parts on other threads could not do.
        threads = NonZeroUsize::MIN;
        dump.out.write_all(Dot::OPENING.as_bytes())?;
    }
    for path in args::or_standard_input(&args.files) {
        if args.format == DumpFormat::Tokens {
            status.worsen(tokens::dump(&path, args, &neighbours, &mut dump.out)?);
            continue;
        }
        let summary = source::read(
            &path,
            &args.reading,
            &neighbours,
            threads,
            &mut arena,
            &mut dump,
        )?;
        status.worsen(summary.status);
    }
    if is_graph {
        dump.out.write_all(b"}\n")?;
    }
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

    /// Prints a datum as `sexp` or `canonical` text. It gives an error if the datum has no such spelling.
    fn write_text(&mut self, datum: Datum<'_>, reader: &Reader<'_>) -> io::Result<Option<Error>> {
        let locate = |offset| reader.location(offset);
        let written = if self.is_terminal {
            let mut escaped = terminal::Printable(&mut self.out);
            self.writer.write_located(datum, &locate, &mut escaped)
        } else if self.args.reading.syntax {
            self.writer.write_located(datum, &locate, &mut self.out)
        } else {
            self.writer.write(datum, &mut self.out)
        };
        if let Some(failure) = self.out.failure.take() {
            return Err(failure);
        }
        if let Err(error) = written {
            let line = locate(reader.position()).map_or(0, |location| location.line);
            let message = format!("{}, in the datum that ends on line {line}", error.message());
            return Ok(Some(Error::new(error.kind(), message)));
        }
        self.out.write_all(b"\n")?;
        Ok(None)
    }

    /// Prints a comment as line comments, since only those mean the same wherever they are put.
    /// A script's header stays one while it is still the first line.
    fn write_comment_text(&mut self, text: &[u8], start: usize) -> io::Result<()> {
        let is_header = start == 0 && matches!(text, [b'#', b'!', b'/' | b' ', ..]);
        for line in String::from_utf8_lossy(text).lines() {
            if is_header && !self.has_written {
                writeln!(self.out, "{}", terminal::printable(line))?;
            } else {
                let mark = if line.starts_with(';') { "" } else { "; " };
                let line = line.replace('\t', " ");
                writeln!(self.out, "{mark}{}", terminal::printable(&line))?;
            }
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
            let mut writer = match args.to {
                Some(dialect) => Writer::new(&Options::new(dialect)),
                None => Writer::new(&options),
            };
            if is_pretty {
                let width = args.width.map_or_else(terminal::width, usize::from);
                writer = writer.width(width);
            }
            self.writer = writer;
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

    fn comments(&mut self, reader: &mut Reader<'_>) -> io::Result<()> {
        if !self.args.comments {
            return Ok(());
        }
        for comment in reader.take_comments() {
            let text = reader.text(comment.span).unwrap_or_default();
            let out = &mut self.out.stream;
            match self.args.format {
                DumpFormat::Json => json::write_comment(&comment, text, reader, out)?,
                DumpFormat::Tree => self.tree.write_comment(&comment, text, reader, out)?,
                _ => self.write_comment_text(text, comment.span.start)?,
            }
            self.has_written = true;
        }
        Ok(())
    }

    fn datum(&mut self, datum: Datum<'_>, reader: &mut Reader<'_>) -> io::Result<Option<Error>> {
        self.comments(reader)?;
        let out = &mut self.out.stream;
        self.has_written = true;
        match self.args.format {
            DumpFormat::Sexp | DumpFormat::Canonical => return self.write_text(datum, reader),
            DumpFormat::Tree => self.tree.write(datum, reader, out)?,
            DumpFormat::Json | DumpFormat::Tokens => json::write(datum, reader, out)?,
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
        diagnostic.report(self.args.reading.color, &mut self.out)
    }

    fn pause(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
