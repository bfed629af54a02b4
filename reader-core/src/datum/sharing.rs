//! The walk that finds the shared objects and the cycles of any datum.

use super::Datum;
use super::memory::{Object, Slot, Word};
use crate::allocation::{Buffer, Map};
use crate::error::{AllocFailure, Error};

/// Gives `found` each shared object that `root` reaches, once, and says whether it reaches a cycle.
pub(super) fn find_shared<'a>(
    root: Datum<'a>,
    found: &mut dyn FnMut(Object<'a>) -> Result<(), AllocFailure>,
) -> Result<bool, AllocFailure> {
    let allocator = root.store.allocator();
    let root_slot = [Slot::new(root.word)];
    let mut has_cycles = false;
    let mut is_open = Map::new(allocator);
    let mut path = Buffer::new(allocator);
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
        let mut objects = Buffer::new(allocator);
        let mut indexes = Map::new(allocator);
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
