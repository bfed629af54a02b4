//! A vector that has no way to grow but one that can fail.

use core::ops::{Deref, DerefMut, RangeBounds};

use allocator_api2::vec::Vec;

use crate::{Allocator, Budget, Full};

#[derive(Debug)]
pub struct Buffer<T>(Vec<T, Allocator>);

impl<T> Buffer<T> {
    #[inline]
    pub const fn new(allocator: Allocator) -> Buffer<T> {
        Buffer(Vec::new_in(allocator))
    }

    pub fn collect(items: impl IntoIterator<Item = T>, allocator: Allocator) -> Result<Buffer<T>, Full> {
        let mut buffer = Buffer::new(allocator);
        items.into_iter().try_for_each(|item| buffer.try_push(item))?;
        Ok(buffer)
    }

    #[inline]
    pub fn allocator(&self) -> Allocator {
        *self.0.allocator()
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
    pub fn try_reserve(&mut self, more: usize) -> Result<(), Full> {
        if more <= self.spare() { Ok(()) } else { self.grow(more, &Budget::default()).or(Err(Full::System)) }
    }

    /// As [`Buffer::try_reserve`], paying for the growth from `budget`.
    #[inline]
    pub fn reserve_within(&mut self, more: usize, budget: &Budget) -> Result<(), Full> {
        if more <= self.spare() { Ok(()) } else { self.grow(more, budget) }
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, more: usize, budget: &Budget) -> Result<(), Full> {
        let (spare, item) = (self.spare(), size_of::<T>().max(1));
        let needed = (more - spare).checked_mul(item).ok_or(Full::System)?;
        let added = budget.allowance(needed, self.size().max(64))? / item;
        self.0.try_reserve_exact(spare + added).map_err(|_| Full::System)?;
        budget.spend(added * item);
        Ok(())
    }

    #[inline]
    pub fn try_push(&mut self, item: T) -> Result<(), Full> {
        self.try_reserve(1)?;
        self.0.push_within_capacity(item).map_err(|_| Full::System)
    }

    pub fn try_insert(&mut self, index: usize, item: T) -> Result<(), Full> {
        self.try_push(item)?;
        self[index..].rotate_right(1);
        Ok(())
    }

    #[inline]
    #[allow(unsafe_code)]
    pub fn try_extend(&mut self, items: &[T]) -> Result<(), Full>
    where
        T: Copy,
    {
        self.try_reserve(items.len())?;
        // The vector's own method clones item by item.
        // SAFETY: there is room for the items after the length, and `&mut self` cannot overlap them.
        unsafe {
            self.0.as_mut_ptr().add(self.0.len()).copy_from_nonoverlapping(items.as_ptr(), items.len());
            self.0.set_len(self.0.len() + items.len());
        }
        Ok(())
    }

    pub fn try_resize(&mut self, length: usize, filler: T) -> Result<(), Full>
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
        if wanted(self.last()?) { self.pop() } else { None }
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
    pub fn take(&mut self) -> Buffer<T> {
        core::mem::replace(self, Buffer::new(self.allocator()))
    }

    /// Gives back the memory that the items do not need, if there is memory to move them to.
    pub fn trim(&mut self) {
        let mut smaller = Vec::new_in(self.allocator());
        if self.spare() > 0 && smaller.try_reserve_exact(self.len()).is_ok() {
            smaller.append(&mut self.0);
            self.0 = smaller;
        }
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T> AsRef<[T]> for Buffer<T> {
    fn as_ref(&self) -> &[T] {
        self
    }
}

impl<T> IntoIterator for Buffer<T> {
    type Item = T;
    type IntoIter = allocator_api2::vec::IntoIter<T, Allocator>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn growth_never_passes_the_budget_and_can_use_all_of_it() {
        let (mut buffer, budget) = (Buffer::new(Allocator::GLOBAL), Budget::of(8000));
        while buffer.reserve_within(1, &budget).is_ok() {
            buffer.try_push(0u64).unwrap();
        }
        assert_eq!((buffer.len(), buffer.size(), budget.remaining()), (1000, 8000, 0));
        assert_eq!(buffer.try_reserve(usize::MAX / 2), Err(Full::System));
        buffer.truncate(3);
        buffer.trim();
        assert_eq!(buffer.size(), 24);
    }
}
