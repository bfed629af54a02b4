//! Integers beyond 64 bits.

use std::fmt;

use dashu_int::{IBig, Sign, UBig};

use super::heap::Class;
use super::word::Word;
use super::{Builder, Datum, Value};
use crate::error::Full;

/// An exact integer that does not fit an `i64`. `Display` gives its decimal digits.
#[derive(Clone, Copy, Debug)]
pub struct BigInteger<'a> {
    pub(super) negative: bool,
    pub(super) limbs: &'a [u64],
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
        i64::try_from(if self.negative { -i128::from(limb) } else { i128::from(limb) }).ok()
    }

    pub(super) fn to_big(self) -> IBig {
        let bytes: Vec<u8> = self.limbs.iter().flat_map(|limb| limb.to_le_bytes()).collect();
        IBig::from_parts(Sign::from(self.negative), UBig::from_le_bytes(&bytes))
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
    pub(crate) fn integer_word(self, value: &IBig) -> Result<Word, Full> {
        if let Ok(small) = i64::try_from(value)
            && Word::fits_fixnum(small)
        {
            return Ok(Word::fixnum(small));
        }
        let (sign, magnitude) = value.clone().into_parts();
        let class = if sign == Sign::Negative { Class::NEGATIVE } else { Class::POSITIVE };
        match u64::try_from(&magnitude) {
            Ok(limb) => self.store.heap.bytes(class, &limb.to_ne_bytes()),
            Err(_) => {
                let mut bytes = magnitude.to_le_bytes().into_vec();
                bytes.resize(bytes.len().next_multiple_of(8), 0);
                for limb in bytes.as_chunks_mut::<8>().0 {
                    *limb = u64::from_le_bytes(*limb).to_ne_bytes();
                }
                self.store.heap.bytes(class, &bytes)
            }
        }
    }

    /// `numerator / denominator`, which must be in lowest terms.
    pub(crate) fn rational_word(self, numerator: &IBig, denominator: &UBig) -> Result<Word, Full> {
        let numerator = self.integer_word(numerator)?;
        if denominator.is_one() {
            return Ok(numerator);
        }
        self.store.heap.words(Class::RATIO, &[numerator, self.integer_word(&denominator.clone().into())?])
    }
}
