//! Files as people save them.

use reader_core::{Dialect, Encoding, ErrorKind, Feature, Options, Span};
use reader_tests::{fed, options, whole};

use crate::{first_error, racket, show};

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn encoded(name: &str) -> Options {
    racket().encoding(Encoding::from_name(name).unwrap())
}

#[test]
fn each_way_of_saving_reads_like_the_clean_file_in_every_dialect() {
    let clean = "; é\n(define λ\n  \"😀\") ; c\nlast\n";
    let marked = format!("\u{feff}{clean}");
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        clean.replace('\n', "\r\n").into_bytes(),
        clean.replace('\n', "\r").into_bytes(),
        clean.trim_end().into(),
        format!("#!/usr/bin/env scheme\n{clean}").into_bytes(),
        format!("#! /bin/scheme -s\n{clean}").into_bytes(),
        format!("\u{feff}#!/bin/scheme\n{clean}")
            .replace('\n', "\r")
            .into_bytes(),
        [b"; caf\xe9\n#| \xff\xc3 |#", clean.as_bytes()].concat(),
    ];
    // TinyScheme has no block comments.
    for &dialect in Dialect::ALL
        .iter()
        .filter(|&&dialect| dialect != Dialect::TinyScheme)
    {
        for variant in &variants {
            assert_eq!(
                show(variant, &options(dialect)),
                "(define λ \"😀\") last",
                "{dialect:?} {variant:?}"
            );
            assert_eq!(
                fed(variant.chunks(1), &options(dialect)),
                whole(variant, &options(dialect))
            );
        }
    }
}

#[test]
fn a_byte_that_is_not_utf8_is_an_error_that_gives_its_place() {
    for text in [
        &b"(a caf\xe9)"[..],
        b"(a \"ca\xe9\")",
        b"(a |ca\xe9|)",
        b"(a  #\\\xe9)",
        b"(a #:c\xe9)",
    ] {
        let error = first_error(text, &racket());
        assert_eq!(
            (error.kind(), error.span()),
            (ErrorKind::Encoding, Span::new(6, 7))
        );
        assert!(error.message().ends_with("0xe9 is not UTF-8"));
    }
    assert_eq!(show(b"#lang scribble/text caf\xe9", &racket()), "!encoding");
    assert_eq!(
        whole(b"\"\xe9\"", &options(Dialect::Chicken)).canonical,
        "\"\\be9;\"\n"
    );
    assert_eq!(
        show(
            b"a\xe9\x80 \"\xff\"",
            &racket().feature(Feature::LossyUtf8, true)
        ),
        "a\u{fffd}\u{fffd} \"\u{fffd}\""
    );
}

#[test]
fn a_named_encoding_is_transcoded() {
    assert_eq!(show(b"\"\xe9\x80\"", &encoded("latin1")), "\"é\\u0080\"");
    assert_eq!(show(b"\"\xe9\x80\"", &encoded("CP1252")), "\"é€\"");
    assert_eq!(show(b"\"\x83\x5c\"", &encoded("shift_jis")), "\"ソ\"");
    assert_eq!(
        show(utf16("(a)", u16::to_be_bytes), &encoded("utf-16be")),
        "(a)"
    );
    assert_eq!(show(b"a \x00\x00\xd8", &encoded("utf-16le")), "!encoding");
    assert_eq!(show(b"a \xe9", &encoded("ascii")), "a !encoding");
    assert_eq!(Encoding::from_name("klingon"), None);
}

#[test]
fn guiles_coding_comment_is_honoured() {
    let guile = options(Dialect::Guile);
    for text in [
        &b";;; -*- coding: iso-8859-1 -*-\n\"\xe9\""[..],
        b"#!/bin/guile\ncoding: latin-1\n!#\n\"\xe9\"",
    ] {
        assert_eq!(show(text, &guile), "\"é\"");
        assert_eq!(fed(text.chunks(1), &guile), whole(text, &guile));
    }
    assert!(
        first_error("; coding: klingon\na", &guile)
            .message()
            .contains("klingon")
    );
    assert_eq!(show("\"é\" ; coding: latin1", &guile), "\"é\"");
}

#[test]
fn what_is_not_utf8_text_is_named() {
    for (text, named) in [
        (utf16("(a b)", u16::to_le_bytes), "utf-16le"),
        (utf16("; c", u16::to_be_bytes), "utf-16be"),
        (b"\x7fELF\x02".to_vec(), "binary"),
    ] {
        assert!(first_error(&text, &racket()).message().contains(named));
        assert_eq!(fed(text.chunks(1), &racket()), whole(&text, &racket()));
    }
}

/// Guile decodes with `iconv`. Each label that we take must give its characters, or an error.
#[test]
#[cfg(all(target_os = "linux", target_env = "gnu", target_arch = "x86_64"))]
fn a_coding_comment_means_what_it_does_to_iconv() {
    use std::io::Write;
    use std::process::{Command, Stdio};

    let single = "ANSI_X3.4-1968 cp819 iso-8859-2 iso-8859-7 iso-8859-9 latin5 iso-8859-11 tis-620 iso-8859-15 koi8-r \
        koi8-u koi8-ru macintosh cp1251 windows-1252 windows-1254 cp437 ibm850 cp737 cp775 cp852 cp855 cp858 cp866";
    let double = "Shift_JIS sjis cp932 EUC-JP euc-kr gb2312 gbk gb18030 big5 big5-hkscs";
    for label in single.split_whitespace().chain(double.split(' ')) {
        let mut codes: Vec<Vec<u8>> = (b'#'..=255).map(|byte| vec![byte]).collect();
        if double.contains(label) {
            codes.extend(
                (0x81..=254).flat_map(|lead| (0x40..=254).map(move |trail| vec![lead, trail])),
            );
        }
        // `-c` drops what it cannot convert, and the padding keeps that from taking a line's end with it.
        let lines: Vec<u8> = codes
            .iter()
            .flat_map(|code| [code, &b"    \n"[..]].concat())
            .collect();
        let mut iconv = Command::new("iconv");
        let mut iconv = iconv
            .args(["-c", "-f", label, "-t", "UTF-8"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut input = iconv.stdin.take().unwrap();
        let writer = std::thread::spawn(move || input.write_all(&lines).unwrap());
        let theirs = String::from_utf8(iconv.wait_with_output().unwrap().stdout).unwrap();
        writer.join().unwrap();
        assert_eq!(
            theirs.split_terminator('\n').count(),
            codes.len(),
            "{label}"
        );
        let mut compared = 0;
        let single_bytes = theirs.split('\n').take(221).collect::<Vec<_>>();
        for (code, line) in codes.iter().zip(theirs.split('\n')) {
            let Some(expected) = line.strip_suffix("    ").filter(|it| {
                it.chars().count() == 1
                    && (code.len() == 1 || !single_bytes.contains(&line) && !it.is_ascii())
            }) else {
                continue;
            };
            let text = [b"; coding: ", label.as_bytes(), b"\n#{", code, b" }#"].concat();
            let arena = reader_core::Arena::new();
            if let Ok(read) = reader_core::read_all(&arena, text, &options(Dialect::Guile))
                && let Some(ours) = read[0]
                    .as_symbol()
                    .unwrap()
                    .strip_suffix(' ')
                    .filter(|it| it.chars().count() == 1)
            {
                assert_eq!(ours, expected, "{label} {code:x?}");
                compared += 1;
            }
        }
        assert!(
            compared > if double.contains(label) { 6000 } else { 90 },
            "{label}: {compared}"
        );
    }
    assert_eq!(
        show(b"\"\\n\x81\x60\"", &encoded("shift_jis")),
        "\"\\n\u{301c}\""
    );
}

#[test]
fn a_character_of_chicken_may_be_any_byte() {
    assert_eq!(
        crate::show(b"(#\\\xb4)", &Options::new(Dialect::Chicken)),
        "(#\\´)"
    );
    assert_eq!(
        crate::show(b"(#\\\xb4)", &Options::new(Dialect::Guile)),
        "!encoding"
    );
}
