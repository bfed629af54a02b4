//! The scanner for x86-64 processors with AVX2.
#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::sync::atomic::{AtomicU8, Ordering};

use core_detect::is_x86_feature_detected;

use super::key::prefix_mask;
use super::{ByteSet, Masks, ScanTable, Scanner};

/// A value of this type exists only if the processor has the features that `Vector::with_cpu_features` enables.
#[derive(Clone, Copy)]
pub(crate) struct Vector<'t>(&'t ScanTable);

/// Whether the processor has the features. Threads that race to find out all store the same answer.
#[inline]
fn is_supported() -> bool {
    const UNKNOWN: u8 = 2;
    static ANSWER: AtomicU8 = AtomicU8::new(UNKNOWN);
    #[cold]
    fn find_out() -> bool {
        let has_all = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt");
        ANSWER.store(has_all.into(), Ordering::Relaxed);
        has_all
    }
    match ANSWER.load(Ordering::Relaxed) {
        1 => true,
        UNKNOWN => find_out(),
        _ => false,
    }
}

impl<'t> Vector<'t> {
    #[inline]
    pub fn detect(table: &'t ScanTable) -> Option<Vector<'t>> {
        is_supported().then_some(Vector(table))
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; 32]) -> __m256i {
        // SAFETY: `self` shows that the processor has AVX2, and the load is unaligned and of 32 bytes.
        unsafe { _mm256_loadu_si256(bytes.as_ptr().cast()) }
    }

    /// Marks the bytes that are outside `set`.
    #[inline(always)]
    fn outside(self, bytes: __m256i, set: &[u8; 16]) -> u32 {
        // SAFETY: `self` shows that the processor has AVX2, and the load is unaligned and of 16 bytes.
        unsafe {
            let rows = _mm256_broadcastsi128_si256(_mm_loadu_si128(set.as_ptr().cast()));
            let bit_of_high = _mm256_set1_epi64x(0x8040_2010_0804_0201_u64 as i64);
            let high = _mm256_and_si256(_mm256_srli_epi16(bytes, 4), _mm256_set1_epi8(15));
            // A byte that is not ASCII selects zero from `rows`.
            let hit = _mm256_and_si256(
                _mm256_shuffle_epi8(rows, bytes),
                _mm256_shuffle_epi8(bit_of_high, high),
            );
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(hit, _mm256_setzero_si256())) as u32
        }
    }

    #[inline(always)]
    fn members(self, block: &[u8; 64], set: &ByteSet) -> u64 {
        let (halves, _) = block.as_chunks();
        let low = self.outside(self.load(&halves[0]), &set.0);
        let high = self.outside(self.load(&halves[1]), &set.0);
        !(u64::from(low) | u64::from(high) << 32)
    }

    /// Counts the bytes before one that is not ASCII or is one of `stops`.
    #[inline(always)]
    fn run_until<const N: usize>(self, bytes: &[u8; 32], stops: [u8; N]) -> usize {
        let bytes = self.load(bytes);
        let mut marks = bytes;
        // SAFETY: `self` shows that the processor has AVX2.
        unsafe {
            for stop in stops {
                marks = _mm256_or_si256(
                    marks,
                    _mm256_cmpeq_epi8(bytes, _mm256_set1_epi8(stop as i8)),
                );
            }
            _mm256_movemask_epi8(marks).trailing_zeros() as usize
        }
    }
}

impl Scanner for Vector<'_> {
    #[inline(always)]
    fn with_cpu_features<R>(self, work: impl FnOnce() -> R) -> R {
        #[inline(never)]
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
        fn enabled<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        // SAFETY: `self` shows that the processor has these features.
        unsafe { enabled(work) }
    }

    #[inline(always)]
    fn classify(self, block: &[u8; 64]) -> Masks {
        Masks {
            spaces: self.members(block, &self.0.spaces),
            plain: self.members(block, &self.0.plain),
        }
    }

    #[inline(always)]
    fn run_of(self, bytes: &[u8; 32], set: &ByteSet) -> usize {
        self.outside(self.load(bytes), &set.0).trailing_zeros() as usize
    }

    #[inline(always)]
    fn plain_run(self, bytes: &[u8; 32]) -> usize {
        self.run_of(bytes, &self.0.plain)
    }

    #[inline(always)]
    fn string_run(self, bytes: &[u8; 32]) -> usize {
        self.run_until(bytes, *b"\"\\\r")
    }

    #[inline(always)]
    fn comment_run(self, bytes: &[u8; 32]) -> usize {
        self.run_until(bytes, *b"\n\r")
    }

    #[inline(always)]
    fn prefetch(self, place: *const u8) {
        // SAFETY: a prefetch reads nothing that the program can see, and never faults.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(place.cast()) }
    }

    #[inline(always)]
    fn digest(self, text: &[u8; 32], length: usize, seeds: &[u64; 4]) -> u64 {
        // SAFETY: `self` shows that the processor has AVX2, and the load is unaligned and of 32 bytes.
        unsafe {
            let key = _mm256_and_si256(self.load(text), self.load(prefix_mask(length)));
            let halves = _mm256_add_epi32(key, _mm256_loadu_si256(seeds.as_ptr().cast()));
            let products = _mm256_mul_epu32(halves, _mm256_srli_epi64(halves, 32));
            let sums = _mm_add_epi64(
                _mm256_castsi256_si128(products),
                _mm256_extracti128_si256(products, 1),
            );
            _mm_cvtsi128_si64(_mm_add_epi64(sums, _mm_unpackhi_epi64(sums, sums))) as u64
        }
    }

    #[inline(always)]
    fn is_key(self, text: &[u8; 32], length: usize, key: &[u64; 4]) -> bool {
        // SAFETY: as in `digest`.
        unsafe {
            let own = _mm256_and_si256(self.load(text), self.load(prefix_mask(length)));
            let differences = _mm256_xor_si256(own, _mm256_loadu_si256(key.as_ptr().cast()));
            _mm256_testz_si256(differences, differences) != 0
        }
    }
}
