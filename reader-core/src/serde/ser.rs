//! Builds a datum from each of serde's types.

use alloc::vec::Vec;

use serde::Serialize;
use serde::ser;

use super::node::Node;
use super::{DEEPEST, Error};
use crate::{Builder, Datum, Element};

pub(super) fn serialize<'a, T: Serialize + ?Sized>(
    value: &T,
    build: Builder<'a>,
) -> Result<Datum<'a>, Error> {
    let made = value.serialize(Serializer { build, depth: 0 })?;
    Ok(made.datum)
}

#[derive(Clone, Copy)]
struct Serializer<'a> {
    build: Builder<'a>,
    depth: usize,
}

struct Made<'a> {
    datum: Datum<'a>,
    /// It stands for `None`, which a struct leaves out.
    is_none: bool,
}

fn made(datum: Result<Datum<'_>, crate::Error>) -> Result<Made<'_>, Error> {
    Ok(Made {
        datum: datum?,
        is_none: false,
    })
}

impl<'a> Serializer<'a> {
    fn part<T: Serialize + ?Sized>(self, value: &T) -> Result<Made<'a>, Error> {
        if self.depth == DEEPEST {
            return Err(Error::new(format_args!(
                "the value is nested more than {DEEPEST} deep"
            )));
        }
        value.serialize(Serializer {
            depth: self.depth + 1,
            ..self
        })
    }

    /// `(first . rest)`, with the elements of `rest` in the same list if that is one.
    fn pair(self, first: Datum<'a>, rest: Datum<'a>) -> Result<Datum<'a>, crate::Error> {
        let crate::Value::List(list) = rest.value() else {
            return self.build.dotted([first], rest);
        };
        let items = [first].into_iter().chain(list.items());
        match list.tail() {
            Some(tail) => self.build.dotted(items, tail),
            None => self.build.list(items),
        }
    }

    fn big_integer(self, is_negative: bool, magnitude: u128) -> Result<Made<'a>, Error> {
        made(
            self.build
                .big_integer(is_negative, &[magnitude as u64, (magnitude >> 64) as u64]),
        )
    }

    /// Starts a list, with the name of a variant first if there is one.
    fn open(self, variant: Option<&'static str>) -> Result<List<'a>, Error> {
        let head = variant.map(|name| self.build.symbol(name)).transpose()?;
        Ok(List {
            outer: self,
            items: Vec::from_iter(head),
            key: None,
        })
    }
}

macro_rules! as_i64 {
    ($($method:ident $type:ty)*) => { $(
        fn $method(self, value: $type) -> Result<Made<'a>, Error> {
            made(self.build.integer(value.into()))
        }
    )* };
}

impl<'a> ser::Serializer for Serializer<'a> {
    type Ok = Made<'a>;
    type Error = Error;
    type SerializeSeq = List<'a>;
    type SerializeTuple = List<'a>;
    type SerializeTupleStruct = List<'a>;
    type SerializeTupleVariant = List<'a>;
    type SerializeMap = List<'a>;
    type SerializeStruct = List<'a>;
    type SerializeStructVariant = List<'a>;

    as_i64! { serialize_i8 i8 serialize_i16 i16 serialize_i32 i32 serialize_i64 i64 serialize_u8 u8 serialize_u16 u16 serialize_u32 u32 }

    fn serialize_bool(self, value: bool) -> Result<Made<'a>, Error> {
        made(Ok(self.build.boolean(value)))
    }

    fn serialize_u64(self, value: u64) -> Result<Made<'a>, Error> {
        self.big_integer(false, value.into())
    }

    fn serialize_i128(self, value: i128) -> Result<Made<'a>, Error> {
        self.big_integer(value < 0, value.unsigned_abs())
    }

    fn serialize_u128(self, value: u128) -> Result<Made<'a>, Error> {
        self.big_integer(false, value)
    }

    fn serialize_f32(self, value: f32) -> Result<Made<'a>, Error> {
        self.serialize_f64(value.into())
    }

    fn serialize_f64(self, value: f64) -> Result<Made<'a>, Error> {
        made(self.build.float(value))
    }

    fn serialize_char(self, value: char) -> Result<Made<'a>, Error> {
        made(Ok(self.build.char(value)))
    }

    fn serialize_str(self, value: &str) -> Result<Made<'a>, Error> {
        made(self.build.string(value))
    }

    fn serialize_bytes(self, value: &[u8]) -> Result<Made<'a>, Error> {
        made(self.build.uniform(Element::U8, value))
    }

    fn serialize_none(self) -> Result<Made<'a>, Error> {
        Ok(Made {
            is_none: true,
            ..self.serialize_unit()?
        })
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Made<'a>, Error> {
        let content = self.part(value)?.datum;
        // The content is wrapped only if it would read back as `None`, or as a wrapper itself.
        let needs_wrapper = Node::Datum(content)
            .list()
            .is_some_and(|mut items| items.is_empty() || items.eat(|head| head == "some"));
        if needs_wrapper {
            return made(self.build.list([self.build.symbol("some")?, content]));
        }
        made(Ok(content))
    }

    fn serialize_unit(self) -> Result<Made<'a>, Error> {
        made(self.build.list([]))
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result<Made<'a>, Error> {
        self.serialize_unit()
    }

    fn serialize_unit_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
    ) -> Result<Made<'a>, Error> {
        made(self.build.symbol(variant))
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        value: &T,
    ) -> Result<Made<'a>, Error> {
        made(Ok(self.part(value)?.datum))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<Made<'a>, Error> {
        made(self.pair(self.build.symbol(variant)?, self.part(value)?.datum))
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<List<'a>, Error> {
        self.open(None)
    }

    fn serialize_tuple(self, _: usize) -> Result<List<'a>, Error> {
        self.open(None)
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<List<'a>, Error> {
        self.open(None)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<List<'a>, Error> {
        self.open(Some(variant))
    }

    fn serialize_map(self, _: Option<usize>) -> Result<List<'a>, Error> {
        self.open(None)
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Result<List<'a>, Error> {
        self.open(None)
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<List<'a>, Error> {
        self.open(Some(variant))
    }
}

/// A list that is being built.
struct List<'a> {
    outer: Serializer<'a>,
    items: Vec<Datum<'a>>,
    /// The key of a map's entry whose value has not come yet.
    key: Option<Datum<'a>>,
}

impl<'a> List<'a> {
    fn add_element<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        let index = self.items.len();
        let element = self
            .outer
            .part(value)
            .map_err(|error| error.inside(format_args!("[{index}]")))?;
        self.items.push(element.datum);
        Ok(())
    }

    fn add_field<T: Serialize + ?Sized>(
        &mut self,
        name: &'static str,
        value: &T,
    ) -> Result<(), Error> {
        let value = self
            .outer
            .part(value)
            .map_err(|error| error.inside(format_args!("{name}")))?;
        if !value.is_none {
            let key = self.outer.build.symbol(name)?;
            self.items.push(self.outer.pair(key, value.datum)?);
        }
        Ok(())
    }

    fn finish(self) -> Result<Made<'a>, Error> {
        made(self.outer.build.list(self.items))
    }
}

/// Implements one of serde's traits for containers, whose method takes a value and perhaps a name.
macro_rules! container {
    ($($trait:ident $method:ident($($name:ident)?) => $add:ident;)*) => { $(
        impl<'a> ser::$trait for List<'a> {
            type Ok = Made<'a>;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Result<(), Error> {
                self.$add($($name,)? value)
            }

            fn end(self) -> Result<Made<'a>, Error> {
                self.finish()
            }
        }
    )* };
}

container! {
    SerializeSeq serialize_element() => add_element;
    SerializeTuple serialize_element() => add_element;
    SerializeTupleStruct serialize_field() => add_element;
    SerializeTupleVariant serialize_field() => add_element;
    SerializeStruct serialize_field(name) => add_field;
    SerializeStructVariant serialize_field(name) => add_field;
}

impl<'a> ser::SerializeMap for List<'a> {
    type Ok = Made<'a>;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Error> {
        self.key = Some(self.outer.part(key)?.datum);
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        let key = self
            .key
            .take()
            .ok_or_else(|| Error::new("a value was given before its key"))?;
        let value = self.outer.part(value)?.datum;
        self.items.push(self.outer.pair(key, value)?);
        Ok(())
    }

    fn end(self) -> Result<Made<'a>, Error> {
        self.finish()
    }
}
