//! Running reader macros, and the nested reads that they ask for.

use std::task::{Context, Poll, Waker};

use reader_alloc::{Boxed, Local, boxed};

use super::comment::CommentKind;
use super::frame::{Kind, State};
use super::graph::Labels;
use super::machine::{Flow, Halt, Parser};
use crate::datum::{Notes, Word};
use crate::error::{Error, ErrorKind, Full};
use crate::extension::{Answer, Call, Macro, Nested, Request, Task, Ticket};
use crate::span::Shape;
use crate::syntax::{Limit, Mode, Syntax};

/// A running macro. Each has a frame of kind [`Kind::Macro`].
pub(super) struct Invocation {
    task: Task,
    /// Whether the macro below called it, and so gets its result as it is.
    is_called: bool,
    /// The latest ticket from before it started.
    earlier: Ticket,
    /// The rest describes the nested read that it waits for.
    ticket: Ticket,
    stops_at_comments: bool,
    pub first_mode: Option<Local<Mode>>,
    pub outer_mode: Option<Local<Mode>>,
    pub scope: Option<Scope>,
}

/// The outer labels, put aside during a read that has its own.
pub(super) struct Scope {
    labels: Option<Boxed<Labels>>,
    had_placeholders: bool,
    holed: usize,
    tables: usize,
}

impl Scope {
    pub fn drop_notes(&self, notes: &Notes) {
        notes.holed.borrow_mut().truncate(self.holed);
        notes.unsettled_tables.borrow_mut().truncate(self.tables);
    }
}

impl Parser<'_> {
    pub fn start_macro(&mut self, action: Macro, c: char, start: usize, argument: Option<Word>) -> Flow {
        self.invoke(Call { action, c, start, argument, mode: self.m.mode.clone() }, false)
    }

    fn invoke(&mut self, call: Call, is_called: bool) -> Flow {
        let (start, mode) = (call.start.clamp(self.input.base, self.m.position), call.mode.clone());
        let depth = self.link.options.limits.check(Limit::MacroDepth, self.m.invocations.len() + 1);
        depth.map_err(|error| error.at(self.span_from(start)))?;
        self.m.invocations.try_reserve(1)?;
        self.m.saved_modes.try_reserve(1)?;
        let task = call.start(self.link.clone(), self.store.clone())?;
        self.push_frame(Kind::Macro, State::Runnable, Shape::Round, start, &[])?;
        if !Local::ptr_eq(&mode, &self.m.mode) {
            self.enter_mode(mode)?;
        }
        let (first_mode, outer_mode, scope) = (None, None, None);
        let earlier = self.link.exchange.latest();
        self.m.invocations.try_push(Invocation {
            task,
            earlier,
            ticket: earlier,
            is_called,
            stops_at_comments: false,
            first_mode,
            outer_mode,
            scope,
        })?;
        Ok(None)
    }

    pub fn resume_macro(&mut self) -> Flow {
        let Some(invocation) = self.m.invocations.last_mut() else { return Ok(None) };
        self.link.position.set(self.m.position);
        let polled = self
            .link
            .input
            .lend(self.input, || invocation.task.as_mut().poll(&mut Context::from_waker(Waker::noop())));
        self.m.position = self.link.position.get();
        let (request, wants_input) =
            (self.link.exchange.take_request(), self.link.exchange.wants_input.take());
        let (ticket, request) = match (polled, request) {
            (Poll::Ready(result), _) => return self.finish_macro(result),
            (_, Some(request)) => request,
            _ if wants_input => return Err(Halt::More),
            _ => {
                let error = Error::of(ErrorKind::Misuse, "a reader macro awaited something besides its port");
                return self.finish_macro(Err(error));
            }
        };
        invocation.ticket = ticket;
        match request {
            Request::Host => {
                self.link.exchange.answer(ticket, Ok(Answer::End));
                Err(Halt::Suspended)
            }
            Request::Read(nested) => Ok(self.begin_nested(&nested)?),
            Request::Call { action, start, argument, nested } => {
                let mode = self.m.mode_for(nested.apply(&self.m.mode.syntax))?;
                self.invoke(Call { action, c: nested.start.unwrap_or('#'), start, argument, mode }, true)
            }
        }
    }

    fn begin_nested(&mut self, nested: &Nested) -> Result<Option<Word>, Full> {
        let syntax = nested.apply(&self.m.mode.syntax);
        let first_syntax = nested.first_table.clone().map(|readtable| Syntax { readtable, ..syntax.clone() });
        let first_mode = first_syntax.map(|syntax| self.m.mode_for(syntax)).transpose()?;
        let mode = self.m.mode_for(syntax)?;
        let puts_labels_aside = nested.has_own_labels && !self.m.labels.is_empty();
        let allocator = self.link.allocator;
        let mut labels = puts_labels_aside.then(|| boxed(Labels::new(allocator), allocator)).transpose()?;
        labels.iter_mut().for_each(|aside| std::mem::swap(&mut **aside, &mut self.m.labels));
        let outer_mode =
            (!Local::ptr_eq(&mode, &self.m.mode)).then(|| std::mem::replace(&mut self.m.mode, mode));
        let notes = &self.link.notes;
        let scope = nested.has_own_labels.then(|| Scope {
            labels,
            had_placeholders: notes.has_placeholders.replace(false),
            holed: notes.holed.borrow().len(),
            tables: notes.unsettled_tables.borrow().len(),
        });
        let is_guarded = first_mode.is_some() || nested.start.is_some() || nested.stops_at_comments;
        self.top_mut().state = if is_guarded { State::Guarded } else { State::Due };
        self.m.injected = nested.start;
        let Some(invocation) = self.m.invocations.last_mut() else { return Ok(None) };
        invocation.stops_at_comments = nested.stops_at_comments;
        (invocation.first_mode, invocation.outer_mode, invocation.scope) = (first_mode, outer_mode, scope);
        Ok(None)
    }

    /// Ends the wait of the macro on top of the stack.
    pub fn answer(&mut self, mut answer: Result<Answer, Error>) {
        let Some(invocation) = self.m.invocations.last_mut() else { return };
        let ticket = invocation.ticket;
        invocation.first_mode = None;
        if let Some(outer) = invocation.outer_mode.take() {
            self.m.mode = outer;
        }
        if let Some(scope) = invocation.scope.take() {
            self.m.recovery.end_form();
            let resolved = self.resolve_labels(scope.holed, scope.tables);
            answer = answer.and_then(|answer| resolved.map(|()| answer));
            scope.drop_notes(&self.link.notes);
            self.link.notes.has_placeholders.set(scope.had_placeholders);
            match scope.labels {
                Some(outer) => self.m.labels = Boxed::into_inner(outer),
                None => self.m.labels.clear(),
            }
        }
        self.link.exchange.answer(ticket, answer.map_err(|error| self.link.locate(self.input, error)));
        self.top_mut().state = State::Runnable;
    }

    /// Tells a macro that asked to hear of comments that one has gone by.
    pub fn skipped_comment(&mut self) -> Flow {
        let frame = self.top();
        let is_wanted = self.m.invocations.last().is_some_and(|invocation| invocation.stops_at_comments);
        if frame.kind == Kind::Macro && (is_wanted || frame.state == State::Runnable) {
            self.answer(Ok(Answer::Comment));
        }
        Ok(None)
    }

    fn splice(&mut self, words: &[Word]) -> Result<(), Full> {
        self.m.spliced.try_extend(words)?;
        self.m.spliced.rotate_right(words.len());
        self.m.spliced[..words.len()].reverse();
        Ok(())
    }

    fn finish_macro(&mut self, result: Result<Answer, Error>) -> Flow {
        let start = self.pop_frame().start;
        let result = result.map_err(|error| error.or_at(self.span_from(start)));
        let Some(Invocation { is_called, earlier, .. }) = self.m.invocations.pop() else { return Ok(None) };
        self.link.exchange.forget_after(earlier);
        if self.m.invocations.is_empty() {
            if let Some(sequel) = self.link.sequel.take() {
                self.m.mode = self.m.mode_for(sequel)?;
            }
            self.splice(&self.link.sequel_datums.borrow_mut().take())?;
        }
        if is_called {
            if matches!(result, Ok(Answer::Comment)) {
                self.keep_comment(CommentKind::Special, start)?;
            }
            self.answer(result);
            return Ok(None);
        }
        match result? {
            Answer::Datum(word) if self.store.datum(word).span().is_some() => Ok(Some(word)),
            Answer::Datum(word) => self.atom(word, start),
            Answer::Splice(words) => Ok(self.splice(&words).map(|()| None)?),
            Answer::Comment | Answer::End => self.comment(CommentKind::Special, start),
            Answer::Pass(_) => Err(self.error(ErrorKind::Misuse, start, "only a resolver's macro may pass")),
        }
    }
}
