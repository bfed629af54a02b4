//! Classes of characters, and case folding.

use unicode_general_category::{GeneralCategory as Category, get_general_category};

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
