//! The one number reader: `lex` finds the parts, `real` gives each its value, and this joins them.

mod lex;
mod math;
pub(crate) mod quick;
mod real;
mod small;

use core::cell::Cell;

pub(crate) use real::lowest_terms;
use real::{Converter, Real};
pub(crate) use small::is_plainly_symbol;

use crate::datum::{Builder, Class, Datum, Value, Word};
use crate::error::{Error, ErrorKind};
use crate::message::excerpt;
use crate::syntax::grammar::{ExactPolar, Numbers, Parts};
use crate::syntax::{Dialect, Feature, Features, HAS_DESCRIPTIONS, Limits};
use lex::{Form, Precision};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Exactness {
    Exact,
    Inexact,
}

/// The `#x` and `#e` before a number.
#[derive(Clone, Copy, Default)]
pub(crate) struct Prefix {
    pub radix: Option<u32>,
    pub exactness: Option<Exactness>,
}

impl Prefix {
    /// Takes in the letter after a `#`. False if it is no prefix, or repeats one.
    #[inline]
    pub fn add(&mut self, letter: u8) -> bool {
        match letter.to_ascii_lowercase() {
            b'e' => self.exactness.replace(Exactness::Exact).is_none(),
            b'i' => self.exactness.replace(Exactness::Inexact).is_none(),
            b'b' => self.radix.replace(2).is_none(),
            b'o' => self.radix.replace(8).is_none(),
            b'd' => self.radix.replace(10).is_none(),
            b'x' => self.radix.replace(16).is_none(),
            _ => false,
        }
    }
}

pub(crate) struct NumberReader<'a> {
    pub build: Builder<'a>,
    pub rules: &'a Numbers,
    pub features: Features,
    pub limits: &'a Limits,
    /// What has been charged to [`Limit::Fill`](crate::Limit::Fill).
    pub fill_used: &'a Cell<usize>,
}

/// Whether `text`, unquoted, would be taken for a number or a malformed one.
pub(crate) fn looks_numeric(text: &[u8], rules: &Numbers) -> bool {
    matches!(text.first(), Some(b'0'..=b'9' | b'+' | b'-' | b'.'))
        && lex::lex(text, 10, rules).is_some()
}

/// Whether `text` starts with a digit, perhaps after a sign, a dot or both.
pub(crate) fn starts_with_digit(text: &[u8]) -> bool {
    let unsigned = match text {
        [b'+' | b'-', rest @ ..] => rest,
        _ => text,
    };
    matches!(unsigned, [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..])
}

/// The cosine and the sine of an angle in multiples of π. They are exact on the axes.
fn on_unit_circle(half_turns: f64) -> [f64; 2] {
    let quarter_turns = half_turns * 2.0;
    let whole = quarter_turns as i32;
    if f64::from(whole) == quarter_turns {
        return [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]][whole.rem_euclid(4) as usize];
    }
    let radians = half_turns * core::f64::consts::PI;
    [math::cos(radians), math::sin(radians)]
}

fn bad_number(text: &[u8], why: &str) -> Error {
    Error::of(
        ErrorKind::BadNumber,
        message!("bad number `{}`: {why}", excerpt(text)),
    )
}

pub(crate) fn from_racket_text(build: Builder<'_>, text: &str) -> Result<Word, Error> {
    let grammar = Dialect::Racket.grammar();
    let limits = &Limits::default();
    let fill_used = &Cell::new(0);
    let reader = NumberReader {
        build,
        rules: &grammar.numbers,
        features: grammar.features,
        limits,
        fill_used,
    };
    let mut prefix = Prefix::default();
    let mut rest = text.as_bytes();
    while let [b'#', letter, after @ ..] = rest
        && prefix.add(*letter)
    {
        rest = after;
    }
    reader
        .read(prefix, rest)?
        .ok_or_else(|| bad_number(text.as_bytes(), "it does not fit the grammar"))
}

impl NumberReader<'_> {
    /// The number that `text` spells; `None` if it spells none and so may be a symbol.
    #[inline(never)]
    pub fn read(&self, prefix: Prefix, text: &[u8]) -> Result<Option<Word>, Error> {
        let radix = prefix.radix.unwrap_or(10);
        let Some(form) = lex::lex(text, radix, self.rules) else {
            return Ok(None);
        };
        let converter = Converter {
            reader: self,
            radix,
            exactness: prefix.exactness,
            text,
        };
        let value = match form {
            Form::Real(part) if part.precision == Precision::Extended => {
                return self.extflonum(prefix, text).map(Some);
            }
            Form::Real(part) => converter.convert(&part)?.map(|real| (real, Real::zero())),
            Form::Rectangular(real, imaginary) => {
                let real = converter.convert(&real)?;
                let imaginary = converter.convert(&imaginary)?;
                real.zip(imaginary)
                    .map(|(real, imaginary)| self.rectangular(real, imaginary))
            }
            Form::PolarInHalfTurns(..) if !HAS_DESCRIPTIONS => None,
            Form::PolarInHalfTurns(magnitude, angle) => {
                let magnitude = converter.convert(&magnitude)?;
                let angle = converter.convert(&angle)?;
                magnitude.zip(angle).map(|(magnitude, angle)| {
                    let [real, imaginary] = on_unit_circle(angle.to_f64())
                        .map(|factor| Real::Double(magnitude.to_f64() * factor));
                    self.rectangular(real, imaginary)
                })
            }
            Form::Polar(magnitude, angle) => {
                let magnitude = converter.convert(&magnitude)?;
                let angle = converter.convert(&angle)?;
                match magnitude.zip(angle) {
                    Some((magnitude, angle)) => Some(self.polar(magnitude, angle, prefix, text)?),
                    None => None,
                }
            }
        };
        // A part has no value only if its denominator is zero.
        match value {
            Some((real, imaginary)) => self.complex(real, imaginary).map(Some),
            None if HAS_DESCRIPTIONS && self.rules.zero_denominator_is_nan => {
                Ok(Some(self.build.float_word(f64::NAN)?))
            }
            None if self.rules.zero_denominator_is_symbol => Ok(None),
            None => Err(bad_number(text, "division by zero")),
        }
    }

    /// Drops an imaginary part of 0.0, in a dialect that does so. The real part is then inexact.
    fn rectangular(&self, real: Real, imaginary: Real) -> (Real, Real) {
        if !self.rules.drops_inexact_zero || imaginary.to_f64() != 0.0 {
            return (real, imaginary);
        }
        if imaginary.is_exact() {
            return (real, Real::zero());
        }
        (real.inexact(false), Real::zero())
    }

    fn extflonum(&self, prefix: Prefix, text: &[u8]) -> Result<Word, Error> {
        if prefix.exactness.is_some() {
            return Err(bad_number(text, "an extflonum takes no `#e` or `#i`"));
        }
        let radix: &[u8] = match prefix.radix {
            Some(2) => b"#b",
            Some(8) => b"#o",
            Some(16) => b"#x",
            _ => b"",
        };
        let heap = &self.build.store.heap;
        heap.filled_bytes(Class::EXTFLONUM, radix.len() + text.len(), |bytes| {
            let (head, tail) = bytes.split_at_mut(radix.len());
            head.copy_from_slice(radix);
            tail.copy_from_slice(text);
            Ok(())
        })
    }

    fn polar(
        &self,
        magnitude: Real,
        angle: Real,
        prefix: Prefix,
        text: &[u8],
    ) -> Result<(Real, Real), Error> {
        if !self.rules.drops_inexact_zero && (angle.is_exact_zero() || magnitude.is_exact_zero()) {
            return Ok((magnitude, Real::zero()));
        }
        let is_single = Real::are_single(&magnitude, &angle);
        let sine = math::sin(angle.to_f64());
        let cosine = math::cos(angle.to_f64());
        let parts = [cosine, sine].map(|factor| magnitude.to_f64() * factor);
        let [real, imaginary] = parts.map(|part| Real::Double(part).inexact(is_single));
        match self.rules.exact_polar {
            _ if self.rules.drops_inexact_zero && parts[1] == 0.0 => Ok((real, Real::zero())),
            _ if prefix.exactness != Some(Exactness::Exact) => Ok((real, imaginary)),
            ExactPolar::Inexact => Ok((real, imaginary)),
            ExactPolar::Exact => Real::exact_of(parts[0])
                .zip(Real::exact_of(parts[1]))
                .ok_or_else(|| bad_number(text, real::NOT_EXACT)),
            ExactPolar::Refused => Err(bad_number(text, real::NOT_EXACT)),
        }
    }

    fn complex(&self, mut real: Real, mut imaginary: Real) -> Result<Word, Error> {
        if imaginary.is_exact_zero() {
            return Ok(real.word(self.build)?);
        }
        let is_inexact = match self.rules.parts {
            Parts::Independent => false,
            Parts::Inexact => true,
            Parts::Alike => !real.is_exact() || !imaginary.is_exact(),
        };
        if is_inexact {
            let is_single = Real::are_single(&real, &imaginary);
            real = real.inexact(is_single);
            imaginary = imaginary.inexact(is_single);
        }
        Ok(self.build.store.heap.words(
            Class::COMPLEX,
            &[real.word(self.build)?, imaginary.word(self.build)?],
        )?)
    }

    fn has(&self, feature: Feature) -> bool {
        self.features.has(feature)
    }
}

/// The nearest double to a real number.
pub(crate) fn to_f64(datum: Datum<'_>) -> Option<f64> {
    match datum.value() {
        Value::Float(value) => Some(value),
        Value::Single(value) => Some(value.into()),
        Value::Ratio(n, d) => Some(Real::Exact(n.to_big()?, d.to_big()?.into_parts().1).to_f64()),
        _ => Some(Real::Exact(datum.to_big()?, 1u8.into()).to_f64()),
    }
}
