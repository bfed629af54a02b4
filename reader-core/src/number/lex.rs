//! The grammar of numbers. It splits a token into parts and computes nothing.

use crate::syntax::HAS_DESCRIPTIONS;
use crate::syntax::grammar::{LoneImaginary, Nan, Numbers, Widths};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Precision {
    #[default]
    Double,
    Single,
    Extended,
}

/// Digits, and the count of `#` that stand for more.
#[derive(Clone, Copy, Default)]
pub(super) struct Digits<'t> {
    pub text: &'t [u8],
    pub hashes: usize,
}

/// A real number as written.
#[derive(Clone, Copy, Default)]
pub(super) struct Part<'t> {
    pub negative: bool,
    /// An infinity or a NaN.
    pub special: Option<f64>,
    pub whole: Digits<'t>,
    pub fraction: &'t [u8],
    pub denominator: Option<Digits<'t>>,
    /// The power of the radix that scales it. It saturates far beyond any length of text.
    pub exponent: i64,
    /// The power of two that scales it, after a `p`. It saturates too.
    pub binary_exponent: i64,
    /// A NaN whose payload does not fit a double.
    pub is_overfull: bool,
    /// It has a point, an exponent, a `#` or a mantissa width.
    pub looks_inexact: bool,
    pub precision: Precision,
}

pub(super) enum Form<'t> {
    Real(Part<'t>),
    Rectangular(Part<'t>, Part<'t>),
    Polar(Part<'t>, Part<'t>),
    /// Its angle is in multiples of π.
    PolarInHalfTurns(Part<'t>, Part<'t>),
}

struct Lexer<'t, 'r> {
    rest: &'t [u8],
    radix: u32,
    rules: &'r Numbers,
}

pub(super) fn lex<'t>(text: &'t [u8], radix: u32, rules: &Numbers) -> Option<Form<'t>> {
    let integer = |text| Part {
        whole: Digits { text, hashes: 0 },
        ..Part::default()
    };
    // `+i` and `-i` have no digits.
    let unit = |rest: &[u8]| match rest {
        [sign @ (b'+' | b'-'), b'i' | b'I'] if !'i'.is_digit(radix) => Some(Part {
            negative: *sign == b'-',
            ..integer(b"1")
        }),
        _ => None,
    };
    let lone = rules.lone_imaginary;
    if let Some(imaginary) = unit(text) {
        let is_allowed = lone != LoneImaginary::None && (rules.capital_unit || text[1] == b'i');
        return is_allowed.then(|| Form::Rectangular(integer(b"0"), imaginary));
    }
    let mut lexer = Lexer {
        rest: text,
        radix,
        rules,
    };
    let first = lexer.part()?;
    let may_stand_alone = match lone {
        LoneImaginary::None => false,
        LoneImaginary::Signed => matches!(text[0], b'+' | b'-'),
        LoneImaginary::Any => true,
    };
    let form = match lexer.rest {
        [] => return Some(Form::Real(first)),
        [b'i' | b'I'] if may_stand_alone => Form::Rectangular(integer(b"0"), first),
        [b'@', rest @ ..] if rules.polar => {
            lexer.rest = rest;
            let angle = lexer.part()?;
            match lexer.rest {
                [] => Form::Polar(first, angle),
                b"pi" if HAS_DESCRIPTIONS && rules.pi_angles => {
                    Form::PolarInHalfTurns(first, angle)
                }
                _ => return None,
            }
        }
        [b'+' | b'-', ..] if rules.rectangular => match unit(lexer.rest) {
            Some(imaginary) => Form::Rectangular(first, imaginary),
            None => {
                let imaginary = lexer.part()?;
                if !lexer.rest.eq_ignore_ascii_case(b"i") {
                    return None;
                }
                Form::Rectangular(first, imaginary)
            }
        },
        _ => return None,
    };
    // An extflonum is no part of a complex number.
    match form {
        Form::Rectangular(a, b) | Form::Polar(a, b) | Form::PolarInHalfTurns(a, b)
            if [a.precision, b.precision].contains(&Precision::Extended) =>
        {
            None
        }
        _ => Some(form),
    }
}

impl<'t> Lexer<'t, '_> {
    fn eat(&mut self, text: &[u8]) -> bool {
        let found = self
            .rest
            .get(..text.len())
            .is_some_and(|head| head.eq_ignore_ascii_case(text));
        if found {
            self.rest = &self.rest[text.len()..];
        }
        found
    }

    fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> &'t [u8] {
        let length = self.rest.iter().take_while(|&&byte| wanted(byte)).count();
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn digit_text(&mut self) -> &'t [u8] {
        let radix = self.radix;
        self.take_while(|byte| char::from(byte).is_digit(radix))
    }

    fn hashes(&mut self) -> usize {
        if self.rules.hash_digits {
            self.take_while(|byte| byte == b'#').len()
        } else {
            0
        }
    }

    fn digits(&mut self) -> Digits<'t> {
        let text = self.digit_text();
        Digits {
            text,
            hashes: if text.is_empty() { 0 } else { self.hashes() },
        }
    }

    /// Whether a sign is `-`, if there is one.
    fn sign(&mut self) -> Option<bool> {
        if self.eat(b"-") {
            Some(true)
        } else {
            self.eat(b"+").then_some(false)
        }
    }

    fn part(&mut self) -> Option<Part<'t>> {
        let sign = self.sign();
        let mut part = Part {
            negative: sign == Some(true),
            ..Part::default()
        };
        let may_be_special = sign.is_some() && self.rules.infinities;
        let has_payloads = may_be_special && self.rules.nan == Nan::Payload;
        let is_signalling = has_payloads && self.eat(b"snan.");
        if is_signalling || (has_payloads && self.eat(b"nan.")) {
            let payload = self
                .unsigned(self.radix)
                .filter(|&payload| payload > 0 || !is_signalling)?;
            return Some(Part {
                special: Some(f64::NAN),
                looks_inexact: true,
                is_overfull: payload >> 51 > 0,
                ..part
            });
        }
        for (name, value) in [(b"inf.", f64::INFINITY), (b"nan.", f64::NAN)] {
            if may_be_special && !'n'.is_digit(self.radix) && self.eat(name) {
                part.precision = match self.rest.split_off_first()?.to_ascii_lowercase() {
                    _ if value.is_nan() && part.negative && self.rules.nan == Nan::Positive => {
                        return None;
                    }
                    b'0' => Precision::Double,
                    b'f' if self.rules.single_specials => Precision::Single,
                    b't' if self.rules.extflonums => Precision::Extended,
                    _ => return None,
                };
                if value.is_nan() && self.rules.nan == Nan::Padded {
                    self.take_while(|byte| byte == b'0');
                    self.hashes();
                }
                return Some(Part {
                    special: Some(value),
                    looks_inexact: true,
                    ..part
                });
            }
        }
        part.whole = self.digits();
        part.looks_inexact = part.whole.hashes > 0;
        if self.rules.ratios && self.eat(b"/") {
            let denominator = self.digits();
            part.looks_inexact |= denominator.hashes > 0;
            if denominator.text.is_empty() {
                return None;
            }
            part.denominator = Some(denominator);
        } else if (self.radix == 10 || self.rules.radix_points) && self.eat(b".") {
            part.looks_inexact = true;
            if part.whole.hashes == 0 {
                part.fraction = self.digit_text();
            }
            self.hashes();
        }
        if part.whole.text.is_empty() && part.fraction.is_empty() {
            return None;
        }
        let rules = self.rules;
        let is_decimal = self.radix == 10;
        let is_ratio = part.denominator.is_some();
        if rules.binary_exponents && !is_ratio && self.eat(b"p") {
            part.binary_exponent = self.signed_exponent(10)?;
            part.looks_inexact = true;
        } else if (is_decimal || rules.radix_exponents) && (!is_ratio || rules.ratio_exponents) {
            self.exponent(&mut part)?;
        }
        let has_widths = rules.mantissa_widths == Widths::AnyRadix
            || rules.mantissa_widths == Widths::Decimal && is_decimal;
        if has_widths && !is_ratio && self.eat(b"|") {
            // R6RS allows more precision than the width asks for, so the digits only have to be there.
            part.looks_inexact = true;
            self.take_while(|byte| byte.is_ascii_digit()).first()?;
        }
        Some(part)
    }

    fn exponent(&mut self, part: &mut Part<'t>) -> Option<()> {
        part.precision = match self.rest.first().map(u8::to_ascii_lowercase) {
            Some(mark) if char::from(mark).is_digit(self.radix) => return Some(()),
            Some(b't') if self.rules.extflonums => Precision::Extended,
            Some(mark) if self.rules.exponent_marks.bytes().any(|known| known == mark) => {
                match mark {
                    b's' | b'f' => Precision::Single,
                    _ => Precision::Double,
                }
            }
            _ => return Some(()),
        };
        self.rest = &self.rest[1..];
        part.exponent = self.signed_exponent(self.radix)?;
        part.looks_inexact = true;
        Some(())
    }

    fn signed_exponent(&mut self, radix: u32) -> Option<i64> {
        let negative = self.sign() == Some(true);
        self.unsigned(radix)
            .map(|size| if negative { -size } else { size })
    }

    /// Reads digits in `radix`. A value beyond 2^56 stays at that.
    fn unsigned(&mut self, radix: u32) -> Option<i64> {
        let digits = self.take_while(|byte| char::from(byte).is_digit(radix));
        let digits = digits
            .iter()
            .filter_map(|&digit| char::from(digit).to_digit(radix))
            .map(i64::from);
        digits.reduce(|size, digit| (size * i64::from(radix) + digit).min(1 << 56))
    }
}
