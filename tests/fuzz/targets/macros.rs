//! Rust macros that cancel, poll twice, leak, panic and re-enter, under a caller that switches arenas.
//!
//! The first half of the input is a script of calls, and the second half the text to read.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let (script, text) = input.split_at(input.len() / 2);
    reader_tests::unruly::run(script, text);
});
