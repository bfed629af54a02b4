//! The rows of a dialect's tables of `#` forms and `#!` names.

use super::Grammar;
use crate::datum::{Element, Equality};
use crate::span::Shape;
use crate::syntax::{Feature, Features};

/// A spelling after `#` or `#!`, and what it means.
///
/// A row that needs a feature is also what that feature means in a dialect with no row for it; the
/// first dialect that has such rows lends them.
#[derive(Clone, Copy)]
pub(crate) struct Row<'t, Meaning> {
    pub spelling: &'t str,
    pub meaning: Meaning,
    pub needs: Option<Feature>,
    /// A feature that takes the spelling for itself.
    pub yields_to: Option<Feature>,
    pub case: Case,
    /// The specification has it but the implementation refuses it, so the writer avoids it.
    pub is_unwritten: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Case {
    Exact,
    Any,
    /// Any case while symbols are being folded.
    AsSymbols,
}

pub(crate) type Sharp = Row<'static, Form<'static>>;

pub(crate) const fn row<Meaning>(spelling: &str, meaning: Meaning) -> Row<'_, Meaning> {
    Row {
        spelling,
        meaning,
        needs: None,
        yields_to: None,
        case: Case::Exact,
        is_unwritten: false,
    }
}

impl<Meaning: Copy> Row<'_, Meaning> {
    pub const fn needs(self, feature: Feature) -> Self {
        Row {
            needs: Some(feature),
            ..self
        }
    }

    pub const fn yields_to(self, feature: Feature) -> Self {
        Row {
            yields_to: Some(feature),
            ..self
        }
    }

    pub const fn any_case(self) -> Self {
        Row {
            case: Case::Any,
            ..self
        }
    }

    pub const fn folded(self) -> Self {
        Row {
            case: Case::AsSymbols,
            ..self
        }
    }

    pub const fn unwritten(self) -> Self {
        Row {
            is_unwritten: true,
            ..self
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Form<'t> {
    /// The spelling is its opening bracket.
    Vector(Shape),
    /// A bracket follows the spelling.
    Uniform(Element),
    /// As `Uniform`, with a length after the spelling, and numbers that take the element's exactness.
    Coercing(Element),
    /// Digits 0 and 1, and whether a delimiter must end them.
    Bits {
        is_delimited: bool,
    },
    /// Hexadecimal digits up to `}`.
    Blob,
    /// A type and bounds, and then rows. The spelling is the start of those.
    Array,
    Box,
    Table(Equality),
    Prefab,
    Label,
    Reference,

    Boolean(bool),
    /// A boolean that needs no delimiter after it.
    BareBoolean(bool),
    Nil,
    /// The constant with this name. A delimiter follows the spelling.
    Constant(&'t str),
    Char,
    /// The spelling is the letter of a radix or an exactness.
    Number,
    /// The digits before the spelling are a radix.
    Radix,
    ByteString,
    HereString(HereString),
    Regexp {
        is_perl: bool,
    },

    /// A symbol whose name starts with `#` and the spelling.
    Symbol,
    /// A name and then `}#`.
    BraceSymbol,
    /// A name follows at once.
    Keyword,
    /// Any spelling of a symbol follows.
    KeywordOfDatum,
    Uninterned,
    /// Two names and then `}`.
    UniqueUninterned,

    /// `(head datum)`
    Abbreviation(&'t str),
    /// As an abbreviation, except that `name:output` gives `(head name "output")`.
    OutputAbbreviation(&'t str),
    /// `(head name)`, or `(head digits name)`. A name follows at once.
    Primitive(&'t str),
    /// `(head digits)`
    Numbered(&'t str),
    /// `(head n)`, for a token of nothing but `#` and `n` more of them.
    Hashes(&'t str),
    /// `(head "text")`, for the text up to `<#`.
    Verbatim(&'t str),
    /// `(head item …)`, or `(head digits item …)`. A list in parentheses follows the spelling.
    TaggedList(&'t str),
    /// `(head "text")`. The spelling ends with the string's opening quote.
    TaggedString(&'t str),
    /// `(head "text")`, for the text as it is written up to a closer.
    TaggedText(&'t str, Enclosure),
    /// A `cond-expand` of a feature and a datum.
    FeatureTest,
    /// SRFI 10.
    Constructor,
    /// A here string with expressions in it.
    Interpolation,

    BlockComment,
    DatumComment,
    Bang,
    /// The next datum is read with this case sensitivity.
    CaseSensitive(bool),
    Reader,
    Lang,
    /// An error with this message, unless a readtable takes the form.
    Refused(&'t str),
}

/// An ASCII character. It is a byte so that a [`Form`] stays small.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Ascii(pub u8);

/// Where a [`Form::TaggedText`] ends.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Enclosure {
    /// It ends the text, unless a backslash is before it.
    pub closer: Ascii,
    /// After the spelling's last character, it opens an inner part that has a closer of its own, as in `#[[:alpha:]]`.
    pub inner: Option<Ascii>,
    /// It may follow the closer, as in `#/a/i`, and is then added to the list as a symbol.
    pub flag: Option<Ascii>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct HereString {
    /// The terminator may be an empty line.
    pub may_be_unnamed: bool,
    pub end: HereEnd,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum HereEnd {
    TerminatorOrInputEnd,
    Terminator,
    TerminatorAndNewline,
}

/// What `#!` starts.
#[derive(Clone, Copy)]
pub(crate) struct Bang {
    pub comment: BangComment,
    /// Any other name is a language, as after `#lang`.
    pub names_languages: bool,
    pub name_end: NameEnd,
    pub names: &'static [Row<'static, Mark<'static>>],
    /// `#!eof` as a top-level datum ends the input.
    pub eof_ends_input: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum BangComment {
    /// A first line that starts with `#!/` or `#! `.
    FirstLine,
    /// Such a line anywhere, which a backslash continues.
    ContinuedLine,
    /// A line anywhere, after `/` or any whitespace.
    Line,
    /// Whatever is no name in the table, up to the end of its line.
    AnyLine,
    /// Whatever is no name in the table, up to `!#`.
    Block,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NameEnd {
    Delimiter,
    /// Anything but a letter, a digit or `-`.
    WordEnd,
}

/// What a name after `#!` means.
#[derive(Clone, Copy)]
pub(crate) enum Mark<'t> {
    Constant,
    /// The symbol that is spelled so, `#!` and all.
    Symbol,
    /// A directive that switches some features on and others off.
    Switch {
        on: Features,
        off: Features,
    },
    /// A directive that changes the grammar.
    Enter(&'t Grammar),
}

pub(crate) const fn switch(on: &[Feature], off: &[Feature]) -> Mark<'static> {
    Mark::Switch {
        on: Features::of(on),
        off: Features::of(off),
    }
}

pub(crate) const FOLD_CASE: Row<'static, Mark<'static>> =
    row("fold-case", switch(&[], &[Feature::CaseSensitive])).needs(Feature::FoldCaseDirectives);
pub(crate) const NO_FOLD_CASE: Row<'static, Mark<'static>> =
    row("no-fold-case", switch(&[Feature::CaseSensitive], &[])).needs(Feature::FoldCaseDirectives);

impl Bang {
    pub const PLAIN: Bang = Bang {
        comment: BangComment::FirstLine,
        names_languages: false,
        name_end: NameEnd::Delimiter,
        names: &[],
        eof_ends_input: false,
    };
}

/// A table of `#` forms: those that every dialect has, and then the rows given.
macro_rules! sharp_forms {
    ($($row:expr,)*) => {
        &[
            row("(", Form::Vector(crate::span::Shape::Round)),
            row("\\", Form::Char),
            row("|", Form::BlockComment),
            row(";", Form::DatumComment),
            row("!", Form::Bang),
            row("x", Form::Number).any_case(),
            row("d", Form::Number).any_case(),
            row("o", Form::Number).any_case(),
            row("b", Form::Number).any_case(),
            row("e", Form::Number).any_case(),
            row("i", Form::Number).any_case(),
            $($row,)*
        ]
    };
}

pub(crate) use sharp_forms;

/// Rows that several dialects have.
pub(crate) mod rows {
    use super::{Element, Feature, Form, Sharp, row};

    const fn syntax_quote(spelling: &'static str, head: &'static str) -> Sharp {
        row(spelling, Form::Abbreviation(head)).needs(Feature::SyntaxQuotes)
    }

    pub const SYNTAX: Sharp = syntax_quote("'", "syntax");
    pub const QUASISYNTAX: Sharp = syntax_quote("`", "quasisyntax");
    pub const UNSYNTAX: Sharp = syntax_quote(",", "unsyntax");
    pub const UNSYNTAX_SPLICING: Sharp = syntax_quote(",@", "unsyntax-splicing");

    pub const LABEL: Sharp = row("=", Form::Label).needs(Feature::AcceptGraph);
    pub const REFERENCE: Sharp = row("#", Form::Reference).needs(Feature::AcceptGraph);
    pub const BOX: Sharp = row("&", Form::Box).needs(Feature::AcceptBox);
    pub const U8_VECTOR: Sharp = row("u8", Form::Uniform(Element::U8)).needs(Feature::U8Vectors);
    pub const VU8_VECTOR: Sharp = row("vu8", Form::Uniform(Element::U8)).needs(Feature::Vu8Vectors);

    pub const fn srfi_4(element: Element) -> Sharp {
        row(element.name(), Form::Uniform(element)).needs(Feature::UniformVectors)
    }
}

impl Sharp {
    /// A copy of the row with a shorter lifetime, so that it can be listed beside the rows that a user has added.
    pub fn shortened<'t>(&self) -> Row<'t, Form<'t>> {
        *self
    }
}
