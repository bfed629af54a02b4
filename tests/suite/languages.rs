//! Resolvers, the guard, and what becomes of languages that are not known.

use std::sync::{Arc, Mutex};

use reader_core::{Arena, Error, ErrorKind, Feature, Macro, Nested, Outcome, Reader};

use crate::{assert_reads, first_error, racket, show};

#[test]
fn a_language_is_asked_for_as_a_submodule_and_then_as_a_file() {
    let asked = Arc::new(Mutex::new(Vec::new()));
    let record = asked.clone();
    let options = racket().resolver(move |path| {
        record.lock().unwrap().push(path.to_string());
        None
    });
    assert_eq!(
        show("#lang racket/base 1", &options),
        "(module case racket/base (#%module-begin 1))"
    );
    assert_eq!(
        *asked.lock().unwrap(),
        ["(submod racket/base reader)", "racket/base/lang/reader"]
    );
}

#[test]
fn an_embedders_language_can_chain_to_another() {
    let folding = Macro::new(async |port| {
        port.skip_whitespace().await;
        port.read_language(
            port.start(),
            &Nested::new().feature(Feature::CaseSensitive, false),
        )
        .await
    });
    let alias = Macro::new(async |port| Ok(Outcome::Pass(port.build().symbol("scribble/reader")?)));
    let options = racket().resolver(move |path| match path.as_symbol()? {
        "fold/lang/reader" => Some(folding.clone()),
        "at" => Some(alias.clone()),
        _ => None,
    });
    assert_reads(
        &options,
        &[
            (
                "#lang fold at-exp racket @A{B}",
                r#"(module case racket (#%module-begin (a "B")))"#,
            ),
            ("#lang reader at @a{}", "(a)"),
        ],
    );
}

#[test]
fn the_guard_can_refuse_a_path_or_replace_it() {
    let options = racket().guard(|build, path| match path.as_symbol() {
        Some("at") => build.symbol("scribble/reader"),
        _ => Err(Error::new(ErrorKind::UnknownModule, "refused")),
    });
    assert_reads(
        &options,
        &[
            ("#reader at @a{}", "(a)"),
            ("#reader scribble/reader a", "!unknown-module"),
            ("#lang racket", "!unknown-module"),
        ],
    );
}

#[test]
fn an_unknown_language_is_assumed_to_be_s_expressions_and_says_so() {
    let arena = Arena::new();
    let options = racket();
    for (name, is_assumed) in [("unheard-of", true), ("rosette", false), ("racket", false)] {
        let text = format!("#lang {name} (a)");
        let mut reader = Reader::new(&text, &options);
        assert_eq!(
            reader.read(&arena).unwrap().unwrap().to_string(),
            format!("(module case {name} (#%module-begin (a)))")
        );
        assert_eq!(
            reader
                .language()
                .map(|language| (language.name, language.is_assumed)),
            Some((name.into(), is_assumed))
        );
    }
    assert!(
        first_error(
            "#lang unheard-of",
            &racket().feature(Feature::StrictLang, true)
        )
        .message()
        .contains("unheard-of")
    );
    assert!(
        first_error("#reader \"mine.rkt\" a", &options)
            .message()
            .contains("\"mine.rkt\"")
    );
    assert!(
        first_error("#reader(lib\"read.ss\"\"wxme\")WXME0109 ##", &options)
            .message()
            .contains("WXME")
    );
}

#[test]
fn a_module_can_be_read_form_by_form() {
    assert_reads(
        &racket().feature(Feature::ModuleForms, true),
        &[
            ("#lang racket\n(a) b (", "(a) b !unexpected-end"),
            ("#lang at-exp typed/racket @f{x} #{y : T}", r#"(f "x") y"#),
            ("#lang scribble/manual a @b{c}", r#"" a " (b "c")"#),
            ("#lang htdp/bsl 1.5", "3/2"),
            ("#!r6rs #vu8(65)", "#\"A\""),
            ("#lang racket #lang racket", "!disabled"),
        ],
    );
}
