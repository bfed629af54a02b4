//! The text being written. Lack of memory is noted and checked now and then, which keeps each push cheap.

use core::fmt;
use core::ops::Deref;

use crate::allocation::{AllocFailure, Allocator, PlainBuffer};

pub(super) struct Output {
    /// The text and then spare bytes, so that a loop can write to a plain slice.
    pub room: PlainBuffer<u8>,
    pub length: usize,
    is_short: bool,
}

impl Output {
    pub fn new(allocator: Allocator) -> Output {
        Output {
            room: PlainBuffer::new(&allocator),
            length: 0,
            is_short: false,
        }
    }

    /// Fails if anything has been left out.
    #[inline]
    pub fn check(&self) -> Result<(), AllocFailure> {
        if self.is_short {
            Err(AllocFailure::System)
        } else {
            Ok(())
        }
    }

    /// Whether there is room, or it can make room, for so many more bytes.
    #[inline(always)]
    pub fn reserve(&mut self, more: usize) -> bool {
        more <= self.room.len() - self.length || self.grow(more)
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, more: usize) -> bool {
        let has_grown = self
            .room
            .try_resize(self.length + more + self.length.min(4096), 0)
            .is_ok();
        self.is_short |= !has_grown;
        has_grown
    }

    #[inline]
    pub fn push(&mut self, byte: u8) {
        match self.room.get_mut(self.length) {
            Some(place) => {
                *place = byte;
                self.length += 1;
            }
            None => self.put_apart(&[byte]),
        }
    }

    #[cold]
    #[inline(never)]
    fn put_apart(&mut self, text: &[u8]) {
        self.put(text);
    }

    #[inline]
    pub fn put(&mut self, text: impl AsRef<[u8]>) {
        let text = text.as_ref();
        if self.reserve(text.len()) {
            self.room[self.length..][..text.len()].copy_from_slice(text);
            self.length += text.len();
        }
    }

    pub fn extend(&mut self, bytes: impl IntoIterator<Item = u8>) {
        bytes.into_iter().for_each(|byte| self.push(byte));
    }

    pub fn insert(&mut self, index: usize, byte: u8) {
        self.push(byte);
        if !self.is_short {
            self.room[index..self.length].rotate_right(1);
        }
    }

    /// Makes `write!` work.
    pub fn write_fmt(&mut self, text: fmt::Arguments<'_>) -> Result<(), AllocFailure> {
        fmt::write(self, text).map_err(|_| AllocFailure::System)
    }

    #[inline(always)]
    pub fn truncate(&mut self, length: usize) {
        self.length = self.length.min(length);
    }

    pub fn clear(&mut self) {
        self.length = 0;
        self.is_short = false;
    }
}

impl fmt::Write for Output {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.put(text);
        self.check().map_err(|_| fmt::Error)
    }
}

impl Deref for Output {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        &self.room[..self.length]
    }
}
