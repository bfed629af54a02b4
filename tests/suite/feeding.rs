//! Incremental input. `cases` also tries every split of every case.

use std::io::Read;

use reader_core::{Arena, Dialect, ErrorKind, Feature, Options, Progress, Reader};

use crate::racket;

#[test]
fn a_datum_is_returned_as_soon_as_it_is_complete_with_the_bytes_consumed() {
    let arena = Arena::new();
    let mut reader = Reader::incremental(&racket());
    let mut ends = Vec::new();
    for (index, byte) in "(a) \"λ\" 12 #t)".bytes().enumerate() {
        reader.feed(&[byte]).unwrap();
        if let Ok(Progress::Datum(_)) = reader.poll(&arena) {
            ends.push((index + 1, reader.position()));
        }
    }
    assert_eq!(ends, [(3, 3), (8, 8), (12, 11), (15, 14)]);
    assert_eq!(
        reader.poll(&arena).unwrap_err().kind(),
        ErrorKind::UnexpectedCloser
    );
    assert!(matches!(reader.poll(&arena), Ok(Progress::NeedMore)));
    reader.finish().unwrap();
    assert!(matches!(reader.poll(&arena), Ok(Progress::End)));
    assert_eq!(reader.feed(b"a").unwrap_err().kind(), ErrorKind::Misuse);
}

/// At these sizes, going back over a token for each byte would not end in hours.
#[test]
fn long_tokens_fed_a_byte_at_a_time_are_not_rescanned() {
    use Dialect::{Chicken, Guile, Racket};
    for (dialect, before, filler, after) in [
        (Racket, "", "a", ""),
        (Racket, "|", " ", "|"),
        (Racket, "\"", "\\n", "\""),
        (Racket, ";", "λ", "\na"),
        (Racket, "#|", "#||#", "|#a"),
        (Racket, "#!/", "x", "\na"),
        (Racket, "#<<E\n", "x\n", "E"),
        (Racket, "#<<E\n", "x", "\nE"),
        (Racket, "#", "0", "1(a)"),
        (Racket, "#d1.", "0", "1"),
        (Racket, "(", "a ", ")"),
        (Racket, "#lang scribble/manual ", "text @b{c}\n", ""),
        (Racket, "#lang at-exp racket @f{", "x", "}"),
        (Chicken, "#<#E\n", "x #a ", "\nE"),
        (Chicken, "#${", "00", "}"),
        (Chicken, "#>", "<", "<#"),
        (Guile, "#!", "x", "!#a"),
        (Guile, "#{", "}", "}#"),
    ] {
        let text = [before, &filler.repeat(1_000_000 / filler.len()), after].concat();
        let arena = Arena::new();
        let mut reader = Reader::incremental(&reader_tests::options(dialect));
        let mut datums = 0;
        for byte in text.bytes() {
            reader.feed(&[byte]).unwrap();
            datums += usize::from(matches!(reader.poll(&arena).unwrap(), Progress::Datum(_)));
        }
        reader.finish().unwrap();
        assert_eq!(
            datums + reader.datums(&arena).map(Result::unwrap).count(),
            1,
            "{before}"
        );
    }
}

#[test]
fn a_stream_is_read_in_bounded_memory_with_true_locations() {
    let line = "(a \"λ\"\t12) ; comment\r\n";
    let text = line.repeat(50_000) + &"(plain)\n".repeat(50_000);
    let mut stream = text.as_bytes().chain(&b"  )"[..]);
    let mut arena = Arena::new();
    let mut reader = Reader::incremental(&racket().feature(Feature::Locations, true));
    for number in 1..=100_000 {
        assert!(arena.reset());
        let start = reader
            .read_from(&arena, &mut stream)
            .unwrap()
            .unwrap()
            .span()
            .unwrap()
            .start;
        assert_eq!(
            reader.location(start).map(|at| (at.line, at.column)),
            Some((number, 0))
        );
        assert!(reader.held().end - reader.held().start < 200_000 && arena.bytes_used() < 200);
    }
    let at = reader
        .read_from(&arena, &mut stream)
        .unwrap_err()
        .location()
        .unwrap();
    assert_eq!(
        (at.line, at.column, at.position),
        (100_001, 2, text.chars().count() - 50_000 + 3)
    );
}

#[test]
fn an_unfinished_datum_keeps_its_arena() {
    let mut arena = Arena::new();
    let other = Arena::new();
    let mut reader = Reader::incremental(&racket());
    reader.feed(b"(\"kept\" ").unwrap();
    assert!(matches!(reader.poll(&arena), Ok(Progress::NeedMore)));
    assert!(!arena.reset());
    assert_eq!(reader.poll(&other).unwrap_err().kind(), ErrorKind::Misuse);
    reader.feed(b"b)").unwrap();
    assert_eq!(
        reader.read(&arena).unwrap().unwrap().to_string(),
        "(\"kept\" b)"
    );
    assert!(arena.reset());
}

#[test]
fn unconsumed_bytes_can_be_taken_back_and_a_directive_still_holds() {
    let arena = Arena::new();
    let mut reader = Reader::incremental(&Options::new(Dialect::R7rs));
    let mut rest = Vec::new();
    reader.feed(b"#!fold-case (A) rest").unwrap();
    reader.finish().unwrap();
    assert_eq!(reader.read(&arena).unwrap().unwrap().to_string(), "(a)");
    reader.take_back(&mut rest).unwrap();
    assert_eq!(rest, b" rest");
    reader.feed(b"(B)").unwrap();
    assert_eq!(reader.read(&arena).unwrap().unwrap().to_string(), "(b)");
}

#[test]
fn recovery_keeps_whole_characters_of_a_long_line() {
    let options = racket().feature(reader_core::Feature::Recover, true);
    for padding in ["", "a", "ab"] {
        let text = format!("{padding} {}#\\bad", "日本語の名前 ".repeat(20_000));
        let fed = reader_tests::fed(text.as_bytes().chunks(5000), &options);
        assert!(fed == reader_tests::whole(&text, &options));
    }
}
