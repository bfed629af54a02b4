//! `cargo bench`. Workloads whose Debian packages are not installed are left out.

use std::hint::black_box;
use std::time::Duration;

use criterion::{BatchSize, Criterion, SamplingMode, Throughput};
use reader_benches::{
    c_abi, calls, dialect_options, idle_readtable_options, read_fed, read_files, read_whole,
    workloads,
};
use reader_core::{Arena, Dialect, Feature, Options, Reader, Writer, read_all};

fn measure<T>(
    criterion: &mut Criterion,
    (group, name): (&str, &str),
    text: &str,
    mut work: impl FnMut() -> T,
) {
    let mut group = criterion.benchmark_group(group);
    group
        .sampling_mode(SamplingMode::Flat)
        .throughput(Throughput::BytesDecimal(text.len() as u64));
    group.bench_function(name, |bencher| {
        bencher.iter_batched(|| (), |()| work(), BatchSize::PerIteration)
    });
}

fn scanners(criterion: &mut Criterion, name: &str, text: &str) {
    for (path, is_portable) in [("vector", false), ("portable", true)] {
        let options = Options::default().feature(Feature::PortableScan, is_portable);
        measure(criterion, (name, path), text, || read_whole(text, &options));
    }
}

fn variations(criterion: &mut Criterion, name: &str, text: &str) {
    let mut variants: Vec<_> = Dialect::ALL
        .iter()
        .map(|&dialect| (dialect.name(), dialect_options(dialect)))
        .collect();
    variants.push((
        "read-syntax",
        Options::default().feature(Feature::Locations, true),
    ));
    variants.push(("readtable", idle_readtable_options()));
    variants.retain(|(_, options)| read_all(&Arena::new(), text, options).is_ok());
    for (variant, options) in variants {
        measure(criterion, (name, variant), text, || {
            read_whole(text, &options)
        });
    }
    let options = Options::default();
    let arena = Arena::new();
    let mut out = Vec::new();
    measure(criterion, (name, "feeding"), text, || {
        read_fed(text, &options)
    });
    measure(criterion, (name, "c-abi-and-walk"), text, || {
        c_abi::read_and_walk(text)
    });
    let datums = read_all(&arena, text, &options).expect("the workload reads");
    let mut writer = Writer::new(&options);
    measure(criterion, (name, "writer"), text, || {
        out.clear();
        datums
            .iter()
            .try_for_each(|&datum| writer.write(datum, &mut out))
    });
}

fn latency(criterion: &mut Criterion) {
    const TINY: &str = "(+ x 1)";
    let options = Options::default();
    let mut arena = Arena::new();
    let mut reader = Reader::new("", &options);
    criterion.bench_function("tiny/warm", |bencher| {
        bencher.iter(|| {
            arena.reset();
            reader.set_text(black_box(TINY).as_bytes());
            reader.read(&arena).is_ok()
        });
    });
    criterion.bench_function("tiny/cold", |bencher| {
        bencher.iter(|| read_whole(black_box(TINY), &options))
    });
}

fn main() {
    let quick = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(500));
    let mut criterion = quick
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    let mut has_common = false;
    for name in workloads::NAMES {
        let Some(text) = workloads::by_name(name) else {
            eprintln!("{name}: left out; docs/performance.md names its Debian packages");
            continue;
        };
        scanners(&mut criterion, name, &text);
        has_common |= name == "common";
        if name == if has_common { "common" } else { "numbers" } {
            variations(&mut criterion, name, &text);
        }
    }
    latency(&mut criterion);
    for (name, texts) in workloads::files() {
        measure(&mut criterion, ("files", name), &texts.concat(), || {
            read_files(&texts)
        });
    }
    for mut case in calls::cases(
        workloads::by_name("common")
            .unwrap_or_else(|| workloads::numbers(4_000_000))
            .leak(),
    ) {
        criterion
            .benchmark_group("calls")
            .sampling_mode(SamplingMode::Flat)
            .bench_function(case.name, |bencher| bencher.iter(&mut case.work));
    }
    criterion.final_summary();
}
