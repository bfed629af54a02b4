//! Writing datums: in a dialect's own syntax, or in the canonical format.

mod brackets;
mod canonical;
mod cycles;
#[cfg(feature = "serde")]
mod direct;
mod labels;
mod order;
mod output;
mod plain;
mod pretty;
mod recent;
mod spell;
mod symbol;
mod text;
mod walk;

use alloc::string::String;
use core::fmt;
#[cfg(feature = "std")]
use std::io;

use crate::allocation::{Allocator, Buffer};
#[cfg(feature = "serde")]
pub(crate) use direct::DirectWriter;
use output::Output;
use recent::SpellingCache;
use spell::Speller;
use walk::{Sink, Style, Walk};

use crate::datum::{Datum, Value, Word};
use crate::error::Error;
use crate::span::Location;
use crate::syntax::Options;

/// Writes datums so that they read back equal, with labels where they are shared.
///
/// ```
/// use reader_core::{Arena, Dialect, Options, Writer, read_all};
///
/// let arena = Arena::new();
/// let datums = read_all(&arena, r#"(|a b| #"hi" #\rubout)"#, &Options::default())?;
/// let mut text = Vec::new();
/// Writer::new(&Options::new(Dialect::R6rs)).write(datums[0], &mut text)?;
/// assert_eq!(text, br"(a\x20;b #vu8(104 105) #\delete)");
/// # Ok::<(), reader_core::Error>(())
/// ```
pub struct Writer {
    speller: Option<Speller>,
    width: Option<usize>,
    buffer: Output,
    recent: SpellingCache,
}

impl Writer {
    /// A writer whose output a reader with these options reads back. A value that they give no way
    /// to spell is an [`ErrorKind::Unwritable`](crate::ErrorKind::Unwritable).
    pub fn new(options: &Options) -> Writer {
        Writer {
            speller: Some(Speller::new(options.syntax.clone())),
            ..Writer::canonical()
        }
    }

    /// A writer of the canonical format, which has one ASCII spelling for each value of any dialect.
    pub fn canonical() -> Writer {
        Writer {
            speller: None,
            width: None,
            buffer: Output::new(Allocator::GLOBAL),
            recent: SpellingCache::new(Allocator::GLOBAL),
        }
    }

    /// Keeps its text in memory from `allocator`. Its other working space comes from each datum's arena.
    #[must_use]
    pub fn allocator(self, allocator: Allocator) -> Writer {
        Writer {
            buffer: Output::new(allocator),
            recent: SpellingCache::new(allocator),
            ..self
        }
    }

    /// Breaks and indents lines to fit `columns` where it can, and abbreviates quotes.
    #[must_use]
    pub fn width(mut self, columns: usize) -> Writer {
        self.width = Some(columns);
        self
    }

    /// Writes one datum, with no newline after it. On an error nothing is written, unless the
    /// datum's text had passed a megabyte.
    #[cfg(feature = "std")]
    pub fn write(&mut self, datum: Datum<'_>, out: &mut dyn io::Write) -> Result<(), Error> {
        self.write_with(datum, None, &mut |text| Ok(out.write_all(text)?))
    }

    /// As [`write`](Writer::write). In the canonical format each datum that has a span is preceded
    /// by its location, which `locate`, usually [`Reader::location`](crate::Reader::location), supplies.
    #[cfg(feature = "std")]
    pub fn write_located(
        &mut self,
        datum: Datum<'_>,
        locate: &dyn Fn(usize) -> Option<Location>,
        out: &mut dyn io::Write,
    ) -> Result<(), Error> {
        self.write_with(datum, Some(locate), &mut |text| Ok(out.write_all(text)?))
    }

    /// As `write` and `write_located`, giving the text in pieces to `out`, whose error ends it.
    pub fn write_with(
        &mut self,
        datum: Datum<'_>,
        locate: Option<&dyn Fn(usize) -> Option<Location>>,
        out: &mut dyn FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if !cfg!(feature = "writer") {
            return Err(Error::left_out("writer"));
        }
        self.speller
            .iter()
            .try_for_each(|speller| speller.mode.syntax.dialect.check())?;
        self.buffer.clear();
        if let Some(speller) = self
            .speller
            .as_ref()
            .filter(|speller| speller.mode.grammar.bang.eof_ends_input)
            && datum.bare().word == Word::EOF
        {
            return Err(spell::unwritable(
                speller,
                "`#!eof` by itself, which would end the input",
            ));
        }
        let locate = locate.filter(|_| self.speller.is_none());
        let style = Style {
            speller: self.speller.as_ref(),
            locate,
            is_lenient: false,
        };
        let mut marks = Buffer::new(datum.store.allocator());
        let sink = if self.width.is_some() {
            Sink::Marks(&mut marks)
        } else {
            Sink::Stream(out)
        };
        self.recent.use_table(datum.store.names.serial());
        Walk::new(datum, style, &mut self.buffer, sink)
            .with_recent(&mut self.recent)
            .run()?;
        match self.width {
            Some(width) => pretty::lay_out(&self.buffer, &marks, width, out),
            None => out(&self.buffer),
        }
    }
}

impl fmt::Debug for Writer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Writer")
            .field("width", &self.width)
            .finish_non_exhaustive()
    }
}

impl Datum<'_> {
    /// The start of the datum's text in Racket's syntax; what Racket lacks is in the canonical format.
    fn text_up_to(self, length: usize) -> Output {
        let mut text = Output::new(self.store.allocator().source());
        if !cfg!(feature = "writer") {
            match self.value() {
                Value::Symbol(symbol) => text.put(symbol.name().as_bytes()),
                Value::Integer(integer) => text.put(itoa::Buffer::new().format(integer)),
                _ => text.put("#<datum>"),
            }
            return text;
        }
        let speller = Speller::new(Options::default().syntax);
        let style = Style {
            speller: Some(&speller),
            locate: None,
            is_lenient: true,
        };
        // A lenient walk fails only for lack of memory, and what it has written by then still helps.
        let _ = Walk::new(self, style, &mut text, Sink::Prefix(length)).run();
        text
    }

    /// The datum made fit for a message.
    pub(crate) fn excerpt(self) -> crate::message::Message {
        crate::message::excerpt(&*self.text_up_to(256))
    }
}

impl fmt::Display for Datum<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&String::from_utf8_lossy(&self.text_up_to(usize::MAX)))
    }
}

impl fmt::Debug for Datum<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
