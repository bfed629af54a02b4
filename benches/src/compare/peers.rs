//! Running the other readers on a workload.

use std::path::Path;
use std::process::Command;

use reader_core::{Arena, Datum, Options, Value, read_all};

pub const NAMES: [&str; 5] = ["Racket", "Chez", "Guile", "CHICKEN", "lexpr"];

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/peers");

#[derive(Clone, Copy)]
pub enum Outcome {
    Read {
        datums: usize,
        seconds: f64,
    },
    /// It reported a read error.
    Rejects,
    /// It failed in any other way.
    Crashed,
    NotInstalled,
    /// JSON has no way to say what the workload holds.
    NoEquivalent,
}

impl Outcome {
    pub fn describe(self) -> &'static str {
        match self {
            Outcome::Read { .. } => "reads",
            Outcome::Rejects => "rejects",
            Outcome::Crashed => "crashed",
            Outcome::NotInstalled => "not run",
            Outcome::NoEquivalent => "no cycles in JSON",
        }
    }
}

fn run(command: &mut Command) -> Outcome {
    let Ok(output) = command.current_dir(FOLDER).output() else {
        return Outcome::NotInstalled;
    };
    let printed = String::from_utf8_lossy(&output.stdout);
    let figures = printed
        .trim()
        .split_once(' ')
        .and_then(|(count, seconds)| count.parse().ok().zip(seconds.parse().ok()));
    match figures.filter(|_| output.status.success()) {
        Some((datums, seconds)) => Outcome::Read { datums, seconds },
        None if output.status.success() && printed.trim() == "rejects" => Outcome::Rejects,
        None => {
            eprintln!(
                "{command:?}: {}\n{printed}{}",
                output.status,
                String::from_utf8_lossy(&output.stderr)
            );
            Outcome::Crashed
        }
    }
}

pub fn measure(peer: &str, text: &str, file: &Path) -> Outcome {
    match peer {
        "Racket" => run(Command::new("racket").arg("racket.rkt").arg(file)),
        "Chez" => run(Command::new("chezscheme")
            .args(["--script", "chez.ss"])
            .arg(file)),
        "Guile" => run(Command::new("guile")
            .args(["--no-auto-compile", "guile.scm"])
            .arg(file)),
        "CHICKEN" => run(Command::new("csi").args(["-s", "chicken.scm"]).arg(file)),
        _ => lexpr(text),
    }
}

fn lexpr(text: &str) -> Outcome {
    let read = || {
        lexpr::Parser::from_str(text)
            .value_iter()
            .collect::<Result<Vec<_>, _>>()
    };
    match read() {
        Ok(values) => Outcome::Read {
            datums: values.len(),
            seconds: (0..5)
                .map(|_| crate::seconds(read))
                .fold(f64::MAX, f64::min),
        },
        Err(_) => Outcome::Rejects,
    }
}

/// Writes the workload as JSON, and gives a function that times simdjson on it, with a warm parser or a fresh one.
pub fn simdjson(text: &str, file: &Path) -> Result<impl Fn(bool) -> Outcome + use<>, Outcome> {
    let arena = Arena::new();
    let mut json = String::new();
    let datums = read_all(&arena, text, &Options::default()).expect("the workload reads");
    if arena.has_cycles() {
        return Err(Outcome::NoEquivalent);
    }
    push_array(datums.into_iter(), &mut json);
    let program = file.with_file_name("simdjson");
    let json_file = file.with_extension("json");
    std::fs::write(&json_file, json).expect("the scratch folder is writable");
    let mut compile = Command::new("c++");
    compile
        .current_dir(FOLDER)
        .args(["-std=c++17", "-O3", "simdjson.cpp", "-lsimdjson", "-o"])
        .arg(&program);
    if !compile.output().is_ok_and(|output| output.status.success()) {
        return Err(Outcome::NotInstalled);
    }
    Ok(move |is_warm: bool| {
        run(Command::new(&program)
            .arg(&json_file)
            .args(is_warm.then_some("warm")))
    })
}

/// Containers become arrays, numbers and booleans stay, and all else becomes a string. There is no whitespace.
fn push_array<'a>(datums: impl Iterator<Item = Datum<'a>>, json: &mut String) {
    json.push('[');
    for (index, datum) in datums.enumerate() {
        json.push_str(if index > 0 { "," } else { "" });
        let atom: serde_json::Value = match datum.value() {
            Value::List(_)
            | Value::Vector(_)
            | Value::Table(_)
            | Value::Prefab(_)
            | Value::Box(_) => {
                push_array(datum.children(), json);
                continue;
            }
            Value::Symbol(name) | Value::Keyword(name) => name.name().to_string_lossy().into(),
            Value::String(text) => text.to_string_lossy().into(),
            Value::Boolean(value) => value.into(),
            Value::Integer(value) => value.into(),
            Value::Float(value) => value.into(),
            _ => datum.to_string().into(),
        };
        json.push_str(&atom.to_string());
    }
    json.push(']');
}
