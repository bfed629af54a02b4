//! `reader_error`
#![allow(clippy::non_minimal_cfg, reason = "see `reader_error`")]

use core::mem::MaybeUninit;

use core::ffi::{c_char, c_int};
use reader_core::Error;

use crate::boundary::*;
use crate::reader::reader_t;
use crate::source::{reader_location, reader_span};

/// An error's code, message and place. It belongs to the reader.
#[cfg_attr(all(), repr(transparent))] // Written so that cbindgen still declares an opaque struct.
pub struct reader_error(pub(crate) Error);

/// The error behind the latest `READER_ERR_DATA`, `READER_ERR_LIMIT` or `READER_ERR_MEMORY`, or NULL.
/// It is valid until the next of those, or a new input. Misuse leaves it alone, and so does every function
/// that takes a const reader.
#[unsafe(no_mangle)]
pub extern "C" fn reader_last_error(reader: Option<&reader_t>) -> Option<&reader_error> {
    reader?.error.as_ref()
}

/// Gives the number of errors that the last `reader_read` recovered from; see `READER_FEATURE_RECOVER`.
/// Look after every call, also one that returns `READER_END`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_recovered_count(
    reader: Option<&reader_t>,
    count: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    catching_panics(|| put(count, non_null(reader)?.recovered().len()))
}

/// Gives the error at `index`, among those that `reader_recovered_count` counts. It is valid until the next
/// `reader_read`, `reader_trim` or new input.
#[unsafe(no_mangle)]
pub extern "C" fn reader_recovered(
    reader: Option<&reader_t>,
    index: usize,
    error: Option<&mut MaybeUninit<*const reader_error>>,
) -> reader_status {
    catching_panics(|| {
        let found = non_null(reader)?
            .recovered()
            .get(index)
            .ok_or(READER_ERR_RANGE)?;
        put(error, core::ptr::from_ref(found).cast())
    })
}

/// Returns the error's `reader_error_kind`, or a failure.
#[unsafe(no_mangle)]
pub extern "C" fn reader_error_code(error: Option<&reader_error>) -> c_int {
    catching_panics(|| Ok(non_null(error)?.0.kind() as c_int))
}

/// The cause in words, ending in NUL and valid as long as the error. For NULL it is "no error".
#[unsafe(no_mangle)]
pub extern "C" fn reader_error_message(error: Option<&reader_error>) -> *const c_char {
    error.map_or(c"no error".as_ptr(), |error| {
        error.0.message().as_ptr().cast()
    })
}

/// Returns 1 if more input could have mended the error, else 0, or a failure.
#[unsafe(no_mangle)]
pub extern "C" fn reader_error_is_incomplete(error: Option<&reader_error>) -> c_int {
    catching_panics(|| Ok(c_int::from(non_null(error)?.0.is_incomplete())))
}

/// Gives the offending bytes; empty and at 0 for an error that is not about the input.
#[unsafe(no_mangle)]
pub extern "C" fn reader_error_span(
    error: Option<&reader_error>,
    span: Option<&mut MaybeUninit<reader_span>>,
) -> reader_status {
    catching_panics(|| put(span, non_null(error)?.0.span().into()))
}

/// Gives a second place that explains the error, such as the opening bracket or the earlier label, or returns
/// `READER_END` if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn reader_error_related(
    error: Option<&reader_error>,
    span: Option<&mut MaybeUninit<reader_span>>,
) -> reader_status {
    catching_panics(|| put_if_any(span, non_null(error)?.0.related().map(Into::into)))
}

/// Gives the line and column where the span starts, or returns `READER_END` if it has none.
#[unsafe(no_mangle)]
pub extern "C" fn reader_error_location(
    error: Option<&reader_error>,
    location: Option<&mut MaybeUninit<reader_location>>,
) -> reader_status {
    catching_panics(|| put_if_any(location, non_null(error)?.0.location().map(Into::into)))
}
