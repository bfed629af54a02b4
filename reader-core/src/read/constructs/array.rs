//! Arrays: `#`, a rank, a type, the bounds of each dimension, and rows.

use crate::datum::{Class, Word};
use crate::error::{Error, ErrorKind};
use crate::message::excerpt;
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Kind, State};
use crate::read::machine::{Parser, Step};
use crate::span::Shape;

/// Takes `mark` and the integer after it, which is 0 if it is left out. `None` if that is too large.
fn bound(text: &mut &[u8], mark: u8, otherwise: Word) -> Option<Word> {
    let Some(rest) = text.strip_prefix(&[mark]) else {
        return Some(otherwise);
    };
    let sign = usize::from(mark == b'@' && rest.starts_with(b"-"));
    let number;
    (number, *text) = rest.split_at(
        sign + rest[sign..]
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count(),
    );
    let value = if number.len() == sign {
        0
    } else {
        str::from_utf8(number).ok()?.parse().ok()?
    };
    Word::fits_fixnum(value).then(|| Word::fixnum(value))
}

impl Parser<'_> {
    /// `from` is after the rank.
    pub fn open_array(&mut self, token: Token<'_>, from: usize, rank: usize) -> Step {
        self.position = self.run_end(from, |c| !token.mode.delimits(c))?;
        let header = self.text.slice(from, self.position);
        let bad = |parser: &Self, why: &str| {
            let spelling = excerpt(parser.text.slice(token.after, from + header.len()));
            parser.error(
                ErrorKind::BadVector,
                token.start,
                message!("bad array `#{spelling}`: {why}"),
            )
        };
        if self.text.byte(self.position)?.is_none() {
            return Err(
                self.cut_short(token.start, "expected the array's `(`, but the input ended")
            );
        }
        let (name, mut rest) = header.split_at(
            header
                .iter()
                .take_while(|byte| !b"@:".contains(byte))
                .count(),
        );
        let mut bounds = self.build.gather([])?;
        while let [b'@' | b':', ..] = rest {
            for (mark, otherwise) in [(b'@', Word::ZERO), (b':', Word::boolean(false))] {
                bounds.try_push(
                    bound(&mut rest, mark, otherwise)
                        .ok_or_else(|| bad(self, "a bound is too large"))?,
                )?;
            }
        }
        if !rest.is_empty() || !self.text.has(self.position, "(")? {
            return Err(bad(self, "expected bounds such as `@1:2`, and then `(`"));
        } else if !bounds.is_empty() && bounds.len() / 2 != rank {
            return Err(bad(
                self,
                "it needs bounds for every dimension, or for none",
            ));
        }
        self.position += 1;
        self.charge_fill(rank.saturating_sub(32))?;
        for _ in bounds.len() / 2..rank {
            [Word::ZERO, Word::boolean(false)]
                .into_iter()
                .try_for_each(|word| bounds.try_push(word))?;
        }
        let element = if name.is_empty() {
            Word::boolean(true)
        } else {
            self.build.symbol_word(name)?
        };
        let own = [element, self.store.heap.words(Class::VECTOR, &bounds)?];
        self.push_frame(Kind::Array, State::Items, Shape::Round, token.start, &own)
    }

    pub fn build_array(&self) -> Result<Word, Error> {
        let ([element, bounds], items) = self
            .parts()
            .split_first_chunk()
            .map_or(([Word::ZERO; 2], &[][..]), |(own, items)| (*own, items));
        let bounds = self
            .build
            .gather(self.store.datum(bounds).children().map(|bound| bound.word))?;
        let rows = match items {
            _ if !bounds.is_empty() => self.build.list_word(items)?,
            [only] => *only,
            _ => {
                return Err(Error::of(
                    ErrorKind::BadVector,
                    "an array of rank 0 holds one element",
                ));
            }
        };
        self.build.array_word(element, bounds.as_chunks().0, rows)
    }
}
