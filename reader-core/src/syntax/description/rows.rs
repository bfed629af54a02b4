//! The tables of `#` forms and `#!` names in a description.

use core::fmt::{self, Write};

use arrayvec::ArrayVec;

use super::check;
use super::clause::{Clause, mistake};
use super::kept::keep;
use super::value::{Field, Value, name_of_variant};
use crate::datum::{Datum, Element, Equality};
use crate::error::Error;
use crate::span::Shape;
use crate::syntax::grammar::*;
use crate::syntax::{Dialect, Feature, Features, Syntax};

type MarkRow = Row<'static, Mark<'static>>;

/// Each kind of form, with its name. The operands here are placeholders.
#[rustfmt::skip]
static FORMS: [(Form<'static>, &str); 46] = [
    (Form::Vector(Shape::Round), "vector"),
    (Form::Uniform(Element::U8), "uniform"),
    (Form::Coercing(Element::U8), "coercing"),
    (Form::Bits { is_delimited: false }, "bits"),
    (Form::Blob, "blob"),
    (Form::Array, "array"),
    (Form::Box, "box"),
    (Form::Table(Equality::Equal), "table"),
    (Form::Prefab, "prefab"),
    (Form::Label, "label"),
    (Form::Reference, "reference"),
    (Form::Boolean(false), "boolean"),
    (Form::BareBoolean(false), "bare-boolean"),
    (Form::Nil, "nil"),
    (Form::Constant(""), "constant"),
    (Form::Char, "character"),
    (Form::Number, "number"),
    (Form::Radix, "radix"),
    (Form::ByteString, "byte-string"),
    (Form::HereString(HereString { may_be_unnamed: false, end: HereEnd::Terminator }), "here-string"),
    (Form::Regexp { is_perl: false }, "regexp"),
    (Form::Symbol, "symbol"),
    (Form::BraceSymbol, "brace-symbol"),
    (Form::Keyword, "keyword"),
    (Form::KeywordOfDatum, "keyword-of-datum"),
    (Form::Uninterned, "uninterned"),
    (Form::UniqueUninterned, "unique-uninterned"),
    (Form::Abbreviation(""), "abbreviation"),
    (Form::OutputAbbreviation(""), "output-abbreviation"),
    (Form::Primitive(""), "primitive"),
    (Form::Numbered(""), "serial"),
    (Form::Hashes(""), "hashes"),
    (Form::Verbatim(""), "verbatim"),
    (Form::TaggedList(""), "tagged-list"),
    (Form::TaggedString(""), "tagged-string"),
    (Form::TaggedText("", Enclosure { closer: Ascii(b' '), inner: None, flag: None }), "tagged-text"),
    (Form::FeatureTest, "feature-test"),
    (Form::Constructor, "constructor"),
    (Form::Interpolation, "interpolation"),
    (Form::BlockComment, "block-comment"),
    (Form::DatumComment, "datum-comment"),
    (Form::Bang, "bang"),
    (Form::CaseSensitive(false), "case-sensitive"),
    (Form::Reader, "reader"),
    (Form::Lang, "lang"),
    (Form::Refused(""), "refused"),
];

/// What is written after a form's name.
fn operands<'f>(form: &'f mut Form<'static>) -> ArrayVec<&'f mut dyn Field, 4> {
    let mut operands = ArrayVec::<&mut dyn Field, 4>::new();
    match form {
        Form::Uniform(element) | Form::Coercing(element) => operands.push(element),
        Form::Table(equality) => operands.push(equality),
        Form::Bits { is_delimited: flag }
        | Form::Boolean(flag)
        | Form::BareBoolean(flag)
        | Form::Regexp { is_perl: flag }
        | Form::CaseSensitive(flag) => operands.push(flag),
        Form::Constant(text)
        | Form::Abbreviation(text)
        | Form::OutputAbbreviation(text)
        | Form::Primitive(text)
        | Form::Numbered(text)
        | Form::Hashes(text)
        | Form::Verbatim(text)
        | Form::TaggedList(text)
        | Form::TaggedString(text)
        | Form::Refused(text) => operands.push(text),
        Form::HereString(rules) => {
            operands.push(&mut rules.may_be_unnamed);
            operands.push(&mut rules.end);
        }
        Form::TaggedText(head, enclosure) => {
            operands.push(head);
            operands.push(&mut enclosure.closer);
            operands.push(&mut enclosure.inner);
            operands.push(&mut enclosure.flag);
        }
        _ => {}
    }
    operands
}

fn read_form(spelling: &str, clause: &mut Clause<'_>) -> Result<Form<'static>, Error> {
    let (mut form, _) = clause.choose(&FORMS, |(_, name)| name)?;
    for operand in operands(&mut form) {
        operand.set(clause)?;
    }
    Ok(match (form, spelling) {
        (Form::Vector(_), "[") => Form::Vector(Shape::Square),
        (Form::Vector(_), "{") => Form::Vector(Shape::Curly),
        _ => form,
    })
}

/// The directives of `base` that change the whole grammar.
fn entering_rows(base: Dialect) -> impl Iterator<Item = &'static MarkRow> {
    let rows = base.grammar().bang.names.iter();
    rows.filter(|row| matches!(row.meaning, Mark::Enter(_)))
}

fn read_features(name: &'static str, switch: &mut Clause<'_>) -> Result<Features, Error> {
    let mut clause = switch.take_clause()?;
    clause.expect_name(&[name])?;
    let mut features = Features::default();
    while !clause.is_empty() {
        features = features.with(Feature::read(&mut clause)?, true);
    }
    Ok(features)
}

fn read_mark(base: Dialect, clause: &mut Clause<'_>) -> Result<Mark<'static>, Error> {
    Ok(
        match clause.expect_name(&["constant", "symbol", "switch", "enter"])? {
            "constant" => Mark::Constant,
            "symbol" => Mark::Symbol,
            "switch" => Mark::Switch {
                on: read_features("on", clause)?,
                off: read_features("off", clause)?,
            },
            _ => {
                let find = |name: Datum<'_>| {
                    entering_rows(base).find(|row| name.as_str() == Some(row.spelling))
                };
                clause
                    .take(
                        "the name of a directive that changes the base's grammar",
                        find,
                    )?
                    .meaning
            }
        },
    )
}

/// Sets what the rest of a row's clause says of it.
#[inline(never)]
fn read_options(row: &mut Row<'static, ()>, clause: &mut Clause<'_>) -> Result<(), Error> {
    while !clause.is_empty() {
        match clause.expect_name(&["any-case", "folded", "unwritten", "needs", "yields-to"])? {
            "any-case" => row.case = Case::Any,
            "folded" => row.case = Case::AsSymbols,
            "unwritten" => row.is_unwritten = true,
            "needs" => row.needs = Some(Feature::read(clause)?),
            _ => row.yields_to = Some(Feature::read(clause)?),
        }
    }
    Ok(())
}

/// Reads what a row with this spelling means.
type ReadMeaning<'r, Meaning> = &'r dyn Fn(&str, &mut Clause<'_>) -> Result<Meaning, Error>;

fn read_row<Meaning: Copy>(
    mut clause: Clause<'_>,
    read_meaning: ReadMeaning<'_, Meaning>,
) -> Result<Row<'static, Meaning>, Error> {
    let mut options = row(Value::read(&mut clause)?, ());
    let mut meaning_clause = clause.take_clause()?;
    let meaning = read_meaning(options.spelling, &mut meaning_clause)?;
    meaning_clause.finish()?;
    read_options(&mut options, &mut clause)?;
    Ok(Row {
        spelling: options.spelling,
        meaning,
        needs: options.needs,
        yields_to: options.yields_to,
        case: options.case,
        is_unwritten: options.is_unwritten,
    })
}

/// The table that a clause makes of `old`. It removes rows, replaces them all, or adds some in place of their namesakes.
fn edit<Meaning: Copy>(
    old: &'static [Row<'static, Meaning>],
    clause: &mut Clause<'_>,
    read_meaning: ReadMeaning<'_, Meaning>,
) -> Result<&'static [Row<'static, Meaning>], Error> {
    let mut removed: &[&str] = &[];
    if clause.eat("without") {
        let whole = clause.whole();
        removed = Value::read(clause)?;
        if !removed
            .iter()
            .all(|&spelling| old.iter().any(|row| row.spelling == spelling))
        {
            return Err(mistake(whole, "only spellings that the table has"));
        }
    }
    let old = if clause.eat("only") { &[] } else { old };
    let next_row = || (!clause.is_empty()).then(|| read_row(clause.take_clause()?, read_meaning));
    let added = keep(core::iter::from_fn(next_row))?;
    let stays = |row: &&Row<'_, Meaning>| {
        !removed.contains(&row.spelling) && added.iter().all(|new| new.spelling != row.spelling)
    };
    keep(old.iter().filter(stays).chain(added).map(|&row| Ok(row)))
}

pub(super) fn edit_forms(
    old: &'static [Sharp],
    clause: &mut Clause<'_>,
    is_numbered: bool,
) -> Result<&'static [Sharp], Error> {
    edit(old, clause, &|spelling, clause| {
        let form = read_form(spelling, clause)?;
        let span = clause.whole().span().unwrap_or_default();
        check::form(spelling, form, is_numbered).map_err(|error| error.at(span))?;
        Ok(form)
    })
}

pub(super) fn edit_marks(
    old: &'static [MarkRow],
    clause: &mut Clause<'_>,
    base: Dialect,
) -> Result<&'static [MarkRow], Error> {
    edit(old, clause, &|_, clause| read_mark(base, clause))
}

/// Gives `grammar` the rows that other dialects lend for any of `features` that it lacks.
pub(super) fn borrow_for(grammar: &mut Grammar, features: Features) -> Result<(), Error> {
    if features.without(grammar.features) == Features::default() {
        return Ok(());
    }
    let syntax = Syntax {
        grammar: &keep([Ok(*grammar)].into_iter())?[0],
        features,
        ..Syntax::of(Dialect::R7rs)
    };
    let forms = |table| keep(syntax.rows(table).map(|&row: &Sharp| Ok(row)));
    grammar.sharp = forms(|grammar| grammar.sharp)?;
    grammar.numbered = forms(|grammar| grammar.numbered)?;
    grammar.bang.names = keep(
        syntax
            .rows(|grammar| grammar.bang.names)
            .map(|&row| Ok(row)),
    )?;
    Ok(())
}

fn write_table<Meaning: Copy>(
    name: &str,
    rows: &[Row<'static, Meaning>],
    write_meaning: &dyn Fn(Meaning, &mut dyn Write) -> fmt::Result,
    out: &mut dyn Write,
) -> fmt::Result {
    write!(out, "({name} only")?;
    for row in rows {
        let mut spelling = crate::message::Message::default();
        row.spelling.write(&mut spelling)?;
        write!(out, "\n  ({} (", spelling.trim_start())?;
        write_meaning(row.meaning, out)?;
        out.write_str(match row.case {
            Case::Exact => ")",
            Case::Any => ") any-case",
            Case::AsSymbols => ") folded",
        })?;
        if row.is_unwritten {
            out.write_str(" unwritten")?;
        }
        for (option, feature) in [("needs", row.needs), ("yields-to", row.yields_to)] {
            if let Some(feature) = feature {
                write!(out, " {option} {}", feature.name())?;
            }
        }
        out.write_char(')')?;
    }
    out.write_str(")\n")
}

pub(super) fn write_forms(name: &str, rows: &[Sharp], out: &mut dyn Write) -> fmt::Result {
    let write_form = |mut form: Form<'static>, out: &mut dyn Write| {
        out.write_str(name_of_variant(&FORMS, &form))?;
        operands(&mut form)
            .iter()
            .try_for_each(|operand| operand.show(out))
    };
    write_table(name, rows, &write_form, out)
}

pub(super) fn write_marks(rows: &[MarkRow], base: Dialect, out: &mut dyn Write) -> fmt::Result {
    let write_mark = |mark: Mark<'static>, out: &mut dyn Write| match mark {
        Mark::Constant => out.write_str("constant"),
        Mark::Symbol => out.write_str("symbol"),
        Mark::Switch { on, off } => {
            out.write_str("switch")?;
            for (name, features) in [("on", on), ("off", off)] {
                write!(out, " ({name}")?;
                features.iter().try_for_each(|feature| feature.write(out))?;
                out.write_char(')')?;
            }
            Ok(())
        }
        Mark::Enter(grammar) => {
            let enters = |row: &&MarkRow| matches!(row.meaning, Mark::Enter(entered) if core::ptr::eq(entered, grammar));
            out.write_str("enter")?;
            entering_rows(base)
                .find(enters)
                .map_or("", |row| row.spelling)
                .write(out)
        }
    };
    write_table("marks", rows, &write_mark, out)
}
