//! Vectors, with their declared lengths, and vectors of one number type.

use crate::datum::{Class, Element, Immediate, Value, Word};
use crate::error::{AllocFailure, Error, ErrorKind};
use crate::number::Exactness;
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Frame, Kind, State};
use crate::read::machine::{Parser, Step};
use crate::span::{Shape, Span};
use crate::syntax::grammar::FloatElements;
use crate::syntax::{Feature, Role};

fn length_word(length: Option<usize>) -> Word {
    length.map_or(Word::boolean(false), |length| {
        Word::fixnum((length as u64).min(1 << 59) as i64)
    })
}

impl Parser<'_> {
    pub fn open_vector(&mut self, token: Token<'_>, shape: Shape, length: Option<usize>) -> Step {
        self.push_frame(
            Kind::Vector,
            State::Items,
            shape,
            token.start,
            &[length_word(length)],
        )
    }

    fn open_uniform(
        &mut self,
        token: Token<'_>,
        state: State,
        shape: Shape,
        element: Element,
        length: Option<usize>,
    ) -> Step {
        self.push_frame(
            Kind::Uniform,
            state,
            shape,
            token.start,
            &[length_word(length), Word::fixnum(element as i64)],
        )
    }

    /// The position is after the type, which is `spelled`.
    pub fn read_uniform(
        &mut self,
        token: Token<'_>,
        element: Element,
        spelled: Span,
        length: Option<usize>,
    ) -> Step {
        let (mode, is_detached) = (token.mode, token.mode.grammar.lists.detached_elements);
        if is_detached {
            self.machine.position = self.run_end(spelled.end, |c| mode.role(c) == Role::Space)?;
        } else if mode.has(Feature::Arrays)
            && self.input.has(spelled.start, element.name())?
            && matches!(self.input.byte(spelled.end)?, Some(b':' | b'@'))
        {
            return self.open_array(token, spelled.start, 1);
        }
        match self.eat_opener(token)? {
            Some(shape) if shape == Shape::Round || is_detached => {
                self.open_uniform(token, State::Items, shape, element, length)
            }
            _ => Err(self.error(
                ErrorKind::BadVector,
                token.start,
                "expected `(` after the vector's type",
            )),
        }
    }

    /// The position is after `#fl` or `#fx`. The frame is guarded, so that no fast loop reads its numbers.
    pub fn read_coercing(&mut self, token: Token<'_>, element: Element) -> Step {
        let length = self.eat_count()?.map(|count| count.value);
        let Some(shape) = self.eat_opener(token)? else {
            return Err(self.error(
                ErrorKind::BadVector,
                token.start,
                "expected an opener after `#fl` or `#fx`",
            ));
        };
        if token.mode.syntax.features.is_restricted() {
            let error = Error::of(
                ErrorKind::BadVector,
                "read-syntax does not allow flvectors or fxvectors",
            );
            self.env
                .report(self.input, error.at(self.span_from(token.start)))?;
        }
        self.open_uniform(token, State::ChecksEachToken, shape, element, length)
    }

    fn element(&self) -> Element {
        Element::ALL[self.parts()[1].as_fixnum().unwrap_or(0) as usize]
    }

    /// The exactness that `#fl(` or `#fx(` gives the numbers directly inside it.
    pub fn forced_exactness(&self) -> Option<Exactness> {
        let frame = self.top();
        match (frame.kind == Kind::Uniform && frame.state == State::ChecksEachToken)
            .then(|| self.element())?
        {
            Element::Flonum => Some(Exactness::Inexact),
            Element::Fixnum => Some(Exactness::Exact),
            _ => None,
        }
    }

    /// The vector's length, given how many elements were written.
    fn full_length(&self, written: usize) -> Result<usize, Error> {
        let Some(declared) = self.parts()[0].as_fixnum() else {
            return Ok(written);
        };
        let declared = usize::try_from(declared).unwrap_or(usize::MAX);
        let Some(missing) = declared.checked_sub(written) else {
            let message =
                message!("the vector's length is {declared}, but it has {written} elements");
            return Err(Error::of(ErrorKind::BadVector, message));
        };
        self.charge_fill(missing)?;
        Ok(declared)
    }

    pub fn build_vector(&mut self, frame: Frame) -> Result<Word, Error> {
        let written = self.parts().len() - 1;
        let length = self.full_length(written)?;
        if length == written {
            return Ok(self
                .build
                .container_word(Class::VECTOR, &self.parts()[1..])?);
        }
        if written == 0 {
            self.push_value(self.locate(Word::ZERO, frame.start, Shape::Round)?)?;
        }
        let last = self.machine.values.len - 1;
        if length > 1 {
            self.machine.values[last] = self.repeated(self.machine.values[last])?;
        }
        let items = &self.parts()[1..];
        let vector = self.store.heap.padded_words(
            Class::VECTOR,
            items,
            length,
            self.machine.values[last],
        )?;
        Ok(self.build.note_placeholders(vector, items)?)
    }

    /// Marks the datum that fills a vector as shared, and with it the location that it has.
    fn repeated(&self, word: Word) -> Result<Word, AllocFailure> {
        let (heap, word) = (&self.store.heap, self.build.shareable_word(word)?);
        if let Some(object) = heap.object(heap.bare(word)) {
            self.env.graph.share(object)?;
        }
        match heap
            .place(word)
            .filter(|(datum, ..)| !datum.is(Immediate::Placeholder))
        {
            Some((datum, span, shape)) => {
                let located = heap.located_object(datum, span, shape)?;
                heap.object(located).inspect(|object| object.claim());
                Ok(located)
            }
            None => Ok(word),
        }
    }

    pub fn build_uniform(&mut self) -> Result<Word, Error> {
        let (element, count) = (self.element(), self.parts().len() - 2);
        let size = self
            .full_length(count)?
            .checked_mul(element.size())
            .ok_or(AllocFailure::Header)?;
        let is_coercing = self.forced_exactness().is_some();
        let floats = self.machine.mode.grammar.lists.float_elements;
        self.store
            .heap
            .filled_bytes(element.class(), size, |bytes| {
                for (index, (&word, place)) in self.parts()[2..]
                    .iter()
                    .zip(bytes.chunks_mut(element.size()))
                    .enumerate()
                {
                    let datum = self.store.datum(word);
                    let is_refused = match (floats, datum.value()) {
                        (FloatElements::AnyReal, _) | (_, Value::Float(_) | Value::Single(_)) => {
                            false
                        }
                        (FloatElements::NoRatios, value) => matches!(value, Value::Ratio(..)),
                        (FloatElements::OnlyInexact, _) => {
                            element.range().is_none() && !is_coercing
                        }
                    };
                    if is_refused || element.encode(datum, place).is_none() {
                        let (shown, name) = (datum.excerpt(), element.name());
                        let message = message!(
                            "element {index}, `{shown}`, does not fit a vector of `{name}`"
                        );
                        return Err(Error::of(ErrorKind::BadVector, message));
                    }
                }
                for start in (count.max(1) * element.size()..size).step_by(element.size()) {
                    bytes.copy_within(start - element.size()..start, start);
                }
                Ok(())
            })
    }

    /// `#*101`.
    pub fn read_bits(&mut self, token: Token<'_>, is_delimited: bool) -> Step {
        let from = self.machine.position;
        self.machine.position = self.run_end(from, |c| {
            matches!(c, '0' | '1') || is_delimited && !token.mode.delimits(c)
        })?;
        if !self
            .input
            .slice(from, self.machine.position)
            .iter()
            .all(|digit| matches!(digit, b'0' | b'1'))
        {
            return Err(self.error(
                ErrorKind::BadVector,
                token.start,
                "a bit string holds only `0` and `1`",
            ));
        }
        self.machine.text.clear();
        self.machine
            .text
            .try_extend(self.input.slice(from, self.machine.position))?;
        self.machine
            .text
            .iter_mut()
            .for_each(|digit| *digit -= b'0');
        self.atom(
            self.store
                .heap
                .bytes(Element::Bit.class(), &self.machine.text)?,
            token.start,
        )
    }

    /// `#${c0ffee}`.
    pub fn read_blob(&mut self, token: Token<'_>) -> Step {
        let from = self.machine.position;
        let end = self.run_end(from, |c| c != '}')?;
        if self.input.byte(end)?.is_none() {
            return Err(self.cut_short(
                token.start,
                "expected `}` to close the blob, but the input ended",
            ));
        }
        self.machine.position = end + 1;
        let mut digits = self
            .input
            .slice(from, end)
            .iter()
            .filter(|byte| !byte.is_ascii_whitespace());
        self.machine.text.clear();
        while let Some(high) = digits.next() {
            let mut pair = [high].into_iter().chain(digits.next());
            let Some(byte) = pair.try_fold(0, |byte, &digit| {
                Some(byte * 16 + char::from(digit).to_digit(16)?)
            }) else {
                return Err(self.error(
                    ErrorKind::BadVector,
                    token.start,
                    "a blob holds only hexadecimal digits",
                ));
            };
            self.machine.text.try_push(byte as u8)?;
        }
        self.atom(
            self.store
                .heap
                .bytes(Element::Blob.class(), &self.machine.text)?,
            token.start,
        )
    }
}
