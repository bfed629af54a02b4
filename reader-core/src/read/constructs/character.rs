//! Character constants.

use super::escape::digits;
use crate::datum::Word;
use crate::error::ErrorKind;
use crate::message::excerpt;
use crate::read::machine::dispatch::Token;
use crate::read::machine::search::Scan;
use crate::read::machine::{Parser, Step, Stop};
use crate::source::{More, Next, decode_utf8};
use crate::span::Shape;
use crate::syntax::grammar::{ANY_DIGITS, Chars, Digits, Extent};
use crate::syntax::{Additions, Feature, Role, dialects_with};

/// The code that the text after `#\` stands for, when it is more than one character.
fn lookup(rules: &Chars, added: Option<&Additions>, name: &[u8], folds: bool) -> Option<u32> {
    let any_case = folds || rules.names_in_any_case;
    let is_named = |known: &str| {
        name == known.as_bytes() || any_case && name.eq_ignore_ascii_case(known.as_bytes())
    };
    let whole = |text: &[u8], radix, count| {
        digits(text, radix, count)
            .filter(|found| found.1 == text.len())
            .map(|found| found.0)
    };
    let added_names = added
        .into_iter()
        .flat_map(|added| added.char_names.iter())
        .map(|(name, c)| (name.as_str(), *c));
    let mut names = added_names.chain(
        [Chars::COMMON_NAMES, rules.names, rules.aliases]
            .into_iter()
            .flatten()
            .copied(),
    );
    let circled = || {
        decode_utf8(name)
            .filter(|&(_, length)| rules.dotted_circles && name[length..] == *"\u{25cc}".as_bytes())
    };
    let hex = || {
        code_prefixes(rules, added)
            .find_map(|(prefix, count)| whole(name.strip_prefix(prefix.as_bytes())?, 16, count))
    };
    let octal = || {
        rules
            .octal
            .and_then(|(count, greatest)| whole(name, 8, count).filter(|&code| code <= greatest))
    };
    let named = names.find(|(known, _)| is_named(known)).map(|(_, c)| c);
    named
        .or_else(|| Some(circled()?.0))
        .map(u32::from)
        .or_else(hex)
        .or_else(octal)
}

fn code_prefixes<'r>(
    rules: &'r Chars,
    added: Option<&'r Additions>,
) -> impl Iterator<Item = (&'r str, Digits)> {
    let added = added
        .into_iter()
        .flat_map(|added| added.char_code_prefixes.iter());
    added
        .map(|(prefix, ())| (prefix.as_str(), ANY_DIGITS))
        .chain(rules.hex.iter().copied())
}

impl Parser<'_> {
    /// The position is after `#\`.
    pub fn read_char(&mut self, token: Token<'_>) -> Step {
        let (mode, from) = (token.mode, self.machine.position);
        let Some(first) = self.input.char(from)? else {
            return Err(self.cut_short(
                token.start,
                "expected a character after `#\\`, but the input ended",
            ));
        };
        let rules = &mode.grammar.chars;
        self.machine.position = match rules.extent {
            Extent::Letters => self.letters_end(token, first)?,
            Extent::ToDelimiterUnlessOne if mode.delimits(first.c) => first.end,
            Extent::ToDelimiterUnlessSpace if mode.role(first.c) == Role::Space => first.end,
            _ => self.name_end(token, first)?,
        };
        let holds_bytes = mode.grammar.escapes.holds_bytes && self.env.transcoded.get().is_none();
        if !first.is_valid && holds_bytes && self.machine.position == first.end {
            return self.atom(Word::char(self.input.from(from)[0].into()), token.start);
        } else if !first.is_valid {
            self.env
                .check_invalid_byte(self.input.from(from)[0], from)?;
        }
        if self.machine.position > first.end {
            return self.atom(self.named_char(token, from)?, token.start);
        }
        let is_its_shape = |shape: &Shape| rules.brackets_have_shapes && shape.opener() == first.c;
        let shape = [Shape::Square, Shape::Curly]
            .into_iter()
            .find(is_its_shape)
            .unwrap_or_default();
        Ok(Some(self.locate(
            Word::char(first.c),
            token.start,
            shape,
        )?))
    }

    /// Where there are modifiers, a backslash after one quotes a delimiter, as in `#\c-\(`.
    fn name_end(&mut self, token: Token<'_>, first: Next) -> Result<usize, More> {
        let has_modifiers = !token.mode.grammar.chars.modifiers.is_empty();
        let found = self.search(first.end, Scan::default(), |input, at, _| {
            let Some(next) = input.char(*at)?.filter(|next| !token.mode.delimits(next.c)) else {
                return Ok(true);
            };
            *at = if has_modifiers && next.c == '\\' {
                input.char(next.end)?.unwrap_or(next).end
            } else {
                next.end
            };
            Ok(false)
        });
        Ok(found?.0)
    }

    fn letters_end(&mut self, token: Token<'_>, first: Next) -> Result<usize, More> {
        let (rules, added) = (
            &token.mode.grammar.chars,
            token.mode.syntax.additions.as_deref(),
        );
        let hex = code_prefixes(rules, added).find(|(prefix, _)| prefix.starts_with(first.c));
        let (radix, most) = match (hex, rules.octal) {
            (Some((_, (_, most))), _) => (16, most.min(8)),
            (_, Some(((_, most), _))) if first.c.is_digit(8) => (8, most - 1),
            _ => (16, 0),
        };
        let mut end = first.end;
        while end < first.end + most
            && self
                .input
                .byte(end)?
                .is_some_and(|byte| char::from(byte).is_digit(radix))
        {
            end += 1;
        }
        let is_unicode_prefix = rules.writes_u_codes && first.c.eq_ignore_ascii_case(&'u');
        if end > first.end || is_unicode_prefix || !first.c.is_alphabetic() {
            return Ok(end);
        }
        self.run_end(first.end, char::is_alphabetic)
    }

    fn named_char(&self, token: Token<'_>, from: usize) -> Result<Word, Stop> {
        let (mode, spelling) = (token.mode, self.input.slice(from, self.machine.position));
        let (rules, folds) = (&mode.grammar.chars, !mode.has(Feature::CaseSensitive));
        let (mut name, mut modifiers) = (spelling, 0);
        while let Some(dash) = name
            .iter()
            .position(|&byte| byte == b'-')
            .filter(|dash| dash + 1 < name.len())
            && let Some((_, bit)) = rules
                .modifiers
                .iter()
                .find(|(known, _)| name[..dash].eq_ignore_ascii_case(known.as_bytes()))
        {
            (name, modifiers) = (&name[dash + 1..], modifiers | bit);
        }
        let only = |text: &[u8]| {
            decode_utf8(text).filter(|&(_, length)| modifiers != 0 && length == text.len())
        };
        let single = only(name)
            .or_else(|| only(name.strip_prefix(b"\\")?))
            .map(|(c, _)| c.into());
        let why = match single
            .or_else(|| lookup(rules, mode.syntax.additions.as_deref(), name, folds))
        {
            Some(code) => match char::from_u32(code) {
                Some(c) => return Ok(Word::modified_char(c, modifiers)),
                None => ": it is not a Unicode character".into(),
            },
            None => dialects_with(|other| lookup(&other.chars, None, spelling, false).is_some())
                .map_or(Default::default(), |dialects| {
                    message!("; it is {dialects} syntax")
                }),
        };
        Err(self.error(
            ErrorKind::BadCharacter,
            token.start,
            message!("bad character `#\\{}`{why}", excerpt(spelling)),
        ))
    }
}
