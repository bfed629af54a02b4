//! Lent buffers, and one reader for many ports. `cases` and `properties` also lend every input.

use reader_core::{
    Arena, Dialect, Directives, ErrorKind, Feature, Location, Macro, Options, Outcome, Progress,
    Reader, Readtable, Units,
};

use reader_tests::port::{HostPort, expected_of_port};

use crate::cases::{Case, cases};
use crate::racket;

/// What one call gives, as text, and how many units it consumed.
fn lend(
    reader: &mut Reader<'_>,
    arena: &Arena,
    units: Units<'_>,
    is_last: bool,
) -> (String, usize) {
    let (progress, consumed) = reader.poll_lent(arena, units, is_last);
    let shown = match progress {
        Ok(Progress::Datum(datum)) => datum.to_string(),
        Ok(other) => format!("{other:?}"),
        Err(error) => error
            .location()
            .map_or(format!("{:?}", error.kind()), |at| {
                format!("{}:{}", at.line, at.column)
            }),
    };
    (shown, consumed)
}

#[test]
fn each_kind_of_unit_is_counted_as_the_host_counts_it() {
    let text = format!("(é \"ü\") {}", "é".repeat(100));
    let codes: Vec<_> = text.chars().map(u32::from).collect();
    let (latin1, tagged): (Vec<_>, Vec<_>) = codes
        .iter()
        .map(|&code| (code as u8, code << 8 | 0x16))
        .unzip();
    for (units, consumed) in [
        (Units::Utf8(text.as_bytes()), 9),
        (Units::Latin1(&latin1), 7),
        (Units::Utf32(&codes), 7),
        (Units::TaggedUtf32(&tagged), 7),
    ] {
        let mut reader = Reader::incremental(&racket());
        assert_eq!(
            lend(&mut reader, &Arena::new(), units, false),
            ("(é \"ü\")".into(), consumed)
        );
        assert_eq!(reader.held().end, reader.position());
    }
    let bad = [u32::from('a'), 0xd800, 0x11_0000, u32::from(' ')];
    assert_eq!(
        lend(
            &mut Reader::incremental(&racket()),
            &Arena::new(),
            Units::Utf32(&bad),
            true
        ),
        ("1:1".into(), 3)
    );
}

#[test]
fn a_token_goes_on_in_the_next_buffer_and_a_port_goes_on_after_its_end() {
    let arena = Arena::new();
    let mut reader = Reader::incremental(&Options::new(Dialect::Chez));
    for (text, is_last, shown, consumed) in [
        ("12", false, "NeedMore", 2),
        ("3 a", false, "123", 1),
        (" a", true, "a", 2),
        ("", true, "End", 0),
        ("#!eof b", true, "End", 5),
        (" b", true, "b", 2),
    ] {
        assert_eq!(
            lend(&mut reader, &arena, Units::Utf8(text.as_bytes()), is_last),
            (shown.into(), consumed)
        );
    }
    reader.finish().unwrap();
    assert_eq!(
        lend(&mut reader, &arena, Units::Utf8(b"c "), false),
        ("Misuse".into(), 0)
    );
}

#[test]
fn a_long_port_is_read_in_bounded_memory() {
    let mut arena = Arena::new();
    let mut reader = Reader::incremental(&racket());
    let text = "(a b)\n".repeat(100_000) + ")";
    let mut rest = text.as_bytes();
    for _ in 0..100_000 {
        rest = &rest[lend(&mut reader, &arena, Units::Utf8(rest), true).1..];
        assert!(arena.reset() && reader.held().end - reader.held().start < 8000);
    }
    assert_eq!(
        lend(&mut reader, &arena, Units::Utf8(rest), true),
        ("100001:0".into(), 2)
    );
}

#[test]
fn places_count_on_from_the_one_that_the_host_sets_even_inside_a_datum() {
    let pause = Macro::new(async |port| {
        port.suspend().await;
        Ok(Outcome::Comment)
    });
    let options = racket()
        .feature(Feature::Locations, true)
        .readtable(Readtable::new().with_terminating('$', pause));
    let arena = Arena::new();
    let mut reader = Reader::incremental(&options);
    reader.set_location(Location::new(40, 7, 900)).unwrap();
    assert_eq!(
        lend(&mut reader, &arena, Units::Utf8(b" (a $ skipped"), false),
        ("Suspended".into(), 5)
    );
    reader.set_location(Location::new(50, 3, 1000)).unwrap();
    let rest = format!(" b\n{}c)", " ".repeat(300));
    let Ok(Progress::Datum(list)) = reader
        .poll_lent(&arena, Units::Utf8(rest.as_bytes()), false)
        .0
    else {
        panic!()
    };
    let places: Vec<_> = list
        .children()
        .rev()
        .map(|item| reader.location(item.span().unwrap().start).unwrap())
        .collect();
    assert_eq!(
        places,
        [
            Location::new(51, 300, 1303),
            Location::new(50, 4, 1001),
            Location::new(40, 9, 902)
        ]
    );
    assert_eq!(
        reader
            .set_location(Location::new(0, 0, 1))
            .unwrap_err()
            .kind(),
        ErrorKind::Misuse
    );
}

#[test]
fn directives_go_with_their_port_to_any_reader_of_the_dialect() {
    for (dialect, directive, text, shown) in [
        (Dialect::R7rs, "#!fold-case", "A", "a"),
        (Dialect::Mit, "#!no-fold-case", "A", "A"),
        (Dialect::Chez, "#!r6rs", "1+", "1:0"),
    ] {
        let arena = Arena::new();
        let mut first = Reader::incremental(&Options::new(dialect));
        assert_eq!(first.directives().to_bits(), 0);
        lend(&mut first, &arena, Units::Utf8(directive.as_bytes()), true);
        let mut other = Reader::incremental(&Options::new(dialect));
        other
            .set_directives(Directives::from_bits(first.directives().to_bits()))
            .unwrap();
        assert_eq!(
            lend(&mut other, &arena, Units::Utf8(text.as_bytes()), true).0,
            shown
        );
        other.set_directives(Directives::default()).unwrap();
        assert_ne!(
            lend(&mut other, &arena, Units::Utf8(text.as_bytes()), true).0,
            shown
        );
        assert!(
            other
                .set_directives(Directives::from_bits(u64::MAX))
                .is_err()
        );
    }
}

/// Reads `text` through a port for each buffer size, all taking turns on one reader.
fn assert_ports_read_like_the_whole(text: &str, options: &Options, buffer_sizes: &[usize]) {
    let expected = expected_of_port(text.as_bytes(), options);
    let mut reader = Reader::incremental(options);
    let mut ports = Vec::from_iter(
        buffer_sizes
            .iter()
            .map(|&size| HostPort::new(text.as_bytes(), size)),
    );
    for (index, result) in expected.iter().enumerate() {
        for port in &mut ports {
            let found = port.read(&mut reader);
            assert_eq!(
                found.as_ref(),
                Some(result),
                "read {index} of {text:?}, buffers of {buffer_sizes:?}"
            );
        }
    }
    if !expected
        .last()
        .is_some_and(|last| last.starts_with("!limit"))
    {
        assert!(
            ports
                .iter_mut()
                .all(|port| port.read(&mut reader).is_none()),
            "{text:?} goes on"
        );
    }
}

#[test]
fn the_manuals_loop_reads_every_case_like_the_whole() {
    for Case { input, options, .. } in cases() {
        let options = options.encoding(reader_core::Encoding::from_name("utf-8").unwrap());
        for recovers in [false, true] {
            let options = options.clone().feature(Feature::Recover, recovers);
            for buffer_sizes in [&[1][..], &[2], &[3], &[4], &[4096], &[1, 3], &[2, 4]] {
                assert_ports_read_like_the_whole(&input, &options, buffer_sizes);
            }
        }
    }
}

#[test]
fn a_port_keeps_its_lookahead_and_starts_only_once() {
    for (dialect, text) in [
        (Dialect::R6rs, "12#t x"),
        (Dialect::Guile, "#trux #fals #false"),
        (Dialect::Racket, "abc\u{a0}def\u{2003}g"),
        (Dialect::Racket, "(let ([a 1)) a) (b) (c)\n(d"),
        (
            Dialect::Racket,
            "(define (f)\n  (g (h)\n(define (i) j)\n(k)",
        ),
        (Dialect::R7rs, "(a)#!/x (kept)\nb"),
        (Dialect::R7rs, "#!fold-case A(B)C#!no-fold-case D"),
        (Dialect::Racket, "\u{feff}(a)\u{feff}b"),
    ] {
        for recovers in [false, true] {
            let options = Options::new(dialect).feature(Feature::Recover, recovers);
            for size in [1, 2, 3, 4, 5, 4096] {
                assert_ports_read_like_the_whole(text, &options, &[size]);
                assert_ports_read_like_the_whole(text, &options, &[size, size + 1]);
            }
        }
    }
}

#[test]
fn text_that_another_reader_kept_for_a_port_is_an_error_and_not_a_loss() {
    let options = racket().feature(Feature::Recover, true);
    let arena = Arena::new();
    let mut first = Reader::incremental(&options);
    lend(
        &mut first,
        &arena,
        Units::Utf8(b"(let ([a 1)) a) (b) (c) (d)"),
        false,
    );
    lend(&mut first, &arena, Units::Utf8(b""), true);
    let mut other = Reader::incremental(&options);
    assert_eq!(
        other
            .switch_port(first.directives(), None)
            .unwrap_err()
            .kind(),
        ErrorKind::Misuse
    );
    assert!(other.poll_lent(&arena, Units::Utf8(b""), true).0.is_err());
}
