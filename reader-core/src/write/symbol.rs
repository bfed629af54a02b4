//! Symbols and keywords in a dialect's own syntax, quoted only when they must be.

use super::output::Output;
use super::spell::{Speller, unwritable};
use crate::error::Error;
use crate::message::is_unprintable;
use crate::number::looks_numeric;
use crate::scan::Lead;
use crate::syntax::grammar::{Symbols, is_r6rs_initial, is_r6rs_subsequent};
use crate::syntax::{Dialect, Feature, Role};

impl Speller {
    #[inline]
    pub fn symbol(&self, name: &[u8], out: &mut Output) -> Result<(), Error> {
        let is_obviously_bare = matches!(name, [first, .., last] | [first @ last]
            if self.mode.scan.leads[usize::from(*first)] == Lead::SYMBOL && *last != b':')
            && name.iter().fold(true, |all, &byte| all & self.plain[usize::from(byte)]);
        if is_obviously_bare || self.is_bare(name) {
            {
                out.put(name);
                Ok(())
            }
        } else {
            self.quote(name, out)
        }
    }

    pub fn keyword(&self, name: &[u8], out: &mut Output) -> Result<(), Error> {
        let (before, after): (&[u8], &[u8]) = match () {
            () if self.has(Feature::HashKeywords) => (b"#:", b""),
            () if self.has(Feature::PrefixKeywords) && self.is_bare(name) => (b":", b""),
            () if self.has(Feature::SuffixKeywords) && self.is_bare(name) => (b"", b":"),
            () => return Err(unwritable(self, "a keyword")),
        };
        out.put(before);
        // After `#:`, CHICKEN does not read `#` forms.
        if name.starts_with(b"#") { self.quote(name, out) } else { self.symbol(name, out) }?;
        {
            out.put(after);
            Ok(())
        }
    }

    /// Whether `c` stands for itself inside a symbol.
    fn is_ordinary(&self, c: char) -> bool {
        (self.has(Feature::CaseSensitive) || self.mode.grammar.folding.apply(c)[..] == [c])
            && !is_unprintable(c)
            && !c.is_whitespace()
            && !matches!(self.mode.inner_role(c), None | Some(Role::Bar | Role::Backslash))
            && (self.mode.grammar.symbols != Symbols::R6rs || is_r6rs_subsequent(c))
    }

    fn is_bare(&self, name: &[u8]) -> bool {
        let Ok(text) = str::from_utf8(name) else { return false };
        let Some(first) = text.chars().next() else { return false };
        if self.has(Feature::ChickenForms) && matches!(text, "#!optional" | "#!rest" | "#!key") {
            return true;
        }
        let starts_well = match name {
            [b'#', b'%', ..] => self.has(Feature::PercentSymbols),
            [b'#', b'#', ..] => self.has(Feature::ChickenForms),
            [b':', _, ..] if self.has(Feature::PrefixKeywords) => false,
            b"." => false,
            b"+" | b"-" | b"..." | [b'-', b'>', ..] => {
                matches!(self.mode.role(first), Role::Constituent | Role::Dot)
            }
            _ if self.mode.grammar.symbols == Symbols::R6rs && !is_r6rs_initial(first) => false,
            _ => matches!(self.mode.role(first), Role::Constituent | Role::Dot),
        };
        starts_well
            && text.chars().all(|c| self.is_ordinary(c))
            && !(self.has(Feature::SuffixKeywords) && matches!(name, [_, .., b':']))
            && !looks_numeric(name, &self.mode.grammar.numbers)
            && !self.has_huge_exponent(name)
    }

    /// Guile's own reader fails on a symbol such as `1e400x`.
    fn has_huge_exponent(&self, name: &[u8]) -> bool {
        let has_digit_run = name.windows(3).any(|run| run.iter().all(u8::is_ascii_digit));
        self.mode.grammar.numbers.bounded_exponents && b"0123456789+-.".contains(&name[0]) && has_digit_run
    }

    fn quote(&self, name: &[u8], out: &mut Output) -> Result<(), Error> {
        let (style, has_bars) = (self.mode.grammar.symbols, self.has(Feature::AcceptBarQuote));
        if style == Symbols::Chicken && has_bars {
            return self.quoted(name, b'|', &self.string_escapes(), out);
        }
        let text = str::from_utf8(name).map_err(|_| unwritable(self, "a name that is not UTF-8"))?;
        match style {
            Symbols::Plain | Symbols::R6rs if self.has(Feature::BraceSymbols) => {
                out.put(b"#{");
                for c in text.chars() {
                    if is_unprintable(c) || matches!(c, '\\' | '}') {
                        write!(out, "\\x{:x};", u32::from(c))
                    } else {
                        write!(out, "{c}")
                    }?;
                }
                out.put(b"}#");
            }
            Symbols::Plain | Symbols::R6rs if has_bars => {
                self.quoted(name, b'|', &Dialect::R7rs.grammar().escapes, out)?
            }
            Symbols::Racket if has_bars && !text.contains('|') => write!(out, "|{text}|")?,
            _ if text.is_empty() => return Err(unwritable(self, "the empty symbol")),
            Symbols::Plain => return Err(unwritable(self, "a symbol that needs quoting")),
            _ => {
                for (index, c) in text.char_indices() {
                    let is_edge = index == 0 && !is_r6rs_initial(c) || c == ':' && style != Symbols::R6rs;
                    match style {
                        _ if self.is_ordinary(c) && !is_edge => write!(out, "{c}"),
                        Symbols::R6rs => write!(out, "\\x{:x};", u32::from(c)),
                        _ => write!(out, "\\{c}"),
                    }?;
                }
            }
        }
        Ok(())
    }
}
