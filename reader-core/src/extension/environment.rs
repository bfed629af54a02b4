//! The state that the machine shares with running macros.

use alloc::rc::Rc;
use alloc::string::String;
use core::any::Any;
use core::cell::{Cell, RefCell};

use crate::allocation::{Buffer, Local, Metered};

use super::error_log::ErrorLog;
use super::exchange::Exchange;
use super::lent::LentInput;
use crate::datum::{GraphRecord, Word};
use crate::error::{Error, ErrorKind};
use crate::source::{Encoding, Input, Lines};
use crate::span::Span;
use crate::syntax::{Feature, Limit, Mode, Options, Syntax};

/// The `#lang` of an input. Of a chain such as `at-exp racket`, it is the last.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Language {
    /// The name, such as `racket/base`.
    pub name: String,
    /// Where the name stands.
    pub span: Span,
    /// No resolver knew the language, so it was read as S-expressions.
    pub is_assumed: bool,
}

pub(crate) struct Environment {
    pub options: Options,
    pub allocator: Metered,
    pub graph: GraphRecord,
    pub lines: RefCell<Lines>,
    /// The encoding that the text was turned into UTF-8 from.
    pub transcoded: Cell<Option<Encoding>>,
    pub errors: RefCell<ErrorLog>,
    /// A `#lang` that has been read since the reader last looked.
    pub language: RefCell<Option<Language>>,
    pub context: RefCell<Option<Rc<dyn Any>>>,
    pub static_context: Cell<Option<&'static dyn Any>>,
    /// The syntax that a macro has asked for the rest of the input to be read in.
    pub next_syntax: Cell<Option<Syntax>>,
    /// Datums that come next, once the running macros have returned.
    pub queued_datums: RefCell<Buffer<Word>>,
    /// The rest of the input is not to be read, as after a top-level `#!eof`.
    pub has_ended: Cell<bool>,
    pub position: Cell<usize>,
    /// How many macros are running.
    pub macro_depth: Cell<usize>,
    /// While a macro runs: the mode of its nested reads, if the next datum is simply the next token's.
    pub ordinary_mode: RefCell<Option<Local<Mode>>>,
    /// The latest mode that was made for a [first table](crate::Nested::first_table) alone, after the mode that it was made from.
    pub first_modes: RefCell<Option<(Local<Mode>, Local<Mode>)>>,
    pub exchange: Exchange,
    pub input: LentInput,
}

impl Environment {
    pub fn new(options: Options, allocator: &Metered) -> Environment {
        Environment {
            graph: GraphRecord::new(options.syntax.features.is_restricted(), allocator),
            allocator: allocator.clone(),
            lines: Lines::new(allocator.source())
                .with_room(options.limits.get(Limit::Memory) / 16)
                .into(),
            transcoded: Cell::default(),
            errors: ErrorLog::new(allocator).into(),
            language: RefCell::default(),
            context: RefCell::default(),
            static_context: Cell::default(),
            next_syntax: Cell::default(),
            queued_datums: Buffer::new(allocator).into(),
            has_ended: Cell::default(),
            position: Cell::default(),
            macro_depth: Cell::default(),
            ordinary_mode: RefCell::default(),
            first_modes: RefCell::default(),
            exchange: Exchange::new(allocator),
            input: LentInput::default(),
            options,
        }
    }

    pub fn locate(&self, input: Input<'_>, error: Error) -> Error {
        let location = self.lines.borrow_mut().locate(input, error.span().start);
        error.with_location(location)
    }

    /// Keeps `error` if recovering, and otherwise hands it back.
    pub fn report(&self, input: Input<'_>, error: Error) -> Result<(), Error> {
        let error = self.locate(input, error);
        if !self.options.has(Feature::Recover) || error.is_fatal() {
            return Err(error);
        }
        self.errors.borrow_mut().push(&error, &self.options.limits)
    }

    /// The error for a byte that is not UTF-8, unless such bytes are to be read as U+FFFD.
    pub fn check_invalid_byte(&self, byte: u8, at: usize) -> Result<(), Error> {
        if self.options.has(Feature::LossyUtf8) {
            return Ok(());
        }
        let message = match self.transcoded.get() {
            Some(encoding) => message!("the input is not valid {}", encoding.name()),
            None => message!("byte 0x{byte:02x} is not UTF-8"),
        };
        Err(Error::of(ErrorKind::Encoding, message).at(Span::new(at, at + 1)))
    }
}
