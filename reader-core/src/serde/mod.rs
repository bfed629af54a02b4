//! Rust values from Scheme data, and back, through [`serde`]. This needs the Cargo feature `serde`.
//!
//! ```
//! use reader_core::{Dialect, Options};
//!
//! #[derive(serde::Deserialize, serde::Serialize)]
//! struct Settings<'t> {
//!     port: u16,
//!     #[serde(borrow)]
//!     hosts: Vec<&'t str>,
//!     timeout: Option<f64>,
//! }
//!
//! let options = Options::new(Dialect::R7rs);
//! let text = r#"((port . 80) (hosts "a" "b"))"#;
//! let settings: Settings<'_> = reader_core::serde::from_str(text, &options)?;
//! assert_eq!((settings.port, &settings.hosts[..]), (80, &["a", "b"][..]));
//! assert_eq!(reader_core::serde::to_string(&settings, &options)?, text);
//! # Ok::<(), reader_core::serde::Error>(())
//! ```
//!
//! The manual's page for tools says which datums fill which types.

mod access;
mod de;
mod error;
mod node;
mod ser;

use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::{Arena, Datum, Feature, Options, Reader};
use de::{Context, Deserializer, FromArena, FromText};
pub use error::Error;
use node::Node;

/// A value may be nested this deep. Serde goes down by recursion, so there must be a bound.
const DEEPEST: usize = 128;

/// Reads a value from `text`. Several top-level datums are taken as a list of them.
///
/// A `&str` field borrows from `text`, which it can if the string or name is written with no escape.
pub fn from_str<'t, T: Deserialize<'t>>(text: &'t str, options: &Options) -> Result<T, Error> {
    let mut options = options.clone().feature(Feature::Locations, true);
    options = options
        .feature(Feature::SyntaxRestrictions, false)
        .feature(Feature::Recover, false);
    // The text is UTF-8, whatever a comment in it says.
    options.encoding = Some(crate::Encoding::UTF_8);
    let arena = Arena::new();
    // Datums are found most quickly if they are all in one block. Pages that stay unused cost nothing.
    arena.0.heap.expect(text.len().saturating_mul(8));
    let mut reader = Reader::new(text, &options);
    let mut datums = Vec::new();
    let mut has_sharing = false;
    while let Some(datum) = reader.read(&arena)? {
        has_sharing |= arena.shared_count() > 0;
        datums.push(datum);
    }
    let root = match datums[..] {
        [only] => only,
        _ => arena.builder().list(datums)?,
    };
    let value = deserialize(root, has_sharing, &Context::new(FromText(text), text.len()));
    value.map_err(|error| error.located(|offset| reader.location(offset)))
}

/// Reads a value from a datum. A `&str` field borrows from the datum's arena.
///
/// An error has a span if the datum was read with locations. [`Reader::location`] gives its line and column.
pub fn from_datum<'a, T: Deserialize<'a>>(datum: Datum<'a>) -> Result<T, Error> {
    deserialize(
        datum,
        true,
        &Context::new(FromArena, datum.store.heap.used()),
    )
}

fn deserialize<'a, 't, T: Deserialize<'t>>(
    root: Datum<'a>,
    may_have_sharing: bool,
    context: &Context<impl de::Lender<'a, 't>>,
) -> Result<T, Error> {
    if may_have_sharing && root.sharing()?.has_cycles() {
        return Err(Error::new("the data has a cycle").at(root.span()));
    }
    let node = Node::Datum(root);
    T::deserialize(Deserializer::new(node, context)).map_err(|error| error.at(root.span()))
}

/// Writes a value as text in the dialect of `options`. A value that the dialect cannot spell is an error.
pub fn to_string<T: Serialize + ?Sized>(value: &T, options: &Options) -> Result<String, Error> {
    ser::serialize(value, options)
}
