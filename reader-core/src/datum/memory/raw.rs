//! Datums as plain integers, for bindings to other languages.
#![allow(unsafe_code)]

use super::word::Word;
use crate::datum::{Builder, Datum, Items};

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

    /// Whether a number from [`Datum::to_raw`] stands for a datum of this arena as it is now.
    ///
    /// Those of other arenas, and those from before a reset, do not; but a small number, a character or a
    /// boolean belongs to every arena, and a symbol or keyword lasts until symbols are forgotten.
    #[inline]
    pub fn owns_raw(self, raw: u64) -> bool {
        self.store.owns(Word(raw))
    }
}

impl Items<'_> {
    /// The remaining items as an array of [`Datum::to_raw`] numbers, valid until the arena is reset.
    #[inline]
    pub fn as_raw(&self) -> *const u64 {
        self.slots.as_ptr().cast()
    }
}
