//! Every dialect and feature: no panic; vector equals portable; fed equals whole; written reads back equal.
//!
//! The first four bytes choose the options, and the fifth the size of the chunks.
#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    if let [a, b, c, d, chunk, text @ ..] = input {
        let options = reader_tests::varied_options([*a, *b, *c, *d]);
        reader_tests::assert_consistent(text, &options, 1 + usize::from(chunk % 8));
    }
});
