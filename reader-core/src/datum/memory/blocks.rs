//! Hands out words of memory, each with an address that no other will ever have.
#![allow(unsafe_code)]

use core::cell::{Cell, UnsafeCell};
use core::mem::MaybeUninit;

use reader_alloc::{Allocator, Budget, Buffer, Full, Lock, Pages};

const LARGEST_BLOCK: usize = 64 << 20;

/// The addresses that a reset takes beyond its block's size, so that few resets need the lock.
const SPARE_ADDRESSES: u64 = 64 << 10;

/// The start of `size` addresses. At 10 GB a second they last for decades.
fn lease(size: u64) -> Option<u64> {
    // Starting high keeps small numbers and the host's pointers from passing for datums.
    static NEXT: Lock<u64> = Lock::new(1 << 58);
    let mut next = NEXT.write();
    let start = *next;
    *next = start.checked_add(size)?;
    Some(start)
}

struct Block {
    memory: Pages<MaybeUninit<u64>>,
    address: u64,
}

/// A place that has just been claimed.
#[derive(Clone, Copy)]
pub(super) struct Claim {
    pub pointer: *mut u64,
    pub address: u64,
}

pub(super) struct Blocks {
    /// The last block: its memory, its first address, and the bytes used and in all.
    start: Cell<*mut u64>,
    address: Cell<u64>,
    used: Cell<usize>,
    size: Cell<usize>,
    /// Where the addresses that the last block may move on to end.
    lease_end: Cell<u64>,
    /// In order of address. No borrow of it outlives a method.
    all: UnsafeCell<Buffer<Block>>,
    earlier_used: Cell<usize>,
    earlier_size: Cell<usize>,
    /// The least size for the next block.
    expected: Cell<usize>,
    first_size: usize,
    is_frozen: bool,
}

impl Blocks {
    pub fn new(first_size: usize, allocator: Allocator) -> Blocks {
        Blocks {
            start: Cell::new(core::ptr::null_mut()),
            address: Cell::new(0),
            used: Cell::new(0),
            size: Cell::new(0),
            lease_end: Cell::new(0),
            all: UnsafeCell::new(Buffer::new(allocator)),
            earlier_used: Cell::new(0),
            earlier_size: Cell::new(0),
            expected: Cell::new(0),
            first_size,
            is_frozen: false,
        }
    }

    #[inline]
    fn all(&self) -> &Buffer<Block> {
        // SAFETY: only `add_block` changes the list, and no caller holds this borrow across a call of it.
        unsafe { &*self.all.get() }
    }

    #[inline]
    pub fn allocator(&self) -> Allocator {
        self.all().allocator()
    }

    #[inline]
    pub fn used(&self) -> usize {
        self.earlier_used.get() + self.used.get()
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.earlier_size.get() + self.size.get()
    }

    /// Whatever is claimed from now on has this address or a greater one.
    #[inline]
    pub fn next_address(&self) -> u64 {
        self.address.get() + self.used.get() as u64
    }

    /// Leaves no room in the last block and lets none be added, so that no field changes again.
    pub fn freeze(&mut self) {
        self.size.set(self.used.get());
        self.is_frozen = true;
    }

    #[inline(always)]
    pub fn assert_thawed(&self) {
        assert!(!self.is_frozen, "a document cannot change");
    }

    /// Advises that about this many bytes will be needed.
    #[inline]
    pub fn expect(&self, bytes: usize) {
        self.assert_thawed();
        self.expected.set(self.expected.get().max(bytes.min(LARGEST_BLOCK)));
    }

    /// Retires every address. Several blocks are traded for one, so the same work then allocates nothing.
    #[inline]
    pub fn reset(&mut self) {
        let (used, size) = (self.used(), self.size());
        if self.earlier_size.get() > 0 || self.move_on().is_none() {
            self.free();
            self.expected.set((used + used / 4).min(size));
        }
    }

    /// Gives the only block addresses that follow those it has handed out.
    #[inline]
    fn move_on(&mut self) -> Option<()> {
        let (mut address, size) = (self.next_address(), self.size.get() as u64);
        if size > self.lease_end.get() - address {
            address = lease(2 * size + SPARE_ADDRESSES)?;
            self.lease_end.set(address + 2 * size + SPARE_ADDRESSES);
        }
        self.all.get_mut().iter_mut().for_each(|block| block.address = address);
        self.address.set(address);
        self.used.set(0);
        Some(())
    }

    pub fn free(&mut self) {
        *self = Blocks::new(self.first_size, self.allocator());
    }

    #[inline(always)]
    pub fn frontier(&self) -> *const u8 {
        self.start.get().cast::<u8>().wrapping_add(self.used.get())
    }

    #[inline(always)]
    fn has_room(&self, words: usize) -> bool {
        (self.size.get() - self.used.get()) / 8 >= words
    }

    /// Makes sure that the last block has `words` free words.
    #[inline(always)]
    pub fn reserve(&self, words: usize, budget: &Budget) -> Result<(), Full> {
        if self.has_room(words) { Ok(()) } else { self.add_block(words, budget) }
    }

    /// Claims `words` words, if `writable` words from there, at least one and no fewer, are in the last block.
    #[inline(always)]
    pub fn claim(&self, words: usize, writable: usize) -> Option<Claim> {
        debug_assert!(words <= writable && writable > 0);
        self.has_room(writable).then(|| {
            let offset = self.used.replace(self.used.get() + words * 8);
            Claim {
                pointer: self.start.get().wrapping_byte_add(offset),
                address: self.address.get() + offset as u64,
            }
        })
    }

    #[cold]
    #[inline(never)]
    fn add_block(&self, words: usize, budget: &Budget) -> Result<(), Full> {
        self.assert_thawed();
        let needed = words.checked_mul(8).ok_or(Full::System)?;
        let wanted = self.size().clamp(self.first_size, LARGEST_BLOCK).max(self.expected.take());
        let allowed = budget.allowance(needed, wanted)? / 8;
        let memory = Pages::uninit(allowed, self.allocator());
        let least = words.max(self.first_size / 8);
        let memory = if allowed > least {
            memory.or_else(|_| Pages::uninit(least, self.allocator()))
        } else {
            memory
        }?;
        let (start, size) = (memory.start(), memory.size());
        let address = lease(size as u64).ok_or(Full::System)?;
        // SAFETY: no borrow from `all` is live, and a heap that is not frozen is on one thread.
        unsafe { &mut *self.all.get() }.try_push(Block { memory, address })?;
        budget.spend(size);
        self.earlier_used.set(self.used());
        self.earlier_size.set(self.size());
        self.start.set(start);
        self.address.set(address);
        self.used.set(0);
        self.size.set(size);
        self.lease_end.set(address + size as u64);
        Ok(())
    }

    /// Where an address is, if it is in one of these blocks as they stand.
    #[inline(always)]
    pub fn find(&self, address: u64) -> Option<*mut u64> {
        let offset = address.wrapping_sub(self.address.get());
        if offset < self.used.get() as u64 {
            return Some(self.start.get().wrapping_byte_add(offset as usize));
        }
        self.find_earlier(address)
    }

    #[inline(never)]
    fn find_earlier(&self, address: u64) -> Option<*mut u64> {
        let (_, earlier) = self.all().split_last()?;
        let block = &earlier[earlier.partition_point(|block| block.address <= address).checked_sub(1)?];
        let offset = address - block.address;
        (offset < block.memory.size() as u64).then(|| block.memory.start().wrapping_byte_add(offset as usize))
    }
}
