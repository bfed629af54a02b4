//! Datums as plain integers, for bindings to other languages.
#![allow(unsafe_code)]

use super::word::Word;
use super::{Arena, Datum, Items};

impl<'a> Datum<'a> {
    /// An opaque, nonzero number that stands for the datum until its arena is reset.
    #[inline]
    pub fn to_raw(self) -> u64 {
        self.word.0
    }

    /// The datum that `raw` stands for.
    ///
    /// # Safety
    ///
    /// `raw` must come from [`Datum::to_raw`] or [`Items::as_raw`] on a datum of `arena`, and the
    /// arena must not have been reset since.
    #[inline]
    pub unsafe fn from_raw(arena: &'a Arena, raw: u64) -> Datum<'a> {
        arena.0.datum(Word(raw))
    }
}

impl Items<'_> {
    /// The remaining items as an array of [`Datum::to_raw`] numbers, valid until the arena is reset.
    #[inline]
    pub fn as_raw(&self) -> *const u64 {
        self.slots.as_ptr().cast()
    }
}
