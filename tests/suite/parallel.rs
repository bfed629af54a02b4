//! A parallel read gives what the serial one does.

use std::io::{self, Read};

use reader_core::{
    Arena, Datum, Dialect, Document, Encoding, ErrorKind, Feature, Limit, Options, Parallel, Part,
    Progress, Reader, Writer,
};

use crate::racket;

fn parallel(part_size: usize) -> Parallel {
    Parallel::new(3.try_into().unwrap()).part_size(part_size)
}

/// Moves a reader's findings and its datum to `all`, which is as [`contents`] gives.
fn note(datum: Option<Datum<'_>>, reader: &mut Reader<'_>, all: &mut [Vec<String>; 3]) {
    if let Some(datum) = datum {
        let mut text = Vec::new();
        Writer::canonical()
            .write_located(datum, &|at| reader.location(at), &mut text)
            .unwrap();
        all[0].push(String::from_utf8(text).unwrap());
    }
    for comment in reader.take_comments() {
        all[1].push(format!("{comment:?} {:?}", reader.text(comment.span)));
    }
    all[2].extend(
        reader
            .take_errors()
            .iter()
            .map(|error| format!("{error:?}")),
    );
}

/// The contents of a stream, and how many of its parts were read ahead.
fn streamed(
    stream: impl Read + Send,
    options: &Options,
    part_size: usize,
) -> ([Vec<String>; 3], usize) {
    let worker = || {
        |part: &mut Part<'_>| {
            let arena = Arena::new();
            let mut all = Default::default();
            while let Some(datum) = part.read(&arena) {
                note(Some(datum), part.reader(), &mut all);
            }
            Some(all)
        }
    };
    parallel(part_size).stream(stream, options, worker, |feeder, mut reader| {
        let arena = Arena::new();
        let mut all = Default::default();
        let mut parts = 0;
        let failure = loop {
            match reader.poll(&arena) {
                Ok(Progress::Datum(datum)) => note(Some(datum), &mut reader, &mut all),
                Ok(Progress::NeedMore) => match feeder.feed(&mut reader) {
                    Ok(Some(part)) => {
                        note(None, &mut reader, &mut all);
                        all.iter_mut()
                            .zip(part)
                            .for_each(|(all, part)| all.extend(part));
                        parts += 1;
                    }
                    Ok(None) => {}
                    Err(error) => break Some(error),
                },
                ended => break ended.err(),
            }
        };
        reader.abandon();
        note(None, &mut reader, &mut all);
        all[2].extend(failure.map(|error| format!("{error:?}")));
        (all, parts)
    })
}

/// The datums with their places, the comments with their text, and the errors.
fn contents(documents: &[Document]) -> [Vec<String>; 3] {
    let mut writer = Writer::canonical();
    let mut all = <[Vec<String>; 3]>::default();
    for document in documents {
        for datum in document.datums() {
            let mut text = Vec::new();
            writer
                .write_located(datum, &|at| document.location(at), &mut text)
                .unwrap();
            all[0].push(String::from_utf8(text).unwrap());
        }
        all[1].extend(
            document
                .comments()
                .iter()
                .map(|comment| format!("{comment:?} {:?}", document.text(comment.span))),
        );
        all[2].extend(document.errors().iter().map(|error| format!("{error:?}")));
    }
    all
}

/// Gives how many documents there were, and how many parts of the stream were read ahead.
fn assert_as_serial(text: &[u8], options: &Options, part_size: usize) -> (usize, usize) {
    let serial = contents(&[Document::from_reader(Reader::new(text, options)).unwrap()]);
    let documents = parallel(part_size).read(text, options).unwrap();
    let (stream, parts) = streamed(text, options, part_size);
    let shown = String::from_utf8_lossy(&text[..text.len().min(1000)]);
    assert_eq!(contents(&documents), serial, "{shown:?} in {options:?}");
    assert_eq!(stream, serial, "the stream {shown:?} in {options:?}");
    (documents.len(), parts)
}

#[test]
fn any_mix_of_misleading_lines_reads_as_it_does_serially() {
    const RARE: &[&str] = &[
        "\"\n(in a string)\n(\"",
        "#|\n(in a comment)\n(|#",
        "#;",
        "'",
        "(open",
        ")",
        "]",
        "\"",
        "#|",
        "|#",
        "|a\n(b|",
        "#!fold-case",
        "#!no-fold-case",
        "#!r6rs",
        "#!eof",
        "#ci",
        "#<<E\n(here)\nE",
        "#!\n(x)\n!#",
        "#0=",
        "#0#",
        "#900(0)",
        "a .",
        "{f\n(x)}",
        "#lang at-exp racket",
        "@f{\n(text)\n}",
        "\u{feff}",
        "#\\",
        "#!/bin/sh \\",
    ];
    const USUAL: &[&str] = &[
        "(Define (λ x)\n\t[y \"z\"])",
        "(a 1.5) ; note",
        "(#0=(B) #0#)\r",
        "(c) D",
        "",
    ];
    let mut rng = fastrand::Rng::with_seed(14);
    let mut split = 0;
    for _ in 0..3000 {
        let rarity = rng.usize(3..40);
        let line = |_| {
            if rng.usize(..rarity) == 0 {
                RARE[rng.usize(..RARE.len())]
            } else {
                USUAL[rng.usize(..USUAL.len())]
            }
        };
        let text = (0..30).map(line).collect::<Vec<_>>().join("\n");
        let options =
            reader_tests::varied_options([rng.u8(..), rng.u8(..), rng.u8(..), rng.u8(..)]);
        let (documents, parts) = assert_as_serial(text.as_bytes(), &options, rng.usize(1..90));
        split += usize::from(documents > 3 && parts > 2);
    }
    assert!(split > 500, "{split}");
}

#[test]
fn a_plain_text_is_read_in_parts_even_after_a_directive_or_a_wrong_cut() {
    let text = [
        "(A)\n".repeat(100),
        "#!fold-case \"\n(\"\n".into(),
        "(B)\n".repeat(1000),
    ]
    .concat();
    let (documents, parts) = assert_as_serial(text.as_bytes(), &Options::new(Dialect::R7rs), 40);
    assert!(documents > 90 && parts > 90, "{documents} {parts}");
}

#[test]
fn vectors_tables_and_structures_are_read_in_parts() {
    for record in [
        "#(a
 b)
",
        "#hasheq((a
 . b))
",
        "#s(a
 b)
",
    ] {
        let text = record.repeat(1000);
        let (documents, parts) = assert_as_serial(text.as_bytes(), &Options::default(), 40);
        assert!(documents > 180 && parts > 180, "{documents} {parts}");
    }
}

#[test]
fn limits_on_a_whole_input_count_every_part() {
    let text = "(#10(0))\n".repeat(100);
    assert_as_serial(text.as_bytes(), &racket().limit(Limit::Fill, 500), 20);
    assert_as_serial(
        "(#\\bad)\n".repeat(100).as_bytes(),
        &racket()
            .feature(Feature::Recover, true)
            .limit(Limit::Errors, 9),
        20,
    );
}

#[test]
fn another_encoding_is_read_in_parts_too() {
    let text: Vec<_> = format!("\u{feff}{})", "(λ)\n".repeat(100))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    assert!(assert_as_serial(&text, &racket().feature(Feature::Locations, true), 20).0 > 10);
    let text = b"(#\\\xe9 \"\xe9\")\n".repeat(100);
    let latin = Options::new(Dialect::Chicken).encoding(Encoding::from_name("latin-1").unwrap());
    assert!(assert_as_serial(&text, &latin, 40).0 > 10);
}

#[test]
fn lines_are_counted_across_cuts_inside_a_line_or_beside_a_character() {
    let text = format!("{}\r\n(a)\r\n(b)\n", "(λ 😀) \r".repeat(9)).repeat(9);
    for part_size in 1..40 {
        assert_as_serial(
            text.as_bytes(),
            &racket().feature(Feature::Locations, true),
            part_size,
        );
    }
}

#[test]
fn a_stray_closer_is_explained_by_text_that_was_skipped() {
    let text = [
        "(a)\n".repeat(20_000),
        "(define (f)\n  (g))\n  (h))\n".into(),
    ]
    .concat()
    .repeat(5);
    let options = racket().feature(Feature::Recover, true);
    for part_size in [80_020, 100_000] {
        assert!(assert_as_serial(text.as_bytes(), &options, part_size).1 > 1);
    }
}

#[test]
fn a_streams_error_comes_after_the_datums_before_it() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("the disk failed"))
        }
    }
    let ([datums, _, errors], _) =
        streamed("(a)\n".repeat(500).as_bytes().chain(Broken), &racket(), 64);
    assert!(
        datums.len() == 500 && errors.len() == 1 && errors[0].contains("the disk failed"),
        "{errors:?}"
    );
}

#[test]
fn a_part_that_could_not_be_fed_is_not_skipped_in_silence() {
    let text = " ".repeat(300_000);
    let options = racket().limit(Limit::Memory, 100_000);
    parallel(200_000).stream(
        text.as_bytes(),
        &options,
        || |_: &mut Part<'_>| Some(()),
        |feeder, mut reader| {
            // The first part is short.
            assert_eq!(feeder.feed(&mut reader), Ok(None));
            for _ in 0..3 {
                assert_eq!(
                    feeder.feed(&mut reader).map_err(|error| error.kind()),
                    Err(ErrorKind::Limit)
                );
            }
        },
    );
}

#[test]
fn a_workers_panic_reaches_the_caller_and_leaves_no_thread_waiting() {
    let read = || {
        let text = "(a)\n".repeat(5000);
        let worker = || |_: &mut Part<'_>| -> Option<()> { panic!("a bug") };
        parallel(64).stream(text.as_bytes(), &racket(), worker, |feeder, mut reader| {
            let arena = Arena::new();
            while let Ok(progress @ (Progress::Datum(_) | Progress::NeedMore)) = reader.poll(&arena)
            {
                if let Progress::NeedMore = progress {
                    feeder.feed(&mut reader).unwrap();
                }
            }
        });
    };
    assert!(std::panic::catch_unwind(read).is_err());
}
