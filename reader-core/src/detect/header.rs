//! What a file's name, its shebang line and its mode line say.

use arrayvec::ArrayVec;
use memchr::memmem;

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
    (CHIBI, "chibi chibi-scheme"),
    (TINYSCHEME, "tinyscheme script-fu gimp-script-fu-*"),
    (GAUCHE, "gosh gauche"),
    (GERBIL, "gxi gerbil"),
    (KAWA, "kawa"),
    (SAGITTARIUS, "sagittarius sash"),
    (BIGLOO, "bigloo bee"),
    (STKLOS, "stklos stklos-script"),
    (S7, "s7 snd"),
];

/// What the name of a file says. Only the end of a long name matters.
pub(super) fn from_name(name: &str) -> Option<Clue> {
    const LONGEST: usize = 32;
    let base = name.rsplit(['/', '\\']).next().unwrap_or(name).as_bytes();
    let end = &base[base.len().saturating_sub(LONGEST)..];
    let lowered: ArrayVec<u8, LONGEST> = end.iter().map(u8::to_ascii_lowercase).collect();
    let (system, confidence) = match look_up(DECLARING_NAMES, &lowered) {
        Some(system) => (system, Confidence::Declared),
        None => (look_up(STANDARD_NAMES, &lowered)?, Confidence::Standard),
    };
    Some(Clue {
        system,
        confidence,
        how: "its name says so",
        span: None,
        also: None,
    })
}

fn declared(system: System, how: &'static str, span: Span) -> Clue {
    Clue {
        system,
        confidence: Confidence::Declared,
        how,
        span: Some(span),
        also: None,
    }
}

/// The first program that is named in a span of `text`.
fn program(text: &[u8], within: Span, how: &'static str) -> Option<Clue> {
    const LONGEST: usize = 24;
    let is_separator = |byte: &u8| byte.is_ascii_whitespace() || b"/\"';:(),".contains(byte);
    let mut start = within.start;
    for word in text[within.start..within.end].split(is_separator) {
        let span = Span::new(start, start + word.len());
        start = span.end + 1;
        let lowered: ArrayVec<u8, LONGEST> = word
            .iter()
            .map(u8::to_ascii_lowercase)
            .take(LONGEST)
            .collect();
        if let Some(system) = look_up(PROGRAMS, &lowered) {
            return Some(declared(system, how, span));
        }
        // Of the programs called `scheme`, Chez Scheme is the one that is run as `scheme --script`.
        if word == b"scheme" && text[span.end..].starts_with(b" --") {
            return Some(declared(CHEZ, how, span));
        }
    }
    None
}

/// The lines of the first `reach` bytes, without their endings.
fn lines(text: &[u8], reach: usize) -> impl Iterator<Item = Span> {
    let mut start = 0;
    text[..text.len().min(reach)]
        .split(|&byte| byte == b'\n')
        .map(move |line| {
            let span = Span::new(start, start + line.len());
            start = span.end + 1;
            span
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
        let content = &text[line.start..line.end];
        let words = content.trim_ascii();
        let is_first = line.start == 0;
        let is_command = is_first || memmem::find(words, b"exec ").is_some();
        if clue.is_none() && is_command {
            // The program is the end of its path, which may go through a folder that is named for another.
            let name = memmem::rfind(content, b"bin/").map_or(0, |at| at + "bin/".len());
            clue = program(
                text,
                Span::new(line.start + name, line.end),
                "its script runs",
            );
        }
        if let Some(at) = memmem::find(content, b"!#") {
            let closer = Span::new(line.start + at, line.start + at + "!#".len());
            let guile = declared(GUILE, "its header ends with", closer);
            return Script {
                clue: clue.or(Some(guile)),
                body: Some(closer.end),
            };
        }
        if is_first {
            body = Some(line.end);
        } else if content.starts_with(b"(") || words.starts_with(b"#lang ") {
            return Script { clue, body };
        }
    }
    Script {
        clue,
        body: body.filter(|_| text.len() >= PREAMBLE),
    }
}

const MODE_LINE: &str = "its mode line names";

/// What Emacs's `-*- … -*-` line or its variables for Geiser say.
pub(super) fn mode_line(text: &[u8]) -> Option<Clue> {
    let mut first_lines = lines(text, PREAMBLE).take(4);
    let marked = first_lines.find_map(|line| between_marks(text, line));
    marked.or_else(|| geiser_variable(text))
}

fn between_marks(text: &[u8], line: Span) -> Option<Clue> {
    const MARK: &[u8] = b"-*-";
    let mut marks = memmem::find_iter(&text[line.start..line.end], MARK);
    let start = line.start + marks.next()? + MARK.len();
    let end = line.start + marks.next()?;
    let clue = program(text, Span::new(start, end), MODE_LINE)?;
    // In capitals, `MIT` is the licence.
    let word = clue.span?;
    (&text[word.start..word.end] != b"MIT").then_some(clue)
}

fn geiser_variable(text: &[u8]) -> Option<Clue> {
    const VARIABLE: &[u8] = b"geiser-scheme-implementation";
    let from = memmem::find(text, VARIABLE)? + VARIABLE.len();
    // The value follows a colon in a file's own variables, and a dot in `.dir-locals.el`.
    if !matches!(text[from..], [b':', ..] | [b' ', b'.', ..]) {
        return None;
    }
    let value = lines(&text[from..], 24).next()?;
    program(text, Span::new(from, from + value.end), MODE_LINE)
}

/// The kind of file that `text` is the start of, if that is no Scheme although it may have a Scheme's extension.
pub(super) fn other_format(name: &str, text: &[u8]) -> Option<&'static str> {
    // These start the files of KiCad, Eagle, gEDA, xschem, Qucs, TinyCAD and Xilinx's and Protel's tools.
    const SCHEMATICS: [&[u8]; 10] = [
        b"EESchema ",
        b"<?xml",
        b"v 19",
        b"v 20",
        b"v {xschem",
        b"<Qucs",
        b"VERSION 6",
        b"Protel",
        b"*PADS",
        b"ACCEL_ASCII",
    ];
    let extension = name.as_bytes().last_chunk::<4>()?;
    let is_schematic = SCHEMATICS
        .iter()
        .any(|start| text.trim_ascii_start().starts_with(start));
    // The other programs for schematics save binary files.
    let is_binary = text[..text.len().min(256)].contains(&0)
        && !matches!(text, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    (extension.eq_ignore_ascii_case(b".sch") && (is_schematic || is_binary))
        .then_some("a circuit schematic")
}
