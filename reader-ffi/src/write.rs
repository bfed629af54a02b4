//! Writing datums.

use std::io;
use std::mem::MaybeUninit;

use reader_alloc::Buffer;
use reader_core::{Error, ErrorKind, Limit, Writer};
use std::ffi::{c_char, c_int};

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

/// A buffer that refuses to grow instead of aborting. A small datum can have a huge text.
struct Bounded {
    bytes: Buffer<u8>,
    most: usize,
    refusal: Option<Error>,
}

impl io::Write for Bounded {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.refusal = if self.bytes.len() + bytes.len() > self.most {
            Some(Error::of(ErrorKind::Limit, "the datum's text exceeds the `memory` limit"))
        } else {
            self.bytes.try_extend(bytes).err().map(Error::from)
        };
        if self.refusal.is_some() { Err(io::ErrorKind::OutOfMemory.into()) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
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
        let (text, length) = (given(text)?, given(length)?);
        let format =
            variant(&[READER_FORMAT_SEXP, READER_FORMAT_CANONICAL, READER_FORMAT_CANONICAL_LOCATED], format)?;
        let datum = datum_in(reader.arena.builder(), datum)?;
        let (own, allocator) = (reader.reader.options(), reader.anchor.allocator());
        let mut special = match (format, syntax, width) {
            (READER_FORMAT_SEXP, None, 0) => None,
            (READER_FORMAT_SEXP, ..) => Some(Writer::new(syntax.map_or(own, |options| &options.0))),
            _ => Some(Writer::canonical()),
        }
        .map(|writer| writer.allocator(allocator))
        .map(|writer| if width > 0 { writer.width(width) } else { writer });
        let writer = special
            .as_mut()
            .unwrap_or_else(|| reader.writer.get_or_insert_with(|| Writer::new(own).allocator(allocator)));
        let mut out = Bounded { bytes: reader.text.take(), most: own.limit_of(Limit::Memory), refusal: None };
        out.bytes.clear();
        let written = match format {
            READER_FORMAT_CANONICAL_LOCATED => {
                writer.write_located(datum, &|at| reader.reader.location(at), &mut out)
            }
            _ => writer.write(datum, &mut out),
        };
        reader.text = out.bytes;
        written.map_err(|error| reader.fail(out.refusal.unwrap_or(error)))?;
        reader.text.try_push(0)?;
        put_both(Some(text), Some(length), (reader.text.as_ptr().cast(), reader.text.len() - 1))
    })
}
