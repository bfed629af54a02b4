//! `reader-cli check`

use std::collections::BTreeMap;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use reader_core::{Arena, Datum, Error, Feature, Options, Reader};
use walkdir::WalkDir;

use crate::args::{CheckArgs, CheckFormat};
use crate::diagnostic::{Diagnostic, Severity};
use crate::source::{self, Consumer, Summary};
use crate::{Status, dialect, terminal};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// One file's diagnostics, kept until the files before it have had their turn.
struct Report {
    format: CheckFormat,
    has_colour: bool,
    text: String,
}

impl Report {
    fn new(args: &CheckArgs) -> Report {
        let has_colour = terminal::has_colour(args.reading.color, &io::stderr());
        Report { format: args.format, has_colour, text: String::new() }
    }

    fn print(&self) -> io::Result<()> {
        match self.format {
            CheckFormat::Text => io::stderr().write_all(self.text.as_bytes()),
            CheckFormat::Json => io::stdout().write_all(self.text.as_bytes()),
        }
    }
}

impl Consumer for Report {
    fn prepare(&mut self, options: Options) -> Options {
        options.feature(Feature::Recover, true)
    }

    fn datum(&mut self, _: Option<Datum<'_>>, _: &mut Reader<'_>) -> io::Result<Option<Error>> {
        Ok(None)
    }

    fn diagnostic(&mut self, diagnostic: Diagnostic) -> io::Result<()> {
        self.text += &match self.format {
            CheckFormat::Text => diagnostic.to_text(self.has_colour),
            CheckFormat::Json => diagnostic.to_json(),
        };
        Ok(())
    }
}

/// The files to check, with each folder replaced by the Scheme files under it, in order of name.
fn find_files(args: &CheckArgs, report: &mut Report, status: &mut Status) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in source::or_standard_input(&args.paths) {
        if !path.is_dir() {
            files.push(path);
            continue;
        }
        let before = files.len();
        let is_visible =
            |entry: &walkdir::DirEntry| entry.depth() == 0 || entry.file_name().as_encoded_bytes()[0] != b'.';
        for entry in WalkDir::new(&path).sort_by_file_name().into_iter().filter_entry(is_visible) {
            match entry {
                Ok(entry) if dialect::is_scheme_file(entry.path()) && entry.path().is_file() => {
                    files.push(entry.into_path())
                }
                Ok(_) => {}
                Err(error) => {
                    *status = Status::Trouble;
                    let place = error.path().unwrap_or(&path).to_owned();
                    report.diagnostic(Diagnostic::of_io(&place, &error.into()))?;
                }
            }
        }
        if files.len() == before {
            report.diagnostic(Diagnostic::plain(
                &path,
                Severity::Warning,
                "no-files",
                "no Scheme files here".into(),
            ))?;
        }
    }
    Ok(files)
}

pub fn run(args: &CheckArgs, status: &mut Status) -> io::Result<()> {
    let started = Instant::now();
    let mut report = Report::new(args);
    let files = find_files(args, &mut report, status)?;
    report.print()?;
    let jobs =
        args.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from).min(files.len());
    let (next, mut total) = (AtomicUsize::new(0), Summary::default());
    std::thread::scope(|scope| {
        let (sender, results) = mpsc::channel();
        for _ in 0..jobs {
            let (sender, files, next) = (sender.clone(), &files, &next);
            std::thread::Builder::new().spawn_scoped(scope, move || {
                let mut arena = Arena::new();
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    let Some(path) = files.get(index) else { break };
                    let mut report = Report::new(args);
                    let summary = source::read(path, &args.reading, &mut arena, &mut report);
                    if sender.send((index, report, summary)).is_err() {
                        break;
                    }
                }
            })?;
        }
        drop(sender);
        let mut progress = Progress { is_wanted: io::stderr().is_terminal(), is_shown: false, last: started };
        let (mut waiting, mut printed) = (BTreeMap::new(), 0);
        for (index, report, summary) in results {
            let summary = summary?;
            *status = summary.status.max(*status);
            total.bytes += summary.bytes;
            total.datums += summary.datums;
            total.arena_bytes += summary.arena_bytes;
            waiting.insert(index, report);
            while let Some(report) = waiting.remove(&printed) {
                printed += 1;
                if !report.text.is_empty() {
                    progress.clear()?;
                    report.print()?;
                }
            }
            progress.show(printed + waiting.len(), files.len())?;
        }
        progress.clear()
    })?;
    if args.stats { print_stats(args.format, files.len(), &total, started.elapsed()) } else { Ok(()) }
}

fn print_stats(format: CheckFormat, files: usize, total: &Summary, elapsed: Duration) -> io::Result<()> {
    let Summary { bytes, datums, arena_bytes, .. } = *total;
    let (seconds, speed) = (elapsed.as_secs_f64(), bytes as f64 / 1e6 / elapsed.as_secs_f64());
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
        (self.is_shown, self.last) = (true, Instant::now());
        io::stderr().write_all(format!("\rchecked {done} of {all} files").as_bytes())
    }

    fn clear(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.is_shown) { io::stderr().write_all(b"\r\x1b[K") } else { Ok(()) }
    }
}
