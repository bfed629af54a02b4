//! R7RS-small, by the report's formal syntax. Where that is silent, it reads as MIT Scheme does.

use crate::syntax::Feature::*;
use crate::syntax::grammar::rows::*;
use crate::syntax::grammar::*;

pub(super) static R7RS: Grammar = Grammar {
    title: "R7RS",
    features: features(&[
        CaseSensitive,
        AcceptGraph,
        AcceptBarQuote,
        LongBooleans,
        U8Vectors,
        FoldCaseDirectives,
    ]),
    delimiters: "()[]{}\",'`;",
    spaces: Spaces::Unicode,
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
        U8_VECTOR.any_case(),
    ],
    numbered: &[LABEL, REFERENCE],
    bang: Bang {
        names: &[FOLD_CASE.any_case(), NO_FOLD_CASE.any_case()],
        ..Bang::PLAIN
    },
    lists: Lists::PLAIN,
    symbols: Symbols {
        backslash: Backslash::Inner,
        writes_only_identifiers: true,
        ..Symbols::PLAIN
    },
    chars: Chars {
        names: names!("backspace" 8 "null" 0 "alarm" 7 "escape" 27 "delete" 127),
        aliases: names!("nul" 0 "linefeed" 10 "page" 12 "altmode" 27 "rubout" 127),
        hex: &[("x", ANY_DIGITS), ("X", ANY_DIGITS), ("U+", ANY_DIGITS)],
        ..Chars::PLAIN
    },
    escapes: Escapes::LENIENT,
    numbers: Numbers {
        radix_points: true,
        ..Numbers::PLAIN
    },
};
