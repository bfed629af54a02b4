//! Checks the tokens of real files. It takes a dialect's name, and reads the files' paths from standard input.
//!
//! The tokens must cover each file, whole and cut short. In a Racket file, its commonest name is also renamed: nothing
//! else may change, and renaming it back must restore every byte.
#![expect(dead_code, reason = "the example has its own `main`")]

#[path = "../../reader-core/examples/rename.rs"]
mod rename;

use std::collections::BTreeMap;

use reader_core::{Arena, Datum, Dialect, Feature, Options, Reader, TokenKind, read_all};
use reader_tests::tokens::assert_tokens_cover;

/// A name that no file uses. It is as long as `old`, since in the @-syntax a change of column can change which
/// indentation counts as text.
fn new_name(old: &str) -> String {
    format!("Q~{}", &old[2..])
}

/// The plain name that the most tokens have.
fn commonest_name(file: &[u8], options: &Options) -> Option<String> {
    let arena = Arena::new();
    let mut reader = Reader::new(file, options);
    reader.record_tokens().ok()?;
    while reader.read(&arena).ok()?.is_some() {}
    let mut counts = BTreeMap::<&str, usize>::new();
    for token in reader
        .tokens(&arena)
        .filter(|token| token.kind == TokenKind::Symbol)
    {
        let name = token.datum?.as_symbol()?;
        if name.len() > 2
            && name
                .bytes()
                .all(|byte| byte.is_ascii_lowercase() || byte == b'-')
        {
            *counts.entry(name).or_default() += 1;
        }
    }
    let (name, _) = counts.into_iter().max_by_key(|&(_, count)| count)?;
    Some(name.into())
}

/// Whether two datums differ just in that each written `old` is the new name.
fn is_renamed(before: Datum<'_>, after: Datum<'_>, old: &str) -> bool {
    let mut pending = vec![(before, after)];
    while let Some((before, after)) = pending.pop() {
        let is_right = match before.as_symbol() {
            Some(name) if name == old && before.is_original() => {
                after.as_symbol() == Some(&new_name(old))
            }
            // These have no location, so they do not say whether they were written.
            Some(name) if name == old && before.span().is_none() => after.as_symbol().is_some(),
            _ if before.children().is_empty() => before == after,
            _ => before.children().len() == after.children().len(),
        };
        if !is_right {
            return false;
        }
        pending.extend(before.children().zip(after.children()));
    }
    true
}

/// How the rename of a file came out.
fn check_rename(file: &[u8], options: &Options) -> &'static str {
    let arena = Arena::new();
    let (Ok(before), Some(old)) = (
        read_all(&arena, file, options),
        commonest_name(file, options),
    ) else {
        return "not renamed, as it has an error or no plain name";
    };
    let new = new_name(&old);
    let renamed = rename::rename(file, &old, &new, options).expect("it can be renamed");
    if rename::rename(&renamed, &new, &old, options).expect("it can be renamed back") != file {
        return "FAILED to be restored";
    }
    let Ok(after) = read_all(&arena, &renamed, options) else {
        return "FAILED to be read";
    };
    if before
        .iter()
        .any(|datum| datum.sharing().is_ok_and(|sharing| sharing.has_cycles()))
    {
        return "restored, and not compared as it has a cycle";
    }
    if before.len() == after.len()
        && before
            .iter()
            .zip(&after)
            .all(|(&a, &b)| is_renamed(a, b, &old))
    {
        return "renamed and restored";
    }
    "FAILED, as something else changed"
}

fn main() -> std::process::ExitCode {
    let name = std::env::args().nth(1).unwrap_or_default();
    let dialect = Dialect::from_name(&name).expect("the argument is a dialect");
    let options = Options::for_source(dialect);
    let recovering = options.clone().feature(Feature::Recover, true);
    let mut counts = BTreeMap::<&str, usize>::new();
    for path in std::io::stdin().lines() {
        let path = path.expect("the path is UTF-8");
        let file = std::fs::read(&path).expect("the file can be read");
        for length in [file.len(), file.len() / 3] {
            assert_tokens_cover(&file[..length], &recovering);
        }
        *counts.entry("covered").or_default() += 1;
        if dialect == Dialect::Racket {
            let outcome = check_rename(&file, &options);
            if outcome.starts_with("FAILED") {
                println!("{path}: {outcome}");
            }
            *counts.entry(outcome).or_default() += 1;
        }
    }
    println!("{name} tokens: {counts:?}");
    let holds = !counts.is_empty() && !counts.keys().any(|outcome| outcome.starts_with("FAILED"));
    u8::from(!holds).into()
}
