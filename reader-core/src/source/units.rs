//! The text in a port's buffer, as runtimes keep it.

use crate::allocation::{AllocFailure, PlainBuffer};

use super::decode::push_decoded;

/// Units are drawn in multiples of this, which suits vector instructions.
const STEP: usize = 16;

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
    #[inline]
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
            Units::Utf8(bytes) | Units::Latin1(bytes) => clamp(bytes, out, u32::from),
            Units::Utf32(codes) => clamp(codes, out, |code| code.min(0xff)),
            Units::TaggedUtf32(codes) => clamp(codes, out, |code| code >> 8),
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

/// Writes the code of each unit as a byte, or 255 if it is greater. `code` must give less than 2^31.
#[inline(always)]
fn clamp<T: Copy>(units: &[T], out: &mut [u8; 32], code: impl Fn(T) -> u32) {
    // Written so, and for a fixed length, it compiles to a few saturating packs.
    let byte = |unit: T| (code(unit) as i32).clamp(0, 0xff) as u8;
    match units.first_chunk::<32>() {
        Some(units) => {
            for index in 0..32 {
                out[index] = byte(units[index]);
            }
        }
        None => {
            for (place, &unit) in out.iter_mut().zip(units) {
                *place = byte(unit);
            }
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
