//! Racket, by the chapter of its reference on the reader.

use crate::datum::{Element, Equality};
use crate::span::Shape;
use crate::syntax::Feature::*;
use crate::syntax::grammar::rows::*;
use crate::syntax::grammar::*;

const HONU: Form<'_> = Form::Refused("`#hx` and `#sx` belong to Honu, which Racket has removed");
const HERE_STRING: HereString = HereString {
    may_be_unnamed: false,
    end: HereEnd::Terminator,
};

pub(super) static RACKET: Grammar = Grammar {
    title: "Racket",
    features: features(&[
        CaseSensitive,
        SquareBracketAsParen,
        CurlyBraceAsParen,
        AcceptBox,
        AcceptGraph,
        AcceptInfixDot,
        AcceptBarQuote,
        AcceptLang,
        SyntaxRestrictions,
        HashKeywords,
        SyntaxQuotes,
        LongBooleans,
        RacketVectors,
        ByteStrings,
        HereStrings,
        Regexps,
        HashTables,
        Prefabs,
        PercentSymbols,
        CasePrefixes,
    ]),
    delimiters: "()[]{}\",'`;",
    spaces: Spaces::UnicodeAndBom,
    unicode_line_ends: true,
    coding_comments: false,
    nested_comments: true,
    sharp: sharp_forms![
        row("t", Form::Boolean(true)).any_case(),
        row("f", Form::Boolean(false)).any_case(),
        row("true", Form::Boolean(true)).needs(LongBooleans),
        row("false", Form::Boolean(false)).needs(LongBooleans),
        row(":", Form::Keyword).needs(HashKeywords),
        row("%", Form::Symbol).needs(PercentSymbols),
        SYNTAX,
        QUASISYNTAX,
        UNSYNTAX,
        UNSYNTAX_SPLICING,
        row("[", Form::Vector(Shape::Square)).needs(RacketVectors),
        row("{", Form::Vector(Shape::Curly))
            .needs(RacketVectors)
            .yields_to(BraceSymbols),
        row("fl", Form::Coercing(Element::Flonum)).needs(RacketVectors),
        row("Fl", Form::Coercing(Element::Flonum)).needs(RacketVectors),
        row("fx", Form::Coercing(Element::Fixnum)).needs(RacketVectors),
        row("Fx", Form::Coercing(Element::Fixnum)).needs(RacketVectors),
        BOX,
        row("s", Form::Prefab).needs(Prefabs),
        row("hash", Form::Table(Equality::Equal))
            .any_case()
            .needs(HashTables),
        row("hasheqv", Form::Table(Equality::Eqv))
            .any_case()
            .needs(HashTables),
        row("hasheq", Form::Table(Equality::Eq))
            .any_case()
            .needs(HashTables),
        row("hashalw", Form::Table(Equality::Always))
            .any_case()
            .needs(HashTables),
        row("\"", Form::ByteString).needs(ByteStrings),
        row("<<", Form::HereString(HERE_STRING)).needs(HereStrings),
        row("rx", Form::Regexp { is_perl: false }).needs(Regexps),
        row("px", Form::Regexp { is_perl: true }).needs(Regexps),
        row("ci", Form::CaseSensitive(false))
            .any_case()
            .needs(CasePrefixes),
        row("cs", Form::CaseSensitive(true))
            .any_case()
            .needs(CasePrefixes),
        row("reader", Form::Reader).needs(AcceptReader),
        row("lang", Form::Lang).needs(AcceptLang),
        row(
            "~",
            Form::Refused("`#~` starts compiled code, which is not read")
        ),
        row("hx", HONU),
        row("sx", HONU).any_case(),
    ],
    numbered: &[
        LABEL,
        REFERENCE,
        row("(", Form::Vector(Shape::Round)).needs(RacketVectors),
        row("[", Form::Vector(Shape::Square)).needs(RacketVectors),
        row("{", Form::Vector(Shape::Curly)).needs(RacketVectors),
    ],
    bang: Bang {
        comment: BangComment::ContinuedLine,
        names_languages: true,
        ..Bang::PLAIN
    },
    lists: Lists {
        most_label_digits: 8,
        ..Lists::PLAIN
    },
    symbols: Symbols {
        bars: Bars::Within,
        bar_escapes: None,
        backslash: Backslash::Quotes,
        empty_keywords: true,
        ..Symbols::PLAIN
    },
    chars: Chars {
        extent: Extent::Letters,
        names: names!("backspace" 8 "nul" 0 "vtab" 11 "page" 12 "rubout" 127),
        aliases: names!("null" 0 "linefeed" 10),
        names_in_any_case: true,
        hex: &[("x", (1, 2)), ("u", (1, 4)), ("U", (1, 8))],
        octal: Some(((2, 3), 255)),
        writes_u_codes: true,
        brackets_have_shapes: true,
        ..Chars::PLAIN
    },
    escapes: Escapes {
        single: "abtnvfre\"'\\",
        hex: Some((1, 2)),
        octal: Some(((1, 3), HighOctal::Refused)),
        unicode: Some([(1, 4), (1, 8)]),
        joins_surrogates: true,
        continuation: Continuation::Newline,
        newlines: &[],
        ..Escapes::PLAIN
    },
    numbers: Numbers {
        radix_points: true,
        radix_exponents: true,
        ratio_exponents: true,
        single_specials: true,
        extflonums: true,
        hashed_zero_denominator: true,
        parts: Parts::Alike,
        exact_polar: ExactPolar::Exact,
        ..Numbers::PLAIN
    },
};
