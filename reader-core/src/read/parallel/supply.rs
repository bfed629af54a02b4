//! Cuts a text or a stream into pieces, before likely starts of top-level datums.

use std::io::{self, Read};

use reader_alloc::Allocator;

use crate::error::{Error, Full};
use crate::source::{Input, Lines, end_within_reach};

/// A piece with no line that opens a list grows to so many times its size, and is then cut where it can be.
const MOST_STEPS: usize = 8;

pub(super) enum Text<'t> {
    /// All of the input up to the piece's end.
    Lent(&'t [u8]),
    /// The piece alone, and where its lines start.
    Loaded(Vec<u8>, Lines),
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
            Text::Lent(bytes) => Input { bytes, base: 0, is_complete: false },
            Text::Loaded(bytes, _) => Input { bytes, base: self.start, is_complete: false },
        }
    }
}

enum Source<'t> {
    Text(&'t [u8]),
    Stream(Stream<'t>),
}

struct Stream<'t> {
    stream: &'t mut (dyn Read + Send),
    /// What has been loaded after the last cut, and its lines.
    rest: Vec<u8>,
    lines: Lines,
    /// How it ended, once it has.
    end: Option<io::Result<()>>,
}

pub(super) struct Supply<'t> {
    source: Source<'t>,
    piece_size: usize,
    start: usize,
    starts_line: bool,
}

/// Where to cut text that goes on, or `None` to look at `step` more bytes first.
fn cut(text: &[u8], step: usize) -> Option<usize> {
    let fresh = text.len().saturating_sub(step + 1);
    let mut lines = memchr::memrchr_iter(b'\n', &text[fresh..]).map(|newline| fresh + newline + 1);
    let last_line = lines.clone().next();
    let last_character = || (1..text.len()).rev().take(4).find(|&at| text[at] & 0xc0 != 0x80);
    lines.find(|&line| text.get(line) == Some(&b'(')).or_else(|| {
        (text.len() / step >= MOST_STEPS).then(|| last_line.or_else(last_character).unwrap_or(text.len()))
    })
}

impl Stream<'_> {
    /// Fills `bytes` with the piece at `start`, which is empty at the end.
    fn load(&mut self, bytes: &mut Vec<u8>, start: usize, step: usize) -> Result<Lines, Error> {
        bytes.clear();
        bytes.append(&mut self.rest);
        while self.end.is_none() {
            bytes.try_reserve(step).map_err(|_| Full::System)?;
            match self.stream.take(step as u64).read_to_end(bytes) {
                Ok(count) if count == step => {}
                ended => self.end = Some(ended.map(drop)),
            }
            if let Some(cut) = self.end.is_none().then(|| cut(bytes, step)).flatten() {
                self.rest.extend_from_slice(&bytes[cut..]);
                bytes.truncate(cut);
                break;
            }
        }
        if bytes.is_empty() {
            self.end.replace(Ok(())).transpose()?;
        }
        let lines = self.lines.fork()?;
        let end = end_within_reach(start, bytes.len())?;
        self.lines.forget_before(Input { bytes, base: start, is_complete: true }, end);
        Ok(lines)
    }
}

impl<'t> Supply<'t> {
    pub fn of_text(text: &'t [u8], piece_size: usize) -> Supply<'t> {
        Supply { source: Source::Text(text), piece_size, start: 0, starts_line: false }
    }

    pub fn of_stream(stream: &'t mut (dyn Read + Send), piece_size: usize) -> Supply<'t> {
        let stream = Stream { stream, rest: Vec::new(), lines: Lines::new(Allocator::GLOBAL), end: None };
        Supply { source: Source::Stream(stream), ..Supply::of_text(&[], piece_size) }
    }

    /// The next piece, which may use the memory of `spare`. A stream's error comes after the text before it.
    pub fn next(&mut self, mut spare: Vec<u8>) -> Result<Option<Piece<'t>>, Error> {
        let (start, size) = (self.start, self.piece_size);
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
        let piece = Piece { start, text, starts_line: self.starts_line };
        (self.start, self.starts_line) = (piece.input().end(), piece.input().bytes.ends_with(b"\n"));
        Ok((self.start > start).then_some(piece))
    }
}
