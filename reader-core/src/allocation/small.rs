//! `smallvec`'s vector, on our allocator and with no way to grow but one that can fail.
#![allow(unsafe_code)]

use core::alloc::Layout;
use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;

use allocator_api2::alloc::Allocator as _;
use smallvec::SmallVec;
use smallvec_allocator_api::alloc::AllocError;

use super::{AllocFailure, Limited, Metered};

/// Adapts our allocator to `smallvec`, which takes a later version of `allocator-api2` than `hashbrown` does.
struct Adapter<'a>(&'a Metered);

// SAFETY: every request goes unchanged to one allocator, whose trait has the same contract.
unsafe impl smallvec_allocator_api::alloc::Allocator for Adapter<'_> {
    fn allocate(&self, layout: Layout) -> Result<NonNull<[u8]>, AllocError> {
        self.0.allocate(layout).or(Err(AllocError))
    }

    unsafe fn deallocate(&self, start: NonNull<u8>, layout: Layout) {
        // SAFETY: the caller got the block from `allocate` or `grow`, with this layout.
        unsafe { self.0.deallocate(start, layout) }
    }

    unsafe fn grow(
        &self,
        start: NonNull<u8>,
        old: Layout,
        new: Layout,
    ) -> Result<NonNull<[u8]>, AllocError> {
        // SAFETY: the caller's promises about the block and the layouts are passed on with them.
        unsafe { self.0.grow(start, old, new) }.or(Err(AllocError))
    }
}

/// A vector that allocates only once it has more than `N` items.
pub(crate) struct SmallBuffer<'a, T, const N: usize> {
    items: SmallVec<T, N, Adapter<'a>>,
    allocator: &'a Metered,
}

impl<'a, T, const N: usize> SmallBuffer<'a, T, N> {
    #[inline]
    pub fn new(allocator: &'a Metered) -> Self {
        SmallBuffer {
            items: SmallVec::new_in(Adapter(allocator)),
            allocator,
        }
    }

    #[inline]
    pub fn collect(
        items: impl IntoIterator<Item = T>,
        allocator: &'a Metered,
    ) -> Result<Self, AllocFailure> {
        let mut buffer = SmallBuffer::new(allocator);
        for item in items {
            buffer.try_push(item)?;
        }
        Ok(buffer)
    }

    #[inline]
    pub fn try_push(&mut self, item: T) -> Result<(), AllocFailure> {
        if self.items.len() == self.items.capacity() {
            self.double()?;
        }
        self.items.push(item);
        Ok(())
    }

    #[cold]
    fn double(&mut self) -> Result<(), AllocFailure> {
        self.allocator
            .allowance(self.items.len() * size_of::<T>(), 0)?;
        self.items
            .try_reserve_exact(self.items.len())
            .or(Err(AllocFailure::System))
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.items.pop()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.items.clear();
    }
}

impl<T, const N: usize> Deref for SmallBuffer<'_, T, N> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T, const N: usize> DerefMut for SmallBuffer<'_, T, N> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items
    }
}
