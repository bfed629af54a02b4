//! Quotes and their like, where a known symbol or an opener follows at once.

use super::{Skim, bytes_at};
use crate::datum::{Immediate, Word};
use crate::read::fast::WINDOW;
use crate::read::fast::prefix::Prefix;
use crate::read::machine::frame::{Frame, Kind, State};
use crate::scan::{Scanner, TokenKind};
use crate::span::Notation;

impl<S: Scanner, const VARIANT: u8> Skim<'_, '_, S, VARIANT> {
    /// Reads a prefix and the known symbol or the opener after it, and gives their length. Two frames must be free.
    #[inline(always)]
    pub fn quotation(
        &mut self,
        kind: TokenKind,
        window: &[u8; WINDOW],
        at: usize,
    ) -> Option<usize> {
        let prefix = Prefix::of(kind, bytes_at(window, at))?;
        let start = self.fast.position + at;
        let next = at + prefix.length();
        let id = self
            .fast
            .symbols
            .find(self.scanner, &prefix.name, prefix.name_length)?;
        let head = self.located(
            Word::named(Immediate::Symbol, id, self.fast.stamp),
            start,
            next,
            Notation::MADE.bits(),
        )?;

        let next_kind = self.fast.mode.scan.kind_of(window[next]);
        if next_kind.is_open() {
            let frame = Frame::new(
                Kind::Prefix,
                State::AwaitsDatum,
                0,
                self.fast.value_count,
                start,
            );
            self.fast.push(head)?;
            self.fast.depth += 1;
            self.fast.frames[self.fast.depth] = frame;
            self.open(next_kind.shape_bits(), next)?;
            return Some(next + 1 - at);
        }
        if !next_kind.is_symbol() {
            return None;
        }
        let name_length = self.scanner.plain_run(bytes_at(window, next));
        let end = next + name_length;
        let symbol = self.known_name(Immediate::Symbol, bytes_at(window, next), name_length)?;
        let items = [
            head,
            self.located(symbol, self.fast.position + next, end, 0)?,
        ];
        let is_private = self.fast.frames[self.fast.depth].is_collecting_list();
        let list = self.fast.heap.short_list(&items, 2, is_private)?;
        self.push_atom(list, at, end - at)?;
        Some(end - at)
    }

    /// Ends a short list and its prefix, if the frame around them collects.
    #[inline(always)]
    pub fn close_quoted(&mut self, shape: u8, at: usize) -> Option<()> {
        let &[outer, prefix, frame] = self
            .fast
            .frames
            .get(self.fast.depth.wrapping_sub(2)..)?
            .first_chunk()?;
        if !frame.is_plain_list(shape) || !outer.collects() {
            return None;
        }
        let base = prefix.base as usize;
        let head = *self.fast.values.get(base)?;
        let list = self.short_list(frame.base as usize, false)?;
        let items = [head, self.located(list, frame.start, at + 1, shape)?];
        let quoted = self
            .fast
            .heap
            .short_list(&items, 2, outer.is_collecting_list())?;
        self.fast.values[base] = self.located(quoted, prefix.start, at + 1, 0)?;
        self.fast.value_count = base + 1;
        self.fast.depth -= 2;
        Some(())
    }
}
