//! What a datum is: the views that callers match on.

use alloc::borrow::Cow;
use alloc::string::String;
use core::fmt;

use super::memory::{Class, Object, Slot};
use super::memory::{Immediate, Word};
use super::{Array, BigInteger, Datum, Element, Store, Uniform};
use crate::named::named_enum;

/// The kind and contents of a [`Datum`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value<'a> {
    /// A list, empty, proper or dotted.
    List(List<'a>),
    /// A symbol.
    Symbol(Symbol<'a>),
    /// A keyword. It has the same id as the symbol of that name.
    Keyword(Symbol<'a>),
    /// A string.
    String(Text<'a>),
    /// `#t` or `#f`.
    Boolean(bool),
    /// A character.
    Char(char),
    /// An exact integer that fits 64 bits.
    Integer(i64),
    /// An exact integer that does not fit 64 bits.
    BigInteger(BigInteger<'a>),
    /// An exact fraction, as its numerator and denominator. It is in lowest terms, and the denominator is above 1.
    Ratio(Datum<'a>, Datum<'a>),
    /// A double.
    Float(f64),
    /// A single-precision number; see [`Feature::SingleFlonum`](crate::Feature::SingleFlonum).
    Single(f32),
    /// A Racket extflonum, as its text with any radix prefix.
    Extflonum(Text<'a>),
    /// A complex number, as its real and imaginary parts.
    Complex(Datum<'a>, Datum<'a>),
    /// A vector.
    Vector(Items<'a>),
    /// A byte string, bytevector or other vector of one number type.
    Uniform(Uniform<'a>),
    /// A box.
    Box(Datum<'a>),
    /// A hash table.
    Table(Table<'a>),
    /// A prefab structure.
    Prefab(Prefab<'a>),
    /// `#rx`, with its source: a string or a byte string.
    Regexp(Datum<'a>),
    /// `#px`, with its source: a string or a byte string.
    Pregexp(Datum<'a>),
    /// `#!eof`.
    Eof,
    /// Guile's `#nil`.
    Nil,
    /// A number that a reader macro put here and that only its host understands.
    Host(u64),
    /// A reference to a datum that is still being read. Only reader macros meet it.
    Placeholder,
    /// A named constant, such as `#!void` or `#!default`. The name is given without its `#!`. `#!eof` is [`Value::Eof`]
    /// instead.
    Constant(Symbol<'a>),
    /// An uninterned symbol.
    Uninterned(Uninterned<'a>),
    /// One of Guile's arrays, such as `#2((1 2) (3 4))`. An array that is just a vector is read as a vector.
    Array(Array<'a>),
    /// A character with MIT Scheme's modifier keys, such as `#\c-x`. The number is the sum of 1 for meta, 2 for
    /// control, 4 for super and 8 for hyper. It is never 0.
    ModifiedChar(char, u8),
}

impl<'a> Datum<'a> {
    /// The datum's kind and contents.
    #[inline(always)]
    pub fn value(self) -> Value<'a> {
        let word = self.bare().word;
        if let Some(object) = self.store.heap.object(word) {
            return self.object_value(object);
        }
        let symbol = || Symbol {
            id: word.payload(),
            store: self.store,
        };
        match word.as_immediate() {
            Some(Immediate::Symbol) => Value::Symbol(symbol()),
            Some(Immediate::Keyword) => Value::Keyword(symbol()),
            Some(Immediate::Constant) => Value::Constant(symbol()),
            Some(Immediate::Char) => {
                match (
                    char::from_u32(word.payload() & 0xff_ffff).unwrap_or_default(),
                    word.payload() >> 24,
                ) {
                    (c, 0) => Value::Char(c),
                    (c, modifiers) => Value::ModifiedChar(c, modifiers as u8),
                }
            }
            Some(Immediate::Boolean) => Value::Boolean(word.payload() != 0),
            Some(Immediate::Single) => Value::Single(f32::from_bits(word.payload())),
            Some(Immediate::EmptyList) => Value::List(List {
                items: self.items(&[]),
                tail: None,
            }),
            Some(Immediate::Eof) => Value::Eof,
            Some(Immediate::Nil) => Value::Nil,
            Some(Immediate::Placeholder | Immediate::Missing) => Value::Placeholder,
            None => match word.as_fixnum() {
                Some(integer) => Value::Integer(integer),
                None => Value::Float(word.as_flonum().unwrap_or_default()),
            },
        }
    }

    #[inline]
    fn items(self, slots: &'a [Slot]) -> Items<'a> {
        Items {
            slots,
            store: self.store,
        }
    }

    #[inline(always)]
    fn object_value(self, object: Object<'a>) -> Value<'a> {
        let slots = object.slots();
        let child = |index: usize| self.with(slots[index].get());
        match object.class() {
            Class::LIST => Value::List(List {
                items: self.items(slots),
                tail: None,
            }),
            Class::DOTTED => {
                let last = slots.len() - 1;
                Value::List(List {
                    items: self.items(&slots[..last]),
                    tail: Some(slots[last].get()),
                })
            }
            Class::STRING => Value::String(Text(object.bytes())),
            Class::VECTOR => Value::Vector(self.items(slots)),
            Class::BOX => Value::Box(child(0)),
            Class::PREFAB => Value::Prefab(Prefab {
                key: child(0),
                fields: self.items(&slots[1..]),
            }),
            Class::ARRAY => Value::Array(Array(self.items(slots))),
            Class::UNINTERNED => Value::Uninterned(Uninterned(self.items(slots))),
            Class::RATIO => Value::Ratio(child(0), child(1)),
            Class::COMPLEX => Value::Complex(child(0), child(1)),
            Class::REGEXP => Value::Regexp(child(0)),
            Class::PREGEXP => Value::Pregexp(child(0)),
            Class::DOUBLE => Value::Float(object.elements()[0]),
            Class::EXTFLONUM => Value::Extflonum(Text(object.bytes())),
            Class::HOST => Value::Host(object.elements()[0]),
            class @ (Class::POSITIVE | Class::NEGATIVE) => {
                let big = BigInteger {
                    negative: class == Class::NEGATIVE,
                    limbs: object.elements(),
                    bytes: object.bytes(),
                };
                big.to_i64().map_or(Value::BigInteger(big), Value::Integer)
            }
            class if class.is_table() => Value::Table(Table {
                equality: Equality::of(class),
                slots: self.items(slots),
            }),
            class => Value::Uniform(Uniform {
                element: Element::of(class),
                object,
            }),
        }
    }
}

/// The text of a string or name. It is UTF-8 except in CHICKEN, whose strings hold any bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Text<'a>(pub(crate) &'a [u8]);

impl<'a> Text<'a> {
    /// The bytes.
    #[inline]
    pub fn as_bytes(self) -> &'a [u8] {
        self.0
    }

    /// The text, if it is UTF-8.
    pub fn to_str(self) -> Option<&'a str> {
        simdutf8::basic::from_utf8(self.0).ok()
    }

    /// The text, with U+FFFD for bytes that are not UTF-8.
    pub fn to_string_lossy(self) -> Cow<'a, str> {
        String::from_utf8_lossy(self.0)
    }
}

impl fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_string_lossy().fmt(f)
    }
}

/// An interned name.
#[derive(Clone, Copy)]
pub struct Symbol<'a> {
    pub(super) id: u32,
    pub(super) store: &'a Store,
}

impl fmt::Debug for Symbol<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(f)
    }
}

impl<'a> Symbol<'a> {
    pub(crate) fn of(id: u32, store: &'a Store) -> Option<Symbol<'a>> {
        ((id as usize) < store.names.len()).then_some(Symbol { id, store })
    }

    /// The name's number. An arena numbers its names from 0 with no gaps, so the id can index an array. It stays the
    /// same until the arena is cleared.
    #[inline]
    pub fn id(self) -> u32 {
        self.id
    }

    /// The name. A NUL byte follows it in memory.
    #[inline]
    pub fn name(self) -> Text<'a> {
        Text(self.store.names.get(self.id).unwrap_or_default())
    }
}

/// An uninterned symbol, as `gensym` makes: it differs from every other symbol, even one with the same name. Two
/// occurrences are the same symbol only through a `#n=` label, and it is then a shared object.
#[derive(Clone, Debug)]
pub struct Uninterned<'a>(Items<'a>);

impl<'a> Uninterned<'a> {
    fn text(&self, index: usize) -> Option<Text<'a>> {
        Some(Text(self.0.get(index)?.object()?.bytes()))
    }

    /// The name.
    pub fn name(&self) -> Text<'a> {
        self.text(0).unwrap_or(Text(&[]))
    }

    /// The second name in Chez Scheme's `#{name unique}`. Symbols with the same unique name are the same symbol.
    pub fn unique(&self) -> Option<Text<'a>> {
        self.text(1)
    }
}

/// A sequence of datums. It is an iterator that also has random access.
#[derive(Clone)]
pub struct Items<'a> {
    pub(crate) slots: &'a [Slot],
    pub(crate) store: &'a Store,
}

impl<'a> Items<'a> {
    /// The item at `index` among those that remain.
    #[inline]
    pub fn get(&self, index: usize) -> Option<Datum<'a>> {
        self.slots
            .get(index)
            .map(|slot| self.store.datum(slot.get()))
    }

    /// Whether no items remain.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }
}

impl<'a> Iterator for Items<'a> {
    type Item = Datum<'a>;

    #[inline]
    fn next(&mut self) -> Option<Datum<'a>> {
        self.slots
            .split_off_first()
            .map(|slot| self.store.datum(slot.get()))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.slots.len(), Some(self.slots.len()))
    }
}

impl DoubleEndedIterator for Items<'_> {
    #[inline]
    fn next_back(&mut self) -> Option<Self::Item> {
        self.slots
            .split_off_last()
            .map(|slot| self.store.datum(slot.get()))
    }
}

impl ExactSizeIterator for Items<'_> {}

impl fmt::Debug for Items<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

/// A list: its items and, if it is dotted, its tail. `(a . (b c))` has three items and no tail.
#[derive(Clone, Debug)]
pub struct List<'a> {
    items: Items<'a>,
    tail: Option<Word>,
}

impl<'a> List<'a> {
    /// The items before any dot.
    #[inline]
    pub fn items(&self) -> Items<'a> {
        self.items.clone()
    }

    /// What follows the dot. In a finished read this is a list only if that list is shared.
    #[inline]
    pub fn tail(&self) -> Option<Datum<'a>> {
        self.tail.map(|word| self.items.store.datum(word))
    }

    /// The list without its first item, or `None` if it has no items. The rest of `(a . b)` has only a tail.
    pub fn rest(&self) -> Option<List<'a>> {
        let mut rest = self.clone();
        rest.items.next()?;
        // A shared tail is a list of its own.
        let tail = rest.tail().filter(|_| rest.items.is_empty());
        Some(tail.and_then(Datum::as_list).unwrap_or(rest))
    }
}

named_enum! {
    /// How a hash table compares its keys.
    Equality {
        /// `equal?`
        Equal = "hash",
        /// `eqv?`
        Eqv = "hasheqv",
        /// `eq?`
        Eq = "hasheq",
        /// `equal-always?`
        Always = "hashalw",
    }
}

impl Equality {
    pub(crate) fn class(self) -> Class {
        Class(Class::TABLE.0 + self as u8)
    }

    pub(crate) fn of(class: Class) -> Equality {
        Equality::ALL[usize::from(class.0 - Class::TABLE.0)]
    }
}

/// A hash table's entries, in the order in which their keys first appeared.
#[derive(Clone, Debug)]
pub struct Table<'a> {
    equality: Equality,
    slots: Items<'a>,
}

impl<'a> Table<'a> {
    /// How keys are compared.
    pub fn equality(&self) -> Equality {
        self.equality
    }

    /// The value whose key is `equal?` to `key`, which may be of any arena. It looks at each entry in turn.
    pub fn get(&self, key: Datum<'_>) -> Option<Datum<'a>> {
        let (_, value) = self.entries().find(|&(known, _)| known == key)?;
        Some(value)
    }

    /// The value of the first key that is a symbol, a keyword or a string with this text.
    pub fn get_by_name(&self, name: &str) -> Option<Datum<'a>> {
        let (_, value) = self
            .entries()
            .find(|(key, _)| key.name_or_string() == Some(Text(name.as_bytes())))?;
        Some(value)
    }

    /// Each key with its value.
    pub fn entries(&self) -> impl ExactSizeIterator<Item = (Datum<'a>, Datum<'a>)> + use<'a> {
        let store = self.slots.store;
        let (pairs, _) = self.slots.slots.as_chunks::<2>();
        pairs
            .iter()
            .map(move |[key, value]| (store.datum(key.get()), store.datum(value.get())))
    }
}

/// A prefab structure.
#[derive(Clone, Debug)]
pub struct Prefab<'a> {
    key: Datum<'a>,
    fields: Items<'a>,
}

impl<'a> Prefab<'a> {
    /// The key in its shortest form, as `prefab-struct-key` gives it.
    pub fn key(&self) -> Datum<'a> {
        self.key
    }

    /// The fields.
    pub fn fields(&self) -> Items<'a> {
        self.fields.clone()
    }
}
