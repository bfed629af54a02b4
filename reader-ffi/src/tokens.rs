//! Tokens, and places in the file as it is saved.

use alloc::boxed::Box;
use core::ffi::{c_char, c_int};
use core::mem::MaybeUninit;

use reader_core::{Datum, ErrorKind, Options, SourceMap};

use crate::boundary::*;
use crate::memory::try_box;
use crate::options::reader_options;
use crate::reader::{reader_t, with_reader};
use crate::source::reader_span;

/// A piece of the text. Together, the tokens of an input cover each of its bytes exactly once.
#[repr(C)]
pub struct reader_token {
    /// Its bytes, which are never none.
    pub span: reader_span,
    /// How many brackets are open around it. A bracket's own pair does not count.
    pub depth: usize,
    /// The datum of an atom. It is 0 for other tokens, and once the datum has been freed.
    pub datum: reader_datum,
    /// Its `reader_token_kind`.
    pub kind: c_int,
    /// Whether it is in a datum that `#;` has commented out.
    pub is_commented: bool,
}

/// A place in a file, as editors count it. A tab is one column, and a byte-order mark is none.
#[repr(C)]
pub struct reader_file_place {
    /// The offset in the file as it is saved, with any byte-order mark counted.
    pub offset: usize,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 0.
    pub column: usize,
    /// The column in UTF-16 code units, from 0.
    pub utf16_column: usize,
}

/// Turns the reader's offsets, which count the text as UTF-8, into places in a file.
pub struct reader_source_map(SourceMap);

/// Makes the reader record the tokens of all that it reads from now on. Call it before the first read. With
/// `READER_FEATURE_RECOVER`, the text after a mistake is read as well as it can be. In a build without the Cargo
/// feature `tokens` it is `READER_ERR_DATA`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_record_tokens(reader: Option<&mut reader_t>) -> reader_status {
    with_reader(reader, |reader| {
        reader
            .reader
            .record_tokens()
            .map_err(|error| reader.fail(error))
    })
}

/// Gives the number of tokens of this input that are ready. Those of a datum are ready when it is complete.
#[unsafe(no_mangle)]
pub extern "C" fn reader_token_count(
    reader: Option<&reader_t>,
    count: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    catching_panics(|| put(count, non_null(reader)?.reader.token_count()))
}

/// Gives the token at `index`, which must be below `reader_token_count`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_token_at(
    reader: Option<&reader_t>,
    index: usize,
    token: Option<&mut MaybeUninit<reader_token>>,
) -> reader_status {
    catching_panics(|| {
        let reader = non_null(reader)?;
        let found = reader
            .reader
            .token(index, &reader.arena)
            .ok_or(READER_ERR_RANGE)?;
        let found = reader_token {
            span: found.span.into(),
            depth: found.depth,
            datum: found.datum.map_or(0, Datum::to_raw),
            kind: found.kind as c_int,
            is_commented: found.is_commented,
        };
        put(token, found)
    })
}

/// Drops the tokens that are ready, so that a long input needs memory only for its largest datum.
#[unsafe(no_mangle)]
pub extern "C" fn reader_clear_tokens(reader: Option<&mut reader_t>) -> reader_status {
    with_reader(reader, |reader| {
        reader.reader.clear_tokens();
        Ok(())
    })
}

/// Returns 1 if the datum has a location and was written in the text, else 0, or a failure. The `quote` that `'x`
/// stands for was not written, and neither was the `module` that `#lang` stands for.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_is_original(
    reader: Option<&reader_t>,
    datum: reader_datum,
) -> c_int {
    catching_panics(|| Ok(c_int::from(non_null(reader)?.datum(datum)?.is_original())))
}

/// Makes the map of a whole file that is read with `options`, which give its encoding and may be NULL. The map has its
/// own copy of the text, from the system's allocator. In a build without the Cargo feature `tokens` it is
/// `READER_ERR_DATA`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_source_map_new(
    options: Option<&reader_options>,
    file: *const c_char,
    length: usize,
    map: Option<&mut MaybeUninit<Box<reader_source_map>>>,
) -> reader_status {
    catching_panics_silently(|| {
        let out = non_null(map)?;
        let options = options.map_or_else(Options::default, |options| options.0.clone());
        match SourceMap::new(bytes(file, length)?, &options) {
            Ok(map) => put(Some(out), try_box(reader_source_map(map))?),
            Err(error) if error.kind() == ErrorKind::OutOfMemory => Err(READER_ERR_MEMORY),
            Err(_) => Err(READER_ERR_DATA),
        }
    })
}

/// Gives the place in the file of one of the reader's offsets. An offset past the end stands for the end.
#[unsafe(no_mangle)]
pub extern "C" fn reader_source_map_place(
    map: Option<&reader_source_map>,
    offset: usize,
    place: Option<&mut MaybeUninit<reader_file_place>>,
) -> reader_status {
    catching_panics(|| {
        let found = non_null(map)?.0.place(offset);
        let found = reader_file_place {
            offset: found.offset,
            line: found.line,
            column: found.column,
            utf16_column: found.utf16_column,
        };
        put(place, found)
    })
}

/// Frees a map.
#[unsafe(no_mangle)]
pub extern "C" fn reader_source_map_free(map: Option<Box<reader_source_map>>) {
    drop(map);
}
