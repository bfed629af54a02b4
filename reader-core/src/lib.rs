//! A reader for Racket, R6RS, R7RS, CHICKEN, Guile, Chez Scheme, Gambit and MIT Scheme that turns text
//! into datum graphs in an arena.
//!
//! ```
//! use reader_core::{Arena, Options, Reader, Value};
//!
//! let arena = Arena::new();
//! let mut reader = Reader::new("(define ring '#0=(1 2 . #0#))", &Options::default());
//! let form = reader.read(&arena)?.expect("one datum");
//! let Value::List(list) = form.value() else { panic!("not a list") };
//! assert_eq!(list.items().get(1).and_then(|name| name.as_symbol()), Some("ring"));
//! assert!(arena.has_cycles());
//! assert_eq!(form.to_string(), "(define ring (quote #0=(1 2 . #0#)))");
//! # Ok::<(), reader_core::Error>(())
//! ```
//!
//! | To | Start at |
//! | --- | --- |
//! | choose a dialect, features and limits | [`Options`] |
//! | find out a file's dialect | [`Detection`] |
//! | read a text, chunks or a stream | [`Reader`], [`read_all`] |
//! | read a runtime's ports | [`Reader::read_port`], [`Pull`] |
//! | read one large input on several threads | [`Parallel`] |
//! | look at what was read | [`Datum`], [`Value`] |
//! | keep it, or share it between threads | [`Document`], [`Builder::copy`] |
//! | extend the syntax | [`Readtable`], [`Macro`], [`Port`] |
//! | write datums | [`Writer`] |
#![cfg_attr(not(any(feature = "std", test)), no_std)]

extern crate alloc;

#[macro_use]
mod message;

mod allocation;
mod datum;
mod detect;
mod document;
mod error;
mod extension;
mod lang;
mod named;
mod number;
mod read;
mod regexp;
mod scan;
mod source;
mod span;
mod syntax;
mod write;

pub use allocation::Allocator;
pub use datum::{
    Arena, Array, BigInteger, Builder, Datum, Element, Equality, Items, List, Number, Plain,
    Prefab, Sharing, Symbol, Table, Text, Uniform, Uninterned, Value,
};
pub use detect::{Confidence, Detection};
pub use document::Document;
pub use error::{Error, ErrorKind};
pub use extension::{Found, Language, Macro, Nested, Outcome, Port};
pub use lang::{at_readtable, at_readtable_with};
pub use message::is_unprintable;
pub use read::{
    Comment, CommentKind, Directives, PortChar, PortState, Progress, Pull, Reader, read_all,
};
#[cfg(feature = "std")]
pub use read::{Feeder, Parallel, Part};
pub use source::{Encoding, Units};
pub use span::{Location, Shape, Span};
pub use syntax::{Dialect, Feature, Limit, Mapping, Options, Readtable};
pub use write::Writer;

/// The containers that `reader-ffi` shares with this crate. They are no part of the API, and change without notice.
#[doc(hidden)]
pub mod for_bindings {
    pub use crate::allocation::{AllocFailure, Allocator, Boxed, PlainBuffer as Buffer, boxed};
}
