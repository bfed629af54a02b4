//! Where a number's token ends, and the prefixes before it.

use crate::datum::Word;
use crate::error::{Error, ErrorKind};
use crate::message::excerpt;
use crate::number::{NumberReader, Prefix};
use crate::read::machine::dispatch::Token;
use crate::read::machine::search::{NumberPrefix, Quoting};
use crate::read::machine::{Parser, Step, Stop};
use crate::syntax::{Feature, dialects_with};

impl Parser<'_> {
    /// The number that `text` spells, if any.
    pub fn number(
        &self,
        token: Token<'_>,
        mut prefix: Prefix,
        text: &[u8],
    ) -> Result<Option<Word>, Error> {
        if token.mode.has_mapped_quote(text) {
            return Ok(None);
        }
        if let Some(forced) = self.forced_exactness()
            && prefix.exactness.replace(forced).is_some()
        {
            return Err(Error::of(
                ErrorKind::BadNumber,
                "a number in `#fl(` or `#fx(` takes no `#e` or `#i`",
            ));
        }
        let (rules, features) = (&token.mode.grammar.numbers, token.mode.syntax.features);
        let (limits, fill_used) = (&self.env.options.limits, &self.machine.fill_used);
        NumberReader {
            build: self.build,
            rules,
            features,
            limits,
            fill_used,
        }
        .read(prefix, text)
    }

    /// Where `#` ends a number, `1#.#` is one bad number and not a good one before bad syntax.
    pub fn refuse_hash_digits(&mut self, token: Token<'_>) -> Result<(), Stop> {
        let starts_lexeme = |byte: u8| b"tfvbodxei\\(|;!'`,".contains(&byte.to_ascii_lowercase());
        if token.mode.grammar.numbers.hash_digits
            || !self.input.has(self.machine.position, "#")?
            || self
                .input
                .byte(self.machine.position + 1)?
                .is_some_and(starts_lexeme)
        {
            return Ok(());
        }
        self.machine.position += 1;
        let (own, dialects) = (
            token.mode.grammar.title,
            dialects_with(|other| other.numbers.hash_digits).unwrap_or_default(),
        );
        Err(self.error(
            ErrorKind::BadNumber,
            token.start,
            message!("{own} has no `#` digits; they are {dialects} syntax"),
        ))
    }

    /// Consumes what follows the `#` of a prefix, if it is one that `prefix` lacks.
    fn eat_prefix(&mut self, token: Token<'_>, at: usize, prefix: &mut Prefix) -> Result<(), Stop> {
        let before = core::mem::replace(&mut self.machine.position, at);
        let count = if token.mode.has(Feature::AnyRadix) {
            self.eat_count()?
        } else {
            None
        };
        let is_prefix = match (self.input.byte(self.machine.position)?, count) {
            (Some(b'r' | b'R'), Some(count)) if !(2..=36).contains(&count.value) => {
                self.skip_name(token)?;
                return Err(self.error(
                    ErrorKind::BadNumber,
                    token.start,
                    "a radix is from 2 to 36",
                ));
            }
            (Some(b'r' | b'R'), Some(count)) => prefix.radix.replace(count.value as u32).is_none(),
            (Some(letter), None) => prefix.add(letter),
            _ => false,
        };
        self.machine.position = if is_prefix {
            self.machine.position + 1
        } else {
            before
        };
        Ok(())
    }

    pub fn read_prefixed_number(&mut self, token: Token<'_>) -> Step {
        let mut prefix = Prefix::default();
        self.eat_prefix(token, token.after, &mut prefix)?;
        if self.input.has(self.machine.position, "#")? {
            self.eat_prefix(token, self.machine.position + 1, &mut prefix)?;
        }
        let from = self.machine.position;
        self.skip_token(token, Quoting::of(token.mode, NumberPrefix::Number), true)?;
        self.refuse_hash_digits(token)?;
        let (text, spelling) = (
            self.input.slice(from, self.machine.position),
            self.spelling(token)?,
        );
        let is_cut = text.is_empty() && self.input.byte(from)?.is_none();
        let kind = if is_cut {
            ErrorKind::UnexpectedEnd
        } else {
            ErrorKind::BadNumber
        };
        let bad = || Error::of(kind, message!("bad number `{}`", excerpt(&*spelling)));
        self.finish_atom(
            token,
            self.number(token, prefix, text)
                .and_then(|number| number.ok_or_else(bad)),
        )
    }
}
