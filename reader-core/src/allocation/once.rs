//! A process-wide cache that never makes a thread wait.
//!
//! A lock would be stranded in a forked child if another thread held it at the fork. Here, a thread that finds a
//! slot half filled passes over it. In a child, such a slot merely stays unused.

use core::sync::atomic::{AtomicUsize, Ordering};

use spin::Once;

/// Holds the first `N` values that are put in it, for the rest of the process.
pub(crate) struct OnceCache<T, const N: usize> {
    slots: [Once<T>; N],
    /// How many slots threads have claimed. Only the thread that claimed a slot fills it.
    claimed: AtomicUsize,
}

impl<T, const N: usize> OnceCache<T, N> {
    pub const fn new() -> Self {
        OnceCache {
            slots: [const { Once::new() }; N],
            claimed: AtomicUsize::new(0),
        }
    }

    /// Finds a value that `is_wanted`, or else keeps the one that `make` gives. It is `None` if no slot is free.
    #[inline]
    pub fn find_or_insert(
        &self,
        is_wanted: impl Fn(&T) -> bool,
        make: impl FnOnce() -> T,
    ) -> Option<&T> {
        self.find(is_wanted).or_else(|| self.insert(make))
    }

    #[inline]
    pub fn find(&self, is_wanted: impl Fn(&T) -> bool) -> Option<&T> {
        self.slots
            .iter()
            .filter_map(Once::get)
            .find(|value| is_wanted(value))
    }

    #[cold]
    fn insert(&self, make: impl FnOnce() -> T) -> Option<&T> {
        let next = |claimed| (claimed < N).then_some(claimed + 1);
        let index = self
            .claimed
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, next)
            .ok()?;
        Some(self.slots[index].call_once(make))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slot_that_is_being_filled_is_passed_over() {
        let cache = OnceCache::<u8, 2>::new();
        let outer = cache.find_or_insert(
            |_| true,
            || {
                assert_eq!(cache.find_or_insert(|_| true, || 2), Some(&2));
                1
            },
        );
        assert_eq!(outer, Some(&1));
        assert_eq!(cache.find_or_insert(|&value| value == 2, || 9), Some(&2));
        assert_eq!(cache.find_or_insert(|&value| value == 3, || 3), None);
    }
}
