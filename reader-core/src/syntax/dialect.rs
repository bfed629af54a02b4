//! The five dialects, each a value of [`Grammar`].

use super::Feature::{self, *};
use super::Features;
use super::grammar::{
    Bang, Chars, Complex, Continuation, Escapes, Folding, Grammar, Numbers, Spaces, Symbols,
};
use crate::named::named_enum;

named_enum! {
    /// A Scheme's syntax.
    Dialect {
        /// Racket 8.
        Racket = "racket",
        /// R6RS, strictly.
        R6rs = "r6rs",
        /// R7RS-small.
        R7rs = "r7rs",
        /// CHICKEN 5.
        Chicken = "chicken",
        /// Guile 3.
        Guile = "guile",
    }
}

impl Dialect {
    /// The name as people write it, such as `R7RS`.
    pub fn title(self) -> &'static str {
        self.grammar().title
    }

    /// Whether the dialect has a feature unless it is switched.
    pub fn has(self, feature: Feature) -> bool {
        self.grammar().features.has(feature)
    }

    pub(crate) fn grammar(self) -> &'static Grammar {
        [&RACKET, &R6RS, &R7RS, &CHICKEN, &GUILE][self as usize]
    }
}

const COMMON: Features = Features::of(&[CaseSensitive, AcceptDot, AcceptQuasiquote, DecimalAsInexact]);

const PLAIN_NUMBERS: Numbers = Numbers {
    hash_digits: true,
    padded_nan: false,
    radix_points: false,
    racket_forms: false,
    mantissa_widths: false,
    zero_denominator_is_symbol: false,
    inexact_zero_denominator: false,
    bounded_exponents: false,
    complex: Complex::Mixed,
};

const REPORT_ESCAPES: Escapes = Escapes {
    single: "abtnvfr\"\\",
    hex: None,
    octal: None,
    unicode: None,
    joins_surrogates: false,
    continuation: Continuation::Blanks,
    lenient: false,
    newlines: &["\r\n", "\r"],
    holds_bytes: false,
};

/// A name's first entry in a table is the one that the writer uses.
macro_rules! char_names {
    ($($name:literal $code:literal)*) => {
        &[("space", ' '), ("newline", '\n'), ("tab", '\t'), ("return", '\r'), ("backspace", '\x08'),
          $(($name, $code as u8 as char),)* ("nul", '\0'), ("linefeed", '\n'), ("page", '\x0c')]
    };
}

static RACKET: Grammar = Grammar {
    title: "Racket",
    features: COMMON.union(Features::of(&[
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
    ])),
    delimiters: "()[]{}\",'`;",
    spaces: Spaces::UnicodeAndBom,
    unicode_line_ends: true,
    symbols: Symbols::Racket,
    folding: Folding::Full,
    chars: Chars::Racket,
    char_names: char_names!("nul" 0 "null" 0 "vtab" 11 "rubout" 127),
    escapes: Escapes {
        single: "abtnvfre\"'\\",
        hex: Some((1, 2)),
        octal: Some((1, 3)),
        unicode: Some([(1, 4), (1, 8)]),
        joins_surrogates: true,
        continuation: Continuation::Newline,
        newlines: &[],
        ..REPORT_ESCAPES
    },
    numbers: Numbers { radix_points: true, racket_forms: true, complex: Complex::Racket, ..PLAIN_NUMBERS },
    bang: Bang::Racket,
    undelimited_booleans: false,
    caseless_forms: false,
    vectors_are_lists: false,
    loose_dots: false,
    racket_rules: true,
};

static R6RS: Grammar = Grammar {
    title: "R6RS",
    features: COMMON.union(Features::of(&[SquareBracketAsParen, SyntaxQuotes, Vu8Vectors])),
    delimiters: "()[]\";#",
    spaces: Spaces::Unicode,
    unicode_line_ends: true,
    symbols: Symbols::R6rs,
    folding: Folding::Full,
    chars: Chars::R6rs,
    char_names: char_names!("alarm" 7 "vtab" 11 "esc" 27 "delete" 127),
    escapes: Escapes { newlines: &["\r\n", "\r\u{85}", "\r", "\u{85}", "\u{2028}"], ..REPORT_ESCAPES },
    numbers: Numbers {
        hash_digits: false,
        mantissa_widths: true,
        inexact_zero_denominator: true,
        complex: Complex::R6rs,
        ..PLAIN_NUMBERS
    },
    bang: Bang::R6rs,
    undelimited_booleans: false,
    caseless_forms: false,
    vectors_are_lists: false,
    loose_dots: false,
    racket_rules: false,
};

static R7RS: Grammar = Grammar {
    title: "R7RS",
    features: COMMON.union(Features::of(&[
        AcceptGraph,
        AcceptBarQuote,
        LongBooleans,
        U8Vectors,
        FoldCaseDirectives,
    ])),
    delimiters: "()[]{}\",'`;",
    spaces: Spaces::Unicode,
    unicode_line_ends: false,
    symbols: Symbols::Plain,
    folding: Folding::Full,
    chars: Chars::R7rs,
    char_names: char_names!("null" 0 "alarm" 7 "escape" 27 "delete" 127 "altmode" 27 "rubout" 127),
    escapes: Escapes { single: "abtnvfr\"\\|", octal: Some((3, 3)), lenient: true, ..REPORT_ESCAPES },
    numbers: Numbers { radix_points: true, ..PLAIN_NUMBERS },
    bang: Bang::Nothing,
    undelimited_booleans: false,
    caseless_forms: true,
    vectors_are_lists: false,
    loose_dots: false,
    racket_rules: false,
};

static CHICKEN: Grammar = Grammar {
    title: "CHICKEN",
    features: COMMON.union(Features::of(&[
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
    ])),
    delimiters: "()[]{}\",';",
    spaces: Spaces::Ascii(" \t\n\x0b\x0c\r"),
    unicode_line_ends: false,
    symbols: Symbols::Chicken,
    folding: Folding::Ascii,
    chars: Chars::Chicken,
    char_names: char_names!("null" 0 "alarm" 7 "vtab" 11 "escape" 27 "esc" 27 "delete" 127),
    escapes: Escapes {
        single: "abtnvfr\"'\\|",
        hex: Some((2, 2)),
        octal: Some((3, 3)),
        unicode: Some([(4, 4), (8, 8)]),
        joins_surrogates: true,
        lenient: true,
        newlines: &[],
        holds_bytes: true,
        ..REPORT_ESCAPES
    },
    numbers: Numbers {
        zero_denominator_is_symbol: true,
        inexact_zero_denominator: true,
        complex: Complex::Chicken,
        ..PLAIN_NUMBERS
    },
    bang: Bang::Line,
    undelimited_booleans: true,
    caseless_forms: false,
    vectors_are_lists: true,
    loose_dots: false,
    racket_rules: false,
};

static GUILE: Grammar = Grammar {
    title: "Guile",
    features: COMMON.union(Features::of(&[
        SquareBracketAsParen,
        HashKeywords,
        SyntaxQuotes,
        LongBooleans,
        U8Vectors,
        Vu8Vectors,
        UniformVectors,
        BitVectors,
        FoldCaseDirectives,
        BraceSymbols,
        Nil,
    ])),
    delimiters: "()\";",
    spaces: Spaces::Ascii(" \t\n\x0c\r"),
    unicode_line_ends: false,
    symbols: Symbols::Plain,
    folding: Folding::Lowercase,
    chars: Chars::Guile,
    char_names: char_names!(
        "nul" 0 "null" 0 "alarm" 7 "vtab" 11 "esc" 27 "escape" 27 "delete" 127 "page" 12
        "soh" 1 "stx" 2 "etx" 3 "eot" 4 "enq" 5 "ack" 6 "bel" 7 "bs" 8 "ht" 9 "lf" 10 "nl" 10 "vt" 11
        "ff" 12 "np" 12 "cr" 13 "so" 14 "si" 15 "dle" 16 "dc1" 17 "dc2" 18 "dc3" 19 "dc4" 20 "nak" 21
        "syn" 22 "etb" 23 "can" 24 "em" 25 "sub" 26 "fs" 28 "gs" 29 "rs" 30 "us" 31 "sp" 32 "del" 127
    ),
    escapes: Escapes {
        single: "abtnvfr0\"\\|(",
        hex: Some((2, 2)),
        unicode: Some([(4, 4), (6, 6)]),
        continuation: Continuation::Linefeed,
        newlines: &[],
        ..REPORT_ESCAPES
    },
    numbers: Numbers {
        padded_nan: true,
        zero_denominator_is_symbol: true,
        bounded_exponents: true,
        complex: Complex::Inexact,
        ..PLAIN_NUMBERS
    },
    bang: Bang::Guile,
    undelimited_booleans: true,
    caseless_forms: true,
    vectors_are_lists: true,
    loose_dots: true,
    racket_rules: false,
};
