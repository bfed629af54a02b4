//! The C ABI of `reader-core`. Its manual is `include/reader.h`, which is generated from this crate.
//!
//! Pointers arrive as `Option<&T>` and the like, so only `boundary` has `unsafe` blocks. The
//! functions trust the header's contract, and so are exported to C alone and not to Rust.
#![allow(non_camel_case_types, reason = "the names are C's")]
#![allow(unsafe_code, reason = "`no_mangle` counts as unsafe code")]

mod boundary;
mod datum;
mod enums;
mod error;
mod host;
mod macros;
mod make;
mod options;
mod reader;
mod readtable;
mod source;
mod write;
