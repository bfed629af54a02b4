//! Runs the peers beside this reader, checks that they find as many datums, and prints the tables.
//!
//! Usage: `compare [--alone] [--chart FILE.svg] [WORKLOAD | constructs | serde | files | calls | hosts]…`

mod chart;
mod constructs;
mod ours;
mod peers;
mod race;
mod serde;
mod small;

use std::process::ExitCode;
use std::time::Instant;

use peers::Outcome;
use reader_benches::workloads;

/// How long `work` takes. Its result is freed after the clock stops.
fn seconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    let _kept = std::hint::black_box(work());
    start.elapsed().as_secs_f64()
}

/// The pair of times, each pair from one round, with the median ratio.
/// Two least times may come from spells when the machine ran at different speeds.
fn median_pair(pairs: impl Iterator<Item = (f64, f64)>) -> (f64, f64) {
    let mut pairs: Vec<_> = pairs.collect();
    pairs.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    pairs[pairs.len() / 2]
}

struct Column {
    name: &'static str,
    megabytes: f64,
    ours: ours::Figures,
    peers: Vec<Outcome>,
    race: Result<[(f64, f64); 2], Outcome>,
}

fn print_row(label: &str, cells: impl Iterator<Item = String>) {
    println!("| {label} | {} |", cells.collect::<Vec<_>>().join(" | "));
}

fn print_heading(label: &str, columns: &[Column]) {
    println!();
    print_row(label, columns.iter().map(|column| column.name.into()));
    print_row("---", columns.iter().map(|_| "---:".into()));
}

fn print_tables(columns: &[Column], peer_names: &[&str]) {
    print_heading("MB/s (and how many times faster ours is)", columns);
    print_row(
        "size, MB",
        columns
            .iter()
            .map(|column| format!("{:.1}", column.megabytes)),
    );
    print_row(
        "**reader**",
        columns
            .iter()
            .map(|column| format!("**{:.0}**", column.megabytes / column.ours.seconds)),
    );
    for (index, peer) in peer_names.iter().enumerate() {
        print_row(
            peer,
            columns.iter().map(|column| match column.peers[index] {
                Outcome::Read { seconds, .. } => {
                    let ratio = seconds / column.ours.seconds;
                    format!(
                        "{:.1} ({ratio:.*}×)",
                        column.megabytes / seconds,
                        if ratio < 10.0 { 2 } else { 0 }
                    )
                }
                other => other.describe().into(),
            }),
        );
    }
    print_heading("Our time over simdjson's (ms for each)", columns);
    for (index, label) in ["both warm", "both fresh"].into_iter().enumerate() {
        print_row(
            label,
            columns
                .iter()
                .map(|column| match column.race.map(|race| race[index]) {
                    Ok((ours, theirs)) => {
                        format!(
                            "{:.2} ({:.0}, {:.0})",
                            ours / theirs,
                            ours * 1e3,
                            theirs * 1e3
                        )
                    }
                    Err(outcome) => outcome.describe().into(),
                }),
        );
    }
    print_heading("Times are relative to a plain read", columns);
    let fullest = columns
        .iter()
        .map(|column| &column.ours.rows)
        .max_by_key(|rows| rows.len());
    for (label, _) in fullest.into_iter().flatten() {
        print_row(
            label,
            columns.iter().map(|column| {
                match column.ours.rows.iter().find(|row| row.0 == *label) {
                    Some((_, figure)) => format!("{figure:.*}", if *figure < 20.0 { 2 } else { 0 }),
                    None => "–".into(),
                }
            }),
        );
    }
}

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let mut chart_path = None;
    let mut chosen = Vec::new();
    let mut peer_names = &peers::NAMES[..];
    while let Some(argument) = arguments.next() {
        match argument.as_str() {
            "--alone" => peer_names = &[],
            "--chart" => chart_path = Some(arguments.next().ok_or("--chart needs a file")?),
            name if workloads::NAMES.contains(&name)
                || matches!(name, "constructs" | "serde" | "files" | "calls" | "hosts") =>
            {
                chosen.push(argument)
            }
            _ => {
                return Err(
                    "usage: compare [--alone] [--chart FILE.svg] [WORKLOAD | constructs | files | calls | hosts]…".into(),
                );
            }
        }
    }
    let scratch = std::env::current_exe()?.with_file_name("workloads");
    std::fs::create_dir_all(&scratch)?;
    let mut columns = Vec::new();
    let mut status = ExitCode::SUCCESS;
    let is_chosen = |name: &str| chosen.is_empty() || chosen.iter().any(|one| one == name);
    for name in workloads::NAMES.into_iter().filter(|name| is_chosen(name)) {
        let Some(text) = workloads::by_name(name) else {
            eprintln!("{name}: left out; docs/performance.md names its Debian packages");
            continue;
        };
        let file = scratch.join(format!("{name}.rktd"));
        std::fs::write(&file, &text)?;
        let ours = ours::measure(name, &text, &file);
        let peers: Vec<_> = peer_names
            .iter()
            .map(|peer| peers::measure(peer, &text, &file))
            .collect();
        for (peer, outcome) in peer_names.iter().zip(&peers) {
            if let Outcome::Read { datums, .. } = *outcome
                && datums != ours.datums
            {
                eprintln!("{name}: {peer} found {datums} datums, not {}", ours.datums);
                status = ExitCode::FAILURE;
            } else if matches!(outcome, Outcome::Crashed) {
                status = ExitCode::FAILURE;
            }
        }
        let race = if peer_names.is_empty() {
            Err(Outcome::NotInstalled)
        } else {
            race::measure(&text, &file, ours.datums)
        };
        if matches!(race, Err(Outcome::Crashed)) {
            status = ExitCode::FAILURE;
        }
        columns.push(Column {
            name,
            megabytes: text.len() as f64 / 1e6,
            ours,
            peers,
            race,
        });
    }
    if !columns.is_empty() {
        print_tables(&columns, peer_names);
    }
    if is_chosen("constructs") {
        constructs::print_table(&scratch)?;
    }
    if is_chosen("serde") {
        serde::print_table();
    }
    if is_chosen("files") {
        small::print_files();
    }
    if let Some(code) = (is_chosen("calls") || is_chosen("hosts"))
        .then(|| workloads::by_name("common"))
        .flatten()
    {
        small::write_for_hosts(&code, &scratch)?;
        if is_chosen("calls") {
            small::print_calls(code.leak());
        }
    }
    if let Some(path) = chart_path {
        let panel = |column: &Column| {
            let others = peer_names
                .iter()
                .zip(&column.peers)
                .filter_map(|(&peer, outcome)| match *outcome {
                    Outcome::Read { seconds, .. } => Some((peer, column.megabytes / seconds)),
                    _ => None,
                });
            (
                column.name,
                [("reader", column.megabytes / column.ours.seconds)]
                    .into_iter()
                    .chain(others)
                    .collect(),
            )
        };
        std::fs::write(
            path,
            chart::draw(&columns.iter().map(panel).collect::<Vec<_>>()),
        )?;
    }
    Ok(status)
}
