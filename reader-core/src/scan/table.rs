//! What each byte is to the scanners. A [`Mode`](crate::syntax::Mode) fills the table from its syntax.

use super::{Masks, Portable, Scanner, Vector};
use crate::span::Shape;

/// The bits of an entry of [`ScanTable::classes`].
const SPACE: u8 = 1;
pub(super) const PLAIN: u8 = 2;
const DELIMITER: u8 = 4;

/// A set of ASCII bytes, laid out so that a vector shuffle can look bytes up in it.
///
/// A byte's low four bits pick an entry, and its high four pick a bit of that entry. `A` is 0x41: bit 4 of entry 1.
#[derive(Clone, Copy, Default)]
pub(crate) struct ByteSet(pub(super) [u8; 16]);

impl ByteSet {
    /// All of ASCII but `stops`.
    #[inline]
    pub fn without(stops: &[char]) -> ByteSet {
        let mut set = ByteSet([0xff; 16]);
        for &c in stops.iter().filter(|c| c.is_ascii()) {
            set.set(c as u8, false);
        }
        set
    }

    /// Adds or removes `byte`, which must be ASCII.
    #[inline]
    pub fn set(&mut self, byte: u8, is_member: bool) {
        let entry = &mut self.0[usize::from(byte & 15)];
        let bit = 1 << (byte >> 4);
        if is_member {
            *entry |= bit;
        } else {
            *entry &= !bit;
        }
    }

    #[inline(always)]
    pub fn contains(&self, byte: u8) -> bool {
        let entry = u32::from(self.0[usize::from(byte & 15)]);
        (entry >> (byte >> 4)) & 1 != 0
    }
}

/// The kind of token that a byte starts, as far as the fast loop cares.
///
/// The commonest kinds have a bit each, which makes their tests plain branches and not a jump table. A bracket's low
/// two bits are its shape.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) struct TokenKind(u8);

impl TokenKind {
    /// A token that the fast loop leaves to the machine.
    pub const OTHER: TokenKind = TokenKind(0);
    pub const STRING: TokenKind = TokenKind(3);
    pub const COMMENT: TokenKind = TokenKind(4);
    pub const SHARP: TokenKind = TokenKind(5);
    pub const QUOTE: TokenKind = TokenKind(6);
    pub const QUASIQUOTE: TokenKind = TokenKind(7);
    pub const UNQUOTE: TokenKind = TokenKind(8);
    pub const SPACE: TokenKind = TokenKind(9);
    /// A token that starts with a digit, a sign or a dot.
    pub const NUMBER: TokenKind = TokenKind(0x10);
    pub const SYMBOL: TokenKind = TokenKind(0x20);
    const OPEN_BIT: u8 = 0x40;
    const CLOSE_BIT: u8 = 0x80;

    pub fn open(shape: Shape) -> TokenKind {
        TokenKind(TokenKind::OPEN_BIT | shape as u8)
    }

    pub fn close(shape: Shape) -> TokenKind {
        TokenKind(TokenKind::CLOSE_BIT | shape as u8)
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
        self.0 & TokenKind::OPEN_BIT != 0
    }

    #[inline(always)]
    pub fn is_close(self) -> bool {
        self.0 & TokenKind::CLOSE_BIT != 0
    }

    /// A bracket's [`Shape`], as a number.
    #[inline(always)]
    pub fn shape_bits(self) -> u8 {
        self.0 & 3
    }
}

/// A byte is *plain* if it goes on a symbol as it is, with nothing to quote, fold or check. Only ASCII is.
#[derive(Clone)]
pub(crate) struct ScanTable {
    token_kinds: [TokenKind; 256],
    /// Whether each byte is a space, is plain, and surely ends a symbol or a number.
    pub(super) classes: [u8; 256],
    /// The spaces and the plain bytes again, for the vector scanners.
    pub(super) spaces: ByteSet,
    pub(super) plain: ByteSet,
    /// The bytes after `#` that start a boolean, a keyword, a syntax quote or a label, with its usual meaning.
    pub skimmed_after_sharp: ByteSet,
}

impl Default for ScanTable {
    fn default() -> ScanTable {
        ScanTable {
            token_kinds: [TokenKind::OTHER; 256],
            classes: [0; 256],
            spaces: ByteSet::default(),
            plain: ByteSet::default(),
            skimmed_after_sharp: ByteSet::default(),
        }
    }
}

impl ScanTable {
    /// Says what an ASCII byte does.
    pub fn set(&mut self, byte: u8, kind: TokenKind, is_plain: bool, is_delimiter: bool) {
        let is_space = kind == TokenKind::SPACE;
        let bit_if = |is_set: bool, bit: u8| if is_set { bit } else { 0 };
        self.token_kinds[usize::from(byte)] = kind;
        self.classes[usize::from(byte)] =
            bit_if(is_space, SPACE) | bit_if(is_plain, PLAIN) | bit_if(is_delimiter, DELIMITER);
        self.spaces.set(byte, is_space);
        self.plain.set(byte, is_plain);
    }

    #[inline(always)]
    pub fn kind_of(&self, byte: u8) -> TokenKind {
        self.token_kinds[usize::from(byte)]
    }

    #[inline(always)]
    pub fn is_plain(&self, byte: u8) -> bool {
        self.classes[usize::from(byte)] & PLAIN != 0
    }

    /// Whether `byte` ends a symbol or a number, whatever comes before and after it.
    #[inline(always)]
    pub fn is_delimiter(&self, byte: u8) -> bool {
        self.classes[usize::from(byte)] & DELIMITER != 0
    }

    /// How many bytes at the start of `text` are plain.
    #[inline(always)]
    pub fn plain_length(&self, text: &[u8]) -> usize {
        text.iter()
            .position(|&byte| !self.is_plain(byte))
            .unwrap_or(text.len())
    }

    /// The name of the symbol that `text` starts with, if it is short and plain and its delimiter is there.
    /// A name that ends in a colon is refused, since it may be a keyword.
    #[inline]
    pub fn plain_symbol<'t>(&self, text: &'t [u8]) -> Option<&'t [u8]> {
        const LONGEST: usize = 64;
        if self.kind_of(*text.first()?) != TokenKind::SYMBOL {
            return None;
        }
        let name = &text[..self.plain_length(&text[..text.len().min(LONGEST)])];
        let is_delimited = self.is_delimiter(*text.get(name.len())?);
        (is_delimited && !name.ends_with(b":")).then_some(name)
    }

    /// How many bytes at the start of `text` are in `set`.
    #[inline]
    pub fn run_of(&self, text: &[u8], set: &ByteSet) -> usize {
        let (chunks, _) = text.as_chunks();
        let by_chunks = match Vector::detect(self) {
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
        by_chunks
            + text[by_chunks..]
                .iter()
                .take_while(|&&byte| set.contains(byte))
                .count()
    }

    /// Finds the spaces and the plain bytes of a block, with the best scanner that there is.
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
}
