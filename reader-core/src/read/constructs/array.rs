//! Arrays: `#`, a rank, a type, the bounds of each dimension, and rows.

use crate::datum::{Class, Word};
use crate::error::{Error, ErrorKind};
use crate::message::excerpt;
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Kind, State};
use crate::read::machine::{Parser, Step};
use crate::span::Shape;

/// The mark before each part of a dimension, and the part's value when it is left out: the lower bound, then the length.
const DIMENSION: [(u8, Word); 2] = [(b'@', Word::ZERO), (b':', Word::boolean(false))];

/// Takes `mark` and the integer after it, which is 0 if it has no digits. It gives `otherwise` if the mark does not
/// come next, and `None` if the integer is too large.
fn bound(text: &mut &[u8], mark: u8, otherwise: Word) -> Option<Word> {
    let Some(rest) = text.strip_prefix(&[mark]) else {
        return Some(otherwise);
    };
    // Only a lower bound may be negative.
    let sign = usize::from(mark == b'@' && rest.starts_with(b"-"));
    let digits = rest[sign..].iter().take_while(|byte| byte.is_ascii_digit());
    let (number, after) = rest.split_at(sign + digits.count());
    *text = after;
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
        let name_length = header
            .iter()
            .take_while(|byte| !b"@:".contains(byte))
            .count();
        let (name, mut rest) = header.split_at(name_length);
        let mut bounds = self.build.gather([])?;
        while let [b'@' | b':', ..] = rest {
            for (mark, otherwise) in DIMENSION {
                let Some(value) = bound(&mut rest, mark, otherwise) else {
                    return Err(bad(self, "a bound is too large"));
                };
                bounds.try_push(value)?;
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
            for (_, otherwise) in DIMENSION {
                bounds.try_push(otherwise)?;
            }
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
        // The frame starts with the two words that `open_array` gave it.
        let (own, items) = self.parts().split_at(2);
        let element = own[0];
        let bounds = own[1];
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
