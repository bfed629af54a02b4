//! Seeing at a glance that fed input cannot yet finish the next token, which makes small chunks cheap.

use super::machine::Machine;
use crate::scan::Lead;
use crate::source::Input;

/// The token that was last looked at, and how far it is known to go on.
#[derive(Default)]
pub(super) struct Lull {
    start: usize,
    checked: usize,
}

impl Machine {
    /// Whether all that has been fed is blanks, which it skips, and then part of one ordinary token or comment.
    /// The machine must be [ordinary](Machine::is_ordinary).
    #[inline(always)]
    pub fn must_wait(&mut self, input: Input<'_>) -> bool {
        if input.is_complete {
            return false;
        }
        let table = &self.mode.scan;
        let lead = loop {
            match input
                .from(self.position)
                .first()
                .map(|&byte| table.leads[usize::from(byte)])
            {
                Some(Lead::SPACE) => self.position += 1,
                Some(lead) => break lead,
                None => return true,
            }
        };
        let from = if self.lull.start == self.position {
            self.lull.checked
        } else {
            0
        }
        .max(self.position + 1);
        let rest = input.from(from);
        let stop = match lead {
            Lead::SYMBOL | Lead::NUMBER => {
                rest.iter().position(|&byte| !table.plain.contains(byte))
            }
            Lead::STRING if rest.len() == 1 => (rest[0] == b'"').then_some(0),
            Lead::STRING => memchr::memchr(b'"', rest),
            Lead::COMMENT => rest
                .iter()
                .position(|&byte| matches!(byte, b'\n' | b'\r' | 128..)),
            _ => return false,
        };
        self.lull = Lull {
            start: self.position,
            checked: from + stop.unwrap_or(rest.len()),
        };
        stop.is_none()
    }
}
