//! How a dialect opens a container: prefixes that abbreviate a list, brackets that tag one, and arrays.

use super::output::Output;
use super::spell::Speller;
use crate::datum::{Array, Datum};
use crate::error::Error;
use crate::span::Shape;
use crate::syntax::Feature;
use crate::syntax::grammar::{Form, Row};

impl Speller {
    /// The prefix that stands for `(head operand)`, in two pieces, if there is one.
    pub fn abbreviation(&self, head: &str, operand: Datum<'_>) -> Option<[&str; 2]> {
        let name = operand.as_symbol().unwrap_or_default();
        let could_splice = name.starts_with('@') || self.has_prefix("@");
        let quasiquotes = self.has(Feature::AcceptQuasiquote);
        match head {
            "quote" => return Some(["'", ""]),
            "quasiquote" if quasiquotes => return Some(["`", ""]),
            "unquote" if quasiquotes && !could_splice => return Some([",", ""]),
            "unquote-splicing" if quasiquotes => return Some([",@", ""]),
            _ => {}
        }
        // The operand's first character must not make it another prefix.
        let goes_on = |prefix: &str, other: &str| {
            other
                .strip_prefix(prefix)
                .is_some_and(|rest| !rest.is_empty() && (could_splice || !rest.starts_with('@')))
        };
        let abbreviates = |row: &Row<'_, Form<'_>>| {
            (row.meaning == Form::Abbreviation(head)
                || row.meaning == Form::OutputAbbreviation(head) && !name.contains(':'))
                && self.mode.form_of(row.spelling) == Some(row.meaning)
                && !self
                    .mode
                    .forms()
                    .any(|other| goes_on(row.spelling, other.spelling))
        };
        self.mode
            .forms()
            .find(abbreviates)
            .map(|row| ["#", row.spelling])
            .or_else(|| {
                let mut own = self
                    .added_prefixes()
                    .filter(|&(prefix, added)| added == head && !prefix.starts_with('#'));
                own.find(|(prefix, _)| {
                    !self
                        .added_prefixes()
                        .any(|(other, _)| goes_on(prefix, other))
                })
                .map(|(prefix, _)| [prefix, ""])
            })
    }

    fn added_prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        let all = self
            .mode
            .syntax
            .additions
            .iter()
            .flat_map(|added| added.abbreviations.iter());
        all.map(|(prefix, head)| (prefix.as_str(), head.as_str()))
    }

    fn has_prefix(&self, start: &str) -> bool {
        self.added_prefixes()
            .any(|(prefix, _)| prefix.starts_with(start))
    }

    /// The brackets that an embedder has stand for a list that starts with `head`.
    pub fn tagging_shape(&self, head: &str) -> Option<Shape> {
        [Shape::Square, Shape::Curly]
            .into_iter()
            .find(|&shape| self.mode.syntax.tag(shape) == Some(head))
    }

    /// Writes all that comes before an array's `(`.
    pub fn array_header(&self, array: &Array<'_>, out: &mut Output) -> Result<(), Error> {
        self.require(Feature::Arrays, "an array")?;
        let bounds = array.bounds().children().map(|pair| {
            let bound = |index| {
                pair.children()
                    .get(index)
                    .and_then(|bound| bound.word.as_fixnum())
                    .unwrap_or(0)
            };
            (bound(0), bound(1) - bound(0) + 1)
        });
        write!(
            out,
            "#{}{}",
            bounds.len(),
            array.element_type().as_symbol().unwrap_or_default()
        )?;
        let is_shifted = bounds.clone().any(|(first, _)| first != 0);
        let is_empty = bounds.clone().any(|(_, length)| length == 0);
        for (first, length) in bounds {
            if is_shifted {
                write!(out, "@{first}")?;
            }
            if is_empty {
                write!(out, ":{length}")?;
            }
        }
        Ok(())
    }
}
