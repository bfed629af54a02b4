//! Reading a text in several dialects, to see which accept it and where they differ.

use arrayvec::ArrayVec;
use reader_alloc::Allocator;

use super::clue::System;
use crate::message::{Message, excerpt};
use crate::{Arena, Datum, Error, ErrorKind, Feature, Limit, Options, Reader, Span, Value};

pub(super) type Systems = ArrayVec<System, 12>;

/// Errors beyond so many tell no more about how badly a dialect fits.
const MOST_ERRORS: usize = 500;
/// A token that swallows the rest of the text counts as an error for each so many bytes.
const BYTES_AN_ERROR: usize = 16;
/// How far into two datums their difference is followed.
const DEEPEST: usize = 200;

pub(super) struct Trial<'t> {
    pub text: &'t [u8],
    pub adjust: &'t dyn Fn(Options) -> Options,
}

/// Passes on a lack of memory, and makes any other error a `None`.
fn unless_bad<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(error) if error.kind() == ErrorKind::OutOfMemory => Err(error),
        result => Ok(result.ok()),
    }
}

fn kind(datum: Datum<'_>) -> &'static str {
    match datum.value() {
        Value::Symbol(_) => "the symbol ",
        Value::Keyword(_) => "the keyword ",
        Value::Uninterned(_) => "the uninterned symbol ",
        Value::Constant(_) | Value::Eof => "the constant ",
        Value::String(_) => "the string ",
        Value::Char(_) => "the character ",
        _ => "",
    }
}

fn describe(datum: Option<Datum<'_>>) -> Message {
    let Some(datum) = datum else { return "nothing".into() };
    match datum.value() {
        Value::Symbol(name) | Value::Keyword(name) => {
            message!("{}`{}`", kind(datum), excerpt(name.name().as_bytes()))
        }
        Value::Uninterned(symbol) => message!("{}`{}`", kind(datum), excerpt(symbol.name().as_bytes())),
        _ => message!("{}`{}`", kind(datum), datum.excerpt()),
    }
}

impl<'t> Trial<'t> {
    /// A byte that is not UTF-8 is no evidence, and a `#lang` would have been seen already.
    fn options(&self, system: System) -> Options {
        let options = (self.adjust)(system.options())
            .feature(Feature::LossyUtf8, true)
            .feature(Feature::AcceptLang, false);
        options.feature(Feature::Recover, false).feature(Feature::KeepComments, false)
    }

    fn reader(&self, options: &Options) -> Result<Reader<'t>, Error> {
        let mut reader = Reader::new_in(options, Allocator::GLOBAL)?.with_text(self.text);
        reader.sum_fill_across_resets();
        Ok(reader)
    }

    /// Reads on to the end, and says whether it got there.
    fn finish(reader: &mut Reader<'_>) -> Result<bool, Error> {
        let mut arena = Arena::new_in(Allocator::GLOBAL)?;
        loop {
            match unless_bad(reader.read(&arena))? {
                Some(Some(_)) => arena.reset(),
                ended => return Ok(ended.is_some()),
            };
        }
    }

    pub fn accepts(&self, system: System) -> Result<bool, Error> {
        Trial::finish(&mut self.reader(&self.options(system))?)
    }

    /// The first of `others` that accepts the text and reads other datums than `chosen`, which accepts it.
    pub fn rival(&self, chosen: System, others: &[System]) -> Result<Option<System>, Error> {
        let (mut arena, mut own) = (Arena::new_in(Allocator::GLOBAL)?, self.reader(&self.options(chosen))?);
        let mut readers = ArrayVec::<_, 12>::new();
        for &system in others {
            readers.push((system, Some(self.reader(&self.options(system))?)));
        }
        while readers.iter().any(|(_, reader)| reader.is_some()) {
            arena.reset();
            let datum = unless_bad(own.read(&arena))?.flatten();
            for (system, slot) in &mut readers {
                let Some(reader) = slot else { continue };
                match (unless_bad(reader.read(&arena))?, datum) {
                    (Some(Some(other)), Some(datum)) if other.try_eq(datum)? => continue,
                    (None, _) | (Some(None), None) => {}
                    _ if Trial::finish(reader)? => return Ok(Some(*system)),
                    _ => {}
                }
                *slot = None;
            }
        }
        Ok(None)
    }

    /// The first construct that two dialects read differently: where it is, and what each makes of it.
    pub fn difference(&self, systems: [System; 2]) -> Result<(Option<Span>, Message), Error> {
        let located = |system| {
            self.options(system).feature(Feature::Locations, true).feature(Feature::SyntaxRestrictions, false)
        };
        let (mut first, mut second) =
            (self.reader(&located(systems[0]))?, self.reader(&located(systems[1]))?);
        let mut arena = Arena::new_in(Allocator::GLOBAL)?;
        let differ = |pair: [Option<Datum<'_>>; 2]| match pair {
            [Some(a), Some(b)] => a.try_eq(b).map(|is_equal| !is_equal),
            [a, b] => Ok(a.is_some() != b.is_some()),
        };
        loop {
            arena.reset();
            let mut pair =
                [unless_bad(first.read(&arena))?.flatten(), unless_bad(second.read(&arena))?.flatten()];
            if !differ(pair)? && pair[0].is_some() {
                continue;
            }
            for _ in 0..DEEPEST {
                let [Some(a), Some(b)] = pair else { break };
                let (a, b, mut inner) = (a.children(), b.children(), None);
                for index in (0..a.len().max(b.len())).take_while(|_| !a.is_empty() && !b.is_empty()) {
                    if differ([a.get(index), b.get(index)])? {
                        inner = Some([a.get(index), b.get(index)]);
                        break;
                    }
                }
                let Some(inner) = inner else { break };
                pair = inner;
            }
            let span = pair
                .iter()
                .flatten()
                .filter_map(|datum| datum.span())
                .reduce(|a, b| Span::new(a.start.min(b.start), a.end.max(b.end)));
            let spelling = excerpt(span.and_then(|span| first.text(span)).unwrap_or_default());
            let ([own, other], [a, b]) = (systems.map(|system| system.dialect.title()), pair.map(describe));
            return Ok((span, message!("`{spelling}` is {a} in {own}, but {b} in {other}; read as {own}")));
        }
    }

    /// The system under which the text has the least wrong with it, and its first error there.
    pub fn nearest(&self, systems: &[System]) -> Result<(System, Option<Error>), Error> {
        let mut best = ((usize::MAX, 0), systems[0], None);
        for &system in systems {
            let options =
                self.options(system).feature(Feature::Recover, true).limit(Limit::Errors, MOST_ERRORS);
            let mut reader = self.reader(&options)?;
            let has_finished = Trial::finish(&mut reader)?;
            reader.abandon();
            let swallowed = |error: &Error| match error.is_incomplete() && error.related().is_none() {
                true => (error.span().end - error.span().start) / BYTES_AN_ERROR,
                false => 0,
            };
            let (errors, stopped) = (reader.errors(), if has_finished { 0 } else { MOST_ERRORS });
            let count = errors.iter().map(|error| 1 + swallowed(error)).sum::<usize>() + stopped;
            let score =
                (count, usize::MAX - errors.first().map_or(reader.position(), |error| error.span().start));
            if score < best.0 {
                best = (score, system, errors.first().cloned());
            }
        }
        Ok((best.1, best.2))
    }
}
