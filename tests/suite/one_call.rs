//! Reading a port in one call. `cases` and `properties` also read every input so.

use reader_core::{
    Arena, Dialect, ErrorKind, Feature, Location, Macro, Options, Outcome, PortChar, PortState,
    Progress, Reader, Readtable, Units,
};
use reader_tests::port::{Filling, OneCallPort, assert_one_call_reads_like_the_whole};

use crate::cases::{Case, cases};
use crate::racket;

/// What one call gives, as text.
fn call(
    reader: &mut Reader<'_>,
    arena: &Arena,
    port: &mut PortState,
    buffer: &mut Units<'_>,
) -> String {
    match reader.read_port(arena, port, buffer, false) {
        Ok(Progress::Datum(datum)) => datum.to_string(),
        Ok(other) => format!("{other:?}"),
        Err(error) => format!("{:?}", error.kind()),
    }
}

#[test]
fn every_case_reads_like_the_whole_with_and_without_recovery() {
    let fillings = [1, 2, 3, 4, 4096].map(Filling::Utf8);
    for Case { input, options, .. } in cases() {
        let options = options.encoding(reader_core::Encoding::from_name("utf-8").unwrap());
        for recovers in [false, true] {
            let options = options.clone().feature(Feature::Recover, recovers);
            assert_one_call_reads_like_the_whole(input.as_bytes(), &options, &fillings);
            assert_one_call_reads_like_the_whole(
                input.as_bytes(),
                &options,
                &[Filling::Pulled, Filling::Utf32(3)],
            );
        }
    }
}

#[test]
fn tiny_datums_keep_their_places_among_any_line_ends() {
    let text = "x 12\r\n\"s\"\t(x 1)\r(x\n\t(x) \"é\")\n\n#t [x] \"a\nb\" 1.5 ()".repeat(8);
    for size in 1..70 {
        let fillings = [
            Filling::Utf8(size),
            Filling::Utf32(size),
            Filling::Utf8(4096),
        ];
        for has_locations in [false, true] {
            let options = racket().feature(Feature::Locations, has_locations);
            assert_one_call_reads_like_the_whole(text.as_bytes(), &options, &fillings);
        }
    }
}

#[test]
fn a_language_lasts_for_its_own_port() {
    let options = racket().feature(Feature::ModuleForms, true);
    let fillings = [Filling::Utf8(2), Filling::Utf8(4096), Filling::Pulled];
    for text in [
        "#lang at-exp racket\n@a{b} @c[d]{e} f",
        "#lang scribble/text\na @b{c}\nd",
    ] {
        assert_one_call_reads_like_the_whole(text.as_bytes(), &options, &fillings);
    }
}

#[test]
fn folding_and_locations_are_set_for_each_port() {
    let text = b"A #0=(B) #!no-fold-case C D";
    let mut reader = Reader::incremental(&Options::new(Dialect::R7rs));
    let mut ports = [(); 3].map(|()| OneCallPort::new(text, Filling::Utf8(64)));
    ports[1].state.starts_folding_case = true;
    ports[2].state.has_locations = true;
    let mut found = [(); 3].map(|()| Vec::new());
    for _ in 0..4 {
        for (port, found) in ports.iter_mut().zip(&mut found) {
            found.extend(port.read(&mut reader));
        }
    }
    assert_eq!(found[0], ["|A|", "(|B|)", "|C|", "|D|"]);
    assert_eq!(found[1], ["|a|", "(|b|)", "|C|", "|D|"]);
    assert_eq!(found[2][0], "@1:0:1:1 |A|");
    assert_eq!(found[2][3], "@1:26:27:1 |D|");
}

#[test]
fn utf8_is_copied_only_when_a_datum_crosses_a_refill() {
    let arena = Arena::new();
    let mut reader = Reader::incremental(&racket().feature(Feature::Locations, true));
    let mut port = PortState::default();
    let mut buffer = Units::Utf8("(λ\n\t(b)) (c".as_bytes());
    let Ok(Progress::Datum(list)) = reader.read_port(&arena, &mut port, &mut buffer, false) else {
        panic!()
    };
    assert_eq!(reader.held().start, reader.held().end);
    let inner = list.children().get(1).unwrap().span().unwrap();
    assert_eq!(reader.location(inner.start), Some(Location::new(2, 8, 5)));
    assert_eq!(
        call(&mut reader, &arena, &mut port, &mut buffer),
        "NeedMore"
    );
    assert_eq!(reader.text(reader.held()), Some(&b" (c"[..]));
}

#[test]
fn an_unfinished_read_is_never_lost_in_silence() {
    let arena = Arena::new();
    let mut reader = Reader::incremental(&racket());
    let mut first = PortState::default();
    let mut second = PortState::default();
    let mut others = Units::Utf8(b"x y ");
    // Blanks leave nothing unfinished.
    assert_eq!(
        call(&mut reader, &arena, &mut first, &mut Units::Utf8(b" \n")),
        "NeedMore"
    );
    assert_eq!(call(&mut reader, &arena, &mut second, &mut others), "x");
    assert_eq!(
        call(&mut reader, &arena, &mut first, &mut Units::Utf8(b"(a")),
        "NeedMore"
    );
    assert_eq!(
        call(&mut reader, &arena, &mut second, &mut others),
        "Misuse"
    );
    assert_eq!(
        call(&mut reader, &arena, &mut first, &mut Units::Utf8(b"b)")),
        "(ab)"
    );
    assert_eq!(first.location, Location::new(2, 4, 7));

    assert_eq!(
        call(&mut reader, &arena, &mut first, &mut Units::Utf8(b"12")),
        "NeedMore"
    );
    reader.abandon();
    assert_eq!(call(&mut reader, &arena, &mut second, &mut others), "y");
    let mut rest = Units::Utf8(b"3 ");
    assert_eq!(call(&mut reader, &arena, &mut first, &mut rest), "Misuse");
    assert_eq!(call(&mut reader, &arena, &mut first, &mut rest), "3");
}

#[test]
fn characters_come_from_the_lookahead_and_then_from_the_buffer() {
    let arena = Arena::new();
    let mut reader = Reader::incremental(&Options::new(Dialect::R6rs));
    let mut port = PortState::default();
    assert_eq!(
        call(&mut reader, &arena, &mut port, &mut Units::Utf8(b"12#")),
        "NeedMore"
    );
    let mut buffer = Units::Utf8(b"t\r\n\xce");
    assert_eq!(call(&mut reader, &arena, &mut port, &mut buffer), "12");
    assert!(port.holds_text());
    assert_eq!(
        reader
            .peek_port_char(&mut port, &mut buffer, false)
            .unwrap(),
        PortChar::Char('#')
    );
    for c in "#t\r\n".chars() {
        assert_eq!(
            reader
                .take_port_char(&mut port, &mut buffer, false)
                .unwrap(),
            PortChar::Char(c)
        );
    }
    assert_eq!(
        reader
            .take_port_char(&mut port, &mut buffer, false)
            .unwrap(),
        PortChar::NeedMore
    );
    let mut buffer = Units::Utf8(b"\xbb\xff");
    for expected in [
        PortChar::Char('λ'),
        PortChar::Char('\u{fffd}'),
        PortChar::End,
    ] {
        assert_eq!(
            reader.take_port_char(&mut port, &mut buffer, true).unwrap(),
            expected
        );
    }
    assert_eq!(port.location, Location::new(2, 2, 8));
    assert!(!port.holds_text());
}

#[test]
fn a_suspended_macro_takes_characters_from_the_port() {
    let pause = Macro::new(async |port| {
        port.suspend().await;
        Ok(Outcome::Comment)
    });
    let arena = Arena::new();
    let mut reader =
        Reader::incremental(&racket().readtable(Readtable::new().with_terminating('$', pause)));
    let mut port = PortState::default();
    let mut buffer = Units::Utf8(b"(a $)\n b) )");
    assert_eq!(
        call(&mut reader, &arena, &mut port, &mut buffer),
        "Suspended"
    );
    for c in ")\n".chars() {
        assert_eq!(
            reader
                .take_port_char(&mut port, &mut buffer, false)
                .unwrap(),
            PortChar::Char(c)
        );
    }
    assert_eq!(call(&mut reader, &arena, &mut port, &mut buffer), "(a b)");
    let error = reader
        .read_port(&arena, &mut port, &mut buffer, false)
        .unwrap_err();
    assert_eq!(
        (error.kind(), error.location()),
        (ErrorKind::UnexpectedCloser, Some(Location::new(2, 4, 11)))
    );
}

#[test]
fn a_whole_definition_is_pulled_at_once() {
    let text = "; (\n(define (f #:k [x #f]) (g \")\\\"\" '#(1) `(,@x))) ";
    let mut reader = Reader::incremental(&racket());
    let mut pull = reader.pull().unwrap();
    assert_eq!(
        text.bytes().position(|byte| !pull.wants_more(byte)),
        Some(text.len() - 2)
    );
}
