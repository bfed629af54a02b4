//! The built-in dialects: a file for each, which is plain data.

mod chez;
mod chicken;
mod gambit;
mod guile;
mod mit;
mod r6rs;
mod r7rs;
mod racket;

use super::Feature;
use super::grammar::Grammar;
use crate::message::Message;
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
        /// Chez Scheme 9, in its own mode until `#!r6rs`.
        Chez = "chez",
        /// Gambit 4.
        Gambit = "gambit",
        /// MIT Scheme 12.
        Mit = "mit",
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
        GRAMMARS[self as usize]
    }
}

static GRAMMARS: [&Grammar; Dialect::ALL.len()] = [
    &racket::RACKET,
    &r6rs::R6RS,
    &r7rs::R7RS,
    &chicken::CHICKEN,
    &guile::GUILE,
    &chez::CHEZ,
    &gambit::GAMBIT,
    &mit::MIT,
];

pub(crate) fn grammars() -> impl Iterator<Item = &'static Grammar> + Clone {
    GRAMMARS.into_iter()
}

/// The dialects whose grammars satisfy `has`, as a phrase.
pub(crate) fn owners(has: impl Fn(&'static Grammar) -> bool) -> Option<Message> {
    let mut titles = grammars().filter(|&grammar| has(grammar)).map(|grammar| grammar.title).peekable();
    let mut phrase = Message::from(titles.next()?);
    while let Some(title) = titles.next() {
        phrase = message!("{phrase}{} {title}", if titles.peek().is_some() { "," } else { " and" });
    }
    Some(phrase)
}
