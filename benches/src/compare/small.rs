//! The tables of real files and of a runtime's calls, and the texts for the hosts' benchmarks.

use std::io;
use std::path::Path;

use reader_benches::{calls, read_files, whole_datums, workloads};

use crate::seconds;

const ROUNDS: usize = 15;

pub fn print_files() {
    let sets = workloads::files();
    let mut least = vec![f64::MAX; sets.len()];
    for _ in 0..ROUNDS {
        least
            .iter_mut()
            .zip(&sets)
            .for_each(|(least, (_, texts))| *least = least.min(seconds(|| read_files(texts))));
    }
    println!("\n| Files, one at a time | Count | MB | MB/s |\n| --- | ---: | ---: | ---: |");
    for ((name, texts), least) in sets.iter().zip(least) {
        let megabytes = texts.iter().map(String::len).sum::<usize>() as f64 / 1e6;
        println!(
            "| {name} | {} | {megabytes:.1} | {:.0} |",
            texts.len(),
            megabytes / least
        );
    }
}

pub fn print_calls(code: &'static str) {
    let mut cases = calls::cases(code);
    let mut least = vec![f64::MAX; cases.len()];
    for _ in 0..ROUNDS {
        for (least, case) in least.iter_mut().zip(&mut cases) {
            let mut count = 0;
            let taken = seconds(|| count = (case.work)());
            *least = least.min(taken * 1e9 / count as f64);
        }
    }
    println!("\n| Through the C ABI | ns each | Times the bold row's |\n| --- | ---: | ---: |");
    let mut baseline = 1.0;
    for (case, least) in cases.iter().zip(least) {
        let mark = if case.is_baseline { "**" } else { "" };
        baseline = if case.is_baseline { least } else { baseline };
        println!(
            "| {mark}{}{mark} | {least:.0} | {:.2} |",
            case.name,
            least / baseline
        );
    }
}

pub fn write_for_hosts(code: &str, folder: &Path) -> io::Result<()> {
    [
        ("code", whole_datums(code, 4_000_000)),
        ("numbers", &workloads::numbers(2_000_000)),
        ("tiny", &workloads::tiny(1_000_000)),
    ]
    .into_iter()
    .try_for_each(|(name, text)| std::fs::write(folder.join(format!("host-{name}.scm")), text))
}
