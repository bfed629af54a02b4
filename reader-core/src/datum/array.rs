//! Arrays of any rank, kept as their type, their bounds and their rows.

use crate::allocation::Buffer;

use super::memory::{Class, Word};
use super::{Builder, Datum, Element, Items, Value};
use crate::error::{Error, ErrorKind};
use crate::source::push_char;

/// One of Guile's arrays, which has several dimensions or bounds that do not start at 0. Its parts are what Guile's
/// `list->typed-array` takes.
#[derive(Clone, Debug)]
pub struct Array<'a>(pub(super) Items<'a>);

impl<'a> Array<'a> {
    fn part(&self, index: usize) -> Datum<'a> {
        self.0.store.datum(self.0.slots[index].get())
    }

    /// `#t` if it may hold anything. Otherwise a symbol: `a` for characters, `b` for booleans, `vu8`, or
    /// a type of SRFI 4 such as `f64`.
    pub fn element_type(&self) -> Datum<'a> {
        self.part(0)
    }

    /// A list with the first and the last index of each dimension, such as `((0 1) (1 3))`.
    pub fn bounds(&self) -> Datum<'a> {
        self.part(1)
    }

    /// The elements, in lists nested as deep as there are dimensions.
    pub fn rows(&self) -> Datum<'a> {
        self.part(2)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Any,
    Chars,
    Booleans,
    Numbers(Element),
}

fn bad(why: impl AsRef<str>) -> Error {
    Error::of(ErrorKind::BadVector, why)
}

impl Type {
    fn of(name: Datum<'_>) -> Result<Type, Error> {
        let is_srfi_4 = |element: &Element| *element as u8 <= Element::C64 as u8;
        match name.as_symbol() {
            None if matches!(name.value(), Value::Boolean(true)) => Some(Type::Any),
            Some("a") => Some(Type::Chars),
            Some("b") => Some(Type::Booleans),
            Some("vu8") => Some(Type::Numbers(Element::U8)),
            other => other
                .and_then(Element::from_name)
                .filter(is_srfi_4)
                .map(Type::Numbers),
        }
        .ok_or_else(|| bad(message!("`{}` is no type of array", name.excerpt())))
    }
}

impl<'a> Builder<'a> {
    /// An array from the parts that [`Array`] describes, which are checked against each other. If it has one dimension
    /// that starts at index 0, the result is a vector, string or uniform vector instead.
    pub fn array(
        self,
        element_type: Datum<'_>,
        bounds: Datum<'_>,
        rows: Datum<'_>,
    ) -> Result<Datum<'a>, Error> {
        let malformed = || bad("an array's bounds are a list of `(first last)`");
        let mut dimensions = Buffer::new(self.store.allocator());
        for pair in bounds.elements()?.ok_or_else(malformed)? {
            let pair = pair.elements()?.ok_or_else(malformed)?;
            let [first, last] = pair[..] else {
                return Err(malformed());
            };
            let (first, last) = first
                .bare()
                .word
                .as_fixnum()
                .zip(last.bare().word.as_fixnum())
                .ok_or_else(malformed)?;
            let length =
                Some(last - first + 1).filter(|&length| length >= 0 && Word::fits_fixnum(length));
            dimensions.try_push([
                Word::fixnum(first),
                Word::fixnum(length.ok_or_else(malformed)?),
            ])?;
        }
        let rows = self.adopt([rows])?[0];
        Ok(self
            .store
            .datum(self.array_word(self.own(element_type.bare())?, &dimensions, rows)?))
    }

    /// Each dimension is its first index, and its length or `#f`. The rows are copied, so that none is shared.
    pub(crate) fn array_word(
        self,
        name: Word,
        dimensions: &[[Word; 2]],
        rows: Word,
    ) -> Result<Word, Error> {
        let allocator = self.store.allocator();
        let kind = Type::of(self.store.datum(name))?;
        // The rows at each depth in turn, and then the elements; and where each depth starts, with its length.
        let mut parts = Buffer::collect([rows], allocator)?;
        let mut depths = Buffer::new(allocator);
        let mut bounds = self.gather([])?;
        let mut start = 0;
        for [first, length] in dimensions {
            let mut length = length.as_fixnum();
            let end = parts.len();
            for index in start..end {
                let row = self.store.datum(parts[index]);
                // Copying a shared row could make a short input ask for any amount of memory.
                let items = if row.has_shared_spine() {
                    None
                } else {
                    row.row_elements()?
                };
                let items =
                    items.ok_or_else(|| bad("an array's row must be a list, with no label"))?;
                if *length.get_or_insert(items.len() as i64) != items.len() as i64 {
                    return Err(bad(message!(
                        "a row of the array has {} elements, not {}",
                        items.len(),
                        length.unwrap_or(0)
                    )));
                }
                items
                    .iter()
                    .try_for_each(|item| parts.try_push(item.word))?;
            }
            let last = first.as_fixnum().unwrap_or(0) + length.unwrap_or(0) - 1;
            bounds.try_push(self.list_word(&[*first, self.integer(last)?.word])?)?;
            depths.try_push((start, length.unwrap_or(0) as usize))?;
            start = end;
        }
        if let [[Word::ZERO, _]] = dimensions {
            return self.flat_array(kind, &parts[start..]);
        }
        for word in &mut parts[start..] {
            *word = self.relocated(self.array_element(kind, *word)?, *word)?;
        }
        for &(from, length) in depths.iter().rev() {
            for (count, index) in (from..start).enumerate() {
                parts[index] = self.relocated(
                    self.list_word(&parts[start + count * length..][..length])?,
                    parts[index],
                )?;
            }
            start = from;
        }
        Ok(self.container_word(Class::ARRAY, &[name, self.list_word(&bounds)?, parts[0]])?)
    }

    /// `word` at the place that `original` has, if any.
    fn relocated(self, word: Word, original: Word) -> Result<Word, Error> {
        let place = self.store.heap.place(original).filter(|_| word != original);
        Ok(place.map_or(Ok(word), |(_, span, shape)| {
            self.located_word(word, span, shape)
        })?)
    }

    /// What an array of this type makes of an element.
    fn array_element(self, kind: Type, word: Word) -> Result<Word, Error> {
        let datum = self.store.datum(word);
        let mut bytes = [0; 16];
        match (kind, datum.value()) {
            (Type::Any, _) | (Type::Chars, Value::Char(_)) => Ok(word),
            (Type::Booleans, value) => Ok(Word::boolean(!matches!(
                value,
                Value::Boolean(false) | Value::Nil
            ))),
            (Type::Numbers(element), _)
                if element
                    .encode(datum, &mut bytes[..element.size()])
                    .is_some() =>
            {
                let single = |index: usize| {
                    self.float_word(f32::from_ne_bytes(bytes.as_chunks().0[index]).into())
                };
                let double =
                    |index: usize| self.float_word(f64::from_ne_bytes(bytes.as_chunks().0[index]));
                Ok(match element {
                    Element::F32 => single(0)?,
                    Element::F64 => double(0)?,
                    Element::C32 => self
                        .store
                        .heap
                        .words(Class::COMPLEX, &[single(0)?, single(1)?])?,
                    Element::C64 => self
                        .store
                        .heap
                        .words(Class::COMPLEX, &[double(0)?, double(1)?])?,
                    _ => word,
                })
            }
            _ => Err(bad(message!(
                "`{}` does not fit the array's type",
                datum.excerpt()
            ))),
        }
    }

    fn flat_array(self, kind: Type, items: &[Word]) -> Result<Word, Error> {
        let mut bytes = Buffer::new(self.store.allocator());
        for &item in items.iter().filter(|_| kind != Type::Any) {
            let item = self.store.datum(self.array_element(kind, item)?);
            let mut encoded = [0; 16];
            match (kind, item.value()) {
                (Type::Numbers(element), _) => {
                    element.encode(item, &mut encoded[..element.size()]);
                    bytes.try_extend(&encoded[..element.size()])
                }
                (_, Value::Char(c)) => push_char(&mut bytes, c),
                (_, value) => bytes.try_push(matches!(value, Value::Boolean(true)).into()),
            }?;
        }
        Ok(match kind {
            Type::Any => self.container_word(Class::VECTOR, items),
            Type::Chars => self.store.heap.bytes(Class::STRING, &bytes),
            Type::Booleans => self.store.heap.bytes(Element::Bit.class(), &bytes),
            Type::Numbers(element) => self.store.heap.bytes(element.class(), &bytes),
        }?)
    }
}
