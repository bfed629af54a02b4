//! Constants, uninterned symbols, arrays and characters with modifiers, wherever a datum can go.

use reader_core::{
    Arena, Dialect, ErrorKind, Feature, Limit, Options, Progress, Reader, Value, Writer, read_all,
};

use crate::{assert_reads, first_error};

#[test]
fn what_is_built_equals_what_is_read_and_what_is_copied() {
    let arena = Arena::new();
    let other = Arena::new();
    let (build, read) = (arena.builder(), |dialect, text| {
        read_all(&other, text, &Options::new(dialect)).unwrap()[0]
    });
    let parts = read_all(&arena, "f32 ((1 1) (0 1)) ((1 0.5))", &Options::default()).unwrap();
    let pairs = [
        (
            build.constant("void").unwrap(),
            read(Dialect::Gambit, "#!void"),
        ),
        (build.constant("key").unwrap(), read(Dialect::Mit, "#!KEY")),
        (
            build.uninterned("g", None).unwrap(),
            read(Dialect::Gambit, "#:g"),
        ),
        (
            build.uninterned("g", Some(b"u")).unwrap(),
            read(Dialect::Chez, "#{g u}"),
        ),
        (build.modified_char('x', 3), read(Dialect::Mit, r"#\c-m-x")),
        (build.modified_char('x', 0), read(Dialect::Mit, r"#\x")),
        (
            build.array(parts[0], parts[1], parts[2]).unwrap(),
            read(Dialect::Guile, "#2f32@1@0((1.0 1/2))"),
        ),
        (build.symbol("void").unwrap(), read(Dialect::Gambit, "void")),
    ];
    for (index, (built, _)) in pairs.iter().enumerate() {
        for (other_index, (_, read)) in pairs.iter().enumerate() {
            assert_eq!(built == read, index == other_index, "{built} {read}");
            assert_eq!(*built == build.copy(*read).unwrap(), index == other_index);
        }
    }
    let Value::Array(array) = pairs[6].1.value() else {
        panic!("not an array")
    };
    assert_eq!([array.element_type(), array.bounds()], parts[..2]);
    assert_eq!(array.rows().to_string(), "((1.0 0.5))");
    assert!(
        matches!(build.constant("eof").unwrap().value(), Value::Eof)
            && build.constant("a b").is_err()
    );
    assert_eq!(
        build
            .array(parts[0], parts[2], parts[1])
            .unwrap_err()
            .kind(),
        ErrorKind::BadVector
    );
}

#[test]
fn an_uninterned_symbol_keeps_its_identity() {
    let arena = Arena::new();
    let chez = Options::new(Dialect::Chez);
    let mut text = Vec::new();
    let read = read_all(&arena, "(#0=#:g #0# #:g)", &chez).unwrap()[0];
    let symbol = arena.builder().uninterned("h", None).unwrap();
    for datum in [read, arena.builder().list([symbol, symbol]).unwrap()] {
        Writer::new(&chez).write(datum, &mut text).unwrap();
    }
    assert_eq!(text, b"(#0=#:g #0# #:g)(#0=#:h #0#)");
    let tables = chez.feature(Feature::HashTables, true);
    let keys = "#hash((#:g . 1) (#:g . 2) (#{a b} . 3) (#{a b} . 4))";
    assert_eq!(
        read_all(&arena, keys, &tables).unwrap()[0].children().len(),
        6
    );
}

#[test]
fn a_reference_before_its_label_is_no_cycle() {
    for (text, has_cycles) in [("(#0# #0=(a))", false), ("(#1# #0=(#1=(#0#)))", true)] {
        let arena = Arena::new();
        read_all(&arena, text, &Options::new(Dialect::Chez)).unwrap();
        assert_eq!(arena.has_cycles(), has_cycles, "{text}");
    }
    assert_eq!(
        first_error("(a #7#)", &Options::new(Dialect::Gambit))
            .span()
            .start,
        3
    );
}

#[test]
fn a_top_level_eof_ends_the_input_until_the_rest_is_taken_back() {
    let arena = Arena::new();
    let mut reader = Reader::incremental(&Options::new(Dialect::Chez));
    let mut rest = Vec::new();
    reader.feed(b"#!eof a ").unwrap();
    assert!((0..2).all(|_| matches!(reader.poll(&arena), Ok(Progress::End))));
    reader.take_back(&mut rest).unwrap();
    reader.feed(&rest).unwrap();
    assert_eq!(reader.read(&arena).unwrap().unwrap().as_symbol(), Some("a"));
}

#[test]
fn a_short_array_cannot_ask_for_much_memory() {
    let guile = Options::new(Dialect::Guile);
    assert_eq!(
        first_error("#99999999999()", &guile).kind(),
        ErrorKind::Limit
    );
    assert_eq!(
        first_error("#100() #100()", &guile.clone().limit(Limit::Fill, 100)).kind(),
        ErrorKind::Limit
    );
    assert_reads(
        &guile.feature(Feature::AcceptGraph, true),
        &[
            ("#2(#0=(a) #0#)", "!bad-vector"),
            ("#1@9999999999999999999(a)", "!bad-vector"),
        ],
    );
}
