//! What the skim adds once a datum has labels: references, and lists that are labelled.

use super::SHORT_LIST;
use super::skim::Skim;
use crate::datum::{Immediate, Word};
use crate::number::quick;
use crate::read::machine::frame::{Frame, Kind, State};
use crate::scan::Scanner;

impl<S: Scanner, const MANNER: u8> Skim<'_, S, MANNER> {
    /// Reads a reference that no plain byte follows, or a label and the opener after it, and gives their length.
    #[inline(always)]
    pub fn label_form(&mut self, bytes: &[u8; 48], at: usize) -> Option<usize> {
        let (number, digits) = quick::leading_digits(bytes, 1);
        let (mark, next) = (bytes[digits + 1], bytes[digits + 2]);
        if mark == b'#' && !self.table.plain.contains(next) {
            let word = self.labels.look_up(number, self.heap, self.graph)?;
            self.push(word)?;
            if word.is(Immediate::Placeholder) {
                self.graph.has_placeholders.set(true);
                self.frames[self.depth].flags |= Frame::HAS_PLACEHOLDER;
            }
            return Some(digits + 2);
        }
        let opener = self.table.token_kinds[usize::from(next)];
        let has_room = self.depth + 2 < self.frames.len() && self.top < self.values.len();
        if !(mark == b'=' && opener.is_open() && has_room) || self.labels.find(number).is_some() {
            return None;
        }
        let index = self.labels.declare(number, self.offset + at).ok()?;
        self.depth += 1;
        self.frames[self.depth] = Frame::new(
            Kind::Label,
            State::AwaitsDatum,
            0,
            self.top,
            self.offset + at,
        );
        self.push(Word::fixnum(index.into()))?;
        self.open(opener.shape_bits(), at + digits + 2)
            .map(|()| digits + 3)
    }

    /// Ends a short list and its label, if what is around them collects.
    #[inline(always)]
    pub fn close_labelled(&mut self, shape: u8) -> Option<()> {
        let [outer, label, frame] = self
            .frames
            .get(self.depth.wrapping_sub(2)..)?
            .first_chunk()?;
        let (base, length) = (label.base as usize, self.top - frame.base as usize);
        let is_labelled = frame.is_plain_list_with_any_placeholders(shape) && outer.collects();
        if !is_labelled || !(1..=SHORT_LIST).contains(&length) {
            return None;
        }
        let (place, items) = self.values.get_mut(base..)?.split_first_mut()?;
        let (index, list) = (
            place.as_fixnum()?,
            self.heap
                .short_list::<SHORT_LIST>(items.first_chunk()?, length, false)?,
        );
        if frame.flags != 0 {
            self.graph.unpatched.borrow_mut().try_push(list).ok()?;
        }
        self.labels.define(index as u32, list, self.heap);
        (*place, self.top, self.depth) = (list, base + 1, self.depth - 2);
        Some(())
    }
}
