//! The text in a port's buffer, as runtimes keep it.

use crate::allocation::{AllocFailure, PlainBuffer};

use super::decode::push_decoded;
use crate::scan::{narrow, narrow_one};

/// Units are drawn in multiples of this, which suits vector instructions.
const STEP: usize = 32;

/// The text in a port's buffer, for [`Reader::read_port`](crate::Reader::read_port).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Units<'t> {
    /// UTF-8, which may end inside a character.
    Utf8(&'t [u8]),
    /// One byte for each character, which is its code point from U+0000 to U+00FF.
    Latin1(&'t [u8]),
    /// One 32-bit code point for each character.
    Utf32(&'t [u32]),
    /// One 32-bit word for each character, which holds the code point above 8 bits of tag. Chez Scheme's
    /// strings are stored so.
    TaggedUtf32(&'t [u32]),
}

impl<'t> Units<'t> {
    /// How many units there are.
    #[inline]
    pub fn len(self) -> usize {
        match self {
            Units::Utf8(bytes) | Units::Latin1(bytes) => bytes.len(),
            Units::Utf32(codes) | Units::TaggedUtf32(codes) => codes.len(),
        }
    }

    /// Whether there are no units.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The units after the first `count`.
    #[inline(always)]
    pub(crate) fn after(self, count: usize) -> Units<'t> {
        match self {
            Units::Utf8(bytes) => Units::Utf8(&bytes[count..]),
            Units::Latin1(bytes) => Units::Latin1(&bytes[count..]),
            Units::Utf32(codes) => Units::Utf32(&codes[count..]),
            Units::TaggedUtf32(codes) => Units::TaggedUtf32(&codes[count..]),
        }
    }

    /// The first character and how many units it takes, if they start with a whole and valid one.
    pub(crate) fn first_char(self) -> Option<(char, usize)> {
        let code = match self {
            Units::Utf8(bytes) => return super::decode_utf8(bytes),
            Units::Latin1(bytes) => u32::from(*bytes.first()?),
            Units::Utf32(codes) => *codes.first()?,
            Units::TaggedUtf32(codes) => *codes.first()? >> 8,
        };
        Some((char::from_u32(code)?, 1))
    }

    /// Copies the first units to `out`, as far as there are any. One that is not ASCII becomes a byte that is not.
    #[inline(always)]
    pub(crate) fn copy_ascii(self, out: &mut [u8; 32]) {
        match self {
            Units::Utf8(bytes) | Units::Latin1(bytes) => {
                let count = bytes.len().min(out.len());
                out[..count].copy_from_slice(&bytes[..count]);
            }
            Units::Utf32(codes) => copy_codes::<0>(codes, out),
            Units::TaggedUtf32(codes) => copy_codes::<8>(codes, out),
        }
    }

    /// The first byte of the unit at `index`, as UTF-8.
    #[inline]
    pub(crate) fn first_byte_at(self, index: usize) -> Option<u8> {
        let code = match self {
            Units::Utf8(bytes) => return bytes.get(index).copied(),
            Units::Latin1(bytes) => u32::from(*bytes.get(index)?),
            Units::Utf32(codes) => *codes.get(index)?,
            Units::TaggedUtf32(codes) => *codes.get(index)? >> 8,
        };
        let c = char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER);
        Some(c.encode_utf8(&mut [0; 4]).as_bytes()[0])
    }

    /// The most bytes that [`Units::draw`] appends for these arguments.
    #[inline]
    pub(crate) fn most_bytes(self, from: usize, most: usize) -> usize {
        let count = most.next_multiple_of(STEP).min(self.len() - from);
        match self {
            Units::Utf8(_) => count,
            _ => 4 * count,
        }
    }

    /// Appends about `most` units from `from` on as UTF-8, and gives the index after them.
    #[inline]
    pub(crate) fn draw(
        self,
        from: usize,
        most: usize,
        out: &mut PlainBuffer<u8>,
    ) -> Result<usize, AllocFailure> {
        let range = from..self
            .len()
            .min(from.saturating_add(most.next_multiple_of(STEP)));
        let end = range.end;
        match self {
            Units::Utf8(bytes) => out.try_extend(&bytes[range]),
            Units::Latin1(bytes) => push_latin1(&bytes[range], out),
            Units::Utf32(codes) => push_codes::<0>(&codes[range], out),
            Units::TaggedUtf32(codes) => push_codes::<8>(&codes[range], out),
        }?;
        Ok(end)
    }

    /// How many units became `text`.
    #[inline]
    pub(crate) fn count_of(self, text: &[u8]) -> usize {
        match self {
            Units::Utf8(_) => text.len(),
            _ => text.iter().filter(|&&byte| byte & 0xc0 != 0x80).count(),
        }
    }
}

/// As [`Units::copy_ascii`], for code points above `SHIFT` bits of tag.
#[inline(always)]
fn copy_codes<const SHIFT: i32>(units: &[u32], out: &mut [u8; 32]) {
    if let ([first, second, ..], _) = units.as_chunks() {
        out[..16].copy_from_slice(&narrow::<SHIFT>(first));
        out[16..].copy_from_slice(&narrow::<SHIFT>(second));
        return;
    }
    for (byte, &unit) in out.iter_mut().zip(units) {
        *byte = narrow_one::<SHIFT>(unit);
    }
}

/// Appends code points above `SHIFT` bits of tag, as UTF-8.
#[inline(never)]
fn push_codes<const SHIFT: i32>(
    units: &[u32],
    out: &mut PlainBuffer<u8>,
) -> Result<(), AllocFailure> {
    let push_each = |units: &[u32], out: &mut PlainBuffer<u8>| {
        units
            .iter()
            .try_for_each(|&unit| push_decoded(out, char::from_u32(unit >> SHIFT)))
    };
    let (blocks, rest) = units.as_chunks::<32>();
    for block in blocks {
        let mut bytes = [0; 32];
        copy_codes::<SHIFT>(block, &mut bytes);
        if bytes.is_ascii() {
            out.try_extend(&bytes)?;
        } else {
            push_each(block, out)?;
        }
    }
    push_each(rest, out)
}

/// Appends Latin-1 as UTF-8.
fn push_latin1(bytes: &[u8], out: &mut PlainBuffer<u8>) -> Result<(), AllocFailure> {
    for block in bytes.chunks(64) {
        if block.is_ascii() {
            out.try_extend(block)?;
            continue;
        }
        for &byte in block {
            push_decoded(out, Some(byte.into()))?;
        }
    }
    Ok(())
}
