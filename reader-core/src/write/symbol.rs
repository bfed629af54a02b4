//! Symbols and keywords in a dialect's own syntax, quoted only when they must be.

use super::output::Output;
use super::spell::{Speller, unwritable};
use crate::datum::Uninterned;
use crate::error::Error;
use crate::message::is_unprintable;
use crate::number::looks_numeric;
use crate::syntax::grammar::{
    Backslash, Bars, Form, Mark, is_peculiar, is_r6rs_initial, is_r6rs_subsequent,
};
use crate::syntax::{Feature, Role};

/// Whether the grammar of R7RS has `name` for an identifier, numbers aside.
fn is_r7rs_identifier(name: &str) -> bool {
    let unsigned = name.strip_prefix(['+', '-']);
    let follows_sign = |c: char| is_r6rs_initial(c) || matches!(c, '+' | '-' | '@');
    let starts_well = match unsigned.unwrap_or(name).strip_prefix('.') {
        Some(rest) => rest.starts_with(|c| c == '.' || follows_sign(c)),
        None => unsigned.map_or(name.starts_with(is_r6rs_initial), |rest| {
            rest.is_empty() || rest.starts_with(follows_sign)
        }),
    };
    // The report keeps `+inf.` and `+nan.` for numbers, and an implementation may add to those.
    let starts_as = |start: &str| {
        unsigned
            .and_then(|rest| rest.get(..start.len()))
            .is_some_and(|rest| rest.eq_ignore_ascii_case(start))
    };
    starts_well
        && name.chars().all(|c| c.is_ascii() && is_r6rs_subsequent(c))
        && !["inf.", "nan.", "snan."].into_iter().any(starts_as)
}

impl Speller {
    #[inline]
    pub fn symbol(&self, name: &[u8], out: &mut Output) -> Result<(), Error> {
        let is_obviously_bare = matches!(name, [first, .., last] | [first @ last] if self.initial[usize::from(*first)] && *last != b':')
            && name
                .iter()
                .fold(true, |all, &byte| all & self.plain[usize::from(byte)]);
        if !is_obviously_bare && !self.is_bare(name) {
            return self.quote(name, out);
        }
        out.put(name);
        Ok(())
    }

    /// A name after a `#` form, where no other `#` form can stand.
    fn inner_name(&self, name: &[u8], out: &mut Output) -> Result<(), Error> {
        if name.starts_with(b"#") {
            self.quote(name, out)
        } else {
            self.symbol(name, out)
        }
    }

    pub fn keyword(&self, name: &[u8], out: &mut Output) -> Result<(), Error> {
        let is_bare = || self.is_bare(name) && !name.starts_with(b"#");
        let (before, after): (&[u8], &[u8]) = match () {
            () if self.mode.has_sharp_keywords => (b"#:", b""),
            () if self.has(Feature::PrefixKeywords) && is_bare() => (b":", b""),
            () if self.has(Feature::SuffixKeywords)
                && (self.mode.grammar.symbols.colon_after_bars || is_bare()) =>
            {
                (b"", b":")
            }
            () => return Err(unwritable(self, "a keyword")),
        };
        out.put(before);
        self.inner_name(name, out)?;
        out.put(after);
        Ok(())
    }

    pub fn uninterned(&self, symbol: &Uninterned<'_>, out: &mut Output) -> Result<(), Error> {
        let name = symbol.name().as_bytes();
        let what = "this uninterned symbol";
        if let Some(unique) = symbol.unique() {
            self.sharp(Form::UniqueUninterned, what, out)?;
            self.inner_name(name, out)?;
            out.push(b' ');
            self.inner_name(unique.as_bytes(), out)?;
            out.push(b'}');
            return Ok(());
        }
        self.sharp(Form::Uninterned, what, out)?;
        let start = out.len();
        self.inner_name(name, out)?;
        if out.get(start) == Some(&b'#') {
            Err(unwritable(self, what))
        } else {
            Ok(())
        }
    }

    /// Whether `c` stands for itself inside a symbol.
    fn is_ordinary(&self, c: char) -> bool {
        let rules = &self.mode.grammar.symbols;
        let is_restricted =
            self.has(Feature::StrictIdentifiers) || rules.restricts_unicode && !c.is_ascii();
        (self.has(Feature::CaseSensitive) || rules.folding.apply(c)[..] == [c])
            && !is_unprintable(c)
            && !c.is_whitespace()
            && !matches!(
                self.mode.inner_role(c),
                None | Some(Role::Bar | Role::Backslash)
            )
            && (!is_restricted || is_r6rs_subsequent(c))
    }

    fn is_bare(&self, name: &[u8]) -> bool {
        let (mode, Ok(text)) = (&self.mode, str::from_utf8(name)) else {
            return false;
        };
        let Some(first) = text.chars().next() else {
            return false;
        };
        if let Some(row) = name
            .strip_prefix(b"#!")
            .and_then(|name| mode.syntax.mark(name))
        {
            return matches!(row.meaning, Mark::Symbol) && mode.syntax.is_on(&row);
        }
        let starts_well = match name {
            [b'#', rest @ ..] => {
                let is_history =
                    mode.form_of("").is_some() && rest.iter().all(|&byte| byte == b'#');
                !is_history
                    && mode
                        .spellings_of(Form::Symbol)
                        .any(|spelling| rest.starts_with(spelling.as_bytes()))
            }
            [b':', _, ..] if self.has(Feature::PrefixKeywords) => false,
            b"." => false,
            _ if mode.grammar.symbols.writes_only_identifiers && !is_r7rs_identifier(text) => false,
            _ if is_peculiar(name) => {
                matches!(mode.role(first), Role::Constituent | Role::Dot)
            }
            _ if self.has(Feature::StrictIdentifiers) && !is_r6rs_initial(first) => false,
            _ => matches!(mode.role(first), Role::Constituent | Role::Dot),
        };
        starts_well
            && text.chars().all(|c| self.is_ordinary(c))
            && !(self.has(Feature::SuffixKeywords) && matches!(name, [_, .., b':']))
            && !looks_numeric(name, &mode.grammar.numbers)
            && !self.starts_as_bad_number(name)
    }

    /// A real reader may fail on a symbol that starts as a bad number does, such as `1/0x` or `1e400x`.
    fn starts_as_bad_number(&self, name: &[u8]) -> bool {
        let has_digit_run = || {
            name.windows(3)
                .any(|run| run.iter().all(u8::is_ascii_digit))
        };
        b"0123456789+-.".contains(&name[0])
            && (name
                .windows(2)
                .any(|pair| matches!(pair, [b'/', b'0' | b'#']))
                || self.mode.grammar.numbers.bounded_exponents && has_digit_run())
    }

    fn quote(&self, name: &[u8], out: &mut Output) -> Result<(), Error> {
        let rules = &self.mode.grammar.symbols;
        let has_bars = self.has(Feature::AcceptBarQuote);
        let has_braces = rules.bars != Bars::Within && self.has(Feature::BraceSymbols);
        if let Some(escapes) = rules.bar_escapes.filter(|_| has_bars && !has_braces) {
            return self.quoted(name, b'|', &escapes, out);
        }
        let text =
            str::from_utf8(name).map_err(|_| unwritable(self, "a name that is not UTF-8"))?;
        let is_hex = matches!(rules.backslash, Backslash::Hex | Backslash::HexOrQuotes);
        if has_braces {
            out.put(b"#{");
            for c in text.chars() {
                match is_unprintable(c) || matches!(c, '\\' | '}') {
                    true => write!(out, "\\x{:x};", u32::from(c)),
                    false => write!(out, "{c}"),
                }?;
            }
            out.put(b"}#");
        } else if has_bars && !text.contains('|') && !(is_hex && text.contains(is_unprintable)) {
            write!(out, "|{text}|")?;
        } else if text.is_empty() {
            return Err(unwritable(self, "the empty symbol"));
        } else if !is_hex && rules.backslash != Backslash::Quotes {
            return Err(unwritable(self, "a symbol that needs quoting"));
        } else {
            let has_keywords =
                self.has(Feature::PrefixKeywords) || self.has(Feature::SuffixKeywords);
            for (index, c) in text.char_indices() {
                let is_edge = index == 0
                    && (!is_r6rs_initial(c) || self.mode.role(c) != Role::Constituent)
                    || c == ':' && has_keywords;
                match () {
                    () if self.is_ordinary(c) && !is_edge => write!(out, "{c}"),
                    () if is_hex => write!(out, "\\x{:x};", u32::from(c)),
                    () => write!(out, "\\{c}"),
                }?;
            }
        }
        Ok(())
    }
}
