//! The scanner for little-endian AArch64, where NEON is part of the target.
#![allow(unsafe_code)]

use core::arch::aarch64::*;

use super::{ByteSet, Masks, ScanTable, Scanner};

#[derive(Clone, Copy)]
pub(crate) struct Vector<'t>(&'t ScanTable);

const BITS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128];
/// The bit for each high nibble. A byte that is not ASCII selects nothing.
const BIT_OF_HIGH: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0];

#[inline(always)]
fn load(bytes: &[u8; 16]) -> uint8x16_t {
    // SAFETY: the target has NEON, and the load is unaligned and of 16 bytes.
    unsafe { vld1q_u8(bytes.as_ptr()) }
}

/// All ones for each byte that is in `set`.
#[inline(always)]
fn members(bytes: &[u8; 16], set: &ByteSet) -> uint8x16_t {
    let bytes = load(bytes);
    // SAFETY: the target has NEON.
    unsafe {
        let rows = vqtbl1q_u8(load(&set.0), vandq_u8(bytes, vdupq_n_u8(15)));
        vtstq_u8(rows, vqtbl1q_u8(load(&BIT_OF_HIGH), vshrq_n_u8::<4>(bytes)))
    }
}

/// All ones for each byte that is ASCII and none of `stops`.
#[inline(always)]
fn others<const N: usize>(bytes: &[u8; 16], stops: [u8; N]) -> uint8x16_t {
    let bytes = load(bytes);
    // SAFETY: the target has NEON.
    unsafe {
        let ascii = vcltq_u8(bytes, vdupq_n_u8(128));
        stops.into_iter().fold(ascii, |marks, stop| {
            vbicq_u8(marks, vceqq_u8(bytes, vdupq_n_u8(stop)))
        })
    }
}

/// A bit for each of 64 bytes that are all ones or zero. NEON gathers them by adding neighbours.
#[inline(always)]
fn mask(marks: [uint8x16_t; 4]) -> u64 {
    // SAFETY: the target has NEON.
    unsafe {
        let [a, b, c, d] = marks.map(|marks| vandq_u8(marks, load(&BITS)));
        let quarters = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(quarters, quarters)))
    }
}

/// Counts the leading bytes that `mark` marks.
#[inline(always)]
fn run(bytes: &[u8; 32], mark: impl Fn(&[u8; 16]) -> uint8x16_t) -> usize {
    let (halves, _) = bytes.as_chunks();
    let low = mark(&halves[0]);
    let high = mark(&halves[1]);
    (mask([low, high, low, high]) as u32).trailing_ones() as usize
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
        let (quarters, _) = block.as_chunks();
        let of = |set| mask([0, 1, 2, 3].map(|index| members(&quarters[index], set)));
        let table = self.0;
        Masks {
            spaces: of(&table.spaces),
            plain: of(&table.plain),
        }
    }

    #[inline(always)]
    fn run_of(self, bytes: &[u8; 32], set: &ByteSet) -> usize {
        run(bytes, |half| members(half, set))
    }

    #[inline(always)]
    fn plain_run(self, bytes: &[u8; 32]) -> usize {
        self.run_of(bytes, &self.0.plain)
    }

    #[inline(always)]
    fn string_run(self, bytes: &[u8; 32]) -> usize {
        run(bytes, |half| others(half, *b"\"\\\r"))
    }

    #[inline(always)]
    fn comment_run(self, bytes: &[u8; 32]) -> usize {
        run(bytes, |half| others(half, *b"\n\r"))
    }
}
