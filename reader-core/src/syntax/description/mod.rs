//! Dialects as text: loads a description into a [`Grammar`], and prints a grammar as one.
//!
//! `rules` names each field of a grammar, once for both directions. `value` says how each type of field is written,
//! and `rows` does so for the tables of `#` forms and `#!` names. `docs/descriptions.md` is the format's manual.

mod check;
mod clause;
mod kept;
mod rows;
mod rules;
mod value;

use alloc::string::String;
use core::fmt::Write;

use super::grammar::Grammar;
use super::{Dialect, Feature, HAS_DESCRIPTIONS, Limit, Options};
use crate::allocation::{Allocator, OnceCache};
use crate::error::{Error, ErrorKind};
use crate::{Arena, Reader};
use clause::Clause;
use kept::{keep, keep_text};
use value::Value;

/// The version of the format that is written. Every version up to it is read.
const VERSION: usize = 1;

/// A description that has been loaded.
#[derive(Clone, Copy)]
struct Loaded {
    base: Dialect,
    grammar: &'static Grammar,
}

/// Reads the first two clauses, which give the version and the base.
fn read_header<'a>(next: &mut dyn FnMut() -> Result<Clause<'a>, Error>) -> Result<Dialect, Error> {
    let mut clause = next()?;
    clause.expect_name(&["version"])?;
    let version = clause.peek();
    if usize::read(&mut clause)? != VERSION {
        return Err(clause.mistake_at(version, "version 1, the only one that this release reads"));
    }
    clause.finish()?;
    let mut clause = next()?;
    clause.expect_name(&["base"])?;
    let base = clause.choose(Dialect::ALL, Dialect::name)?;
    clause.finish()?;
    base.check()?;
    Ok(base)
}

fn parse(reader: &mut Reader<'_>, arena: &Arena) -> Result<Loaded, Error> {
    let base = read_header(&mut || match reader.read(arena)? {
        Some(datum) => Clause::of(datum),
        None => {
            let end = crate::Span::new(reader.position(), reader.position());
            Err(Error::of(
                ErrorKind::BadSyntax,
                "a description starts with `(version 1)` and `(base DIALECT)`",
            )
            .at(end))
        }
    })?;
    let mut grammar = *base.grammar();
    while let Some(datum) = reader.read(arena)? {
        rules::apply(&mut grammar, base, Clause::of(datum)?)?;
    }
    let end = crate::Span::new(reader.position(), reader.position());
    check::as_a_whole(&grammar).map_err(|error| error.at(end))?;
    let grammar = &keep([Ok(grammar)].into_iter())?[0];
    Ok(Loaded { base, grammar })
}

#[inline(never)]
fn load(text: &[u8]) -> Result<Loaded, Error> {
    let options = Options::new(Dialect::R7rs)
        .feature(Feature::Locations, true)
        .feature(Feature::AcceptGraph, false)
        .limit(Limit::Nesting, 16)
        .dialect_hints(false);
    let arena = Arena::new_in(Allocator::GLOBAL)?;
    let mut reader = Reader::new_in(&options, Allocator::GLOBAL)?;
    reader.feed(text)?;
    reader.finish()?;
    parse(&mut reader, &arena).map_err(|error| {
        let location = error.location().or(reader.location(error.span().start));
        error.with_location(location)
    })
}

/// The grammar of a dialect that is shipped as a description. It is loaded when it is first asked for.
#[inline(never)]
pub(super) fn shipped_grammar(dialect: Dialect) -> Option<&'static Grammar> {
    // Threads that come at once each load a copy, since none may wait for another.
    static GRAMMARS: [OnceCache<&Grammar, 4>; 4] = [const { OnceCache::new() }; 4];
    let (index, text) = match dialect {
        _ if !HAS_DESCRIPTIONS => return None,
        Dialect::Chibi => (0, include_str!("../../../dialects/chibi.scm")),
        Dialect::Gauche => (1, include_str!("../../../dialects/gauche.scm")),
        Dialect::S7 => (2, include_str!("../../../dialects/s7.scm")),
        Dialect::TinyScheme => (3, include_str!("../../../dialects/tinyscheme.scm")),
        _ => return None,
    };
    if let Some(grammar) = GRAMMARS[index].find(|_| true) {
        return Some(grammar);
    }
    let loaded = load(text.as_bytes()).ok()?.grammar;
    let first = GRAMMARS[index].find_or_insert(|_| true, || loaded);
    Some(first.copied().unwrap_or(loaded))
}

impl Options {
    /// The options of the dialect that a description gives. The manual's page on descriptions has the format.
    /// A mistake is an error with its line, which names what was allowed there.
    ///
    /// A loaded description takes a few kilobytes, which are kept until the process ends. Loading one of the first
    /// 64 good texts again takes no more. This needs the Cargo feature `descriptions`.
    ///
    /// ```
    /// use reader_core::{Arena, Options, read_all};
    ///
    /// let options = Options::from_description(
    ///     r#"(version 1)
    ///        (base r7rs)
    ///        (on prefix-keywords)
    ///        (sharp ("?" (abbreviation "trace")))"#,
    /// )?;
    /// let arena = Arena::new();
    /// let datums = read_all(&arena, "(f :size #?n)", &options)?;
    /// assert_eq!(datums[0].to_string(), "(f #:size (trace n))");
    /// # Ok::<(), reader_core::Error>(())
    /// ```
    pub fn from_description(text: impl AsRef<[u8]>) -> Result<Options, Error> {
        Options::described_by(text.as_ref())
    }

    fn described_by(text: &[u8]) -> Result<Options, Error> {
        static KNOWN: OnceCache<(&str, Loaded), 64> = OnceCache::new();
        if !HAS_DESCRIPTIONS {
            return Err(Error::left_out("descriptions"));
        }
        let is_same = |(known, _): &(&str, Loaded)| known.as_bytes() == text;
        let loaded = match KNOWN.find(is_same) {
            Some(&(_, loaded)) => loaded,
            None => {
                let loaded = load(text)?;
                if let Ok(text) = str::from_utf8(text) {
                    KNOWN.find_or_insert(is_same, || (keep_text(text).unwrap_or_default(), loaded));
                }
                loaded
            }
        };
        let mut options = Options::new(loaded.base);
        options.syntax.grammar = loaded.grammar;
        options.syntax.features = loaded.grammar.features;
        Ok(options)
    }

    /// A description of the dialect with every rule spelled out, which [`from_description`](Options::from_description)
    /// reads back. Features that were switched afterwards, additions and the readtable are not in it.
    pub fn description(&self) -> String {
        let mut text = String::new();
        // Writing to a string cannot fail.
        let _ = writeln!(
            text,
            "(version {VERSION})\n(base {})",
            self.dialect().name()
        );
        let _ = rules::write(self.syntax.grammar, self.dialect(), &mut text);
        text
    }
}
