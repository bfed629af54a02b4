//! `reader_detection`

use alloc::boxed::Box;
use core::ffi::{c_char, c_int};
use core::mem::MaybeUninit;

use reader_core::Detection;

use crate::boundary::*;
use crate::memory::try_box;
use crate::options::reader_options;
use crate::source::reader_span;

/// A text's dialect, and the reason for it.
pub struct reader_detection(Detection);

/// Finds the dialect of a file with this name, which may be NULL, and this text. If the name, the header
/// and the first forms do not settle it, the text is read in each dialect. Free the result afterwards.
#[unsafe(no_mangle)]
pub extern "C" fn reader_detect(
    name: *const c_char,
    text: *const c_char,
    length: usize,
    detection: Option<&mut MaybeUninit<Box<reader_detection>>>,
) -> reader_status {
    catching_panics_silently(|| {
        let out = non_null(detection)?;
        let name = if name.is_null() { "" } else { c_string(name)? };
        let found = Detection::of(name, bytes(text, length)?).or(Err(READER_ERR_MEMORY))?;
        put(Some(out), try_box(reader_detection(found))?)
    })
}

/// Frees a detection.
#[unsafe(no_mangle)]
pub extern "C" fn reader_detection_free(detection: Option<Box<reader_detection>>) {
    drop(detection);
}

/// Gives the `reader_dialect` that was detected, and its `reader_confidence`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_detection_result(
    detection: Option<&reader_detection>,
    dialect: Option<&mut MaybeUninit<c_int>>,
    confidence: Option<&mut MaybeUninit<c_int>>,
) -> reader_status {
    catching_panics(|| {
        non_null(detection).and_then(|found| {
            put_both(
                dialect,
                confidence,
                (found.0.dialect() as c_int, found.0.confidence() as c_int),
            )
        })
    })
}

/// Makes the options to read the text with: the dialect, with `#lang` on in Racket and G-expressions on
/// for Guix. Free them afterwards.
#[unsafe(no_mangle)]
pub extern "C" fn reader_detection_options(
    detection: Option<&reader_detection>,
    options: Option<&mut MaybeUninit<Box<reader_options>>>,
) -> reader_status {
    catching_panics_silently(|| {
        let found = non_null(detection)?.0.options();
        found.check().or(Err(READER_ERR_MEMORY))?;
        put(options, try_box(reader_options(found))?)
    })
}

/// Gives the reason as a clause, valid as long as the detection. For an ambiguous text it says what is ambiguous.
#[unsafe(no_mangle)]
pub extern "C" fn reader_detection_reason(
    detection: Option<&reader_detection>,
    text: Option<&mut MaybeUninit<*const c_char>>,
    length: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    catching_panics(|| put_text(text, length, non_null(detection)?.0.reason().as_bytes()))
}

/// Gives the place of the evidence, the ambiguous construct or the first error, or returns `READER_END`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_detection_span(
    detection: Option<&reader_detection>,
    span: Option<&mut MaybeUninit<reader_span>>,
) -> reader_status {
    catching_panics(|| put_if_any(span, non_null(detection)?.0.span().map(Into::into)))
}

/// Gives the name of the Scheme that the text is written for, such as "Kawa", if this library has no dialect for that
/// Scheme; the dialect is then only the nearest. Otherwise it returns `READER_END`. The name is static.
#[unsafe(no_mangle)]
pub extern "C" fn reader_detection_unsupported(
    detection: Option<&reader_detection>,
    name: Option<&mut MaybeUninit<*const c_char>>,
    length: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    catching_panics(|| match non_null(detection)?.0.unsupported() {
        Some(found) => put_text(name, length, found.as_bytes()).map(|()| READER_OK),
        None => non_null(name.zip(length)).map(|_| READER_END),
    })
}
