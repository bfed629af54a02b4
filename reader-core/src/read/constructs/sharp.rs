//! What follows `#`: finds the form in the grammar's tables, and hands it to the file that reads it.

use super::list::paren_feature;
use super::{constructor, interpolation};
use crate::datum::Word;
use crate::error::ErrorKind;
use crate::message::excerpt;
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Kind, State};
use crate::read::machine::{Parser, Step, Stop};
use crate::source::More;
use crate::span::{Shape, Span};
use crate::syntax::grammar::{Form, Grammar, Row, switch};
use crate::syntax::{Feature, Role, Syntax, dialects_with, grammars, is_built};

/// The digits between `#` and a form's spelling.
#[derive(Clone, Copy)]
pub(crate) struct Count {
    pub digits: Span,
    /// It saturates.
    pub value: usize,
}

impl Parser<'_> {
    pub fn read_sharp(&mut self, token: Token<'_>) -> Step {
        let syntax = &token.mode.syntax;
        let next = self.input.char(token.after)?;
        if let Some(next) = next.filter(|_| self.machine.declined != Some(token.after))
            && let Some(action) = syntax.readtable.dispatch(next.c)
        {
            self.machine.position = next.end;
            return self.start_dispatch_macro(action.clone(), next.c, token);
        }
        let count = self.eat_count()?;
        // After digits, any character that is like an opener will do for one.
        if count.is_some()
            && let Some(next) = self.input.char(self.machine.position)?
            && let Role::Open(shape) = token.mode.role(next.c)
            && next.c != shape.opener()
            && syntax
                .rows(|grammar| grammar.numbered)
                .any(|row| row.meaning == Form::Vector(shape) && syntax.is_on(row))
        {
            self.machine.position = next.end;
            return self.read_form(
                token,
                Form::Vector(shape),
                self.span_from(token.after),
                count,
            );
        }
        let found = match count {
            Some(_) => self.longest(syntax, syntax.rows(|grammar| grammar.numbered).copied())?,
            None => match self.input.byte(token.after)? {
                Some(first) => self.longest(syntax, token.mode.forms_from(first))?,
                None => self.longest(syntax, token.mode.forms_from(0))?,
            },
        };
        let Some(row) = found else {
            return self.unknown_form(token, count);
        };
        // After digits, a bracket that the readtable has made something else opens nothing.
        if let (Some(_), Form::Vector(shape)) = (count, row.meaning)
            && token.mode.syntax.readtable.entry(shape.opener()).is_some()
            && token.mode.role(shape.opener()) != Role::Open(shape)
        {
            return self.unknown_form(token, count);
        }
        let spelled = Span::new(
            self.machine.position,
            self.machine.position + row.spelling.len(),
        );
        self.machine.position = spelled.end;
        match row.needs.filter(|_| !syntax.is_on(&row)) {
            Some(_) if row.meaning == Form::Lang && token.mode.grammar.bang.names_languages => {
                self.skip_form(token, row.meaning)?;
                Err(self.no_language(token))
            }
            Some(feature) => {
                let form = self.skip_form(token, row.meaning)?;
                Err(self.disabled(feature, token.start, &form))
            }
            None => self.read_form(token, row.meaning, spelled, count),
        }
    }

    /// The first of the longest rows that are spelled next.
    pub fn longest<'r>(
        &self,
        syntax: &Syntax,
        rows: impl Iterator<Item = Row<'r, Form<'r>>>,
    ) -> Result<Option<Row<'r, Form<'r>>>, More> {
        let (at, mut found) = (self.machine.position, None::<Row<'r, Form<'r>>>);
        for row in rows {
            if found.is_none_or(|found| found.spelling.len() < row.spelling.len())
                && if syntax.ignores_case(&row) {
                    self.input.has_any_case(at, row.spelling)
                } else {
                    self.input.has(at, row.spelling)
                }?
            {
                found = Some(row);
            }
        }
        Ok(found)
    }

    fn read_form(
        &mut self,
        token: Token<'_>,
        form: Form<'_>,
        spelled: Span,
        count: Option<Count>,
    ) -> Step {
        let (start, length) = (token.start, count.map(|count| count.value));
        let mut open = |kind| self.push_frame(kind, State::AwaitsDatum, Shape::Round, start, &[]);
        match (form, count) {
            (Form::Box, _) => open(Kind::Box),
            (Form::KeywordOfDatum, _) => open(Kind::Keyword),
            (Form::DatumComment, _) => open(Kind::DatumComment),
            (Form::Vector(shape), _) => {
                self.check_bracket(
                    shape == Shape::Round || token.mode.has(paren_feature(shape)),
                    shape,
                    start,
                )?;
                self.open_vector(token, shape, length)
            }
            (Form::Uniform(element), _) => self.read_uniform(token, element, spelled, length),
            (Form::Coercing(element), _) if is_built!(Form::Coercing(_)) => {
                self.read_coercing(token, element)
            }
            (Form::Bits { is_delimited }, _) if is_built!(Form::Bits { .. }) => {
                self.read_bits(token, is_delimited)
            }
            (Form::Blob, _) if is_built!(Form::Blob) => self.read_blob(token),
            (Form::Array, _) if is_built!(Form::Array) => {
                self.open_array(token, spelled.start, length.unwrap_or(1))
            }
            (Form::Table(equality), _) => match self.eat_opener(token)? {
                Some(shape) => self.push_frame(
                    Kind::Table,
                    State::ChecksEachToken,
                    shape,
                    start,
                    &[Word::fixnum(equality as i64)],
                ),
                None => self.unknown_form(token, count),
            },
            (Form::Prefab, _) => match self.eat_opener(token)? {
                Some(shape) => self.push_frame(Kind::Prefab, State::Items, shape, start, &[]),
                None => self.unknown_form(token, count),
            },
            (Form::Label, Some(count)) => self.open_label(token, count.digits),
            (Form::Reference, Some(count)) => self.read_reference(token, count.digits),

            (Form::BareBoolean(value), _) => self.atom(Word::boolean(value), start),
            (Form::Boolean(_) | Form::Nil, _) if !self.is_whole_word(token, spelled)? => {
                self.unknown_form(token, count)
            }
            (Form::Boolean(value), _) => self.atom(Word::boolean(value), start),
            (Form::Nil, _) => self.atom(Word::NIL, start),
            (Form::Char, _) => self.read_char(token),
            (Form::Number | Form::Radix, _) => self.read_prefixed_number(token),
            (Form::ByteString, _) if is_built!(Form::ByteString) => self.read_byte_string(token),
            (Form::HereString(rules), _) if is_built!(Form::HereString(_)) => {
                self.read_here_string(token, rules)
            }
            (Form::Regexp { is_perl }, _) if is_built!(Form::Regexp { .. }) => {
                self.read_regexp(token, is_perl)
            }

            (Form::Symbol, _) => self.read_sharp_symbol(token),
            (Form::BraceSymbol, _) if is_built!(Form::BraceSymbol) => self.read_brace_symbol(token),
            (Form::Keyword, _) => self.read_keyword(token),
            (Form::Uninterned, _) if is_built!(Form::Uninterned) => self.read_uninterned(token),
            (Form::UniqueUninterned, _) if is_built!(Form::UniqueUninterned) => {
                self.read_unique_uninterned(token)
            }

            (Form::Abbreviation(head), _) => self.prefix(Kind::Prefix, head, start),
            (Form::OutputAbbreviation(head), _) => self.prefix(Kind::OutputPrefix, head, start),
            (Form::Primitive(head), _) if is_built!(Form::Primitive(_)) => {
                self.read_primitive(token, head, length)
            }
            (Form::Numbered(head), Some(count)) => {
                let number = self.number(
                    token,
                    Default::default(),
                    self.input.slice(count.digits.start, count.digits.end),
                );
                let number = number
                    .map_err(|error| error.at(self.span_from(start)))?
                    .unwrap_or(Word::ZERO);
                self.headed_list(head, &[number], start)
            }
            (Form::Hashes(head), _) if self.is_delimited(token.mode, spelled.end)? => {
                self.headed_list(head, &[Word::ZERO], start)
            }
            (Form::Verbatim(head), _) if is_built!(Form::Verbatim(_)) => {
                self.read_verbatim(token, head)
            }
            (Form::FeatureTest, _) if is_built!(Form::FeatureTest) => {
                self.start_macro(constructor::feature_test(), '+', start, None)
            }
            (Form::Constructor, _) if is_built!(Form::Constructor) => {
                self.start_macro(constructor::constructor(), ',', start, None)
            }
            (Form::Interpolation, _) if is_built!(Form::Interpolation) => {
                self.start_macro(interpolation::interpolated_string(), '<', start, None)
            }

            (Form::BlockComment, _) => self.block_comment(token),
            (Form::Bang, _) => self.read_bang(token),
            (Form::CaseSensitive(is_sensitive), _) => self.switch_case(token, is_sensitive),
            (Form::Reader, _) if is_built!(Form::Reader) => {
                self.start_macro(crate::lang::reader_macro(), token.c, start, None)
            }
            (Form::Lang, _) if is_built!(Form::Lang) && self.eat(b' ')? => {
                self.start_language(token)
            }
            (Form::Lang, _) => Err(self.error(
                ErrorKind::BadLanguage,
                start,
                "expected a single space after `#lang`",
            )),
            (Form::Refused(why), _) => {
                self.give_back_opener();
                Err(self.error(ErrorKind::Unsupported, start, why))
            }
            _ => self.unknown_form(token, count),
        }
    }

    /// Whether a delimiter follows the word at `spelled`, and a readtable has put none inside it.
    fn is_whole_word(&self, token: Token<'_>, spelled: Span) -> Result<bool, More> {
        let inside = self.input.slice(spelled.start + 1, spelled.end);
        let is_cut = inside.iter().any(|&byte| token.mode.delimits(byte.into()));
        Ok(!is_cut && self.is_delimited(token.mode, spelled.end)?)
    }

    /// Leaves a bracket that ends a bad form's spelling to be read, so that its closer is no second error.
    fn give_back_opener(&mut self) {
        let last = self.input.from(self.machine.position - 1).first();
        self.machine.position -= usize::from(matches!(last, Some(b'(' | b'[' | b'{')));
    }

    /// Moves past as much of a form that cannot be read as is one token, and says how it is spelled.
    fn skip_form(
        &mut self,
        token: Token<'_>,
        form: Form<'_>,
    ) -> Result<crate::message::Message, Stop> {
        let spelling = message!(
            "`#{}`",
            excerpt(self.input.slice(token.after, self.machine.position))
        );
        match form {
            Form::ByteString => drop(self.skip_quoted(token, '"', "byte string")?),
            Form::Lang if self.eat(b' ')? => self.skip_name(token).map(drop)?,
            Form::Keyword | Form::Symbol | Form::Uninterned | Form::Primitive(_) | Form::Radix => {
                self.skip_name(token).map(drop)?
            }
            _ => self.give_back_opener(),
        }
        Ok(match form {
            Form::Label | Form::Reference => "a datum label".into(),
            _ => spelling,
        })
    }

    /// Consumes an opener if one comes next.
    pub fn eat_opener(&mut self, token: Token<'_>) -> Result<Option<Shape>, Stop> {
        let Some(next) = self.input.char(self.machine.position)? else {
            return Err(self.cut_short(
                token.start,
                "expected an opening bracket, but the input ended",
            ));
        };
        let Role::Open(shape) = token.mode.role(next.c) else {
            return Ok(None);
        };
        self.machine.position = next.end;
        self.check_bracket(
            shape == Shape::Round || token.mode.has(paren_feature(shape)),
            shape,
            token.start,
        )?;
        Ok(Some(shape))
    }

    /// Consumes a run of digits, if there are any.
    pub fn eat_count(&mut self) -> Result<Option<Count>, More> {
        let from = self.machine.position;
        if !self
            .input
            .byte(from)?
            .is_some_and(|byte| byte.is_ascii_digit())
        {
            return Ok(None);
        }
        self.machine.position = self.run_end(from, |c| c.is_ascii_digit())?;
        let digits = self
            .input
            .slice(from, self.machine.position)
            .iter()
            .map(|digit| usize::from(digit - b'0'));
        let value = digits.fold(0usize, |n, digit| {
            n.saturating_mul(10).saturating_add(digit)
        });
        Ok(Some(Count {
            digits: self.span_from(from),
            value,
        }))
    }

    /// The error for what is no form here. It names the dialects in which it is one.
    pub fn unknown_form(&mut self, token: Token<'_>, count: Option<Count>) -> Step {
        let (mode, from) = (
            token.mode,
            count.map_or(token.after, |count| count.digits.end),
        );
        let table = |grammar: &'static Grammar| {
            if count.is_some() {
                grammar.numbered
            } else {
                grammar.sharp
            }
        };
        let is_own = |spelling: &str| {
            table(mode.grammar)
                .iter()
                .any(|row| row.spelling == spelling)
        };
        self.machine.position = from;
        let word_end = self.run_end(from, |c| !mode.delimits(c))?;
        let (rest, word) = (self.input.from(from), self.input.slice(from, word_end));
        let starts_word = |row: &Row<'_, _>| {
            row.spelling.ends_with(char::is_alphanumeric) && row.spelling.len() < word.len()
        };
        // A form that can be read says more than one that is only refused.
        let is_refused = |row: &&Row<'_, _>| matches!(row.meaning, Form::Refused(_));
        let all = grammars().flat_map(table);
        let foreign = all
            .clone()
            .filter(|row| !is_refused(row))
            .chain(all.filter(is_refused))
            .copied()
            .filter(|row| {
                !row.spelling.is_empty()
                    && !is_own(row.spelling)
                    && (!starts_word(row) || count.is_some())
            });
        if let Some(row) = self.longest(&mode.syntax, foreign)? {
            self.machine.position = from + row.spelling.len();
            let form = self.skip_form(token, row.meaning)?;
            let has_it = |grammar| {
                table(grammar)
                    .iter()
                    .any(|other| other.spelling == row.spelling && !is_refused(&other))
            };
            let (dialects, own) = (
                dialects_with(has_it).unwrap_or_default(),
                mode.grammar.title,
            );
            return Err(match (row.meaning, row.needs) {
                (Form::Refused(why), _) => self.error(ErrorKind::Unsupported, token.start, why),
                (_, Some(feature)) if !grammars().any(|grammar| grammar.features.has(feature)) => {
                    self.disabled(feature, token.start, &form)
                }
                _ => self.error(
                    ErrorKind::Disabled,
                    token.start,
                    message!("{form} is {dialects} syntax, not {own}"),
                ),
            });
        }
        self.machine.position = word_end;
        let is_beginning = |row: &Row<'_, _>| row.spelling.as_bytes().starts_with(rest);
        let is_cut = word_end == self.input.end() && table(mode.grammar).iter().any(is_beginning);
        let form = excerpt(self.input.slice(token.after, word_end));
        Err(match is_cut {
            true => self.error(
                ErrorKind::UnexpectedEnd,
                token.start,
                message!("the input ended after `#{form}`"),
            ),
            false => self.error(
                ErrorKind::BadSyntax,
                token.start,
                message!("bad syntax `#{form}`"),
            ),
        })
    }

    fn switch_case(&mut self, token: Token<'_>, is_sensitive: bool) -> Step {
        let case = [Feature::CaseSensitive];
        let change = if is_sensitive {
            switch(&case, &[])
        } else {
            switch(&[], &case)
        };
        let mode = self
            .machine
            .mode_for(self.machine.mode.syntax.after(change))?;
        self.push_frame(
            Kind::Case,
            State::AwaitsDatum,
            Shape::Round,
            token.start,
            &[],
        )?;
        self.enter_mode(mode)?;
        Ok(None)
    }
}
