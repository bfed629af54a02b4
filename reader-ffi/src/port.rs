//! `reader_port`: reading a datum or a character from a host's port in one call.

use core::ffi::{c_int, c_uint, c_void};
use core::mem::MaybeUninit;

use reader_core::{Error, Location, PortChar, PortState, Reader, Units};

use crate::boundary::*;
use crate::lend::{reader_unit, units_of};
use crate::reader::{reader_t, with_reader};
use crate::source::reader_location;

/// A reset costs as much as reading a tiny datum, so it waits until the datums take this many bytes.
const RESET_AT: usize = 4096;

const UTF8: c_int = reader_unit::READER_UNIT_UTF8 as c_int;

// Hosts allocate this struct, so it must keep the size that it was released with.
const _: () = assert!(size_of::<reader_port>() == 6 * size_of::<usize>() + 24);

/// What a host keeps with each of its ports. Filled with zeros, it is a new port of UTF-8 whose buffer is empty.
/// It owns no memory, and may be moved between calls.
#[repr(C)]
pub struct reader_port {
    /// The host's buffer. It is borrowed only during a call, so it may move between calls.
    pub units: *const c_void,
    /// The index of the next unit to read. Each call moves it past what it consumes.
    pub start: usize,
    /// The index after the last unit in the buffer.
    pub end: usize,
    /// The place of the next character. A host that moves `start` itself must count those characters here.
    /// A line or position of 0 stands for 1. A byte-order mark or `#!/` line is skipped only at line 1, column 0 and
    /// position 1.
    pub location: reader_location,
    /// How the buffer holds its text, as a `reader_unit`.
    pub unit: c_int,
    /// Set this if the input ends with the buffer. Clear it to read on after `READER_END`, as from a terminal.
    pub is_last: bool,
    /// Set this before the first read to start as if with `#!fold-case`.
    pub starts_folding_case: bool,
    /// Set this to give the port's datums locations, whatever the reader's options say.
    pub has_locations: bool,
    /// The library sets this while it holds text that comes before `start`. Characters must then be taken with
    /// `reader_port_take`, and not from the buffer.
    pub holds_text: bool,
    /// The directives and any lookahead, in a form that is private to the library. It is below 2^61, and is 0 if there
    /// is nothing to remember.
    pub saved: u64,
    /// The library sets this to a number of its own while a read is unfinished, and otherwise to 0. After abandoning
    /// that read, set it to 0; otherwise the next read fails once, since text has been lost.
    pub pending: u64,
}

impl reader_port {
    #[inline(always)]
    fn unread_as<'a>(&self, unit: c_int) -> CallResult<Units<'a>> {
        let count = self.end.checked_sub(self.start).ok_or(READER_ERR_RANGE)?;
        let is_wide = unit >= reader_unit::READER_UNIT_UTF32 as c_int;
        let width = if is_wide { 4 } else { 1 };
        if self.units.is_null() && count > 0 {
            return Err(READER_ERR_NULL);
        }
        let first = self.units.wrapping_byte_add(self.start.wrapping_mul(width));
        units_of(unit, first, count)
    }

    #[inline(always)]
    fn state(&self) -> PortState {
        let reader_location {
            line,
            column,
            position,
        } = self.location;
        let location = Location::new(line.max(1), column, position.max(1));
        let mut state = PortState::from_raw(location, [self.saved, self.pending]);
        state.starts_folding_case = self.starts_folding_case;
        state.has_locations = self.has_locations;
        state
    }

    #[inline(always)]
    fn update(&mut self, state: &PortState, unread: Units<'_>) {
        self.start = self.end - unread.len();
        self.location = state.location.into();
        self.holds_text = state.holds_text();
        [self.saved, self.pending] = state.to_raw();
    }
}

/// Refuses a buffer that is the reader's own text, such as `reader_spelling` gives, since a read may move that.
#[inline(always)]
fn check_owner(reader: &reader_t, unread: Units<'_>) -> CallResult {
    match unread {
        Units::Utf8(bytes) | Units::Latin1(bytes)
            if !bytes.is_empty() && reader.reader.owns_text(bytes) =>
        {
            Err(READER_ERR_ARGUMENT)
        }
        _ => Ok(()),
    }
}

/// Reads the next datum from a port, and brings the port up to date. No other call is needed before or after it.
/// The results are those of `reader_read`, and the port is up to date after bad input too.
///
/// After `READER_NEED_MORE` the buffer has been consumed: refill it or set `is_last`, and call again. After
/// `READER_MACRO`, act for the macro, with `reader_port_peek` and `reader_port_take` for its text, and call again.
///
/// One reader serves any number of ports. Beginning a read may free every earlier datum, and drops any input that
/// was set or fed. While one port's read is unfinished, reading another is out of order until `reader_abandon`.
/// Any reader with the same options can go on with a port, unless `holds_text` is set.
///
/// UTF-8 is read in place. It is copied only if a datum crosses a refill, is bad, has comments to keep or calls a
/// host's macro. The buffer must not be text that `reader_spelling` gave.
#[unsafe(no_mangle)]
pub extern "C" fn reader_read_port(
    reader: Option<&mut reader_t>,
    port: Option<&mut reader_port>,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    let (Some(reader), Some(port), Some(datum)) = (reader, port, datum) else {
        return status::<()>(Err(READER_ERR_NULL));
    };
    let tiny = match port.unit {
        UTF8 => read_tiny::<true>(reader, port, datum),
        _ => read_tiny_in_other_units(reader, port, datum),
    };
    match tiny {
        Some(status) => status,
        None => read_in_full(reader, port, datum),
    }
}

#[inline(always)]
fn read_tiny<const IS_UTF8: bool>(
    reader: &mut reader_t,
    port: &mut reader_port,
    datum: &mut MaybeUninit<reader_datum>,
) -> Option<reader_status> {
    if reader.arena.bytes_used() > RESET_AT {
        return None;
    }
    reader.try_tiny(
        datum,
        #[inline(always)]
        |reader, arena| {
            let unit = if IS_UTF8 { UTF8 } else { port.unit };
            let mut unread = port.unread_as(unit).ok()?;
            let mut state = port.state();
            let datum = reader.read_tiny_from_port(arena, &mut state, &mut unread)?;
            port.start = port.end - unread.len();
            port.location = state.location.into();
            [port.saved, _] = state.to_raw();
            Some(datum)
        },
    )
}

/// This copy is apart so that the one for UTF-8 is small.
#[inline(never)]
fn read_tiny_in_other_units(
    reader: &mut reader_t,
    port: &mut reader_port,
    datum: &mut MaybeUninit<reader_datum>,
) -> Option<reader_status> {
    read_tiny::<false>(reader, port, datum)
}

#[inline(never)]
fn read_in_full(
    reader: &mut reader_t,
    port: &mut reader_port,
    datum: &mut MaybeUninit<reader_datum>,
) -> reader_status {
    with_reader(Some(reader), |reader| {
        let mut unread = port.unread_as(port.unit)?;
        check_owner(reader, unread)?;
        if reader.arena.bytes_used() > RESET_AT {
            reader.arena.reset();
        }
        reader.read(Some(datum), |reader, arena| {
            let mut state = port.state();
            let progress = reader.read_port_in_full(arena, &mut state, &mut unread, port.is_last);
            port.update(&state, unread);
            progress
        })
    })
}

type CharStep =
    fn(&mut Reader<'static>, &mut PortState, &mut Units<'_>, bool) -> Result<PortChar, Error>;

fn port_char(
    reader: Option<&mut reader_t>,
    port: Option<&mut reader_port>,
    c: Option<&mut MaybeUninit<u32>>,
    step: CharStep,
) -> reader_status {
    with_reader(reader, |reader| {
        let port = non_null(port)?;
        let c = non_null(c)?;
        let mut unread = port.unread_as(port.unit)?;
        check_owner(reader, unread)?;
        let mut state = port.state();
        let found = step(&mut reader.reader, &mut state, &mut unread, port.is_last);
        port.update(&state, unread);
        match found.map_err(|error| reader.fail(error))? {
            PortChar::Char(found) => put_if_any(Some(c), Some(found.into())),
            PortChar::NeedMore => Ok(READER_NEED_MORE),
            _ => Ok(READER_END),
        }
    })
}

/// Gives the next character of a port and leaves it to be read, or returns `READER_END` or `READER_NEED_MORE`. A byte
/// or code that is not valid in the port's encoding is given as U+FFFD.
#[unsafe(no_mangle)]
pub extern "C" fn reader_port_peek(
    reader: Option<&mut reader_t>,
    port: Option<&mut reader_port>,
    c: Option<&mut MaybeUninit<u32>>,
) -> reader_status {
    port_char(reader, port, c, Reader::peek_port_char)
}

/// Consumes the next character of a port, between two reads or for a macro, and counts it in the port's location.
/// It returns `READER_END` or `READER_NEED_MORE` if there is none. While a read waits for input it is out of order.
#[unsafe(no_mangle)]
pub extern "C" fn reader_port_take(
    reader: Option<&mut reader_t>,
    port: Option<&mut reader_port>,
    c: Option<&mut MaybeUninit<u32>>,
) -> reader_status {
    port_char(reader, port, c, Reader::take_port_char)
}

/// An automaton that says when a datum may have ended. `reader_pull.h` runs it; its fields are private to that header.
#[repr(C)]
pub struct reader_pull {
    /// Rows of 256 entries.
    pub table: *const u8,
    /// The current row.
    pub row: c_uint,
    /// At least this many closers must come before a datum can end.
    pub depth: usize,
}

/// Starts pulling bytes of UTF-8 for a read that has just returned `READER_NEED_MORE`, from a port that cannot be read
/// ahead. The result is valid until the next call with this reader.
#[unsafe(no_mangle)]
pub extern "C" fn reader_pull_begin(
    reader: Option<&mut reader_t>,
    pull: Option<&mut MaybeUninit<reader_pull>>,
) -> reader_status {
    with_reader(reader, |reader| {
        let out = non_null(pull)?;
        let (table, row, depth) = reader.reader.pull().or(Err(READER_ERR_MEMORY))?.to_raw();
        put(
            Some(out),
            reader_pull {
                table: table.as_ptr(),
                row: row.into(),
                depth,
            },
        )
    })
}
