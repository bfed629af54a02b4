//! How a dialect spells symbols, characters, strings and numbers.

use super::Folding;

/// The fewest and the most digits.
pub(crate) type Digits = (usize, usize);

pub(crate) const ANY_DIGITS: Digits = (1, usize::MAX);

#[derive(Clone, Copy)]
pub(crate) struct Symbols {
    /// What `|` does, where it is switched on.
    pub bars: Bars,
    /// The escapes between bars, if there are any.
    pub bar_escapes: Option<Escapes>,
    pub backslash: Backslash,
    pub folding: Folding,
    /// A symbol with any part quoted keeps all of its case.
    pub quoting_stops_folding: bool,
    /// Each of these is a whole symbol.
    pub whole_symbols: &'static str,
    /// Marks that are ordinary in a token for as long as it looks like a number.
    pub numeric_marks: &'static str,
    /// Beyond ASCII, only the characters of R6RS identifiers may be used unquoted.
    pub restricts_unicode: bool,
    /// `#:` may have an empty name, and may not have `.`.
    pub empty_keywords: bool,
    /// `|a b|:` is a keyword, where `a:` is one.
    pub colon_after_bars: bool,
    /// `##a:` is a keyword, where `a:` is one.
    pub sharp_keywords: bool,
    /// The writer quotes whatever is no R7RS identifier in ASCII.
    pub writes_only_identifiers: bool,
    /// A token that starts with a digit, perhaps after a sign or a dot, is an error if it is no number.
    pub refuses_bad_numbers: bool,
    /// The head that `a::b` is read with, as `(head (quote b) a)`.
    pub qualifier: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Bars {
    /// They quote any part of a symbol.
    Within,
    /// They quote a whole symbol, and end one that comes before.
    Around,
    /// They quote a whole symbol, and are ordinary inside one.
    Leading,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Backslash {
    Ordinary,
    /// It may go on a symbol but not start one.
    Inner,
    /// It quotes the next character.
    Quotes,
    /// It starts `\x41;`.
    Hex,
    HexOrQuotes,
    /// It ends a symbol, and is an error with this message unless a readtable takes it.
    Refused(&'static str),
}

impl Symbols {
    pub const PLAIN: Symbols = Symbols {
        bars: Bars::Around,
        bar_escapes: Some(Escapes {
            newlines: &[],
            ..Escapes::LENIENT
        }),
        backslash: Backslash::Ordinary,
        folding: Folding::Full,
        quoting_stops_folding: false,
        whole_symbols: "",
        numeric_marks: "",
        restricts_unicode: false,
        empty_keywords: false,
        colon_after_bars: false,
        sharp_keywords: false,
        writes_only_identifiers: false,
        refuses_bad_numbers: false,
        qualifier: None,
    };
}

/// Character constants.
#[derive(Clone, Copy)]
pub(crate) struct Chars {
    pub extent: Extent,
    /// Besides [`Chars::COMMON_NAMES`].
    pub names: &'static [(&'static str, char)],
    /// Names that are read and never written.
    pub aliases: &'static [(&'static str, char)],
    /// A name's case does not matter, even while a symbol's does.
    pub names_in_any_case: bool,
    /// The prefixes of hexadecimal codes.
    pub hex: &'static [(&'static str, Digits)],
    /// The digits of an octal code, and the greatest.
    pub octal: Option<(Digits, u32)>,
    /// The writer gives a code as `\u03BB` or `\U01F600`, and not as `x3bb`.
    pub writes_u_codes: bool,
    /// A dotted circle may follow a character, to carry a combining mark.
    pub dotted_circles: bool,
    /// The names of modifiers, as in `#\c-x`, with their bits.
    pub modifiers: &'static [(&'static str, u8)],
    /// With locations, `#\[` and `#\{` have the shapes of those brackets.
    pub brackets_have_shapes: bool,
}

/// How far a character constant reaches.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    /// As far as letters go, or the digits of a code.
    Letters,
    ToDelimiter,
    /// Up to a delimiter, except that a first character that is whitespace is the whole name.
    ToDelimiterUnlessSpace,
    /// Up to a delimiter, except that a first character that is a delimiter is the whole name.
    ToDelimiterUnlessOne,
}

impl Chars {
    pub const COMMON_NAMES: &[(&str, char)] = &[
        ("space", ' '),
        ("newline", '\n'),
        ("tab", '\t'),
        ("return", '\r'),
    ];

    pub const PLAIN: Chars = Chars {
        extent: Extent::ToDelimiterUnlessOne,
        names: &[],
        aliases: &[],
        names_in_any_case: false,
        hex: &[("x", ANY_DIGITS)],
        octal: None,
        writes_u_codes: false,
        dotted_circles: false,
        modifiers: &[],
        brackets_have_shapes: false,
    };
}

/// Names and their codes.
macro_rules! names {
    ($($name:literal $code:literal)*) => { &[$(($name, char::from_u32($code).unwrap()),)*] };
}

pub(crate) use names;

/// What may follow a backslash in a string.
#[derive(Clone, Copy)]
pub(crate) struct Escapes {
    /// Letters among `abtnvfre` and `0` that name a control character, and marks that stand for themselves.
    pub single: &'static str,
    /// The digits after `\x`; `None` if they run to a semicolon.
    pub hex: Option<Digits>,
    /// Where the digits run to a semicolon, how many count if there is none.
    pub unterminated_hex: Option<Digits>,
    /// `\X` is the same as `\x`.
    pub capital_hex: bool,
    /// Where strings hold bytes, `\xff;` is a byte, as `\xff` with a fixed count of digits always is.
    pub hex_gives_bytes: bool,
    pub octal: Option<(Digits, HighOctal)>,
    /// The digits after `\u`, and after `\U`.
    pub unicode: Option<[Digits; 2]>,
    pub joins_surrogates: bool,
    pub continuation: Continuation,
    /// Any other escaped character stands for itself.
    pub lenient: bool,
    /// With `lenient`, what escaped blanks are when no line ending follows them.
    pub stray_blanks: StrayBlanks,
    /// Line endings that become a linefeed in a string, longest first.
    pub newlines: &'static [&'static str],
    /// Strings hold bytes, and `\xff` is one.
    pub holds_bytes: bool,
}

/// What becomes of an octal escape that starts with a digit from 4 to 7.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum HighOctal {
    /// It is an error if it is above 255 or too short.
    Refused,
    /// It is an error if it has three digits, and otherwise no octal escape.
    RefusedIfWhole,
    /// It has at most two digits.
    Shortened,
    NoEscape,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Continuation {
    None,
    /// Only the line ending is dropped.
    Newline,
    /// Only a linefeed may follow, and only it is dropped.
    Linefeed,
    /// Only a linefeed may follow, and the blanks after it are dropped too.
    LinefeedAndIndent,
    /// Blanks before and after the line ending are dropped too.
    Blanks,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum StrayBlanks {
    Refused,
    Dropped,
    Kept,
}

impl Escapes {
    /// What the reports have in common.
    pub const PLAIN: Escapes = Escapes {
        single: "abtnvfr\"\\",
        hex: None,
        unterminated_hex: None,
        capital_hex: false,
        hex_gives_bytes: false,
        octal: None,
        unicode: None,
        joins_surrogates: false,
        continuation: Continuation::Blanks,
        lenient: false,
        stray_blanks: StrayBlanks::Refused,
        newlines: &["\r\n", "\r"],
        holds_bytes: false,
    };

    pub const LENIENT: Escapes = Escapes {
        single: "abtnvfr\"\\|",
        octal: Some(((3, 3), HighOctal::RefusedIfWhole)),
        lenient: true,
        ..Escapes::PLAIN
    };
}

#[derive(Clone, Copy)]
pub(crate) struct Numbers {
    /// `1/2`
    pub ratios: bool,
    /// `+inf.0` and `+nan.0`
    pub infinities: bool,
    /// `1+2i`
    pub rectangular: bool,
    /// `1@2`
    pub polar: bool,
    /// `1@0.5pi`
    pub pi_angles: bool,
    pub lone_imaginary: LoneImaginary,
    /// `+I` is `+i`.
    pub capital_unit: bool,
    /// The marks that may start an exponent, in lower case.
    pub exponent_marks: &'static str,
    /// `#x7f_ff`
    pub underscores: bool,
    /// `1#.#`
    pub hash_digits: bool,
    pub nan: Nan,
    /// `#x1.8`
    pub radix_points: bool,
    /// `#b1e1`
    pub radix_exponents: bool,
    /// `1/2e2`
    pub ratio_exponents: bool,
    /// `#x1.8p1` and `1p1`
    pub binary_exponents: bool,
    /// `+inf.f`
    pub single_specials: bool,
    /// `1t0` and `+inf.t`
    pub extflonums: bool,
    /// `1.1|53`
    pub mantissa_widths: Widths,
    /// `1/0` is a symbol and not an error.
    pub zero_denominator_is_symbol: bool,
    /// `1/0` is a NaN.
    pub zero_denominator_is_nan: bool,
    /// `#i1/0` is infinite.
    pub inexact_zero_denominator: bool,
    /// `0/0#` is infinite.
    pub hashed_zero_denominator: bool,
    /// An exponent beyond a double's range is an error.
    pub bounded_exponents: bool,
    /// `#i-0` is the exact zero made inexact, and so has no sign.
    pub unsigned_exact_zero: bool,
    pub parts: Parts,
    /// An imaginary part of `0.0` is dropped, and a polar number is always inexact.
    pub drops_inexact_zero: bool,
    pub exact_polar: ExactPolar,
}

/// How an imaginary number may be written with no real part.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LoneImaginary {
    None,
    /// `+2i`
    Signed,
    /// `2i` as well.
    Any,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Nan {
    /// `+nan.0` and `-nan.0`
    Signed,
    /// Only `+nan.0`.
    Positive,
    /// Also `+nan.00` and `+nan.0#`.
    Padded,
    /// Also `+nan.123` and `+snan.1`.
    Payload,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Widths {
    None,
    Decimal,
    AnyRadix,
}

/// The exactness of a complex number's parts.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Parts {
    /// One inexact part makes both inexact.
    Alike,
    Independent,
    Inexact,
}

/// What `#e1@1` is.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum ExactPolar {
    Exact,
    Inexact,
    Refused,
}

impl Numbers {
    pub const PLAIN: Numbers = Numbers {
        ratios: true,
        infinities: true,
        rectangular: true,
        polar: true,
        pi_angles: false,
        lone_imaginary: LoneImaginary::Signed,
        capital_unit: true,
        exponent_marks: "edlsf",
        underscores: false,
        hash_digits: true,
        nan: Nan::Signed,
        radix_points: false,
        radix_exponents: false,
        ratio_exponents: false,
        binary_exponents: false,
        single_specials: false,
        extflonums: false,
        mantissa_widths: Widths::None,
        zero_denominator_is_symbol: false,
        zero_denominator_is_nan: false,
        inexact_zero_denominator: false,
        hashed_zero_denominator: false,
        bounded_exponents: false,
        unsigned_exact_zero: false,
        parts: Parts::Independent,
        drops_inexact_zero: false,
        exact_polar: ExactPolar::Inexact,
    };
}
