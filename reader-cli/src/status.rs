//! The exit status.

/// How a run went. The worst status of any file is the exit status, so the variants go from best to worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Success = 0,
    ReadError = 1,
    /// Bad usage, or a file that could not be read or written.
    Trouble = 2,
}

impl Status {
    /// Keeps the worse of this status and `other`.
    pub fn worsen(&mut self, other: Status) {
        *self = other.max(*self);
    }
}
