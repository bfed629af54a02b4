//! A stack that allocates only once it outgrows its own room.

use core::ops::{Deref, DerefMut};

use arrayvec::ArrayVec;

use crate::{Allocator, Buffer, Full};

/// The items are all in `inline` or all in `spilled`.
pub struct Small<T, const N: usize> {
    inline: ArrayVec<T, N>,
    spilled: Buffer<T>,
}

impl<T, const N: usize> Small<T, N> {
    #[inline]
    pub fn new(allocator: Allocator) -> Small<T, N> {
        Small { inline: ArrayVec::new(), spilled: Buffer::new(allocator) }
    }

    #[inline]
    pub fn collect(items: impl IntoIterator<Item = T>, allocator: Allocator) -> Result<Small<T, N>, Full> {
        let mut small = Small::new(allocator);
        items.into_iter().try_for_each(|item| small.try_push(item))?;
        Ok(small)
    }

    #[inline]
    pub fn try_push(&mut self, item: T) -> Result<(), Full> {
        if !self.spilled.is_empty() {
            return self.spilled.try_push(item);
        }
        self.inline.try_push(item).or_else(|overflow| self.spill(overflow.element()))
    }

    #[cold]
    fn spill(&mut self, item: T) -> Result<(), Full> {
        self.spilled.try_reserve(2 * N)?;
        self.inline.drain(..).chain([item]).try_for_each(|item| self.spilled.try_push(item))
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.inline.pop().or_else(|| self.spilled.pop())
    }

    #[inline]
    pub fn clear(&mut self) {
        self.inline.clear();
        self.spilled.clear();
    }
}

impl<T, const N: usize> Deref for Small<T, N> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        if self.spilled.is_empty() { &self.inline } else { &self.spilled }
    }
}

impl<T, const N: usize> DerefMut for Small<T, N> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        if self.spilled.is_empty() { &mut self.inline } else { &mut self.spilled }
    }
}
