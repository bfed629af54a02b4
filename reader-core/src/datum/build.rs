//! Making datums. The `_word` methods serve the machine; the public ones also check their arguments.

use crate::allocation::SmallBuffer;
use dashu_int::{IBig, Sign, UBig};

use super::graph::GraphRecord;
use super::memory::{Class, Immediate, Object, Word};
use super::{Datum, Element, Equality, Value, Workspace};
use crate::error::{AllocFailure, Error, ErrorKind};
use crate::span::{Notation, Shape, Span};

/// A tail of at most this many items is spliced at once; longer ones wait, to keep the work linear.
const SHORT_TAIL: usize = 16;

pub(crate) type Words<'a> = SmallBuffer<'a, Word, 16>;

/// Makes datums in an arena. It comes from [`Arena::builder`](crate::Arena::builder) or, in a
/// reader macro, from [`Port::build`](crate::Port::build).
///
/// Its methods fail when memory runs out, or when given a datum of another arena. A container that
/// was built or returned whole by a nested read becomes shared if it is put in two places.
#[derive(Clone, Copy)]
pub struct Builder<'a> {
    pub(crate) store: &'a Workspace,
    pub(crate) graph: &'a GraphRecord,
}

impl<'a> Builder<'a> {
    #[inline(never)]
    pub(crate) fn named_word(self, kind: Immediate, name: &[u8]) -> Result<Word, AllocFailure> {
        Ok(Word::named(
            kind,
            self.store.intern(name)?,
            self.store.names.stamp(),
        ))
    }

    pub(crate) fn symbol_word(self, name: &[u8]) -> Result<Word, AllocFailure> {
        self.named_word(Immediate::Symbol, name)
    }

    pub(crate) fn keyword_word(self, name: &[u8]) -> Result<Word, AllocFailure> {
        self.named_word(Immediate::Keyword, name)
    }

    pub(crate) fn constant_word(self, name: &[u8]) -> Result<Word, AllocFailure> {
        match name {
            b"eof" => Ok(Word::EOF),
            b"nil" => Ok(Word::NIL),
            _ => self.named_word(Immediate::Constant, name),
        }
    }

    pub(crate) fn gather(
        self,
        words: impl IntoIterator<Item = Word>,
    ) -> Result<Words<'a>, AllocFailure> {
        Words::collect(words, self.store.allocator())
    }

    pub(crate) fn float_word(self, value: f64) -> Result<Word, AllocFailure> {
        let value = if value.is_nan() { f64::NAN } else { value };
        Word::flonum(value).map_or_else(
            || self.store.heap.bytes(Class::DOUBLE, &value.to_ne_bytes()),
            Ok,
        )
    }

    /// Remembers `container` for patching if one of `items` is a placeholder.
    #[inline]
    pub(crate) fn note_placeholders(
        self,
        container: Word,
        items: &[Word],
    ) -> Result<Word, AllocFailure> {
        if self.graph.has_placeholders() && items.iter().any(|item| item.is(Immediate::Placeholder))
        {
            self.graph.unpatched.borrow_mut().try_push(container)?;
        }
        Ok(container)
    }

    #[inline]
    pub(crate) fn container_word(self, class: Class, items: &[Word]) -> Result<Word, AllocFailure> {
        self.note_placeholders(self.store.heap.words(class, items)?, items)
    }

    #[inline]
    pub(crate) fn list_word(self, items: &[Word]) -> Result<Word, AllocFailure> {
        if items.is_empty() {
            Ok(Word::EMPTY_LIST)
        } else {
            self.container_word(Class::LIST, items)
        }
    }

    /// A list whose tail is the last of `items`, which must not be empty.
    pub(crate) fn dotted_word(self, items: &[Word]) -> Result<Word, AllocFailure> {
        let heads = &items[..items.len() - 1];
        let tail = items[items.len() - 1];
        let bare = self.store.heap.bare(tail);
        if heads.is_empty() {
            return Ok(tail);
        } else if bare == Word::EMPTY_LIST {
            return self.list_word(heads);
        }
        if let Some(rest) = self
            .store
            .heap
            .object(bare)
            .filter(|rest| rest.class().is_list())
        {
            if !rest.is_claimed() && rest.slots().len() <= SHORT_TAIL && heads.len() <= SHORT_TAIL {
                let joined = self.gather(
                    heads
                        .iter()
                        .copied()
                        .chain(rest.slots().iter().map(|slot| slot.get())),
                )?;
                return self.container_word(rest.class(), &joined);
            }
            if rest.shared_index().is_none() {
                self.graph.note_chain();
            }
        }
        self.container_word(Class::DOTTED, items)
    }

    pub(crate) fn located_word(
        self,
        word: Word,
        span: Span,
        notation: Notation,
    ) -> Result<Word, AllocFailure> {
        let bare = self.store.heap.bare(word);
        if bare.is(Immediate::Placeholder) {
            return self.note_placeholders(
                self.store.heap.located_object(bare, span, notation)?,
                &[bare],
            );
        }
        self.store.heap.located(bare, span, notation)
    }

    /// `word`, or a copy of it with a header if it is a compact list that a macro took out of its parent.
    pub(crate) fn shareable_word(self, word: Word) -> Result<Word, AllocFailure> {
        let datum = self.store.datum(word);
        if datum.object().is_none() || self.store.heap.shareable(datum.bare().word).is_some() {
            return Ok(word);
        }
        let copy = self.list_word(&self.gather(datum.children().map(|item| item.word))?)?;
        datum.span().map_or(Ok(copy), |span| {
            self.located_word(copy, span, datum.notation())
        })
    }

    #[inline]
    pub(super) fn check_owner(self, datum: Datum<'_>) -> Result<(), Error> {
        if !core::ptr::eq(&**self.store, datum.store) {
            return Err(Error::of(
                ErrorKind::Misuse,
                "the datum belongs to another arena",
            ));
        }
        Ok(())
    }

    /// The word of a datum that must be from this arena. Its sharing becomes part of the record.
    #[inline]
    pub(crate) fn own(self, datum: Datum<'_>) -> Result<Word, Error> {
        self.check_owner(datum)?;
        if datum.bare().word.is(Immediate::Placeholder) && !self.graph.has_placeholders() {
            return Err(Error::of(
                ErrorKind::Misuse,
                "the placeholder belongs to another read",
            ));
        }
        self.graph.take_in(datum)?;
        Ok(datum.word)
    }

    /// Takes datums as the children of a new container, marking any that already has a parent.
    #[inline]
    pub(super) fn adopt<'d>(
        self,
        items: impl IntoIterator<Item = Datum<'d>>,
    ) -> Result<Words<'a>, Error> {
        let mut words = Words::new(self.store.allocator());
        for item in items {
            words.try_push(self.own(item)?)?;
            let has_identity = |object: &Object<'_>| match object.class() {
                Class::UNINTERNED => true,
                class => class.is_container() && !object.slots().is_empty(),
            };
            if let Some(object) = self
                .store
                .heap
                .shareable(item.bare().word)
                .filter(has_identity)
            {
                if object.is_claimed() {
                    self.graph.share(object)?;
                }
                object.claim();
            }
        }
        Ok(words)
    }

    fn made(self, word: Result<Word, impl Into<Error>>) -> Result<Datum<'a>, Error> {
        word.map(|word| self.store.datum(word)).map_err(Into::into)
    }

    /// As [`Arena::shared_count`](crate::Arena::shared_count); in a macro, so far in the read under way.
    pub fn shared_count(self) -> usize {
        self.graph.shared.borrow().len()
    }

    /// As [`Arena::shared`](crate::Arena::shared); in a macro, of the read under way.
    pub fn shared(self, index: usize) -> Option<Datum<'a>> {
        self.graph
            .shared
            .borrow()
            .get(index)
            .map(|&word| self.store.datum(word))
    }

    /// As [`Datum::shared_index`], but always an index for [`shared`](Builder::shared): a shared object
    /// of an earlier datum is given the next one.
    pub fn shared_index(self, datum: Datum<'_>) -> Result<Option<usize>, Error> {
        self.check_owner(datum)?;
        let Some(object) = datum
            .object()
            .filter(|object| object.shared_index().is_some())
        else {
            return Ok(None);
        };
        self.graph.share(object)?;
        Ok(object.shared_index())
    }

    /// `#t` or `#f`.
    pub fn boolean(self, value: bool) -> Datum<'a> {
        self.store.datum(Word::boolean(value))
    }

    /// A character.
    pub fn char(self, value: char) -> Datum<'a> {
        self.store.datum(Word::char(value))
    }

    /// A character with the modifiers of [`Value::ModifiedChar`], of which only the low four bits count.
    pub fn modified_char(self, value: char, modifiers: u8) -> Datum<'a> {
        self.store.datum(Word::modified_char(value, modifiers & 15))
    }

    /// The constant `#!name`. The name is up to 39 ASCII letters, digits and hyphens; `eof` and `nil`
    /// give [`Value::Eof`] and [`Value::Nil`].
    pub fn constant(self, name: impl AsRef<[u8]>) -> Result<Datum<'a>, Error> {
        if !crate::syntax::is_mark_name(name.as_ref()) {
            return Err(Error::of(
                ErrorKind::BadSyntax,
                "a constant's name is up to 39 ASCII letters, digits and hyphens",
            ));
        }
        self.made(self.constant_word(name.as_ref()))
    }

    /// An uninterned symbol, perhaps with a [unique name](crate::Uninterned::unique).
    pub fn uninterned(
        self,
        name: impl AsRef<[u8]>,
        unique: Option<&[u8]>,
    ) -> Result<Datum<'a>, Error> {
        let name = self.string(name)?.word;
        self.made(match unique {
            Some(unique) => self
                .store
                .heap
                .words(Class::UNINTERNED, &[name, self.string(unique)?.word]),
            None => self.store.heap.words(Class::UNINTERNED, &[name]),
        })
    }

    /// `#!eof`.
    pub fn eof(self) -> Datum<'a> {
        self.store.datum(Word::EOF)
    }

    /// Guile's `#nil`.
    pub fn nil(self) -> Datum<'a> {
        self.store.datum(Word::NIL)
    }

    /// An exact integer.
    pub fn integer(self, value: i64) -> Result<Datum<'a>, Error> {
        self.made(self.integer_word(&value.into()))
    }

    /// An exact integer from its sign and its limbs, least significant first.
    pub fn big_integer(self, negative: bool, limbs: &[u64]) -> Result<Datum<'a>, Error> {
        self.made(self.limbs_word(negative, limbs.iter().copied()))
    }

    /// The quotient of two exact integers, reduced.
    pub fn ratio(self, numerator: Datum<'_>, denominator: Datum<'_>) -> Result<Datum<'a>, Error> {
        let (Some(numerator), Some(denominator)) = (
            numerator.to_big(),
            denominator.to_big().filter(|d| !d.is_zero()),
        ) else {
            return Err(Error::of(
                ErrorKind::BadNumber,
                "a ratio needs two exact integers, the second not zero",
            ));
        };
        let (sign, numerator) = numerator.into_parts();
        let (other_sign, denominator) = denominator.into_parts();
        let (numerator, denominator): (UBig, UBig) =
            crate::number::lowest_terms(numerator, denominator);
        self.made(self.rational_word(
            &IBig::from_parts(Sign::from(sign != other_sign), numerator),
            &denominator,
        ))
    }

    /// A double.
    pub fn float(self, value: f64) -> Result<Datum<'a>, Error> {
        self.made(self.float_word(value))
    }

    /// A single-precision number.
    pub fn single(self, value: f32) -> Datum<'a> {
        let value = if value.is_nan() { f32::NAN } else { value };
        self.store
            .datum(Word::immediate(Immediate::Single, value.to_bits()))
    }

    /// A complex number from two real ones. An exact zero `imaginary` gives `real` itself.
    pub fn complex(self, real: Datum<'_>, imaginary: Datum<'_>) -> Result<Datum<'a>, Error> {
        let parts = [self.own(real.bare())?, self.own(imaginary.bare())?];
        let is_real = |part: Datum<'_>| {
            use Value::{BigInteger, Float, Integer, Ratio, Single};
            matches!(
                part.value(),
                Integer(_) | BigInteger(_) | Ratio(..) | Float(_) | Single(_)
            )
        };
        if !is_real(real) || !is_real(imaginary) {
            return Err(Error::of(
                ErrorKind::BadNumber,
                "the parts of a complex number must be real",
            ));
        }
        self.made(if parts[1] == Word::ZERO {
            Ok(parts[0])
        } else {
            self.store.heap.words(Class::COMPLEX, &parts)
        })
    }

    /// Any number, from its spelling in Racket.
    pub fn number(self, text: &str) -> Result<Datum<'a>, Error> {
        self.made(crate::number::from_racket_text(self, text))
    }

    /// A symbol.
    pub fn symbol(self, name: impl AsRef<[u8]>) -> Result<Datum<'a>, Error> {
        self.made(self.symbol_word(name.as_ref()))
    }

    /// A keyword.
    pub fn keyword(self, name: impl AsRef<[u8]>) -> Result<Datum<'a>, Error> {
        self.made(self.keyword_word(name.as_ref()))
    }

    /// A string.
    #[inline]
    pub fn string(self, text: impl AsRef<[u8]>) -> Result<Datum<'a>, Error> {
        self.made(self.store.heap.bytes(Class::STRING, text.as_ref()))
    }

    /// A uniform vector from its array in native byte order.
    pub fn uniform(self, element: Element, bytes: &[u8]) -> Result<Datum<'a>, Error> {
        let in_range = match element {
            Element::Bit => bytes.iter().all(|&bit| bit <= 1),
            Element::Fixnum => bytes
                .as_chunks()
                .0
                .iter()
                .all(|&n| Word::fits_fixnum(i64::from_ne_bytes(n))),
            _ => true,
        };
        if !in_range || !bytes.len().is_multiple_of(element.size()) {
            return Err(Error::of(
                ErrorKind::BadVector,
                message!("not an array of `{}`", element.name()),
            ));
        }
        self.made(self.store.heap.bytes(element.class(), bytes))
    }

    /// `#px` if `perl`, else `#rx`. The source, a string or byte string, is checked.
    pub fn regexp(self, source: Datum<'_>, perl: bool) -> Result<Datum<'a>, Error> {
        let allocator = self.store.allocator();
        let checked = match source.value() {
            Value::String(text) => crate::regexp::check(text.as_bytes(), perl, false, allocator)?,
            Value::Uniform(bytes) if bytes.element() == Element::U8 => {
                crate::regexp::check(bytes.as_bytes(), perl, true, allocator)?
            }
            _ => Err("its source must be a string or a byte string"),
        };
        checked.map_err(|why| {
            Error::of(
                ErrorKind::BadRegexp,
                message!("bad regular expression: {why}"),
            )
        })?;
        let class = if perl { Class::PREGEXP } else { Class::REGEXP };
        self.made(self.store.heap.words(class, &[self.own(source.bare())?]))
    }

    /// An opaque value for the host to replace when it builds its own objects.
    pub fn host(self, handle: u64) -> Result<Datum<'a>, Error> {
        self.made(self.store.heap.bytes(Class::HOST, &handle.to_ne_bytes()))
    }

    /// A proper list.
    pub fn list<'d>(self, items: impl IntoIterator<Item = Datum<'d>>) -> Result<Datum<'a>, Error> {
        self.made(self.list_word(&self.adopt(items)?))
    }

    /// `(items… . tail)`.
    pub fn dotted<'d>(
        self,
        items: impl IntoIterator<Item = Datum<'d>>,
        tail: Datum<'d>,
    ) -> Result<Datum<'a>, Error> {
        let mut words = self.adopt(items)?;
        let spliced = tail.object().is_some_and(|rest| {
            rest.class().is_list()
                && !rest.is_claimed()
                && rest.slots().len().max(words.len()) <= SHORT_TAIL
        });
        words.try_push(if spliced {
            self.own(tail)?
        } else {
            self.adopt([tail])?[0]
        })?;
        self.made(self.dotted_word(&words))
    }

    /// A vector.
    pub fn vector<'d>(
        self,
        items: impl IntoIterator<Item = Datum<'d>>,
    ) -> Result<Datum<'a>, Error> {
        self.made(self.container_word(Class::VECTOR, &self.adopt(items)?))
    }

    /// A box.
    pub fn boxed(self, content: Datum<'_>) -> Result<Datum<'a>, Error> {
        self.made(self.container_word(Class::BOX, &self.adopt([content])?))
    }

    /// A hash table. A later key replaces an equal one.
    pub fn table<'d>(
        self,
        equality: Equality,
        entries: impl IntoIterator<Item = (Datum<'d>, Datum<'d>)>,
    ) -> Result<Datum<'a>, Error> {
        let slots = self.adopt(entries.into_iter().flat_map(|(key, value)| [key, value]))?;
        self.made(self.table_word(equality, &slots))
    }

    /// A prefab structure. The key is checked against the fields.
    pub fn prefab<'d>(
        self,
        key: Datum<'d>,
        fields: impl IntoIterator<Item = Datum<'d>>,
    ) -> Result<Datum<'a>, Error> {
        self.made(self.prefab_word(&mut self.adopt(core::iter::once(key).chain(fields))?, true))
    }

    /// The same datum with a location, in place of any that it had.
    pub fn located(self, datum: Datum<'_>, span: Span, shape: Shape) -> Result<Datum<'a>, Error> {
        self.made(self.located_word(
            self.own(datum)?,
            Span::new(span.start, span.end),
            shape.into(),
        ))
    }
}
