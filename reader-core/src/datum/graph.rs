//! The record that a read keeps of whatever makes its datum more than a plain tree.

use core::cell::{Cell, RefCell};

use super::Datum;
use super::hash::HashMemo;
use super::memory::{MOST_SHARED, Object, Word};
use super::sharing::find_shared;
use crate::allocation::{AllocFailure, Buffer, Map, Metered};

/// The shared objects of one top-level datum, and the work that has to wait until that datum ends.
pub(crate) struct GraphRecord {
    /// Whether keys compare as they do under Racket's `read-syntax`.
    pub is_read_syntax: bool,
    /// Objects with a lower address are older than the record, which may lack their shared parts.
    known_from: Cell<u64>,
    /// It is false only while all the fields below are empty, so a plain tree need not look at them.
    is_used: Cell<bool>,
    /// The shared objects, by index.
    pub shared: RefCell<Buffer<Word>>,
    /// The containers that hold a placeholder.
    pub unpatched: RefCell<Buffer<Word>>,
    /// The tables whose keys cannot be compared until the placeholders are gone.
    pub unsettled_tables: RefCell<Buffer<Word>>,
    keys: RefCell<Keys>,
    /// Whether a placeholder has been handed out in the current scope of labels.
    has_placeholders: Cell<bool>,
    /// Whether some list's tail is a list that may turn out to be unshared.
    has_chains: Cell<bool>,
    has_cycles: Cell<bool>,
}

/// The working space for comparing a table's keys, which is kept from one table to the next.
pub(super) struct Keys {
    pub hashes: HashMemo,
    /// For each hash, an index into `kept_entries`.
    pub index_by_hash: Map<u64, usize>,
    /// The keys and values that no later key has replaced so far.
    pub kept_entries: Buffer<[Word; 2]>,
}

impl Keys {
    fn new(allocator: &Metered) -> Keys {
        Keys {
            hashes: HashMemo::new(allocator),
            index_by_hash: Map::new(allocator),
            kept_entries: Buffer::new(allocator),
        }
    }
}

impl GraphRecord {
    pub fn new(is_read_syntax: bool, allocator: &Metered) -> GraphRecord {
        GraphRecord {
            is_read_syntax,
            known_from: Cell::new(0),
            is_used: Cell::new(false),
            shared: Buffer::new(allocator).into(),
            unpatched: Buffer::new(allocator).into(),
            unsettled_tables: Buffer::new(allocator).into(),
            keys: Keys::new(allocator).into(),
            has_placeholders: Cell::new(false),
            has_chains: Cell::new(false),
            has_cycles: Cell::new(false),
        }
    }

    /// Starts an empty record, of the objects from `address` on.
    #[inline(always)]
    pub fn begin(&self, address: u64) {
        self.known_from.set(address);
        if self.is_used() {
            self.clear();
        }
    }

    #[inline(never)]
    fn clear(&self) {
        self.shared.borrow_mut().clear();
        self.unpatched.borrow_mut().clear();
        self.unsettled_tables.borrow_mut().clear();
        self.keys.borrow_mut().hashes.clear();
        self.has_placeholders.set(false);
        self.has_chains.set(false);
        self.has_cycles.set(false);
        self.is_used.set(false);
    }

    /// Whether anything may have been recorded.
    #[inline(always)]
    pub fn is_used(&self) -> bool {
        self.is_used.get()
    }

    #[inline(always)]
    pub fn has_placeholders(&self) -> bool {
        self.has_placeholders.get()
    }

    #[inline(always)]
    pub fn set_has_placeholders(&self, value: bool) {
        self.has_placeholders.set(value);
        self.is_used.set(true);
    }

    pub fn has_chains(&self) -> bool {
        self.has_chains.get()
    }

    pub fn note_chain(&self) {
        self.has_chains.set(true);
        self.is_used.set(true);
    }

    pub fn has_cycles(&self) -> bool {
        self.has_cycles.get()
    }

    pub fn set_has_cycles(&self, value: bool) {
        self.has_cycles.set(value);
        self.is_used.set(true);
    }

    pub(super) fn keys(&self) -> core::cell::RefMut<'_, Keys> {
        self.is_used.set(true);
        self.keys.borrow_mut()
    }

    /// Gives back the memory that it is not using.
    pub fn trim(&self) {
        for list in [&self.shared, &self.unpatched, &self.unsettled_tables] {
            list.borrow_mut().trim();
        }
        self.keys
            .replace(Keys::new(self.shared.borrow().allocator()));
    }

    /// Becomes a record of the shared objects and cycles that a finished read has found.
    #[inline(always)]
    pub fn copy_sharing(&self, read: &GraphRecord) -> Result<(), AllocFailure> {
        self.begin(read.known_from.get());
        if read.is_used() {
            self.set_has_cycles(read.has_cycles());
            self.shared.borrow_mut().try_extend(&read.shared.borrow())?;
        }
        Ok(())
    }

    /// Marks `object` as shared, and gives it the next index unless it has one in this record.
    #[inline(always)]
    pub fn share(&self, object: Object<'_>) -> Result<(), AllocFailure> {
        let mut shared = self.shared.borrow_mut();
        if object
            .shared_index()
            .is_some_and(|index| shared.get(index) == Some(&object.word()))
        {
            return Ok(());
        }
        if shared.len() == MOST_SHARED {
            return Err(AllocFailure::Header);
        }
        self.is_used.set(true);
        shared.try_push(object.word())?;
        object.set_shared_index(shared.len() - 1);
        object.claim();
        Ok(())
    }

    /// Adds the sharing and cycles of `datum`, if it is older than the record.
    #[inline]
    pub fn take_in(&self, datum: Datum<'_>) -> Result<(), AllocFailure> {
        let is_older = |address| address < self.known_from.get();
        if !datum.store.heap.has_sharing() || !datum.bare().word.address().is_some_and(is_older) {
            return Ok(());
        }
        let has_cycles = find_shared(datum, &mut |object| self.share(object))?;
        if has_cycles {
            self.set_has_cycles(true);
        }
        Ok(())
    }
}
