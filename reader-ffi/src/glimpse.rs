//! What a walk needs of each datum, in one call.

use core::ffi::c_int;
use core::mem::MaybeUninit;

use reader_core::{Datum, Value};

use crate::boundary::*;
use crate::datum::{kind_of, reader_kind};
use crate::reader::reader_t;

// Hosts allocate this struct, so it must keep the size that it was released with.
const _: () = assert!(size_of::<reader_glimpse>() == 2 * size_of::<usize>() + 8);

/// What `reader_datum_glimpse` sees. A field that does not apply is zero.
#[repr(C)]
pub struct reader_glimpse {
    /// As from `reader_datum_children`; not NULL for a container, even an empty one.
    pub children: *const reader_datum,
    /// How many children there are.
    pub count: usize,
    /// The id of a symbol.
    pub id: u32,
    /// Whether a list's last child is its tail.
    pub has_tail: bool,
    /// Whether it is a shared object, for which `reader_datum_shared_index` gives an index.
    pub is_shared: bool,
}

/// As `reader_datum_kind`, and also gives a container's children or a symbol's id, which saves a walk a call.
#[unsafe(no_mangle)]
pub extern "C" fn reader_datum_glimpse(
    reader: Option<&reader_t>,
    datum: reader_datum,
    glimpse: Option<&mut MaybeUninit<reader_glimpse>>,
) -> c_int {
    catching_panics(
        #[inline(always)]
        || {
            let datum = non_null(reader)?.datum(datum)?;
            let seen = non_null(glimpse)?.write(reader_glimpse {
                children: core::ptr::null(),
                count: 0,
                id: 0,
                has_tail: false,
                is_shared: false,
            });
            // The commonest kinds are told from the handle alone.
            if let Some(items) = datum.as_plain_list() {
                seen.children = items.as_raw();
                seen.count = items.len();
                return Ok(reader_kind::READER_KIND_LIST as c_int);
            }
            if datum.as_fixnum().is_some() {
                return Ok(reader_kind::READER_KIND_INTEGER as c_int);
            }
            look_at(datum.bare(), seen)
        },
    )
}

#[inline(never)]
fn look_at(datum: Datum<'_>, seen: &mut reader_glimpse) -> CallResult<c_int> {
    let value = datum.value();
    match &value {
        Value::Symbol(symbol) => {
            seen.id = symbol.id();
            return Ok(reader_kind::READER_KIND_SYMBOL as c_int);
        }
        Value::List(list) => {
            seen.has_tail = list.tail().is_some();
            seen.children = list.items().as_raw();
            seen.count = list.items().len() + usize::from(seen.has_tail);
        }
        Value::Vector(_) | Value::Box(_) | Value::Table(_) | Value::Prefab(_) | Value::Array(_) => {
            seen.children = datum.children().as_raw();
            seen.count = datum.children().len();
        }
        _ => {}
    }
    seen.is_shared = datum.shared_index().is_some();
    kind_of(&value).ok_or(READER_ERR_KIND)
}
