//! Characters and strings in a dialect's own syntax.

use super::output::Output;
use super::spell::{Speller, unwritable};
use crate::error::Error;
use crate::message::is_unprintable;
use crate::syntax::grammar::{Chars, Escapes, is_visible};
use crate::syntax::{Escape, Feature};

impl Speller {
    /// An embedder's name for `c`, or else one of the dialect's that the embedder has left alone.
    fn char_name(&self, c: char) -> Option<&str> {
        let added = || {
            self.mode
                .syntax
                .additions
                .iter()
                .flat_map(|added| added.char_names.iter())
                .map(|(name, c)| (name.as_str(), *c))
        };
        let meaning = |name: &str| {
            added()
                .find(|(known, _)| known.eq_ignore_ascii_case(name))
                .map_or(c, |(_, c)| c)
        };
        let mut names = added().chain(
            Chars::COMMON_NAMES
                .iter()
                .chain(self.mode.grammar.chars.names)
                .copied(),
        );
        names
            .find(|&(name, named)| named == c && meaning(name) == c)
            .map(|(name, _)| name)
    }

    pub fn char(&self, c: char, mut modifiers: u8, out: &mut Output) -> Result<(), Error> {
        let rules = &self.mode.grammar.chars;
        let code = u32::from(c);
        let stands_alone = is_visible(c) && (modifiers == 0 || c.is_ascii_alphanumeric());
        out.put(b"#\\");
        for (name, bit) in rules.modifiers {
            if modifiers & bit != 0 {
                write!(out, "{name}-")?;
            }
            modifiers &= !bit;
        }
        Ok(match self.char_name(c) {
            _ if modifiers != 0 => return Err(unwritable(self, "a character with modifiers")),
            Some(name) => write!(out, "{name}"),
            None if stands_alone => write!(out, "{c}"),
            None if !rules.writes_u_codes => write!(out, "x{code:x}"),
            None if code <= 0xffff => write!(out, "u{code:04X}"),
            None => write!(out, "U{code:06X}"),
        }?)
    }

    pub fn string(&self, text: &[u8], out: &mut Output) -> Result<(), Error> {
        let own = self.mode.grammar.escapes;
        let escapes = if self.has(Feature::R6rsEscapes) {
            Escapes {
                unicode: None,
                hex: None,
                ..own
            }
        } else {
            own
        };
        self.quoted(text, b'"', &escapes, out)
    }

    /// The letter that an embedder has given `c` in strings.
    fn added_escape(&self, c: char) -> Option<char> {
        let mut added = self.mode.syntax.additions.as_ref()?.escapes.iter();
        added
            .find(|(_, escape)| *escape == Escape::Char(c))
            .map(|&(letter, _)| letter)
    }

    /// Writes a string, or a symbol that is quoted like one.
    pub fn quoted(
        &self,
        text: &[u8],
        quote: u8,
        escapes: &Escapes,
        out: &mut Output,
    ) -> Result<(), Error> {
        out.push(quote);
        if text.iter().fold(true, |all, &byte| {
            all & (b' '..=b'~').contains(&byte) & (byte != quote) & (byte != b'\\')
        }) {
            out.put(text);
        } else {
            for chunk in text.utf8_chunks() {
                for c in chunk.valid().chars() {
                    match c {
                        '\n' => out.put(b"\\n"),
                        '\t' => out.put(b"\\t"),
                        '\r' => out.put(b"\\r"),
                        _ if c == '\\' || c == char::from(quote) => out.extend([b'\\', c as u8]),
                        _ if !is_unprintable(c) => out.put(c.encode_utf8(&mut [0; 4]).as_bytes()),
                        _ if quote == b'"' && self.added_escape(c).is_some() => out.extend(
                            [b'\\']
                                .into_iter()
                                .chain(self.added_escape(c).map(|letter| letter as u8)),
                        ),
                        _ if escapes.unicode.is_some() => write!(out, "\\u{:04X}", u32::from(c))?,
                        _ => write!(out, "\\x{:x};", u32::from(c))?,
                    }
                }
                if !chunk.invalid().is_empty() && !escapes.holds_bytes {
                    return Err(unwritable(self, "text that is not UTF-8"));
                }
                chunk
                    .invalid()
                    .iter()
                    .try_for_each(|byte| write!(out, "\\x{byte:02x}"))?;
            }
        }
        out.push(quote);
        Ok(())
    }
}
