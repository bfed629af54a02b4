//! Copying a datum into an arena.

use crate::allocation::{Buffer, Map};

use super::memory::{Class, Immediate, Object, Word};
use super::{Builder, Datum};
use crate::error::{Error, ErrorKind};

struct Copier<'a, 'd> {
    build: Builder<'a>,
    root: Datum<'d>,
    /// The copies of the objects whose identity matters.
    copies: Map<Word, Word>,
    /// Objects whose copies have no children yet.
    unfilled: Buffer<(Object<'d>, Object<'a>)>,
}

impl<'a> Builder<'a> {
    /// A copy of a datum of any arena or document, with its sharing, its cycles and its locations.
    ///
    /// ```
    /// use reader_core::{Arena, Options, read_all};
    ///
    /// let (scratch, kept) = (Arena::new(), Arena::new());
    /// let ring = kept.builder().copy(read_all(&scratch, "#0=(a . #0#)", &Options::default())?[0])?;
    /// drop(scratch);
    /// assert_eq!(ring.to_string(), "#0=(a . #0#)");
    /// # Ok::<(), reader_core::Error>(())
    /// ```
    pub fn copy(self, datum: Datum<'_>) -> Result<Datum<'a>, Error> {
        let allocator = self.store.allocator();
        let mut copier = Copier {
            build: self,
            root: datum,
            copies: Map::new(allocator),
            unfilled: Buffer::new(allocator),
        };
        let root = copier.begin(datum.word)?;
        while let Some((original, copy)) = copier.unfilled.pop() {
            for (index, slot) in original.slots().iter().enumerate() {
                copy.set(index, copier.begin(slot.get())?);
            }
        }
        let copy = self.store.datum(root);
        if copy.sharing()?.has_cycles() {
            self.graph.set_has_cycles(true);
        }
        Ok(copy)
    }
}

impl Copier<'_, '_> {
    /// The copy of an atom, or of an object whose children are left for later.
    fn begin(&mut self, word: Word) -> Result<Word, Error> {
        let from = self.root.store;
        let to = self.build.store;
        let Some(object) = from.heap.object(word) else {
            return Ok(match (from.heap.place(word), word.as_immediate()) {
                (Some((bare, span, shape)), _) => {
                    to.heap.located(self.begin(bare)?, span, shape)?
                }
                (_, Some(Immediate::Placeholder)) => {
                    return Err(Error::of(
                        ErrorKind::Misuse,
                        "a datum that is still being read cannot be copied",
                    ));
                }
                (_, Some(kind)) if word.is_named() => self
                    .build
                    .named_word(kind, from.names.get(word.payload()).unwrap_or_default())?,
                _ => word,
            });
        };
        if let Some(&copy) = self.copies.get(&word) {
            return Ok(copy);
        }
        let copy = match object.class() {
            class if class.holds_words() => {
                to.heap
                    .padded_words(class, &[], object.slots().len(), Word::ZERO)
            }
            class => to.heap.bytes(class, object.bytes()),
        }?;
        let Some(new) = to.heap.object(copy) else {
            return Ok(copy);
        };
        if object.shared_index().is_some() {
            self.build.graph.share(new)?;
        } else if object.class() == Class::LOCATED && object.is_claimed() {
            new.claim();
        }
        if new.is_claimed() {
            self.copies.try_insert(word, copy)?;
        }
        self.unfilled.try_push((object, new))?;
        Ok(copy)
    }
}
