//! Filling Rust structs and writing them, beside serde-lexpr.

use std::hint::black_box;
use std::time::Instant;

use reader_core::{Dialect, Options};
use serde::{Deserialize, Serialize};

const ROUNDS: usize = 15;

#[derive(Debug, Deserialize, PartialEq, Serialize)]
struct Server {
    name: String,
    port: u16,
    hosts: Vec<String>,
    weight: f64,
    verbose: bool,
}

fn servers(count: usize) -> Vec<Server> {
    let mut random = fastrand::Rng::with_seed(24);
    let server = |index| Server {
        name: format!("server-{index}"),
        port: random.u16(..),
        hosts: Vec::from_iter((0..3).map(|_| format!("node{}.example.org", random.u16(..)))),
        weight: f64::from(random.u16(..)) / 100.0,
        verbose: random.bool(),
    };
    (0..count).map(server).collect()
}

/// Prints the least time of each side in microseconds. The sides take turns.
fn print_row<T>(label: &str, repeats: usize, ours: impl Fn() -> T, theirs: impl Fn() -> T) {
    let time = |work: &dyn Fn() -> T| {
        let start = Instant::now();
        for _ in 0..repeats {
            black_box(work());
        }
        start.elapsed().as_secs_f64() * 1e6 / repeats as f64
    };
    let mut least = [f64::MAX; 2];
    for _ in 0..ROUNDS {
        least = [least[0].min(time(&ours)), least[1].min(time(&theirs))];
    }
    let [ours, theirs] = least;
    println!(
        "| {label} | {ours:.1} | {theirs:.1} | {:.2} |",
        theirs / ours
    );
}

pub fn print_table() {
    let options = Options::new(Dialect::R7rs);
    println!(
        "\n| Records of five fields | Ours, µs | serde-lexpr, µs | Times as fast |\n| --- | ---: | ---: | ---: |"
    );
    for (count, repeats) in [(1, 2000), (100, 50), (20_000, 1)] {
        let value = servers(count);
        let text = serde_lexpr::to_string(&value).expect("it can be written");
        let ours =
            || reader_core::serde::from_str::<Vec<Server>>(&text, &options).expect("we read it");
        let theirs = || serde_lexpr::from_str::<Vec<Server>>(&text).expect("it reads its own text");
        assert!(ours() == value && theirs().len() == count);
        print_row(&format!("read {count}"), repeats, ours, theirs);
        print_row(
            &format!("write {count}"),
            repeats,
            || reader_core::serde::to_string(&value, &options).ok(),
            || serde_lexpr::to_string(&value).ok(),
        );
    }
}
