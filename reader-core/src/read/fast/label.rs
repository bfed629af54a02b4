//! What the skim adds once a datum has labels: references, and lists that are labelled.

use super::skim::Skim;
use crate::datum::{Immediate, Word};
use crate::number::quick;
use crate::read::machine::frame::{Frame, Kind, State};
use crate::scan::Scanner;

impl<S: Scanner, const VARIANT: u8> Skim<'_, S, VARIANT> {
    /// Reads `#n#`, or `#n=` and the opener after it, and gives the length.
    #[inline(always)]
    pub fn label_or_reference(&mut self, bytes: &[u8; 48], at: usize) -> Option<usize> {
        let (number, digits) = quick::leading_digits(bytes, 1);
        let length = digits + "#=".len();
        let mark = bytes[length - 1];
        let next = bytes[length];
        // The masks would take a plain byte after the reference for the inside of a name.
        if mark == b'#' && !self.table.is_plain(next) {
            self.reference(number)?;
            return Some(length);
        }
        let opener = self.table.kind_of(next);
        if mark != b'=' || !opener.is_open() {
            return None;
        }
        self.open_label(number, at)?;
        self.open(opener.shape_bits(), at + length)?;
        Some(length + 1)
    }

    #[inline(always)]
    fn reference(&mut self, number: u64) -> Option<()> {
        let word = self.labels.look_up(number, self.heap, self.graph)?;
        self.push(word)?;
        if word.is(Immediate::Placeholder) {
            self.graph.set_has_placeholders(true);
            self.frames[self.depth].flags |= Frame::HAS_PLACEHOLDER;
        }
        Some(())
    }

    /// Opens a new label, if there is room for its list's frame as well.
    #[inline(always)]
    fn open_label(&mut self, number: u64, at: usize) -> Option<()> {
        let has_room = self.depth + 2 < self.frames.len() && self.value_count < self.values.len();
        if !has_room || self.labels.find(number).is_some() {
            return None;
        }
        let start = self.offset + at;
        let index = self.labels.declare(number, start).ok()?;
        self.depth += 1;
        self.frames[self.depth] =
            Frame::new(Kind::Label, State::AwaitsDatum, 0, self.value_count, start);
        self.push(Word::fixnum(index.into()))
    }

    /// Ends a short list and its label, if the frame around them collects.
    #[inline(always)]
    pub fn close_labelled(&mut self, shape: u8) -> Option<()> {
        let &[outer, label, frame] = self
            .frames
            .get(self.depth.wrapping_sub(2)..)?
            .first_chunk()?;
        if !frame.is_plain_list_with_any_placeholders(shape) || !outer.collects() {
            return None;
        }
        let base = label.base as usize;
        let index = self.values.get(base)?.as_fixnum()?;
        let list = self.short_list(frame.base as usize, false)?;
        if frame.has(Frame::HAS_PLACEHOLDER) {
            self.graph.unpatched.borrow_mut().try_push(list).ok()?;
        }
        self.labels.define(index as u32, list, self.heap);
        self.values[base] = list;
        self.value_count = base + 1;
        self.depth -= 2;
        Some(())
    }
}
