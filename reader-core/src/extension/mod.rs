//! Reader macros.
//!
//! A macro is an `async` function only so that it can be paused: for more input, for a nested read,
//! or for a host. The machine polls it from its own loop, so there is no runtime to set up, nesting
//! through macros costs no native stack, and a macro is never run twice over the same text.

mod environment;
mod error_log;
mod exchange;
mod lent;
mod nested;
mod port;
mod text;

use alloc::vec::Vec;
use core::cell::Cell;
use core::fmt;
use core::pin::Pin;

use crate::allocation::{Allocator, Boxed, Buffer, Local, Metered, Shared, boxed, unsize_box};
pub(crate) use environment::Environment;
pub use environment::Language;
pub(crate) use error_log::ErrorLog;
pub(crate) use exchange::{Answer, Request, Ticket};
pub use nested::Nested;
pub use port::{Found, Port};

use crate::datum::{Datum, Word, Workspace};
use crate::error::{AllocFailure, Error};
use crate::syntax::Mode;

/// How a macro came to run.
pub(crate) struct Call {
    pub action: Macro,
    pub c: char,
    pub start: usize,
    pub argument: Option<Word>,
    pub mode: Local<Mode>,
    /// For a macro that may decline, the offset after the text that called it.
    pub declines_at: Option<usize>,
}

/// What a macro makes of the text that it consumed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome<'a> {
    /// A datum. When locations are on and it has none, it gets the span of that text.
    Datum(Datum<'a>),
    /// A special comment, which is skipped wherever a comment may stand.
    Comment,
    /// Any number of datums, as if they had been written in its place.
    Splice(Vec<Datum<'a>>),
    /// From a resolver's macro that consumed nothing: let the built-in readers try this module path.
    Pass(Datum<'a>),
    /// The text is read as if there were no macro. A readtable's macro or a read mark may give this, if it has only
    /// looked and has consumed nothing.
    Decline,
    /// A special comment with a value, like Racket's `make-special-comment`. A macro whose nested read stops at the
    /// comment gets the value from [`Port::comment_value`].
    CommentWith(Datum<'a>),
}

type Running<'a, T> = Pin<Boxed<dyn Future<Output = Result<T, Error>> + 'a, Metered>>;

/// A running macro.
pub(crate) type Task = Running<'static, Answer>;

fn pinned<'a, T>(
    future: impl Future<Output = Result<T, Error>> + 'a,
    allocator: &Metered,
) -> Result<Running<'a, T>, AllocFailure> {
    Ok(Boxed::into_pin(unsize_box!(boxed(future, allocator)?)))
}

trait Action: Send + Sync {
    fn run<'a>(&'a self, port: Port<'a>) -> Result<Running<'a, Outcome<'a>>, AllocFailure>;
}

impl<F> Action for F
where
    F: for<'a> AsyncFn(Port<'a>) -> Result<Outcome<'a>, Error> + Send + Sync,
{
    fn run<'a>(&'a self, port: Port<'a>) -> Result<Running<'a, Outcome<'a>>, AllocFailure> {
        pinned(self(port), &port.env.allocator)
    }
}

/// Code that reads part of the input: a readtable's macro, or the reader of a `#reader` or `#lang`.
///
/// It is cheap to clone, and equal only to its clones. See [`Readtable`](crate::Readtable) for an example.
#[derive(Clone)]
pub struct Macro {
    /// `None` if there was no memory for it, which is then its error when it runs.
    action: Option<Shared<Boxed<dyn Action>>>,
    tag: Option<u64>,
}

impl Macro {
    /// Wraps an `async` function or closure. It may await only the methods of its [`Port`], but may poll
    /// those as often as it likes, or drop them half way. What a dropped read has consumed stays consumed.
    pub fn new<F>(action: F) -> Macro
    where
        F: for<'a> AsyncFn(Port<'a>) -> Result<Outcome<'a>, Error> + Send + Sync + 'static,
    {
        let action = boxed(action, &Allocator::GLOBAL)
            .map(|action| -> Boxed<dyn Action> { unsize_box!(action) });
        Macro {
            action: action
                .and_then(|action| Shared::new(action, Allocator::GLOBAL))
                .ok(),
            tag: None,
        }
    }

    /// Attaches a number by which to recognise the macro in a [`Mapping`](crate::Mapping).
    #[must_use]
    pub fn with_tag(self, tag: u64) -> Macro {
        Macro {
            tag: Some(tag),
            ..self
        }
    }

    /// The number attached, if any.
    pub fn tag(&self) -> Option<u64> {
        self.tag
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.action.is_some()
    }
}

impl Call {
    /// The task holds the arena, which is neither reset nor freed under it.
    pub fn start(
        self,
        env: Local<Environment>,
        store: Local<Workspace>,
    ) -> Result<Task, AllocFailure> {
        let allocator = env.allocator.clone();
        let task = async move {
            let comment_value = Cell::new(None);
            let port = Port {
                env: &env,
                store: &store,
                call: &self,
                comment_value: &comment_value,
            };
            let build = port.build();
            Ok(
                match self
                    .action
                    .action
                    .as_ref()
                    .ok_or(AllocFailure::System)?
                    .run(port)?
                    .await?
                {
                    Outcome::Datum(datum) => Answer::Datum(build.own(datum)?),
                    Outcome::Comment => Answer::Comment(None),
                    Outcome::CommentWith(value) => Answer::Comment(Some(build.own(value)?)),
                    Outcome::Decline => Answer::Decline,
                    Outcome::Splice(datums) => {
                        let mut words = Buffer::new(&env.allocator);
                        for datum in datums {
                            words.try_push(build.own(datum)?)?;
                        }
                        Answer::Splice(words)
                    }
                    Outcome::Pass(path) => Answer::Pass(build.own(path)?),
                },
            )
        };
        pinned(task, &allocator)
    }
}

impl PartialEq for Macro {
    fn eq(&self, other: &Macro) -> bool {
        match (&self.action, &other.action) {
            (Some(a), Some(b)) => Shared::ptr_eq(a, b),
            (a, b) => a.is_none() && b.is_none(),
        }
    }
}

impl Eq for Macro {}

impl fmt::Debug for Macro {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Macro")
    }
}
