//! Reading a text in several dialects, to see which accept it and where they differ.

use core::cell::OnceCell;
use core::cmp::Reverse;

use arrayvec::ArrayVec;

use super::clue::{System, TRIAL_ORDER};
use super::digest::{self, Digest, NOT_THE_START};
use super::text::{Passage, PassageReader, Text};
use crate::allocation::Allocator;
use crate::message::{Message, excerpt};
use crate::syntax::Features;
use crate::{Arena, Datum, Error, ErrorKind, Feature, Limit, Location, Options, Span, Value};

pub(super) type Systems = ArrayVec<System, 16>;

/// Errors beyond so many tell no more about how badly a dialect fits.
const MOST_ERRORS: usize = 500;
/// A token that swallows the rest of the text counts as an error for each so many bytes.
const BYTES_AN_ERROR: usize = 16;
/// How far into two datums their difference is followed.
const DEEPEST: usize = 200;

pub(super) struct Trial<'t> {
    text: Text<'t>,
    /// The first bytes of the text.
    start: &'t [u8],
    adjust: &'t dyn Fn(Options) -> Options,
    /// It is made when it is first needed.
    digest: OnceCell<Digest>,
}

/// A dialect that reads other datums than the chosen one.
pub(super) struct Rival {
    pub system: System,
    /// The offset of a top-level form, before which the two read alike.
    pub differs_from: usize,
}

/// The first construct that two dialects read differently.
pub(super) struct Difference {
    pub span: Option<Span>,
    pub location: Option<Location>,
    /// What each dialect makes of it.
    pub description: Message,
    /// The construct has a byte that is not UTF-8.
    pub has_stray_byte: bool,
}

/// Passes on a lack of memory or a failure to read the file, and makes any other error a `None`.
fn unless_bad<T>(result: Result<T, Error>) -> Result<Option<T>, Error> {
    match result {
        Err(error) if matches!(error.kind(), ErrorKind::OutOfMemory | ErrorKind::Io) => Err(error),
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
    let Some(datum) = datum else {
        return "nothing".into();
    };
    match datum.value() {
        Value::Symbol(name) | Value::Keyword(name) => {
            message!("{}`{}`", kind(datum), excerpt(name.name().as_bytes()))
        }
        Value::Uninterned(symbol) => {
            message!("{}`{}`", kind(datum), excerpt(symbol.name().as_bytes()))
        }
        _ => message!("{}`{}`", kind(datum), datum.excerpt()),
    }
}

/// Goes down into two datums that differ, as far as both have a first child that differs.
fn innermost_difference(mut pair: [Option<Datum<'_>>; 2]) -> Result<[Option<Datum<'_>>; 2], Error> {
    'deeper: for _ in 0..DEEPEST {
        let [Some(a), Some(b)] = pair else { break };
        let a = a.children();
        let b = b.children();
        if a.is_empty() || b.is_empty() {
            break;
        }
        for index in 0..a.len().max(b.len()) {
            if differ([a.get(index), b.get(index)])? {
                pair = [a.get(index), b.get(index)];
                continue 'deeper;
            }
        }
        break;
    }
    Ok(pair)
}

fn differ(pair: [Option<Datum<'_>>; 2]) -> Result<bool, Error> {
    match pair {
        [Some(a), Some(b)] => Ok(!a.try_eq(b)?),
        [a, b] => Ok(a.is_some() != b.is_some()),
    }
}

impl<'t> Trial<'t> {
    pub fn new(
        text: Text<'t>,
        start: &'t [u8],
        adjust: &'t dyn Fn(Options) -> Options,
    ) -> Trial<'t> {
        Trial {
            text,
            start,
            adjust,
            digest: OnceCell::new(),
        }
    }

    /// Makes the trial read the text itself, as it must for a dialect that splits it into other tokens than the digest does.
    pub fn forgo_digest(&self) {
        self.digest.get_or_init(Digest::empty);
    }

    pub fn start(&self) -> &[u8] {
        self.start
    }

    /// Whether what the digest takes for granted holds: the text is UTF-8, and the caller has changed no syntax.
    fn can_be_digested(&self) -> bool {
        let is_unchanged = |system: &System| {
            let plain = system.options();
            let adjusted = (self.adjust)(system.options());
            let mut syntax = adjusted.syntax.clone();
            syntax.features = syntax.features.without(Features::READING_OPTIONS);
            let least_limit = adjusted
                .limit_of(Limit::Nesting)
                .min(adjusted.limit_of(Limit::Digits));
            let has_loose_limits = least_limit > 4 * digest::DEEPEST;
            syntax.is(&plain.syntax) && adjusted.encoding.is_none() && has_loose_limits
        };
        crate::source::is_plain_utf8(self.start) && TRIAL_ORDER.iter().all(is_unchanged)
    }

    fn digest(&self) -> Result<&Digest, Error> {
        if let Some(digest) = self.digest.get() {
            return Ok(digest);
        }
        let digest = if self.can_be_digested() {
            Digest::of(self.text)?
        } else {
            Digest::empty()
        };
        Ok(self.digest.get_or_init(|| digest))
    }

    /// A byte that is not UTF-8 is no evidence, and a `#lang` would have been seen already.
    fn options(&self, system: System) -> Options {
        let options = (self.adjust)(system.options_for_a_guess())
            .feature(Feature::LossyUtf8, true)
            .feature(Feature::AcceptLang, false);
        options
            .feature(Feature::Recover, false)
            .feature(Feature::KeepComments, false)
    }

    /// A reader of the digest, and then of any text that it does not stand for.
    fn reader(&self, system: System) -> Result<PassageReader<'_>, Error> {
        let digest = self.digest()?;
        let passage = Passage {
            opening: &digest.samples,
            text: self.text,
            rest: digest.rest,
        };
        PassageReader::new(passage, &self.options(system))
    }

    /// The text as it is, from the top-level form at `offset` on.
    fn passage_from(&self, offset: usize) -> Passage<'t> {
        Passage {
            opening: if offset > 0 { NOT_THE_START } else { b"" },
            text: self.text,
            rest: Some(offset),
        }
    }

    /// Reads on to the end, and says whether it got there.
    fn finish(reader: &mut PassageReader<'_>) -> Result<bool, Error> {
        let mut arena = Arena::new_in(Allocator::GLOBAL)?;
        loop {
            let Some(outcome) = unless_bad(reader.read(&arena))? else {
                return Ok(false);
            };
            if outcome.is_none() {
                return Ok(true);
            }
            arena.reset();
        }
    }

    pub fn accepts(&self, system: System) -> Result<bool, Error> {
        Trial::finish(&mut self.reader(system)?)
    }

    /// The first error that `system` finds, with its place in the text.
    pub fn first_error(&self, system: System) -> Result<Option<Error>, Error> {
        let mut reader = PassageReader::new(self.passage_from(0), &self.options(system))?;
        let mut arena = Arena::new_in(Allocator::GLOBAL)?;
        loop {
            match reader.read(&arena) {
                Ok(Some(_)) => arena.reset(),
                Ok(None) => return Ok(None),
                Err(error) => return unless_bad::<()>(Err(error.clone())).map(|_| Some(error)),
            };
        }
    }

    /// The first of `others` that accepts the text and reads other datums than `chosen`, which accepts it.
    pub fn rival(&self, chosen: System, others: &[System]) -> Result<Option<Rival>, Error> {
        let mut arena = Arena::new_in(Allocator::GLOBAL)?;
        let mut own = self.reader(chosen)?;
        // A reader is taken out of its slot once it has ended, or cannot be a rival.
        let mut readers = ArrayVec::<_, 16>::new();
        for &system in others {
            readers.push((system, Some(self.reader(system)?)));
        }
        while readers.iter().any(|(_, reader)| reader.is_some()) {
            arena.reset();
            let datum = unless_bad(own.read(&arena))?.flatten();
            for (system, slot) in &mut readers {
                let Some(reader) = slot else { continue };
                // A dialect that refuses the text is no rival.
                let Some(other) = unless_bad(reader.read(&arena))? else {
                    *slot = None;
                    continue;
                };
                if differ([other, datum])? {
                    let end = own.reader.position().min(reader.reader.position());
                    if Trial::finish(reader)? {
                        let differs_from = self.digest()?.form_ending_at(end);
                        return Ok(Some(Rival {
                            system: *system,
                            differs_from,
                        }));
                    }
                } else if datum.is_some() {
                    continue;
                }
                *slot = None;
            }
        }
        Ok(None)
    }

    /// The first construct that `chosen` and its rival read differently.
    pub fn difference(&self, chosen: System, rival: &Rival) -> Result<Difference, Error> {
        let passage = self.passage_from(rival.differs_from);
        let reader = |system| {
            let located = self.options(system).feature(Feature::Locations, true);
            PassageReader::new(
                passage,
                &located.feature(Feature::SyntaxRestrictions, false),
            )
        };
        let mut first = reader(chosen)?;
        let mut second = reader(rival.system)?;
        let mut arena = Arena::new_in(Allocator::GLOBAL)?;
        loop {
            arena.reset();
            let pair = [
                unless_bad(first.read(&arena))?.flatten(),
                unless_bad(second.read(&arena))?.flatten(),
            ];
            if !differ(pair)? && pair[0].is_some() {
                continue;
            }
            let pair = innermost_difference(pair)?;
            let spans = pair.iter().flatten().filter_map(|datum| datum.span());
            let span = spans.reduce(|a, b| Span::new(a.start.min(b.start), a.end.max(b.end)));
            let spelled = |span| first.reader.text(span).or(second.reader.text(span));
            let spelling = span.and_then(spelled).unwrap_or_default();
            let has_stray_byte = str::from_utf8(spelling).is_err();
            let spelling = excerpt(spelling);
            let own = chosen.dialect.title();
            let other = rival.system.dialect.title();
            let [a, b] = pair.map(describe);
            let description =
                message!("`{spelling}` is {a} in {own}, but {b} in {other}; read as {own}");
            let in_text = |offset: usize| offset - passage.opening.len() + rival.differs_from;
            let location = match span {
                Some(span) if rival.differs_from > 0 => {
                    self.text.location_of(in_text(span.start))?
                }
                Some(span) => first
                    .reader
                    .location(span.start)
                    .or(second.reader.location(span.start)),
                None => None,
            };
            let span = span.map(|span| Span::new(in_text(span.start), in_text(span.end)));
            return Ok(Difference {
                span,
                location,
                description,
                has_stray_byte,
            });
        }
    }

    /// The system under which the text has the least wrong with it, and its first error there.
    pub fn nearest(&self, systems: &[System]) -> Result<(System, Option<Error>), Error> {
        let mut nearest = (systems[0], None);
        let mut least_misfit = (usize::MAX, Reverse(usize::MAX));
        for &system in systems {
            let options = self
                .options(system)
                .feature(Feature::Recover, true)
                .limit(Limit::Errors, MOST_ERRORS);
            let mut passage = PassageReader::new(self.passage_from(0), &options)?;
            let has_finished = Trial::finish(&mut passage)?;
            let reader = &mut passage.reader;
            reader.abandon();
            let errors = reader.errors();
            let mut count: usize = errors.iter().map(weight).sum();
            if !has_finished {
                count += MOST_ERRORS;
            }
            // Of two dialects with as many errors, the one that gets further before the first is nearer.
            let first_error = errors.first();
            let reach = first_error.map_or(reader.position(), |error| error.span().start);
            let misfit = (count, Reverse(reach));
            if misfit < least_misfit {
                least_misfit = misfit;
                nearest = (system, first_error.cloned());
            }
        }
        Ok(nearest)
    }
}

/// How many errors one error counts as. A string or comment that is never closed hides those in the text after it.
fn weight(error: &Error) -> usize {
    let is_open_token = error.is_incomplete() && error.related().is_none();
    if !is_open_token {
        return 1;
    }
    let span = error.span();
    1 + (span.end - span.start) / BYTES_AN_ERROR
}
