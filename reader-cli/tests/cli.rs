//! The command line, run as a user runs it.

mod projects;
mod support;

use std::io::{BufRead, BufReader, Write};

use serde_json::json;
use support::*;

#[test]
fn dump_prints_a_datum_a_line_in_each_text_format() {
    let text = "#0=(a . #0#)\n[1.5\n \"λ\"]";
    assert_eq!(output("dump", text), "#0=(a . #0#)\n(1.5 \"λ\")\n");
    assert_eq!(
        output("dump - --format canonical", text),
        "#0=(|a| . #0#)\n(f:3ff8000000000000 \"\\x3bb;\")\n"
    );
    assert_eq!(
        output("dump --format canonical --syntax", " [a]"),
        "@1:1:2:3[ (@1:2:3:1 |a|)\n"
    );
    assert_eq!(
        output("dump --format tree", text)
            .lines()
            .take(4)
            .collect::<Vec<_>>(),
        [
            "list #0=  1:4",
            "  symbol a  1:5",
            "  tail: list #0#  1:9",
            "list  2:1"
        ]
    );
    assert_eq!(
        output("dump --width 12", "(define (f x) '(x y))"),
        "(define\n  (f x)\n  '(x y))\n"
    );
    assert_eq!(
        output("dump --to guile", "|a b| #\"A\""),
        "#{a b}#\n#vu8(65)\n"
    );
}

#[test]
fn wrapped_code_is_indented_as_racket_programmers_do_and_keeps_its_brackets() {
    let code = "\
(module m racket
  (#%module-begin
   (define (sign x)
     (let loop ([a (first x)]
                [b (second x)])
       (cond
         [(positive? a) 'more]
         [else
          (display-lines x)
          (if (negative? b)
              (loop b a)
              (list a b))])))))
";
    assert_eq!(output("dump --width 34", &code.replace('\n', " ")), code);
    assert_eq!(output("dump --pretty --to r7rs", "[a]"), "(a)\n");
    assert_eq!(
        output("dump --comments", "#!/usr/bin/env racket\n#|a|# b"),
        "#!/usr/bin/env racket\n; #|a|#\nb\n"
    );
}

#[test]
fn a_module_is_named_after_its_file_or_read_form_by_form() {
    let files = [("main.rkt", &b"#lang racket\n(a) b"[..])];
    assert_eq!(
        run_among("dump main.rkt", &files).out,
        "(module main racket (#%module-begin (a) b))\n"
    );
    assert_eq!(run_among("dump --forms main.rkt", &files).out, "(a)\nb\n");
    let assumed = run("dump", "#lang novel 1");
    assert!(
        assumed.status == 0
            && assumed
                .err
                .starts_with("<stdin>:1:7: warning: unknown language `novel`")
    );
    assert_eq!(run("dump --strict-lang", "#lang novel 1").status, 1);
}

#[test]
fn options_and_limits_are_flags() {
    assert_eq!(
        output(
            "dump --no-case-sensitive --no-decimal-as-inexact --cdot",
            "A.B #d1.5"
        ),
        "(#%dot a b)\n3/2\n"
    );
    assert_eq!(
        output(
            "dump --dialect r7rs --hash-keywords --no-accept-box --accept-box",
            "#&#:k"
        ),
        "#&#:k\n"
    );
    assert!(
        run("dump --max-nesting 2", "(((a)))")
            .err
            .contains("`nesting` limit of 2")
    );
    assert_eq!(
        run_among("dump --encoding latin1", &[("-", b"caf\xe9")]).out,
        "café\n"
    );
    assert_eq!(
        run_among("dump --lossy", &[("-", b"caf\xe9")]).out,
        "caf\u{fffd}\n"
    );
}

#[test]
fn an_error_shows_its_place_its_line_and_the_opener_after_the_datums_before_it() {
    let err = "f.rkt:3:5: error: expected `)` to close `(`, but found `]`\n  |\n3 |    c] d\n  |     ^\n\
               f.rkt:2:2: note: opened here\n  |\n2 |  (b\n  |  ^\n";
    assert_eq!(
        run_among("dump f.rkt", &[("f.rkt", b"a\n (b\n   c] d")]),
        Ran {
            status: 1,
            out: "a\n".into(),
            err: err.into()
        }
    );
    assert_eq!(run("dump --recover", "(a #wat b) ) c").out, "(a b)\nc\n");
}

#[test]
fn bad_usage_and_failed_io_give_status_2_and_an_unwritable_value_1() {
    for arguments in [
        "dump missing.rkt",
        "dump .",
        "check missing",
        "dump --dialect lisp",
        "dump --format json --pretty",
        "",
    ] {
        let ran = run(arguments, "");
        assert!(
            ran.status == 2 && !ran.err.is_empty(),
            "{arguments}: {ran:?}"
        );
    }
    let ran = run("dump --to r6rs", "a #:k");
    assert!(
        ran.status == 1
            && ran.out == "a\n"
            && ran.err.contains("R6RS has no way to write a keyword")
    );
}

#[test]
fn an_error_in_a_huge_line_shows_a_short_excerpt_without_control_characters() {
    let ran = run(
        "check",
        &format!(
            "({} \x1b[31m\u{9b} #wat {})",
            "λ ".repeat(100_000),
            "b ".repeat(100_000)
        ),
    );
    assert!(
        ran.err.len() < 1500
            && ran.err.contains("\\u001b[31m\\u009b #wat")
            && !ran.err.contains(['\x1b', '\u{9b}'])
    );
}

#[test]
fn check_takes_folders_reports_every_error_and_keeps_its_order() {
    let slow = "(a)\n".repeat(200_000) + ")";
    let files = [
        ("d/a.rkt", slow.as_bytes()),
        ("d/b/c.sld", b"#wat (x\n(y)"),
        ("d/ok.scm", b"a"),
        ("d/notes.txt", b")"),
        ("d/.git/x.rkt", b")"),
    ];
    let ran = run_among("check --format json --stats --jobs 3 d", &files);
    let lines = json_lines(&ran.out);
    let found: Vec<_> = lines[..3]
        .iter()
        .map(|line| json!([line["file"], line["code"], line["span"]["line"]]))
        .collect();
    assert_eq!(
        found,
        [
            json!(["d/a.rkt", "unexpected-closer", 200_001]),
            json!(["d/b/c.sld", "bad-syntax", 1]),
            json!(["d/b/c.sld", "missing-closer", 1])
        ]
    );
    assert_eq!(
        (
            ran.status,
            &lines[3]["stats"]["files"],
            &lines[3]["stats"]["datums"]
        ),
        (1, &json!(3), &json!(200_003))
    );
    assert_eq!(output("check", "(a)"), "");
    assert!(
        output("check --stats", "(a) b")
            .starts_with("1 files, 5 bytes, 2 datums, 16 arena bytes, ")
    );
}

#[test]
fn a_binary_file_gets_one_error_and_is_named() {
    let ran = run_among("check a.rkt", &[("a.rkt", &b"ab\x00\xfe) ".repeat(500))]);
    assert!(
        ran.status == 1 && ran.err.matches("error:").count() == 1 && ran.err.contains("binary"),
        "{ran:?}"
    );
}

#[test]
fn json_loses_nothing() {
    let lines = json_lines(&output(
        "dump --format json",
        r#"#0=(9007199254740993 -0.0 +nan.0 "\e\"" . #0#) #hasheq((k . #s(p)))"#,
    ));
    assert_eq!(
        lines,
        [
            json!({"type": "list", "id": 0, "tail": {"type": "ref", "id": 0}, "items": [
            {"type": "integer", "value": "9007199254740993"}, {"type": "float", "value": -0.0},
            {"type": "float", "value": "+nan.0"}, {"type": "string", "value": "\x1b\""}]}),
            json!({"type": "table", "equality": "hasheq", "entries": [{"key": {"type": "symbol", "value": "k"},
            "value": {"type": "prefab", "key": {"type": "symbol", "value": "p"}, "fields": []}}]}),
        ]
    );
    assert_eq!(
        json_lines(&output("dump --format json --dialect chicken", r#""\xff""#)),
        [json!({"type": "string", "hex": "ff"})]
    );
    let lines = json_lines(&output("dump --format json --syntax --comments", "; c\n[]"));
    assert_eq!(
        (&lines[0]["kind"], &lines[0]["value"]),
        (&json!("line"), &json!("; c"))
    );
    assert_eq!(
        lines[1]["span"],
        json!({"start": 4, "end": 6, "line": 2, "column": 0, "position": 5, "length": 2})
    );
}

#[test]
fn every_format_shows_the_kinds_that_only_some_dialects_have() {
    let symbol = |name: &str| json!({"type": "symbol", "value": name});
    let no_bounds = json!({"type": "list", "items": []});
    for (dialect, text, kind, object) in [
        ("gambit", "#!void", "constant", json!({"value": "void"})),
        (
            "chez",
            "#{a b}",
            "uninterned",
            json!({"value": "a", "unique": "b"}),
        ),
        (
            "mit",
            r"#\c-x",
            "modified-char",
            json!({"value": "x", "modifiers": 2}),
        ),
        (
            "guile",
            "#0(a)",
            "array",
            json!({"element": {"type": "boolean", "value": true}, "bounds": no_bounds, "rows": symbol("a")}),
        ),
    ] {
        let dump =
            |format: &str| output(&format!("dump --dialect {dialect} --format {format}"), text);
        let mut expected = object;
        expected["type"] = kind.into();
        assert_eq!(
            (dump("sexp").trim_end(), json_lines(&dump("json"))),
            (text, vec![expected])
        );
        assert!(dump("tree").starts_with(kind) && dump("dot").contains(kind));
    }
}

#[test]
fn dot_draws_sharing_and_keeps_text_as_text() {
    let graph = output("dump --format dot", r#"#0=("</td>\\N&" #0#)"#);
    assert!(
        graph.starts_with("digraph")
            && graph.ends_with("}\n")
            && graph.contains("n0:c1:s -> n0:head")
    );
    assert!(
        graph.contains(r#">"&lt;/td&gt;\\\\N&amp;"</td>"#),
        "{graph}"
    );
}

#[test]
fn every_format_takes_deep_nesting() {
    let deep = "(".repeat(200_000) + &")".repeat(200_000);
    for format in ["sexp --pretty", "canonical", "tree", "json", "dot"] {
        assert!(
            (400_000..100_000_000)
                .contains(&output(&format!("dump --format {format}"), &deep).len())
        );
    }
}

#[test]
fn colour_is_used_only_when_asked_for_off_a_terminal() {
    assert!(output("dump --format tree --color always", "a").contains('\x1b'));
    assert!(!output("dump --format tree", "|\x1b|").contains('\x1b'));
}

#[test]
fn each_datum_of_a_pipe_is_printed_at_once_and_a_closed_pipe_ends_quietly() {
    let mut child = program("dump -").spawn().unwrap();
    let (mut input, mut lines) = (
        child.stdin.take().unwrap(),
        BufReader::new(child.stdout.take().unwrap()).lines(),
    );
    input.write_all(b"(first) (sec").unwrap();
    assert_eq!(lines.next().unwrap().unwrap(), "(first)");
    drop(lines);
    input.write_all(b"ond)").unwrap();
    drop(input);
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), vec![]));
}

#[test]
fn help_completions_and_the_man_page_know_the_options() {
    assert!(output("--help", "").contains("Examples:"));
    assert!(output("dump --help", "").contains("--accept-infix-dot"));
    assert!(output("completions bash", "").contains("--max-nesting"));
    assert!(output("man", "").contains(r"\-\-dialect"));
}

#[test]
fn a_large_file_gives_the_same_output_on_any_number_of_threads() {
    let plain =
        "(define (f λ) ; a note\n  [g 1.5 \"a string that makes the line longer than it would be\"])\n"
            .repeat(8000);
    let text = [
        &plain,
        "#|\n(",
        &plain,
        "|# (#:k)\n",
        &plain,
        "(#\\bad)\n",
        &plain,
    ]
    .concat();
    for arguments in [
        "dump",
        "dump --recover --comments --format json",
        "dump --to r6rs",
        "check",
        "dump --syntax --format canonical",
    ] {
        let [one, three] = [1, 3].map(|jobs| {
            run_among(
                &format!("{arguments} --jobs {jobs} big.rktd"),
                &[("big.rktd", text.as_bytes())],
            )
        });
        assert!(
            one == three && one.status == 1,
            "{arguments}: {} and {}",
            one.err,
            three.err
        );
    }
}

#[test]
fn a_part_with_a_huge_output_is_printed_whole_and_in_its_place() {
    let (lines, name) = ("(a)\n".repeat(150_000), "n".repeat(1000));
    let text = format!("{lines}(#20000({name}))\n{lines}");
    let ran = run_among("dump --jobs 2 big.rktd", &[("big.rktd", text.as_bytes())]);
    let expected = format!("{lines}(#({}))\n{lines}", vec![name; 20_000].join(" "));
    assert!(ran.status == 0 && ran.out == expected, "{}", ran.err);
}

#[test]
fn a_printed_description_can_be_loaded_and_a_mistake_in_one_has_its_line() {
    let description = output("describe gauche", "");
    let files = [
        ("d.scm", description.as_bytes()),
        ("bad.scm", b"(version 1)\n(base x)"),
        ("-", b"#?=a"),
    ];
    assert_eq!(
        run_among("dump --dialect-file d.scm", &files).out,
        "(debug-print a)\n"
    );
    assert_eq!(run_among("describe d.scm", &files).out, description);
    let ran = run_among("dump --dialect-file bad.scm", &files);
    assert!(
        ran.status == 2 && ran.err.contains("bad.scm:2:7: found `x`"),
        "{ran:?}"
    );
}

#[test]
fn tokens_cover_the_file_as_it_is_saved_even_if_it_is_broken() {
    let utf16 = Vec::from_iter(
        "\u{feff}(é #\\bad"
            .encode_utf16()
            .flat_map(u16::to_le_bytes),
    );
    for (file, status, ends) in [
        (&utf16[..], 1, &[2, 4, 6, 8, 18][..]),
        (b"\xef\xbb\xbf'a\n", 0, &[3, 4, 5, 6]),
        (b"\x89PNG\r\n", 1, &[6]),
        (b"", 0, &[]),
    ] {
        let ran = run_among("dump --format tokens a.rkt", &[("a.rkt", file)]);
        let tokens = json_lines(&ran.out);
        let field =
            |name: &str| Vec::from_iter(tokens.iter().map(|token| token[name].as_u64().unwrap()));
        assert_eq!((ran.status, &field("end")[..]), (status, ends));
        assert_eq!(field("start"), [&[0], ends].concat()[..ends.len()]);
    }
}

#[test]
fn a_json_diagnostic_has_its_place_in_the_file() {
    let file = Vec::from_iter("\u{feff}\n\t😀 )".encode_utf16().flat_map(u16::to_le_bytes));
    for name in ["a.rkt", "-"] {
        let ran = run_among(
            &format!("check --dialect racket --format json {name}"),
            &[(name, &file)],
        );
        let span = &json_lines(&ran.out)[0]["span"];
        assert_eq!(
            span["file_start"],
            json!({"offset": 12, "line": 2, "column": 3, "utf16_column": 4})
        );
        assert_eq!(span["file_end"]["offset"], 14);
    }
}
