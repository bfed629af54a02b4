//! Stands for Rust's runtime in a build without it: memory comes from the C library, and a panic aborts.

use core::ffi::c_void;
use core::ptr::null_mut;

use crate::boundary::CallResult;
use crate::memory::Host;

// SAFETY: these are C's signatures.
unsafe extern "C" {
    safe fn abort() -> !;
    fn realloc(block: *mut c_void, size: usize) -> *mut c_void;
    fn free(block: *mut c_void);
}

/// # Safety
///
/// `block` must be null, or from this function and not yet freed.
unsafe extern "C" fn resize(
    _: *mut c_void,
    block: *mut c_void,
    _: usize,
    size: usize,
) -> *mut c_void {
    // SAFETY: the caller's promise.
    unsafe {
        if size > 0 {
            return realloc(block, size);
        }
        free(block);
    }
    null_mut()
}

#[global_allocator]
static C_LIBRARY: Host = Host {
    function: resize,
    user: null_mut(),
};

#[panic_handler]
fn on_panic(_: &core::panic::PanicInfo<'_>) -> ! {
    abort()
}

#[inline(always)]
pub fn catch_silently<T>(work: impl FnOnce() -> CallResult<T>) -> CallResult<T> {
    work()
}

pub use catch_silently as catch;
