//! Forms that follow a datum: Racket's `a.b` under `cdot`, and SRFI 105's `f(x)` inside braces.

use crate::datum::Word;
use crate::error::Error;
use crate::read::machine::frame::{Kind, State};
use crate::read::machine::{Parser, Step};
use crate::span::{Notation, Shape};
use crate::syntax::{Feature, Role};

impl Parser<'_> {
    /// Whether a datum that has just ended must wait to see what follows it.
    #[inline]
    pub fn awaits_postfix(&self) -> bool {
        self.mode().has_postfix_forms
            && !self.machine.datum.is_postfix_done
            && self.top().kind != Kind::Postfix
    }

    pub fn begin_postfix(&mut self, word: Word) -> Step {
        self.push_frame(
            Kind::Postfix,
            State::ChecksEachToken,
            Shape::Round,
            self.machine.datum.last_start,
            &[word],
        )
    }

    pub fn look_for_postfix(&mut self) -> Step {
        let mode = self.mode().clone();
        let is_cdot = mode.has(Feature::Cdot);
        if is_cdot {
            self.skip_whitespace(&mode)?;
        }
        match self
            .text
            .char(self.position)?
            .map(|next| (mode.role(next.c), next.end))
        {
            Some((Role::Dot, end)) if is_cdot => self.position = end,
            Some((Role::Open(shape), _)) if !is_cdot => self.top_mut().shape = shape as u8,
            _ => {
                let word = self.parts()[0];
                self.pop_frame();
                self.machine.datum.is_postfix_done = true;
                return Ok(Some(word));
            }
        }
        self.top_mut().state = State::AwaitsDatum;
        Ok(None)
    }

    pub fn apply_postfix(&mut self, operand: Word) -> Step {
        let frame = self.top();
        let subject = self.parts()[0];
        let tag = |name: &str| {
            self.locate(
                self.build.symbol_word(name.as_bytes())?,
                frame.start,
                Notation::MADE,
            )
        };
        let applied = match frame.shape() {
            _ if self.mode().has(Feature::Cdot) => {
                self.build.list_word(&[tag("#%dot")?, subject, operand])
            }
            Shape::Square => self
                .build
                .dotted_word(&[tag("$bracket-apply$")?, subject, operand]),
            Shape::Curly if self.store.heap.bare(operand) != Word::EMPTY_LIST => {
                self.build.list_word(&[subject, operand])
            }
            _ => self.build.dotted_word(&[subject, operand]),
        }?;
        self.machine.datum.values[frame.base as usize] =
            self.locate(applied, frame.start, Shape::Round)?;
        self.top_mut().state = State::ChecksEachToken;
        Ok(None)
    }

    /// The meaning of the braces on top of the stack, unless they mix operators.
    pub fn simple_infix(&self) -> Result<Option<Word>, Error> {
        let parts = self.parts();
        let operator = match *parts {
            [only] => return Ok(Some(only)),
            [] | [_, _] => return Ok(Some(self.build.list_word(parts)?)),
            _ if parts.len().is_multiple_of(2) => return Ok(None),
            [_, operator, ..] => operator,
        };
        for &other in parts[1..].iter().step_by(2) {
            if !self.store.datum(other).try_eq(self.store.datum(operator))? {
                return Ok(None);
            }
        }
        let items = self.build.gather(
            [operator]
                .into_iter()
                .chain(parts.iter().copied().step_by(2)),
        )?;
        Ok(Some(self.build.list_word(&items)?))
    }
}
