//! Dialects that are loaded from descriptions, and the macros and languages that a host can add to any.

use reader_core::{
    Arena, Dialect, Feature, LanguageSyntax, Macro, Options, Outcome, Readtable, Writer, read_all,
};
use reader_tests::{assert_consistent, options, whole};

use crate::cases::cases;
use crate::{assert_reads, first_error};

fn described(rules: &str) -> Result<Options, reader_core::Error> {
    Options::from_description(format!("(version 1) (base r7rs)\n{rules}"))
}

/// The printed description of `dialect`, with a base that has as little as can be in common with it.
fn redescribed(dialect: Dialect) -> Options {
    // Only Chez Scheme has the grammars that its directives enter.
    let base = if dialect == Dialect::Chez {
        "chez"
    } else {
        "tinyscheme"
    };
    let text = Options::new(dialect).description();
    let text = text.replace(
        &format!("(base {})", dialect.name()),
        &format!("(base {base})"),
    );
    let options =
        Options::from_description(&text).unwrap_or_else(|error| panic!("{dialect:?}: {error}"));
    assert_eq!(options.description(), text);
    options
}

#[test]
fn a_printed_description_reads_each_case_alike() {
    let described = Vec::from_iter(Dialect::ALL.iter().copied().map(redescribed));
    for case in cases() {
        let mut options = described[case.options.dialect() as usize]
            .clone()
            .module_name("case");
        for feature in [Feature::Locations, Feature::AcceptReader] {
            options = options.feature(feature, case.options.has(feature));
        }
        assert_eq!(
            whole(&case.input, &options),
            whole(&case.input, &case.options),
            "{:?}",
            case.input
        );
    }
}

#[test]
fn a_description_that_was_stored_with_version_1_still_loads() {
    let options = Options::from_description(include_str!("../released/version-1.scm")).unwrap();
    assert_reads(
        &options,
        &[("#/a/i :k #\\nl", r#"(string->regexp "a" i) #:k #\newline"#)],
    );
}

#[test]
fn a_mistake_has_its_line_and_names_what_was_allowed() {
    for (rules, line, expected) in [
        (
            "(symbols\n (bars sideways))",
            3,
            "found `sideways`, but expected one of within, around, leading",
        ),
        ("(colour red)", 2, "expected one of on, off, sharp,"),
        (
            "(numbers (ratio #f))",
            2,
            "expected one of ratios, infinities,",
        ),
        ("(on recover)", 2, "expected one of case-sensitive,"),
        (
            "(numbers (ratios))",
            2,
            "`(ratios)` ends too soon; expected #t or #f",
        ),
        ("(name \"a\" \"b\")", 2, "expected the end of the list"),
        ("\n(delimiters \"(\")", 3, "`delimiters` to have"),
        (
            "(sharp\n\n (\"ab\" (symbol)))",
            4,
            "spelled with one character",
        ),
        (
            "(sharp without \"?\")",
            2,
            "only spellings that the table has",
        ),
        ("(sharp without \"t\")", 2, "to be the booleans"),
        ("(numbered only)", 2, "`accept-graph` to be off"),
        (
            "(marks (\"x\" (enter \"r6rs\")))",
            2,
            "changes the base's grammar",
        ),
        ("(strings (hex 1 9))", 2, "`hex` to be none"),
        ("(name", 2, "expected `)`"),
    ] {
        let error = described(rules).unwrap_err();
        assert!(error.message().contains(expected), "{error}");
        assert_eq!(error.location().map(|at| at.line), Some(line), "{error}");
    }
    let too_many: String = (0..100).map(|n| format!("(\"z{n}\" (nil))")).collect();
    assert!(
        described(&format!("(sharp {too_many})"))
            .unwrap_err()
            .message()
            .contains("fewer forms")
    );
    for (text, expected) in [
        ("", "starts with"),
        ("(version 2)", "version 1"),
        ("(version 1) (base x)", "one of racket"),
    ] {
        assert!(
            Options::from_description(text)
                .unwrap_err()
                .message()
                .contains(expected)
        );
    }
}

#[test]
fn the_writer_follows_a_description() {
    let options = described(r#"(on prefix-keywords) (characters (names "bell" #\x7)) (sharp ("?" (constant "void")) ("z" (uniform s8)))"#).unwrap();
    let text = r"(:k #\bell #? #z(-1))";
    let arena = Arena::new();
    let mut written = Vec::new();
    Writer::new(&options)
        .write(read_all(&arena, text, &options).unwrap()[0], &mut written)
        .unwrap();
    assert_eq!(written, text.as_bytes());
}

/// Mixes the rules of the printed descriptions, line by line. Whatever loads must read alike on every path, and what it
/// writes must read back.
#[test]
fn any_mix_of_rules_is_refused_or_sound() {
    let texts = Vec::from_iter(
        Dialect::ALL
            .iter()
            .map(|&dialect| Options::new(dialect).description()),
    );
    let cases = cases();
    let mut random = fastrand::Rng::with_seed(23);
    let mut loaded = 0;
    for _ in 0..150 {
        let mut text = random.choice(&texts).unwrap().clone();
        for _ in 0..6 {
            let lines = Vec::from_iter(random.choice(&texts).unwrap().lines());
            let at = random.usize(2..lines.len());
            let group = lines[..=at]
                .iter()
                .rfind(|line| line.starts_with('('))
                .unwrap();
            let group = group.split([' ', ')']).next().unwrap();
            if let Some(rule) = lines[at]
                .strip_prefix("  (")
                .filter(|rule| !rule.ends_with(")))"))
            {
                text += &format!("{group} ({rule})\n");
            }
        }
        let Ok(options) = Options::from_description(&text) else {
            continue;
        };
        loaded += 1;
        let options = options.encoding(reader_core::Encoding::from_name("utf-8").unwrap());
        for _ in 0..40 {
            let input = &random.choice(&cases).unwrap().input;
            assert_consistent(format!("({input}\n)").as_bytes(), &options, 3);
            let arena = Arena::new();
            for datum in read_all(&arena, input, &options).unwrap_or_default() {
                let mut written = Vec::new();
                if Writer::new(&options).write(datum, &mut written).is_ok() {
                    let back = read_all(&arena, &written, &options);
                    assert!(
                        back.is_ok_and(|back| back == [datum]),
                        "{input:?} as {} in\n{text}",
                        String::from_utf8_lossy(&written)
                    );
                }
            }
        }
    }
    assert!(loaded > 50, "{loaded}");
}

/// A macro that gives the symbol `name`, with its argument if it has one.
fn giving(name: &'static str) -> Macro {
    Macro::new(async move |port| {
        let symbol = port.build().symbol(name)?;
        Ok(Outcome::Datum(
            port.build()
                .list([symbol].into_iter().chain(port.argument()))?,
        ))
    })
}

#[test]
fn a_macro_can_have_a_longer_prefix_or_a_number() {
    let table = Readtable::new()
        .with_prefix("f8", giving("f8"))
        .with_prefix("f8!", giving("longer"))
        .with_prefix("t(", giving("t"))
        .with_numbered_dispatch('z', giving("z"));
    let options = Options::default().readtable(table);
    let text = "(#f #f8 #f8! #false #t( #t #3z #0=a #0# #123456789012345678901234z)";
    assert_reads(
        &options,
        &[
            (
                text,
                "(#f (f8) (longer) #f (t) #t (z 3) a a (z 123456789012345678901234))",
            ),
            ("#z", "!bad-syntax"),
        ],
    );
    assert_consistent(text.repeat(9).as_bytes(), &options, 1);
}

#[test]
fn any_readtable_macro_may_decline() {
    let declining = || Macro::new(async |_| Ok(Outcome::Decline));
    let text = r#"(a "b" |c d| 'e . (1.5 \f #t #0=g #\h)) ; h"#;
    let mut tables = vec![
        Readtable::new().with_unmapped(declining()),
        Readtable::new()
            .with_prefix("\\h", declining())
            .with_numbered_dispatch('=', declining()),
    ];
    tables.extend("(\"|'.\\#;a1".chars().map(|c| match c {
        '(' | '"' | '\'' | ';' => Readtable::new().with_terminating(c, declining()),
        _ => Readtable::new().with_non_terminating(c, declining()),
    }));
    let expected = whole(text, &Options::default()).canonical;
    for (index, table) in tables.into_iter().enumerate() {
        let options = Options::default().readtable(table);
        assert_eq!(whole(text, &options).canonical, expected, "table {index}");
        assert_consistent(text.as_bytes(), &options, 1);
    }
    assert_reads(
        &Options::new(Dialect::Chicken).read_mark("x", declining()),
        &[("#!x", "!bad-syntax")],
    );
}

#[test]
fn hints_that_name_other_dialects_can_be_switched_off() {
    for text in ["#:k", "#&1", r"#\nel", "#!void", "[a]", r"\a"] {
        let message = |options: Options| first_error(text, &options).message().to_owned();
        let names_another = |message: String| {
            ["Racket", "Chez", "Gambit"]
                .iter()
                .any(|name| message.contains(name))
        };
        assert!(
            names_another(message(Options::new(Dialect::R7rs))),
            "{text}"
        );
        assert!(
            !names_another(message(Options::new(Dialect::R7rs).dialect_hints(false))),
            "{text}"
        );
    }
}

#[test]
fn a_language_can_be_declared_and_the_common_ones_are_known() {
    let strict = options(Dialect::Racket).feature(Feature::StrictLang, true);
    let declared = strict
        .clone()
        .language("a", LanguageSyntax::SExpressions)
        .language("b", LanguageSyntax::AtExpressions);
    assert_reads(
        &declared.language("c", LanguageSyntax::Text),
        &[
            ("#lang a @f", "(module case a (#%module-begin @f))"),
            (
                "#lang b @f{x}",
                r#"(module case b (#%module-begin (f "x")))"#,
            ),
            ("#lang c x@f", r#"(module case c (#%module-begin " x" f))"#),
            ("#lang sicp 1", "(module case sicp (#%module-begin 1))"),
            (
                r#"#lang r7rs "\x41;" #:k"#,
                r#"(module case r7rs (#%module-begin "A" #:k))"#,
            ),
            ("#lang planet neil/sicp 1", "!unknown-module"),
        ],
    );
    assert_reads(
        &options(Dialect::Racket),
        &[(
            "#lang planet neil/sicp 1",
            "(module case (planet neil/sicp) (#%module-begin 1))",
        )],
    );
}
