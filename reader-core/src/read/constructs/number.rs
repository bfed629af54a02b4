//! Where a number's token ends, and the prefixes before it.

use crate::datum::Word;
use crate::error::{Error, ErrorKind};
use crate::message::excerpt;
use crate::number::{NumberReader, Prefix};
use crate::read::machine::dispatch::Token;
use crate::read::machine::search::{NumberPrefix, Quoting};
use crate::read::machine::{Parser, Step, Stop};
use crate::syntax::{Feature, HAS_DESCRIPTIONS};

impl Parser<'_> {
    /// The number that `text` spells after `prefix`, if it spells one.
    #[inline(never)]
    pub fn number(
        &self,
        token: Token<'_>,
        mut prefix: Prefix,
        text: &[u8],
    ) -> Result<Option<Word>, Error> {
        if token.mode.has_mapped_quote(text) {
            return Ok(None);
        }
        if let Some(forced) = self.forced_exactness() {
            if prefix.exactness.is_some() {
                return Err(Error::of(
                    ErrorKind::BadNumber,
                    "a number in `#fl(` or `#fx(` takes no `#e` or `#i`",
                ));
            }
            prefix.exactness = Some(forced);
        }

        let reader = NumberReader {
            build: self.build,
            rules: &token.mode.grammar.numbers,
            features: token.mode.syntax.features,
            limits: &self.env.options.limits,
            fill_used: &self.machine.input.fill_used,
        };
        reader.read(prefix, text)
    }

    /// Where `#` ends a number, `1#.#` is one bad number and not a good one before bad syntax.
    pub fn refuse_hash_digits(&mut self, token: Token<'_>) -> Result<(), Stop> {
        if token.mode.grammar.numbers.hash_digits || !self.text.has(self.position, "#")? {
            return Ok(());
        }
        let starts_sharp_form =
            |byte: u8| b"tfvbodxei\\(|;!'`,".contains(&byte.to_ascii_lowercase());
        if self
            .text
            .byte(self.position + 1)?
            .is_some_and(starts_sharp_form)
        {
            return Ok(());
        }
        self.position += 1;
        let own = token.mode.grammar.title;
        let message = match token.mode.other_dialects(|other| other.numbers.hash_digits) {
            Some(dialects) => message!("{own} has no `#` digits; they are {dialects} syntax"),
            None => message!("{own} has no `#` digits"),
        };
        Err(self.error(ErrorKind::BadNumber, token.start, message))
    }

    /// Reads a number that starts with `#x`, `#e` or the like.
    #[inline(never)]
    pub fn read_prefixed_number(&mut self, token: Token<'_>) -> Step {
        let mut prefix = Prefix::default();
        self.eat_prefix(token, token.after, &mut prefix)?;
        if self.text.byte(self.position)? == Some(b'#') {
            self.eat_prefix(token, self.position + 1, &mut prefix)?;
        }
        let from = self.position;
        self.skip_token(token, Quoting::of(token.mode, NumberPrefix::Number), true)?;
        self.refuse_hash_digits(token)?;
        let mut digits = self.text.slice(from, self.position);
        if HAS_DESCRIPTIONS && token.mode.grammar.numbers.underscores && digits.contains(&b'_') {
            let kept = &mut self.machine.scratch;
            kept.clear();
            kept.try_extend(digits)?;
            kept.retain(|&byte| byte != b'_');
            digits = &self.machine.scratch;
        }
        match self.number(token, prefix, digits).transpose() {
            Some(number) => self.finish_atom(token, number),
            None => Err(self.bad_number_token(token, from)),
        }
    }

    /// Consumes the prefix whose `#` is just before the offset `at`, if it is one that `prefix` lacks.
    #[inline(always)]
    fn eat_prefix(&mut self, token: Token<'_>, at: usize, prefix: &mut Prefix) -> Result<(), Stop> {
        match self.text.byte(at)? {
            Some(b'0'..=b'9') if token.mode.has(Feature::AnyRadix) => {
                self.eat_radix(token, at, prefix)?
            }
            Some(letter) if prefix.add(letter) => self.position = at + 1,
            _ => {}
        }
        Ok(())
    }

    /// As [`Parser::eat_prefix`], for one such as `#36r`.
    #[inline(never)]
    fn eat_radix(&mut self, token: Token<'_>, at: usize, prefix: &mut Prefix) -> Result<(), Stop> {
        let before = core::mem::replace(&mut self.position, at);
        let radix = self.eat_count()?.map_or(0, |count| count.value);
        if !matches!(self.text.byte(self.position)?, Some(b'r' | b'R')) {
            self.position = before;
            return Ok(());
        }
        if !(2..=36).contains(&radix) {
            self.skip_name(token)?;
            return Err(self.error(ErrorKind::BadNumber, token.start, "a radix is from 2 to 36"));
        }
        let is_repeated = prefix.radix.replace(radix as u32).is_some();
        self.position = if is_repeated {
            before
        } else {
            self.position + 1
        };
        Ok(())
    }

    /// The error for a token whose text from the offset `from` on is no number.
    #[cold]
    #[inline(never)]
    pub fn bad_number_token(&self, token: Token<'_>, from: usize) -> Stop {
        let is_cut_short = from == self.text.end();
        let kind = if is_cut_short {
            ErrorKind::UnexpectedEnd
        } else {
            ErrorKind::BadNumber
        };
        match self.spelling(token) {
            Ok(spelling) => self.error(
                kind,
                token.start,
                message!("bad number `{}`", excerpt(&*spelling)),
            ),
            Err(failure) => failure.into(),
        }
    }
}
