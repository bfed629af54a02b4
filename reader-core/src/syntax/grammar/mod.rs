//! What a dialect is made of. The machine and the writer ask these rules, and never which dialect it is.

mod atoms;
mod forms;
mod unicode;

pub(crate) use atoms::*;
pub(crate) use forms::*;
pub(crate) use unicode::*;

use super::{Feature, Features};

#[derive(Clone, Copy)]
pub(crate) struct Grammar {
    pub title: &'static str,
    /// Those that are on unless they are switched.
    pub features: Features,
    /// What ends a symbol, besides whitespace and brackets that are switched on.
    pub delimiters: &'static str,
    pub spaces: Spaces,
    /// U+0085, U+2028 and U+2029 end a line comment.
    pub unicode_line_ends: bool,
    /// A `coding:` comment names the encoding.
    pub coding_comments: bool,
    /// A `#|` inside a block comment needs a `|#` of its own.
    pub nested_comments: bool,
    /// What may follow `#`. The longest spelling that fits is taken.
    pub sharp: &'static [Sharp],
    /// What may follow `#` and digits.
    pub numbered: &'static [Sharp],
    pub bang: Bang,
    pub lists: Lists,
    pub symbols: Symbols,
    pub chars: Chars,
    pub escapes: Escapes,
    pub numbers: Numbers,
}

/// The features that every dialect has, and `own`.
pub(crate) const fn features(own: &[Feature]) -> Features {
    use Feature::{AcceptDot, AcceptQuasiquote, DecimalAsInexact};
    Features::of(&[AcceptDot, AcceptQuasiquote, DecimalAsInexact]).union(Features::of(own))
}

/// Lists, vectors and labels.
#[derive(Clone, Copy)]
pub(crate) struct Lists {
    /// `(. a)` is `a`.
    pub dot_may_lead: bool,
    /// A dot where a datum is due is a symbol.
    pub stray_dot_is_symbol: bool,
    /// A vector's elements are read as a list, so `#(a . (b))` is `#(a b)`.
    pub dots_in_vectors: bool,
    /// The elements of `#u8` and the other uniform vectors may stand apart from it, in any brackets.
    pub detached_elements: bool,
    /// What a vector of floating-point numbers may be written with.
    pub float_elements: FloatElements,
    pub most_label_digits: usize,
    /// `#0#` may come before `#0=`.
    pub forward_references: bool,
    /// The name of the constant that `#0=#0#` stands for, where that is no error.
    pub self_label: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FloatElements {
    AnyReal,
    NoRatios,
    OnlyInexact,
}

impl Lists {
    pub const PLAIN: Lists = Lists {
        dot_may_lead: false,
        stray_dot_is_symbol: false,
        dots_in_vectors: false,
        detached_elements: false,
        float_elements: FloatElements::AnyReal,
        most_label_digits: 19,
        forward_references: false,
        self_label: None,
    };
}

/// Whether `name` starts as a number may, but is a symbol in every dialect: R6RS's peculiar identifiers.
#[inline(always)]
pub(crate) fn is_peculiar(name: &[u8]) -> bool {
    matches!(name, b"+" | b"-" | b"..." | [b'-', b'>', ..])
}
