//! Statuses, and the one place that trusts what C passes.

use core::ffi::CStr;
use core::mem::MaybeUninit;

use reader_core::for_bindings::AllocFailure;
use reader_core::{Builder, Datum, Shape};

use crate::panics;
use core::ffi::{c_char, c_int};

pub use reader_status_code::*;

/// A `reader_status_code`.
pub type reader_status = c_int;

/// A datum, as an opaque number. Zero is never one.
pub type reader_datum = u64;

/// The result of a call. Failures are below zero.
#[derive(Clone, Copy, PartialEq)]
#[repr(C)]
pub enum reader_status_code {
    /// Success.
    READER_OK = 0,
    /// The input has ended, or the thing asked for is absent.
    READER_END = 1,
    /// Call `reader_feed` or `reader_finish`, then repeat the call.
    READER_NEED_MORE = 2,
    /// One of the host's macros has fired; see `reader_macro_info`.
    READER_MACRO = 3,
    /// A nested read with `READER_NEST_STOP_AT_COMMENTS` found a comment.
    READER_COMMENT = 4,
    /// The input or a value is bad; `reader_last_error` says how.
    READER_ERR_DATA = -1,
    /// A limit was reached; `reader_last_error` names it.
    READER_ERR_LIMIT = -2,
    /// Memory was refused. The reader can still be reset, used and freed.
    READER_ERR_MEMORY = -3,
    /// A pointer was NULL, or a datum was zero.
    READER_ERR_NULL = -4,
    /// A datum is not of the kind that the function takes.
    READER_ERR_KIND = -5,
    /// An index or offset is out of range.
    READER_ERR_RANGE = -6,
    /// An enum value, name or character is unknown or invalid.
    READER_ERR_ARGUMENT = -7,
    /// The call is out of order.
    READER_ERR_STATE = -8,
    /// The library has a bug. Any unfinished datum is lost; the reader can still be freed.
    READER_ERR_INTERNAL = -9,
    /// A datum is another reader's, or is from before a reset.
    READER_ERR_STALE = -10,
}

impl From<AllocFailure> for reader_status_code {
    fn from(_: AllocFailure) -> reader_status_code {
        READER_ERR_MEMORY
    }
}

pub type CallResult<T = ()> = Result<T, reader_status_code>;

/// What a function's body gives on success.
pub trait Success {
    fn number(self) -> c_int;
}

impl Success for () {
    fn number(self) -> c_int {
        0
    }
}

impl Success for reader_status_code {
    fn number(self) -> c_int {
        self as c_int
    }
}

impl Success for c_int {
    fn number(self) -> c_int {
        self
    }
}

/// Runs the body of an exported function.
#[inline]
pub fn catching_panics_silently<T: Success>(body: impl FnOnce() -> CallResult<T>) -> reader_status {
    status(panics::catch_silently(body))
}

/// As [`catching_panics_silently`], more cheaply, for a body that only looks at the reader or a datum.
#[inline(always)]
pub fn catching_panics<T: Success>(body: impl FnOnce() -> CallResult<T>) -> reader_status {
    status(panics::catch(body))
}

#[inline(always)]
pub fn status<T: Success>(result: CallResult<T>) -> reader_status {
    result.map_or_else(|failure| failure as c_int, T::number)
}

#[inline]
pub fn non_null<T>(pointer: Option<T>) -> CallResult<T> {
    pointer.ok_or(READER_ERR_NULL)
}

#[inline]
pub fn put<T>(out: Option<&mut MaybeUninit<T>>, value: T) -> CallResult {
    non_null(out)?.write(value);
    Ok(())
}

/// Sets an output, or gives `READER_END` if there is no value.
#[inline]
pub fn put_if_any<T>(
    out: Option<&mut MaybeUninit<T>>,
    value: Option<T>,
) -> CallResult<reader_status_code> {
    let out = non_null(out)?;
    Ok(value
        .map(|value| out.write(value))
        .map_or(READER_END, |_| READER_OK))
}

/// Sets two outputs, or neither.
#[inline]
pub fn put_both<A, B>(
    first: Option<&mut MaybeUninit<A>>,
    second: Option<&mut MaybeUninit<B>>,
    values: (A, B),
) -> CallResult {
    let first = non_null(first)?;
    let second = non_null(second)?;
    first.write(values.0);
    second.write(values.1);
    Ok(())
}

#[inline]
pub fn put_text(
    text: Option<&mut MaybeUninit<*const c_char>>,
    length: Option<&mut MaybeUninit<usize>>,
    bytes: &[u8],
) -> CallResult {
    // An empty slice's own pointer dangles, and C code may read the first byte regardless.
    put_both(
        text,
        length,
        (
            if bytes.is_empty() {
                c"".as_ptr()
            } else {
                bytes.as_ptr().cast()
            },
            bytes.len(),
        ),
    )
}

/// The variant of a core enum that has this number.
pub fn variant<T: Copy>(all: &[T], number: c_int) -> CallResult<T> {
    usize::try_from(number)
        .ok()
        .and_then(|index| all.get(index).copied())
        .ok_or(READER_ERR_ARGUMENT)
}

pub fn character(code: u32) -> CallResult<char> {
    char::from_u32(code).ok_or(READER_ERR_ARGUMENT)
}

/// The shape that `opener` opens.
pub fn bracket(opener: c_int) -> CallResult<Shape> {
    [Shape::Round, Shape::Square, Shape::Curly]
        .into_iter()
        .find(|shape| shape.opener() as c_int == opener)
        .ok_or(READER_ERR_ARGUMENT)
}

#[inline]
pub fn array<'a, T>(start: *const T, count: usize) -> CallResult<&'a [T]> {
    if count == 0 {
        return Ok(&[]);
    } else if start.is_null() {
        return Err(READER_ERR_NULL);
    } else if !start.is_aligned() || count > isize::MAX as usize / size_of::<T>() {
        return Err(READER_ERR_RANGE);
    }
    // SAFETY: the header requires `count` readable elements that stay unchanged while they are borrowed.
    Ok(unsafe { core::slice::from_raw_parts(start, count) })
}

pub fn bytes<'a>(start: *const c_char, length: usize) -> CallResult<&'a [u8]> {
    array(start.cast(), length)
}

/// A host's buffer for a text, which always ends in NUL once anything has been written.
pub struct TextOut<'a> {
    /// What has not been written yet, with the place of the NUL first.
    rest: &'a mut [MaybeUninit<u8>],
}

impl TextOut<'_> {
    pub fn new(start: *mut c_char, size: usize) -> CallResult<Self> {
        if size == 0 {
            return Ok(TextOut { rest: &mut [] });
        }
        if start.is_null() {
            return Err(READER_ERR_NULL);
        }
        // SAFETY: the header's contract says that the host's buffer has `size` bytes, which are ours for this call.
        let rest = unsafe { core::slice::from_raw_parts_mut(start.cast(), size) };
        Ok(TextOut { rest })
    }
}

impl core::fmt::Write for TextOut<'_> {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        let room = self.rest.len().checked_sub(1).ok_or(core::fmt::Error)?;
        let fitting = (0..=room.min(text.len()))
            .rfind(|&end| text.is_char_boundary(end))
            .unwrap_or(0);
        for (place, byte) in self
            .rest
            .iter_mut()
            .zip(text.bytes().take(fitting).chain([0]))
        {
            place.write(byte);
        }
        self.rest = &mut core::mem::take(&mut self.rest)[fitting..];
        if fitting == text.len() {
            Ok(())
        } else {
            Err(core::fmt::Error)
        }
    }
}

pub fn c_string<'a>(start: *const c_char) -> CallResult<&'a str> {
    if start.is_null() {
        return Err(READER_ERR_NULL);
    }
    // SAFETY: the header requires a string that ends in NUL and is valid for the call.
    unsafe { CStr::from_ptr(start) }
        .to_str()
        .map_err(|_| READER_ERR_ARGUMENT)
}

#[inline(always)]
pub fn datum_in(arena: Builder<'_>, handle: reader_datum) -> CallResult<Datum<'_>> {
    if handle == 0 {
        return Err(READER_ERR_NULL);
    } else if !arena.owns_raw(handle) {
        return Err(READER_ERR_STALE);
    }
    // SAFETY: the header requires a number that some reader gave out, and this one's arena still has it.
    Ok(unsafe { arena.datum_of_raw(handle) })
}

/// The major version. It changes only if a program written for an earlier one could break.
pub const READER_VERSION_MAJOR: c_int = 0;
/// The minor version.
pub const READER_VERSION_MINOR: c_int = 1;
/// The patch version.
pub const READER_VERSION_PATCH: c_int = 0;

/// The version of the library that is linked, such as "0.1.0". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn reader_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// The version of the library that is linked, as major * 10000 + minor * 100 + patch.
#[unsafe(no_mangle)]
pub extern "C" fn reader_version_number() -> c_int {
    READER_VERSION_MAJOR * 10000 + READER_VERSION_MINOR * 100 + READER_VERSION_PATCH
}

/// A static description of a status. It is never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn reader_status_text(status: reader_status) -> *const c_char {
    let text = match status {
        0 => c"success",
        1 => c"the end",
        2 => c"more input is needed",
        3 => c"a macro has fired",
        4 => c"a comment",
        -1 => c"bad input or value",
        -2 => c"a limit was reached",
        -3 => c"out of memory",
        -4 => c"a NULL argument",
        -5 => c"a datum of the wrong kind",
        -6 => c"out of range",
        -7 => c"an invalid argument",
        -8 => c"a call out of order",
        -9 => c"an internal error",
        -10 => c"a datum of another reader or from before a reset",
        _ => c"an unknown status",
    };
    text.as_ptr()
}
