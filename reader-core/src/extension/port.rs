//! A running macro's view of the read.

use std::any::Any;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::Poll;

use reader_alloc::Buffer;

use super::{Answer, Call, Link, Macro, Nested, Outcome, Request};
use crate::datum::{Builder, Datum, Workspace};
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
    pub(super) store: &'a Workspace,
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
        self.link.input.with(|input| self.link.lines.borrow_mut().locate(input, offset))
    }

    /// The module path for a resolver's macro, or the list for a SRFI 10 constructor.
    pub fn argument(self) -> Option<Datum<'a>> {
        self.call.argument.map(|word| self.store.datum(word))
    }

    /// Whether the macro may end with [`Outcome::Decline`]: it is a `#` macro, and has consumed nothing.
    pub fn may_decline(self) -> bool {
        self.call.declines_at == Some(self.position())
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
        self.link.options.name_of_module()
    }

    /// What was given to [`Reader::set_context`](crate::Reader::set_context).
    pub fn context(self) -> Option<Rc<dyn Any>> {
        self.link.context.borrow().clone()
    }

    /// What was given to [`Reader::set_static_context`](crate::Reader::set_static_context).
    pub fn static_context(self) -> Option<&'static dyn Any> {
        self.link.static_context.get()
    }

    /// The macro that is running, for it to [`call`](Port::call) again.
    pub fn action(self) -> &'a Macro {
        &self.call.action
    }

    pub(crate) fn buffer<T>(self) -> Buffer<T> {
        Buffer::new(self.link.allocator)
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

    /// As [`error`](Port::error), of any kind and without making a `String`.
    pub(crate) fn fail(self, kind: ErrorKind, message: impl AsRef<str>) -> Error {
        Error::of(kind, message).at(self.span())
    }

    /// Records `error` and returns `Ok` when recovering, so that the macro can go on; else returns it.
    pub fn report(self, error: Error) -> Result<(), Error> {
        self.link.input.with(|input| self.link.report(input, error.or_at(self.span())))
    }

    /// Waits until `look` can answer from the input and the position.
    async fn wait<T>(self, mut look: impl FnMut(Input<'_>, usize) -> Result<T, More>) -> T {
        poll_fn(|_| match self.link.input.with(|input| look(input, self.position())) {
            Ok(found) => Poll::Ready(found),
            Err(More) => {
                self.link.exchange.wants_input.set(true);
                Poll::Pending
            }
        })
        .await
    }

    fn checked(self, next: Next) -> Result<char, Error> {
        if !next.is_valid {
            let at = next.end - 1;
            self.link.input.with(|input| {
                let byte = input.from(at).first().copied().unwrap_or(0);
                self.link.check_invalid_byte(byte, at).map_err(|error| self.link.locate(input, error))
            })?;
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
        let (mut from, mut matched) = (self.position(), 0);
        let found = self
            .wait(|input, at| {
                // Another of this macro's futures may have moved on meanwhile.
                matched *= usize::from(std::mem::replace(&mut from, at) == at);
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
    pub async fn take_while(self, out: &mut String, wanted: impl FnMut(char) -> bool) -> Result<(), Error> {
        self.take_each(wanted, |c| Ok(out.try_reserve(4).map(|()| out.push(c))?)).await
    }

    /// As [`take_while`](Port::take_while), into the reader's own memory.
    pub(crate) async fn take_into(
        self,
        out: &mut Buffer<u8>,
        wanted: impl FnMut(char) -> bool,
    ) -> Result<(), Error> {
        self.take_each(wanted, |c| crate::source::push_char(out, c)).await
    }

    async fn take_each(
        self,
        mut wanted: impl FnMut(char) -> bool,
        mut push: impl FnMut(char) -> Result<(), Full>,
    ) -> Result<(), Error> {
        self.wait(|input, mut at| {
            while let Some(next) = input.char(at)?.filter(|next| wanted(next.c)) {
                at = next.end;
                self.link.position.set(at);
                if let Err(error) = self.checked(next).and_then(|c| Ok(push(c)?)) {
                    return Ok(Err(error));
                }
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

    /// Reads the next datum, sharing the outer read's labels. The end of the input is an error.
    pub async fn read(self) -> Result<Datum<'a>, Error> {
        match self.read_with(&Nested::new()).await? {
            Found::Datum(datum) => Ok(datum),
            _ => Err(self.fail(ErrorKind::UnexpectedEnd, "expected a datum, but the input ended")),
        }
    }

    /// Reads the next datum with other settings.
    pub async fn read_with(self, nested: &Nested) -> Result<Found<'a>, Error> {
        Ok(match self.link.exchange.ask(Request::Read(nested.clone())).await? {
            Answer::Datum(word) => Found::Datum(self.store.datum(word)),
            Answer::Comment => Found::Comment,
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
        Ok(match self.link.exchange.ask(request).await? {
            Answer::Datum(word) => Outcome::Datum(self.store.datum(word)),
            Answer::Splice(words) => {
                let mut datums = Vec::new();
                datums.try_reserve_exact(words.len()).map_err(Full::from)?;
                datums.extend(words.iter().map(|&word| self.store.datum(word)));
                Outcome::Splice(datums)
            }
            Answer::Pass(word) => Outcome::Pass(self.store.datum(word)),
            Answer::Decline => Outcome::Decline,
            _ => Outcome::Comment,
        })
    }

    /// Has the rest of the input read with the dialect, features and readtable of `nested`, once
    /// the running macros have returned.
    pub fn continue_with(self, nested: &Nested) {
        self.link.sequel.set(Some(nested.apply(&self.call.mode.syntax)));
    }

    /// Has `datums` come next, once the running macros have returned.
    pub(crate) fn continue_with_datums(self, datums: &[Datum<'a>]) -> Result<(), Full> {
        datums.iter().try_for_each(|datum| self.link.sequel_datums.borrow_mut().try_push(datum.word))
    }

    /// Makes [`Reader::poll`](crate::Reader::poll) return [`Progress::Suspended`](crate::Progress::Suspended),
    /// and goes on at the next poll. This is how a host runs its own code with no Rust frame on the stack.
    pub async fn suspend(self) {
        // With no memory to ask, the macro goes straight on and finds that the host has done nothing.
        let _ = self.link.exchange.ask(Request::Host).await;
    }
}
