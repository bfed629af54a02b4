//! Turns the text between quotes into what it stands for, by a dialect's [`Escapes`].

use crate::allocation::Buffer;
use crate::error::{Error, ErrorKind};
use crate::extension::Environment;
use crate::message::{Message, excerpt};
use crate::scan::find_any;
use crate::source::{decode_utf8, has_unicode_line_end, push_char};
use crate::span::Span;
use crate::syntax::grammar::{
    Continuation, Digits, Escapes, Grammar, HighOctal, StrayBlanks, is_blank,
};
use crate::syntax::{Escape, Feature, HAS_DESCRIPTIONS, Mode};

/// What the text is part of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Target {
    Text,
    /// A byte string, whose characters are bytes.
    Bytes,
    /// A here string, which has no escapes.
    Verbatim,
    BarSymbol,
    BraceSymbol,
}

/// What an escape or a character stands for.
enum Escaped {
    Char(char),
    Byte(u8),
    Nothing,
}

/// Why what follows a backslash is no escape, and how many of its bytes to blame.
struct BadEscape {
    length: usize,
    why: &'static str,
}

/// What follows a backslash: what it stands for, and its length.
type Meaning = Result<(Escaped, usize), BadEscape>;

const TOO_FEW_DIGITS: BadEscape = BadEscape {
    length: 1,
    why: "it has too few digits",
};

/// Whether `text` stands for itself in every dialect, so that one check and one copy read it.
#[inline]
pub(super) fn is_literal_text(text: &[u8], target: Target) -> bool {
    find_any(text, *b"\\\r") == text.len() && needs_no_decoding(text, target)
}

/// Whether the characters of `text` that are beyond ASCII stand for themselves in every dialect.
#[inline]
pub(crate) fn needs_no_decoding(text: &[u8], target: Target) -> bool {
    text.is_ascii() || target != Target::Bytes && is_ordinary_unicode(text)
}

#[inline(never)]
fn is_ordinary_unicode(text: &[u8]) -> bool {
    // The vector instructions pay only from this length on.
    if text.len() >= 64 {
        return simdutf8::basic::from_utf8(text).is_ok() && !has_unicode_line_end(text);
    }
    let mut rest = text;
    while let [first, after @ ..] = rest {
        rest = match decode_utf8(rest) {
            _ if first.is_ascii() => after,
            None | Some(('\u{85}' | '\u{2028}' | '\u{2029}', _)) => return false,
            Some((_, length)) => &rest[length..],
        };
    }
    true
}

/// The value and the count of the first digits of `text`, if there are enough. The value saturates.
pub(crate) fn digits(text: &[u8], radix: u32, (fewest, most): Digits) -> Option<(u32, usize)> {
    let mut value = 0u32;
    let mut count = 0;
    for &byte in text.iter().take(most) {
        let Some(digit) = char::from(byte).to_digit(radix) else {
            break;
        };
        value = value.saturating_mul(radix).saturating_add(digit);
        count += 1;
    }
    (count >= fewest).then_some((value, count))
}

/// The character that a text such as `41;` stands for, and that text's length.
pub(crate) fn hex_scalar(text: &[u8]) -> Option<(char, usize)> {
    let (value, count) = digits(text, 16, (1, usize::MAX))?;
    if text.get(count) != Some(&b';') {
        return None;
    }
    Some((char::from_u32(value)?, count + 1))
}

#[inline]
fn rules_for(mode: &Mode, target: Target) -> Escapes {
    let own = mode.grammar.escapes;
    let literal = Escapes {
        hex: None,
        octal: None,
        unicode: None,
        newlines: &[],
        lenient: true,
        ..own
    };
    match target {
        Target::BarSymbol => mode.grammar.symbols.bar_escapes.unwrap_or(own),
        Target::BraceSymbol => Escapes {
            single: "",
            continuation: Continuation::None,
            stray_blanks: StrayBlanks::Kept,
            ..literal
        },
        Target::Verbatim => literal,
        Target::Bytes => Escapes {
            unicode: None,
            holds_bytes: false,
            ..own
        },
        Target::Text if mode.has(Feature::R6rsEscapes) => Escapes {
            hex: None,
            continuation: Continuation::Blanks,
            ..own
        },
        Target::Text => own,
    }
}

/// The length of the blanks that `text` starts with.
fn blanks(text: &[u8]) -> usize {
    let mut length = 0;
    while let Some((c, size)) = decode_utf8(&text[length..])
        && is_blank(c)
    {
        length += size;
    }
    length
}

/// The length of the line continuation that `text`, after a backslash, starts with.
fn continuation(text: &[u8], rules: &Escapes) -> Option<usize> {
    let newline = |text: &[u8]| {
        let mut endings = rules.newlines.iter().chain(&["\r\n", "\r", "\n"]);
        endings
            .find(|ending| text.starts_with(ending.as_bytes()))
            .map(|ending| ending.len())
    };
    match rules.continuation {
        Continuation::None => None,
        Continuation::LinefeedAndIndent => text.strip_prefix(b"\n").map(|rest| 1 + blanks(rest)),
        Continuation::Linefeed => text.starts_with(b"\n").then_some(1),
        Continuation::Newline => newline(text),
        Continuation::Blanks => {
            let before = blanks(text);
            let through = before + newline(&text[before..])?;
            Some(through + blanks(&text[through..]))
        }
    }
}

/// The meaning of an escape of `length` bytes that gives a character's `code`.
fn coded_char(code: u32, length: usize) -> Meaning {
    match char::from_u32(code) {
        Some(c) => Ok((Escaped::Char(c), length)),
        None => Err(BadEscape {
            length,
            why: "it is not a Unicode character",
        }),
    }
}

/// As [`escape`], with what an embedder has added for strings.
#[inline]
fn added_escape(mode: &Mode, text: &[u8], rules: &Escapes, target: Target) -> Meaning {
    let added = match (&mode.syntax.additions, text) {
        (Some(added), [letter, ..]) if target == Target::Text => {
            added.escapes.get(&char::from(*letter))
        }
        _ => None,
    };
    match added {
        None => escape(text, rules, target),
        Some(&Escape::Char(c)) => Ok((Escaped::Char(c), 1)),
        Some(&Escape::Hex(count)) => {
            // The dialect's own escape with that letter wins, if the text after the letter fits it.
            if let Ok(own @ (_, 2..)) = escape(text, rules, target) {
                return Ok(own);
            }
            let (code, length) = digits(&text[1..], 16, count).ok_or(TOO_FEW_DIGITS)?;
            coded_char(code, 1 + length)
        }
    }
}

/// The meaning of the escape that `text`, after a backslash, starts with.
#[inline]
fn escape(text: &[u8], rules: &Escapes, target: Target) -> Meaning {
    let Some(&first) = text.first() else {
        return Err(BadEscape {
            length: 0,
            why: "nothing follows it",
        });
    };
    if !rules.single.bytes().any(|letter| letter == first) {
        return longer_escape(text, rules, target);
    }
    let byte = match first {
        b'a' => 0x07,
        b'b' => 0x08,
        b't' => b'\t',
        b'n' => b'\n',
        b'v' => 0x0b,
        b'f' => 0x0c,
        b'r' => b'\r',
        b'e' => 0x1b,
        b'0' => 0,
        mark => mark,
    };
    Ok((Escaped::Byte(byte), 1))
}

/// The meaning of an escape that is not one of [`Escapes::single`]. `text` is not empty.
#[inline(never)]
fn longer_escape(text: &[u8], rules: &Escapes, target: Target) -> Meaning {
    let byte_or_char = |code: u8| {
        if rules.holds_bytes || target == Target::Bytes {
            Escaped::Byte(code)
        } else {
            Escaped::Char(code.into())
        }
    };
    let letter = if rules.capital_hex && text[0] == b'X' {
        b'x'
    } else {
        text[0]
    };
    match (letter, rules.hex, rules.unicode) {
        (b'x', Some(count), _) => {
            let (code, length) = digits(&text[1..], 16, count).ok_or(TOO_FEW_DIGITS)?;
            Ok((byte_or_char(code as u8), 1 + length))
        }
        (b'x', None, _) => {
            let unterminated = || {
                let (code, length) = digits(
                    &text[1..],
                    16,
                    rules.unterminated_hex.filter(|_| HAS_DESCRIPTIONS)?,
                )?;
                Some((char::from_u32(code)?, length))
            };
            let Some((c, length)) = hex_scalar(&text[1..]).or_else(unterminated) else {
                return Err(BadEscape {
                    length: 1,
                    why: "it needs the hexadecimal code of a character, then `;`",
                });
            };
            match u8::try_from(c) {
                Ok(code) if rules.hex_gives_bytes => Ok((byte_or_char(code), 1 + length)),
                _ => Ok((Escaped::Char(c), 1 + length)),
            }
        }
        (b'u', _, Some([count, _])) => unicode_escape(text, count, rules.joins_surrogates),
        (b'U', _, Some([_, count])) => unicode_escape(text, count, false),
        _ => {
            let Some(count) = octal_digits(text, rules) else {
                return stray_escape(text, rules);
            };
            let (code, length) = digits(text, 8, count).ok_or(TOO_FEW_DIGITS)?;
            let code = u8::try_from(code).map_err(|_| BadEscape {
                length,
                why: "it is above 255",
            })?;
            Ok((byte_or_char(code), length))
        }
    }
}

/// How many digits the octal escape that `text` starts with may have, if it starts with one.
fn octal_digits(text: &[u8], rules: &Escapes) -> Option<Digits> {
    let (count, high) = rules.octal?;
    match (text[0], high) {
        (b'0'..=b'3', _) | (b'4'..=b'7', HighOctal::Refused) => Some(count),
        (b'4'..=b'7', HighOctal::RefusedIfWhole) => digits(text, 8, count).map(|_| count),
        (b'4'..=b'7', HighOctal::Shortened) => Some((count.0, 2)),
        _ => None,
    }
}

/// `text` starts with the `u` or `U` of the escape.
fn unicode_escape(text: &[u8], count: Digits, joins_surrogates: bool) -> Meaning {
    let (code, digit_count) = digits(&text[1..], 16, count).ok_or(TOO_FEW_DIGITS)?;
    let length = 1 + digit_count;
    if joins_surrogates
        && let high @ 0xd800..0xdc00 = code
        && let Some(after) = text[length..].strip_prefix(b"\\u")
        && let Some((low @ 0xdc00..0xe000, _)) = digits(after, 16, (4, 4))
    {
        let joined = 0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00);
        return coded_char(joined, length + "\\uDC00".len());
    }
    coded_char(code, length)
}

/// The meaning of a backslash before a line ending, a blank, or a character that names no escape.
fn stray_escape(text: &[u8], rules: &Escapes) -> Meaning {
    if let Some(length) = continuation(text, rules) {
        return Ok((Escaped::Nothing, length));
    }
    let length = decode_utf8(text).map_or(1, |(_, length)| length);
    if !rules.lenient {
        return Err(BadEscape {
            length,
            why: "there is no such escape",
        });
    }
    match (blanks(text), rules.stray_blanks) {
        (count @ 1.., StrayBlanks::Dropped) => Ok((Escaped::Nothing, count)),
        (1.., StrayBlanks::Refused) => Err(BadEscape {
            length,
            why: "a line ending must follow the blanks",
        }),
        _ if text[0].is_ascii() => Ok((Escaped::Byte(text[0]), 1)),
        // Only the backslash is dropped, so that the character is checked like any other.
        _ => Ok((Escaped::Nothing, 0)),
    }
}

#[cold]
fn bad_string(offset: usize, length: usize, message: &str) -> Error {
    Error::of(ErrorKind::BadString, message).at(Span::new(offset, offset + length))
}

/// The error for the escape that `text`, which is at `offset` in the input, starts with.
#[cold]
#[inline(never)]
fn bad_escape(
    mode: &Mode,
    text: &[u8],
    offset: usize,
    target: Target,
    BadEscape { length, why }: BadEscape,
) -> Error {
    let works_in = |grammar: &Grammar| {
        let other = Escapes {
            lenient: false,
            ..grammar.escapes
        };
        grammar.title != mode.grammar.title && escape(&text[1..], &other, target).is_ok()
    };
    let elsewhere = match mode.other_dialects(works_in) {
        Some(dialects) => message!("; it is {dialects} syntax"),
        None => Message::default(),
    };
    let message = message!(
        "bad escape `{}`: {why}{elsewhere}",
        excerpt(&text[..=length])
    );
    bad_string(offset, 1 + length, &message)
}

/// Appends to `out` what `written`, which is at `offset` in the input, stands for.
pub(crate) fn unescape(
    env: &Environment,
    mode: &Mode,
    written: &[u8],
    offset: usize,
    target: Target,
    out: &mut Buffer<u8>,
) -> Result<(), Error> {
    let rules = rules_for(mode, target);
    let copies_unicode = needs_no_decoding(written, target);
    let mut at = 0;
    while at < written.len() {
        let rest = &written[at..];
        let run = if copies_unicode {
            find_any(rest, *b"\\\r")
        } else {
            rest.iter()
                .take_while(|&&byte| !matches!(byte, b'\\' | b'\r' | 128..))
                .count()
        };

        out.try_extend(&rest[..run])?;
        at += run;
        if at == written.len() {
            break;
        }

        let rest = &written[at..];
        let (escaped, length) = match rest {
            [b'\\', after @ ..] if target != Target::Verbatim => {
                match added_escape(mode, after, &rules, target) {
                    Ok((escaped, length)) => (escaped, 1 + length),
                    Err(bad) => return Err(bad_escape(mode, rest, offset + at, target, bad)),
                }
            }
            _ => unescaped_char(env, rest, offset + at, &rules, target)?,
        };
        match escaped {
            Escaped::Char(c) => push_char(out, c)?,
            Escaped::Byte(byte) => out.try_push(byte)?,
            Escaped::Nothing => {}
        }
        at += length;
    }
    Ok(())
}

/// What the line ending, character or stray byte that `text` starts with stands for, and its length.
#[inline(never)]
fn unescaped_char(
    env: &Environment,
    text: &[u8],
    offset: usize,
    rules: &Escapes,
    target: Target,
) -> Result<(Escaped, usize), Error> {
    let Some((c, length)) = decode_utf8(text) else {
        if rules.holds_bytes && env.input.transcoded.get().is_none() {
            return Ok((Escaped::Byte(text[0]), 1));
        }
        env.check_invalid_byte(text[0], offset)?;
        if target == Target::Bytes {
            return Err(bad_string(offset, 1, "U+FFFD is not a byte"));
        }
        return Ok((Escaped::Char(char::REPLACEMENT_CHARACTER), 1));
    };
    if let Some(ending) = rules
        .newlines
        .iter()
        .find(|ending| text.starts_with(ending.as_bytes()))
    {
        return Ok((Escaped::Byte(b'\n'), ending.len()));
    }
    if target != Target::Bytes {
        return Ok((Escaped::Char(c), length));
    }
    match u8::try_from(c) {
        Ok(byte) => Ok((Escaped::Byte(byte), length)),
        Err(_) => Err(bad_string(
            offset,
            length,
            &message!("`{}` is not a byte", excerpt(&text[..length])),
        )),
    }
}
