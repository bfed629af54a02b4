//! Results that outlast their reader: documents, copies, each datum's sharing, and I/O errors.

use std::error::Error as _;
use std::io;

use reader_core::*;

use crate::cases::cases;
use crate::racket;

fn canonical(datum: Datum<'_>, locate: &dyn Fn(usize) -> Option<Location>) -> String {
    let mut text = Vec::new();
    Writer::canonical()
        .write_located(datum, locate, &mut text)
        .unwrap();
    String::from_utf8(text).unwrap() + "\n"
}

#[test]
fn a_document_and_a_copy_of_it_have_each_case_s_value() {
    for case in cases() {
        let document = Document::from_reader(Reader::new(&case.input, &case.options)).unwrap();
        let arena = Arena::new();
        let locate = |at| document.location(at);
        arena.builder().symbol("shifts the ids").unwrap();
        let ending = if document.errors().is_empty() {
            ""
        } else {
            "!error\n"
        };
        let own: String = document
            .datums()
            .map(|datum| canonical(datum, &locate))
            .collect();
        let copied: String = document
            .datums()
            .map(|datum| canonical(arena.builder().copy(datum).unwrap(), &locate))
            .collect();
        assert_eq!(
            (own + ending, copied + ending),
            (case.expect.clone(), case.expect),
            "{:?}",
            case.input
        );
    }
}

#[test]
fn threads_share_a_document() {
    let text =
        "#lang racket/base\n; note\n(a #:b)\n".to_owned() + &"(define x \"y\")\n".repeat(500);
    let options = [
        Feature::Locations,
        Feature::KeepComments,
        Feature::ModuleForms,
    ]
    .iter()
    .fold(racket(), |o, &on| o.feature(on, true));
    let document = Document::read(text, &options).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                for (index, datum) in document.datums().enumerate().skip(1) {
                    assert_eq!(datum.to_string(), "(define x \"y\")");
                    assert_eq!(
                        document.location(datum.span().unwrap().start).unwrap().line,
                        index + 3
                    );
                }
            });
        }
    });
    assert_eq!(
        document.text(document.comments()[0].span),
        Some(&b"; note"[..])
    );
    assert_eq!(document.language().unwrap().name, "racket/base");
    let Value::Symbol(a) = document
        .datum(0)
        .unwrap()
        .children()
        .next()
        .unwrap()
        .value()
    else {
        panic!()
    };
    assert!(
        document.symbol(a.id()).unwrap().name().to_str() == Some("a")
            && a.id() < document.symbol_count() as u32
    );
    assert_eq!(
        Document::read("a (", &options).unwrap_err().kind(),
        ErrorKind::UnexpectedEnd
    );
}

#[test]
fn each_datum_knows_its_own_sharing() {
    let arena = Arena::new();
    let datums = read_all(
        &arena,
        "#0=(a . #0#) (#0=(b) #1=\"s\" #1# #0#) (tree)",
        &racket(),
    )
    .unwrap();
    let facts = datums.iter().map(|datum| {
        datum
            .sharing()
            .map(|s| (s.objects().len(), s.has_cycles()))
            .unwrap()
    });
    assert_eq!(
        facts.collect::<Vec<_>>(),
        [(1, true), (2, false), (0, false)]
    );
    let sharing = datums[1].sharing().unwrap();
    assert_eq!(
        datums[1]
            .children()
            .map(|item| sharing.index_of(item).unwrap())
            .collect::<Vec<_>>(),
        [0, 1, 1, 0]
    );
    let other = Arena::new();
    let copy = other
        .builder()
        .copy(arena.builder().list(datums).unwrap())
        .unwrap();
    assert!(
        [&arena, &other]
            .iter()
            .all(|arena| arena.has_cycles() && arena.shared_count() == 3)
    );
    drop(sharing);
    drop(arena);
    assert_eq!(
        copy.to_string(),
        "(#0=(a . #0#) (#1=(b) #2=\"s\" #2# #1#) (tree))"
    );
}

#[test]
fn an_io_error_is_the_source_and_reading_goes_on_after_would_block() {
    struct Slow(std::slice::Iter<'static, u8>, bool);
    impl io::Read for Slow {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            self.1 = !self.1;
            if self.1 {
                Err(io::ErrorKind::WouldBlock.into())
            } else {
                Ok(self.0.next().map(|&byte| out[0] = byte).iter().len())
            }
        }
    }
    let arena = Arena::new();
    let mut reader = Reader::incremental(&racket());
    let mut stream = Slow(b"(a \"b\") 12".iter(), false);
    let mut read = Vec::new();
    let mut waits = 0;
    while let Some(item) = reader.read_from(&arena, &mut stream).transpose() {
        match item {
            Ok(datum) => read.push(datum.to_string()),
            Err(error) => {
                let source = error.source().unwrap().downcast_ref::<io::Error>().unwrap();
                assert_eq!(
                    (error.kind(), source.kind()),
                    (ErrorKind::Io, io::ErrorKind::WouldBlock)
                );
                waits += 1;
            }
        }
    }
    assert_eq!((read.join(" "), waits), ("(a \"b\") 12".into(), 11));
}
