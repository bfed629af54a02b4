//! Quotes, and the other prefixes that abbreviate a list such as `(quote datum)`.

use crate::allocation::AllocFailure;
use crate::datum::{Class, Word};
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Kind, State};
use crate::read::machine::{Parser, Step};
use crate::span::{Notation, Shape};
use crate::syntax::Feature;
use crate::syntax::grammar::{Form, Row};

impl Parser<'_> {
    /// Opens `(head datum)`, for the prefix from `start` to the position.
    #[inline(never)]
    pub fn open_prefix(&mut self, kind: Kind, head: &str, start: usize) -> Step {
        let head = self.build.symbol_word(head.as_bytes())?;
        let head = self.locate(head, start, Notation::MADE)?;
        self.push_frame(kind, State::AwaitsDatum, Shape::Round, start, &[head])
    }

    #[inline(never)]
    pub fn read_quasiquote(&mut self, token: Token<'_>) -> Step {
        self.open_quasi_prefix("quasiquote", token)
    }

    #[inline(never)]
    pub fn read_unquote(&mut self, token: Token<'_>) -> Step {
        let head = if self.eat(b'@')? {
            "unquote-splicing"
        } else {
            "unquote"
        };
        self.open_quasi_prefix(head, token)
    }

    fn open_quasi_prefix(&mut self, head: &str, token: Token<'_>) -> Step {
        if !token.mode.has(Feature::AcceptQuasiquote) {
            return Err(self.disabled(
                Feature::AcceptQuasiquote,
                token.start,
                &message!("`{head}`"),
            ));
        }
        self.open_prefix(Kind::Prefix, head, token.start)
    }

    /// Reads a prefix that an embedder has added, or else the symbol that starts with the same character.
    #[inline(never)]
    pub fn read_added_prefix(&mut self, token: Token<'_>) -> Step {
        let syntax = &token.mode.syntax;
        match self.longest_row(syntax, syntax.added_abbreviations(token.c))? {
            Some(Row {
                spelling,
                meaning: Form::Abbreviation(head),
                ..
            }) => {
                self.position += spelling.len();
                self.open_prefix(Kind::Prefix, head, token.start)
            }
            _ => self.read_symbol_or_number(token),
        }
    }

    /// Finishes a token that stands for `(head operand …)`. Each element gets the place of the whole token.
    pub fn headed_list(&self, head: &str, operands: &[Word], start: usize) -> Step {
        let mut items = self.build.gather([])?;
        let head = self.build.symbol_word(head.as_bytes())?;
        for &item in [head].iter().chain(operands) {
            items.try_push(self.locate(item, start, Notation::MADE)?)?;
        }
        self.atom(self.build.list_word(&items)?, start)
    }

    /// Builds `(head operand)`, or `(head name "output")` if the operand is the symbol `name:output`.
    #[inline(never)]
    pub fn build_with_output(&self, head: Word, operand: Word) -> Result<Word, AllocFailure> {
        let datum = self.store.datum(operand);
        let Some((name, output)) = datum.as_symbol().and_then(|name| name.rsplit_once(':')) else {
            return self.build.list_word(&[head, operand]);
        };
        let locate = |word| match datum.span() {
            Some(span) => self.build.located_word(word, span, Notation::MADE),
            None => Ok(word),
        };
        let name = self.build.symbol_word(name.as_bytes())?;
        let output = self.store.heap.bytes(Class::STRING, output.as_bytes())?;
        self.build
            .list_word(&[head, locate(name)?, locate(output)?])
    }
}
