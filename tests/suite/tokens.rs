//! Tokens, places in the file, and the two tools that are built on them.
#![expect(dead_code, reason = "each example has its own `main`")]

#[path = "../../reader-core/examples/highlight.rs"]
mod highlight;
#[path = "../../reader-core/examples/rename.rs"]
mod rename;

use reader_core::{
    Arena, Datum, Dialect, Encoding, Feature, Macro, Nested, Options, Outcome, Reader, Readtable,
    SourceMap, TokenKind, read_all,
};
use reader_tests::options;
use reader_tests::tokens::{assert_tokens_are_sound, assert_tokens_cover};

/// Each token that is not blank, as its kind and its text.
fn listing(text: &str, options: &Options) -> String {
    assert_tokens_are_sound(text.as_bytes(), options, 1);
    let tokens = assert_tokens_cover(
        text.as_bytes(),
        &options.clone().feature(Feature::Recover, true),
    );
    let shown = tokens.iter().filter(|(kind, ..)| *kind != TokenKind::Blank);
    Vec::from_iter(
        shown.map(|(kind, span, ..)| format!("{}:{}", kind.name(), &text[span.start..span.end])),
    )
    .join(" ")
}

#[test]
fn each_construct_has_its_token() {
    for (dialect, text, expected) in [
        (
            Dialect::Racket,
            "#hash((k . 1) (k . 2))",
            "open:#hash( open:( symbol:k dot:. number:1 close:) open:( symbol:k dot:. number:2 close:) close:)",
        ),
        (Dialect::Racket, "#3(q)", "open:#3( symbol:q close:)"),
        (
            Dialect::Racket,
            "#ci #0=[A #0#]",
            "prefix:#ci label:#0= open:[ symbol:A reference:#0# close:]",
        ),
        (
            Dialect::Racket,
            "#;(a) #|b|# ;c",
            "datum-comment:#; open:( symbol:a close:) comment:#|b|# comment:;c",
        ),
        (
            Dialect::Racket,
            r#"#'#:k ,@"s" #\a #t #rx"a""#,
            r#"prefix:#' keyword:#:k prefix:,@ string:"s" char:#\a boolean:#t literal:#rx"a""#,
        ),
        (
            Dialect::Racket,
            r"(a #\bad) )",
            r"open:( symbol:a error:#\bad close:) error:)",
        ),
        (Dialect::Racket, "(a \"b", "open:( symbol:a error:\"b"),
        (
            Dialect::Racket,
            "\u{feff}#lang racket\nx",
            "directive:#lang racket symbol:x",
        ),
        (
            Dialect::Racket,
            "#lang at-exp racket\n@'f[1]{a b @|c|\n d} @;{x @y} z",
            "directive:#lang at-exp directive:racket prefix:@ prefix:' symbol:f open:[ number:1 close:] open:{ text:a b  prefix:@ \
             open:| symbol:c close:| text:d close:} comment:@;{x @y} symbol:z",
        ),
        (
            Dialect::Racket,
            "#lang scribble/base\nHi @b|{x}|.",
            "directive:#lang scribble/base text:Hi  prefix:@ symbol:b open:|{ text:x close:}| text:.",
        ),
        (
            Dialect::Racket,
            "#lang typed/racket\n#{x : T}",
            "directive:#lang typed/racket open:#{ symbol:x symbol:: symbol:T close:}",
        ),
        (
            Dialect::R7rs,
            "#!fold-case A",
            "directive:#!fold-case symbol:A",
        ),
        (
            Dialect::Guile,
            "#:a #! b !#",
            "prefix:#: keyword:a comment:#! b !#",
        ),
        (
            Dialect::Chez,
            "a #!eof (b",
            "symbol:a literal:#!eof ignored: (b",
        ),
        (Dialect::Chicken, "#+a b", "macro:#+ symbol:a symbol:b"),
        (
            Dialect::Gauche,
            "#/a/i #f16(1)",
            "literal:#/a/i open:#f16( number:1 close:)",
        ),
    ] {
        assert_eq!(listing(text, &options(dialect)), expected);
    }
    assert_eq!(
        listing("a . b", &Options::default().feature(Feature::Cdot, true)),
        "symbol:a dot:. symbol:b"
    );
}

#[test]
fn a_token_knows_its_depth_and_whether_it_is_commented_out() {
    let tokens = assert_tokens_cover(b"(a[#;(b)c])d", &Options::default());
    let depths = Vec::from_iter(tokens.iter().map(|token| token.2));
    assert_eq!(depths, [0, 1, 1, 2, 2, 3, 2, 2, 1, 0, 0]);
    let commented = Vec::from_iter(
        tokens
            .iter()
            .filter(|token| token.3)
            .map(|token| token.1.start),
    );
    assert_eq!(commented, [5, 6, 7]);
    let tokens = assert_tokens_cover(
        b"#lang scribble/base\n@a{@b[c]}d",
        &options(Dialect::Racket),
    );
    assert_eq!(
        Vec::from_iter(tokens[2..].iter().map(|token| token.2)),
        [0, 0, 0, 1, 1, 1, 2, 1, 0, 0]
    );
}

#[test]
fn what_a_hosts_macro_consumed_is_one_token() {
    let word = Macro::new(async |port| {
        let mut text = String::new();
        port.take_until(&mut text, &['$']).await?;
        port.next().await?;
        Ok(Outcome::Datum(port.build().string(text)?))
    });
    let again = Macro::new(async |port| {
        let nested = Nested::new()
            .start(port.char())
            .first_table(Readtable::new());
        Ok(match port.read_with(&nested).await? {
            reader_core::Found::Datum(datum) => Outcome::Datum(datum),
            _ => Outcome::Comment,
        })
    });
    let table = Readtable::new()
        .with_terminating('$', word)
        .with_non_terminating('x', again)
        .with_non_terminating('y', Macro::new(async |_| Ok(Outcome::Decline)));
    let options = Options::default().readtable(table);
    assert_eq!(
        listing("($a (b$$c$ xs ys)", &options),
        "open:( macro:$a (b$ macro:$c$ symbol:xs symbol:ys close:)"
    );
}

#[test]
fn an_atoms_datum_lasts_until_the_arena_is_reset() {
    let mut arena = Arena::new();
    let mut reader = Reader::new("\"s\" (b", &Options::default());
    reader.record_tokens().unwrap();
    reader.read(&arena).unwrap();
    assert_eq!(
        reader.token(0, &arena).unwrap().datum.unwrap().as_str(),
        Some("s")
    );
    arena.reset();
    assert!(reader.token(0, &arena).unwrap().datum.is_none());
    reader.clear_tokens();
    assert_eq!(reader.token_count(), 0);
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn encoded_as(name: &str) -> Options {
    Options::default().encoding(Encoding::from_name(name).unwrap())
}

#[test]
fn an_offset_becomes_a_place_in_the_file() {
    let text = "\u{feff}é\t😀x\r\n\ry";
    let place_of = |map: &SourceMap, c| {
        let place = map.place(text.find(c).unwrap());
        (place.offset, place.line, place.column, place.utf16_column)
    };
    let map = SourceMap::new(&utf16(text), &Options::default()).unwrap();
    assert_eq!(
        [place_of(&map, 'x'), place_of(&map, 'y')],
        [(10, 1, 3, 4), (18, 3, 0, 0)]
    );
    let map = SourceMap::new(text.as_bytes(), &Options::default()).unwrap();
    assert_eq!(place_of(&map, 'x'), (10, 1, 3, 4));

    // A lead byte with no valid trail is one bad character, and the byte after it is the next.
    let map = SourceMap::new(b"\x82\xa0\x82 z", &encoded_as("shift_jis")).unwrap();
    assert_eq!(
        [3, 4, 5, 6].map(|offset| map.file_offset(offset)),
        [2, 3, 4, 5]
    );
    let long = "λ".repeat(1000);
    assert_eq!(
        SourceMap::new(long.as_bytes(), &Options::default())
            .unwrap()
            .place(1500)
            .column,
        750
    );
}

#[test]
fn a_rename_changes_only_the_written_uses_in_any_encoding() {
    let before = "; café syntax\r\n#'(g syntax |syntax| \"syntax\" #:syntax é syntaxes)";
    let after = "; café syntax\r\n#'(g stx |stx| \"syntax\" #:syntax é syntaxes)";
    let latin1 = |text: &str| Vec::from_iter(text.chars().map(|c| c as u8));
    let marked = |text: &str| utf16(&format!("\u{feff}{text}"));
    let rename = |file: Vec<u8>, options| rename::rename(&file, "syntax", "stx", &options).unwrap();
    assert_eq!(rename(before.into(), Options::default()), after.as_bytes());
    assert_eq!(rename(latin1(before), encoded_as("latin1")), latin1(after));
    assert_eq!(rename(marked(before), Options::default()), marked(after));
}

#[test]
fn highlighting_escapes_the_users_text() {
    assert_eq!(
        highlight::highlight(b"(<b> \"&\" #;1 #\\<x", &Options::default()).unwrap(),
        "<pre><span class=\"open\">(</span><span class=\"symbol\">&lt;b&gt;</span> \
         <span class=\"string\">&quot;&amp;&quot;</span> <span class=\"datum-comment\">#;</span>\
         <span class=\"comment\">1</span> <span class=\"char\">#\\&lt;</span><span class=\"symbol\">x</span></pre>"
    );
}

/// The symbols under `datum` that the reader made up.
fn made_up(datum: Datum<'_>) -> Vec<&str> {
    let own = datum.as_symbol().filter(|_| !datum.is_original());
    own.into_iter()
        .chain(datum.children().flat_map(made_up))
        .collect()
}

#[test]
fn a_datum_says_whether_it_was_written() {
    // The long text goes through the fast loop, once the names are known.
    let body = "(quote 'a '(b) #'c `(,d) '1 syntax)".repeat(9);
    let text = format!("#lang at-exp racket\n({body} @'e{{}})");
    let arena = Arena::new();
    let module = read_all(&arena, &text, &Options::for_source(Dialect::Racket)).unwrap()[0];
    let heads = ["quote", "quote", "syntax", "quasiquote", "unquote", "quote"].repeat(9);
    let header = ["module", "anonymous-module", "racket", "#%module-begin"];
    assert_eq!(made_up(module), [&header[..], &heads, &["quote"]].concat());
    let quoted = read_all(&arena, "'a", &Options::for_source(Dialect::R7rs)).unwrap()[0];
    assert!(quoted.is_original() && !module.is_original());
    assert_eq!(
        made_up(Arena::new().builder().copy(quoted).unwrap()),
        ["quote"]
    );
}

#[test]
fn the_small_accessors_give_options() {
    let arena = Arena::new();
    let datums = read_all(
        &arena,
        r#"(1 2.5 #f #:k) #hash((a . 1) ("b" . 2) ((c) . 3)) (c) (x . #0=(y . #0#))"#,
        &Options::default(),
    )
    .unwrap();
    let items = datums[0].to_vec().unwrap();
    let values = (
        items[0].as_integer(),
        items[1].as_float(),
        items[2].as_bool(),
        items[3].as_keyword(),
    );
    assert_eq!(values, (Some(1), Some(2.5), Some(false), Some("k")));
    assert_eq!(
        (
            items[0].as_float(),
            items[1].as_integer(),
            items[3].as_bool()
        ),
        (None, None, None)
    );

    let table = datums[1].as_table().unwrap();
    let found = [
        table.get_by_name("a"),
        table.get_by_name("b"),
        table.get(datums[2]),
        table.get_by_name("c"),
    ];
    assert_eq!(
        found.map(|value| value?.as_integer()),
        [Some(1), Some(2), Some(3), None]
    );

    let rest = datums[2].as_list().unwrap().rest().unwrap();
    assert!(rest.items().is_empty() && rest.rest().is_none());
    let ring = datums[3].as_list().unwrap().rest().unwrap().rest().unwrap();
    assert_eq!(ring.items().next().unwrap().as_symbol(), Some("y"));
}
