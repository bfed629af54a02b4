//! Errors, warnings and notes, as text or JSON.

use std::io::{self, Write};
use std::path::Path;

use annotate_snippets::Level;
use anstyle::{AnsiColor, Style};
use clap::ColorChoice;
use reader_core::{Confidence, Detection, Dialect, Error, ErrorKind, Language, Options, Reader};
use serde_json::json;

use crate::place::Place;
use crate::terminal::{self, printable, styled};

#[derive(Clone, Copy, PartialEq)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

pub struct Diagnostic {
    file: String,
    pub severity: Severity,
    /// What it has in common with others that need not all be shown.
    pub group: Option<String>,
    code: &'static str,
    message: String,
    place: Option<Place>,
    related: Option<Place>,
}

/// The flag that would help, which the library knows nothing of.
fn flag_hint(error: &Error) -> &'static str {
    match error.message() {
        _ if error.kind() != ErrorKind::Encoding => "",
        text if text.ends_with("`utf-16le`") => "; try `--encoding utf-16le`",
        text if text.ends_with("`utf-16be`") => "; try `--encoding utf-16be`",
        text if text.ends_with("is not UTF-8") => {
            "; name the input's encoding, as in `--encoding latin1`, or pass `--lossy`"
        }
        text if text.contains("is not valid") => "; try another `--encoding`",
        text if text.contains("unknown encoding") => "; `--encoding` overrides it",
        _ => "",
    }
}

impl Diagnostic {
    pub fn plain(
        path: &Path,
        severity: Severity,
        code: &'static str,
        message: String,
    ) -> Diagnostic {
        let file = if path == Path::new("-") {
            "<stdin>".into()
        } else {
            path.to_string_lossy().into_owned()
        };
        Diagnostic {
            file,
            severity,
            group: None,
            code,
            message,
            place: None,
            related: None,
        }
    }

    pub fn of_io(path: &Path, error: &io::Error) -> Diagnostic {
        let hint = if error.kind() == io::ErrorKind::IsADirectory {
            "; only `check` takes folders"
        } else {
            ""
        };
        Diagnostic::plain(path, Severity::Error, "io", format!("{error}{hint}"))
    }

    pub fn of_other_format(path: &Path, format: &str) -> Diagnostic {
        let message = format!("this is {format}, and not Scheme, so it is not read");
        Diagnostic {
            group: Some(format.into()),
            ..Diagnostic::plain(path, Severity::Error, "not-scheme", message)
        }
    }

    pub fn of_error(path: &Path, error: &Error, reader: &Reader<'_>) -> Diagnostic {
        let message = format!("{}{}", error.message(), flag_hint(error));
        Diagnostic {
            place: error
                .location()
                .and_then(|_| Place::of(error.span(), reader)),
            related: error.related().and_then(|span| Place::of(span, reader)),
            ..Diagnostic::plain(path, Severity::Error, error.kind().name(), message)
        }
    }

    pub fn of_assumed_language(
        path: &Path,
        language: &Language,
        reader: &Reader<'_>,
    ) -> Diagnostic {
        let name: String = language.name.chars().take(60).collect();
        let message = format!("unknown language `{name}`; assuming S-expressions");
        let warning = Diagnostic::plain(path, Severity::Warning, "assumed-language", message);
        let group = Some(format!("the unknown language `{name}`"));
        Diagnostic {
            place: Place::of(language.span, reader),
            group,
            ..warning
        }
    }

    /// One line, if the dialect is in doubt. `text` is the start of the file, where any evidence is.
    pub fn of_detection(
        path: &Path,
        found: &Detection,
        text: &[u8],
        options: &Options,
    ) -> Option<Diagnostic> {
        let own = found.dialect().title();
        let reason = found.reason();
        let is_unreadable = found.confidence() == Confidence::Unreadable;
        let mut remark = Diagnostic::plain(path, Severity::Note, "dialect", reason.into());
        if let Some(name) = found.unsupported() {
            // The first error will name the Scheme.
            if is_unreadable {
                return None;
            }
            remark.severity = Severity::Warning;
            remark.code = "unsupported-dialect";
            remark.message =
                format!("this is {name} code ({reason}), which is not supported; read as {own}");
            remark.group = Some(format!("{name} code"));
        } else if let Some(rival) = found.rival() {
            remark.message += "; `--dialect` chooses";
            remark.group = Some(match rival {
                Dialect::Mit => "datums that differ in MIT Scheme, which folds case".into(),
                _ => format!("datums that differ in {}, read as {own}", rival.title()),
            });
        } else if found.confidence() == Confidence::Immaterial && found.span().is_some() {
            remark.group = Some(format!("a form that only {own} accepts"));
        } else if is_unreadable {
            remark.group = Some(format!("errors in every dialect, read as {own}"));
            return Some(remark);
        } else {
            return None;
        }
        if let Some(span) = found.span() {
            let start = found
                .location()
                .or_else(|| Reader::new(text, options).location(span.start));
            remark.place = start.map(|start| Place::without_excerpt(span, start));
        }
        Some(remark)
    }

    /// Puts an error down to the file's being for a Scheme that is not supported, if it is.
    pub fn blaming(mut self, found: Option<&Detection>) -> Diagnostic {
        if let Some(found) = found
            && let Some(name) = found.unsupported()
            && self.place.is_some()
        {
            self.message = format!(
                "this is {name} code ({}), which is not supported: {}",
                found.reason(),
                self.message
            );
        }
        self
    }

    /// Prints it on standard error, after flushing `out` so that the two stay in order.
    pub fn report(&self, colour: ColorChoice, out: &mut impl Write) -> io::Result<()> {
        out.flush()?;
        let text = self.to_text(terminal::has_colour(colour, &io::stderr()));
        // With nowhere to report it, a failure here must not hide the exit status.
        let _ = io::stderr().write_all(text.as_bytes());
        Ok(())
    }

    pub fn places_mut(&mut self) -> impl Iterator<Item = &mut Place> {
        self.place.iter_mut().chain(&mut self.related)
    }

    fn severity_name(&self) -> &'static str {
        match self.severity {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
        }
    }

    pub fn to_text(&self, has_colour: bool) -> String {
        let heading = |place: Option<&Place>, severity: &str, colour: AnsiColor, message: &str| {
            let at = place.map_or(String::new(), |place| {
                format!(":{}:{}", place.start.line, place.start.column + 1)
            });
            let file = format!("{}{at}:", printable(&self.file));
            let file = styled(&file, Style::new().bold(), has_colour);
            let severity = styled(
                &format!("{severity}:"),
                colour.on_default().bold(),
                has_colour,
            );
            format!("{file} {severity} {}\n", printable(message))
        };
        let (level, colour) = match self.severity {
            Severity::Error => (Level::ERROR, AnsiColor::Red),
            Severity::Warning => (Level::WARNING, AnsiColor::Yellow),
            Severity::Note => (Level::NOTE, AnsiColor::Cyan),
        };
        let mut text = heading(
            self.place.as_ref(),
            self.severity_name(),
            colour,
            &self.message,
        );
        if let Some(place) = &self.place
            && place.has_excerpt()
        {
            text += &(place.render(level, has_colour) + "\n");
        }
        let is_elsewhere = |related: &&Place| {
            self.place
                .as_ref()
                .is_none_or(|place| place.start != related.start)
        };
        if let Some(related) = self.related.as_ref().filter(is_elsewhere) {
            let what = if self.code == "duplicate-label" {
                "first defined here"
            } else {
                "opened here"
            };
            text += &heading(Some(related), "note", AnsiColor::Cyan, what);
            text += &(related.render(Level::NOTE, has_colour) + "\n");
        }
        text
    }

    pub fn to_json(&self) -> String {
        let object = json!({
            "file": self.file,
            "severity": self.severity_name(),
            "code": self.code,
            "message": self.message,
            "span": self.place.as_ref().map(Place::to_json),
            "related": self.related.as_ref().map(Place::to_json),
        });
        printable(&object.to_string()).into_owned() + "\n"
    }
}
