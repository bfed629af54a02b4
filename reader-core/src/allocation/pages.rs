//! Large blocks. Huge pages spare large reads most of their page faults, and large tables their TLB misses.
//!
//! The advice outlasts a `free`, so it is given only on mappings of our own and never on an allocator's heap.
#![allow(unsafe_code)]

use core::alloc::Layout;
use core::mem::MaybeUninit;
use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;

use allocator_api2::alloc::Allocator as _;

use super::{AllocFailure, Allocator};

pub const HUGE_PAGE: usize = 2 << 20;

/// A boxed slice that is on huge pages where it can be.
pub struct Pages<T: Copy> {
    items: NonNull<[T]>,
    layout: Layout,
    /// `None` for a mapping.
    allocator: Option<Allocator>,
}

// SAFETY: it owns its items, as a box does.
unsafe impl<T: Copy + Send> Send for Pages<T> {}

impl<T: Copy> Pages<MaybeUninit<T>> {
    pub fn uninit(count: usize, allocator: Allocator) -> Result<Self, AllocFailure> {
        let layout = Layout::array::<T>(count).map_err(|_| AllocFailure::System)?;
        let is_large = allocator.is_global() && layout.size() >= HUGE_PAGE;
        let (start, allocator) = match is_large.then(|| mapping::map(layout.size())).flatten() {
            Some(start) => (start, None),
            None => (
                allocator
                    .allocate(layout)
                    .map_err(|_| AllocFailure::System)?
                    .cast(),
                Some(allocator),
            ),
        };
        Ok(Pages {
            items: NonNull::slice_from_raw_parts(start.cast(), count),
            layout,
            allocator,
        })
    }

    /// The start of the block. It stays valid, wherever this value moves, until it is dropped.
    #[inline]
    pub fn start(&self) -> *mut T {
        self.items.as_ptr().cast()
    }
}

impl<T: Copy> Pages<T> {
    pub fn empty() -> Pages<T> {
        let items = NonNull::slice_from_raw_parts(NonNull::dangling(), 0);
        Pages {
            items,
            layout: Layout::new::<[T; 0]>(),
            allocator: Some(Allocator::GLOBAL),
        }
    }

    /// `count` items: as many of `first` as fit, and then `filler`.
    pub fn new(
        count: usize,
        first: &[T],
        filler: T,
        allocator: Allocator,
    ) -> Result<Pages<T>, AllocFailure> {
        let mut room = Pages::<MaybeUninit<T>>::uninit(count, allocator)?;
        let (copied, fill_used) = room.split_at_mut(first.len().min(count));
        copied
            .iter_mut()
            .zip(first)
            .for_each(|(place, &item)| *place = MaybeUninit::new(item));
        fill_used.fill(MaybeUninit::new(filler));
        let Pages {
            items,
            layout,
            allocator,
        } = *core::mem::ManuallyDrop::new(room);
        Ok(Pages {
            items: NonNull::slice_from_raw_parts(items.cast(), count),
            layout,
            allocator,
        })
    }

    /// The bytes that it holds.
    #[inline]
    pub fn size(&self) -> usize {
        self.layout.size()
    }
}

impl<T: Copy> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: this value owns the items, and each constructor leaves them valid as `T`.
        unsafe { self.items.as_ref() }
    }
}

impl<T: Copy> DerefMut for Pages<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and the borrow of `self` is exclusive.
        unsafe { self.items.as_mut() }
    }
}

impl<T: Copy> Drop for Pages<T> {
    fn drop(&mut self) {
        // SAFETY: the block came from there with this layout, and nothing borrows it now.
        unsafe {
            match self.allocator {
                Some(allocator) => allocator.deallocate(self.items.cast(), self.layout),
                None => mapping::unmap(self.items.cast(), self.layout.size()),
            }
        }
    }
}

#[cfg(all(target_os = "linux", not(miri)))]
mod mapping {
    use core::ptr::{NonNull, null_mut};

    use super::HUGE_PAGE;

    /// A multiple of every page size that Linux uses.
    const GRAIN: usize = 256 << 10;

    /// Fresh memory that starts on a huge page.
    pub fn map(size: usize) -> Option<NonNull<u8>> {
        let size = size.checked_next_multiple_of(GRAIN)?;
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: the mapping is new, and the other calls name only parts of it.
        unsafe {
            let padded = libc::mmap(
                null_mut(),
                size.checked_add(HUGE_PAGE)?,
                access,
                kind,
                -1,
                0,
            );
            if padded == libc::MAP_FAILED {
                return None;
            }
            let before = padded.addr().wrapping_neg() % HUGE_PAGE;
            let start = padded.byte_add(before);
            if before > 0 {
                libc::munmap(padded, before);
            }
            libc::munmap(start.byte_add(size), HUGE_PAGE - before);
            libc::madvise(start, size, libc::MADV_HUGEPAGE);
            NonNull::new(start.cast())
        }
    }

    /// # Safety
    ///
    /// [`map`] must have given `start` for this size, and nothing may use the memory afterwards.
    pub unsafe fn unmap(start: NonNull<u8>, size: usize) {
        // SAFETY: the caller's promise.
        unsafe { libc::munmap(start.as_ptr().cast(), size.next_multiple_of(GRAIN)) };
    }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
mod mapping {
    use core::ptr::NonNull;

    pub fn map(_: usize) -> Option<NonNull<u8>> {
        None
    }

    /// # Safety
    ///
    /// Nothing is mapped here, so nothing calls this.
    pub unsafe fn unmap(_: NonNull<u8>, _: usize) {}
}
