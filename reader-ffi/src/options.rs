//! `reader_options`

use alloc::boxed::Box;
use core::ffi::{c_char, c_int};
use core::fmt::Write;
use core::mem::MaybeUninit;
use reader_core::{Dialect, Encoding, ErrorKind, Feature, LanguageSyntax, Limit, Options};

use crate::boundary::*;
use crate::host::{host_macro, resolver_macro};
use crate::memory::try_box;
use crate::readtable::reader_readtable;

/// How to read: a dialect, and any changes to it.
pub struct reader_options(pub(crate) Options);

pub fn change(
    options: Option<&mut reader_options>,
    edit: impl FnOnce(Options) -> CallResult<Options>,
) -> reader_status {
    catching_panics_silently(|| {
        let options = non_null(options)?;
        let edited = edit(options.0.clone())?;
        edited.check().map_err(|error| {
            if error.kind() == ErrorKind::Misuse {
                READER_ERR_ARGUMENT
            } else {
                READER_ERR_MEMORY
            }
        })?;
        options.0 = edited;
        Ok(())
    })
}

/// Makes options with the defaults of a `reader_dialect`. For Racket, `#lang` and `#reader` are off until
/// `READER_FEATURE_ACCEPT_READER` is set.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_new(
    dialect: c_int,
    options: Option<&mut MaybeUninit<Box<reader_options>>>,
) -> reader_status {
    catching_panics_silently(|| {
        put(
            options,
            try_box(reader_options(Options::new(variant(
                Dialect::ALL,
                dialect,
            )?)))?,
        )
    })
}

/// Makes the options of the dialect that a description gives; the manual's page on descriptions has the format.
///
/// A mistake is `READER_ERR_DATA`. If `message_size` is not 0, `message` then gets its line, its column and what was
/// allowed there, cut to fit and ending in NUL. A loaded description takes a few kilobytes from the system's allocator,
/// which are kept until the process ends. Loading one of the first 64 good texts again takes no more.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_from_description(
    text: *const c_char,
    length: usize,
    message: *mut c_char,
    message_size: usize,
    options: Option<&mut MaybeUninit<Box<reader_options>>>,
) -> reader_status {
    catching_panics_silently(|| {
        let options = non_null(options)?;
        let mut message = TextOut::new(message, message_size)?;
        match Options::from_description(bytes(text, length)?) {
            Ok(described) => put(Some(options), try_box(reader_options(described))?),
            Err(error) if error.kind() == ErrorKind::OutOfMemory => Err(READER_ERR_MEMORY),
            Err(error) => {
                // A message that does not fit is cut.
                let _ = write!(message, "{error}");
                Err(READER_ERR_DATA)
            }
        }
    })
}

/// Frees options. Readers made from them have their own copy.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_free(options: Option<Box<reader_options>>) {
    drop(options);
}

/// Switches a `reader_feature`. Switching on prefix or suffix keywords switches the other off.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_set_feature(
    options: Option<&mut reader_options>,
    feature: c_int,
    on: bool,
) -> reader_status {
    change(options, |options| {
        Ok(options.feature(variant(Feature::ALL, feature)?, on))
    })
}

/// Returns 1 if a `reader_feature` is on and 0 if it is off, or a failure.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_has_feature(
    options: Option<&reader_options>,
    feature: c_int,
) -> c_int {
    catching_panics_silently(|| {
        Ok(c_int::from(
            non_null(options)?.0.has(variant(Feature::ALL, feature)?),
        ))
    })
}

/// Adjusts a `reader_limit`. A host that walks datums by recursion should lower `READER_LIMIT_NESTING`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_set_limit(
    options: Option<&mut reader_options>,
    limit: c_int,
    value: usize,
) -> reader_status {
    change(options, |options| {
        Ok(options.limit(variant(Limit::ALL, limit)?, value))
    })
}

/// Gives the value of a `reader_limit`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_get_limit(
    options: Option<&reader_options>,
    limit: c_int,
    value: Option<&mut MaybeUninit<usize>>,
) -> reader_status {
    catching_panics_silently(|| {
        put(
            value,
            non_null(options)?.0.limit_of(variant(Limit::ALL, limit)?),
        )
    })
}

/// Sets the input's encoding by a usual name, such as "latin1" or "utf-16le". Without this it is
/// UTF-8, unless a byte-order mark or Guile's `coding:` comment says otherwise.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_set_encoding(
    options: Option<&mut reader_options>,
    name: *const c_char,
) -> reader_status {
    change(options, |options| {
        Ok(options.encoding(Encoding::from_name(c_string(name)?).ok_or(READER_ERR_ARGUMENT)?))
    })
}

/// Names the module that `#lang` makes. Without this it is `anonymous-module`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_set_module_name(
    options: Option<&mut reader_options>,
    name: *const c_char,
) -> reader_status {
    change(options, |options| Ok(options.module_name(c_string(name)?)))
}

/// Reads with a readtable. The options keep their own reference to it.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_set_readtable(
    options: Option<&mut reader_options>,
    table: Option<&reader_readtable>,
) -> reader_status {
    change(options, |options| {
        Ok(options.readtable(non_null(table)?.0.clone()))
    })
}

/// Fires the host's macro `id` for each module path, which is its argument: the path of a `#reader`,
/// and for `#lang NAME` first `(submod NAME reader)` and then `NAME/lang/reader`. The macro reads
/// for that module, or refuses it with `reader_macro_fail`, or calls `reader_macro_pass`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_set_resolver(
    options: Option<&mut reader_options>,
    id: u64,
) -> reader_status {
    change(options, |options| {
        let action = resolver_macro(id)?;
        Ok(options.resolver(move |_| Some(action.clone())))
    })
}

/// Fires the host's macro `id` at CHICKEN's `#!name`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_add_read_mark(
    options: Option<&mut reader_options>,
    name: *const c_char,
    id: u64,
) -> reader_status {
    change(options, |options| {
        Ok(options.read_mark(c_string(name)?, host_macro(id)))
    })
}

/// Fires the host's macro `id` at CHICKEN's `#,(name datum ...)`, with that list as its argument.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_add_constructor(
    options: Option<&mut reader_options>,
    name: *const c_char,
    id: u64,
) -> reader_status {
    change(options, |options| {
        Ok(options.constructor(c_string(name)?, host_macro(id)))
    })
}

/// Declares how `#lang name` is written, as a `reader_language_syntax`. A resolver still comes first.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_add_language(
    options: Option<&mut reader_options>,
    name: *const c_char,
    syntax: c_int,
) -> reader_status {
    change(options, |options| {
        Ok(options.language(c_string(name)?, variant(LanguageSyntax::ALL, syntax)?))
    })
}

/// Says whether an error may name the other dialects that have a form, as it does by default.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_set_dialect_hints(
    options: Option<&mut reader_options>,
    on: bool,
) -> reader_status {
    change(options, |options| Ok(options.dialect_hints(on)))
}
