//! Derives lines, columns and positions from byte offsets, on demand.

use crate::allocation::{AllocFailure, Allocator, PlainBuffer};

use super::{Input, decode_utf8};
use crate::span::Location;

/// The bytes between the marks that a lookup starts from, unless memory is short.
const STRIDE: usize = 128;

/// About how many bytes of whole lines are counted at once, if they are all UTF-8.
const LEAP: usize = 16 << 10;

/// After this many long lookups that added no marks, marks are worth making.
const MOST_LEAPS: usize = 8;

/// An offset whose location is known.
#[derive(Clone, Copy)]
struct Mark {
    offset: usize,
    location: Location,
    /// The character before it is a return, so a linefeed here starts no further line.
    follows_return: bool,
}

impl Default for Mark {
    fn default() -> Mark {
        Mark {
            offset: 0,
            location: Location {
                line: 1,
                column: 0,
                position: 1,
            },
            follows_return: false,
        }
    }
}

/// How many of the first 8 bytes are ASCII that takes one column.
fn plain_prefix(text: &[u8]) -> usize {
    const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let word = text
        .first_chunk()
        .map_or(0, |bytes| u64::from_le_bytes(*bytes));
    // Subtracting a space sets the high bit of a control character. A byte beyond ASCII has it set already.
    let special = word.wrapping_sub(EACH_BYTE * 0x20) | word;
    (special & (EACH_BYTE * 0x80)).trailing_zeros() as usize / 8
}

impl Mark {
    /// Moves over whole characters, up to `target`.
    fn advance(&mut self, input: Input<'_>, target: usize) {
        let at = &mut self.location;
        while self.offset < target {
            let rest = input.from(self.offset);
            let plain = plain_prefix(rest).min(target - self.offset);
            if plain > 0 {
                at.column = at.column + plain;
                at.position = at.position + plain;
                self.offset = self.offset + plain;
                self.follows_return = false;
                continue;
            }
            let length = if rest[0].is_ascii() {
                1
            } else {
                decode_utf8(rest).map_or(1, |(_, length)| length)
            };
            if self.offset + length > target {
                break;
            }
            match rest[0] {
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
            let line_end = least + memchr::memchr(b'\n', &lines[least..]).unwrap_or(0);
            let (block, rest) = lines.split_at(line_end + 1);
            lines = rest;
            let characters = simdutf8::basic::from_utf8(block).map(|text| text.chars().count());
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

/// Locations for the text that is still held.
pub(crate) struct Lines {
    /// The start of that text.
    first: Mark,
    /// Entry `i` is at most `(i + 1) * stride` bytes after `first`.
    marks: PlainBuffer<Mark>,
    /// The bytes between two marks. It doubles whenever there would be more than `most_marks`.
    stride: usize,
    most_marks: usize,
    /// Where the latest long move forward began, since a lookup that goes back seldom goes further.
    before_leap: Mark,
    /// The places that the host has set, in order.
    jumps: PlainBuffer<Mark>,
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
            marks: PlainBuffer::new(&allocator),
            stride: STRIDE,
            most_marks: usize::MAX,
            before_leap: Mark::default(),
            jumps: PlainBuffer::new(&allocator),
            latest: Mark::default(),
            frontier: 0,
            leaps: 0,
        }
    }

    /// Keeps the marks within about `bytes`.
    pub fn with_room(self, bytes: usize) -> Lines {
        Lines {
            most_marks: (bytes / size_of::<Mark>()).max(16),
            ..self
        }
    }

    pub fn trim(&mut self) {
        self.marks.take();
        self.jumps.trim();
    }

    /// A copy without the marks.
    pub fn fork(&self) -> Result<Lines, AllocFailure> {
        let jumps = PlainBuffer::collect(self.jumps.iter().copied(), self.marks.allocator())?;
        let Lines {
            first,
            latest,
            most_marks,
            ..
        } = *self;
        Ok(Lines {
            first,
            latest,
            before_leap: latest,
            jumps,
            most_marks,
            ..Lines::new(*self.marks.allocator())
        })
    }

    /// A copy for the text from `offset` on, which is between characters.
    pub fn starting_at(&mut self, input: Input<'_>, offset: usize) -> Result<Lines, AllocFailure> {
        self.locate(input, offset);
        let mut lines = self.fork()?;
        lines.forget_before(input, offset);
        Ok(lines)
    }

    /// Says where the character at `offset` is. No place may have been set further on.
    #[inline]
    pub fn set(&mut self, offset: usize, location: Location) -> Result<(), AllocFailure> {
        self.jumps.pop_if(|last| last.offset == offset);
        self.jumps.try_push(Mark {
            offset,
            location,
            follows_return: false,
        })?;
        self.forget_after(offset);
        Ok(())
    }

    /// `mark`, or the last place that was set from there up to `target`.
    fn jumped(&self, mark: Mark, target: usize) -> Mark {
        let earlier = &self.jumps[..self.jumps.partition_point(|jump| jump.offset <= target)];
        earlier
            .last()
            .copied()
            .filter(|jump| jump.offset >= mark.offset)
            .unwrap_or(mark)
    }

    fn advanced(&self, mark: Mark, input: Input<'_>, target: usize) -> Mark {
        let mut mark = self.jumped(mark, target);
        mark.advance(input, target);
        mark
    }

    /// The last mark that is no further on than `strides`.
    fn mark_before(&self, strides: usize) -> Mark {
        strides
            .min(self.marks.len())
            .checked_sub(1)
            .map_or(self.first, |index| self.marks[index])
    }

    /// How many whole strides into the held text `offset` is, if it is in that text.
    fn strides(&self, input: Input<'_>, offset: usize) -> Option<usize> {
        if offset < self.first.offset || offset > input.end() {
            return None;
        }
        Some((offset - self.first.offset) / self.stride)
    }

    /// As [`Lines::locate`], with the marks that there are.
    pub fn look_up(&self, input: Input<'_>, offset: usize) -> Option<Location> {
        let start = self.mark_before(self.strides(input, offset)?);
        Some(self.advanced(start, input, offset).location)
    }

    #[inline]
    pub fn restart(&mut self) {
        self.jumps.clear();
        self.marks.clear();
        self.first = Mark::default();
        self.latest = self.first;
        self.before_leap = self.first;
        self.frontier = 0;
        self.leaps = 0;
        self.stride = STRIDE;
    }

    /// Without a mark that there is no memory for, the answers are the same, only slower.
    pub fn mark_up_to(&mut self, input: Input<'_>, offset: usize) {
        while self.marks.len() < self.strides(input, offset).unwrap_or(0) {
            if self.marks.len() >= self.most_marks {
                self.drop_every_other_mark();
                continue;
            }
            let target = self.first.offset + (self.marks.len() + 1) * self.stride;
            let mark = self.advanced(self.mark_before(usize::MAX), input, target);
            if self.marks.try_push(mark).is_err() {
                break;
            }
        }
    }

    fn drop_every_other_mark(&mut self) {
        let mut is_kept = true;
        self.marks.retain(|_| {
            is_kept = !is_kept;
            is_kept
        });
        self.stride *= 2;
    }

    pub fn locate(&mut self, input: Input<'_>, offset: usize) -> Option<Location> {
        let strides = self.strides(input, offset)?;
        self.latest = self.jumped(self.latest, offset);
        if !(self.latest.offset..self.latest.offset + STRIDE / 4).contains(&offset) {
            let is_far_from_marks = strides > self.marks.len() + LEAP / self.stride;
            if (self.frontier..=offset).contains(&self.latest.offset) {
                // Lookups that only move forward need no marks.
                self.leap_from(self.latest, input, offset);
            } else if is_far_from_marks && self.leaps < MOST_LEAPS {
                // Nor are a few errors in a long text worth them.
                let start = if self.before_leap.offset <= offset {
                    self.before_leap
                } else {
                    self.mark_before(strides)
                };
                self.leaps += 1;
                self.leap_from(self.jumped(start, offset), input, offset);
            } else if !(self.latest.offset..self.latest.offset + self.stride).contains(&offset) {
                self.mark_up_to(input, offset);
                self.latest = self.mark_before(self.strides(input, offset)?);
            }
        }
        self.latest = self.advanced(self.latest, input, offset);
        self.frontier = self.frontier.max(self.latest.offset);
        Some(self.latest.location)
    }

    fn leap_from(&mut self, start: Mark, input: Input<'_>, offset: usize) {
        self.before_leap = start;
        self.latest = start;
        self.latest.leap(input, offset);
    }

    /// Notes that the text from `offset` on may be replaced.
    #[inline]
    pub fn forget_after(&mut self, offset: usize) {
        self.marks
            .truncate(offset.saturating_sub(self.first.offset) / self.stride);
        if self.before_leap.offset > offset {
            self.before_leap = self.first;
        }
        if self.latest.offset > offset {
            self.latest = self.first;
        }
    }

    /// Notes that the text before `offset`, which is between characters, is about to be dropped.
    pub fn forget_before(&mut self, input: Input<'_>, offset: usize) {
        let nearest = if self.latest.offset <= offset {
            self.latest
        } else {
            self.first
        };
        self.first = self.jumped(nearest, offset);
        self.first.leap(input, offset);
        self.jumps.retain(|jump| jump.offset > offset);
        self.latest = self.first;
        self.before_leap = self.first;
        self.marks.clear();
    }
}
