//! Hands a finished datum to the frame that waits for it.

use super::frame::{Frame, Kind, State};
use super::{Parser, Step, Stop};
use crate::datum::{Class, Immediate, Word};
use crate::error::{AllocFailure, ErrorKind};
use crate::extension::Answer;
use crate::read::constructs::comment::CommentKind;

impl Parser<'_> {
    /// Returns the datum that this one completes, if any.
    pub fn deliver(&mut self, word: Word) -> Step {
        if word == Word::MISSING {
            return self.deliver_missing();
        } else if self.awaits_postfix() {
            return self.begin_postfix(word);
        }
        self.machine.is_postfix_done = false;
        let frame = self.top();
        let made = match frame.kind {
            _ if frame.collects() => return Ok(self.push_value(word).map(|()| None)?),
            Kind::List
            | Kind::Vector
            | Kind::Uniform
            | Kind::Array
            | Kind::Prefab
            | Kind::Table
            | Kind::Entry => {
                return self.add_part(word);
            }
            Kind::Prefix => self.build.list_word(&[self.parts()[0], word])?,
            Kind::OutputPrefix => self.with_output(self.parts()[0], word)?,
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

    /// `(head operand)`, or `(head name "output")` for the symbol `name:output`.
    fn with_output(&self, head: Word, operand: Word) -> Result<Word, AllocFailure> {
        let datum = self.store.datum(operand);
        let Some((name, output)) = datum.as_symbol().and_then(|name| name.rsplit_once(':')) else {
            return self.build.list_word(&[head, operand]);
        };
        let place = |word| {
            datum.span().map_or(Ok(word), |span| {
                self.build.located_word(word, span, datum.shape())
            })
        };
        let (name, output) = (
            self.build.symbol_word(name.as_bytes())?,
            self.store.heap.bytes(Class::STRING, output.as_bytes())?,
        );
        self.build.list_word(&[head, place(name)?, place(output)?])
    }

    /// Goes on as if a datum that could not be read had not been there.
    fn deliver_missing(&mut self) -> Step {
        let frame = self.top();
        match frame.kind {
            Kind::Root => {
                self.machine.labels.clear();
                if self.env.has_ended.get() {
                    Err(Stop::End)
                } else {
                    Ok(None)
                }
            }
            Kind::Macro => self.skipped_comment(None),
            Kind::DatumComment => {
                self.pop_frame();
                Ok(None)
            }
            Kind::Entry => {
                self.top_mut().flags |= Frame::HAS_ERROR;
                Ok(None)
            }
            kind if kind.has_closer() => {
                if matches!(frame.state, State::AfterDot | State::AfterInfix) {
                    self.top_mut().state = State::Items;
                }
                Ok(None)
            }
            _ => {
                self.unwind_to(self.machine.frames.len - 1);
                Ok(Some(Word::MISSING))
            }
        }
    }
}
