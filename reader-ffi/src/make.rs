//! Making datums.

use core::mem::MaybeUninit;

use core::ffi::{c_char, c_int, c_void};
use reader_core::{Builder, Datum, Element, Equality, Error, ErrorKind};

use crate::boundary::*;
use crate::reader::{reader_t, with_reader};
use crate::source::reader_span;

/// What a builder function has to hand.
struct Maker<'a> {
    build: Builder<'a>,
    reader: &'a reader_t,
}

impl<'a> Maker<'a> {
    fn datum(&self, handle: reader_datum) -> CallResult<Datum<'a>> {
        self.reader.datum(handle)
    }

    fn datums(
        &self,
        start: *const reader_datum,
        count: usize,
    ) -> CallResult<impl Iterator<Item = Datum<'a>> + use<'a>> {
        let handles = array(start, count)?;
        let reader = self.reader;
        handles
            .iter()
            .try_for_each(|&handle| reader.datum(handle).map(drop))?;
        Ok(handles.iter().flat_map(|&handle| reader.datum(handle)))
    }

    /// The text of a string or name, if the reader's dialect can hold it.
    fn text<'t>(&self, start: *const c_char, length: usize) -> CallResult<Result<&'t [u8], Error>> {
        let text = bytes(start, length)?;
        let is_allowed =
            self.reader.reader.options().has_byte_text() || str::from_utf8(text).is_ok();
        Ok(if is_allowed {
            Ok(text)
        } else {
            Err(not_utf8())
        })
    }
}

fn not_utf8() -> Error {
    Error::of(ErrorKind::Encoding, "the text is not UTF-8")
}

fn make(
    reader: Option<&mut reader_t>,
    out: Option<&mut MaybeUninit<reader_datum>>,
    body: impl for<'a> FnOnce(Maker<'a>) -> CallResult<Result<Datum<'a>, Error>>,
) -> reader_status {
    with_reader(reader, |reader| {
        let out = non_null(out)?;
        let made = body(Maker {
            build: reader.builder(),
            reader,
        })?
        .map(Datum::to_raw);
        put(Some(out), made.map_err(|error| reader.fail(error))?)
    })
}

/// Makes `#t` or `#f`. The `reader_make_` functions work inside and outside macros. A container that
/// was made, or that a read gave whole, becomes shared if it is put in two places.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_boolean(
    reader: Option<&mut reader_t>,
    value: bool,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| Ok(Ok(m.build.boolean(value))))
}

/// Makes a character from a Unicode scalar value.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_char(
    reader: Option<&mut reader_t>,
    value: u32,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| Ok(Ok(m.build.char(character(value)?))))
}

/// Makes a character with modifiers, from 0 to 15, as `reader_datum_modifiers` gives them.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_modified_char(
    reader: Option<&mut reader_t>,
    value: u32,
    modifiers: c_int,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        let modifiers = u8::try_from(modifiers)
            .ok()
            .filter(|&bits| bits < 16)
            .ok_or(READER_ERR_ARGUMENT)?;
        Ok(Ok(m.build.modified_char(character(value)?, modifiers)))
    })
}

/// Makes `#!name`, from up to 39 ASCII letters, digits and hyphens. "eof" and "nil" give their own kinds.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_constant(
    reader: Option<&mut reader_t>,
    name: *const c_char,
    length: usize,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        Ok(m.build.constant(bytes(name, length)?))
    })
}

/// Makes an uninterned symbol, with a unique name unless `unique` is NULL.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_uninterned(
    reader: Option<&mut reader_t>,
    name: *const c_char,
    length: usize,
    unique: *const c_char,
    unique_length: usize,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        let name = m.text(name, length)?;
        let unique = (!unique.is_null())
            .then(|| m.text(unique, unique_length))
            .transpose()?;
        Ok(name.and_then(|name| m.build.uninterned(name, unique.transpose()?)))
    })
}

/// Makes `#!eof`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_eof(
    reader: Option<&mut reader_t>,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| Ok(Ok(m.build.eof())))
}

/// Makes Guile's `#nil`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_nil(
    reader: Option<&mut reader_t>,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| Ok(Ok(m.build.nil())))
}

/// Makes an exact integer.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_integer(
    reader: Option<&mut reader_t>,
    value: i64,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| Ok(m.build.integer(value)))
}

/// Makes an exact integer from its sign and its limbs, least significant first.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_big_integer(
    reader: Option<&mut reader_t>,
    is_negative: bool,
    limbs: *const u64,
    count: usize,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        Ok(m.build.big_integer(is_negative, array(limbs, count)?))
    })
}

/// Makes the reduced quotient of two exact integers.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_ratio(
    reader: Option<&mut reader_t>,
    numerator: reader_datum,
    denominator: reader_datum,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        Ok(m.build.ratio(m.datum(numerator)?, m.datum(denominator)?))
    })
}

/// Makes a double.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_float(
    reader: Option<&mut reader_t>,
    value: f64,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| Ok(m.build.float(value)))
}

/// Makes a single-precision number.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_single(
    reader: Option<&mut reader_t>,
    value: f32,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| Ok(Ok(m.build.single(value))))
}

/// Makes a complex number from two real ones.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_complex(
    reader: Option<&mut reader_t>,
    real: reader_datum,
    imaginary: reader_datum,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        Ok(m.build.complex(m.datum(real)?, m.datum(imaginary)?))
    })
}

/// Makes any number from its spelling in Racket.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_number(
    reader: Option<&mut reader_t>,
    text: *const c_char,
    length: usize,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        Ok(str::from_utf8(bytes(text, length)?)
            .map_err(|_| not_utf8())
            .and_then(|text| m.build.number(text)))
    })
}

/// Makes a symbol. Text that is not UTF-8 is `READER_ERR_DATA`, except in CHICKEN.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_symbol(
    reader: Option<&mut reader_t>,
    text: *const c_char,
    length: usize,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        Ok(m.text(text, length)?.and_then(|text| m.build.symbol(text)))
    })
}

/// Makes a keyword. Text that is not UTF-8 is `READER_ERR_DATA`, except in CHICKEN.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_keyword(
    reader: Option<&mut reader_t>,
    text: *const c_char,
    length: usize,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        Ok(m.text(text, length)?.and_then(|text| m.build.keyword(text)))
    })
}

/// Makes a string. Text that is not UTF-8 is `READER_ERR_DATA`, except in CHICKEN.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_string(
    reader: Option<&mut reader_t>,
    text: *const c_char,
    length: usize,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        Ok(m.text(text, length)?.and_then(|text| m.build.string(text)))
    })
}

/// Makes a uniform vector from a C array of `count` elements of a `reader_element`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_uniform(
    reader: Option<&mut reader_t>,
    element: c_int,
    array: *const c_void,
    count: usize,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        let element = variant(Element::ALL, element)?;
        Ok(m.build.uniform(
            element,
            bytes(array.cast(), count.saturating_mul(element.size()))?,
        ))
    })
}

/// Makes `#px` if `is_perl`, else `#rx`, from a string or byte string, which is checked.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_regexp(
    reader: Option<&mut reader_t>,
    source: reader_datum,
    is_perl: bool,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        Ok(m.build.regexp(m.datum(source)?, is_perl))
    })
}

/// Makes an opaque value, for the host to replace when it builds its own objects. Use an index into
/// the host's own table, not the address of something that a collector may move or free.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_host(
    reader: Option<&mut reader_t>,
    handle: u64,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| Ok(m.build.host(handle)))
}

/// Makes a list, with a tail unless `tail` is 0.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_list(
    reader: Option<&mut reader_t>,
    items: *const reader_datum,
    count: usize,
    tail: reader_datum,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        let items = m.datums(items, count)?;
        Ok(if tail == 0 {
            m.build.list(items)
        } else {
            m.build.dotted(items, m.datum(tail)?)
        })
    })
}

/// Makes a vector.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_vector(
    reader: Option<&mut reader_t>,
    items: *const reader_datum,
    count: usize,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        Ok(m.build.vector(m.datums(items, count)?))
    })
}

/// Makes an array from the children that one has, which are checked against each other. If it has one dimension that
/// starts at index 0, the result is a vector, string or uniform vector instead.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_array(
    reader: Option<&mut reader_t>,
    element_type: reader_datum,
    bounds: reader_datum,
    rows: reader_datum,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        Ok(m.build
            .array(m.datum(element_type)?, m.datum(bounds)?, m.datum(rows)?))
    })
}

/// Makes a box.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_box(
    reader: Option<&mut reader_t>,
    content: reader_datum,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| Ok(m.build.boxed(m.datum(content)?)))
}

/// Makes a hash table with a `reader_equality` from keys and values in turn, so `count` is even.
/// A later key replaces an equal one.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_table(
    reader: Option<&mut reader_t>,
    equality: c_int,
    items: *const reader_datum,
    count: usize,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        let mut items = m.datums(
            items,
            count
                .is_multiple_of(2)
                .then_some(count)
                .ok_or(READER_ERR_RANGE)?,
        )?;
        Ok(m.build.table(
            variant(Equality::ALL, equality)?,
            core::iter::from_fn(|| items.next().zip(items.next())),
        ))
    })
}

/// Makes a prefab structure. The key is checked against the fields.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_prefab(
    reader: Option<&mut reader_t>,
    key: reader_datum,
    fields: *const reader_datum,
    count: usize,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        Ok(m.build.prefab(m.datum(key)?, m.datums(fields, count)?))
    })
}

/// Makes the same datum with a location, and a shape that is '(', '[' or '{'.
#[unsafe(no_mangle)]
pub extern "C" fn reader_make_located(
    reader: Option<&mut reader_t>,
    bare: reader_datum,
    span: reader_span,
    shape: c_int,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    make(reader, datum, |m| {
        Ok(m.build
            .located(m.datum(bare)?, span.checked()?, bracket(shape)?))
    })
}
