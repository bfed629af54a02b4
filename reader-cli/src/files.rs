//! Finds the Scheme files under the folders that `check` is given.

use std::io;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;

use crate::args::CheckArgs;
use crate::diagnostic::{Diagnostic, Severity};
use crate::source;

const EXTENSIONS: [&str; 10] = [
    "rkt", "rktl", "rktd", "scrbl", "sls", "sps", "sld", "scm", "ss", "sch",
];

pub fn is_scheme_file(path: &Path, further: &[String]) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    let ends_with = |extension: &str| {
        let dot = name
            .len()
            .checked_sub(extension.len() + 1)
            .filter(|&dot| dot > 0);
        dot.is_some_and(|dot| {
            name[dot] == b'.' && name[dot + 1..].eq_ignore_ascii_case(extension.as_bytes())
        })
    };
    EXTENSIONS
        .into_iter()
        .chain(
            further
                .iter()
                .map(|extension| extension.trim_start_matches('.')),
        )
        .any(ends_with)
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
    /// How many were passed over for their extension, and how many Scheme files a `.gitignore` names.
    pub others: usize,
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
            match entry {
                Ok(entry) if is_scheme_file(entry.path(), further) && entry.path().is_file() => {
                    self.files.push(entry.into_path())
                }
                Ok(entry) => {
                    self.others += usize::from(entry.file_type().is_some_and(|kind| !kind.is_dir()))
                }
                Err(error) => {
                    let place = if let ignore::Error::WithPath { path, .. } = &error {
                        path
                    } else {
                        folder
                    }
                    .to_owned();
                    let text = error.to_string();
                    self.diagnostics.push(Diagnostic::of_io(
                        &place,
                        &error
                            .into_io_error()
                            .unwrap_or_else(|| io::Error::other(text)),
                    ));
                }
            }
        }
    }
}

/// The files to check, with each folder replaced by the Scheme files under it, in order of name.
pub fn find(args: &CheckArgs, counts_ignored: bool) -> Found {
    let mut found = Found::default();
    for path in source::or_standard_input(&args.paths) {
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
