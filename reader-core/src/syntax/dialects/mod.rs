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
use crate::error::Error;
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
        if self.is_built() { self.grammar().title } else { self.name() }
    }

    /// Whether the dialect has a feature unless it is switched.
    pub fn has(self, feature: Feature) -> bool {
        self.grammar().features.has(feature)
    }

    fn is_built(self) -> bool {
        GRAMMARS[self as usize].is_some()
    }

    /// Fails if the dialect's Cargo feature is off.
    #[inline]
    pub(crate) fn check(self) -> Result<(), Error> {
        if self.is_built() { Ok(()) } else { Err(Error::left_out(self.name())) }
    }

    /// A dialect that is left out has a stand-in, with which [`Dialect::check`] lets nothing be read or written.
    pub(crate) fn grammar(self) -> &'static Grammar {
        GRAMMARS[self as usize].unwrap_or(&r7rs::R7RS)
    }
}

macro_rules! if_built {
    ($($feature:literal $grammar:path)*) => { [$(if cfg!(feature = $feature) { Some(&$grammar) } else { None }),*] };
}

static GRAMMARS: [Option<&Grammar>; Dialect::ALL.len()] = if_built! {
    "racket" racket::RACKET
    "r6rs" r6rs::R6RS
    "r7rs" r7rs::R7RS
    "chicken" chicken::CHICKEN
    "guile" guile::GUILE
    "chez" chez::CHEZ
    "gambit" gambit::GAMBIT
    "mit" mit::MIT
};

pub(crate) fn grammars() -> impl Iterator<Item = &'static Grammar> + Clone {
    GRAMMARS.iter().flatten().copied()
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
