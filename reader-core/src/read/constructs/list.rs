//! Brackets and dots: lists, and what vectors, structures and hash tables share with them.

use super::table::ENTRY_FORM;
use crate::allocation::AllocFailure;
use crate::datum::Word;
use crate::error::{Error, ErrorKind};
use crate::message::char_excerpt;
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Frame, Kind, State};
use crate::read::machine::{Parser, Step, Stop};
use crate::read::recovery::mismatched_closer;
use crate::span::{Notation, Shape, Span};
use crate::syntax::grammar::Form;
use crate::syntax::{Feature, Features, Mode, is_built};

/// The feature that makes square or curly brackets act as parentheses.
fn paren_feature(shape: Shape) -> Feature {
    if shape == Shape::Square {
        Feature::SquareBracketAsParen
    } else {
        Feature::CurlyBraceAsParen
    }
}

/// How many of a frame's first values describe it, and are not its elements.
fn header_length(kind: Kind) -> usize {
    match kind {
        Kind::Vector => 1,
        Kind::Uniform | Kind::Array => 2,
        _ => 0,
    }
}

/// Whether a dot may stand among the elements of such a frame.
fn takes_dots(kind: Kind, mode: &Mode) -> bool {
    match kind {
        _ if mode.has(Feature::Cdot) => false,
        Kind::List | Kind::Prefab => true,
        Kind::Vector | Kind::Uniform | Kind::Array => mode.grammar.lists.dots_in_vectors,
        _ => false,
    }
}

impl Parser<'_> {
    /// Checks the opener of a vector, a table or a structure, which must act as a parenthesis.
    #[inline]
    pub fn check_opener(&mut self, token: Token<'_>, shape: Shape) -> Result<(), Stop> {
        if shape == Shape::Round || token.mode.has(paren_feature(shape)) {
            return Ok(());
        }
        self.report_opener(shape, token.start)
    }

    /// Reports a bracket that is switched off. When recovering, it is then read all the same.
    #[cold]
    #[inline(never)]
    fn report_opener(&mut self, shape: Shape, start: usize) -> Result<(), Stop> {
        match self.disabled(
            paren_feature(shape),
            start,
            &message!("`{}`", shape.opener()),
        ) {
            Stop::Error(error) => Ok(self.env.report(self.text, error)?),
            other => Err(other),
        }
    }

    #[inline(never)]
    pub fn open_list(&mut self, token: Token<'_>, shape: Shape) -> Step {
        let syntax = &token.mode.syntax;
        let is_plain = syntax.is_plain(shape);
        let is_on = is_plain || syntax.opens_lists(shape);
        if !is_on {
            self.report_opener(shape, token.start)?;
        }
        if self.top().kind == Kind::Table {
            return self.push_frame(Kind::Entry, State::ChecksEachToken, shape, token.start, &[]);
        }
        self.push_frame(Kind::List, State::Items, shape, token.start, &[])?;
        if is_on && !is_plain {
            self.begin_tagged_or_infix_list(token.mode, shape)?;
        }
        Ok(None)
    }

    #[inline(never)]
    fn begin_tagged_or_infix_list(
        &mut self,
        mode: &Mode,
        shape: Shape,
    ) -> Result<(), AllocFailure> {
        self.top_mut().flags |= Frame::IS_TAGGED_OR_INFIX;
        if shape == Shape::Curly
            && mode.has(Feature::CurlyInfix)
            && mode.syntax.tag(shape).is_none()
        {
            let mut inner = self.mode().syntax.clone();
            inner.features = inner.features.union(Features::NEOTERIC);
            let inner = self.mode_for(inner)?;
            self.enter_mode(inner)?;
        }
        Ok(())
    }

    /// Whether the last token was an element of the sequence on top of the stack.
    pub fn follows_an_element(&self) -> bool {
        let frame = self.top();
        frame.kind.has_closer()
            && !frame.state.is_just_after_dot()
            && self.parts().len() > header_length(frame.kind)
    }

    #[inline(never)]
    pub fn dot(&mut self, token: Token<'_>) -> Step {
        let mode = token.mode;
        let rules = &mode.grammar.lists;
        let frame = self.top();
        let has_elements = self.parts().len() > header_length(frame.kind);
        match frame.state {
            State::ChecksEachToken if frame.kind == Kind::Entry && self.parts().len() == 1 => {}
            State::Items
                if takes_dots(frame.kind, mode) && (has_elements || rules.dot_may_lead) =>
            {
                if !mode.has(Feature::AcceptDot) {
                    return Err(self.disabled(Feature::AcceptDot, token.start, "`.`"));
                }
            }
            State::AfterTail if takes_dots(frame.kind, mode) => return self.second_dot(token),
            State::AwaitsDatum | State::AfterDot if rules.stray_dot_is_symbol => {
                return self.atom(self.build.symbol_word(b".")?, token.start);
            }
            _ => return Err(self.error(ErrorKind::BadDot, token.start, "`.` cannot stand here")),
        }
        self.top_mut().state = State::AfterDot;
        Ok(None)
    }

    /// Moves the `f` of `(a . f . b)` to the front.
    #[inline(never)]
    fn second_dot(&mut self, token: Token<'_>) -> Step {
        if !token.mode.has(Feature::AcceptInfixDot) {
            return Err(self.disabled(
                Feature::AcceptInfixDot,
                token.start,
                "a second `.` in a list",
            ));
        }
        let frame = self.top();
        let first_element = frame.base as usize + header_length(frame.kind);
        self.machine.datum.values[first_element..].rotate_right(1);
        self.top_mut().state = State::AfterInfix;
        Ok(None)
    }

    /// Takes a datum for the sequence on top of the stack, checking that it may stand there.
    #[inline]
    pub fn add_part(&mut self, word: Word) -> Step {
        let frame = self.top();
        if frame.has(Frame::HAS_ERROR) {
            return Ok(None);
        }
        let next_state = match (frame.kind, frame.state) {
            (Kind::Table, _) => return Err(self.misplaced(ErrorKind::BadHash, ENTRY_FORM)),
            (_, State::AfterDot) => State::AfterTail,
            (Kind::Entry, _) if !self.parts().is_empty() => {
                return Err(self.misplaced(ErrorKind::BadHash, ENTRY_FORM));
            }
            (_, State::AfterTail) => {
                return Err(self.misplaced(ErrorKind::BadDot, "only one datum may follow `.`"));
            }
            (_, State::AfterInfix) => State::InfixItems,
            (_, state) => state,
        };
        self.push_value(word)?;
        self.top_mut().state = next_state;
        Ok(None)
    }

    /// The error for the datum that is being delivered.
    #[cold]
    fn misplaced(&self, kind: ErrorKind, message: &str) -> Stop {
        let place = self.span_from(self.machine.datum.last_start);
        Error::of(kind, message)
            .at(place)
            .related_to(self.top().opener())
            .into()
    }

    #[inline(always)]
    pub fn close(&mut self, token: Token<'_>, shape: Shape) -> Step {
        let frame = self.top();

        let fits = frame.kind.has_closer() && shape == frame.shape();
        if fits && !frame.state.is_just_after_dot() && !frame.has(Frame::HAS_ERROR) {
            return self.close_top();
        }
        self.misplaced_closer(token, shape)
    }

    /// Reports a closer that has nothing to close, has the wrong shape, or comes where a datum is due.
    /// When recovering, it then closes what it can.
    #[cold]
    #[inline(never)]
    fn misplaced_closer(&mut self, token: Token<'_>, shape: Shape) -> Step {
        let frame = self.top();
        if matches!(frame.kind, Kind::Root | Kind::Macro) {
            return Err(self.stray_closer(token)?.into());
        }
        if !frame.kind.has_closer() {
            self.report_missing_datum(token, frame.describe())?;
            // The prefix is dropped, and the closer is read again for the frame around it.
            self.position = token.start;
            return Ok(Some(Word::MISSING));
        }
        if shape != frame.shape() && self.plan_for_mismatch(token)? {
            return Ok(None);
        }
        if frame.has(Frame::HAS_ERROR) {
            self.pop_frame();
            return Ok(None);
        }
        if frame.state.is_just_after_dot() {
            self.report_missing_datum(token, "`.`")?;
        }
        if shape != frame.shape() {
            let error = mismatched_closer(frame, token.c, self.span_from(token.start));
            self.env.report(self.text, error)?;
            if self.belongs_further_out(shape) {
                self.position = token.start;
            }
        }
        self.close_top()
    }

    fn report_missing_datum(&self, closer: Token<'_>, after: &str) -> Result<(), Error> {
        let message = message!(
            "expected a datum after {after}, but found `{}`",
            char_excerpt(closer.c)
        );
        let error =
            Error::of(ErrorKind::MissingDatum, message).at(Span::new(closer.start, closer.after));
        self.env
            .report(self.text, error.related_to(self.top().opener()))
    }

    /// Builds the sequence on top of the stack, and pops it even if that fails.
    #[inline(never)]
    pub fn close_top(&mut self) -> Step {
        let frame = self.top();
        if frame.kind == Kind::Entry && frame.state == State::AfterTail {
            // The key and the value stay on the value stack, as the table's.
            self.machine.datum.frames.len -= 1;
            return Ok(None);
        }
        let built = self.build_sequence(frame);
        self.pop_frame();
        let word = built.map_err(|error| error.or_at(self.span_from(frame.start)))?;
        Ok(Some(self.locate(word, frame.start, frame.shape())?))
    }

    #[inline(always)]
    fn build_sequence(&mut self, frame: Frame) -> Result<Word, Error> {
        let is_dotted = frame.state == State::AfterTail;
        if is_dotted && frame.kind != Kind::List {
            self.spread_tail()?;
        }
        match frame.kind {
            Kind::List if frame.has(Frame::IS_TAGGED_OR_INFIX) => {
                self.build_tagged_or_infix_list(frame)
            }
            Kind::List => Ok(self.build_list(is_dotted)?),
            Kind::Vector => self.build_vector(frame),
            Kind::Uniform => self.build_uniform(),
            Kind::Array if is_built!(Form::Array) => self.build_array(),
            Kind::Prefab if is_built!(Form::Prefab) => self.build_prefab(frame),
            Kind::Table if is_built!(Form::Table(_)) => self.build_table(),
            _ => Err(Error::of(ErrorKind::BadHash, ENTRY_FORM)),
        }
    }

    /// Replaces the last value, which is a dotted tail, by its elements: `#(a . (b c))` is `#(a b c)`.
    #[inline(never)]
    fn spread_tail(&mut self) -> Result<(), Error> {
        let values = &mut self.machine.datum.values;
        values.len -= 1;
        let tail = self.store.datum(values.room[values.len]);
        // Copying a shared tail could make a short input ask for any amount of memory.
        let items = if tail.has_shared_spine() {
            None
        } else {
            tail.row_elements()?
        };
        let Some(items) = items else {
            return Err(Error::of(
                ErrorKind::BadDot,
                "only a list can have a dotted tail",
            ));
        };
        for item in items {
            self.push_value(item.word)?;
        }
        Ok(())
    }

    /// Builds a list in brackets that add a tag, or that SRFI 105 rearranges.
    #[inline(never)]
    fn build_tagged_or_infix_list(&mut self, frame: Frame) -> Result<Word, Error> {
        let mode = self.mode().clone();
        let is_dotted = frame.state == State::AfterTail;
        let frames = &self.machine.datum.frames;
        let follows_operator =
            frames[frames.len - 2].kind == Kind::Postfix && !mode.has(Feature::Cdot);
        let tag = match (mode.syntax.tag(frame.shape()), frame.shape()) {
            (Some(added), _) => added,
            (None, Shape::Curly) if !mode.has(Feature::CurlyInfix) => "#%braces",
            (None, Shape::Curly) => {
                if !is_dotted && let Some(word) = self.simple_infix()? {
                    return Ok(word);
                }
                "$nfx$"
            }
            (None, _) if !mode.has(Feature::BracketLists) => "#%brackets",
            (None, _) if follows_operator => return Ok(self.build_list(is_dotted)?),
            (None, _) => "$bracket-list$",
        };
        let tag = self.build.symbol_word(tag.as_bytes())?;
        self.push_value(self.locate(tag, frame.start, Notation::MADE)?)?;
        self.machine.datum.values[frame.base as usize..].rotate_right(1);
        Ok(self.build_list(is_dotted)?)
    }

    #[inline]
    fn build_list(&self, is_dotted: bool) -> Result<Word, AllocFailure> {
        if is_dotted {
            self.build.dotted_word(self.parts())
        } else {
            self.build.list_word(self.parts())
        }
    }
}
