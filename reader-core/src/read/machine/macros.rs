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
    /// How many frames there are up to and with its own.
    pub depth: usize,
    /// Whether the macro below called it, and so gets its result as it is.
    is_called: bool,
    /// For a `#` macro, how to read its token again if it declines.
    reread: Option<Reread>,
    /// The latest ticket from before it started.
    earlier: Ticket,
    /// The rest describes the nested read that it waits for.
    ticket: Ticket,
    stops_at_comments: bool,
    pub first_mode: Option<Local<Mode>>,
    pub outer_mode: Option<Local<Mode>>,
    pub scope: Option<Scope>,
}

#[derive(Clone, Copy)]
struct Reread {
    /// The `#`, if a nested read supplied it.
    start_char: Option<char>,
    after_sharp: usize,
    after_char: usize,
}

/// The outer labels, put aside during a read that has its own.
pub(crate) struct Scope {
    labels: Option<Boxed<Labels, Metered>>,
    had_placeholders: bool,
    unpatched: usize,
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
        self.invoke(
            Call {
                action,
                c,
                start,
                argument,
                mode: self.mode().clone(),
                declines_at: None,
            },
            false,
        )
    }

    /// The position is after `#` and `c`.
    pub fn start_dispatch_macro(&mut self, action: Macro, c: char, token: Token<'_>) -> Step {
        let mode = self.mode().clone();
        let declines_at = Some(self.position);
        self.invoke(
            Call {
                action,
                c,
                start: token.start,
                argument: None,
                mode,
                declines_at,
            },
            false,
        )?;
        let start_char = (token.start == token.after).then_some(token.c);
        let reread = Reread {
            start_char,
            after_sharp: token.after,
            after_char: self.position,
        };
        self.machine
            .datum
            .invocations
            .last_mut()
            .into_iter()
            .for_each(|invocation| invocation.reread = Some(reread));
        Ok(None)
    }

    fn invoke(&mut self, call: Call, is_called: bool) -> Step {
        let start = call.start.clamp(self.text.base, self.position);
        let mode = call.mode.clone();
        let depth = self
            .env
            .options
            .limits
            .check(Limit::MacroDepth, self.machine.datum.invocations.len() + 1);
        depth.map_err(|error| error.at(self.span_from(start)))?;
        self.machine.datum.invocations.try_reserve(1)?;
        self.machine.datum.saved_modes.try_reserve(1)?;
        let task = call.start(self.env.clone(), self.store.clone())?;
        self.push_frame(Kind::Macro, State::Runnable, Shape::Round, start, &[])?;
        if !Local::ptr_eq(&mode, &self.mode()) {
            self.enter_mode(mode)?;
        }
        let first_mode = None;
        let outer_mode = None;
        let scope = None;
        let earlier = self.env.datum.exchange.latest();
        self.machine.datum.invocations.try_push(Invocation {
            task,
            depth: self.machine.datum.frames.len,
            earlier,
            ticket: earlier,
            is_called,
            reread: None,
            stops_at_comments: false,
            first_mode,
            outer_mode,
            scope,
        })?;
        Ok(None)
    }

    #[inline(never)]
    pub fn resume_macro(&mut self) -> Step {
        let machine = &*self.machine;
        let is_ordinary = machine.datum.spliced.is_empty()
            && !machine.input.recovery.is_repairing()
            && !machine.fast_loop_disabled;
        self.env
            .poll
            .macro_depth
            .set(machine.datum.invocations.len());
        self.env
            .poll
            .ordinary_mode
            .replace(is_ordinary.then(|| machine.input.mode.clone()));
        let Some(invocation) = self.machine.datum.invocations.last_mut() else {
            return Ok(None);
        };
        self.env.poll.position.set(self.position);
        let polled = self.env.poll.text.lend(self.text, || {
            invocation
                .task
                .as_mut()
                .poll(&mut Context::from_waker(Waker::noop()))
        });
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
                self.invoke(
                    Call {
                        action,
                        c: nested.start.unwrap_or('#'),
                        start,
                        argument,
                        mode,
                        declines_at: None,
                    },
                    true,
                )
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

    fn begin_nested(&mut self, nested: &Nested) -> Result<Option<Word>, Error> {
        let mode = self.nested_mode(nested)?;
        let first_syntax = nested.first_table.clone().map(|readtable| Syntax {
            readtable,
            ..mode.syntax.clone()
        });
        let first_mode = first_syntax
            .map(|syntax| self.mode_for(syntax))
            .transpose()?;
        if let Some(first) = &first_mode {
            self.env
                .poll
                .first_modes
                .replace(Some((mode.clone(), first.clone())));
        }
        let next = self
            .text
            .from(self.position)
            .first()
            .map(|&byte| mode.scan.kind_of(byte));
        let may_be_comment = next.is_none_or(|token_kind| {
            matches!(
                token_kind,
                TokenKind::OTHER | TokenKind::SPACE | TokenKind::COMMENT | TokenKind::SHARP
            )
        });
        let puts_labels_aside = nested.has_own_labels && !self.machine.datum.labels.is_empty();
        let allocator = &self.env.allocator;
        let mut labels = puts_labels_aside
            .then(|| boxed(Labels::new(allocator), allocator))
            .transpose()?;
        labels
            .iter_mut()
            .for_each(|aside| core::mem::swap(&mut **aside, &mut self.machine.datum.labels));
        let outer_mode = (!Local::ptr_eq(&mode, &self.mode()))
            .then(|| core::mem::replace(&mut self.machine.input.mode, mode));
        let graph = &self.env.datum.graph;
        let scope = nested.has_own_labels.then(|| Scope {
            labels,
            had_placeholders: graph.has_placeholders(),
            unpatched: graph.unpatched.borrow().len(),
            tables: graph.unsettled_tables.borrow().len(),
        });
        if nested.has_own_labels {
            graph.set_has_placeholders(false);
        }
        let is_guarded = first_mode.is_some()
            || nested.start.is_some()
            || nested.stops_at_comments && may_be_comment;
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
            self.machine.input.recovery.end_form();
            let resolved = self.resolve_labels(scope.unpatched, scope.tables);
            answer = answer.and_then(|answer| resolved.map(|()| answer));
            scope.forget_unpatched(&self.env.datum.graph);
            self.env
                .datum
                .graph
                .set_has_placeholders(scope.had_placeholders);
            match scope.labels {
                Some(outer) => self.machine.datum.labels = Boxed::into_inner(outer),
                None => self.machine.datum.labels.clear(),
            }
        }
        self.env.datum.exchange.answer(
            ticket,
            answer.map_err(|error| self.env.locate(self.text, error)),
        );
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

    fn splice(&mut self, words: &[Word]) -> Result<(), AllocFailure> {
        self.machine.datum.spliced.try_extend(words)?;
        self.machine.datum.spliced.rotate_right(words.len());
        self.machine.datum.spliced[..words.len()].reverse();
        Ok(())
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
            Answer::Splice(words) => Ok(self.splice(&words).map(|()| None)?),
            Answer::Comment(value) => {
                self.keep_comment(CommentKind::Special, start)?;
                self.skipped_comment(value)
            }
            Answer::End => self.comment(CommentKind::Special, start),
            Answer::Decline => match reread.filter(|reread| reread.after_char == self.position) {
                Some(Reread {
                    start_char,
                    after_sharp,
                    ..
                }) => {
                    self.position = start;
                    self.machine.token.start_char = start_char;
                    self.machine.token.declined = Some(after_sharp);
                    Ok(None)
                }
                None => Err(self.error(
                    ErrorKind::Misuse,
                    start,
                    "only a `#` macro that has consumed nothing may decline",
                )),
            },
            Answer::Pass(_) => {
                Err(self.error(ErrorKind::Misuse, start, "only a resolver's macro may pass"))
            }
        }
    }
}
