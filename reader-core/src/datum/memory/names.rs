//! The texts of interned names, by id. They never move, so reading can add more while earlier ones are in use.
#![allow(unsafe_code)]

use core::cell::UnsafeCell;
use core::sync::atomic::{AtomicUsize, Ordering};

use crate::allocation::{AllocFailure, Allocator, Metered, PlainBuffer};

use super::blocks::Blocks;
use super::word::Stamp;

const FIRST_BLOCK: usize = 512;

pub(crate) struct Names {
    pub(super) texts: Blocks,
    /// Each points into `texts`: to a length, then the bytes, then a NUL. No borrow of it outlives a method.
    by_id: UnsafeCell<PlainBuffer<*const u64>>,
    serial: usize,
}

impl Names {
    pub fn new(allocator: Allocator) -> Names {
        static TABLES: AtomicUsize = AtomicUsize::new(1);
        Names {
            texts: Blocks::new(FIRST_BLOCK, allocator),
            by_id: UnsafeCell::new(PlainBuffer::new(&allocator)),
            serial: TABLES.fetch_add(1, Ordering::Relaxed),
        }
    }

    #[inline]
    fn by_id(&self) -> &PlainBuffer<*const u64> {
        // SAFETY: only `add` changes the list, and no caller holds this borrow across a call of it.
        unsafe { &*self.by_id.get() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.by_id().len()
    }

    /// A number that tells this table from any other.
    #[inline]
    pub fn serial(&self) -> usize {
        self.serial
    }

    #[inline]
    pub fn stamp(&self) -> Stamp {
        Stamp::of(self.serial)
    }

    #[inline]
    pub fn get(&self, id: u32) -> Option<&[u8]> {
        let stored = *self.by_id().get(id as usize)?;
        // SAFETY: `add` wrote this in `texts`, which is neither changed nor reset while `self` lives.
        Some(unsafe { core::slice::from_raw_parts(stored.add(1).cast(), stored.read() as usize) })
    }

    /// Gives `name` the next id.
    pub fn add(&self, name: &[u8], meter: &Metered) -> Result<u32, AllocFailure> {
        self.texts.assert_thawed();
        let id = u32::try_from(self.len() + 1).map_err(|_| AllocFailure::Header)? - 1;
        // SAFETY: no borrow from `by_id` is live, and names that are not frozen are on one thread.
        let by_id = unsafe { &mut *self.by_id.get() };
        by_id.reserve_within(1, meter)?;
        let words = 2 + name.len() / 8;
        self.texts.reserve(words, meter)?;
        let stored = self
            .texts
            .claim(words, words)
            .ok_or(AllocFailure::System)?
            .pointer;
        // SAFETY: the words are fresh, and have room for the length, the bytes and the NUL.
        unsafe {
            stored.write(name.len() as u64);
            stored.add(words - 1).write(0);
            stored
                .add(1)
                .cast::<u8>()
                .copy_from_nonoverlapping(name.as_ptr(), name.len());
        }
        by_id.try_push(stored).map(|()| id)
    }
}
