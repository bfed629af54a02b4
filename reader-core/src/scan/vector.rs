//! Stands for the vector scanner on processors that have none.

use super::{Portable, ScanTable};

pub(crate) enum Vector {}

impl Vector {
    #[inline]
    pub fn detect(_: &ScanTable) -> Option<Portable<'_>> {
        None
    }
}
