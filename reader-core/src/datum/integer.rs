//! Integers beyond 64 bits.

use alloc::vec::Vec;
use core::fmt;

use dashu_int::{IBig, Sign, UBig};

use super::memory::Class;
use super::memory::Word;
use super::{Builder, Datum, Value};
use crate::error::AllocFailure;

/// An exact integer that does not fit an `i64`. `Display` gives its decimal digits.
#[derive(Clone, Copy, Debug)]
pub struct BigInteger<'a> {
    pub(super) negative: bool,
    pub(super) limbs: &'a [u64],
    /// The same memory as `limbs`.
    pub(super) bytes: &'a [u8],
}

impl<'a> BigInteger<'a> {
    /// Whether it is below zero.
    pub fn is_negative(self) -> bool {
        self.negative
    }

    /// The magnitude, least significant limb first. The last limb is not zero.
    pub fn limbs(self) -> &'a [u64] {
        self.limbs
    }

    pub(super) fn to_i64(self) -> Option<i64> {
        let &[limb] = self.limbs else { return None };
        i64::try_from(if self.negative {
            -i128::from(limb)
        } else {
            i128::from(limb)
        })
        .ok()
    }

    pub(super) fn to_big(self) -> IBig {
        let magnitude = match *self.limbs {
            [low] => low.into(),
            [low, high] => (u128::from(high) << 64 | u128::from(low)).into(),
            _ if cfg!(target_endian = "little") => UBig::from_le_bytes(self.bytes),
            _ => UBig::from_le_bytes(
                &self
                    .limbs
                    .iter()
                    .flat_map(|limb| limb.to_le_bytes())
                    .collect::<Vec<_>>(),
            ),
        };
        IBig::from_parts(Sign::from(self.negative), magnitude)
    }
}

impl fmt::Display for BigInteger<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_big().fmt(f)
    }
}

impl Datum<'_> {
    pub(crate) fn to_big(self) -> Option<IBig> {
        match self.value() {
            Value::Integer(small) => Some(small.into()),
            Value::BigInteger(big) => Some(big.to_big()),
            _ => None,
        }
    }
}

impl Builder<'_> {
    pub(crate) fn integer_word(self, value: &IBig) -> Result<Word, AllocFailure> {
        let (sign, words) = value.as_sign_words();
        self.magnitude_word(sign == Sign::Negative, words)
    }

    fn magnitude_word(
        self,
        negative: bool,
        words: &[dashu_int::Word],
    ) -> Result<Word, AllocFailure> {
        const BITS: u32 = dashu_int::Word::BITS;
        let join = |words: &[dashu_int::Word]| {
            words
                .iter()
                .rfold(0, |limb, &word| limb << BITS | u128::from(word))
        };
        self.limbs_word(
            negative,
            words
                .chunks((64 / BITS) as usize)
                .map(|words| join(words) as u64),
        )
    }

    /// The integer with these limbs, least significant first.
    pub(super) fn limbs_word(
        self,
        negative: bool,
        limbs: impl Iterator<Item = u64> + Clone,
    ) -> Result<Word, AllocFailure> {
        let count = limbs
            .clone()
            .enumerate()
            .filter(|&(_, limb)| limb != 0)
            .last()
            .map_or(0, |(top, _)| top + 1);
        let low = i128::from(limbs.clone().next().unwrap_or(0));
        if let Ok(small) = i64::try_from(if negative { -low } else { low })
            && count <= 1
            && Word::fits_fixnum(small)
        {
            return Ok(Word::fixnum(small));
        }
        let class = if negative {
            Class::NEGATIVE
        } else {
            Class::POSITIVE
        };
        self.store.heap.filled_bytes(class, count * 8, |bytes| {
            bytes
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(limbs)
                .for_each(|(place, limb)| *place = limb.to_ne_bytes());
            Ok(())
        })
    }

    /// `numerator / denominator`, which must be in lowest terms.
    pub(crate) fn rational_word(
        self,
        numerator: &IBig,
        denominator: &UBig,
    ) -> Result<Word, AllocFailure> {
        let numerator = self.integer_word(numerator)?;
        if denominator.is_one() {
            return Ok(numerator);
        }
        self.store.heap.words(
            Class::RATIO,
            &[
                numerator,
                self.magnitude_word(false, denominator.as_words())?,
            ],
        )
    }
}
