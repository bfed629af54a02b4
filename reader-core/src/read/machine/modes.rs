//! The compiled modes that one reader has used. Compiling one takes far longer than reading a small datum.

use crate::allocation::{AllocFailure, Buffer, Local, Metered};
use crate::syntax::{Mode, Syntax};

/// How many modes are kept for reuse, besides the initial one.
const MOST_KEPT: usize = 16;

pub(crate) struct ModeCache {
    /// The mode of the reader's options, in which each input starts.
    pub initial: Local<Mode>,
    /// The modes that directives and macros have asked for, oldest first.
    others: Buffer<Local<Mode>>,
}

impl ModeCache {
    pub fn new(syntax: Syntax, allocator: &Metered) -> Result<ModeCache, AllocFailure> {
        Ok(ModeCache {
            initial: Local::new(Mode::new(syntax), allocator.source())?,
            others: Buffer::new(allocator),
        })
    }

    /// The mode for `syntax`, which is compiled if it is not here.
    pub fn get(&mut self, syntax: Syntax) -> Result<Local<Mode>, AllocFailure> {
        let mut known = core::iter::once(&self.initial).chain(self.others.iter());
        if let Some(mode) = known.find(|mode| mode.syntax.is(&syntax)) {
            return Ok(mode.clone());
        }
        if self.others.len() == MOST_KEPT {
            self.others.remove(0);
        }
        syntax.readtable.check()?;
        let mode = Local::new(Mode::new(syntax), self.others.allocator().source())?;
        self.others.try_push(mode.clone())?;
        Ok(mode)
    }

    /// Forgets all but the initial mode.
    pub fn trim(&mut self) {
        self.others.take();
    }
}
