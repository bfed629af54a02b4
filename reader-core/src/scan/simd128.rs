//! The scanner for WebAssembly that is built with `simd128`.

use core::arch::wasm32::*;

use super::{ByteSet, Masks, ScanTable, Scanner};

#[derive(Clone, Copy)]
pub(crate) struct Vector<'t>(&'t ScanTable);

#[inline(always)]
fn load(bytes: &[u8; 16]) -> v128 {
    let bits = u128::from_le_bytes(*bytes);
    u64x2(bits as u64, (bits >> 64) as u64)
}

#[inline(always)]
fn members(bytes: v128, set: &ByteSet) -> v128 {
    let rows = u8x16_swizzle(load(&set.0), v128_and(bytes, u8x16_splat(15)));
    // A byte that is not ASCII selects zero.
    let bits = u8x16_swizzle(u64x2(0x8040_2010_0804_0201, 0), u8x16_shr(bytes, 4));
    u8x16_ne(v128_and(rows, bits), u8x16_splat(0))
}

/// Marks the bytes that are ASCII and none of `stops`.
#[inline(always)]
fn others(bytes: v128, stops: &[u8]) -> v128 {
    stops.iter().fold(v128_not(bytes), |marks, &stop| {
        v128_andnot(marks, u8x16_eq(bytes, u8x16_splat(stop)))
    })
}

/// The top bit of what `mark` gives for each byte.
#[inline(always)]
fn mask(bytes: &[u8], mark: impl Fn(v128) -> v128) -> u64 {
    bytes.as_chunks().0.iter().rfold(0, |mask, part| {
        mask << 16 | u64::from(u8x16_bitmask(mark(load(part))))
    })
}

impl Vector<'_> {
    #[inline]
    pub fn detect(table: &ScanTable) -> Option<Vector<'_>> {
        Some(Vector(table))
    }
}

impl Scanner for Vector<'_> {
    #[inline(never)]
    fn with_cpu_features<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn classify(self, block: &[u8; 64]) -> Masks {
        let table = self.0;
        let of = |set| mask(block, |bytes| members(bytes, set));
        Masks {
            spaces: of(&table.spaces),
            plain: of(&table.plain),
        }
    }

    #[inline(always)]
    fn run_of(self, bytes: &[u8; 32], set: &ByteSet) -> usize {
        mask(bytes, |bytes| members(bytes, set)).trailing_ones() as usize
    }

    #[inline(always)]
    fn plain_run(self, bytes: &[u8; 32]) -> usize {
        self.run_of(bytes, &self.0.plain)
    }

    #[inline(always)]
    fn string_run(self, bytes: &[u8; 32]) -> usize {
        mask(bytes, |bytes| others(bytes, b"\"\\\r")).trailing_ones() as usize
    }

    #[inline(always)]
    fn comment_run(self, bytes: &[u8; 32]) -> usize {
        mask(bytes, |bytes| others(bytes, b"\n\r")).trailing_ones() as usize
    }
}
