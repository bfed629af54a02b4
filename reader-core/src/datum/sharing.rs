//! Which objects are shared: the record that a read keeps, and the walk that finds them in any datum.

use core::cell::{Cell, RefCell};

use crate::allocation::{Buffer, Map, Metered};

use super::Datum;
use super::hash::HashMemo;
use super::memory::{MOST_SHARED, Object, Slot, Word};
use crate::error::{AllocFailure, Error};

/// The record of shared objects, and what building leaves for the end of a read to settle.
pub(crate) struct GraphRecord {
    /// Whether keys compare as they do under Racket's `read-syntax`.
    pub is_read_syntax: bool,
    /// The shared objects, by index.
    pub shared: RefCell<Buffer<Word>>,
    /// Objects with a lower address are older than the record, which may lack their shared parts.
    known_from: Cell<u64>,
    /// Containers that hold a placeholder.
    pub unpatched: RefCell<Buffer<Word>>,
    /// Tables whose keys cannot be compared until placeholders are gone.
    pub unsettled_tables: RefCell<Buffer<Word>>,
    pub keys: RefCell<Keys>,
    /// Whether a placeholder has been handed out in the current label scope.
    pub has_placeholders: Cell<bool>,
    /// Whether some list's tail is a list that may turn out to be unshared.
    pub has_chains: Cell<bool>,
    pub has_cycles: Cell<bool>,
}

/// What settling tables keeps from one to the next.
pub(crate) struct Keys {
    pub hashes: HashMemo,
    pub index_by_hash: Map<u64, usize>,
    pub kept_entries: Buffer<[Word; 2]>,
}

impl Keys {
    fn new(allocator: &Metered) -> Keys {
        let hashes = HashMemo::new(allocator);
        Keys {
            hashes,
            index_by_hash: Map::new(allocator),
            kept_entries: Buffer::new(allocator),
        }
    }
}

impl GraphRecord {
    pub fn new(is_read_syntax: bool, allocator: &Metered) -> GraphRecord {
        GraphRecord {
            is_read_syntax,
            shared: Buffer::new(allocator).into(),
            known_from: Cell::new(0),
            unpatched: Buffer::new(allocator).into(),
            unsettled_tables: Buffer::new(allocator).into(),
            keys: Keys::new(allocator).into(),
            has_placeholders: Cell::new(false),
            has_chains: Cell::new(false),
            has_cycles: Cell::new(false),
        }
    }

    /// Starts an empty record, of the objects from `address` on.
    #[inline]
    pub fn begin(&self, address: u64) {
        self.known_from.set(address);
        self.shared.borrow_mut().clear();
        self.unpatched.borrow_mut().clear();
        self.unsettled_tables.borrow_mut().clear();
        self.keys.borrow_mut().hashes.clear();
        self.has_placeholders.set(false);
        self.has_chains.set(false);
        self.has_cycles.set(false);
    }

    /// Gives back the memory that it is not using.
    pub fn trim(&self) {
        [&self.shared, &self.unpatched, &self.unsettled_tables]
            .iter()
            .for_each(|list| list.borrow_mut().trim());
        self.keys
            .replace(Keys::new(self.shared.borrow().allocator()));
    }

    /// Becomes the record of a finished read.
    #[inline]
    pub fn copy_sharing(&self, read: &GraphRecord) -> Result<(), AllocFailure> {
        self.has_cycles.set(read.has_cycles.get());
        self.known_from.set(read.known_from.get());
        let (mut shared, read) = (self.shared.borrow_mut(), read.shared.borrow());
        shared.clear();
        if read.is_empty() {
            Ok(())
        } else {
            shared.try_extend(&read)
        }
    }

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
        shared.try_push(object.word())?;
        object.set_shared_index(shared.len() - 1);
        object.claim();
        Ok(())
    }

    /// Adds the sharing and cycles of a datum that is older than the record.
    #[inline]
    pub fn take_in(&self, datum: Datum<'_>) -> Result<(), AllocFailure> {
        let is_older = |address| address < self.known_from.get();
        if datum.store.heap.has_sharing()
            && datum.bare().word.address().is_some_and(is_older)
            && find_shared(datum, &mut |object| self.share(object))?
        {
            self.has_cycles.set(true);
        }
        Ok(())
    }
}

/// Gives `found` each shared object that `root` reaches, once, and says whether it reaches a cycle.
fn find_shared<'a>(
    root: Datum<'a>,
    found: &mut dyn FnMut(Object<'a>) -> Result<(), AllocFailure>,
) -> Result<bool, AllocFailure> {
    let allocator = root.store.allocator();
    let (root_slot, mut has_cycles) = ([Slot::new(root.word)], false);
    let (mut is_open, mut path) = (Map::new(allocator), Buffer::new(allocator));
    path.try_push((&root_slot[..], Word::ZERO))?;
    while let Some((slots, owner)) = path.last_mut() {
        let Some(slot) = slots.split_off_first() else {
            is_open
                .get_mut(owner)
                .into_iter()
                .for_each(|is_open| *is_open = false);
            path.pop();
            continue;
        };
        let datum = root.with(slot.get());
        let Some(object) = datum.object() else {
            continue;
        };
        if object.shared_index().is_some() {
            if let Some(&is_open) = is_open.get(&object.word()) {
                has_cycles |= is_open;
                continue;
            }
            is_open.try_insert(object.word(), true)?;
            found(object)?;
        }
        path.try_push((datum.children().slots, object.word()))?;
    }
    Ok(has_cycles)
}

/// The shared objects and the cycles of one datum, from [`Datum::sharing`].
pub struct Sharing<'a> {
    objects: Buffer<Datum<'a>>,
    indexes: Map<Word, usize>,
    has_cycles: bool,
}

impl<'a> Sharing<'a> {
    /// The objects that may be reached more than once, in written order. If there are none, the datum
    /// is a plain tree. Every cycle passes through one.
    pub fn objects(&self) -> &[Datum<'a>] {
        &self.objects
    }

    /// Where `datum` is among [`objects`](Sharing::objects).
    pub fn index_of(&self, datum: Datum<'_>) -> Option<usize> {
        self.indexes.get(&datum.bare().word).copied()
    }

    /// Whether the datum reaches a cycle.
    pub fn has_cycles(&self) -> bool {
        self.has_cycles
    }
}

impl core::fmt::Debug for Sharing<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Sharing")
            .field("objects", &self.objects())
            .field("has_cycles", &self.has_cycles)
            .finish()
    }
}

impl<'a> Datum<'a> {
    /// Finds this datum's shared objects and cycles, whenever it was read or built. It walks the datum,
    /// unless nothing in its arena is shared.
    ///
    /// ```
    /// use reader_core::{Arena, Options, read_all};
    ///
    /// let arena = Arena::new();
    /// let datums = read_all(&arena, "#0=(a . #0#) (a tree)", &Options::default())?;
    /// assert!(datums[0].sharing()?.has_cycles());
    /// assert!(datums[1].sharing()?.objects().is_empty());
    /// # Ok::<(), reader_core::Error>(())
    /// ```
    pub fn sharing(self) -> Result<Sharing<'a>, Error> {
        let allocator = self.store.allocator();
        let (mut objects, mut indexes) = (Buffer::new(allocator), Map::new(allocator));
        let has_cycles = self.store.heap.has_sharing()
            && find_shared(self, &mut |object| {
                indexes.try_insert(object.word(), objects.len())?;
                objects.try_push(self.with(object.word()))
            })?;
        Ok(Sharing {
            objects,
            indexes,
            has_cycles,
        })
    }
}
