//! Splits a text into the tokens that every dialect agrees on, and says which of them need a sample in the
//! [digest](super::digest).

use arrayvec::ArrayVec;

use crate::scan::{ScanTable, TokenKind};
use crate::source::has_unicode_line_end;

/// What several tokens have in common if each dialect treats them all in the same way.
pub(super) type Kind = ArrayVec<u8, 15>;

pub(super) enum Token {
    /// Blanks or a line comment.
    Blank,
    /// A name or a string that every dialect reads alike.
    Plain,
    /// A short decimal integer.
    Integer,
    /// Any other atom, and its kind. An atom with no kind needs a sample for each distinct spelling.
    Atom(Option<Kind>),
    BlockComment,
    /// A prefix such as `'`, with a datum right after it.
    Quote,
    /// `(`, `[`, `#(`, `#u8(` or `#vu8(`.
    Open,
    Close,
    Dot,
    /// Dialects may disagree on where it ends, or on whether it takes the next datum.
    Doubtful,
}

/// Whether every dialect takes `byte` as it is at the start of a name.
const fn starts_plain_name(byte: u8) -> bool {
    matches!(
        byte,
        b'a'..=b'z'
            | b'!'
            | b'$'
            | b'%'
            | b'&'
            | b'*'
            | b'/'
            | b'<'
            | b'='
            | b'>'
            | b'?'
            | b'^'
            | b'_'
            | b'~'
    )
}

const fn goes_on_plain_name(byte: u8) -> bool {
    starts_plain_name(byte) || matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.')
}

const fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\n' | b'\r')
}

const fn is_delimiter(byte: u8) -> bool {
    is_blank(byte) || matches!(byte, b'(' | b')' | b'[' | b']' | b'"' | b';')
}

/// A table in which the plain bytes are those of lower-case names.
pub(super) fn scan_table() -> ScanTable {
    let mut table = ScanTable::default();
    for byte in b"\t\n\r".iter().copied().chain(b' '..=b'~') {
        let token_kind = match byte {
            _ if is_blank(byte) => TokenKind::SPACE,
            _ if starts_plain_name(byte) => TokenKind::SYMBOL,
            _ => TokenKind::OTHER,
        };
        table.set(
            byte,
            token_kind,
            goes_on_plain_name(byte),
            is_delimiter(byte),
        );
    }
    table
}

/// Whether an integer's text is from 0 to 255.
pub(super) fn is_byte(digits: &[u8]) -> bool {
    digits[0] != b'-' && (digits.len() < 3 || digits.len() == 3 && digits <= &b"255"[..])
}

/// The token that `text` starts with, and its length. It is `None` if the token may go on past the end of `text`.
#[inline]
pub(super) fn next_token(text: &[u8], is_last: bool) -> Option<(Token, usize)> {
    let (token, length) = match text {
        [] => return None,
        [first, ..] if is_blank(*first) => return Some((Token::Blank, 1)),
        [b'(' | b'[', ..] => return Some((Token::Open, 1)),
        [b')' | b']', ..] => return Some((Token::Close, 1)),
        [b';', ..] => line_comment(text),
        [b'"', ..] => string(text),
        [b',', b'@', ..] | [b'#', b'\'' | b'`', ..] => quote(text, 2),
        [b'\'' | b'`' | b',', ..] => quote(text, 1),
        [b'#', ..] => sharp(text),
        _ => {
            let length = atom_length(text);
            (atom(&text[..length]), length)
        }
    };
    // Nothing above looks further past a token than this.
    let is_whole = is_last || length + 2 < text.len();
    is_whole.then_some((token, length))
}

#[inline]
fn atom_length(text: &[u8]) -> usize {
    text.iter()
        .position(|&byte| is_delimiter(byte))
        .unwrap_or(text.len())
}

fn line_comment(text: &[u8]) -> (Token, usize) {
    let length = memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len());
    (
        if has_unicode_line_end(&text[..length]) {
            Token::Doubtful
        } else {
            Token::Blank
        },
        length,
    )
}

fn block_comment(text: &[u8]) -> (Token, usize) {
    let mut at = 2;
    let mut depth = 1;
    while depth > 0 {
        match text[at..] {
            [] => return (Token::Doubtful, at),
            [b'|', b'#', ..] => depth -= 1,
            [b'#', b'|', ..] => depth += 1,
            _ => {
                at += 1;
                continue;
            }
        }
        at += 2;
    }
    (Token::BlockComment, at)
}

fn string(text: &[u8]) -> (Token, usize) {
    // Its kind is a quote, and then each sort of thing in it that is not plain.
    let mut kind = Kind::new();
    kind.push(b'"');
    let mut at = 1;
    let mut has_kind = true;
    loop {
        at += text[at..]
            .iter()
            .take_while(|&&byte| !matches!(byte, b'"' | b'\\' | b'\r' | 128..))
            .count();
        let (sort, length) = match text[at..] {
            [b'"', ..] => break,
            [] | [b'\\'] => return (Token::Doubtful, text.len()),
            [b'\\', letter @ (b'n' | b't' | b'r' | b'"' | b'\\'), ..] => (Some(letter), 2),
            [b'\\', ..] => (None, 2),
            [b'\r', b'\n', ..] if text.get(at + 2) != Some(&0xc2) => (Some(b'\r'), 2),
            _ => match crate::source::decode_utf8(&text[at..]) {
                Some(('\r' | '\u{85}' | '\u{2028}' | '\u{2029}', _)) | None => (None, 1),
                Some((_, length)) => (Some(128), length),
            },
        };
        match sort {
            Some(sort) if !kind[1..].contains(&sort) => kind.push(sort),
            Some(_) => {}
            None => has_kind = false,
        }
        at += length;
    }
    let is_plain = has_kind && kind.len() == 1;
    (
        if is_plain {
            Token::Plain
        } else {
            Token::Atom(has_kind.then_some(kind))
        },
        at + 1,
    )
}

fn quote(text: &[u8], length: usize) -> (Token, usize) {
    let starts_datum = match text[length..] {
        [] | [b')' | b']' | b';', ..] | [b'#', b'|', ..] | [b'.'] => false,
        [b'.', next, ..] => !is_delimiter(next),
        [next, ..] => !is_blank(next),
    };
    (
        if starts_datum {
            Token::Quote
        } else {
            Token::Doubtful
        },
        length,
    )
}

fn sharp(text: &[u8]) -> (Token, usize) {
    let length = match text {
        [b'#', b'|', ..] => return block_comment(text),
        [b'#', b'\\', _, rest @ ..] => 3 + atom_length(rest),
        _ => atom_length(text),
    };
    let name = &text[1..length];
    let is_opener = text.get(length) == Some(&b'(');
    let token = match name {
        b"" | b"u8" | b"vu8" if is_opener => return (Token::Open, length + 1),
        [b'\\', _] => Token::Atom(None),
        [b'\\', rest @ ..] if rest.iter().all(u8::is_ascii_alphanumeric) && !rest.is_empty() => {
            Token::Atom(None)
        }
        b"t" | b"f" | b"true" | b"false" => Token::Atom(None),
        [b':', rest @ ..] if !rest.is_empty() && matches!(atom(rest), Token::Plain) => {
            Token::Atom(Kind::try_from(&b"#:a"[..]).ok())
        }
        [b'x' | b'b' | b'o', digits @ ..]
            if !is_opener && !digits.is_empty() && digits.iter().all(u8::is_ascii_hexdigit) =>
        {
            Token::Atom(None)
        }
        _ => Token::Doubtful,
    };
    (token, length)
}

#[inline]
fn atom(text: &[u8]) -> Token {
    let unsigned = text.strip_prefix(b"-").unwrap_or(text);
    if (1..=40).contains(&unsigned.len()) && unsigned.iter().all(u8::is_ascii_digit) {
        return Token::Integer;
    }
    let is_ordinary = |byte: u8| {
        goes_on_plain_name(byte) || byte.is_ascii_uppercase() || matches!(byte, b':' | b'@')
    };
    match text {
        b"." => Token::Dot,
        [first, rest @ ..]
            if starts_plain_name(*first) && rest.iter().all(|&byte| goes_on_plain_name(byte)) =>
        {
            Token::Plain
        }
        _ if !text.iter().all(|&byte| is_ordinary(byte)) => {
            let is_word = |text: &str| {
                text.chars().all(|c| {
                    if c.is_ascii() {
                        is_ordinary(c as u8)
                    } else {
                        c.is_alphabetic()
                    }
                })
            };
            if str::from_utf8(text).is_ok_and(is_word) {
                Token::Atom(None)
            } else {
                Token::Doubtful
            }
        }
        [b'0'..=b'9' | b'+' | b'-' | b'.', ..] => Token::Atom(decimal_kind(text)),
        _ => Token::Atom(name_kind(text)),
    }
}

/// The kind of a name: its colons and at signs, and between them `A` for a run with a capital and `a` for any other.
fn name_kind(text: &[u8]) -> Option<Kind> {
    let mut kind = Kind::new();
    for &byte in text {
        match (byte, kind.last_mut()) {
            (b':' | b'@', _) => kind.try_push(byte).ok()?,
            (b'A'..=b'Z', Some(last @ (b'a' | b'A'))) => *last = b'A',
            (b'A'..=b'Z', _) => kind.try_push(b'A').ok()?,
            (_, Some(b'a' | b'A')) => {}
            // After a colon, a digit or a sign might start a number.
            _ if starts_plain_name(byte) => kind.try_push(b'a').ok()?,
            _ => return None,
        }
    }
    Some(kind)
}

/// The kind of a decimal such as `-1.5e10`: its text, with `0` for each run of digits.
fn decimal_kind(text: &[u8]) -> Option<Kind> {
    let mut kind = Kind::new();
    for &byte in text {
        let mark = if byte.is_ascii_digit() { b'0' } else { byte };
        if mark != b'0' || kind.last() != Some(&b'0') {
            kind.try_push(mark).ok()?;
        }
    }
    let has_short_exponent = text
        .iter()
        .rev()
        .take_while(|byte| byte.is_ascii_digit())
        .count()
        <= 2;
    let is_decimal = match kind.strip_prefix(b"-").unwrap_or(&kind) {
        b"0.0" => true,
        b"0.0e0" | b"0.0e-0" | b"0.0e+0" | b"0e0" | b"0e-0" | b"0e+0" => has_short_exponent,
        _ => false,
    };
    (is_decimal && text.len() <= 40).then_some(kind)
}
