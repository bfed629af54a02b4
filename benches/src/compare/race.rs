//! The race with simdjson, in which both have the same kind of memory.

use std::path::Path;

use reader_benches::{read_again, read_on_small_pages};
use reader_core::{Allocator, Arena, Options, Reader};

use crate::peers::{self, Outcome};
use crate::seconds;

const ROUNDS: usize = 8;
/// As many as the peer's program makes.
const RUNS: usize = 3;

/// Our least time and simdjson's, with memory that is used again and then with fresh memory.
pub fn measure(text: &str, file: &Path, datums: usize) -> Result<[(f64, f64); 2], Outcome> {
    let (simdjson, options, allocator) =
        (peers::simdjson(text, file)?, Options::default(), Allocator::new(&std::alloc::System));
    let mut least = [(f64::MAX, f64::MAX); 2];
    let (mut reader, mut arena) =
        (Reader::new("", &options), Arena::new_in(allocator).expect("there is memory"));
    for _ in 0..ROUNDS {
        for ((ours, theirs), is_warm) in least.iter_mut().zip([true, false]) {
            for _ in 0..RUNS {
                *ours = ours.min(match is_warm {
                    true => seconds(|| read_again(text, &mut reader, &mut arena)),
                    false => seconds(|| read_on_small_pages(text, &options)),
                });
            }
            match simdjson(is_warm) {
                Outcome::Read { datums: found, seconds } if found == datums => *theirs = theirs.min(seconds),
                _ => return Err(Outcome::Crashed),
            }
        }
    }
    Ok(least)
}
