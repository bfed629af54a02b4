//! R6RS, by the report's chapter on lexical and datum syntax.

use crate::syntax::Feature::*;
use crate::syntax::grammar::rows::*;
use crate::syntax::grammar::*;

pub(super) static R6RS: Grammar = RULES;

pub(super) const RULES: Grammar = Grammar {
    title: "R6RS",
    features: features(&[
        CaseSensitive,
        SquareBracketAsParen,
        SyntaxQuotes,
        Vu8Vectors,
        StrictIdentifiers,
    ]),
    delimiters: "()[]\";#",
    spaces: Spaces::Unicode,
    unicode_line_ends: true,
    coding_comments: false,
    nested_comments: true,
    sharp: sharp_forms![
        row("t", Form::Boolean(true)).any_case(),
        row("f", Form::Boolean(false)).any_case(),
        SYNTAX,
        QUASISYNTAX,
        UNSYNTAX,
        UNSYNTAX_SPLICING,
        VU8_VECTOR,
    ],
    numbered: &[],
    bang: Bang {
        names: &[row("r6rs", switch(&[], &[]))],
        ..Bang::PLAIN
    },
    lists: Lists::PLAIN,
    symbols: Symbols {
        backslash: Backslash::Hex,
        ..Symbols::PLAIN
    },
    chars: Chars {
        extent: Extent::ToDelimiter,
        names: names!("backspace" 8 "nul" 0 "alarm" 7 "vtab" 11 "page" 12 "esc" 27 "delete" 127),
        aliases: names!("linefeed" 10),
        ..Chars::PLAIN
    },
    escapes: Escapes {
        newlines: &["\r\n", "\r\u{85}", "\r", "\u{85}", "\u{2028}"],
        ..Escapes::PLAIN
    },
    numbers: Numbers {
        hash_digits: false,
        mantissa_widths: Widths::Decimal,
        inexact_zero_denominator: true,
        parts: Parts::Alike,
        exact_polar: ExactPolar::Refused,
        ..Numbers::PLAIN
    },
};
