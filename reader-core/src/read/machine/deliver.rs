//! Hands a finished datum to the frame that waits for it.

use super::frame::{Frame, Kind, State};
use super::{Parser, Step, Stop};
use crate::datum::{Class, Word};
use crate::extension::Answer;
use crate::read::constructs::comment::CommentKind;

impl Parser<'_> {
    /// Gives `word` to the top frame. The result is the datum that this completes, if any.
    #[inline(never)]
    pub fn deliver(&mut self, word: Word) -> Step {
        if word == Word::MISSING {
            return self.deliver_missing();
        }
        if self.awaits_postfix() {
            return self.begin_postfix(word);
        }
        self.machine.datum.is_postfix_done = false;
        let frame = self.top();
        match frame.kind {
            Kind::List
            | Kind::Vector
            | Kind::Uniform
            | Kind::Array
            | Kind::Prefab
            | Kind::Table
            | Kind::Entry => self.add_part(word),
            Kind::Prefix => {
                let list = self.build.list_word(&[self.parts()[0], word])?;
                self.finish_frame(list)
            }
            Kind::OutputPrefix => {
                let list = self.build_with_output(self.parts()[0], word)?;
                self.finish_frame(list)
            }
            Kind::Box => {
                let boxed = self.build.container_word(Class::BOX, &[word])?;
                self.finish_frame(boxed)
            }
            Kind::Keyword => self.finish_keyword(word),
            Kind::Label => self.finish_label(word),
            Kind::Postfix => self.apply_postfix(word),
            Kind::Case => {
                self.pop_frame();
                Ok(Some(word))
            }
            Kind::DatumComment => {
                self.pop_frame();
                self.end_commented_labels();
                self.comment(CommentKind::Datum, frame.start)
            }
            Kind::Macro => {
                self.answer(Ok(Answer::Datum(word)));
                Ok(None)
            }
            Kind::Root => Ok(Some(word)),
        }
    }

    /// Pops the top frame, whose datum is `word`.
    #[inline]
    fn finish_frame(&mut self, word: Word) -> Step {
        let frame = self.pop_frame();
        self.atom(word, frame.start)
    }

    /// Goes on as if a datum that could not be read had not been there.
    #[cold]
    fn deliver_missing(&mut self) -> Step {
        let frame = self.top();
        match frame.kind {
            Kind::Root => {
                self.machine.datum.labels.clear();
                if self.env.input.has_ended.get() {
                    return Err(Stop::End);
                }
            }
            Kind::Macro => return self.skipped_comment(None),
            Kind::DatumComment => {
                self.pop_frame();
            }
            Kind::Entry => self.top_mut().flags |= Frame::HAS_ERROR,
            kind if kind.has_closer() => {
                if frame.state.is_just_after_dot() {
                    self.top_mut().state = State::Items;
                }
            }
            // A prefix or a label is dropped together with its datum.
            _ => {
                self.unwind_to(self.machine.datum.frames.len - 1);
                return Ok(Some(Word::MISSING));
            }
        }
        Ok(None)
    }
}
