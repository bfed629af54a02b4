//! Compiles and runs the C and C++ programs in `tests/c`, and the README's.
//!
//! `READER_TEST_WRAPPER` names a command to run them under, such as Valgrind.

use std::path::{Path, PathBuf};
use std::process::Command;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

fn succeed(command: &mut Command) -> String {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(
        output.status.success(),
        "{command:?}\n{printed}{}",
        String::from_utf8_lossy(&output.stderr)
    );
    assert!(
        output.stderr.is_empty(),
        "{command:?}\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    printed
}

fn compile(source: &Path) -> PathBuf {
    let is_c = source.extension().is_some_and(|extension| extension == "c");
    let (variable, default, standard) = match is_c {
        true => ("CC", "cc", "-std=c99"),
        false if source.ends_with("ranges.cpp") => ("CXX", "c++", "-std=c++20"),
        false => ("CXX", "c++", "-std=c++17"),
    };
    let folder = source.parent().and_then(Path::file_name).unwrap().display();
    let name = format!("{folder}-{}", source.file_stem().unwrap().display());
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    // Cargo has built the library beside this program, as one of its dependencies.
    let library = std::env::current_exe()
        .unwrap()
        .with_file_name("libreader.a");
    succeed(
        Command::new(std::env::var(variable).unwrap_or(default.into()))
            .args([
                standard,
                "-g",
                "-Wall",
                "-Wextra",
                "-pedantic",
                "-Werror",
                &format!("-I{ROOT}/include"),
            ])
            .args([source, &library])
            .args(["-lpthread", "-ldl", "-lm", "-o"])
            .arg(&program),
    );
    program
}

fn wrapped(program: &Path) -> Command {
    let wrapper = std::env::var("READER_TEST_WRAPPER").unwrap_or("env".into());
    let mut words = wrapper.split_whitespace();
    let mut command = Command::new(words.next().unwrap());
    command.args(words).arg(program);
    command
}

fn run(source: &Path) -> String {
    succeed(&mut wrapped(&compile(source)))
}

fn source(name: &str) -> PathBuf {
    Path::new(ROOT).join("tests/c").join(name)
}

macro_rules! programs {
    ($($test:ident $file:literal)*) => { $(#[test] fn $test() { assert_eq!(run(&source($file)), "ok\n"); })* };
}

programs! {
    datums_are_read_built_and_written "datums.c"
    input_errors_and_places_are_reported "input.c"
    a_host_lends_its_ports_buffers "ports.c"
    the_walk_builds_a_hosts_objects "walk.c"
    the_driver_runs_macros_and_may_be_entered_again "host.c"
    a_host_describes_its_dialect "dialects.c"
    the_hosts_macros_run "macros.c"
    a_host_lends_by_the_manuals_loop "loop.c"
    descriptions_and_tokens_work "tools.c"
    misuse_gives_an_error_code "misuse.c"
    the_headers_promises_hold "promises.c"
    memory_belongs_to_the_host "allocator.c"
    threads_share_a_readtable "threads.c"
    the_cpp_wrapper_works "wrapper.cpp"
    the_cpp_wrapper_has_cpp20_ranges "ranges.cpp"
}

/// Not under the wrapper, which would itself need the address space.
#[test]
#[cfg(target_os = "linux")]
fn the_host_survives_running_out_of_memory() {
    assert_eq!(
        succeed(&mut Command::new(compile(&source("memory.c")))),
        "ok\n"
    );
}

/// Not under the wrapper, which would make each fork slow.
#[test]
#[cfg(target_os = "linux")]
fn a_forked_child_can_read() {
    assert_eq!(
        succeed(&mut Command::new(compile(&source("fork.c")))),
        "ok\n"
    );
}

#[test]
fn a_moving_collector_gets_every_case_through_a_stream() {
    // Under Valgrind or an emulator, a sample of the cases takes as long as all of them do otherwise.
    let stride = if std::env::var_os("READER_TEST_WRAPPER").is_some() {
        50
    } else {
        1
    };
    let cases = Vec::from_iter(crate::cases::cases().into_iter().step_by(stride));
    let mut listing = String::new();
    for case in &cases {
        let dialect = case.options.dialect() as usize;
        let has_locations = u8::from(case.options.has(reader_core::Feature::Locations));
        listing += &format!(
            "{dialect} {has_locations} {}\n{}",
            case.input.len(),
            case.input
        );
    }
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cases.txt");
    std::fs::write(&path, listing).unwrap();
    let printed = succeed(wrapped(&compile(&source("moving.c"))).arg(path));
    assert_eq!(printed, format!("{}\n", cases.len()));
}

#[test]
fn the_c_tests_call_every_function() {
    let files = std::fs::read_dir(source("")).unwrap();
    let tests: String = files
        .map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap())
        .collect();
    let declarations = include_str!("../../include/reader.h")
        .lines()
        .filter(|line| line.starts_with(char::is_alphabetic));
    let names: Vec<_> = declarations
        .filter_map(|line| line.split_once('(')?.0.rsplit([' ', '*']).next())
        .collect();
    let uncalled: Vec<_> = names
        .iter()
        .filter(|name| !tests.contains(&format!("{name}(")))
        .collect();
    assert!(
        names.len() > 100 && uncalled.is_empty(),
        "{} functions; not called: {uncalled:?}",
        names.len()
    );
}

#[test]
fn the_readmes_program_prints_what_it_says() {
    let (_, rest) = include_str!("../../README.md")
        .split_once("```c\n")
        .unwrap();
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("readme.c");
    std::fs::write(&path, rest.split_once("```").unwrap().0).unwrap();
    assert_eq!(
        run(&path),
        "3 children: (define x 1/2)\n2 children: #0=(ring . #0#)\n"
    );
}
