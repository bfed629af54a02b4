//! Derives lines, columns and positions from byte offsets, on demand.

use crate::allocation::{AllocFailure, Allocator, PlainBuffer};

use super::Input;
use super::line_index::LineIndex;
use super::mark::{LEAP, Mark};
use crate::span::Location;

/// The bytes between the marks that a lookup starts from, unless memory is short.
const STRIDE: usize = 128;

/// After this many long lookups that added no marks, marks are worth making.
const MOST_LEAPS: usize = 8;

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
    /// The locations of text that was read in place and is no longer at hand.
    pub index: LineIndex,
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
            index: LineIndex::new(&allocator),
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
        self.index.trim();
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
        self.jump_to(Mark {
            offset,
            location,
            follows_return: false,
        })
    }

    /// As [`Lines::set`], with a whole mark.
    #[inline]
    pub fn jump_to(&mut self, mark: Mark) -> Result<(), AllocFailure> {
        if mark.offset == self.first.offset && self.jumps.is_empty() {
            self.start_at(mark);
            return Ok(());
        }
        self.jumps.pop_if(|last| last.offset == mark.offset);
        self.jumps.try_push(mark)?;
        self.forget_after(mark.offset);
        Ok(())
    }

    /// Makes `mark` the start of the text, and forgets all other places.
    #[inline]
    pub fn start_at(&mut self, mark: Mark) {
        self.jumps.clear();
        self.marks.clear();
        self.first = mark;
        self.latest = mark;
        self.before_leap = mark;
    }

    /// Moves the start past `text`, which is about to go, and gives the new start. If `is_indexed`, the text's locations
    /// can still be looked up afterwards. It is `None`, and nothing has changed, if there is no room for that index.
    pub fn pass_over(&mut self, text: &[u8], is_indexed: bool) -> Option<Mark> {
        let mut mark = self.first;
        if is_indexed {
            mark = self.index.build(mark, text, self.most_marks)?;
        } else {
            let input = Input {
                bytes: text,
                base: mark.offset,
                is_complete: true,
            };
            mark.leap(input, input.end());
        }
        self.start_at(mark);
        Some(mark)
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
        self.start_at(Mark::default());
        self.index.clear();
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

    #[inline]
    pub fn locate(&mut self, input: Input<'_>, offset: usize) -> Option<Location> {
        Some(self.mark_at(input, offset)?.location)
    }

    /// The mark for `offset`, or for the start of the character that it is in.
    #[inline]
    pub fn mark_at(&mut self, input: Input<'_>, offset: usize) -> Option<Mark> {
        let is_just_ahead = offset.wrapping_sub(self.latest.offset) < STRIDE;
        if is_just_ahead && self.jumps.is_empty() && offset <= input.end() {
            self.latest.advance(input, offset);
            self.frontier = self.frontier.max(self.latest.offset);
            return Some(self.latest);
        }
        self.search(input, offset)
    }

    #[inline(never)]
    fn search(&mut self, input: Input<'_>, offset: usize) -> Option<Mark> {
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
        Some(self.latest)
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
