//! CHICKEN 5, by its manual's page on extensions to the standard.

use crate::datum::Element;
use crate::syntax::Feature::*;
use crate::syntax::grammar::rows::*;
use crate::syntax::grammar::*;

const HERE_STRING: HereString = HereString {
    may_be_unnamed: true,
    end: HereEnd::TerminatorOrInputEnd,
};

const ESCAPES: Escapes = Escapes {
    single: "abtnvfr\"'\\|",
    hex: Some((2, 2)),
    octal: Some(((3, 3), HighOctal::Refused)),
    unicode: Some([(4, 4), (8, 8)]),
    joins_surrogates: true,
    lenient: true,
    stray_blanks: StrayBlanks::Dropped,
    newlines: &[],
    holds_bytes: true,
    ..Escapes::PLAIN
};

pub(super) static CHICKEN: Grammar = Grammar {
    title: "CHICKEN",
    features: features(&[
        CaseSensitive,
        SquareBracketAsParen,
        CurlyBraceAsParen,
        AcceptBarQuote,
        HashKeywords,
        SuffixKeywords,
        LongBooleans,
        U8Vectors,
        UniformVectors,
        HereStrings,
        PercentSymbols,
        CasePrefixes,
        ChickenForms,
    ]),
    delimiters: "()[]{}\",';",
    spaces: Spaces::Ascii(" \t\n\x0b\x0c\r"),
    unicode_line_ends: false,
    coding_comments: false,
    nested_comments: true,
    sharp: sharp_forms![
        row("t", Form::BareBoolean(true)).any_case(),
        // Its SRFI 4 reader takes `#f` for the start of a tag.
        row("f", Form::Boolean(false)).any_case(),
        row("true", Form::BareBoolean(true)).needs(LongBooleans),
        row("false", Form::Boolean(false)).needs(LongBooleans),
        row(":", Form::Keyword).needs(HashKeywords),
        row("%", Form::Symbol).needs(PercentSymbols).unwritten(),
        row("#", Form::Symbol).needs(ChickenForms),
        row("`", Form::Abbreviation("quasisyntax")).needs(ChickenForms),
        row("$", Form::Abbreviation("location")).needs(ChickenForms),
        row("+", Form::FeatureTest).needs(ChickenForms),
        row(",", Form::Constructor)
            .needs(ChickenForms)
            .yields_to(SyntaxQuotes),
        row(">", Form::Verbatim("foreign-declare")).needs(ChickenForms),
        row("<<", Form::HereString(HERE_STRING)).needs(HereStrings),
        row("<#", Form::Interpolation).needs(ChickenForms),
        row("${", Form::Blob).needs(ChickenForms),
        U8_VECTOR,
        srfi_4(Element::S8),
        srfi_4(Element::U16),
        srfi_4(Element::S16),
        srfi_4(Element::U32),
        srfi_4(Element::S32),
        srfi_4(Element::U64),
        srfi_4(Element::S64),
        srfi_4(Element::F32),
        srfi_4(Element::F64),
        row("ci", Form::CaseSensitive(false)).needs(CasePrefixes),
        row("cs", Form::CaseSensitive(true)).needs(CasePrefixes),
    ],
    numbered: &[],
    bang: Bang {
        comment: BangComment::Line,
        names: &[
            row("eof", Mark::Constant).needs(ChickenForms),
            row("optional", Mark::Symbol).needs(ChickenForms),
            row("rest", Mark::Symbol).needs(ChickenForms),
            row("key", Mark::Symbol).needs(ChickenForms),
        ],
        ..Bang::PLAIN
    },
    lists: Lists {
        dots_in_vectors: true,
        detached_elements: true,
        float_elements: FloatElements::NoRatios,
        ..Lists::PLAIN
    },
    symbols: Symbols {
        bars: Bars::Within,
        bar_escapes: Some(ESCAPES),
        backslash: Backslash::Quotes,
        folding: Folding::Ascii,
        ..Symbols::PLAIN
    },
    chars: Chars {
        names: names!("backspace" 8 "null" 0 "alarm" 7 "vtab" 11 "page" 12 "escape" 27 "delete" 127),
        aliases: names!("nul" 0 "linefeed" 10 "esc" 27),
        hex: &[("x", ANY_DIGITS), ("u", ANY_DIGITS), ("U", ANY_DIGITS)],
        ..Chars::PLAIN
    },
    escapes: ESCAPES,
    numbers: Numbers {
        zero_denominator_is_symbol: true,
        inexact_zero_denominator: true,
        parts: Parts::Alike,
        drops_inexact_zero: true,
        ..Numbers::PLAIN
    },
};
