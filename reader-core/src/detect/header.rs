//! What a file's name, its shebang line and its mode line say.

use super::Confidence;
use super::clue::*;
use crate::span::Span;

/// A script's shell commands are looked for this far.
const PREAMBLE: usize = 4096;

const DECLARING_NAMES: &Words = &[
    (RACKET, "*.rkt *.rktl *.rktd *.scrbl"),
    (CHICKEN, "*.egg *.release-info *.import.scm"),
    (CHEZ, "*.chezscheme.sls *.chezscheme.sps *.chezscheme.ss"),
    (GUILE, "*.guile.sls hall.scm"),
    (GUIX, ".guix-channel"),
    (GAMBIT, "*#.scm"),
    (MIT, "*.sf *.cbf"),
    (GERBIL, "gerbil.pkg"),
    (STKLOS, "*.stk"),
];

const STANDARD_NAMES: &Words = &[(R6RS, "*.sls *.sps akku.manifest"), (R7RS, "*.sld")];

const PROGRAMS: &Words = &[
    (RACKET, "racket gracket mzscheme mred"),
    (
        GUILE,
        "guile guile-* guile1* guile2* guile3* $guile ${guile* @guile@",
    ),
    (GUIX, "guix"),
    (CHICKEN, "csi csi5 chicken chicken-csi chicken-scheme"),
    (CHEZ, "chez chezscheme* chez-scheme petite scheme-script"),
    (GAMBIT, "gsi gsi-script gsc gsc-script gambit"),
    (MIT, "mit mit-scheme"),
    (R7RS, "chibi chibi-scheme"),
    (GAUCHE, "gosh gauche"),
    (GERBIL, "gxi gerbil"),
    (KAWA, "kawa"),
    (SAGITTARIUS, "sagittarius sash"),
    (BIGLOO, "bigloo bee"),
    (STKLOS, "stklos stklos-script"),
    (S7, "s7"),
];

pub(super) fn from_name(name: &str) -> Option<Clue> {
    let mut lowered = arrayvec::ArrayVec::<u8, 32>::new();
    let base = name.rsplit(['/', '\\']).next().unwrap_or(name).as_bytes();
    lowered.extend(
        base[base.len().saturating_sub(32)..]
            .iter()
            .map(u8::to_ascii_lowercase),
    );
    let clue = |table, confidence| {
        look_up(table, &lowered).map(|system| Clue {
            system,
            confidence,
            how: "its name says so",
            span: None,
        })
    };
    clue(DECLARING_NAMES, Confidence::Declared)
        .or_else(|| clue(STANDARD_NAMES, Confidence::Standard))
}

/// The first program that is named in a span of `text`.
fn program(text: &[u8], within: Span, how: &'static str) -> Option<Clue> {
    let words = text[within.start..within.end]
        .split(|byte| byte.is_ascii_whitespace() || b"/\"';:(),".contains(byte));
    let mut start = within.start;
    words.into_iter().find_map(|word| {
        let span = Span::new(start, start + word.len());
        start = span.end + 1;
        let lowered: arrayvec::ArrayVec<u8, 24> =
            word.iter().map(u8::to_ascii_lowercase).take(24).collect();
        let is_chez = word == b"scheme" && text[span.end..].starts_with(b" --");
        let system = look_up(PROGRAMS, &lowered).or(is_chez.then_some(CHEZ))?;
        Some(Clue {
            system,
            confidence: Confidence::Declared,
            how,
            span: Some(span),
        })
    })
}

/// The lines of the first `reach` bytes, without their endings.
fn lines(text: &[u8], reach: usize) -> impl Iterator<Item = Span> {
    let mut start = 0;
    text[..text.len().min(reach)]
        .split(|&byte| byte == b'\n')
        .map(move |line| {
            start += line.len() + 1;
            Span::new(start - 1 - line.len(), start - 1)
        })
}

pub(super) struct Script {
    pub clue: Option<Clue>,
    /// Where its Scheme starts; `None` if more of the text could move that.
    pub body: Option<usize>,
}

/// What a first line of `#!/` or `#! ` and any shell commands after it say.
pub(super) fn script(text: &[u8]) -> Script {
    if !matches!(text, [b'#', b'!', b'/' | b' ' | b'\n' | b'\r', ..]) {
        return Script {
            clue: None,
            body: Some(0),
        };
    }
    let mut clue = None;
    let mut body = None;
    for line in lines(text, PREAMBLE) {
        let words = text[line.start..line.end].trim_ascii();
        let is_command = line.start == 0 || memchr::memmem::find(words, b"exec ").is_some();
        // The program is the end of its path, which may go through a folder that is named for another.
        let name =
            memchr::memmem::rfind(&text[line.start..line.end], b"bin/").map_or(0, |at| at + 4);
        clue = clue.or_else(|| {
            program(
                text,
                Span::new(line.start + name, line.end),
                "its script runs",
            )
            .filter(|_| is_command)
        });
        if let Some(at) = memchr::memmem::find(&text[line.start..line.end], b"!#") {
            let span = Some(Span::new(line.start + at, line.start + at + 2));
            let closed = Clue {
                system: GUILE,
                confidence: Confidence::Declared,
                how: "its header ends with",
                span,
            };
            return Script {
                clue: clue.or(Some(closed)),
                body: span.map(|span| span.end),
            };
        }
        body = body.or(Some(line.end));
        if line.start > 0 && (text[line.start..].starts_with(b"(") || words.starts_with(b"#lang "))
        {
            return Script { clue, body };
        }
    }
    Script {
        clue,
        body: body.filter(|_| text.len() >= PREAMBLE),
    }
}

/// What Emacs's `-*- … -*-` line or its variables for Geiser say.
pub(super) fn mode_line(text: &[u8]) -> Option<Clue> {
    const HOW: &str = "its mode line names";
    const VARIABLE: &[u8] = b"geiser-scheme-implementation";
    let marked = lines(text, PREAMBLE).take(4).find_map(|line| {
        let mut marks = memchr::memmem::find_iter(&text[line.start..line.end], b"-*-")
            .map(|at| line.start + at);
        program(text, Span::new(marks.next()? + 3, marks.next()?), HOW).filter(|clue| {
            // `mit` is a licence too, and a file may be named for anything.
            clue.span
                .is_some_and(|span| &text[span.start..span.end] != b"MIT")
        })
    });
    marked.or_else(|| {
        let from = memchr::memmem::find(text, VARIABLE)? + VARIABLE.len();
        let line = lines(&text[from..], 24).next()?;
        program(text, Span::new(from, from + line.end), HOW)
            .filter(|_| matches!(text[from..], [b':', ..] | [b' ', b'.', ..]))
    })
}
