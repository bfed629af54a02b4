//! Vectors, with Racket's declared lengths, and vectors of one number type.

use super::dispatch::Token;
use super::frame::{Frame, Kind, State};
use super::machine::{Flow, Parser};
use crate::datum::{Class, Datum, Element, Immediate, Value, Word};
use crate::error::{Error, ErrorKind, Full};
use crate::number::{Exactness, to_f64};
use crate::span::Shape;
use crate::syntax::{Feature, Limit};

fn length_word(length: Option<usize>) -> Word {
    length.map_or(Word::boolean(false), |length| Word::fixnum((length as u64).min(1 << 59) as i64))
}

impl Parser<'_> {
    pub fn open_vector(&mut self, token: Token<'_>, shape: Shape, length: Option<usize>) -> Flow {
        self.push_frame(Kind::Vector, State::Items, shape, token.start, &[length_word(length)])
    }

    pub fn open_uniform(
        &mut self,
        token: Token<'_>,
        element: Element,
        shape: Shape,
        length: Option<usize>,
    ) -> Flow {
        let is_racket = matches!(element, Element::Flonum | Element::Fixnum);
        if is_racket && token.mode.syntax.features.is_restricted() {
            let message = "read-syntax does not allow flvectors or fxvectors";
            self.link.report(
                self.input,
                Error::of(ErrorKind::BadVector, message).at(self.span_from(token.start)),
            )?;
        }
        let state = if is_racket { State::Guarded } else { State::Items };
        self.push_frame(
            Kind::Uniform,
            state,
            shape,
            token.start,
            &[length_word(length), Word::fixnum(element as i64)],
        )
    }

    fn element(&self) -> Element {
        Element::ALL[self.parts()[1].as_fixnum().unwrap_or(0) as usize]
    }

    /// The exactness that `#fl(` or `#fx(` gives the numbers directly inside it.
    pub fn forced_exactness(&self) -> Option<Exactness> {
        match (self.top().kind == Kind::Uniform).then(|| self.element())? {
            Element::Flonum => Some(Exactness::Inexact),
            Element::Fixnum => Some(Exactness::Exact),
            _ => None,
        }
    }

    /// The vector's length, given how many elements were written.
    fn full_length(&self, written: usize) -> Result<usize, Error> {
        let Some(declared) = self.parts()[0].as_fixnum() else { return Ok(written) };
        let declared = usize::try_from(declared).unwrap_or(usize::MAX);
        let Some(missing) = declared.checked_sub(written) else {
            let message = message!("the vector's length is {declared}, but it has {written} elements");
            return Err(Error::of(ErrorKind::BadVector, message));
        };
        self.link.options.limits.check(Limit::Fill, self.m.filled.get().saturating_add(missing))?;
        self.m.filled.set(self.m.filled.get() + missing);
        Ok(declared)
    }

    pub fn build_vector(&mut self, frame: Frame) -> Result<Word, Error> {
        let written = self.parts().len() - 1;
        let length = self.full_length(written)?;
        if length == written {
            return Ok(self.build.container_word(Class::VECTOR, &self.parts()[1..])?);
        }
        if written == 0 {
            self.push_value(self.locate(Word::ZERO, frame.start, Shape::Round)?)?;
        }
        let last = self.m.values.len - 1;
        if length > 1 {
            self.m.values[last] = self.repeated(self.m.values[last])?;
        }
        let items = &self.parts()[1..];
        let vector = self.store.heap.padded_words(Class::VECTOR, items, length, self.m.values[last])?;
        Ok(self.build.note_holes(vector, items)?)
    }

    /// Marks the datum that fills a vector as shared, and with it the location that it has.
    fn repeated(&self, word: Word) -> Result<Word, Full> {
        let (heap, word) = (&self.store.heap, self.build.shareable_word(word)?);
        if let Some(object) = heap.object(heap.bare(word)) {
            self.link.notes.share(object)?;
        }
        match heap.place(word).filter(|(datum, ..)| !datum.is(Immediate::Placeholder)) {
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
        let size = self.full_length(count)?.checked_mul(element.size()).ok_or(Full::Header)?;
        let takes_ratios = !self.m.mode.has(Feature::ChickenForms);
        self.store.heap.filled_bytes(element.class(), size, |bytes| {
            for (index, (&word, place)) in
                self.parts()[2..].iter().zip(bytes.chunks_mut(element.size())).enumerate()
            {
                let datum = self.store.datum(word);
                let is_refused = !takes_ratios && matches!(datum.value(), Value::Ratio(..));
                if is_refused || encode(element, datum, place).is_none() {
                    let (shown, name) = (datum.excerpt(), element.name());
                    let message = message!("element {index}, `{shown}`, does not fit a vector of `{name}`");
                    return Err(Error::of(ErrorKind::BadVector, message));
                }
            }
            for start in (count.max(1) * element.size()..size).step_by(element.size()) {
                bytes.copy_within(start - element.size()..start, start);
            }
            Ok(())
        })
    }

    /// Guile's `#*101`.
    pub fn read_bits(&mut self, token: Token<'_>) -> Flow {
        let from = self.m.position;
        self.m.position = self.run_end(from, |c| matches!(c, '0' | '1'))?;
        self.m.text.clear();
        self.m.text.try_extend(self.input.slice(from, self.m.position))?;
        self.m.text.iter_mut().for_each(|digit| *digit -= b'0');
        self.atom(self.store.heap.bytes(Element::Bit.class(), &self.m.text)?, token.start)
    }

    /// CHICKEN's `#${c0ffee}`.
    pub fn read_blob(&mut self, token: Token<'_>) -> Flow {
        let from = self.m.position;
        let end = self.run_end(from, |c| c != '}')?;
        if self.input.byte(end)?.is_none() {
            return Err(self.cut_short(token.start, "expected `}` to close the blob, but the input ended"));
        }
        self.m.position = end + 1;
        let mut digits = self.input.slice(from, end).iter().filter(|byte| !byte.is_ascii_whitespace());
        self.m.text.clear();
        while let Some(high) = digits.next() {
            let mut pair = [high].into_iter().chain(digits.next());
            let Some(byte) =
                pair.try_fold(0, |byte, &digit| Some(byte * 16 + char::from(digit).to_digit(16)?))
            else {
                return Err(self.error(
                    ErrorKind::BadVector,
                    token.start,
                    "a blob holds only hexadecimal digits",
                ));
            };
            self.m.text.try_push(byte as u8)?;
        }
        self.atom(self.store.heap.bytes(Element::Blob.class(), &self.m.text)?, token.start)
    }
}

/// Writes `datum` as an element, if it can be one.
fn encode(element: Element, datum: Datum<'_>, out: &mut [u8]) -> Option<()> {
    if let Some((least, greatest)) = element.range() {
        let integer = match datum.value() {
            Value::Integer(small) => small.into(),
            _ => i128::try_from(datum.to_big()?).ok()?,
        };
        let bytes = Some(integer).filter(|n| (least..=greatest).contains(n))?.to_ne_bytes();
        let skipped = if cfg!(target_endian = "big") { bytes.len() - element.size() } else { 0 };
        out.copy_from_slice(&bytes[skipped..][..element.size()]);
        return Some(());
    }
    let is_complex = matches!(element, Element::C32 | Element::C64);
    let parts = match datum.value() {
        Value::Complex(real, imaginary) if is_complex => [to_f64(real)?, to_f64(imaginary)?],
        _ => [to_f64(datum)?, 0.0],
    };
    for (part, out) in parts.iter().zip(out.chunks_mut(element.size() >> usize::from(is_complex))) {
        match element {
            Element::F32 | Element::C32 => out.copy_from_slice(&(*part as f32).to_ne_bytes()),
            _ => out.copy_from_slice(&part.to_ne_bytes()),
        }
    }
    Some(())
}
