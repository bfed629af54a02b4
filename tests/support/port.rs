//! A host's ports: one that is lent by the loop in `docs/embedding.md`, and one that is read in a single call.

use reader_core::{
    Arena, Directives, Error, Feature, Location, Options, PortState, Progress, Reader, Units,
    Writer,
};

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

/// How a [`OneCallPort`] fills its buffer.
#[derive(Clone, Copy, Debug)]
pub enum Filling {
    /// With so many bytes.
    Utf8(usize),
    /// With so many code points. The text must be UTF-8.
    Utf32(usize),
    /// With the bytes that [`Reader::pull`] asks for.
    Pulled,
}

/// A port that is read by [`Reader::read_port`].
pub struct OneCallPort<'t> {
    text: &'t [u8],
    codes: Vec<u32>,
    filling: Filling,
    /// The units that are in the buffer and have not been consumed.
    pub buffered: std::ops::Range<usize>,
    /// What the library keeps with the port.
    pub state: PortState,
}

impl<'t> OneCallPort<'t> {
    /// A port at the start of `text`.
    pub fn new(text: &'t [u8], filling: Filling) -> OneCallPort<'t> {
        let codes = String::from_utf8_lossy(text)
            .chars()
            .map(u32::from)
            .collect();
        OneCallPort {
            text,
            codes,
            filling,
            buffered: 0..0,
            state: PortState::default(),
        }
    }

    /// Adds to the buffer, and says whether there was anything to add.
    fn refill(&mut self, reader: &mut Reader<'_>) -> bool {
        let end = &mut self.buffered.end;
        let before = *end;
        match self.filling {
            Filling::Utf8(size) => *end = self.text.len().min(before + size),
            Filling::Utf32(size) => *end = self.codes.len().min(before + size),
            Filling::Pulled => {
                let mut pull = reader.pull().unwrap();
                for &byte in &self.text[before..] {
                    *end += 1;
                    if !pull.wants_more(byte) {
                        break;
                    }
                }
            }
        }
        *end > before
    }

    /// Reads one datum or error, and describes it. It is `None` at the end of the port.
    pub fn read(&mut self, reader: &mut Reader<'_>) -> Option<String> {
        let arena = Arena::new();
        self.read_into(&arena, reader)
    }

    /// As [`OneCallPort::read`], with an arena that may know the symbols already.
    pub fn read_into(&mut self, arena: &Arena, reader: &mut Reader<'_>) -> Option<String> {
        let mut is_last = false;
        loop {
            let mut buffer = match self.filling {
                Filling::Utf32(_) => Units::Utf32(&self.codes[self.buffered.clone()]),
                _ => Units::Utf8(&self.text[self.buffered.clone()]),
            };
            let progress = reader.read_port(arena, &mut self.state, &mut buffer, is_last);
            self.buffered.start = self.buffered.end - buffer.len();
            if !matches!(progress, Ok(Progress::NeedMore)) {
                return describe(progress, reader);
            }
            assert!(self.buffered.is_empty() && !is_last);
            is_last = !self.refill(reader);
        }
    }
}

/// Checks that ports with these fillings, taking turns on one reader, each read `text` as it is read whole.
pub fn assert_one_call_reads_like_the_whole(text: &[u8], options: &Options, fillings: &[Filling]) {
    let shown = String::from_utf8_lossy(text);
    let arena = Arena::new();
    let mut whole = Reader::new(text, options);
    // The forms of a document come as one splice, which keeps its reader until the last.
    let reader_count = if options.has(Feature::ModuleForms) {
        fillings.len()
    } else {
        1
    };
    let mut readers = Vec::from_iter((0..reader_count).map(|_| Reader::incremental(options)));
    let mut ports = Vec::from_iter(
        fillings
            .iter()
            .map(|&filling| OneCallPort::new(text, filling)),
    );
    let mut is_good = true;
    loop {
        let expected = describe(whole.poll(&arena), &whole);
        // Each read of a port has its own allowance of `Limit::Fill`.
        if expected
            .as_ref()
            .is_some_and(|result| result.starts_with("!limit"))
        {
            return;
        }
        is_good &= expected
            .as_ref()
            .is_some_and(|result| !result.starts_with('!'))
            && whole.errors().is_empty();
        for (index, port) in ports.iter_mut().enumerate() {
            let reader = &mut readers[index % reader_count];
            let context = format!("{:?} of {shown:?}", port.filling);
            assert_eq!(port.read_into(&arena, reader), expected, "{context}");
            if expected.is_some() {
                assert_eq!(
                    Some(port.state.location),
                    whole.location(whole.position()),
                    "{context}"
                );
            }
            if is_good && matches!(port.filling, Filling::Pulled) {
                assert!(port.buffered.len() <= 1, "pulled too far: {context}");
            }
        }
        if expected.is_none() {
            return;
        }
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
