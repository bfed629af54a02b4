//! A parallel read gives what the serial one does.

use reader_core::{Dialect, Document, Feature, Limit, Options, Parallel, Writer};

use crate::racket;

fn parallel(text: &[u8], options: &Options, part_size: usize) -> Vec<Document> {
    Parallel::new(3.try_into().unwrap()).part_size(part_size).read(text, options).unwrap()
}

/// The datums with their places, the comments with their text, and the errors.
fn contents(documents: &[Document]) -> [Vec<String>; 3] {
    let (mut writer, mut all) = (Writer::canonical(), <[Vec<String>; 3]>::default());
    for document in documents {
        for datum in document.datums() {
            let mut text = Vec::new();
            writer.write_located(datum, &|at| document.location(at), &mut text).unwrap();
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

fn assert_as_serial(text: &[u8], options: &Options, part_size: usize) -> usize {
    let (serial, documents) = (
        Document::from_reader(reader_core::Reader::new(text, options)).unwrap(),
        parallel(text, options, part_size),
    );
    assert_eq!(
        contents(&documents),
        contents(&[serial]),
        "{:?} in {options:?}",
        String::from_utf8_lossy(text)
    );
    documents.len()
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
    const USUAL: &[&str] = &["(Define (λ x)\n\t[y \"z\"])", "(a 1.5) ; note", "(#0=(B) #0#)\r", "(c) D", ""];
    let (mut rng, mut split) = (fastrand::Rng::with_seed(14), 0);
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
        let options = reader_tests::varied_options([rng.u8(..), rng.u8(..), rng.u8(..), rng.u8(..)]);
        split += usize::from(assert_as_serial(text.as_bytes(), &options, rng.usize(1..60)) > 3);
    }
    assert!(split > 500, "{split}");
}

#[test]
fn a_plain_text_is_read_in_parts_even_after_a_directive_or_a_wrong_cut() {
    let text = ["(A)\n".repeat(100), "#!fold-case \"\n(\"\n".into(), "(B)\n".repeat(1000)].concat();
    assert!(assert_as_serial(text.as_bytes(), &Options::new(Dialect::R7rs), 40) > 90);
}

#[test]
fn limits_on_a_whole_input_count_every_part() {
    let text = "(#10(0))\n".repeat(100);
    assert_as_serial(text.as_bytes(), &racket().limit(Limit::Fill, 500), 20);
    assert_as_serial(
        "(#\\bad)\n".repeat(100).as_bytes(),
        &racket().feature(Feature::Recover, true).limit(Limit::Errors, 9),
        20,
    );
}

#[test]
fn another_encoding_is_read_in_parts_too() {
    let text: Vec<_> =
        format!("\u{feff}{})", "(λ)\n".repeat(100)).encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(assert_as_serial(&text, &racket().feature(Feature::Locations, true), 20) > 10);
}
