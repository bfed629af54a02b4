//! Feeding a reader from a stream.

use std::io;

use crate::datum::{Arena, Datum};
use crate::error::Error;
use crate::read::reader::{Progress, Reader};
use crate::read::state::misuse;

const CHUNK: usize = 64 << 10;

impl Reader<'_> {
    /// The next datum of a stream, or `None` at its end. It returns as soon as the datum is
    /// complete, and keeps any further bytes that it was given for the next call.
    ///
    /// The stream's own error is the [`source`](std::error::Error::source) of an [`Io`](crate::ErrorKind::Io) one. Nothing
    /// is lost by one, so after [`WouldBlock`](io::ErrorKind::WouldBlock) the call can be repeated.
    pub fn read_from<'a>(
        &mut self,
        arena: &'a Arena,
        stream: &mut impl io::Read,
    ) -> Result<Option<Datum<'a>>, Error> {
        loop {
            match self.poll(arena)? {
                Progress::Datum(datum) => return Ok(Some(datum)),
                Progress::End => return Ok(None),
                Progress::Suspended => {
                    return Err(misuse("a macro suspended the read; use `poll`"));
                }
                Progress::NeedMore => self.feed_from(stream)?,
            }
        }
    }

    /// Feeds what one `read` of `stream` gives, or finishes the input if the stream has ended.
    pub fn feed_from(&mut self, stream: &mut impl io::Read) -> Result<(), Error> {
        self.state.stream_chunk.try_resize(CHUNK, 0)?;
        let mut chunk = self.state.stream_chunk.take();
        let fed = match stream.read(&mut chunk) {
            Ok(0) => self.finish(),
            Ok(count) => self.feed(&chunk[..count]),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => Ok(()),
            Err(error) => Err(error.into()),
        };
        self.state.stream_chunk = chunk;
        fed
    }
}
