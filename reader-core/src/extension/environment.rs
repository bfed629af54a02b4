//! The state that the machine shares with running macros, grouped by how long it lives.

use alloc::rc::Rc;
use alloc::string::String;
use core::any::Any;
use core::cell::{Cell, RefCell};

use super::error_log::ErrorLog;
use super::exchange::{Exchange, Ticket};
use super::lent::LentInput;
use crate::allocation::{Buffer, Local, Metered};
use crate::datum::{GraphRecord, Word};
use crate::error::{Error, ErrorKind};
use crate::read::{HAS_TOKENS, TokenLog};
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

/// What a macro can reach through its port. The fields outside the three groups live as long as the reader.
pub(crate) struct Environment {
    pub options: Options,
    /// The reader's allocator, which counts towards [`Limit::Memory`].
    pub allocator: Metered,
    /// What the caller has given for [`Port::context`](crate::Port::context).
    pub context: RefCell<Option<Rc<dyn Any>>>,
    /// What the caller has given for [`Port::static_context`](crate::Port::static_context).
    pub static_context: Cell<Option<&'static dyn Any>>,
    /// Whether [`Reader::record_tokens`](crate::Reader::record_tokens) has been called.
    pub records_tokens: Cell<bool>,
    pub input: SharedInput,
    pub datum: SharedDatum,
    pub poll: SharedPoll,
}

/// What lasts until the reader is given another input.
pub(crate) struct SharedInput {
    pub lines: RefCell<Lines>,
    /// The encoding that the text was turned into UTF-8 from, if it was.
    pub transcoded: Cell<Option<Encoding>>,
    /// The errors that have been recovered from, until the reader takes them at the end of their datum.
    pub errors: RefCell<ErrorLog>,
    /// A `#lang` that has been read since the reader last looked.
    pub language: RefCell<Option<Language>>,
    /// Whether the rest of the input is not to be read, as after a top-level `#!eof`.
    pub has_ended: Cell<bool>,
    /// The tokens so far, if they are recorded.
    pub tokens: RefCell<TokenLog>,
}

/// What lasts until a top-level datum is finished or dropped.
pub(crate) struct SharedDatum {
    pub graph: GraphRecord,
    pub exchange: Exchange,
    /// The syntax to read the rest of the input in, once the running macros have returned.
    pub next_syntax: Cell<Option<Syntax>>,
    /// The datums that come next, once the running macros have returned.
    pub queued_datums: RefCell<Buffer<Word>>,
}

/// What the machine sets before it polls a macro. It is valid only during that poll.
#[derive(Default)]
pub(crate) struct SharedPoll {
    pub text: LentInput,
    /// The offset of the next byte. The machine takes it back after the poll.
    pub position: Cell<usize>,
    /// How many macros are running.
    pub macro_depth: Cell<usize>,
    /// The mode of the macro's nested reads, if a plain symbol may be read without a trip through the machine.
    pub ordinary_mode: RefCell<Option<Local<Mode>>>,
    /// A mode, and the mode that the latest [first table](crate::Nested::first_table) made of it.
    pub first_modes: RefCell<Option<(Local<Mode>, Local<Mode>)>>,
}

impl SharedInput {
    /// Makes ready for another input.
    #[inline]
    pub fn reset(&self) {
        let SharedInput {
            lines,
            transcoded,
            errors,
            language,
            has_ended,
            tokens,
        } = self;
        lines.borrow_mut().restart();
        transcoded.set(None);
        errors.borrow_mut().restart();
        if language.borrow().is_some() {
            language.take();
        }
        has_ended.set(false);
        if HAS_TOKENS && tokens.borrow().covered() > 0 {
            tokens.borrow_mut().restart();
        }
    }
}

impl SharedDatum {
    /// Forgets an unfinished datum. Its macros must have been dropped.
    #[cold]
    pub fn reset(&self) {
        let SharedDatum {
            graph,
            exchange,
            next_syntax,
            queued_datums,
        } = self;
        graph.begin(u64::MAX);
        exchange.forget_after(Ticket::default());
        next_syntax.take();
        queued_datums.borrow_mut().clear();
    }
}

impl Environment {
    pub fn new(options: Options, allocator: &Metered) -> Environment {
        let room_for_lines = options.limits.get(Limit::Memory) / 16;
        Environment {
            allocator: allocator.clone(),
            context: RefCell::default(),
            static_context: Cell::default(),
            records_tokens: Cell::default(),
            input: SharedInput {
                lines: Lines::new(allocator.source())
                    .with_room(room_for_lines)
                    .into(),
                transcoded: Cell::default(),
                errors: ErrorLog::new(allocator).into(),
                language: RefCell::default(),
                has_ended: Cell::default(),
                tokens: TokenLog::new(allocator).into(),
            },
            datum: SharedDatum {
                graph: GraphRecord::new(options.syntax.features.is_restricted(), allocator),
                exchange: Exchange::new(allocator),
                next_syntax: Cell::default(),
                queued_datums: Buffer::new(allocator).into(),
            },
            poll: SharedPoll::default(),
            options,
        }
    }

    /// Gives back the memory that it is not using.
    pub fn trim(&self) {
        self.input.lines.borrow_mut().trim();
        self.input.errors.borrow_mut().trim();
        self.datum.graph.trim();
        self.datum.queued_datums.borrow_mut().trim();
        self.poll.ordinary_mode.take();
        self.poll.first_modes.take();
    }

    /// Gives `error` the line and column where it starts.
    pub fn locate(&self, input: Input<'_>, error: Error) -> Error {
        let location = self
            .input
            .lines
            .borrow_mut()
            .locate(input, error.span().start);
        error.with_location(location)
    }

    /// Keeps `error` if recovering, and otherwise hands it back.
    pub fn report(&self, input: Input<'_>, error: Error) -> Result<(), Error> {
        let error = self.locate(input, error);
        if !self.options.has(Feature::Recover) || error.is_fatal() {
            return Err(error);
        }
        self.input
            .errors
            .borrow_mut()
            .push(&error, &self.options.limits)
    }

    /// The error for a byte that is not UTF-8, unless such bytes are to be read as U+FFFD.
    pub fn check_invalid_byte(&self, byte: u8, at: usize) -> Result<(), Error> {
        if self.options.has(Feature::LossyUtf8) {
            return Ok(());
        }
        let message = match self.input.transcoded.get() {
            Some(encoding) => message!("the input is not valid {}", encoding.name()),
            None => message!("byte 0x{byte:02x} is not UTF-8"),
        };
        Err(Error::of(ErrorKind::Encoding, message).at(Span::new(at, at + 1)))
    }
}
