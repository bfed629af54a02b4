//! What the criterion benchmarks and the comparison share: the workloads, and the ways to read them.

pub mod c_abi;
pub mod calls;
pub mod constructs;
pub mod instructions;
pub mod workloads;

use reader_core::{
    Allocator, Arena, Dialect, Feature, Macro, Options, Progress, Reader, Readtable,
};

/// Reads all of `text` into a fresh arena, which is returned so that freeing it is not timed.
pub fn read_whole(text: &str, options: &Options) -> (usize, Arena) {
    let arena = Arena::new();
    (count(&mut Reader::new(text, options), &arena), arena)
}

/// As [`read_whole`], on the pages that `malloc` gives. The arena asks for huge ones only when it has no allocator.
pub fn read_on_small_pages(text: &str, options: &Options) -> (usize, Arena) {
    let allocator = Allocator::new(&std::alloc::System);
    let arena = Arena::new_in(allocator).expect("there is memory");
    let mut reader = Reader::new_in(options, allocator)
        .expect("there is memory")
        .with_text(text);
    (count(&mut reader, &arena), arena)
}

/// Reads all of `text` again, into memory that has held it before and with its symbols known.
pub fn read_again<'t>(text: &'t str, reader: &mut Reader<'t>, arena: &mut Arena) -> usize {
    arena.reset();
    reader.set_text(text.as_bytes());
    count(reader, arena)
}

fn count(reader: &mut Reader<'_>, arena: &Arena) -> usize {
    reader
        .datums(arena)
        .try_fold(0, |count, datum| datum.map(|_| count + 1))
        .expect("the workload reads")
}

/// Reads each text with a reader and an arena of its own, and frees them.
pub fn read_files(texts: &[String]) -> usize {
    let options = file_options();
    texts.iter().map(|text| read_whole(text, &options).0).sum()
}

/// Racket, with `#lang`.
pub fn file_options() -> Options {
    Options::default().feature(Feature::AcceptReader, true)
}

/// As [`read_whole`], fed in chunks of 64 kB.
pub fn read_fed(text: &str, options: &Options) -> (usize, Arena) {
    let arena = Arena::new();
    let mut reader = Reader::incremental(options);
    let mut chunks = text.as_bytes().chunks(64 << 10);
    let mut count = 0;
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
    Options::default().readtable(
        Readtable::new()
            .with_terminating('\x01', idle.clone())
            .with_dispatch('^', idle),
    )
}

/// The whole datums in about the first `size` bytes of `text`.
pub fn whole_datums(text: &str, size: usize) -> &str {
    let arena = Arena::new();
    let mut reader = Reader::new(text, &Options::default());
    while reader.position() < size && reader.read(&arena).is_ok() {}
    &text[..reader.position()]
}
