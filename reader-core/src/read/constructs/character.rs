//! Character constants.

use super::escape::digits;
use crate::datum::Word;
use crate::error::ErrorKind;
use crate::message::{Message, excerpt};
use crate::read::machine::dispatch::Token;
use crate::read::machine::search::Scan;
use crate::read::machine::{Parser, Step, Stop};
use crate::source::{More, Next, decode_utf8};
use crate::span::Shape;
use crate::syntax::grammar::{ANY_DIGITS, Chars, Digits, Extent};
use crate::syntax::{Additions, Feature, Role};

const DOTTED_CIRCLE: &str = "\u{25cc}";

/// The code that the text after `#\` stands for, when it is more than one character.
pub(crate) fn code_of(
    rules: &Chars,
    added: Option<&Additions>,
    text: &[u8],
    folds: bool,
) -> Option<u32> {
    if let Some(c) = named_char(rules, added, text, folds) {
        return Some(c.into());
    }
    if rules.dotted_circles
        && let Some((c, length)) = decode_utf8(text)
        && text[length..] == *DOTTED_CIRCLE.as_bytes()
    {
        return Some(c.into());
    }
    let hex_code = |prefix: &str, count| {
        let (start, digits) = text.split_at_checked(prefix.len())?;
        if start.iter().eq(prefix.as_bytes()) {
            whole_number(digits, 16, count)
        } else {
            None
        }
    };
    if let Some(code) =
        code_prefixes(rules, added).find_map(|(prefix, count)| hex_code(prefix, count))
    {
        return Some(code);
    }
    let (count, greatest) = rules.octal?;
    whole_number(text, 8, count).filter(|&code| code <= greatest)
}

#[inline]
fn named_char(rules: &Chars, added: Option<&Additions>, name: &[u8], folds: bool) -> Option<char> {
    let ignores_case = folds || rules.names_in_any_case;
    let is_name = |known: &str| {
        // Most names differ in length, which this test looks at first.
        name.eq_ignore_ascii_case(known.as_bytes())
            && (ignores_case || name.iter().eq(known.as_bytes()))
    };
    if let Some(added) = added
        && let Some(&(_, c)) = added
            .char_names
            .iter()
            .find(|(known, _)| is_name(known.as_str()))
    {
        return Some(c);
    }
    for names in [Chars::COMMON_NAMES, rules.names, rules.aliases] {
        if let Some(&(_, c)) = names.iter().find(|(known, _)| is_name(known)) {
            return Some(c);
        }
    }
    None
}

/// The value of `text`, if it is nothing but an allowed `count` of digits.
fn whole_number(text: &[u8], radix: u32, count: Digits) -> Option<u32> {
    let (value, length) = digits(text, radix, count)?;
    (length == text.len()).then_some(value)
}

/// The prefixes of hexadecimal codes, each with its count of digits. The embedder's come first.
fn code_prefixes<'r>(
    rules: &'r Chars,
    added: Option<&'r Additions>,
) -> impl Iterator<Item = (&'r str, Digits)> {
    let added = added
        .into_iter()
        .flat_map(|added| added.char_code_prefixes.iter());
    let added = added.map(|(prefix, ())| (prefix.as_str(), ANY_DIGITS));
    added.chain(rules.hex.iter().copied())
}

/// Takes the modifiers, such as `c-` and `m-`, off the start of `name`, and gives their bits.
#[inline]
fn take_modifiers(rules: &Chars, name: &mut &[u8]) -> u8 {
    let mut modifiers = 0;
    while !rules.modifiers.is_empty()
        && let Some(dash) = name.iter().position(|&byte| byte == b'-')
        && dash + 1 < name.len()
    {
        let is_known =
            |(known, _): &&(&str, u8)| name[..dash].eq_ignore_ascii_case(known.as_bytes());
        let Some((_, bit)) = rules.modifiers.iter().find(is_known) else {
            break;
        };
        modifiers |= bit;
        *name = &name[dash + 1..];
    }
    modifiers
}

/// The character, if `text` is just one, with or without a backslash before it.
fn single_char(text: &[u8]) -> Option<char> {
    let only_char = |text: &[u8]| decode_utf8(text).filter(|&(_, length)| length == text.len());
    let (c, _) = only_char(text).or_else(|| only_char(text.strip_prefix(b"\\")?))?;
    Some(c)
}

impl Parser<'_> {
    /// The position is after `#\`.
    #[inline(never)]
    pub fn read_char(&mut self, token: Token<'_>) -> Step {
        let mode = token.mode;
        let rules = &mode.grammar.chars;
        let from = self.position;
        let Some(first) = self.text.char(from)? else {
            return Err(self.cut_short(
                token.start,
                "expected a character after `#\\`, but the input ended",
            ));
        };
        self.position = match rules.extent {
            Extent::Letters => self.letters_end(token, first)?,
            Extent::ToDelimiterUnlessOne if mode.delimits(first.c) => first.end,
            Extent::ToDelimiterUnlessSpace if mode.role(first.c) == Role::Space => first.end,
            _ => self.name_end(token, first)?,
        };
        let is_single = self.position == first.end;
        if !first.is_valid {
            let byte = self.text.from(from)[0];
            let holds_bytes =
                mode.grammar.escapes.holds_bytes && self.env.input.transcoded.get().is_none();
            if holds_bytes && is_single {
                return self.atom(Word::char(byte.into()), token.start);
            }
            self.env.check_invalid_byte(byte, from)?;
        }
        if !is_single {
            return self.finish_char_name(token, from);
        }
        let shape = match first.c {
            '[' if rules.brackets_have_shapes => Shape::Square,
            '{' if rules.brackets_have_shapes => Shape::Curly,
            _ => Shape::Round,
        };
        Ok(Some(self.locate(
            Word::char(first.c),
            token.start,
            shape,
        )?))
    }

    /// Where a constant ends that runs up to a delimiter. Where there are modifiers, a backslash after one quotes
    /// a delimiter, as in `#\c-\(`.
    #[inline(always)]
    fn name_end(&mut self, token: Token<'_>, first: Next) -> Result<usize, More> {
        let mode = token.mode;
        let has_modifiers = !mode.grammar.chars.modifiers.is_empty();
        let (end, _) = self.search(
            first.end,
            Scan::default(),
            #[inline(always)]
            |text, at, _| {
                let next = match text.char(*at)? {
                    Some(next) if !mode.delimits(next.c) => next,
                    _ => return Ok(true),
                };
                let quoted = if has_modifiers && next.c == '\\' {
                    text.char(next.end)?
                } else {
                    None
                };
                *at = quoted.unwrap_or(next).end;
                Ok(false)
            },
        )?;
        Ok(end)
    }

    /// Where a constant ends that runs as far as letters go, or as the digits of a code do.
    #[inline(never)]
    fn letters_end(&mut self, token: Token<'_>, first: Next) -> Result<usize, More> {
        let rules = &token.mode.grammar.chars;
        let mut prefixes = code_prefixes(rules, token.mode.syntax.additions.as_deref());
        let hex = prefixes.find(|(prefix, _)| prefix.starts_with(first.c));
        let (radix, most_digits) = match (hex, rules.octal) {
            (Some((_, (_, most))), _) => (16, most.min(8)),
            (_, Some(((_, most), _))) if first.c.is_digit(8) => (8, most - 1),
            _ => (16, 0),
        };
        let is_digit = |byte: u8| char::from(byte).is_digit(radix);
        let mut end = first.end;
        while end < first.end + most_digits && self.text.byte(end)?.is_some_and(is_digit) {
            end += 1;
        }
        let is_unicode_prefix = rules.writes_u_codes && first.c.eq_ignore_ascii_case(&'u');
        if end > first.end || is_unicode_prefix || !first.c.is_alphabetic() {
            return Ok(end);
        }
        self.run_end(first.end, char::is_alphabetic)
    }

    /// Finishes a constant whose text, from the offset `from` on, is a name or a code, perhaps after modifiers.
    #[inline(never)]
    fn finish_char_name(&self, token: Token<'_>, from: usize) -> Step {
        let mode = token.mode;
        let rules = &mode.grammar.chars;
        let spelling = self.text.slice(from, self.position);
        let mut name = spelling;
        let modifiers = take_modifiers(rules, &mut name);
        let single = if modifiers == 0 {
            None
        } else {
            single_char(name)
        };
        let folds = !mode.has(Feature::CaseSensitive);
        let code = single
            .map(u32::from)
            .or_else(|| code_of(rules, mode.syntax.additions.as_deref(), name, folds));
        match code.and_then(char::from_u32) {
            Some(c) => self.atom(Word::modified_char(c, modifiers), token.start),
            None => Err(self.bad_char(token, spelling, code.is_some())),
        }
    }

    #[cold]
    #[inline(never)]
    fn bad_char(&self, token: Token<'_>, spelling: &[u8], has_code: bool) -> Stop {
        let why = if has_code {
            ": it is not a Unicode character".into()
        } else if let Some(dialects) = token
            .mode
            .other_dialects(|other| code_of(&other.chars, None, spelling, false).is_some())
        {
            message!("; it is {dialects} syntax")
        } else {
            Message::default()
        };
        let message = message!("bad character `#\\{}`{why}", excerpt(spelling));
        self.error(ErrorKind::BadCharacter, token.start, message)
    }
}
