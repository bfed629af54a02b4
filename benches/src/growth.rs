//! Runs each feature at one size and at ten times that, and fails if the instructions grow faster than the input.
//!
//! Usage: `growth`. It needs Valgrind, under which it runs itself as `growth CASE SIZE`.

use std::io;
use std::num::NonZeroUsize;
use std::process::ExitCode;

use reader_benches::{file_options, instructions};
use reader_core::{
    Arena, Detection, Dialect, Encoding, Feature, Options, Parallel, Progress, Reader, Units,
    Writer, read_all,
};

/// Ten times the input may take this many times the instructions. That leaves room for sorting and longer numbers.
const MOST_GROWTH: f64 = 15.0;

/// A name, the smaller size, and the work at a size.
type Case = (&'static str, usize, fn(usize));

const SLIPPED_FORM: &str = "(define (f x)\n  (let ([a 1)\n    a))\n";

const CASES: &[Case] = &[
    ("new symbols", 2000, |n| {
        read(&numbered("(sN N) ", n), plain())
    }),
    ("deep lists", 2000, |n| read(&nested("(", ")", n), plain())),
    ("dotted chains", 2000, |n| {
        read(&nested("(a . ", ")", n), plain())
    }),
    ("labels", 1000, |n| {
        read(&list(&numbered("#N=(a . #N#) ", n)), plain())
    }),
    ("hash tables", 1000, |n| {
        read(&format!("#hash({})", numbered("((k N) . v)", n)), plain())
    }),
    ("cyclic keys", 300, |n| {
        read(
            &format!("#hash({})", numbered("(#N=(N . #N#) . v)", n)),
            plain(),
        )
    }),
    ("a long string", 3000, |n| {
        read(&format!("\"{}\"", "a\\nλ".repeat(n)), plain())
    }),
    ("a regular expression", 1000, |n| {
        read(&format!("#rx\"{}\"", nested("(", ")", n)), plain())
    }),
    ("block comments", 2000, |n| {
        read(&nested("#|", "|#", n), with(Feature::KeepComments))
    }),
    ("datum comments", 1000, |n| {
        read(&nested("#;", " a", n), with(Feature::KeepComments))
    }),
    ("case switches", 500, |n| {
        read(&nested("#ci(", ")", n), plain())
    }),
    ("`cdot`", 1000, |n| {
        read(
            &"a.".repeat(n).chars().chain(['b']).collect::<String>(),
            with(Feature::Cdot),
        )
    }),
    ("curly infix", 500, |n| {
        read(
            &nested("{a + ", "}", n),
            Options::new(Dialect::Guile).feature(Feature::CurlyInfix, true),
        )
    }),
    ("a Scribble document", 200, |n| {
        read(
            &format!("#lang scribble/manual\n{}", "@f[1]{a\n b} ".repeat(n)),
            plain(),
        )
    }),
    ("nested @-forms", 200, |n| {
        read(
            &format!("#lang at-exp racket {}", nested("@f{", "}", n)),
            plain(),
        )
    }),
    ("transcoding", 2000, |n| {
        read(
            &"(é b) ".repeat(n),
            plain().encoding(Encoding::from_name("latin1").expect("it is known")),
        )
    }),
    ("lines of locations", 1000, |n| {
        write(
            &list(&"(a b)\n".repeat(n)),
            with(Feature::Locations),
            Writer::canonical(),
        )
    }),
    ("locations on one line", 1000, |n| {
        write(
            &list(&"(é b) ".repeat(n)),
            with(Feature::Locations),
            Writer::canonical(),
        )
    }),
    ("feeding bytes of one token", 2000, |n| {
        feed_bytes(&format!("|{}| \"{0}\" #|{0}|#", "a".repeat(n)))
    }),
    ("feeding bytes of one list", 1000, |n| {
        feed_bytes(&list(&"#\\a ".repeat(n)))
    }),
    ("lending", 1000, |n| lend(&"(a b) ".repeat(n))),
    ("bad tokens", 500, |n| recover(&list(&"#\\bad ".repeat(n)))),
    ("stray closers", 300, |n| recover(&"(a))\n".repeat(n))),
    ("slips", 100, |n| recover(&SLIPPED_FORM.repeat(n))),
    ("slips in one module", 300, |n| {
        recover(&format!("#lang racket\n{}", SLIPPED_FORM.repeat(n)))
    }),
    ("wrong closers in deep nesting", 1000, |n| {
        recover(&nested("(", "]", n))
    }),
    ("unclosed forms", 300, |n| {
        recover(&"(define (f x)\n  (g x)\n".repeat(n))
    }),
    ("parts with errors", 1000, |n| {
        read_in_parallel(&"(a b)\n(c #\\bad)\n".repeat(n))
    }),
    ("detection", 1000, |n| {
        detect(&numbered("(f \"text\" #u8(1 2) N.5)\n", n))
    }),
    ("detection of unusual tokens", 100, |n| {
        detect(&numbered("(f #;N |a b|)\n", n))
    }),
    ("canonical keys", 300, |n| {
        canonical(&format!("#hash({})", numbered("((k N) . v)", n)))
    }),
    ("canonical keys that refer to their table", 500, |n| {
        canonical(&format!("#0=#hash({})", numbered("((N #0#) . v)", n)))
    }),
    ("canonical nested tables", 300, |n| {
        canonical(&nested("#hash((k . 1) (", " . 2))", n))
    }),
    ("writing shared lists", 500, |n| {
        write(
            &list(&numbered("#N=(a #N#) ", n)),
            plain(),
            Writer::new(&plain()),
        )
    }),
    ("pretty writing", 500, |n| {
        write(
            &list(&"(let ((a 1)) b) ".repeat(n)),
            plain(),
            Writer::new(&plain()).width(80),
        )
    }),
];

fn plain() -> Options {
    file_options()
}

fn with(feature: Feature) -> Options {
    plain().feature(feature, true)
}

/// `count` copies of `item`, with a counter from 1 in place of `N`.
fn numbered(item: &str, count: usize) -> String {
    (1..=count)
        .map(|counter| item.replace('N', &counter.to_string()))
        .collect()
}

fn nested(opener: &str, closer: &str, depth: usize) -> String {
    [opener.repeat(depth), "a".into(), closer.repeat(depth)].concat()
}

fn list(items: &str) -> String {
    format!("({items})")
}

fn read(text: &str, options: Options) {
    read_all(&Arena::new(), text, &options).expect("the text reads");
}

fn recover(text: &str) {
    let arena = Arena::new();
    let mut reader = Reader::new(text, &with(Feature::Recover));
    assert!(reader.datums(&arena).all(|datum| datum.is_ok()));
    assert!(!reader.errors().is_empty());
}

fn feed_bytes(text: &str) {
    let arena = Arena::new();
    let mut reader = Reader::incremental(&plain());
    for byte in text.bytes() {
        reader.feed(&[byte]).expect("there is memory");
        reader.poll(&arena).expect("the text reads");
    }
}

fn lend(text: &str) {
    let arena = Arena::new();
    let mut reader = Reader::incremental(&plain());
    let mut rest = text.as_bytes();
    while let (Ok(Progress::Datum(_)), consumed) = reader.poll_lent(&arena, Units::Utf8(rest), true)
    {
        rest = &rest[consumed..];
    }
    assert_eq!(rest, b" ");
}

fn read_in_parallel(text: &str) {
    let parallel = Parallel::new(NonZeroUsize::MIN.saturating_add(1)).part_size(64);
    let documents = parallel
        .read(text, &with(Feature::Recover))
        .expect("there is memory");
    assert!(
        documents
            .iter()
            .any(|document| !document.errors().is_empty())
    );
}

fn detect(text: &str) {
    Detection::of("file.scm", text.as_bytes()).expect("there is memory");
}

fn canonical(text: &str) {
    write(text, plain(), Writer::canonical());
}

fn write(text: &str, options: Options, mut writer: Writer) {
    let arena = Arena::new();
    let mut reader = Reader::new(text, &options);
    while let Some(datum) = reader.read(&arena).expect("the text reads") {
        let locate = |offset| reader.location(offset);
        writer
            .write_located(datum, &locate, &mut io::sink())
            .expect("the datum can be written");
    }
}

/// How many times the instructions of the smaller size the larger one takes, less those of starting up.
fn growth_of(&(name, size, _): &Case) -> f64 {
    let count = |size: usize| instructions::of_own_run(&[name, &size.to_string()]) as f64;
    let startup = count(2);
    (count(10 * size) - startup) / (count(size) - startup)
}

fn main() -> ExitCode {
    if let [name, size] = &Vec::from_iter(std::env::args().skip(1))[..] {
        let (_, _, work) = CASES
            .iter()
            .find(|case| case.0 == name)
            .expect("there is such a case");
        work(size.parse().expect("the size is a number"));
        return ExitCode::SUCCESS;
    }
    let mut status = ExitCode::SUCCESS;
    for case in CASES {
        let growth = growth_of(case);
        println!(
            "{growth:5.1} times the instructions for ten times the input: {}",
            case.0
        );
        if growth > MOST_GROWTH {
            println!("      that is more than {MOST_GROWTH}");
            status = ExitCode::FAILURE;
        }
    }
    status
}
