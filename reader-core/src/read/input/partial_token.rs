//! Seeing at a glance that fed input cannot yet finish the next token, which makes small chunks cheap.

use crate::read::machine::Machine;
use crate::scan::TokenKind;
use crate::source::Input;

/// The token that was last looked at, and how far it is known to go on.
#[derive(Default)]
pub(crate) struct PartialToken {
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
        let token_kind = loop {
            match input
                .from(self.position)
                .first()
                .map(|&byte| table.token_kinds[usize::from(byte)])
            {
                Some(TokenKind::SPACE) => self.position += 1,
                Some(token_kind) => break token_kind,
                None => return true,
            }
        };
        let from = if self.partial_token.start == self.position {
            self.partial_token.checked
        } else {
            0
        }
        .max(self.position + 1);
        let rest = input.from(from);
        let stop = match token_kind {
            TokenKind::SYMBOL | TokenKind::NUMBER => {
                rest.iter().position(|&byte| !table.plain.contains(byte))
            }
            TokenKind::STRING if rest.len() == 1 => (rest[0] == b'"').then_some(0),
            TokenKind::STRING => memchr::memchr(b'"', rest),
            TokenKind::COMMENT => rest
                .iter()
                .position(|&byte| matches!(byte, b'\n' | b'\r' | 128..)),
            _ => return false,
        };
        self.partial_token = PartialToken {
            start: self.position,
            checked: from + stop.unwrap_or(rest.len()),
        };
        stop.is_none()
    }
}
