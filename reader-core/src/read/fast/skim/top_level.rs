//! The first block of a top-level datum, which is often all of it.

use super::{BlockEnd, Skim, bytes_at};
use crate::datum::{Immediate, Word};
use crate::read::fast::block::Block;
use crate::read::fast::{BLOCK, Exit, PLAIN, WINDOW};
use crate::scan::{Scanner, TokenKind};

impl<S: Scanner> Skim<'_, '_, S, PLAIN> {
    /// Starts on the datum in `window`, which holds the text from the position on. Only the root may be open.
    #[inline(always)]
    pub fn start_top_level(&mut self, window: &[u8; WINDOW]) -> Exit {
        let Some(mut block) = Block::new(self.scanner, window, self.fast.position) else {
            return Exit::Declined;
        };
        if block.starts == 0 {
            return Exit::Declined;
        }
        let at = block.starts.trailing_zeros() as usize % BLOCK;
        let kind = self.fast.mode.scan.kind_of(window[at]);
        if !kind.is_open() {
            let Some((atom, length)) = self.top_level_atom(kind, &block, at) else {
                return Exit::Declined;
            };
            self.fast.position += at + length;
            return Exit::Finished(atom);
        }
        if self.open(kind.shape_bits(), at).is_none() {
            return Exit::Declined;
        }
        block.starts &= block.starts - 1;
        match self.read_block(&mut block) {
            BlockEnd::Consumed(length) => self.fast.position += length,
            BlockEnd::StoppedAt(at) => {
                self.fast.position += at;
                if let Some(list) = self.close_top_level(window[at]) {
                    return Exit::Finished(list);
                }
            }
        }
        Exit::Declined
    }

    /// The atom at `at`, and its length.
    #[inline(always)]
    fn top_level_atom(
        &mut self,
        kind: TokenKind,
        block: &Block<'_>,
        at: usize,
    ) -> Option<(Word, usize)> {
        let length = block.plain_length(at);
        let bytes: &[u8; 48] = bytes_at(block.window, at);
        if kind.is_symbol() {
            let symbol = self.known_name(Immediate::Symbol, bytes.first_chunk()?, length)?;
            return Some((symbol, length));
        }
        if kind.is_number() {
            return Some((self.number(bytes, length)?, length));
        }
        let is_skimmed = self.fast.mode.scan.skimmed_after_sharp.contains(bytes[1]);
        match (kind, bytes[1]) {
            (TokenKind::STRING, _) => self.short_string(bytes),
            (TokenKind::SHARP, b't' | b'f') if is_skimmed => self.boolean(bytes),
            _ => None,
        }
    }

    /// Ends the top-level list, if `byte`, which is at the position, is its closer.
    #[inline(always)]
    fn close_top_level(&mut self, byte: u8) -> Option<Word> {
        let kind = self.fast.mode.scan.kind_of(byte);
        let ends_datum = kind.is_close() && self.fast.depth == 1;
        if !ends_datum || !self.fast.top().is_plain_list(kind.shape_bits()) {
            return None;
        }
        let list = self.short_list(0, false)?;
        self.fast.value_count = 0;
        self.fast.depth = 0;
        self.fast.position += 1;
        Some(list)
    }
}
