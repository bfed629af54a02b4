//! Finding a name's id by its text.

use std::hash::BuildHasher;
use std::sync::LazyLock;

use reader_alloc::{HUGE_PAGE, Pages, seeded};

use super::memory::Store;
use crate::error::Full;

/// Names up to this long are compared as four words, with no look at their stored bytes.
pub(crate) const SHORT_NAME: usize = 31;

/// A short name padded with zeros; or, for any other, a zero, its length and its hash.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Key([u64; 4]);

const NO_KEY: Key = Key([0, u64::MAX, 0, 0]);

pub(crate) struct Symbols {
    /// Open addressing over `entries`. Entry 0 matches nothing and marks an empty slot.
    slots: Pages<u32>,
    /// Entry `id + 1` is the key of the name with that id.
    entries: Pages<Key>,
    seeds: [u64; 4],
}

#[inline(always)]
pub(super) fn folded_multiply(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

#[inline(always)]
fn words_of(bytes: &[u8]) -> [u64; 4] {
    let (words, _) = bytes.as_chunks::<8>();
    [0, 1, 2, 3].map(|index| u64::from_le_bytes(words[index]))
}

#[inline(always)]
fn short_key(text: &[u8; 32], length: usize) -> Key {
    const MASKS: [[u8; 32]; 2] = [[0xff; 32], [0; 32]];
    let (words, mask) = (words_of(text), words_of(&MASKS.as_flattened()[32 - (length & 31)..]));
    Key([0, 1, 2, 3].map(|index| words[index] & mask[index]))
}

#[inline(always)]
fn same_key(Key(a): &Key, Key(b): &Key) -> bool {
    (a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]) | (a[3] ^ b[3]) == 0
}

/// A larger table that starts with `kept`. With memory to spare it grows in few steps, up to a huge page.
fn larger<T: Copy>(
    table: &Pages<T>,
    least: usize,
    kept: &[T],
    filler: T,
    store: &Store,
) -> Result<Pages<T>, Full> {
    const AMPLE: usize = 32 * HUGE_PAGE;
    let budget = store.heap.budget();
    let factor = if budget.remaining() >= AMPLE { (HUGE_PAGE / table.size().max(1)).clamp(2, 8) } else { 2 };
    let count = table.len().checked_mul(factor).ok_or(Full::System)?.max(least);
    let size = count.checked_mul(size_of::<T>()).ok_or(Full::System)?;
    budget.allowance(size, size)?;
    let larger = Pages::new(count, kept, filler, store.allocator())?;
    budget.spend(size);
    budget.refund(table.size());
    Ok(larger)
}

impl Symbols {
    pub fn new() -> Symbols {
        static SEEDS: LazyLock<[u64; 4]> = LazyLock::new(|| [0u8, 1, 2, 3].map(|n| seeded().hash_one(n)));
        Symbols { slots: Pages::empty(), entries: Pages::empty(), seeds: *SEEDS }
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.slots.size() + self.entries.size()
    }

    #[inline(always)]
    fn home(&self, Key(key): &Key) -> usize {
        let [a, b, c, d] = self.seeds;
        let hash = folded_multiply(key[0] ^ a, key[1] ^ b) ^ folded_multiply(key[2] ^ c, key[3] ^ d);
        hash as usize & self.slots.len().wrapping_sub(1)
    }

    /// The id of the first `length` bytes of `text`, from 1 to [`SHORT_NAME`] of them and none NUL, if it has one.
    #[inline(always)]
    pub fn find_short(&self, text: &[u8; 32], length: usize) -> Option<u32> {
        let key = short_key(text, length);
        let mut slot = self.home(&key);
        loop {
            let index = *self.slots.get(slot)?;
            if same_key(self.entries.get(index as usize)?, &key) {
                return Some(index - 1);
            } else if index == 0 {
                return None;
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
    }

    /// As [`Symbols::find_short`], giving the name an id if it has none.
    #[inline(always)]
    pub fn intern_short(&mut self, text: &[u8; 32], length: usize, store: &Store) -> Result<u32, Full> {
        match self.find_short(text, length) {
            Some(id) => Ok(id),
            None => self.find_or_insert(short_key(text, length), &text[..length], store),
        }
    }

    pub fn intern(&mut self, name: &[u8], store: &Store) -> Result<u32, Full> {
        let key = if (1..=SHORT_NAME).contains(&name.len()) && !name.contains(&0) {
            let mut padded = [0; 32];
            padded[..name.len()].copy_from_slice(name);
            Key(words_of(&padded))
        } else {
            Key([0, name.len() as u64, seeded().hash_one(name), 0])
        };
        self.find_or_insert(key, name, store)
    }

    #[inline(never)]
    fn find_or_insert(&mut self, key: Key, name: &[u8], store: &Store) -> Result<u32, Full> {
        let mut slot = self.home(&key);
        while let Some(id) = self.slots.get(slot).and_then(|index| index.checked_sub(1)) {
            if same_key(&self.entries[id as usize + 1], &key)
                && (key.0[0] != 0 || store.names.get(id) == Some(name))
            {
                return Ok(id);
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        let count = store.names.len();
        // A sparse table keeps the common names in their home slots, where the branch is predictable.
        if count + 1 >= self.entries.len() || count >= self.slots.len() / 4 {
            self.grow(store)?;
            return self.find_or_insert(key, name, store);
        }
        let id = store.names.add(name, store.heap.budget())?;
        self.entries[id as usize + 1] = key;
        self.slots[slot] = id + 1;
        Ok(id)
    }

    #[cold]
    fn grow(&mut self, store: &Store) -> Result<(), Full> {
        let count = store.names.len();
        if count + 1 >= self.entries.len() {
            self.entries = larger(&self.entries, 16, &self.entries, NO_KEY, store)?;
            return Ok(());
        }
        self.slots = larger(&self.slots, 128, &[], 0, store)?;
        for index in 1..=count {
            let mut slot = self.home(&self.entries[index]);
            while self.slots[slot] != 0 {
                slot = (slot + 1) & (self.slots.len() - 1);
            }
            self.slots[slot] = index as u32;
        }
        Ok(())
    }
}
