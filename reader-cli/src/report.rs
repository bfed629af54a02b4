//! What `check` prints: diagnostics in order, repeats as a count, and the summary.

use std::io::{self, Write};

use reader_core::Dialect;

use crate::args::{CheckArgs, CheckFormat};
use crate::diagnostic::{Diagnostic, Severity};
use crate::files::Found;
use crate::terminal;

pub struct Report<'a> {
    args: &'a CheckArgs,
    has_colour: bool,
    /// Each group that has been shown once, and how many more it has had.
    repeats: Vec<(String, usize)>,
    dialects: [usize; Dialect::ALL.len()],
    errors: usize,
    files_with_errors: usize,
    warnings: usize,
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Report<'_> {
    pub fn new(args: &CheckArgs) -> Report<'_> {
        let has_colour = terminal::has_colour(args.reading.color, &io::stderr());
        Report {
            args,
            has_colour,
            repeats: Vec::new(),
            dialects: Default::default(),
            errors: 0,
            files_with_errors: 0,
            warnings: 0,
        }
    }

    /// Whether a diagnostic is like one that has been shown. JSON has them all.
    fn is_repeat(&mut self, diagnostic: &Diagnostic) -> bool {
        let Some(group) = diagnostic
            .group
            .as_ref()
            .filter(|_| self.args.format == CheckFormat::Text)
        else {
            return false;
        };
        let known = self
            .repeats
            .iter_mut()
            .find(|(known, _)| known == group)
            .map(|(_, count)| *count += 1);
        self.repeats
            .extend(known.is_none().then(|| (group.clone(), 0)));
        known.is_some()
    }

    /// Counts one file's findings, and gives the text to [`print`](Report::print) for them.
    pub fn add(&mut self, dialect: Option<Dialect>, diagnostics: &[Diagnostic]) -> String {
        let count = |severity| {
            diagnostics
                .iter()
                .filter(|diagnostic| diagnostic.severity == severity)
                .count()
        };
        dialect
            .into_iter()
            .for_each(|dialect| self.dialects[dialect as usize] += 1);
        self.errors += count(Severity::Error);
        self.warnings += count(Severity::Warning);
        self.files_with_errors += usize::from(count(Severity::Error) > 0);
        let mut text = String::new();
        let is_quiet = self.args.quiet;
        for diagnostic in diagnostics
            .iter()
            .filter(|diagnostic| !is_quiet || diagnostic.severity == Severity::Error)
        {
            let is_repeat = self.is_repeat(diagnostic);
            match self.args.format {
                _ if is_repeat => {}
                CheckFormat::Text => text += &diagnostic.to_text(self.has_colour),
                CheckFormat::Json => text += &diagnostic.to_json(),
            }
        }
        text
    }

    pub fn print(&self, text: &str) -> io::Result<()> {
        match self.args.format {
            CheckFormat::Text => io::stderr().write_all(text.as_bytes()),
            CheckFormat::Json => io::stdout().write_all(text.as_bytes()),
        }
    }

    pub fn print_repeats(&self) -> io::Result<()> {
        self.repeats
            .iter()
            .filter(|(_, count)| *count > 0)
            .try_for_each(|(group, count)| {
                writeln!(
                    io::stderr(),
                    "note: likewise {}, with {}",
                    counted(*count, "more file"),
                    terminal::printable(group)
                )
            })
    }

    pub fn print_summary(&self, found: &Found) -> io::Result<()> {
        let mut dialects: Vec<_> = Dialect::ALL
            .iter()
            .zip(self.dialects)
            .filter(|&(_, count)| count > 0)
            .collect();
        dialects.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let dialects: Vec<_> = dialects
            .iter()
            .map(|(dialect, count)| format!("{count} {}", dialect.title()))
            .collect();
        let mut line = format!("checked {}", counted(found.files.len(), "file"));
        line.extend((!dialects.is_empty()).then(|| format!(" ({})", dialects.join(", "))));
        line += &match self.errors {
            0 => ": no errors".into(),
            count => format!(
                ": {} in {}",
                counted(count, "error"),
                counted(self.files_with_errors, "file")
            ),
        };
        line.extend(
            (self.warnings > 0).then(|| format!(", {}", counted(self.warnings, "warning"))),
        );
        let skipped = [
            (found.others, "other file"),
            (found.ignored, "ignored file"),
        ];
        let skipped: Vec<_> = skipped
            .iter()
            .filter(|(count, _)| *count > 0)
            .map(|&(count, noun)| counted(count, noun))
            .collect();
        line.extend((!skipped.is_empty()).then(|| format!("; skipped {}", skipped.join(" and "))));
        writeln!(io::stderr(), "{line}")
    }
}
