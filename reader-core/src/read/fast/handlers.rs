//! Picks the handler for a token: by the kind of its first byte, and after `#` by the mode's table of forms.
//!
//! A handler takes the text from the token's start on, and gives `None` to decline the token.

use super::frames::Handled;
use super::prefix::{QUASIQUOTE, QUOTE, UNQUOTE, UNQUOTE_SPLICING};
use super::{Exit, Fast};
use crate::datum::{Immediate, Word};
use crate::read::constructs::escape::digits;
use crate::read::machine::frame::{Kind, State};
use crate::scan::TokenKind;
use crate::span::Shape;
use crate::syntax::grammar::{Form, Sharp};
use crate::syntax::is_built;

/// A vector's first value when it has no declared length.
const NO_LENGTH: Word = Word::boolean(false);

impl Fast<'_> {
    /// Reads the token that `text` starts with. It says why the loop must stop, if it must.
    #[inline(never)]
    pub fn handle_token(&mut self, text: &[u8]) -> Option<Exit> {
        match self.handle(text) {
            Some(handled) => self.finish_token(handled),
            None => Some(Exit::Declined),
        }
    }

    #[inline(always)]
    fn handle(&mut self, text: &[u8]) -> Option<Handled> {
        let table = &self.mode.scan;
        let kind = table.kind_of(*text.first()?);
        let shape = || Shape::from_bits(kind.shape_bits().into());
        match kind {
            TokenKind::SHARP => self.sharp(text),
            TokenKind::STRING => self.string(text, 1, false),
            TokenKind::COMMENT => self.line_comment(text),
            TokenKind::QUOTE => self.open_quote(&QUOTE),
            TokenKind::QUASIQUOTE => self.open_quote(&QUASIQUOTE),
            TokenKind::UNQUOTE => match *text.get(1)? {
                b'@' => self.open_quote(&UNQUOTE_SPLICING),
                _ => self.open_quote(&UNQUOTE),
            },
            TokenKind::SYMBOL => match self.symbol(text) {
                None if cfg!(feature = "speed") => self.escaped_symbol(text),
                symbol => symbol,
            },
            TokenKind::NUMBER if text[0] == b'.' && table.is_delimiter(*text.get(1)?) => self.dot(),
            TokenKind::NUMBER => self.number_or_symbol(text),
            _ if kind.is_open() => self.open_list(shape()),
            _ if kind.is_close() => self.close(shape()),
            _ => self.unusual_symbol(text),
        }
    }

    #[inline(always)]
    fn sharp(&mut self, text: &[u8]) -> Option<Handled> {
        let next = *text.get(1)?;
        if self.mode.may_be_extended_after_sharp(next) {
            return None;
        }
        if next.is_ascii_digit() {
            return self.open_sized_vector(text);
        }
        let row = match self.mode.sharp_forms.sole_row(next) {
            Some(row) => row,
            None => self.longest_row(&text[1..])?,
        };
        if !self.mode.syntax.is_on(row) {
            return None;
        }
        // The length of `#` and the form's spelling.
        let length = 1 + row.spelling.len();
        match row.meaning {
            Form::Char => self.character(text, length),
            Form::Boolean(value) => self.word_form(text, length, Word::boolean(value)),
            Form::BareBoolean(value) => Some(Handled::Atom(Word::boolean(value), length)),
            Form::Number if cfg!(feature = "speed") => self.prefixed_number(text),
            Form::Keyword => self.keyword(text, length),
            Form::Symbol => self.sharp_symbol(text, length),
            Form::Uninterned if is_built!(Form::Uninterned) => self.uninterned(text, length),
            Form::Primitive(head) if is_built!(Form::Primitive(_)) => {
                self.primitive(text, length, head)
            }
            Form::Bang => self.constant(text, length),
            Form::ByteString if is_built!(Form::ByteString) => self.string(text, length, true),
            Form::BlockComment => self.block_comment(text, length),
            Form::Abbreviation(head) => {
                let head = self.name(Immediate::Symbol, head.as_bytes())?;
                self.open_prefix(head, length)
            }
            Form::Vector(Shape::Round) => self.open(
                Kind::Vector,
                State::Items,
                Shape::Round,
                [NO_LENGTH],
                length,
            ),
            Form::Box => self.open(Kind::Box, State::AwaitsDatum, Shape::Round, [], length),
            Form::DatumComment => self.open(
                Kind::DatumComment,
                State::AwaitsDatum,
                Shape::Round,
                [],
                length,
            ),
            _ => self.open_container(&row.meaning, text, length),
        }
    }

    /// Opens a vector whose length is declared, as in `#3(`.
    #[inline(never)]
    fn open_sized_vector(&mut self, text: &[u8]) -> Option<Handled> {
        let mode = self.mode;
        if !cfg!(feature = "speed") {
            return None;
        }
        let (declared, digit_count) = digits(&text[1..], 10, (1, 8))?;
        let opener = *text.get(1 + digit_count)?;
        let row = mode.numbered_forms.sole_row(opener)?;
        let is_vector = matches!(row.meaning, Form::Vector(Shape::Round))
            && mode.syntax.is_on(row)
            && mode.scan.kind_of(opener) == TokenKind::open(Shape::Round);
        if !is_vector {
            return None;
        }
        let header = [Word::fixnum(declared.into())];
        self.open(
            Kind::Vector,
            State::Items,
            Shape::Round,
            header,
            digit_count + 2,
        )
    }

    /// The longest row that `text`, which follows `#`, starts with. It is `None` unless `text` is long enough to tell.
    #[inline(never)]
    fn longest_row(&self, text: &[u8]) -> Option<&'static Sharp> {
        for row in self.mode.sharp_forms.starting_with(text[0]) {
            let written = text.get(..row.spelling.len())?;
            let is_exact = written.iter().eq(row.spelling.as_bytes());
            if is_exact
                || self.mode.syntax.ignores_case(row)
                    && written.eq_ignore_ascii_case(row.spelling.as_bytes())
            {
                return Some(row);
            }
        }
        None
    }

    /// Reads a form of `length` bytes, such as `#true`, that a delimiter must follow.
    #[inline(never)]
    fn word_form(&self, text: &[u8], length: usize, word: Word) -> Option<Handled> {
        let first_delimiter = text
            .iter()
            .skip(2)
            .take(length)
            .position(|&byte| self.mode.scan.is_delimiter(byte))?;
        (2 + first_delimiter == length).then_some(Handled::Atom(word, length))
    }

    /// Opens a uniform vector, a table or a structure, if `(` follows its spelling of `length` bytes.
    #[inline(never)]
    fn open_container(&mut self, form: &Form<'_>, text: &[u8], length: usize) -> Option<Handled> {
        if self.mode.scan.kind_of(*text.get(length)?) != TokenKind::open(Shape::Round)
            || text[length] != b'('
        {
            return None;
        }
        let length = length + 1;
        match *form {
            Form::Uniform(element) => {
                let header = [NO_LENGTH, Word::fixnum(element as i64)];
                self.open(Kind::Uniform, State::Items, Shape::Round, header, length)
            }
            Form::Table(equality) => {
                let header = [Word::fixnum(equality as i64)];
                self.open(
                    Kind::Table,
                    State::ChecksEachToken,
                    Shape::Round,
                    header,
                    length,
                )
            }
            Form::Prefab => self.open(Kind::Prefab, State::Items, Shape::Round, [], length),
            _ => None,
        }
    }
}
