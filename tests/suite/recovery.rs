//! Recovery from errors, and kept comments.

use reader_core::{Arena, CommentKind, Dialect, ErrorKind, Feature, Limit, Reader};

use crate::{first_error, racket};

/// The datums, and each error as `line:column kind`, with the line of its opener if that differs.
fn recovered(text: &str) -> (String, Vec<String>) {
    let arena = Arena::new();
    let mut reader = Reader::new(text, &racket().feature(Feature::Recover, true));
    let datums: Vec<_> = reader
        .datums(&arena)
        .map(|datum| datum.unwrap().to_string())
        .collect();
    let errors = reader.take_errors().into_iter().map(|error| {
        let at = error.location().unwrap();
        let opener = error
            .related()
            .map(|span| reader.location(span.start).unwrap().line)
            .filter(|&line| line != at.line);
        format!(
            "{}:{} {}{}",
            at.line,
            at.column,
            error.kind().name(),
            opener.map_or(String::new(), |line| format!(" from {line}"))
        )
    });
    (datums.join(" "), errors.collect())
}

#[test]
fn each_error_is_reported_and_the_datums_around_it_are_kept() {
    let (datums, errors) =
        recovered("(a #wat b)\n)\n(c \"\\q\" '#\\nope d]\n(e . )\n(f ')\n(g . h i)\n[j (k] \"l");
    assert_eq!(datums, "(a b) (c d) (e) (f) (g . h) (j (k))");
    assert_eq!(
        errors,
        [
            "1:3 bad-syntax",
            "2:0 unexpected-closer",
            "3:4 bad-string",
            "3:9 bad-character",
            "3:17 mismatched-closer",
            "4:5 missing-datum",
            "5:4 missing-datum",
            "6:7 bad-dot",
            "7:5 mismatched-closer",
            "7:7 unexpected-end",
        ]
    );
}

#[test]
fn an_unterminated_string_is_not_also_blamed_on_the_lists_around_it() {
    assert_eq!(
        recovered("(a\n (b \"c))\n"),
        ("(a (b))".into(), vec!["2:4 unexpected-end".into()])
    );
}

#[test]
fn indentation_shows_where_a_closer_is_missing() {
    let text = "(define (f x)\n  (display (+ x\n              1) ; comment\n  (newline))\n\n(define (g)\n  1\n(h)\n";
    let (datums, errors) = recovered(text);
    assert_eq!(
        datums,
        "(define (f x) (display (+ x 1) (newline))) (define (g) 1) (h)"
    );
    assert_eq!(
        errors,
        ["3:16 missing-closer from 2", "7:3 missing-closer from 6"]
    );
    assert_eq!(
        recovered("(library (a)\n  (define (f)\n    1\n  (define g 2))\n").1,
        ["3:5 missing-closer from 2"]
    );
}

#[test]
fn one_dropped_or_doubled_closer_is_one_error_on_its_own_line() {
    let text = "(define (f x)\n  (let ([y (g x)]\n        [z (h \")\" #\\( ; (\n              1)])\n    (cond\n      [y\n       (i y)]\n      [else z]))\n  (j x))\n(k)\n";
    let (datums, _) = recovered(text);
    for (line, end) in text
        .match_indices('\n')
        .map(|(at, _)| at)
        .enumerate()
        .filter(|&(_, at)| text[..at].ends_with([')', ']']))
    {
        let (before, after) = text.split_at(end);
        for slipped in [
            format!("{}{after}", &before[..end - 1]),
            format!("{before}{}{after}", &before[end - 1..]),
        ] {
            let (found, errors) = recovered(&slipped);
            assert!(
                errors.len() == 1 && errors[0].starts_with(&format!("{}:", line + 1)),
                "{slipped}{errors:?}"
            );
            assert!(
                found == datums || slipped.len() > text.len(),
                "{slipped}{found}"
            );
            reader_tests::assert_consistent(
                slipped.as_bytes(),
                &racket().feature(Feature::Recover, true),
                3,
            );
        }
    }
    assert_eq!(
        recovered("(a\n (b [c)\n    d))\n").1,
        ["2:6 mismatched-closer"]
    );
}

#[test]
fn one_cause_is_one_error() {
    for text in [
        "#hash((a 1) (b . 2))",
        "#hash((a 1 2 3))",
        "#hash((a . #wat))",
        "#reader(lib\"read.ss\"\"wxme\")WXME #\\bad ))",
        "#lang brag\n) #wat",
    ] {
        assert_eq!(recovered(text).1.len(), 1, "{text}");
    }
}

#[test]
fn a_module_recovers_inside_its_body() {
    let (datums, errors) = recovered("#lang racket\n(a (b)\n(c #wat)\n(d");
    assert_eq!(
        datums,
        "(module case racket (#%module-begin (a (b)) (c) (d)))"
    );
    assert_eq!(
        errors,
        ["2:6 missing-closer", "3:3 bad-syntax", "4:0 unexpected-end"]
    );
    let (datums, errors) = recovered("#lang scribble/text\n@ a @b{c");
    assert!(
        datums.ends_with(r#"" a " (b "c")))"#) && errors.len() == 2,
        "{datums} {errors:?}"
    );
}

#[test]
fn many_unclosed_forms_are_read_twice_at_most_and_errors_have_a_limit() {
    assert_eq!(recovered(&"(define (f)\n".repeat(50_000)).1.len(), 50_000);
    let options = racket()
        .feature(Feature::Recover, true)
        .limit(Limit::Errors, 5);
    assert_eq!(
        first_error(")".repeat(6), &options).kind(),
        ErrorKind::Limit
    );
}

#[test]
fn comments_are_kept_with_their_kinds_and_spelling() {
    use CommentKind::{Block, Datum, Directive, Line, Shebang, Special};
    for (dialect, text, expected) in [
        (
            Dialect::Racket,
            "#!/bin/sh\n(a ; b\r\n #|c #|d|# |# #;(e ; f\n))",
            &[
                (Shebang, "#!/bin/sh"),
                (Line, "; b"),
                (Block, "#|c #|d|# |#"),
                (Datum, "#;(e ; f\n)"),
            ][..],
        ),
        (
            Dialect::Racket,
            "#lang at-exp racket @;{a} @f{@;{b}}",
            &[(Special, "@;{a}"), (Special, "@;{b}")],
        ),
        (
            Dialect::Guile,
            "#!fold-case #! a !# b ;c",
            &[(Directive, "#!fold-case"), (Block, "#! a !#"), (Line, ";c")],
        ),
    ] {
        let arena = Arena::new();
        let mut reader = Reader::new(
            text,
            &reader_tests::options(dialect).feature(Feature::KeepComments, true),
        );
        assert_eq!(reader.datums(&arena).flatten().count(), 1);
        let comments = reader.take_comments();
        let found: Vec<_> = comments
            .iter()
            .map(|c| {
                (
                    c.kind,
                    str::from_utf8(reader.text(c.span).unwrap()).unwrap(),
                )
            })
            .collect();
        assert_eq!(found, expected);
    }
}

#[test]
fn lists_that_are_closed_for_a_macro_have_the_same_spans_on_every_path() {
    let options = reader_tests::options(Dialect::Chicken)
        .feature(Feature::Recover, true)
        .feature(Feature::Locations, true);
    reader_tests::assert_consistent(b"#+feature ((a b", &options, 1);
}
