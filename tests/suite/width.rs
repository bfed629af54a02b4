//! What differs where a pointer has 32 bits.
#![cfg(target_pointer_width = "32")]

use reader_core::{Arena, ErrorKind, Limit, Progress, Reader, read_all};

use crate::racket;

#[test]
fn a_length_beyond_the_address_space_is_refused() {
    let options = racket().limit(Limit::Fill, usize::MAX).limit(Limit::Memory, usize::MAX);
    for text in ["#4294967295(0)", "#536870912(0)", "#fl4294967295(0.0)"] {
        let kind = read_all(&Arena::new(), text, &options).unwrap_err().kind();
        assert!(matches!(kind, ErrorKind::Limit | ErrorKind::OutOfMemory), "{text}: {kind:?}");
    }
}

#[test]
fn a_stream_beyond_the_reach_of_an_offset_gets_an_error() {
    let (mut arena, mut reader) = (Arena::new(), Reader::incremental(&racket()));
    let chunk = [&b";"[..], &vec![b' '; 1 << 20], b"\na\n"].concat();
    let error = loop {
        if let Err(error) = reader.feed(&chunk) {
            break error;
        }
        assert!(matches!(reader.poll(&arena), Ok(Progress::Datum(_))) && arena.reset());
    };
    assert!(error.kind() == ErrorKind::Limit && reader.position() > 4_000_000_000, "{error}");
}
