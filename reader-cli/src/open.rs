//! Opens an input, and finds out its dialect if none is given.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::Path;

use reader_core::{Confidence, Detection, Options};

use crate::args::Reading;
use crate::diagnostic::Diagnostic;
use crate::neighbours::Neighbours;

/// A longer file that is written to a standard is taken at its word, and not read twice to make sure.
const LONGEST_VERIFIED: u64 = 256 << 10;

pub struct Source {
    pub stream: Box<dyn Read + Send>,
    pub options: Options,
    pub detection: Option<Detection>,
    /// What there is to say of the dialect before reading.
    pub remark: Option<Diagnostic>,
    /// It looks like a binary file.
    pub has_nul: bool,
    /// Zero unless it is a regular file.
    pub size: u64,
}

/// Reads no further than the first datum, so that it is printed at once.
fn detect_stream(stream: &mut impl Read, head: &mut Vec<u8>) -> io::Result<Detection> {
    let mut chunk = [0; 8192];
    loop {
        let count = match stream.read(&mut chunk) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            count => count?,
        };
        head.extend(&chunk[..count]);
        if let Some(found) = Detection::of_stream(head, count == 0) {
            return Ok(found);
        }
    }
}

/// `head` holds what has been read of `file`, before and after.
fn detect_file(
    path: &Path,
    file: &mut File,
    head: &mut Vec<u8>,
    reading: &Reading,
    neighbours: &Neighbours,
) -> io::Result<Detection> {
    let name = path.to_string_lossy();
    let own = Detection::from_evidence(&name, head);
    if let Some(own) = &own
        && own.is_settled()
    {
        return Ok(own.clone());
    }
    let around = neighbours.of(path);
    let metadata = file.metadata()?;
    let adjust = |options| reading.adjust(options);
    let standard = own
        .as_ref()
        .filter(|own| own.confidence() == Confidence::Standard);
    // Neighbours settle only a file that has no evidence of its own.
    let is_in_doubt = own.is_some() || !around.as_ref().is_some_and(Detection::is_settled);
    let mut size = metadata.len();
    if is_in_doubt && !metadata.is_file() {
        // A pipe cannot be read twice, so what is to be tried must be kept.
        let most = if standard.is_some() {
            LONGEST_VERIFIED
        } else {
            u64::MAX
        };
        file.take(most).read_to_end(head)?;
        size = head.len() as u64;
    }
    if let Some(standard) = standard
        && size > LONGEST_VERIFIED
    {
        return Ok(standard.clone());
    }
    let found = if is_in_doubt && size > head.len() as u64 {
        let found = Detection::among_file(&name, file, around.as_ref(), &adjust);
        file.seek(SeekFrom::Start(head.len() as u64))?;
        found
    } else {
        Detection::among(&name, head, around.as_ref(), &adjust)
    };
    found.map_err(io::Error::other)
}

/// Whether a file has a NUL near its start, and no byte-order mark of UTF-16 to explain it.
fn looks_binary(head: &[u8]) -> bool {
    let is_utf16 = matches!(head, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]);
    !is_utf16 && head[..head.len().min(1024)].contains(&0)
}

/// Opens a file, or standard input for `-`.
pub fn open(path: &Path, reading: &Reading, neighbours: &Neighbours) -> io::Result<Source> {
    let given = reading.given_dialect();
    let needs_detection = given.is_none();
    // What has been read ahead. The stream gives it again before the rest.
    let mut head = Vec::new();
    let mut detection = None;
    let mut has_nul = false;
    let mut size = 0;
    let rest: Box<dyn Read + Send> = if path == Path::new("-") {
        if needs_detection {
            detection = Some(detect_stream(&mut io::stdin(), &mut head)?);
        }
        Box::new(io::stdin())
    } else {
        let mut file = File::open(path)?;
        let metadata = file.metadata()?;
        if metadata.is_file() {
            size = metadata.len();
        }
        // A pipe's datums are printed as they come, if nothing has to be found out first.
        if needs_detection || metadata.is_file() {
            head.reserve(Detection::REACH);
            file.by_ref()
                .take(Detection::REACH as u64)
                .read_to_end(&mut head)?;
        }
        has_nul = reading.encoding.is_none() && looks_binary(&head);
        if needs_detection {
            detection = Some(detect_file(
                path, &mut file, &mut head, reading, neighbours,
            )?);
        }
        Box::new(file)
    };
    let options = reading.adjust(match &detection {
        Some(found) => found.options(),
        None => given.unwrap_or_default(),
    });
    let remark = detection
        .as_ref()
        .and_then(|found| Diagnostic::of_detection(path, found, &head, &options));
    Ok(Source {
        stream: Box::new(Cursor::new(head).chain(rest)),
        options,
        detection,
        remark,
        has_nul,
        size,
    })
}
