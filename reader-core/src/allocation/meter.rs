//! Counts the bytes that a reader or an arena holds, for [`Limit::Memory`](crate::Limit::Memory).
//!
//! The count is kept in the allocator, so a container cannot grow without being counted. A reader and an arena each
//! have a meter. During a read the two are joined, and the reader's limit applies to their sum.
#![allow(unsafe_code)]

use core::alloc::Layout;
use core::cell::Cell;
use core::ptr::NonNull;

use allocator_api2::alloc::{AllocError, Allocator as RawAllocator};

use super::{AllocFailure, Allocator, Limited, Local};

struct Meter {
    /// The bytes that are held now.
    held: Cell<usize>,
    /// The most bytes that this meter and its partner may hold together.
    limit: Cell<usize>,
    /// The other meter of the read that is under way. It is set only during [`Metered::joined_with`].
    partner: Cell<Option<NonNull<Meter>>>,
}

/// An allocator that counts what is taken from it. Its clones share one count, and stay on one thread.
#[derive(Clone)]
pub struct Metered {
    source: Allocator,
    /// It is `None` where nothing is counted.
    meter: Option<Local<Meter>>,
}

/// Parts two meters again when it is dropped, even by a panic.
struct Joined<'m> {
    /// It is `None` if either allocator counts nothing.
    meters: Option<[&'m Meter; 2]>,
    /// A macro may start a read inside another, so the earlier partners are put back.
    earlier_partners: [Option<NonNull<Meter>>; 2],
}

impl Drop for Joined<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some([first, second]) = self.meters {
            second.partner.set(self.earlier_partners[1]);
            first.partner.set(self.earlier_partners[0]);
        }
    }
}

impl Metered {
    /// Starts a new count, which may reach `limit` bytes.
    pub(crate) fn new(source: Allocator, limit: usize) -> Result<Metered, AllocFailure> {
        let meter = Meter {
            held: Cell::new(0),
            limit: Cell::new(limit),
            partner: Cell::new(None),
        };
        Ok(Metered {
            source,
            meter: Some(Local::new(meter, source)?),
        })
    }

    /// An allocator that counts nothing and has no limit.
    pub(crate) const fn uncounted(source: Allocator) -> Metered {
        Metered {
            source,
            meter: None,
        }
    }

    /// The allocator that the memory comes from.
    #[inline]
    pub(crate) fn source(&self) -> Allocator {
        self.source
    }

    /// Runs `work` with the lower of the two limits applied to the sum of the two counts.
    #[inline(always)]
    pub(crate) fn joined_with<R>(&self, other: &Metered, work: impl FnOnce() -> R) -> R {
        let mut joined = Joined {
            meters: None,
            earlier_partners: [None; 2],
        };
        if let (Some(own), Some(other)) = (self.meter.as_deref(), other.meter.as_deref()) {
            joined = Joined {
                meters: Some([own, other]),
                earlier_partners: [
                    own.partner.replace(Some(other.into())),
                    other.partner.replace(Some(own.into())),
                ],
            };
        }
        let result = work();
        drop(joined);
        result
    }

    /// Runs `work`, which has no way to report a limit, with none. What it takes is still counted.
    pub(crate) fn ignoring_limit<R>(&self, work: impl FnOnce() -> R) -> R {
        let Some(meter) = &self.meter else {
            return work();
        };
        let limit = meter.limit.replace(usize::MAX);
        let partner = meter.partner.take();
        let result = work();
        meter.limit.set(limit);
        meter.partner.set(partner);
        result
    }

    /// The bytes that this meter alone has counted.
    pub(crate) fn held(&self) -> usize {
        self.meter.as_ref().map_or(0, |meter| meter.held.get())
    }

    /// The bytes that can still be taken.
    pub(crate) fn remaining(&self) -> usize {
        let Some(meter) = &self.meter else {
            return usize::MAX;
        };
        let mut limit = meter.limit.get();
        let mut held = meter.held.get();
        if let Some(partner) = meter.partner.get() {
            // SAFETY: `joined_with` borrows the partner, and takes this pointer away again before it returns.
            let partner = unsafe { partner.as_ref() };
            limit = limit.min(partner.limit.get());
            held = held.saturating_add(partner.held.get());
        }
        limit.saturating_sub(held)
    }

    /// Counts bytes that were taken in some other way than through this allocator.
    pub(crate) fn charge(&self, bytes: usize) {
        if let Some(meter) = &self.meter {
            meter.held.set(meter.held.get().saturating_add(bytes));
        }
    }

    /// Takes back a [`charge`](Metered::charge).
    pub(crate) fn refund(&self, bytes: usize) {
        if let Some(meter) = &self.meter {
            meter.held.set(meter.held.get().saturating_sub(bytes));
        }
    }
}

impl Limited for Metered {
    /// It gives more than `needed` only out of half of what is left, so that other containers can still grow.
    fn allowance(&self, needed: usize, wanted: usize) -> Result<usize, AllocFailure> {
        let rest = self
            .remaining()
            .checked_sub(needed)
            .ok_or(AllocFailure::Limit)?;
        let extra = wanted.saturating_sub(needed);
        Ok(needed + extra.min(rest / 2))
    }
}

// SAFETY: every request goes unchanged to `source`, which all clones share.
unsafe impl RawAllocator for Metered {
    fn allocate(&self, layout: Layout) -> Result<NonNull<[u8]>, AllocError> {
        let block = self.source.allocate(layout)?;
        self.charge(layout.size());
        Ok(block)
    }

    #[inline(never)]
    unsafe fn deallocate(&self, start: NonNull<u8>, layout: Layout) {
        self.refund(layout.size());
        // SAFETY: the caller got the block from this allocator, and so from `source`, with this layout.
        unsafe { self.source.deallocate(start, layout) }
    }

    unsafe fn grow(
        &self,
        start: NonNull<u8>,
        old: Layout,
        new: Layout,
    ) -> Result<NonNull<[u8]>, AllocError> {
        // SAFETY: the caller's promises about the block and the layouts are those that `source` needs.
        let block = unsafe { self.source.grow(start, old, new) }?;
        self.charge(new.size() - old.size());
        Ok(block)
    }
}

#[cfg(test)]
mod tests {
    use super::super::Buffer;
    use super::*;

    #[test]
    fn joined_meters_share_the_lower_limit_until_they_part() {
        let reader = Metered::new(Allocator::GLOBAL, 1000).unwrap();
        let arena = Metered::new(Allocator::GLOBAL, usize::MAX).unwrap();
        reader.charge(300);
        let mut buffer = Buffer::<u8>::new(&arena);
        reader.joined_with(&arena, || {
            assert_eq!(buffer.try_reserve(701), Err(AllocFailure::Limit));
            assert_eq!(buffer.try_reserve(700), Ok(()));
            assert_eq!(reader.remaining(), 0);
            assert_eq!(arena.ignoring_limit(|| buffer.try_reserve(800)), Ok(()));
        });
        assert_eq!(reader.remaining(), 700);
        drop(buffer);
        assert_eq!(arena.held(), 0);
    }
}
