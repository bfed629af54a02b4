//! The errors that have been recovered from.

use crate::allocation::{AllocFailure, Buffer, Limited, Metered};
use crate::error::Error;
use crate::syntax::{Limit, Limits};

/// A list of errors whose messages count towards the memory limit for as long as they are in it.
pub(crate) struct ErrorLog {
    errors: Buffer<Error>,
    /// How many errors the input has had, including those that have been taken out.
    total: usize,
}

impl ErrorLog {
    pub fn new(allocator: &Metered) -> ErrorLog {
        ErrorLog {
            errors: Buffer::new(allocator),
            total: 0,
        }
    }

    /// Adds a copy of `error`, unless that would pass a limit.
    pub fn push(&mut self, error: &Error, limits: &Limits) -> Result<(), Error> {
        self.total += 1;
        limits.check(Limit::Errors, self.total)?;
        let allocator = self.errors.allocator().clone();
        allocator.allowance(error.size(), 0)?;
        self.errors.try_push(error.copy_in(allocator.source())?)?;
        allocator.charge(error.size());
        Ok(())
    }

    /// Whether the input has had any error.
    #[cfg(feature = "std")]
    pub fn has_had_any(&self) -> bool {
        self.total > 0
    }

    /// Takes back the latest errors that start at or after `offset`, because that text will be read again.
    pub fn withdraw_from(&mut self, offset: usize) {
        while let Some(error) = self.errors.pop_if(|error| error.span().start >= offset) {
            self.errors.allocator().refund(error.size());
            self.total -= 1;
        }
    }

    /// Moves the errors to the end of `other`. If that fails, they stay.
    pub fn move_to(&mut self, other: &mut ErrorLog) -> Result<(), AllocFailure> {
        if other.errors.is_empty() {
            core::mem::swap(&mut self.errors, &mut other.errors);
            return Ok(());
        }
        other.errors.try_reserve(self.errors.len())?;
        self.errors
            .drain(..)
            .try_for_each(|error| other.errors.try_push(error))
    }

    /// Removes the errors. They still count towards [`Limit::Errors`].
    #[inline]
    pub fn clear(&mut self) {
        while let Some(error) = self.errors.pop() {
            self.errors.allocator().refund(error.size());
        }
    }

    /// Makes ready for another input.
    #[inline]
    pub fn restart(&mut self) {
        self.clear();
        self.total = 0;
    }

    pub fn trim(&mut self) {
        self.errors.trim();
    }
}

impl core::ops::Deref for ErrorLog {
    type Target = [Error];

    #[inline]
    fn deref(&self) -> &[Error] {
        &self.errors
    }
}
