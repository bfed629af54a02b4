//! The part of a fed input that is still held, as UTF-8.

use crate::allocation::{Metered, PlainBuffer};

use super::{Decoder, Input, Lines, Units};
use crate::error::{AllocFailure, Error, ErrorKind};

/// How much of a line before the current datum stays available for error messages.
const CONTEXT: usize = 256;

pub(crate) struct Window {
    pub decoder: Decoder,
    /// It is not on the reader's own allocator because threads trade it. `meter` is charged for its size.
    buffer: PlainBuffer<u8>,
    meter: Metered,
    /// The offset of the buffer in the input.
    base: usize,
    pub is_complete: bool,
}

#[cold]
fn too_long() -> Error {
    Error::of(
        ErrorKind::Limit,
        message!(
            "an input is limited to 2^{} bytes, the reach of an offset here",
            usize::BITS
        ),
    )
}

/// The offset `length` bytes after `start`, if there is room to look a little way past it, as the machine does.
#[inline]
pub(crate) fn end_within_reach(start: usize, length: usize) -> Result<usize, Error> {
    start
        .checked_add(length)
        .filter(|&end| end <= usize::MAX - 8192)
        .ok_or_else(too_long)
}

impl Drop for Window {
    fn drop(&mut self) {
        self.meter.refund(self.buffer.size());
    }
}

impl Window {
    pub fn new(decoder: Decoder, meter: &Metered) -> Window {
        Window {
            decoder,
            buffer: PlainBuffer::new(&meter.source()),
            meter: meter.clone(),
            base: 0,
            is_complete: false,
        }
    }

    #[inline]
    pub fn restart(&mut self) {
        self.decoder.restart();
        self.buffer.clear();
        self.base = 0;
        self.is_complete = false;
    }

    /// Gives an offset to the text that is borrowed in its place.
    #[inline]
    pub fn stand_at(&mut self, base: usize) {
        self.base = base;
    }

    /// Trades its text for `text`, which starts at `base`.
    #[cfg(feature = "std")]
    pub fn trade(&mut self, text: &mut PlainBuffer<u8>, base: usize) {
        self.meter.refund(self.buffer.size());
        core::mem::swap(&mut self.buffer, text);
        self.meter.charge(self.buffer.size());
        self.base = base;
    }

    /// The text, or `borrowed` in its place.
    #[inline]
    pub fn input<'t>(&'t self, borrowed: Option<&'t [u8]>) -> Input<'t> {
        Input {
            bytes: borrowed.unwrap_or(&self.buffer),
            base: self.base,
            is_complete: self.is_complete,
        }
    }

    /// The bytes that it holds.
    pub fn size(&self) -> usize {
        self.buffer.size()
    }

    /// Moves the text out, and leaves a window that is ready for another input.
    pub fn take(&mut self) -> Window {
        let empty = Window::new(self.decoder.fresh(), &self.meter);
        core::mem::replace(self, empty)
    }

    /// Whether `bytes` lie in its memory, which adding to the text may move.
    pub fn overlaps(&self, bytes: &[u8]) -> bool {
        let start = self.buffer.as_ptr().addr();
        (start..start + self.buffer.size()).contains(&bytes.as_ptr().addr())
    }

    pub fn trim(&mut self) {
        self.meter.refund(self.buffer.size());
        self.buffer.trim();
        self.meter.charge(self.buffer.size());
    }

    /// Whether so many more bytes fit in the memory that it has, and in an offset.
    #[inline]
    pub fn has_room(&self, bytes: usize) -> bool {
        bytes <= self.buffer.size() - self.buffer.len() && self.base < usize::MAX / 4
    }

    /// Appends `chunk` if that takes no more than a copy.
    #[inline]
    pub fn append_in_place(&mut self, chunk: &[u8]) -> bool {
        self.has_room(chunk.len())
            && !self.is_complete
            && self.decoder.is_idle()
            && match *chunk {
                [byte] => self.buffer.try_push(byte).is_ok(),
                _ => self.buffer.try_extend(chunk).is_ok(),
            }
    }

    /// If it fails, it has taken nothing of `chunk`.
    #[inline]
    pub fn append(&mut self, chunk: &[u8], is_last: bool) -> Result<(), Error> {
        if self.is_complete {
            return Err(Error::of(
                ErrorKind::Misuse,
                "the input is already finished",
            ));
        }
        self.reserve(chunk.len())?;
        if self.decoder.is_idle() {
            self.buffer.try_extend(chunk)?;
        } else {
            self.decoder
                .decode(chunk, is_last, &mut self.buffer, &self.meter)?;
        }
        self.is_complete = is_last;
        Ok(())
    }

    #[inline]
    pub fn reserve(&mut self, units: usize) -> Result<(), Error> {
        // A unit becomes at most four bytes.
        end_within_reach(self.base + self.buffer.len(), units.saturating_mul(4))?;
        Ok(self.buffer.reserve_within(units, &self.meter)?)
    }

    /// As [`Units::draw`].
    #[inline]
    pub fn draw(&mut self, units: Units<'_>, from: usize, most: usize) -> Result<usize, Error> {
        self.reserve(units.most_bytes(from, most))?;
        let length = self.buffer.len();
        Ok(units
            .draw(from, most, &mut self.buffer)
            .inspect_err(|_| self.buffer.truncate(length))?)
    }

    /// Removes the text from `offset` on, after which more may come.
    #[inline]
    pub fn truncate(&mut self, offset: usize) {
        self.buffer.truncate(offset - self.base);
        self.is_complete = false;
    }

    /// Whether what has been fed from `offset` on starts with something besides blanks and a comment.
    pub fn has_code_from(&mut self, offset: usize) -> bool {
        let rest = if self.decoder.held().is_empty() {
            self.input(None).from(offset)
        } else {
            self.decoder.held()
        };
        !matches!(
            rest.trim_ascii_start(),
            [] | [b';', ..] | [b'#', b'|' | b'!', ..]
        )
    }

    /// Gives `take` the bytes from `offset` on, in two pieces, and then removes them.
    pub fn take_back(
        &mut self,
        offset: usize,
        take: impl FnOnce([&[u8]; 2]) -> Result<(), AllocFailure>,
    ) -> Result<(), AllocFailure> {
        take([&self.buffer[offset - self.base..], self.decoder.held()])?;
        self.decoder.held().clear();
        self.truncate(offset);
        Ok(())
    }

    /// Drops the text before `needed`, but for the start of its line, if `is_forced` or if that is cheap.
    #[inline]
    pub fn drop_before(&mut self, needed: usize, is_forced: bool, lines: &mut Lines) {
        let used = needed.saturating_sub(self.base);
        // Moving the rest costs no more than what is dropped, which keeps feeding linear.
        if used >= CONTEXT * 4 && (is_forced || used >= self.buffer.len() - used) {
            self.drop_first(used, lines);
        }
    }

    fn drop_first(&mut self, used: usize, lines: &mut Lines) {
        let line_start = memchr::memrchr2(b'\n', b'\r', &self.buffer[used - CONTEXT..used]);
        // Lines are counted in whole characters, so the text that stays must start with one.
        let starts_char = |at: &usize| self.buffer.get(*at).is_none_or(|byte| byte & 0xc0 != 0x80);
        let dropped = match line_start {
            Some(newline) => used - CONTEXT + newline + 1,
            None => (used - 3..=used).rev().find(starts_char).unwrap_or(used),
        };
        lines.forget_before(self.input(None), self.base + dropped);
        self.buffer.copy_within(dropped.., 0);
        self.buffer.truncate(self.buffer.len() - dropped);
        self.base += dropped;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Allocator;

    #[test]
    fn a_stream_beyond_the_reach_of_an_offset_gets_an_error() {
        let mut window = Window::new(
            Decoder::new(None, false, Allocator::GLOBAL),
            &Metered::uncounted(Allocator::GLOBAL),
        );
        window.stand_at(usize::MAX - 100_000);
        let failure = (0..1000).find_map(|_| window.append(&[b' '; 1000], false).err());
        assert_eq!(failure.map(|error| error.kind()), Some(ErrorKind::Limit));
        assert!(!window.append_in_place(b" ") && window.input(None).end() > usize::MAX - 20_000);
    }
}
