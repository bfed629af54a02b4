//! Packs the few Unicode properties that the reader needs into a sixth of the size of the crates' own tables.

use std::fmt::Write;

use caseless::Caseless;
use unicode_general_category::{GeneralCategory, get_general_category};

#[path = "src/syntax/grammar/unicode/class.rs"]
mod class;

use class::Class;

fn class_of(c: char) -> Class {
    use GeneralCategory::*;
    match get_general_category(c) {
        Control | Format | LineSeparator | ParagraphSeparator | Unassigned => Class::Invisible,
        SpaceSeparator => Class::Space,
        PrivateUse => Class::Private,
        DecimalNumber | SpacingMark | EnclosingMark => Class::Subsequent,
        OpenPunctuation | ClosePunctuation | InitialPunctuation | FinalPunctuation => {
            Class::Bracket
        }
        _ => Class::Initial,
    }
}

/// The first code of each run of one class, and below it that class in three bits.
fn classes() -> Vec<u32> {
    let mut runs: Vec<_> = ('\0'..=char::MAX)
        .map(|c| u32::from(c) << 3 | class_of(c) as u32)
        .collect();
    runs.dedup_by_key(|run| *run & 7);
    runs
}

/// Runs of codes that `map` moves by the same distance: the first, the last, the step and the distance.
fn moves(map: impl Fn(char) -> Option<char>) -> Vec<(u32, u32, u8, i32)> {
    let mut runs: Vec<(u32, u32, u8, i32)> = Vec::new();
    for (from, to) in
        ('\u{80}'..=char::MAX).filter_map(|c| Some((c, map(c).filter(|&to| to != c)?)))
    {
        let code = u32::from(from);
        let distance = to as i32 - from as i32;
        match runs.last_mut() {
            Some((first, last, step, own))
                if *own == distance
                    && (code - *last == u32::from(*step) || first == last && code - *last == 2) =>
            {
                *step = (code - *last) as u8;
                *last = code;
            }
            _ => runs.push((code, code, 1, distance)),
        }
    }
    runs
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed=src/syntax/grammar/unicode/class.rs");
    let fold = |c| std::iter::once(c).default_case_fold();
    let mut expansions = Vec::new();
    for c in ('\0'..=char::MAX).filter(|&c| fold(c).count() > 1) {
        let mut codes = [0u16; 4];
        for (code, c) in codes.iter_mut().zip(std::iter::once(c).chain(fold(c))) {
            *code = u32::from(c).try_into()?;
        }
        expansions.push(codes);
    }
    let mut text = String::new();
    writeln!(text, "static CLASSES: &[u32] = &{:?};", classes())?;
    writeln!(
        text,
        "static LOWERED: &[Move] = &{:?};",
        moves(|c| c.to_lowercase().next())
    )?;
    writeln!(
        text,
        "static FOLDED: &[Move] = &{:?};",
        moves(|c| fold(c).next().filter(|_| fold(c).count() == 1))
    )?;
    writeln!(text, "static EXPANDED: &[[u16; 4]] = &{expansions:?};")?;
    Ok(std::fs::write(
        std::path::Path::new(&std::env::var_os("OUT_DIR").ok_or("no OUT_DIR")?).join("unicode.rs"),
        text,
    )?)
}
