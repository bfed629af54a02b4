//! The C ABI of `reader-core`. Its manual is `include/reader.h`, which is generated from this crate.
//!
//! Pointers arrive as `Option<&T>` and the like, so `unsafe` blocks are only where one is followed or freed.
//! The functions trust the header's contract, and so are exported to C alone and not to Rust.
#![allow(non_camel_case_types, reason = "the names are C's")]
#![allow(unsafe_code, reason = "`no_mangle` counts as unsafe code")]
#![cfg_attr(all(not(feature = "std"), panic = "abort"), no_std)]

extern crate alloc;

mod additions;
mod boundary;
mod datum;
mod detect;
mod enums;
mod error;
mod glimpse;
mod host;
mod lend;
mod macros;
mod make;
mod memory;
mod options;
#[cfg_attr(all(not(feature = "std"), panic = "abort"), path = "bare.rs")]
mod panics;
mod port;
mod reader;
mod readtable;
mod sharing;
mod source;
mod tokens;
mod write;
