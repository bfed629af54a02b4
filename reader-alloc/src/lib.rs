//! Containers whose every allocation can fail, and can go to a host's allocator.
//!
//! This crate is a part of `reader-core` and `reader-ffi`, and changes with them. Only [`Allocator`],
//! which `reader-core` exports, is stable.
#![allow(missing_docs, reason = "most methods are the standard containers', with a `Result`")]
#![cfg_attr(not(any(feature = "std", test)), no_std)]

extern crate alloc;

mod allocator;
mod budget;
mod buffer;
mod counted;
mod map;
mod pages;
mod small;
mod sync;

pub use allocator::Allocator;
pub use budget::Budget;
pub use buffer::Buffer;
pub use counted::{Local, Shared};
pub use map::{Map, Seeded, seeded};
pub use pages::{HUGE_PAGE, Pages};
pub use small::Small;
pub use sync::{Lazy, Lock};

/// Make one with [`boxed`], and turn it into a `dyn` with [`unsize`].
pub type Boxed<T> = allocator_api2::boxed::Box<T, Allocator>;

#[inline]
pub fn boxed<T>(value: T, allocator: Allocator) -> Result<Boxed<T>, Full> {
    Boxed::try_new_in(value, allocator).map_err(|_| Full::System)
}

/// Why an allocation failed. Small, so that the hot paths can return it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Full {
    /// The allocator refused.
    System,
    /// A [`Budget`] is spent.
    Budget,
    /// More elements or shared objects than a header can count.
    Header,
}

impl From<alloc::collections::TryReserveError> for Full {
    fn from(_: alloc::collections::TryReserveError) -> Full {
        Full::System
    }
}

/// Turns a `Boxed<T>` into a `Boxed<dyn Trait>`, which stable Rust does by itself only for its own boxes.
#[macro_export]
macro_rules! unsize {
    ($boxed:expr) => {{
        let (value, allocator) = $crate::Boxed::into_raw_with_allocator($boxed);
        let value: *mut _ = value;
        // SAFETY: these are the parts of a box, and a coercion between raw pointers can only unsize.
        unsafe { $crate::Boxed::from_raw_in(value, allocator) }
    }};
}
