//! Atoms written straight to text, for a caller that has no datum and writes its own brackets.

use alloc::string::String;

use super::output::Output;
use super::spell::Speller;
use crate::allocation::Allocator;
use crate::{Arena, Builder, Datum, Error, ErrorKind, Options};

pub(crate) struct DirectWriter {
    speller: Speller,
    out: Output,
    /// Holds the atoms that are spelled from a datum.
    arena: Arena,
}

impl DirectWriter {
    pub fn new(options: &Options) -> Result<DirectWriter, Error> {
        options.syntax.dialect.check()?;
        Ok(DirectWriter {
            speller: Speller::new(options.syntax.clone()),
            out: Output::new(Allocator::GLOBAL),
            arena: Arena::new_in(Allocator::GLOBAL)?,
        })
    }

    /// The length of the text so far.
    #[inline]
    pub fn position(&self) -> usize {
        self.out.len()
    }

    /// Drops the text from `position` on.
    #[inline]
    pub fn rewind(&mut self, position: usize) {
        self.out.truncate(position);
    }

    /// Appends `text` as it is.
    #[inline]
    pub fn put(&mut self, text: &str) {
        self.out.put(text);
    }

    /// Inserts `text` as it is.
    pub fn insert(&mut self, position: usize, text: &str) {
        for byte in text.bytes().rev() {
            self.out.insert(position, byte);
        }
    }

    pub fn symbol(&mut self, name: &str) -> Result<(), Error> {
        let start = self.position();
        self.speller.symbol(name.as_bytes(), &mut self.out)?;
        self.speller.check_prefixes(&self.out[start..])
    }

    pub fn string(&mut self, text: &str) -> Result<(), Error> {
        let start = self.position();
        self.speller.string(text.as_bytes(), &mut self.out)?;
        self.speller.check_prefixes(&self.out[start..])
    }

    /// Appends the atom that `make` builds.
    #[inline]
    pub fn atom(
        &mut self,
        make: impl FnOnce(Builder<'_>) -> Result<Datum<'_>, Error>,
    ) -> Result<(), Error> {
        let datum = make(self.arena.builder())?;
        self.speller.atom(datum, &mut self.out)
    }

    pub fn finish(self) -> Result<String, Error> {
        self.out.check()?;
        match simdutf8::basic::from_utf8(&self.out) {
            Ok(text) => Ok(text.into()),
            Err(_) => Err(Error::of(ErrorKind::Unwritable, "the text is not UTF-8")),
        }
    }
}
