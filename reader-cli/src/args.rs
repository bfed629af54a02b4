//! The command line.
#![allow(
    rustdoc::broken_intra_doc_links,
    reason = "these comments are help text, where brackets hold a default"
)]

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ColorChoice, CommandFactory, Parser, Subcommand, ValueEnum};
use reader_core::{Dialect, Encoding, Feature, LanguageSyntax, Options};

use crate::switches::Switches;

const EXAMPLES: &str = "\
Examples:
  reader-cli dump main.rkt                     print each datum
  reader-cli dump --forms --pretty main.rkt    a module's forms, wrapped
  reader-cli dump --format json lib.sld | jq   lossless JSON Lines
  reader-cli dump --to r6rs data.rktd          another dialect's spelling
  reader-cli check src/                        every error in a folder
  echo '#0=(a . #0#)' | reader-cli dump --format dot | dot -Tsvg > ring.svg

Exit status: 0 on success, 1 after a read error, 2 for bad usage or failed I/O.";

/// Reads the source files of Racket, R6RS, R7RS and nine more Schemes
#[derive(Parser)]
#[command(name = "reader-cli", version, after_help = EXAMPLES, max_term_width = 110)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print the datums of each file
    #[command(after_help = EXAMPLES)]
    Dump(DumpArgs),
    /// Read files and folders in full, and print only the errors
    #[command(after_help = EXAMPLES)]
    Check(CheckArgs),
    /// Print every rule of a dialect, as a description for --dialect-file
    Describe {
        /// A dialect's name, or a file that describes one
        #[arg(value_name = "DIALECT", value_parser = parse_name_or_file)]
        dialect: Options,
    },
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, in roff
    Man,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum DumpFormat {
    /// The dialect's own syntax, a datum a line
    Sexp,
    /// One ASCII spelling for each value, to diff and hash
    Canonical,
    /// An outline of kinds, values and locations
    Tree,
    /// JSON Lines that lose nothing
    Json,
    /// A Graphviz graph that shows sharing and cycles
    Dot,
    /// JSON Lines with every token, blanks and comments too, and its offsets in the file
    Tokens,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum CheckFormat {
    /// Messages with source lines, on standard error
    Text,
    /// One JSON object a line, on standard output
    Json,
}

#[derive(Args)]
pub struct DumpArgs {
    /// Files to read; `-` or none is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// How to print
    #[arg(long, value_enum, default_value = "sexp")]
    pub format: DumpFormat,
    /// Write `sexp` in another dialect's spelling
    #[arg(long, value_name = "DIALECT", value_parser = dialect_parser())]
    pub to: Option<Dialect>,
    /// Wrap `sexp` to a width (the default on a terminal); it prints datums, and keeps no spellings
    #[arg(long, overrides_with = "no_pretty")]
    pub pretty: bool,
    /// Keep each datum on one line
    #[arg(long)]
    pub no_pretty: bool,
    /// The width to wrap to; implies --pretty [default: the terminal's, up to 100, or 80]
    #[arg(long, value_name = "COLUMNS", value_parser = clap::value_parser!(u16).range(1..))]
    pub width: Option<u16>,
    /// Also print each comment, before the datum that it precedes or is inside (sexp, tree, json)
    #[arg(long)]
    pub comments: bool,
    /// Report every error, and print the datums around them
    #[arg(long)]
    pub recover: bool,
    /// Threads to use for a large file [default: one for each core]
    #[arg(long, short, value_name = "COUNT")]
    pub jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub reading: Reading,
}

impl DumpArgs {
    /// Says why the flags cannot be used together, if they cannot.
    pub fn conflict(&self) -> Option<&'static str> {
        let has_sexp_flag = self.to.is_some() || self.pretty || self.width.is_some();
        if has_sexp_flag && self.format != DumpFormat::Sexp {
            return Some("--to, --pretty and --width apply only to `--format sexp`");
        }
        if self.comments
            && matches!(
                self.format,
                DumpFormat::Canonical | DumpFormat::Dot | DumpFormat::Tokens
            )
        {
            return Some("this format has no place for --comments");
        }
        if self.comments && self.to.is_some() {
            return Some("--comments cannot be translated by --to");
        }
        None
    }
}

#[derive(Args)]
pub struct CheckArgs {
    /// Files, or folders to search for Scheme files; `-` or none is standard input
    #[arg(value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// How to print diagnostics
    #[arg(long, value_enum, default_value = "text")]
    pub format: CheckFormat,
    /// Add the number of datums, the arena's bytes and the speed
    #[arg(long)]
    pub stats: bool,
    /// End with a line that counts files, dialects and errors (the default on a terminal)
    #[arg(long)]
    pub summary: bool,
    /// Print only errors
    #[arg(long, short)]
    pub quiet: bool,
    /// Skip what `.gitignore` files name
    #[arg(long)]
    pub gitignore: bool,
    /// Check files with these extensions too
    #[arg(
        long = "extension",
        alias = "extensions",
        alias = "ext",
        value_name = "EXT",
        value_delimiter = ','
    )]
    pub extensions: Vec<String>,
    /// Threads to use, for several files or for one large one [default: one for each core]
    #[arg(long, short, value_name = "COUNT")]
    pub jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Reading {
    /// The dialect [default: from the file's name, header and first forms, or the files around it]
    #[arg(long, value_parser = dialect_parser())]
    pub dialect: Option<Dialect>,
    /// Read in the dialect that a file describes; `describe` prints such a file
    #[arg(long, value_name = "FILE", value_parser = parse_description, conflicts_with = "dialect")]
    pub dialect_file: Option<Options>,
    /// Declare how a `#lang` is written: NAME=s-exp, NAME=at-exp or NAME=text
    #[arg(long = "lang", value_name = "NAME=SYNTAX", value_parser = parse_language)]
    pub languages: Vec<(String, LanguageSyntax)>,
    /// Read as `read-syntax` does, with each datum's location
    #[arg(long)]
    pub syntax: bool,
    /// Read a `#lang` file form by form, without the `module` wrapper
    #[arg(long)]
    pub forms: bool,
    /// Make an unknown `#lang` an error instead of a warning
    #[arg(long)]
    pub strict_lang: bool,
    /// The input's encoding, such as latin1, windows-1252, utf-16le or shift_jis [default: UTF-8]
    #[arg(long, value_name = "NAME", value_parser = parse_encoding)]
    pub encoding: Option<Encoding>,
    /// Read each byte that is not UTF-8 as U+FFFD, as Racket does
    #[arg(long)]
    pub lossy: bool,
    /// When to use colour; `auto` is on a terminal, unless NO_COLOR is set
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    #[command(flatten)]
    pub switches: Switches,
}

impl Reading {
    /// `options` with what the flags ask for.
    pub fn adjust(&self, options: Options) -> Options {
        let mut options = options
            .feature(Feature::Locations, self.syntax)
            .feature(Feature::ModuleForms, self.forms)
            .feature(Feature::StrictLang, self.strict_lang)
            .feature(Feature::LossyUtf8, self.lossy);
        if let Some(encoding) = self.encoding {
            options = options.encoding(encoding);
        }
        for (name, syntax) in &self.languages {
            options = options.language(name, *syntax);
        }
        self.switches.apply(options)
    }

    /// The options of the dialect that the flags name, if they name one.
    pub fn given_dialect(&self) -> Option<Options> {
        let options = self
            .dialect_file
            .clone()
            .or(self.dialect.map(Options::new))?;
        if options.dialect() == Dialect::Racket {
            return Some(options.feature(Feature::AcceptReader, true));
        }
        Some(options)
    }
}

/// The paths named, or standard input if there are none.
pub fn or_standard_input(paths: &[PathBuf]) -> Vec<PathBuf> {
    if paths.is_empty() {
        vec!["-".into()]
    } else {
        paths.to_vec()
    }
}

/// The number of threads to use: those asked for, or one for each core.
pub fn jobs(asked: Option<NonZeroUsize>) -> NonZeroUsize {
    asked
        .or_else(|| std::thread::available_parallelism().ok())
        .unwrap_or(NonZeroUsize::MIN)
}

fn dialect_parser() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(Dialect::ALL.iter().map(|dialect| dialect.name()))
        .try_map(|name| Dialect::from_name(&name).ok_or("unknown dialect"))
}

fn parse_description(path: &str) -> Result<Options, String> {
    let text = std::fs::read(path).map_err(|error| error.to_string())?;
    Options::from_description(text).map_err(|error| match error.location() {
        Some(at) => format!("{path}:{}:{}: {}", at.line, at.column + 1, error.message()),
        None => error.message().into(),
    })
}

fn parse_name_or_file(name: &str) -> Result<Options, String> {
    if let Some(dialect) = Dialect::from_name(name) {
        return Ok(Options::new(dialect));
    }
    if std::path::Path::new(name).exists() {
        return parse_description(name);
    }
    let names = Vec::from_iter(Dialect::ALL.iter().map(|dialect| dialect.name()));
    Err(format!("expected a file, or one of {}", names.join(", ")))
}

fn parse_language(text: &str) -> Result<(String, LanguageSyntax), &'static str> {
    const EXPECTED: &str = "expected NAME=s-exp, NAME=at-exp or NAME=text";
    let (name, syntax) = text.split_once('=').ok_or(EXPECTED)?;
    Ok((
        name.into(),
        LanguageSyntax::from_name(syntax).ok_or(EXPECTED)?,
    ))
}

fn parse_encoding(name: &str) -> Result<Encoding, &'static str> {
    Encoding::from_name(name)
        .ok_or("unknown encoding; try utf-8, latin1, windows-1252, utf-16le or shift_jis")
}

/// One page for the program, with a section for each subcommand's options.
pub fn write_man_page(out: &mut Vec<u8>) -> io::Result<()> {
    let mut command = Cli::command();
    command.build();
    let page = clap_mangen::Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    for subcommand in command
        .get_subcommands()
        .filter(|subcommand| subcommand.get_name() != "help")
    {
        let about = subcommand
            .get_about()
            .map(ToString::to_string)
            .unwrap_or_default();
        let mut options = Vec::new();
        clap_mangen::Man::new(subcommand.clone()).render_options_section(&mut options)?;
        let options = String::from_utf8_lossy(&options).replace(".SH", ".SS");
        let title = subcommand.get_name().to_uppercase();
        write!(out, ".SH {title}\n{about}.\n{options}")?;
    }
    let examples = EXAMPLES.trim_start_matches("Examples:\n");
    write!(out, ".SH EXAMPLES\n.nf\n{examples}\n.fi\n")?;
    Ok(())
}
