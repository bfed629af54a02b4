//! Interned names, with dense ids that outlive arena resets.
#![allow(unsafe_code)]

use std::hash::{BuildHasher, RandomState};
use std::ptr::NonNull;

use bumpalo::Bump;

use super::budget::Budget;
use super::heap::advise_huge_pages;
use crate::error::Full;

/// Names up to this long are compared as three words, with no look at their stored bytes.
pub(crate) const SHORT_NAME: usize = 24;

/// A short name padded with zeros; or, for any other, a zero, its length and its hash.
type Key = [u64; 3];

#[derive(Clone, Copy)]
#[repr(align(32))]
struct Entry {
    key: Key,
    /// A `usize` length, then the bytes, then a NUL.
    name: NonNull<usize>,
}

pub(crate) struct Symbols {
    /// Open addressing over `entries`. Entry 0 matches nothing and marks an empty slot.
    slots: Vec<u32>,
    entries: Vec<Entry>,
    names: Bump,
    seeds: [u64; 4],
    long_hasher: foldhash::fast::RandomState,
    budget: Budget,
    size: usize,
}

impl Symbols {
    fn new(budget: Budget) -> Symbols {
        let random = RandomState::new();
        Symbols {
            slots: vec![0; 256],
            entries: vec![Entry { key: [0, u64::MAX, 0], name: NonNull::dangling() }],
            names: Bump::new(),
            seeds: [0u8, 1, 2, 3].map(|n| random.hash_one(n)),
            long_hasher: foldhash::fast::RandomState::default(),
            budget,
            size: 0,
        }
    }
}

#[inline(always)]
pub(super) fn folded_multiply(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

#[inline(always)]
fn key_of(bytes: &[u8]) -> Key {
    let (words, _) = bytes.as_chunks::<8>();
    [u64::from_le_bytes(words[0]), u64::from_le_bytes(words[1]), u64::from_le_bytes(words[2])]
}

#[inline(always)]
fn same_key(a: &Key, b: &Key) -> bool {
    (a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]) == 0
}

impl Symbols {
    pub fn len(&self) -> usize {
        self.entries.len() - 1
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
    fn home(&self, key: &Key) -> usize {
        let [a, b, c, d] = self.seeds;
        let hash = folded_multiply(key[0] ^ a, key[1] ^ b) ^ folded_multiply(key[2] ^ c, d);
        hash as usize & (self.slots.len() - 1)
    }

    /// Interns the first `length` bytes of `text`: from 1 to [`SHORT_NAME`] of them, none NUL.
    #[inline(always)]
    pub fn intern_short(&mut self, text: &[u8; 32], length: usize) -> Result<u32, Full> {
        const MASKS: [[u8; 32]; 2] = [[0xff; 32], [0; 32]];
        let (words, mask) = (key_of(text), key_of(&MASKS.as_flattened()[32 - (length & 31)..]));
        let key = [words[0] & mask[0], words[1] & mask[1], words[2] & mask[2]];
        let home = self.home(&key);
        // SAFETY: `home` is masked by the number of slots, and every slot holds an index of `entries`.
        let (index, entry) = unsafe {
            let index = *self.slots.get_unchecked(home);
            (index, self.entries.get_unchecked(index as usize))
        };
        if same_key(&entry.key, &key) { Ok(index - 1) } else { self.intern_displaced(text, length) }
    }

    #[inline(never)]
    fn intern_displaced(&mut self, text: &[u8; 32], length: usize) -> Result<u32, Full> {
        self.intern(&text[..length])
    }

    #[inline]
    pub fn intern(&mut self, name: &[u8]) -> Result<u32, Full> {
        let is_short = (1..=SHORT_NAME).contains(&name.len()) && !name.contains(&0);
        let key = if is_short {
            let mut padded = [0; SHORT_NAME];
            padded[..name.len()].copy_from_slice(name);
            key_of(&padded)
        } else {
            [0, name.len() as u64, self.long_hasher.hash_one(name)]
        };
        let mut slot = self.home(&key);
        while let Some(id) = self.slots[slot].checked_sub(1) {
            if same_key(&self.entries[id as usize + 1].key, &key) && (is_short || self.name(id) == Some(name))
            {
                return Ok(id);
            }
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        self.insert(key, name)
    }

    fn insert(&mut self, key: Key, name: &[u8]) -> Result<u32, Full> {
        let index = u32::try_from(self.entries.len()).map_err(|_| Full::Header)?;
        self.charge(size_of::<Entry>() + 16 + name.len())?;
        // A sparse table keeps the common names in their home slots, where the branch is predictable.
        if self.entries.len() * 4 > self.slots.len() {
            self.grow()?;
        }
        self.entries.try_reserve(1)?;
        let layout =
            std::alloc::Layout::from_size_align(size_of::<usize>() + name.len() + 1, align_of::<usize>());
        let stored =
            self.names.try_alloc_layout(layout.map_err(|_| Full::System)?).map_err(|_| Full::System)?;
        let stored = stored.cast::<usize>();
        // SAFETY: the allocation is fresh and has room for the length, the bytes and the NUL.
        unsafe {
            stored.write(name.len());
            let bytes = stored.add(1).cast::<u8>();
            bytes.as_ptr().copy_from_nonoverlapping(name.as_ptr(), name.len());
            bytes.add(name.len()).write(0);
        }
        self.entries.push(Entry { key, name: stored });
        self.place(index);
        Ok(index - 1)
    }

    fn place(&mut self, index: u32) {
        let mut slot = self.home(&self.entries[index as usize].key);
        while self.slots[slot] != 0 {
            slot = (slot + 1) & (self.slots.len() - 1);
        }
        self.slots[slot] = index;
    }

    #[cold]
    fn grow(&mut self) -> Result<(), Full> {
        let count = self.slots.len() * if self.slots.len() < 1 << 20 { 4 } else { 2 };
        self.charge((count - self.slots.len()) * 4)?;
        let mut slots = Vec::<u32>::new();
        slots.try_reserve_exact(count)?;
        advise_huge_pages(slots.as_mut_ptr().cast(), count * 4);
        slots.resize(count, 0);
        self.slots = slots;
        (1..self.entries.len() as u32).for_each(|index| self.place(index));
        Ok(())
    }

    #[inline]
    fn name(&self, id: u32) -> Option<&[u8]> {
        let stored = self.entries.get(id as usize + 1)?.name;
        // SAFETY: every entry but the first points to what `insert` wrote in `names`.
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
