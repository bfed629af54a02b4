//! Picks a file's dialect when none is given.

use std::path::Path;

use reader_core::{Arena, Dialect, Error, ErrorKind, Limit, Reader, Span};

use crate::args::Reading;

const TRIAL_ORDER: [Dialect; 5] =
    [Dialect::R7rs, Dialect::Guile, Dialect::Chicken, Dialect::Racket, Dialect::R6rs];

/// The extensions that `check` looks for in a folder, with the dialect that each implies.
const EXTENSIONS: [(&str, Option<Dialect>); 10] = [
    ("rkt", Some(Dialect::Racket)),
    ("rktl", Some(Dialect::Racket)),
    ("rktd", Some(Dialect::Racket)),
    ("scrbl", Some(Dialect::Racket)),
    ("sls", Some(Dialect::R6rs)),
    ("sps", Some(Dialect::R6rs)),
    ("sld", Some(Dialect::R7rs)),
    ("scm", None),
    ("ss", None),
    ("sch", None),
];

fn extension_entry(path: &Path) -> Option<Option<Dialect>> {
    let extension = path.extension()?;
    EXTENSIONS.iter().find(|(known, _)| extension.eq_ignore_ascii_case(known)).map(|&(_, dialect)| dialect)
}

pub fn is_scheme_file(path: &Path) -> bool {
    extension_entry(path).is_some()
}

/// The dialect that the start of a file declares, or else that its extension implies.
pub fn declared(path: &Path, head: &[u8], reading: &Reading) -> Option<Dialect> {
    // The guard and the limit stop the read at the language's name, or soon after there is none.
    let options = reading.options(Dialect::Racket).limit(Limit::Nesting, 1);
    let options = options.guard(|_, _| Err(Error::new(ErrorKind::UnknownModule, "only the name is wanted")));
    let mut reader = Reader::new(head, &options);
    let _ = reader.read(&Arena::new());
    let from_header = reader.language().and_then(|language| {
        let is_bang =
            reader.text(Span::new(language.span.start.saturating_sub(2), language.span.start)) == Some(b"#!");
        match language.name.as_str() {
            "r6rs" if is_bang => Some(Dialect::R6rs),
            // `#!fold-case` and the like are no languages.
            name if is_bang && !(name.contains('/') || matches!(name, "racket" | "scheme")) => None,
            _ => Some(Dialect::Racket),
        }
    });
    from_header.or(extension_entry(path).flatten())
}

/// The first dialect that reads all of `text`, or else the one that gets furthest; and what to say of it.
pub fn by_trial(text: &[u8], reading: &Reading) -> (Dialect, Option<String>) {
    let mut furthest = (0, TRIAL_ORDER[0]);
    let (mut arena, mut is_not_utf8) = (Arena::new(), false);
    for dialect in TRIAL_ORDER {
        let mut reader = Reader::new(text, &reading.options(dialect));
        let failure = loop {
            arena.reset();
            match reader.read(&arena) {
                Ok(Some(_)) => {}
                result => break result.err(),
            }
        };
        let Some(failure) = failure else {
            let hint = if is_not_utf8 { "; it is not UTF-8, so it may need `--encoding`" } else { "" };
            let note = format!("read as {}; `--dialect` chooses another{hint}", dialect.title());
            return (dialect, (dialect != TRIAL_ORDER[0]).then_some(note));
        };
        is_not_utf8 |= failure.kind() == ErrorKind::Encoding;
        let reached = reader.location(reader.position()).map_or(0, |location| location.position);
        if reached > furthest.0 {
            furthest = (reached, dialect);
        }
    }
    (furthest.1, Some(format!("no dialect reads the whole file; {} gets furthest", furthest.1.title())))
}
