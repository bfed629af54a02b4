//! Interned names, with dense ids that outlive arena resets.
#![allow(unsafe_code)]

use std::hash::{BuildHasher, RandomState};
use std::ptr::NonNull;

use bumpalo::Bump;

use super::budget::Budget;
use super::pages::Pages;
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
    /// For each id: a `usize` length, then the bytes, then a NUL, in `texts`.
    names: Vec<NonNull<usize>>,
    texts: Bump,
    seeds: [u64; 4],
    long_hasher: foldhash::fast::RandomState,
    budget: Budget,
    size: usize,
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

impl Symbols {
    fn new(budget: Budget) -> Symbols {
        let random = RandomState::new();
        Symbols {
            slots: Pages::new(256, &[], 0).expect("there is memory for an empty table"),
            entries: Pages::new(32, &[], NO_KEY).expect("there is memory for an empty table"),
            names: Vec::new(),
            texts: Bump::new(),
            seeds: [0u8, 1, 2, 3].map(|n| random.hash_one(n)),
            long_hasher: foldhash::fast::RandomState::default(),
            budget,
            size: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// A random number that tells this table from any other.
    pub fn stamp(&self) -> u64 {
        self.seeds[0]
    }

    pub fn size(&self) -> usize {
        self.size
    }

    fn charge(&mut self, bytes: usize) -> Result<(), Full> {
        self.budget.charge(bytes)?;
        self.size += bytes;
        Ok(())
    }

    #[inline(always)]
    fn home(&self, Key(key): &Key) -> usize {
        let [a, b, c, d] = self.seeds;
        let hash = folded_multiply(key[0] ^ a, key[1] ^ b) ^ folded_multiply(key[2] ^ c, key[3] ^ d);
        hash as usize & (self.slots.len() - 1)
    }

    /// The id of the first `length` bytes of `text`, from 1 to [`SHORT_NAME`] of them and none NUL, if it has one.
    #[inline(always)]
    pub fn find_short(&self, text: &[u8; 32], length: usize) -> Option<u32> {
        let key = short_key(text, length);
        let mut slot = self.home(&key);
        loop {
            // SAFETY: `slot` is masked by the number of slots, and every slot holds an index of `entries`.
            let (index, entry) = unsafe {
                let index = *self.slots.get_unchecked(slot);
                (index, self.entries.get_unchecked(index as usize))
            };
            if same_key(entry, &key) {
                return Some(index - 1);
            } else if index == 0 {
                return None;
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
    }

    /// As [`Symbols::find_short`], giving the name an id if it has none.
    #[inline(always)]
    pub fn intern_short(&mut self, text: &[u8; 32], length: usize) -> Result<u32, Full> {
        self.find_short(text, length).map_or_else(|| self.intern_new(text, length), Ok)
    }

    #[inline(never)]
    fn intern_new(&mut self, text: &[u8; 32], length: usize) -> Result<u32, Full> {
        self.find_or_insert(short_key(text, length), &text[..length])
    }

    pub fn intern(&mut self, name: &[u8]) -> Result<u32, Full> {
        let key = if (1..=SHORT_NAME).contains(&name.len()) && !name.contains(&0) {
            let mut padded = [0; 32];
            padded[..name.len()].copy_from_slice(name);
            Key(words_of(&padded))
        } else {
            Key([0, name.len() as u64, self.long_hasher.hash_one(name), 0])
        };
        self.find_or_insert(key, name)
    }

    #[inline(always)]
    fn find_or_insert(&mut self, key: Key, name: &[u8]) -> Result<u32, Full> {
        let mut slot = self.home(&key);
        while let Some(id) = self.slots[slot].checked_sub(1) {
            if same_key(&self.entries[id as usize + 1], &key)
                && (key.0[0] != 0 || self.name(id) == Some(name))
            {
                return Ok(id);
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        self.insert(key, name, slot)
    }

    fn insert(&mut self, key: Key, name: &[u8], slot: usize) -> Result<u32, Full> {
        let index = u32::try_from(self.len() + 1).map_err(|_| Full::Header)?;
        // A sparse table keeps the common names in their home slots, where the branch is predictable.
        if self.len() + 1 == self.entries.len() || self.len() * 4 > self.slots.len() {
            self.grow()?;
            return self.intern(name);
        }
        let size = size_of::<usize>() + name.len() + 1;
        self.charge(size + size_of::<usize>())?;
        self.names.try_reserve(1)?;
        let layout =
            std::alloc::Layout::from_size_align(size, align_of::<usize>()).map_err(|_| Full::System)?;
        let stored = self.texts.try_alloc_layout(layout).map_err(|_| Full::System)?.cast::<usize>();
        // SAFETY: the allocation is fresh and has room for the length, the bytes and the NUL.
        unsafe {
            stored.write(name.len());
            let bytes = stored.add(1).cast::<u8>();
            bytes.as_ptr().copy_from_nonoverlapping(name.as_ptr(), name.len());
            bytes.add(name.len()).write(0);
        }
        self.entries[index as usize] = key;
        self.slots[slot] = index;
        self.names.push(stored);
        Ok(index - 1)
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Full> {
        let larger = |count: usize, fills_a_page: usize| {
            if count < fills_a_page { (count * 8).min(fills_a_page) } else { count * 2 }
        };
        if self.len() + 1 == self.entries.len() {
            let count = larger(self.entries.len(), 1 << 16);
            self.charge((count - self.entries.len()) * size_of::<Key>())?;
            self.entries = Pages::new(count, &self.entries, NO_KEY)?;
            return Ok(());
        }
        let count = larger(self.slots.len(), 1 << 19);
        self.charge((count - self.slots.len()) * size_of::<u32>())?;
        self.slots = Pages::new(count, &[], 0)?;
        for index in 1..=self.len() {
            let mut slot = self.home(&self.entries[index]);
            while self.slots[slot] != 0 {
                slot = (slot + 1) & (count - 1);
            }
            self.slots[slot] = index as u32;
        }
        Ok(())
    }

    #[inline]
    fn name(&self, id: u32) -> Option<&[u8]> {
        let stored = *self.names.get(id as usize)?;
        // SAFETY: each name points to what `insert` wrote in `texts`.
        Some(unsafe { std::slice::from_raw_parts(stored.add(1).cast::<u8>().as_ptr(), stored.read()) })
    }
}

/// The table behind a shared reference, since reading adds names while earlier datums are in use.
pub(crate) struct SymbolCell(std::cell::RefCell<Symbols>);

impl SymbolCell {
    pub fn new(budget: Budget) -> SymbolCell {
        SymbolCell(Symbols::new(budget).into())
    }

    #[inline]
    pub fn table(&self) -> std::cell::RefMut<'_, Symbols> {
        self.0.borrow_mut()
    }

    #[inline]
    pub fn name(&self, id: u32) -> Option<&[u8]> {
        let name: *const [u8] = self.0.borrow().name(id)?;
        // SAFETY: names never move or change, and are freed only when the cell itself is dropped.
        Some(unsafe { &*name })
    }
}
