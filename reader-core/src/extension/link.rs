//! The state that the machine shares with running macros, and the messages between them.
#![allow(unsafe_code)]

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use super::{Macro, Nested};
use crate::datum::{Notes, Word};
use crate::error::{Error, TryGrow};
use crate::lang::Language;
use crate::source::{Encoding, Input, Lines};
use crate::syntax::{Feature, Limit, Mode, Options, Syntax};

/// How a macro came to run.
pub(crate) struct Call {
    pub c: char,
    pub start: usize,
    pub argument: Option<Word>,
    pub mode: Rc<Mode>,
}

/// What a paused macro waits for.
pub(crate) enum Request {
    Input,
    Host,
    Read(Nested),
    Call { action: Macro, start: usize, argument: Option<Word>, nested: Nested },
}

/// The result of a macro or a nested read.
pub(crate) enum Answer {
    Datum(Word),
    Comment,
    Splice(Vec<Word>),
    Pass(Word),
    End,
}

pub(crate) struct Link {
    pub options: Options,
    pub notes: Notes,
    pub lines: RefCell<Lines>,
    /// The encoding that the text was turned into UTF-8 from.
    pub transcoded: Cell<Option<Encoding>>,
    pub errors: RefCell<Vec<Error>>,
    pub error_count: Cell<usize>,
    pub language: RefCell<Option<Language>>,
    pub context: RefCell<Option<Rc<dyn Any>>>,
    /// The syntax that a macro has asked for the rest of the input to be read in.
    pub sequel: Cell<Option<Syntax>>,
    pub position: Cell<usize>,
    pub request: Cell<Option<Request>>,
    pub answer: Cell<Option<Result<Answer, Error>>>,
    /// Empty except during [`Link::lend`]; its real lifetime is that call's.
    input: Cell<Input<'static>>,
}

impl Link {
    pub fn new(options: Options) -> Link {
        Link {
            notes: Notes { is_read_syntax: options.syntax.features.is_restricted(), ..Notes::default() },
            options,
            lines: RefCell::default(),
            transcoded: Cell::default(),
            errors: RefCell::default(),
            error_count: Cell::default(),
            language: RefCell::default(),
            context: RefCell::default(),
            sequel: Cell::default(),
            position: Cell::default(),
            request: Cell::default(),
            answer: Cell::default(),
            input: Cell::default(),
        }
    }

    /// Lets ports see `input` while `work` runs.
    pub fn lend<R>(&self, input: Input<'_>, work: impl FnOnce() -> R) -> R {
        struct Withdraw<'l>(&'l Link);
        impl Drop for Withdraw<'_> {
            fn drop(&mut self) {
                self.0.input.take();
            }
        }
        let _withdraw = Withdraw(self);
        // SAFETY: the text is withdrawn before this call ends, even by a panic, and `with_input` is
        // the only way to it and lets no borrow out.
        self.input.set(unsafe { std::mem::transmute::<Input<'_>, Input<'static>>(input) });
        work()
    }

    #[inline]
    pub fn with_input<R>(&self, look: impl for<'t> FnOnce(Input<'t>) -> R) -> R {
        look(self.input.get())
    }

    pub fn locate(&self, input: Input<'_>, mut error: Error) -> Error {
        error.set_location(self.lines.borrow_mut().locate(input, error.span().start));
        error
    }

    /// Keeps `error` if recovering, and otherwise hands it back.
    pub fn report(&self, input: Input<'_>, error: Error) -> Result<(), Error> {
        if !self.options.has(Feature::Recover) || error.is_fatal() {
            return Err(error);
        }
        self.error_count.set(self.error_count.get() + 1);
        self.options.limits.check(Limit::Errors, self.error_count.get())?;
        Ok(self.errors.borrow_mut().try_push(self.locate(input, error))?)
    }

    /// The error for a byte that is not UTF-8, unless such bytes are to be read as U+FFFD.
    pub fn check_invalid_byte(&self, byte: u8, at: usize) -> Result<(), Error> {
        if self.options.has(Feature::LossyUtf8) {
            return Ok(());
        }
        let message = match self.transcoded.get() {
            Some(encoding) => format!("the input is not valid {}; try another `--encoding`", encoding.name()),
            None => format!(
                "byte 0x{byte:02x} is not UTF-8; name the input's encoding, as in `--encoding latin1`"
            ),
        };
        Err(Error::new(crate::ErrorKind::Encoding, message).at(crate::Span::new(at, at + 1)))
    }
}
