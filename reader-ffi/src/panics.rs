//! Turns a panic into a status, with nothing printed.

use core::cell::Cell;
use core::sync::atomic::{AtomicBool, Ordering};
use std::panic::{self, AssertUnwindSafe, PanicHookInfo};
use std::sync::OnceLock;

use crate::boundary::*;

type Hook = Box<dyn Fn(&PanicHookInfo<'_>) + Send + Sync>;

/// A host that is itself in Rust may share our runtime, and keeps its own hook for its own panics.
static HOSTS_HOOK: OnceLock<Hook> = OnceLock::new();

/// Only the thread that sets this installs our hook. The others do not wait, so a fork cannot strand them.
static IS_CLAIMED: AtomicBool = AtomicBool::new(false);

thread_local!(static IS_INSIDE: Cell<bool> = const { Cell::new(false) });

#[cold]
fn install_hook() {
    // The hook cannot be changed by a thread that is unwinding.
    if std::thread::panicking() || IS_CLAIMED.swap(true, Ordering::Relaxed) {
        return;
    }
    HOSTS_HOOK.get_or_init(|| {
        let hosts = panic::take_hook();
        panic::set_hook(Box::new(|panic| {
            HOSTS_HOOK
                .get()
                .filter(|_| !IS_INSIDE.get())
                .inspect(|hook| hook(panic));
        }));
        hosts
    });
}

/// Runs work that may allocate.
#[inline]
pub fn catch_silently<T>(work: impl FnOnce() -> CallResult<T>) -> CallResult<T> {
    if !IS_CLAIMED.load(Ordering::Relaxed) {
        install_hook();
    }
    IS_INSIDE.with(|is_inside| {
        is_inside.set(true);
        let result = catch(work);
        is_inside.set(false);
        result
    })
}

#[inline(always)]
pub fn catch<T>(work: impl FnOnce() -> CallResult<T>) -> CallResult<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(status_of)
}

#[cold]
fn status_of<T>(panic: Box<dyn core::any::Any + Send>) -> CallResult<T> {
    // This is how `dashu` reports that it got no memory.
    Err(if panic.downcast_ref() == Some(&"out of memory") {
        READER_ERR_MEMORY
    } else {
        READER_ERR_INTERNAL
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_and_prints_nothing() {
        const NAME: &str = "panics::tests::a_panic_becomes_a_status_and_prints_nothing";
        if std::env::var_os("READER_TEST_CHILD").is_some() {
            assert!(catch_silently::<()>(|| panic!("our bug")) == Err(READER_ERR_INTERNAL));
            assert!(panic::catch_unwind(|| panic!("the host's bug")).is_err());
            return;
        }
        let mut child = std::process::Command::new(std::env::current_exe().unwrap());
        let output = child
            .args(["--exact", NAME, "--nocapture"])
            .env("READER_TEST_CHILD", "1")
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.success()
                && printed.contains("the host's bug")
                && !printed.contains("our bug")
        );
    }
}
