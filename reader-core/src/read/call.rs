//! Running reader macros, and the nested reads that they ask for.

use std::rc::Rc;
use std::task::{Context, Poll, Waker};

use super::comment::CommentKind;
use super::frame::{Kind, State};
use super::graph::Labels;
use super::machine::{Flow, Halt, Parser};
use crate::datum::{Notes, Word};
use crate::error::{Error, ErrorKind, Full};
use crate::extension::{Answer, Call, Macro, Nested, Request, Task};
use crate::span::Shape;
use crate::syntax::{Limit, Mode, Syntax};

/// A running macro. Each has a frame of kind [`Kind::Macro`].
pub(super) struct Invocation {
    task: Task,
    /// Whether the macro below called it, and so gets its result as it is.
    is_called: bool,
    /// The rest describes the nested read that it waits for.
    stops_at_comments: bool,
    pub first_mode: Option<Rc<Mode>>,
    pub outer_mode: Option<Rc<Mode>>,
    pub scope: Option<Scope>,
}

/// The outer labels, put aside during a read that has its own.
pub(super) struct Scope {
    labels: Option<Box<Labels>>,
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
        self.invoke(action, Call { c, start, argument, mode: self.m.mode.clone() }, false)
    }

    fn invoke(&mut self, action: Macro, call: Call, is_called: bool) -> Flow {
        let (start, mode) = (call.start.clamp(self.input.base, self.m.position), call.mode.clone());
        let depth = self.link.options.limits.check(Limit::MacroDepth, self.m.invocations.len() + 1);
        depth.map_err(|error| error.at(self.span_from(start)))?;
        self.m.invocations.try_reserve(1).map_err(Full::from)?;
        self.m.saved_modes.try_reserve(1).map_err(Full::from)?;
        self.push_frame(Kind::Macro, State::Runnable, Shape::Round, start, &[])?;
        if !Rc::ptr_eq(&mode, &self.m.mode) {
            self.enter_mode(mode)?;
        }
        let task = action.start(self.link.clone(), self.store.clone(), call);
        let (first_mode, outer_mode, scope) = (None, None, None);
        self.m.invocations.push(Invocation {
            task,
            is_called,
            stops_at_comments: false,
            first_mode,
            outer_mode,
            scope,
        });
        Ok(None)
    }

    pub fn resume_macro(&mut self) -> Flow {
        let Some(invocation) = self.m.invocations.last_mut() else { return Ok(None) };
        self.link.position.set(self.m.position);
        let polled = self
            .link
            .lend(self.input, || invocation.task.as_mut().poll(&mut Context::from_waker(Waker::noop())));
        self.m.position = self.link.position.get();
        match (polled, self.link.request.take()) {
            (Poll::Ready(result), _) => self.finish_macro(result),
            (_, Some(Request::Input)) => Err(Halt::More),
            (_, Some(Request::Host)) => Err(Halt::Suspended),
            (_, Some(Request::Read(nested))) => Ok(self.begin_nested(&nested)),
            (_, Some(Request::Call { action, start, argument, nested })) => {
                let mode = self.m.mode_for(nested.apply(&self.m.mode.syntax));
                self.invoke(action, Call { c: nested.start.unwrap_or('#'), start, argument, mode }, true)
            }
            (_, None) => self.finish_macro(Err(Error::new(
                ErrorKind::Misuse,
                "a reader macro awaited something besides its port",
            ))),
        }
    }

    fn begin_nested(&mut self, nested: &Nested) -> Option<Word> {
        let syntax = nested.apply(&self.m.mode.syntax);
        let first_syntax = nested.first_table.clone().map(|readtable| Syntax { readtable, ..syntax.clone() });
        let first_mode = first_syntax.map(|syntax| self.m.mode_for(syntax));
        let mode = self.m.mode_for(syntax);
        let outer_mode =
            (!Rc::ptr_eq(&mode, &self.m.mode)).then(|| std::mem::replace(&mut self.m.mode, mode));
        let notes = &self.link.notes;
        let scope = nested.has_own_labels.then(|| Scope {
            labels: (!self.m.labels.is_empty()).then(|| Box::new(std::mem::take(&mut self.m.labels))),
            had_placeholders: notes.has_placeholders.replace(false),
            holed: notes.holed.borrow().len(),
            tables: notes.unsettled_tables.borrow().len(),
        });
        let is_guarded = first_mode.is_some() || nested.start.is_some() || nested.stops_at_comments;
        self.top_mut().state = if is_guarded { State::Guarded } else { State::Due };
        self.m.injected = nested.start;
        let invocation = self.m.invocations.last_mut()?;
        invocation.stops_at_comments = nested.stops_at_comments;
        (invocation.first_mode, invocation.outer_mode, invocation.scope) = (first_mode, outer_mode, scope);
        None
    }

    /// Ends the wait of the macro on top of the stack.
    pub fn answer(&mut self, mut answer: Result<Answer, Error>) {
        let Some(invocation) = self.m.invocations.last_mut() else { return };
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
                Some(outer) => self.m.labels = *outer,
                None => self.m.labels.clear(),
            }
        }
        self.link.answer.set(Some(answer));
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

    fn finish_macro(&mut self, result: Result<Answer, Error>) -> Flow {
        let start = self.pop_frame().start;
        let result = result.map_err(|error| error.or_at(self.span_from(start)));
        let is_called = self.m.invocations.pop().is_some_and(|invocation| invocation.is_called);
        if self.m.invocations.is_empty()
            && let Some(sequel) = self.link.sequel.take()
        {
            self.m.mode = self.m.mode_for(sequel);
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
            Answer::Splice(words) => {
                self.m.spliced.extend(words);
                Ok(None)
            }
            Answer::Comment | Answer::End => self.comment(CommentKind::Special, start),
            Answer::Pass(_) => Err(self.error(ErrorKind::Misuse, start, "only a resolver's macro may pass")),
        }
    }
}
