//! The one number that a host keeps with a port between reads.

use arrayvec::ArrayVec;

/// The most bytes of lookahead that fit in the number.
const MOST_LOOKAHEAD: usize = 5;

// The number has 60 bits, in one of three layouts:
//
//     59       58-57   56 ........................ 11   10-8     7-0
//     started  0       changes to the syntax ......................
//     started  1       up to five bytes                 length   changes to the syntax
//     started  2       ticket ............................      0
const STARTED: u64 = 1 << 59;
const LAYOUT_SHIFT: u32 = 57;
const PAYLOAD_MASK: u64 = (1 << LAYOUT_SHIFT) - 1;
const LENGTH_SHIFT: u32 = 8;
const BYTES_SHIFT: u32 = 11;
const TICKET_SHIFT: u32 = 8;

/// All that a reader must remember about a port between two datums. The default is a port that is at its start.
///
/// It holds what directives such as `#!fold-case` have changed, and any text that the reader has consumed from the
/// port but not yet read. Get it from [`Reader::directives`](crate::Reader::directives), and give it to
/// [`Reader::switch_port`](crate::Reader::switch_port).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Directives(u64);

/// What a [`Directives`] number says, apart from whether the port has started.
#[derive(Debug, PartialEq)]
pub(crate) enum Contents {
    /// The changes to the syntax, as [`Syntax::directives_since`](crate::syntax::Syntax::directives_since) gives
    /// them, and the text that the next read starts with.
    Inline {
        changes: u64,
        lookahead: ArrayVec<u8, MOST_LOOKAHEAD>,
    },
    /// The port's state is too large for the number, so the reader keeps it, and the number is its ticket.
    Ticket,
}

impl Directives {
    /// A number for a host to keep with its port. It is below 2^60, is zero for the default, and is not
    /// to be stored between runs.
    pub fn to_bits(self) -> u64 {
        self.0
    }

    /// The directives that such a number stands for.
    pub fn from_bits(bits: u64) -> Directives {
        Directives(bits)
    }

    /// A number that holds only changes to the syntax.
    #[inline]
    pub(crate) fn of_changes(changes: u64) -> Directives {
        Directives(changes)
    }

    /// A number that holds changes to the syntax and some lookahead, if they fit.
    pub(crate) fn with_lookahead(changes: u64, lookahead: &[u8]) -> Option<Directives> {
        if changes >> LENGTH_SHIFT != 0 || lookahead.len() > MOST_LOOKAHEAD {
            return None;
        }
        let mut bytes = [0; 8];
        bytes[..lookahead.len()].copy_from_slice(lookahead);
        let payload = u64::from_le_bytes(bytes) << BYTES_SHIFT
            | (lookahead.len() as u64) << LENGTH_SHIFT
            | changes;
        Some(Directives(STARTED | 1 << LAYOUT_SHIFT | payload))
    }

    pub(crate) fn of_ticket(ticket: u64) -> Directives {
        Directives(STARTED | 2 << LAYOUT_SHIFT | (ticket << TICKET_SHIFT) & PAYLOAD_MASK)
    }

    /// The same for a port that is past its start, where a byte-order mark or a `#!/` line is ordinary text.
    #[inline]
    pub(crate) fn started(self) -> Directives {
        Directives(self.0 | STARTED)
    }

    #[inline]
    pub(crate) fn has_started(self) -> bool {
        self.0 & STARTED != 0
    }

    #[inline]
    pub(crate) fn ignoring_start(self) -> Directives {
        Directives(self.0 & !STARTED)
    }

    /// Whether it has lookahead, or a ticket for some.
    #[inline]
    pub(crate) fn carries_text(self) -> bool {
        self.ignoring_start().0 >> LAYOUT_SHIFT != 0
    }

    /// Whether it says nothing but perhaps that the port has started.
    #[inline]
    pub(crate) fn is_plain(self) -> bool {
        self.0 & !STARTED == 0
    }

    /// It is `None` for a number that no reader gave.
    pub(crate) fn contents(self) -> Option<Contents> {
        let payload = self.0 & PAYLOAD_MASK;
        match (self.0 & !STARTED) >> LAYOUT_SHIFT {
            0 => Some(Contents::Inline {
                changes: payload,
                lookahead: ArrayVec::new(),
            }),
            1 => {
                let length = (payload >> LENGTH_SHIFT & 7) as usize;
                let bytes = (payload >> BYTES_SHIFT).to_le_bytes();
                let lookahead = ArrayVec::try_from(&bytes[..length]).ok()?;
                Some(Contents::Inline {
                    changes: payload & 0xff,
                    lookahead,
                })
            }
            2 => Some(Contents::Ticket),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lookahead_comes_back_whole_or_is_refused() {
        let number = Directives::with_lookahead(0xff, b"\xff\0a\xfe\xff").unwrap();
        let lookahead = ArrayVec::from(*b"\xff\0a\xfe\xff");
        assert_eq!(
            number.contents(),
            Some(Contents::Inline {
                changes: 0xff,
                lookahead
            })
        );
        assert!(number.to_bits() < 1 << 60);
        assert_eq!(Directives::with_lookahead(0x100, b"a"), None);
        assert_eq!(Directives::with_lookahead(0, b"abcdef"), None);
        assert_eq!(Directives::from_bits(u64::MAX).contents(), None);
    }
}
