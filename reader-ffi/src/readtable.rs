//! `reader_readtable`

use alloc::boxed::Box;
use core::mem::MaybeUninit;

use core::ffi::{c_char, c_int};
use reader_core::{Macro, Mapping, Options, Readtable, at_readtable, at_readtable_with};

use crate::boundary::*;
use crate::host::host_macro;
use crate::memory::try_box;
use reader_macro_kind::*;

/// Changes to what characters mean. It never changes; each `_with` function derives a new one.
/// Wherever a readtable is derived from, NULL stands for the one that changes nothing.
pub struct reader_readtable(pub(crate) Readtable);

/// How a character is tied to a macro.
#[derive(Clone, Copy)]
#[repr(C)]
pub enum reader_macro_kind {
    /// The character fires the macro, and ends a symbol or number.
    READER_MACRO_TERMINATING = 0,
    /// The character fires the macro at the start of a datum, and is ordinary inside a symbol.
    READER_MACRO_NON_TERMINATING = 1,
    /// `#` and then the character fire the macro.
    READER_MACRO_DISPATCH = 2,
    /// Every unmapped character that would start a symbol or number fires the macro.
    READER_MACRO_UNMAPPED = 3,
    /// Only from `reader_readtable_mapping`: no macro; the character is like another.
    READER_MACRO_LIKE = 4,
    /// `#`, digits and then the character fire the macro, as in `#3z`. `reader_macro_argument` gives the number.
    READER_MACRO_NUMBERED = 5,
}

/// The id that queries give for a macro that is not the host's.
pub const READER_BUILT_IN: u64 = 0xffff_ffff_ffff_ffff;

fn or_plain(table: Option<&reader_readtable>) -> Readtable {
    table.map_or(Readtable::new(), |table| table.0.clone())
}

fn id_of(action: &Macro) -> u64 {
    action.tag().unwrap_or(READER_BUILT_IN)
}

pub fn put_table(
    out: Option<&mut MaybeUninit<Box<reader_readtable>>>,
    table: Readtable,
) -> CallResult {
    let out = non_null(out)?;
    Options::default()
        .readtable(table.clone())
        .check()
        .or(Err(READER_ERR_MEMORY))?;
    put(Some(out), try_box(reader_readtable(table))?)
}

/// Makes the default readtable, which changes nothing and is Racket's `#f`. Use it where NULL would mean no
/// readtable at all, as for the `first_table` of `reader_macro_nest`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_readtable_new(
    table: Option<&mut MaybeUninit<Box<reader_readtable>>>,
) -> reader_status {
    catching_panics_silently(|| put_table(table, Readtable::new()))
}

/// Derives a readtable in which `c` fires the host's macro `id`, in the way that `kind`, a
/// `reader_macro_kind`, says. The id is any number that the host chooses.
#[unsafe(no_mangle)]
pub extern "C" fn reader_readtable_with_macro(
    base: Option<&reader_readtable>,
    c: u32,
    kind: c_int,
    id: u64,
    table: Option<&mut MaybeUninit<Box<reader_readtable>>>,
) -> reader_status {
    catching_panics_silently(|| {
        let base = or_plain(base);
        let c = character(c)?;
        let action = host_macro(id);
        let kinds = [
            READER_MACRO_TERMINATING,
            READER_MACRO_NON_TERMINATING,
            READER_MACRO_DISPATCH,
            READER_MACRO_UNMAPPED,
            READER_MACRO_LIKE,
            READER_MACRO_NUMBERED,
        ];
        put_table(
            table,
            match variant(&kinds, kind)? {
                READER_MACRO_TERMINATING => base.with_terminating(c, action),
                READER_MACRO_NON_TERMINATING => base.with_non_terminating(c, action),
                READER_MACRO_DISPATCH => base.with_dispatch(c, action),
                READER_MACRO_UNMAPPED => base.with_unmapped(action),
                READER_MACRO_NUMBERED => base.with_numbered_dispatch(c, action),
                READER_MACRO_LIKE => return Err(READER_ERR_ARGUMENT),
            },
        )
    })
}

/// Derives a readtable in which `#` and then `prefix` fire the host's macro `id`, as "f8(" does for `#f8(`. Shorter
/// forms such as `#f` are read as before, and as quickly. The longest prefix that fits is taken. It must not be empty.
#[unsafe(no_mangle)]
pub extern "C" fn reader_readtable_with_prefix(
    base: Option<&reader_readtable>,
    prefix: *const c_char,
    id: u64,
    table: Option<&mut MaybeUninit<Box<reader_readtable>>>,
) -> reader_status {
    catching_panics_silently(|| match c_string(prefix)? {
        "" => Err(READER_ERR_ARGUMENT),
        prefix => put_table(table, or_plain(base).with_prefix(prefix, host_macro(id))),
    })
}

/// Derives a readtable in which `c` does what `like` does in `other`, which may be NULL.
#[unsafe(no_mangle)]
pub extern "C" fn reader_readtable_with_like(
    base: Option<&reader_readtable>,
    c: u32,
    like: u32,
    other: Option<&reader_readtable>,
    table: Option<&mut MaybeUninit<Box<reader_readtable>>>,
) -> reader_status {
    catching_panics_silently(|| {
        put_table(
            table,
            or_plain(base).with_like(character(c)?, character(like)?, &or_plain(other)),
        )
    })
}

/// Derives a readtable in which `@` starts Scribble's forms.
#[unsafe(no_mangle)]
pub extern "C" fn reader_readtable_with_at_syntax(
    base: Option<&reader_readtable>,
    table: Option<&mut MaybeUninit<Box<reader_readtable>>>,
) -> reader_status {
    catching_panics_silently(|| put_table(table, at_readtable(&or_plain(base))))
}

/// As `reader_readtable_with_at_syntax`, with another command character, such as Pollen's U+25CA.
#[unsafe(no_mangle)]
pub extern "C" fn reader_readtable_with_command_char(
    base: Option<&reader_readtable>,
    c: u32,
    table: Option<&mut MaybeUninit<Box<reader_readtable>>>,
) -> reader_status {
    catching_panics_silently(|| put_table(table, at_readtable_with(&or_plain(base), character(c)?)))
}

/// Says what `c` does at the start of a datum: `kind` is a `reader_macro_kind`, and `value` the
/// macro's id, or for `READER_MACRO_LIKE` the character.
#[unsafe(no_mangle)]
pub extern "C" fn reader_readtable_mapping(
    table: Option<&reader_readtable>,
    c: u32,
    kind: Option<&mut MaybeUninit<c_int>>,
    value: Option<&mut MaybeUninit<u64>>,
) -> reader_status {
    catching_panics_silently(|| {
        let (found, number) = match non_null(table)?.0.mapping(character(c)?) {
            Mapping::Like(like) => (READER_MACRO_LIKE, like.into()),
            Mapping::Terminating(action) => (READER_MACRO_TERMINATING, id_of(&action)),
            Mapping::NonTerminating(action) => (READER_MACRO_NON_TERMINATING, id_of(&action)),
            _ => return Err(READER_ERR_INTERNAL),
        };
        put_both(kind, value, (found as c_int, number))
    })
}

/// Gives the id of the macro that `#` and then `c` fire, or returns `READER_END` if there is none.
#[unsafe(no_mangle)]
pub extern "C" fn reader_readtable_dispatch(
    table: Option<&reader_readtable>,
    c: u32,
    id: Option<&mut MaybeUninit<u64>>,
) -> reader_status {
    catching_panics_silently(|| {
        put_if_any(id, non_null(table)?.0.dispatch(character(c)?).map(id_of))
    })
}

/// Frees a readtable. Whatever was derived from it, or uses it, is unaffected.
#[unsafe(no_mangle)]
pub extern "C" fn reader_readtable_free(table: Option<Box<reader_readtable>>) {
    drop(table);
}
