//! Bounds on what an input can make the reader do.

use crate::error::{Error, ErrorKind};
use crate::named::named_enum;

named_enum! {
    /// A bound that [`Options::limit`](crate::Options::limit) adjusts. Reaching one is an error that names it.
    Limit {
        /// Lists, prefixes and macros open at once.
        Nesting = "nesting",
        /// Bytes that the reader and the arena hold together: datums, symbols, stacks, labels, comments, errors and
        /// input.
        Memory = "memory",
        /// Elements that `#n(` fills in, and zeros that exact exponents above 400 add, between resets.
        Fill = "fill",
        /// Digits in an exact number or a ratio.
        Digits = "digits",
        /// The size of an exact number's exponent.
        Exponent = "exponent",
        /// Reader macros running at once.
        MacroDepth = "macro-depth",
        /// Errors that recovery collects from one input.
        Errors = "errors",
    }
}

impl Limit {
    /// The limit's default value.
    pub const fn default_value(self) -> usize {
        match self {
            Limit::Nesting => 2_000_000,
            Limit::Memory => (1usize << 30).saturating_mul(4),
            Limit::Fill => 16_000_000,
            Limit::Digits => 1_000_000,
            Limit::Exponent | Limit::Errors => 100_000,
            Limit::MacroDepth => 10_000,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits(pub [usize; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Limits {
        Limits(core::array::from_fn(|index| {
            Limit::ALL[index].default_value()
        }))
    }
}

impl Limits {
    #[inline]
    pub fn get(&self, limit: Limit) -> usize {
        self.0[limit as usize]
    }

    #[inline]
    pub fn check(&self, limit: Limit, amount: usize) -> Result<(), Error> {
        if amount > self.get(limit) {
            Err(self.reached(limit))
        } else {
            Ok(())
        }
    }

    #[cold]
    fn reached(&self, limit: Limit) -> Error {
        Error::of(
            ErrorKind::Limit,
            message!(
                "the `{}` limit of {} is exceeded",
                limit.name(),
                self.get(limit)
            ),
        )
    }
}
