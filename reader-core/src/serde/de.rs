//! Reads each of serde's types from a node.

use core::cell::Cell;

use serde::de::value::SeqDeserializer;
use serde::de::{Error as _, Expected, Unexpected, Visitor};

use super::access::{Entries, Layout, Sequence, Variant, is_spelling_of};
use super::node::{Elements, Node};
use super::{DEEPEST, Error};
use crate::{Datum, Element, Text, Value};

/// Says whether a text in the arena is also there for as long as the result needs it.
pub(super) trait Lender<'a, 't> {
    fn lend(&self, datum: Datum<'a>, text: Text<'a>) -> Option<&'t str>;
}

pub(super) struct FromArena;

impl<'a> Lender<'a, 'a> for FromArena {
    #[inline]
    fn lend(&self, _: Datum<'a>, text: Text<'a>) -> Option<&'a str> {
        text.to_str()
    }
}

pub(super) struct FromText<'t>(pub &'t str);

impl<'a, 't> Lender<'a, 't> for FromText<'t> {
    #[inline]
    fn lend(&self, datum: Datum<'a>, text: Text<'a>) -> Option<&'t str> {
        let text = text.as_bytes();
        let span = datum.span()?;
        let written = self.0.get(span.start..span.end)?;
        // A quote, a bar, a colon or `#:` may come first.
        let after = |skip: usize| {
            let candidate = written.get(skip..skip + text.len())?;
            (candidate.as_bytes() == text).then_some(candidate)
        };
        after(1).or_else(|| after(0)).or_else(|| after(2))
    }
}

/// What all the deserializers of one value share.
pub(super) struct Context<L> {
    lender: L,
    /// How many more datums may be visited. Shared parts could otherwise make a small text yield a vast value.
    allowance: Cell<usize>,
}

impl<L> Context<L> {
    /// `size` is that of the input, in bytes.
    pub fn new(lender: L, size: usize) -> Context<L> {
        Context {
            lender,
            allowance: Cell::new(size.saturating_mul(4).saturating_add(1 << 20)),
        }
    }

    #[inline]
    pub fn charge(&self, amount: usize) -> Result<(), Error> {
        let left = self.allowance.get().checked_sub(amount);
        self.allowance.set(left.unwrap_or(0));
        left.map(drop)
            .ok_or_else(|| Error::new("the data repeats its shared parts too many times"))
    }
}

pub(super) struct Deserializer<'a, 'c, L> {
    pub node: Node<'a>,
    pub context: &'c Context<L>,
    pub depth: usize,
}

impl<'a, 'c, L> Deserializer<'a, 'c, L> {
    pub fn new(node: Node<'a>, context: &'c Context<L>) -> Self {
        Deserializer {
            node,
            context,
            depth: 0,
        }
    }

    /// The deserializer of a part.
    #[inline]
    pub fn inner(&self, node: Node<'a>) -> Result<Self, Error> {
        self.context.charge(1)?;
        if self.depth == DEEPEST {
            return Err(
                Error::new(format_args!("the data is nested more than {DEEPEST} deep"))
                    .at(node.span()),
            );
        }
        Ok(Deserializer {
            node,
            context: self.context,
            depth: self.depth + 1,
        })
    }

    #[cold]
    pub fn mismatch(&self, expected: &dyn Expected) -> Error {
        let found = message!(
            "`{}`",
            self.node.single().unwrap_or(self.node.whole()).excerpt()
        );
        Error::invalid_type(Unexpected::Other(&found), expected)
    }

    #[inline]
    fn visit_text<'t, V: Visitor<'t>>(
        &self,
        datum: Datum<'a>,
        text: Text<'a>,
        visitor: V,
    ) -> Result<V::Value, Error>
    where
        L: Lender<'a, 't>,
    {
        self.context.charge(text.as_bytes().len() / 16)?;
        if let Some(lent) = self.context.lender.lend(datum, text) {
            return visitor.visit_borrowed_str(lent);
        }
        match text.to_str() {
            Some(text) => visitor.visit_str(text),
            None => visitor.visit_bytes(text.as_bytes()),
        }
    }

    /// Gives the visitor an atom as what it is. The visitor says if it wants another type.
    #[inline]
    fn visit_atom<'t, V: Visitor<'t>>(&self, visitor: V) -> Result<V::Value, Error>
    where
        L: Lender<'a, 't>,
    {
        let Some(datum) = self.node.single() else {
            return Err(self.mismatch(&visitor));
        };
        match datum.value() {
            Value::Boolean(value) => visitor.visit_bool(value),
            Value::Integer(value) => visitor.visit_i64(value),
            Value::Float(value) => visitor.visit_f64(value),
            Value::Single(value) => visitor.visit_f32(value),
            Value::Char(c) => visitor.visit_char(c),
            Value::String(text) => self.visit_text(datum, text, visitor),
            Value::Symbol(name) | Value::Keyword(name) => {
                self.visit_text(datum, name.name(), visitor)
            }
            Value::BigInteger(integer) => {
                let magnitude = match *integer.limbs() {
                    [low] => u128::from(low),
                    [low, high] => u128::from(high) << 64 | u128::from(low),
                    _ => return Err(self.mismatch(&visitor)),
                };
                match (integer.is_negative(), u64::try_from(magnitude)) {
                    (false, Ok(value)) => visitor.visit_u64(value),
                    (false, Err(_)) => visitor.visit_u128(magnitude),
                    (true, _) => match 0i128.checked_sub_unsigned(magnitude) {
                        Some(value) => visitor.visit_i128(value),
                        None => Err(self.mismatch(&visitor)),
                    },
                }
            }
            Value::Ratio(..) => visitor.visit_f64(crate::number::to_f64(datum).unwrap_or(f64::NAN)),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    /// Whether a list is a set of named entries, for a visitor that takes either that or a sequence.
    fn has_named_entries(&self) -> bool {
        let Some(mut elements) = self.node.list().filter(|elements| !elements.is_empty()) else {
            return false;
        };
        let is_name = |key: Datum<'_>| matches!(key.value(), Value::Symbol(_) | Value::Keyword(_));
        let is_entry = |entry: Datum<'_>| matches!(entry.value(), Value::List(list) if list.items().next().is_some_and(is_name));
        let starts_with_keyword = elements.peek().and_then(Datum::as_keyword).is_some();
        starts_with_keyword || elements.all(is_entry)
    }

    /// `name` and `fields` are empty for a map.
    fn visit_entries<'t, V: Visitor<'t>>(
        self,
        name: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error>
    where
        L: Lender<'a, 't>,
    {
        let (elements, layout) = match (self.node.list(), self.node.non_list()) {
            (_, Some(Value::Table(_))) => {
                let table = self.node.single().unwrap_or(self.node.whole());
                (Elements::new(table.children(), None), Layout::Alternating)
            }
            (_, Some(Value::Prefab(prefab))) if fields.is_empty() => {
                (Elements::new(prefab.fields(), None), Layout::Numbered)
            }
            (_, Some(Value::Prefab(prefab))) => {
                return Sequence::visit(self, Elements::new(prefab.fields(), None), visitor);
            }
            (Some(mut elements), _) => {
                // A struct's name may come first, unless that is a field's name too.
                let is_field = |head: &str| {
                    fields
                        .iter()
                        .any(|field| is_spelling_of(head.as_bytes(), field))
                };
                elements.eat(|head| is_spelling_of(head.as_bytes(), name) && !is_field(head));
                let layout = match elements.peek().map(Datum::value) {
                    Some(Value::Keyword(_)) => Layout::Alternating,
                    // A file with one setting is that one entry.
                    Some(Value::Symbol(_)) if self.depth == 0 => Layout::OneEntry,
                    _ => Layout::Pairs,
                };
                (elements, layout)
            }
            _ => return Err(self.mismatch(&visitor)),
        };
        Entries::visit(self, elements, layout, fields, visitor)
    }
}

macro_rules! as_atom {
    ($($method:ident)*) => { $(
        #[inline]
        fn $method<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, Error> {
            self.visit_atom(visitor)
        }
    )* };
}

impl<'a, 't, L: Lender<'a, 't>> serde::Deserializer<'t> for Deserializer<'a, '_, L> {
    type Error = Error;

    as_atom! {
        deserialize_bool deserialize_char deserialize_str deserialize_string deserialize_identifier
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
        deserialize_f32 deserialize_f64
    }

    fn deserialize_any<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, Error> {
        let value = match self.node {
            Node::Datum(datum) => Some(datum.value()),
            Node::Rest(..) => None,
        };
        match value {
            Some(Value::Table(_)) => self.deserialize_map(visitor),
            None | Some(Value::List(_)) if self.has_named_entries() => {
                self.deserialize_map(visitor)
            }
            None
            | Some(Value::List(_) | Value::Vector(_) | Value::Uniform(_) | Value::Prefab(_)) => {
                self.deserialize_seq(visitor)
            }
            Some(Value::Nil) => visitor.visit_unit(),
            Some(_) => self.visit_atom(visitor),
        }
    }

    fn deserialize_bytes<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.node.non_list() {
            Some(Value::Uniform(vector))
                if matches!(vector.element(), Element::U8 | Element::Blob) =>
            {
                self.context.charge(vector.as_bytes().len() / 16)?;
                visitor.visit_bytes(vector.as_bytes())
            }
            Some(Value::String(_)) => self.visit_atom(visitor),
            _ => self.deserialize_seq(visitor),
        }
    }

    fn deserialize_byte_buf<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_bytes(visitor)
    }

    fn deserialize_option<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, Error> {
        let Some(mut elements) = self.node.list() else {
            return match self.node.non_list() {
                Some(Value::Nil) => visitor.visit_none(),
                _ => visitor.visit_some(self.inner(self.node.clone())?),
            };
        };
        if elements.is_empty() {
            return visitor.visit_none();
        }
        let is_wrapped = elements.eat(|head| head == "some");
        let content = elements.only().filter(|_| is_wrapped);
        visitor.visit_some(self.inner(content.map_or_else(|| self.node.clone(), Node::Datum))?)
    }

    fn deserialize_unit<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.node.list() {
            Some(elements) if elements.is_empty() => visitor.visit_unit(),
            _ => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_unit_struct<V: Visitor<'t>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'t>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self.inner(self.node.clone())?)
    }

    fn deserialize_seq<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, Error> {
        if let Some(elements) = self.node.list() {
            return Sequence::visit(self, elements, visitor);
        }
        match self.node.non_list() {
            Some(Value::Vector(items)) => {
                Sequence::visit(self, Elements::new(items, None), visitor)
            }
            Some(Value::Prefab(prefab)) => {
                Sequence::visit(self, Elements::new(prefab.fields(), None), visitor)
            }
            Some(Value::Uniform(vector)) => {
                self.context
                    .charge(vector.as_bytes().len() / vector.element().size())?;
                let mut numbers = SeqDeserializer::new(vector.iter().map(super::access::Numeric));
                let value = visitor.visit_seq(&mut numbers)?;
                numbers.end().map(|()| value)
            }
            _ => Err(self.mismatch(&visitor)),
        }
    }

    fn deserialize_tuple<V: Visitor<'t>>(self, _: usize, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'t>>(
        self,
        _: &'static str,
        _: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_map<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, Error> {
        self.visit_entries("", &[], visitor)
    }

    fn deserialize_struct<V: Visitor<'t>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.visit_entries(name, fields, visitor)
    }

    fn deserialize_enum<V: Visitor<'t>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let whole = self.node.whole();
        let (name, content) = match (self.node.list(), self.node.non_list()) {
            (_, Some(Value::Prefab(prefab))) => (
                prefab.key(),
                Some(Node::Rest(Elements::new(prefab.fields(), None), whole)),
            ),
            (Some(mut elements), _) => match elements.next() {
                Some(name) => (name, Some(elements.into_rest(whole))),
                None => return Err(self.mismatch(&visitor)),
            },
            _ => (whole, None),
        };
        visitor.visit_enum(Variant {
            outer: self,
            name,
            content,
            variants,
        })
    }

    fn deserialize_ignored_any<V: Visitor<'t>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_unit()
    }
}
