//! The built-in dialects. Eight have a file here, which is plain data, and the others have a description.

mod chez;
mod chicken;
mod gambit;
mod guile;
mod mit;
mod r6rs;
mod r7rs;
mod racket;

use super::Feature;
use super::grammar::{Form, Grammar, Mark, Row};
use crate::error::{AllocFailure, Error};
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
        /// Chibi Scheme 0.11.
        Chibi = "chibi",
        /// Gauche 0.9.
        Gauche = "gauche",
        /// s7.
        S7 = "s7",
        /// TinyScheme 1.42, on which GIMP's Script-Fu is built.
        TinyScheme = "tinyscheme",
    }
}

impl Dialect {
    /// The name as people write it, such as `R7RS`.
    pub fn title(self) -> &'static str {
        self.built_grammar()
            .map_or(self.name(), |grammar| grammar.title)
    }

    /// Whether a feature is on by default in this dialect.
    pub fn has(self, feature: Feature) -> bool {
        self.grammar().features.has(feature)
    }

    /// It is `None` if the dialect's Cargo feature is off, or if there is no memory to load its description.
    #[inline]
    pub(super) fn built_grammar(self) -> Option<&'static Grammar> {
        match GRAMMARS.get(self as usize) {
            Some(&grammar) => grammar,
            None => super::description::shipped_grammar(self),
        }
    }

    /// Whether its grammar comes from a description.
    pub(crate) fn is_described(self) -> bool {
        self as usize >= GRAMMARS.len()
    }

    /// Fails if the dialect has no grammar.
    #[inline]
    pub(crate) fn check(self) -> Result<(), Error> {
        match self.built_grammar() {
            Some(_) => Ok(()),
            None if !self.is_described() => Err(Error::left_out(self.name())),
            None if HAS_DESCRIPTIONS => Err(AllocFailure::System.into()),
            None => Err(Error::left_out("descriptions")),
        }
    }

    /// A dialect that has no grammar has a stand-in, with which [`Dialect::check`] lets nothing be read or written.
    pub(crate) fn grammar(self) -> &'static Grammar {
        self.built_grammar().unwrap_or(&r7rs::R7RS)
    }
}

/// Whether this build loads descriptions. It is a constant, so code that only they can reach can be left out.
pub(crate) const HAS_DESCRIPTIONS: bool = cfg!(feature = "descriptions");

macro_rules! if_built {
    ($($feature:literal $grammar:path)*) => { [$(if cfg!(feature = $feature) { Some(&$grammar) } else { None }),*] };
}

static GRAMMARS: [Option<&Grammar>; 8] = if_built! {
    "racket" racket::RACKET
    "r6rs" r6rs::R6RS
    "r7rs" r7rs::R7RS
    "chicken" chicken::CHICKEN
    "guile" guile::GUILE
    "chez" chez::CHEZ
    "gambit" gambit::GAMBIT
    "mit" mit::MIT
};

/// The forms of the dialects that are built, and of the grammars that their directives enter, padded with one that all have.
pub(crate) const BUILT_FORMS: [Form<'static>; 600] = {
    const fn add(
        forms: &mut [Form<'static>],
        count: &mut usize,
        mut rows: &[Row<'static, Form<'static>>],
    ) {
        while let [row, rest @ ..] = rows {
            forms[*count] = row.meaning;
            rows = rest;
            *count += 1;
        }
    }
    let mut forms = [Form::Char; 600];
    let mut count = 0;
    let mut dialects = GRAMMARS.as_slice();
    while let [dialect, others @ ..] = dialects {
        if let Some(grammar) = dialect {
            add(&mut forms, &mut count, grammar.sharp);
            add(&mut forms, &mut count, grammar.numbered);
            let mut marks = grammar.bang.names;
            while let [mark, rest @ ..] = marks {
                if let Mark::Enter(entered) = mark.meaning {
                    add(&mut forms, &mut count, entered.sharp);
                    add(&mut forms, &mut count, entered.numbered);
                }
                marks = rest;
            }
        }
        dialects = others;
    }
    forms
};

/// Whether any dialect that is built has such a [`Form`]. It is a constant, so code that it guards can be left out.
macro_rules! is_built {
    ($form:pat) => {
        const {
            let mut forms = $crate::syntax::BUILT_FORMS.as_slice();
            while let [form, rest @ ..] = forms
                && !matches!(form, $form)
            {
                forms = rest;
            }
            !forms.is_empty()
        }
    };
}
pub(crate) use is_built;

/// The grammars that lend their forms to features, and that errors name in hints.
pub(crate) fn grammars() -> impl Iterator<Item = &'static Grammar> + Clone {
    GRAMMARS.iter().flatten().copied()
}

/// The dialects whose grammars satisfy `has`, as a phrase.
pub(super) fn dialects_with(has: &dyn Fn(&'static Grammar) -> bool) -> Option<Message> {
    let mut titles = grammars()
        .filter(|&grammar| has(grammar))
        .map(|grammar| grammar.title)
        .peekable();
    let mut phrase = Message::from(titles.next()?);
    while let Some(title) = titles.next() {
        phrase = message!(
            "{phrase}{} {title}",
            if titles.peek().is_some() { "," } else { " and" }
        );
    }
    Some(phrase)
}
