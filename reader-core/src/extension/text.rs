//! The methods of a [`Port`] that look at the input and consume it.

use alloc::string::String;
use core::future::poll_fn;
use core::task::Poll;

use crate::allocation::Buffer;

use super::Port;
use crate::error::{AllocFailure, Error};
use crate::scan::ByteSet;
use crate::source::{Input, More, Next};
use crate::syntax::Role;

impl<'a> Port<'a> {
    /// Waits until `look` can answer from the input and the position.
    #[inline(always)]
    fn wait<T>(
        self,
        mut look: impl FnMut(Input<'_>, usize) -> Result<T, More>,
    ) -> impl Future<Output = T> {
        poll_fn(
            #[inline(always)]
            move |_| match self.env.poll.text.with(
                #[inline(always)]
                |input| look(input, self.position()),
            ) {
                Ok(found) => Poll::Ready(found),
                Err(More) => {
                    self.env.datum.exchange.wants_input.set(true);
                    Poll::Pending
                }
            },
        )
    }

    /// The next byte, if it has come.
    #[inline(always)]
    pub(crate) fn peek_byte(self) -> Option<u8> {
        self.env
            .poll
            .text
            .with(|input| input.from(self.position()).first().copied())
    }

    /// Consumes the byte that was [glimpsed](Port::peek_byte), which must be ASCII.
    #[inline(always)]
    pub(crate) fn step(self) {
        self.env.poll.position.set(self.position() + 1);
    }

    fn checked(self, next: Next) -> Result<char, Error> {
        if !next.is_valid {
            let at = next.end - 1;
            self.env.poll.text.with(|input| {
                let byte = input.from(at).first().copied().unwrap_or(0);
                self.env
                    .check_invalid_byte(byte, at)
                    .map_err(|error| self.env.locate(input, error))
            })?;
        }
        Ok(next.c)
    }

    /// The next character, or `None` at the end of the input. A byte that is not UTF-8 shows as
    /// U+FFFD, and is an error to consume.
    #[inline(always)]
    pub fn peek(self) -> impl Future<Output = Option<char>> {
        self.peek_at(0)
    }

    /// As [`peek`](Port::peek), `skip` bytes further on.
    #[inline(always)]
    pub fn peek_at(self, skip: usize) -> impl Future<Output = Option<char>> {
        self.wait(
            #[inline(always)]
            move |input, at| Ok(input.char(at.saturating_add(skip))?.map(|next| next.c)),
        )
    }

    /// Consumes the next character.
    pub async fn next(self) -> Result<Option<char>, Error> {
        let Some(next) = self.wait(|input, at| input.char(at)).await else {
            return Ok(None);
        };
        self.env.poll.position.set(next.end);
        self.checked(next).map(Some)
    }

    /// Consumes the next byte, for text that need not be UTF-8.
    pub(crate) async fn next_byte(self) -> Option<u8> {
        self.wait(|input, at| input.byte(at))
            .await
            .inspect(|_| self.env.poll.position.set(self.position() + 1))
    }

    /// Consumes `text` if it comes next.
    #[inline(always)]
    pub fn eat(self, text: &str) -> impl Future<Output = bool> {
        let mut from = 0;
        let mut matched = 0;
        self.wait(
            #[inline(always)]
            move |input, at| {
                // Another of this macro's futures may have moved on meanwhile.
                matched *= usize::from(core::mem::replace(&mut from, at) == at);
                let found = input
                    .has(at + matched, &text.as_bytes()[matched..])
                    .inspect_err(|_| matched = input.end() - at)?;
                self.env
                    .poll
                    .position
                    .set(if found { at + text.len() } else { at });
                Ok(found)
            },
        )
    }

    /// Consumes characters up to one of `stops` or the end of the input, and appends them to `out`. It looks at
    /// many bytes at once, so on long runs it is much faster than [`take_while`](Port::take_while).
    pub async fn take_until(self, out: &mut String, stops: &[char]) -> Result<(), Error> {
        let push = |text: &[u8]| {
            out.try_reserve(text.len())?;
            out.push_str(str::from_utf8(text).unwrap_or_default());
            Ok(())
        };
        self.take_runs(stops, &ByteSet::without(stops), push).await
    }

    /// As [`take_until`](Port::take_until), giving the text to `push`. `others` is the ASCII that is no stop.
    #[inline(always)]
    pub(crate) fn take_runs(
        self,
        stops: &[char],
        others: &ByteSet,
        mut push: impl FnMut(&[u8]) -> Result<(), AllocFailure>,
    ) -> impl Future<Output = Result<(), Error>> {
        self.wait(move |input, mut at| {
            loop {
                let run = &input.from(at)[..self.call.mode.scan.run_of(input.from(at), others)];
                if let Err(full) = push(run) {
                    return Ok(Err(full.into()));
                }
                at += run.len();
                self.env.poll.position.set(at);
                let Some(next) = input
                    .char(at)?
                    .filter(|next| !next.c.is_ascii() && !stops.contains(&next.c))
                else {
                    return Ok(Ok(()));
                };
                at = next.end;
                self.env.poll.position.set(at);
                if let Err(error) = self
                    .checked(next)
                    .and_then(|c| Ok(push(c.encode_utf8(&mut [0; 4]).as_bytes())?))
                {
                    return Ok(Err(error));
                }
            }
        })
    }

    /// Consumes characters while `wanted` holds, and appends them to `out`.
    pub async fn take_while(
        self,
        out: &mut String,
        wanted: impl FnMut(char) -> bool,
    ) -> Result<(), Error> {
        self.take_each(wanted, |c| Ok(out.try_reserve(4).map(|()| out.push(c))?))
            .await
    }

    /// As [`take_while`](Port::take_while), into the reader's own memory.
    pub(crate) async fn take_into(
        self,
        out: &mut Buffer<u8>,
        wanted: impl FnMut(char) -> bool,
    ) -> Result<(), Error> {
        self.take_each(wanted, |c| crate::source::push_char(out, c))
            .await
    }

    async fn take_each(
        self,
        mut wanted: impl FnMut(char) -> bool,
        mut push: impl FnMut(char) -> Result<(), AllocFailure>,
    ) -> Result<(), Error> {
        self.wait(|input, mut at| {
            while let Some(next) = input.char(at)?.filter(|next| wanted(next.c)) {
                at = next.end;
                self.env.poll.position.set(at);
                if let Err(error) = self.checked(next).and_then(|c| Ok(push(c)?)) {
                    return Ok(Err(error));
                }
            }
            Ok(Ok(()))
        })
        .await
    }

    /// Skips characters while `wanted` holds. Bytes that are not UTF-8 are harmless here, as in a comment.
    #[inline(always)]
    pub fn skip_while(self, mut wanted: impl FnMut(char) -> bool) -> impl Future<Output = ()> {
        self.wait(move |input, mut at| {
            while let Some(next) = input.char(at)?.filter(|next| wanted(next.c)) {
                at = next.end;
                self.env.poll.position.set(at);
            }
            Ok(())
        })
    }

    /// Skips what the current readtable counts as whitespace.
    #[inline(always)]
    pub fn skip_whitespace(self) -> impl Future<Output = ()> {
        self.skip_while(move |c| self.call.mode.role(c) == Role::Space)
    }
}
