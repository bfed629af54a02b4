//! Counting instructions with Valgrind. Unlike times, the counts do not move with the machine's load.

use std::process::{Command, Stdio};

/// How many instructions this program takes when it is run again with `arguments`.
pub fn of_own_run(arguments: &[&str]) -> u64 {
    let program = std::env::current_exe().expect("the program has a path");
    of_command(Command::new(program).args(arguments))
}

/// How many instructions a command takes, on all of its threads.
pub fn of_command(command: &Command) -> u64 {
    let output = Command::new("valgrind")
        .args([
            "--tool=cachegrind",
            "--cache-sim=no",
            "--cachegrind-out-file=/dev/null",
        ])
        .arg(command.get_program())
        .args(command.get_args())
        .stdout(Stdio::null())
        .output()
        .expect("Valgrind is installed");
    let report = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?} failed:\n{report}");
    let line = report
        .lines()
        .find(|line| line.contains("refs:"))
        .expect("Valgrind reports a count");
    let count = line.split_whitespace().last().unwrap_or_default();
    count
        .replace(',', "")
        .parse()
        .expect("the count is a number")
}
