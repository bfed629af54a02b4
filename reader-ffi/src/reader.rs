//! `reader_t`: giving it input, and reading.

use std::mem::MaybeUninit;
use std::rc::Rc;

use libc::{c_char, c_int};
use reader_core::{Arena, Builder, Comment, Datum, Error, ErrorKind, Options, Progress, Reader, Writer};

use crate::boundary::*;
use crate::error::reader_error;
use crate::host::{Mailbox, Reply};
use crate::options::reader_options;

/// A reader, with the arena that holds its datums and symbols.
pub struct reader_t {
    /// Its text is borrowed from the host, for as long as the header says.
    pub(crate) reader: Reader<'static>,
    pub(crate) arena: Arena,
    pub(crate) options: Options,
    pub(crate) mailbox: Rc<Mailbox>,
    pub(crate) error: Option<reader_error>,
    pub(crate) recovered: Vec<reader_error>,
    pub(crate) comments: Vec<Comment>,
    pub(crate) writer: Option<Writer>,
    /// The last text that was made for the host.
    pub(crate) text: Vec<u8>,
}

impl reader_t {
    #[inline]
    pub(crate) fn datum(&self, handle: reader_datum) -> Done<Datum<'_>> {
        datum_in(self.arena.builder(), handle)
    }

    /// The builder for the read under way, if a macro is running, and otherwise for the arena.
    pub(crate) fn builder(&self) -> Builder<'_> {
        self.reader.builder(&self.arena)
    }

    /// Keeps an error for `reader_last_error`, and gives its status.
    pub(crate) fn fail(&mut self, error: Error) -> reader_status_code {
        let status = match error.kind() {
            ErrorKind::Limit => READER_ERR_LIMIT,
            ErrorKind::OutOfMemory => READER_ERR_MEMORY,
            ErrorKind::Misuse => READER_ERR_STATE,
            _ => READER_ERR_DATA,
        };
        self.error = Some(reader_error::new(error, &self.reader));
        status
    }

    /// Runs the machine until it has something to say.
    pub(crate) fn advance(&mut self) -> Reply {
        match self.reader.poll(&self.arena) {
            Ok(Progress::Datum(datum)) => Reply::Datum(datum.to_raw()),
            Ok(Progress::NeedMore) => Reply::Status(READER_NEED_MORE),
            Ok(Progress::Suspended) => {
                self.mailbox.reply.take().unwrap_or(Reply::Status(READER_ERR_INTERNAL))
            }
            Ok(_) => Reply::Status(READER_END),
            Err(error) => Reply::Error(error),
        }
    }

    fn abandon(&mut self) {
        self.reader.abandon();
        self.mailbox.command.take();
    }

    fn forget_findings(&mut self) {
        self.mailbox.command.take();
        self.error = None;
        self.recovered.clear();
        self.comments.clear();
    }
}

/// Makes a reader, ready for `reader_set_text` or `reader_feed`. NULL options are Racket's defaults.
#[unsafe(no_mangle)]
pub extern "C" fn reader_new(
    options: Option<&reader_options>,
    reader: Option<&mut MaybeUninit<Box<reader_t>>>,
) -> reader_status {
    guard(|| {
        let options = options.map_or_else(Options::default, |options| options.0.clone());
        let mut new = Box::new(reader_t {
            reader: Reader::incremental(&options),
            arena: Arena::new(),
            options,
            mailbox: Rc::default(),
            error: None,
            recovered: Vec::new(),
            comments: Vec::new(),
            writer: None,
            text: Vec::new(),
        });
        new.reader.set_context(new.mailbox.clone());
        put(reader, new)
    })
}

/// Frees a reader and all that it made, in whatever state it is.
#[unsafe(no_mangle)]
pub extern "C" fn reader_free(reader: Option<Box<reader_t>>) {
    drop(reader);
}

/// Starts on a whole input. The text is read in place: keep it unchanged until the reader is given
/// another input or freed. Any unfinished read is dropped; earlier datums stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn reader_set_text(
    reader: Option<&mut reader_t>,
    text: *const c_char,
    length: usize,
) -> reader_status {
    guard(|| {
        let reader = given(reader)?;
        reader.reader.set_text(bytes(text, length)?);
        reader.forget_findings();
        Ok(())
    })
}

/// Starts on a new input that will be fed. Any unfinished read is dropped; earlier datums stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn reader_restart(reader: Option<&mut reader_t>) -> reader_status {
    guard(|| {
        let reader = given(reader)?;
        reader.reader.restart();
        reader.forget_findings();
        Ok(())
    })
}

/// Adds a copy of a chunk to the input. It may end anywhere, even inside a character.
/// After `reader_finish` or `reader_set_text` this is out of order.
#[unsafe(no_mangle)]
pub extern "C" fn reader_feed(
    reader: Option<&mut reader_t>,
    chunk: *const c_char,
    length: usize,
) -> reader_status {
    guard(|| {
        let reader = given(reader)?;
        reader.reader.feed(bytes(chunk, length)?).map_err(|error| reader.fail(error))
    })
}

/// Marks the end of fed input. Until then, a token such as `12` may still go on.
#[unsafe(no_mangle)]
pub extern "C" fn reader_finish(reader: Option<&mut reader_t>) -> reader_status {
    guard(|| {
        let reader = given(reader)?;
        reader.reader.finish().map_err(|error| reader.fail(error))
    })
}

/// Removes and gives the bytes that were fed but not consumed, for the host to put back on its port.
/// They are valid until the next call of this function, `reader_write` or `reader_language`. More
/// can be fed afterwards, even after `reader_finish`, and directives such as `#!fold-case` still hold.
/// It is out of order inside an unfinished datum, and for input that is transcoded or was not fed.
#[unsafe(no_mangle)]
pub extern "C" fn reader_take_back(
    reader: Option<&mut reader_t>,
    bytes: Option<&mut MaybeUninit<*const c_char>>,
    length: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    guard(|| {
        let (reader, bytes, length) = (given(reader)?, given(bytes)?, given(length)?);
        reader.text.clear();
        reader.reader.take_back(&mut reader.text).map_err(|error| reader.fail(error))?;
        put_text(Some(bytes), Some(length), &reader.text)
    })
}

/// Reads on. Returns `READER_OK` with a datum, `READER_END`, `READER_NEED_MORE`, `READER_MACRO` or a
/// failure; after bad input it can be called again, and goes on past the offending token.
///
/// After `READER_MACRO`, call it again only once the macro has ended or called `reader_macro_nest`.
/// It then carries on the innermost read that is under way, and returns that read's result.
#[unsafe(no_mangle)]
pub extern "C" fn reader_read(
    reader: Option<&mut reader_t>,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    guard(|| {
        let (reader, datum) = (given(reader)?, given(datum)?);
        if reader.mailbox.current().is_ok() {
            return Err(READER_ERR_STATE);
        }
        let reply = reader.advance();
        reader.comments = reader.reader.take_comments();
        let errors = reader.reader.take_errors();
        reader.recovered.clear();
        reader.recovered.extend(errors.into_iter().map(|error| reader_error::new(error, &reader.reader)));
        match reply {
            Reply::Datum(handle) => put(Some(datum), handle).map(|()| READER_OK),
            Reply::Status(status) => Ok(status),
            Reply::Error(error) => Err(reader.fail(error)),
            Reply::Char(_) => Err(READER_ERR_INTERNAL),
        }
    })
}

/// Drops an unfinished datum and any macros that are running, as after a `longjmp` out of one.
/// Reading goes on from where it had come.
#[unsafe(no_mangle)]
pub extern "C" fn reader_abandon(reader: Option<&mut reader_t>) -> reader_status {
    guard(|| {
        given(reader)?.abandon();
        Ok(())
    })
}

/// Frees every datum and keeps the memory for later reads. The input and the symbols stay.
/// A read that a host's macro left is abandoned. One that only waits for input is kept, and the
/// call is then out of order.
#[unsafe(no_mangle)]
pub extern "C" fn reader_reset(reader: Option<&mut reader_t>) -> reader_status {
    guard(|| {
        let reader = given(reader)?;
        if !reader.mailbox.running.borrow().is_empty() {
            reader.abandon();
        }
        if reader.arena.reset() { Ok(()) } else { Err(READER_ERR_STATE) }
    })
}

/// Gives the bytes that the datums take, symbols aside.
#[unsafe(no_mangle)]
pub extern "C" fn reader_arena_bytes(
    reader: Option<&reader_t>,
    bytes: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    guard(|| put(bytes, given(reader)?.arena.bytes_used()))
}

/// Gives the number of names interned. Their ids run from 0 up to it.
#[unsafe(no_mangle)]
pub extern "C" fn reader_symbol_count(
    reader: Option<&reader_t>,
    count: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    guard(|| put(count, given(reader)?.arena.symbol_count()))
}

/// Gives the name that has an id. A NUL follows it.
#[unsafe(no_mangle)]
pub extern "C" fn reader_symbol_name(
    reader: Option<&reader_t>,
    id: u32,
    name: Option<&mut MaybeUninit<*const c_char>>,
    length: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    guard(|| {
        put_text(name, length, given(reader)?.arena.symbol(id).ok_or(READER_ERR_RANGE)?.name().as_bytes())
    })
}

/// Gives the number of shared objects in the last top-level datum, or so far in the one that a macro
/// is part of. If it is 0, the datum is a tree.
#[unsafe(no_mangle)]
pub extern "C" fn reader_shared_count(
    reader: Option<&reader_t>,
    count: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    guard(|| put(count, given(reader)?.builder().shared_count()))
}

/// Gives the shared object with an index below that count. Every cycle passes through one, so a host
/// can allocate them all first and fill them afterwards.
#[unsafe(no_mangle)]
pub extern "C" fn reader_shared(
    reader: Option<&reader_t>,
    index: usize,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    guard(|| put(datum, given(reader)?.builder().shared(index).ok_or(READER_ERR_RANGE)?.to_raw()))
}

/// Returns 1 if the last top-level datum referred to a label from inside the labelled datum, else 0,
/// or a failure.
#[unsafe(no_mangle)]
pub extern "C" fn reader_has_cycles(reader: Option<&reader_t>) -> c_int {
    guard(|| Ok(c_int::from(given(reader)?.arena.has_cycles())))
}
