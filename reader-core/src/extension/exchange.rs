//! The messages between the machine and running macros.
//!
//! Each request has a ticket, and an answer goes only to the future that holds it. So a future may be
//! polled at any time, any number of times, or dropped half way.

use core::cell::{Cell, RefCell};
use core::future::poll_fn;
use core::task::Poll;

use crate::allocation::{Buffer, Metered};

use super::{Macro, Nested};
use crate::datum::Word;
use crate::error::Error;

/// What a paused macro waits for, besides input.
pub(crate) enum Request {
    Host,
    Read(Nested),
    Call {
        action: Macro,
        start: usize,
        argument: Option<Word>,
        nested: Nested,
    },
}

/// The result of a macro or a nested read.
pub(crate) enum Answer {
    Datum(Word),
    /// A comment, with its value if it is a special comment that has one.
    Comment(Option<Word>),
    Splice(Buffer<Word>),
    Pass(Word),
    Decline,
    End,
}

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(crate) struct Ticket(u64);

pub(crate) struct Exchange {
    latest: Cell<Ticket>,
    request: RefCell<Option<(Ticket, Request)>>,
    /// Those that have not been collected. Each request reserves room for its own.
    answers: RefCell<Buffer<(Ticket, Result<Answer, Error>)>>,
    pub wants_input: Cell<bool>,
}

/// Withdraws a request, or discards its answer, when its future is dropped.
struct Withdrawal<'e>(&'e Exchange, Ticket);

impl Drop for Withdrawal<'_> {
    fn drop(&mut self) {
        self.0
            .request
            .borrow_mut()
            .take_if(|(ticket, _)| *ticket == self.1);
        self.0.collect(self.1);
    }
}

impl Exchange {
    pub fn new(allocator: &Metered) -> Exchange {
        let answers = Buffer::new(allocator).into();
        Exchange {
            latest: Cell::default(),
            request: None.into(),
            answers,
            wants_input: Cell::new(false),
        }
    }

    pub fn latest(&self) -> Ticket {
        self.latest.get()
    }

    #[inline]
    pub fn is_idle(&self) -> bool {
        self.request.borrow().is_none()
    }

    /// The machine serves one request each time that it polls, so a second waits its turn.
    pub async fn ask(&self, request: Request) -> Result<Answer, Error> {
        poll_fn(|_| {
            if self.request.borrow().is_none() {
                Poll::Ready(())
            } else {
                Poll::Pending
            }
        })
        .await;
        self.answers.borrow_mut().try_reserve(1)?;
        let ticket = Ticket(self.latest.get().0 + 1);
        self.latest.set(ticket);
        self.request.replace(Some((ticket, request)));
        let withdrawal = Withdrawal(self, ticket);
        let answer = poll_fn(|_| self.collect(ticket).map_or(Poll::Pending, Poll::Ready)).await;
        core::mem::forget(withdrawal);
        answer
    }

    #[inline]
    fn collect(&self, ticket: Ticket) -> Option<Result<Answer, Error>> {
        let mut answers = self.answers.borrow_mut();
        let index = answers.iter().rposition(|answer| answer.0 == ticket)?;
        Some(answers.remove(index).1)
    }

    pub fn take_request(&self) -> Option<(Ticket, Request)> {
        self.request.take()
    }

    pub fn answer(&self, ticket: Ticket, answer: Result<Answer, Error>) {
        let pushed = self.answers.borrow_mut().try_push((ticket, answer));
        debug_assert!(pushed.is_ok(), "`ask` reserved the room");
    }

    /// Drops what futures that were leaked have left behind since `ticket` was the latest.
    pub fn forget_after(&self, ticket: Ticket) {
        self.request.take();
        self.answers
            .borrow_mut()
            .retain(|answer| answer.0 <= ticket);
    }
}
