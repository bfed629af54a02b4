//! `reader-cli check`

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use reader_core::{Arena, Datum, Error, Feature, Macro, Options, Outcome, Reader, SourceMap};

use crate::args::{self, CheckArgs, CheckFormat};
use crate::consumer::{Consumer, Summary, Worker};
use crate::diagnostic::{Diagnostic, Severity};
use crate::kept::Kept;
use crate::neighbours::Neighbours;
use crate::report::Report;
use crate::status::Status;
use crate::{files, parts, source};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// One file's diagnostics are kept until the files before it have had their turn.
#[derive(Default)]
struct Findings {
    diagnostics: Vec<Diagnostic>,
    /// Whether they are for a program, which is also given their places in the file as it is saved.
    are_json: bool,
}

impl Consumer<'static> for Findings {
    fn prepare(&mut self, options: Options) -> Options {
        // The program's constructors are not known here, so any `#,(name …)` that is well formed passes.
        let constructor =
            Macro::new(async |port| Ok(port.argument().map_or(Outcome::Comment, Outcome::Datum)));
        options
            .feature(Feature::Recover, true)
            .any_constructor(constructor)
    }

    fn other_format(&self, mut error: Diagnostic) -> Diagnostic {
        error.severity = Severity::Warning;
        error
    }

    fn datum(&mut self, _: Datum<'_>, _: &mut Reader<'_>) -> io::Result<Option<Error>> {
        Ok(None)
    }

    fn worker(&self) -> Box<dyn Fn() -> Worker<'static> + Sync> {
        Box::new(|| {
            let mut arena = Arena::new();
            Box::new(move |part| {
                let summary = parts::read(part, &mut arena, &mut Findings::default())?;
                let output = Vec::new();
                Some((summary, output))
            })
        })
    }

    fn output(&mut self, _: Vec<u8>) -> io::Result<()> {
        Ok(())
    }

    fn diagnostic(&mut self, diagnostic: Diagnostic) -> io::Result<()> {
        self.diagnostics.push(diagnostic);
        Ok(())
    }

    fn needs_bytes(&self) -> bool {
        self.are_json
    }

    fn finish(&mut self, input: &Kept, options: &Options) {
        let mut places = self
            .diagnostics
            .iter_mut()
            .flat_map(Diagnostic::places_mut)
            .peekable();
        if places.peek().is_some()
            && let Some(bytes) = input.take_bytes()
            && let Ok(map) = SourceMap::new(&bytes, options)
        {
            places.for_each(|place| place.find_in_file(&map));
        }
    }
}

pub fn run(args: &CheckArgs, status: &mut Status) -> io::Result<()> {
    let started = Instant::now();
    let is_watched = io::stderr().is_terminal() && !args.quiet;
    let wants_summary = args.summary || (is_watched && args.format == CheckFormat::Text);
    let found = files::find(args, wants_summary);
    let mut report = Report::new(args);
    if found
        .diagnostics
        .iter()
        .any(|diagnostic| diagnostic.severity == Severity::Error)
    {
        *status = Status::Trouble;
    }
    let text = report.add(None, &found.diagnostics);
    report.print(&text)?;
    let files = &found.files;
    let neighbours = Neighbours::default();
    let threads = args::jobs(args.jobs);
    let jobs = threads.get().min(files.len());
    let threads_each = NonZeroUsize::new(threads.get() / jobs.max(1)).unwrap_or(NonZeroUsize::MIN);
    // Each thread takes the next file in turn. The results are printed in the order of the files.
    let next = AtomicUsize::new(0);
    let mut total = Summary::default();
    std::thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for _ in 0..jobs {
            let sender = sender.clone();
            let next = &next;
            let neighbours = &neighbours;
            std::thread::Builder::new().spawn_scoped(scope, move || {
                let mut arena = Arena::new();
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    let Some(path) = files.get(index) else { break };
                    let mut findings = Findings {
                        diagnostics: Vec::new(),
                        are_json: args.format == CheckFormat::Json,
                    };
                    let summary = source::read(
                        path,
                        &args.reading,
                        neighbours,
                        threads_each,
                        &mut arena,
                        &mut findings,
                    );
                    if sender.send((index, findings.diagnostics, summary)).is_err() {
                        break;
                    }
                }
            })?;
        }
        drop(sender);
        let mut progress = Progress {
            is_wanted: is_watched,
            is_shown: false,
            last: started,
        };
        let mut waiting = BTreeMap::new();
        let mut printed = 0;
        for (index, diagnostics, summary) in results {
            let summary = summary?;
            status.worsen(summary.status);
            total.bytes += summary.bytes;
            total.datums += summary.datums;
            total.arena_bytes += summary.arena_bytes;
            waiting.insert(index, (summary.dialect, diagnostics));
            while let Some((dialect, diagnostics)) = waiting.remove(&printed) {
                printed += 1;
                let text = report.add(dialect, &diagnostics);
                if !text.is_empty() {
                    progress.clear()?;
                    report.print(&text)?;
                }
            }
            progress.show(printed + waiting.len(), files.len())?;
        }
        progress.clear()
    })?;
    report.print_repeats()?;
    if args.stats {
        print_stats(args.format, files.len(), &total, started.elapsed())?;
    }
    if wants_summary {
        report.print_summary(&found)?;
    }
    Ok(())
}

fn print_stats(
    format: CheckFormat,
    files: usize,
    total: &Summary,
    elapsed: Duration,
) -> io::Result<()> {
    let Summary {
        bytes,
        datums,
        arena_bytes,
        ..
    } = *total;
    let seconds = elapsed.as_secs_f64();
    let speed = bytes as f64 / 1e6 / elapsed.as_secs_f64();
    let line = match format {
        CheckFormat::Text => {
            format!(
                "{files} files, {bytes} bytes, {datums} datums, {arena_bytes} arena bytes, {speed:.1} MB/s"
            )
        }
        CheckFormat::Json => {
            let stats = serde_json::json!({
                "files": files, "bytes": bytes, "datums": datums, "arena_bytes": arena_bytes, "seconds": seconds,
            });
            serde_json::json!({ "stats": stats }).to_string()
        }
    };
    writeln!(io::stdout(), "{line}")
}

/// A line on the terminal that counts the files done.
struct Progress {
    is_wanted: bool,
    is_shown: bool,
    last: Instant,
}

impl Progress {
    fn show(&mut self, done: usize, all: usize) -> io::Result<()> {
        if !self.is_wanted || done == all || self.last.elapsed() < PROGRESS_INTERVAL {
            return Ok(());
        }
        self.is_shown = true;
        self.last = Instant::now();
        io::stderr().write_all(format!("\rchecked {done} of {all} files").as_bytes())
    }

    fn clear(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.is_shown) {
            io::stderr().write_all(b"\r\x1b[K")
        } else {
            Ok(())
        }
    }
}
