//! Reading through the C ABI, as a host would.
#![allow(unsafe_code)]

use std::ffi::{c_int, c_void};
use std::ptr;

use reader_core::{Dialect, Feature};

extern crate reader;

const OK: c_int = 0;
const END: c_int = 1;
const NEED_MORE: c_int = 2;
const UTF8: c_int = 0;
const UTF32: c_int = 2;

const LIST: c_int = 0;
const SYMBOL: c_int = 1;
const STRING: c_int = 3;
const INTEGER: c_int = 6;
const FLOAT: c_int = 9;

unsafe extern "C" {
    fn reader_options_new(dialect: c_int, options: *mut *mut c_void) -> c_int;
    fn reader_options_set_feature(options: *mut c_void, feature: c_int, on: bool) -> c_int;
    fn reader_options_free(options: *mut c_void);
    fn reader_new(options: *const c_void, reader: *mut *mut c_void) -> c_int;
    fn reader_free(reader: *mut c_void);
    fn reader_set_text(reader: *mut c_void, text: *const u8, length: usize) -> c_int;
    fn reader_read(reader: *mut c_void, datum: *mut u64) -> c_int;
    fn reader_restart(reader: *mut c_void) -> c_int;
    fn reader_reset(reader: *mut c_void) -> c_int;
    fn reader_feed(reader: *mut c_void, chunk: *const u8, length: usize) -> c_int;
    fn reader_finish(reader: *mut c_void) -> c_int;
    fn reader_read_lent(
        reader: *mut c_void,
        unit: c_int,
        units: *const c_void,
        count: usize,
        is_last: bool,
        consumed: *mut usize,
        datum: *mut u64,
    ) -> c_int;
    fn reader_datum_kind(reader: *mut c_void, datum: u64) -> c_int;
    fn reader_datum_children(
        reader: *mut c_void,
        datum: u64,
        children: *mut *const u64,
        count: *mut usize,
    ) -> c_int;
    fn reader_datum_symbol_id(reader: *mut c_void, datum: u64, id: *mut u32) -> c_int;
    fn reader_datum_text(
        reader: *mut c_void,
        datum: u64,
        text: *mut *const u8,
        length: *mut usize,
    ) -> c_int;
    fn reader_datum_integer(reader: *mut c_void, datum: u64, value: *mut i64) -> c_int;
    fn reader_datum_float(reader: *mut c_void, datum: u64, value: *mut f64) -> c_int;
}

/// The number of datums, nested ones included, in a text that has no cycles.
pub fn read_and_walk(text: &str) -> usize {
    let mut reader = ptr::null_mut();
    let mut root = 0;
    let mut visited = 0;
    let mut pending = Vec::new();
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
                let mut children = ptr::null();
                let mut count = 0;
                let status = match reader_datum_kind(reader, datum) {
                    LIST => {
                        let status =
                            reader_datum_children(reader, datum, &mut children, &mut count);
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

/// One reader for many reads, each followed by a reset. Each method gives the number of datums.
pub struct Host(*mut c_void);

impl Default for Host {
    fn default() -> Host {
        let mut reader = ptr::null_mut();
        // SAFETY: NULL options are allowed, and the output is a live local.
        assert_eq!(unsafe { reader_new(ptr::null(), &mut reader) }, OK);
        Host(reader)
    }
}

impl Drop for Host {
    fn drop(&mut self) {
        // SAFETY: `default` made the reader, and nothing uses it afterwards.
        unsafe { reader_free(self.0) }
    }
}

impl Host {
    /// A reader of a dialect, with one more feature switched on if any.
    pub fn new(dialect: Dialect, feature: Option<Feature>) -> Host {
        let mut options = ptr::null_mut();
        let mut reader = ptr::null_mut();
        // SAFETY: the outputs are live locals, and the options are not used after they are freed.
        unsafe {
            assert_eq!(reader_options_new(dialect as c_int, &mut options), OK);
            if let Some(feature) = feature {
                assert_eq!(
                    reader_options_set_feature(options, feature as c_int, true),
                    OK
                );
            }
            assert_eq!(reader_new(options, &mut reader), OK);
            reader_options_free(options);
        }
        Host(reader)
    }

    /// Reads a whole text and keeps all of its datums, until the next call.
    pub fn whole_without_resets(&mut self, text: &str) {
        // SAFETY: the reader is live, the text outlives the reads, and the output is a temporary.
        unsafe {
            reader_reset(self.0);
            reader_set_text(self.0, text.as_ptr(), text.len());
            loop {
                match reader_read(self.0, &mut 0) {
                    OK => {}
                    status => return assert_eq!(status, END),
                }
            }
        }
    }

    /// Reads until it gets no datum, and also gives that status.
    fn drain(&mut self) -> (usize, c_int) {
        let mut count = 0;
        // SAFETY: the reader is live, any text that it borrows is too, and the output is a temporary.
        unsafe {
            loop {
                match reader_read(self.0, &mut 0) {
                    OK => count += usize::from(reader_reset(self.0) == OK),
                    status => return (count, status),
                }
            }
        }
    }

    /// Reads the first datum of a text.
    pub fn first(&mut self, text: &str) -> usize {
        // SAFETY: the reader is live, and every method gives it a new input before it reads.
        unsafe {
            reader_set_text(self.0, text.as_ptr(), text.len());
            usize::from(reader_read(self.0, &mut 0) == OK && reader_reset(self.0) == OK)
        }
    }

    /// Reads a whole text.
    pub fn whole(&mut self, text: &str) -> usize {
        // SAFETY: as in `first`.
        unsafe { reader_set_text(self.0, text.as_ptr(), text.len()) };
        let (count, status) = self.drain();
        assert_eq!(status, END);
        count
    }

    /// Feeds a text in chunks of `size` bytes.
    pub fn fed(&mut self, text: &str, size: usize) -> usize {
        let mut count = 0;
        // SAFETY: the reader is live, and each chunk is borrowed only for its call.
        unsafe {
            reader_restart(self.0);
            for chunk in text.as_bytes().chunks(size) {
                reader_feed(self.0, chunk.as_ptr(), chunk.len());
                let (more, status) = self.drain();
                assert_eq!(status, NEED_MORE);
                count += more;
            }
            reader_finish(self.0);
        }
        count + self.drain().0
    }

    /// Lends UTF-8 or UTF-32, by the size of `T`, from a port's buffer of 4,096 units.
    pub fn lent<T: Copy + Into<u32>>(&mut self, text: &[T]) -> usize {
        let unit = if size_of::<T>() == 4 { UTF32 } else { UTF8 };
        let mut count = 0;
        let mut consumed = 0;
        // SAFETY: the reader is live, no unit is wider than `T`, and the outputs are live.
        unsafe {
            reader_restart(self.0);
            for (mut buffer, is_last) in text
                .chunks(4096)
                .map(|buffer| (buffer, false))
                .chain([(&[][..], true)])
            {
                while reader_read_lent(
                    self.0,
                    unit,
                    buffer.as_ptr().cast(),
                    buffer.len(),
                    is_last,
                    &mut consumed,
                    &mut 0,
                ) == OK
                {
                    count += usize::from(reader_reset(self.0) == OK);
                    buffer = &buffer[consumed..];
                }
            }
        }
        count
    }
}
