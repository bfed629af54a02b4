//! The fast loop's work on the stacks: opening frames, dots and closers, and handing a datum to its frame.
//!
//! It does what the machine would, for the cases that need no check. The rest it declines, or gives back.

use super::prefix::Prefix;
use super::{Exit, Fast, SHORT_LIST};
use crate::datum::{Class, Immediate, Word};
use crate::read::machine::frame::{Frame, Kind, State};
use crate::span::{Notation, Shape, Span};
use crate::syntax::Feature;

/// What a handler has made of a token that it did not decline.
#[derive(Clone, Copy)]
pub(super) enum Handled {
    /// It was an opener, a prefix, a dot or a comment, of this length.
    NoDatum(usize),
    /// It was an atom of this length. The word has no place yet.
    Atom(Word, usize),
    /// It was the closer of this datum, whose frame is still on the stack.
    Closed(Word),
}

/// Whether a vector needs no filling. `declared` is its first value.
#[inline(always)]
fn is_full(declared: Word, items: &[Word]) -> bool {
    declared
        .as_fixnum()
        .is_none_or(|length| length == items.len() as i64)
}

impl Fast<'_> {
    #[inline(always)]
    pub fn top(&self) -> Frame {
        self.frames[self.depth]
    }

    #[inline(always)]
    pub fn push(&mut self, word: Word) -> Option<()> {
        *self.values.get_mut(self.value_count)? = word;
        self.value_count += 1;
        Some(())
    }

    #[inline(always)]
    fn pop_frame(&mut self) {
        let frame = self.top();
        self.value_count = frame.base as usize;
        self.last_start = frame.start;
        self.depth -= 1;
    }

    /// Gives `word` the place from `start` to `end`, if locations are on.
    #[inline(always)]
    pub fn located(
        &self,
        word: Word,
        start: usize,
        end: usize,
        notation: impl Into<Notation>,
    ) -> Option<Word> {
        if !self.mode.has(Feature::Locations) {
            return Some(word);
        }
        self.heap
            .located(word, Span { start, end }, notation.into())
            .ok()
    }

    /// Opens a frame for the token of `length` bytes at the position, with its first values.
    #[inline(always)]
    pub fn open<const N: usize>(
        &mut self,
        kind: Kind,
        state: State,
        shape: Shape,
        header: [Word; N],
        length: usize,
    ) -> Option<Handled> {
        let base = self.value_count;
        *self.values.get_mut(base..)?.first_chunk_mut()? = header;
        *self.frames.get_mut(self.depth + 1)? =
            Frame::new(kind, state, shape as u8, base, self.position);
        self.depth += 1;
        self.value_count += N;
        Some(Handled::NoDatum(length))
    }

    #[inline(always)]
    pub fn open_list(&mut self, shape: Shape) -> Option<Handled> {
        if self.top().kind == Kind::Table {
            self.open(Kind::Entry, State::ChecksEachToken, shape, [], 1)
        } else {
            self.open(Kind::List, State::Items, shape, [], 1)
        }
    }

    /// Opens the list that a quote, a quasiquote or an unquote stands for.
    #[inline(never)]
    pub fn open_quote(&mut self, prefix: &Prefix) -> Option<Handled> {
        let id = self
            .symbols
            .intern_start_of(&prefix.name, prefix.name_length, self.build.store);
        let head = Word::named(Immediate::Symbol, id.ok()?, self.stamp);
        self.open_prefix(head, prefix.length())
    }

    /// Opens `(head datum)`, for a prefix of `length` bytes.
    #[inline(never)]
    pub fn open_prefix(&mut self, head: Word, length: usize) -> Option<Handled> {
        let head = self.located(head, self.position, self.position + length, Notation::MADE)?;
        self.open(
            Kind::Prefix,
            State::AwaitsDatum,
            Shape::Round,
            [head],
            length,
        )
    }

    #[inline(always)]
    pub fn dot(&mut self) -> Option<Handled> {
        let frame = &mut self.frames[self.depth];
        let count = self.value_count - frame.base as usize;
        let is_in_place = match (frame.kind, frame.state) {
            (Kind::List, State::Items) => count > 0 && self.mode.has(Feature::AcceptDot),
            (Kind::Entry, State::ChecksEachToken) => count == 1,
            _ => false,
        };
        if !is_in_place {
            return None;
        }
        frame.state = State::AfterDot;
        Some(Handled::NoDatum(1))
    }

    /// Builds the list or the vector that a closer of this shape ends, or ends a table's entry.
    #[inline(always)]
    pub fn close(&mut self, shape: Shape) -> Option<Handled> {
        let frame = self.top();
        if frame.shape != shape as u8 || frame.flags != 0 {
            return None;
        }
        let base = frame.base as usize;
        let built = match (
            frame.kind,
            frame.state,
            self.values.get(base..self.value_count)?,
        ) {
            (Kind::List, State::Items, []) => Ok(Word::EMPTY_LIST),
            (Kind::List, State::Items, items) => return self.close_list(base, items.len()),
            (Kind::List, State::AfterTail, items @ [_, _, ..]) => self.build.dotted_word(items),
            (Kind::Vector, State::Items, [declared, items @ ..]) if is_full(*declared, items) => {
                self.heap.words(Class::VECTOR, items)
            }
            (Kind::Entry, State::AfterTail, _) => {
                // The key and the value stay on the value stack, as the table's.
                self.depth -= 1;
                return Some(Handled::NoDatum(1));
            }
            _ => return None,
        };
        Some(Handled::Closed(built.ok()?))
    }

    #[inline(always)]
    fn close_list(&self, base: usize, length: usize) -> Option<Handled> {
        let items = &self.values[base..];
        if length <= SHORT_LIST
            && let Some(items) = items.first_chunk::<SHORT_LIST>()
            && let Some(list) = self.heap.short_list(
                items,
                length,
                self.frames[self.depth - 1].is_collecting_list(),
            )
        {
            return Some(Handled::Closed(list));
        }
        Some(Handled::Closed(
            self.heap.words(Class::LIST, &items[..length]).ok()?,
        ))
    }

    /// Moves past a token that has been handled, and gives any datum to its frame. It says why the loop must stop, if
    /// it must.
    #[inline(always)]
    pub fn finish_token(&mut self, handled: Handled) -> Option<Exit> {
        let (word, start, length, shape) = match handled {
            Handled::NoDatum(length) => {
                self.position += length;
                return None;
            }
            Handled::Atom(word, length) => (word, self.position, length, Shape::Round),
            Handled::Closed(word) => (word, self.top().start, 1, self.top().shape()),
        };
        let Some(word) = self.located(word, start, self.position + length, shape) else {
            return Some(Exit::Declined);
        };
        if let Handled::Closed(_) = handled {
            self.pop_frame();
        }
        self.position += length;
        self.last_start = start;
        let frame = self.top();
        if frame.collects() && self.push(word).is_some() {
            return None;
        }
        if frame.kind == Kind::Root {
            return Some(Exit::Finished(word));
        }
        self.deliver(word).map(Exit::Finished)
    }

    /// Gives `word` to the top frame, and so on with each datum that this completes. It gives back any that it leaves
    /// to the machine.
    #[inline(never)]
    fn deliver(&mut self, mut word: Word) -> Option<Word> {
        loop {
            let frame = self.top();
            let is_empty = self.value_count == frame.base as usize;
            let completed = match (frame.kind, frame.state) {
                _ if frame.collects() => return self.push_or_give_back(word, frame.state),
                _ if frame.flags != 0 => None,
                (Kind::List | Kind::Entry, State::AfterDot) => {
                    return self.push_or_give_back(word, State::AfterTail);
                }
                (Kind::Entry, State::ChecksEachToken) if is_empty => {
                    return self.push_or_give_back(word, frame.state);
                }
                (Kind::DatumComment, _)
                    if self.frames[self.depth - 1].collects()
                        && !self.mode.has(Feature::KeepComments) =>
                {
                    self.pop_frame();
                    return None;
                }
                (Kind::Prefix, _) => self
                    .heap
                    .words(Class::LIST, &[self.values[frame.base as usize], word])
                    .ok(),
                (Kind::Box, _) => self.heap.words(Class::BOX, &[word]).ok(),
                _ => None,
            };
            match completed
                .and_then(|outer| self.located(outer, frame.start, self.position, Shape::Round))
            {
                Some(outer) => word = outer,
                None => return Some(word),
            }
            self.pop_frame();
        }
    }

    /// Pushes `word` for the top frame, which is then in `state`. It gives the word back if there is no room.
    #[inline(always)]
    fn push_or_give_back(&mut self, word: Word, state: State) -> Option<Word> {
        if self.push(word).is_none() {
            return Some(word);
        }
        self.frames[self.depth].state = state;
        None
    }
}
