//! Hands out words of memory, each with an address that no other will ever have.
#![allow(unsafe_code)]

use core::alloc::Layout;
use core::cell::{Cell, UnsafeCell};
use core::mem::MaybeUninit;

use bumpalo::Bump;
use portable_atomic::{AtomicU64, Ordering};

use crate::allocation::{AllocFailure, Allocator, HUGE_PAGE, Limited, Metered, Pages, PlainBuffer};

const LARGEST_BLOCK: usize = 64 << 20;

/// The addresses that a reset takes beyond its block's size, so that few resets touch the shared counter.
const SPARE_ADDRESSES: u64 = 64 << 10;

/// Takes `size` addresses that nothing in the process has had, and gives the first. At 10 GB a second they last for
/// decades.
fn lease(size: u64) -> Option<u64> {
    // Starting high keeps small numbers and the host's pointers from passing for datums.
    static NEXT: AtomicU64 = AtomicU64::new(1 << 58);
    NEXT.fetch_update(Ordering::Relaxed, Ordering::Relaxed, |next| {
        next.checked_add(size)
    })
    .ok()
}

/// A stretch of words.
struct Memory {
    start: *mut u64,
    /// Its length in bytes.
    size: usize,
    /// What frees it, unless it belongs to the [`Bump`].
    _pages: Option<Pages<MaybeUninit<u64>>>,
}

struct Block {
    memory: Memory,
    /// The address of its first word.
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
    all: UnsafeCell<PlainBuffer<Block>>,
    /// The source of ordinary blocks. A host's allocator, or a mapping for a large block, takes its place.
    bump: Bump,
    /// The bytes used in the blocks before the last.
    earlier_used: Cell<usize>,
    /// The bytes that all the blocks take, which is what the meter has been charged.
    held: Cell<usize>,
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
            all: UnsafeCell::new(PlainBuffer::new(&allocator)),
            bump: Bump::new(),
            earlier_used: Cell::new(0),
            held: Cell::new(0),
            expected: Cell::new(0),
            first_size,
            is_frozen: false,
        }
    }

    #[inline]
    fn all(&self) -> &PlainBuffer<Block> {
        // SAFETY: only `add_block` changes the list, and no caller holds this borrow across a call of it.
        unsafe { &*self.all.get() }
    }

    #[inline]
    pub fn allocator(&self) -> Allocator {
        *self.all().allocator()
    }

    #[inline]
    pub fn used(&self) -> usize {
        self.earlier_used.get() + self.used.get()
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.held.get()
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
        self.expected
            .set(self.expected.get().max(bytes.min(LARGEST_BLOCK)));
    }

    /// Retires every address. Several blocks are traded for one, so the same work then allocates nothing.
    #[inline]
    pub fn reset(&mut self, meter: &Metered) {
        if self.all().len() > 1 || self.move_on().is_none() {
            let used = self.used();
            let size = self.size();
            self.free(meter);
            self.expected.set((used + used / 4).min(size));
        }
    }

    /// Gives the only block addresses that follow those it has handed out.
    #[inline]
    fn move_on(&mut self) -> Option<()> {
        let mut address = self.next_address();
        let size = self.size.get() as u64;
        if size > self.lease_end.get() - address {
            address = lease(2 * size + SPARE_ADDRESSES)?;
            self.lease_end.set(address + 2 * size + SPARE_ADDRESSES);
        }
        self.all
            .get_mut()
            .iter_mut()
            .for_each(|block| block.address = address);
        self.address.set(address);
        self.used.set(0);
        Some(())
    }

    pub fn free(&mut self, meter: &Metered) {
        meter.refund(self.size());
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
    pub fn reserve(&self, words: usize, meter: &Metered) -> Result<(), AllocFailure> {
        if self.has_room(words) {
            Ok(())
        } else {
            self.add_block(words, meter)
        }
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
    fn add_block(&self, words: usize, meter: &Metered) -> Result<(), AllocFailure> {
        self.assert_thawed();
        let needed = words.checked_mul(8).ok_or(AllocFailure::System)?;
        let wanted = self
            .size()
            .clamp(self.first_size, LARGEST_BLOCK)
            .max(self.expected.take());
        // SAFETY: no borrow from `all` is live, and a heap that is not frozen is on one thread.
        unsafe { &mut *self.all.get() }.try_reserve(1)?;
        let memory = self.obtain(needed, wanted, meter)?;
        let address = lease(memory.size as u64).ok_or(AllocFailure::System)?;
        self.earlier_used.set(self.used());
        self.start.set(memory.start);
        self.address.set(address);
        self.used.set(0);
        self.size.set(memory.size);
        self.lease_end.set(address + memory.size as u64);
        // SAFETY: as above. The room is reserved, so the block is kept.
        unsafe { &mut *self.all.get() }.try_push(Block { memory, address })
    }

    /// Gets from `needed` to about `wanted` bytes, and charges `meter` for them.
    fn obtain(
        &self,
        needed: usize,
        wanted: usize,
        meter: &Metered,
    ) -> Result<Memory, AllocFailure> {
        // The rest of the bump allocator's chunk has been paid for already.
        let rest_of_chunk = self.bump.chunk_capacity();
        if rest_of_chunk >= needed.max(8) {
            return self
                .obtain_from_bump(rest_of_chunk, meter)
                .ok_or(AllocFailure::System);
        }
        let allowed = meter.allowance(needed, wanted)?;
        if self.allocator().is_global()
            && allowed < HUGE_PAGE
            && let Some(memory) = self.obtain_from_bump(allowed, meter)
        {
            return Ok(memory);
        }
        // If the allocator refuses the size that we would like, a smaller block may still do.
        let least = needed.max(self.first_size);
        let mut pages = Pages::uninit(allowed / 8, self.allocator());
        if pages.is_err() && least < allowed {
            pages = Pages::uninit(least / 8, self.allocator());
        }
        let pages = pages?;
        self.charge(pages.size(), meter);
        Ok(Memory {
            start: pages.start(),
            size: pages.size(),
            _pages: Some(pages),
        })
    }

    /// It gives `None` if the bump allocator's next chunk is refused, or would pass the limit.
    fn obtain_from_bump(&self, size: usize, meter: &Metered) -> Option<Memory> {
        let layout = Layout::array::<u64>(size / 8).ok()?;
        let before = self.bump.allocated_bytes();
        self.bump
            .set_allocation_limit(Some(before.saturating_add(meter.remaining())));
        let start = self.bump.try_alloc_layout(layout).ok()?;
        self.charge(self.bump.allocated_bytes() - before, meter);
        Some(Memory {
            start: start.as_ptr().cast(),
            size: layout.size(),
            _pages: None,
        })
    }

    fn charge(&self, bytes: usize, meter: &Metered) {
        self.held.set(self.held.get() + bytes);
        meter.charge(bytes);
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
        let block = &earlier[earlier
            .partition_point(|block| block.address <= address)
            .checked_sub(1)?];
        let offset = address - block.address;
        (offset < block.memory.size as u64)
            .then(|| block.memory.start.wrapping_byte_add(offset as usize))
    }
}
