//! The workspace's tests, in one program so that it links once.

mod additions;
mod api;
mod c_abi;
mod cases;
mod descriptions;
mod detection;
mod encodings;
mod examples;
mod fast_loops;
mod feeding;
#[cfg(feature = "header")]
mod header;
mod kinds;
mod languages;
mod ledger;
mod limits;
mod manual;
mod memory;
mod memory_limit;
mod one_call;
mod options;
mod owning;
mod parallel;
mod ports;
mod properties;
mod readtables;
mod recovery;
mod serde;
mod tokens;
mod unruly;
mod width;

use reader_core::{Arena, Error, Options, Reader};

/// The datums of `text` in Racket's syntax with spaces between, and the first error as `!kind`.
fn show(text: impl AsRef<[u8]>, options: &Options) -> String {
    let arena = Arena::new();
    let mut shown = Vec::new();
    for item in Reader::new(text.as_ref(), options).datums(&arena) {
        shown.push(item.as_ref().map_or_else(
            |error| format!("!{}", error.kind().name()),
            ToString::to_string,
        ));
        if item.is_err() {
            break;
        }
    }
    shown.join(" ")
}

/// Checks each text against what [`show`] should give, and that feeding it bytewise changes nothing.
#[track_caller]
fn assert_reads(options: &Options, cases: &[(&str, &str)]) {
    for &(text, expected) in cases {
        assert_eq!(show(text, options), expected, "{text}");
        assert_eq!(
            reader_tests::fed(text.as_bytes().chunks(1), options),
            reader_tests::whole(text, options),
            "{text}"
        );
    }
}

fn first_error(text: impl AsRef<[u8]>, options: &Options) -> Error {
    reader_core::read_all(&Arena::new(), text, options).expect_err("the text is bad")
}

fn racket() -> Options {
    reader_tests::options(reader_core::Dialect::Racket)
}
