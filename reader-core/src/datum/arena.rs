//! The owner of datums and symbols.

use core::cell::RefCell;
use core::ops::Deref;

use crate::allocation::{Allocator, Local, Metered};

use super::Datum;
use super::build::Builder;
use super::graph::GraphRecord;
use super::memory::{Frozen, Store};
use super::symbols::Symbols;
use super::value::Symbol;
use crate::error::{AllocFailure, Error};

/// Owns the datums that are read into it, and interns their symbols.
///
/// [`reset`](Arena::reset) frees every datum at once and keeps the memory for the next read.
/// Symbols and their ids last until [`clear`](Arena::clear). An arena stays on its thread; a
/// [`Document`](crate::Document) does not have to.
pub struct Arena(pub(crate) Local<Workspace>);

/// A store, with what it takes to add to it.
pub(crate) struct Workspace {
    store: Store,
    pub symbols: RefCell<Symbols>,
    /// The sharing of the last datum read, and of those built since outside any read.
    pub graph: GraphRecord,
    resets: usize,
}

impl Workspace {
    fn new(allocator: Metered) -> Workspace {
        let graph = GraphRecord::new(false, &allocator);
        Workspace {
            store: Store::new(allocator),
            symbols: Symbols::new().into(),
            graph,
            resets: 0,
        }
    }

    #[inline]
    pub fn intern(&self, name: &[u8]) -> Result<u32, AllocFailure> {
        self.symbols.borrow_mut().intern(name, &self.store)
    }

    /// A value that differs for each arena, and changes at each reset.
    #[inline]
    pub fn generation(&self) -> (usize, usize) {
        (self.names.serial(), self.resets)
    }
}

impl Deref for Workspace {
    type Target = Store;

    #[inline(always)]
    fn deref(&self) -> &Store {
        &self.store
    }
}

impl Default for Arena {
    fn default() -> Arena {
        Arena::new()
    }
}

impl Arena {
    /// An empty arena.
    pub fn new() -> Arena {
        Arena::new_in(Allocator::GLOBAL).expect("there is memory for an empty arena")
    }

    /// An empty arena that takes its memory from `allocator`.
    pub fn new_in(allocator: Allocator) -> Result<Arena, Error> {
        let space = Workspace::new(Metered::new(allocator, usize::MAX)?);
        Ok(Arena(Local::new(space, allocator)?))
    }

    /// Frees every datum and keeps the memory.
    ///
    /// While a reader is waiting for the rest of a datum that it began in this arena, nothing is
    /// freed and the result is `false`.
    #[inline]
    pub fn reset(&mut self) -> bool {
        let Some(space) = Local::get_mut(&mut self.0) else {
            return false;
        };
        space.store.heap.reset();
        space.graph.begin(0);
        space.resets = space.resets.wrapping_add(1);
        true
    }

    /// As [`reset`](Arena::reset), but gives the datums' memory back.
    pub fn trim(&mut self) -> bool {
        let Some(space) = Local::get_mut(&mut self.0) else {
            return false;
        };
        space.store.heap.free();
        space.graph = GraphRecord::new(false, space.allocator());
        self.reset()
    }

    /// As [`trim`](Arena::trim), and forgets the symbols too. Their ids then start from 0 again.
    pub fn clear(&mut self) -> bool {
        let Some(space) = Local::get_mut(&mut self.0) else {
            return false;
        };
        let allocator = space.allocator().clone();
        *space = Workspace::new(allocator.clone());
        allocator.refund(allocator.held());
        true
    }

    /// The datums and names, unless a reader is waiting for the rest of one.
    pub(crate) fn freeze(mut self) -> Option<Frozen> {
        let space = Local::get_mut(&mut self.0)?;
        let empty = Store::new(space.allocator().clone());
        Some(core::mem::replace(&mut space.store, empty).freeze())
    }

    /// How many bytes the datums take, without the symbols' names.
    pub fn bytes_used(&self) -> usize {
        self.0.heap.used()
    }

    /// How many distinct names have been interned. Their ids run from 0 up to this.
    pub fn symbol_count(&self) -> usize {
        self.0.names.len()
    }

    /// The name with this id.
    pub fn symbol(&self, id: u32) -> Option<Symbol<'_>> {
        Symbol::of(id, &self.0)
    }

    /// How many shared objects the last datum read has. If none, it is a plain tree.
    /// [`Datum::sharing`] answers for any datum.
    ///
    /// The count may include objects whose other references were in a `#;` comment or a replaced
    /// table entry.
    pub fn shared_count(&self) -> usize {
        self.builder().shared_count()
    }

    /// The shared object of the last datum read that has this [`Datum::shared_index`].
    pub fn shared(&self, index: usize) -> Option<Datum<'_>> {
        self.builder().shared(index)
    }

    /// Whether the last datum read referred to a label from inside the labelled datum.
    pub fn has_cycles(&self) -> bool {
        self.0.graph.has_cycles()
    }

    /// Makes `datum` count as the last one read: its shared objects are numbered from 0 again, and
    /// [`shared_count`](Arena::shared_count), [`shared`](Arena::shared) and [`has_cycles`](Arena::has_cycles) then
    /// describe it.
    pub fn survey(&self, datum: Datum<'_>) -> Result<(), Error> {
        self.builder().check_owner(datum)?;
        self.0.graph.begin(self.0.heap.next_address());
        Ok(self.0.graph.take_in(datum)?)
    }

    /// Makes datums in this arena.
    #[inline]
    pub fn builder(&self) -> Builder<'_> {
        Builder {
            store: &self.0,
            graph: &self.0.graph,
        }
    }
}

impl core::fmt::Debug for Arena {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Arena")
            .field("bytes_used", &self.bytes_used())
            .finish_non_exhaustive()
    }
}
