//! Writes each of serde's types as text.

use alloc::string::String;

use serde::Serialize;
use serde::ser;

use super::{DEEPEST, Error};
use crate::write::DirectWriter;
use crate::{Builder, Datum, Element, Options};

pub(super) fn serialize<T: Serialize + ?Sized>(
    value: &T,
    options: &Options,
) -> Result<String, Error> {
    let mut out = DirectWriter::new(options)?;
    value.serialize(Serializer {
        out: &mut out,
        depth: 0,
        is_tail: false,
    })?;
    Ok(out.finish()?)
}

struct Serializer<'w> {
    out: &'w mut DirectWriter,
    depth: usize,
    /// The value is the rest of a list that is open. An atom then follows a dot, and a list needs no brackets.
    is_tail: bool,
}

/// What was written, as far as an option or a struct around it must know.
#[derive(Clone, Copy, PartialEq)]
enum Written {
    /// The empty list that stands for `None`, which a struct leaves out.
    None,
    /// Any other empty list.
    EmptyList,
    /// The symbol `some`.
    Some,
    /// A list that starts with the symbol `some`.
    ListOfSome,
    Other,
}

impl<'w> Serializer<'w> {
    /// The serializer of a value that takes this one's place, one level further in.
    #[inline]
    fn inner(&mut self) -> Result<Serializer<'_>, Error> {
        if self.depth == DEEPEST {
            return Err(Error::new(format_args!(
                "the value is nested more than {DEEPEST} deep"
            )));
        }
        Ok(Serializer {
            out: self.out,
            depth: self.depth + 1,
            is_tail: self.is_tail,
        })
    }

    #[inline]
    fn start_atom(self) -> &'w mut DirectWriter {
        if self.is_tail {
            self.out.put(" . ");
        }
        self.out
    }

    #[inline]
    fn atom(
        self,
        make: impl FnOnce(Builder<'_>) -> Result<Datum<'_>, crate::Error>,
    ) -> Result<Written, Error> {
        self.start_atom().atom(make)?;
        Ok(Written::Other)
    }

    #[inline]
    fn symbol(self, name: &str) -> Result<Written, Error> {
        self.start_atom().symbol(name)?;
        Ok(match name {
            "some" => Written::Some,
            _ => Written::Other,
        })
    }

    fn big_integer(self, is_negative: bool, magnitude: u128) -> Result<Written, Error> {
        let limbs = [magnitude as u64, (magnitude >> 64) as u64];
        self.atom(|build| build.big_integer(is_negative, &limbs))
    }

    #[inline]
    fn open(self) -> List<'w> {
        if !self.is_tail {
            self.out.put("(");
        }
        List {
            outer: self,
            so_far: Written::EmptyList,
            index: 0,
        }
    }

    /// Opens a list that starts with the symbol `name`.
    #[inline]
    fn open_named(self, name: &str) -> Result<List<'w>, Error> {
        let mut list = self.open();
        let head = list.next_item().symbol(name)?;
        list.note_item(head);
        Ok(list)
    }
}

macro_rules! as_i64 {
    ($($method:ident $type:ty)*) => { $(
        fn $method(self, value: $type) -> Result<Written, Error> {
            self.atom(|build| build.integer(value.into()))
        }
    )* };
}

impl<'w> ser::Serializer for Serializer<'w> {
    type Ok = Written;
    type Error = Error;
    type SerializeSeq = List<'w>;
    type SerializeTuple = List<'w>;
    type SerializeTupleStruct = List<'w>;
    type SerializeTupleVariant = List<'w>;
    type SerializeMap = List<'w>;
    type SerializeStruct = List<'w>;
    type SerializeStructVariant = List<'w>;

    as_i64! {
        serialize_i8 i8 serialize_i16 i16 serialize_i32 i32 serialize_i64 i64
        serialize_u8 u8 serialize_u16 u16 serialize_u32 u32
    }

    fn serialize_bool(self, value: bool) -> Result<Written, Error> {
        self.atom(|build| Ok(build.boolean(value)))
    }

    fn serialize_u64(self, value: u64) -> Result<Written, Error> {
        self.big_integer(false, value.into())
    }

    fn serialize_i128(self, value: i128) -> Result<Written, Error> {
        self.big_integer(value < 0, value.unsigned_abs())
    }

    fn serialize_u128(self, value: u128) -> Result<Written, Error> {
        self.big_integer(false, value)
    }

    fn serialize_f32(self, value: f32) -> Result<Written, Error> {
        self.serialize_f64(value.into())
    }

    fn serialize_f64(self, value: f64) -> Result<Written, Error> {
        self.atom(|build| build.float(value))
    }

    fn serialize_char(self, value: char) -> Result<Written, Error> {
        self.atom(|build| Ok(build.char(value)))
    }

    fn serialize_str(self, value: &str) -> Result<Written, Error> {
        self.start_atom().string(value)?;
        Ok(Written::Other)
    }

    fn serialize_bytes(self, value: &[u8]) -> Result<Written, Error> {
        self.atom(|build| build.uniform(Element::U8, value))
    }

    fn serialize_none(self) -> Result<Written, Error> {
        self.open().close();
        Ok(Written::None)
    }

    fn serialize_some<T: Serialize + ?Sized>(mut self, value: &T) -> Result<Written, Error> {
        let start = self.out.position();
        let content = value.serialize(self.inner()?)?;
        // The content is wrapped only if it would read back as `None`, or as a wrapper itself.
        if matches!(content, Written::Some | Written::Other) {
            return Ok(content);
        }
        // As a tail, the content was written with no brackets, and with a space before any first item.
        match (self.is_tail, content) {
            (false, _) => self.out.insert(start, "(some "),
            (true, Written::ListOfSome) => self.out.insert(start + 1, "some ("),
            (true, _) => self.out.put(" some ("),
        }
        self.out.put(")");
        Ok(Written::ListOfSome)
    }

    fn serialize_unit(self) -> Result<Written, Error> {
        Ok(self.open().close())
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result<Written, Error> {
        self.serialize_unit()
    }

    fn serialize_unit_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
    ) -> Result<Written, Error> {
        self.symbol(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        mut self,
        _: &'static str,
        value: &T,
    ) -> Result<Written, Error> {
        Ok(match value.serialize(self.inner()?)? {
            // A missing field does not read back as a newtype, so a struct must keep this one.
            Written::None => Written::EmptyList,
            written => written,
        })
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<Written, Error> {
        let mut list = self.open_named(variant)?;
        list.add_tail(value)?;
        Ok(list.close())
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<List<'w>, Error> {
        Ok(self.open())
    }

    fn serialize_tuple(self, _: usize) -> Result<List<'w>, Error> {
        Ok(self.open())
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<List<'w>, Error> {
        Ok(self.open())
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<List<'w>, Error> {
        self.open_named(variant)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<List<'w>, Error> {
        Ok(self.open())
    }

    fn serialize_struct(self, _: &'static str, _: usize) -> Result<List<'w>, Error> {
        Ok(self.open())
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Result<List<'w>, Error> {
        self.open_named(variant)
    }
}

/// A list that is being written.
struct List<'w> {
    outer: Serializer<'w>,
    /// What the list would be if it ended here.
    so_far: Written,
    /// The index of the next element of a sequence, for an error's path.
    index: usize,
}

impl List<'_> {
    /// The serializer of a value inside the list.
    #[inline]
    fn part(&mut self, is_tail: bool) -> Serializer<'_> {
        Serializer {
            out: self.outer.out,
            depth: self.outer.depth,
            is_tail,
        }
    }

    /// Writes any space that the next item needs, and gives that item's serializer.
    #[inline]
    fn next_item(&mut self) -> Serializer<'_> {
        if self.outer.is_tail || self.so_far != Written::EmptyList {
            self.outer.out.put(" ");
        }
        self.part(false)
    }

    #[inline]
    fn note_item(&mut self, item: Written) {
        self.so_far = match (self.so_far, item) {
            (Written::EmptyList, Written::Some) => Written::ListOfSome,
            (Written::EmptyList, _) => Written::Other,
            (so_far, _) => so_far,
        };
    }

    fn add_tail<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<Written, Error> {
        value.serialize(self.part(true).inner()?)
    }

    fn add_element<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        let index = self.index;
        let written = value.serialize(self.next_item().inner()?);
        self.note_item(written.map_err(|error| error.inside(format_args!("[{index}]")))?);
        self.index += 1;
        Ok(())
    }

    fn add_field<T: Serialize + ?Sized>(
        &mut self,
        name: &'static str,
        value: &T,
    ) -> Result<(), Error> {
        let start = self.outer.out.position();
        let mut entry = self.next_item().open_named(name)?;
        let written = entry.add_tail(value);
        entry.close();
        match written.map_err(|error| error.inside(format_args!("{name}")))? {
            Written::None => self.outer.out.rewind(start),
            _ => self.note_item(Written::Other),
        }
        Ok(())
    }

    #[inline]
    fn close(self) -> Written {
        if !self.outer.is_tail {
            self.outer.out.put(")");
        }
        self.so_far
    }
}

/// Implements one of serde's traits for containers, whose method takes a value and perhaps a name.
macro_rules! container {
    ($($trait:ident $method:ident($($name:ident)?) => $add:ident;)*) => { $(
        impl ser::$trait for List<'_> {
            type Ok = Written;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Result<(), Error> {
                self.$add($($name,)? value)
            }

            fn end(self) -> Result<Written, Error> {
                Ok(self.close())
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

/// A key opens an entry, and the value after it closes that.
impl ser::SerializeMap for List<'_> {
    type Ok = Written;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Error> {
        self.next_item().open().add_element(key)?;
        self.note_item(Written::Other);
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        self.add_tail(value)?;
        self.outer.out.put(")");
        Ok(())
    }

    fn end(self) -> Result<Written, Error> {
        Ok(self.close())
    }
}
