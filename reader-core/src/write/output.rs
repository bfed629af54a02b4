//! The text being written. Lack of memory is noted and checked now and then, which keeps each push cheap.

use std::fmt;
use std::ops::Deref;

use reader_alloc::{Allocator, Buffer, Full};

pub(super) struct Output {
    bytes: Buffer<u8>,
    is_short: bool,
}

impl Output {
    pub fn new(allocator: Allocator) -> Output {
        Output { bytes: Buffer::new(allocator), is_short: false }
    }

    /// Fails if anything has been left out.
    #[inline]
    pub fn check(&self) -> Result<(), Full> {
        if self.is_short { Err(Full::System) } else { Ok(()) }
    }

    #[inline(always)]
    pub fn push(&mut self, byte: u8) {
        if self.bytes.try_push(byte).is_err() {
            self.is_short = true;
        }
    }

    #[inline(always)]
    pub fn put(&mut self, text: impl AsRef<[u8]>) {
        if self.bytes.try_extend(text.as_ref()).is_err() {
            self.is_short = true;
        }
    }

    pub fn extend(&mut self, bytes: impl IntoIterator<Item = u8>) {
        bytes.into_iter().for_each(|byte| self.push(byte));
    }

    pub fn insert(&mut self, index: usize, byte: u8) {
        self.is_short |= self.bytes.try_insert(index, byte).is_err();
    }

    /// Makes `write!` work.
    pub fn write_fmt(&mut self, text: fmt::Arguments<'_>) -> Result<(), Full> {
        fmt::write(self, text).map_err(|_| Full::System)
    }

    #[inline(always)]
    pub fn truncate(&mut self, length: usize) {
        self.bytes.truncate(length);
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
        self.is_short = false;
    }
}

impl fmt::Write for Output {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.bytes.try_extend(text.as_bytes()).map_err(|_| fmt::Error)
    }
}

impl Deref for Output {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        &self.bytes
    }
}
