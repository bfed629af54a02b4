//! A block of 64 bytes, with masks that say where its tokens start. Bit `i` of a mask is about byte `i`.

use super::{BLOCK, WINDOW};
use crate::scan::Scanner;

pub(super) struct Block<'t> {
    /// The block, and the bytes after it.
    pub window: &'t [u8; WINDOW],
    /// The offset of the block in the input.
    pub offset: usize,
    /// Where the tokens start that have not been read.
    pub starts: u64,
    /// The bytes that do not go on a name as they are.
    pub not_plain: u64,
    spaces: u64,
    /// How many bytes belong to the block. A name that reaches its last byte is left for the next block, so nothing
    /// carries over and the masks give the length of every name.
    pub end: usize,
}

impl<'t> Block<'t> {
    /// A block that holds no offset.
    pub const NONE: Block<'static> = Block {
        window: &[0; WINDOW],
        offset: 0,
        starts: 0,
        not_plain: 0,
        spaces: 0,
        end: 0,
    };

    /// It is `None` if one name fills the block.
    #[inline(always)]
    pub fn new(
        scanner: impl Scanner,
        window: &'t [u8; WINDOW],
        offset: usize,
    ) -> Option<Block<'t>> {
        let masks = scanner.classify(window.first_chunk()?);
        let not_plain = !masks.plain;
        if not_plain == 0 {
            return None;
        }
        let end = BLOCK - not_plain.leading_zeros() as usize;
        let before_end = !0 >> (BLOCK - end);

        // text    (map f xs)
        // starts  11...1.1.1
        let inside_name = masks.plain & (masks.plain << 1);
        let starts = !masks.spaces & !inside_name & before_end;
        Some(Block {
            window,
            offset,
            starts,
            not_plain,
            spaces: masks.spaces,
            end,
        })
    }

    /// Drops the starts before the byte `at`, where a token has ended. It says whether that byte is in the block.
    #[inline(always)]
    pub fn skip_to(&mut self, at: usize) -> bool {
        if at >= self.end {
            return false;
        }
        // The masks take the `a` of `#&a` for the inside of a name, so the byte after a token is made a start.
        let from_here = !0 << (at % BLOCK);
        let here = 1 << (at % BLOCK);
        self.starts = (self.starts & from_here) | (here & !self.spaces);
        true
    }

    /// How many plain bytes there are from the byte `at` on.
    #[inline(always)]
    pub fn plain_length(&self, at: usize) -> usize {
        (self.not_plain >> at).trailing_zeros() as usize
    }
}
