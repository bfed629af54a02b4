//! Symbols and keywords in a dialect's own syntax, quoted only when they must be.

use super::output::Output;
use super::spell::{Speller, unwritable};
use crate::datum::Uninterned;
use crate::error::Error;
use crate::message::is_unprintable;
use crate::number::{looks_numeric, starts_with_digit};
use crate::syntax::grammar::{
    Backslash, Bars, Form, Mark, is_peculiar, is_r6rs_initial, is_r6rs_subsequent,
};
use crate::syntax::{Feature, Role};

/// Whether the grammar of R7RS has `name` for an identifier, numbers aside.
fn is_r7rs_identifier(name: &str) -> bool {
    if !name.chars().all(|c| c.is_ascii() && is_r6rs_subsequent(c)) {
        return false;
    }
    let follows_sign = |c: char| is_r6rs_initial(c) || matches!(c, '+' | '-' | '@');
    let after_sign = name.strip_prefix(['+', '-']);
    if let Some(after_dot) = after_sign.unwrap_or(name).strip_prefix('.') {
        return after_dot.starts_with(|c| c == '.' || follows_sign(c));
    }
    let Some(rest) = after_sign else {
        return name.starts_with(is_r6rs_initial);
    };
    // The report keeps `+inf.` and `+nan.` for numbers, and an implementation may add to those.
    let starts_as = |start: &str| {
        rest.get(..start.len())
            .is_some_and(|head| head.eq_ignore_ascii_case(start))
    };
    let is_reserved = ["inf.", "nan.", "snan."].into_iter().any(starts_as);
    rest.is_empty() || (rest.starts_with(follows_sign) && !is_reserved)
}

impl Speller {
    /// A quick test that most names pass. It has no early exit, so that it compiles to few branches.
    #[inline]
    fn is_obviously_bare(&self, name: &[u8]) -> bool {
        let (Some(&first), Some(&last)) = (name.first(), name.last()) else {
            return false;
        };
        let is_plain = |all, &byte: &u8| all & self.plain[usize::from(byte)];
        self.initial[usize::from(first)] && last != b':' && name.iter().fold(true, is_plain)
    }

    #[inline]
    pub fn symbol(&self, name: &[u8], out: &mut Output) -> Result<(), Error> {
        if !self.is_obviously_bare(name) && !self.is_bare(name) {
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
        let colon_after_bars = self.mode.grammar.symbols.colon_after_bars;
        let (before, after) = if self.mode.has_sharp_keywords {
            ("#:", "")
        } else if self.has(Feature::PrefixKeywords) && is_bare() {
            (":", "")
        } else if self.has(Feature::SuffixKeywords) && (colon_after_bars || is_bare()) {
            ("", ":")
        } else {
            return Err(unwritable(self, "a keyword"));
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
            self.has(Feature::StrictIdentifiers) || (rules.restricts_unicode && !c.is_ascii());
        let keeps_case = self.has(Feature::CaseSensitive) || rules.folding.apply(c)[..] == [c];
        let is_special = matches!(
            self.mode.inner_role(c),
            None | Some(Role::Bar | Role::Backslash)
        );
        let is_allowed = !is_restricted || is_r6rs_subsequent(c);
        keeps_case && is_allowed && !is_special && !is_unprintable(c) && !c.is_whitespace()
    }

    /// Whether `name` reads back as itself with no quoting.
    fn is_bare(&self, name: &[u8]) -> bool {
        let mode = &self.mode;
        let Ok(text) = str::from_utf8(name) else {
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
            && !(mode.grammar.symbols.refuses_bad_numbers && starts_with_digit(name))
            && !(mode.grammar.symbols.qualifier.is_some() && text.contains("::"))
    }

    /// A real reader may fail on a symbol that starts as a bad number does, such as `1/0x` or `1e400x`.
    fn starts_as_bad_number(&self, name: &[u8]) -> bool {
        let has_digit_run = || {
            name.windows(3)
                .any(|run| run.iter().all(u8::is_ascii_digit))
        };
        let may_divide_by_zero = || {
            name.windows(2)
                .any(|pair| matches!(pair, [b'/', b'0' | b'#']))
        };
        let may_overflow = || self.mode.grammar.numbers.bounded_exponents && has_digit_run();
        b"0123456789+-.".contains(&name[0]) && (may_divide_by_zero() || may_overflow())
    }

    fn quote(&self, name: &[u8], out: &mut Output) -> Result<(), Error> {
        let rules = &self.mode.grammar.symbols;
        let has_bars = self.has(Feature::AcceptBarQuote);
        let has_braces = rules.bars != Bars::Within && self.has(Feature::BraceSymbols);
        if let Some(escapes) = rules.bar_escapes
            && has_bars
            && !has_braces
        {
            return self.quoted(name, b'|', &escapes, out);
        }
        let text =
            str::from_utf8(name).map_err(|_| unwritable(self, "a name that is not UTF-8"))?;
        let is_hex = matches!(rules.backslash, Backslash::Hex | Backslash::HexOrQuotes);
        if has_braces {
            out.put(b"#{");
            for c in text.chars() {
                if is_unprintable(c) || matches!(c, '\\' | '}') {
                    write!(out, "\\x{:x};", u32::from(c))?;
                } else {
                    write!(out, "{c}")?;
                }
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
                let can_start = is_r6rs_initial(c) && self.mode.role(c) == Role::Constituent;
                let needs_escape = !self.is_ordinary(c)
                    || (index == 0 && !can_start)
                    || (c == ':' && has_keywords);
                if !needs_escape {
                    write!(out, "{c}")?;
                } else if is_hex {
                    write!(out, "\\x{:x};", u32::from(c))?;
                } else {
                    write!(out, "\\{c}")?;
                }
            }
        }
        Ok(())
    }
}
