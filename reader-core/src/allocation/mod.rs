//! Containers whose every allocation can fail, can go to a host's allocator, and can count towards a limit.
//!
//! The containers themselves are those of `allocator-api2`, `hashbrown` and `smallvec`. The wrappers here hide
//! the methods that would abort. `docs/design.md` says why each of the other parts is our own.

mod allocator;
mod buffer;
mod counted;
mod map;
mod meter;
mod once;
mod pages;
mod small;

pub use allocator::Allocator;
pub(crate) use allocator_api2::unsize_box;
pub use buffer::Buffer;
pub(crate) use counted::{Local, Shared};
pub(crate) use map::{Map, Seeded, seeded};
pub(crate) use meter::Metered;
pub(crate) use once::OnceCache;
pub(crate) use pages::{HUGE_PAGE, Pages};
pub(crate) use small::SmallBuffer;

/// A buffer that no memory limit counts. Unlike one that is counted, it may go to another thread.
pub type PlainBuffer<T> = Buffer<T, Allocator>;

/// A box. Make one with [`boxed`].
pub type Boxed<T, A = Allocator> = allocator_api2::boxed::Box<T, A>;

/// Moves `value` to the heap, or fails.
#[inline]
pub fn boxed<T, A: Limited>(value: T, allocator: &A) -> Result<Boxed<T, A>, AllocFailure> {
    allocator.allowance(size_of::<T>(), 0)?;
    Boxed::try_new_in(value, allocator.clone()).map_err(|_| AllocFailure::System)
}

/// An allocator that may have a limit. A container asks for its allowance before it grows.
pub trait Limited: allocator_api2::alloc::Allocator + Clone {
    /// How many more bytes to take: at least `needed`, and up to `wanted`.
    fn allowance(&self, needed: usize, wanted: usize) -> Result<usize, AllocFailure>;
}

/// Why an allocation failed. It is small, so that the hot paths can return it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AllocFailure {
    /// The allocator refused.
    System,
    /// The `memory` limit is reached.
    Limit,
    /// There are more elements or shared objects than a header can count.
    Header,
}

impl From<alloc::collections::TryReserveError> for AllocFailure {
    fn from(_: alloc::collections::TryReserveError) -> AllocFailure {
        AllocFailure::System
    }
}
