//! All that a datum needs to be looked at.
#![allow(unsafe_code)]

use core::ops::Deref;

use crate::allocation::Metered;

use super::heap::Heap;
use super::names::Names;
use super::word::Word;
use crate::datum::Datum;

pub(crate) struct Store {
    pub heap: Heap,
    pub names: Names,
}

impl Store {
    pub fn new(allocator: Metered) -> Store {
        Store {
            names: Names::new(allocator.source()),
            heap: Heap::new(allocator),
        }
    }

    #[inline]
    pub fn datum(&self, word: Word) -> Datum<'_> {
        Datum { word, store: self }
    }

    #[inline]
    pub fn allocator(&self) -> &Metered {
        self.heap.allocator()
    }

    /// Whether a word that some store made is good in this one.
    #[inline]
    pub fn owns(&self, word: Word) -> bool {
        match word.address() {
            Some(address) => self.heap.blocks.find(address).is_some(),
            None if word.is_named() => {
                word.stamp() == self.names.stamp() && (word.payload() as usize) < self.names.len()
            }
            None => word != Word::default(),
        }
    }

    pub fn freeze(mut self) -> Frozen {
        self.heap.freeze();
        self.names.texts.freeze();
        Frozen(self)
    }
}

/// A store that any number of threads can look at.
pub(crate) struct Frozen(Store);

// SAFETY: its pointers are to blocks that it owns, from an allocator that works on any thread.
// Freezing dropped its share of the meter.
unsafe impl Send for Frozen {}
// SAFETY: every method in this folder that writes through `&self` first finds room in a block, of which
// a frozen store has none, or calls `assert_thawed`.
unsafe impl Sync for Frozen {}

impl core::panic::UnwindSafe for Frozen {}
impl core::panic::RefUnwindSafe for Frozen {}

impl Deref for Frozen {
    type Target = Store;

    #[inline]
    fn deref(&self) -> &Store {
        &self.0
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use super::super::Class;
    use super::*;

    const UNCOUNTED: Metered = Metered::uncounted(crate::Allocator::GLOBAL);

    fn panics<T>(work: impl FnOnce() -> T) -> bool {
        catch_unwind(AssertUnwindSafe(work)).is_err()
    }

    #[test]
    fn a_word_of_another_heap_or_from_before_a_reset_is_caught() {
        let mut store = Store::new(UNCOUNTED);
        let other = Store::new(UNCOUNTED);
        let mut stale = vec![other.heap.words(Class::BOX, &[Word::ZERO]).unwrap()];
        for round in 0..200 {
            let made: Vec<_> = (0..round % 7 * 9)
                .map(|_| store.heap.bytes(Class::STRING, &[7; 90]).unwrap())
                .collect();
            assert!(
                made.iter()
                    .all(|&word| store.heap.object(word).unwrap().bytes() == [7; 90])
            );
            assert!(stale.iter().all(|&word| !store.owns(word)));
            stale.extend(made);
            store.heap.reset();
        }
        assert!(
            panics(|| store.heap.object(stale[0]).is_some())
                && panics(|| store.heap.bare(stale[1]))
        );
    }

    #[test]
    fn nothing_can_change_a_frozen_store() {
        let store = Store::new(UNCOUNTED);
        let word = store.heap.words(Class::BOX, &[Word::ZERO]).unwrap();
        let store = store.freeze();
        let object = store.heap.object(word).unwrap();
        assert!(panics(|| object.set(0, word)) && panics(|| object.claim()));
        assert!(panics(|| store.heap.words(Class::LIST, &[])) && panics(|| store.heap.expect(1)));
        assert!(panics(|| store.names.add(b"a", &UNCOUNTED)));
        assert!(store.heap.short_string(&[0; 32], 0).is_none());
    }

    #[test]
    fn a_size_that_overflows_is_refused() {
        let heap = Heap::new(UNCOUNTED);
        assert!(heap.reserve(usize::MAX / 4).is_err());
        assert!(
            heap.padded_words(Class::VECTOR, &[], usize::MAX, Word::ZERO)
                .is_err()
        );
    }
}
