//! Derives lines, columns and positions from byte offsets, on demand.

use reader_alloc::{Allocator, Buffer, Full};

use super::{Input, decode_utf8};
use crate::span::Location;

/// Bytes between the marks that a lookup starts from.
const STRIDE: usize = 128;

/// About how many bytes of whole lines are counted at once, if they are all UTF-8.
const LEAP: usize = 16 << 10;

const MOST_LEAPS: usize = 8;

#[derive(Clone, Copy)]
struct Mark {
    offset: usize,
    location: Location,
    follows_return: bool,
}

impl Default for Mark {
    fn default() -> Mark {
        Mark { offset: 0, location: Location { line: 1, column: 0, position: 1 }, follows_return: false }
    }
}

/// How many of the first 8 bytes are ASCII that takes one column.
fn plain_prefix(text: &[u8]) -> usize {
    const LOW_BITS: u64 = 0x0101_0101_0101_0101;
    let word = text.first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes));
    ((word.wrapping_sub(LOW_BITS * 0x20) | word) & LOW_BITS << 7).trailing_zeros() as usize / 8
}

impl Mark {
    /// Moves over whole characters, up to `target`.
    fn advance(&mut self, input: Input<'_>, target: usize) {
        let at = &mut self.location;
        while self.offset < target {
            let rest = input.from(self.offset);
            let plain = plain_prefix(rest).min(target - self.offset);
            if plain > 0 {
                (at.column, at.position) = (at.column + plain, at.position + plain);
                (self.offset, self.follows_return) = (self.offset + plain, false);
                continue;
            }
            let length =
                if rest[0].is_ascii() { 1 } else { decode_utf8(rest).map_or(1, |(_, length)| length) };
            if self.offset + length > target {
                break;
            }
            match rest[0] {
                b'\n' if self.follows_return => at.position -= 1,
                b'\n' | b'\r' => (at.line, at.column) = (at.line + 1, 0),
                b'\t' => at.column = (at.column + 1).next_multiple_of(8),
                _ => at.column += 1,
            }
            at.position += 1;
            self.follows_return = rest[0] == b'\r';
            self.offset += length;
        }
    }

    /// As [`Mark::advance`], but counts whole lines in bulk.
    fn leap(&mut self, input: Input<'_>, target: usize) {
        let text = input.slice(self.offset, target);
        let mut lines = &text[..memchr::memrchr(b'\n', text).map_or(0, |last| last + 1)];
        while !lines.is_empty() {
            let least = lines.len().min(LEAP) - 1;
            let block;
            (block, lines) = lines.split_at(least + memchr::memchr(b'\n', &lines[least..]).unwrap_or(0) + 1);
            let characters = simdutf8::basic::from_utf8(block).map(|text| text.chars().count());
            let (Ok(characters), false) = (characters, self.follows_return) else {
                self.advance(input, self.offset + block.len());
                continue;
            };
            let (mut lone_returns, mut pairs) = (0, 0);
            for at in memchr::memchr_iter(b'\r', block) {
                *if block[at + 1] == b'\n' { &mut pairs } else { &mut lone_returns } += 1;
            }
            let line = self.location.line + memchr::memchr_iter(b'\n', block).count() + lone_returns;
            self.location =
                Location { line, column: 0, position: self.location.position + characters - pairs };
            self.offset += block.len();
        }
        self.advance(input, target);
    }
}

/// Locations for the text that is still held.
pub(crate) struct Lines {
    /// The start of that text.
    first: Mark,
    /// Entry `i` is at most `(i + 1) * STRIDE` bytes after `first`.
    marks: Buffer<Mark>,
    /// The places that the host has set, in order.
    jumps: Buffer<Mark>,
    /// The last answer, since lookups tend to move forward by a little.
    latest: Mark,
    /// The furthest that `latest` has been.
    frontier: usize,
    /// How many lookups have gone far past the marks without adding any.
    leaps: usize,
}

impl Lines {
    pub fn new(allocator: Allocator) -> Lines {
        Lines {
            first: Mark::default(),
            marks: Buffer::new(allocator),
            jumps: Buffer::new(allocator),
            latest: Mark::default(),
            frontier: 0,
            leaps: 0,
        }
    }

    pub fn trim(&mut self) {
        self.marks.take();
        self.jumps.trim();
    }

    /// A copy without the marks.
    pub fn fork(&self) -> Result<Lines, Full> {
        let jumps = Buffer::collect(self.jumps.iter().copied(), self.marks.allocator())?;
        Ok(Lines { first: self.first, latest: self.latest, jumps, ..Lines::new(self.marks.allocator()) })
    }

    /// A copy for the text from `offset` on, which is between characters.
    pub fn starting_at(&mut self, input: Input<'_>, offset: usize) -> Result<Lines, Full> {
        self.locate(input, offset);
        let mut lines = self.fork()?;
        lines.forget_before(input, offset);
        Ok(lines)
    }

    /// Says where the character at `offset` is. No place may have been set further on.
    #[inline]
    pub fn set(&mut self, offset: usize, location: Location) -> Result<(), Full> {
        self.jumps.pop_if(|last| last.offset == offset);
        self.jumps.try_push(Mark { offset, location, follows_return: false })?;
        self.forget_after(offset);
        Ok(())
    }

    /// `mark`, or the last place that was set from there up to `target`.
    fn jumped(&self, mark: Mark, target: usize) -> Mark {
        let earlier = &self.jumps[..self.jumps.partition_point(|jump| jump.offset <= target)];
        earlier.last().copied().filter(|jump| jump.offset >= mark.offset).unwrap_or(mark)
    }

    fn advanced(&self, mark: Mark, input: Input<'_>, target: usize) -> Mark {
        let mut mark = self.jumped(mark, target);
        mark.advance(input, target);
        mark
    }

    /// The last mark that is no further on than `strides`.
    fn mark_before(&self, strides: usize) -> Mark {
        strides.min(self.marks.len()).checked_sub(1).map_or(self.first, |index| self.marks[index])
    }

    fn strides(&self, input: Input<'_>, offset: usize) -> Option<usize> {
        Some(offset.checked_sub(self.first.offset).filter(|_| offset <= input.end())? / STRIDE)
    }

    /// As [`Lines::locate`], with the marks that there are.
    pub fn look_up(&self, input: Input<'_>, offset: usize) -> Option<Location> {
        Some(self.advanced(self.mark_before(self.strides(input, offset)?), input, offset).location)
    }

    #[inline]
    pub fn restart(&mut self) {
        self.jumps.clear();
        self.marks.clear();
        (self.first, self.latest, self.frontier, self.leaps) = Default::default();
    }

    /// Without a mark that there is no memory for, the answers are the same, only slower.
    pub fn mark_up_to(&mut self, input: Input<'_>, offset: usize) {
        while self.marks.len() < self.strides(input, offset).unwrap_or(0) {
            let target = self.first.offset + (self.marks.len() + 1) * STRIDE;
            let mark = self.advanced(self.mark_before(usize::MAX), input, target);
            if self.marks.try_push(mark).is_err() {
                break;
            }
        }
    }

    pub fn locate(&mut self, input: Input<'_>, offset: usize) -> Option<Location> {
        let strides = self.strides(input, offset)?;
        self.latest = self.jumped(self.latest, offset);
        if !(self.latest.offset..self.latest.offset + STRIDE / 4).contains(&offset) {
            if (self.frontier..=offset).contains(&self.latest.offset) {
                // Lookups that only move forward need no marks.
                self.latest.leap(input, offset);
            } else if strides > self.marks.len() + LEAP / STRIDE && self.leaps < MOST_LEAPS {
                // Nor are a few errors in a long text worth them.
                (self.latest, self.leaps) = (self.jumped(self.mark_before(strides), offset), self.leaps + 1);
                self.latest.leap(input, offset);
            } else if !(self.latest.offset..self.latest.offset + STRIDE).contains(&offset) {
                self.mark_up_to(input, offset);
                self.latest = self.mark_before(strides);
            }
        }
        self.latest = self.advanced(self.latest, input, offset);
        self.frontier = self.frontier.max(self.latest.offset);
        Some(self.latest.location)
    }

    /// Notes that the text from `offset` on may be replaced.
    #[inline]
    pub fn forget_after(&mut self, offset: usize) {
        self.marks.truncate(offset.saturating_sub(self.first.offset) / STRIDE);
        if self.latest.offset > offset {
            self.latest = self.first;
        }
    }

    /// Notes that the text before `offset`, which is between characters, is about to be dropped.
    pub fn forget_before(&mut self, input: Input<'_>, offset: usize) {
        let nearest = if self.latest.offset <= offset { self.latest } else { self.first };
        self.first = self.jumped(nearest, offset);
        self.first.leap(input, offset);
        self.jumps.retain(|jump| jump.offset > offset);
        self.latest = self.first;
        self.marks.clear();
    }
}
