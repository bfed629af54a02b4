//! A running macro's view of the read.

use alloc::rc::Rc;
use alloc::string::String;
use alloc::vec::Vec;
use core::any::Any;
use core::cell::Cell;

use crate::allocation::{Buffer, Local};

use super::{Answer, Call, Environment, Macro, Nested, Outcome, Request};
use crate::datum::{Builder, Datum, Word, Workspace};
use crate::error::{AllocFailure, Error, ErrorKind};
use crate::read::{HAS_TOKENS, TokenKind};
use crate::span::{Location, Notation, Shape, Span};
use crate::syntax::{Feature, Limit, Readtable};

/// What a nested read found.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Found<'a> {
    /// A datum.
    Datum(Datum<'a>),
    /// A comment; only with [`Nested::stop_at_comments`].
    Comment,
    /// The end of the input.
    End,
}

/// Lets a macro look at the input, consume it, read nested datums and build its result.
///
/// The `async` methods wait when fed input has run out, and go on when there is more.
#[derive(Clone, Copy)]
pub struct Port<'a> {
    pub(crate) env: &'a Environment,
    pub(super) store: &'a Workspace,
    pub(super) call: &'a Call,
    /// The value of the comment that the macro's latest nested read stopped at.
    pub(super) comment_value: &'a Cell<Option<Word>>,
}

impl<'a> Port<'a> {
    /// The character that called the macro, which has been consumed. For `#c` it is `c`.
    pub fn char(self) -> char {
        self.call.c
    }

    /// The offset where the macro's text starts: its character, or the `#` before that.
    #[inline]
    pub fn start(self) -> usize {
        self.call.start
    }

    /// The offset of the next character.
    #[inline]
    pub fn position(self) -> usize {
        self.env.poll.position.get()
    }

    /// The macro's text so far, from [`start`](Port::start) to [`position`](Port::position).
    pub fn span(self) -> Span {
        Span::new(self.start(), self.position())
    }

    /// The line and column of an offset in the current top-level datum.
    pub fn location(self, offset: usize) -> Option<Location> {
        self.env
            .poll
            .text
            .with(|input| self.env.input.lines.borrow_mut().locate(input, offset))
    }

    /// The column of an offset in the current top-level datum, or `most` if that is less.
    pub(crate) fn column_up_to(self, offset: usize, most: usize) -> usize {
        let near = self.env.poll.text.with(|input| {
            let before = input.slice(offset.saturating_sub(4 * most).max(input.base), offset);
            match memchr::memrchr2(b'\n', b'\r', before).map(|at| &before[at + 1..]) {
                Some(line) => line
                    .iter()
                    .all(|byte| matches!(byte, b' '..=b'~'))
                    .then_some(line.len()),
                None => (before.len() == 4 * most).then_some(most),
            }
        });
        near.or_else(|| Some(self.location(offset)?.column))
            .unwrap_or(0)
            .min(most)
    }

    /// The module path for a resolver's macro, the list for a SRFI 10 constructor, or the number in `#3z`.
    pub fn argument(self) -> Option<Datum<'a>> {
        self.call.argument.map(|word| self.store.datum(word))
    }

    /// Whether the macro may end with [`Outcome::Decline`]: it is a readtable's macro or a read mark, and has
    /// consumed nothing.
    pub fn may_decline(self) -> bool {
        self.call.declines_at == Some(self.position())
    }

    /// Whether a feature is on.
    #[inline]
    pub fn has(self, feature: Feature) -> bool {
        self.call.mode.has(feature)
    }

    /// The current readtable.
    pub fn readtable(self) -> &'a Readtable {
        &self.call.mode.syntax.readtable
    }

    /// The name for the module that a `#lang` makes.
    pub fn module_name(self) -> &'a str {
        self.env.options.name_of_module()
    }

    /// What was given to [`Reader::set_context`](crate::Reader::set_context).
    pub fn context(self) -> Option<Rc<dyn Any>> {
        self.env.context.borrow().clone()
    }

    /// What was given to [`Reader::set_static_context`](crate::Reader::set_static_context).
    pub fn static_context(self) -> Option<&'static dyn Any> {
        self.env.static_context.get()
    }

    /// The macro that is running, for it to [`call`](Port::call) again.
    pub fn action(self) -> &'a Macro {
        &self.call.action
    }

    pub(crate) fn buffer<T>(self) -> Buffer<T> {
        Buffer::new(&self.env.allocator)
    }

    /// Makes datums.
    #[inline]
    pub fn build(self) -> Builder<'a> {
        Builder {
            store: self.store,
            graph: &self.env.datum.graph,
        }
    }

    /// Gives `datum` the location `span` if locations are on. Otherwise it returns `datum` unchanged.
    #[inline]
    pub fn locate(self, datum: Datum<'a>, span: Span) -> Result<Datum<'a>, Error> {
        if self.has(Feature::Locations) {
            self.build().located(datum, span, Shape::Round)
        } else {
            Ok(datum)
        }
    }

    /// As [`locate`](Port::locate), for a datum that stands for text without being written there.
    pub(crate) fn locate_made(self, datum: Datum<'a>, span: Span) -> Result<Datum<'a>, Error> {
        if !self.has(Feature::Locations) {
            return Ok(datum);
        }
        Ok(self.store.datum(
            self.build()
                .located_word(datum.word, span, Notation::MADE)?,
        ))
    }

    /// If tokens are recorded, gives one to the text that the macro has consumed since the last.
    #[inline]
    pub(crate) fn mark(self, kind: TokenKind) {
        self.mark_up_to(kind, self.position());
    }

    #[inline]
    pub(crate) fn mark_up_to(self, kind: TokenKind, end: usize) {
        if HAS_TOKENS && self.env.records_tokens.get() {
            self.env.input.tokens.borrow_mut().add_for_macro(kind, end);
        }
    }

    /// A read error that covers the macro's text so far.
    pub fn error(self, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Macro, message).at(self.span())
    }

    /// An error that says that the input ended too soon.
    pub fn end_error(self, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::UnexpectedEnd, message).at(self.span())
    }

    /// As [`error`](Port::error), of any kind and without making a `String`.
    pub(crate) fn fail(self, kind: ErrorKind, message: impl AsRef<str>) -> Error {
        Error::of(kind, message).at(self.span())
    }

    /// Fails if `more` macros could not be called inside this one, the last of them at `start`.
    #[inline]
    pub(crate) fn check_macro_depth(self, more: usize, start: usize) -> Result<(), Error> {
        let depth = self
            .env
            .options
            .limits
            .check(Limit::MacroDepth, self.env.poll.macro_depth.get() + more);
        depth.map_err(|error| error.at(Span::new(start, self.position())))
    }

    /// Records `error` and returns `Ok` when recovering, so that the macro can go on; else returns it.
    pub fn report(self, error: Error) -> Result<(), Error> {
        self.env
            .poll
            .text
            .with(|input| self.env.report(input, error.or_at(self.span())))
    }

    /// Reads the next datum, sharing the outer read's labels, as Racket's `read/recursive` does. Comments are skipped,
    /// and the end of the input is an error.
    pub async fn read(self) -> Result<Datum<'a>, Error> {
        match self.read_with(&Nested::new()).await? {
            Found::Datum(datum) => Ok(datum),
            _ => Err(self.fail(
                ErrorKind::UnexpectedEnd,
                "expected a datum, but the input ended",
            )),
        }
    }

    /// Reads the next datum with other settings. It is Racket's `read/recursive` with its optional arguments.
    pub async fn read_with(self, nested: &Nested) -> Result<Found<'a>, Error> {
        self.comment_value.set(None);
        if let Some(symbol) = self.read_plain_symbol(nested)? {
            return Ok(Found::Datum(symbol));
        }
        Ok(
            match self
                .env
                .datum
                .exchange
                .ask(Request::Read(nested.clone()))
                .await?
            {
                Answer::Datum(word) => Found::Datum(self.store.datum(word)),
                Answer::Comment(value) => {
                    self.comment_value.set(value);
                    Found::Comment
                }
                _ => Found::End,
            },
        )
    }

    /// The value of the comment that this macro's latest nested read stopped at, like Racket's
    /// `special-comment-value`. Only a comment that another macro made with [`Outcome::CommentWith`] has one.
    pub fn comment_value(self) -> Option<Datum<'a>> {
        self.comment_value.get().map(|word| self.store.datum(word))
    }

    /// As [`read_with`](Port::read_with), with no trip through the machine, if a plain symbol comes next.
    pub(crate) fn read_plain_symbol(self, nested: &Nested) -> Result<Option<Datum<'a>>, Error> {
        let outer = self.env.poll.ordinary_mode.borrow();
        let firsts = self.env.poll.first_modes.borrow();
        let is_direct =
            nested.keeps_syntax() && nested.start.is_none() && self.env.datum.exchange.is_idle();
        let mode = match (
            outer.as_ref().filter(|_| is_direct),
            &nested.first_table,
            &*firsts,
        ) {
            (Some(outer), None, _) => outer,
            (Some(outer), Some(table), Some((base, first)))
                if Local::ptr_eq(outer, base) && first.syntax.readtable.is(table) =>
            {
                first
            }
            _ => return Ok(None),
        };
        self.env.poll.text.with(|input| {
            let start = self.position();
            let Some(name) = mode.scan.plain_symbol(input.from(start)) else {
                return Ok(None);
            };
            let build = self.build();
            let span = Span::new(start, start + name.len());
            let mut word = build.symbol_word(name)?;
            if mode.has(Feature::Locations) {
                word = build.located_word(word, span, Shape::Round.into())?;
            }
            self.env.poll.position.set(span.end);
            Ok(Some(self.store.datum(word)))
        })
    }

    /// Runs another macro from here, with its own [`start`](Port::start) and
    /// [`argument`](Port::argument), and the dialect, features and readtable of `nested`.
    pub async fn call(
        self,
        action: &Macro,
        start: usize,
        argument: Option<Datum<'a>>,
        nested: &Nested,
    ) -> Result<Outcome<'a>, Error> {
        let argument = argument.map(|datum| self.build().own(datum)).transpose()?;
        let request = Request::Call {
            action: action.clone(),
            start,
            argument,
            nested: nested.clone(),
        };
        Ok(match self.env.datum.exchange.ask(request).await? {
            Answer::Datum(word) => Outcome::Datum(self.store.datum(word)),
            Answer::Splice(words) => {
                let mut datums = Vec::new();
                datums
                    .try_reserve_exact(words.len())
                    .map_err(AllocFailure::from)?;
                datums.extend(words.iter().map(|&word| self.store.datum(word)));
                Outcome::Splice(datums)
            }
            Answer::Pass(word) => Outcome::Pass(self.store.datum(word)),
            Answer::Decline => Outcome::Decline,
            Answer::Comment(Some(word)) => Outcome::CommentWith(self.store.datum(word)),
            _ => Outcome::Comment,
        })
    }

    /// Has the rest of the input read with the dialect, features and readtable of `nested`, once
    /// the running macros have returned.
    pub fn continue_with(self, nested: &Nested) {
        self.env
            .datum
            .next_syntax
            .set(Some(nested.apply(&self.call.mode.syntax)));
    }

    /// Has `datums` come next, once the running macros have returned.
    pub(crate) fn continue_with_datums(self, datums: &[Datum<'a>]) -> Result<(), AllocFailure> {
        datums.iter().try_for_each(|datum| {
            self.env
                .datum
                .queued_datums
                .borrow_mut()
                .try_push(datum.word)
        })
    }

    /// Makes [`Reader::poll`](crate::Reader::poll) return [`Progress::Suspended`](crate::Progress::Suspended),
    /// and goes on at the next poll. This is how a host runs its own code with no Rust frame on the stack.
    pub async fn suspend(self) {
        // With no memory to ask, the macro goes straight on and finds that the host has done nothing.
        let _ = self.env.datum.exchange.ask(Request::Host).await;
    }
}
