//! Features, one at a time, and what an error says of other dialects.

use reader_core::{Dialect, Feature, Feature::*, Macro, Options, Outcome};

use crate::{assert_reads, first_error, racket};

#[track_caller]
fn assert_switched(dialect: Dialect, feature: Feature, cases: &[(&str, &str)]) {
    assert_reads(
        &Options::new(dialect).feature(feature, !dialect.has(feature)),
        cases,
    );
}

#[test]
fn each_of_rackets_parameters_has_its_effect() {
    let switched =
        |feature, cases: &[(&str, &str)]| assert_switched(Dialect::Racket, feature, cases);
    switched(CaseSensitive, &[("Ab |C| #cs D #:E", "ab C D #:e")]);
    switched(
        SquareBracketAsParen,
        &[("a[b]", "a !disabled"), ("#[a]", "!disabled")],
    );
    switched(
        CurlyBraceAsParen,
        &[("{a}", "!disabled"), ("#s{a}", "!disabled")],
    );
    switched(
        SquareBracketWithTag,
        &[(
            "[a . b] [a . f . b] #[a]",
            "(#%brackets a . b) (#%brackets f a b) #(a)",
        )],
    );
    switched(
        CurlyBraceWithTag,
        &[("{} #hash({a . b})", "(#%braces) #hash((a . b))")],
    );
    switched(AcceptBox, &[("#&1", "!disabled")]);
    switched(AcceptGraph, &[("#0=a", "!disabled")]);
    switched(
        AcceptDot,
        &[("#hash((a . b)) (a . b)", "#hash((a . b)) !disabled")],
    );
    switched(
        AcceptInfixDot,
        &[("(a . b) (a . b . c)", "(a . b) !disabled")],
    );
    switched(
        AcceptQuasiquote,
        &[("#`a `a", "(quasisyntax a) !disabled"), (",a", "!disabled")],
    );
    switched(AcceptBarQuote, &[("|a b|", r"\|a b\|")]);
    switched(
        DecimalAsInexact,
        &[(
            "1.5 1e3 #i1.5 +inf.0 1# 1.5+2i",
            "3/2 1000 1.5 +inf.0 10 3/2+2i",
        )],
    );
    switched(
        SingleFlonum,
        &[(
            "0.1f0 1s2 +inf.f 1f0+2i 0.1",
            "0.1f0 100.0f0 +inf.f 1.0f0+2.0f0i 0.1",
        )],
    );
    switched(
        Cdot,
        &[
            ("a.b.c (a . b)", "(#%dot (#%dot a b) c) ((#%dot a b))"),
            (
                "1.5 #d1.5 'a.b (a).(b)",
                "(#%dot 1 5) 1.5 (quote (#%dot a b)) (#%dot (a) (b))",
            ),
            ("a.", "!unexpected-end"),
        ],
    );
    assert_reads(
        &Options::default(),
        &[("#lang racket", "!disabled"), ("#reader a b", "!disabled")],
    );
    assert_reads(
        &racket().feature(AcceptLang, false),
        &[
            ("#!racket", "!disabled"),
            ("#reader scribble/reader @a{}", "(a)"),
        ],
    );
}

#[test]
fn single_features_can_be_added_to_a_dialect() {
    let extended = Options::new(Dialect::R7rs)
        .feature(SquareBracketAsParen, true)
        .feature(HashKeywords, true);
    assert_reads(&extended, &[("[a #:k #:|a b|]", "(a #:k #:|a b|)")]);
    assert_switched(
        Dialect::Guile,
        AcceptGraph,
        &[("#0=(a . #0#)", "#0=(a . #0#)")],
    );
    assert_switched(Dialect::Guile, AcceptBarQuote, &[(r"|a \x41;|", "|a A|")]);
    assert_switched(
        Dialect::R6rs,
        HashTables,
        &[("#hash((a . 1))", "#hash((a . 1))")],
    );
}

#[test]
fn the_keyword_styles_exclude_each_other() {
    let text = ":a b: #:c |:d|";
    assert_switched(Dialect::Chicken, PrefixKeywords, &[(text, "#:a b: #:c :d")]);
    assert_switched(Dialect::Chicken, SuffixKeywords, &[(text, ":a b: #:c :d")]);
    assert_switched(Dialect::Guile, PrefixKeywords, &[(":a b:", "#:a b:")]);
    assert_switched(Dialect::Guile, SuffixKeywords, &[(":a b:", ":a #:b")]);
}

#[test]
fn chicken_calls_registered_read_marks_and_constructors() {
    let mark = Macro::new(async |port| Ok(Outcome::Datum(port.build().boxed(port.read().await?)?)));
    let vector = Macro::new(async |port| {
        Ok(Outcome::Datum(
            port.build()
                .vector(port.argument().unwrap().children().skip(1))?,
        ))
    });
    let options = Options::new(Dialect::Chicken)
        .read_mark("box", mark)
        .constructor("vec", vector);
    assert_reads(
        &options,
        &[
            ("(#!box 1 #,(vec 2 #,(vec)))", "(#&1 #(2 #()))"),
            ("#,(other)", "!bad-syntax"),
        ],
    );
}

#[test]
fn a_form_of_another_dialect_is_named_as_such() {
    for (dialect, text, named) in [
        (
            Dialect::R7rs,
            "#:k",
            "Racket, CHICKEN, Guile, Chez Scheme and Gambit",
        ),
        (
            Dialect::R7rs,
            "[a]",
            "Racket, R6RS, CHICKEN, Guile, Chez Scheme and Gambit",
        ),
        (
            Dialect::R7rs,
            "#!eof",
            "CHICKEN, Chez Scheme, Gambit and MIT Scheme",
        ),
        (Dialect::R7rs, "#!void", "Gambit"),
        (
            Dialect::R6rs,
            "#u8(1)",
            "R7RS, CHICKEN, Guile, Gambit and MIT Scheme",
        ),
        (Dialect::R6rs, "#0=(a)", "Racket, R7RS, Chez Scheme"),
        (Dialect::R6rs, "|a|", "Racket, R7RS, CHICKEN"),
        (Dialect::R6rs, r#""\e""#, "Racket"),
        (Dialect::R6rs, "#3%car", "Chez Scheme"),
        (Dialect::Racket, "#vu8(1)", "R6RS, Guile and Chez Scheme"),
        (Dialect::Racket, "#nil", "Guile"),
        (Dialect::Racket, r"#\delete", "R6RS, R7RS, CHICKEN, Guile"),
        (Dialect::Guile, "#hash()", "Racket"),
        (Dialect::Guile, "#~a", "`gexps`"),
        (Dialect::Chez, "#[a 1]", "record"),
        (Dialect::Gambit, r"\a;", "infix"),
        (Dialect::Gambit, "#.1", "`#.`"),
        (Dialect::Chicken, "#lang racket", "Racket"),
        (Dialect::Chicken, "(a . b . c)", "Racket"),
    ] {
        let error = first_error(text, &Options::new(dialect));
        assert!(error.message().contains(named), "{text}: {error}");
    }
}
