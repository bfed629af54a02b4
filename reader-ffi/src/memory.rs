//! The host's allocator, and the objects that C owns.

use alloc::alloc::alloc;
use alloc::boxed::Box;
use core::alloc::{GlobalAlloc, Layout};
use core::ffi::c_void;
use core::ptr::{NonNull, null_mut};

use reader_core::for_bindings::{AllocFailure, Allocator, Boxed, boxed};

/// A host's allocator. With a NULL `block` it gives a new one of `new_size` bytes; with a `new_size` of 0
/// it frees `block`; otherwise it resizes it, as `realloc` does. `old_size` is the size that the block was
/// asked for with. Blocks are aligned to at least 8 bytes. It returns NULL to refuse, and then leaves
/// `block` as it was.
///
/// It is called only during calls on its reader, and on their thread. It must return, and not call the library.
pub type reader_allocator = Option<
    unsafe extern "C" fn(
        user: *mut c_void,
        block: *mut c_void,
        old_size: usize,
        new_size: usize,
    ) -> *mut c_void,
>;

const HOST_ALIGNMENT: usize = 8;

#[derive(Clone, Copy)]
pub struct Host {
    pub function: unsafe extern "C" fn(*mut c_void, *mut c_void, usize, usize) -> *mut c_void,
    pub user: *mut c_void,
}

// SAFETY: it is the C library's, or only one reader uses it, and the header allows that one thread at a time.
unsafe impl Sync for Host {}

// SAFETY: the header asks of the host's function what `GlobalAlloc` does, but for alignment above 8.
// Such a block is padded, and the word before it says where the host's own block starts.
unsafe impl GlobalAlloc for Host {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: a padded block has from 8 to `align` bytes before the aligned one, so the word fits.
        unsafe {
            let start = (self.function)(self.user, null_mut(), 0, padded_size(layout)).cast::<u8>();
            if start.is_null() || layout.align() <= HOST_ALIGNMENT {
                return start;
            }
            let aligned = start.add(layout.align() - start.addr() % layout.align());
            aligned.cast::<*mut u8>().sub(1).write(start);
            aligned
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: `alloc` gave this block for this layout.
        unsafe {
            let start = if layout.align() <= HOST_ALIGNMENT {
                block
            } else {
                block.cast::<*mut u8>().sub(1).read()
            };
            (self.function)(self.user, start.cast(), padded_size(layout), 0);
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `dealloc`, and the caller promises that the new size makes a layout too.
        unsafe {
            if layout.align() <= HOST_ALIGNMENT {
                return (self.function)(self.user, block.cast(), layout.size(), size).cast();
            }
            let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, layout.size().min(size));
                self.dealloc(block, layout);
            }
            moved
        }
    }
}

fn padded_size(layout: Layout) -> usize {
    layout.size()
        + if layout.align() > HOST_ALIGNMENT {
            layout.align()
        } else {
            0
        }
}

/// What a reader's parts refer to as if it lasted for ever: the host's allocator, and a value.
///
/// It must be dropped after everything that was given either of them.
pub struct Anchor<T: 'static> {
    value: NonNull<T>,
    allocator: Allocator,
    _host: Option<HostBlock>,
}

struct HostBlock(NonNull<Host>);

impl Drop for HostBlock {
    fn drop(&mut self) {
        // SAFETY: `Anchor::new` wrote a `Host` in a block that it got from that same host.
        unsafe {
            self.0
                .read()
                .dealloc(self.0.as_ptr().cast(), Layout::new::<Host>())
        };
    }
}

impl<T> Anchor<T> {
    pub fn new(
        function: reader_allocator,
        user: *mut c_void,
        value: fn(Allocator) -> T,
    ) -> Result<Anchor<T>, AllocFailure> {
        let mut allocator = Allocator::GLOBAL;
        let mut block = None;
        if let Some(host) = function.map(|function| Host { function, user }) {
            // SAFETY: the block is fresh and of this layout, and `_host` keeps it until the anchor's end.
            unsafe {
                let place = NonNull::new(host.alloc(Layout::new::<Host>()).cast::<Host>())
                    .ok_or(AllocFailure::System)?;
                place.write(host);
                allocator = Allocator::new(place.as_ref());
                block = Some(HostBlock(place));
            }
        }
        Ok(Anchor {
            value: leak(value(allocator), allocator)?,
            allocator,
            _host: block,
        })
    }

    #[inline]
    pub fn allocator(&self) -> Allocator {
        self.allocator
    }

    #[inline]
    pub fn value(&self) -> &'static T {
        // SAFETY: it lives until the anchor is dropped, which the type's rule puts after every use.
        unsafe { self.value.as_ref() }
    }
}

impl<T> Drop for Anchor<T> {
    fn drop(&mut self) {
        // SAFETY: `new` leaked it with this allocator.
        drop(unsafe { reclaim(self.value, self.allocator) });
    }
}

pub fn leak<T>(value: T, allocator: Allocator) -> Result<NonNull<T>, AllocFailure> {
    boxed(value, &allocator).map(|value| NonNull::from(Boxed::leak(value)))
}

/// Frees the block and gives the value that was in it.
///
/// # Safety
///
/// [`leak`] must have given `value` for this allocator, and nothing may use it afterwards.
pub unsafe fn reclaim<T>(value: NonNull<T>, allocator: Allocator) -> T {
    // SAFETY: the caller's promise.
    Boxed::into_inner(unsafe { Boxed::from_raw_in(value.as_ptr(), allocator) })
}

/// `Box::new`, without the abort.
pub fn try_box<T>(value: T) -> Result<Box<T>, AllocFailure> {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: the size is not zero, and a box may own a block of its type's layout from the global allocator.
    unsafe {
        let place =
            NonNull::new(alloc(Layout::new::<T>()).cast::<T>()).ok_or(AllocFailure::System)?;
        place.write(value);
        Ok(Box::from_raw(place.as_ptr()))
    }
}
