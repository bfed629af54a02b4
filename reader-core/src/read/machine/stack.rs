//! The stack that holds the machine's frames, and its values.

use core::ops::{Deref, DerefMut};

use crate::allocation::{AllocFailure, Buffer, Metered};

/// A stack whose spare room is initialised, so that the fast loop can use it as a plain slice.
pub(crate) struct Stack<T> {
    /// The items, and then the spare room.
    pub room: Buffer<T>,
    /// How many items there are.
    pub len: usize,
}

impl<T: Copy + Default> Stack<T> {
    pub fn new(allocator: &Metered) -> Stack<T> {
        Stack {
            room: Buffer::new(allocator),
            len: 0,
        }
    }

    pub fn trim(&mut self) {
        self.room.truncate(self.len);
        self.room.trim();
    }

    #[inline]
    pub fn reserve(&mut self, more: usize) -> Result<(), AllocFailure> {
        if self.len + more > self.room.len() {
            self.grow(more)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn grow(&mut self, more: usize) -> Result<(), AllocFailure> {
        // A frame holds its base in 32 bits.
        u32::try_from(self.len + more).map_err(|_| AllocFailure::Header)?;
        self.room.try_reserve(self.len + more - self.room.len())?;
        let capacity = self.room.size() / size_of::<T>();
        self.room
            .try_resize(capacity.min(u32::MAX as usize), T::default())
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Result<(), AllocFailure> {
        match self.room.get_mut(self.len) {
            Some(place) => *place = item,
            None => {
                self.grow(1)?;
                self.room[self.len] = item;
            }
        }
        self.len += 1;
        Ok(())
    }
}

impl<T> Deref for Stack<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.room[..self.len]
    }
}

impl<T> DerefMut for Stack<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.room[..self.len]
    }
}
