//! Cuts a text or a stream into pieces, before likely starts of top-level datums.

use std::io::{self, Read};

use crate::allocation::{Allocator, PlainBuffer};
use memchr::memmem;

use crate::error::{AllocFailure, Error};
use crate::source::{Input, Lines, end_within_reach};

/// The starts of lines that are likely to start a top-level datum, the likeliest first.
const LIKELY_STARTS: [&[u8]; 4] = [b"\n(", b"\n#(", b"\n#hash", b"\n#s("];
/// A piece with no such line grows to so many times its size, and is then cut where it can be.
const MOST_STEPS: usize = 16;
/// How much is searched for a cut at once, and the size of the first piece.
const SEARCH_STEP: usize = 4096;

#[expect(
    clippy::large_enum_variant,
    reason = "there are only a few pieces at a time"
)]
pub(super) enum Text<'t> {
    /// All of the input up to the piece's end.
    Lent(&'t [u8]),
    /// The piece alone, and where its lines start.
    Loaded(PlainBuffer<u8>, Lines),
}

pub(super) struct Piece<'t> {
    pub start: usize,
    pub text: Text<'t>,
    /// Only such a piece is read ahead, since a macro may look back along its line.
    pub starts_line: bool,
}

impl Piece<'_> {
    pub fn input(&self) -> Input<'_> {
        match &self.text {
            Text::Lent(bytes) => Input {
                bytes,
                base: 0,
                is_complete: false,
            },
            Text::Loaded(bytes, _) => Input {
                bytes,
                base: self.start,
                is_complete: false,
            },
        }
    }
}

enum Source<'t> {
    Text(&'t [u8]),
    Stream(Box<Stream<'t>>),
}

struct Stream<'t> {
    stream: &'t mut (dyn Read + Send),
    /// What has been loaded after the last cut, and its lines.
    rest: PlainBuffer<u8>,
    lines: Lines,
    /// How it ended, once it has.
    end: Option<io::Result<()>>,
}

pub(super) struct Splitter<'t> {
    source: Source<'t>,
    piece_size: usize,
    start: usize,
    starts_line: bool,
}

/// Where `pattern` occurs, if it does so among about the last `step` bytes of `text`.
fn find_near_end(text: &[u8], step: usize, pattern: &[u8]) -> Option<usize> {
    // The search is quick only forwards, so it goes back a stretch at a time.
    let overlap = pattern.len() - 1;
    let first = text.len().saturating_sub(step + overlap);
    let mut stretches = (first..text.len()).step_by(SEARCH_STEP).rev();
    stretches.find_map(|from| {
        let end = text.len().min(from + SEARCH_STEP + overlap);
        Some(from + memmem::find(&text[from..end], pattern)?)
    })
}

/// Where to cut text that goes on, or `None` to look at `step` more bytes first.
fn cut(text: &[u8], step: usize) -> Option<usize> {
    let opener = LIKELY_STARTS
        .iter()
        .find_map(|start| find_near_end(text, step, start));
    let last_character = || {
        (1..text.len())
            .rev()
            .take(4)
            .find(|&at| text[at] & 0xc0 != 0x80)
    };
    match opener {
        Some(newline) => Some(newline + 1),
        None if text.len() / step < MOST_STEPS => None,
        None => memchr::memrchr(b'\n', text)
            .map(|newline| newline + 1)
            .or_else(last_character)
            .or(Some(text.len())),
    }
}

impl Stream<'_> {
    /// Appends `count` bytes, or those that come before the stream's end or error.
    fn fill(&mut self, bytes: &mut PlainBuffer<u8>, count: usize) -> Result<(), AllocFailure> {
        let mut length = bytes.len();
        bytes.try_resize(length.saturating_add(count), 0)?;
        while length < bytes.len() && self.end.is_none() {
            match self.stream.read(&mut bytes[length..]) {
                Ok(count @ 1..) => length += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                ended => self.end = Some(ended.map(drop)),
            }
        }
        bytes.truncate(length);
        Ok(())
    }

    /// Fills `bytes` with the piece at `start`, which is empty at the end.
    fn load(
        &mut self,
        bytes: &mut PlainBuffer<u8>,
        start: usize,
        step: usize,
    ) -> Result<Lines, Error> {
        bytes.clear();
        bytes.try_extend(&self.rest)?;
        self.rest.clear();
        while self.end.is_none() {
            self.fill(bytes, step)?;
            if let Some(cut) = self.end.is_none().then(|| cut(bytes, step)).flatten() {
                self.rest.try_extend(&bytes[cut..])?;
                bytes.truncate(cut);
                break;
            }
        }
        if bytes.is_empty() {
            self.end.replace(Ok(())).transpose()?;
        }
        let lines = self.lines.fork()?;
        let end = end_within_reach(start, bytes.len())?;
        self.lines.forget_before(
            Input {
                bytes,
                base: start,
                is_complete: true,
            },
            end,
        );
        Ok(lines)
    }
}

impl<'t> Splitter<'t> {
    pub fn of_text(text: &'t [u8], piece_size: usize) -> Splitter<'t> {
        Splitter {
            source: Source::Text(text),
            piece_size,
            start: 0,
            starts_line: false,
        }
    }

    pub fn of_stream(stream: &'t mut (dyn Read + Send), piece_size: usize) -> Splitter<'t> {
        let stream = Stream {
            stream,
            rest: PlainBuffer::new(&Allocator::GLOBAL),
            lines: Lines::new(Allocator::GLOBAL),
            end: None,
        };
        Splitter {
            source: Source::Stream(Box::new(stream)),
            ..Splitter::of_text(&[], piece_size)
        }
    }

    /// The next piece, which may use the memory of `spare`. A stream's error comes after the text before it.
    pub fn next(&mut self, mut spare: PlainBuffer<u8>) -> Result<Option<Piece<'t>>, Error> {
        // No thread can read the first piece ahead, so it is short.
        let start = self.start;
        let size = if self.start == 0 {
            self.piece_size.min(SEARCH_STEP)
        } else {
            self.piece_size
        };
        let text = match &mut self.source {
            Source::Text(text) => {
                let mut ends = (start..text.len()).step_by(size).skip(1);
                let length = ends.find_map(|end| cut(&text[start..end], size));
                Text::Lent(&text[..length.map_or(text.len(), |length| start + length)])
            }
            Source::Stream(stream) => {
                let lines = stream.load(&mut spare, start, size)?;
                Text::Loaded(spare, lines)
            }
        };
        let piece = Piece {
            start,
            text,
            starts_line: self.starts_line,
        };
        self.start = piece.input().end();
        self.starts_line = piece.input().bytes.ends_with(b"\n");
        Ok((self.start > start).then_some(piece))
    }
}
