//! The race with simdjson, in which both have the same kind of memory.

use std::path::Path;

use reader_benches::{read_again, read_on_small_pages};
use reader_core::{Allocator, Arena, Options, Reader};

use crate::peers::{self, Outcome};
use crate::{median_pair, seconds};

const ROUNDS: usize = 15;
/// As many as the peer's program makes.
const RUNS: usize = 3;

/// Our time and simdjson's in the median round, with memory that is used again and then with fresh memory.
pub fn measure(text: &str, file: &Path, datums: usize) -> Result<[(f64, f64); 2], Outcome> {
    let simdjson = peers::simdjson(text, file)?;
    let options = Options::default();
    let allocator = Allocator::new(&std::alloc::System);
    let mut pairs = [Vec::new(), Vec::new()];
    let mut reader = Reader::new("", &options);
    let mut arena = Arena::new_in(allocator).expect("there is memory");
    for _ in 0..ROUNDS {
        for (pairs, is_warm) in pairs.iter_mut().zip([true, false]) {
            let ours = (0..RUNS).map(|_| match is_warm {
                true => seconds(|| read_again(text, &mut reader, &mut arena)),
                false => seconds(|| read_on_small_pages(text, &options)),
            });
            let ours = ours.fold(f64::MAX, f64::min);
            match simdjson(is_warm) {
                Outcome::Read {
                    datums: found,
                    seconds,
                } if found == datums => pairs.push((ours, seconds)),
                _ => return Err(Outcome::Crashed),
            }
        }
    }
    Ok(pairs.map(|pairs| median_pair(pairs.into_iter())))
}
