//! The locations in a text, in a form that can be looked up without that text.

use super::mark::{Mark, plain_length};
use crate::allocation::{Allocator, PlainBuffer};
use crate::span::Location;

/// Marks between which each byte takes one column. There is one for each line, and after each tab or wide character.
pub(crate) struct LineIndex {
    /// The last one is the end of the text.
    marks: PlainBuffer<Mark>,
    /// The index of the mark that answered the last lookup.
    latest: usize,
}

impl LineIndex {
    pub fn new(allocator: &Allocator) -> LineIndex {
        LineIndex {
            marks: PlainBuffer::new(allocator),
            latest: 0,
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.marks.clear();
    }

    pub fn trim(&mut self) {
        self.marks.trim();
    }

    /// Indexes `text`, which starts at `start`, and gives the mark of its end. It is `None`, and the index is empty, if
    /// that needs more than `most_marks` or there is no memory.
    pub fn build(&mut self, start: Mark, text: &[u8], most_marks: usize) -> Option<Mark> {
        self.marks.clear();
        self.latest = 0;
        let end = self.add_marks(start, text, most_marks);
        if end.is_none() {
            self.marks.clear();
        }
        end
    }

    fn add_marks(&mut self, mut mark: Mark, mut text: &[u8], most_marks: usize) -> Option<Mark> {
        while self.marks.len() < most_marks {
            self.marks.try_push(mark).ok()?;
            let count = plain_length(text, text.len());
            if count > 0 {
                mark.pass_plain(count);
                text = &text[count..];
            }
            if text.is_empty() {
                self.marks.try_push(mark).ok()?;
                return Some(mark);
            }
            let length = mark.pass_special(text, text.len())?;
            text = &text[length..];
        }
        None
    }

    /// The location of `offset`, if it is in the indexed text.
    #[inline(always)]
    pub fn locate(&mut self, offset: usize) -> Option<Location> {
        // Lookups mostly stay on a line, or go on to the next.
        let mark = match self.marks.get(self.latest..)? {
            [mark, next, ..] if (mark.offset..next.offset).contains(&offset) => mark,
            [_, mark, next, ..] if (mark.offset..next.offset).contains(&offset) => {
                self.latest += 1;
                mark
            }
            [] => return None,
            _ => return self.search(offset),
        };
        Some(location_after(mark, offset))
    }

    #[inline(never)]
    fn search(&mut self, offset: usize) -> Option<Location> {
        if offset > self.marks.last()?.offset {
            return None;
        }
        self.latest = self
            .marks
            .partition_point(|mark| mark.offset <= offset)
            .checked_sub(1)?;
        Some(location_after(&self.marks[self.latest], offset))
    }
}

#[inline(always)]
fn location_after(mark: &Mark, offset: usize) -> Location {
    let count = offset - mark.offset;
    let start = mark.location;
    Location::new(start.line, start.column + count, start.position + count)
}
