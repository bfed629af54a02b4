//! What a character does, under a dialect and a readtable.

use super::grammar::{Backslash, Bars, is_among};
use super::{Feature, Mapping, Syntax};
use crate::span::Shape;

/// What a character does in one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Space,
    Open(Shape),
    Close(Shape),
    String,
    Quote,
    Quasiquote,
    Unquote,
    Semicolon,
    Sharp,
    Bar,
    Backslash,
    Dot,
    /// It is an ordinary part of a symbol or a number.
    Constituent,
    /// It cannot start a datum.
    Reserved,
    /// It is a symbol by itself, as `{` is in Chez Scheme.
    WholeSymbol,
    /// It may start a prefix that an embedder has added, and otherwise starts a symbol.
    Prefix,
    /// It calls a readtable's macro.
    Macro,
}

/// All that a character does.
#[derive(Clone, Copy)]
pub(super) struct CharClass {
    /// Its role at the start of a token.
    pub first: Role,
    /// Its role inside a symbol or a number, unless it ends that.
    pub inner: Role,
    /// Whether it ends a symbol or a number.
    pub delimits: bool,
}

impl CharClass {
    /// The class of a character that has one role wherever it stands.
    pub const fn new(role: Role, delimits: bool) -> CharClass {
        CharClass {
            first: role,
            inner: role,
            delimits,
        }
    }
}

impl Syntax {
    /// The class that the dialect itself gives `c`.
    fn native_class(&self, c: char) -> CharClass {
        let grammar = self.grammar;
        if grammar.spaces.contains(c) {
            return CharClass::new(Role::Space, true);
        }
        let role = match c {
            '(' => Role::Open(Shape::Round),
            ')' => Role::Close(Shape::Round),
            '[' => return self.bracket_class(c, Role::Open, Shape::Square),
            ']' => return self.bracket_class(c, Role::Close, Shape::Square),
            '{' => return self.bracket_class(c, Role::Open, Shape::Curly),
            '}' => return self.bracket_class(c, Role::Close, Shape::Curly),
            '"' => Role::String,
            '\'' => Role::Quote,
            '`' => Role::Quasiquote,
            ',' => Role::Unquote,
            ';' => Role::Semicolon,
            '#' => Role::Sharp,
            '.' => return CharClass::new(Role::Dot, self.features.has(Feature::Cdot)),
            '|' if self.features.has(Feature::AcceptBarQuote) => {
                return CharClass::new(Role::Bar, grammar.symbols.bars == Bars::Around);
            }
            '\\' => match grammar.symbols.backslash {
                Backslash::Ordinary => Role::Constituent,
                Backslash::Inner => Role::Reserved,
                Backslash::Refused(_) => return CharClass::new(Role::Reserved, true),
                Backslash::Quotes | Backslash::Hex | Backslash::HexOrQuotes => Role::Backslash,
            },
            _ => Role::Constituent,
        };
        CharClass::new(role, is_among(c, grammar.delimiters))
    }

    /// The role that `c` has at the start of a token if no macro takes it.
    pub fn role_without_macro(&self, c: char) -> Role {
        match self.native_class(c).first {
            Role::Constituent if self.added_abbreviations(c).next().is_some() => Role::Prefix,
            role => role,
        }
    }

    /// A bracket that is switched off is still one if the dialect has it among its delimiters, so that it is an error.
    fn bracket_class(&self, c: char, role: fn(Shape) -> Role, shape: Shape) -> CharClass {
        if is_among(c, self.grammar.delimiters) || self.opens_lists(shape) {
            CharClass::new(role(shape), true)
        } else if is_among(c, self.grammar.symbols.whole_symbols) {
            CharClass::new(Role::WholeSymbol, true)
        } else {
            CharClass::new(Role::Constituent, false)
        }
    }

    #[inline(never)]
    pub(super) fn class_of(&self, c: char) -> CharClass {
        match self.readtable.entry(c) {
            Some(Mapping::Terminating(_)) => CharClass::new(Role::Macro, true),
            Some(Mapping::NonTerminating(_)) => CharClass {
                first: Role::Macro,
                inner: Role::Constituent,
                delimits: false,
            },
            Some(&Mapping::Like(like)) => self.native_class(like),
            None => {
                let mut class = self.native_class(c);
                let starts_symbol =
                    matches!(class.first, Role::Constituent | Role::Backslash | Role::Dot);
                if starts_symbol && self.readtable.unmapped().is_some() {
                    class.first = Role::Macro;
                } else if class.first == Role::Constituent
                    && self.added_abbreviations(c).next().is_some()
                {
                    class.first = Role::Prefix;
                }
                class
            }
        }
    }
}
