//! What the test suite and the fuzzers share: transcripts of a read, and the properties that must hold of any input.

pub mod port;
pub mod tokens;
pub mod unruly;
mod writable;

use port::Filling;
use reader_core::{
    Arena, Comment, Dialect, Encoding, Error, ErrorKind, Feature, Limit, Options, Progress, Reader,
    Units, Writer,
};

/// A dialect's options as the command line has them, for a file named `case`.
pub fn options(dialect: Dialect) -> Options {
    Options::new(dialect)
        .feature(Feature::AcceptReader, dialect == Dialect::Racket)
        .module_name("case")
}

/// All that a caller can observe of a read.
#[derive(Debug, Default, PartialEq)]
pub struct Transcript {
    /// Each datum's canonical text, or `!error`, up to the first error.
    pub canonical: String,
    /// The same for the whole input, with positions and the details of each error.
    pub details: Vec<String>,
    /// The comments that were kept.
    pub comments: Vec<Comment>,
}

/// `poll` reads on, and gives the reader more input if it needs some.
fn record(
    mut reader: Reader<'_>,
    mut poll: impl for<'a> FnMut(&mut Reader<'_>, &'a Arena) -> Result<Progress<'a>, Error>,
) -> Transcript {
    let mut arena = Arena::new();
    let mut transcript = Transcript::default();
    let mut has_failed = false;
    let mut writer = Writer::canonical();
    loop {
        arena.reset();
        let progress = poll(&mut reader, &arena);
        transcript.details.extend(
            reader
                .take_errors()
                .iter()
                .map(|error| format!("{error:?}")),
        );
        transcript.comments.extend(reader.take_comments());
        let mut line = Vec::new();
        match progress {
            Ok(Progress::NeedMore) => continue,
            Ok(Progress::Datum(datum)) => writer
                .write_located(datum, &|at| reader.location(at), &mut line)
                .unwrap(),
            Ok(_) => return transcript,
            Err(ref error) => {
                assert!(
                    !error.message().contains(reader_core::is_unprintable),
                    "{error:?}"
                );
                assert!(error.kind() != ErrorKind::Misuse, "{error:?}");
                transcript.details.push(format!("{error:?}"));
                line.extend(b"!error");
            }
        }
        let line = String::from_utf8(line).expect("the canonical format is ASCII");
        if !has_failed {
            transcript.canonical += &format!("{line}\n");
        }
        has_failed |= progress.is_err();
        transcript
            .details
            .push(format!("{line} up to {}", reader.position()));
        if progress.is_err_and(|error| error.kind() == ErrorKind::Limit) {
            return transcript;
        }
    }
}

/// The transcript of reading `text` whole.
pub fn whole(text: impl AsRef<[u8]>, options: &Options) -> Transcript {
    record(Reader::new(text.as_ref(), options), |reader, arena| {
        reader.poll(arena)
    })
}

/// The transcript of reading `text` whole, by the general dispatch alone.
pub fn dispatched(text: &[u8], options: &Options) -> Transcript {
    let mut reader = Reader::new(text, options);
    reader.shun_fast_loop();
    record(reader, |reader, arena| reader.poll(arena))
}

/// The transcript of lending `units`, from a buffer that is refilled with `size` of them when it is empty.
pub fn lent<T>(
    mut units: &[T],
    kind: impl Fn(&[T]) -> Units<'_>,
    size: usize,
    options: &Options,
) -> Transcript {
    let mut buffered = 0;
    record(Reader::incremental(options), |reader, arena| {
        buffered = if buffered == 0 {
            size.min(units.len())
        } else {
            buffered
        };
        let (progress, consumed) =
            reader.poll_lent(arena, kind(&units[..buffered]), buffered == units.len());
        units = &units[consumed..];
        buffered -= consumed;
        progress
    })
}

/// The transcript of feeding `chunks`.
pub fn fed<'c>(chunks: impl IntoIterator<Item = &'c [u8]>, options: &Options) -> Transcript {
    let mut chunks = chunks.into_iter();
    record(Reader::incremental(options), |reader, arena| {
        let progress = reader.poll(arena);
        if matches!(progress, Ok(Progress::NeedMore)) {
            match chunks.next() {
                Some(chunk) => reader.feed(chunk).unwrap(),
                None => reader.finish().unwrap(),
            }
        }
        progress
    })
}

/// Checks that whatever `text` holds reads back equal when it is written, flat or wrapped, in just the dialects that can.
pub fn assert_round_trips(text: &[u8], options: &Options) {
    let arena = Arena::new();
    let mut other_arena = Arena::new();
    let target = |dialect| {
        let options = Options::new(dialect)
            .feature(Feature::SingleFlonum, options.has(Feature::SingleFlonum));
        options.encoding(Encoding::from_name("utf-8").unwrap())
    };
    for datum in Reader::new(text, options).datums(&arena).flatten().take(8) {
        for (&dialect, width) in Dialect::ALL
            .iter()
            .zip([None, Some(20)].into_iter().cycle().skip(text.len() % 2))
        {
            // Without labels, a few shared parts inside each other are written out to many megabytes.
            if !dialect.has(Feature::AcceptGraph) && arena.shared_count() > 2 {
                continue;
            }
            let target = target(dialect);
            let mut written = Vec::new();
            let result = width
                .into_iter()
                .fold(Writer::new(&target), Writer::width)
                .write(datum, &mut written);
            if writable::is_known(dialect) {
                assert_eq!(
                    result.is_ok(),
                    writable::is_writable(datum, dialect),
                    "{dialect:?}, {datum}: {result:?}"
                );
            }
            if let Err(error) = result {
                assert_eq!(error.kind(), ErrorKind::Unwritable);
                continue;
            }
            other_arena.reset();
            let shown = String::from_utf8_lossy(&written);
            let back = reader_core::read_all(&other_arena, &written, &target);
            let back = back
                .unwrap_or_else(|error| panic!("{dialect:?} cannot read its own {shown}: {error}"));
            // These compare keys by identity, or in another precision, and so do not survive any writer.
            let is_lossy = shown.contains("#hash") && options.has(Feature::Locations)
                || options.has(Feature::SingleFlonum) && dialect != Dialect::Racket;
            assert!(
                back.len() == 1 && (back[0] == datum || is_lossy),
                "{dialect:?} wrote {datum} as {shown}, read as {back:?}"
            );
        }
    }
}

/// Checks that the general dispatch, the fast loop with each scanner, feeding, lending, ports and writing all agree on `text`.
pub fn assert_consistent(text: &[u8], options: &Options, chunk_size: usize) {
    let expected = dispatched(text, options);
    let shown = String::from_utf8_lossy(text);
    assert_eq!(whole(text, options), expected, "fast: {shown:?}");
    let portable = options.clone().feature(Feature::PortableScan, true);
    assert_eq!(whole(text, &portable), expected, "portable: {shown:?}");
    assert_eq!(
        fed(text.chunks(chunk_size), options),
        expected,
        "fed: {shown:?}"
    );
    // Lent text is not searched for signs of another encoding.
    let utf8 = options
        .clone()
        .encoding(Encoding::from_name("utf-8").unwrap());
    if !matches!(text, [0xfe | 0xff, ..]) {
        let expected = whole(text, &utf8);
        assert_eq!(
            lent(text, |bytes| Units::Utf8(bytes), chunk_size, &utf8),
            expected,
            "lent: {shown:?}"
        );
        // Recovery looks at the text before a datum, which a port does not keep.
        if !options.has(Feature::Recover) {
            let mut fillings = vec![
                Filling::Utf8(chunk_size),
                Filling::Utf8(4096),
                Filling::Pulled,
            ];
            if str::from_utf8(text).is_ok() {
                fillings.push(Filling::Utf32(40 * chunk_size));
            }
            port::assert_one_call_reads_like_the_whole(text, &utf8, &fillings);
        }
        if let Ok(text) = str::from_utf8(text) {
            let codes: Vec<u32> = text.chars().map(u32::from).collect();
            assert_eq!(
                lent(&codes, |codes| Units::Utf32(codes), 40 * chunk_size, &utf8),
                expected,
                "UTF-32: {shown:?}"
            );
        }
    }
    assert_round_trips(text, options);
    tokens::assert_tokens_are_sound(text, options, chunk_size);
}

/// A dialect with some features switched, all chosen by `seed`, and limits that keep a test quick.
pub fn varied_options(seed: [u8; 4]) -> Options {
    let dialect = Dialect::ALL[usize::from(seed[0]) % Dialect::ALL.len()];
    let features = [
        Feature::Locations,
        Feature::KeepComments,
        Feature::Recover,
        Feature::LossyUtf8,
        Feature::ModuleForms,
    ];
    let mut options = options(dialect)
        .limit(Limit::Fill, 2000)
        .limit(Limit::Exponent, 1000);
    for (bit, feature) in features.into_iter().enumerate() {
        options = options.feature(feature, seed[1] >> bit & 1 == 1);
    }
    for feature in seed[2..]
        .iter()
        .filter_map(|&index| Feature::ALL.get(usize::from(index)))
    {
        options = options.clone().feature(*feature, !options.has(*feature));
    }
    options
}

/// The manual's Rust samples run as this item's documentation tests.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
#[doc = include_str!("../../docs/extending.md")]
#[doc = include_str!("../../docs/tools.md")]
pub struct Manual;
