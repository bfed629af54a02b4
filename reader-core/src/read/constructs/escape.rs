//! Turns the text between quotes into what it stands for, by a dialect's [`Escapes`].

use crate::allocation::Buffer;

use crate::error::{Error, ErrorKind};
use crate::message::excerpt;
use crate::read::machine::Parser;
use crate::source::{decode_utf8, push_char};
use crate::span::Span;
use crate::syntax::grammar::{Continuation, Escapes, Grammar, HighOctal, StrayBlanks, is_blank};
use crate::syntax::{Escape, Feature, Mode, dialects_with};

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

/// What an escape stands for.
enum Escaped {
    Char(char),
    Byte(u8),
    Nothing,
}

/// The value and the count of the first digits of `text`, if there are enough.
pub(crate) fn digits(
    text: &[u8],
    radix: u32,
    (fewest, most): (usize, usize),
) -> Option<(u32, usize)> {
    let digits = text
        .iter()
        .take(most)
        .map_while(|&digit| char::from(digit).to_digit(radix));
    let (value, count) = digits.fold((0u32, 0), |(n, count), d| {
        (n.saturating_mul(radix).saturating_add(d), count + 1)
    });
    (count >= fewest).then_some((value, count))
}

/// The character that `41;` stands for, and that text's length.
pub(crate) fn hex_scalar(text: &[u8]) -> Option<(char, usize)> {
    let (value, count) = digits(text, 16, (1, usize::MAX))?;
    char::from_u32(value)
        .filter(|_| text.get(count) == Some(&b';'))
        .map(|c| (c, count + 1))
}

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

fn blanks(text: &[u8]) -> usize {
    let mut length = 0;
    while let Some((_, size)) = decode_utf8(&text[length..]).filter(|&(c, _)| is_blank(c)) {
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

/// The meaning and length of what follows a backslash. An error has the length to blame.
type Meaning = Result<(Escaped, usize), (usize, &'static str)>;

const SHORT: &str = "it has too few digits";
const NO_CHARACTER: &str = "it is not a Unicode character";

/// As `escape`, with what an embedder has added for strings.
fn added_escape(mode: &Mode, text: &[u8], rules: &Escapes, target: Target) -> Meaning {
    let added = mode
        .syntax
        .additions
        .as_ref()
        .filter(|_| target == Target::Text);
    match added
        .zip(text.first())
        .and_then(|(added, &letter)| added.escapes.get(&char::from(letter)))
    {
        None => escape(text, rules, target),
        Some(&Escape::Char(c)) => Ok((Escaped::Char(c), 1)),
        Some(&Escape::Hex(count)) => {
            let own = escape(text, rules, target)
                .ok()
                .filter(|&(_, length)| length > 1);
            let (value, length) = match own {
                Some(own) => return Ok(own),
                None => digits(&text[1..], 16, count).ok_or((1, SHORT))?,
            };
            char::from_u32(value)
                .map(|c| (Escaped::Char(c), 1 + length))
                .ok_or((1 + length, NO_CHARACTER))
        }
    }
}

fn escape(text: &[u8], rules: &Escapes, target: Target) -> Meaning {
    let byte_or_char = |value: u32| {
        if rules.holds_bytes || target == Target::Bytes {
            Escaped::Byte(value as u8)
        } else {
            Escaped::Char(char::from(value as u8))
        }
    };
    let Some((&first, rest)) = text.split_first() else {
        return Err((0, "nothing follows it"));
    };
    if first.is_ascii() && rules.single.contains(char::from(first)) {
        let control = b"abtnvfre0"
            .iter()
            .position(|&letter| letter == first)
            .map(|at| b"\x07\x08\t\n\x0b\x0c\r\x1b\0"[at]);
        return Ok((Escaped::Byte(control.unwrap_or(first)), 1));
    }
    let octal = rules.octal.and_then(|(count, high)| match high {
        _ if first < b'4' => Some(count),
        HighOctal::Refused => Some(count),
        HighOctal::RefusedIfWhole => digits(text, 8, count).map(|_| count),
        HighOctal::Shortened => Some((count.0, 2)),
        HighOctal::NoEscape => None,
    });
    match (first, rules.hex, octal, rules.unicode) {
        (b'x', Some(count), ..) => digits(rest, 16, count)
            .map(|(value, length)| (byte_or_char(value), 1 + length))
            .ok_or((1, SHORT)),
        (b'x', None, ..) => hex_scalar(rest)
            .map(|(c, length)| (Escaped::Char(c), 1 + length))
            .ok_or((1, "it needs the hexadecimal code of a character, then `;`")),
        (b'0'..=b'7', _, Some(count), _) => match digits(text, 8, count).ok_or((1, SHORT))? {
            (value @ ..256, length) => Ok((byte_or_char(value), length)),
            (_, length) => Err((length, "it is above 255")),
        },
        (b'u' | b'U', .., Some(counts)) => {
            let (mut value, mut length) =
                digits(rest, 16, counts[usize::from(first == b'U')]).ok_or((1, SHORT))?;
            if rules.joins_surrogates
                && first == b'u'
                && (0xd800..0xdc00).contains(&value)
                && let Some((low @ 0xdc00..0xe000, _)) = rest[length..]
                    .strip_prefix(b"\\u")
                    .and_then(|t| digits(t, 16, (4, 4)))
            {
                (value, length) = (
                    0x10000 + ((value - 0xd800) << 10) + (low - 0xdc00),
                    length + 6,
                );
            }
            char::from_u32(value)
                .map(|c| (Escaped::Char(c), 1 + length))
                .ok_or((1 + length, NO_CHARACTER))
        }
        _ => match continuation(text, rules) {
            Some(length) => Ok((Escaped::Nothing, length)),
            None if rules.lenient
                && blanks(text) > 0
                && rules.stray_blanks != StrayBlanks::Kept =>
            {
                match rules.stray_blanks {
                    StrayBlanks::Dropped => Ok((Escaped::Nothing, blanks(text))),
                    _ => Err((
                        decode_utf8(text).map_or(1, |(_, length)| length),
                        "a line ending must follow the blanks",
                    )),
                }
            }
            None if rules.lenient && first.is_ascii() => Ok((Escaped::Byte(first), 1)),
            None if rules.lenient => Ok((Escaped::Nothing, 0)),
            None => Err((
                decode_utf8(text).map_or(1, |(_, length)| length),
                "there is no such escape",
            )),
        },
    }
}

impl Parser<'_> {
    /// Appends to `out` what `raw`, which is at `offset` in the input, stands for.
    pub fn unescape(
        &self,
        mode: &Mode,
        raw: &[u8],
        offset: usize,
        target: Target,
        out: &mut Buffer<u8>,
    ) -> Result<(), Error> {
        let rules = rules_for(mode, target);
        let bad = |from: usize, length: usize, message: crate::message::Message| {
            Error::of(ErrorKind::BadString, message)
                .at(Span::new(offset + from, offset + from + length))
        };
        let mut at = 0;
        loop {
            let plain = raw[at..]
                .iter()
                .take_while(|&&byte| byte.is_ascii() && !matches!(byte, b'\\' | b'\r'))
                .count();
            out.try_extend(&raw[at..at + plain])?;
            at += plain;
            let rest = &raw[at..];
            let (escaped, length) = match (rest, decode_utf8(rest)) {
                ([], _) => return Ok(()),
                ([b'\\', after @ ..], _) if target != Target::Verbatim => {
                    match added_escape(mode, after, &rules, target) {
                        Ok((escaped, length)) => (escaped, 1 + length),
                        Err((length, why)) => {
                            let works_in = |grammar: &Grammar| {
                                let other = Escapes {
                                    lenient: false,
                                    ..grammar.escapes
                                };
                                grammar.title != mode.grammar.title
                                    && escape(after, &other, target).is_ok()
                            };
                            let others = dialects_with(works_in)
                                .map_or(Default::default(), |dialects| {
                                    message!("; it is {dialects} syntax")
                                });
                            return Err(bad(
                                at,
                                1 + length,
                                message!(
                                    "bad escape `{}`: {why}{others}",
                                    excerpt(&rest[..=length])
                                ),
                            ));
                        }
                    }
                }
                (_, Some((c, length))) => {
                    match rules
                        .newlines
                        .iter()
                        .find(|ending| rest.starts_with(ending.as_bytes()))
                    {
                        Some(ending) => (Escaped::Byte(b'\n'), ending.len()),
                        None if target != Target::Bytes => (Escaped::Char(c), length),
                        None => match u8::try_from(c) {
                            Ok(byte) => (Escaped::Byte(byte), length),
                            Err(_) => {
                                return Err(bad(
                                    at,
                                    length,
                                    message!("`{}` is not a byte", excerpt(&rest[..length])),
                                ));
                            }
                        },
                    }
                }
                ([byte, ..], None) if rules.holds_bytes && self.env.transcoded.get().is_none() => {
                    (Escaped::Byte(*byte), 1)
                }
                ([byte, ..], None) => {
                    self.env.check_invalid_byte(*byte, offset + at)?;
                    if target == Target::Bytes {
                        return Err(bad(at, 1, "U+FFFD is not a byte".into()));
                    }
                    (Escaped::Char(char::REPLACEMENT_CHARACTER), 1)
                }
            };
            match escaped {
                Escaped::Char(c) => push_char(out, c)?,
                Escaped::Byte(byte) => out.try_push(byte)?,
                Escaped::Nothing => {}
            }
            at += length;
        }
    }
}
