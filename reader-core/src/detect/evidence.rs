//! Picks the best of the clues that a file gives about itself.

use memchr::memmem;

use super::clue::{CHEZ, Clue, GUILE, R6RS, R7RS, RACKET};
use super::{Confidence, Detection, forms, header};
use crate::message::excerpt;
use crate::span::Span;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// What a file's name and the start of its text say.
pub(super) struct Evidence {
    pub detection: Option<Detection>,
    /// A top-level datum has ended, so more text could only add further forms.
    pub has_datum: bool,
}

/// The clue from each source, where there is one.
struct Clues {
    name: Option<Clue>,
    /// From the shebang line and any shell commands after it.
    script: Option<Clue>,
    /// From the directives and the first forms.
    forms: Option<Clue>,
}

impl Clues {
    /// The rules come in the order of their strength.
    fn best(&self, text: &[u8]) -> Option<Clue> {
        if let Some(directive) = self.forms.filter(Clue::is_declared) {
            // Racket takes `#!r7rs` and the like for languages of its own.
            let is_racket_file = self.name.is_some_and(|name| name.system == RACKET);
            if !is_racket_file || directive.system == R6RS {
                return Some(directive);
            }
        }
        if self.name.as_ref().is_some_and(Clue::is_declared) {
            return self.name;
        }
        if self.script.is_some() {
            return self.script;
        }
        if let Some(mode_line) = header::mode_line(text) {
            return Some(mode_line);
        }
        if self
            .forms
            .is_some_and(|clue| clue.confidence == Confidence::Implied)
        {
            return self.forms;
        }
        self.name.or(self.forms)
    }

    /// Narrows a clue by what else the text shows.
    fn refine(&self, mut clue: Clue, text: &[u8]) -> Clue {
        let has_gexps = self.forms.is_some_and(|clue| clue.system.has_gexps);
        if clue.system == GUILE && has_gexps {
            clue.system.has_gexps = true;
        }
        let is_declared_r6rs = clue.system == R6RS && clue.is_declared();
        if is_declared_r6rs && memmem::find(text, b"\n#!chezscheme").is_some() {
            clue.system = CHEZ;
        }
        clue
    }
}

/// Whether `other` points to another dialect than `chosen` does. A clue that could as well be for the chosen system
/// does not.
fn casts_doubt_on(chosen: &Clue, other: &Clue) -> bool {
    other.system.is_supported()
        && other.system.dialect != chosen.system.dialect
        && other.also != Some(chosen.system)
}

/// Looks through the name, the header and at most `most_forms` top-level forms.
pub(super) fn search(name: &str, start: &[u8], most_forms: usize) -> Evidence {
    let start = &start[..start.len().min(Detection::REACH)];
    let text = start.strip_prefix(BYTE_ORDER_MARK).unwrap_or(start);
    let name = header::from_name(name);
    let script = header::script(text);
    let end_of_first_line = || memchr::memchr(b'\n', text).unwrap_or(text.len());
    let body = script.body.unwrap_or_else(end_of_first_line);
    // Only a directive overrules a name that declares the dialect, and that comes before any form.
    let is_named = name.as_ref().is_some_and(Clue::is_declared);
    let findings = forms::search(text, body, if is_named { 1 } else { most_forms });
    let clues = Clues {
        name,
        script: script.clue,
        forms: findings.clue,
    };
    let best = clues.best(text).map(|clue| clues.refine(clue, text));
    let detection = best.map(|clue| {
        let mut found = explain(clue, text, start.len() - text.len());
        found.also = clue.also;
        // Two hints that agree on one system are as good as a stronger clue.
        let is_seconded = findings
            .runner_up
            .is_some_and(|other| other.also == Some(clue.system));
        if is_seconded && clue.confidence == Confidence::Hinted {
            found.confidence = Confidence::Implied;
        }
        let mut others = [findings.clue, findings.runner_up, clues.name]
            .into_iter()
            .flatten();
        let rival = others.find(|other| casts_doubt_on(&clue, other));
        found.runner_up = rival.map(|rival| rival.system);
        found
    });
    Evidence {
        detection,
        has_datum: findings.has_datum && script.body.is_some(),
    }
}

/// Makes a detection of a clue. `text` starts at `offset` in the file.
fn explain(clue: Clue, text: &[u8], offset: usize) -> Detection {
    let mut detection = Detection::new(clue.system, clue.confidence, clue.how.into());
    if let Some(span) = clue.span {
        let shown = excerpt(&text[span.start..span.end]);
        detection.reason = message!("{} `{shown}`", clue.how);
        detection.span = Some(Span::new(span.start + offset, span.end + offset));
    }
    detection.has_r7rs_directive = clue.system == R7RS && memmem::find(text, b"#!r7rs").is_some();
    detection
}
