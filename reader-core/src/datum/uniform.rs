//! Vectors of one number type, stored as a plain array.

use core::fmt;

use super::memory::{Class, Object, Plain};
use super::{Datum, Value};
use crate::named::named_enum;
use crate::number::to_f64;

named_enum! {
    /// The element type of a [`Uniform`] vector.
    Element {
        /// `u8`: a byte string or bytevector.
        U8 = "u8",
        /// `i8`
        S8 = "s8",
        /// `u16`
        U16 = "u16",
        /// `i16`
        S16 = "s16",
        /// `u32`
        U32 = "u32",
        /// `i32`
        S32 = "s32",
        /// `u64`
        U64 = "u64",
        /// `i64`
        S64 = "s64",
        /// `f32`
        F32 = "f32",
        /// `f64`
        F64 = "f64",
        /// Two `f32`, real then imaginary.
        C32 = "c32",
        /// Two `f64`, real then imaginary.
        C64 = "c64",
        /// `f64`: an flvector.
        Flonum = "fl",
        /// `i64` within 61 bits: an fxvector.
        Fixnum = "fx",
        /// `u8`: a CHICKEN blob.
        Blob = "blob",
        /// `u8` that is 0 or 1: a bit vector or bit string.
        Bit = "bits",
    }
}

impl Element {
    /// The bytes that one element takes.
    pub fn size(self) -> usize {
        match self {
            Element::U8 | Element::S8 | Element::Blob | Element::Bit => 1,
            Element::U16 | Element::S16 => 2,
            Element::U32 | Element::S32 | Element::F32 => 4,
            Element::C64 => 16,
            _ => 8,
        }
    }

    /// The least and greatest value, for an integer type.
    pub(crate) fn range(self) -> Option<(i128, i128)> {
        let bits = self.size() * 8;
        match self {
            Element::Bit => Some((0, 1)),
            Element::Fixnum => Some((-1 << 60, (1 << 60) - 1)),
            Element::U8 | Element::U16 | Element::U32 | Element::U64 | Element::Blob => {
                Some((0, (1 << bits) - 1))
            }
            Element::S8 | Element::S16 | Element::S32 | Element::S64 => {
                Some((-1 << (bits - 1), (1 << (bits - 1)) - 1))
            }
            _ => None,
        }
    }

    /// Writes `datum` to `out` as an element, if it can be one.
    pub(crate) fn encode(self, datum: Datum<'_>, out: &mut [u8]) -> Option<()> {
        match self.range() {
            Some(range) => Element::encode_integer(datum, range, out),
            None => self.encode_float(datum, out),
        }
    }

    /// Writes `datum` to `out`, if it is an integer within the [`range`](Element::range) of that size of element.
    #[inline]
    pub(crate) fn encode_integer(
        datum: Datum<'_>,
        (least, greatest): (i128, i128),
        out: &mut [u8],
    ) -> Option<()> {
        let mut integer = match datum.bare().word.as_fixnum() {
            Some(small) => small.into(),
            None => i128::try_from(datum.to_big()?).ok()?,
        };
        if !(least..=greatest).contains(&integer) {
            return None;
        }
        for byte in out.iter_mut() {
            *byte = integer as u8;
            integer >>= 8;
        }
        if cfg!(target_endian = "big") {
            out.reverse();
        }
        Some(())
    }

    /// Writes `datum` to `out` as an element of this floating-point type, if it can be one.
    pub(crate) fn encode_float(self, datum: Datum<'_>, out: &mut [u8]) -> Option<()> {
        let is_complex = matches!(self, Element::C32 | Element::C64);
        let parts = match datum.value() {
            Value::Complex(real, imaginary) if is_complex => [to_f64(real)?, to_f64(imaginary)?],
            _ => [to_f64(datum)?, 0.0],
        };
        let part_size = if is_complex {
            self.size() / 2
        } else {
            self.size()
        };
        for (part, out) in parts.iter().zip(out.chunks_mut(part_size)) {
            match self {
                Element::F32 | Element::C32 => out.copy_from_slice(&(*part as f32).to_ne_bytes()),
                _ => out.copy_from_slice(&part.to_ne_bytes()),
            }
        }
        Some(())
    }

    pub(crate) fn class(self) -> Class {
        Class(Class::UNIFORM.0 + self as u8)
    }

    pub(super) fn of(class: Class) -> Element {
        Element::ALL[usize::from(class.0 - Class::UNIFORM.0)]
    }
}

/// One element of a [`Uniform`] vector, widened.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Number {
    /// An element of an integer type.
    Integer(i128),
    /// An element of a floating-point type.
    Float(f64),
    /// The real and imaginary parts of a complex element.
    Complex(f64, f64),
}

/// A vector whose elements all have one number type.
#[derive(Clone, Copy)]
pub struct Uniform<'a> {
    pub(super) element: Element,
    pub(super) object: Object<'a>,
}

impl<'a> Uniform<'a> {
    /// The element type.
    pub fn element(self) -> Element {
        self.element
    }

    /// The array in native byte order, aligned to 8 bytes.
    pub fn as_bytes(self) -> &'a [u8] {
        self.object.bytes()
    }

    /// The array as numbers of type `T`, which should be the one that [`Element`] names.
    pub fn as_slice<T: Plain>(self) -> &'a [T] {
        self.object.elements()
    }

    /// The elements.
    pub fn iter(self) -> impl ExactSizeIterator<Item = Number> + use<'a> {
        (0..self.as_bytes().len() / self.element.size()).map(move |index| self.at(index))
    }

    fn at(self, index: usize) -> Number {
        let single = |index: usize| f64::from(self.as_slice::<f32>()[index]);
        let double = |index: usize| self.as_slice::<f64>()[index];
        Number::Integer(match self.element {
            Element::U8 | Element::Blob | Element::Bit => self.as_bytes()[index].into(),
            Element::S8 => self.as_slice::<i8>()[index].into(),
            Element::U16 => self.as_slice::<u16>()[index].into(),
            Element::S16 => self.as_slice::<i16>()[index].into(),
            Element::U32 => self.as_slice::<u32>()[index].into(),
            Element::S32 => self.as_slice::<i32>()[index].into(),
            Element::U64 => self.as_slice::<u64>()[index].into(),
            Element::S64 | Element::Fixnum => self.as_slice::<i64>()[index].into(),
            Element::F32 => return Number::Float(single(index)),
            Element::F64 | Element::Flonum => return Number::Float(double(index)),
            Element::C32 => return Number::Complex(single(2 * index), single(2 * index + 1)),
            Element::C64 => return Number::Complex(double(2 * index), double(2 * index + 1)),
        })
    }
}

impl fmt::Debug for Uniform<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.element)?;
        f.debug_list().entries(self.iter()).finish()
    }
}
