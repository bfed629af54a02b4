//! Errors, as plain data.

use std::collections::TryReserveError;
use std::fmt::{self, Write};

use crate::named::named_enum;
use crate::span::{Location, Span};

named_enum! {
    /// What went wrong.
    ErrorKind {
        /// The input ended inside a datum or comment; more input could mend it.
        UnexpectedEnd = "unexpected-end",
        /// A closing bracket with nothing to close.
        UnexpectedCloser = "unexpected-closer",
        /// A closing bracket of the wrong shape.
        MismatchedCloser = "mismatched-closer",
        /// A closing bracket that the indentation shows to be missing.
        MissingCloser = "missing-closer",
        /// A prefix or dot with no datum after it.
        MissingDatum = "missing-datum",
        /// A dot where none may stand, or too many datums after one.
        BadDot = "bad-dot",
        /// A character or `#` form that means nothing in the dialect.
        BadSyntax = "bad-syntax",
        /// A malformed symbol or keyword.
        BadSymbol = "bad-symbol",
        /// A malformed number, or one with no value.
        BadNumber = "bad-number",
        /// A malformed character constant.
        BadCharacter = "bad-character",
        /// A malformed string or escape.
        BadString = "bad-string",
        /// A malformed regular expression.
        BadRegexp = "bad-regexp",
        /// A vector with too many elements, or one of the wrong type.
        BadVector = "bad-vector",
        /// A malformed hash table.
        BadHash = "bad-hash",
        /// A prefab structure whose key is malformed or does not fit its fields.
        BadPrefab = "bad-prefab",
        /// A label defined twice.
        DuplicateLabel = "duplicate-label",
        /// A reference to a label that is not defined before it.
        UndefinedLabel = "undefined-label",
        /// A label that names only itself.
        SelfLabel = "self-label",
        /// A form that belongs to another dialect or is switched off.
        Disabled = "disabled",
        /// A form that this library does not read, such as compiled code.
        Unsupported = "unsupported",
        /// A malformed `#lang` or `#reader` header.
        BadLanguage = "bad-language",
        /// A reader module that no resolver knows, or that the guard refused.
        UnknownModule = "unknown-module",
        /// An error raised by a reader macro.
        Macro = "macro",
        /// Bytes that are not text in the input's encoding.
        Encoding = "encoding",
        /// A limit was reached; the message names it.
        Limit = "limit",
        /// The system refused memory.
        OutOfMemory = "out-of-memory",
        /// Reading or writing a stream failed.
        Io = "io",
        /// A call out of order, or with a datum of another arena.
        Misuse = "misuse",
        /// A value that the dialect being written cannot spell.
        Unwritable = "unwritable",
    }
}

/// An error, with its cause and its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    message: String,
    span: Option<Span>,
    related: Option<Span>,
    location: Option<Location>,
}

impl Error {
    /// An error with no place yet. Raised by a macro, it gets the text that the macro consumed.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error(Box::new(Details { kind, message: message.into(), span: None, related: None, location: None }))
    }

    /// Sets the place.
    #[must_use]
    pub fn at(mut self, span: Span) -> Error {
        self.0.span = Some(span);
        self.0.location = None;
        self
    }

    /// Sets a second place that explains the first, such as the opening bracket.
    #[must_use]
    pub fn related_to(mut self, span: Span) -> Error {
        self.0.related = Some(span);
        self
    }

    /// The kind, which is stable across releases.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause in words. Text quoted from the input is short and has no control characters.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The offending bytes; empty and at 0 for an error that is not about the input.
    pub fn span(&self) -> Span {
        self.0.span.unwrap_or_default()
    }

    /// The opening bracket, the earlier label or the like.
    pub fn related(&self) -> Option<Span> {
        self.0.related
    }

    /// The line and column where the span starts, for an error that a reader returned.
    pub fn location(&self) -> Option<Location> {
        self.0.location
    }

    /// Whether more input could have mended it.
    pub fn is_incomplete(&self) -> bool {
        self.0.kind == ErrorKind::UnexpectedEnd
    }

    pub(crate) fn or_at(self, span: Span) -> Error {
        if self.0.span.is_some() { self } else { self.at(span) }
    }

    pub(crate) fn set_location(&mut self, location: Option<Location>) {
        self.0.location = location;
    }

    /// Whether recovery must stop here.
    pub(crate) fn is_fatal(&self) -> bool {
        matches!(self.0.kind, ErrorKind::Limit | ErrorKind::OutOfMemory | ErrorKind::Misuse | ErrorKind::Io)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(at) = self.0.location {
            write!(f, "{}:{}: ", at.line, at.column + 1)?;
        }
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Error {
        Error::new(ErrorKind::Io, error.to_string())
    }
}

/// Why an allocation failed. Small, so that the hot paths can return it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Full {
    System,
    Budget,
    /// More elements or shared objects than a header can count.
    Header,
}

impl From<TryReserveError> for Full {
    fn from(_: TryReserveError) -> Full {
        Full::System
    }
}

impl From<smallvec::CollectionAllocErr> for Full {
    fn from(_: smallvec::CollectionAllocErr) -> Full {
        Full::System
    }
}

impl From<Full> for Error {
    fn from(full: Full) -> Error {
        match full {
            Full::System => Error::new(ErrorKind::OutOfMemory, "out of memory"),
            Full::Budget => Error::new(ErrorKind::Limit, "the `memory` limit is reached"),
            Full::Header => Error::new(
                ErrorKind::Limit,
                "a datum is limited to 4,294,967,295 elements or bytes and 16,777,215 shared objects",
            ),
        }
    }
}

/// Growth that reports a refusal instead of aborting.
pub(crate) trait TryGrow<T> {
    fn try_push(&mut self, item: T) -> Result<(), Full>;
    fn try_extend(&mut self, items: &[T]) -> Result<(), Full>
    where
        T: Copy;
}

impl<T> TryGrow<T> for Vec<T> {
    #[inline]
    fn try_push(&mut self, item: T) -> Result<(), Full> {
        if self.len() == self.capacity() {
            self.try_reserve(1)?;
        }
        self.push(item);
        Ok(())
    }

    #[inline]
    fn try_extend(&mut self, items: &[T]) -> Result<(), Full>
    where
        T: Copy,
    {
        self.try_reserve(items.len())?;
        self.extend_from_slice(items);
        Ok(())
    }
}

impl<A: smallvec::Array> TryGrow<A::Item> for smallvec::SmallVec<A> {
    #[inline]
    fn try_push(&mut self, item: A::Item) -> Result<(), Full> {
        if self.len() == self.capacity() {
            self.try_reserve(1)?;
        }
        self.push(item);
        Ok(())
    }

    fn try_extend(&mut self, items: &[A::Item]) -> Result<(), Full>
    where
        A::Item: Copy,
    {
        self.try_reserve(items.len())?;
        self.extend_from_slice(items);
        Ok(())
    }
}

/// Whether a character is invisible, or could steer a terminal or reorder what it shows.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}')
}

/// A piece of input made fit for a message.
pub(crate) fn excerpt(text: impl AsRef<[u8]>) -> String {
    const LONGEST: usize = 60;
    let text = text.as_ref();
    let mut out = String::new();
    for (count, c) in String::from_utf8_lossy(&text[..text.len().min(LONGEST * 4 + 4)]).chars().enumerate() {
        if count == LONGEST {
            out.push('…');
            break;
        } else if is_unprintable(c) {
            let _ = write!(out, "{}", c.escape_default());
        } else {
            out.push(c);
        }
    }
    out
}
