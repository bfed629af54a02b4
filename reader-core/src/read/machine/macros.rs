//! Running reader macros, and the nested reads that they ask for.

use core::task::{Context, Poll, Waker};

use crate::allocation::{Boxed, Local, Metered, boxed};

use super::dispatch::Token;
use super::frame::{Kind, State};
use super::{Parser, Step, Stop};
use crate::datum::{GraphRecord, Word};
use crate::error::{AllocFailure, Error, ErrorKind};
use crate::extension::{Answer, Call, Macro, Nested, Request, Task, Ticket};
use crate::read::constructs::comment::CommentKind;
use crate::read::constructs::label::Labels;
use crate::scan::TokenKind;
use crate::span::Shape;
use crate::syntax::{Limit, Mode, Syntax};

/// A running macro. Each has a frame of kind [`Kind::Macro`].
pub(crate) struct Invocation {
    task: Task,
    /// How many frames are open, up to and including its own.
    pub depth: usize,
    /// Whether the macro below called it, and so gets its result as it is.
    is_called: bool,
    /// For a macro that may decline, how to read its token again if it declines.
    reread: Option<Reread>,
    /// The latest ticket that had been issued when it started.
    earlier: Ticket,
    /// The ticket of the nested read that it waits for. The remaining fields are valid during that read.
    ticket: Ticket,
    /// A comment ends the nested read.
    stops_at_comments: bool,
    /// The mode for the first token of the nested read, if that has a readtable of its own.
    pub first_mode: Option<Local<Mode>>,
    /// The mode to go back to, if the nested read has changed it.
    pub outer_mode: Option<Local<Mode>>,
    /// What was put aside, if the nested read has labels of its own.
    pub scope: Option<Scope>,
}

#[derive(Clone, Copy)]
struct Reread {
    /// The token's first character, if a nested read supplied it.
    start_char: Option<char>,
    /// The offset after that character.
    after_first: usize,
    /// The offset after all the text that called the macro.
    after_trigger: usize,
}

/// The outer labels, put aside during a read that has its own.
pub(crate) struct Scope {
    labels: Option<Boxed<Labels, Metered>>,
    had_placeholders: bool,
    /// How many containers were waiting for labels to be resolved.
    unpatched: usize,
    /// How many tables were waiting for their keys to be complete.
    tables: usize,
}

impl Scope {
    pub fn forget_unpatched(&self, graph: &GraphRecord) {
        graph.unpatched.borrow_mut().truncate(self.unpatched);
        graph.unsettled_tables.borrow_mut().truncate(self.tables);
    }
}

impl Parser<'_> {
    pub fn start_macro(
        &mut self,
        action: Macro,
        c: char,
        start: usize,
        argument: Option<Word>,
    ) -> Step {
        let mode = self.mode().clone();
        let call = Call {
            action,
            c,
            start,
            argument,
            mode,
            declines_at: None,
        };
        self.invoke(call, false)
    }

    /// Whether a macro has declined this token, which must now be read as if there were none.
    pub fn has_declined(&self, token: Token<'_>) -> bool {
        self.machine.token.declined == Some(token.after)
    }

    /// The position is after the text that calls the macro, which ends with `c`.
    pub fn start_declinable_macro(
        &mut self,
        action: Macro,
        c: char,
        token: Token<'_>,
        argument: Option<Word>,
    ) -> Step {
        let mode = self.mode().clone();
        let call = Call {
            action,
            c,
            start: token.start,
            argument,
            mode,
            declines_at: Some(self.position),
        };
        self.invoke(call, false)?;
        let start_char = (token.start == token.after).then_some(token.c);
        let reread = Reread {
            start_char,
            after_first: token.after,
            after_trigger: self.position,
        };
        if let Some(invocation) = self.machine.datum.invocations.last_mut() {
            invocation.reread = Some(reread);
        }
        Ok(None)
    }

    fn invoke(&mut self, call: Call, is_called: bool) -> Step {
        let start = call.start.clamp(self.text.base, self.position);
        let mode = call.mode.clone();
        let depth = self.machine.datum.invocations.len() + 1;
        if let Err(error) = self.env.options.limits.check(Limit::MacroDepth, depth) {
            return Err(error.at(self.span_from(start)).into());
        }
        self.machine.datum.invocations.try_reserve(1)?;
        self.machine.datum.saved_modes.try_reserve(1)?;
        let task = call.start(self.env.clone(), self.store.clone())?;
        self.push_frame(Kind::Macro, State::Runnable, Shape::Round, start, &[])?;
        if !Local::ptr_eq(&mode, self.mode()) {
            self.enter_mode(mode)?;
        }
        let earlier = self.env.datum.exchange.latest();
        self.machine.datum.invocations.try_push(Invocation {
            task,
            depth: self.machine.datum.frames.len,
            earlier,
            ticket: earlier,
            is_called,
            reread: None,
            stops_at_comments: false,
            first_mode: None,
            outer_mode: None,
            scope: None,
        })?;
        Ok(None)
    }

    /// Runs the innermost macro until it finishes or asks for something.
    #[inline(never)]
    pub fn resume_macro(&mut self) -> Step {
        let machine = &*self.machine;
        let is_ordinary = machine.datum.spliced.is_empty()
            && !machine.input.recovery.is_repairing()
            && !machine.fast_loop_disabled;
        let ordinary_mode = is_ordinary.then(|| machine.input.mode.clone());
        let poll = &self.env.poll;
        poll.macro_depth.set(machine.datum.invocations.len());
        poll.ordinary_mode.replace(ordinary_mode);
        let Some(invocation) = self.machine.datum.invocations.last_mut() else {
            return Ok(None);
        };
        self.env.poll.position.set(self.position);
        let mut context = Context::from_waker(Waker::noop());
        let run = || invocation.task.as_mut().poll(&mut context);
        let polled = self.env.poll.text.lend(self.text, run);
        self.position = self.env.poll.position.get();
        let request = self.env.datum.exchange.take_request();
        let wants_input = self.env.datum.exchange.wants_input.take();
        let (ticket, request) = match (polled, request) {
            (Poll::Ready(result), _) => return self.finish_macro(result),
            (_, Some(request)) => request,
            _ if wants_input => return Err(Stop::More),
            _ => {
                let error = Error::of(
                    ErrorKind::Misuse,
                    "a reader macro awaited something besides its port",
                );
                return self.finish_macro(Err(error));
            }
        };
        invocation.ticket = ticket;
        match request {
            Request::Host => {
                self.env.datum.exchange.answer(ticket, Ok(Answer::End));
                Err(Stop::Suspended)
            }
            Request::Read(nested) => Ok(self.begin_nested(&nested)?),
            Request::Call {
                action,
                start,
                argument,
                nested,
            } => {
                let mode = self.nested_mode(&nested)?;
                let c = nested.start.unwrap_or('#');
                let call = Call {
                    action,
                    c,
                    start,
                    argument,
                    mode,
                    declines_at: None,
                };
                self.invoke(call, true)
            }
        }
    }

    fn nested_mode(&mut self, nested: &Nested) -> Result<Local<Mode>, Error> {
        if nested.keeps_syntax() {
            Ok(self.mode().clone())
        } else {
            self.mode_of_macro(nested.apply(&self.mode().syntax))
        }
    }

    fn mode_of_macro(&mut self, syntax: Syntax) -> Result<Local<Mode>, Error> {
        syntax.dialect.check()?;
        Ok(self.mode_for(syntax)?)
    }

    /// The mode for the first token of a nested read in `mode`, if that has a readtable of its own.
    fn first_mode(
        &mut self,
        nested: &Nested,
        mode: &Local<Mode>,
    ) -> Result<Option<Local<Mode>>, Error> {
        let Some(readtable) = nested.first_table.clone() else {
            return Ok(None);
        };
        let first = self.mode_for(Syntax {
            readtable,
            ..mode.syntax.clone()
        })?;
        self.env
            .poll
            .first_modes
            .replace(Some((mode.clone(), first.clone())));
        Ok(Some(first))
    }

    fn may_start_comment(&self, mode: &Mode) -> bool {
        let Some(&byte) = self.text.from(self.position).first() else {
            return true;
        };
        matches!(
            mode.scan.kind_of(byte),
            TokenKind::OTHER | TokenKind::SPACE | TokenKind::COMMENT | TokenKind::SHARP
        )
    }

    /// Puts the labels aside, for a nested read that has its own.
    fn open_scope(&mut self) -> Result<Scope, AllocFailure> {
        let mut labels = None;
        if !self.machine.datum.labels.is_empty() {
            let allocator = &self.env.allocator;
            let mut aside = boxed(Labels::new(allocator), allocator)?;
            core::mem::swap(&mut *aside, &mut self.machine.datum.labels);
            labels = Some(aside);
        }
        let graph = &self.env.datum.graph;
        let scope = Scope {
            labels,
            had_placeholders: graph.has_placeholders(),
            unpatched: graph.unpatched.borrow().len(),
            tables: graph.unsettled_tables.borrow().len(),
        };
        graph.set_has_placeholders(false);
        Ok(scope)
    }

    /// Resolves the labels of a nested read, and brings back the outer ones even if that fails.
    fn close_scope(&mut self, scope: Scope) -> Result<(), Error> {
        self.machine.input.recovery.end_form();
        let resolved = self.resolve_labels(scope.unpatched, scope.tables);
        let graph = &self.env.datum.graph;
        scope.forget_unpatched(graph);
        graph.set_has_placeholders(scope.had_placeholders);
        match scope.labels {
            Some(outer) => self.machine.datum.labels = Boxed::into_inner(outer),
            None => self.machine.datum.labels.clear(),
        }
        resolved
    }

    fn begin_nested(&mut self, nested: &Nested) -> Result<Option<Word>, Error> {
        let mode = self.nested_mode(nested)?;
        let first_mode = self.first_mode(nested, &mode)?;
        let watches_for_comment = nested.stops_at_comments && self.may_start_comment(&mode);
        let mut scope = None;
        if nested.has_own_labels {
            scope = Some(self.open_scope()?);
        }
        let mut outer_mode = None;
        if !Local::ptr_eq(&mode, self.mode()) {
            outer_mode = Some(core::mem::replace(&mut self.machine.input.mode, mode));
        }
        let is_guarded = first_mode.is_some() || nested.start.is_some() || watches_for_comment;
        self.top_mut().state = if is_guarded {
            State::ChecksEachToken
        } else {
            State::AwaitsDatum
        };
        self.machine.token.start_char = nested.start;
        let Some(invocation) = self.machine.datum.invocations.last_mut() else {
            return Ok(None);
        };
        invocation.stops_at_comments = nested.stops_at_comments;
        invocation.first_mode = first_mode;
        invocation.outer_mode = outer_mode;
        invocation.scope = scope;
        Ok(None)
    }

    /// Ends the wait of the macro on top of the stack.
    #[inline(never)]
    pub fn answer(&mut self, mut answer: Result<Answer, Error>) {
        let Some(invocation) = self.machine.datum.invocations.last_mut() else {
            return;
        };
        let ticket = invocation.ticket;
        invocation.first_mode = None;
        if let Some(outer) = invocation.outer_mode.take() {
            self.machine.input.mode = outer;
        }
        if let Some(scope) = invocation.scope.take() {
            let resolved = self.close_scope(scope);
            if answer.is_ok()
                && let Err(error) = resolved
            {
                answer = Err(error);
            }
        }
        let answer = answer.map_err(|error| self.env.locate(self.text, error));
        self.env.datum.exchange.answer(ticket, answer);
        self.top_mut().state = State::Runnable;
    }

    /// Tells a macro that asked to hear of comments that one has gone by.
    #[inline]
    pub fn skipped_comment(&mut self, value: Option<Word>) -> Step {
        let frame = self.top();
        if frame.kind == Kind::Macro {
            let innermost = self.machine.datum.invocations.last();
            let is_wanted = innermost.is_some_and(|invocation| invocation.stops_at_comments);
            if is_wanted || frame.state == State::Runnable {
                self.answer(Ok(Answer::Comment(value)));
            }
        }
        Ok(None)
    }

    /// Queues datums to be delivered in order, after those that are queued. The queue is taken from its end.
    fn splice(&mut self, words: &[Word]) -> Result<(), AllocFailure> {
        let queue = &mut self.machine.datum.spliced;
        queue.try_extend(words)?;
        queue.rotate_right(words.len());
        queue[..words.len()].reverse();
        Ok(())
    }

    /// Goes back to `start`, to read the token there as if it had no macro.
    fn decline(&mut self, start: usize, reread: Option<Reread>) -> Step {
        let Some(reread) = reread.filter(|reread| reread.after_trigger == self.position) else {
            let message =
                "only a readtable's macro or a read mark that has consumed nothing may decline";
            return Err(self.error(ErrorKind::Misuse, start, message));
        };
        self.position = start;
        self.machine.token.start_char = reread.start_char;
        self.machine.token.declined = Some(reread.after_first);
        Ok(None)
    }

    fn finish_macro(&mut self, result: Result<Answer, Error>) -> Step {
        let start = self.pop_frame().start;
        let result = result.map_err(|error| error.or_at(self.span_from(start)));
        let Some(Invocation {
            is_called,
            earlier,
            reread,
            ..
        }) = self.machine.datum.invocations.pop()
        else {
            return Ok(None);
        };
        self.env.datum.exchange.forget_after(earlier);
        if self.machine.datum.invocations.is_empty() {
            if let Some(next_syntax) = self.env.datum.next_syntax.take() {
                self.machine.input.mode = self.mode_of_macro(next_syntax)?;
            }
            self.splice(&self.env.datum.queued_datums.borrow_mut().take())?;
        }
        if is_called {
            if matches!(result, Ok(Answer::Comment(_))) {
                self.keep_comment(CommentKind::Special, start)?;
            }
            self.answer(result);
            return Ok(None);
        }
        match result? {
            Answer::Datum(word) if self.store.datum(word).span().is_some() => Ok(Some(word)),
            Answer::Datum(word) => self.atom(word, start),
            Answer::Splice(words) => {
                self.splice(&words)?;
                Ok(None)
            }
            Answer::Comment(value) => {
                self.keep_comment(CommentKind::Special, start)?;
                self.skipped_comment(value)
            }
            Answer::End => self.comment(CommentKind::Special, start),
            Answer::Decline => self.decline(start, reread),
            Answer::Pass(_) => {
                Err(self.error(ErrorKind::Misuse, start, "only a resolver's macro may pass"))
            }
        }
    }
}
