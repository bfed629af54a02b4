//! Finding a text's dialect.

use reader_core::Confidence::{self, *};
use reader_core::Dialect::{self, *};
use reader_core::{Detection, Feature, Limit};

use crate::{assert_reads, racket, show};

fn of(name: &str, text: &str) -> Detection {
    Detection::of(name, text.as_bytes()).unwrap()
}

#[test]
fn each_kind_of_evidence_counts() {
    for (name, text, expected) in [
        ("a.scm", "; c\n#| d |#\n#lang racket", (Racket, Declared)),
        ("A.RKT", "(import (chicken base))", (Racket, Declared)),
        ("a.rkt", "#!r6rs", (R6rs, Declared)),
        ("a.sls", "\u{feff}#!chezscheme (1+ a)", (Chez, Declared)),
        ("a.ss", "#!r6rs\n(a)\n#!chezscheme", (Chez, Declared)),
        ("a", "#!/usr/bin/env gsi-script\n", (Gambit, Declared)),
        ("a", "#! /usr/bin/scheme --script\n", (Chez, Declared)),
        ("a", "#!/opt/guile/bin/csi -s\n", (Chicken, Declared)),
        (
            "a",
            "#!/bin/sh\n#|\nexec csi -s \"$0\"\n|#\n(a)",
            (Chicken, Declared),
        ),
        (
            "a",
            "#!/bin/sh\nexec $INTERPRETER \"$0\"\n!#\n(a)",
            (Guile, Declared),
        ),
        (
            "a.scm",
            "; -*- mode: scheme; geiser-scheme-implementation: chez -*-",
            (Chez, Declared),
        ),
        ("lib#.scm", "", (Gambit, Declared)),
        ("a.scm", "(define-module (a))", (Guile, Implied)),
        (
            "a.scm",
            "(module a (b) (import scheme (only (chicken base) c)))",
            (Chicken, Implied),
        ),
        (
            "a.scm",
            "(declare (usual-integrations) (unit a))",
            (Chicken, Implied),
        ),
        (
            "a.scm",
            "(define a 1) (declare (usual-integrations)) (A)",
            (Mit, Ambiguous),
        ),
        (
            "a.scm",
            "(declare (usual-integrations)) #<<A\nA\n",
            (Chicken, Immaterial),
        ),
        (
            "a.scm",
            "(define-module a.b (use c)) #/d/",
            (Gauche, Implied),
        ),
        ("a.scm", "(provide 'a.scm) (*s7* 'version)", (S7, Implied)),
        ("a.scm", "(provide 'a.scm)", (R7rs, Immaterial)),
        (
            "a.scm",
            "(define (f) (gimp-image-new 1))",
            (TinyScheme, Implied),
        ),
        (
            "a.sld",
            "(define-library (a) (import (chibi)))",
            (Chibi, Implied),
        ),
        (
            "a.sld",
            "(define-library (a) (import (chibi test)) 1+)",
            (R7rs, Hinted),
        ),
        ("a.ss", "(let ([a 1]))\n#!eof\n(", (Chez, Implied)),
        ("a.scm", "(a # #1)", (R7rs, Unreadable)),
        ("a.scm", "(##sys#check a)", (Chicken, Implied)),
        (
            "a.sls",
            "(library (a) (export) (import (rnrs) (except (scheme) b)))",
            (Chez, Implied),
        ),
        ("a.ss", "(module a racket/base)", (Racket, Implied)),
        ("a.scm", "(import (rnrs)) (a B)", (R6rs, Standard)),
        (
            "a.sld",
            "(define-library (a) (cond-expand (guile (import (ice-9 b)))))",
            (R7rs, Standard),
        ),
        (
            "a.scm",
            "'(use-modules (a)) #;(import chicken) \"(import chicken)\" (f #\\( (define-module (a)))",
            (R7rs, Immaterial),
        ),
        ("a.scm", "#!no-fold-case (A)", (R7rs, Immaterial)),
        ("a.ss", "(module (a) (import (b)))", (R7rs, Immaterial)),
        ("a.scm", "(a #!default)", (Mit, Immaterial)),
        ("a.scm", "(f #~a)", (Guile, Immaterial)),
        ("a.scm", "(import (scheme base)) [a]", (Guile, Immaterial)),
        ("a.scm", "(use srfi-1) (f key: 1)", (Chicken, Ambiguous)),
        (
            "a.scm",
            "(a #!optional b) (c #!key d) #wat #wat",
            (Chicken, Unreadable),
        ),
        (
            "a.scm",
            "#!nonsense (a) (b) (c) (d) (e) (f) (g) (h) #wat",
            (R7rs, Unreadable),
        ),
    ] {
        let found = of(name, text);
        assert_eq!(
            (found.dialect(), found.confidence()),
            expected,
            "{text}: {found:?}"
        );
    }
    assert_eq!(show("#!r7rs a", &of("a.scm", "#!r7rs a").options()), "a");
    assert!(
        of("", "#!/usr/bin/guile\n!#\n(use-modules (gnu packages))")
            .options()
            .has(Feature::Gexps)
    );
    assert_eq!(
        Detection::of("a.scm", b"(f #:k \"\xe9\")")
            .unwrap()
            .dialect(),
        Guile
    );
}

#[test]
fn an_ambiguous_construct_is_named_with_its_place() {
    let found = of("a.scm", "(a)\n(b (c key: 1))");
    assert_eq!(
        found.reason(),
        "`key:` is the symbol `key:` in R7RS, but the keyword `key` in CHICKEN; read as R7RS"
    );
    assert_eq!(
        (found.span().map(|span| span.start), found.rival()),
        (Some(10), Some(Chicken))
    );
    assert!(
        of("", "(w' 1)")
            .reason()
            .starts_with("`w'` is the symbol `w` in R7RS, but the symbol `w'` in Guile")
    );
}

#[test]
fn schemes_that_are_not_read_are_named() {
    for (text, name) in [
        ("(module a (import b))", "Bigloo"),
        ("(define-simple-class A ())", "Kawa"),
        ("#!read-macro=sagittarius/regex", "Sagittarius"),
        ("(import :std/sugar)", "Gerbil"),
        ("#!/usr/bin/env stklos-script\n", "STklos"),
    ] {
        assert_eq!(of("a.scm", text).unsupported(), Some(name), "{text}");
    }
}

#[test]
fn neighbours_decide_when_they_agree() {
    let among = |own: &str, others: &[&str]| -> (Dialect, Confidence) {
        let evidence: Vec<_> = others
            .iter()
            .filter_map(|text| Detection::from_evidence("", text.as_bytes()))
            .collect();
        let found = Detection::among(
            "a.scm",
            own.as_bytes(),
            Detection::from_neighbours(&evidence).as_ref(),
            &|options| options,
        )
        .unwrap();
        (found.dialect(), found.confidence())
    };
    let gambit = "(##namespace (\"\"))";
    let guile = "(use-modules (a))";
    let standard = "(import (scheme base))";
    assert_eq!(among("k:", &[gambit, standard]), (Gambit, Implied));
    assert_eq!(among("k:", &[gambit, gambit, guile]), (Gambit, Ambiguous));
    assert_eq!(among("k:", &["#lang racket"]), (Racket, Ambiguous));
    assert_eq!(among(guile, &[gambit]), (Guile, Implied));
    assert_eq!(among(standard, &[gambit]), (R7rs, Standard));
    assert_eq!(
        among("(import (scheme base)) k:", &[gambit]),
        (Gambit, Ambiguous)
    );
}

#[test]
fn a_stream_is_decided_by_its_first_datum_however_it_is_split() {
    for (text, dialect) in [
        ("; c\n(a)", Racket),
        ("abc ", Racket),
        ("#!chezscheme\n", Chez),
        ("#!fold-case (define-module (a))", Guile),
        ("#!/bin/sh\nexec guile\n!#\n'(a)", Guile),
    ] {
        let longer = format!("{text} (import chicken)");
        let answers: Vec<_> = (0..=longer.len())
            .filter_map(|end| Detection::of_stream(&longer.as_bytes()[..end], false))
            .collect();
        assert!(
            answers.iter().all(|found| found.dialect() == dialect) && answers.len() > 17,
            "{text}: {answers:?}"
        );
    }
}

#[test]
fn detection_never_fails_on_any_case() {
    for case in crate::cases::cases() {
        let found = of("", &case.input);
        let reads =
            reader_core::read_all(&reader_core::Arena::new(), &case.input, &found.options())
                .is_ok();
        assert!(
            reads || !matches!(found.confidence(), Immaterial | Ambiguous),
            "{}: {found:?}",
            case.input
        );
    }
}

#[test]
fn pollen_is_read_through_the_at_syntax_and_other_syntaxes_are_refused() {
    assert_reads(
        &racket(),
        &[
            (
                "#lang pollen\na; @b ◊c{d}",
                r#"(module case pollen (#%module-begin "\n" "a; @b " (c "d")))"#,
            ),
            (
                "#lang pollen/mode racket ◊a{b} @c",
                r#"(module case racket (#%module-begin (a "b") @c))"#,
            ),
            ("#lang rhombus/static\nfun f(x): x", "!unsupported"),
            (
                "#lang datalog/sexp a",
                "(module case datalog/sexp/lang (#%module-begin a))",
            ),
        ],
    );
}

/// A low limit on digits turns the digest off, so that the text itself is read in each dialect.
fn by_reading_it_all(text: &[u8]) -> Detection {
    Detection::among("", text, None, &|options| {
        options.limit(Limit::Digits, 1000)
    })
    .unwrap()
}

fn verdict(found: &Detection) -> impl PartialEq + std::fmt::Debug + use<> {
    (
        found.dialect(),
        found.confidence(),
        found.reason().to_owned(),
        found.span(),
        found.location(),
    )
}

#[test]
fn the_digest_of_a_text_is_judged_like_the_text() {
    let inputs = Vec::from_iter(crate::cases::cases().into_iter().map(|case| case.input));
    let mut rng = fastrand::Rng::with_seed(1);
    for input in inputs.iter().filter(|input| input.len() < 200) {
        let other = &inputs[rng.usize(..inputs.len())];
        for text in [
            input.clone(),
            format!("(a 'b \"c\" 1.5)\n(d {input}\n)\n(e {other:.200}\n)"),
        ] {
            let expected = by_reading_it_all(text.as_bytes());
            assert_eq!(verdict(&of("", &text)), verdict(&expected), "{text:?}");
        }
    }
}

#[test]
fn a_large_file_is_judged_whole_in_little_memory_and_under_any_limit() {
    for ending in [
        "",
        "(f key: 1)",
        "(f #:key 1)",
        "(f #;x |a b| Name)",
        "(f #wat)",
    ] {
        let text = "(f \"some text\" (1 2.5))\n".repeat(60_000) + ending;
        let adjust = |options: reader_core::Options| options.limit(Limit::Memory, 1 << 20);
        let (found, ledger) = crate::ledger::watch((0, 0), || {
            Detection::among_file("", &mut std::io::Cursor::new(&text), None, &adjust).unwrap()
        });
        assert_eq!(
            verdict(&found),
            verdict(&by_reading_it_all(text.as_bytes())),
            "{ending}"
        );
        assert!(
            (ledger.most as usize) < text.len() / 2,
            "{ending}: {} bytes",
            ledger.most
        );
    }
}
