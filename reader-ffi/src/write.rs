//! Writing datums.

use core::mem::MaybeUninit;

use core::ffi::{c_char, c_int};
use reader_core::{Error, ErrorKind, Limit, Writer};

use crate::boundary::*;
use crate::options::reader_options;
use crate::reader::{reader_t, with_reader};
use reader_format::*;

/// How `reader_write` spells a datum.
#[derive(Clone, Copy, PartialEq)]
#[repr(C)]
pub enum reader_format {
    /// In a dialect's own syntax, so that it reads back equal, with labels where needed.
    READER_FORMAT_SEXP = 0,
    /// In the canonical format, which has one ASCII spelling for each value of any dialect.
    READER_FORMAT_CANONICAL = 1,
    /// The same, with the location of each datum that has one in the held text.
    READER_FORMAT_CANONICAL_LOCATED = 2,
}

/// Writes a datum in a `reader_format`. For `READER_FORMAT_SEXP`, `syntax` gives the dialect and
/// features, or is NULL for the reader's own; a value that they cannot spell is `READER_ERR_DATA`.
/// Lines are wrapped to `width` unless it is 0. A NUL follows the text, which is valid until the
/// next call of this function, `reader_language`, `reader_take_back` or `reader_trim`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_write(
    reader: Option<&mut reader_t>,
    datum: reader_datum,
    format: c_int,
    syntax: Option<&reader_options>,
    width: usize,
    text: Option<&mut MaybeUninit<*const c_char>>,
    length: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    with_reader(reader, |reader| {
        let text = non_null(text)?;
        let length = non_null(length)?;
        let format = variant(
            &[
                READER_FORMAT_SEXP,
                READER_FORMAT_CANONICAL,
                READER_FORMAT_CANONICAL_LOCATED,
            ],
            format,
        )?;
        let datum = datum_in(reader.arena.builder(), datum)?;
        let own = reader.reader.options();
        let allocator = reader.anchor.allocator();
        let mut special = match (format, syntax, width) {
            (READER_FORMAT_SEXP, None, 0) => None,
            (READER_FORMAT_SEXP, ..) => Some(Writer::new(syntax.map_or(own, |options| &options.0))),
            _ => Some(Writer::canonical()),
        }
        .map(|writer| writer.allocator(allocator))
        .map(|writer| {
            if width > 0 {
                writer.width(width)
            } else {
                writer
            }
        });
        let writer = special.as_mut().unwrap_or_else(|| {
            reader
                .writer
                .get_or_insert_with(|| Writer::new(own).allocator(allocator))
        });
        let out = &mut reader.text;
        let most = own.limit_of(Limit::Memory);
        let locate = |at| reader.reader.location(at);
        out.clear();
        let locate = (format == READER_FORMAT_CANONICAL_LOCATED).then_some(&locate as _);
        // A small datum can have a huge text.
        let written = writer.write_with(datum, locate, &mut |piece| match out.len() + piece.len()
            > most
        {
            true => Err(Error::of(
                ErrorKind::Limit,
                "the datum's text exceeds the `memory` limit",
            )),
            false => Ok(out.try_extend(piece)?),
        });
        written.map_err(|error| reader.fail(error))?;
        reader.text.try_push(0)?;
        put_both(
            Some(text),
            Some(length),
            (reader.text.as_ptr().cast(), reader.text.len() - 1),
        )
    })
}
