//! Finds tokens many bytes at a time. The byte sets come from the readtable, so any readtable is fast.

mod find;
mod key;
mod narrow;
mod portable;
mod rough;
mod table;
#[cfg_attr(all(feature = "speed", target_arch = "x86_64"), path = "avx2.rs")]
#[cfg_attr(
    all(
        feature = "speed",
        target_arch = "aarch64",
        target_endian = "little",
        target_feature = "neon"
    ),
    path = "neon.rs"
)]
#[cfg_attr(
    all(feature = "speed", target_arch = "wasm32", target_feature = "simd128"),
    path = "simd128.rs"
)]
mod vector;

pub(crate) use find::find_any;
pub(crate) use key::{digest, masked};
pub(crate) use narrow::{narrow, narrow_one};
pub(crate) use portable::Portable;
pub(crate) use rough::{RoughLexer, RoughToken};
pub(crate) use table::{ByteSet, ScanTable, TokenKind};
pub(crate) use vector::Vector;

/// Bit `i` of each mask describes byte `i` of a block.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Masks {
    pub spaces: u64,
    pub plain: u64,
}

/// The searches that the fast loop needs. Each `_run` counts leading bytes, from 0 to 32.
pub(crate) trait Scanner: Copy {
    /// Calls `work`, which should be inlined, in a function of its own that may use the scanner's instructions.
    fn with_cpu_features<R>(self, work: impl FnOnce() -> R) -> R;
    fn classify(self, block: &[u8; 64]) -> Masks;
    fn run_of(self, bytes: &[u8; 32], set: &ByteSet) -> usize;
    fn plain_run(self, bytes: &[u8; 32]) -> usize;
    /// ASCII other than a quote, a backslash and a return.
    fn string_run(self, bytes: &[u8; 32]) -> usize;
    /// ASCII other than a linefeed and a return.
    fn comment_run(self, bytes: &[u8; 32]) -> usize;

    /// Hints that the memory at `place`, which may be anywhere, will soon be used.
    #[inline(always)]
    fn prefetch(self, _place: *const u8) {}

    /// The [`digest`] of the [`masked`] text.
    #[inline(always)]
    fn digest(self, text: &[u8; 32], length: usize, seeds: &[u64; 4]) -> u64 {
        digest(masked(text, length), seeds)
    }

    /// Whether `key` is the [`masked`] text.
    #[inline(always)]
    fn is_key(self, text: &[u8; 32], length: usize, key: &[u64; 4]) -> bool {
        masked(text, length)
            .iter()
            .zip(key)
            .fold(0, |differences, (a, b)| differences | a ^ b)
            == 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vector_scanner_agrees_with_the_portable_one_on_every_byte_in_every_place() {
        let mut table = ScanTable::default();
        for byte in 0..128u8 {
            let token_kind = [
                TokenKind::SPACE,
                TokenKind::SYMBOL,
                TokenKind::STRING,
                TokenKind::NUMBER,
                TokenKind::COMMENT,
            ][usize::from(byte % 5)];
            table.set(
                byte,
                token_kind,
                byte.is_ascii_alphanumeric() || byte == 127,
                false,
            );
        }
        let Some(vector) = Vector::detect(&table) else {
            assert!(
                std::env::var_os("READER_TEST_VECTOR").is_none(),
                "there is no vector scanner"
            );
            return;
        };
        let portable = Portable::new(&table);
        for byte in 0..=255 {
            for place in 0..64 {
                let mut block = [b'a'; 64];
                block[place] = byte;
                let half = block.first_chunk().unwrap();
                assert_eq!(vector.classify(&block), portable.classify(&block));
                assert_eq!(vector.plain_run(half), portable.plain_run(half));
                assert_eq!(vector.string_run(half), portable.string_run(half));
                assert_eq!(vector.comment_run(half), portable.comment_run(half));
                let length = place % 32;
                let seeds = [3, !0, 0x9e37_79b9_7f4a_7c15, 1 << 40];
                assert_eq!(
                    vector.digest(half, length, &seeds),
                    portable.digest(half, length, &seeds)
                );
                let key = masked(&[b'a'; 32], length + usize::from(byte % 2));
                assert_eq!(
                    vector.is_key(half, length, &key),
                    portable.is_key(half, length, &key)
                );
                assert_eq!(
                    vector.run_of(half, &table.plain),
                    portable.run_of(half, &table.plain)
                );
            }
        }
    }
}
