//! Gives an input's bytes a second time, to find where its diagnostics are in the file as it is saved.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// The bytes of a longer input are not given again.
const LONGEST: u64 = 256 << 20;

/// What has been read of a pipe, or `None` once that is too long.
type SharedBytes = Arc<Mutex<Option<Vec<u8>>>>;

pub enum Kept {
    Nothing,
    /// A regular file, which can be read again.
    File(PathBuf),
    Copied(SharedBytes),
}

/// A stream that keeps a copy of what is read from it.
struct Copying {
    stream: Box<dyn Read + Send>,
    copy: SharedBytes,
}

impl Read for Copying {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.stream.read(buffer)?;
        if let Ok(mut copy) = self.copy.lock() {
            copy.take_if(|bytes| (bytes.len() + count) as u64 > LONGEST);
            if let Some(bytes) = &mut *copy {
                bytes.extend(&buffer[..count]);
            }
        }
        Ok(count)
    }
}

impl Kept {
    /// Keeps the input at `path`, which `stream` reads. `size` is zero unless it is a regular file.
    pub fn of(path: &Path, size: u64, stream: &mut Box<dyn Read + Send>) -> Kept {
        match size {
            0 => {
                let copy = Arc::new(Mutex::new(Some(Vec::new())));
                *stream = Box::new(Copying {
                    stream: std::mem::replace(stream, Box::new(io::empty())),
                    copy: copy.clone(),
                });
                Kept::Copied(copy)
            }
            1..=LONGEST => Kept::File(path.into()),
            _ => Kept::Nothing,
        }
    }

    pub fn take_bytes(&self) -> Option<Vec<u8>> {
        match self {
            Kept::Nothing => None,
            Kept::File(path) => std::fs::read(path).ok(),
            Kept::Copied(copy) => copy.lock().ok()?.take(),
        }
    }
}
