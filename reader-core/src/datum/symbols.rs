//! Finding a name's id by its text.

use core::hash::BuildHasher;

use crate::allocation::{HUGE_PAGE, Limited, Pages, Seeded, seeded};

use super::memory::Store;
use crate::error::AllocFailure;
use crate::scan::{Scanner, digest, masked};

/// Names up to this long are compared as four words, with no look at their stored bytes.
pub(crate) const SHORT_NAME: usize = 31;

/// What the table holds of a name. A short key is the name itself, padded with zeros. A long key is a zero, the
/// name's length, its hash and a one.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Key([u64; 4]);

impl Key {
    #[inline(always)]
    fn is_short(&self) -> bool {
        self.0[0] != 0
    }

    /// Comparing the words with no branch between them is quicker than the derived comparison.
    #[inline(always)]
    fn is_same_as(&self, other: &Key) -> bool {
        let difference = |index: usize| self.0[index] ^ other.0[index];
        difference(0) | difference(1) | difference(2) | difference(3) == 0
    }
}

/// Whether a name with no NUL in it gets a short key, by which [`Symbols::find`] can find it.
///
/// A name such as `key:` does not, since it may be a keyword. That spares the fast loop a check of every name.
#[inline(always)]
fn has_short_key(name: &[u8]) -> bool {
    (1..=SHORT_NAME).contains(&name.len()) && !matches!(name, [_, .., b':'])
}

const NO_KEY: Key = Key([0, u64::MAX, 0, 0]);

pub(crate) struct Symbols {
    /// Open addressing over `entries`. Entry 0 matches nothing and marks an empty slot.
    slots: Pages<u32>,
    /// Entry `id + 1` is the key of the name with that id.
    entries: Pages<Key>,
    /// 64 less the bits of a slot's index.
    shift: u32,
    /// The secret of the hash of short names.
    seeds: [u64; 4],
    /// Hashes the other names.
    hasher: Seeded,
}

/// Looks for a short name after its home slot.
#[cold]
#[inline(never)]
fn probe(
    slots: &mut [u32],
    entries: &[Key],
    home: usize,
    text: &[u8; 32],
    length: usize,
) -> Option<u32> {
    let key = short_key(text, length);
    let mut slot = home;
    while slots[slot] != 0 {
        if entries[slots[slot] as usize].is_same_as(&key) {
            // The name in use takes the home slot. The other stays in the same run, so it is still found.
            slots.swap(slot, home);
            return Some(slots[home] - 1);
        }
        slot = (slot + 1) & (slots.len() - 1);
    }
    None
}

#[inline(always)]
fn home(digest: u64, shift: u32) -> usize {
    digest
        .wrapping_mul(0x9e37_79b9_7f4a_7c15)
        .wrapping_shr(shift) as usize
}

#[inline(always)]
fn short_key(text: &[u8; 32], length: usize) -> Key {
    Key(masked(text, length))
}

/// A larger table that starts with `kept`. With memory to spare it grows in few steps, up to a huge page.
fn larger<T: Copy>(
    table: &Pages<T>,
    least: usize,
    kept: &[T],
    filler: T,
    store: &Store,
) -> Result<Pages<T>, AllocFailure> {
    const AMPLE: usize = 32 * HUGE_PAGE;
    let meter = store.allocator();
    let factor = if meter.remaining() >= AMPLE {
        (HUGE_PAGE / table.size().max(1)).clamp(2, 8)
    } else {
        2
    };
    let count = table
        .len()
        .checked_mul(factor)
        .ok_or(AllocFailure::System)?
        .max(least);
    let size = count
        .checked_mul(size_of::<T>())
        .ok_or(AllocFailure::System)?;
    meter.allowance(size, size)?;
    let larger = Pages::new(count, kept, filler, meter.source())?;
    meter.charge(size);
    meter.refund(table.size());
    Ok(larger)
}

impl Symbols {
    pub fn new() -> Symbols {
        let hasher = seeded();
        let seeds = [0u8, 1, 2, 3].map(|n| hasher.hash_one(n));
        Symbols {
            slots: Pages::empty(),
            entries: Pages::empty(),
            shift: 63,
            seeds,
            hasher,
        }
    }

    #[inline(always)]
    fn home(&self, digest: u64) -> usize {
        home(digest, self.shift)
    }

    /// The id of the name in the first `length` bytes of `text`, if it has been interned with a short key.
    /// `length` must be from 1 to [`SHORT_NAME`], and none of those bytes may be NUL.
    #[inline(always)]
    pub fn find(&mut self, scanner: impl Scanner, text: &[u8; 32], length: usize) -> Option<u32> {
        let home = self.home(scanner.digest(text, length, &self.seeds));
        let index = *self.slots.get(home)?;
        if scanner.is_key(text, length, &self.entries.get(index as usize)?.0) {
            return Some(index - 1);
        }
        if index == 0 {
            None
        } else {
            probe(&mut self.slots, &self.entries, home, text, length)
        }
    }

    /// The id of `name`, which is given one if it has none.
    #[inline]
    pub fn intern(&mut self, name: &[u8], store: &Store) -> Result<u32, AllocFailure> {
        if !has_short_key(name) || name.contains(&0) {
            return self.intern_long(name, store);
        }
        let mut padded = [0; 32];
        padded[..name.len()].copy_from_slice(name);
        let (words, _) = padded.as_chunks();
        let key = Key(core::array::from_fn(|index| {
            u64::from_le_bytes(words[index])
        }));
        self.find_or_insert(key, name, store)
    }

    /// As [`Symbols::intern`], for the first `length` bytes of `text`, none of which may be NUL. It needs no copy of
    /// the name if `text` goes on far enough after it.
    #[inline(always)]
    pub fn intern_start_of(
        &mut self,
        text: &[u8],
        length: usize,
        store: &Store,
    ) -> Result<u32, AllocFailure> {
        let name = &text[..length];
        match text.first_chunk() {
            Some(bytes) if has_short_key(name) => {
                self.find_or_insert(short_key(bytes, length), name, store)
            }
            _ => self.intern_out_of_line(name, store),
        }
    }

    #[inline(never)]
    fn intern_out_of_line(&mut self, name: &[u8], store: &Store) -> Result<u32, AllocFailure> {
        self.intern(name, store)
    }

    #[inline(never)]
    fn intern_long(&mut self, name: &[u8], store: &Store) -> Result<u32, AllocFailure> {
        let key = Key([0, name.len() as u64, self.hasher.hash_one(name), 1]);
        self.find_or_insert(key, name, store)
    }

    /// Most names are in their home slot, so that case is kept small enough to inline.
    #[inline(always)]
    fn find_or_insert(
        &mut self,
        key: Key,
        name: &[u8],
        store: &Store,
    ) -> Result<u32, AllocFailure> {
        let home = self.home(digest(key.0, &self.seeds));
        if let Some(&index) = self.slots.get(home)
            && key.is_short()
            && self
                .entries
                .get(index as usize)
                .is_some_and(|entry| entry.is_same_as(&key))
        {
            return Ok(index - 1);
        }
        self.probe_or_insert(&key, home, name, store)
    }

    #[inline(never)]
    fn probe_or_insert(
        &mut self,
        key: &Key,
        home: usize,
        name: &[u8],
        store: &Store,
    ) -> Result<u32, AllocFailure> {
        let mut slot = home;
        while let Some(id) = self.slots.get(slot).and_then(|index| index.checked_sub(1)) {
            let is_same_key = self.entries[id as usize + 1].is_same_as(key);
            if is_same_key && (key.is_short() || store.names.get(id) == Some(name)) {
                return Ok(id);
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        let count = store.names.len();
        if count + 1 >= self.entries.len() || count >= self.slots.len() / 3 {
            self.grow(store)?;
            let home = self.home(digest(key.0, &self.seeds));
            return self.probe_or_insert(key, home, name, store);
        }
        let id = store.names.add(name, store.allocator())?;
        self.entries[id as usize + 1] = *key;
        self.slots[slot] = id + 1;
        self.slots.swap(slot, home);
        Ok(id)
    }

    #[cold]
    fn grow(&mut self, store: &Store) -> Result<(), AllocFailure> {
        let count = store.names.len();
        if count + 1 >= self.entries.len() {
            self.entries = larger(&self.entries, 16, &self.entries, NO_KEY, store)?;
            return Ok(());
        }
        self.slots = larger(&self.slots, 128, &[], 0, store)?;
        self.shift = 64 - self.slots.len().ilog2();
        for index in 1..=count {
            let mut slot = self.home(digest(self.entries[index].0, &self.seeds));
            while self.slots[slot] != 0 {
                slot = (slot + 1) & (self.slots.len() - 1);
            }
            self.slots[slot] = index as u32;
        }
        Ok(())
    }
}
