//! Locks for statics: the standard library's, or spinning ones in a build without it.

use core::ops::{Deref, DerefMut};

#[cfg(not(feature = "std"))]
pub use spin::Lazy;
#[cfg(not(feature = "std"))]
use spin::RwLock;
#[cfg(feature = "std")]
pub use std::sync::LazyLock as Lazy;
#[cfg(feature = "std")]
use std::sync::{PoisonError, RwLock};

/// Its holders must leave the value whole if they panic, since it is never poisoned.
pub struct Lock<T>(RwLock<T>);

impl<T> Lock<T> {
    pub const fn new(value: T) -> Lock<T> {
        Lock(RwLock::new(value))
    }

    pub fn read(&self) -> impl Deref<Target = T> {
        let guard = self.0.read();
        #[cfg(feature = "std")]
        let guard = guard.unwrap_or_else(PoisonError::into_inner);
        guard
    }

    pub fn write(&self) -> impl DerefMut<Target = T> {
        let guard = self.0.write();
        #[cfg(feature = "std")]
        let guard = guard.unwrap_or_else(PoisonError::into_inner);
        guard
    }
}
