//! The recorded cases in `tests/conformance/cases`, each read in every way that must give the same answer.

use reader_core::{Dialect, Feature, Macro, Options, Readtable};
use reader_tests::{assert_consistent, fed, whole};

pub struct Case {
    pub input: String,
    pub expect: String,
    pub options: Options,
}

pub fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for name in [
        "racket",
        "racket-syntax",
        "r6rs",
        "r7rs",
        "chicken",
        "guile",
        "chez",
        "gambit",
        "mit",
        "chibi",
        "gauche",
        "s7",
        "tinyscheme",
    ] {
        let dialect = Dialect::from_name(name.trim_end_matches("-syntax")).unwrap();
        let options =
            reader_tests::options(dialect).feature(Feature::Locations, name.ends_with("-syntax"));
        let lines = std::fs::read_to_string(format!(
            "{}/conformance/cases/{name}.jsonl",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap();
        for line in lines.split_terminator('\n') {
            let case: serde_json::Value = serde_json::from_str(line).unwrap();
            let [input, expect] =
                ["input", "expect"].map(|field| case[field].as_str().unwrap().to_owned());
            cases.push(Case {
                input,
                expect,
                options: options.clone(),
            });
        }
    }
    assert!(cases.len() > 1000);
    cases
}

#[test]
fn each_case_has_its_recorded_value() {
    let wrong: Vec<_> = (cases().iter())
        .map(|case| {
            (
                case.options.dialect(),
                &case.input,
                &case.expect,
                whole(&case.input, &case.options).canonical,
            )
        })
        .filter(|(_, _, expect, found)| found != *expect)
        .map(|row| format!("{row:?}"))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_readtable_that_changes_nothing_changes_no_case() {
    let plain = Readtable::new();
    let idle = Macro::new(async |port| Err(port.error("it never fires")));
    let table = ('\0'..='\u{3ff}').fold(plain.with_terminating('\u{2603}', idle), |table, c| {
        table.with_like(c, c, &plain)
    });
    for Case { input, options, .. } in cases() {
        assert_eq!(
            whole(&input, &options.clone().readtable(table.clone())),
            whole(&input, &options),
            "{input:?}"
        );
    }
}

#[test]
fn every_split_of_every_case_reads_like_the_whole() {
    for Case { input, options, .. } in cases() {
        let expected = whole(&input, &options);
        for split in 0..=input.len() {
            let halves = input.as_bytes().split_at(split);
            assert_eq!(
                fed([halves.0, halves.1], &options),
                expected,
                "{input:?} split at {split}"
            );
        }
    }
}

#[test]
fn scanners_feeding_and_writing_agree_on_every_case_in_every_manner() {
    for Case { input, options, .. } in cases() {
        assert_consistent(input.as_bytes(), &options, 1);
        let options = options
            .feature(Feature::Recover, true)
            .feature(Feature::KeepComments, true);
        assert_consistent(
            input.as_bytes(),
            &options.feature(Feature::Locations, true),
            1,
        );
    }
}

#[test]
fn a_case_reads_alike_at_every_offset_in_a_block() {
    for Case { input, options, .. } in cases()
        .into_iter()
        .filter(|case| !case.input.contains('\u{feff}'))
    {
        for indent in (40..64).step_by(3) {
            let text = format!("({}{input}{}", " ".repeat(indent), "\n)".repeat(70));
            assert_eq!(
                whole(&text, &options),
                fed(text.as_bytes().chunks(50), &options),
                "{text:?}"
            );
        }
    }
}
