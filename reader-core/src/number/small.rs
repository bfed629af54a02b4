//! The shortcut for numbers whose digits fit in 64 bits: they need neither the lexer nor the bignum library.
//!
//! It takes only spellings that every dialect reads alike. Whatever it declines goes to the full reader, and the
//! tests check that the two agree.

use super::{Exactness, NumberReader, Prefix};
use crate::datum::{Class, Heap, Word};
use crate::syntax::grammar::Parts;
use crate::syntax::{Feature, Limit};

/// A longer token may have an exponent that some dialect refuses, and is rare anyway.
const LONGEST: usize = 31;
/// Every integer up to this is exactly a double.
const MOST_EXACT_DOUBLE: u64 = 1 << f64::MANTISSA_DIGITS;

/// Takes the digits that `text` starts with, and gives their value. It is `None` if there are none, or too many.
#[inline(always)]
pub(super) fn take_digits(text: &mut &[u8], radix: u32) -> Option<u64> {
    let length_before = text.len();
    let mut value = 0u64;
    while let [byte, rest @ ..] = text
        && let Some(digit) = char::from(*byte).to_digit(radix)
    {
        value = value.checked_mul(radix.into())?.checked_add(digit.into())?;
        *text = rest;
    }
    (text.len() < length_before).then_some(value)
}

/// The greatest common divisor, by Stein's method. Neither number may be zero.
fn gcd(mut a: u64, mut b: u64) -> u64 {
    let shared_twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        let difference = a.abs_diff(b);
        a = a.min(b);
        b = difference;
    }
    a << shared_twos
}

#[inline(always)]
fn fixnum(is_negative: bool, magnitude: u64) -> Option<Word> {
    let magnitude = i64::try_from(magnitude).ok()?;
    let value = if is_negative { -magnitude } else { magnitude };
    Word::fits_fixnum(value).then(|| Word::fixnum(value))
}

/// A decimal such as `1.5` or `-2e-3`, correctly rounded.
#[inline(never)]
fn inexact_decimal(text: &[u8]) -> Option<Word> {
    if !text
        .iter()
        .all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-'))
    {
        return None;
    }
    let value: f64 = str::from_utf8(text).ok()?.parse().ok()?;
    // A zero may hide an exponent that the dialect refuses.
    if value == 0.0 {
        None
    } else {
        Word::flonum(value)
    }
}

impl NumberReader<'_> {
    /// The number that `text` spells after `prefix`, if it is small and ordinary.
    #[inline(always)]
    pub fn read_small(&self, prefix: Prefix, text: &[u8]) -> Option<Word> {
        if text.len() > LONGEST.min(self.limits.get(Limit::Digits)) {
            return None;
        }
        let radix = prefix.radix.unwrap_or(10);
        let (is_negative, mut rest) = match text {
            [b'-', rest @ ..] => (true, rest),
            [b'+', rest @ ..] => (false, rest),
            _ => (false, text),
        };
        let Some(whole) = take_digits(&mut rest, radix) else {
            return self.infinity_or_nan(prefix, text);
        };
        match (rest, prefix.exactness) {
            ([], None | Some(Exactness::Exact)) => fixnum(is_negative, whole),
            // Dialects differ on the sign of `#i-0`.
            ([], Some(Exactness::Inexact)) if (1..=MOST_EXACT_DOUBLE).contains(&whole) => {
                Word::flonum(if is_negative {
                    -(whole as f64)
                } else {
                    whole as f64
                })
            }
            ([b'/', digits @ ..], None | Some(Exactness::Exact)) if self.rules.ratios => {
                rest = digits;
                let denominator = take_digits(&mut rest, radix).filter(|_| rest.is_empty())?;
                ratio(&self.build.store.heap, is_negative, whole, denominator)
            }
            ([b'.', fraction @ ..], Some(Exactness::Exact)) if radix == 10 => {
                rest = fraction;
                let digits = take_digits(&mut rest, radix).filter(|_| rest.is_empty())?;
                let denominator = 10u64.checked_pow(fraction.len() as u32)?;
                let numerator = whole.checked_mul(denominator)?.checked_add(digits)?;
                ratio(&self.build.store.heap, is_negative, numerator, denominator)
            }
            ([b'.' | b'e' | b'E', ..], Some(Exactness::Inexact)) if radix == 10 => {
                inexact_decimal(text)
            }
            ([b'.' | b'e' | b'E', ..], None)
                if radix == 10 && self.has(Feature::DecimalAsInexact) =>
            {
                inexact_decimal(text)
            }
            ([sign @ (b'+' | b'-'), digits @ .., b'i'], None)
                if radix == 10 && self.rules.rectangular && self.rules.parts != Parts::Inexact =>
            {
                rest = digits;
                let imaginary =
                    take_digits(&mut rest, radix).filter(|&value| value != 0 && rest.is_empty())?;
                let parts = [
                    fixnum(is_negative, whole)?,
                    fixnum(*sign == b'-', imaginary)?,
                ];
                self.build.store.heap.words(Class::COMPLEX, &parts).ok()
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn infinity_or_nan(&self, prefix: Prefix, text: &[u8]) -> Option<Word> {
        let value = match (text, prefix.radix, prefix.exactness) {
            _ if !self.rules.infinities => return None,
            (b"+inf.0", None, None) => f64::INFINITY,
            (b"-inf.0", None, None) => f64::NEG_INFINITY,
            (b"+nan.0", None, None) => f64::NAN,
            _ => return None,
        };
        self.build.float_word(value).ok()
    }
}

/// Whether `text` is plainly no number in radix 10, as `1+` and `-x` are not, in any dialect.
#[inline(always)]
pub(crate) fn is_plainly_symbol(text: &[u8]) -> bool {
    match text {
        // After a sign, these letters may start `i`, `inf.0`, `nan.0` and `snan.1`.
        [b'+' | b'-', letter, ..] if letter.is_ascii_alphabetic() => {
            !matches!(letter.to_ascii_lowercase(), b'i' | b'n' | b's')
        }
        [.., last] => !last.is_ascii_alphanumeric() && !matches!(last, b'.' | b'#'),
        [] => true,
    }
}

/// The quotient in lowest terms. A lack of memory is left for the full reader to report.
#[inline(never)]
fn ratio(heap: &Heap, is_negative: bool, numerator: u64, denominator: u64) -> Option<Word> {
    if numerator == 0 || denominator == 0 {
        return None;
    }
    let divisor = gcd(numerator, denominator);
    let numerator = fixnum(is_negative, numerator / divisor)?;
    if denominator == divisor {
        return Some(numerator);
    }
    let parts = [numerator, fixnum(false, denominator / divisor)?];
    heap.words(Class::RATIO, &parts).ok()
}
