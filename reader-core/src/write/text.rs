//! Characters and strings in a dialect's own syntax.

use super::output::Output;
use super::spell::{Speller, unwritable};
use crate::error::Error;
use crate::message::is_unprintable;
use crate::syntax::grammar::{ANY_DIGITS, Chars, Escapes, is_visible};
use crate::syntax::{Escape, Feature};

impl Speller {
    /// An embedder's name for `c`, or else one of the dialect's that the embedder has left alone.
    fn char_name(&self, c: char) -> Option<&str> {
        let additions = self.mode.syntax.additions.iter();
        let added = additions.flat_map(|added| added.char_names.iter());
        let is_taken = |name: &str| {
            let entry = added
                .clone()
                .find(|(known, _)| known.as_str().eq_ignore_ascii_case(name));
            entry.is_some_and(|&(_, named)| named != c)
        };
        let own = Chars::COMMON_NAMES
            .iter()
            .chain(self.mode.grammar.chars.names);
        let mut names = added
            .clone()
            .map(|(name, c)| (name.as_str(), *c))
            .chain(own.copied());
        let (name, _) = names.find(|&(name, named)| named == c && !is_taken(name))?;
        Some(name)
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
        if modifiers != 0 {
            return Err(unwritable(self, "a character with modifiers"));
        }
        Ok(match self.char_name(c) {
            Some(name) => write!(out, "{name}"),
            None if stands_alone => write!(out, "{c}"),
            None if !rules.writes_u_codes && !rules.hex.contains(&("x", ANY_DIGITS)) => {
                write!(out, "{c}")
            }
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
        // The test has no early exit, so that the compiler can vectorize it.
        let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) & (byte != quote) & (byte != b'\\');
        out.push(quote);
        if text.iter().fold(true, |all, &byte| all & is_plain(byte)) {
            out.put(text);
        } else {
            for chunk in text.utf8_chunks() {
                for c in chunk.valid().chars() {
                    self.quoted_char(c, quote, escapes, out)?;
                }
                for byte in chunk.invalid() {
                    if !escapes.holds_bytes {
                        return Err(unwritable(self, "text that is not UTF-8"));
                    }
                    match escapes.hex {
                        Some(_) => write!(out, "\\x{byte:02x}")?,
                        None if escapes.hex_gives_bytes => write!(out, "\\x{byte:02x};")?,
                        None => out.push(*byte),
                    }
                }
            }
        }
        out.push(quote);
        Ok(())
    }

    fn quoted_char(
        &self,
        c: char,
        quote: u8,
        escapes: &Escapes,
        out: &mut Output,
    ) -> Result<(), Error> {
        match c {
            '\n' => out.put(b"\\n"),
            '\t' => out.put(b"\\t"),
            '\r' => out.put(b"\\r"),
            _ if c == '\\' || c == char::from(quote) => out.extend([b'\\', c as u8]),
            _ if !is_unprintable(c) => out.put(c.encode_utf8(&mut [0; 4]).as_bytes()),
            _ => match self.added_escape(c) {
                Some(letter) if quote == b'"' => write!(out, "\\{letter}")?,
                _ if escapes.unicode.is_some() => write!(out, "\\u{:04X}", u32::from(c))?,
                _ if escapes.hex.is_none() && (c.is_ascii() || !escapes.hex_gives_bytes) => {
                    write!(out, "\\x{:x};", u32::from(c))?
                }
                _ if c.is_ascii() => write!(out, "\\x{:02x}", u32::from(c))?,
                // The dialect has no escape for it.
                _ => write!(out, "{c}")?,
            },
        }
        Ok(())
    }
}
