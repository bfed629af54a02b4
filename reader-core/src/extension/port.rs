//! A running macro's view of the read.

use std::any::Any;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::Poll;

use super::{Answer, Call, Link, Macro, Nested, Outcome, Request};
use crate::datum::{Builder, Datum, Store};
use crate::error::{Error, ErrorKind, Full};
use crate::source::{Input, More, Next};
use crate::span::{Location, Shape, Span};
use crate::syntax::{Feature, Readtable, Role};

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
    pub(crate) link: &'a Link,
    pub(super) store: &'a Store,
    pub(super) call: &'a Call,
}

impl<'a> Port<'a> {
    /// The character that called the macro, which has been consumed. For `#c` it is `c`.
    pub fn char(self) -> char {
        self.call.c
    }

    /// The offset where the macro's text starts: its character, or the `#` before that.
    pub fn start(self) -> usize {
        self.call.start
    }

    /// The offset of the next character.
    pub fn position(self) -> usize {
        self.link.position.get()
    }

    /// From [`start`](Port::start) to [`position`](Port::position).
    pub fn span(self) -> Span {
        Span::new(self.start(), self.position())
    }

    /// The line and column of an offset in the current top-level datum.
    pub fn location(self, offset: usize) -> Option<Location> {
        self.link.with_input(|input| self.link.lines.borrow_mut().locate(input, offset))
    }

    /// The module path for a resolver's macro, or the list for a SRFI 10 constructor.
    pub fn argument(self) -> Option<Datum<'a>> {
        self.call.argument.map(|word| self.store.datum(word))
    }

    /// Whether a feature is on.
    pub fn has(self, feature: Feature) -> bool {
        self.call.mode.has(feature)
    }

    /// The current readtable.
    pub fn readtable(self) -> &'a Readtable {
        &self.call.mode.syntax.readtable
    }

    /// The name for the module that a `#lang` makes.
    pub fn module_name(self) -> &'a str {
        self.link.options.module_name.as_deref().unwrap_or("anonymous-module")
    }

    /// What was given to [`Reader::set_context`](crate::Reader::set_context).
    pub fn context(self) -> Option<Rc<dyn Any>> {
        self.link.context.borrow().clone()
    }

    /// Makes datums.
    pub fn build(self) -> Builder<'a> {
        Builder { store: self.store, notes: &self.link.notes }
    }

    /// `datum` with `span` if locations are on, and as it is otherwise.
    pub fn locate(self, datum: Datum<'a>, span: Span) -> Result<Datum<'a>, Error> {
        if self.has(Feature::Locations) { self.build().located(datum, span, Shape::Round) } else { Ok(datum) }
    }

    /// A read error that covers the macro's text so far.
    pub fn error(self, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Macro, message).at(self.span())
    }

    /// An error that says that the input ended too soon.
    pub fn end_error(self, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::UnexpectedEnd, message).at(self.span())
    }

    /// Records `error` and returns `Ok` when recovering, so that the macro can go on; else returns it.
    pub fn report(self, error: Error) -> Result<(), Error> {
        self.link.with_input(|input| self.link.report(input, error.or_at(self.span())))
    }

    /// Waits until `look` can answer from the input and the position.
    async fn wait<T>(self, mut look: impl FnMut(Input<'_>, usize) -> Result<T, More>) -> T {
        poll_fn(|_| match self.link.with_input(|input| look(input, self.position())) {
            Ok(found) => Poll::Ready(found),
            Err(More) => {
                self.link.request.set(Some(Request::Input));
                Poll::Pending
            }
        })
        .await
    }

    fn checked(self, next: Next) -> Result<char, Error> {
        if !next.is_valid {
            let at = next.end - 1;
            let byte = self.link.with_input(|input| input.from(at).first().copied().unwrap_or(0));
            self.link.check_invalid_byte(byte, at)?;
        }
        Ok(next.c)
    }

    /// The next character, or `None` at the end of the input. A byte that is not UTF-8 shows as
    /// U+FFFD, and is an error to consume.
    pub async fn peek(self) -> Option<char> {
        self.peek_at(0).await
    }

    /// As [`peek`](Port::peek), `skip` bytes further on.
    pub async fn peek_at(self, skip: usize) -> Option<char> {
        self.wait(|input, at| input.char(at.saturating_add(skip))).await.map(|next| next.c)
    }

    /// Consumes the next character.
    pub async fn next(self) -> Result<Option<char>, Error> {
        let Some(next) = self.wait(|input, at| input.char(at)).await else { return Ok(None) };
        self.link.position.set(next.end);
        self.checked(next).map(Some)
    }

    /// Consumes the next byte, for text that need not be UTF-8.
    pub(crate) async fn next_byte(self) -> Option<u8> {
        self.wait(|input, at| input.byte(at)).await.inspect(|_| self.link.position.set(self.position() + 1))
    }

    /// Consumes `text` if it comes next.
    pub async fn eat(self, text: &str) -> bool {
        let mut matched = 0;
        let found = self
            .wait(|input, at| {
                input
                    .has(at + matched, &text.as_bytes()[matched..])
                    .inspect_err(|_| matched = input.end() - at)
            })
            .await;
        if found {
            self.link.position.set(self.position() + text.len());
        }
        found
    }

    /// Consumes characters while `wanted` holds, and appends them to `out`.
    pub async fn take_while(
        self,
        out: &mut String,
        mut wanted: impl FnMut(char) -> bool,
    ) -> Result<(), Error> {
        self.wait(|input, mut at| {
            while let Some(next) = input.char(at)?.filter(|next| wanted(next.c)) {
                at = next.end;
                self.link.position.set(at);
                if let Err(error) =
                    self.checked(next).and(out.try_reserve(4).map_err(|e| Full::from(e).into()))
                {
                    return Ok(Err(error));
                }
                out.push(next.c);
            }
            Ok(Ok(()))
        })
        .await
    }

    /// Skips characters while `wanted` holds. Bytes that are not UTF-8 are harmless here, as in a comment.
    pub async fn skip_while(self, mut wanted: impl FnMut(char) -> bool) {
        self.wait(|input, mut at| {
            while let Some(next) = input.char(at)?.filter(|next| wanted(next.c)) {
                at = next.end;
                self.link.position.set(at);
            }
            Ok(())
        })
        .await;
    }

    /// Skips what the current readtable counts as whitespace.
    pub async fn skip_whitespace(self) {
        self.skip_while(|c| self.call.mode.role(c) == Role::Space).await;
    }

    async fn ask(self, request: Request) -> Option<Result<Answer, Error>> {
        let mut request = Some(request);
        poll_fn(|_| match request.take() {
            None => Poll::Ready(self.link.answer.take()),
            request => {
                self.link.request.set(request);
                Poll::Pending
            }
        })
        .await
    }

    /// Reads the next datum, sharing the outer read's labels. The end of the input is an error.
    pub async fn read(self) -> Result<Datum<'a>, Error> {
        match self.read_with(&Nested::new()).await? {
            Found::Datum(datum) => Ok(datum),
            _ => Err(self.end_error("expected a datum, but the input ended")),
        }
    }

    /// Reads the next datum with other settings.
    pub async fn read_with(self, nested: &Nested) -> Result<Found<'a>, Error> {
        Ok(match self.ask(Request::Read(nested.clone())).await.transpose()? {
            Some(Answer::Datum(word)) => Found::Datum(self.store.datum(word)),
            Some(Answer::Comment) => Found::Comment,
            _ => Found::End,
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
        let request = Request::Call { action: action.clone(), start, argument, nested: nested.clone() };
        Ok(match self.ask(request).await.transpose()? {
            Some(Answer::Datum(word)) => Outcome::Datum(self.store.datum(word)),
            Some(Answer::Splice(words)) => {
                Outcome::Splice(words.iter().map(|&word| self.store.datum(word)).collect())
            }
            Some(Answer::Pass(word)) => Outcome::Pass(self.store.datum(word)),
            _ => Outcome::Comment,
        })
    }

    /// Has the rest of the input read with the dialect, features and readtable of `nested`, once
    /// the running macros have returned.
    pub fn continue_with(self, nested: &Nested) {
        self.link.sequel.set(Some(nested.apply(&self.call.mode.syntax)));
    }

    /// Makes [`Reader::poll`](crate::Reader::poll) return [`Progress::Suspended`](crate::Progress::Suspended),
    /// and goes on at the next poll. This is how a host runs its own code with no Rust frame on the stack.
    pub async fn suspend(self) {
        self.ask(Request::Host).await;
    }
}
