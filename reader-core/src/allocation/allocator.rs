//! Where memory comes from.
#![allow(unsafe_code)]

use alloc::alloc::{alloc, dealloc, realloc};
use core::alloc::{GlobalAlloc, Layout};
use core::fmt;
use core::panic::{RefUnwindSafe, UnwindSafe};
use core::ptr::NonNull;

use allocator_api2::alloc::AllocError;

use super::{AllocFailure, Limited};

/// Where an arena, a reader or a writer gets its memory. The default is the global allocator.
#[derive(Clone, Copy, Default)]
pub struct Allocator(Option<&'static (dyn GlobalAlloc + Sync)>);

// A `GlobalAlloc` may not unwind, so no panic can leave one half changed.
impl UnwindSafe for Allocator {}
impl RefUnwindSafe for Allocator {}

impl Allocator {
    /// The global allocator. On Linux, blocks of 2 MiB and more are mapped directly, on huge pages.
    pub const GLOBAL: Allocator = Allocator(None);

    /// Takes all memory from `source`. When that gives null, the call that wanted the memory fails.
    pub const fn new(source: &'static (dyn GlobalAlloc + Sync)) -> Allocator {
        Allocator(Some(source))
    }

    pub(crate) fn is_global(self) -> bool {
        self.0.is_none()
    }
}

impl fmt::Debug for Allocator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_global() {
            "Allocator::GLOBAL"
        } else {
            "Allocator(..)"
        })
    }
}

impl Limited for Allocator {
    #[inline]
    fn allowance(&self, needed: usize, wanted: usize) -> Result<usize, AllocFailure> {
        Ok(needed.max(wanted))
    }
}

fn block(start: *mut u8, size: usize) -> Result<NonNull<[u8]>, AllocError> {
    Ok(NonNull::slice_from_raw_parts(
        NonNull::new(start).ok_or(AllocError)?,
        size,
    ))
}

// SAFETY: every copy passes requests to the same `GlobalAlloc`, which lives for ever.
unsafe impl allocator_api2::alloc::Allocator for Allocator {
    fn allocate(&self, layout: Layout) -> Result<NonNull<[u8]>, AllocError> {
        if layout.size() == 0 {
            return block(core::ptr::without_provenance_mut(layout.align()), 0);
        }
        // SAFETY: the size is not zero.
        let start = unsafe {
            self.0
                .map_or_else(|| alloc(layout), |source| source.alloc(layout))
        };
        block(start, layout.size())
    }

    unsafe fn deallocate(&self, start: NonNull<u8>, layout: Layout) {
        // SAFETY: the caller got the block, with this layout, from this allocator.
        unsafe {
            match self.0 {
                _ if layout.size() == 0 => {}
                Some(source) => source.dealloc(start.as_ptr(), layout),
                None => dealloc(start.as_ptr(), layout),
            }
        }
    }

    unsafe fn grow(
        &self,
        start: NonNull<u8>,
        old: Layout,
        new: Layout,
    ) -> Result<NonNull<[u8]>, AllocError> {
        if old.size() == 0 {
            return self.allocate(new);
        } else if old.align() != new.align() {
            return Err(AllocError);
        }
        // SAFETY: as in `deallocate`, and the new size is that of a layout with the same alignment.
        let start = unsafe {
            match self.0 {
                Some(source) => source.realloc(start.as_ptr(), old, new.size()),
                None => realloc(start.as_ptr(), old, new.size()),
            }
        };
        block(start, new.size())
    }
}
