//! Datums: their layout, views, builders and equality.

mod arena;
mod array;
mod build;
mod chain;
mod copy;
mod equal;
mod graph;
mod hash;
mod integer;
mod memory;
mod prefab;
mod sharing;
mod symbols;
mod table;
mod uniform;
mod value;

use alloc::vec::Vec;

use crate::allocation::{Buffer, Map};

pub use arena::Arena;
pub(crate) use arena::Workspace;
pub use array::Array;
pub use build::Builder;
pub(crate) use chain::splice_chains;
pub(crate) use graph::GraphRecord;
pub use integer::BigInteger;
pub use memory::Plain;
pub(crate) use memory::{Class, Frozen, Heap, Immediate, Object, Slot, Stamp, Store, Word};
pub use sharing::Sharing;
pub(crate) use symbols::{SHORT_NAME, Symbols};
pub use uniform::{Element, Number, Uniform};
pub use value::{Equality, Items, List, Prefab, Symbol, Table, Text, Uninterned, Value};

use crate::error::AllocFailure;
use crate::span::{Notation, Shape, Span};

/// A datum in an [`Arena`]. It is cheap to copy; [`value`](Datum::value) says what it is.
///
/// `==` is Scheme's `equal?`: it compares structure, ignores locations, ends on cycles and works
/// across arenas. `Display` writes the datum in Racket's syntax.
#[derive(Clone, Copy)]
pub struct Datum<'a> {
    pub(crate) word: Word,
    pub(crate) store: &'a Store,
}

impl<'a> Datum<'a> {
    #[inline]
    pub(crate) fn with(self, word: Word) -> Datum<'a> {
        Datum {
            word,
            store: self.store,
        }
    }

    /// The datum without its own location. Its children keep theirs.
    #[doc(hidden)]
    #[inline]
    pub fn bare(self) -> Datum<'a> {
        self.with(self.store.heap.bare(self.word))
    }

    #[inline]
    pub(crate) fn object(self) -> Option<Object<'a>> {
        self.store.heap.object(self.bare().word)
    }

    /// The bytes that the datum was read from, when it was read with locations.
    #[inline]
    pub fn span(self) -> Option<Span> {
        self.store.heap.place(self.word).map(|(_, span, _)| span)
    }

    /// The brackets that the datum was written with, when it was read with locations.
    pub fn shape(self) -> Shape {
        self.notation().shape()
    }

    /// Whether the datum has a location and was written in the text, as Racket's `syntax-original?` says.
    ///
    /// The `quote` that `'x` stands for was not written, and neither was the `module` that `#lang` stands for. Such a
    /// datum has the location of the text that it comes from, which a tool must not take for its spelling.
    pub fn is_original(self) -> bool {
        self.notation() != Notation::MADE
    }

    fn notation(self) -> Notation {
        let place = self.store.heap.place(self.word);
        place.map_or(Notation::MADE, |(.., notation)| notation)
    }

    /// The datum's index among [`Arena::shared`], if more than one reference to it was read. Every cycle
    /// passes through such a datum. Each read numbers its own from 0; see [`sharing`](Datum::sharing).
    #[inline]
    pub fn shared_index(self) -> Option<usize> {
        self.object()?.shared_index()
    }

    /// Whether both are the same object, as Scheme's `eq?` says. Equal symbols, characters, booleans and small numbers
    /// always are.
    pub fn is(self, other: Datum<'_>) -> bool {
        core::ptr::eq(self.store, other.store) && self.bare().word == other.bare().word
    }

    /// As `==`, but running out of memory is an error and not a panic.
    pub fn try_eq(self, other: Datum<'_>) -> Result<bool, crate::Error> {
        Ok(equal::same_structure(self, other)?)
    }

    /// The datums directly inside a container: a list's items and then its tail, a table's keys
    /// and values in turn, a structure's key and then its fields, an array's type, bounds and rows. An atom has none.
    #[inline]
    pub fn children(self) -> Items<'a> {
        let container = self.object().filter(|object| object.class().is_container());
        Items {
            slots: container.map_or(&[], Object::slots),
            store: self.store,
        }
    }

    /// For bindings: the value, if this is a small integer that is not located.
    #[doc(hidden)]
    #[inline(always)]
    pub fn as_fixnum(self) -> Option<i64> {
        self.word.as_fixnum()
    }

    /// For bindings: the items, if this is a proper list that is neither empty, shared nor located.
    #[doc(hidden)]
    #[inline(always)]
    pub fn as_plain_list(self) -> Option<Items<'a>> {
        let slots = self.store.heap.plain_list(self.word)?;
        Some(Items {
            slots,
            store: self.store,
        })
    }

    /// The name, if this is a symbol whose name is UTF-8.
    pub fn as_symbol(self) -> Option<&'a str> {
        if let Value::Symbol(symbol) = self.value() {
            symbol.name().to_str()
        } else {
            None
        }
    }

    /// The text, if this is a string that is UTF-8.
    pub fn as_str(self) -> Option<&'a str> {
        if let Value::String(text) = self.value() {
            text.to_str()
        } else {
            None
        }
    }

    /// Whether this is shared, or is a list with a shared tail.
    pub(crate) fn has_shared_spine(self) -> bool {
        let tail = |segment: &Datum<'a>| {
            if let Value::List(list) = segment.value() {
                list.tail()
            } else {
                None
            }
        };
        core::iter::successors(Some(self), tail).any(|segment| segment.shared_index().is_some())
    }

    /// The value, if this is an exact integer that fits 64 bits.
    pub fn as_integer(self) -> Option<i64> {
        match self.value() {
            Value::Integer(value) => Some(value),
            _ => None,
        }
    }

    /// The value, if this is a floating-point number. An exact number gives `None`.
    pub fn as_float(self) -> Option<f64> {
        match self.value() {
            Value::Float(value) => Some(value),
            Value::Single(value) => Some(value.into()),
            _ => None,
        }
    }

    /// The value, if this is `#t` or `#f`.
    pub fn as_bool(self) -> Option<bool> {
        match self.value() {
            Value::Boolean(value) => Some(value),
            _ => None,
        }
    }

    /// The name without its `#:` or colon, if this is a keyword whose name is UTF-8.
    pub fn as_keyword(self) -> Option<&'a str> {
        match self.value() {
            Value::Keyword(keyword) => keyword.name().to_str(),
            _ => None,
        }
    }

    /// The text of a symbol, a keyword or a string.
    #[inline]
    pub(crate) fn name_or_string(self) -> Option<Text<'a>> {
        match self.value() {
            Value::Symbol(name) | Value::Keyword(name) => Some(name.name()),
            Value::String(text) => Some(text),
            _ => None,
        }
    }

    /// The items and the tail, if this is a list.
    #[inline]
    pub fn as_list(self) -> Option<List<'a>> {
        match self.value() {
            Value::List(list) => Some(list),
            _ => None,
        }
    }

    /// The entries, if this is a hash table.
    pub fn as_table(self) -> Option<Table<'a>> {
        match self.value() {
            Value::Table(table) => Some(table),
            _ => None,
        }
    }

    /// The elements, if this is a proper list, following any shared tails.
    pub fn to_vec(self) -> Option<Vec<Datum<'a>>> {
        let elements = self.store.allocator().ignoring_limit(|| self.elements());
        Some(
            elements
                .expect("there is memory for the elements")?
                .to_vec(),
        )
    }

    /// As [`to_vec`](Datum::to_vec), where running out of memory must not panic.
    pub(crate) fn elements(self) -> Result<Option<Buffer<Datum<'a>>>, AllocFailure> {
        self.elements_up_to(Word::EMPTY_LIST)
    }

    /// As [`elements`](Datum::elements), where Guile's `#nil` ends a list too, as it does for a vector's or an array's.
    pub(crate) fn row_elements(self) -> Result<Option<Buffer<Datum<'a>>>, AllocFailure> {
        self.elements_up_to(Word::NIL)
    }

    fn elements_up_to(self, end: Word) -> Result<Option<Buffer<Datum<'a>>>, AllocFailure> {
        let allocator = self.store.allocator();
        let mut elements = Buffer::new(allocator);
        let mut seen = Map::new(allocator);
        let mut rest = self;
        while let Value::List(list) = rest.value() {
            list.items().try_for_each(|item| elements.try_push(item))?;
            match list.tail() {
                None => return Ok(Some(elements)),
                Some(tail) if seen.try_insert(tail.bare().word, ())?.is_none() => rest = tail,
                Some(_) => break,
            }
        }
        Ok((rest.bare().word == end).then_some(elements))
    }
}

impl<'b> PartialEq<Datum<'b>> for Datum<'_> {
    fn eq(&self, other: &Datum<'b>) -> bool {
        let compare = || {
            other
                .store
                .allocator()
                .ignoring_limit(|| self.try_eq(*other))
        };
        self.store
            .allocator()
            .ignoring_limit(compare)
            .expect("there is memory to compare the datums")
    }
}

impl Eq for Datum<'_> {}
