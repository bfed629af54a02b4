//! Describing a dialect of the host's own.

use core::ffi::{c_char, c_int};

use reader_core::Feature;

use crate::boundary::*;
use crate::options::{change, reader_options};

/// Makes `#\name` stand for `c`. The name must be two or more ASCII letters.
///
/// This is one of the functions that add a rule to the dialect, as do those for escapes, constants, directives,
/// abbreviations and bracket tags. An added rule is tried before the dialect's own and needs no macro, and
/// `reader_write` uses it too. An argument that a function does not allow is `READER_ERR_ARGUMENT`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_add_char_name(
    options: Option<&mut reader_options>,
    name: *const c_char,
    c: u32,
) -> reader_status {
    change(options, |options| {
        Ok(options.char_name(c_string(name)?, character(c)?))
    })
}

/// Adds a way to write a character by its code, such as `#\u3bb`: `#\`, then `prefix`, then hexadecimal digits. The
/// prefix must be an ASCII letter.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_add_char_code_prefix(
    options: Option<&mut reader_options>,
    prefix: u32,
) -> reader_status {
    change(options, |options| {
        Ok(options.char_code_prefix(character(prefix)?))
    })
}

/// Makes a backslash and `letter` stand for `c` in a string. `letter` may be any printable ASCII character except a
/// backslash, a double quote, a bar, `n`, `r`, `t`, `u` and `x`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_add_string_escape(
    options: Option<&mut reader_options>,
    letter: u32,
    c: u32,
) -> reader_status {
    change(options, |options| {
        Ok(options.string_escape(character(letter)?, character(c)?))
    })
}

/// Adds a string escape such as `\u03bb`: a backslash, then `letter`, then a character's code in `fewest` to `most`
/// hexadecimal digits. Both counts must be from 1 to 8. `letter` must be an ASCII letter other than `n`, `r` and `t`.
/// If the dialect has its own meaning for the same text, the dialect wins.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_add_hex_escape(
    options: Option<&mut reader_options>,
    letter: u32,
    fewest: usize,
    most: usize,
) -> reader_status {
    change(options, |options| {
        Ok(options.hex_escape(character(letter)?, fewest, most))
    })
}

/// Makes `#!name` a `READER_KIND_CONSTANT`. The name may have up to 39 ASCII letters, digits and hyphens.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_add_constant(
    options: Option<&mut reader_options>,
    name: *const c_char,
) -> reader_status {
    change(options, |options| Ok(options.constant(c_string(name)?)))
}

/// Makes `#!name` a directive that switches each `reader_feature` in `on` on, and each in `off` off, for the rest of
/// the input. The name may have up to 39 ASCII letters, digits and hyphens.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_add_directive(
    options: Option<&mut reader_options>,
    name: *const c_char,
    on: *const c_int,
    on_count: usize,
    off: *const c_int,
    off_count: usize,
) -> reader_status {
    change(options, |options| {
        let lists = [
            (array(on, on_count)?, true),
            (array(off, off_count)?, false),
        ];
        let changes = lists.into_iter().flat_map(|(list, is_on)| {
            list.iter()
                .map(move |&number| (variant(Feature::ALL, number), is_on))
        });
        changes
            .clone()
            .try_for_each(|(feature, _)| feature.map(drop))?;
        Ok(options.directive(
            c_string(name)?,
            changes.filter_map(|(feature, is_on)| Some((feature.ok()?, is_on))),
        ))
    })
}

/// Makes `prefix` and then a datum read as `(head datum)`. The prefix must be printable ASCII. It either starts with
/// `#`, or with a mark that can start a symbol, such as `~`. After `#` there must be a character other than a digit, a
/// backslash and those in `(|;!`. The prefix counts only at the start of a datum.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_add_abbreviation(
    options: Option<&mut reader_options>,
    prefix: *const c_char,
    head: *const c_char,
) -> reader_status {
    change(options, |options| {
        Ok(options.abbreviation(c_string(prefix)?, c_string(head)?))
    })
}

/// Makes a list that opens with '[' or '{' start with the symbol `tag`.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_set_bracket_tag(
    options: Option<&mut reader_options>,
    opener: c_int,
    tag: *const c_char,
) -> reader_status {
    change(options, |options| {
        Ok(options.bracket_tag(bracket(opener)?, c_string(tag)?))
    })
}
