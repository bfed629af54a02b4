//! The 8-byte word that stands for a datum. Nothing here follows an address or makes one.

use crate::span::{Notation, Span};

/// An immediate value, or the address of something in a [`Heap`](super::heap::Heap).
///
/// The low three bits are the tag. Zero is no datum, so a zeroed C handle can be refused.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub(crate) struct Word(pub(super) u64);

const _: () = assert!(size_of::<Word>() == 8 && !core::mem::needs_drop::<Word>());

pub(super) const TAG_MASK: u64 = 7;
pub(super) const OBJECT: u64 = 0;
const FIXNUM: u64 = 1;
const FLONUM: u64 = 2;
const IMMEDIATE: u64 = 3;
/// Points to two words: a datum and its packed place.
pub(super) const LOCATED: u64 = 4;
/// This and the two tags after it point straight to the items of a list of 2, 3 or 4.
pub(super) const COMPACT: u64 = 5;

/// Doubles keep 8 bits of exponent in a word; this is the biased exponent that maps to 0.
const FLONUM_BIAS: u64 = 896 << 53;

/// What an immediate word holds, with a 32-bit payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Immediate {
    Symbol,
    Keyword,
    Constant,
    /// Its top byte holds any modifiers.
    Char,
    Boolean,
    Single,
    EmptyList,
    Eof,
    Nil,
    /// A reference to a label whose datum is still being read.
    Placeholder,
    /// Stands, inside the machine only, where recovery dropped a datum.
    Missing,
}

/// The bits of a name's word that tell which table its id is of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp(u64);

const STAMP_MASK: u64 = 0xffff_ff00;

impl Stamp {
    pub fn of(serial: usize) -> Stamp {
        Stamp((serial as u64) << 8 & STAMP_MASK)
    }
}

impl Word {
    pub const EMPTY_LIST: Word = Word::immediate(Immediate::EmptyList, 0);
    pub const EOF: Word = Word::immediate(Immediate::Eof, 0);
    pub const NIL: Word = Word::immediate(Immediate::Nil, 0);
    pub const MISSING: Word = Word::immediate(Immediate::Missing, 0);
    pub const ZERO: Word = Word::fixnum(0);

    #[inline]
    pub const fn immediate(kind: Immediate, payload: u32) -> Word {
        Word((payload as u64) << 32 | (kind as u64) << 3 | IMMEDIATE)
    }

    /// A symbol, keyword or constant.
    #[inline(always)]
    pub fn named(kind: Immediate, id: u32, stamp: Stamp) -> Word {
        Word(Word::immediate(kind, id).0 | stamp.0)
    }

    #[inline]
    pub fn is_named(self) -> bool {
        self.is(Immediate::Symbol) || self.is(Immediate::Keyword) || self.is(Immediate::Constant)
    }

    #[inline]
    pub fn stamp(self) -> Stamp {
        Stamp(self.0 & STAMP_MASK)
    }

    /// Whether the value is in the word itself.
    #[inline(always)]
    pub fn is_whole(self) -> bool {
        matches!(self.0 & TAG_MASK, FIXNUM | FLONUM | IMMEDIATE)
    }

    /// The address, unless the value is in the word itself.
    #[inline(always)]
    pub fn address(self) -> Option<u64> {
        (self.0 != 0 && !self.is_whole()).then_some(self.0 & !TAG_MASK)
    }

    #[inline]
    pub const fn boolean(value: bool) -> Word {
        Word::immediate(Immediate::Boolean, value as u32)
    }

    pub const fn char(value: char) -> Word {
        Word::immediate(Immediate::Char, value as u32)
    }

    pub const fn modified_char(value: char, modifiers: u8) -> Word {
        Word::immediate(Immediate::Char, value as u32 | (modifiers as u32) << 24)
    }

    /// `value` must satisfy [`Word::fits_fixnum`].
    #[inline]
    pub const fn fixnum(value: i64) -> Word {
        Word((value as u64) << 3 | FIXNUM)
    }

    #[inline]
    pub const fn fits_fixnum(value: i64) -> bool {
        (value << 3) >> 3 == value
    }

    /// The word for a zero, or a double between about 1e-38 and 1e38. Others need the heap.
    #[inline]
    pub fn flonum(value: f64) -> Option<Word> {
        let sign_last = value.to_bits().rotate_left(1);
        let rebased = sign_last.wrapping_sub(FLONUM_BIAS);
        (sign_last <= 1 || (2..1 << 61).contains(&rebased)).then(|| Word::small_flonum(value))
    }

    /// As [`Word::flonum`], for a value known to be in range.
    #[inline]
    pub fn small_flonum(value: f64) -> Word {
        let sign_last = value.to_bits().rotate_left(1);
        Word((sign_last.saturating_sub(FLONUM_BIAS) | sign_last & 1) << 3 | FLONUM)
    }

    #[inline]
    pub fn as_fixnum(self) -> Option<i64> {
        (self.0 & TAG_MASK == FIXNUM).then_some(self.0 as i64 >> 3)
    }

    #[inline]
    pub fn as_flonum(self) -> Option<f64> {
        let rebased = self.0 >> 3;
        let sign_last = if rebased <= 1 {
            rebased
        } else {
            rebased + FLONUM_BIAS
        };
        (self.0 & TAG_MASK == FLONUM).then_some(f64::from_bits(sign_last.rotate_right(1)))
    }

    #[inline]
    pub fn as_immediate(self) -> Option<Immediate> {
        (self.0 & TAG_MASK == IMMEDIATE).then_some(match (self.0 >> 3) & 15 {
            0 => Immediate::Symbol,
            1 => Immediate::Keyword,
            2 => Immediate::Constant,
            3 => Immediate::Char,
            4 => Immediate::Boolean,
            5 => Immediate::Single,
            6 => Immediate::EmptyList,
            7 => Immediate::Eof,
            8 => Immediate::Nil,
            9 => Immediate::Placeholder,
            _ => Immediate::Missing,
        })
    }

    #[inline]
    pub fn is(self, kind: Immediate) -> bool {
        self.0 as u8 == Word::immediate(kind, 0).0 as u8
    }

    /// A hash for a cache, in which names with neighbouring ids are neighbours.
    #[inline(always)]
    pub fn scattered(self) -> usize {
        ((self.0 as u32).wrapping_mul(0x9e37_79b1) >> 16).wrapping_add(self.payload()) as usize
    }

    #[inline]
    pub fn payload(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

/// A span and notation in one word: 40 bits of start, 22 of length, 2 of notation.
#[inline]
pub(super) fn pack_place(span: Span, notation: Notation) -> Option<u64> {
    let start = span.start as u64;
    let length = span.end.wrapping_sub(span.start) as u64;
    (start >> 40 | length >> 22 == 0)
        .then_some(start << 24 | length << 2 | u64::from(notation.bits()))
}

#[inline]
pub(super) fn unpack_place(packed: u64) -> (Span, Notation) {
    let start = (packed >> 24) as usize;
    (
        Span {
            start,
            end: start.saturating_add((packed >> 2 & 0x3f_ffff) as usize),
        },
        Notation::from_bits(packed),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_double_in_a_word_keeps_every_bit() {
        for exponent in 0..2048u64 {
            for low in [0, 1, (1 << 52) - 1, 1 << 63, 1 << 63 | 1] {
                let value = f64::from_bits(exponent << 52 | low);
                match Word::flonum(value) {
                    Some(word) => {
                        assert_eq!(word.as_flonum().map(f64::to_bits), Some(value.to_bits()))
                    }
                    None => assert!(value != 0.0 && !(1e-37..1e38).contains(&value.abs())),
                }
            }
        }
    }
}
