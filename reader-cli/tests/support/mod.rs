//! Running the program.

use std::process::{Command, Stdio};

use serde_json::Value;

#[derive(Debug, PartialEq)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

pub fn program(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_reader-cli"));
    command
        .args(arguments.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// Runs in a folder that holds `files`. The one named `-` is standard input.
pub fn run_among(arguments: &str, files: &[(&str, &[u8])]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in [("-", &b""[..])].iter().chain(files) {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    let input = std::fs::File::open(folder.path().join("-")).unwrap();
    let output = program(arguments)
        .current_dir(&folder)
        .stdin(input)
        .output()
        .unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran {
        status: output.status.code().unwrap(),
        out,
        err,
    }
}

pub fn run(arguments: &str, input: &str) -> Ran {
    run_among(arguments, &[("-", input.as_bytes())])
}

#[track_caller]
pub fn output(arguments: &str, input: &str) -> String {
    let ran = run(arguments, input);
    assert_eq!((ran.status, ran.err.as_str()), (0, ""));
    ran.out
}

pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}
