//! Errors, as plain data.

use alloc::string::String;
use core::fmt;

pub(crate) use crate::allocation::AllocFailure;
use crate::allocation::{Allocator, PlainBuffer, Shared};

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

/// An error, with its cause and its place. It is cheap to clone.
///
/// Making or changing one never aborts: with no memory for it, it becomes an [`ErrorKind::OutOfMemory`].
#[derive(Clone)]
pub struct Error(Option<Shared<Details>>);

// It cannot be changed through a shared reference, and neither can its `io::Error`.
impl core::panic::UnwindSafe for Error {}
impl core::panic::RefUnwindSafe for Error {}

struct Details {
    facts: Facts,
    /// UTF-8, and then a NUL.
    message: PlainBuffer<u8>,
    source: Option<Shared<Source>>,
}

#[cfg(feature = "std")]
type Source = std::io::Error;
#[cfg(not(feature = "std"))]
type Source = core::convert::Infallible;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Facts {
    kind: ErrorKind,
    span: Option<Span>,
    related: Option<Span>,
    location: Option<Location>,
}

impl Facts {
    const fn of(kind: ErrorKind) -> Facts {
        Facts {
            kind,
            span: None,
            related: None,
            location: None,
        }
    }
}

impl Error {
    const OUT_OF_MEMORY: Error = Error(None);

    /// An error with no place yet. Raised by a macro, it gets the text that the macro consumed.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error::of(kind, message.into())
    }

    /// As [`Error::new`], without making a `String`, which would abort if memory had run out.
    #[cold]
    pub fn of(kind: ErrorKind, message: impl AsRef<str>) -> Error {
        Error::make(Facts::of(kind), message.as_ref(), None, Allocator::GLOBAL)
    }

    #[cold]
    #[inline(never)]
    fn make(
        facts: Facts,
        text: &str,
        source: Option<Shared<Source>>,
        allocator: Allocator,
    ) -> Error {
        let mut message = PlainBuffer::new(&allocator);
        let copied = message
            .try_reserve(text.len() + 1)
            .and_then(|()| message.try_extend(text.as_bytes()));
        let details = copied.and_then(|()| message.try_push(0)).map(|()| Details {
            facts,
            message,
            source,
        });
        Error(
            details
                .and_then(|details| Shared::new(details, allocator))
                .ok(),
        )
    }

    /// The same error in other memory.
    pub(crate) fn copy_in(&self, allocator: Allocator) -> Result<Error, AllocFailure> {
        let source = self.0.as_ref().and_then(|details| details.source.clone());
        Some(Error::make(self.facts(), self.message(), source, allocator))
            .filter(|copy| copy.0.is_some())
            .ok_or(AllocFailure::System)
    }

    /// About how many bytes it holds.
    pub(crate) fn size(&self) -> usize {
        const OVERHEAD: usize = 64;
        size_of::<Details>() + self.message().len() + OVERHEAD
    }

    fn facts(&self) -> Facts {
        self.0
            .as_ref()
            .map_or(Facts::of(ErrorKind::OutOfMemory), |details| details.facts)
    }

    #[cold]
    #[inline(never)]
    fn with_facts(mut self, facts: Facts) -> Error {
        if let Some(details) = self.0.as_mut().and_then(Shared::get_mut) {
            details.facts = facts;
            return self;
        }
        let source = self.0.as_ref().and_then(|details| details.source.clone());
        Error::make(facts, self.message(), source, Allocator::GLOBAL)
    }

    /// Sets the place.
    #[must_use]
    pub fn at(self, span: Span) -> Error {
        let facts = Facts {
            span: Some(span),
            location: None,
            ..self.facts()
        };
        self.with_facts(facts)
    }

    /// Sets a second place that explains the first, such as the opening bracket.
    #[must_use]
    pub fn related_to(self, span: Span) -> Error {
        let facts = Facts {
            related: Some(span),
            ..self.facts()
        };
        self.with_facts(facts)
    }

    /// The kind, which is stable across releases.
    pub fn kind(&self) -> ErrorKind {
        self.facts().kind
    }

    /// The cause in words. Text quoted from the input is short and has no control characters.
    /// A NUL byte follows it in memory.
    pub fn message(&self) -> &str {
        let terminated = self
            .0
            .as_ref()
            .map_or(&b"out of memory\0"[..], |details| &details.message);
        str::from_utf8(&terminated[..terminated.len() - 1]).unwrap_or_default()
    }

    /// The offending bytes; empty and at 0 for an error that is not about the input.
    pub fn span(&self) -> Span {
        self.facts().span.unwrap_or_default()
    }

    /// A second place that explains the error, such as the opening bracket or the earlier label.
    pub fn related(&self) -> Option<Span> {
        self.facts().related
    }

    /// The line and column where the span starts, for an error that a reader or a nested read returned.
    pub fn location(&self) -> Option<Location> {
        self.facts().location
    }

    /// Whether the input ended too soon, so that more of it could have made the datum complete. A REPL can then ask for
    /// another line.
    pub fn is_incomplete(&self) -> bool {
        self.kind() == ErrorKind::UnexpectedEnd
    }

    pub(crate) fn or_at(self, span: Span) -> Error {
        if self.facts().span.is_some() {
            self
        } else {
            self.at(span)
        }
    }

    pub(crate) fn with_location(self, location: Option<Location>) -> Error {
        let facts = Facts {
            location,
            ..self.facts()
        };
        self.with_facts(facts)
    }

    /// Whether recovery must stop here.
    pub(crate) fn is_fatal(&self) -> bool {
        matches!(
            self.kind(),
            ErrorKind::Limit | ErrorKind::OutOfMemory | ErrorKind::Misuse | ErrorKind::Io
        )
    }
}

impl PartialEq for Error {
    fn eq(&self, other: &Error) -> bool {
        self.facts() == other.facts() && self.message() == other.message()
    }
}

impl Eq for Error {}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Error")
            .field(&self.message())
            .field(&self.facts())
            .finish()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(at) = self.location() {
            write!(f, "{}:{}: ", at.line, at.column + 1)?;
        }
        f.write_str(self.message())
    }
}

impl core::error::Error for Error {
    /// The `io::Error` behind an [`ErrorKind::Io`].
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        Some(&**self.0.as_ref()?.source.as_ref()?)
    }
}

#[cfg(feature = "std")]
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Error {
        let text = message!("{error}");
        Shared::new(error, Allocator::GLOBAL).map_or(Error::OUT_OF_MEMORY, |source| {
            Error::make(
                Facts::of(ErrorKind::Io),
                &text,
                Some(source),
                Allocator::GLOBAL,
            )
        })
    }
}

impl From<AllocFailure> for Error {
    #[cold]
    fn from(full: AllocFailure) -> Error {
        match full {
            AllocFailure::System => Error::OUT_OF_MEMORY,
            AllocFailure::Limit => Error::of(ErrorKind::Limit, "the `memory` limit is reached"),
            AllocFailure::Header => Error::of(
                ErrorKind::Limit,
                "a datum is limited to 4,294,967,295 elements or bytes and 16,777,215 shared objects",
            ),
        }
    }
}

impl Error {
    /// The error for something that needs a Cargo feature which is off.
    #[cold]
    pub(crate) fn left_out(feature: &str) -> Error {
        Error::of(
            ErrorKind::Unsupported,
            message!("this build of the reader was made without its `{feature}` feature"),
        )
    }
}
