//! The shortcut for a symbol or a number with nothing quoted in it, which is nearly every one, in any script.
//!
//! Whatever this declines, `name` reads a character at a time. The tests check that the two agree.

use crate::read::machine::Parser;
use crate::source::decode_utf8;
use crate::syntax::grammar::is_r6rs_subsequent;
use crate::syntax::{Feature, Mode, Role};

/// Text in which each character stands for itself, but perhaps for its case, and which a delimiter ends.
#[derive(Clone, Copy)]
pub(super) struct Literal {
    pub length: usize,
    /// Whether it has ASCII capitals that the mode folds.
    pub needs_folding: bool,
}

/// Whether `c`, which is beyond ASCII, goes on a name as it is.
#[inline]
fn stands_for_itself(mode: &Mode, c: char) -> bool {
    let rules = &mode.grammar.symbols;
    let is_restricted = rules.restricts_unicode || mode.has(Feature::StrictIdentifiers);
    mode.inner_role(c) == Some(Role::Constituent)
        && (mode.has(Feature::CaseSensitive) || rules.folding.apply(c)[..] == [c])
        && (!is_restricted || is_r6rs_subsequent(c))
}

impl Parser<'_> {
    /// The literal text that starts at the offset `from`, if there is such. It may be empty.
    #[inline(always)]
    pub(super) fn literal_at(&self, mode: &Mode, from: usize) -> Option<Literal> {
        // A token that has run out of input before goes on with its search, so that feeding stays linear.
        if self.machine.shortcuts_disabled || !self.machine.token.searches.is_empty() {
            return None;
        }
        let text = self.text.from(from);
        let length = mode.scan.plain_length(text);
        match text.get(length) {
            Some(&byte) if mode.scan.is_delimiter(byte) => Some(Literal {
                length,
                needs_folding: false,
            }),
            _ => self.literal_beyond_plain(mode, text, length),
        }
    }

    /// Goes on through `text`, whose first `length` bytes are plain.
    #[inline(never)]
    fn literal_beyond_plain(&self, mode: &Mode, text: &[u8], mut length: usize) -> Option<Literal> {
        let mut needs_folding = false;
        while let Some(&byte) = text.get(length) {
            if mode.scan.is_plain(byte) {
                length += 1;
            } else if mode.scan.is_delimiter(byte) {
                return Some(Literal {
                    length,
                    needs_folding,
                });
            } else if byte.is_ascii_uppercase()
                && mode.inner_role(byte.into()) == Some(Role::Constituent)
            {
                // Such a capital is plain unless the mode folds case.
                needs_folding = true;
                length += 1;
            } else {
                let (c, width) = decode_utf8(&text[length..])?;
                if c.is_ascii() || !stands_for_itself(mode, c) {
                    return None;
                }
                length += width;
            }
        }
        self.text.is_complete.then_some(Literal {
            length,
            needs_folding,
        })
    }
}
