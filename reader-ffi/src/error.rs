//! `reader_error`

use std::ffi::CString;
use std::mem::MaybeUninit;

use libc::{c_char, c_int};
use reader_core::{Error, Location, Reader};

use crate::boundary::*;
use crate::reader::reader_t;
use crate::source::{reader_location, reader_span};

/// An error's code, message and place. It belongs to the reader.
pub struct reader_error {
    pub(crate) error: Error,
    message: CString,
    location: Option<Location>,
}

impl reader_error {
    pub(crate) fn new(error: Error, reader: &Reader<'_>) -> reader_error {
        let message = CString::new(error.message().replace('\0', "\\0")).unwrap_or_default();
        // The error of a nested read has not been through the step that locates it.
        let location = error
            .location()
            .or_else(|| reader.location(Some(error.span()).filter(|span| span.end > 0)?.start));
        reader_error { error, message, location }
    }
}

/// The error behind the latest `READER_ERR_DATA`, `READER_ERR_LIMIT` or `READER_ERR_MEMORY`, or NULL.
/// It is valid until the next failure or the next input.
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
    guard(|| put(count, given(reader)?.recovered.len()))
}

/// Gives one of those errors. It is valid until the next `reader_read` or the next input.
#[unsafe(no_mangle)]
pub extern "C" fn reader_recovered(
    reader: Option<&reader_t>,
    index: usize,
    error: Option<&mut MaybeUninit<*const reader_error>>,
) -> reader_status {
    guard(|| put(error, given(reader)?.recovered.get(index).ok_or(READER_ERR_RANGE)?))
}

/// Returns the error's `reader_error_kind`, or a failure.
#[unsafe(no_mangle)]
pub extern "C" fn reader_error_code(error: Option<&reader_error>) -> c_int {
    guard(|| Ok(given(error)?.error.kind() as c_int))
}

/// The cause in words, ending in NUL and valid as long as the error. For NULL it is "no error".
#[unsafe(no_mangle)]
pub extern "C" fn reader_error_message(error: Option<&reader_error>) -> *const c_char {
    error.map_or(c"no error", |error| &error.message).as_ptr()
}

/// Returns 1 if more input could have mended the error, else 0, or a failure.
#[unsafe(no_mangle)]
pub extern "C" fn reader_error_is_incomplete(error: Option<&reader_error>) -> c_int {
    guard(|| Ok(c_int::from(given(error)?.error.is_incomplete())))
}

/// Gives the offending bytes; empty and at 0 for an error that is not about the input.
#[unsafe(no_mangle)]
pub extern "C" fn reader_error_span(
    error: Option<&reader_error>,
    span: Option<&mut MaybeUninit<reader_span>>,
) -> reader_status {
    guard(|| put(span, given(error)?.error.span().into()))
}

/// Gives the opening bracket, the earlier label or the like, or returns `READER_END` if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn reader_error_related(
    error: Option<&reader_error>,
    span: Option<&mut MaybeUninit<reader_span>>,
) -> reader_status {
    guard(|| put_if_any(span, given(error)?.error.related().map(Into::into)))
}

/// Gives the line and column where the span starts, or returns `READER_END` if it has none.
#[unsafe(no_mangle)]
pub extern "C" fn reader_error_location(
    error: Option<&reader_error>,
    location: Option<&mut MaybeUninit<reader_location>>,
) -> reader_status {
    guard(|| put_if_any(location, given(error)?.location.map(Into::into)))
}
