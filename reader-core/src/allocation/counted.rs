//! `Rc` and `Arc`, which stable Rust can make only with the global allocator and only by aborting on failure.
#![allow(unsafe_code)]

use core::cell::Cell;
use core::marker::PhantomData;
use core::ops::Deref;
use core::ptr::NonNull;
use core::sync::atomic::{AtomicUsize, Ordering};

use super::{AllocFailure, Allocator, Boxed, boxed};

/// Like `Rc`.
pub(crate) type Local<T> = Counted<T, Cell<usize>>;
/// Like `Arc`.
pub(crate) type Shared<T> = Counted<T, AtomicUsize>;

/// A count of owners. It cannot be named, and so implemented, outside this module.
pub trait Count: From<usize> {
    fn get(&self) -> usize;
    /// Each gives the count from before.
    fn increment(&self) -> usize;
    fn decrement(&self) -> usize;
}

impl Count for Cell<usize> {
    #[inline]
    fn get(&self) -> usize {
        Cell::get(self)
    }

    #[inline]
    fn increment(&self) -> usize {
        self.replace(Cell::get(self) + 1)
    }

    #[inline]
    fn decrement(&self) -> usize {
        self.replace(Cell::get(self) - 1)
    }
}

impl Count for AtomicUsize {
    #[inline]
    fn get(&self) -> usize {
        self.load(Ordering::Acquire)
    }

    #[inline]
    fn increment(&self) -> usize {
        self.fetch_add(1, Ordering::Relaxed)
    }

    #[inline]
    fn decrement(&self) -> usize {
        self.fetch_sub(1, Ordering::AcqRel)
    }
}

struct Inner<T, C> {
    owners: C,
    allocator: Allocator,
    value: T,
}

pub struct Counted<T, C: Count>(NonNull<Inner<T, C>>, PhantomData<Inner<T, C>>);

// SAFETY: the count is atomic, and the bounds are `Arc`'s: any owner may read the value or drop it.
unsafe impl<T: Send + Sync> Send for Shared<T> {}
// SAFETY: as for `Send`, since a reference can be cloned into an owner.
unsafe impl<T: Send + Sync> Sync for Shared<T> {}

impl<T, C: Count> Unpin for Counted<T, C> {}

impl<T, C: Count> Counted<T, C> {
    pub fn new(value: T, allocator: Allocator) -> Result<Self, AllocFailure> {
        let inner = boxed(
            Inner {
                owners: C::from(1),
                allocator,
                value,
            },
            &allocator,
        )?;
        Ok(Counted(NonNull::from(Boxed::leak(inner)), PhantomData))
    }

    #[inline(always)]
    fn inner(&self) -> &Inner<T, C> {
        // SAFETY: the block lives while it has an owner.
        unsafe { self.0.as_ref() }
    }

    #[inline]
    pub fn ptr_eq(a: &Self, b: &Self) -> bool {
        a.0 == b.0
    }

    /// The value, if this is its only owner.
    #[inline]
    pub fn get_mut(this: &mut Self) -> Option<&mut T> {
        if this.inner().owners.get() != 1 {
            return None;
        }
        // SAFETY: no other owner exists, and none can be made while this one is borrowed.
        Some(unsafe { &mut this.0.as_mut().value })
    }

    #[inline(never)]
    fn free(&mut self) {
        // SAFETY: only the last owner's `drop` comes here, and the block is the box that `new` leaked.
        drop(unsafe { Boxed::from_raw_in(self.0.as_ptr(), self.inner().allocator) });
    }
}

impl<T, C: Count> Clone for Counted<T, C> {
    #[inline]
    fn clone(&self) -> Self {
        // Only leaked owners can get the count this high, and wrapping would free a value in use.
        if self.inner().owners.increment() > isize::MAX as usize {
            #[cfg(feature = "std")]
            std::process::abort();
            #[cfg(not(feature = "std"))]
            panic!("too many owners");
        }
        Counted(self.0, PhantomData)
    }
}

impl<T, C: Count> Drop for Counted<T, C> {
    #[inline]
    fn drop(&mut self) {
        if self.inner().owners.decrement() == 1 {
            self.free();
        }
    }
}

impl<T, C: Count> Deref for Counted<T, C> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.inner().value
    }
}

impl<T: core::fmt::Debug, C: Count> core::fmt::Debug for Counted<T, C> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        T::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;

    #[test]
    fn the_last_owner_drops_the_value_and_a_sole_owner_may_change_it() {
        let witness = Rc::new(());
        let mut first = Local::new(witness.clone(), Allocator::GLOBAL).unwrap();
        let second = first.clone();
        assert!(Local::get_mut(&mut first).is_none() && Local::ptr_eq(&first, &second));
        drop(second);
        assert!(Local::get_mut(&mut first).is_some() && Rc::strong_count(&witness) == 2);
        drop(first);
        assert_eq!(Rc::strong_count(&witness), 1);
    }
}
