//! `reader-cli`: prints and checks what `reader-core` reads.
//!
//! The work flows one way. `args` parses the command line, and `files` finds the files. `open` opens each one and
//! settles its dialect, with the help of `neighbours`. `source` and `parts` read it, and hand what they read to a
//! `consumer`: `dump` prints datums in a `format`, and `check` prints a `report` of each `diagnostic`.

mod args;
mod check;
mod consumer;
mod diagnostic;
mod dump;
mod files;
mod format;
mod kept;
mod neighbours;
mod open;
mod parts;
mod place;
mod report;
mod source;
mod status;
mod switches;
mod terminal;
mod tokens;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use args::{Cli, Command};
use status::Status;

fn run(command: Command, status: &mut Status) -> io::Result<()> {
    let mut text = Vec::new();
    match command {
        Command::Dump(args) => return dump::run(&args, status),
        Command::Check(args) => return check::run(&args, status),
        Command::Describe { dialect } => text = dialect.description().into(),
        Command::Completions { shell } => {
            clap_complete::generate(shell, &mut Cli::command(), "reader-cli", &mut text)
        }
        Command::Man => args::write_man_page(&mut text)?,
    }
    io::stdout().write_all(&text)
}

fn main() -> ExitCode {
    let mut status = Status::Success;
    let outcome = run(Cli::parse().command, &mut status);
    // A closed pipe only means that its reader, such as `head`, has seen enough.
    if let Err(error) = outcome
        && error.kind() != io::ErrorKind::BrokenPipe
    {
        let _ = writeln!(io::stderr(), "reader-cli: cannot write the output: {error}");
        status = Status::Trouble;
    }
    ExitCode::from(status as u8)
}
