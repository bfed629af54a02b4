//! What the criterion benchmarks and the comparison share: the workloads, and the ways to read them.

pub mod c_abi;
pub mod workloads;

use reader_core::{Arena, Dialect, Feature, Macro, Options, Progress, Reader, Readtable};

/// Reads all of `text` into a fresh arena, which is returned so that freeing it is not timed.
pub fn read_whole(text: &str, options: &Options) -> (usize, Arena) {
    let arena = Arena::new();
    let count = Reader::new(text, options)
        .datums(&arena)
        .try_fold(0, |count, datum| datum.map(|_| count + 1))
        .expect("the workload reads");
    (count, arena)
}

/// As [`read_whole`], fed in chunks of 64 kB.
pub fn read_fed(text: &str, options: &Options) -> (usize, Arena) {
    let (arena, mut reader) = (Arena::new(), Reader::incremental(options));
    let (mut chunks, mut count) = (text.as_bytes().chunks(64 << 10), 0);
    loop {
        match reader.poll(&arena).expect("the workload reads") {
            Progress::Datum(_) => count += 1,
            Progress::NeedMore => match chunks.next() {
                Some(chunk) => reader.feed(chunk),
                None => reader.finish(),
            }
            .expect("there is memory"),
            _ => break,
        }
    }
    (count, arena)
}

/// A dialect's options. R7RS gets square brackets, which the common workload has.
pub fn dialect_options(dialect: Dialect) -> Options {
    Options::new(dialect).feature(Feature::SquareBracketAsParen, true)
}

/// Racket with a readtable whose macros never fire on the workloads.
pub fn idle_readtable_options() -> Options {
    let idle = Macro::new(async |port| Err(port.error("an idle macro fired")));
    Options::default()
        .readtable(Readtable::new().with_terminating('\x01', idle.clone()).with_dispatch('^', idle))
}
