//! The memory of loaded grammars. A grammar refers to its tables as `'static`, so they are kept until the process ends.

use alloc::vec::Vec;
use core::ptr;
use core::sync::atomic::{AtomicPtr, Ordering};

use crate::error::{AllocFailure, Error};

/// Puts `table` on a list that starts in a static. A later clause may replace a table, and a host's leak checker would
/// report one that nothing points to. Only such a checker follows the list.
fn keep_reachable(table: *const ()) -> Result<(), AllocFailure> {
    static NEWEST: AtomicPtr<*const ()> = AtomicPtr::new(ptr::null_mut());
    let mut node = Vec::new();
    node.try_reserve_exact(2)?;
    node.push(table);
    let previous = NEWEST.swap(node.as_mut_ptr(), Ordering::Relaxed);
    node.push(previous.cast());
    node.leak();
    Ok(())
}

pub(super) fn keep<T>(
    items: impl Iterator<Item = Result<T, Error>>,
) -> Result<&'static [T], Error> {
    let mut kept = Vec::new();
    let (least_count, _) = items.size_hint();
    kept.try_reserve_exact(least_count)
        .map_err(AllocFailure::from)?;
    for item in items {
        kept.try_reserve(1).map_err(AllocFailure::from)?;
        kept.push(item?);
    }
    keep_reachable(kept.as_ptr().cast())?;
    Ok(kept.leak())
}

pub(super) fn keep_text(text: &str) -> Result<&'static str, Error> {
    let bytes = keep(text.bytes().map(Ok))?;
    Ok(str::from_utf8(bytes).unwrap_or_default())
}
