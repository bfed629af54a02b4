//! The global allocator of the tests, which counts what each thread holds and can refuse its requests.
#![expect(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::ptr::null_mut;

/// What this thread has asked of the allocator.
#[derive(Clone, Copy)]
pub struct Ledger {
    pub requests: usize,
    /// The requests from the first number up to the second are refused.
    refused: (usize, usize),
    /// The bytes that it holds now, and the most that it has held.
    pub held: isize,
    pub most: isize,
}

const BLANK: Ledger = Ledger {
    requests: 0,
    refused: (0, 0),
    held: 0,
    most: 0,
};

thread_local!(static LEDGER: Cell<Ledger> = const { Cell::new(BLANK) });

/// Counts a request for `growth` more bytes, and says whether it is granted.
fn is_granted(growth: isize) -> bool {
    let mut ledger = LEDGER.get();
    let is_refused = (ledger.refused.0..ledger.refused.1).contains(&ledger.requests);
    ledger.requests += 1;
    if !is_refused {
        ledger.held += growth;
        ledger.most = ledger.most.max(ledger.held);
    }
    LEDGER.set(ledger);
    !is_refused
}

pub struct Watched;

// SAFETY: every request is refused, or passed on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if !is_granted(layout.size() as isize) {
            return null_mut();
        }
        // SAFETY: the caller's promises about `layout` are the ones that `System` needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, new_size: usize) -> *mut u8 {
        if !is_granted(new_size as isize - layout.size() as isize) {
            return null_mut();
        }
        // SAFETY: `block` came from this allocator, and so from `System`, with this layout.
        unsafe { System.realloc(block, layout, new_size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        LEDGER.set(Ledger {
            held: LEDGER.get().held - layout.size() as isize,
            ..LEDGER.get()
        });
        // SAFETY: `block` came from this allocator, and so from `System`, with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Watched = Watched;

/// Runs `work` with the requests in the range `refused` refused, and gives its ledger too.
pub fn watch<T>(refused: (usize, usize), work: impl FnOnce() -> T) -> (T, Ledger) {
    LEDGER.set(Ledger { refused, ..BLANK });
    (work(), LEDGER.replace(BLANK))
}
