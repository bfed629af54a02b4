//! What the skim adds once a datum has labels: references, and lists that are labelled.

use super::Skim;
use crate::datum::{Immediate, Word};
use crate::number::quick;
use crate::read::machine::frame::{Frame, Kind, State};
use crate::scan::Scanner;

impl<S: Scanner, const VARIANT: u8> Skim<'_, '_, S, VARIANT> {
    /// Reads `#n#`, or `#n=` and the opener after it, and gives the length.
    #[inline(always)]
    pub fn label_or_reference(&mut self, bytes: &[u8; 48], at: usize) -> Option<usize> {
        let (number, digits) = quick::leading_digits(bytes, 1);
        let length = digits + "#=".len();
        let mark = bytes[length - 1];
        let next = bytes[length];
        if mark == b'#' {
            self.reference(number)?;
            return Some(length);
        }
        let opener = self.fast.mode.scan.kind_of(next);
        if mark != b'=' || !opener.is_open() {
            return None;
        }
        self.open_label(number, at)?;
        self.open(opener.shape_bits(), at + length)?;
        Some(length + 1)
    }

    #[inline(always)]
    fn reference(&mut self, number: u64) -> Option<()> {
        let word = self
            .fast
            .labels
            .look_up(number, self.fast.heap, self.fast.build.graph)?;
        self.fast.push(word)?;
        if word.is(Immediate::Placeholder) {
            self.fast.build.graph.set_has_placeholders(true);
            self.fast.frames[self.fast.depth].flags |= Frame::HAS_PLACEHOLDER;
        }
        Some(())
    }

    /// Opens a new label, if there is room for its list's frame as well.
    #[inline(always)]
    fn open_label(&mut self, number: u64, at: usize) -> Option<()> {
        let has_room = self.fast.depth + 2 < self.fast.frames.len()
            && self.fast.value_count < self.fast.values.len();
        if !has_room || self.fast.labels.find(number).is_some() {
            return None;
        }
        let start = self.fast.position + at;
        let index = self.fast.labels.declare(number, start).ok()?;
        self.fast.depth += 1;
        self.fast.frames[self.fast.depth] = Frame::new(
            Kind::Label,
            State::AwaitsDatum,
            0,
            self.fast.value_count,
            start,
        );
        self.fast.push(Word::fixnum(index.into()))
    }

    /// Ends a short list and its label, if the frame around them collects.
    #[inline(always)]
    pub fn close_labelled(&mut self, shape: u8) -> Option<()> {
        let &[outer, label, frame] = self
            .fast
            .frames
            .get(self.fast.depth.wrapping_sub(2)..)?
            .first_chunk()?;
        if !frame.is_plain_list_with_any_placeholders(shape) || !outer.collects() {
            return None;
        }
        let base = label.base as usize;
        let index = self.fast.values.get(base)?.as_fixnum()?;
        let list = self.short_list(frame.base as usize, false)?;
        if frame.has(Frame::HAS_PLACEHOLDER) {
            self.fast
                .build
                .graph
                .unpatched
                .borrow_mut()
                .try_push(list)
                .ok()?;
        }
        self.fast.labels.define(index as u32, list, self.fast.heap);
        self.fast.values[base] = list;
        self.fast.value_count = base + 1;
        self.fast.depth -= 2;
        Some(())
    }
}
