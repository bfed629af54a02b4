//! Counts the instructions of a warm read of each workload and construct, and compares them with `counts.tsv`.
//!
//! Usage: `counts [--record] [PART_OF_A_NAME]`. It needs Valgrind, under which it runs itself. It fails if a count
//! has grown by more than 5%, and with `--record` it rewrites `counts.tsv` instead.

use std::fmt::Write;
use std::path::Path;
use std::process::ExitCode;

use reader_benches::c_abi::Host;
use reader_benches::{constructs, instructions, whole_datums, workloads};
use reader_core::{Dialect, Feature};

const MOST_GROWTH: f64 = 1.05;
const RECORD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/counts.tsv");
/// How much of each workload is read. Valgrind is slow, and more text changes the counts little.
const WORKLOAD_BYTES: usize = 2_000_000;
const MOST_TRIES: usize = 4;
const LISTS: usize = 50;

/// A text to read, and how many units its count is divided among.
struct Case {
    name: String,
    dialect: Dialect,
    feature: Option<Feature>,
    text: String,
    units: f64,
}

impl Case {
    fn per_kilobyte(name: String, dialect: Dialect, feature: Option<Feature>, text: &str) -> Case {
        Case {
            name: format!("{name}, per kB"),
            dialect,
            feature,
            text: text.into(),
            units: text.len() as f64 / 1e3,
        }
    }

    /// The instructions for each unit. The count of two reads is taken from that of three, which leaves a warm one.
    fn count(&self, file: &Path) -> f64 {
        std::fs::write(file, &self.text).expect("the build folder is writable");
        let file = file.to_str().expect("the path is UTF-8");
        let feature = self.feature.map_or("", Feature::name);
        let count = |reads| {
            instructions::of_own_run(&["--read", reads, file, self.dialect.name(), feature])
        };
        (count("3") - count("2")) as f64 / self.units
    }
}

fn workload_cases(name: &str) -> Vec<Case> {
    let text =
        workloads::by_name(name).expect("docs/performance.md names the workloads' Debian packages");
    let text = whole_datums(&text, WORKLOAD_BYTES);
    let mut cases = vec![Case::per_kilobyte(name.into(), Dialect::Racket, None, text)];
    if name == "code" {
        cases.push(Case::per_kilobyte(
            "code with locations".into(),
            Dialect::Racket,
            Some(Feature::Locations),
            text,
        ));
    }
    if name == "common" {
        let brackets = Some(Feature::SquareBracketAsParen);
        cases.push(Case::per_kilobyte(
            "common in MIT Scheme".into(),
            Dialect::Mit,
            brackets,
            text,
        ));
        // Gauche is loaded from a description, and must keep up with the dialects that are not.
        cases.push(Case::per_kilobyte(
            "common in Gauche".into(),
            Dialect::Gauche,
            None,
            text,
        ));
    }
    cases
}

fn cases() -> Vec<Case> {
    let mut cases = Vec::from_iter(workloads::NAMES.into_iter().flat_map(workload_cases));
    let tiny = workloads::tiny(100_000);
    let units = tiny.lines().count() as f64;
    cases.push(Case {
        name: "a tiny datum".into(),
        dialect: Dialect::Racket,
        feature: None,
        text: tiny,
        units,
    });
    cases.extend(constructs::all().map(|construct| Case {
        name: construct.name.into(),
        dialect: construct.dialect,
        feature: construct.feature,
        text: construct.in_lists(LISTS),
        units: (LISTS * constructs::PER_LIST) as f64,
    }));
    cases
}

/// What runs under Valgrind.
fn read_repeatedly(reads: &str, file: &str, dialect: &str, feature: &str) {
    let text = std::fs::read_to_string(file).expect("the text has been written");
    let dialect = Dialect::from_name(dialect).expect("the dialect is known");
    let mut host = Host::new(dialect, Feature::from_name(feature));
    for _ in 0..reads.parse().expect("it is a count") {
        host.whole_without_resets(&text);
    }
}

fn recorded_count(record: &str, name: &str) -> Option<f64> {
    record
        .lines()
        .find_map(|line| line.strip_prefix(name)?.strip_prefix('\t')?.parse().ok())
}

fn main() -> std::io::Result<ExitCode> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let (is_recording, wanted) = match &Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["--read", reads, file, dialect, feature] => {
            read_repeatedly(reads, file, dialect, feature);
            return Ok(ExitCode::SUCCESS);
        }
        ["--record"] => (true, ""),
        [wanted] => (false, *wanted),
        _ => (false, ""),
    };
    let file = std::env::current_exe()?.with_file_name("counted.scm");
    let old_record = std::fs::read_to_string(RECORD).unwrap_or_default();
    let mut new_record = String::new();
    let mut status = ExitCode::SUCCESS;
    for case in cases().iter().filter(|case| case.name.contains(wanted)) {
        let recorded = recorded_count(&old_record, &case.name).unwrap_or(0.0);
        let mut count = case.count(&file);
        // The hash of names has a random seed. Under a few seeds two common names collide, which costs far more.
        for _ in 1..MOST_TRIES {
            if count > recorded * MOST_GROWTH {
                count = count.min(case.count(&file));
            }
        }
        let has_grown = count > recorded * MOST_GROWTH;
        println!(
            "{count:8.0} against {recorded:6.0}: {}{}",
            case.name,
            if has_grown { ": TOO MANY" } else { "" }
        );
        writeln!(new_record, "{}\t{count:.0}", case.name).expect("a string takes any text");
        if has_grown && !is_recording {
            status = ExitCode::FAILURE;
        }
    }
    if is_recording {
        std::fs::write(RECORD, new_record)?;
    }
    Ok(status)
}
