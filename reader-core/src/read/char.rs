//! Character constants.

use super::dispatch::Token;
use super::escape::digits;
use super::machine::{Flow, Halt, Parser, owners};
use crate::datum::Word;
use crate::error::ErrorKind;
use crate::message::excerpt;
use crate::source::{More, Next};
use crate::span::Shape;
use crate::syntax::Feature;
use crate::syntax::grammar::{Chars, Grammar};

/// The code that the text after `#\` stands for in a dialect, when it is more than one character.
fn lookup(grammar: &Grammar, name: &[u8], folds: bool) -> Option<u32> {
    let any_case = folds || matches!(grammar.chars, Chars::Racket | Chars::Guile);
    let is_named =
        |known: &str| name == known.as_bytes() || any_case && name.eq_ignore_ascii_case(known.as_bytes());
    let whole =
        |text: &[u8], radix| digits(text, radix, (text.len().max(1), usize::MAX)).map(|(value, _)| value);
    let named = grammar.char_names.iter().find(|(known, _)| is_named(known));
    named.map(|&(_, c)| c.into()).or_else(|| match (grammar.chars, name) {
        (_, [b'x', code @ ..]) | (Chars::R7rs, [b'X', code @ ..] | [b'U', b'+', code @ ..]) => {
            whole(code, 16)
        }
        (Chars::Chicken | Chars::Racket, [b'u' | b'U', code @ ..]) => whole(code, 16),
        (Chars::Guile, _) if name.ends_with("\u{25cc}".as_bytes()) => crate::source::decode_utf8(name)
            .filter(|(_, length)| length + 3 == name.len())
            .map(|(c, _)| c.into()),
        (Chars::Guile, _) => whole(name, 8),
        (Chars::Racket, [_, _] | [_, _, _]) => whole(name, 8).filter(|&code| code < 256),
        _ => None,
    })
}

impl Parser<'_> {
    /// The position is after `#\`.
    pub fn read_char(&mut self, token: Token<'_>) -> Flow {
        let (mode, from) = (token.mode, self.m.position);
        let Some(first) = self.input.char(from)? else {
            return Err(self.cut_short(token.start, "expected a character after `#\\`, but the input ended"));
        };
        self.m.position = match mode.grammar.chars {
            Chars::Racket => self.racket_char_end(first)?,
            style if style != Chars::R6rs && mode.delimits(first.c) => first.end,
            _ => self.run_end(first.end, |c| !mode.delimits(c))?,
        };
        if !first.is_valid {
            self.link.check_invalid_byte(self.input.from(from)[0], from)?;
        }
        let c = if self.m.position == first.end { first.c } else { self.named_char(token, from)? };
        // Racket gives the two bracket characters a `paren-shape` too.
        let is_its_shape = |shape: &Shape| mode.grammar.racket_rules && shape.opener() == c;
        let shape = [Shape::Square, Shape::Curly].into_iter().find(is_its_shape).unwrap_or_default();
        Ok(Some(self.locate(Word::char(c), token.start, shape)?))
    }

    fn racket_char_end(&mut self, first: Next) -> Result<usize, More> {
        let (radix, most) = match first.c {
            '0'..='7' => (8, 2),
            'x' => (16, 2),
            'u' => (16, 4),
            'U' => (16, 8),
            _ => (16, 0),
        };
        let mut end = first.end;
        while end < first.end + most
            && self.input.byte(end)?.is_some_and(|byte| char::from(byte).is_digit(radix))
        {
            end += 1;
        }
        if end > first.end || matches!(first.c, 'u' | 'U') || !first.c.is_alphabetic() {
            return Ok(end);
        }
        self.run_end(first.end, char::is_alphabetic)
    }

    fn named_char(&self, token: Token<'_>, from: usize) -> Result<char, Halt> {
        let (mode, name) = (token.mode, self.input.slice(from, self.m.position));
        let why = match lookup(mode.grammar, name, !mode.has(Feature::CaseSensitive)) {
            Some(code) => match char::from_u32(code) {
                Some(c) => return Ok(c),
                None => ": it is not a Unicode character".into(),
            },
            None => owners(|dialect| lookup(dialect.grammar(), name, false).is_some())
                .map_or(Default::default(), |owners| message!("; it is {owners} syntax")),
        };
        Err(self.error(
            ErrorKind::BadCharacter,
            token.start,
            message!("bad character `#\\{}`{why}", excerpt(name)),
        ))
    }
}
