//! What a walk needs of each datum, in one call.

use core::ffi::c_int;
use core::mem::MaybeUninit;

use reader_core::Value;

use crate::boundary::*;
use crate::datum::kind_of;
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
    catching_panics(|| {
        let datum = non_null(reader)?.datum(datum)?.bare();
        let value = datum.value();
        let mut seen = reader_glimpse {
            children: core::ptr::null(),
            count: 0,
            id: 0,
            has_tail: false,
            is_shared: false,
        };
        let kind = kind_of(&value).ok_or(READER_ERR_KIND)?;
        match value {
            Value::Symbol(symbol) => {
                seen.id = symbol.id();
                return put(glimpse, seen).map(|()| kind);
            }
            Value::List(list) => {
                seen.has_tail = list.tail().is_some();
                seen.children = list.items().as_raw();
                seen.count = list.items().len() + usize::from(seen.has_tail);
            }
            Value::Vector(_)
            | Value::Box(_)
            | Value::Table(_)
            | Value::Prefab(_)
            | Value::Array(_) => {
                seen.children = datum.children().as_raw();
                seen.count = datum.children().len();
            }
            _ => {}
        }
        seen.is_shared = datum.shared_index().is_some();
        put(glimpse, seen).map(|()| kind)
    })
}
