//! Huge pages, which spare large reads most of their page faults and large tables their TLB misses.
#![allow(unsafe_code)]

use std::alloc::{Layout, alloc, dealloc};
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use crate::error::Full;

const HUGE_PAGE: usize = 2 << 20;

/// A table of this many bytes gets a huge page of its own.
const WORTH_A_PAGE: usize = 256 << 10;

/// Asks for huge pages under the whole ones in a range.
pub(super) fn advise_huge_pages(start: *mut u8, size: usize) {
    let skipped = start.align_offset(HUGE_PAGE);
    let length = size.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        #[cfg(all(target_os = "linux", not(miri)))]
        // SAFETY: this advice changes no contents or permissions, whatever the range.
        unsafe {
            libc::madvise(start.wrapping_add(skipped).cast(), length, libc::MADV_HUGEPAGE)
        };
    }
}

/// A boxed slice that starts on a huge page when it is large.
pub(super) struct Pages<T: Copy> {
    items: NonNull<[T]>,
    layout: Layout,
}

impl<T: Copy> Pages<T> {
    /// `count` items, at least one: a copy of `first`, and then `filler`.
    pub fn new(count: usize, first: &[T], filler: T) -> Result<Pages<T>, Full> {
        assert!(count > 0 && size_of::<T>() > 0 && first.len() <= count);
        let mut layout = Layout::array::<T>(count).map_err(|_| Full::System)?;
        if layout.size() >= WORTH_A_PAGE {
            layout = layout.align_to(HUGE_PAGE).map_err(|_| Full::System)?.pad_to_align();
        }
        // SAFETY: the layout's size is not zero.
        let start = NonNull::new(unsafe { alloc(layout) }).ok_or(Full::System)?;
        advise_huge_pages(start.as_ptr(), layout.size());
        let start = start.cast::<T>();
        // SAFETY: the allocation is fresh and has room for `count` items, which `first` does not exceed.
        unsafe {
            start.as_ptr().copy_from_nonoverlapping(first.as_ptr(), first.len());
            (first.len()..count).for_each(|index| start.add(index).write(filler));
        }
        Ok(Pages { items: NonNull::slice_from_raw_parts(start, count), layout })
    }
}

impl<T: Copy> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: `new` initialised every item, and this value owns them.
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
        // SAFETY: `new` allocated the items with this layout, and nothing borrows them now.
        unsafe { dealloc(self.items.as_ptr().cast(), self.layout) };
    }
}
