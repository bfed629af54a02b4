//! A vector that has no way to grow but one that can fail.

use core::ops::{Deref, DerefMut, RangeBounds};

use allocator_api2::vec::Vec;

use super::{AllocFailure, Allocator, Limited, Metered};

/// A growable array. Its methods are those of `Vec`, with a `Result` wherever they may allocate.
pub struct Buffer<T, A: Limited = Metered>(Vec<T, A>);

#[allow(
    missing_docs,
    reason = "the methods that have no comment do what those of `Vec` do"
)]
impl<T, A: Limited> Buffer<T, A> {
    #[inline]
    pub fn new(allocator: &A) -> Self {
        Buffer(Vec::new_in(allocator.clone()))
    }

    pub fn collect(
        items: impl IntoIterator<Item = T>,
        allocator: &A,
    ) -> Result<Self, AllocFailure> {
        let mut buffer = Buffer::new(allocator);
        for item in items {
            buffer.try_push(item)?;
        }
        Ok(buffer)
    }

    #[inline]
    pub fn allocator(&self) -> &A {
        self.0.allocator()
    }

    /// The bytes that it holds, in use or not.
    #[inline]
    pub fn size(&self) -> usize {
        self.0.capacity() * size_of::<T>()
    }

    #[inline]
    fn spare(&self) -> usize {
        self.0.capacity() - self.0.len()
    }

    #[inline]
    pub fn try_reserve(&mut self, more: usize) -> Result<(), AllocFailure> {
        if more <= self.spare() {
            Ok(())
        } else {
            self.grow(more, &self.allocator().clone())
        }
    }

    /// Doubles the memory if `limit` allows, and adds room for at least `more` items.
    #[cold]
    #[inline(never)]
    fn grow(&mut self, more: usize, limit: &impl Limited) -> Result<(), AllocFailure> {
        let item_size = size_of::<T>().max(1);
        let needed = (more - self.spare())
            .checked_mul(item_size)
            .ok_or(AllocFailure::System)?;
        let added = limit.allowance(needed, self.size().max(64))? / item_size;
        self.0
            .try_reserve_exact(self.spare() + added)
            .or(Err(AllocFailure::System))
    }

    #[inline]
    pub fn try_push(&mut self, item: T) -> Result<(), AllocFailure> {
        match self.0.push_within_capacity(item) {
            Ok(()) => Ok(()),
            Err(item) => self.grow_and_push(item),
        }
    }

    #[cold]
    #[inline(never)]
    fn grow_and_push(&mut self, item: T) -> Result<(), AllocFailure> {
        self.try_reserve(1)?;
        self.0
            .push_within_capacity(item)
            .map_err(|_| AllocFailure::System)
    }

    pub fn try_insert(&mut self, index: usize, item: T) -> Result<(), AllocFailure> {
        self.try_push(item)?;
        self[index..].rotate_right(1);
        Ok(())
    }

    #[inline]
    #[allow(unsafe_code)]
    pub fn try_extend(&mut self, items: &[T]) -> Result<(), AllocFailure>
    where
        T: Copy,
    {
        self.try_reserve(items.len())?;
        // The vector's own method clones item by item.
        // SAFETY: there is room for the items after the length, and `&mut self` cannot overlap them.
        unsafe {
            self.0
                .as_mut_ptr()
                .add(self.0.len())
                .copy_from_nonoverlapping(items.as_ptr(), items.len());
            self.0.set_len(self.0.len() + items.len());
        }
        Ok(())
    }

    pub fn try_resize(&mut self, length: usize, filler: T) -> Result<(), AllocFailure>
    where
        T: Clone,
    {
        self.try_reserve(length.saturating_sub(self.len()))?;
        self.0.resize(length, filler);
        Ok(())
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.0.pop()
    }

    #[inline]
    pub fn pop_if(&mut self, wanted: impl FnOnce(&T) -> bool) -> Option<T> {
        if wanted(self.last()?) {
            self.pop()
        } else {
            None
        }
    }

    pub fn remove(&mut self, index: usize) -> T {
        self.0.remove(index)
    }

    pub fn retain(&mut self, wanted: impl FnMut(&T) -> bool) {
        self.0.retain(wanted);
    }

    pub fn drain(&mut self, range: impl RangeBounds<usize>) -> impl Iterator<Item = T> {
        self.0.drain(range)
    }

    #[inline]
    pub fn truncate(&mut self, length: usize) {
        self.0.truncate(length);
    }

    #[inline]
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Moves the items and the memory out.
    #[inline]
    pub fn take(&mut self) -> Self {
        let empty = Buffer::new(self.allocator());
        core::mem::replace(self, empty)
    }

    /// Gives back the memory that the items do not need, if there is memory to move them to.
    pub fn trim(&mut self) {
        let mut smaller = Vec::new_in(self.allocator().clone());
        if self.spare() > 0 && smaller.try_reserve_exact(self.len()).is_ok() {
            smaller.append(&mut self.0);
            self.0 = smaller;
        }
    }
}

impl<T> Buffer<T, Allocator> {
    /// As [`Buffer::try_reserve`], within the limit of `meter`, which is charged for the growth.
    #[inline]
    pub(crate) fn reserve_within(
        &mut self,
        more: usize,
        meter: &Metered,
    ) -> Result<(), AllocFailure> {
        if more > self.spare() {
            let before = self.size();
            self.grow(more, meter)?;
            meter.charge(self.size() - before);
        }
        Ok(())
    }
}

impl<T: core::fmt::Debug, A: Limited> core::fmt::Debug for Buffer<T, A> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        self.0.fmt(f)
    }
}

impl<T, A: Limited> Deref for Buffer<T, A> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T, A: Limited> DerefMut for Buffer<T, A> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T, A: Limited> AsRef<[T]> for Buffer<T, A> {
    fn as_ref(&self) -> &[T] {
        self
    }
}

impl<T, A: Limited> IntoIterator for Buffer<T, A> {
    type Item = T;
    type IntoIter = allocator_api2::vec::IntoIter<T, A>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn growth_never_passes_the_limit_and_can_use_all_of_it() {
        let allocator = Metered::new(Allocator::GLOBAL, 8000).unwrap();
        let mut buffer = Buffer::new(&allocator);
        while buffer.try_push(0u64).is_ok() {}
        assert_eq!(
            (buffer.len(), buffer.size(), allocator.remaining()),
            (1000, 8000, 0)
        );
        assert_eq!(
            buffer.try_reserve(usize::MAX / 2),
            Err(AllocFailure::System)
        );
        buffer.truncate(3);
        buffer.trim();
        assert_eq!(buffer.size(), 24);
    }
}
