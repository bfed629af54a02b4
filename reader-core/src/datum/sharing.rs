//! What building leaves for the end of a read to settle, and the record of shared objects.

use std::cell::{Cell, RefCell};

use super::hash::HashMemo;
use super::heap::{MOST_SHARED, Object};
use super::word::Word;
use crate::error::{Full, TryGrow};

#[derive(Default)]
pub(crate) struct Notes {
    /// Whether keys compare as they do under Racket's `read-syntax`.
    pub is_read_syntax: bool,
    /// The shared objects, by index.
    pub shared: RefCell<Vec<Word>>,
    /// Containers that hold a placeholder.
    pub holed: RefCell<Vec<Word>>,
    /// Tables whose keys cannot be compared until placeholders are gone.
    pub unsettled_tables: RefCell<Vec<Word>>,
    pub hashes: RefCell<HashMemo>,
    /// Scratch for settling a table.
    pub index_by_hash: RefCell<foldhash::HashMap<u64, usize>>,
    pub kept_entries: RefCell<Vec<[Word; 2]>>,
    /// Whether a placeholder has been handed out in the current label scope.
    pub has_placeholders: Cell<bool>,
    /// Whether some list's tail is a list that may turn out to be unshared.
    pub has_chains: Cell<bool>,
    pub has_cycles: Cell<bool>,
}

impl Notes {
    #[inline]
    pub fn clear(&self) {
        self.shared.borrow_mut().clear();
        self.holed.borrow_mut().clear();
        self.unsettled_tables.borrow_mut().clear();
        self.hashes.borrow_mut().clear();
        self.has_placeholders.set(false);
        self.has_chains.set(false);
        self.has_cycles.set(false);
    }

    /// Becomes the record of a finished read.
    #[inline]
    pub fn copy_sharing(&self, read: &Notes) -> Result<(), Full> {
        self.has_cycles.set(read.has_cycles.get());
        let mut shared = self.shared.borrow_mut();
        shared.clear();
        shared.try_extend(&read.shared.borrow())
    }

    #[inline(always)]
    pub fn share(&self, object: Object<'_>) -> Result<(), Full> {
        let mut shared = self.shared.borrow_mut();
        if object.shared_index().is_some_and(|index| shared.get(index) == Some(&object.word())) {
            return Ok(());
        }
        if shared.len() == MOST_SHARED {
            return Err(Full::Header);
        }
        shared.try_push(object.word())?;
        object.set_shared_index(shared.len() - 1);
        object.claim();
        Ok(())
    }
}
