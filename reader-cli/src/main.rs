//! `reader-cli`: prints and checks what `reader-core` reads.

mod args;
mod check;
mod diagnostic;
mod dump;
mod files;
mod format;
mod neighbours;
mod open;
mod parts;
mod report;
mod source;
mod switches;
mod terminal;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use args::{Cli, Command};

/// How a run went. The worst status of any file is the exit status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    #[default]
    Success = 0,
    ReadError = 1,
    Trouble = 2,
}

fn run(command: Command, status: &mut Status) -> io::Result<()> {
    let mut text = Vec::new();
    match command {
        Command::Dump(args) => return dump::run(&args, status),
        Command::Check(args) => return check::run(&args, status),
        Command::Completions { shell } => {
            clap_complete::generate(shell, &mut Cli::command(), "reader-cli", &mut text)
        }
        Command::Man => args::write_man_page(&mut text)?,
    }
    io::stdout().write_all(&text)
}

fn main() -> ExitCode {
    let mut status = Status::Success;
    if let Err(error) = run(Cli::parse().command, &mut status)
        && error.kind() != io::ErrorKind::BrokenPipe
    {
        let _ = writeln!(io::stderr(), "reader-cli: cannot write the output: {error}");
        status = Status::Trouble;
    }
    ExitCode::from(status as u8)
}
