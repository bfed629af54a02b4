//! The memory behind datums, and all of the pointer work on it.
//!
//! Nothing outside this folder is trusted. A [`Word`] holds no pointer, but an address that is given out
//! once in the life of the process, and only this folder can make one. So a heap can tell its own words
//! from those of another heap or from before a reset, and following one of those is a panic.

mod blocks;
mod heap;
mod names;
mod object;
mod raw;
mod store;
mod word;

pub(crate) use heap::Heap;
pub use object::Plain;
pub(crate) use object::{Class, MOST_SHARED, Object, Slot};
pub(crate) use store::{Frozen, Store};
pub(crate) use word::{Immediate, Stamp, Word};
