//! What the files and project markers around a file say of its dialect, at a bounded cost.

use std::collections::{HashMap, VecDeque};
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use reader_core::{Confidence, Detection};

use crate::files::is_scheme_file;

const MOST_ENTRIES: usize = 2000;
/// How many of a folder's Scheme files are opened, and how much of each is read.
const SAMPLES: usize = 16;
const SAMPLE_BYTES: u64 = 16 << 10;
/// How far up a project's root is looked for, and how far up anything is when there is none.
const MOST_LEVELS: usize = 8;
const ROOTLESS_LEVELS: usize = 3;
/// How many of a project's folders are sampled when none above the file says anything.
const MOST_FOLDERS: usize = 40;

/// These describe how to build a project in any language.
const PACKAGING: [&str; 3] = ["guix.scm", "manifest.scm", "channels.scm"];

/// What one folder holds, not counting its subfolders.
#[derive(Default)]
struct Folder {
    /// What the names of its files, and the starts of some of them, say.
    evidence: Vec<Detection>,
    subfolders: Vec<PathBuf>,
    /// It is the root of a checkout of Git or the like.
    is_repository: bool,
    /// It has a README or a licence, as the root of a project does.
    has_readme: bool,
}

/// What the start of a file says.
fn sample(path: &Path) -> Option<Detection> {
    // Opening a pipe or a device could wait for ever.
    if !path.is_file() {
        return None;
    }
    let mut start = Vec::new();
    let file = File::open(path).ok()?;
    file.take(SAMPLE_BYTES).read_to_end(&mut start).ok()?;
    Detection::from_evidence(&path.to_string_lossy(), &start)
}

impl Folder {
    fn read(path: &Path) -> Folder {
        let Ok(listing) = fs::read_dir(path) else {
            return Folder::default();
        };
        let mut entries: Vec<_> = listing.flatten().take(MOST_ENTRIES).collect();
        entries.sort_by_key(fs::DirEntry::file_name);
        let mut folder = Folder::default();
        let mut sources = Vec::new();
        for entry in entries {
            let name = entry.file_name().to_string_lossy().to_ascii_lowercase();
            folder.is_repository |= matches!(&*name, ".git" | ".hg" | ".svn" | ".fslckout" | ".jj");
            folder.has_readme |= ["readme", "license", "licence", "copying"]
                .iter()
                .any(|start| name.starts_with(start));
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                if !name.starts_with('.') {
                    folder.subfolders.push(entry.path());
                }
            } else if PACKAGING.contains(&&*name) {
                continue;
            } else if name == ".dir-locals.el" {
                folder.evidence.extend(sample(&entry.path()));
            } else if is_scheme_file(&entry.path(), &[]) {
                sources.push(entry.path());
            } else if folder.evidence.len() < SAMPLES {
                // A name such as `x.egg` is evidence by itself.
                folder.evidence.extend(Detection::from_evidence(&name, b""));
            }
        }
        // The samples are spread evenly over the folder's files.
        let stride = sources.len().div_ceil(SAMPLES).max(1);
        for source in sources.iter().step_by(stride) {
            folder.evidence.extend(sample(source));
        }
        folder
    }
}

/// Whether a verdict is so strong that no further folder need be looked at.
fn is_settled(verdict: Option<&Detection>) -> bool {
    verdict.is_some_and(|verdict| verdict.confidence() == Confidence::Implied)
}

/// A folder whose contents have nothing to do with each other.
fn is_common_ground(path: &Path) -> bool {
    let is_at = |other: PathBuf| other.canonicalize().is_ok_and(|other| other == path);
    path.parent().is_none()
        || is_at(std::env::temp_dir())
        || is_at("/tmp".into())
        || std::env::home_dir().is_some_and(is_at)
}

type Cache<T> = Mutex<HashMap<PathBuf, Arc<OnceLock<T>>>>;

/// Makes each value once, without holding the lock meanwhile.
fn cached<T: Clone>(cache: &Cache<T>, path: &Path, make: impl FnOnce() -> T) -> T {
    let slot = cache
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .entry(path.into())
        .or_default()
        .clone();
    slot.get_or_init(make).clone()
}

/// Remembers each folder that it has looked at.
#[derive(Default)]
pub struct Neighbours {
    folders: Cache<Arc<Folder>>,
    verdicts: Cache<Option<Detection>>,
}

impl Neighbours {
    pub fn of(&self, file: &Path) -> Option<Detection> {
        let parent = file
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        cached(&self.verdicts, parent, || {
            self.judge(&parent.canonicalize().ok()?)
        })
    }

    fn folder(&self, path: &Path) -> Arc<Folder> {
        cached(&self.folders, path, || Arc::new(Folder::read(path)))
    }

    /// The nearest folder that names an implementation decides, and failing that the project as a whole.
    fn judge(&self, home: &Path) -> Option<Detection> {
        let above: Vec<_> = home
            .ancestors()
            .take(MOST_LEVELS)
            .take_while(|path| !is_common_ground(path))
            .collect();
        let mut evidence = self.folder(above.first()?).evidence.clone();
        let mut verdict = Detection::from_neighbours(&evidence);
        if is_settled(verdict.as_ref()) {
            return verdict;
        }

        // The root is an index into `above`.
        let repository = above
            .iter()
            .position(|path| self.folder(path).is_repository);
        let root =
            repository.or_else(|| above.iter().rposition(|path| self.folder(path).has_readme));
        let levels = root.unwrap_or(ROOTLESS_LEVELS);
        for path in above.iter().skip(1).take(levels) {
            evidence.extend_from_slice(&self.folder(path).evidence);
            verdict = Detection::from_neighbours(&evidence);
            if is_settled(verdict.as_ref()) {
                return verdict;
            }
        }

        let mut pending = VecDeque::from([above[root.unwrap_or(0)].to_owned()]);
        for _ in 0..MOST_FOLDERS {
            let Some(path) = pending.pop_front() else {
                break;
            };
            let folder = self.folder(&path);
            let is_counted = above.contains(&&*path);
            if !is_counted {
                // A repository inside another folder is a project of its own.
                if folder.is_repository {
                    continue;
                }
                evidence.extend_from_slice(&folder.evidence);
            }
            pending.extend(folder.subfolders.iter().take(MOST_FOLDERS).cloned());
        }
        Detection::from_neighbours(&evidence)
    }
}
