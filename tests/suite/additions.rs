//! Dialects that an embedder describes, and macros that decline.

use reader_core::{
    Arena, Dialect, ErrorKind, Feature, Macro, Nested, Options, Outcome, Readtable, Shape, Writer,
    read_all,
};
use reader_tests::assert_consistent;

use crate::assert_reads;

fn own(base: Dialect) -> Options {
    Options::new(base)
        .char_name("nl", '\n')
        .char_name("space", '_')
        .string_escape('s', '\x1b')
        .hex_escape('h', 2, 3)
        .constant("unset")
        .directive(
            "loud",
            [
                (Feature::CaseSensitive, false),
                (Feature::PrefixKeywords, true),
            ],
        )
        .abbreviation("#?", "ask")
        .abbreviation("#?=", "trace")
        .abbreviation("~", "later")
        .abbreviation("~@", "later-all")
        .bracket_tag(Shape::Curly, "set")
}

fn written(text: &str, options: &Options, writer: Writer) -> Result<String, ErrorKind> {
    let arena = Arena::new();
    let mut out = Vec::new();
    let mut writer = writer;
    writer
        .write(read_all(&arena, text, options).unwrap()[0], &mut out)
        .map_err(|error| error.kind())?;
    Ok(String::from_utf8(out).unwrap())
}

#[test]
fn additions_work_over_every_dialect() {
    // In the other dialects, `:a` is a keyword from the start.
    for &dialect in Dialect::ALL
        .iter()
        .filter(|dialect| !dialect.has(Feature::PrefixKeywords))
    {
        let cases = [
            (
                r#"(#\nl #\space "\s\h41\h3bb1" #!unset)"#,
                r#"(#\newline #\_ "\u001BAλ1" #!unset)"#,
            ),
            (
                "(#?a #?=b ~c ~@(d) e~f)",
                "((ask a) (trace b) (later c) (later-all (d)) e~f)",
            ),
            ("{a {} . b}", "(set a (set) . b)"),
            (":a #!loud :B", ":a #:b"),
            ("~", "!unexpected-end"),
            (r#""\h4""#, "!bad-string"),
        ];
        assert_reads(&own(dialect), &cases);
        // Long enough for the fast loops, which must leave all of these to the general dispatch.
        let text = format!(
            "({})",
            cases[..3]
                .iter()
                .map(|case| case.0)
                .collect::<Vec<_>>()
                .join(" ")
                .repeat(9)
        );
        assert_consistent(text.replace("#!unset", "").as_bytes(), &own(dialect), 7);
    }
}

#[test]
fn the_writer_follows_the_description() {
    let options = own(Dialect::R7rs);
    let text = r#"(#\nl #\x20 #\space "\s" #!unset |~a| (trace x) {~@y (later z)})"#;
    let flat = r#"(#\nl #\x20 #\space "\s" #!unset |~a| (trace x) (set (later-all y) (later z)))"#;
    let wrapped = r#"(#\nl #\x20 #\space "\s" #!unset |~a| #?=x {~@y ~z})"#;
    assert_eq!(
        written(text, &options, Writer::new(&options)).unwrap(),
        flat
    );
    assert_eq!(
        written(text, &options, Writer::new(&options).width(80)).unwrap(),
        wrapped
    );
    assert_eq!(
        written(
            "#!unset",
            &options,
            Writer::new(&Options::new(Dialect::R7rs))
        ),
        Err(ErrorKind::Unwritable)
    );
    assert_eq!(
        written(
            "#t",
            &options,
            Writer::new(&options.clone().abbreviation("#t", "tag"))
        ),
        Err(ErrorKind::Unwritable)
    );
}

#[test]
fn a_malformed_addition_is_an_error_of_the_options() {
    let base = || Options::new(Dialect::R7rs);
    for bad in [
        base().char_name("x", 'a'),
        base().char_code_prefix('+'),
        base().string_escape('n', 'a'),
        base().hex_escape('h', 0, 2),
        base().constant("a b"),
        base().abbreviation("#(", "a"),
        base().abbreviation("a", "a"),
        base().bracket_tag(Shape::Round, "a"),
    ] {
        assert_eq!(bad.check().unwrap_err().kind(), ErrorKind::Misuse);
        assert_eq!(
            read_all(&Arena::new(), "a", &bad).unwrap_err().kind(),
            ErrorKind::Misuse
        );
    }
}

#[test]
fn strictness_and_guixs_prefixes_are_features() {
    assert_reads(
        &Options::new(Dialect::R6rs).feature(Feature::StrictIdentifiers, false),
        &[("1+ @a -b", "1+ @a -b")],
    );
    assert_reads(
        &Options::new(Dialect::R7rs).feature(Feature::StrictIdentifiers, true),
        &[("a 1+", "a !bad-symbol")],
    );
    let guix = Options::new(Dialect::Guile).feature(Feature::Gexps, true);
    let text = "#~(#$a #$@b #+c #+@d #$e:f:lib (ungexp g:h) (ungexp @i))";
    let long = r#"(gexp ((ungexp a) (ungexp-splicing b) (ungexp-native c) (ungexp-native-splicing d) (ungexp e:f "lib") (ungexp g:h) (ungexp @i)))"#;
    assert_reads(&guix, &[(text, long)]);
    assert_eq!(
        written(text, &guix, Writer::new(&guix).width(99)).unwrap(),
        text.replace("#$e:f:lib", r#"(ungexp e:f "lib")"#)
    );
}

#[test]
fn a_sharp_macro_may_look_and_decline() {
    let primitive = Macro::new(async |port| match port.eat("%").await {
        true => Ok(Outcome::Datum(port.build().boxed(port.read().await?)?)),
        false => Ok(Outcome::Decline),
    });
    let greedy = Macro::new(async |port| port.next().await.map(|_| Outcome::Decline));
    let sharp = Macro::new(
        async |port| match port.read_with(&Nested::new().start('#')).await? {
            reader_core::Found::Datum(datum) => Ok(Outcome::Datum(datum)),
            _ => Ok(Outcome::Comment),
        },
    );
    let table = Readtable::new()
        .with_dispatch('3', primitive)
        .with_dispatch('g', greedy.clone());
    let options = Options::default().readtable(
        table
            .with_terminating('!', greedy)
            .with_terminating('^', sharp),
    );
    assert_reads(
        &options,
        &[(
            "(#3%car #3=(a) #3# #3(b) ^3(c) ^3%d)",
            "(#&car #0=(a) #0# #(b b b) #(c c c) #&d)",
        )],
    );
    for text in ["#gx", "!x"] {
        assert_eq!(crate::show(text, &options), "!misuse");
    }
}

#[test]
fn a_host_can_take_the_forms_that_are_refused() {
    let record = Macro::new(
        async |port| match port.read_with(&Nested::new().start('[')).await? {
            reader_core::Found::Datum(fields) => {
                Ok(Outcome::Datum(port.build().vector(fields.children())?))
            }
            _ => Ok(Outcome::Comment),
        },
    );
    let wrap = Macro::new(async |port| Ok(Outcome::Datum(port.build().boxed(port.read().await?)?)));
    let table = Readtable::new()
        .with_dispatch('[', record)
        .with_dispatch('.', wrap.clone())
        .with_terminating('\\', wrap);
    assert_reads(
        &Options::new(Dialect::Chez).readtable(table.clone()),
        &[("#[#{a b} 1]", r#"#(#gensym("a" "b") 1)"#)],
    );
    assert_reads(
        &Options::new(Dialect::Gambit).readtable(table),
        &[(r"#.a \b", "#&a #&b")],
    );
}
