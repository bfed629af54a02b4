//! `reader_t`: giving it input, and reading.

use core::ffi::{c_char, c_void};
use core::mem::MaybeUninit;
use core::ptr::{NonNull, null_mut};

use reader_core::for_bindings::{AllocFailure, Buffer};
use reader_core::{
    Arena, Builder, Comment, Datum, Error, ErrorKind, Options, Progress, Reader, Writer,
};

use crate::boundary::*;
use crate::error::reader_error;
use crate::host::{Mailbox, Reply};
use crate::memory::{Anchor, leak, reader_allocator, reclaim};
use crate::options::reader_options;
use crate::panics;

/// A reader, with the arena that holds its datums and symbols.
pub struct reader_t {
    /// Its text is borrowed from the host, for as long as the header says.
    pub(crate) reader: Reader<'static>,
    pub(crate) arena: Arena,
    pub(crate) error: Option<reader_error>,
    /// Whether the comments and recovered errors in `reader` are those of the last read, for the host to see.
    shows_findings: bool,
    pub(crate) writer: Option<Writer>,
    /// The last text that was made for the host.
    pub(crate) text: Buffer<u8>,
    /// Last, since the other fields use it until they are dropped.
    pub(crate) anchor: Anchor<Mailbox>,
}

/// Runs the body of a function that changes a reader. Every lack of memory leaves an error behind.
#[inline]
pub fn with_reader<T: Success>(
    reader: Option<&mut reader_t>,
    body: impl FnOnce(&mut reader_t) -> CallResult<T>,
) -> reader_status {
    status(non_null(reader).and_then(|reader| {
        let result = panics::catch_silently(|| body(reader));
        if matches!(result, Err(READER_ERR_MEMORY)) {
            reader
                .error
                .take_if(|last| last.0.kind() != ErrorKind::OutOfMemory);
            reader
                .error
                .get_or_insert_with(|| reader_error(AllocFailure::System.into()));
        }
        result
    }))
}

impl reader_t {
    #[inline]
    pub(crate) fn mailbox(&self) -> &Mailbox {
        self.anchor.value()
    }

    #[inline(always)]
    pub(crate) fn datum(&self, handle: reader_datum) -> CallResult<Datum<'_>> {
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
            ErrorKind::Misuse => return READER_ERR_STATE,
            _ => READER_ERR_DATA,
        };
        self.error = Some(reader_error(error));
        status
    }

    /// Runs the machine until it has something to say.
    pub(crate) fn advance(&mut self) -> Reply {
        self.advance_by(Reader::poll_in_full)
    }

    #[inline(always)]
    fn advance_by(
        &mut self,
        poll: impl for<'a> FnOnce(&mut Reader<'static>, &'a Arena) -> Result<Progress<'a>, Error>,
    ) -> Reply {
        match poll(&mut self.reader, &self.arena) {
            Ok(Progress::Datum(datum)) => Reply::Datum(datum.to_raw()),
            Ok(Progress::NeedMore) => Reply::Status(READER_NEED_MORE),
            Ok(Progress::Suspended) => self
                .mailbox()
                .reply
                .take()
                .unwrap_or(Reply::Status(READER_ERR_INTERNAL)),
            Ok(_) => Reply::Status(READER_END),
            Err(error) => Reply::Error(error),
        }
    }

    /// Tries `read`, which takes only a tiny datum and allocates nothing. It is `None` if a full read must follow.
    #[inline(always)]
    pub(crate) fn try_tiny(
        &mut self,
        datum: &mut MaybeUninit<reader_datum>,
        read: impl for<'a> FnOnce(&mut Reader<'static>, &'a Arena) -> Option<Datum<'a>>,
    ) -> Option<reader_status> {
        // A full read deals with the findings of the last one.
        if self.shows_findings {
            return None;
        }
        let handle = panics::catch(
            #[inline(always)]
            || Ok(read(&mut self.reader, &self.arena).map(Datum::to_raw)),
        );
        match handle {
            Ok(handle) => Some(status(put(Some(datum), handle?))),
            Err(failure) => Some(failure as reader_status),
        }
    }

    /// Reads on by `poll`, as `reader_read` does.
    #[inline(always)]
    pub(crate) fn read(
        &mut self,
        datum: Option<&mut MaybeUninit<reader_datum>>,
        poll: impl for<'a> FnOnce(&mut Reader<'static>, &'a Arena) -> Result<Progress<'a>, Error>,
    ) -> CallResult<reader_status_code> {
        let datum = non_null(datum)?;
        if self.mailbox().is_listening() {
            return Err(READER_ERR_STATE);
        }
        self.drop_shown_findings();
        let reply = self.advance_by(poll);
        self.shows_findings =
            !self.reader.comments().is_empty() || !self.reader.errors().is_empty();
        match reply {
            Reply::Datum(handle) => put(Some(datum), handle).map(|()| READER_OK),
            Reply::Status(status) => Ok(status),
            Reply::Error(error) => {
                // Even a misuse that a macro failed with is kept, for an outer macro to pass on.
                self.error = Some(reader_error(error.clone()));
                Err(self.fail(error))
            }
            Reply::Char(_) => Err(READER_ERR_INTERNAL),
        }
    }

    #[inline]
    pub(crate) fn restart(&mut self) {
        self.reader.restart();
        self.forget_findings();
    }

    fn abandon(&mut self) {
        self.reader.abandon();
        self.mailbox().command.take();
    }

    #[inline]
    pub(crate) fn forget_findings(&mut self) {
        self.mailbox().command.take();
        self.error = None;
        self.drop_shown_findings();
    }

    #[inline]
    fn drop_shown_findings(&mut self) {
        if self.shows_findings {
            self.shows_findings = false;
            self.reader.clear_findings();
        }
    }

    /// The comments that the last read found.
    pub(crate) fn comments(&self) -> &[Comment] {
        if self.shows_findings {
            self.reader.comments()
        } else {
            &[]
        }
    }

    /// The errors that the last read recovered from.
    pub(crate) fn recovered(&self) -> &[Error] {
        if self.shows_findings {
            self.reader.errors()
        } else {
            &[]
        }
    }

    /// Copies text that the host got from `reader_spelling`, since giving it back as input would move it.
    #[cold]
    pub(crate) fn copy_of(&self, text: &[u8]) -> CallResult<Buffer<u8>> {
        let mut copy = Buffer::new(&self.anchor.allocator());
        copy.try_extend(text)?;
        Ok(copy)
    }

    fn feed(&mut self, chunk: &[u8]) -> CallResult {
        self.reader.feed(chunk).map_err(|error| self.fail(error))
    }

    /// Empties the arena in the way that `empty` does.
    #[inline]
    fn reset(&mut self, empty: impl FnOnce(&mut Arena) -> bool) -> CallResult {
        if !self.mailbox().running.borrow().is_empty() {
            self.abandon();
        }
        if empty(&mut self.arena) {
            Ok(())
        } else {
            Err(READER_ERR_STATE)
        }
    }
}

/// Makes a reader, ready for `reader_set_text` or `reader_feed`. NULL options are Racket's defaults.
#[unsafe(no_mangle)]
pub extern "C" fn reader_new(
    options: Option<&reader_options>,
    reader: Option<&mut MaybeUninit<NonNull<reader_t>>>,
) -> reader_status {
    reader_new_with_allocator(options, None, null_mut(), reader)
}

/// As `reader_new`, for a reader that takes its memory from `allocator`, which is passed `user`. Either may
/// be NULL; a NULL `allocator` is the system's. See Memory, at the top.
#[unsafe(no_mangle)]
pub extern "C" fn reader_new_with_allocator(
    options: Option<&reader_options>,
    allocator: reader_allocator,
    user: *mut c_void,
    reader: Option<&mut MaybeUninit<NonNull<reader_t>>>,
) -> reader_status {
    catching_panics_silently(|| {
        let out = non_null(reader)?;
        let racket = Options::default();
        let anchor = Anchor::new(allocator, user, Mailbox::new)?;
        let allocator = anchor.allocator();
        let options = options.map_or(&racket, |options| &options.0);
        let mut reader = Reader::new_in(options, allocator).or(Err(READER_ERR_MEMORY))?;
        reader.set_static_context(anchor.value());
        let arena = Arena::new_in(allocator).or(Err(READER_ERR_MEMORY))?;
        let text = Buffer::new(&allocator);
        let new = reader_t {
            reader,
            arena,
            error: None,
            shows_findings: false,
            writer: None,
            text,
            anchor,
        };
        put(Some(out), leak(new, allocator)?)
    })
}

/// Frees a reader and all that it made, in whatever state it is.
#[unsafe(no_mangle)]
pub extern "C" fn reader_free(reader: Option<NonNull<reader_t>>) {
    catching_panics_silently(|| {
        let Some(reader) = reader else { return Ok(()) };
        // SAFETY: the header requires a reader from `reader_new` that is not used again.
        drop(unsafe { reclaim(reader, reader.as_ref().anchor.allocator()) });
        Ok(())
    });
}

/// Starts on a whole input. The text is read in place: keep it unchanged until the reader is given
/// another input or freed. Any unfinished read is dropped; earlier datums stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn reader_set_text(
    reader: Option<&mut reader_t>,
    text: *const c_char,
    length: usize,
) -> reader_status {
    with_reader(reader, |reader| {
        let text = bytes(text, length)?;
        if reader.reader.owns_text(text) {
            let copy = reader.copy_of(text)?;
            reader.restart();
            reader.feed(&copy)?;
            return reader.reader.finish().map_err(|error| reader.fail(error));
        }
        reader.reader.set_text(text);
        reader.forget_findings();
        Ok(())
    })
}

/// Starts on a new input that will be fed. Any unfinished read is dropped; earlier datums stay valid.
#[unsafe(no_mangle)]
pub extern "C" fn reader_restart(reader: Option<&mut reader_t>) -> reader_status {
    with_reader(reader, |reader| {
        reader.restart();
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
    with_reader(reader, |reader| {
        let chunk = bytes(chunk, length)?;
        if reader.reader.owns_text(chunk) {
            let copy = reader.copy_of(chunk)?;
            return reader.feed(&copy);
        }
        reader.feed(chunk)
    })
}

/// Marks the end of fed input. Until then, a token such as `12` may still go on.
#[unsafe(no_mangle)]
pub extern "C" fn reader_finish(reader: Option<&mut reader_t>) -> reader_status {
    with_reader(reader, |reader| {
        reader.reader.finish().map_err(|error| reader.fail(error))
    })
}

/// Removes and gives the bytes that were fed but not consumed, for the host to put back on its port.
/// They are valid until the next call of this function, `reader_write`, `reader_language` or `reader_trim`.
/// More can be fed afterwards, even after `reader_finish`, and directives such as `#!fold-case` still hold.
/// It is out of order inside an unfinished datum, even one that is only part of a token, until
/// `reader_abandon`; and for input that is transcoded or was not fed.
#[unsafe(no_mangle)]
pub extern "C" fn reader_take_back(
    reader: Option<&mut reader_t>,
    bytes: Option<&mut MaybeUninit<*const c_char>>,
    length: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    with_reader(reader, |reader| {
        let bytes = non_null(bytes)?;
        let length = non_null(length)?;
        let text = &mut reader.text;
        let taken = reader.reader.take_back_with(|pieces| {
            text.clear();
            pieces.iter().all(|piece| text.try_extend(piece).is_ok())
        });
        taken.map_err(|error| reader.fail(error))?;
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
    let (Some(reader), Some(datum)) = (reader, datum) else {
        return status::<()>(Err(READER_ERR_NULL));
    };
    match reader.try_tiny(datum, Reader::poll_tiny) {
        Some(status) => status,
        None => read_in_full(reader, datum),
    }
}

#[inline(never)]
fn read_in_full(reader: &mut reader_t, datum: &mut MaybeUninit<reader_datum>) -> reader_status {
    with_reader(Some(reader), |reader| {
        reader.read(Some(datum), Reader::poll_in_full)
    })
}

/// Drops an unfinished datum and any macros that are running, as after a `longjmp` out of one.
/// Reading goes on from where it had come, or from the start of a token that waits for more input.
#[unsafe(no_mangle)]
pub extern "C" fn reader_abandon(reader: Option<&mut reader_t>) -> reader_status {
    catching_panics_silently(|| {
        non_null(reader)?.abandon();
        Ok(())
    })
}

/// Frees every datum and keeps the memory for later reads. The input and the symbols stay, and the
/// allowance of `READER_LIMIT_FILL` is renewed. A read that a host's macro left is abandoned. One that waits
/// for input inside a list or after a prefix is kept, and the call is then out of order.
#[unsafe(no_mangle)]
pub extern "C" fn reader_reset(reader: Option<&mut reader_t>) -> reader_status {
    catching_panics(|| non_null(reader)?.reset(Arena::reset))
}

/// As `reader_reset`, and gives back all the memory that the reader can do without. With `forget_symbols`
/// that includes the symbols, whose ids then start from 0 again; a host that keeps objects by id must drop them.
#[unsafe(no_mangle)]
pub extern "C" fn reader_trim(
    reader: Option<&mut reader_t>,
    forget_symbols: bool,
) -> reader_status {
    with_reader(reader, |reader| {
        reader.reset(if forget_symbols {
            Arena::clear
        } else {
            Arena::trim
        })?;
        reader.drop_shown_findings();
        reader.reader.trim();
        reader.mailbox().running.borrow_mut().trim();
        reader.writer = None;
        drop(reader.text.take());
        Ok(())
    })
}

/// Gives how many bytes the datums take, without the symbols' names.
#[unsafe(no_mangle)]
pub extern "C" fn reader_arena_bytes(
    reader: Option<&reader_t>,
    bytes: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    catching_panics(|| put(bytes, non_null(reader)?.arena.bytes_used()))
}

/// Gives the number of names interned. Their ids run from 0 up to it.
#[unsafe(no_mangle)]
pub extern "C" fn reader_symbol_count(
    reader: Option<&reader_t>,
    count: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    catching_panics(|| put(count, non_null(reader)?.arena.symbol_count()))
}

/// Gives the name that has an id. A NUL follows it.
#[unsafe(no_mangle)]
pub extern "C" fn reader_symbol_name(
    reader: Option<&reader_t>,
    id: u32,
    name: Option<&mut MaybeUninit<*const c_char>>,
    length: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    catching_panics(|| {
        put_text(
            name,
            length,
            non_null(reader)?
                .arena
                .symbol(id)
                .ok_or(READER_ERR_RANGE)?
                .name()
                .as_bytes(),
        )
    })
}
