//! The scanner for any processor.

use super::{ByteSet, Masks, ScanTable, Scanner};

use super::table::PLAIN;

const LOW_BITS: u64 = 0x0101_0101_0101_0101;

#[derive(Clone, Copy)]
pub(crate) struct Portable<'t>(&'t [u8; 256]);

impl Portable<'_> {
    pub fn new(table: &ScanTable) -> Portable<'_> {
        Portable(&table.classes)
    }

    #[inline(always)]
    fn classes(self, bytes: &[u8; 8]) -> u64 {
        // Spelled out, since a build for size would not unroll a loop.
        let [a, b, c, d, e, f, g, h] = *bytes;
        let of = |byte: u8| self.0[usize::from(byte)];
        u64::from_le_bytes([of(a), of(b), of(c), of(d), of(e), of(f), of(g), of(h)])
    }
}

/// Gathers the low bit of each byte.
#[inline(always)]
fn gather(bytes: u64) -> u64 {
    (bytes & LOW_BITS).wrapping_mul(0x0102_0408_1020_4080) >> 56
}

/// Counts leading bytes, eight at a time, until `stops` marks one.
#[inline(always)]
fn run(bytes: &[u8; 32], stops: impl Fn(&[u8; 8]) -> u64) -> usize {
    for (index, chunk) in bytes.as_chunks().0.iter().enumerate() {
        let marks = stops(chunk);
        if marks != 0 {
            return index * 8 + marks.trailing_zeros() as usize / 8;
        }
    }
    32
}

/// Marks the first byte that is not ASCII or is one of `wanted`. Later marks may be false.
#[inline(always)]
fn first_of<const N: usize>(chunk: &[u8; 8], wanted: [u8; N]) -> u64 {
    let word = u64::from_le_bytes(*chunk);
    let marks = wanted.iter().fold(word, |marks, &byte| {
        marks | (word ^ (LOW_BITS * u64::from(byte))).wrapping_sub(LOW_BITS)
    });
    marks & LOW_BITS << 7
}

impl Scanner for Portable<'_> {
    #[inline(never)]
    fn with_cpu_features<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    #[inline(always)]
    fn classify(self, block: &[u8; 64]) -> Masks {
        let mut masks = Masks {
            spaces: 0,
            plain: 0,
        };
        for (index, chunk) in block.as_chunks().0.iter().enumerate() {
            let classes = self.classes(chunk);
            masks.spaces |= gather(classes) << (index * 8);
            masks.plain |= gather(classes >> 1) << (index * 8);
        }
        masks
    }

    #[inline(always)]
    fn run_of(self, bytes: &[u8; 32], set: &ByteSet) -> usize {
        bytes.iter().take_while(|&&byte| set.contains(byte)).count()
    }

    #[inline(always)]
    fn plain_run(self, bytes: &[u8; 32]) -> usize {
        run(bytes, |chunk| {
            !self.classes(chunk) & (LOW_BITS * u64::from(PLAIN))
        })
    }

    #[inline(always)]
    fn string_run(self, bytes: &[u8; 32]) -> usize {
        run(bytes, |chunk| first_of(chunk, *b"\"\\\r"))
    }

    #[inline(always)]
    fn comment_run(self, bytes: &[u8; 32]) -> usize {
        run(bytes, |chunk| first_of(chunk, *b"\n\r"))
    }
}
