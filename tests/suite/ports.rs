//! Lent buffers, and one reader for many ports. `cases` and `properties` also lend every input.

use reader_core::{
    Arena, Dialect, Directives, ErrorKind, Feature, Location, Macro, Options, Outcome, Progress, Reader,
    Readtable, Units,
};

use crate::racket;

/// What one call gives, as text, and how many units it consumed.
fn lend(reader: &mut Reader<'_>, arena: &Arena, units: Units<'_>, is_last: bool) -> (String, usize) {
    let (progress, consumed) = reader.poll_lent(arena, units, is_last);
    let shown = match progress {
        Ok(Progress::Datum(datum)) => datum.to_string(),
        Ok(other) => format!("{other:?}"),
        Err(error) => {
            error.location().map_or(format!("{:?}", error.kind()), |at| format!("{}:{}", at.line, at.column))
        }
    };
    (shown, consumed)
}

#[test]
fn each_kind_of_unit_is_counted_as_the_host_counts_it() {
    let text = format!("(é \"ü\") {}", "é".repeat(100));
    let codes: Vec<_> = text.chars().map(u32::from).collect();
    let (latin1, tagged): (Vec<_>, Vec<_>) = codes.iter().map(|&code| (code as u8, code << 8 | 0x16)).unzip();
    for (units, consumed) in [
        (Units::Utf8(text.as_bytes()), 9),
        (Units::Latin1(&latin1), 7),
        (Units::Utf32(&codes), 7),
        (Units::TaggedUtf32(&tagged), 7),
    ] {
        let mut reader = Reader::incremental(&racket());
        assert_eq!(lend(&mut reader, &Arena::new(), units, false), ("(é \"ü\")".into(), consumed));
        assert_eq!(reader.held().end, reader.position());
    }
    let bad = [u32::from('a'), 0xd800, 0x11_0000, u32::from(' ')];
    assert_eq!(
        lend(&mut Reader::incremental(&racket()), &Arena::new(), Units::Utf32(&bad), true),
        ("1:1".into(), 3)
    );
}

#[test]
fn a_token_goes_on_in_the_next_buffer_and_a_port_goes_on_after_its_end() {
    let (arena, mut reader) = (Arena::new(), Reader::incremental(&Options::new(Dialect::Chez)));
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
    assert_eq!(lend(&mut reader, &arena, Units::Utf8(b"c "), false), ("Misuse".into(), 0));
}

#[test]
fn a_long_port_is_read_in_bounded_memory() {
    let (mut arena, mut reader, text) =
        (Arena::new(), Reader::incremental(&racket()), "(a b)\n".repeat(100_000) + ")");
    let mut rest = text.as_bytes();
    for _ in 0..100_000 {
        rest = &rest[lend(&mut reader, &arena, Units::Utf8(rest), true).1..];
        assert!(arena.reset() && reader.held().end - reader.held().start < 8000);
    }
    assert_eq!(lend(&mut reader, &arena, Units::Utf8(rest), true), ("100001:0".into(), 2));
}

#[test]
fn places_count_on_from_the_one_that_the_host_sets_even_inside_a_datum() {
    let pause = Macro::new(async |port| {
        port.suspend().await;
        Ok(Outcome::Comment)
    });
    let options =
        racket().feature(Feature::Locations, true).readtable(Readtable::new().with_terminating('$', pause));
    let (arena, mut reader) = (Arena::new(), Reader::incremental(&options));
    reader.set_location(Location::new(40, 7, 900)).unwrap();
    assert_eq!(lend(&mut reader, &arena, Units::Utf8(b" (a $ skipped"), false), ("Suspended".into(), 5));
    reader.set_location(Location::new(50, 3, 1000)).unwrap();
    let rest = format!(" b\n{}c)", " ".repeat(300));
    let Ok(Progress::Datum(list)) = reader.poll_lent(&arena, Units::Utf8(rest.as_bytes()), false).0 else {
        panic!()
    };
    let places: Vec<_> =
        list.children().rev().map(|item| reader.location(item.span().unwrap().start).unwrap()).collect();
    assert_eq!(places, [Location::new(51, 300, 1303), Location::new(50, 4, 1001), Location::new(40, 9, 902)]);
    assert_eq!(reader.set_location(Location::new(0, 0, 1)).unwrap_err().kind(), ErrorKind::Misuse);
}

#[test]
fn directives_go_with_their_port_to_any_reader_of_the_dialect() {
    for (dialect, directive, text, shown) in [
        (Dialect::R7rs, "#!fold-case", "A", "a"),
        (Dialect::Mit, "#!no-fold-case", "A", "A"),
        (Dialect::Chez, "#!r6rs", "1+", "1:0"),
    ] {
        let (arena, mut first) = (Arena::new(), Reader::incremental(&Options::new(dialect)));
        assert_eq!(first.directives().to_bits(), 0);
        lend(&mut first, &arena, Units::Utf8(directive.as_bytes()), true);
        let mut other = Reader::incremental(&Options::new(dialect));
        other.set_directives(Directives::from_bits(first.directives().to_bits())).unwrap();
        assert_eq!(lend(&mut other, &arena, Units::Utf8(text.as_bytes()), true).0, shown);
        other.set_directives(Directives::default()).unwrap();
        assert_ne!(lend(&mut other, &arena, Units::Utf8(text.as_bytes()), true).0, shown);
        assert!(other.set_directives(Directives::from_bits(u64::MAX)).is_err());
    }
}
