//! The memory limit bounds all that a read holds, whatever the input and the features.

use reader_core::{
    Allocator, Arena, Dialect, Encoding, ErrorKind, Feature, Limit, Options, Progress, Reader,
};

use crate::ledger::{Watched, watch};
use crate::racket;

const LIMIT: usize = 128 << 10;
/// What a reader holds whatever the input, such as its compiled syntax, and the rounding of its blocks.
const FIXED_COST: usize = 48 << 10;

/// Each input is its first text, and then its second many times, with a counter in place of `N`.
const INPUTS: &[(&str, &str)] = &[
    ("(", "(a b) "),
    ("(", "symbolN "),
    ("(", "#;a "),
    ("(", "; comment\n"),
    ("(", "#N=(a . #N#) "),
    ("(", "#N00=x "),
    ("(", "#\\bad "),
    ("(", "\"a\\n\u{e9}\" "),
    ("(", "'"),
    ("(", "(a . "),
    ("(", "[a)\n "),
    ("(", "{a.b "),
    ("(", "#ci"),
    ("(", "N/7 #eN.5 "),
    ("(", "#rx\"(a)\" "),
    ("(", "\n"),
    ("\"", "text\\n"),
    ("|", "text "),
    ("#|", "#| "),
    ("#<<end\n", "line\n"),
    ("#hash(", "((k N) . v) "),
    ("#u8(", "1 "),
    ("", "a"),
    ("", "7"),
    ("", "(form N)\n"),
    ("", ") "),
    ("#lang racket\n", "(a [b)\n"),
    ("#lang scribble/manual\n", "@f[N]{a\n b} "),
    ("#lang at-exp racket ", "@f{"),
];

fn text_of(&(start, item): &(&str, &str)) -> String {
    let mut text = start.to_owned();
    for counter in 1.. {
        text += &item.replace('N', &counter.to_string());
        if text.len() > 3 * LIMIT {
            break;
        }
    }
    text
}

/// Reads up to the end or a limit, keeping every datum, error and comment.
fn read_keeping_all(text: &str, options: &Options, is_fed: bool, allocator: Allocator) {
    let arena = Arena::new_in(allocator).unwrap();
    let mut reader = Reader::new_in(options, allocator).unwrap();
    let mut chunks = text.as_bytes().chunks(5000);
    if !is_fed {
        reader.set_text(text.as_bytes());
    }
    loop {
        let result = match reader.poll(&arena) {
            Ok(Progress::End) => return,
            Ok(Progress::NeedMore) => match chunks.next() {
                Some(chunk) => reader.feed(chunk),
                None => reader.finish(),
            },
            other => other.map(drop),
        };
        if result
            .is_err_and(|error| error.kind() == ErrorKind::Limit || !options.has(Feature::Recover))
        {
            return;
        }
    }
}

fn assert_within_limit(options: &Options, what: &str) {
    let options = options.clone().limit(Limit::Memory, LIMIT);
    for (index, input) in INPUTS.iter().enumerate() {
        let text = text_of(input);
        let allocator = if index % 2 == 0 {
            Allocator::GLOBAL
        } else {
            Allocator::new(&Watched)
        };
        // The first read compiles the syntax, which the process then keeps.
        read_keeping_all(input.0, &options, false, allocator);
        let is_fed = (index / 2 + what.len()).is_multiple_of(2);
        let ((), ledger) = watch((0, 0), || {
            read_keeping_all(&text, &options, is_fed, allocator)
        });
        let peak = ledger.most as usize;
        assert!(
            peak <= LIMIT + FIXED_COST,
            "{peak} bytes for {input:?} with {what}; fed: {is_fed}"
        );
    }
}

fn recovering(options: Options) -> Options {
    options
        .feature(Feature::Recover, true)
        .feature(Feature::KeepComments, true)
}

#[test]
fn the_limit_holds_with_each_feature_switched() {
    for &feature in Feature::ALL {
        assert_within_limit(
            &racket().feature(feature, !racket().has(feature)),
            feature.name(),
        );
    }
}

#[test]
fn the_limit_holds_while_recovering_in_each_dialect() {
    for &dialect in Dialect::ALL {
        assert_within_limit(&recovering(reader_tests::options(dialect)), dialect.name());
    }
    assert_within_limit(
        &recovering(racket()).feature(Feature::Locations, true),
        "locations",
    );
}

#[test]
fn the_limit_holds_while_transcoding() {
    for name in ["latin1", "utf-16le", "shift_jis"] {
        assert_within_limit(
            &recovering(racket()).encoding(Encoding::from_name(name).unwrap()),
            name,
        );
    }
}

#[test]
fn a_slip_too_large_to_diagnose_gets_the_plain_error() {
    let text = format!("(define (f)\n  (g\n{}", "  (1 2)\n".repeat(3000)) + ")";
    let first_error = |limit| {
        let arena = Arena::new();
        let options = recovering(racket()).limit(Limit::Memory, limit);
        let mut reader = Reader::new(&text, &options);
        assert_eq!(reader.datums(&arena).map(Result::unwrap).count(), 1);
        reader.take_errors()[0].kind()
    };
    // The diagnosis would take 32 bytes for each of the 12,000 tokens, and the datums take far less.
    assert_ne!(first_error(350 << 10), ErrorKind::Limit);
}
