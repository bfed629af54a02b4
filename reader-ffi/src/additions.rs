//! Describing a dialect of the host's own.

use core::ffi::{c_char, c_int};

use reader_core::Feature;

use crate::boundary::*;
use crate::options::{change, reader_options};

/// Makes `#\name` stand for `c`. The name is two or more ASCII letters.
///
/// This and the next seven add to the dialect. What they add comes before its own rules, needs no macro,
/// and is followed by `reader_write` too. Breaking a function's rule is `READER_ERR_ARGUMENT`.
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

/// Makes `#\`, then `prefix`, then hexadecimal digits a character's code. The prefix is an ASCII letter.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_add_char_code_prefix(
    options: Option<&mut reader_options>,
    prefix: u32,
) -> reader_status {
    change(options, |options| {
        Ok(options.char_code_prefix(character(prefix)?))
    })
}

/// Makes a backslash and `letter` stand for `c` in a string. The letter is any printable ASCII character
/// but a backslash, a double quote, a bar, `n`, `r`, `t`, `u` and `x`.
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

/// Makes a backslash, `letter` and from `fewest` to `most` hexadecimal digits a character's code in a
/// string. There are from 1 to 8, and the letter is an ASCII one but `n`, `r` or `t`. Where the dialect
/// gives the same text a meaning, that comes first.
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

/// Makes `#!name` a `READER_KIND_CONSTANT`. The name is up to 39 ASCII letters, digits and hyphens.
#[unsafe(no_mangle)]
pub extern "C" fn reader_options_add_constant(
    options: Option<&mut reader_options>,
    name: *const c_char,
) -> reader_status {
    change(options, |options| Ok(options.constant(c_string(name)?)))
}

/// Makes `#!name` a directive that switches each `reader_feature` in `on` on, and each in `off` off, for
/// the rest of the input. The name is as a constant's.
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

/// Makes `prefix` and then a datum read as `(head datum)`. The prefix is printable ASCII. It starts with
/// `#` and anything but a digit or one of `(|;!` and backslash, or with a mark that can start a symbol.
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
