//! A host's port, read by exactly the loop that `docs/embedding.md` prints.

use reader_core::{Arena, Directives, Error, Location, Options, Progress, Reader, Units, Writer};

/// What a host keeps with a port.
pub struct HostPort<'t> {
    text: &'t [u8],
    buffer_size: usize,
    /// The part of `text` that is in the port's buffer and has not been consumed.
    start: usize,
    end: usize,
    directives: u64,
    location: Location,
}

impl<'t> HostPort<'t> {
    /// A port at the start of `text`, whose buffer holds `buffer_size` bytes.
    pub fn new(text: &'t [u8], buffer_size: usize) -> HostPort<'t> {
        let location = Location::new(1, 0, 1);
        HostPort {
            text,
            buffer_size,
            start: 0,
            end: 0,
            directives: 0,
            location,
        }
    }

    /// Reads one datum or error, and describes it. It is `None` at the end of the port.
    pub fn read(&mut self, reader: &mut Reader<'_>) -> Option<String> {
        let arena = Arena::new();
        reader
            .switch_port(Directives::from_bits(self.directives), Some(self.location))
            .unwrap();
        let progress = loop {
            if self.start == self.end {
                self.end = self.text.len().min(self.end + self.buffer_size);
            }
            let units = &self.text[self.start..self.end];
            let (progress, consumed) =
                reader.poll_lent(&arena, Units::Utf8(units), units.is_empty());
            self.start += consumed;
            if !matches!(progress, Ok(Progress::NeedMore)) {
                break progress;
            }
        };
        let described = describe(progress, reader);
        self.directives = reader.directives().to_bits();
        self.location = reader.location(reader.position()).unwrap();
        described
    }
}

/// A datum's canonical text, or an error's kind and place. It is `None` at the end of the input.
fn describe(progress: Result<Progress<'_>, Error>, reader: &Reader<'_>) -> Option<String> {
    match progress {
        Ok(Progress::Datum(datum)) => {
            let mut text = Vec::new();
            Writer::canonical()
                .write_located(datum, &|at| reader.location(at), &mut text)
                .unwrap();
            Some(String::from_utf8(text).expect("the canonical format is ASCII"))
        }
        Ok(_) => None,
        Err(error) => Some(format!(
            "!{} at {:?}",
            error.kind().name(),
            error.location()
        )),
    }
}

/// What [`HostPort::read`] should give for each datum or error of `text`.
pub fn expected_of_port(text: &[u8], options: &Options) -> Vec<String> {
    let arena = Arena::new();
    let mut reader = Reader::new(text, options);
    let mut results = Vec::new();
    loop {
        let progress = reader.poll(&arena);
        let is_fatal = progress
            .as_ref()
            .is_err_and(|error| error.kind() == reader_core::ErrorKind::Limit);
        let Some(result) = describe(progress, &reader) else {
            return results;
        };
        results.push(result);
        if is_fatal {
            return results;
        }
    }
}
