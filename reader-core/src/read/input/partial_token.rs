//! Telling cheaply that fed input cannot yet finish the next token, which makes small chunks cheap.

use crate::read::machine::Machine;
use crate::read::machine::frame::State;
use crate::scan::TokenKind;
use crate::source::Input;

/// The unfinished token that was last looked at.
#[derive(Default)]
pub(crate) struct PartialToken {
    /// The offset where it starts.
    start: usize,
    /// The offset up to which it is known to go on.
    checked: usize,
}

impl Machine {
    /// Whether the scan table alone says where the next token ends, so that [`Machine::must_wait`] may be asked.
    #[inline]
    pub fn can_wait_cheaply(&self) -> bool {
        let state = self.datum.frames[self.datum.frames.len - 1].state;
        !matches!(state, State::ChecksEachToken | State::Runnable)
            && self.input.origin.is_some()
            && self.token.start_char.is_none()
            && !self.input.recovery.is_repairing()
            && !self.fast_loop_disabled
    }

    /// Whether all that has been fed is blanks, which it skips, and then part of one ordinary token or comment.
    #[inline(always)]
    pub fn must_wait(&mut self, text: Input<'_>) -> bool {
        if text.is_complete {
            return false;
        }
        let table = &self.input.mode.scan;
        let kind = loop {
            let Some(&byte) = text.from(self.input.position).first() else {
                return true;
            };
            match table.kind_of(byte) {
                TokenKind::SPACE => self.input.position += 1,
                kind => break kind,
            }
        };
        let start = self.input.position;
        let known = &self.token.partial_token;
        let mut checked = start + 1;
        if known.start == start {
            checked = checked.max(known.checked);
        }
        let rest = text.from(checked);
        let possible_end = match kind {
            TokenKind::SYMBOL | TokenKind::NUMBER => {
                rest.iter().position(|&byte| !table.is_plain(byte))
            }
            // Calling `memchr` would cost more than looking at one byte.
            TokenKind::STRING if rest.len() == 1 => (rest[0] == b'"').then_some(0),
            TokenKind::STRING => memchr::memchr(b'"', rest),
            TokenKind::COMMENT => rest
                .iter()
                .position(|&byte| matches!(byte, b'\n' | b'\r' | 128..)),
            _ => return false,
        };
        checked += possible_end.unwrap_or(rest.len());
        self.token.partial_token = PartialToken { start, checked };
        possible_end.is_none()
    }
}
