//! All that decides what a piece of text means, and finding a row in its tables.

use crate::allocation::Shared;

use super::grammar::{Case, Form, Grammar, Mark, Row, row};
use super::sorted::Name;
use super::{Additions, Dialect, Feature, Features, Readtable, grammars};
use crate::span::Shape;

#[derive(Clone)]
pub(crate) struct Syntax {
    pub dialect: Dialect,
    /// The dialect's, unless a directive has changed it.
    pub grammar: &'static Grammar,
    pub features: Features,
    pub readtable: Readtable,
    pub additions: Option<Shared<Additions>>,
}

/// Picks one of a grammar's tables.
pub(crate) type Table<Meaning> = fn(&'static Grammar) -> &'static [Row<'static, Meaning>];

impl core::fmt::Debug for Syntax {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Syntax")
            .field("dialect", &self.dialect)
            .finish_non_exhaustive()
    }
}

impl Syntax {
    pub fn of(dialect: Dialect) -> Syntax {
        let grammar = dialect.grammar();
        Syntax {
            dialect,
            grammar,
            features: grammar.features,
            readtable: Readtable::new(),
            additions: None,
        }
    }

    pub fn is(&self, other: &Syntax) -> bool {
        core::ptr::eq(self.grammar, other.grammar)
            && self.features == other.features
            && self.has_extensions_of(other)
    }

    /// Whether both have the same readtable and the same additions.
    #[inline]
    pub fn has_extensions_of(&self, other: &Syntax) -> bool {
        let additions = |syntax: &Syntax| syntax.additions.as_deref().map(core::ptr::from_ref);
        self.readtable.is(&other.readtable) && additions(self) == additions(other)
    }

    /// The same after a directive. A new grammar brings its own features, but for those that were switched.
    pub fn after(&self, directive: Mark<'static>) -> Syntax {
        let (grammar, features) = match directive {
            Mark::Switch { on, off } => (self.grammar, self.features.union(on).without(off)),
            Mark::Enter(grammar) => {
                let switched = self.features.differences(self.grammar.features);
                (
                    grammar,
                    grammar
                        .features
                        .without(switched)
                        .union(self.features.only(switched)),
                )
            }
            Mark::Constant | Mark::Symbol => (self.grammar, self.features),
        };
        Syntax {
            grammar,
            features,
            ..self.clone()
        }
    }

    /// The grammars that the dialect's directives can enter, after none.
    fn enterable(&self) -> impl Iterator<Item = &'static Grammar> {
        let rows = self.dialect.grammar().bang.names.iter();
        let entered = rows.filter_map(|row| {
            if let Mark::Enter(grammar) = row.meaning {
                Some(grammar)
            } else {
                None
            }
        });
        [self.grammar].into_iter().chain(entered)
    }

    /// How this differs from `first`: two bits for the grammar, and above them the features.
    pub fn directives_since(&self, first: &Syntax) -> u64 {
        let grammar = first
            .enterable()
            .position(|grammar| core::ptr::eq(grammar, self.grammar));
        let mut changed = self.features.differences(first.features);
        // A port that has its own locations goes without the restrictions, and that is no directive's doing.
        if changed.has(Feature::Locations) {
            changed = changed.with(Feature::SyntaxRestrictions, false);
        }
        grammar.map_or(0, |index| (changed.pack() << 2) | index as u64)
    }

    /// The inverse of [`Syntax::directives_since`].
    pub fn with_directives(&self, bits: u64) -> Option<Syntax> {
        let features = self.features.differences(Features::unpack(bits >> 2)?);
        Some(Syntax {
            grammar: self.enterable().nth(bits as usize & 3)?,
            features,
            ..self.clone()
        })
    }

    pub fn is_on<Meaning>(&self, row: &Row<'_, Meaning>) -> bool {
        row.needs.is_none_or(|feature| self.features.has(feature))
    }

    #[inline]
    pub fn ignores_case<Meaning>(&self, row: &Row<'_, Meaning>) -> bool {
        row.case == Case::Any
            || row.case == Case::AsSymbols && !self.features.has(Feature::CaseSensitive)
    }

    /// The rows that features bring from other dialects, and then the grammar's own, on or off.
    /// Of two rows with one spelling, the first counts.
    pub fn rows<Meaning>(
        &self,
        table: Table<Meaning>,
    ) -> impl Iterator<Item = &'static Row<'static, Meaning>> {
        let lent_for = move |feature: Feature| {
            let needs_it = move |row: &&Row<'_, Meaning>| row.needs == Some(feature);
            let has_rows =
                |&grammar: &&'static Grammar| table(grammar).iter().any(|row| needs_it(&row));
            let lender = if has_rows(&self.grammar) {
                None
            } else {
                grammars().find(has_rows)
            };
            lender.map_or(&[][..], table).iter().filter(needs_it)
        };
        let extra = self
            .features
            .without(self.grammar.features)
            .without(Features::READING_OPTIONS);
        let rows = extra.iter().flat_map(lent_for).chain(table(self.grammar));
        rows.filter(|row| {
            row.yields_to
                .is_none_or(|feature| !self.features.has(feature))
        })
    }

    /// The embedder's prefixes that start with `first`, spelled without it.
    pub fn added_abbreviations(&self, first: char) -> impl Iterator<Item = Row<'_, Form<'_>>> {
        let all = self
            .additions
            .iter()
            .flat_map(|added| added.abbreviations.iter());
        all.filter_map(move |(prefix, head)| {
            Some(row(
                prefix.as_str().strip_prefix(first)?,
                Form::Abbreviation(head.as_str()),
            ))
        })
    }

    /// The row for `#!name`, on or off.
    pub fn mark(&self, name: &[u8]) -> Option<Row<'static, Mark<'static>>> {
        let added = self.additions.as_ref().and_then(|added| added.mark(name));
        let is_named = |row: &&Row<'_, Mark<'_>>| {
            name == row.spelling.as_bytes()
                || self.ignores_case(row) && name.eq_ignore_ascii_case(row.spelling.as_bytes())
        };
        added.map(|mark| row("", mark)).or_else(|| {
            self.rows(|grammar| grammar.bang.names)
                .find(is_named)
                .copied()
        })
    }

    /// The symbol that an embedder has brackets of this shape add.
    pub fn tag(&self, shape: Shape) -> Option<&str> {
        self.additions.as_ref()?.tags[shape as usize]
            .as_ref()
            .map(Name::as_str)
    }

    /// Whether brackets of this shape make lists.
    #[inline]
    pub fn opens_lists(&self, shape: Shape) -> bool {
        use Feature::*;
        self.features.overlaps(match shape {
            Shape::Round => return true,
            Shape::Square => {
                Features::of(&[SquareBracketAsParen, SquareBracketWithTag, BracketLists])
            }
            Shape::Curly => Features::of(&[CurlyBraceAsParen, CurlyBraceWithTag, CurlyInfix]),
        }) || self.tag(shape).is_some()
    }

    /// Whether brackets of this shape make a list with nothing added or rearranged.
    #[inline]
    pub fn is_plain(&self, shape: Shape) -> bool {
        use Feature::*;
        let special = match shape {
            Shape::Round => return true,
            Shape::Square => Features::of(&[SquareBracketWithTag, BracketLists]),
            Shape::Curly => Features::of(&[CurlyBraceWithTag, CurlyInfix]),
        };
        self.opens_lists(shape) && !self.features.overlaps(special) && self.tag(shape).is_none()
    }
}
