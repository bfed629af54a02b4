//! The part of a fed input that is still held, as UTF-8.

use reader_alloc::{Allocator, Budget, Buffer};

use super::{Decoder, Input, Lines};
use crate::error::{Error, ErrorKind, Full};

/// How much of a line before the current datum stays available for error messages.
const CONTEXT: usize = 256;

pub(crate) struct Window {
    pub decoder: Decoder,
    buffer: Buffer<u8>,
    /// The offset of the buffer in the input.
    base: usize,
    pub is_complete: bool,
}

impl Window {
    pub fn new(decoder: Decoder, allocator: Allocator) -> Window {
        Window { decoder, buffer: Buffer::new(allocator), base: 0, is_complete: false }
    }

    #[inline]
    pub fn restart(&mut self) {
        self.decoder.restart();
        self.buffer.clear();
        (self.base, self.is_complete) = (0, false);
    }

    /// The text, or `borrowed` in its place.
    #[inline]
    pub fn input<'t>(&'t self, borrowed: Option<&'t [u8]>) -> Input<'t> {
        Input { bytes: borrowed.unwrap_or(&self.buffer), base: self.base, is_complete: self.is_complete }
    }

    #[inline]
    pub fn size(&self) -> usize {
        self.buffer.size()
    }

    pub fn trim(&mut self) {
        self.buffer.trim();
    }

    /// If it fails, it has taken nothing of `chunk`.
    #[inline]
    pub fn append(&mut self, chunk: &[u8], is_last: bool, budget: &Budget) -> Result<(), Error> {
        if self.is_complete {
            return Err(Error::of(ErrorKind::Misuse, "the input is already finished"));
        }
        // Transcoding can triple a chunk, and the machine looks a little way past any offset.
        if chunk.len().saturating_mul(3) > (usize::MAX - 4096).saturating_sub(self.base + self.buffer.len()) {
            let message =
                message!("an input is limited to 2^{} bytes, the reach of an offset here", usize::BITS);
            return Err(Error::of(ErrorKind::Limit, message));
        }
        self.buffer.reserve_within(chunk.len(), budget)?;
        self.decoder.decode(chunk, is_last, &mut self.buffer)?;
        self.is_complete = is_last;
        Ok(())
    }

    /// Whether what has been fed from `offset` on starts with something besides blanks and a comment.
    pub fn has_code_from(&mut self, offset: usize) -> bool {
        let rest =
            if self.decoder.held().is_empty() { self.input(None).from(offset) } else { self.decoder.held() };
        !matches!(rest.trim_ascii_start(), [] | [b';', ..] | [b'#', b'|' | b'!', ..])
    }

    /// Gives `take` the bytes from `offset` on, in two pieces, and then removes them.
    pub fn take_back(
        &mut self,
        offset: usize,
        take: impl FnOnce([&[u8]; 2]) -> Result<(), Full>,
    ) -> Result<(), Full> {
        take([&self.buffer[offset - self.base..], self.decoder.held()])?;
        self.decoder.held().clear();
        self.buffer.truncate(offset - self.base);
        self.is_complete = false;
        Ok(())
    }

    /// Drops the text before `needed`, but for the start of its line, if `is_forced` or if that is cheap.
    #[inline]
    pub fn drop_before(&mut self, needed: usize, is_forced: bool, lines: &mut Lines) {
        let used = needed.saturating_sub(self.base);
        // Moving the rest costs no more than what is dropped, which keeps feeding linear.
        if used < CONTEXT * 4 || used < self.buffer.len() - used && !is_forced {
            return;
        }
        let line_start = memchr::memrchr2(b'\n', b'\r', &self.buffer[used - CONTEXT..used]);
        let dropped = line_start.map_or(used, |newline| used - CONTEXT + newline + 1);
        lines.forget_before(self.input(None), self.base + dropped);
        self.buffer.copy_within(dropped.., 0);
        self.buffer.truncate(self.buffer.len() - dropped);
        self.base += dropped;
    }
}
