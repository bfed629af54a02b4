//! Reading through the C ABI, and visiting every datum as a host would.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::ptr;

extern crate reader;

const LIST: c_int = 0;
const SYMBOL: c_int = 1;
const STRING: c_int = 3;
const INTEGER: c_int = 6;
const FLOAT: c_int = 9;

unsafe extern "C" {
    fn reader_new(options: *const c_void, reader: *mut *mut c_void) -> c_int;
    fn reader_free(reader: *mut c_void);
    fn reader_set_text(reader: *mut c_void, text: *const u8, length: usize) -> c_int;
    fn reader_read(reader: *mut c_void, datum: *mut u64) -> c_int;
    fn reader_datum_kind(reader: *mut c_void, datum: u64) -> c_int;
    fn reader_datum_children(
        reader: *mut c_void,
        datum: u64,
        children: *mut *const u64,
        count: *mut usize,
    ) -> c_int;
    fn reader_datum_symbol_id(reader: *mut c_void, datum: u64, id: *mut u32) -> c_int;
    fn reader_datum_text(reader: *mut c_void, datum: u64, text: *mut *const u8, length: *mut usize) -> c_int;
    fn reader_datum_integer(reader: *mut c_void, datum: u64, value: *mut i64) -> c_int;
    fn reader_datum_float(reader: *mut c_void, datum: u64, value: *mut f64) -> c_int;
}

/// The number of datums, nested ones included, in a text that has no cycles.
pub fn read_and_walk(text: &str) -> usize {
    let (mut reader, mut root, mut visited, mut pending) = (ptr::null_mut(), 0, 0, Vec::new());
    // SAFETY: the calls keep to the header: the text outlives the reader, every output is a live
    // local, and each datum and array of children is used before the reader is freed.
    unsafe {
        assert!(
            reader_new(ptr::null(), &mut reader) == 0
                && reader_set_text(reader, text.as_ptr(), text.len()) == 0
        );
        while reader_read(reader, &mut root) == 0 {
            pending.push(root);
            while let Some(datum) = pending.pop() {
                visited += 1;
                let (mut children, mut count) = (ptr::null(), 0);
                let status = match reader_datum_kind(reader, datum) {
                    LIST => {
                        let status = reader_datum_children(reader, datum, &mut children, &mut count);
                        pending.extend((0..count).rev().map(|index| *children.add(index)));
                        status
                    }
                    SYMBOL => reader_datum_symbol_id(reader, datum, &mut 0),
                    STRING => reader_datum_text(reader, datum, &mut ptr::null(), &mut count),
                    INTEGER => reader_datum_integer(reader, datum, &mut 0),
                    FLOAT => reader_datum_float(reader, datum, &mut 0.0),
                    kind => kind.min(0),
                };
                assert_eq!(status, 0);
            }
        }
        reader_free(reader);
    }
    visited
}
