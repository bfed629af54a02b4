//! Vectors, with their declared lengths, and vectors of one number type.

use crate::datum::{Class, Datum, Element, Immediate, Value, Word};
use crate::error::{AllocFailure, Error, ErrorKind};
use crate::number::Exactness;
use crate::read::machine::dispatch::Token;
use crate::read::machine::frame::{Frame, Kind, State};
use crate::read::machine::{Parser, Step};
use crate::span::{Notation, Shape, Span};
use crate::syntax::grammar::FloatElements;
use crate::syntax::{Feature, Role};

/// A declared length as a frame's first value: a fixnum, or `#f` if there is none.
fn length_word(length: Option<usize>) -> Word {
    length.map_or(Word::boolean(false), |length| {
        Word::fixnum((length as u64).min(1 << 59) as i64)
    })
}

#[cold]
#[inline(never)]
fn bad_element(index: usize, datum: Datum<'_>, element: Element) -> Error {
    let message = message!(
        "element {index}, `{}`, does not fit a vector of `{}`",
        datum.excerpt(),
        element.name()
    );
    Error::of(ErrorKind::BadVector, message)
}

impl Parser<'_> {
    /// The position is after the opener. `length` is the declared one, if any.
    #[inline(never)]
    pub fn open_vector(&mut self, token: Token<'_>, shape: Shape, length: Option<usize>) -> Step {
        self.check_opener(token, shape)?;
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
    #[inline(never)]
    pub fn read_uniform(
        &mut self,
        token: Token<'_>,
        element: Element,
        spelled: Span,
        length: Option<usize>,
    ) -> Step {
        let mode = token.mode;
        let is_detached = token.mode.grammar.lists.detached_elements;
        if is_detached {
            self.position = self.run_end(spelled.end, |c| mode.role(c) == Role::Space)?;
        } else if mode.has(Feature::Arrays)
            && self.text.has(spelled.start, element.name())?
            && matches!(self.text.byte(spelled.end)?, Some(b':' | b'@'))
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

    /// The position is after `#fl` or `#fx`. The frame checks each token, so that the fast loop reads none of its numbers.
    #[inline(never)]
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
                "read-syntax does not allow flvectors or fxvectors; switching off `syntax-restrictions` allows them",
            );
            self.env
                .report(self.text, error.at(self.span_from(token.start)))?;
        }
        self.open_uniform(token, State::ChecksEachToken, shape, element, length)
    }

    fn element(&self) -> Element {
        Element::ALL[self.parts()[1].as_fixnum().unwrap_or(0) as usize]
    }

    /// The exactness that `#fl(` or `#fx(` gives the numbers directly inside it.
    #[inline]
    pub fn forced_exactness(&self) -> Option<Exactness> {
        let frame = self.top();
        if frame.kind != Kind::Uniform || frame.state != State::ChecksEachToken {
            return None;
        }
        match self.element() {
            Element::Flonum => Some(Exactness::Inexact),
            Element::Fixnum => Some(Exactness::Exact),
            _ => None,
        }
    }

    /// The vector's length, given how many elements were written.
    #[inline]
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
            self.push_value(self.locate(Word::ZERO, frame.start, Notation::MADE)?)?;
        }
        let last = self.machine.datum.values.len - 1;
        if length > 1 {
            self.machine.datum.values[last] = self.repeated(self.machine.datum.values[last])?;
        }
        let items = &self.parts()[1..];
        let vector = self.store.heap.padded_words(
            Class::VECTOR,
            items,
            length,
            self.machine.datum.values[last],
        )?;
        Ok(self.build.note_placeholders(vector, items)?)
    }

    /// Marks the datum that fills a vector as shared, and with it the location that it has.
    fn repeated(&self, word: Word) -> Result<Word, AllocFailure> {
        let heap = &self.store.heap;
        let word = self.build.shareable_word(word)?;
        if let Some(object) = heap.object(heap.bare(word)) {
            self.env.datum.graph.share(object)?;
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

    #[inline(never)]
    pub fn build_uniform(&mut self) -> Result<Word, Error> {
        let element = self.element();
        let element_size = element.size();
        let items = &self.parts()[2..];
        let size = self
            .full_length(items.len())?
            .checked_mul(element_size)
            .ok_or(AllocFailure::Header)?;
        let range = element.range();
        self.store
            .heap
            .filled_bytes(element.class(), size, |bytes| {
                for (index, (&word, place)) in
                    items.iter().zip(bytes.chunks_mut(element_size)).enumerate()
                {
                    let datum = self.store.datum(word);
                    let stored = match range {
                        Some(range) => Element::encode_integer(datum, range, place),
                        None if self.may_be_float_element(datum) => {
                            element.encode_float(datum, place)
                        }
                        None => None,
                    };
                    if stored.is_none() {
                        return Err(bad_element(index, datum, element));
                    }
                }
                // A declared length repeats the last element.
                for start in (items.len().max(1) * element_size..size).step_by(element_size) {
                    bytes.copy_within(start - element_size..start, start);
                }
                Ok(())
            })
    }

    /// Whether the dialect lets a number such as `datum` be written in a vector of floating-point numbers.
    fn may_be_float_element(&self, datum: Datum<'_>) -> bool {
        match (self.mode().grammar.lists.float_elements, datum.value()) {
            (FloatElements::AnyReal, _) | (_, Value::Float(_) | Value::Single(_)) => true,
            (FloatElements::NoRatios, value) => !matches!(value, Value::Ratio(..)),
            (FloatElements::OnlyInexact, _) => self.forced_exactness().is_some(),
        }
    }

    /// Reads `#*101`. The position is after `#*`.
    #[inline(never)]
    pub fn read_bits(&mut self, token: Token<'_>, is_delimited: bool) -> Step {
        let from = self.position;
        let goes_on = |c| matches!(c, '0' | '1') || is_delimited && !token.mode.delimits(c);
        self.position = self.run_end(from, goes_on)?;
        let digits = self.text.slice(from, self.position);
        if !digits.iter().all(|digit| matches!(digit, b'0' | b'1')) {
            return Err(self.error(
                ErrorKind::BadVector,
                token.start,
                "a bit string holds only `0` and `1`",
            ));
        }
        let bits = self
            .store
            .heap
            .filled_bytes(Element::Bit.class(), digits.len(), |bits| {
                for (bit, digit) in bits.iter_mut().zip(digits) {
                    *bit = digit - b'0';
                }
                Ok::<_, AllocFailure>(())
            })?;
        self.atom(bits, token.start)
    }

    /// Reads CHICKEN's `#${c0ffee}`. The position is after `#${`.
    #[inline(never)]
    pub fn read_blob(&mut self, token: Token<'_>) -> Step {
        let from = self.position;
        let end = self.run_end(from, |c| c != '}')?;
        if self.text.byte(end)?.is_none() {
            return Err(self.cut_short(
                token.start,
                "expected `}` to close the blob, but the input ended",
            ));
        }
        self.position = end + 1;
        let mut digits = self
            .text
            .slice(from, end)
            .iter()
            .filter(|byte| !byte.is_ascii_whitespace());
        self.machine.scratch.clear();
        while let Some(high) = digits.next() {
            // A last digit with no partner is a byte by itself.
            let mut pair = [high].into_iter().chain(digits.next());
            let add_digit = |byte: u32, &digit| Some(byte * 16 + char::from(digit).to_digit(16)?);
            let Some(byte) = pair.try_fold(0, add_digit) else {
                return Err(self.error(
                    ErrorKind::BadVector,
                    token.start,
                    "a blob holds only hexadecimal digits",
                ));
            };
            self.machine.scratch.try_push(byte as u8)?;
        }
        let blob = self
            .store
            .heap
            .bytes(Element::Blob.class(), &self.machine.scratch)?;
        self.atom(blob, token.start)
    }
}
