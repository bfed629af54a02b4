//! Reader macros.
//!
//! A macro is an `async` function only so that it can be paused: for more input, for a nested read,
//! or for a host. The machine polls it from its own loop, so there is no runtime to set up, nesting
//! through macros costs no native stack, and a macro is never run twice over the same text.

mod link;
mod nested;
mod port;

use std::fmt;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::Arc;

pub(crate) use link::{Answer, Call, Link, Request};
pub use nested::Nested;
pub use port::{Found, Port};

use crate::datum::{Datum, Store};
use crate::error::Error;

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
}

type Running<'a, T> = Pin<Box<dyn Future<Output = Result<T, Error>> + 'a>>;

/// A running macro.
pub(crate) type Task = Running<'static, Answer>;

trait Action: Send + Sync {
    fn run<'a>(&'a self, port: Port<'a>) -> Running<'a, Outcome<'a>>;
}

impl<F> Action for F
where
    F: for<'a> AsyncFn(Port<'a>) -> Result<Outcome<'a>, Error> + Send + Sync,
{
    fn run<'a>(&'a self, port: Port<'a>) -> Running<'a, Outcome<'a>> {
        Box::pin(self(port))
    }
}

/// Code that reads part of the input: a readtable's macro, or the reader of a `#reader` or `#lang`.
///
/// It is cheap to clone, and equal only to its clones. See [`Readtable`](crate::Readtable) for an example.
#[derive(Clone)]
pub struct Macro {
    action: Arc<dyn Action>,
    tag: Option<u64>,
}

impl Macro {
    /// Wraps an `async` function or closure. It may await only the methods of its [`Port`].
    pub fn new<F>(action: F) -> Macro
    where
        F: for<'a> AsyncFn(Port<'a>) -> Result<Outcome<'a>, Error> + Send + Sync + 'static,
    {
        Macro { action: Arc::new(action), tag: None }
    }

    /// Attaches a number by which to recognise the macro in a [`Mapping`](crate::Mapping).
    #[must_use]
    pub fn with_tag(self, tag: u64) -> Macro {
        Macro { tag: Some(tag), ..self }
    }

    /// The number attached, if any.
    pub fn tag(&self) -> Option<u64> {
        self.tag
    }

    /// The task holds the store, so the arena is neither reset nor freed under it.
    pub(crate) fn start(self, link: Rc<Link>, store: Rc<Store>, call: Call) -> Task {
        Box::pin(async move {
            let port = Port { link: &link, store: &store, call: &call };
            let build = port.build();
            Ok(match self.action.run(port).await? {
                Outcome::Datum(datum) => Answer::Datum(build.own(datum)?),
                Outcome::Comment => Answer::Comment,
                Outcome::Splice(datums) => Answer::Splice(
                    datums.into_iter().map(|datum| build.own(datum)).collect::<Result<_, _>>()?,
                ),
                Outcome::Pass(path) => Answer::Pass(build.own(path)?),
            })
        })
    }
}

impl PartialEq for Macro {
    fn eq(&self, other: &Macro) -> bool {
        Arc::ptr_eq(&self.action, &other.action)
    }
}

impl Eq for Macro {}

impl fmt::Debug for Macro {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Macro")
    }
}
