//! Lends the input to macros, whose futures outlive any one borrow of it.
#![allow(unsafe_code)]

use core::cell::Cell;

use crate::source::Input;

/// Empty except during [`LentInput::lend`]; its real lifetime is that call's.
#[derive(Default)]
pub(crate) struct LentInput(Cell<Input<'static>>);

impl LentInput {
    /// Lets ports see `input` while `work` runs.
    #[inline]
    pub fn lend<R>(&self, input: Input<'_>, work: impl FnOnce() -> R) -> R {
        struct Withdraw<'l>(&'l LentInput);
        impl Drop for Withdraw<'_> {
            fn drop(&mut self) {
                self.0.0.take();
            }
        }
        let _withdraw = Withdraw(self);
        // SAFETY: the text is withdrawn before this call ends, even by a panic, and `with` is the only
        // way to it and lets no borrow out.
        self.0
            .set(unsafe { core::mem::transmute::<Input<'_>, Input<'static>>(input) });
        work()
    }

    #[inline]
    pub fn with<R>(&self, look: impl for<'t> FnOnce(Input<'t>) -> R) -> R {
        look(self.0.get())
    }
}
