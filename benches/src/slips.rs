//! How often the first error names the line where a closer was dropped or doubled, in real Racket files.
//!
//! Usage: `slips [--show] [SEED]`

use std::process::ExitCode;

use fastrand::Rng;
use reader_benches::workloads;
use reader_core::{Arena, Datum, Feature, Options, Reader, Value};

/// The share of slips whose line must be named, for a dropped closer and for a doubled one.
const TARGETS: [(&str, f64); 2] = [("dropped", 0.90), ("doubled", 0.85)];

/// The offsets of the closers that end a line, but for any comment. `None` if the file does not read.
fn last_closers(text: &str, options: &Options) -> Option<Vec<usize>> {
    let options = options
        .clone()
        .feature(Feature::Locations, true)
        .feature(Feature::ModuleForms, true);
    let arena = Arena::new();
    let mut closers = Vec::new();
    let mut pending: Vec<Datum<'_>> = reader_core::read_all(&arena, text, &options).ok()?;
    while let Some(datum) = pending.pop() {
        pending.extend(datum.children());
        let Some(end) = datum
            .span()
            .map(|span| span.end)
            .filter(|_| matches!(datum.value(), Value::List(_)))
        else {
            continue;
        };
        let rest = text[end..].trim_start_matches([' ', '\t']);
        if text[..end].ends_with([')', ']', '}'])
            && (rest.is_empty() || rest.starts_with(['\n', '\r', ';']))
        {
            closers.push(end - 1);
        }
    }
    closers.sort_unstable();
    closers.dedup();
    Some(closers)
}

fn main() -> ExitCode {
    let shows_misses = std::env::args().any(|argument| argument == "--show");
    let mut rng = Rng::with_seed(
        std::env::args()
            .find_map(|argument| argument.parse().ok())
            .unwrap_or(1),
    );
    let options = Options::default().feature(Feature::AcceptReader, true);
    let mut files = 0;
    let mut skipped = 0;
    let mut named = [0; 2];
    let mut single = [0; 2];
    for text in workloads::sources("racket-common", &[".rkt"]) {
        let Some(at) = last_closers(&text, &options).and_then(|closers| rng.choice(closers)) else {
            skipped += 1;
            continue;
        };
        files += 1;
        let before = &text[..at];
        let closer = &text[at..=at];
        let after = &text[at + 1..];
        for (kind, slipped) in [
            format!("{before}{after}"),
            format!("{before}{closer}{closer}{after}"),
        ]
        .iter()
        .enumerate()
        {
            let mut reader = Reader::new(slipped, &options.clone().feature(Feature::Recover, true));
            let failure = reader.datums(&Arena::new()).find_map(Result::err);
            let errors: Vec<_> = reader.take_errors().into_iter().chain(failure).collect();
            let [line, blamed] = [
                reader.location(at),
                errors.first().and_then(|error| error.location()),
            ]
            .map(|at| at.map(|at| at.line));
            named[kind] += usize::from(line == blamed);
            single[kind] += usize::from(errors.len() == 1);
            if shows_misses && (line != blamed || errors.len() != 1) {
                let first_line = text.lines().next().unwrap_or_default();
                println!(
                    "{} at {line:?}, {} errors, {first_line:.30}: {}",
                    TARGETS[kind].0,
                    errors.len(),
                    errors.first().map_or(String::new(), ToString::to_string)
                );
            }
        }
    }
    println!("{files} files of racket-common; {skipped} more do not read or have no such closer");
    let share = |count: usize| count as f64 / f64::from(files);
    for (kind, (name, _)) in TARGETS.iter().enumerate() {
        println!(
            "{name}: the line is named in {:.1}%, and there is one error in {:.1}%",
            share(named[kind]) * 100.0,
            share(single[kind]) * 100.0
        );
    }
    ExitCode::from(u8::from(
        !TARGETS
            .iter()
            .zip(named)
            .all(|((_, target), named)| share(named) >= *target),
    ))
}
