//! Gambit, by its manual's chapter on lexical syntax and readtables.

use crate::datum::Element;
use crate::syntax::Feature::*;
use crate::syntax::grammar::rows::*;
use crate::syntax::grammar::*;

const HERE_STRING: HereString = HereString {
    may_be_unnamed: true,
    end: HereEnd::TerminatorAndNewline,
};

const ESCAPES: Escapes = Escapes {
    single: "abtnvfr\"'\\|? ",
    octal: Some(((1, 3), HighOctal::Shortened)),
    unicode: Some([(4, 4), (8, 8)]),
    continuation: Continuation::LinefeedAndIndent,
    newlines: &[],
    ..Escapes::PLAIN
};

pub(super) static GAMBIT: Grammar = Grammar {
    title: "Gambit",
    features: features(&[
        CaseSensitive,
        SquareBracketAsParen,
        CurlyBraceAsParen,
        AcceptBox,
        AcceptGraph,
        AcceptBarQuote,
        SuffixKeywords,
        SyntaxQuotes,
        LongBooleans,
        U8Vectors,
        UniformVectors,
        HereStrings,
        PercentSymbols,
        FoldCaseDirectives,
        UninternedSymbols,
    ]),
    delimiters: "()[]{}\",'`;",
    spaces: Spaces::Ascii(" \t\n\x0b\x0c\r"),
    unicode_line_ends: false,
    coding_comments: false,
    nested_comments: true,
    sharp: sharp_forms![
        row("t", Form::Boolean(true)).any_case(),
        row("f", Form::Boolean(false)).any_case(),
        row("true", Form::Boolean(true))
            .any_case()
            .needs(LongBooleans),
        row("false", Form::Boolean(false))
            .any_case()
            .needs(LongBooleans),
        row("#", Form::Symbol),
        row("%", Form::Symbol).needs(PercentSymbols),
        row(":", Form::Uninterned).needs(UninternedSymbols),
        SYNTAX,
        QUASISYNTAX,
        UNSYNTAX,
        UNSYNTAX_SPLICING,
        BOX,
        row("<<", Form::HereString(HERE_STRING)).needs(HereStrings),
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
        row("", Form::Hashes("repl-result-history-ref")),
        row(
            ".",
            Form::Refused("`#.` evaluates a datum as it is read, which only a host can do")
        ),
    ],
    numbered: &[
        LABEL,
        REFERENCE,
        row("", Form::Numbered("serial-number->object")),
    ],
    bang: Bang {
        names: &[
            FOLD_CASE,
            NO_FOLD_CASE,
            row("eof", Mark::Constant),
            row("void", Mark::Constant),
            row("optional", Mark::Constant),
            row("rest", Mark::Constant),
            row("key", Mark::Constant),
            row("unbound", Mark::Constant),
            row("unbound2", Mark::Constant),
        ],
        eof_ends_input: true,
        ..Bang::PLAIN
    },
    lists: Lists {
        float_elements: FloatElements::OnlyInexact,
        forward_references: true,
        ..Lists::PLAIN
    },
    symbols: Symbols {
        bar_escapes: Some(ESCAPES),
        backslash: Backslash::Refused("`\\` starts Gambit's infix syntax, which is not read"),
        folding: Folding::Lowercase,
        colon_after_bars: true,
        sharp_keywords: true,
        ..Symbols::PLAIN
    },
    chars: Chars {
        extent: Extent::ToDelimiterUnlessSpace,
        names: names!("backspace" 8 "nul" 0 "alarm" 7 "vtab" 11 "page" 12 "esc" 27 "delete" 127),
        aliases: names!("null" 0 "linefeed" 10 "escape" 27),
        hex: &[("x", ANY_DIGITS), ("u", (4, 4)), ("U", (8, 8))],
        ..Chars::PLAIN
    },
    escapes: ESCAPES,
    numbers: Numbers {
        nan: Nan::Positive,
        zero_denominator_is_symbol: true,
        inexact_zero_denominator: true,
        unsigned_exact_zero: true,
        exact_polar: ExactPolar::Exact,
        ..Numbers::PLAIN
    },
};
