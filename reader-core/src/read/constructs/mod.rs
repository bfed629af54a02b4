//! A file for each construct. Each adds methods to the [`Parser`](super::machine::Parser).
//!
//! The machine's dispatch calls one of them by a token's first character, and `sharp` does so for what follows `#`.
//! On entry the position is just past what has been recognised, and the method moves it to the token's end.

mod array;
mod bang;
pub(super) mod character;
pub(super) mod comment;
mod constructor;
pub(super) mod escape;
mod foreign;
mod interpolation;
pub(super) mod label;
mod list;
mod name;
mod number;
mod postfix;
mod prefab;
mod quote;
mod sharp;
mod string;
pub(super) mod symbol;
mod table;
mod tagged;
mod vector;
