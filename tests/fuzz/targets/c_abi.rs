//! The C ABI under any order of calls that the header allows, in or out of order: no crash, no internal error.
//!
//! The first half of the input is a script of calls, and the second half the text to read.
#![no_main]

use std::ffi::{c_char, c_int, c_void};
use std::ptr::{null, null_mut};

extern crate reader;

type Opaque = *mut c_void;

const INTERNAL: c_int = -9;
const ACCEPT_READER: c_int = 18;
const FILL: c_int = 2;
const EXPONENT: c_int = 4;

/// The header's `reader_port`.
#[repr(C)]
#[derive(Default)]
struct Port {
    units: usize,
    start: usize,
    end: usize,
    location: [usize; 3],
    unit: c_int,
    is_last: bool,
    starts_folding_case: bool,
    has_locations: bool,
    holds_text: bool,
    saved: u64,
    pending: u64,
}

impl Port {
    /// Puts up to `size` more bytes of `text` in the buffer.
    fn refill(&mut self, text: &[u8], size: usize) {
        self.units = text.as_ptr().expose_provenance();
        self.end = text.len().min(self.end + size);
        self.is_last = self.end == text.len();
    }
}

unsafe extern "C" {
    fn reader_options_new(dialect: c_int, options: *mut Opaque) -> c_int;
    fn reader_options_set_feature(options: Opaque, feature: c_int, on: bool) -> c_int;
    fn reader_options_set_limit(options: Opaque, limit: c_int, value: usize) -> c_int;
    fn reader_options_set_readtable(options: Opaque, table: Opaque) -> c_int;
    fn reader_options_set_resolver(options: Opaque, id: u64) -> c_int;
    fn reader_options_free(options: Opaque);
    fn reader_readtable_with_macro(
        base: Opaque,
        c: u32,
        kind: c_int,
        id: u64,
        table: *mut Opaque,
    ) -> c_int;
    fn reader_readtable_with_like(
        base: Opaque,
        c: u32,
        like: u32,
        other: Opaque,
        table: *mut Opaque,
    ) -> c_int;
    fn reader_readtable_free(table: Opaque);
    fn reader_new(options: Opaque, reader: *mut Opaque) -> c_int;
    fn reader_free(reader: Opaque);
    fn reader_set_text(reader: Opaque, text: *const u8, length: usize) -> c_int;
    fn reader_feed(reader: Opaque, text: *const u8, length: usize) -> c_int;
    fn reader_finish(reader: Opaque) -> c_int;
    fn reader_restart(reader: Opaque) -> c_int;
    fn reader_abandon(reader: Opaque) -> c_int;
    fn reader_reset(reader: Opaque) -> c_int;
    fn reader_trim(reader: Opaque, forget_symbols: bool) -> c_int;
    fn reader_survey(reader: Opaque, datum: u64) -> c_int;
    fn reader_datum_shared_index(reader: Opaque, datum: u64, index: *mut usize) -> c_int;
    fn reader_take_back(reader: Opaque, text: *mut *const u8, length: *mut usize) -> c_int;
    fn reader_read(reader: Opaque, datum: *mut u64) -> c_int;
    fn reader_read_port(reader: Opaque, port: *mut Port, datum: *mut u64) -> c_int;
    fn reader_port_peek(reader: Opaque, port: *mut Port, c: *mut u32) -> c_int;
    fn reader_port_take(reader: Opaque, port: *mut Port, c: *mut u32) -> c_int;
    fn reader_pull_begin(reader: Opaque, pull: *mut [usize; 3]) -> c_int;
    fn reader_datum_location(reader: Opaque, datum: u64, location: *mut [usize; 3]) -> c_int;
    fn reader_locate(reader: Opaque, offset: usize, location: *mut [usize; 3]) -> c_int;
    fn reader_shared(reader: Opaque, index: usize, datum: *mut u64) -> c_int;
    fn reader_datum_child(reader: Opaque, datum: u64, index: usize, child: *mut u64) -> c_int;
    fn reader_datum_equal(reader: Opaque, datum: u64, other_reader: Opaque, other: u64) -> c_int;
    fn reader_write(
        reader: Opaque,
        datum: u64,
        format: c_int,
        syntax: Opaque,
        width: usize,
        text: *mut *const u8,
        length: *mut usize,
    ) -> c_int;
    fn reader_make_list(
        reader: Opaque,
        items: *const u64,
        count: usize,
        tail: u64,
        datum: *mut u64,
    ) -> c_int;
    fn reader_make_table(
        reader: Opaque,
        equality: c_int,
        items: *const u64,
        count: usize,
        datum: *mut u64,
    ) -> c_int;
    fn reader_make_prefab(
        reader: Opaque,
        key: u64,
        fields: *const u64,
        count: usize,
        datum: *mut u64,
    ) -> c_int;
    fn reader_make_host(reader: Opaque, handle: u64, datum: *mut u64) -> c_int;
    fn reader_macro_argument(reader: Opaque, datum: *mut u64) -> c_int;
    fn reader_macro_peek(reader: Opaque, skip: usize, c: *mut u32) -> c_int;
    fn reader_macro_take(reader: Opaque, c: *mut u32) -> c_int;
    fn reader_macro_nest(
        reader: Opaque,
        start: u32,
        first_table: Opaque,
        syntax: Opaque,
        flags: c_int,
    ) -> c_int;
    fn reader_macro_return(reader: Opaque, datum: u64) -> c_int;
    fn reader_macro_splice(reader: Opaque, datums: *const u64, count: usize) -> c_int;
    fn reader_macro_comment(reader: Opaque) -> c_int;
    fn reader_macro_pass(reader: Opaque, path: u64) -> c_int;
    fn reader_macro_chain(reader: Opaque, syntax: Opaque) -> c_int;
    fn reader_macro_fail(reader: Opaque, code: c_int, message: *const c_char) -> c_int;
}

/// Each datum that the script can use is one of the last four that it was given.
fn run(setup: [u8; 6], script: &[u8], text: &[u8]) {
    let (mut options, mut base, mut table, mut r) =
        (null_mut(), null_mut(), null_mut(), null_mut());
    let (mut recent, mut unfed) = ([0u64; 4], text);
    let located = Port {
        has_locations: true,
        ..Port::default()
    };
    let mut ports = [Port::default(), located];
    // SAFETY: the calls keep to the header. The text outlives the reader, and outputs are live locals.
    unsafe {
        reader_options_new(c_int::from(setup[0] % 12), &mut options);
        for feature in [ACCEPT_READER, setup[1].into(), setup[2].into()] {
            reader_options_set_feature(options, feature, true);
        }
        reader_options_set_limit(options, FILL, 100);
        reader_options_set_limit(options, EXPONENT, 500);
        reader_readtable_with_like(
            null_mut(),
            setup[3].into(),
            setup[4].into(),
            null_mut(),
            &mut base,
        );
        reader_readtable_with_macro(base, '!'.into(), c_int::from(setup[5] % 4), 0, &mut table);
        reader_options_set_readtable(options, table);
        reader_options_set_resolver(options, 1);
        reader_new(options, &mut r);
        for &[call, argument] in script.as_chunks().0.iter().take(60) {
            let (mut made, size, datum) =
                (0, usize::from(argument), recent[usize::from(argument % 4)]);
            let port = &mut ports[size % 2];
            let status = match call % 32 {
                29 | 30 if call >= 128 => {
                    port.refill(text, size / 2);
                    reader_read_port(r, port, &mut made)
                }
                18 if call >= 128 => reader_port_peek(r, port, &mut 0),
                19 if call >= 128 => reader_port_take(r, port, &mut 0),
                7 if call >= 128 => reader_pull_begin(r, &mut [0; 3]),
                8 if call >= 128 => reader_datum_location(r, datum, &mut [0; 3]),
                0 => reader_set_text(r, text.as_ptr(), text.len()),
                1 | 2 => {
                    let chunk = unfed.split_off(..size.min(unfed.len())).unwrap_or_default();
                    reader_feed(r, chunk.as_ptr(), chunk.len())
                }
                3 => reader_finish(r),
                4 => reader_restart(r),
                5 => reader_abandon(r),
                6 if argument < 128 => reader_reset(r),
                6 => reader_trim(r, argument & 1 == 0),
                7 => reader_take_back(r, &mut null(), &mut 0),
                8 => reader_locate(r, size, &mut [0; 3]),
                9 => reader_shared(r, size % 4, &mut made),
                10 => reader_datum_child(r, datum, size / 4 % 4, &mut made),
                11 => reader_datum_equal(r, datum, r, recent[0]),
                12 => reader_write(
                    r,
                    datum,
                    c_int::from(argument / 4 % 3),
                    null_mut(),
                    size / 16,
                    &mut null(),
                    &mut 0,
                ),
                13 => reader_make_list(
                    r,
                    recent.as_ptr(),
                    size % 3,
                    recent[size / 4 % 4],
                    &mut made,
                ),
                14 => {
                    reader_make_table(r, c_int::from(argument % 4), recent.as_ptr(), 4, &mut made)
                }
                15 => reader_make_prefab(r, datum, recent.as_ptr(), size / 4 % 3, &mut made),
                16 => reader_make_host(r, argument.into(), &mut made),
                17 => reader_macro_argument(r, &mut made),
                18 => reader_macro_peek(r, size, &mut 0),
                19 => reader_macro_take(r, &mut 0),
                20 => reader_macro_nest(
                    r,
                    u32::MAX,
                    if argument & 4 == 0 { null_mut() } else { base },
                    null_mut(),
                    c_int::from(argument % 4),
                ),
                21 => reader_macro_nest(r, argument.into(), base, options, 0),
                22 => reader_macro_return(r, datum),
                23 => reader_macro_splice(r, recent.as_ptr(), size % 4),
                24 => reader_macro_comment(r),
                25 => reader_macro_pass(r, datum),
                26 => reader_macro_chain(r, null_mut()),
                27 => reader_macro_fail(
                    r,
                    c_int::from(argument % 32),
                    if argument < 128 {
                        c"failed".as_ptr()
                    } else {
                        null()
                    },
                ),
                28 if argument < 64 => reader_survey(r, datum),
                28 => reader_datum_shared_index(r, datum, &mut 0),
                _ => reader_read(r, &mut made),
            };
            assert_ne!(status, INTERNAL);
            if made != 0 {
                recent.rotate_right(1);
                recent[0] = made;
            }
        }
        reader_free(r);
        reader_options_free(options);
        reader_readtable_free(table);
        reader_readtable_free(base);
    }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let Some((setup, rest)) = input.split_first_chunk() {
        let (script, text) = rest.split_at(rest.len() / 2);
        run(*setup, script, text);
    }
});
