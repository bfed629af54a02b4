//! Finds tokens many bytes at a time. The byte sets come from the readtable, so any readtable is fast.

mod key;
mod portable;
mod rough;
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

pub(crate) use key::{digest, masked};
pub(crate) use portable::Portable;
pub(crate) use rough::{RoughLexer, RoughToken};
pub(crate) use vector::Vector;

use crate::span::Shape;

/// A set of ASCII bytes: bit `high` of entry `low` holds the byte with those two nibbles.
#[derive(Clone, Copy, Default)]
pub(crate) struct ByteSet([u8; 16]);

impl ByteSet {
    /// All of ASCII but `stops`.
    #[inline]
    pub fn without(stops: &[char]) -> ByteSet {
        let mut set = ByteSet([0xff; 16]);
        stops
            .iter()
            .filter(|c| c.is_ascii())
            .for_each(|&c| set.set(c as u8, false));
        set
    }

    /// `byte` must be ASCII.
    #[inline]
    pub fn set(&mut self, byte: u8, is_member: bool) {
        let (row, high) = (&mut self.0[usize::from(byte & 15)], byte >> 4);
        *row = *row & !(1 << high) | u8::from(is_member) << high;
    }

    #[inline(always)]
    pub fn contains(&self, byte: u8) -> bool {
        u32::from(self.0[usize::from(byte & 15)]) >> (byte >> 4) & 1 != 0
    }
}

/// What the fast loop does with a token's first byte. The common kinds have a bit each, which
/// makes their tests plain branches and not a jump table. A bracket's low two bits are its shape.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct TokenKind(u8);

impl TokenKind {
    /// Left to the general dispatch.
    pub const OTHER: TokenKind = TokenKind(0);
    pub const SYMBOL: TokenKind = TokenKind(0x20);
    /// A digit, sign or dot.
    pub const NUMBER: TokenKind = TokenKind(0x10);
    pub const STRING: TokenKind = TokenKind(3);
    pub const COMMENT: TokenKind = TokenKind(4);
    pub const SHARP: TokenKind = TokenKind(5);
    pub const QUOTE: TokenKind = TokenKind(6);
    pub const QUASIQUOTE: TokenKind = TokenKind(7);
    pub const UNQUOTE: TokenKind = TokenKind(8);
    pub const SPACE: TokenKind = TokenKind(9);

    pub fn open(shape: Shape) -> TokenKind {
        TokenKind(0x40 | shape as u8)
    }

    pub fn close(shape: Shape) -> TokenKind {
        TokenKind(0x80 | shape as u8)
    }

    #[inline(always)]
    pub fn is_symbol(self) -> bool {
        self.0 & TokenKind::SYMBOL.0 != 0
    }

    #[inline(always)]
    pub fn is_number(self) -> bool {
        self.0 & TokenKind::NUMBER.0 != 0
    }

    #[inline(always)]
    pub fn is_open(self) -> bool {
        self.0 & 0x40 != 0
    }

    #[inline(always)]
    pub fn is_close(self) -> bool {
        self.0 & 0x80 != 0
    }

    #[inline(always)]
    pub fn shape_bits(self) -> u8 {
        self.0 & 3
    }
}

#[derive(Clone)]
pub(crate) struct ScanTable {
    pub token_kinds: [TokenKind; 256],
    pub delimiters: [bool; 256],
    spaces: ByteSet,
    /// Bytes that go on a symbol as they are.
    pub plain: ByteSet,
    /// Bytes that have a dispatch macro, or that start an added prefix after `#`.
    pub dispatched: ByteSet,
    /// Labels are on, and no digit has a dispatch macro.
    pub has_labels: bool,
    pub has_syntax_quotes: bool,
    /// `#:` starts a keyword.
    pub has_keywords: bool,
    /// The byte that makes a keyword of the symbol that it ends, or one that ends no symbol.
    pub keyword_suffix: u8,
    /// False where a datum's meaning depends on what follows it, which the fast loop does not look at.
    pub is_usable: bool,
    /// `spaces` and `plain` as bits 0 and 1, for the portable scanner.
    classes: [u8; 256],
}

impl Default for ScanTable {
    fn default() -> ScanTable {
        ScanTable {
            token_kinds: [TokenKind::OTHER; 256],
            delimiters: [false; 256],
            spaces: ByteSet::default(),
            plain: ByteSet::default(),
            dispatched: ByteSet::default(),
            has_labels: false,
            has_syntax_quotes: false,
            has_keywords: false,
            keyword_suffix: 0,
            is_usable: false,
            classes: [0; 256],
        }
    }
}

impl ScanTable {
    /// The name of the symbol that `text` starts with, if it is short and plain and its delimiter is there.
    #[inline]
    pub fn plain_symbol<'t>(&self, text: &'t [u8]) -> Option<&'t [u8]> {
        if self.token_kinds[usize::from(*text.first()?)] != TokenKind::SYMBOL {
            return None;
        }
        let length = text
            .iter()
            .take(64)
            .position(|&byte| self.classes[usize::from(byte)] & 2 == 0)?;
        (self.delimiters[usize::from(text[length])] && text[length - 1] != self.keyword_suffix)
            .then(|| &text[..length])
    }

    /// How many bytes at the start of `text` are in `set`.
    #[inline]
    pub fn run_of(&self, text: &[u8], set: &ByteSet) -> usize {
        let (chunks, _) = text.as_chunks();
        let whole = match Vector::detect(self) {
            Some(scanner) => scanner.with_cpu_features(
                #[inline(always)]
                || {
                    for (index, chunk) in chunks.iter().enumerate() {
                        let run = scanner.run_of(chunk, set);
                        if run < 32 {
                            return 32 * index + run;
                        }
                    }
                    32 * chunks.len()
                },
            ),
            None => 0,
        };
        whole
            + text[whole..]
                .iter()
                .take_while(|&&byte| set.contains(byte))
                .count()
    }

    /// Finds the blanks and the plain bytes of a block, with the best scanner that there is.
    #[inline]
    pub fn classify(&self, block: &[u8; 64]) -> Masks {
        match Vector::detect(self) {
            Some(scanner) => scanner.with_cpu_features(
                #[inline(always)]
                || scanner.classify(block),
            ),
            None => Portable::new(self).classify(block),
        }
    }

    /// Says what an ASCII byte does.
    pub fn set(&mut self, byte: u8, token_kind: TokenKind, is_plain: bool, is_delimiter: bool) {
        (
            self.token_kinds[usize::from(byte)],
            self.delimiters[usize::from(byte)],
        ) = (token_kind, is_delimiter);
        self.spaces.set(byte, token_kind == TokenKind::SPACE);
        self.plain.set(byte, is_plain);
        self.classes[usize::from(byte)] =
            u8::from(token_kind == TokenKind::SPACE) | u8::from(is_plain) << 1;
    }
}

/// Bit `i` of each mask describes byte `i` of a block.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Masks {
    pub spaces: u64,
    pub plain: u64,
}

/// The searches that the fast loop needs. Each `_run` counts leading bytes, from 0 to 32.
pub(crate) trait Scanner: Copy {
    const IS_VECTOR: bool = true;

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
                let (length, seeds) = (place % 32, [3, !0, 0x9e37_79b9_7f4a_7c15, 1 << 40]);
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
