//! The forms that a description can read as a list with a tag at its head, such as Gauche's `#/a+/`.

use super::escape::Target;
use super::sharp::Count;
use crate::datum::Word;
use crate::error::{Error, ErrorKind};
use crate::number::Prefix;
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Kind, State};
use crate::read::machine::search::Scan;
use crate::read::machine::{Parser, Step};
use crate::span::{Notation, Shape, Span};
use crate::syntax::grammar::{Ascii, Enclosure};

impl Parser<'_> {
    /// The position is after the spelling, where `(` must follow.
    pub fn open_tagged_list(&mut self, token: Token<'_>, head: &str, count: Option<Count>) -> Step {
        if self.eat_opener(token)? != Some(Shape::Round) {
            return Err(self.error(
                ErrorKind::BadSyntax,
                token.start,
                "expected `(` after the tag",
            ));
        }
        let head = self.build.symbol_word(head.as_bytes())?;
        let mut first_items = self.build.gather([])?;
        for item in [head].into_iter().chain(self.count_word(token, count)?) {
            first_items.try_push(self.locate(item, token.start, Notation::MADE)?)?;
        }
        self.push_frame(
            Kind::List,
            State::Items,
            Shape::Round,
            token.start,
            &first_items,
        )
    }

    /// The position is after the opening quote.
    pub fn read_tagged_string(&mut self, token: Token<'_>, head: &str) -> Step {
        let inside = self.skip_quoted(token, '"', "string")?;
        let string = self.text_object(token, inside, Target::Text)?;
        self.headed_list(head, &[string], token.start)
    }

    /// The position is after the spelling.
    pub fn read_tagged_text(&mut self, token: Token<'_>, head: &str, enclosure: Enclosure) -> Step {
        let from = self.position;
        let opener = self.text.from(from - 1)[0];
        let (end, _) = self.search(from, Scan::default(), |text, at, scan| {
            let Some(byte) = text.byte(*at)? else {
                return Ok(true);
            };
            if byte == enclosure.closer.0 {
                let Some(depth) = scan.depth.checked_sub(1) else {
                    return Ok(true);
                };
                scan.depth = depth;
            } else if byte == b'\\' {
                *at += usize::from(text.byte(*at + 1)?.is_some());
            } else if byte == opener && enclosure.inner.is_some() {
                scan.depth += usize::from(text.byte(*at + 1)?.map(Ascii) == enclosure.inner);
            }
            *at += 1;
            Ok(false)
        })?;
        if end == self.text.end() {
            return Err(self.unclosed(token, enclosure.closer.0.into(), "text"));
        }
        self.position = end + 1;
        let flag = match enclosure.flag {
            Some(Ascii(flag)) if self.eat(flag)? => Some(self.build.symbol_word(&[flag])?),
            _ => None,
        };
        let text = self.text_object(token, Span::new(from, end), Target::Verbatim)?;
        match flag {
            Some(flag) => self.headed_list(head, &[text, flag], token.start),
            None => self.headed_list(head, &[text], token.start),
        }
    }

    /// Builds `(head (quote b) a)` for `a::b`. What follows the first `::` is itself read so, and may be a number.
    pub fn qualified_name(
        &mut self,
        token: Token<'_>,
        head: &str,
        written: &[u8],
    ) -> Result<Word, Error> {
        let mut qualifiers = self.build.gather([])?;
        let mut rest = written;
        while let Some(at) = memchr::memmem::find(rest, b"::") {
            qualifiers.try_push(self.name_part(token, &rest[..at])?)?;
            rest = &rest[at + "::".len()..];
        }
        let mut name = match self.number(token, Prefix::default(), rest)? {
            Some(number) => number,
            None => self.name_part(token, rest)?,
        };
        let locate = |word| self.locate(word, token.start, Notation::MADE);
        let head = self.build.symbol_word(head.as_bytes())?;
        let quote = self.build.symbol_word(b"quote")?;
        for &qualifier in qualifiers.iter().rev() {
            let quoted = self.build.list_word(&[locate(quote)?, locate(name)?])?;
            name = self
                .build
                .list_word(&[locate(head)?, locate(quoted)?, locate(qualifier)?])?;
        }
        Ok(name)
    }

    fn name_part(&mut self, token: Token<'_>, written: &[u8]) -> Result<Word, Error> {
        self.unquote(token.mode, written, Default::default())?;
        Ok(self.build.symbol_word(&self.machine.scratch)?)
    }
}
