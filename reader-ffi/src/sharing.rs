//! Shared objects and cycles.

use core::ffi::c_int;
use core::mem::MaybeUninit;

use crate::boundary::*;
use crate::reader::{reader_t, with_reader};

/// Gives the number of shared objects in the last top-level datum, or so far in the one that a macro
/// is part of. If it is 0, the datum is a tree. The parts of an earlier datum count once a macro has
/// returned them or a `reader_make_` function has used them.
#[unsafe(no_mangle)]
pub extern "C" fn reader_shared_count(
    reader: Option<&reader_t>,
    count: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    catching_panics(|| put(count, non_null(reader)?.builder().shared_count()))
}

/// Gives the shared object at `index`, which must be below `reader_shared_count`. Every cycle passes through one, so a
/// host can allocate them all first and fill them afterwards. Besides containers, a string or a number that is not a
/// small one can be shared.
#[unsafe(no_mangle)]
pub extern "C" fn reader_shared(
    reader: Option<&reader_t>,
    index: usize,
    datum: Option<&mut MaybeUninit<reader_datum>>,
) -> reader_status {
    catching_panics(|| {
        put(
            datum,
            non_null(reader)?
                .builder()
                .shared(index)
                .ok_or(READER_ERR_RANGE)?
                .to_raw(),
        )
    })
}

/// Gives the datum's index for `reader_shared`, or returns `READER_END` if it is not shared. A shared
/// object of an earlier datum is given the next index, and the count grows by one.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_shared_index(
    reader: Option<&reader_t>,
    datum: reader_datum,
    index: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    catching_panics(|| {
        let reader = non_null(reader)?;
        let index = non_null(index)?;
        put_if_any(
            Some(index),
            reader
                .builder()
                .shared_index(reader.datum(datum)?)
                .or(Err(READER_ERR_MEMORY))?,
        )
    })
}

/// Returns 1 if the last top-level datum has a cycle, else 0, or a failure. A cycle in a `#;` comment or in
/// a replaced table entry inside it may count.
#[unsafe(no_mangle)]
pub extern "C" fn reader_has_cycles(reader: Option<&reader_t>) -> c_int {
    catching_panics(|| Ok(c_int::from(non_null(reader)?.arena.has_cycles())))
}

/// Makes `reader_shared_count`, `reader_shared` and `reader_has_cycles` describe any datum, in place of the last one
/// read: its shared objects are numbered from 0 again. It walks the datum, and is out of order while a macro is
/// running.
#[unsafe(no_mangle)]
pub extern "C" fn reader_survey(
    reader: Option<&mut reader_t>,
    datum: reader_datum,
) -> reader_status {
    with_reader(reader, |reader| {
        if !reader.mailbox().running.borrow().is_empty() {
            return Err(READER_ERR_STATE);
        }
        let surveyed = reader.arena.survey(reader.datum(datum)?);
        surveyed.map_err(|error| reader.fail(error))
    })
}
