//! Files with no `--dialect`, alone and in projects.

use crate::support::*;

#[test]
fn a_lone_file_is_read_rightly_or_the_message_says_why_not() {
    for case in json_lines(include_str!("unflagged.jsonl")) {
        let [name, text] = ["file", "input"].map(|field| case[field].as_str().unwrap());
        let ran = run_among(
            &format!("dump --format canonical {name}"),
            &[(name, text.as_bytes())],
        );
        let headlines: Vec<_> = ran
            .err
            .lines()
            .filter(|line| line.starts_with(name) && !line.contains("finds the least wrong"))
            .collect();
        match case["expect"].as_str() {
            Some(expected) => assert_eq!(
                (ran.status, ran.out.as_str(), ran.err.as_str()),
                (0, expected, "")
            ),
            None => assert!(
                headlines.len() == 1 && headlines[0].contains(case["says"].as_str().unwrap()),
                "{ran:?}"
            ),
        }
        assert!(
            case["status"].is_null() || case["status"] == ran.status,
            "{ran:?}"
        );
    }
}

#[test]
fn with_no_evidence_it_speaks_only_if_the_dialect_matters() {
    for (text, out, err) in [
        ("#!fold-case A", "a\n", ""),
        (
            "#hash()",
            "#hash()\n",
            "a.scm:1:1: note: only Racket accepts it, so it is read as that; in R7RS, `#hash` is Racket syntax, not R7RS; the `hash-tables` option allows it\n",
        ),
        (
            "(f\n Abc)",
            "(f Abc)\n",
            "a.scm:2:2: note: `Abc` is the symbol `Abc` in R7RS, but the symbol `abc` in MIT Scheme; read as R7RS; `--dialect` chooses\n",
        ),
    ] {
        assert_eq!(
            run_among("dump a.scm", &[("a.scm", text.as_bytes())]),
            Ran {
                status: 0,
                out: out.into(),
                err: err.into()
            }
        );
    }
    let ran = run_among("dump a.scm", &[("a.scm", b"#hash() #&1 )")]);
    assert!(
        ran.out == "#hash()\n#&1\n"
            && ran.err.contains("Racket finds the least")
            && ran.err.contains("unexpected `)`")
    );
}

#[test]
fn a_file_takes_the_dialect_of_its_project_and_of_no_other() {
    let (bare, egg) = (&b"key:"[..], &b"(import (chicken base))"[..]);
    for (files, is_keyword) in [
        (&[("p/src/b.scm", egg)][..], true),
        (&[("p/p.egg", &b""[..])], true),
        (&[("p/README", &b""[..]), ("p/lib/deep/b.scm", egg)], true),
        (
            &[("p/.git/HEAD", &b""[..]), ("q/b.scm", egg), ("b.scm", egg)],
            false,
        ),
        (
            &[
                ("p/guix.scm", &b"(use-modules (guix))"[..]),
                ("p/p.egg", b""),
            ],
            true,
        ),
    ] {
        let ran = run_among(
            "dump --format canonical p/src/a.scm",
            &[files, &[("p/src/a.scm", bare)]].concat(),
        );
        assert_eq!(
            (ran.out == "#:|key|\n", ran.err.is_empty()),
            (is_keyword, is_keyword),
            "{files:?}: {ran:?}"
        );
    }
}

#[test]
fn standard_input_is_racket_unless_it_says_otherwise() {
    assert_eq!(output("dump --format canonical", "#&a"), "#&|a|\n");
    assert_eq!(
        output("dump", "(define-module (a)) w'"),
        "(define-module (a))\nw'\n"
    );
}

#[test]
fn check_groups_notes_and_sums_up_on_request() {
    let files = [
        ("d/a.scm", &b"k:"[..]),
        ("d/b.scm", b"j:"),
        ("d/c.scm", b"i:"),
        ("d/e.rkt", b")"),
        ("d/f.lisp", b"a"),
        ("d/g.txt", b")"),
        ("d/out/h.rkt", b")"),
        ("d/.gitignore", b"out/\n"),
    ];
    let headlines = |arguments: &str| -> Vec<String> {
        let err = run_among(arguments, &files).err;
        err.lines()
            .filter(|line| line.starts_with(char::is_alphabetic))
            .map(|line| line.split(": `").next().unwrap().into())
            .collect()
    };
    let errors = [
        "d/e.rkt:1:1: error: unexpected `)`",
        "d/out/h.rkt:1:1: error: unexpected `)`",
    ];
    assert_eq!(headlines("check --quiet d"), errors);
    assert_eq!(
        headlines("check --gitignore --extension lisp --summary d"),
        [
            "d/a.scm:1:1: note",
            errors[0],
            "note: likewise 2 more files, with datums that differ in CHICKEN, read as Racket",
            "checked 5 files (5 Racket): 1 error in 1 file; skipped 1 other file and 1 ignored file",
        ]
    );
    assert_eq!(
        json_lines(&run_among("check --format json d", &files).out).len(),
        5
    );
}

#[test]
fn a_gitignore_above_the_repository_hides_nothing() {
    let ignored = [
        (".gitignore", &b"*.rkt\n"[..]),
        ("project/src/broken.rkt", b")"),
    ];
    let in_repository = [&ignored[..], &[("project/.git/HEAD", b"")]].concat();
    for folder in ["project", "project/src"] {
        let arguments = format!("check --gitignore {folder}");
        assert!(
            run_among(&arguments, &in_repository)
                .err
                .contains("unexpected `)`"),
            "{folder}"
        );
    }
    let inside = [
        &in_repository[..],
        &[("project/.gitignore", b"broken.rkt\n")],
    ]
    .concat();
    assert!(
        !run_among("check --gitignore project/src", &inside)
            .err
            .contains("unexpected")
    );
}

#[test]
fn another_schemes_file_gets_one_error_that_names_it() {
    let ran = run_among(
        "check a.scm",
        &[("a.scm", b"(module-name a) #/b/ #[c] #?=d")],
    );
    assert!(
        ran.status == 1 && ran.err.matches("a.scm").count() == 1 && ran.err.contains("Kawa"),
        "{ran:?}"
    );
}

#[test]
fn a_declaration_that_two_schemes_share_yields_to_the_project() {
    let text = b"(declare (usual-integrations)) (Foo)";
    let files = [
        ("egg/a.egg", &b"()"[..]),
        ("egg/a.scm", text),
        ("egg/b.scm", text),
        ("egg/c.scm", text),
    ];
    let ran = run_among("dump egg/a.scm", &files);
    assert!(
        ran.out.ends_with("(Foo)\n") && ran.err.is_empty(),
        "{ran:?}"
    );
    let alone = run_among("dump a.scm", &[("a.scm", text)]);
    assert!(
        alone.out.ends_with("(foo)\n") && alone.err.contains("`Foo` in CHICKEN"),
        "{alone:?}"
    );
}

#[test]
fn check_names_a_schematic_once_and_accepts_any_constructor() {
    let files = [
        (
            "p/a.sch",
            &b"EESchema Schematic File Version 4\n$Comp #)"[..],
        ),
        ("p/b.sch", b"<?xml version=\"1.0\"?> #)"),
        ("p/c.scm", b"(import (chicken base)) #,(point 1 2)"),
    ];
    let ran = run_among("check p", &files);
    assert!(
        ran.status == 0
            && ran
                .err
                .contains("a.sch: warning: this is a circuit schematic"),
        "{ran:?}"
    );
    assert_eq!(ran.err.lines().count(), 2, "{ran:?}");
    assert_eq!(run_among("dump p/a.sch", &files).status, 1);
    assert_eq!(run("check --dialect chicken", "#,5").status, 1);
}

#[test]
fn the_note_about_case_folding_is_given_once_and_only_if_nothing_points_elsewhere() {
    let ran = run_among("check p", &[("p/a.scm", b"(A)"), ("p/b.scm", b"(B)")]);
    assert_eq!(ran.err.matches("is the symbol `").count(), 1, "{ran:?}");
    assert_eq!(
        run_among("check a.scm", &[("a.scm", b"(use posix) (A)")]).err,
        ""
    );
}

#[test]
fn a_byte_that_is_not_utf8_gets_its_error_alone() {
    let ran = run_among("dump a.scm", &[("a.scm", b"(f \"caf\xe9\")")]);
    assert!(
        ran.err.matches("a.scm:").count() == 1 && ran.err.contains("--lossy"),
        "{ran:?}"
    );
}
