//! The error of a conversion, with its place and its field.

use alloc::boxed::Box;
use alloc::format;
use alloc::string::{String, ToString};
use core::fmt::{self, Display};

use crate::{Location, Span};

/// Why a value could not be read or written. It is shown as `3:9: servers[0].port: invalid type: …`.
#[derive(Debug)]
pub struct Error(Box<Facts>);

#[derive(Debug, Default)]
struct Facts {
    message: String,
    field: String,
    span: Option<Span>,
    location: Option<Location>,
    cause: Option<crate::Error>,
}

impl Error {
    #[cold]
    pub(super) fn new(message: impl Display) -> Error {
        Error(Box::new(Facts {
            message: message.to_string(),
            ..Facts::default()
        }))
    }

    /// Sets the place, unless a more exact one is known.
    #[cold]
    pub(super) fn at(mut self, span: Option<Span>) -> Error {
        self.0.span = self.0.span.or(span);
        self
    }

    /// Says that it arose in a field or an element, such as `port` or `[0]`, of the value outside.
    #[cold]
    pub(super) fn inside(mut self, step: fmt::Arguments<'_>) -> Error {
        let inner = &self.0.field;
        let dot = if inner.is_empty() || inner.starts_with('[') {
            ""
        } else {
            "."
        };
        self.0.field = format!("{step}{dot}{inner}");
        self
    }

    pub(super) fn located(mut self, locate: impl Fn(usize) -> Option<Location>) -> Error {
        self.0.location = locate(self.0.span.map_or(0, |span| span.start));
        self
    }

    /// The cause in words.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The path to the field that is wrong, such as `servers[0].port`. It is empty for the value as a whole.
    pub fn field(&self) -> &str {
        &self.0.field
    }

    /// The bytes of the datum that is wrong, if it has a location.
    pub fn span(&self) -> Option<Span> {
        self.0.span
    }

    /// The line and column of that datum, for an error of [`from_str`](super::from_str).
    pub fn location(&self) -> Option<Location> {
        self.0.location
    }
}

impl From<crate::Error> for Error {
    fn from(cause: crate::Error) -> Error {
        Error(Box::new(Facts {
            message: cause.message().into(),
            field: String::new(),
            span: cause.location().map(|_| cause.span()),
            location: cause.location(),
            cause: Some(cause),
        }))
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(at) = self.location() {
            write!(f, "{}:{}: ", at.line, at.column + 1)?;
        }
        if !self.field().is_empty() {
            write!(f, "{}: ", self.field())?;
        }
        f.write_str(self.message())
    }
}

/// The source is the [reader's own error](crate::Error), if the text could not be read or written.
impl core::error::Error for Error {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        Some(self.0.cause.as_ref()?)
    }
}

impl serde::de::Error for Error {
    fn custom<T: Display>(message: T) -> Error {
        Error::new(message)
    }
}

impl serde::ser::Error for Error {
    fn custom<T: Display>(message: T) -> Error {
        Error::new(message)
    }
}
