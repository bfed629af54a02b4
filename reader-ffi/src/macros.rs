//! What a host does after `READER_MACRO`.

use alloc::boxed::Box;
use core::mem::MaybeUninit;

use core::ffi::{c_char, c_int};
use reader_core::for_bindings::Buffer;
use reader_core::{Error, ErrorKind, Nested};

use crate::boundary::*;
use crate::host::{Command, Reply};
use crate::options::reader_options;
use crate::reader::{reader_t, with_reader};
use crate::readtable::{put_table, reader_readtable};
use reader_nest_flag::*;

/// Bits for `reader_macro_nest`.
#[repr(C)]
pub enum reader_nest_flag {
    /// The datum has its own `#n=` labels, as a top-level form has. In Racket, this is `#f` for `graph?`.
    READER_NEST_OWN_LABELS = 1,
    /// A comment gives `READER_COMMENT` instead of being skipped.
    READER_NEST_STOP_AT_COMMENTS = 2,
}

/// For `reader_macro_nest`: no start character.
pub const READER_NO_CHAR: u32 = 0xffff_ffff;

/// Has the macro do something now, and gives the character that it answers with, if any.
fn ask(reader: &mut reader_t, command: Command) -> CallResult<(reader_status_code, Option<char>)> {
    reader.mailbox().send(command)?;
    match reader.advance() {
        Reply::Char(c) => Ok((READER_OK, Some(c))),
        Reply::Status(status) => Ok((status, None)),
        Reply::Error(error) => Err(reader.fail(error)),
        Reply::Datum(_) => Err(READER_ERR_INTERNAL),
    }
}

fn ask_for_char(
    reader: Option<&mut reader_t>,
    command: Command,
    c: Option<&mut MaybeUninit<u32>>,
) -> reader_status {
    with_reader(reader, |reader| {
        let c = non_null(c)?;
        let (status, found) = ask(reader, command)?;
        put_if_any(Some(c), found.map(u32::from)).map(|_| status)
    })
}

/// Leaves a command for the next `reader_read`.
fn leave(
    reader: Option<&mut reader_t>,
    command: impl FnOnce(&reader_t) -> CallResult<Command>,
) -> reader_status {
    with_reader(reader, |reader| {
        reader.mailbox().current()?;
        reader.mailbox().send(command(reader)?)
    })
}

fn nested_in(syntax: Option<&reader_options>) -> Nested {
    syntax.map_or_else(Nested::new, |options| Nested::new().syntax(&options.0))
}

fn error_of(reader: &reader_t, code: c_int, message: *const c_char) -> CallResult<Error> {
    if message.is_null() {
        return reader
            .error
            .as_ref()
            .map(|last| last.0.clone())
            .ok_or(READER_ERR_STATE);
    }
    Ok(Error::of(
        variant(ErrorKind::ALL, code)?,
        c_string(message)?,
    ))
}

/// Gives the id of the macro that has fired, and its character, which has been consumed.
///
/// The host now acts for the macro: it peeks, takes characters and reads nested datums, ends the macro with
/// `reader_macro_return` or another function that ends a macro, and calls `reader_read` again. At any other time the
/// `reader_macro_` functions are out of order.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_info(
    reader: Option<&reader_t>,
    id: Option<&mut MaybeUninit<u64>>,
    c: Option<&mut MaybeUninit<u32>>,
) -> reader_status {
    catching_panics_silently(|| {
        non_null(reader)?
            .mailbox()
            .current()
            .and_then(|running| put_both(id, c, (running.id, running.c.into())))
    })
}

/// Gives the offset where the macro's text starts. `reader_position` gives how far it has come.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_start(
    reader: Option<&reader_t>,
    offset: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    catching_panics_silently(|| put(offset, non_null(reader)?.mailbox().current()?.start))
}

/// Gives a resolver's module path, a constructor's list or the number in `#3z`, or returns `READER_END` for other
/// macros.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_argument(
    reader: Option<&reader_t>,
    argument: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    catching_panics_silently(|| {
        put_if_any(
            argument,
            Some(non_null(reader)?.mailbox().current()?.argument).filter(|&handle| handle != 0),
        )
    })
}

/// Gives the readtable under which the macro fired, to derive from. Free it afterwards.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_readtable(
    reader: Option<&reader_t>,
    table: Option<&mut MaybeUninit<Box<reader_readtable>>>,
) -> reader_status {
    catching_panics_silently(|| put_table(table, non_null(reader)?.mailbox().current()?.readtable))
}

/// Gives the character `skip` bytes ahead, or returns `READER_END` or `READER_NEED_MORE`.
/// A byte that is not UTF-8 shows as U+FFFD.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_peek(
    reader: Option<&mut reader_t>,
    skip: usize,
    c: Option<&mut MaybeUninit<u32>>,
) -> reader_status {
    ask_for_char(reader, Command::Peek(skip), c)
}

/// Consumes the next character, or returns `READER_END` or `READER_NEED_MORE`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_take(
    reader: Option<&mut reader_t>,
    c: Option<&mut MaybeUninit<u32>>,
) -> reader_status {
    ask_for_char(reader, Command::Take, c)
}

/// Begins a nested read, which `reader_read` then carries out, like Racket's `read/recursive`.
/// Once that gives a datum, `READER_END`, `READER_COMMENT` or a failure, the host acts for this
/// macro again.
///
/// The read goes as if `start` came first, unless that is `READER_NO_CHAR`. `first_table`, unless
/// NULL, is the readtable for its first token only. `syntax`, unless NULL, gives the dialect,
/// features and readtable for all of it. `flags` are `reader_nest_flag` bits.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_nest(
    reader: Option<&mut reader_t>,
    start: u32,
    first_table: Option<&reader_readtable>,
    syntax: Option<&reader_options>,
    flags: c_int,
) -> reader_status {
    leave(reader, |_| {
        let own_labels = READER_NEST_OWN_LABELS as c_int;
        let comments = READER_NEST_STOP_AT_COMMENTS as c_int;
        if flags & !(own_labels | comments) != 0 {
            return Err(READER_ERR_ARGUMENT);
        }
        let mut nested = first_table
            .map(|table| table.0.clone())
            .into_iter()
            .fold(nested_in(syntax), Nested::first_table);
        if start != READER_NO_CHAR {
            nested = nested.start(character(start)?);
        }
        if flags & own_labels != 0 {
            nested = nested.own_labels();
        }
        Ok(Command::Read(if flags & comments != 0 {
            nested.stop_at_comments()
        } else {
            nested
        }))
    })
}

/// Has the rest of the input read with the dialect, features and readtable of `syntax`, once the
/// running macros have ended.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_continue_with(
    reader: Option<&mut reader_t>,
    syntax: Option<&reader_options>,
) -> reader_status {
    with_reader(reader, |reader| {
        Ok(ask(
            reader,
            Command::ContinueWith(nested_in(Some(non_null(syntax)?))),
        )?
        .0)
    })
}

/// Under `READER_FEATURE_RECOVER`, records an error and lets the macro go on. Otherwise it fails
/// with that error. The arguments are as for `reader_macro_fail`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_report(
    reader: Option<&mut reader_t>,
    code: c_int,
    message: *const c_char,
) -> reader_status {
    with_reader(reader, |reader| {
        Ok(ask(reader, Command::Report(error_of(reader, code, message)?))?.0)
    })
}

/// Ends the macro with a datum. When locations are on and it has none, it gets the macro's span.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_return(
    reader: Option<&mut reader_t>,
    datum: reader_datum,
) -> reader_status {
    leave(reader, |reader| {
        reader.datum(datum).map(|_| Command::Return(datum))
    })
}

/// Ends the macro with any number of datums, as if they had been written in its place.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_splice(
    reader: Option<&mut reader_t>,
    datums: *const reader_datum,
    count: usize,
) -> reader_status {
    leave(reader, |reader| {
        let handles = array(datums, count)?;
        handles
            .iter()
            .try_for_each(|&handle| reader.datum(handle).map(drop))?;
        Ok(Command::Splice(Buffer::collect(
            handles.iter().copied(),
            &reader.anchor.allocator(),
        )?))
    })
}

/// Ends the macro as a special comment, which is skipped wherever a comment may stand.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_comment(reader: Option<&mut reader_t>) -> reader_status {
    leave(reader, |_| Ok(Command::Comment))
}

/// Ends the macro as a special comment that has a value, like Racket's `make-special-comment`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_comment_with(
    reader: Option<&mut reader_t>,
    value: reader_datum,
) -> reader_status {
    leave(reader, |reader| {
        reader.datum(value).map(|_| Command::CommentWith(value))
    })
}

/// After a nested read gave `READER_COMMENT`, gives the value that another macro made the comment with. It returns
/// `READER_END` if the comment has none.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_comment_value(
    reader: Option<&reader_t>,
    value: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    catching_panics_silently(|| {
        put_if_any(value, non_null(reader)?.mailbox().current()?.comment_value)
    })
}

/// Ends a resolver's macro that has consumed nothing, and lets the built-in readers try `path`:
/// its own argument, or another in its place. For any other macro it is out of order.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_pass(
    reader: Option<&mut reader_t>,
    path: reader_datum,
) -> reader_status {
    leave(reader, |reader| {
        reader.datum(path)?;
        let may_pass = reader.mailbox().current()?.passes_at == Some(reader.reader.position());
        if may_pass {
            Ok(Command::Pass(path))
        } else {
            Err(READER_ERR_STATE)
        }
    })
}

/// Ends a readtable's macro or a read mark that has only peeked. The text is then read as if there were no such macro.
/// After consuming anything, and for a resolver or a constructor, it is out of order.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_decline(reader: Option<&mut reader_t>) -> reader_status {
    leave(reader, |reader| {
        let may_decline = reader.mailbox().current()?.declines_at == Some(reader.reader.position());
        if may_decline {
            Ok(Command::Decline)
        } else {
            Err(READER_ERR_STATE)
        }
    })
}

/// Ends the macro by reading a language's name and a module in that language, as `at-exp` does.
/// `syntax` is as for `reader_macro_nest`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_chain(
    reader: Option<&mut reader_t>,
    syntax: Option<&reader_options>,
) -> reader_status {
    leave(reader, |_| Ok(Command::ReadLanguage(nested_in(syntax))))
}

/// Ends the macro with an error over its text. `code` is a `reader_error_kind`: usually
/// `READER_ERROR_MACRO`, or `READER_ERROR_UNEXPECTED_END` if more input could mend it.
/// A NULL `message` passes on `reader_last_error`, such as a nested read's, as it is.
#[unsafe(no_mangle)]
pub extern "C" fn reader_macro_fail(
    reader: Option<&mut reader_t>,
    code: c_int,
    message: *const c_char,
) -> reader_status {
    leave(reader, |reader| {
        error_of(reader, code, message).map(Command::Fail)
    })
}
