//! From the reader's offsets to places in the file as it is saved.

use super::sniff::{Verdict, sniff};
use super::{Decoder, Encoding, decode_utf8};
use crate::allocation::{AllocFailure, Allocator, Metered, PlainBuffer};
use crate::error::Error;
use crate::read::HAS_TOKENS;
use crate::syntax::Options;

/// A place is found by counting at most about this many bytes from a checkpoint.
const CHECKPOINT_SPACING: usize = 128;

/// A place in a file, as editors count it. A tab is one column, and a byte-order mark is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FilePlace {
    /// The offset in the file as it is saved, with any byte-order mark counted.
    pub offset: usize,
    /// The line, from 1. LF, CR and CRLF each end one.
    pub line: usize,
    /// The column in characters, from 0.
    pub column: usize,
    /// The column in UTF-16 code units, from 0, as the Language Server Protocol counts it.
    pub utf16_column: usize,
}

/// Characters that follow each other, and that all have the same length in the text and the same in the file.
#[derive(Clone, Copy)]
struct Run {
    text_start: usize,
    file_start: usize,
    text_width: usize,
    file_width: usize,
}

/// Turns the offsets of a [`Span`](crate::Span) into places in the file.
///
/// The reader counts offsets in the text as UTF-8. They differ from the file's own if that is in another encoding.
///
/// ```
/// use reader_core::{Encoding, Options, SourceMap};
///
/// let options = Options::default().encoding(Encoding::from_name("latin1").unwrap());
/// let map = SourceMap::new(b"(caf\xe9\n\tx)", &options)?;
/// assert_eq!(map.text(), "(café\n\tx)".as_bytes());
/// let place = map.place(8);
/// assert_eq!((place.offset, place.line, place.column), (7, 2, 1));
/// # Ok::<(), reader_core::Error>(())
/// ```
pub struct SourceMap {
    text: PlainBuffer<u8>,
    encoding: Encoding,
    file_length: usize,
    /// There are none if the file is the text itself.
    runs: PlainBuffer<Run>,
    /// Places at the starts of characters, in order. Their offsets count in the text.
    checkpoints: PlainBuffer<FilePlace>,
}

impl SourceMap {
    /// The map of a file that is read with `options`, which give its encoding. It keeps a copy of the text.
    /// A file that the reader refuses as not being text has no text. This needs the Cargo feature `tokens`.
    pub fn new(file: &[u8], options: &Options) -> Result<SourceMap, Error> {
        if !HAS_TOKENS {
            return Err(Error::left_out("tokens"));
        }
        let allocator = &Allocator::GLOBAL;
        let mut map = SourceMap {
            text: PlainBuffer::new(allocator),
            encoding: Encoding::UTF_8,
            file_length: file.len(),
            runs: PlainBuffer::new(allocator),
            checkpoints: PlainBuffer::new(allocator),
        };
        match sniff(
            file,
            true,
            options.encoding,
            options.syntax.grammar.coding_comments,
        ) {
            Verdict::Is(Encoding::UTF_8) => map.text.try_extend(file)?,
            Verdict::Is(encoding) => map.transcode(file, encoding)?,
            _ => {}
        }
        map.add_checkpoints()?;
        Ok(map)
    }

    /// Decodes a byte at a time, which shows where each character ends in the file.
    fn transcode(&mut self, file: &[u8], encoding: Encoding) -> Result<(), AllocFailure> {
        self.encoding = encoding;
        let mut decoder = Decoder::new(Some(encoding), false, Allocator::GLOBAL);
        let meter = Metered::new(Allocator::GLOBAL, usize::MAX)?;
        let unit = if encoding == Encoding::UTF_16LE || encoding == Encoding::UTF_16BE {
            2
        } else {
            1
        };
        let mut file_start = 0;
        for (index, byte) in file.chunks(1).enumerate() {
            let file_end = index + 1;
            let mut text_start = self.text.len();
            decoder.transcode(
                encoding,
                byte,
                file_end == file.len(),
                &mut self.text,
                &meter,
            )?;
            while text_start < self.text.len() {
                let decoded = decode_utf8(&self.text[text_start..]);
                let text_width = decoded.map_or(1, |(_, width)| width);
                // The unit that shows a sequence to be malformed is then decoded by itself.
                let has_more = text_start + text_width < self.text.len();
                let kept_back = if has_more && decoded.is_none() {
                    unit
                } else {
                    0
                };
                let file_width = (file_end - file_start).saturating_sub(kept_back);
                let widths = (text_width, file_width);
                if self
                    .runs
                    .last()
                    .is_none_or(|run| (run.text_width, run.file_width) != widths)
                {
                    self.runs.try_push(Run {
                        text_start,
                        file_start,
                        text_width,
                        file_width,
                    })?;
                }
                text_start += text_width;
                file_start += file_width;
            }
        }
        Ok(())
    }

    fn add_checkpoints(&mut self) -> Result<(), AllocFailure> {
        let mut place = FilePlace {
            offset: 0,
            line: 1,
            column: 0,
            utf16_column: 0,
        };
        loop {
            self.checkpoints.try_push(place)?;
            if place.offset + CHECKPOINT_SPACING >= self.text.len() {
                return Ok(());
            }
            place = self.count_on(place, place.offset + CHECKPOINT_SPACING);
        }
    }

    /// Counts on from `place`, over each character that ends at or before the offset `end` in the text.
    fn count_on(&self, mut place: FilePlace, end: usize) -> FilePlace {
        while place.offset < end {
            let rest = &self.text[place.offset..];
            let (c, width) = decode_utf8(rest).unwrap_or((char::REPLACEMENT_CHARACTER, 1));
            if place.offset + width > end {
                break;
            }
            if c == '\n' || c == '\r' && !rest.starts_with(b"\r\n") {
                place.line += 1;
                place.column = 0;
                place.utf16_column = 0;
            } else if c != '\u{feff}' || place.offset > 0 {
                place.column += 1;
                place.utf16_column += c.len_utf16();
            }
            place.offset += width;
        }
        place
    }

    /// The file's text as UTF-8, in which the reader's offsets count.
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// The encoding that the file is read in.
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// The offset in the file of an offset in the text. The end of the text, or anything past it, is the end of the file.
    pub fn file_offset(&self, offset: usize) -> usize {
        if offset == 0 {
            return 0;
        }
        if offset >= self.text.len() {
            return self.file_length;
        }
        let after = self.runs.partition_point(|run| run.text_start <= offset);
        match self.runs[..after].last() {
            Some(run) => {
                run.file_start + (offset - run.text_start) / run.text_width * run.file_width
            }
            None => offset,
        }
    }

    /// The place in the file of an offset in the text.
    pub fn place(&self, offset: usize) -> FilePlace {
        let after = self
            .checkpoints
            .partition_point(|checkpoint| checkpoint.offset <= offset);
        let place = self.count_on(self.checkpoints[after - 1], offset.min(self.text.len()));
        FilePlace {
            offset: self.file_offset(offset),
            ..place
        }
    }
}
