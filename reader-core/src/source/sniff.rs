//! What an input's first bytes say about its encoding. The answer is the same however they are split.

use super::Encoding;
use crate::error::{Error, ErrorKind};
use crate::message::excerpt;
use crate::span::Span;

pub(super) enum Verdict {
    Is(Encoding),
    Refused(Error),
    Undecided,
}

/// Guile looks this far for a `coding:` comment.
pub(super) const CODING_REACH: usize = 500;

/// Signatures of what is not UTF-8 text. `?` is any byte but NUL.
const NOT_TEXT: &[(&[u8], &str)] = &[
    (
        b"\xff\xfe\0\0",
        "UTF-32, which is not supported; save it as UTF-8",
    ),
    (
        b"\0\0\xfe\xff",
        "UTF-32, which is not supported; save it as UTF-8",
    ),
    (
        b"?\0?\0",
        "UTF-16 without a byte-order mark, in the encoding `utf-16le`",
    ),
    (
        b"\0?\0?",
        "UTF-16 without a byte-order mark, in the encoding `utf-16be`",
    ),
    (b"?\0\0\0", "a binary file, or UTF-32"),
    (b"\0\0\0", "a binary file, or UTF-32"),
    (b"\x7fELF", "a binary file (ELF)"),
    (b"\x89PNG", "a binary file (PNG)"),
    (b"\xff\xd8\xff", "a binary file (JPEG)"),
    (b"\x1f\x8b", "a binary file (gzip)"),
    (b"PK\x03\x04", "a binary file (zip)"),
    (b"%PDF-1.", "a binary file (PDF)"),
];

fn refuse(message: crate::message::Message) -> Verdict {
    Verdict::Refused(Error::of(ErrorKind::Encoding, message).at(Span::default()))
}

#[inline]
pub(super) fn sniff(
    start: &[u8],
    is_whole: bool,
    declared: Option<Encoding>,
    obeys_comment: bool,
) -> Verdict {
    let is_ordinary = matches!(start, [b'(' | b';' | b'#' | b'a'..=b'z', 1..=255, ..]);
    if declared.is_none() && !obeys_comment && is_ordinary {
        return Verdict::Is(Encoding::UTF_8);
    }
    // A signature could still match, once more bytes have come.
    let mut could_match = false;
    let mut starts_with = |signature: &[u8]| {
        let agrees = start
            .iter()
            .zip(signature)
            .all(|(&byte, &wanted)| byte == wanted || wanted == b'?' && byte != 0);
        could_match |= agrees && start.len() < signature.len() && !is_whole;
        agrees && start.len() >= signature.len()
    };
    if declared.is_none()
        && let Some((_, what)) = NOT_TEXT
            .iter()
            .find(|(signature, _)| starts_with(signature))
    {
        return refuse(message!("the input looks like {what}"));
    }
    let marks = [
        (&b"\xff\xfe"[..], Encoding::UTF_16LE),
        (b"\xfe\xff", Encoding::UTF_16BE),
        (b"\xef\xbb\xbf", Encoding::UTF_8),
    ];
    let marked = marks
        .into_iter()
        .find(|(mark, _)| starts_with(mark))
        .map(|(_, encoding)| encoding);
    match marked.or(declared) {
        _ if could_match => Verdict::Undecided,
        Some(encoding) => Verdict::Is(encoding),
        None if obeys_comment => coding_comment(start, is_whole),
        None => Verdict::Is(Encoding::UTF_8),
    }
}

/// Whether every dialect takes an input with this start for UTF-8. `start` must have `CODING_REACH` bytes, or be all of it.
pub(crate) fn is_plain_utf8(start: &[u8]) -> bool {
    matches!(sniff(start, true, None, true), Verdict::Is(encoding) if encoding == Encoding::UTF_8)
}

/// Looks for `coding: NAME` in the comments that come before any code.
fn coding_comment(start: &[u8], is_whole: bool) -> Verdict {
    let is_all = is_whole || start.len() >= CODING_REACH;
    let head = &start[..start.len().min(CODING_REACH)];
    let mut rest = head.trim_ascii_start();
    loop {
        let end = match rest {
            [b';', ..] => memchr::memchr2(b'\n', b'\r', rest),
            [b'#', b'!', b' ' | b'/' | b'\n' | b'\r', ..] => rest
                .windows(2)
                .position(|pair| pair == b"!#")
                .map(|at| at + 2),
            [] | [b'#'] | [b'#', b'!'] => None,
            _ => break,
        };
        if end.is_none() && !is_all {
            return Verdict::Undecided;
        }
        rest = rest[end.unwrap_or(rest.len())..].trim_ascii_start();
        if end.is_none() {
            break;
        }
    }
    let comments = &head[..head.len() - rest.len()];
    let declaration = (0..comments.len()).find_map(|at| declared_name(&comments[at..]));
    match declaration.map(|name| Encoding::find(name, true).ok_or(name)) {
        // A comment that could be read as ASCII is not in UTF-16.
        Some(Ok(encoding)) if ![Encoding::UTF_16LE, Encoding::UTF_16BE].contains(&encoding) => {
            Verdict::Is(encoding)
        }
        None | Some(Ok(_)) => Verdict::Is(Encoding::UTF_8),
        Some(Err(name)) => refuse(message!(
            "unknown encoding `{}` in the `coding:` comment",
            excerpt(name)
        )),
    }
}

/// The name in a `coding: NAME` or `coding=NAME` that `text` starts with.
fn declared_name(text: &[u8]) -> Option<&str> {
    let [b':' | b'=', after @ ..] = text.strip_prefix(b"coding")? else {
        return None;
    };
    let rest = after.trim_ascii_start();
    let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"-_.:".contains(byte);
    let length = rest.iter().take_while(is_in_name).count();
    let name = str::from_utf8(&rest[..length])
        .ok()?
        .trim_end_matches(['.', ':']);
    (!name.is_empty()).then_some(name)
}
