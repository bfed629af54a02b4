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
        let (Some(group), CheckFormat::Text) = (&diagnostic.group, self.args.format) else {
            return false;
        };
        if let Some((_, count)) = self.repeats.iter_mut().find(|(known, _)| known == group) {
            *count += 1;
            return true;
        }
        self.repeats.push((group.clone(), 0));
        false
    }

    /// Counts one file's findings, and gives the text to [`print`](Report::print) for them.
    pub fn add(&mut self, dialect: Option<Dialect>, diagnostics: &[Diagnostic]) -> String {
        let count = |severity| {
            diagnostics
                .iter()
                .filter(|diagnostic| diagnostic.severity == severity)
                .count()
        };
        if let Some(dialect) = dialect {
            self.dialects[dialect as usize] += 1;
        }
        self.errors += count(Severity::Error);
        self.warnings += count(Severity::Warning);
        self.files_with_errors += usize::from(count(Severity::Error) > 0);
        let mut text = String::new();
        for diagnostic in diagnostics {
            let is_hidden = self.args.quiet && diagnostic.severity != Severity::Error;
            if is_hidden || self.is_repeat(diagnostic) {
                continue;
            }
            match self.args.format {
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
        for (group, count) in self.repeats.iter().filter(|(_, count)| *count > 0) {
            let files = counted(*count, "more file");
            let cause = terminal::printable(group);
            writeln!(io::stderr(), "note: likewise {files}, with {cause}")?;
        }
        Ok(())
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
        if !dialects.is_empty() {
            line += &format!(" ({})", dialects.join(", "));
        }
        if self.errors == 0 {
            line += ": no errors";
        } else {
            let errors = counted(self.errors, "error");
            let files = counted(self.files_with_errors, "file");
            line += &format!(": {errors} in {files}");
        }
        if self.warnings > 0 {
            line += &format!(", {}", counted(self.warnings, "warning"));
        }
        let mut skipped = Vec::new();
        if found.others > 0 {
            skipped.push(counted(found.others, "other file"));
        }
        if found.ignored > 0 {
            skipped.push(counted(found.ignored, "ignored file"));
        }
        if !skipped.is_empty() {
            line += &format!("; skipped {}", skipped.join(" and "));
        }
        writeln!(io::stderr(), "{line}")
    }
}
