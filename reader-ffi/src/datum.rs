//! Looking at datums.

use core::mem::MaybeUninit;

use core::ffi::{c_char, c_int, c_void};
use reader_core::{Datum, Items, Value};

use crate::boundary::*;
use crate::reader::reader_t;
use crate::source::reader_span;
use reader_kind::*;

/// What a datum is, and the function that opens it. Later versions may add kinds.
#[repr(C)]
pub enum reader_kind {
    /// A list, which is empty, proper or dotted. Use `reader_datum_list`.
    READER_KIND_LIST = 0,
    /// A symbol. Use `reader_datum_symbol_id` or `reader_datum_text`.
    READER_KIND_SYMBOL = 1,
    /// A keyword. Use `reader_datum_symbol_id` or `reader_datum_text`. It has the same id as the symbol of that name.
    READER_KIND_KEYWORD = 2,
    /// A string. Use `reader_datum_text`.
    READER_KIND_STRING = 3,
    /// A boolean. Use `reader_datum_boolean`.
    READER_KIND_BOOLEAN = 4,
    /// A character. Use `reader_datum_char`.
    READER_KIND_CHAR = 5,
    /// An exact integer that fits 64 bits. Use `reader_datum_integer`.
    READER_KIND_INTEGER = 6,
    /// A larger exact integer. Use `reader_datum_big_integer`, or `reader_write` for its digits.
    READER_KIND_BIG_INTEGER = 7,
    /// An exact fraction in lowest terms. Use `reader_datum_parts`.
    READER_KIND_RATIO = 8,
    /// A double. Use `reader_datum_float`.
    READER_KIND_FLOAT = 9,
    /// A single-precision number. Use `reader_datum_float`.
    READER_KIND_SINGLE = 10,
    /// One of Racket's extflonums. `reader_datum_text` gives its spelling, with any radix prefix.
    READER_KIND_EXTFLONUM = 11,
    /// A complex number. Use `reader_datum_parts`.
    READER_KIND_COMPLEX = 12,
    /// A vector. Use `reader_datum_children`.
    READER_KIND_VECTOR = 13,
    /// A byte string, bytevector or other vector of one number type. Use `reader_datum_uniform`.
    READER_KIND_UNIFORM = 14,
    /// A box. Use `reader_datum_content`.
    READER_KIND_BOX = 15,
    /// A hash table. `reader_datum_children` gives its keys and values in turn, and `reader_datum_equality` its kind.
    READER_KIND_TABLE = 16,
    /// A prefab structure. `reader_datum_children` gives its key and then its fields.
    READER_KIND_PREFAB = 17,
    /// A `#rx` regular expression. `reader_datum_content` gives its source, a string or byte string.
    READER_KIND_REGEXP = 18,
    /// A `#px` regular expression. `reader_datum_content` gives its source, a string or byte string.
    READER_KIND_PREGEXP = 19,
    /// `#!eof`.
    READER_KIND_EOF = 20,
    /// Guile's `#nil`.
    READER_KIND_NIL = 21,
    /// A value from `reader_make_host`. Use `reader_datum_host`.
    READER_KIND_HOST = 22,
    /// A reference to a datum that is still being read. Only macros meet it; put in a container or
    /// returned, it becomes that datum in the end.
    READER_KIND_PLACEHOLDER = 23,
    /// A `#!name` other than `#!eof`, such as `#!void`. `reader_datum_text` gives the name without its `#!`, and
    /// `reader_datum_symbol_id` the id of that name.
    READER_KIND_CONSTANT = 24,
    /// An uninterned symbol. Use `reader_datum_text` and `reader_datum_unique_name`. Two occurrences are the same
    /// symbol only through a `#n=` label, and it is then a shared object.
    READER_KIND_UNINTERNED = 25,
    /// One of Guile's arrays. `reader_datum_children` gives its type, bounds and rows, as Guile's `list->typed-array`
    /// takes them.
    READER_KIND_ARRAY = 26,
    /// A character with MIT Scheme's modifier keys. Use `reader_datum_char` and `reader_datum_modifiers`.
    READER_KIND_MODIFIED_CHAR = 27,
}

/// Runs `open` on a datum's value. `None` from it means the wrong kind.
#[inline(always)]
fn inspect<T: Success>(
    reader: Option<&reader_t>,
    datum: reader_datum,
    open: impl FnOnce(Value<'_>) -> Option<CallResult<T>>,
) -> reader_status {
    catching_panics(|| open(non_null(reader)?.datum(datum)?.value()).ok_or(READER_ERR_KIND)?)
}

#[inline(always)]
fn slice_of(items: &Items<'_>) -> (*const reader_datum, usize) {
    (items.as_raw(), items.len())
}

/// Returns the datum's `reader_kind`, or a failure.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_kind(reader: Option<&reader_t>, datum: reader_datum) -> c_int {
    inspect(reader, datum, |value| kind_of(&value).map(Ok))
}

#[inline(always)]
pub(crate) fn kind_of(value: &Value<'_>) -> Option<c_int> {
    Some(match value {
        Value::List(_) => READER_KIND_LIST,
        Value::Symbol(_) => READER_KIND_SYMBOL,
        Value::Keyword(_) => READER_KIND_KEYWORD,
        Value::String(_) => READER_KIND_STRING,
        Value::Boolean(_) => READER_KIND_BOOLEAN,
        Value::Char(_) => READER_KIND_CHAR,
        Value::Integer(_) => READER_KIND_INTEGER,
        Value::BigInteger(_) => READER_KIND_BIG_INTEGER,
        Value::Ratio(..) => READER_KIND_RATIO,
        Value::Float(_) => READER_KIND_FLOAT,
        Value::Single(_) => READER_KIND_SINGLE,
        Value::Extflonum(_) => READER_KIND_EXTFLONUM,
        Value::Complex(..) => READER_KIND_COMPLEX,
        Value::Vector(_) => READER_KIND_VECTOR,
        Value::Uniform(_) => READER_KIND_UNIFORM,
        Value::Box(_) => READER_KIND_BOX,
        Value::Table(_) => READER_KIND_TABLE,
        Value::Prefab(_) => READER_KIND_PREFAB,
        Value::Regexp(_) => READER_KIND_REGEXP,
        Value::Pregexp(_) => READER_KIND_PREGEXP,
        Value::Eof => READER_KIND_EOF,
        Value::Nil => READER_KIND_NIL,
        Value::Host(_) => READER_KIND_HOST,
        Value::Placeholder => READER_KIND_PLACEHOLDER,
        Value::Constant(_) => READER_KIND_CONSTANT,
        Value::Uninterned(_) => READER_KIND_UNINTERNED,
        Value::Array(_) => READER_KIND_ARRAY,
        Value::ModifiedChar(..) => READER_KIND_MODIFIED_CHAR,
        _ => return None,
    } as c_int)
}

/// Gives a list's items, and its tail or 0 if it has none. `(a . (b))` has two items and no tail;
/// in a finished read a tail is a list only if that list is shared.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_list(
    reader: Option<&reader_t>,
    datum: reader_datum,
    items: Option<&mut MaybeUninit<*const reader_datum>>,
    count: Option<&mut MaybeUninit<usize>>,
    tail: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    inspect(reader, datum, |value| {
        let Value::List(list) = value else {
            return None;
        };
        Some(non_null(tail).and_then(|tail| {
            put_both(items, count, slice_of(&list.items()))?;
            put(Some(tail), list.tail().map_or(0, Datum::to_raw))
        }))
    })
}

/// Gives the datums that are directly inside a list, vector, box, table, structure or array. A dotted list's tail comes
/// last.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_children(
    reader: Option<&reader_t>,
    datum: reader_datum,
    children: Option<&mut MaybeUninit<*const reader_datum>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    catching_panics(|| put_both(children, count, slice_of(&children_of(reader, datum)?)))
}

/// Gives the child at `index`, in the order of `reader_datum_children`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_child(
    reader: Option<&reader_t>,
    datum: reader_datum,
    index: usize,
    child: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    catching_panics(|| {
        put(
            child,
            children_of(reader, datum)?
                .get(index)
                .ok_or(READER_ERR_RANGE)?
                .to_raw(),
        )
    })
}

#[inline]
fn children_of(reader: Option<&reader_t>, datum: reader_datum) -> CallResult<Items<'_>> {
    let datum = non_null(reader)?.datum(datum)?;
    let children = datum.children();
    let is_container = !children.is_empty()
        || matches!(
            datum.value(),
            Value::List(_) | Value::Vector(_) | Value::Table(_)
        );
    if is_container {
        Ok(children)
    } else {
        Err(READER_ERR_KIND)
    }
}

/// Gives the id of a symbol, keyword or constant. Ids run from 0 with no gaps, so a host can keep its own symbols in an
/// array by id.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_symbol_id(
    reader: Option<&reader_t>,
    datum: reader_datum,
    id: Option<&mut MaybeUninit<u32>>,
) -> reader_status {
    inspect(reader, datum, |value| match value {
        Value::Symbol(symbol) | Value::Keyword(symbol) | Value::Constant(symbol) => {
            Some(put(id, symbol.id()))
        }
        _ => None,
    })
}

/// Gives the text of a string, symbol, keyword, constant, uninterned symbol or extflonum. A NUL follows the text only
/// for a symbol, keyword or constant. In CHICKEN the text may be any bytes, and not only UTF-8.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_text(
    reader: Option<&reader_t>,
    datum: reader_datum,
    text: Option<&mut MaybeUninit<*const c_char>>,
    length: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    inspect(reader, datum, |value| match value {
        Value::Symbol(symbol) | Value::Keyword(symbol) | Value::Constant(symbol) => {
            Some(put_text(text, length, symbol.name().as_bytes()))
        }
        Value::Uninterned(symbol) => Some(put_text(text, length, symbol.name().as_bytes())),
        Value::String(string) | Value::Extflonum(string) => {
            Some(put_text(text, length, string.as_bytes()))
        }
        _ => None,
    })
}

/// Gives the second name of Chez Scheme's `#{name unique}`, or returns `READER_END` for an uninterned
/// symbol that has none.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_unique_name(
    reader: Option<&reader_t>,
    datum: reader_datum,
    text: Option<&mut MaybeUninit<*const c_char>>,
    length: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    inspect(reader, datum, |value| {
        let Value::Uninterned(symbol) = value else {
            return None;
        };
        Some(match symbol.unique() {
            Some(unique) => put_text(text, length, unique.as_bytes()).map(|()| READER_OK),
            None => non_null(text.zip(length)).map(|_| READER_END),
        })
    })
}

/// Gives a boolean's value.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_boolean(
    reader: Option<&reader_t>,
    datum: reader_datum,
    value: Option<&mut MaybeUninit<bool>>,
) -> reader_status {
    inspect(reader, datum, |found| {
        if let Value::Boolean(found) = found {
            Some(put(value, found))
        } else {
            None
        }
    })
}

/// Gives a character's Unicode scalar value.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_char(
    reader: Option<&reader_t>,
    datum: reader_datum,
    value: Option<&mut MaybeUninit<u32>>,
) -> reader_status {
    inspect(reader, datum, |found| match found {
        Value::Char(c) | Value::ModifiedChar(c, _) => Some(put(value, c.into())),
        _ => None,
    })
}

/// Returns the sum of a character's modifiers, or a failure: 1 is meta, 2 control, 4 super and 8 hyper.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_modifiers(reader: Option<&reader_t>, datum: reader_datum) -> c_int {
    inspect(reader, datum, |found| match found {
        Value::Char(_) => Some(Ok(0)),
        Value::ModifiedChar(_, modifiers) => Some(Ok(c_int::from(modifiers))),
        _ => None,
    })
}

/// Gives the value of a `READER_KIND_INTEGER`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_integer(
    reader: Option<&reader_t>,
    datum: reader_datum,
    value: Option<&mut MaybeUninit<i64>>,
) -> reader_status {
    inspect(reader, datum, |found| {
        if let Value::Integer(found) = found {
            Some(put(value, found))
        } else {
            None
        }
    })
}

/// Gives the sign and magnitude of a `READER_KIND_BIG_INTEGER`, least significant limb first.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_big_integer(
    reader: Option<&reader_t>,
    datum: reader_datum,
    is_negative: Option<&mut MaybeUninit<bool>>,
    limbs: Option<&mut MaybeUninit<*const u64>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    inspect(reader, datum, |value| {
        let Value::BigInteger(big) = value else {
            return None;
        };
        Some(non_null(is_negative).and_then(|is_negative| {
            put_both(limbs, count, (big.limbs().as_ptr(), big.limbs().len()))?;
            put(Some(is_negative), big.is_negative())
        }))
    })
}

/// Gives the value of a double, or of a single exactly widened.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_float(
    reader: Option<&reader_t>,
    datum: reader_datum,
    value: Option<&mut MaybeUninit<f64>>,
) -> reader_status {
    inspect(reader, datum, |found| match found {
        Value::Float(double) => Some(put(value, double)),
        Value::Single(single) => Some(put(value, single.into())),
        _ => None,
    })
}

/// Gives a ratio's numerator and denominator, or a complex number's real and imaginary parts.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_parts(
    reader: Option<&reader_t>,
    datum: reader_datum,
    first: Option<&mut MaybeUninit<reader_datum>>,
    second: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    inspect(reader, datum, |value| match value {
        Value::Ratio(a, b) | Value::Complex(a, b) => {
            Some(put_both(first, second, (a.to_raw(), b.to_raw())))
        }
        _ => None,
    })
}

/// Gives a box's content, or a regular expression's source.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_content(
    reader: Option<&reader_t>,
    datum: reader_datum,
    content: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    inspect(reader, datum, |value| match value {
        Value::Box(inner) | Value::Regexp(inner) | Value::Pregexp(inner) => {
            Some(put(content, inner.to_raw()))
        }
        _ => None,
    })
}

/// Gives a uniform vector's `reader_element`, its C array, aligned to 8, and its number of elements.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_uniform(
    reader: Option<&reader_t>,
    datum: reader_datum,
    element: Option<&mut MaybeUninit<c_int>>,
    array: Option<&mut MaybeUninit<*const c_void>>,
    count: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    inspect(reader, datum, |value| {
        let Value::Uniform(vector) = value else {
            return None;
        };
        Some(non_null(element).and_then(|element| {
            put_both(
                array,
                count,
                (vector.as_bytes().as_ptr().cast(), vector.iter().len()),
            )?;
            put(Some(element), vector.element() as c_int)
        }))
    })
}

/// Returns a table's `reader_equality`, or a failure.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_equality(reader: Option<&reader_t>, datum: reader_datum) -> c_int {
    inspect(reader, datum, |value| {
        if let Value::Table(table) = value {
            Some(Ok(table.equality() as c_int))
        } else {
            None
        }
    })
}

/// Gives the number that was passed to `reader_make_host`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_host(
    reader: Option<&reader_t>,
    datum: reader_datum,
    handle: Option<&mut MaybeUninit<u64>>,
) -> reader_status {
    inspect(reader, datum, |value| {
        if let Value::Host(number) = value {
            Some(put(handle, number))
        } else {
            None
        }
    })
}

/// Gives the bytes that the datum was read from, or returns `READER_END` if it has no location;
/// see `READER_FEATURE_LOCATIONS`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_span(
    reader: Option<&reader_t>,
    datum: reader_datum,
    span: Option<&mut MaybeUninit<reader_span>>,
) -> reader_status {
    catching_panics(|| put_if_any(span, non_null(reader)?.datum(datum)?.span().map(Into::into)))
}

/// Returns '[' or '{' if the datum has a location and was written with those brackets, else '(',
/// or a failure.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_shape(reader: Option<&reader_t>, datum: reader_datum) -> c_int {
    catching_panics(|| Ok(non_null(reader)?.datum(datum)?.shape().opener() as c_int))
}

/// Returns 1 if two datums, of the same reader or of two, are `equal?`, else 0, or a failure.
/// It ends on cycles and ignores locations.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_equal(
    reader: Option<&reader_t>,
    datum: reader_datum,
    other_reader: Option<&reader_t>,
    other: reader_datum,
) -> c_int {
    catching_panics_silently(|| {
        let is_equal = non_null(reader)?
            .datum(datum)?
            .try_eq(non_null(other_reader)?.datum(other)?);
        is_equal.map(c_int::from).map_err(|_| READER_ERR_MEMORY)
    })
}

/// Returns 1 if two datums are the same object, as Scheme's `eq?` says, else 0, or a failure. Equal symbols,
/// characters, booleans and small numbers always are.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_is(
    reader: Option<&reader_t>,
    datum: reader_datum,
    other: reader_datum,
) -> c_int {
    catching_panics(|| {
        non_null(reader)
            .and_then(|reader| Ok(c_int::from(reader.datum(datum)?.is(reader.datum(other)?))))
    })
}
