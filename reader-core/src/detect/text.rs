//! The text that is being judged, which may be a file too large to hold.

use crate::allocation::{Allocator, PlainBuffer};
use crate::source::{Input, Lines};
use crate::{Arena, Datum, Error, Location, Options, Progress, Reader};

/// How much of the text is fetched at a time.
pub(super) const CHUNK: usize = super::Detection::REACH;

/// Copies the bytes from an offset into a buffer, and gives their count. It fills the buffer unless the text ends.
pub(super) type Fetch<'t> = dyn Fn(usize, &mut [u8]) -> Result<usize, Error> + 't;

/// A [`Fetch`] from a file.
#[cfg(feature = "std")]
pub(super) fn read_at(
    file: &mut (impl std::io::Read + std::io::Seek),
    offset: usize,
    room: &mut [u8],
) -> std::io::Result<usize> {
    file.seek(std::io::SeekFrom::Start(offset as u64))?;
    let mut count = 0;
    while count < room.len() {
        match file.read(&mut room[count..]) {
            Ok(0) => break,
            Ok(more) => count += more,
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    Ok(count)
}

#[derive(Clone, Copy)]
pub(super) enum Text<'t> {
    InMemory(&'t [u8]),
    #[cfg_attr(not(feature = "std"), expect(dead_code, reason = "files need `std`"))]
    InFile(&'t Fetch<'t>),
}

impl<'t> Text<'t> {
    /// Gives [`CHUNK`] bytes from `offset`, or fewer at the end. `room` may be used to hold them.
    pub fn chunk<'r>(self, offset: usize, room: &'r mut PlainBuffer<u8>) -> Result<&'r [u8], Error>
    where
        't: 'r,
    {
        match self {
            Text::InMemory(bytes) => {
                let rest = bytes.get(offset..).unwrap_or_default();
                Ok(&rest[..rest.len().min(CHUNK)])
            }
            Text::InFile(fetch) => {
                room.try_resize(CHUNK, 0)?;
                let count = fetch(offset, room)?;
                Ok(&room[..count])
            }
        }
    }

    /// The line and column of `target`, which must be between two characters of UTF-8.
    pub fn location_of(self, target: usize) -> Result<Option<Location>, Error> {
        let mut lines = Lines::new(Allocator::GLOBAL);
        let mut room = PlainBuffer::new(&Allocator::GLOBAL);
        let mut base = 0;
        loop {
            let input = Input {
                bytes: self.chunk(base, &mut room)?,
                base,
                is_complete: true,
            };
            if target < input.end() || input.bytes.len() < CHUNK {
                return Ok(lines.locate(input, target));
            }
            // The chunk may end inside a character, so its last one is left for the next chunk.
            let is_continuation = |&&byte: &&u8| byte & 0xc0 == 0x80;
            let last_bytes = input.bytes.iter().rev().take(3);
            let last_length = 1 + last_bytes.take_while(is_continuation).count();
            base = input.end() - last_length;
            lines.forget_before(input, base);
        }
    }
}

/// What a trial reads: some bytes that stand for the start of a text, and then the rest of that text.
#[derive(Clone, Copy)]
pub(super) struct Passage<'t> {
    pub opening: &'t [u8],
    pub text: Text<'t>,
    /// Where the rest starts in `text`, or `None` if `opening` stands for all of it.
    pub rest: Option<usize>,
}

/// A reader that feeds itself from a passage.
pub(super) struct PassageReader<'t> {
    pub reader: Reader<'static>,
    /// What has not been fed yet.
    unfed: Passage<'t>,
    room: PlainBuffer<u8>,
}

impl<'t> PassageReader<'t> {
    pub fn new(passage: Passage<'t>, options: &Options) -> Result<PassageReader<'t>, Error> {
        let mut reader = Reader::new_in(options, Allocator::GLOBAL)?;
        reader.sum_fill_across_resets();
        Ok(PassageReader {
            reader,
            unfed: passage,
            room: PlainBuffer::new(&Allocator::GLOBAL),
        })
    }

    /// The next datum, or `None` at the end.
    pub fn read<'a>(&mut self, arena: &'a Arena) -> Result<Option<Datum<'a>>, Error> {
        loop {
            match self.reader.poll(arena)? {
                Progress::Datum(datum) => return Ok(Some(datum)),
                Progress::NeedMore => self.feed()?,
                Progress::End => return Ok(None),
                Progress::Suspended => return Err(crate::read::needs_caller()),
            }
        }
    }

    fn feed(&mut self) -> Result<(), Error> {
        if !self.unfed.opening.is_empty() {
            return self.reader.feed(core::mem::take(&mut self.unfed.opening));
        }
        let Some(offset) = self.unfed.rest else {
            return self.reader.finish();
        };
        let chunk = self.unfed.text.chunk(offset, &mut self.room)?;
        self.unfed.rest = (chunk.len() == CHUNK).then_some(offset + CHUNK);
        self.reader.feed(chunk)
    }
}
