//! Lending a port's buffer, for hosts that keep the port's number and place themselves.

use core::ffi::{c_int, c_void};
use core::mem::MaybeUninit;

use reader_core::{Directives, ErrorKind, Location, Units};

use crate::boundary::*;
use crate::reader::{reader_t, with_reader};
use crate::source::reader_location;

/// How a port's buffer holds its text.
#[derive(Clone, Copy)]
#[repr(C)]
pub enum reader_unit {
    /// Bytes of UTF-8, which may end inside a character.
    READER_UNIT_UTF8 = 0,
    /// A byte for each character, from U+0000 to U+00FF.
    READER_UNIT_LATIN1 = 1,
    /// A `uint32_t` for each character.
    READER_UNIT_UTF32 = 2,
    /// A `uint32_t` for each character, which holds the code point above 8 bits of tag. Chez Scheme's strings are
    /// stored so.
    READER_UNIT_TAGGED_UTF32 = 3,
}

#[inline(always)]
pub(crate) fn units_of<'a>(
    unit: c_int,
    start: *const c_void,
    count: usize,
) -> CallResult<Units<'a>> {
    const UTF8: c_int = reader_unit::READER_UNIT_UTF8 as c_int;
    const LATIN1: c_int = reader_unit::READER_UNIT_LATIN1 as c_int;
    const UTF32: c_int = reader_unit::READER_UNIT_UTF32 as c_int;
    const TAGGED_UTF32: c_int = reader_unit::READER_UNIT_TAGGED_UTF32 as c_int;
    match unit {
        UTF8 => array(start.cast(), count).map(Units::Utf8),
        LATIN1 => array(start.cast(), count).map(Units::Latin1),
        UTF32 => array(start.cast(), count).map(Units::Utf32),
        TAGGED_UTF32 => array(start.cast(), count).map(Units::TaggedUtf32),
        _ => Err(READER_ERR_ARGUMENT),
    }
}

/// As `reader_read`, for a host that keeps the state of its ports itself. `reader_read_port` does the same in one call.
///
/// It takes input from `count` units of a `reader_unit`, which are borrowed for this call
/// alone. `is_last` says that the input ends with them.
///
/// It sets `consumed` after bad input too: to `count` with `READER_NEED_MORE`, and otherwise to the units up
/// to `reader_position`. Lend what follows those in the next call, which may come even after `READER_END`.
/// A macro may read from the port itself, or be fed when `reader_macro_peek` asks for more.
///
/// The reader keeps the text of the unfinished datum, for the places of its errors, and nothing after it. There is one
/// exception. To find where a datum ends, the reader may have consumed text after it in an earlier call. That text
/// starts the next read, and `reader_directives` carries it, unless `reader_take_back` removes it. After
/// `reader_finish` or `reader_set_text`, or after feeding text that is transcoded, the call is out of order.
#[unsafe(no_mangle)]
pub extern "C" fn reader_read_lent(
    reader: Option<&mut reader_t>,
    unit: c_int,
    units: *const c_void,
    count: usize,
    is_last: bool,
    consumed: Option<&mut MaybeUninit<usize>>,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    with_reader(reader, |reader| {
        let mut units = units_of(unit, units, count)?;
        let consumed = non_null(consumed)?;
        let copy;
        if let Units::Utf8(bytes) | Units::Latin1(bytes) = &mut units
            && reader.reader.owns_text(bytes)
        {
            copy = reader.copy_of(bytes)?;
            *bytes = &copy;
        }
        reader.read(datum, |reader, arena| {
            let (progress, count) = reader.poll_lent(arena, units, is_last);
            if !progress
                .as_ref()
                .is_err_and(|error| error.kind() == ErrorKind::Misuse && count == 0)
            {
                consumed.write(count);
            }
            progress
        })
    })
}

/// Says where the character at `reader_position` is, for a host that has read from its port itself or has
/// changed ports. Later places are counted on from there. A line or position of 0 is out of range.
#[unsafe(no_mangle)]
pub extern "C" fn reader_set_location(
    reader: Option<&mut reader_t>,
    location: reader_location,
) -> reader_status {
    with_reader(reader, |reader| {
        let set = reader.reader.set_location(Location::new(
            location.line,
            location.column,
            location.position,
        ));
        set.map_err(|error| misuse_as(reader.fail(error), READER_ERR_RANGE))
    })
}

fn misuse_as(status: reader_status_code, instead: reader_status_code) -> reader_status_code {
    if status == READER_ERR_STATE {
        instead
    } else {
        status
    }
}

/// Gives the number to keep with a port after a read, for `reader_switch_port`. It is below 2^60, and is not to be
/// kept between runs.
///
/// The number says what directives such as `#!fold-case` have changed. After `reader_read_lent` it also carries any
/// text that was consumed but not yet read, and whether the port is past its start where that could matter. So ask
/// for it after any `reader_take_back`. It is 0 if there is nothing to remember.
#[unsafe(no_mangle)]
pub extern "C" fn reader_directives(
    reader: Option<&reader_t>,
    directives: Option<&mut MaybeUninit<u64>>,
) -> reader_status {
    catching_panics(|| put(directives, non_null(reader)?.reader.directives().to_bits()))
}

/// Turns to a port, and frees every datum. Any unfinished datum is dropped. `directives` is the number that the
/// port's last read left, or 0 for a new port. `location`, unless NULL, is the place of its next character.
/// A byte-order mark or a first line of `#!/` is skipped only at the start of a port.
///
/// Any reader of the same dialect can take the number, if it carries at most five bytes of text. Recovery can look
/// further ahead. That text stays in the reader that consumed it, which keeps it for the latest 256 such ports,
/// within a quarter of its memory limit. Datums that a macro spliced in are kept only until another port is read.
/// If something was not kept, this call is an invalid argument and the next read is `READER_ERR_STATE`.
///
/// A bad number or location is an invalid argument too, and leaves the reader restarted.
#[unsafe(no_mangle)]
pub extern "C" fn reader_switch_port(
    reader: Option<&mut reader_t>,
    directives: u64,
    location: Option<&reader_location>,
) -> reader_status {
    with_reader(reader, |reader| {
        let location = location.map(|at| Location::new(at.line, at.column, at.position));
        let set = reader
            .reader
            .switch_port(Directives::from_bits(directives), location);
        reader.forget_findings();
        reader.arena.reset();
        set.map_err(|error| misuse_as(reader.fail(error), READER_ERR_ARGUMENT))
    })
}
