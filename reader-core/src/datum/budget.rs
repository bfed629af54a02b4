//! The bytes that a read may still take, shared by everything that grows.

use std::cell::Cell;
use std::rc::Rc;

use crate::error::Full;

#[derive(Clone)]
pub(crate) struct Budget(Rc<Cell<usize>>);

impl Default for Budget {
    fn default() -> Budget {
        Budget(Rc::new(Cell::new(usize::MAX)))
    }
}

impl Budget {
    #[inline]
    pub fn set(&self, bytes: usize) {
        self.0.set(bytes);
    }

    pub fn remaining(&self) -> usize {
        self.0.get()
    }

    pub fn charge(&self, bytes: usize) -> Result<(), Full> {
        self.0.set(self.0.get().checked_sub(bytes).ok_or(Full::Budget)?);
        Ok(())
    }
}
