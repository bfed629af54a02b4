//! Hands a finished datum to the frame that waits for it.

use super::comment::CommentKind;
use super::frame::{Kind, State};
use super::machine::{Flow, Parser};
use crate::datum::{Class, Immediate, Word};
use crate::error::ErrorKind;
use crate::extension::Answer;

impl Parser<'_> {
    /// Returns the datum that this one completes, if any.
    pub fn deliver(&mut self, word: Word) -> Flow {
        if word == Word::MISSING {
            return self.deliver_missing();
        } else if self.awaits_postfix() {
            return self.begin_postfix(word);
        }
        self.m.is_postfix_done = false;
        let frame = self.top();
        let made = match frame.kind {
            _ if frame.collects() => return Ok(self.push_value(word).map(|()| None)?),
            Kind::List | Kind::Vector | Kind::Uniform | Kind::Prefab | Kind::Table | Kind::Entry => {
                return self.add_part(word);
            }
            Kind::Prefix => self.build.list_word(&[self.parts()[0], word])?,
            Kind::Box => self.build.container_word(Class::BOX, &[word])?,
            Kind::Keyword => {
                let symbol = self.store.heap.bare(word);
                if !symbol.is(Immediate::Symbol) {
                    self.pop_frame();
                    return Err(self.error(
                        ErrorKind::BadSymbol,
                        frame.start,
                        "`#:` must be followed by a symbol",
                    ));
                }
                Word::named(Immediate::Keyword, symbol.payload(), symbol.stamp())
            }
            Kind::Label => return self.finish_label(word),
            Kind::Postfix => return self.apply_postfix(word),
            Kind::Case => {
                self.pop_frame();
                return Ok(Some(word));
            }
            Kind::DatumComment => {
                self.pop_frame();
                self.end_commented_labels();
                return self.comment(CommentKind::Datum, frame.start);
            }
            Kind::Macro => {
                self.answer(Ok(Answer::Datum(word)));
                return Ok(None);
            }
            Kind::Root => return Ok(Some(word)),
        };
        self.pop_frame();
        self.atom(made, frame.start)
    }

    /// Goes on as if a datum that could not be read had not been there.
    fn deliver_missing(&mut self) -> Flow {
        let frame = self.top();
        match frame.kind {
            Kind::Root => {
                self.m.labels.clear();
                Ok(None)
            }
            Kind::Macro => self.skipped_comment(),
            Kind::DatumComment => {
                self.pop_frame();
                Ok(None)
            }
            Kind::Entry => Ok(None),
            kind if kind.has_closer() => {
                if matches!(frame.state, State::AfterDot | State::AfterInfix) {
                    self.top_mut().state = State::Items;
                }
                Ok(None)
            }
            _ => {
                self.unwind_to(self.m.frames.len - 1);
                Ok(Some(Word::MISSING))
            }
        }
    }
}
