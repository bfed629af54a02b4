//! The text in a port's buffer, as runtimes keep it.

use crate::allocation::{AllocFailure, PlainBuffer};

use super::decode::push_decoded;

/// Units are drawn in multiples of this, which suits vector instructions.
const STEP: usize = 16;

/// Text that is lent to [`Reader::poll_lent`](crate::Reader::poll_lent).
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

impl Units<'_> {
    #[inline]
    pub(crate) fn len(self) -> usize {
        match self {
            Units::Utf8(bytes) | Units::Latin1(bytes) => bytes.len(),
            Units::Utf32(codes) | Units::TaggedUtf32(codes) => codes.len(),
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
            Units::Latin1(bytes) => narrow(&bytes[range], out, u32::from),
            Units::Utf32(codes) => narrow(&codes[range], out, |code| code),
            Units::TaggedUtf32(codes) => narrow(&codes[range], out, |code| code >> 8),
        }
        .map(|()| end)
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

#[inline(always)]
fn narrow<T: Copy>(
    units: &[T],
    out: &mut PlainBuffer<u8>,
    code: impl Fn(T) -> u32,
) -> Result<(), AllocFailure> {
    for block in units.chunks(256) {
        if block.iter().fold(0, |all, &unit| all | code(unit)) >= 128 {
            block
                .iter()
                .try_for_each(|&unit| push_decoded(out, char::from_u32(code(unit))))?;
            continue;
        }
        let start = out.len();
        out.try_resize(start + block.len(), 0)?;
        out[start..]
            .iter_mut()
            .zip(block)
            .for_each(|(byte, &unit)| *byte = code(unit) as u8);
    }
    Ok(())
}
