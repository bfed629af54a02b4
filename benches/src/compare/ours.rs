//! Measuring this reader on a workload, in each of its variants.

use std::num::NonZeroUsize;
use std::path::Path;
use std::process::{Command, Stdio};

use reader_benches::{dialect_options, idle_readtable_options, read_fed, read_whole, whole_datums};
use reader_core::{Arena, Dialect, Feature, Options, Parallel};

use crate::{median_pair, seconds};

const ROUNDS: usize = 15;

pub struct Figures {
    pub datums: usize,
    pub seconds: f64,
    /// Other rows of the table, each with its figure for this workload.
    pub rows: Vec<(String, f64)>,
}

pub fn measure(name: &str, text: &str, file: &Path) -> Figures {
    let plain = Options::default();
    let mut variants = vec![
        (
            "portable scanner".to_owned(),
            plain.clone().feature(Feature::PortableScan, true),
        ),
        (
            "`read-syntax`".to_owned(),
            plain.clone().feature(Feature::Locations, true),
        ),
        ("idle readtable".to_owned(), idle_readtable_options()),
    ];
    let dialects = Dialect::ALL[1..].iter().filter(|_| name == "common");
    variants
        .extend(dialects.map(|&dialect| (dialect.title().to_owned(), dialect_options(dialect))));
    variants.retain(|(_, options)| reader_core::read_all(&Arena::new(), text, options).is_ok());
    let tenth = whole_datums(text, text.len() / 10);
    let tenfold = format!("{tenth}\n").repeat(10);
    let program = std::env::current_exe()
        .ok()
        .map(|own| own.with_file_name("reader-cli"))
        .filter(|program| program.exists());
    let run = |verb: &str, jobs: &str, out: Stdio| {
        let output = Command::new(program.as_ref()?)
            .args([verb, "--jobs", jobs])
            .arg(file)
            .stdout(out)
            .output()
            .ok()?;
        assert!(
            output.status.success(),
            "`reader-cli {verb}` fails on {name}"
        );
        Some(output.stdout.len())
    };

    // The variants take turns, so that a noisy spell on the machine falls on all of them alike.
    let mut rounds = Vec::new();
    for _ in 0..ROUNDS {
        let mut round = vec![
            seconds(|| read_whole(text, &plain)),
            seconds(|| read_fed(text, &plain)),
        ];
        round.extend([tenth, &tenfold].map(|part| seconds(|| read_whole(part, &plain))));
        for jobs in ["1", "2"] {
            round.extend(["check", "dump"].map(|verb| seconds(|| run(verb, jobs, Stdio::null()))));
        }
        round.push(seconds(|| {
            Parallel::new(NonZeroUsize::MIN.saturating_add(1)).read(text, &plain)
        }));
        let check = || run("check", "1", Stdio::null());
        round.push(seconds(|| {
            std::thread::scope(|scope| drop((scope.spawn(check), check())))
        }));
        round.extend(
            variants
                .iter()
                .map(|(_, options)| seconds(|| read_whole(text, options))),
        );
        rounds.push(round);
    }
    let least = |index: usize| {
        rounds
            .iter()
            .map(|round| round[index])
            .fold(f64::MAX, f64::min)
    };
    let ratio = |above: usize, below: usize| {
        let (above, below) = median_pair(rounds.iter().map(|round| (round[above], round[below])));
        above / below
    };
    let (datums, arena) = read_whole(text, &plain);
    let whole = least(0);
    let [small, large] =
        [tenth, &tenfold].map(|part| read_whole(part, &plain).1.bytes_used() as f64);
    let mut rows = vec![
        (
            "arena bytes per input byte".to_owned(),
            arena.bytes_used() as f64 / text.len() as f64,
        ),
        ("10× the input: time".to_owned(), ratio(3, 2)),
        ("10× the input: arena".to_owned(), large / small),
        ("time, fed in 64 kB chunks".to_owned(), ratio(1, 0)),
        (
            "`Parallel::read`, times as fast on two threads".to_owned(),
            ratio(0, 8),
        ),
    ];
    rows.extend(
        variants
            .iter()
            .zip(10..)
            .map(|((variant, _), index)| (format!("time, {variant}"), ratio(index, 0))),
    );
    if let Some(written) = run("dump", "1", Stdio::piped()) {
        rows.push(("time, `check --jobs 1`".to_owned(), ratio(4, 0)));
        rows.push((
            "`check`, times as fast with two jobs".to_owned(),
            ratio(4, 6),
        ));
        rows.push((
            "the same for two separate `check` processes".to_owned(),
            2.0 * ratio(4, 9),
        ));
        rows.push((
            "`dump --jobs 1`, MB/s written".to_owned(),
            written as f64 / 1e6 / least(5),
        ));
        rows.push((
            "`dump`, times as fast with two jobs".to_owned(),
            ratio(5, 7),
        ));
        rows.push((
            "`dump --jobs 2`, MB/s written".to_owned(),
            written as f64 / 1e6 / least(7),
        ));
    }
    eprintln!(
        "{name}: {:.1} MB, {datums} datums, {:.0} MB/s",
        text.len() as f64 / 1e6,
        text.len() as f64 / 1e6 / whole
    );
    Figures {
        datums,
        seconds: whole,
        rows,
    }
}
