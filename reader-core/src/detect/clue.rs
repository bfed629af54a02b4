//! A piece of evidence for a dialect.

use super::Confidence;
use crate::span::Span;
use crate::syntax::{Dialect, Feature, Features, HAS_DESCRIPTIONS, Options};

/// A Scheme, by the dialect that reads it or comes nearest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct System {
    pub dialect: Dialect,
    /// Its name, if it is not one that we read.
    pub unsupported: Option<&'static str>,
    /// It has the G-expressions of Guix, such as `#~`.
    pub has_gexps: bool,
}

impl System {
    pub const fn of(dialect: Dialect) -> System {
        System {
            dialect,
            unsupported: None,
            has_gexps: false,
        }
    }

    const fn near(dialect: Dialect, name: &'static str) -> System {
        System {
            unsupported: Some(name),
            ..System::of(dialect)
        }
    }

    /// A build without descriptions reads such a Scheme as R7RS.
    const fn described(dialect: Dialect, name: &'static str) -> System {
        if HAS_DESCRIPTIONS {
            System::of(dialect)
        } else {
            System::near(Dialect::R7rs, name)
        }
    }

    pub fn options(self) -> Options {
        Options::new(self.dialect)
            .feature(Feature::Gexps, self.has_gexps)
            .feature(Feature::AcceptReader, self.dialect == Dialect::Racket)
    }

    /// A REPL's shorthands, such as Gambit's `#1`, are errors in these. Any stray `#` would pass for one.
    pub fn options_for_a_guess(self) -> Options {
        let mut options = self.options();
        options.syntax.features = options.syntax.features.union(Features::NO_REPL_FORMS);
        options
    }

    pub fn is_supported(self) -> bool {
        self.unsupported.is_none()
    }

    pub fn is_standard(self) -> bool {
        self == R6RS || self == R7RS
    }
}

pub(super) const RACKET: System = System::of(Dialect::Racket);
pub(super) const R6RS: System = System::of(Dialect::R6rs);
pub(super) const R7RS: System = System::of(Dialect::R7rs);
pub(super) const CHICKEN: System = System::of(Dialect::Chicken);
pub(super) const GUILE: System = System::of(Dialect::Guile);
pub(super) const GUIX: System = System {
    has_gexps: true,
    ..GUILE
};
pub(super) const CHEZ: System = System::of(Dialect::Chez);
pub(super) const GAMBIT: System = System::of(Dialect::Gambit);
pub(super) const MIT: System = System::of(Dialect::Mit);
pub(super) const BIGLOO: System = System::near(Dialect::R7rs, "Bigloo");
pub(super) const KAWA: System = System::near(Dialect::R7rs, "Kawa");
pub(super) const SAGITTARIUS: System = System::near(Dialect::R6rs, "Sagittarius");
pub(super) const GERBIL: System = System::near(Dialect::Gambit, "Gerbil");
pub(super) const GAUCHE: System = System::described(Dialect::Gauche, "Gauche");
pub(super) const S7: System = System::described(Dialect::S7, "s7");
pub(super) const CHIBI: System = System::described(Dialect::Chibi, "Chibi");
pub(super) const TINYSCHEME: System = System::described(Dialect::TinyScheme, "TinyScheme");
pub(super) const STKLOS: System = System::near(Dialect::R7rs, "STklos");

/// With nothing to go by, the first of these that accepts a text reads it. The others are chosen only on evidence.
pub(super) const TRIAL_ORDER: [System; 9] =
    [R7RS, GUILE, CHICKEN, RACKET, R6RS, CHEZ, GAMBIT, MIT, GUIX];

#[derive(Clone, Copy)]
pub(super) struct Clue {
    pub system: System,
    pub confidence: Confidence,
    /// The start of the reason, such as "it imports". The text of `span` completes it.
    pub how: &'static str,
    /// The text that shows it; `None` if the name does.
    pub span: Option<Span>,
    /// Another system that the same text could as well be for.
    pub also: Option<System>,
}

impl Clue {
    pub fn is_declared(&self) -> bool {
        self.confidence == Confidence::Declared
    }
}

/// Words that point to systems. A `*` at either end of one stands for any text.
pub(super) type Words = [(System, &'static str)];

pub(super) fn look_up(table: &Words, word: &[u8]) -> Option<System> {
    let fits = |pattern: &[u8]| match pattern {
        [b'*', .., b'*'] => word == pattern,
        [b'*', end @ ..] => word.ends_with(end),
        [start @ .., b'*'] => word.starts_with(start),
        _ => word == pattern,
    };
    let has_word = |patterns: &str| patterns.as_bytes().split(|&byte| byte == b' ').any(fits);
    table
        .iter()
        .find(|(_, patterns)| has_word(patterns))
        .map(|&(system, _)| system)
}
