//! A reader for Racket, R6RS, R7RS and nine more [Schemes](Dialect) that turns text into datum graphs in an arena.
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
//! | read a source file, with `#lang`, locations and comments | [`Options::for_source`] |
//! | find out a file's dialect | [`Detection`] |
//! | read a text, chunks or a stream | [`Reader`], [`read_all`] |
//! | read a runtime's ports | [`Reader::read_port`], [`Pull`] |
//! | read one large input on several threads | [`Parallel`] |
//! | look at what was read | [`Datum`], [`Value`] |
//! | keep it, or share it between threads | [`Document`], [`Builder::copy`] |
//! | extend the syntax | [`Readtable`], [`Macro`], [`Port`] |
//! | get every token, and its place in the file | [`Reader::record_tokens`], [`SourceMap`] |
//! | fill Rust structs | the `serde` module, with the Cargo feature `serde` |
//! | write datums | [`Writer`] |
//!
//! # Locations and comments
//!
//! A datum or a comment has a [`Span`] of bytes. The reader turns an offset into a line and a column.
//!
//! ```
//! use reader_core::{Arena, CommentKind, Dialect, Options, Reader};
//!
//! let arena = Arena::new();
//! let mut reader = Reader::new("(f ; why\n   #x10)", &Options::for_source(Dialect::R7rs));
//! let call = reader.read(&arena)?.expect("one datum");
//!
//! let argument = call.children().get(1).expect("two items");
//! let span = argument.span().expect("locations are on");
//! let place = reader.location(span.start).expect("the reader holds the text");
//! assert_eq!((place.line, place.column), (2, 3));
//! assert_eq!(reader.text(span), Some(&b"#x10"[..]));
//!
//! let comment = reader.comments()[0];
//! assert_eq!(comment.kind, CommentKind::Line);
//! assert_eq!(reader.text(comment.span), Some(&b"; why"[..]));
//! # Ok::<(), reader_core::Error>(())
//! ```
//!
//! # A walk that is safe on cycles
//!
//! Every cycle passes through a shared object, so it is enough to enter each of those once. A work list keeps deep
//! nesting off the native stack.
//!
//! ```
//! use reader_core::{Arena, Options, Reader};
//!
//! let arena = Arena::new();
//! let datum = Reader::new("#0=(a (b) . #0#)", &Options::default()).read(&arena)?.expect("one datum");
//!
//! let sharing = datum.sharing()?;
//! let mut is_entered = vec![false; sharing.objects().len()];
//! let mut names = Vec::new();
//! let mut work = vec![datum];
//! while let Some(next) = work.pop() {
//!     if let Some(index) = sharing.index_of(next) {
//!         if is_entered[index] {
//!             continue;
//!         }
//!         is_entered[index] = true;
//!     }
//!     names.extend(next.as_symbol());
//!     work.extend(next.children());
//! }
//! assert_eq!(names, ["b", "a"]);
//! # Ok::<(), reader_core::Error>(())
//! ```
//!
//! # Going on after errors
//!
//! With [`Feature::Recover`], the reader collects errors and still gives the datums around them.
//!
//! ```
//! use reader_core::{Arena, ErrorKind, Feature, Options, Reader};
//!
//! let arena = Arena::new();
//! let options = Options::default().feature(Feature::Recover, true);
//! let mut reader = Reader::new("(a #\\nonsense b)", &options);
//! let datum = reader.read(&arena)?.expect("one datum");
//! assert_eq!(datum.to_string(), "(a b)");
//! assert_eq!(reader.errors()[0].kind(), ErrorKind::BadCharacter);
//! # Ok::<(), reader_core::Error>(())
//! ```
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
#[cfg(feature = "serde")]
pub mod serde;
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
pub use lang::{LanguageSyntax, at_readtable, at_readtable_with};
pub use message::is_unprintable;
pub use read::{
    Comment, CommentKind, Directives, PortChar, PortState, Progress, Pull, Reader, Token,
    TokenKind, read_all,
};
#[cfg(feature = "std")]
pub use read::{Feeder, Parallel, Part};
pub use source::{Encoding, FilePlace, SourceMap, Units};
pub use span::{Location, Shape, Span};
pub use syntax::{Dialect, Feature, Limit, Mapping, Options, Readtable};
pub use write::Writer;

/// The containers that `reader-ffi` shares with this crate. They are no part of the API, and change without notice.
#[doc(hidden)]
pub mod for_bindings {
    pub use crate::allocation::{AllocFailure, Allocator, Boxed, PlainBuffer as Buffer, boxed};
}
