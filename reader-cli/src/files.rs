//! Finds the Scheme files under the folders that `check` is given.

use std::io;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;

use crate::args::{CheckArgs, or_standard_input};
use crate::diagnostic::{Diagnostic, Severity};

const EXTENSIONS: [&str; 10] = [
    "rkt", "rktl", "rktd", "scrbl", "sls", "sps", "sld", "scm", "ss", "sch",
];

/// Whether a file name ends in a dot and `extension`, in either case, after at least one other character.
fn has_extension(name: &[u8], extension: &str) -> bool {
    let Some(dot) = name.len().checked_sub(extension.len() + 1) else {
        return false;
    };
    dot > 0 && name[dot] == b'.' && name[dot + 1..].eq_ignore_ascii_case(extension.as_bytes())
}

/// Whether a path has one of the usual extensions, or one of `further`.
pub fn is_scheme_file(path: &Path, further: &[String]) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    let further = further
        .iter()
        .map(|extension| extension.trim_start_matches('.'));
    let mut extensions = EXTENSIONS.into_iter().chain(further);
    extensions.any(|extension| has_extension(name, extension))
}

/// Describes a failure to list `folder` or something under it.
fn walk_failure(folder: &Path, error: ignore::Error) -> Diagnostic {
    let place = match &error {
        ignore::Error::WithPath { path, .. } => path.clone(),
        _ => folder.to_owned(),
    };
    let text = error.to_string();
    let cause = error
        .into_io_error()
        .unwrap_or_else(|| io::Error::other(text));
    Diagnostic::of_io(&place, &cause)
}

/// Inside a repository, git obeys no `.gitignore` above the root. Outside any, `check` obeys them all.
fn is_in_repository(folder: &Path) -> bool {
    let Ok(folder) = folder.canonicalize() else {
        return false;
    };
    folder
        .ancestors()
        .any(|ancestor| ancestor.join(".git").exists())
}

#[derive(Default)]
pub struct Found {
    pub files: Vec<PathBuf>,
    /// How many files were passed over for their extension.
    pub others: usize,
    /// How many Scheme files were passed over because a `.gitignore` names them.
    pub ignored: usize,
    pub diagnostics: Vec<Diagnostic>,
}

impl Found {
    fn add_folder(&mut self, folder: &Path, further: &[String], obeys_gitignore: bool) {
        let mut walk = WalkBuilder::new(folder);
        walk.standard_filters(false)
            .sort_by_file_name(Ord::cmp)
            .require_git(is_in_repository(folder));
        walk.parents(obeys_gitignore)
            .git_ignore(obeys_gitignore)
            .git_exclude(obeys_gitignore);
        walk.filter_entry(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
        for entry in walk.build() {
            let entry = match entry {
                Ok(entry) => entry,
                Err(error) => {
                    self.diagnostics.push(walk_failure(folder, error));
                    continue;
                }
            };
            if is_scheme_file(entry.path(), further) && entry.path().is_file() {
                self.files.push(entry.into_path());
            } else if entry.file_type().is_some_and(|kind| !kind.is_dir()) {
                self.others += 1;
            }
        }
    }
}

/// The files to check, with each folder replaced by the Scheme files under it, in order of name.
pub fn find(args: &CheckArgs, counts_ignored: bool) -> Found {
    let mut found = Found::default();
    for path in or_standard_input(&args.paths) {
        if !path.is_dir() {
            found.files.push(path);
            continue;
        }
        let before = found.files.len();
        found.add_folder(&path, &args.extensions, args.gitignore);
        if args.gitignore && counts_ignored {
            let mut all = Found::default();
            all.add_folder(&path, &args.extensions, false);
            found.ignored += (before + all.files.len()).saturating_sub(found.files.len());
        }
        if found.files.len() == before {
            found.diagnostics.push(Diagnostic::plain(
                &path,
                Severity::Warning,
                "no-files",
                "no Scheme files here".into(),
            ));
        }
    }
    found
}
