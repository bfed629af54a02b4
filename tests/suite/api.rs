//! Looking at, comparing, building and writing datums.

use reader_core::*;

use crate::{first_error, racket, show};

fn one<'a>(arena: &'a Arena, text: &str) -> Datum<'a> {
    read_all(arena, text, &racket()).unwrap()[0]
}

fn written(text: &str, from: &Options, mut writer: Writer) -> Result<String, ErrorKind> {
    let arena = Arena::new();
    let mut out = Vec::new();
    writer
        .write(read_all(&arena, text, from).unwrap()[0], &mut out)
        .map_err(|error| error.kind())?;
    Ok(String::from_utf8(out).unwrap())
}

#[test]
fn numbers_are_values() {
    let arena = Arena::new();
    let values: Vec<_> = one(
        &arena,
        "(-9223372036854775808 -18446744073709551617 6/4 1e100 #x1.8t0)",
    )
    .children()
    .map(Datum::value)
    .collect();
    assert!(matches!(values[0], Value::Integer(i64::MIN)));
    assert!(
        matches!(values[1], Value::BigInteger(big) if big.is_negative() && big.limbs() == [1, 1])
    );
    assert!(
        matches!(values[2], Value::Ratio(n, d) if n.to_string() == "3" && d.to_string() == "2")
    );
    assert!(matches!(values[3], Value::Float(1e100)));
    assert!(matches!(values[4], Value::Extflonum(text) if text.to_str() == Some("#x1.8t0")));
}

#[test]
fn a_tail_is_a_list_only_when_it_is_shared() {
    let arena = Arena::new();
    let long = format!("(a . ({}))", "b ".repeat(40));
    for (text, items, has_tail) in [
        ("(a . (b . (c . ())))", 3, false),
        ("(a . #0=(b . #1=(c)))", 3, false),
        (&long, 41, false),
        ("(a . #0=(b #0#))", 1, true),
        ("#0=(a . #1=(b #0#))", 3, false),
    ] {
        let Value::List(list) = one(&arena, text).value() else {
            panic!("{text} is a list")
        };
        assert_eq!(
            (list.items().len(), list.tail().is_some()),
            (items, has_tail),
            "{text}"
        );
    }
}

#[test]
fn references_are_the_object_itself_and_shared_objects_have_dense_indexes() {
    let arena = Arena::new();
    let items = one(&arena, "(#5=(a) #5# #7=\"s\" #7# #9=(unused) #1=#(#1#))")
        .to_vec()
        .unwrap();
    assert!(
        items[0].is(items[1])
            && items[2].is(items[3])
            && items[5].is(items[5].children().get(0).unwrap())
    );
    let indexes: Vec<_> = items.iter().map(|item| item.shared_index()).collect();
    assert_eq!(indexes, [Some(0), Some(0), Some(1), Some(1), None, Some(2)]);
    assert!(
        arena.has_cycles() && arena.shared_count() == 3 && arena.shared(2).unwrap().is(items[5])
    );
    one(&arena, "(a tree)");
    assert!(!arena.has_cycles() && arena.shared_count() == 0);
}

#[test]
fn the_three_label_errors_differ() {
    let kinds =
        ["(#0=a #0=b)", "(#0#)", "#0=#1=#0#"].map(|text| first_error(text, &racket()).kind());
    assert_eq!(
        kinds,
        [
            ErrorKind::DuplicateLabel,
            ErrorKind::UndefinedLabel,
            ErrorKind::SelfLabel
        ]
    );
}

#[test]
fn an_error_has_its_place_and_its_opener() {
    let error = first_error("(a\n  [b)", &racket());
    assert_eq!(
        (error.kind(), error.span(), error.related()),
        (
            ErrorKind::MismatchedCloser,
            Span::new(7, 8),
            Some(Span::new(5, 6))
        )
    );
    assert_eq!(
        error.to_string(),
        "2:5: expected `]` to close `[`, but found `)`"
    );
    let padded = format!("(a . b '(c d)){}", " ".repeat(200));
    assert_eq!(first_error(padded, &racket()).span(), Span::new(7, 13));
    for text in [
        "(a",
        "\"a",
        "#|",
        "'",
        "#\\",
        "|a",
        "#<<E\n",
        "#hash",
        "#x",
        "#0=",
        "#rx",
        "#tr",
        "#lang at-exp racket @f{",
    ] {
        assert!(first_error(text, &racket()).is_incomplete(), "{text}");
    }
    for (text, named) in [("#~a", "compiled"), ("#hx a", "Honu"), ("#sx a", "Honu")] {
        assert!(first_error(text, &racket()).message().contains(named));
    }
}

#[test]
fn equality_ends_on_cycles_and_works_across_arenas() {
    let left = Arena::new();
    let right = Arena::new();
    one(&right, "(names that shift the ids)");
    for (a, b, is_equal) in [
        ("#0=(a . #0#)", "(a . #0=(a a . #0#))", true),
        ("#0=(a . #0#)", "#0=(a a b . #0#)", false),
        (
            "#hash((a . 1) (b . #0=(#0#)))",
            "#hash((b . #0=((#0#))) (a . 1))",
            true,
        ),
        ("#hash((a . 1))", "#hasheq((a . 1))", false),
        ("(#0=(b c) a . #0#)", "((b c) a b c)", true),
        ("(1 0.0 #:k)", "(1 -0.0 #:k)", false),
        ("a", "#:a", false),
    ] {
        assert_eq!(one(&left, a) == one(&right, b), is_equal, "{a} {b}");
        assert_eq!(one(&left, a) == one(&left, b), is_equal, "{a} {b}");
    }
}

#[test]
fn each_table_replaces_keys_by_its_own_equality() {
    let arena = Arena::new();
    // Whether two reads of a key are the same key in `#hash`, `#hasheqv`, `#hasheq` and `#hashalw`.
    for (key, same) in [
        ("a", [true; 4]),
        ("\"s\"", [true, false, false, false]),
        ("1.5", [true, true, false, true]),
        ("100000000000000000000", [true, true, false, true]),
        ("(1)", [true, false, false, true]),
        ("#(1)", [true, false, false, false]),
        ("#hash((k . v) (j . w))", [true, false, false, true]),
        ("#hasheq((\"s\" . v))", [false; 4]),
    ] {
        for (equality, same) in Equality::ALL.iter().zip(same) {
            let table = one(
                &arena,
                &format!("#{}(({key} . 1) ({key} . 2))", equality.name()),
            );
            assert_eq!(table.children().len(), if same { 2 } else { 4 }, "{table}");
        }
    }
    assert_eq!(
        show("#hash((#0=(a . #0#) . 1) (#1=(a a . #1#) . 2))", &racket()),
        "#hash((#0=(a a . #0#) . 2))"
    );
}

#[test]
fn a_builder_checks_its_arguments_and_marks_sharing() {
    let arena = Arena::new();
    let other = Arena::new();
    let build = arena.builder();
    let inner = build.list([build.symbol("x").unwrap()]).unwrap();
    assert_eq!(
        build.vector([inner, inner]).unwrap().to_string(),
        "#(#0=(x) #0#)"
    );
    assert_eq!(
        build
            .ratio(build.integer(6).unwrap(), build.integer(-4).unwrap())
            .unwrap()
            .to_string(),
        "-3/2"
    );
    assert_eq!(
        build.list([one(&other, "(y)")]).unwrap_err().kind(),
        ErrorKind::Misuse
    );
    assert_eq!(
        build.prefab(build.boolean(true), []).unwrap_err().kind(),
        ErrorKind::BadPrefab
    );
    assert_eq!(
        build.uniform(Element::U16, &[1]).unwrap_err().kind(),
        ErrorKind::BadVector
    );
}

#[test]
fn a_writer_spells_for_its_dialect_or_says_that_it_cannot() {
    let to = |text, dialect| written(text, &racket(), Writer::new(&Options::new(dialect)));
    let text = r#"(|a b| #"\1" "\e" #\rubout)"#;
    assert_eq!(
        to(text, Dialect::R7rs).unwrap(),
        r#"(|a b| #u8(1) "\x1b;" #\delete)"#
    );
    assert_eq!(
        to(text, Dialect::Guile).unwrap(),
        r#"(#{a b}# #vu8(1) "\u001B" #\delete)"#
    );
    assert_eq!(to("(a: #:b)", Dialect::Chicken).unwrap(), "(|a:| #:b)");
    assert_eq!(to("(#0=(a) #0#)", Dialect::R6rs).unwrap(), "((a) (a))");
    for (text, dialect) in [
        ("#0=(#0#)", Dialect::Guile),
        ("#:k", Dialect::R7rs),
        ("||", Dialect::R6rs),
        ("#&1", Dialect::Chicken),
    ] {
        assert_eq!(to(text, dialect), Err(ErrorKind::Unwritable), "{text}");
    }
}

#[test]
fn a_wrapped_datum_keeps_to_its_width() {
    let text = "(define (area shape) (cond [(circle? shape) (* pi (square (radius shape)))] [else 'unknown]))";
    let expected = "(define (area shape)\n  (cond\n    ((circle? shape)\n     (* pi (square (radius shape))))\n    (else 'unknown)))";
    assert_eq!(
        written(text, &racket(), Writer::new(&racket()).width(44)).unwrap(),
        expected
    );
}
