//! The place of a diagnostic, with the piece of source text that is shown for it.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use reader_core::{FilePlace, Location, Reader, SourceMap, Span};
use serde_json::json;

use crate::terminal::printable;

/// How many bytes of a line are shown on each side of a place.
const CONTEXT: usize = 56;

/// A span, with a short and printable piece of its first line.
pub struct Place {
    span: Span,
    pub start: Location,
    excerpt: String,
    /// The part of the excerpt that is in the span.
    marked: Range<usize>,
    /// Where it starts and ends in the file as it is saved, if that has been looked up.
    in_file: Option<[FilePlace; 2]>,
}

fn is_line_break(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Makes source text safe to print, with one column for each tab and none for a byte-order mark.
fn show(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes)
        .replace('\t', " ")
        .replace('\u{feff}', "");
    printable(&text).into_owned()
}

impl Place {
    /// `None` if the reader no longer holds the text.
    pub fn of(span: Span, reader: &Reader<'_>) -> Option<Place> {
        let held = reader.held();
        let from = span.start.saturating_sub(CONTEXT).max(held.start);
        let to = (span.start + CONTEXT).min(held.end);
        let before = reader.text(Span::new(from, span.start))?;
        let after = reader.text(Span::new(span.start, to))?;
        let mut before = before.rsplit(is_line_break).next()?;
        let after = after.split(is_line_break).next()?;
        let (marked, rest) = after.split_at(after.len().min(span.end - span.start));

        // A long line is cut, perhaps inside a character, whose remains are left out.
        let mut excerpt = String::new();
        if before.len() == CONTEXT {
            excerpt.push('…');
            while let [0x80..0xc0, whole @ ..] = before {
                before = whole;
            }
        }
        excerpt += &show(before);
        let mark_start = excerpt.len();
        excerpt += &show(marked);
        let marked = mark_start..excerpt.len();
        excerpt += &show(rest);
        if after.len() == CONTEXT {
            let whole = excerpt.trim_end_matches(char::REPLACEMENT_CHARACTER);
            excerpt.truncate(whole.len().max(marked.end));
            excerpt.push('…');
        }
        Some(Place {
            span,
            start: reader.location(span.start)?,
            excerpt,
            marked,
            in_file: None,
        })
    }

    pub fn without_excerpt(span: Span, start: Location) -> Place {
        Place {
            span,
            start,
            excerpt: String::new(),
            marked: 0..0,
            in_file: None,
        }
    }

    pub fn has_excerpt(&self) -> bool {
        !self.excerpt.is_empty()
    }

    /// The excerpt with its line number, and the span underlined.
    pub fn render(&self, level: Level<'_>, has_colour: bool) -> String {
        let underline = AnnotationKind::Primary.span(self.marked.clone());
        let snippet = Snippet::source(&self.excerpt)
            .line_start(self.start.line)
            .fold(false)
            .annotation(underline);
        let renderer = if has_colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer
            .term_width(1000)
            .render(&[Group::with_level(level).element(snippet)])
    }

    pub fn find_in_file(&mut self, map: &SourceMap) {
        self.in_file = Some([self.span.start, self.span.end].map(|offset| map.place(offset)));
    }

    pub fn to_json(&self) -> serde_json::Value {
        let in_file = |index: usize| {
            let place = self.in_file?[index];
            Some(json!({
                "offset": place.offset,
                "line": place.line,
                "column": place.column,
                "utf16_column": place.utf16_column,
            }))
        };
        json!({
            "line": self.start.line,
            "column": self.start.column + 1,
            "start": self.span.start,
            "end": self.span.end,
            "file_start": in_file(0),
            "file_end": in_file(1),
        })
    }
}
