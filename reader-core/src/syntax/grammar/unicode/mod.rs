//! Classes of characters, and case folding.

mod class;
mod tables;

use class::Class;
use tables::class_of;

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
        match self {
            _ if c.is_ascii() => [c.to_ascii_lowercase()].into_iter().collect(),
            Folding::Full => tables::folded(c),
            Folding::Lowercase => [tables::lowered(c)].into_iter().collect(),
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
    if c.is_ascii() {
        return c.is_ascii_alphabetic() || is_among(c, "!$%&*/:<=>?^_~");
    }
    matches!(class_of(c), Class::Initial | Class::Private)
}

/// Whether R6RS lets an identifier go on with `c`.
pub(crate) fn is_r6rs_subsequent(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_digit() || is_r6rs_initial(c) || is_among(c, "+-.@");
    }
    matches!(
        class_of(c),
        Class::Initial | Class::Private | Class::Subsequent
    )
}

/// A tab, or any space that is not a line break.
pub(crate) fn is_blank(c: char) -> bool {
    c == '\t' || class_of(c) == Class::Space
}

pub(crate) fn is_visible(c: char) -> bool {
    c.is_ascii_graphic()
        || !matches!(
            class_of(c),
            Class::Invisible | Class::Space | Class::Private
        )
}
