//! The parts of a dialect that are not switches: its spellings of symbols, characters, strings and numbers.

use unicode_general_category::{GeneralCategory as Category, get_general_category};

use super::Features;

pub(crate) struct Grammar {
    pub title: &'static str,
    pub features: Features,
    /// What ends a symbol, besides whitespace and brackets that are switched on.
    pub delimiters: &'static str,
    pub spaces: Spaces,
    /// U+0085, U+2028 and U+2029 end a line comment.
    pub unicode_line_ends: bool,
    pub symbols: Symbols,
    pub folding: Folding,
    pub chars: Chars,
    pub char_names: &'static [(&'static str, char)],
    pub escapes: Escapes,
    pub numbers: Numbers,
    pub bang: Bang,
    /// `#t` and `#f` need no delimiter after them.
    pub undelimited_booleans: bool,
    /// The case of `#true` and `#u8` does not matter.
    pub caseless_forms: bool,
    /// A vector's elements are read as a list, so `#(a . (b))` is `#(a b)`.
    pub vectors_are_lists: bool,
    /// `(. a)` is `a`, and a dot where a datum is due is a symbol.
    pub loose_dots: bool,
    /// Racket's own rules for label lengths, keywords, here strings and the case of `#ci`.
    pub racket_rules: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Spaces {
    /// Only these ASCII characters.
    Ascii(&'static str),
    Unicode,
    UnicodeAndBom,
}

impl Spaces {
    pub fn contains(self, c: char) -> bool {
        match self {
            Spaces::Ascii(set) => is_among(c, set),
            _ => c.is_whitespace() || self == Spaces::UnicodeAndBom && c == '\u{feff}',
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Symbols {
    /// `\` quotes a character, and `|…|` quotes anything anywhere in the symbol.
    Racket,
    /// As Racket, but string escapes work inside `|…|`.
    Chicken,
    /// `|…|` is a whole symbol, with string escapes.
    Plain,
    /// As `Plain`, with `\x41;` anywhere and the R6RS grammar of identifiers.
    R6rs,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Folding {
    Full,
    Lowercase,
    Ascii,
}

impl Folding {
    pub fn apply(self, c: char) -> arrayvec::ArrayVec<char, 3> {
        use caseless::Caseless;
        match self {
            _ if c.is_ascii() => [c.to_ascii_lowercase()].into_iter().collect(),
            Folding::Full => std::iter::once(c).default_case_fold().take(3).collect(),
            Folding::Lowercase => c.to_lowercase().take(1).collect(),
            Folding::Ascii => [c].into_iter().collect(),
        }
    }
}

/// How far a character constant reaches, and which codes it may be.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Chars {
    /// Letters make a name; octal and hexadecimal codes have a fixed greatest length.
    Racket,
    /// Always up to a delimiter; `#\x41`.
    R6rs,
    /// Up to a delimiter, unless the character is one itself; `#\x41`.
    R7rs,
    /// As R7RS, with `#\u3bb` and `#\U3bb`.
    Chicken,
    /// As R7RS, with octal codes and names in any case.
    Guile,
}

/// What may follow a backslash in a string.
#[derive(Clone, Copy)]
pub(crate) struct Escapes {
    /// Letters among `abtnvfre` and `0` that name a control character, and marks that stand for themselves.
    pub single: &'static str,
    /// The fewest and most digits after `\x`; `None` if they run to a semicolon.
    pub hex: Option<(usize, usize)>,
    /// The fewest and most digits of an octal escape.
    pub octal: Option<(usize, usize)>,
    /// The fewest and most digits after `\u`, and after `\U`.
    pub unicode: Option<[(usize, usize); 2]>,
    pub joins_surrogates: bool,
    pub continuation: Continuation,
    /// Any other escaped character stands for itself.
    pub lenient: bool,
    /// Line endings that become a linefeed in a string, longest first.
    pub newlines: &'static [&'static str],
    /// Strings hold bytes, and `\xff` is one.
    pub holds_bytes: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Continuation {
    /// Only the line ending is dropped.
    Newline,
    /// Only a linefeed may follow, and only it is dropped.
    Linefeed,
    /// Blanks before and after the line ending are dropped too.
    Blanks,
}

#[derive(Clone, Copy)]
pub(crate) struct Numbers {
    /// `1#.#`
    pub hash_digits: bool,
    /// `+nan.00` and `+nan.0#`
    pub padded_nan: bool,
    /// `#x1.8`
    pub radix_points: bool,
    /// `#b1e1`, `1/2e2`, `+inf.f` and `1t0`.
    pub racket_forms: bool,
    /// `1.1|53`
    pub mantissa_widths: bool,
    /// `1/0` is a symbol and not an error.
    pub zero_denominator_is_symbol: bool,
    /// `#i1/0` is infinite.
    pub inexact_zero_denominator: bool,
    /// An exponent beyond a double's range is an error.
    pub bounded_exponents: bool,
    pub complex: Complex,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Complex {
    /// One inexact part makes both inexact, and `#e1@1` is made exact.
    Racket,
    /// One inexact part makes both inexact, and `#e1@1` is an error.
    R6rs,
    /// Each part has its own exactness.
    Mixed,
    /// As R6RS, but a polar number is always inexact, and an inexact zero imaginary part is dropped.
    Chicken,
    /// Every non-real number is inexact.
    Inexact,
}

/// What `#!` starts, apart from the directives that features switch on.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Bang {
    /// A line comment that `\` continues, or a language.
    Racket,
    /// `#!r6rs`.
    R6rs,
    /// A line comment.
    Line,
    /// A comment up to `!#`, or one of Guile's directives.
    Guile,
    Nothing,
}

/// Whether `c` is in a short `set` of ASCII marks and spaces. This is several times as quick as `str::contains`.
#[inline]
pub(crate) fn is_among(c: char, set: &str) -> bool {
    c.is_ascii() && !c.is_ascii_alphanumeric() && set.bytes().any(|byte| byte == c as u8)
}

/// Whether R6RS lets an identifier start with `c`.
pub(crate) fn is_r6rs_initial(c: char) -> bool {
    use Category::*;
    if c.is_ascii() {
        return c.is_ascii_alphabetic() || is_among(c, "!$%&*/:<=>?^_~");
    }
    matches!(
        get_general_category(c),
        UppercaseLetter
            | LowercaseLetter
            | TitlecaseLetter
            | ModifierLetter
            | OtherLetter
            | NonspacingMark
            | LetterNumber
            | OtherNumber
            | DashPunctuation
            | ConnectorPunctuation
            | OtherPunctuation
            | CurrencySymbol
            | MathSymbol
            | ModifierSymbol
            | OtherSymbol
            | PrivateUse
    )
}

/// Whether R6RS lets an identifier go on with `c`.
pub(crate) fn is_r6rs_subsequent(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_digit() || is_r6rs_initial(c) || is_among(c, "+-.@");
    }
    is_r6rs_initial(c)
        || matches!(
            get_general_category(c),
            Category::DecimalNumber | Category::SpacingMark | Category::EnclosingMark
        )
}

/// A tab, or any space that is not a line break.
pub(crate) fn is_blank(c: char) -> bool {
    c == '\t' || get_general_category(c) == Category::SpaceSeparator
}
