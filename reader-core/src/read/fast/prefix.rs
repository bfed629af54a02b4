//! The quotes, with the names of their symbols ready to be looked up.

use crate::scan::TokenKind;

/// A prefix such as `'`.
pub(super) struct Prefix {
    /// The name of the symbol that it stands for, padded as a scanner needs it.
    pub name: [u8; 32],
    pub name_length: usize,
    is_two_bytes: bool,
}

pub(super) const QUOTE: Prefix = Prefix::new("'", "quote");
pub(super) const QUASIQUOTE: Prefix = Prefix::new("`", "quasiquote");
pub(super) const UNQUOTE_SPLICING: Prefix = Prefix::new(",@", "unquote-splicing");
pub(super) const UNQUOTE: Prefix = Prefix::new(",", "unquote");
const SYNTAX: Prefix = Prefix::new("#'", "syntax");
const QUASISYNTAX: Prefix = Prefix::new("#`", "quasisyntax");
const UNSYNTAX: Prefix = Prefix::new("#,", "unsyntax");

impl Prefix {
    const fn new(spelling: &str, name: &str) -> Prefix {
        let mut padded = [0; 32];
        padded
            .split_at_mut(name.len())
            .0
            .copy_from_slice(name.as_bytes());
        Prefix {
            name: padded,
            name_length: name.len(),
            is_two_bytes: spelling.len() == 2,
        }
    }

    /// The length of its spelling.
    #[inline(always)]
    pub fn length(&self) -> usize {
        1 + usize::from(self.is_two_bytes)
    }

    /// The prefix that `bytes` start with, if any. A byte that is not ASCII may be padding, behind which is an `@`.
    #[inline(always)]
    pub fn of(kind: TokenKind, bytes: &[u8; 3]) -> Option<&'static Prefix> {
        Some(match (kind, bytes[1]) {
            (TokenKind::QUOTE, _) => &QUOTE,
            (TokenKind::QUASIQUOTE, _) => &QUASIQUOTE,
            (TokenKind::UNQUOTE, b'@') => &UNQUOTE_SPLICING,
            (TokenKind::UNQUOTE, ..128) => &UNQUOTE,
            (TokenKind::SHARP, b'\'') => &SYNTAX,
            (TokenKind::SHARP, b'`') => &QUASISYNTAX,
            (TokenKind::SHARP, b',') if bytes[2] != b'@' && bytes[2].is_ascii() => &UNSYNTAX,
            _ => return None,
        })
    }
}
