//! The owner of datums and symbols.

use std::rc::Rc;

use super::Datum;
use super::build::Builder;
use super::heap::Heap;
use super::sharing::Notes;
use super::symbols::SymbolCell;
use super::value::Symbol;
use super::word::Word;

/// Owns the datums that are read into it, and interns their symbols.
///
/// [`reset`](Arena::reset) frees every datum at once and keeps the memory for the next read.
/// Symbols and their ids last as long as the arena.
#[derive(Default)]
pub struct Arena(pub(crate) Rc<Store>);

pub(crate) struct Store {
    pub heap: Heap,
    pub symbols: SymbolCell,
    /// The sharing of the last datum read, and of those built since outside any read.
    pub notes: Notes,
}

impl Default for Store {
    fn default() -> Store {
        let heap = Heap::default();
        Store { symbols: SymbolCell::new(heap.budget.clone()), heap, notes: Notes::default() }
    }
}

impl Store {
    #[inline]
    pub fn datum(&self, word: Word) -> Datum<'_> {
        Datum { word, store: self }
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.heap.size() + self.symbols.table().size()
    }
}

impl Arena {
    /// An empty arena.
    pub fn new() -> Arena {
        Arena::default()
    }

    /// Frees every datum and keeps the memory.
    ///
    /// While a reader is waiting for the rest of a datum that it began in this arena, nothing is
    /// freed and the result is `false`.
    pub fn reset(&mut self) -> bool {
        let Some(store) = Rc::get_mut(&mut self.0) else { return false };
        store.heap.reset();
        store.notes.clear();
        true
    }

    /// The bytes that the datums take, symbols aside.
    pub fn bytes_used(&self) -> usize {
        self.0.heap.used()
    }

    /// How many distinct names have been interned. Their ids run from 0 up to this.
    pub fn symbol_count(&self) -> usize {
        self.0.symbols.table().len()
    }

    /// The name with this id.
    pub fn symbol(&self, id: u32) -> Option<Symbol<'_>> {
        ((id as usize) < self.symbol_count()).then_some(Symbol { id, store: &self.0 })
    }

    /// How many shared objects the last datum read has. If none, it is a plain tree.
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
        self.0.notes.has_cycles.get()
    }

    /// Makes datums in this arena.
    #[inline]
    pub fn builder(&self) -> Builder<'_> {
        Builder { store: &self.0, notes: &self.0.notes }
    }
}

impl std::fmt::Debug for Arena {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Arena").field("bytes_used", &self.bytes_used()).finish_non_exhaustive()
    }
}
