//! Measuring this reader on a workload, in each of its manners.

use std::path::Path;
use std::process::{Command, Stdio};

use reader_benches::{dialect_options, idle_readtable_options, read_fed, read_whole};
use reader_core::{Arena, Dialect, Feature, Options, Reader};

use crate::seconds;

const ROUNDS: usize = 15;

pub struct Figures {
    pub datums: usize,
    pub seconds: f64,
    /// Other rows of the table, each with its figure for this workload.
    pub rows: Vec<(String, f64)>,
}

/// The whole datums in about the first tenth of `text`.
fn first_tenth(text: &str) -> &str {
    let (arena, mut reader) = (Arena::new(), Reader::new(text, &Options::default()));
    while reader.position() < text.len() / 10 && reader.read(&arena).is_ok() {}
    &text[..reader.position()]
}

pub fn measure(name: &str, text: &str, file: &Path) -> Figures {
    let plain = Options::default();
    let mut variants = vec![
        ("portable scanner".to_owned(), plain.clone().feature(Feature::PortableScan, true)),
        ("`read-syntax`".to_owned(), plain.clone().feature(Feature::Locations, true)),
        ("idle readtable".to_owned(), idle_readtable_options()),
    ];
    variants.extend(
        Dialect::ALL[1..].iter().map(|&dialect| (dialect.title().to_owned(), dialect_options(dialect))),
    );
    variants.retain(|(_, options)| reader_core::read_all(&Arena::new(), text, options).is_ok());
    let tenth = first_tenth(text);

    // The manners take turns, so that a noisy spell on the machine falls on all of them alike.
    let mut least = vec![f64::MAX; variants.len() + 3];
    for _ in 0..ROUNDS {
        let mut round = vec![seconds(|| read_whole(text, &plain)), seconds(|| read_fed(text, &plain))];
        round.push(seconds(|| read_whole(tenth, &plain)));
        round.extend(variants.iter().map(|(_, options)| seconds(|| read_whole(text, options))));
        least.iter_mut().zip(round).for_each(|(least, taken)| *least = least.min(taken));
    }
    let ((datums, arena), whole) = (read_whole(text, &plain), least[0]);
    let tenfold = |all: f64, part: f64| all / part * 10.0 * tenth.len() as f64 / text.len() as f64;
    let mut rows = vec![
        ("arena bytes per input byte".to_owned(), arena.bytes_used() as f64 / text.len() as f64),
        ("10× the input: time".to_owned(), tenfold(whole, least[2])),
        (
            "10× the input: arena".to_owned(),
            tenfold(arena.bytes_used() as f64, read_whole(tenth, &plain).1.bytes_used() as f64),
        ),
        ("time, fed in 64 kB chunks".to_owned(), least[1] / whole),
    ];
    rows.extend(
        variants
            .iter()
            .zip(&least[3..])
            .map(|((manner, _), taken)| (format!("time, {manner}"), taken / whole)),
    );
    if let Some([check, dump]) = command_line(file) {
        rows.push(("time, `reader-cli check`".to_owned(), check / whole));
        rows.push(("`reader-cli dump`, MB/s written".to_owned(), dump));
    }
    eprintln!(
        "{name}: {:.1} MB, {datums} datums, {:.0} MB/s",
        text.len() as f64 / 1e6,
        text.len() as f64 / 1e6 / whole
    );
    Figures { datums, seconds: whole, rows }
}

/// The seconds that `check` takes and the MB/s that `dump` writes, if the program is built beside this one.
fn command_line(file: &Path) -> Option<[f64; 2]> {
    let program = std::env::current_exe().ok()?.with_file_name("reader-cli");
    let written = Command::new(&program).arg("dump").arg(file).output().ok()?.stdout.len();
    let [check, dump] = ["check", "dump"].map(|verb| {
        let run = || {
            assert!(
                Command::new(&program)
                    .arg(verb)
                    .arg(file)
                    .stdout(Stdio::null())
                    .status()
                    .is_ok_and(|s| s.success())
            )
        };
        (0..ROUNDS).map(|_| seconds(run)).fold(f64::MAX, f64::min)
    });
    Some([check, written as f64 / 1e6 / dump])
}
