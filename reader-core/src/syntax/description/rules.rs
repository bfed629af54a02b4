//! The name of each rule of a grammar. One table serves both loading and printing.
//!
//! The tables name every field, so the compiler refuses a new one that has no rule.

use core::fmt::{self, Write};

use super::clause::Clause;
use super::value::{Field, Value};
use super::{check, rows};
use crate::error::Error;
use crate::syntax::grammar::*;
use crate::syntax::{Dialect, Feature, Features};

type Rule<'g> = (&'static str, &'g mut dyn Field);

/// Declares a function that gives each rule of a struct. The fields after `except` have clauses of their own.
macro_rules! rules {
    ($function:ident $type:ident { $($field:ident $name:literal)* } $(except $($other:ident)*)?) => {
        fn $function(group: &mut $type) -> [Rule<'_>; [$($name),*].len()] {
            let $type { $($field,)* $($($other: _,)*)? } = group;
            [$(($name, $field)),*]
        }
    };
}

rules! {
    general_rules Grammar {
        title "name"
        delimiters "delimiters"
        spaces "spaces"
        unicode_line_ends "unicode-line-ends"
        coding_comments "coding-comments"
        nested_comments "nested-comments"
    }
    except features sharp numbered bang lists symbols chars escapes numbers
}

rules! {
    list_rules Lists {
        dot_may_lead "dot-may-lead"
        stray_dot_is_symbol "stray-dot-is-symbol"
        dots_in_vectors "dots-in-vectors"
        detached_elements "detached-elements"
        float_elements "float-elements"
        most_label_digits "most-label-digits"
        forward_references "forward-references"
        self_label "self-label"
    }
}

rules! {
    symbol_rules Symbols {
        bars "bars"
        backslash "backslash"
        folding "folding"
        quoting_stops_folding "quoting-stops-folding"
        whole_symbols "whole-symbols"
        numeric_marks "numeric-marks"
        restricts_unicode "restricts-unicode"
        empty_keywords "empty-keywords"
        colon_after_bars "colon-after-bars"
        sharp_keywords "sharp-keywords"
        writes_only_identifiers "writes-only-identifiers"
        refuses_bad_numbers "refuses-bad-numbers"
        qualifier "qualifier"
    }
    except bar_escapes
}

rules! {
    char_rules Chars {
        extent "extent"
        names "names"
        aliases "aliases"
        names_in_any_case "names-in-any-case"
        hex "hex"
        octal "octal"
        writes_u_codes "writes-u-codes"
        dotted_circles "dotted-circles"
        modifiers "modifiers"
        brackets_have_shapes "brackets-have-shapes"
    }
}

rules! {
    escape_rules Escapes {
        single "single"
        hex "hex"
        unterminated_hex "unterminated-hex"
        capital_hex "capital-hex"
        hex_gives_bytes "hex-gives-bytes"
        octal "octal"
        unicode "unicode"
        joins_surrogates "joins-surrogates"
        continuation "continuation"
        lenient "lenient"
        stray_blanks "stray-blanks"
        newlines "newlines"
        holds_bytes "holds-bytes"
    }
}

rules! {
    number_rules Numbers {
        ratios "ratios"
        infinities "infinities"
        rectangular "rectangular"
        polar "polar"
        pi_angles "pi-angles"
        lone_imaginary "lone-imaginary"
        capital_unit "capital-unit"
        exponent_marks "exponent-marks"
        underscores "underscores"
        hash_digits "hash-digits"
        nan "nan"
        radix_points "radix-points"
        radix_exponents "radix-exponents"
        ratio_exponents "ratio-exponents"
        binary_exponents "binary-exponents"
        single_specials "single-specials"
        extflonums "extflonums"
        mantissa_widths "mantissa-widths"
        zero_denominator_is_symbol "zero-denominator-is-symbol"
        zero_denominator_is_nan "zero-denominator-is-nan"
        inexact_zero_denominator "inexact-zero-denominator"
        hashed_zero_denominator "hashed-zero-denominator"
        bounded_exponents "bounded-exponents"
        unsigned_exact_zero "unsigned-exact-zero"
        parts "parts"
        drops_inexact_zero "drops-inexact-zero"
        exact_polar "exact-polar"
    }
}

rules! {
    bang_rules Bang {
        comment "comment"
        names_languages "names-languages"
        name_end "name-end"
        eof_ends_input "eof-ends-input"
    }
    except names
}

/// The clauses of a description, besides the general rules.
const CLAUSES: [&str; 12] = [
    "on",
    "off",
    "sharp",
    "numbered",
    "marks",
    "bang",
    "lists",
    "symbols",
    "bar-escapes",
    "characters",
    "strings",
    "numbers",
];

/// Sets the rules that the rest of a group's clause names.
#[inline(never)]
fn set_group(rules: &mut [Rule<'_>], group: &mut Clause<'_>) -> Result<(), Error> {
    while !group.is_empty() {
        let mut clause = group.take_clause()?;
        let index = clause.take_index(rules.len(), &|index| rules[index].0)?;
        rules[index].1.set(&mut clause)?;
        clause.finish()?;
    }
    Ok(())
}

fn switch(grammar: &mut Grammar, clause: &mut Clause<'_>, on: bool) -> Result<(), Error> {
    let mut features = grammar.features;
    while !clause.is_empty() {
        features = features.with(Feature::read(clause)?, on);
    }
    rows::borrow_for(grammar, features)?;
    grammar.features = features;
    Ok(())
}

/// Changes `grammar` as one clause of a description says.
pub(super) fn apply(
    grammar: &mut Grammar,
    base: Dialect,
    mut clause: Clause<'_>,
) -> Result<(), Error> {
    let whole = clause.whole();
    let clause = &mut clause;
    let general = general_rules(grammar);
    let name_at = |index: usize| {
        CLAUSES
            .get(index)
            .copied()
            .unwrap_or_else(|| general[index - CLAUSES.len()].0)
    };
    let index = clause.take_index(CLAUSES.len() + general.len(), &name_at)?;
    match CLAUSES.get(index).copied() {
        None => general[index - CLAUSES.len()].1.set(clause)?,
        Some("on") => switch(grammar, clause, true)?,
        Some("off") => switch(grammar, clause, false)?,
        Some("sharp") => grammar.sharp = rows::edit_forms(grammar.sharp, clause, false)?,
        Some("numbered") => grammar.numbered = rows::edit_forms(grammar.numbered, clause, true)?,
        Some("marks") => grammar.bang.names = rows::edit_marks(grammar.bang.names, clause, base)?,
        Some("bang") => set_group(&mut bang_rules(&mut grammar.bang), clause)?,
        Some("lists") => set_group(&mut list_rules(&mut grammar.lists), clause)?,
        Some("symbols") => set_group(&mut symbol_rules(&mut grammar.symbols), clause)?,
        Some("characters") => set_group(&mut char_rules(&mut grammar.chars), clause)?,
        Some("strings") => set_group(&mut escape_rules(&mut grammar.escapes), clause)?,
        Some("numbers") => set_group(&mut number_rules(&mut grammar.numbers), clause)?,
        Some(_) if clause.eat("none") => grammar.symbols.bar_escapes = None,
        Some(_) => {
            let escapes = grammar.symbols.bar_escapes.insert(grammar.escapes);
            set_group(&mut escape_rules(escapes), clause)?;
        }
    }
    clause.finish()?;
    check::values(grammar).map_err(|error| error.at(whole.span().unwrap_or_default()))
}

fn write_group(name: &str, rules: &[Rule<'_>], out: &mut dyn Write) -> fmt::Result {
    write!(out, "({name}")?;
    for (name, field) in rules {
        write!(out, "\n  ({name}")?;
        field.show(out)?;
        out.write_char(')')?;
    }
    out.write_str(")\n")
}

/// Writes a clause of features, with a few on each line.
fn write_features(name: &str, features: Features, out: &mut dyn Write) -> fmt::Result {
    write!(out, "({name}")?;
    for (index, feature) in features.iter().enumerate() {
        if index > 0 && index.is_multiple_of(5) {
            out.write_str("\n ")?;
        }
        feature.write(out)?;
    }
    out.write_str(")\n")
}

/// Writes every rule of `grammar`, so that nothing of the base is left to show through.
pub(super) fn write(grammar: &Grammar, base: Dialect, out: &mut dyn Write) -> fmt::Result {
    let mut grammar = *grammar;
    for (name, field) in general_rules(&mut grammar) {
        write!(out, "({name}")?;
        field.show(out)?;
        out.write_str(")\n")?;
    }
    write_features("on", grammar.features, out)?;
    write_features(
        "off",
        Features::of(Feature::OF_SYNTAX).without(grammar.features),
        out,
    )?;
    rows::write_forms("sharp", grammar.sharp, out)?;
    rows::write_forms("numbered", grammar.numbered, out)?;
    rows::write_marks(grammar.bang.names, base, out)?;
    write_group("bang", &bang_rules(&mut grammar.bang), out)?;
    write_group("lists", &list_rules(&mut grammar.lists), out)?;
    write_group("symbols", &symbol_rules(&mut grammar.symbols), out)?;
    write_group("characters", &char_rules(&mut grammar.chars), out)?;
    write_group("strings", &escape_rules(&mut grammar.escapes), out)?;
    match &mut grammar.symbols.bar_escapes {
        Some(escapes) => write_group("bar-escapes", &escape_rules(escapes), out)?,
        None => out.write_str("(bar-escapes none)\n")?,
    }
    write_group("numbers", &number_rules(&mut grammar.numbers), out)
}
