//! MIT Scheme, by its reference manual. It folds case until `#!no-fold-case`.

use crate::syntax::Feature::*;
use crate::syntax::grammar::rows::*;
use crate::syntax::grammar::*;

const OBJECT: Form<'_> =
    Form::Refused("`#[` and `#@` name an object of a running MIT Scheme, which is not read");

const ESCAPES: Escapes = Escapes {
    octal: Some(((3, 3), HighOctal::NoEscape)),
    newlines: &[],
    ..Escapes::LENIENT
};

pub(super) static MIT: Grammar = Grammar {
    title: "MIT Scheme",
    features: features(&[
        AcceptGraph,
        AcceptBarQuote,
        LongBooleans,
        U8Vectors,
        BitVectors,
        FoldCaseDirectives,
    ]),
    delimiters: "()[]{}\",'`;",
    spaces: Spaces::Unicode,
    unicode_line_ends: false,
    coding_comments: false,
    nested_comments: true,
    sharp: sharp_forms![
        row("t", Form::Boolean(true)).folded(),
        row("f", Form::Boolean(false)).folded(),
        row("true", Form::Boolean(true))
            .folded()
            .needs(LongBooleans),
        row("false", Form::Boolean(false))
            .folded()
            .needs(LongBooleans),
        U8_VECTOR,
        row("*", Form::Bits { is_delimited: true }).needs(BitVectors),
        row("[", OBJECT),
        row("@", OBJECT),
    ],
    numbered: &[LABEL, REFERENCE],
    bang: Bang {
        names: &[
            FOLD_CASE.folded(),
            NO_FOLD_CASE.folded(),
            row("default", Mark::Constant).folded(),
            row("unspecific", Mark::Constant).folded(),
            row("optional", Mark::Constant).folded(),
            row("rest", Mark::Constant).folded(),
            row("key", Mark::Constant).folded(),
            row("aux", Mark::Constant).folded(),
            row("reclaimed", Mark::Constant).folded(),
            row("eof", Mark::Constant).folded().unwritten(),
        ],
        eof_ends_input: true,
        ..Bang::PLAIN
    },
    lists: Lists::PLAIN,
    symbols: Symbols {
        bars: Bars::Leading,
        bar_escapes: Some(Escapes {
            continuation: Continuation::None,
            stray_blanks: StrayBlanks::Kept,
            ..ESCAPES
        }),
        backslash: Backslash::Inner,
        restricts_unicode: true,
        ..Symbols::PLAIN
    },
    chars: Chars {
        names: names!("backspace" 8 "null" 0 "alarm" 7 "escape" 27 "delete" 127),
        aliases: names!(
            "nul" 0 "soh" 1 "stx" 2 "etx" 3 "eot" 4 "enq" 5 "ack" 6 "bel" 7 "bs" 8 "ht" 9 "linefeed" 10 "lfd" 10
            "lf" 10 "vt" 11 "page" 12 "formfeed" 12 "ff" 12 "np" 12 "ret" 13 "cr" 13 "so" 14 "si" 15 "dle" 16
            "dc1" 17 "dc2" 18 "dc3" 19 "dc4" 20 "nak" 21 "syn" 22 "etb" 23 "can" 24 "em" 25 "sub" 26 "call" 26
            "esc" 27 "altmode" 27 "fs" 28 "gs" 29 "rs" 30 "us" 31 "backnext" 31 "spc" 32 "sp" 32 "del" 127
            "rubout" 127 "nbsp" 0xa0 "bom" 0xfeff
        ),
        hex: &[("x", ANY_DIGITS), ("U+", ANY_DIGITS), ("u+", ANY_DIGITS)],
        modifiers: &[
            ("h", 8),
            ("s", 4),
            ("m", 1),
            ("c", 2),
            ("hyper", 8),
            ("super", 4),
            ("meta", 1),
            ("control", 2),
        ],
        ..Chars::PLAIN
    },
    escapes: ESCAPES,
    numbers: Numbers {
        nan: Nan::Payload,
        radix_points: true,
        binary_exponents: true,
        ..Numbers::PLAIN
    },
};
