//! Datums as plain integers, for bindings to other languages.
#![allow(unsafe_code)]

use super::word::Word;
use super::{Builder, Datum, Items};

impl Datum<'_> {
    /// An opaque, nonzero number that stands for the datum until its arena is reset.
    #[inline]
    pub fn to_raw(self) -> u64 {
        self.word.0
    }
}

impl<'a> Builder<'a> {
    /// The datum that `raw` stands for.
    ///
    /// # Safety
    ///
    /// `raw` must come from [`Datum::to_raw`] or [`Items::as_raw`] on a datum of this arena, which
    /// must not have been reset since.
    #[inline]
    pub unsafe fn datum_of_raw(self, raw: u64) -> Datum<'a> {
        self.store.datum(Word(raw))
    }
}

impl Items<'_> {
    /// The remaining items as an array of [`Datum::to_raw`] numbers, valid until the arena is reset.
    #[inline]
    pub fn as_raw(&self) -> *const u64 {
        self.slots.as_ptr().cast()
    }
}
