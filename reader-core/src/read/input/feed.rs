//! Giving a reader its input: whole or in chunks.

use alloc::vec::Vec;

use crate::error::{AllocFailure, Error};
use crate::read::reader::Reader;
use crate::read::state::misuse;
use crate::source::Input;

impl<'t> Reader<'t> {
    /// Starts over on the whole of `text`, keeping the reader's memory.
    pub fn with_text<'u>(self, text: &'u (impl AsRef<[u8]> + ?Sized)) -> Reader<'u> {
        let mut reader = Reader {
            state: self.state,
            borrowed: None,
        };
        reader.set_text(text.as_ref());
        reader
    }

    /// As [`with_text`](Reader::with_text), for a text that lives as long as the last one.
    #[inline]
    pub fn set_text(&mut self, text: &'t [u8]) {
        self.restart();
        self.borrowed = self.state.window.decoder.is_utf8(text).then_some(text);
        if self.borrowed.is_none()
            && let Err(error) = self.append(text, true)
        {
            self.state.window.decoder.refusal = Some(error);
        }
        self.state.window.is_complete = true;
    }

    /// Whether `bytes` lie in the reader's own copy of its input. Only a binding can then pass them back to it.
    #[doc(hidden)]
    #[inline]
    pub fn owns_text(&self, bytes: &[u8]) -> bool {
        self.state.window.overlaps(bytes)
    }

    #[inline]
    pub(crate) fn input(&self) -> Input<'_> {
        self.state.window.input(self.borrowed)
    }

    #[inline]
    pub(super) fn append(&mut self, chunk: &[u8], is_last: bool) -> Result<(), Error> {
        let state = &mut *self.state;
        state.input.port.end_idling();
        // An arena counts only while a datum is pinned to it, since otherwise the next read may use another.
        let mut append = || state.window.append(chunk, is_last);
        match &state.input.pinned_arena {
            Some(store) => state.env.allocator.joined_with(store.allocator(), append)?,
            None => append()?,
        }
        if !state.window.decoder.is_idle() {
            state
                .env
                .input
                .transcoded
                .set(state.window.decoder.foreign());
        }
        Ok(())
    }

    /// Adds a copy of `chunk` to the input. It may end anywhere, even inside a character.
    /// If this fails, none of it has been added.
    #[inline]
    pub fn feed(&mut self, chunk: &[u8]) -> Result<(), Error> {
        self.state.input.port.end_idling();
        if self.state.window.append_in_place(chunk) {
            Ok(())
        } else {
            self.feed_with_care(chunk)
        }
    }

    #[inline(never)]
    fn feed_with_care(&mut self, chunk: &[u8]) -> Result<(), Error> {
        if !self.state.window.is_complete {
            self.state.drop_used_text(false);
        }
        self.append(chunk, false)
    }

    /// Marks the end of fed input. Until then, a token such as `12` may still go on.
    pub fn finish(&mut self) -> Result<(), Error> {
        if self.state.window.is_complete {
            Ok(())
        } else {
            self.append(&[], true)
        }
    }

    /// Removes the bytes that were fed but not consumed, for a host to put back on its port, and
    /// appends them to `out`. More can be fed afterwards, even after [`finish`](Reader::finish).
    ///
    /// It fails inside an unfinished datum, which [`abandon`](Reader::abandon) drops, and for input that
    /// is transcoded or was not fed.
    pub fn take_back(&mut self, out: &mut Vec<u8>) -> Result<(), Error> {
        self.take_back_with(|[first, second]| {
            if out.try_reserve(first.len() + second.len()).is_err() {
                return false;
            }
            out.extend_from_slice(first);
            out.extend_from_slice(second);
            true
        })
    }

    /// As [`take_back`](Reader::take_back), giving the bytes to `take` in two pieces. If that answers
    /// `false`, for lack of memory, nothing is removed.
    pub fn take_back_with(&mut self, take: impl FnOnce([&[u8]; 2]) -> bool) -> Result<(), Error> {
        let state = &mut *self.state;
        let is_mid_token =
            state.input.ran_out() && state.window.has_code_from(state.machine.input.position);
        let is_unfinished = state.machine.is_mid_datum() || is_mid_token;
        if self.borrowed.is_some() || is_unfinished || state.window.decoder.foreign().is_some() {
            return Err(misuse(
                "only fed UTF-8 can be taken back, and only between datums",
            ));
        }
        state
            .window
            .take_back(state.machine.input.position, |pieces| {
                take(pieces).then_some(()).ok_or(AllocFailure::System)
            })?;
        state.machine.abandon(&state.env);

        state
            .env
            .input
            .lines
            .borrow_mut()
            .forget_after(state.machine.input.position);
        Ok(())
    }
}
