//! Guile 3, by its manual's sections on Scheme syntax and on each data type.

use crate::datum::Element;
use crate::syntax::Feature::*;
use crate::syntax::grammar::rows::*;
use crate::syntax::grammar::*;

pub(super) static GUILE: Grammar = Grammar {
    title: "Guile",
    features: features(&[
        CaseSensitive,
        SquareBracketAsParen,
        HashKeywords,
        SyntaxQuotes,
        LongBooleans,
        U8Vectors,
        Vu8Vectors,
        UniformVectors,
        BitVectors,
        ComplexVectors,
        Arrays,
        FoldCaseDirectives,
        BraceSymbols,
        Nil,
    ]),
    delimiters: "()\";",
    spaces: Spaces::Ascii(" \t\n\x0c\r"),
    unicode_line_ends: false,
    coding_comments: true,
    nested_comments: true,
    sharp: sharp_forms![
        row("t", Form::BareBoolean(true)).any_case(),
        row("f", Form::BareBoolean(false)).any_case(),
        row("true", Form::BareBoolean(true))
            .any_case()
            .needs(LongBooleans),
        row("false", Form::BareBoolean(false))
            .any_case()
            .needs(LongBooleans),
        row("nil", Form::Nil).folded().needs(Nil),
        row(":", Form::KeywordOfDatum).needs(HashKeywords),
        row("{", Form::BraceSymbol).needs(BraceSymbols),
        SYNTAX,
        QUASISYNTAX,
        UNSYNTAX,
        UNSYNTAX_SPLICING,
        VU8_VECTOR,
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
        row("c32", Form::Uniform(Element::C32)).needs(ComplexVectors),
        row("c64", Form::Uniform(Element::C64)).needs(ComplexVectors),
        row(
            "*",
            Form::Bits {
                is_delimited: false
            }
        )
        .needs(BitVectors),
        row("@", Form::Array).needs(Arrays),
        // Guix adds these.
        row("~", Form::Abbreviation("gexp")).needs(Gexps),
        row("$", Form::OutputAbbreviation("ungexp")).needs(Gexps),
        row("$@", Form::OutputAbbreviation("ungexp-splicing")).needs(Gexps),
        row("+", Form::OutputAbbreviation("ungexp-native")).needs(Gexps),
        row("+@", Form::OutputAbbreviation("ungexp-native-splicing")).needs(Gexps),
    ],
    numbered: &[row("", Form::Array).needs(Arrays)],
    bang: Bang {
        comment: BangComment::Block,
        name_end: NameEnd::WordEnd,
        names: &[
            FOLD_CASE,
            NO_FOLD_CASE,
            row(
                "r6rs",
                switch(
                    &[CaseSensitive, R6rsEscapes, SquareBracketAsParen],
                    &[PrefixKeywords, SuffixKeywords],
                ),
            ),
            row("curly-infix", switch(&[CurlyInfix], &[])),
            row(
                "curly-infix-and-bracket-lists",
                switch(&[CurlyInfix, BracketLists], &[]),
            ),
        ],
        ..Bang::PLAIN
    },
    lists: Lists {
        dot_may_lead: true,
        stray_dot_is_symbol: true,
        dots_in_vectors: true,
        ..Lists::PLAIN
    },
    symbols: Symbols {
        bars: Bars::Leading,
        folding: Folding::Lowercase,
        ..Symbols::PLAIN
    },
    chars: Chars {
        names: names!(
            "backspace" 8 "nul" 0 "soh" 1 "stx" 2 "etx" 3 "eot" 4 "enq" 5 "ack" 6 "alarm" 7 "vtab" 11 "page" 12 "so" 14 "si" 15
            "dle" 16 "dc1" 17 "dc2" 18 "dc3" 19 "dc4" 20 "nak" 21 "syn" 22 "etb" 23 "can" 24 "em" 25 "sub" 26
            "esc" 27 "fs" 28 "gs" 29 "rs" 30 "us" 31 "delete" 127
        ),
        aliases: names!(
            "null" 0 "bel" 7 "bs" 8 "ht" 9 "linefeed" 10 "lf" 10 "nl" 10 "vt" 11 "ff" 12 "np" 12 "cr" 13
            "escape" 27 "sp" 32 "del" 127
        ),
        names_in_any_case: true,
        octal: Some((ANY_DIGITS, u32::MAX)),
        dotted_circles: true,
        ..Chars::PLAIN
    },
    escapes: Escapes {
        single: "abtnvfr0\"\\|(",
        hex: Some((2, 2)),
        unicode: Some([(4, 4), (6, 6)]),
        continuation: Continuation::Linefeed,
        newlines: &[],
        ..Escapes::PLAIN
    },
    numbers: Numbers {
        nan: Nan::Padded,
        zero_denominator_is_symbol: true,
        bounded_exponents: true,
        parts: Parts::Inexact,
        ..Numbers::PLAIN
    },
};
