//! Finds tokens many bytes at a time. The byte sets come from the readtable, so any readtable is fast.

#[cfg(target_arch = "x86_64")]
mod avx2;
mod portable;
mod rough;

#[cfg(target_arch = "x86_64")]
pub(crate) use avx2::Avx2;
pub(crate) use portable::Portable;
pub(crate) use rough::{Piece, Rough};

use crate::span::Shape;

/// A set of ASCII bytes: bit `high` of entry `low` holds the byte with those two nibbles.
#[derive(Clone, Copy, Default)]
pub(crate) struct ByteSet([u8; 16]);

impl ByteSet {
    pub fn of(contains: impl Fn(char) -> bool) -> ByteSet {
        let mut set = ByteSet::default();
        for byte in (0..128u8).filter(|&byte| contains(byte.into())) {
            set.0[usize::from(byte & 15)] |= 1 << (byte >> 4);
        }
        set
    }

    #[inline(always)]
    pub fn contains(&self, byte: u8) -> bool {
        u32::from(self.0[usize::from(byte & 15)]) >> (byte >> 4) & 1 != 0
    }
}

/// What the fast loop does with a token's first byte. The common kinds have a bit each, which
/// makes their tests plain branches and not a jump table. A bracket's low two bits are its shape.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct Lead(u8);

impl Lead {
    /// Left to the general dispatch.
    pub const OTHER: Lead = Lead(0);
    pub const SYMBOL: Lead = Lead(0x20);
    /// A digit, sign or dot.
    pub const NUMBER: Lead = Lead(0x10);
    pub const STRING: Lead = Lead(3);
    pub const COMMENT: Lead = Lead(4);
    pub const SHARP: Lead = Lead(5);
    pub const QUOTE: Lead = Lead(6);
    pub const QUASIQUOTE: Lead = Lead(7);
    pub const UNQUOTE: Lead = Lead(8);
    pub const SPACE: Lead = Lead(9);

    pub fn open(shape: Shape) -> Lead {
        Lead(0x40 | shape as u8)
    }

    pub fn close(shape: Shape) -> Lead {
        Lead(0x80 | shape as u8)
    }

    #[inline(always)]
    pub fn is_symbol(self) -> bool {
        self.0 & Lead::SYMBOL.0 != 0
    }

    #[inline(always)]
    pub fn is_number(self) -> bool {
        self.0 & Lead::NUMBER.0 != 0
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
    pub leads: [Lead; 256],
    pub delimiters: [bool; 256],
    pub spaces: ByteSet,
    /// Bytes that go on a symbol as they are.
    pub plain: ByteSet,
    /// Bytes that have a dispatch macro, or that start an added prefix after `#`.
    pub dispatched: ByteSet,
    /// Labels are on, and no digit has a dispatch macro.
    pub has_labels: bool,
    /// Neither `t` nor `f` has a dispatch macro.
    pub has_booleans: bool,
    /// `#:` starts a keyword.
    pub has_keywords: bool,
    /// The byte that makes a keyword of the symbol that it ends, or one that ends no symbol.
    pub keyword_suffix: u8,
    /// False where a datum's meaning depends on what follows it, which the fast loop does not look at.
    pub is_usable: bool,
    /// `spaces` and `plain` as bits 0 and 1, for the portable scanner.
    classes: std::sync::OnceLock<[u8; 256]>,
}

impl Default for ScanTable {
    fn default() -> ScanTable {
        ScanTable {
            leads: [Lead::OTHER; 256],
            delimiters: [false; 256],
            spaces: ByteSet::default(),
            plain: ByteSet::default(),
            dispatched: ByteSet::default(),
            has_labels: false,
            has_booleans: false,
            has_keywords: false,
            keyword_suffix: 0,
            is_usable: false,
            classes: std::sync::OnceLock::new(),
        }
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
    /// Calls `work`, which should be inlined, in a function of its own that may use the scanner's instructions.
    fn apart<R>(self, work: impl FnOnce() -> R) -> R;
    fn classify(self, block: &[u8; 64]) -> Masks;
    fn plain_run(self, bytes: &[u8; 32]) -> usize;
    /// ASCII other than a quote, a backslash and a return.
    fn string_run(self, bytes: &[u8; 32]) -> usize;
    /// ASCII other than a linefeed and a return.
    fn comment_run(self, bytes: &[u8; 32]) -> usize;
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;

    #[test]
    fn the_vector_scanner_agrees_with_the_portable_one_on_every_byte_in_every_place() {
        let table = ScanTable {
            spaces: ByteSet::of(|c| c.is_whitespace() || c == '_'),
            plain: ByteSet::of(|c| c.is_alphanumeric() || c == '\x7f'),
            ..ScanTable::default()
        };
        let Some(vector) = Avx2::detect(&table) else { return };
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
            }
        }
    }
}
