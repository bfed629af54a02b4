//! What a command does with what is read.

use std::io;

use reader_core::{Datum, Dialect, Error, Options, Part, Reader};

use crate::diagnostic::Diagnostic;
use crate::kept::Kept;
use crate::status::Status;

/// The arena is reset once it holds this many bytes, which keeps it in the processor's cache.
pub const RESET_AT: usize = 128 << 10;

/// What was read of one input, or of one part of it.
#[derive(Default)]
pub struct Summary {
    pub status: Status,
    pub bytes: usize,
    pub datums: usize,
    pub arena_bytes: usize,
    /// The dialect that it was read in, unless it could not be opened.
    pub dialect: Option<Dialect>,
}

/// What was in a part of a file, and the output for it.
pub type PartDone = (Summary, Vec<u8>);

/// Reads parts of a file on one thread. It gives `None` to leave a part to the main reader.
pub type Worker<'a> = Box<dyn FnMut(&mut Part<'_>) -> Option<PartDone> + 'a>;

/// A command's side of reading an input.
pub trait Consumer<'a> {
    /// Adjusts the options, once the dialect is known.
    fn prepare(&mut self, options: Options) -> Options;
    /// Takes a datum. It gives an error to refuse the datum, which ends the input.
    fn datum(&mut self, datum: Datum<'_>, reader: &mut Reader<'_>) -> io::Result<Option<Error>>;
    /// Takes the comments that the reader has kept since the last datum.
    fn comments(&mut self, _reader: &mut Reader<'_>) -> io::Result<()> {
        Ok(())
    }
    /// Takes an error, a warning or a note.
    fn diagnostic(&mut self, diagnostic: Diagnostic) -> io::Result<()>;
    /// Whether [`Consumer::finish`] may ask for the input's bytes.
    fn needs_bytes(&self) -> bool {
        false
    }
    /// Is called when the input has been read, with the options that it was read with.
    fn finish(&mut self, _input: &Kept, _options: &Options) {}
    /// Adjusts the error for a file that is no Scheme at all.
    fn other_format(&self, error: Diagnostic) -> Diagnostic {
        error
    }
    /// Gives a function that makes a worker on each thread, for the input that was last prepared.
    fn worker(&self) -> Box<dyn Fn() -> Worker<'a> + Sync + 'a>;
    /// Takes the output of a part, in the order of the text.
    fn output(&mut self, text: Vec<u8>) -> io::Result<()>;
    /// Is called when the reader is about to wait for input.
    fn pause(&mut self) -> io::Result<()> {
        Ok(())
    }
}
