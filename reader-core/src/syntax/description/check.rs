//! What the machine and the writer take for granted of a grammar. A description that breaks any of it is refused.

use crate::datum::{Element, Equality};
use crate::error::{Error, ErrorKind};
use crate::span::Shape;
use crate::syntax::form_table::{MOST_FORMS, MOST_NUMBERED_FORMS};
use crate::syntax::grammar::*;
use crate::syntax::{Feature, grammars, is_mark_name};

/// Longer spellings would pass the lookahead that a port can keep.
const LONGEST_SPELLING: usize = 16;

#[inline(never)]
fn require(holds: bool, expected: &str) -> Result<(), Error> {
    if holds {
        return Ok(());
    }
    Err(Error::of(
        ErrorKind::BadSyntax,
        message!("expected {expected}"),
    ))
}

/// Whether `set` has each of `required`, and otherwise only what is in `optional`.
#[inline(never)]
fn is_made_of(set: &str, required: &str, optional: &str) -> bool {
    let has = |text: &str, byte| text.as_bytes().contains(&byte);
    required.bytes().all(|byte| has(set, byte))
        && set
            .bytes()
            .all(|byte| has(required, byte) || has(optional, byte))
}

#[inline(never)]
fn is_word(text: &str) -> bool {
    (1..=LONGEST_SPELLING).contains(&text.len())
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'+')
}

fn are_digits((fewest, most): Digits) -> bool {
    (1..=most).contains(&fewest)
}

#[inline(never)]
fn escapes(rules: &Escapes) -> Result<(), Error> {
    require(
        is_made_of(
            rules.single,
            "ntr\"\\",
            "abvfe0 !#$%&'()*+,-./:;<=>?@[]^_`{|}~",
        ),
        "`single` to have n, t, r, a double quote and a backslash, and otherwise only a, b, v, f, e, 0 and marks",
    )?;
    require(
        matches!(rules.hex, None | Some((1..=2, 2))),
        "`hex` to be none, 1 2, or 2 2",
    )?;
    let octal = rules.octal.map(|(count, _)| count);
    require(
        matches!(octal, None | Some((1..=3, 3))),
        "`octal` to have from 1 to 3 digits at least, and 3 at most",
    )?;
    require(
        rules.unterminated_hex.is_none_or(are_digits),
        "`unterminated-hex` to allow some digits",
    )?;
    require(
        matches!(
            rules.unicode,
            None | Some([(1..=4, 4), (1..=6, 6) | (1..=8, 8)])
        ),
        "`unicode` to allow at most 4 digits, and then at most 6 or 8",
    )?;
    let is_ending = |ending: &&str| {
        ["\r\n", "\r\u{85}", "\r", "\u{85}", "\u{2028}", "\u{2029}"].contains(ending)
    };
    require(
        rules.newlines.iter().all(is_ending),
        "each of `newlines` to be a return, U+0085, U+2028, U+2029, or a return and then a linefeed or U+0085",
    )
}

fn characters(rules: &Chars) -> Result<(), Error> {
    let is_name = |&(name, _): &(&str, char)| {
        name.len() > 1 && is_word(name) && name.starts_with(char::is_alphabetic)
    };
    require(
        rules.names.iter().chain(rules.aliases).all(is_name),
        "each name of a character to be from 2 to 16 ASCII letters and digits",
    )?;
    require(
        rules
            .hex
            .iter()
            .all(|&(prefix, count)| is_word(prefix) && are_digits(count)),
        "each of `hex` to be a prefix of ASCII letters, and then the fewest and the most digits",
    )?;
    require(
        rules.octal.is_none_or(|(count, _)| are_digits(count)),
        "`octal` to allow some digits",
    )?;
    require(
        rules.modifiers.iter().all(|(name, _)| is_word(name)),
        "each modifier's name to be ASCII letters",
    )?;
    let has_prefix = |wanted, digits| {
        let mut prefixes = rules.hex.iter();
        prefixes
            .any(|&(prefix, (fewest, most))| prefix == wanted && (fewest..=most).contains(&digits))
    };
    require(
        !rules.writes_u_codes || has_prefix("u", 4) && (has_prefix("U", 6) || has_prefix("U", 8)),
        "`writes-u-codes` only where `hex` has \"u\" with 4 digits and \"U\" with 6 or 8",
    )
}

/// Checks each rule by itself. It is called after each clause, so that a mistake gets that clause's line.
pub(super) fn values(grammar: &Grammar) -> Result<(), Error> {
    require(
        is_made_of(grammar.delimiters, "()\";", "[]{}',`#|!$%&*<=>?^~"),
        "`delimiters` to have ( ) \" and ;, and otherwise only marks among [ ] { } ' , ` # | ! $ % & * < = > ? ^ ~",
    )?;
    if let Spaces::Ascii(set) = grammar.spaces {
        require(
            is_made_of(set, " \t\n\r", "\x0b\x0c"),
            "`spaces` to have a space, a tab, a linefeed and a return, and otherwise only U+000B and U+000C",
        )?;
    }
    let symbols = &grammar.symbols;
    require(
        is_made_of(symbols.whole_symbols, "", "[]{}"),
        "`whole-symbols` to have only [ ] { and }",
    )?;
    require(
        is_made_of(symbols.numeric_marks, "", "#|"),
        "`numeric-marks` to have only # and |",
    )?;
    require(
        is_made_of(grammar.numbers.exponent_marks, "e", "dlsf@"),
        "`exponent-marks` to have e, and otherwise only d, l, s, f and @",
    )?;
    let lists = &grammar.lists;
    require(
        (1..=19).contains(&lists.most_label_digits),
        "`most-label-digits` to be from 1 to 19",
    )?;
    let marks = grammar.bang.names.iter().map(|row| row.spelling);
    require(
        marks
            .chain(lists.self_label)
            .all(|name| is_mark_name(name.as_bytes())),
        "each name after `#!` to be from 1 to 39 ASCII letters, digits and hyphens",
    )?;
    characters(&grammar.chars)?;
    escapes(&grammar.escapes)?;
    symbols.bar_escapes.as_ref().map_or(Ok(()), escapes)?;
    require(
        grammar.sharp.len() + most_lent(grammar, |grammar| grammar.sharp) <= MOST_FORMS
            && grammar.numbered.len() + most_lent(grammar, |grammar| grammar.numbered)
                <= MOST_NUMBERED_FORMS,
        "fewer forms: with those that features can add, 112 may follow `#`, and 24 may follow digits",
    )
}

/// How many rows would be lent to a table if every feature were switched on.
#[inline(never)]
fn most_lent(grammar: &Grammar, table: fn(&Grammar) -> &'static [Sharp]) -> usize {
    let count = |grammar: &Grammar, feature| {
        table(grammar)
            .iter()
            .filter(|row| row.needs == Some(feature))
            .count()
    };
    let lacking = Feature::OF_SYNTAX
        .iter()
        .filter(|&&feature| count(grammar, feature) == 0);
    let lent = lacking.filter_map(|&feature| {
        grammars()
            .map(|lender| count(lender, feature))
            .find(|&rows| rows > 0)
    });
    lent.sum()
}

/// The spellings that mean the same in every grammar that has them, since a port finds a datum's end by them.
const FIXED_FORMS: [(&str, Form<'static>); 5] = [
    ("(", Form::Vector(Shape::Round)),
    ("\\", Form::Char),
    ("|", Form::BlockComment),
    (";", Form::DatumComment),
    ("!", Form::Bang),
];

/// Checks a row of the table for `#`, or of the one for `#` and digits if it `is_numbered`.
pub(super) fn form(spelling: &str, form: Form<'_>, is_numbered: bool) -> Result<(), Error> {
    let bytes = spelling.as_bytes();
    require(
        bytes.len() <= LONGEST_SPELLING
            && bytes.iter().all(u8::is_ascii_graphic)
            && !bytes.first().is_some_and(u8::is_ascii_digit),
        "a spelling of at most 16 printable ASCII characters that does not start with a digit",
    )?;
    for (fixed, own) in FIXED_FORMS {
        let is_vector = matches!(form, Form::Vector(_));
        let is_involved = spelling.starts_with(fixed) || form == own && !is_vector;
        require(
            !is_involved || (spelling, form) == (fixed, own),
            "\"(\", \"\\\\\", \"|\", \";\" and \"!\" to keep their usual forms, which no other spelling may have",
        )?;
    }
    let (holds, expected) = match form {
        Form::Vector(_) => (
            matches!(bytes, b"(" | b"[" | b"{"),
            "a vector to be spelled \"(\", \"[\" or \"{\"",
        ),
        Form::Number => (
            matches!(bytes, [b'x' | b'd' | b'o' | b'b' | b'e' | b'i']) && !is_numbered,
            "a number to be spelled x, d, o, b, e or i, in `sharp`",
        ),
        Form::Radix => (
            is_numbered && bytes == b"r",
            "a radix to be spelled \"r\", in `numbered`",
        ),
        Form::Label => (
            is_numbered && bytes == b"=",
            "a label to be spelled \"=\", in `numbered`",
        ),
        Form::Reference => (
            is_numbered && bytes == b"#",
            "a reference to be spelled \"#\", in `numbered`",
        ),
        _ if is_numbered && matches!(bytes, [b'=' | b'#', ..]) => {
            (false, "only labels and references to start so")
        }
        Form::Symbol => (
            bytes.len() == 1 && !is_numbered,
            "a symbol to be spelled with one character, in `sharp`",
        ),
        Form::ByteString | Form::TaggedString(_) => (
            bytes.ends_with(b"\""),
            "the spelling to end with a double quote",
        ),
        Form::Coercing(element) => (
            matches!(element, Element::Flonum | Element::Fixnum),
            "fl or fx",
        ),
        Form::Constant(name) => (
            is_mark_name(name.as_bytes()) && !bytes.is_empty(),
            "a spelling, and a name of 1 to 39 ASCII letters, digits and hyphens",
        ),
        Form::Numbered(_) => (is_numbered, "a serial number to be in `numbered`"),
        Form::Hashes(_) => (
            bytes.is_empty() && !is_numbered,
            "hashes to be spelled \"\", in `sharp`",
        ),
        Form::Array if is_numbered => (true, ""),
        _ => (!bytes.is_empty(), "a spelling that is not empty"),
    };
    require(holds, expected)
}

/// The forms that the writer spells in one way. Each must be there if its feature is on, or always if it has none.
#[rustfmt::skip]
const WRITTEN_FORMS: [(Option<Feature>, &str, Form<'static>); 14] = [
    (None, "(", Form::Vector(Shape::Round)),
    (None, "\\", Form::Char),
    (Some(Feature::AcceptBox), "&", Form::Box),
    (Some(Feature::Prefabs), "s", Form::Prefab),
    (Some(Feature::HashTables), "hash", Form::Table(Equality::Equal)),
    (Some(Feature::HashTables), "hasheqv", Form::Table(Equality::Eqv)),
    (Some(Feature::HashTables), "hasheq", Form::Table(Equality::Eq)),
    (Some(Feature::HashTables), "hashalw", Form::Table(Equality::Always)),
    (Some(Feature::Regexps), "rx", Form::Regexp { is_perl: false }),
    (Some(Feature::Regexps), "px", Form::Regexp { is_perl: true }),
    (Some(Feature::ByteStrings), "\"", Form::ByteString),
    (Some(Feature::BraceSymbols), "{", Form::BraceSymbol),
    (Some(Feature::AcceptGraph), "=", Form::Label),
    (Some(Feature::AcceptGraph), "#", Form::Reference),
];

/// Checks the rules that depend on each other, once the whole description has been read.
pub(super) fn as_a_whole(grammar: &Grammar) -> Result<(), Error> {
    let form_of = |table: &[Sharp], spelling| {
        let row = table.iter().find(|row| row.spelling == spelling)?;
        let is_on = row
            .needs
            .is_none_or(|feature| grammar.features.has(feature));
        is_on.then_some(row.meaning)
    };
    for (spelling, value) in [("t", true), ("f", false)] {
        let form = form_of(grammar.sharp, spelling);
        let is_boolean =
            form == Some(Form::Boolean(value)) || form == Some(Form::BareBoolean(value));
        require(is_boolean, "\"t\" and \"f\" to be the booleans in `sharp`")?;
    }
    for (feature, spelling, form) in WRITTEN_FORMS {
        let table = if feature == Some(Feature::AcceptGraph) {
            grammar.numbered
        } else {
            grammar.sharp
        };
        let is_there = form_of(table, spelling) == Some(form);
        match feature {
            None => require(is_there, &message!("`#{spelling}` to have its usual form"))?,
            Some(feature) => require(
                is_there || !grammar.features.has(feature),
                &message!(
                    "the usual form for \"{spelling}\", or else `{}` to be off",
                    feature.name()
                ),
            )?,
        }
    }
    Ok(())
}
