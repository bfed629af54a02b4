//! Places in the input, its comments and its language.

use core::mem::MaybeUninit;

use core::ffi::{c_char, c_int};
use reader_core::{Location, Span};

use crate::boundary::*;
use crate::reader::{reader_t, with_reader};

/// A range of bytes in the input.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct reader_span {
    /// The offset of the first byte.
    pub start: usize,
    /// The offset just past the last byte.
    pub end: usize,
}

/// A point in the input, in characters as Racket counts them: CRLF takes one position, and a tab
/// moves to the next multiple of 8.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct reader_location {
    /// From 1.
    pub line: usize,
    /// From 0.
    pub column: usize,
    /// The character's place in the whole input, from 1.
    pub position: usize,
}

impl From<Span> for reader_span {
    fn from(Span { start, end }: Span) -> reader_span {
        reader_span { start, end }
    }
}

impl reader_span {
    pub(crate) fn checked(self) -> CallResult<Span> {
        if self.start <= self.end {
            Ok(Span::new(self.start, self.end))
        } else {
            Err(READER_ERR_RANGE)
        }
    }
}

impl From<Location> for reader_location {
    fn from(
        Location {
            line,
            column,
            position,
            ..
        }: Location,
    ) -> reader_location {
        reader_location {
            line,
            column,
            position,
        }
    }
}

/// Gives the bytes consumed so far: after a datum, exactly up to its end.
#[unsafe(no_mangle)]
pub extern "C" fn reader_position(
    reader: Option<&reader_t>,
    offset: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    catching_panics(|| put(offset, non_null(reader)?.reader.position()))
}

/// Gives the span of the text that the reader still has: all of a whole text; of fed input, at least
/// the last datum and its comments, until the next `reader_feed` or `reader_trim`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_held(
    reader: Option<&reader_t>,
    span: Option<&mut MaybeUninit<reader_span>>,
) -> reader_status {
    catching_panics(|| put(span, non_null(reader)?.reader.held().into()))
}

/// Gives the line and column of an offset in the held text.
#[unsafe(no_mangle)]
pub extern "C" fn reader_locate(
    reader: Option<&reader_t>,
    offset: usize,
    location: Option<&mut MaybeUninit<reader_location>>,
) -> reader_status {
    catching_panics(|| {
        put(
            location,
            non_null(reader)?
                .reader
                .location(offset)
                .ok_or(READER_ERR_RANGE)?
                .into(),
        )
    })
}

/// Gives the line and column where a datum of the last read starts, or returns `READER_END` if it has no location.
/// It is quickest when the datums are asked for in the order of the text.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_location(
    reader: Option<&reader_t>,
    datum: reader_datum,
    location: Option<&mut MaybeUninit<reader_location>>,
) -> reader_status {
    catching_panics(|| {
        let reader = non_null(reader)?;
        let location = non_null(location)?;
        let Some(span) = reader.datum(datum)?.span() else {
            return Ok(READER_END);
        };
        let start = reader.reader.location(span.start).ok_or(READER_ERR_RANGE)?;
        location.write(start.into());
        Ok(READER_OK)
    })
}

/// Gives the spelling of a span of the held text. It is valid until the input is next changed or trimmed, and may
/// itself be given to the reader as input.
#[unsafe(no_mangle)]
pub extern "C" fn reader_spelling(
    reader: Option<&reader_t>,
    span: reader_span,
    text: Option<&mut MaybeUninit<*const c_char>>,
    length: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    catching_panics(|| {
        put_text(
            text,
            length,
            non_null(reader)?
                .reader
                .text(span.checked()?)
                .ok_or(READER_ERR_RANGE)?,
        )
    })
}

/// Gives the number of comments that the last `reader_read` found; see `READER_FEATURE_KEEP_COMMENTS`.
/// Those inside a datum come with the call that completes it.
#[unsafe(no_mangle)]
pub extern "C" fn reader_comment_count(
    reader: Option<&reader_t>,
    count: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    catching_panics(|| put(count, non_null(reader)?.comments().len()))
}

/// Gives the `reader_comment_kind` and the span of the comment at `index`, among those that `reader_comment_count`
/// counts.
#[unsafe(no_mangle)]
pub extern "C" fn reader_comment(
    reader: Option<&reader_t>,
    index: usize,
    kind: Option<&mut MaybeUninit<c_int>>,
    span: Option<&mut MaybeUninit<reader_span>>,
) -> reader_status {
    catching_panics(|| {
        let comment = non_null(reader)?
            .comments()
            .get(index)
            .ok_or(READER_ERR_RANGE)?;
        put_both(kind, span, (comment.kind as c_int, comment.span.into()))
    })
}

/// Gives the name of the input's `#lang`, and whether it was unknown and so read as S-expressions,
/// or returns `READER_END` if none has been read. The name ends in NUL, and is valid until the next
/// call of this function, `reader_write`, `reader_take_back` or `reader_trim`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_language(
    reader: Option<&mut reader_t>,
    name: Option<&mut MaybeUninit<*const c_char>>,
    is_assumed: Option<&mut MaybeUninit<bool>>,
) -> reader_status {
    with_reader(reader, |reader| {
        let name = non_null(name)?;
        let is_assumed = non_null(is_assumed)?;
        let Some(language) = reader.reader.language_ref() else {
            return Ok(READER_END);
        };
        reader.text.clear();
        reader.text.try_extend(language.name.as_bytes())?;
        reader.text.try_push(0)?;
        put_both(
            Some(name),
            Some(is_assumed),
            (reader.text.as_ptr().cast(), language.is_assumed),
        )
        .map(|()| READER_OK)
    })
}
