//! Hands serde the parts of a sequence, a map or an enum, and adds each part's name and place to its errors.

use arrayvec::ArrayVec;
use serde::de::value::BorrowedStrDeserializer;
use serde::de::{self, DeserializeSeed, Deserializer as _, Error as _, IntoDeserializer, Visitor};

use super::Error;
use super::de::{Deserializer, Lender};
use super::node::{Elements, Node};
use crate::{Datum, Number};

/// A name in lower case, without its hyphens and underscores. It is `None` if that is too long for a Rust name.
fn letters_of(name: &[u8]) -> Option<ArrayVec<u8, 64>> {
    let mut letters = ArrayVec::new();
    for byte in name {
        if !matches!(byte, b'-' | b'_') {
            letters.try_push(byte.to_ascii_lowercase()).ok()?;
        }
    }
    Some(letters)
}

/// Whether `written` is how a Scheme programmer could spell the Rust name `name`, as `max-size` is for `max_size`.
pub(super) fn is_spelling_of(written: &[u8], name: &str) -> bool {
    let Some(wanted) = letters_of(name.as_bytes()) else {
        return false;
    };
    !wanted.is_empty() && letters_of(written) == Some(wanted)
}

/// Reads `name` as the one of `known` that it spells, or else as it is.
#[inline]
fn read_name<'a, 't, L: Lender<'a, 't>, S: DeserializeSeed<'t>>(
    outer: &Deserializer<'a, '_, L>,
    name: Datum<'a>,
    known: &'static [&'static str],
    seed: S,
) -> Result<S::Value, Error> {
    if !known.is_empty()
        && let Some(written) = name.name_or_string()
    {
        let written = written.as_bytes();
        let exact = known.iter().find(|known| known.as_bytes() == written);
        if let Some(known) =
            exact.or_else(|| known.iter().find(|known| is_spelling_of(written, known)))
        {
            return seed.deserialize(BorrowedStrDeserializer::new(known));
        }
    }
    seed.deserialize(outer.inner(Node::Datum(name))?)
        .map_err(|error| error.at(name.span()))
}

/// Reads a part. `step` names it, in case of an error.
#[inline]
fn read_part<'a, 't, L: Lender<'a, 't>, S: DeserializeSeed<'t>>(
    outer: &Deserializer<'a, '_, L>,
    node: Node<'a>,
    seed: S,
    step: impl FnOnce(Error) -> Error,
) -> Result<S::Value, Error> {
    let part = outer
        .inner(node.clone())
        .and_then(|inner| seed.deserialize(inner));
    part.map_err(|error| step(error.at(node.span())))
}

fn inside_key(error: Error, key: Datum<'_>) -> Error {
    match key.name_or_string() {
        Some(name) => error.inside(format_args!("{}", crate::message::excerpt(name.as_bytes()))),
        None => error.inside(format_args!("[{}]", key.excerpt())),
    }
}

/// Fails if the visitor has left any of `elements`.
#[inline]
fn finish(elements: &Elements<'_>) -> Result<(), Error> {
    match elements.peek().or(elements.lone_tail()) {
        Some(extra) => Err(
            Error::new(format_args!("`{}` is one item too many", extra.excerpt())).at(extra.span()),
        ),
        None => Ok(()),
    }
}

pub(super) struct Sequence<'a, 'c, L> {
    outer: Deserializer<'a, 'c, L>,
    elements: Elements<'a>,
    index: usize,
}

impl<'a, 'c, L> Sequence<'a, 'c, L> {
    #[inline]
    pub fn visit<'t, V: Visitor<'t>>(
        outer: Deserializer<'a, 'c, L>,
        elements: Elements<'a>,
        visitor: V,
    ) -> Result<V::Value, Error>
    where
        L: Lender<'a, 't>,
    {
        let mut sequence = Sequence {
            outer,
            elements,
            index: 0,
        };
        let value = visitor.visit_seq(&mut sequence)?;
        finish(&sequence.elements).map(|()| value)
    }
}

impl<'a, 't, L: Lender<'a, 't>> de::SeqAccess<'t> for Sequence<'a, '_, L> {
    type Error = Error;

    /// A dotted tail counts as the last element, so that `(1 . 2)` fills a pair.
    #[inline]
    fn next_element_seed<S: DeserializeSeed<'t>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let Some(element) = self.elements.next().or_else(|| self.elements.take_tail()) else {
            return Ok(None);
        };
        let index = self.index;
        self.index += 1;
        let step = |error: Error| error.inside(format_args!("[{index}]"));
        read_part(&self.outer, Node::Datum(element), seed, step).map(Some)
    }

    fn size_hint(&self) -> Option<usize> {
        self.elements.exact_count()
    }
}

/// How a map's keys and values lie among its elements.
#[derive(Clone, Copy)]
pub(super) enum Layout {
    /// Each element is a list or a pair that starts with its key.
    Pairs,
    /// Keys and values take turns, as in a hash table or a list of keywords.
    Alternating,
    /// The elements are one key and its value.
    OneEntry,
    /// The elements are values, and their indexes are the keys.
    Numbered,
}

pub(super) struct Entries<'a, 'c, L> {
    outer: Deserializer<'a, 'c, L>,
    elements: Elements<'a>,
    layout: Layout,
    fields: &'static [&'static str],
    count: u64,
    /// The entry whose key has been read, and whose value has not.
    pending: Option<(Datum<'a>, Node<'a>)>,
}

impl<'a, 'c, L> Entries<'a, 'c, L> {
    #[inline]
    pub fn visit<'t, V: Visitor<'t>>(
        outer: Deserializer<'a, 'c, L>,
        elements: Elements<'a>,
        layout: Layout,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error>
    where
        L: Lender<'a, 't>,
    {
        let mut entries = Entries {
            outer,
            elements,
            layout,
            fields,
            count: 0,
            pending: None,
        };
        let value = visitor.visit_map(&mut entries)?;
        finish(&entries.elements).map(|()| value)
    }

    /// The key and the value of the entry that starts with `first`.
    #[inline]
    fn entry(&mut self, first: Datum<'a>) -> Result<(Datum<'a>, Node<'a>), Error> {
        let mistake = |expected| {
            Error::new(format_args!(
                "found `{}`, but expected {expected}",
                first.excerpt()
            ))
            .at(first.span())
        };
        match self.layout {
            Layout::Pairs => {
                let mut parts = Node::Datum(first).list();
                match (parts.as_mut().and_then(Iterator::next), parts) {
                    (Some(key), Some(rest)) => Ok((key, rest.into_rest(first))),
                    _ => Err(mistake("an entry such as `(key . value)`")),
                }
            }
            Layout::Alternating => match self.elements.next() {
                Some(value) => Ok((first, Node::Datum(value))),
                None => Err(mistake("a key with a value after it")),
            },
            Layout::OneEntry => Ok((
                first,
                self.elements.take_all().into_rest(self.outer.node.whole()),
            )),
            Layout::Numbered => Ok((first, Node::Datum(first))),
        }
    }
}

impl<'a, 't, L: Lender<'a, 't>> de::MapAccess<'t> for Entries<'a, '_, L> {
    type Error = Error;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'t>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let Some(first) = self.elements.next() else {
            return Ok(None);
        };
        let (key, value) = self.entry(first)?;
        self.pending = Some((key, value));
        self.count += 1;
        match self.layout {
            Layout::Numbered => seed
                .deserialize((self.count - 1).into_deserializer())
                .map(Some),
            _ => read_name(&self.outer, key, self.fields, seed).map(Some),
        }
    }

    #[inline]
    fn next_value_seed<S: DeserializeSeed<'t>>(&mut self, seed: S) -> Result<S::Value, Error> {
        let (key, value) = self
            .pending
            .take()
            .ok_or_else(|| Error::new("a value was asked for before its key"))?;
        read_part(&self.outer, value, seed, |error| inside_key(error, key))
    }
}

pub(super) struct Variant<'a, 'c, L> {
    pub outer: Deserializer<'a, 'c, L>,
    pub name: Datum<'a>,
    /// What follows the name, if that is in a list.
    pub content: Option<Node<'a>>,
    pub variants: &'static [&'static str],
}

impl<'a, 'c, L> Variant<'a, 'c, L> {
    fn read<T>(
        self,
        read: impl FnOnce(Deserializer<'a, 'c, L>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Some(content) = self.content else {
            return Err(self
                .outer
                .mismatch(&"a list of the variant's name and its content"));
        };
        let value = self.outer.inner(content.clone()).and_then(read);
        value.map_err(|error| inside_key(error.at(content.span()), self.name))
    }
}

impl<'a, 't, L: Lender<'a, 't>> de::EnumAccess<'t> for Variant<'a, '_, L> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'t>>(self, seed: S) -> Result<(S::Value, Self), Error> {
        Ok((
            read_name(&self.outer, self.name, self.variants, seed)?,
            self,
        ))
    }
}

impl<'a, 't, L: Lender<'a, 't>> de::VariantAccess<'t> for Variant<'a, '_, L> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        match self.content {
            Some(_) => self.read(serde::Deserialize::deserialize),
            None => Ok(()),
        }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'t>>(self, seed: S) -> Result<S::Value, Error> {
        self.read(|content| seed.deserialize(content))
    }

    fn tuple_variant<V: Visitor<'t>>(self, _: usize, visitor: V) -> Result<V::Value, Error> {
        self.read(|content| content.deserialize_seq(visitor))
    }

    fn struct_variant<V: Visitor<'t>>(
        self,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        // A prefab's fields have no names.
        if matches!(self.outer.node.non_list(), Some(crate::Value::Prefab(_))) {
            return self.tuple_variant(fields.len(), visitor);
        }
        self.read(|content| content.deserialize_struct("", fields, visitor))
    }
}

/// An element of a vector of one number type.
pub(super) struct Numeric(pub Number);

impl IntoDeserializer<'_, Error> for Numeric {
    type Deserializer = Numeric;

    fn into_deserializer(self) -> Numeric {
        self
    }
}

impl<'t> de::Deserializer<'t> for Numeric {
    type Error = Error;

    fn deserialize_any<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.0 {
            Number::Integer(value) => match i64::try_from(value) {
                Ok(value) => visitor.visit_i64(value),
                Err(_) => visitor.visit_u64(value as u64),
            },
            Number::Float(value) => visitor.visit_f64(value),
            Number::Complex(..) => Err(Error::invalid_type(
                de::Unexpected::Other("a complex number"),
                &visitor,
            )),
        }
    }

    serde::forward_to_deserialize_any! {
        <W: Visitor<'t>>
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}
