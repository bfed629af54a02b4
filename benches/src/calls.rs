//! The calls that a runtime makes: one datum at a time, from short texts, small chunks and ports' buffers.

use std::hint::black_box;

use reader_core::{Options, Reader};

use crate::c_abi::Host;
use crate::{idle_readtable_options, workloads};

/// A definition of 33 bytes.
const DEFINITION: &str = "(define (square x) (* x x 1 \"a\"))";
const REPEATS: usize = 30_000;

/// Something to time. Its work gives the number of datums read or readers made.
pub struct Case {
    /// What it does.
    pub name: &'static str,
    /// Whether the cases after it are compared with it.
    pub is_baseline: bool,
    /// The work.
    pub work: Box<dyn FnMut() -> usize>,
}

fn case(name: &'static str, mut work: impl FnMut(&mut Host) -> usize + 'static) -> Case {
    let mut host = Host::default();
    Case {
        name,
        is_baseline: false,
        work: Box::new(move || work(&mut host)),
    }
}

fn baseline(name: &'static str, text: &'static str) -> Case {
    Case {
        is_baseline: true,
        ..case(name, |host| host.whole(text))
    }
}

fn making(name: &'static str, options: Options) -> Case {
    case(name, move |_| {
        (0..REPEATS)
            .map(|_| drop(black_box(Reader::incremental(&options))))
            .count()
    })
}

/// The cases, on `code` where they need a long text.
pub fn cases(code: &'static str) -> Vec<Case> {
    let codes = |text: &str| &*Vec::from_iter(text.chars().map(u32::from)).leak();
    let tiny = &*workloads::tiny(2_000_000).leak();
    let code_units = codes(code);
    let tiny_units = codes(tiny);
    vec![
        baseline(
            "a 33-byte definition, in a long text",
            format!("{DEFINITION}\n").repeat(REPEATS).leak(),
        ),
        case("the definition alone", |host| {
            (0..REPEATS)
                .map(|_| host.first(black_box(DEFINITION)))
                .sum()
        }),
        making("a new reader", Options::default()),
        making("a new reader with a readtable", idle_readtable_options()),
        case("a new reader and arena, and the definition", |_| {
            (0..REPEATS)
                .map(|_| Host::default().first(DEFINITION))
                .sum()
        }),
        baseline("code, whole", code),
        case("code, fed 1 kB at a time", |host| host.fed(code, 1024)),
        case("code, fed 64 bytes at a time", |host| host.fed(code, 64)),
        case("code, fed a byte at a time", |host| host.fed(code, 1)),
        case("code, lent as UTF-8", |host| host.lent(code.as_bytes())),
        case("code, lent as UTF-32", move |host| host.lent(code_units)),
        baseline("tiny datums, whole", tiny),
        case("tiny datums, lent as UTF-8", |host| {
            host.lent(tiny.as_bytes())
        }),
        case("tiny datums, lent as UTF-32", move |host| {
            host.lent(tiny_units)
        }),
    ]
}
