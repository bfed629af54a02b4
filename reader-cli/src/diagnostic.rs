//! Errors, warnings and notes, as text or JSON.

use std::io;
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use anstyle::{AnsiColor, Style};
use reader_core::{
    Confidence, Detection, Error, ErrorKind, Language, Location, Options, Reader, Span,
};
use serde_json::json;

use crate::terminal::{printable, styled};

/// How many bytes of a line are shown on each side of a place.
const CONTEXT: usize = 56;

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

/// A span, with a short and printable piece of its first line.
struct Place {
    span: Span,
    start: Location,
    excerpt: String,
    marked: Range<usize>,
}

impl Place {
    fn of(span: Span, reader: &Reader<'_>) -> Option<Place> {
        let start = reader.location(span.start)?;
        let held = reader.held();
        let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
        let before = reader.text(Span::new(
            span.start.saturating_sub(CONTEXT).max(held.start),
            span.start,
        ))?;
        let before = before.rsplit(is_break).next()?;
        let after = reader
            .text(Span::new(span.start, (span.start + CONTEXT).min(held.end)))?
            .split(is_break)
            .next()?;
        let (marked, rest) = after.split_at(after.len().min(span.end - span.start));
        let show = |bytes: &[u8]| {
            printable(
                &String::from_utf8_lossy(bytes)
                    .replace('\t', " ")
                    .replace('\u{feff}', ""),
            )
            .into_owned()
        };
        let cut = |is_cut: bool| if is_cut { "…" } else { "" };
        let whole_characters = before
            .iter()
            .position(|byte| byte & 0xc0 != 0x80)
            .filter(|_| before.len() == CONTEXT);
        let mut excerpt = format!(
            "{}{}",
            cut(before.len() == CONTEXT),
            show(&before[whole_characters.unwrap_or(0)..])
        );
        let mark_start = excerpt.len();
        excerpt += &show(marked);
        let marked = mark_start..excerpt.len();
        excerpt += &show(rest);
        if after.len() == CONTEXT {
            excerpt.truncate(
                excerpt
                    .trim_end_matches(char::REPLACEMENT_CHARACTER)
                    .len()
                    .max(marked.end),
            );
        }
        Some(Place {
            span,
            start,
            excerpt: excerpt + cut(after.len() == CONTEXT),
            marked,
        })
    }

    fn render(&self, level: Level<'_>, has_colour: bool) -> String {
        let snippet = Snippet::source(&self.excerpt)
            .line_start(self.start.line)
            .fold(false);
        let group = Group::with_level(level)
            .element(snippet.annotation(AnnotationKind::Primary.span(self.marked.clone())));
        if has_colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        }
        .term_width(1000)
        .render(&[group])
    }

    fn to_json(&self) -> serde_json::Value {
        json!({"line": self.start.line, "column": self.start.column + 1, "start": self.span.start, "end": self.span.end})
    }
}

/// The flag that would help, which the library knows nothing of.
fn flag_hint(error: &Error) -> &'static str {
    match error.message() {
        _ if error.kind() != ErrorKind::Encoding => "",
        text if text.ends_with("`utf-16le`") => "; try `--encoding utf-16le`",
        text if text.ends_with("`utf-16be`") => "; try `--encoding utf-16be`",
        text if text.ends_with("is not UTF-8") => {
            "; name the input's encoding, as in `--encoding latin1`"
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
        let (severity, code, message, group) =
            match (found.unsupported(), found.rival(), found.confidence()) {
                (Some(_), _, Confidence::Unreadable) => return None,
                (Some(name), ..) => {
                    let message = format!(
                        "this is {name} code ({reason}), which is not supported; read as {own}"
                    );
                    (
                        Severity::Warning,
                        "unsupported-dialect",
                        message,
                        format!("{name} code"),
                    )
                }
                (_, Some(rival), _) => {
                    let group = format!("datums that differ in {}, read as {own}", rival.title());
                    (
                        Severity::Note,
                        "dialect",
                        format!("{reason}; `--dialect` chooses"),
                        group,
                    )
                }
                (.., Confidence::Unreadable) => (
                    Severity::Note,
                    "dialect",
                    reason.into(),
                    format!("errors in every dialect, read as {own}"),
                ),
                _ => return None,
            };
        let place = found
            .span()
            .filter(|_| found.confidence() != Confidence::Unreadable);
        let place = place.and_then(|span| {
            let start = found
                .location()
                .or_else(|| Reader::new(text, options).location(span.start))?;
            Some(Place {
                span,
                start,
                excerpt: String::new(),
                marked: 0..0,
            })
        });
        Some(Diagnostic {
            place,
            group: Some(group),
            ..Diagnostic::plain(path, severity, code, message)
        })
    }

    /// Puts an error down to the file's being for a Scheme that is not supported, if it is.
    pub fn blaming(mut self, found: Option<&Detection>) -> Diagnostic {
        if let Some((name, found)) = found
            .and_then(|found| found.unsupported().zip(Some(found)))
            .filter(|_| self.place.is_some())
        {
            self.message = format!(
                "this is {name} code ({}), which is not supported: {}",
                found.reason(),
                self.message
            );
        }
        self
    }

    fn severity_name(&self) -> &'static str {
        ["error", "warning", "note"][self.severity as usize]
    }

    pub fn to_text(&self, has_colour: bool) -> String {
        let heading = |place: Option<&Place>, severity: &str, colour: AnsiColor, message: &str| {
            let at = place.map_or(String::new(), |place| {
                format!(":{}:{}", place.start.line, place.start.column + 1)
            });
            let file = styled(
                &format!("{}{at}:", printable(&self.file)),
                Style::new().bold(),
                has_colour,
            );
            format!(
                "{file} {} {}\n",
                styled(
                    &format!("{severity}:"),
                    colour.on_default().bold(),
                    has_colour
                ),
                printable(message)
            )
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
        if let Some(place) = self
            .place
            .as_ref()
            .filter(|place| !place.excerpt.is_empty())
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
