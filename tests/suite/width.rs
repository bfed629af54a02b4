//! What differs where a pointer has 32 bits.
#![cfg(target_pointer_width = "32")]

use reader_core::{Arena, ErrorKind, Limit, read_all};

use crate::racket;

#[test]
fn a_length_beyond_the_address_space_is_refused() {
    let options = racket()
        .limit(Limit::Fill, usize::MAX)
        .limit(Limit::Memory, usize::MAX);
    for text in ["#4294967295(0)", "#536870912(0)", "#fl4294967295(0.0)"] {
        let kind = read_all(&Arena::new(), text, &options).unwrap_err().kind();
        assert!(
            matches!(kind, ErrorKind::Limit | ErrorKind::OutOfMemory),
            "{text}: {kind:?}"
        );
    }
}
