//! From bytes to UTF-8 text, and from offsets to lines.

mod decode;
mod encoding;
mod line_index;
mod lines;
mod map;
mod mark;
mod sniff;
mod units;
mod window;

use crate::allocation::{AllocFailure, Buffer, Limited};
pub(crate) use decode::Decoder;
pub use encoding::Encoding;
pub(crate) use lines::Lines;
pub use map::{FilePlace, SourceMap};
pub(crate) use mark::{Mark, plain_length};
pub(crate) use sniff::is_plain_utf8;
pub use units::Units;
pub(crate) use window::Window;
#[cfg(feature = "std")]
pub(crate) use window::end_within_reach;

/// The text that the machine can see: a window onto the input, addressed by offsets in the whole.
#[derive(Clone, Copy, Default)]
pub(crate) struct Input<'t> {
    pub bytes: &'t [u8],
    /// The offset of `bytes[0]`.
    pub base: usize,
    /// Whether the input ends where `bytes` does.
    pub is_complete: bool,
}

/// The answer depends on input that has not come yet.
#[derive(Clone, Copy, Debug)]
pub(crate) struct More;

/// A character and the offset after it. A byte that is not UTF-8 is U+FFFD, one byte long.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Next {
    pub c: char,
    pub end: usize,
    pub is_valid: bool,
}

/// The first character of `bytes` and its length, if they start with UTF-8.
#[inline]
pub(crate) fn decode_utf8(bytes: &[u8]) -> Option<(char, usize)> {
    // A continuation byte is 10xxxxxx, and adds those six bits.
    let bits = |byte: u8| u32::from(byte & 0x3f);
    let (code, length, least) = match *bytes {
        [first @ ..0x80, ..] => return Some((first.into(), 1)),
        [first @ 0xc2..0xe0, second @ 0x80..0xc0, ..] => {
            (u32::from(first & 0x1f) << 6 | bits(second), 2, 0x80)
        }
        [
            first @ 0xe0..0xf0,
            second @ 0x80..0xc0,
            third @ 0x80..0xc0,
            ..,
        ] => (
            u32::from(first & 0x0f) << 12 | bits(second) << 6 | bits(third),
            3,
            0x800,
        ),
        [
            first @ 0xf0..0xf8,
            second @ 0x80..0xc0,
            third @ 0x80..0xc0,
            fourth @ 0x80..0xc0,
            ..,
        ] => (
            u32::from(first & 0x07) << 18 | bits(second) << 12 | bits(third) << 6 | bits(fourth),
            4,
            0x1_0000,
        ),
        _ => return None,
    };
    // A code that would fit in fewer bytes is not UTF-8, and neither is a surrogate.
    if code < least {
        return None;
    }
    Some((char::from_u32(code)?, length))
}

/// Whether `text` has U+0085, U+2028 or U+2029, which end a line in some dialects only.
#[inline]
pub(crate) fn has_unicode_line_end(text: &[u8]) -> bool {
    unicode_line_end(text) < text.len()
}

/// The index of the first U+0085, U+2028 or U+2029 in `text`, or else the length of `text`.
pub(crate) fn unicode_line_end(text: &[u8]) -> usize {
    let mut at = 0;
    loop {
        at += crate::scan::find_any(&text[at..], [0xc2, 0xe2]);
        match text[at..] {
            [] | [0xc2, 0x85, ..] | [0xe2, 0x80, 0xa8 | 0xa9, ..] => return at,
            _ => at += 1,
        }
    }
}

#[inline]
pub(crate) fn push_char(out: &mut Buffer<u8, impl Limited>, c: char) -> Result<(), AllocFailure> {
    if c.is_ascii() {
        out.try_push(c as u8)
    } else {
        out.try_extend(c.encode_utf8(&mut [0; 4]).as_bytes())
    }
}

impl<'t> Input<'t> {
    #[inline]
    pub fn end(&self) -> usize {
        self.base + self.bytes.len()
    }

    #[inline]
    pub fn from(&self, at: usize) -> &'t [u8] {
        self.bytes
            .get(at.wrapping_sub(self.base)..)
            .unwrap_or_default()
    }

    #[inline]
    pub fn slice(&self, start: usize, end: usize) -> &'t [u8] {
        &self.bytes[start - self.base..end - self.base]
    }

    /// `value` if the input is complete.
    #[inline]
    pub fn at_end<T>(&self, value: T) -> Result<T, More> {
        if self.is_complete {
            Ok(value)
        } else {
            Err(More)
        }
    }

    #[inline]
    pub fn byte(&self, at: usize) -> Result<Option<u8>, More> {
        self.from(at)
            .first()
            .map_or_else(|| self.at_end(None), |&byte| Ok(Some(byte)))
    }

    #[inline(always)]
    pub fn char(&self, at: usize) -> Result<Option<Next>, More> {
        match self.from(at).first() {
            Some(&byte @ ..128) => Ok(Some(Next {
                c: byte.into(),
                end: at + 1,
                is_valid: true,
            })),
            _ => self.other_char(at),
        }
    }

    #[inline(never)]
    fn other_char(&self, at: usize) -> Result<Option<Next>, More> {
        let rest = self.from(at);
        if let Some((c, length)) = decode_utf8(rest) {
            return Ok(Some(Next {
                c,
                end: at + length,
                is_valid: true,
            }));
        } else if rest.is_empty() {
            return self.at_end(None);
        }
        let invalid = Some(Next {
            c: char::REPLACEMENT_CHARACTER,
            end: at + 1,
            is_valid: false,
        });
        let may_go_on =
            rest.len() < 4 && str::from_utf8(rest).is_err_and(|error| error.error_len().is_none());
        if may_go_on {
            self.at_end(invalid)
        } else {
            Ok(invalid)
        }
    }

    #[inline]
    fn matches(
        &self,
        at: usize,
        text: &[u8],
        same: impl Fn(&u8, &u8) -> bool,
    ) -> Result<bool, More> {
        let rest = self.from(at);
        if !rest.iter().zip(text).all(|(a, b)| same(a, b)) {
            Ok(false)
        } else if rest.len() < text.len() {
            self.at_end(false)
        } else {
            Ok(true)
        }
    }

    #[inline]
    pub fn has(&self, at: usize, text: impl AsRef<[u8]>) -> Result<bool, More> {
        self.matches(at, text.as_ref(), u8::eq)
    }

    #[inline]
    pub fn has_any_case(&self, at: usize, text: &str) -> Result<bool, More> {
        self.matches(at, text.as_bytes(), u8::eq_ignore_ascii_case)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decoding_agrees_with_the_standard_library_on_every_kind_of_sequence() {
        const EDGES: [u8; 8] = [0, 0x7f, 0x80, 0x8f, 0x90, 0xa0, 0xbf, 0xc0];
        for [first, second] in (0..=u16::MAX).map(u16::to_be_bytes) {
            for (third, fourth) in EDGES
                .into_iter()
                .flat_map(|third| EDGES.map(|fourth| (third, fourth)))
            {
                let bytes = [first, second, third, fourth];
                let expected = bytes.utf8_chunks().next().unwrap().valid().chars().next();
                assert_eq!(decode_utf8(&bytes), expected.map(|c| (c, c.len_utf8())));
            }
        }
    }
}
