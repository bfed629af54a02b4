//! Stands for the vector scanner on processors that have none, and in builds without it.

use super::{Portable, ScanTable};

pub(crate) enum Vector {}

impl Vector {
    #[inline]
    pub fn detect(_: &ScanTable) -> Option<Portable<'_>> {
        None
    }
}
