//! Rust values from Scheme data, and back.

use std::collections::BTreeMap;

use reader_core::serde::{from_datum, from_str, to_string};
use reader_core::{Arena, Dialect, Options, read_all};
use serde::{Deserialize, Serialize};

#[derive(Debug, Deserialize, PartialEq)]
struct Settings<'t> {
    port: u16,
    #[serde(borrow)]
    hosts: Vec<&'t str>,
    max_size: Option<f64>,
}

#[test]
fn each_usual_layout_fills_a_struct() {
    for text in [
        r#"((port . 80) (hosts "a" "b") (max_size . 1.5))"#,
        r#"((port 80) (hosts a |b|) (max-size 3/2) (unknown #0=(1) #0#))"#,
        r#"(port . 80) (hosts . #("a" "b")) (max-size 1.5)"#,
        r#"(settings (port . 80) (hosts "a" "b") (max-size . 1.5))"#,
        r#"#hash((port . 80) ("hosts" . ("a" "b")) (#:max-size . 1.5))"#,
        r#"(#:port 80 #:hosts ("a" "b") #:max-size 1.5)"#,
        r#"#s(settings 80 ("a" "b") 1.5)"#,
        r#"((other . #0=("b")) (port . 80) (hosts "a" . #0#) (max-size . 1.5))"#,
    ] {
        let expected = Settings {
            port: 80,
            hosts: vec!["a", "b"],
            max_size: Some(1.5),
        };
        assert_eq!(
            from_str::<Settings<'_>>(text, &Options::default()).unwrap(),
            expected,
            "{text}"
        );
    }
}

#[test]
fn each_usual_layout_fills_a_map() {
    for text in ["((a . 1))", "(a . 1)", "#hasheq((a . 1))", "(#:a 1)"] {
        let map: BTreeMap<String, u8> = from_str(text, &Options::default()).unwrap();
        assert_eq!(map, BTreeMap::from([("a".into(), 1)]), "{text}");
    }
    let fields: BTreeMap<u8, char> = from_str(r"#s(p #\x #\y)", &Options::default()).unwrap();
    assert_eq!(fields, BTreeMap::from([(0, 'x'), (1, 'y')]));
    let any: serde_json::Value = from_str(
        r#"((a 1 "s") (b . #t) (c #:d #(2.5)))"#,
        &Options::default(),
    )
    .unwrap();
    assert_eq!(
        any,
        serde_json::json!({"a": [1, "s"], "b": true, "c": {"d": [2.5]}})
    );
}

#[test]
fn strings_are_borrowed_from_the_text_or_the_arena() {
    let text = r#"("plain" "esc\naped")"#;
    let (plain, escaped): (&str, String) = from_str(text, &Options::default()).unwrap();
    assert_eq!(
        (plain.as_ptr(), &*escaped),
        (text[2..].as_ptr(), "esc\naped")
    );
    let arena = Arena::new();
    let datum = read_all(&arena, text, &Options::default()).unwrap()[0];
    assert_eq!(
        from_datum::<[&str; 2]>(datum).unwrap(),
        ["plain", "esc\naped"]
    );
}

fn error_of<'t, T: Deserialize<'t> + std::fmt::Debug>(text: &'t str) -> String {
    from_str::<T>(text, &Options::default())
        .unwrap_err()
        .to_string()
}

#[test]
fn an_error_names_its_line_column_and_field() {
    for (text, expected) in [
        (
            "(((port . 1) (hosts))\n ((port 80) (hosts a 2)))",
            "2:22: [1].hosts[1]: invalid type: integer `2`, expected a borrowed string",
        ),
        (
            "(((hosts) (port 70000)))",
            "1:17: [0].port: invalid value: integer `70000`, expected u16",
        ),
        (
            "(((hosts) (port 1 2)))",
            "1:11: [0].port: invalid type: `(port 1 2)`, expected u16",
        ),
        ("( ((hosts)))", "1:3: [0]: missing field `port`"),
        (
            "(((hosts) 5))",
            "1:11: [0]: found `5`, but expected an entry such as `(key . value)`",
        ),
        (
            "((#:port))",
            "1:3: [0]: found `#:port`, but expected a key with a value after it",
        ),
        (
            "(\n(",
            "2:1: expected `)` to close `(`, but the input ended",
        ),
    ] {
        assert_eq!(error_of::<Vec<Settings<'_>>>(text), expected);
    }
    assert_eq!(
        error_of::<(u8, u8)>("(1 2 3)"),
        "1:6: `3` is one item too many"
    );
}

#[test]
fn cycles_vast_sharing_and_deep_nesting_are_errors() {
    type Any = serde_json::Value;
    assert!(error_of::<Vec<u8>>("#0=(1 . #0#)").contains("has a cycle"));
    let doublings: String = (1..60)
        .map(|n| format!("#{n}=(#{0}# #{0}#)", n - 1))
        .collect();
    assert!(error_of::<Any>(&format!("(#0=(1) {doublings})")).contains("too many times"));
    let deep = "(".repeat(100_000) + &")".repeat(100_000);
    assert!(error_of::<Any>(&deep).contains("nested more than 128"));

    #[derive(Debug, Deserialize)]
    struct Endless(#[expect(dead_code, reason = "only its type matters")] Option<Box<Endless>>);
    assert!(error_of::<Endless>("1").contains("nested more than 128"));
    let nested = (0..200).fold(Any::Null, |inner, _| Any::Array(vec![inner]));
    assert!(to_string(&nested, &Options::default()).is_err());
}

#[derive(Clone, Debug, Deserialize, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Shape {
    Empty,
    Some(i8),
    Polygon(Vec<(i32, f64)>),
    Pair(char, String),
    Named {
        name: String,
        inner: Option<Box<Shape>>,
    },
}

#[derive(Debug, Deserialize, PartialEq, Serialize)]
struct Everything {
    shapes: Vec<Option<Shape>>,
    flags: [Option<bool>; 2],
    nested: [Option<Option<()>>; 2],
    empty: Option<Vec<u8>>,
    absent: Option<u8>,
    single: Shape,
    wide: (i128, u64),
    map: BTreeMap<String, Vec<u8>>,
}

#[test]
fn a_value_reads_back_in_every_dialect() {
    let named = Shape::Named {
        name: "a \"λ\"\n".into(),
        inner: Some(Box::new(Shape::Empty)),
    };
    let shapes = [
        Shape::Empty,
        Shape::Some(-1),
        Shape::Polygon(vec![(1, 0.1)]),
        Shape::Polygon(vec![]),
        Shape::Pair('(', "".into()),
        named,
    ];
    let value = Everything {
        shapes: shapes.into_iter().map(Some).chain([None]).collect(),
        flags: [Some(false), None],
        nested: [Some(None), Some(Some(()))],
        empty: Some(vec![]),
        absent: None,
        single: Shape::Empty,
        wide: (i128::MIN, u64::MAX),
        map: BTreeMap::from([("k".into(), vec![1]), ("".into(), vec![])]),
    };
    for &dialect in Dialect::ALL {
        let options = Options::new(dialect);
        let text = to_string(&value, &options).unwrap();
        assert_eq!(
            from_str::<Everything>(&text, &options).unwrap(),
            value,
            "{text}"
        );
    }
    let error = to_string(&f64::NAN, &Options::new(Dialect::TinyScheme)).unwrap_err();
    assert_eq!(
        error.message(),
        "TinyScheme has no way to write an infinity or a NaN"
    );
}

#[test]
fn an_option_is_wrapped_only_where_it_would_be_misread() {
    #[derive(Debug, Deserialize, PartialEq, Serialize)]
    #[serde(rename_all = "lowercase")]
    enum Amount {
        Some,
        All,
    }
    #[derive(Debug, Deserialize, PartialEq, Serialize)]
    struct Order {
        amounts: Option<Option<Vec<Amount>>>,
    }
    let options = Options::new(Dialect::R7rs);
    for (amounts, expected) in [
        (None, "()"),
        (Some(None), "((amounts some ()))"),
        (Some(Some(vec![])), "((amounts some (some ())))"),
        (Some(Some(vec![Amount::All])), "((amounts all))"),
        (
            Some(Some(vec![Amount::Some, Amount::All])),
            "((amounts some (some (some all))))",
        ),
    ] {
        let order = Order { amounts };
        let text = to_string(&order, &options).unwrap();
        assert_eq!(text, expected);
        assert_eq!(from_str::<Order>(&text, &options).unwrap(), order);
    }
}
