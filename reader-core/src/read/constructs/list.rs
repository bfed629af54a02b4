//! Brackets and dots: lists, and what vectors, structures and hash tables share with them.

use crate::datum::{Datum, Equality, Word};
use crate::error::{Error, ErrorKind};
use crate::message::char_excerpt;
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Frame, Kind, State};
use crate::read::machine::{Parser, Step, Stop};
use crate::span::{Shape, Span};
use crate::syntax::grammar::Form;
use crate::syntax::{Feature, Features, Mode, is_built};

const ENTRY_FORM: &str = "a hash table's entry must be `(key . value)`";

pub(crate) fn paren_feature(shape: Shape) -> Feature {
    if shape == Shape::Square {
        Feature::SquareBracketAsParen
    } else {
        Feature::CurlyBraceAsParen
    }
}

impl Parser<'_> {
    /// Reports a bracket that is switched off. When recovering, it is then read all the same.
    pub fn check_bracket(&mut self, is_on: bool, shape: Shape, start: usize) -> Result<(), Stop> {
        if is_on {
            return Ok(());
        }
        match self.disabled(
            paren_feature(shape),
            start,
            &message!("`{}`", shape.opener()),
        ) {
            Stop::Error(error) => Ok(self.env.report(self.input, error)?),
            other => Err(other),
        }
    }

    pub fn open_list(&mut self, token: Token<'_>, shape: Shape) -> Step {
        let syntax = &token.mode.syntax;
        self.check_bracket(syntax.opens_lists(shape), shape, token.start)?;
        if self.top().kind == Kind::Table {
            return self.push_frame(Kind::Entry, State::ChecksEachToken, shape, token.start, &[]);
        }
        self.push_frame(Kind::List, State::Items, shape, token.start, &[])?;
        if syntax.opens_lists(shape) && !syntax.is_plain(shape) {
            self.top_mut().flags |= Frame::IS_TAGGED_OR_INFIX;
            if shape == Shape::Curly
                && token.mode.has(Feature::CurlyInfix)
                && syntax.tag(shape).is_none()
            {
                let mut inner = self.machine.mode.syntax.clone();
                inner.features = inner.features.union(Features::NEOTERIC);
                let inner = self.machine.mode_for(inner)?;
                self.enter_mode(inner)?;
            }
        }
        Ok(None)
    }

    /// Whether the top frame is a sequence in which a dot may stand.
    fn takes_dots(&self, mode: &Mode) -> bool {
        let kind = self.top().kind;
        matches!(kind, Kind::List | Kind::Prefab)
            || matches!(kind, Kind::Vector | Kind::Uniform | Kind::Array)
                && mode.grammar.lists.dots_in_vectors
    }

    /// Whether the last token was an element of the sequence on top of the stack.
    pub fn follows_an_element(&self) -> bool {
        let frame = self.top();
        let is_after_dot = matches!(frame.state, State::AfterDot | State::AfterInfix);
        frame.kind.has_closer() && !is_after_dot && self.parts().len() > own_values(frame.kind)
    }

    pub fn dot(&mut self, token: Token<'_>) -> Step {
        let (frame, mode) = (self.top(), token.mode);
        let count = self.parts().len();
        let takes_dots = self.takes_dots(mode) && !mode.has(Feature::Cdot);
        match frame.state {
            State::ChecksEachToken if frame.kind == Kind::Entry && count == 1 => {}
            State::Items
                if takes_dots
                    && (count > own_values(frame.kind) || mode.grammar.lists.dot_may_lead) =>
            {
                if !mode.has(Feature::AcceptDot) {
                    return Err(self.disabled(Feature::AcceptDot, token.start, "`.`"));
                }
            }
            State::AfterTail if takes_dots => {
                if !mode.has(Feature::AcceptInfixDot) {
                    return Err(self.disabled(
                        Feature::AcceptInfixDot,
                        token.start,
                        "a second `.` in a list",
                    ));
                }
                self.machine.values[frame.base as usize + own_values(frame.kind)..].rotate_right(1);
                self.top_mut().state = State::AfterInfix;
                return Ok(None);
            }
            State::AwaitsDatum | State::AfterDot if mode.grammar.lists.stray_dot_is_symbol => {
                return self.atom(self.build.symbol_word(b".")?, token.start);
            }
            _ => return Err(self.error(ErrorKind::BadDot, token.start, "`.` cannot stand here")),
        }
        self.top_mut().state = State::AfterDot;
        Ok(None)
    }

    /// Takes a datum for a sequence that is past a dot, or that checks its parts.
    pub fn add_part(&mut self, word: Word) -> Step {
        let frame = self.top();
        let misplaced = |kind, message: &str| {
            let place = self.span_from(self.machine.last_start);
            Err(Error::of(kind, message)
                .at(place)
                .related_to(frame.opener())
                .into())
        };
        let state = match (frame.kind, frame.state) {
            _ if frame.flags & Frame::HAS_ERROR != 0 => return Ok(None),
            (Kind::Table, _) => return misplaced(ErrorKind::BadHash, ENTRY_FORM),
            (Kind::Entry, state) if state != State::AfterDot && !self.parts().is_empty() => {
                return misplaced(ErrorKind::BadHash, ENTRY_FORM);
            }
            (_, State::AfterTail) => {
                return misplaced(ErrorKind::BadDot, "only one datum may follow `.`");
            }
            (_, State::AfterDot) => State::AfterTail,
            (_, State::AfterInfix) => State::InfixItems,
            (_, state) => state,
        };
        self.push_value(word)?;
        self.top_mut().state = state;
        Ok(None)
    }

    pub fn close(&mut self, token: Token<'_>, shape: Shape) -> Step {
        let frame = self.top();
        let found = || char_excerpt(token.c);
        let related = |kind, message: crate::message::Message| {
            Error::of(kind, message)
                .at(Span::new(token.start, token.after))
                .related_to(frame.opener())
        };
        if matches!(frame.kind, Kind::Root | Kind::Macro) {
            return Err(self.stray_closer(token)?.into());
        } else if frame.kind.has_closer()
            && shape != frame.shape()
            && self.plan_for_mismatch(token)?
        {
            return Ok(None);
        } else if frame.flags & Frame::HAS_ERROR != 0 {
            self.pop_frame();
            return Ok(None);
        }
        if !frame.kind.has_closer() || matches!(frame.state, State::AfterDot | State::AfterInfix) {
            let after = if frame.kind.has_closer() {
                "`.`"
            } else {
                frame.describe()
            };
            let message = message!("expected a datum after {after}, but found `{}`", found());
            self.env
                .report(self.input, related(ErrorKind::MissingDatum, message))?;
            if !frame.kind.has_closer() {
                self.machine.position = token.start;
                return Ok(Some(Word::MISSING));
            }
        }
        if shape != frame.shape() {
            self.env.report(
                self.input,
                crate::read::recovery::mismatched_closer(
                    frame,
                    token.c,
                    self.span_from(token.start),
                ),
            )?;
            if self.belongs_further_out(shape) {
                self.machine.position = token.start;
            }
        }
        self.close_top()
    }

    /// Builds the sequence on top of the stack, and pops it even if that fails.
    pub fn close_top(&mut self) -> Step {
        let frame = self.top();
        if frame.kind == Kind::Entry && frame.state == State::AfterTail {
            self.machine.frames.len -= 1;
            return Ok(None);
        }
        let built = self.build_sequence(frame);
        self.pop_frame();
        let word = built.map_err(|error| error.or_at(self.span_from(frame.start)))?;
        Ok(Some(self.locate(word, frame.start, frame.shape())?))
    }

    fn build_sequence(&mut self, frame: Frame) -> Result<Word, Error> {
        let is_dotted = frame.state == State::AfterTail;
        if is_dotted && frame.kind != Kind::List {
            self.machine.values.len -= 1;
            let tail = self
                .store
                .datum(self.machine.values.room[self.machine.values.len]);
            // Copying a shared tail could make a short input ask for any amount of memory.
            let items = Some(tail)
                .filter(|tail| !tail.has_shared_spine())
                .map_or(Ok(None), Datum::row_elements)?;
            let items = items.ok_or_else(|| {
                Error::of(ErrorKind::BadDot, "only a list can have a dotted tail")
            })?;
            items
                .iter()
                .try_for_each(|item| self.push_value(item.word))?;
        }
        match frame.kind {
            Kind::List if frame.flags & Frame::IS_TAGGED_OR_INFIX != 0 => {
                self.build_special_list(frame)
            }
            Kind::List if is_dotted => Ok(self.build.dotted_word(self.parts())?),
            Kind::List => Ok(self.build.list_word(self.parts())?),
            Kind::Vector => self.build_vector(frame),
            Kind::Uniform => self.build_uniform(),
            Kind::Array if is_built!(Form::Array) => self.build_array(),
            Kind::Prefab if is_built!(Form::Prefab) => {
                // Each use of a shared key would cost the key's whole size.
                let key = self
                    .store
                    .datum(self.parts().first().copied().unwrap_or(Word::EMPTY_LIST));
                if key.has_shared_spine()
                    || key
                        .elements()?
                        .into_iter()
                        .flatten()
                        .any(Datum::has_shared_spine)
                {
                    return Err(Error::of(
                        ErrorKind::BadPrefab,
                        "a prefab structure's key cannot have a label",
                    ));
                }
                let allow_mutable = !self.machine.mode.syntax.features.is_restricted();
                self.build.prefab_word(
                    &mut self.machine.values[frame.base as usize..],
                    allow_mutable,
                )
            }
            Kind::Table if is_built!(Form::Table(_)) => {
                let equality = Equality::ALL[self.parts()[0].as_fixnum().unwrap_or(0) as usize];
                self.build.table_word(equality, &self.parts()[1..])
            }
            _ => Err(Error::of(ErrorKind::BadHash, ENTRY_FORM)),
        }
    }

    /// A list in brackets that add a tag, or that SRFI 105 rearranges.
    fn build_special_list(&mut self, frame: Frame) -> Result<Word, Error> {
        let mode = self.machine.mode.clone();
        let is_dotted = frame.state == State::AfterTail;
        let is_applied = self.machine.frames[self.machine.frames.len - 2].kind == Kind::Postfix
            && !mode.has(Feature::Cdot);
        let added = mode.syntax.tag(frame.shape());
        let tag = match frame.shape() {
            _ if added.is_some() => added.unwrap_or_default(),
            Shape::Curly if !mode.has(Feature::CurlyInfix) => "#%braces",
            Shape::Curly => match if is_dotted {
                None
            } else {
                self.simple_infix()?
            } {
                Some(word) => return Ok(word),
                None => "$nfx$",
            },
            _ if !mode.has(Feature::BracketLists) => "#%brackets",
            _ if is_applied => return Ok(self.build_parts(is_dotted)?),
            _ => "$bracket-list$",
        };
        self.push_value(self.locate(
            self.build.symbol_word(tag.as_bytes())?,
            frame.start,
            Shape::Round,
        )?)?;
        self.machine.values[frame.base as usize..].rotate_right(1);
        Ok(self.build_parts(is_dotted)?)
    }

    fn build_parts(&self, is_dotted: bool) -> Result<Word, crate::error::AllocFailure> {
        if is_dotted {
            self.build.dotted_word(self.parts())
        } else {
            self.build.list_word(self.parts())
        }
    }
}

/// How many of a frame's first values are its own notes and not elements.
fn own_values(kind: Kind) -> usize {
    match kind {
        Kind::Vector => 1,
        Kind::Uniform | Kind::Array => 2,
        _ => 0,
    }
}
