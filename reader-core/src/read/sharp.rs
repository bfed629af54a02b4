//! What follows `#`.

use super::dispatch::Token;
use super::frame::{Kind, State};
use super::list::paren_feature;
use super::machine::{Flow, Halt, Parser};
use crate::datum::{Element, Equality, Word};
use crate::error::ErrorKind;
use crate::lang::chicken;
use crate::message::excerpt;
use crate::source::More;
use crate::span::{Shape, Span};
use crate::syntax::Feature::{self, *};
use crate::syntax::{Dialect, Role};

/// The tags that stand between `#` and an opener, besides Racket's.
const UNIFORM_TAGS: &[(&str, Element, Feature)] = &[
    ("u8", Element::U8, U8Vectors),
    ("vu8", Element::U8, Vu8Vectors),
    ("s8", Element::S8, UniformVectors),
    ("u16", Element::U16, UniformVectors),
    ("s16", Element::S16, UniformVectors),
    ("u32", Element::U32, UniformVectors),
    ("s32", Element::S32, UniformVectors),
    ("u64", Element::U64, UniformVectors),
    ("s64", Element::S64, UniformVectors),
    ("f32", Element::F32, UniformVectors),
    ("f64", Element::F64, UniformVectors),
    ("c32", Element::C32, BitVectors),
    ("c64", Element::C64, BitVectors),
];

impl Parser<'_> {
    pub fn read_sharp(&mut self, token: Token<'_>) -> Flow {
        let (mode, start) = (token.mode, token.start);
        let Some(next) = self.input.char(token.after)? else {
            return Err(self.cut_short(start, "the input ended after `#`"));
        };
        self.m.position = next.end;
        if let Some(action) = mode.syntax.readtable.dispatch(next.c) {
            return self.start_macro(action.clone(), next.c, start, None);
        }
        let is_chicken = mode.has(ChickenForms);
        match next.c {
            '(' => self.open_vector(token, Shape::Round, None),
            '{' if mode.has(BraceSymbols) => self.read_brace_symbol(token),
            '[' | '{' => {
                let shape = if next.c == '[' { Shape::Square } else { Shape::Curly };
                self.require(token, RacketVectors)?;
                self.check_bracket(mode.has(paren_feature(shape)), shape, start)?;
                self.open_vector(token, shape, None)
            }
            '\\' => self.read_char(token),
            '|' => self.block_comment(token),
            ';' => self.push_frame(Kind::DatumComment, State::Due, Shape::Round, start, &[]),
            '!' => self.read_bang(token),
            ',' if is_chicken && !mode.has(SyntaxQuotes) => {
                self.start_macro(chicken::constructor(), ',', start, None)
            }
            '`' if is_chicken => self.prefix("quasisyntax", start),
            '\'' | '`' | ',' => {
                let name = match next.c {
                    '\'' => "syntax",
                    '`' => "quasisyntax",
                    _ if self.eat(b'@')? => "unsyntax-splicing",
                    _ => "unsyntax",
                };
                self.require(token, SyntaxQuotes)?;
                self.prefix(name, start)
            }
            ':' if mode.has(HashKeywords) && mode.grammar.loose_dots => {
                self.push_frame(Kind::Keyword, State::Due, Shape::Round, start, &[])
            }
            ':' => self.read_keyword(token),
            '&' => {
                self.require(token, AcceptBox)?;
                self.push_frame(Kind::Box, State::Due, Shape::Round, start, &[])
            }
            '"' => self.read_byte_string(token),
            '%' => self.read_sharp_symbol(token, PercentSymbols),
            '#' => self.read_sharp_symbol(token, ChickenForms),
            '<' if self.eat(b'<')? => self.read_here_string(token),
            '<' if self.eat(b'#')? => {
                self.require(token, ChickenForms)?;
                self.start_macro(chicken::interpolated_string(), '<', start, None)
            }
            '$' | '+' | '>' => {
                self.require(token, ChickenForms)?;
                match next.c {
                    '+' => self.start_macro(chicken::feature_test(), '+', start, None),
                    '>' => self.read_foreign_declaration(token),
                    _ if self.eat(b'{')? => self.read_blob(token),
                    _ => self.prefix("location", start),
                }
            }
            '*' => self.require(token, BitVectors).and_then(|()| self.read_bits(token)),
            '~' => {
                Err(self.error(ErrorKind::Unsupported, start, "`#~` starts compiled code, which is not read"))
            }
            '@' if mode.syntax.dialect == Dialect::Guile => self.array(token),
            '0'..='9' => self.read_numbered(token),
            _ => self.read_named(token, next.c),
        }
    }

    /// Fails unless the form from the token's start to here is switched on.
    pub fn require(&self, token: Token<'_>, feature: Feature) -> Result<(), Halt> {
        if token.mode.has(feature) {
            return Ok(());
        }
        let form = message!("`#{}`", excerpt(self.input.slice(token.after, self.m.position)));
        Err(self.disabled(feature, token.start, &form))
    }

    /// Consumes `name` if it follows the `#`.
    fn eat_name(&mut self, token: Token<'_>, name: &str, any_case: bool) -> Result<bool, More> {
        let found = if any_case {
            self.input.has_any_case(token.after, name)
        } else {
            self.input.has(token.after, name)
        }?;
        if found {
            self.m.position = token.after + name.len();
        }
        Ok(found)
    }

    /// Consumes an opener if one comes next.
    fn eat_opener(&mut self, token: Token<'_>) -> Result<Option<Shape>, Halt> {
        let Some(next) = self.input.char(self.m.position)? else {
            return Err(self.cut_short(token.start, "expected an opening bracket, but the input ended"));
        };
        let Role::Open(shape) = token.mode.role(next.c) else { return Ok(None) };
        self.m.position = next.end;
        self.check_bracket(
            shape == Shape::Round || token.mode.has(paren_feature(shape)),
            shape,
            token.start,
        )?;
        Ok(Some(shape))
    }

    /// Consumes a run of digits, and gives their place and their value if there are any.
    fn eat_digits(&mut self) -> Result<(Span, Option<usize>), More> {
        let from = self.m.position;
        self.m.position = self.run_end(from, |c| c.is_ascii_digit())?;
        let digits = self.input.slice(from, self.m.position).iter().map(|digit| usize::from(digit - b'0'));
        Ok((self.span_from(from), digits.reduce(|n, digit| n.saturating_mul(10).saturating_add(digit))))
    }

    fn read_numbered(&mut self, token: Token<'_>) -> Flow {
        self.m.position = token.after;
        let (digits, length) = self.eat_digits()?;
        if self.eat(b'=')? {
            self.open_label(token, digits)
        } else if self.eat(b'#')? {
            self.read_reference(token, digits)
        } else if token.mode.syntax.dialect == Dialect::Guile && !token.mode.has(RacketVectors) {
            self.array(token)
        } else if let Some(shape) = self.eat_opener(token)? {
            self.require(token, RacketVectors)?;
            self.open_vector(token, shape, length)
        } else {
            Err(self.error(
                ErrorKind::BadSyntax,
                token.start,
                "expected `=`, `#` or an opener after `#` and digits",
            ))
        }
    }

    fn array(&mut self, token: Token<'_>) -> Flow {
        Err(self.error(ErrorKind::Unsupported, token.start, "Guile's array literals are not read"))
    }

    /// The forms that start with a letter.
    fn read_named(&mut self, token: Token<'_>, letter: char) -> Flow {
        let (mode, start) = (token.mode, token.start);
        let is_racket = mode.grammar.racket_rules;
        for &(tag, element, feature) in UNIFORM_TAGS {
            let any_case = mode.grammar.caseless_forms && !mode.grammar.undelimited_booleans;
            if tag.starts_with(letter.to_ascii_lowercase()) && self.eat_name(token, tag, any_case)? {
                self.require(token, feature)?;
                return self.read_uniform(token, element);
            }
        }
        match letter.to_ascii_lowercase() {
            'e' | 'i' | 'b' | 'o' | 'd' | 'x' => return self.read_prefixed_number(token),
            'f' if mode.has(RacketVectors)
                && matches!(self.input.byte(self.m.position)?, Some(b'l' | b'x')) =>
            {
                let element = if self.eat(b'l')? { Element::Flonum } else { Element::Fixnum };
                self.m.position = token.after + 2;
                let (_, length) = self.eat_digits()?;
                if let Some(shape) = self.eat_opener(token)? {
                    return self.open_uniform(token, element, shape, length);
                }
                return Err(self.error(
                    ErrorKind::BadVector,
                    start,
                    "expected an opener after `#fl` or `#fx`",
                ));
            }
            't' => return self.read_boolean(token, "true", true),
            'f' => return self.read_boolean(token, "false", false),
            'c' if self.eat_name(token, "ci", is_racket)? => return self.switch_case(token, false),
            'c' if self.eat_name(token, "cs", is_racket)? => return self.switch_case(token, true),
            'h' | 's'
                if is_racket
                    && (self.eat_name(token, "hx", false)? || self.eat_name(token, "sx", true)?) =>
            {
                let message = "`#hx` and `#sx` belong to Honu, which Racket has removed";
                return Err(self.error(ErrorKind::Unsupported, start, message));
            }
            'h' => {
                for equality in [Equality::Eqv, Equality::Eq, Equality::Always, Equality::Equal] {
                    if self.eat_name(token, equality.name(), true)? {
                        self.require(token, HashTables)?;
                        let Some(shape) = self.eat_opener(token)? else { break };
                        return self.push_frame(
                            Kind::Table,
                            State::Guarded,
                            shape,
                            start,
                            &[Word::fixnum(equality as i64)],
                        );
                    }
                }
            }
            's' if letter == 's' => {
                if let Some(shape) = self.eat_opener(token)? {
                    self.require(token, Prefabs)?;
                    return self.push_frame(Kind::Prefab, State::Items, shape, start, &[]);
                }
            }
            'r' | 'p' if self.eat_name(token, "rx", false)? || self.eat_name(token, "px", false)? => {
                self.require(token, Regexps)?;
                return self.read_regexp(token, letter == 'p');
            }
            'r' if self.eat_name(token, "reader", false)? => {
                if !mode.has(AcceptReader) {
                    // `#reader` is off by default everywhere, and only Racket has `#lang`.
                    return Err(self.disabled(
                        if is_racket { AcceptReader } else { AcceptLang },
                        start,
                        "`#reader`",
                    ));
                }
                return self.start_macro(crate::lang::reader_macro(), token.c, start, None);
            }
            'l' if self.eat_name(token, "lang", false)? => {
                if !self.eat(b' ')? {
                    return Err(self.error(
                        ErrorKind::BadLanguage,
                        start,
                        "expected a single space after `#lang`",
                    ));
                }
                return self.start_language(token);
            }
            'n' if self.eat_name(token, "nil", !mode.has(CaseSensitive))?
                && self.is_delimited(mode, self.m.position)? =>
            {
                self.require(token, Nil)?;
                return self.atom(Word::NIL, start);
            }
            _ => {}
        }
        self.unknown_form(token)
    }

    fn unknown_form(&mut self, token: Token<'_>) -> Flow {
        self.m.position = self.run_end(token.after, |c| !token.mode.delimits(c))?;
        let form = self.input.slice(token.after, self.m.position);
        let is_beginning = |name: &&str| name.as_bytes().starts_with(form);
        let names = [
            "true", "false", "hasheqv", "hashalw", "reader", "rx", "px", "lang", "ci", "<<", "u8", "vu8",
            "nil",
        ];
        let is_cut =
            self.m.position == self.input.end() && self.input.is_complete && names.iter().any(is_beginning);
        let kind = if is_cut { ErrorKind::UnexpectedEnd } else { ErrorKind::BadSyntax };
        Err(self.error(kind, token.start, message!("bad syntax `#{}`", excerpt(form))))
    }

    fn read_uniform(&mut self, token: Token<'_>, element: Element) -> Flow {
        let mode = token.mode;
        if mode.has(ChickenForms) {
            // CHICKEN reads the elements as the next datum, so it may stand apart, in any brackets.
            self.m.position = self.run_end(self.m.position, |c| mode.role(c) == Role::Space)?;
        }
        match self.eat_opener(token)? {
            Some(shape) if shape == Shape::Round || mode.has(ChickenForms) => {
                self.open_uniform(token, element, shape, None)
            }
            None if mode.syntax.dialect == Dialect::Guile
                && matches!(self.input.byte(self.m.position)?, Some(b':' | b'@')) =>
            {
                self.array(token)
            }
            _ => Err(self.error(ErrorKind::BadVector, token.start, "expected `(` after the vector's type")),
        }
    }

    fn read_boolean(&mut self, token: Token<'_>, long_name: &str, value: bool) -> Flow {
        let grammar = token.mode.grammar;
        if self.eat_name(token, long_name, grammar.caseless_forms)? {
            self.require(token, LongBooleans)?;
        }
        // CHICKEN's SRFI 4 reader takes `#f` as the start of a tag.
        let needs_delimiter = !grammar.undelimited_booleans || !value && token.mode.has(ChickenForms);
        if needs_delimiter && !self.is_delimited(token.mode, self.m.position)? {
            return self.unknown_form(token);
        }
        self.atom(Word::boolean(value), token.start)
    }

    fn switch_case(&mut self, token: Token<'_>, is_sensitive: bool) -> Flow {
        self.require(token, CasePrefixes)?;
        self.push_frame(Kind::Case, State::Due, Shape::Round, token.start, &[])?;
        let mode = self.m.mode_with(&[(CaseSensitive, is_sensitive)])?;
        self.enter_mode(mode)?;
        Ok(None)
    }
}
