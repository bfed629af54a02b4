//! The value of a real number: exact and reduced, or correctly rounded.

use crate::allocation::{Limited, SmallBuffer};
use arrayvec::ArrayVec;
use dashu_int::ops::{BitTest, DivRem, Gcd};
use dashu_int::{IBig, Sign, UBig};

use super::lex::{Part, Precision};
use super::{Exactness, NumberReader, bad_number, math};
use crate::datum::{Builder, Word};
use crate::error::{AllocFailure, Error};
use crate::syntax::{Feature, Limit};

/// A bound on the memory that converting an exact number takes, for each of its digits.
const BYTES_PER_DIGIT: usize = 6;

pub(super) const NOT_EXACT: &str = "it has no exact value";

/// No double lies halfway between two others at more significant digits than this.
const DECISIVE_DIGITS: usize = 800;

/// Exponents up to this add about as much as a double could, and are not charged to the fill limit.
const FREE_EXPONENT: usize = 400;

pub(super) enum Real {
    Exact(IBig, UBig),
    Double(f64),
    Single(f32),
}

pub(crate) fn lowest_terms(numerator: UBig, denominator: UBig) -> (UBig, UBig) {
    if denominator.is_one() {
        return (numerator, denominator);
    }
    let divisor = (&numerator).gcd(&denominator);
    (numerator / &divisor, denominator / divisor)
}

fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// The nearest single or double to a quotient, ties to even.
fn nearest(numerator: &UBig, denominator: &UBig, single: bool) -> f64 {
    let (precision, least_unit) = if single { (24, -149) } else { (53, -1074) };
    if numerator.is_zero() {
        return 0.0;
    }
    let scaled = |power: i64| match usize::try_from(power) {
        Ok(up) => (numerator.clone(), denominator << up),
        Err(_) => (numerator << -power as usize, denominator.clone()),
    };
    let estimate = numerator.bit_len() as i64 - denominator.bit_len() as i64;
    if estimate > 1025 {
        return f64::INFINITY;
    }
    let (top, bottom) = scaled(estimate);
    let unit = (estimate - i64::from(top < bottom) - (precision - 1)).max(least_unit);
    let (top, bottom) = scaled(unit);
    let (quotient, remainder) = top.div_rem(&bottom);
    let units = u64::try_from(quotient).unwrap_or(u64::MAX);
    let twice = remainder << 1;
    let rounded = units + u64::from(twice > bottom || twice == bottom && units % 2 == 1);
    rounded as f64 * power_of_two(unit / 2) * power_of_two(unit - unit / 2)
}

impl Real {
    pub fn zero() -> Real {
        Real::Exact(IBig::ZERO, UBig::ONE)
    }

    pub fn exact_of(value: f64) -> Option<Real> {
        let biased = (value.to_bits() >> 52 & 0x7ff) as usize;
        let fraction = value.to_bits() & ((1 << 52) - 1);
        let significand = UBig::from(fraction | u64::from(biased > 0) << 52);
        let (numerator, denominator) =
            lowest_terms(significand << biased.max(1), UBig::ONE << 1075);
        value.is_finite().then(|| {
            Real::Exact(
                IBig::from_parts(Sign::from(value < 0.0), numerator),
                denominator,
            )
        })
    }

    pub fn is_exact(&self) -> bool {
        matches!(self, Real::Exact(..))
    }

    pub fn is_exact_zero(&self) -> bool {
        matches!(self, Real::Exact(numerator, _) if numerator.is_zero())
    }

    /// Whether two parts make a single-precision number together.
    pub fn are_single(a: &Real, b: &Real) -> bool {
        matches!(
            (a, b),
            (Real::Single(_), Real::Single(_) | Real::Exact(..))
                | (Real::Exact(..), Real::Single(_))
        )
    }

    fn rounded(&self, single: bool) -> f64 {
        match self {
            Real::Exact(numerator, denominator) => {
                let (sign, magnitude) = numerator.clone().into_parts();
                let value = nearest(&magnitude, denominator, single);
                if sign == Sign::Negative {
                    -value
                } else {
                    value
                }
            }
            Real::Double(value) => *value,
            Real::Single(value) => f64::from(*value),
        }
    }

    pub fn to_f64(&self) -> f64 {
        self.rounded(false)
    }

    pub fn inexact(&self, single: bool) -> Real {
        if single {
            Real::Single(self.rounded(true) as f32)
        } else {
            Real::Double(self.to_f64())
        }
    }

    pub fn word(&self, build: Builder<'_>) -> Result<Word, AllocFailure> {
        match self {
            Real::Exact(numerator, denominator) => build.rational_word(numerator, denominator),
            Real::Double(value) => build.float_word(*value),
            Real::Single(value) => Ok(build.single(*value).word),
        }
    }
}

pub(super) struct Converter<'a> {
    pub reader: &'a NumberReader<'a>,
    pub radix: u32,
    pub exactness: Option<Exactness>,
    pub text: &'a [u8],
}

impl Converter<'_> {
    /// The value of a part; `None` if it divides by zero.
    pub fn convert(&self, part: &Part<'_>) -> Result<Option<Real>, Error> {
        let rules = self.reader.rules;
        if rules.bounded_exponents && !(-324..=308).contains(&part.exponent) {
            return Err(bad_number(
                self.text,
                "an exponent must be from -324 to 308",
            ));
        }
        if part.is_overfull {
            return Err(bad_number(self.text, "a NaN's payload has at most 51 bits"));
        }
        let is_exact = match self.exactness {
            Some(exactness) => exactness == Exactness::Exact,
            None => {
                part.special.is_none()
                    && !(part.looks_inexact && self.reader.has(Feature::DecimalAsInexact))
            }
        };
        let single = part.precision == Precision::Single && self.reader.has(Feature::SingleFlonum);
        let is_zero = |digits: &[u8]| digits.iter().all(|&digit| digit == b'0');
        let magnitude = match (part.special, part.denominator.filter(|d| is_zero(d.text))) {
            (Some(_), _) if is_exact => return Err(bad_number(self.text, NOT_EXACT)),
            (Some(special), _) => special,
            (_, Some(_)) if is_exact => return Ok(None),
            (_, Some(zero)) if rules.hashed_zero_denominator && zero.hashes > 0 => f64::INFINITY,
            (_, Some(_)) if !rules.inexact_zero_denominator => return Ok(None),
            (_, Some(_)) if is_zero(part.whole.text) => f64::NAN,
            (_, Some(_)) => f64::INFINITY,
            _ if is_exact => return self.exact(part).map(Some),
            _ if self.radix == 10 && part.denominator.is_none() && part.binary_exponent == 0 => {
                decimal(part, single)
            }
            _ => self.inexact(part, single)?,
        };
        let is_unsigned =
            rules.unsigned_exact_zero && !part.looks_inexact && is_zero(part.whole.text);
        Ok(Some(
            Real::Double(if part.negative && !is_unsigned {
                -magnitude
            } else {
                magnitude
            })
            .inexact(single),
        ))
    }

    fn integer(&self, pieces: [&[u8]; 2]) -> Result<UBig, Error> {
        self.reader
            .limits
            .check(Limit::Digits, pieces[0].len() + pieces[1].len())?;
        let mut rest = pieces[0];
        if pieces[1].is_empty()
            && let Some(small) = super::small::take_digits(&mut rest, self.radix)
        {
            return Ok(small.into());
        }
        // The bignum library allocates for itself, so the memory limit is asked about its working space first.
        let working_space = (pieces[0].len() + pieces[1].len()).saturating_mul(BYTES_PER_DIGIT);
        self.reader
            .build
            .store
            .allocator()
            .allowance(working_space, 0)?;
        let digits = SmallBuffer::<u8, 64>::collect(
            pieces.into_iter().flatten().copied(),
            self.reader.build.store.allocator(),
        )?;
        let parsed = str::from_utf8(&digits)
            .ok()
            .and_then(|digits| UBig::from_str_radix(digits, self.radix).ok());
        parsed.ok_or_else(|| bad_number(self.text, "bad digits"))
    }

    /// The part as a numerator and a denominator, and the power of the radix to multiply them by.
    fn quotient(&self, part: &Part<'_>) -> Result<(UBig, UBig, i64), Error> {
        let denominator = part
            .denominator
            .map_or(Ok(UBig::ONE), |d| self.integer([d.text, &[]]))?;
        let power = scale(part) - part.denominator.map_or(0, |d| d.hashes as i64);
        Ok((
            self.integer([part.whole.text, part.fraction])?,
            denominator,
            power,
        ))
    }

    fn scaled(&self, numerator: UBig, denominator: UBig, power: i64, twos: i64) -> (UBig, UBig) {
        let numerator = numerator << twos.max(0) as usize;
        let denominator = denominator << -twos.min(0) as usize;
        let factor = || UBig::from(self.radix).pow(power.unsigned_abs() as usize);
        match power.signum() {
            0 => (numerator, denominator),
            1 => (numerator * factor(), denominator),
            _ => (numerator, denominator * factor()),
        }
    }

    fn exact(&self, part: &Part<'_>) -> Result<Real, Error> {
        let (numerator, denominator, power) = self.quotient(part)?;
        if numerator.is_zero() {
            return Ok(Real::zero());
        }
        if denominator.is_one() && power == 0 && part.exponent == 0 && part.binary_exponent == 0 {
            return Ok(Real::Exact(
                IBig::from_parts(Sign::from(part.negative), numerator),
                denominator,
            ));
        }
        let NumberReader {
            limits, fill_used, ..
        } = self.reader;
        let exponent = usize::try_from((part.exponent + part.binary_exponent).unsigned_abs())
            .unwrap_or(usize::MAX);
        limits.check(Limit::Exponent, exponent)?;
        limits.check(
            Limit::Digits,
            part.whole.hashes + part.denominator.map_or(0, |d| d.hashes),
        )?;
        if exponent > FREE_EXPONENT {
            limits.check(Limit::Fill, fill_used.get().saturating_add(exponent))?;
            fill_used.set(fill_used.get() + exponent);
        }
        let (numerator, denominator) =
            self.scaled(numerator, denominator, power, part.binary_exponent);
        let (numerator, denominator) = lowest_terms(numerator, denominator);
        Ok(Real::Exact(
            IBig::from_parts(Sign::from(part.negative), numerator),
            denominator,
        ))
    }

    fn inexact(&self, part: &Part<'_>, single: bool) -> Result<f64, Error> {
        let (numerator, denominator, power) = self.quotient(part)?;
        let bits = numerator.bit_len() as f64 - denominator.bit_len() as f64
            + power as f64 * math::log2(self.radix.into())
            + part.binary_exponent as f64;
        Ok(if numerator.is_zero() || bits < -1100.0 {
            0.0
        } else if bits > 1100.0 {
            f64::INFINITY
        } else {
            let (numerator, denominator) =
                self.scaled(numerator, denominator, power, part.binary_exponent);
            nearest(&numerator, &denominator, single)
        })
    }
}

/// The power of the radix that the last written digit stands for.
fn scale(part: &Part<'_>) -> i64 {
    part.exponent + part.whole.hashes as i64 - part.fraction.len() as i64
}

/// Rounds a decimal of any length, by handing the standard library only the digits that can matter.
fn decimal(part: &Part<'_>, single: bool) -> f64 {
    let mut digits = part
        .whole
        .text
        .iter()
        .chain(part.fraction)
        .copied()
        .skip_while(|&digit| digit == b'0');
    let mut text = ArrayVec::<u8, { DECISIVE_DIGITS + 16 }>::from_iter([b'0']);
    text.extend(digits.by_ref().take(DECISIVE_DIGITS));
    let (dropped, any_nonzero) = digits.fold((0, false), |(count, any), digit| {
        (count + 1, any || digit != b'0')
    });
    text.extend([b'0' + u8::from(any_nonzero), b'e']);
    text.extend(
        itoa::Buffer::new()
            .format((scale(part) + dropped - 1).clamp(-5000, 5000))
            .bytes(),
    );
    let text = str::from_utf8(&text).unwrap_or_default();
    if single {
        text.parse::<f32>().map(f64::from)
    } else {
        text.parse()
    }
    .unwrap_or(f64::NAN)
}
