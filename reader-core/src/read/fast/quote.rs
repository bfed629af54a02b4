//! Quotes and their like: which they are, and what the skim does with those that a name or an opener follows.

use super::skim::{Skim, bytes_at};
use super::{SHORT_LIST, WINDOW};
use crate::datum::{Immediate, Word};
use crate::read::machine::frame::{Frame, Kind, State};
use crate::scan::{ScanTable, Scanner, TokenKind};

/// The symbol that a prefix stands for, padded as a scanner needs it.
pub(super) struct Head {
    pub name: [u8; 32],
    pub name_length: usize,
    /// The length of the prefix.
    pub length: usize,
}

impl Head {
    const fn new(name: &str, length: usize) -> Head {
        let mut padded = [0; 32];
        padded
            .split_at_mut(name.len())
            .0
            .copy_from_slice(name.as_bytes());
        Head {
            name: padded,
            name_length: name.len(),
            length,
        }
    }

    /// The prefix that `bytes` start with, if any.
    #[inline(always)]
    pub fn of(table: &ScanTable, token_kind: TokenKind, bytes: &[u8; 48]) -> Option<&'static Head> {
        Some(match (token_kind, bytes[1]) {
            (TokenKind::QUOTE, _) => &const { Head::new("quote", 1) },
            (TokenKind::QUASIQUOTE, _) => &const { Head::new("quasiquote", 1) },
            (TokenKind::UNQUOTE, b'@') => &const { Head::new("unquote-splicing", 2) },
            (TokenKind::UNQUOTE, ..128) => &const { Head::new("unquote", 1) },
            (_, second)
                if token_kind != TokenKind::SHARP
                    || !table.has_syntax_quotes
                    || table.dispatched.contains(second) =>
            {
                return None;
            }
            (_, b'\'') => &const { Head::new("syntax", 2) },
            (_, b'`') => &const { Head::new("quasisyntax", 2) },
            (_, b',') if bytes[2] != b'@' && bytes[2].is_ascii() => {
                &const { Head::new("unsyntax", 2) }
            }
            _ => return None,
        })
    }
}

impl<S: Scanner, const MANNER: u8> Skim<'_, S, MANNER> {
    /// Reads a prefix and the known symbol or the opener after it, and gives their length. Two frames must be free.
    #[inline(always)]
    pub fn quotation(&mut self, head: &Head, window: &[u8; WINDOW], at: usize) -> Option<usize> {
        let next = at + (head.length & 3);
        let id = self
            .lookup
            .find(self.scanner, &head.name, head.name_length)?;
        let first = self.placed(
            Word::named(Immediate::Symbol, id, self.stamp),
            self.offset + at,
            next,
            0,
        )?;
        let token_kind = self.table.token_kinds[usize::from(window[next])];
        if token_kind.is_open() {
            self.push(first)?;
            self.depth += 1;
            self.frames[self.depth] = Frame::new(
                Kind::Prefix,
                State::AwaitsDatum,
                0,
                self.top - 1,
                self.offset + at,
            );
            return self
                .open(token_kind.shape_bits(), next)
                .map(|()| next + 1 - at);
        } else if !token_kind.is_symbol() {
            return None;
        }
        let length = self.scanner.plain_run(bytes_at(window, next));
        let symbol = self.known_name(Immediate::Symbol, bytes_at(window, next), length)?;
        let items = [
            first,
            self.placed(symbol, self.offset + next, next + length, 0)?,
        ];
        let list = self
            .heap
            .short_list(&items, 2, self.frames[self.depth].is_collecting_list())?;
        self.push_atom(list, at, next + length - at)
            .map(|()| next + length - at)
    }

    /// Ends a short list and its prefix, if what is around them collects.
    #[inline(always)]
    pub fn close_quoted(&mut self, shape: u8, at: usize) -> Option<()> {
        let &[outer, prefix, frame] = self
            .frames
            .get(self.depth.wrapping_sub(2)..)?
            .first_chunk()?;
        if !(frame.is_plain_list(shape) && outer.collects()) {
            return None;
        }
        let (&first, items) = self.values.get(prefix.base as usize..)?.split_first()?;
        let list = match self.top.wrapping_sub(frame.base as usize) {
            0 => Word::EMPTY_LIST,
            length @ ..=SHORT_LIST => {
                self.heap
                    .short_list::<SHORT_LIST>(items.first_chunk()?, length, false)?
            }
            _ => return None,
        };
        let items = [first, self.placed(list, frame.start, at + 1, shape)?];
        let quoted = self
            .heap
            .short_list(&items, 2, outer.is_collecting_list())?;
        self.values[prefix.base as usize] = self.placed(quoted, prefix.start, at + 1, 0)?;
        (self.top, self.depth) = (prefix.base as usize + 1, self.depth - 2);
        Some(())
    }
}
