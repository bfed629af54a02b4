//! The bytes that a read may still take, shared by everything that grows.

use core::cell::Cell;

use crate::Full;

pub struct Budget(Cell<usize>);

impl Default for Budget {
    fn default() -> Budget {
        Budget::of(usize::MAX)
    }
}

impl Budget {
    #[inline]
    pub fn of(bytes: usize) -> Budget {
        Budget(Cell::new(bytes))
    }

    /// Gives the former amount.
    #[inline]
    pub fn replace(&self, bytes: usize) -> usize {
        self.0.replace(bytes)
    }

    #[inline]
    pub fn remaining(&self) -> usize {
        self.0.get()
    }

    /// How much to take: `needed`, and up to `wanted` if that leaves half of the rest for others.
    pub fn allowance(&self, needed: usize, wanted: usize) -> Result<usize, Full> {
        let rest = self.remaining().checked_sub(needed).ok_or(Full::Budget)?;
        Ok(needed + wanted.saturating_sub(needed).min(rest / 2))
    }

    pub fn spend(&self, bytes: usize) {
        self.0.set(self.remaining().saturating_sub(bytes));
    }

    pub fn refund(&self, bytes: usize) {
        self.0.set(self.remaining().saturating_add(bytes));
    }
}
