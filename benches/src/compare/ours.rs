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
    let tenfold = format!("{tenth}\n").repeat(10);
    let program = std::env::current_exe()
        .ok()
        .map(|own| own.with_file_name("reader-cli"))
        .filter(|program| program.exists());
    let run = |verb: &str, out: Stdio| {
        let output = Command::new(program.as_ref()?).arg(verb).arg(file).stdout(out).output().ok()?;
        assert!(output.status.success(), "`reader-cli {verb}` fails on {name}");
        Some(output.stdout.len())
    };

    // The manners take turns, so that a noisy spell on the machine falls on all of them alike.
    let mut least = vec![f64::MAX; variants.len() + 6];
    for _ in 0..ROUNDS {
        let mut round = vec![seconds(|| read_whole(text, &plain)), seconds(|| read_fed(text, &plain))];
        round.extend([tenth, &tenfold].map(|part| seconds(|| read_whole(part, &plain))));
        round.extend(["check", "dump"].map(|verb| seconds(|| run(verb, Stdio::null()))));
        round.extend(variants.iter().map(|(_, options)| seconds(|| read_whole(text, options))));
        least.iter_mut().zip(round).for_each(|(least, taken)| *least = least.min(taken));
    }
    let ((datums, arena), whole) = (read_whole(text, &plain), least[0]);
    let [small, large] = [tenth, &tenfold].map(|part| read_whole(part, &plain).1.bytes_used() as f64);
    let mut rows = vec![
        ("arena bytes per input byte".to_owned(), arena.bytes_used() as f64 / text.len() as f64),
        ("10× the input: time".to_owned(), least[3] / least[2]),
        ("10× the input: arena".to_owned(), large / small),
        ("time, fed in 64 kB chunks".to_owned(), least[1] / whole),
    ];
    rows.extend(
        variants
            .iter()
            .zip(&least[6..])
            .map(|((manner, _), taken)| (format!("time, {manner}"), taken / whole)),
    );
    if let Some(written) = run("dump", Stdio::piped()) {
        rows.push(("time, `reader-cli check`".to_owned(), least[4] / whole));
        rows.push(("`reader-cli dump`, MB/s written".to_owned(), written as f64 / 1e6 / least[5]));
    }
    eprintln!(
        "{name}: {:.1} MB, {datums} datums, {:.0} MB/s",
        text.len() as f64 / 1e6,
        text.len() as f64 / 1e6 / whole
    );
    Figures { datums, seconds: whole, rows }
}
