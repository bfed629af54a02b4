//! Counting lines, columns and positions over text.

use super::{Input, decode_utf8};
use crate::span::Location;

/// About how many bytes of whole lines are counted at once, if they are all UTF-8.
pub(super) const LEAP: usize = 16 << 10;

/// Counting in bulk does not pay for fewer bytes.
const SHORTEST_LEAP: usize = 128;

/// An offset whose location is known.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub offset: usize,
    pub location: Location,
    /// The character before it is a return, so a linefeed here starts no further line.
    pub follows_return: bool,
}

impl Default for Mark {
    fn default() -> Mark {
        Mark {
            offset: 0,
            location: Location::START,
            follows_return: false,
        }
    }
}

/// How many bytes at the start of `text`, up to `most`, are ASCII that takes one column.
#[inline(always)]
pub(crate) fn plain_length(text: &[u8], most: usize) -> usize {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let mut length = 0;
    while let Some(bytes) = text[length..].first_chunk() {
        let word = u64::from_le_bytes(*bytes);
        // Subtracting a space sets the high bit of a control character. A byte beyond ASCII has it set already.
        let special = (word.wrapping_sub(EACH_BYTE * 0x20) | word) & (EACH_BYTE * 0x80);
        if special != 0 {
            return most.min(length + special.trailing_zeros() as usize / 8);
        }
        length += 8;
        if length >= most {
            return most;
        }
    }
    while length < most && (b' '..0x80).contains(&text[length]) {
        length += 1;
    }
    length
}

impl Mark {
    /// Moves over whole characters, up to `target`.
    #[inline]
    pub fn advance(&mut self, input: Input<'_>, target: usize) {
        self.advance_over(input.from(self.offset), target.saturating_sub(self.offset));
    }

    /// Moves over the whole characters in the first `length` bytes of `text`, which starts at the mark.
    #[inline(always)]
    pub fn advance_over(&mut self, mut text: &[u8], mut length: usize) {
        while length > 0 {
            let step = if (b' '..0x80).contains(&text[0]) {
                let count = plain_length(text, length);
                self.pass_plain(count);
                count
            } else {
                let Some(width) = self.pass_special(text, length) else {
                    return;
                };
                width
            };
            text = &text[step..];
            length -= step;
        }
    }

    /// Moves over `count` characters that take a byte and a column each. There must be at least one.
    #[inline(always)]
    pub(super) fn pass_plain(&mut self, count: usize) {
        self.location.column += count;
        self.location.position += count;
        self.offset += count;
        self.follows_return = false;
    }

    /// Moves over the first character of `text` and gives its length, unless that is more than `most`.
    #[inline(always)]
    pub(super) fn pass_special(&mut self, text: &[u8], most: usize) -> Option<usize> {
        let first = text[0];
        let mut length = 1;
        if !first.is_ascii() {
            length = decode_utf8(text).map_or(1, |(_, length)| length);
            if length > most {
                return None;
            }
        }
        let at = &mut self.location;
        match first {
            // A return and a linefeed take one position together.
            b'\n' if self.follows_return => at.position -= 1,
            b'\n' | b'\r' => {
                at.line += 1;
                at.column = 0;
            }
            b'\t' => at.column = (at.column + 1).next_multiple_of(8),
            _ => at.column += 1,
        }
        at.position += 1;
        self.follows_return = first == b'\r';
        self.offset += length;
        Some(length)
    }

    /// As [`Mark::advance`], but counts whole lines in bulk.
    pub fn leap(&mut self, input: Input<'_>, target: usize) {
        if target - self.offset < SHORTEST_LEAP {
            return self.advance(input, target);
        }
        let text = input.slice(self.offset, target);
        let mut lines = &text[..memchr::memrchr(b'\n', text).map_or(0, |last| last + 1)];
        while !lines.is_empty() {
            let least = lines.len().min(LEAP) - 1;
            let line_end = least + memchr::memchr(b'\n', &lines[least..]).unwrap_or(0);
            let (block, rest) = lines.split_at(line_end + 1);
            lines = rest;
            let characters = if block.is_ascii() {
                Ok(block.len())
            } else {
                simdutf8::basic::from_utf8(block).map(|text| text.chars().count())
            };
            let (Ok(characters), false) = (characters, self.follows_return) else {
                self.advance(input, self.offset + block.len());
                continue;
            };
            let mut lone_returns = 0;
            let mut pairs = 0;
            for at in memchr::memchr_iter(b'\r', block) {
                if block[at + 1] == b'\n' {
                    pairs += 1;
                } else {
                    lone_returns += 1;
                }
            }
            let line =
                self.location.line + memchr::memchr_iter(b'\n', block).count() + lone_returns;
            self.location = Location {
                line,
                column: 0,
                position: self.location.position + characters - pairs,
            };
            self.offset += block.len();
        }
        self.advance(input, target);
    }
}
