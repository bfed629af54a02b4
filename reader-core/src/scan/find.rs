//! Finding one of a few bytes in text that is usually short.

/// The lowest bit of each byte of a word.
const LOW_BITS: u64 = 0x0101_0101_0101_0101;
const HIGH_BITS: u64 = LOW_BITS << 7;

/// A call of `memchr` costs about as much as looking through this many bytes here.
const NEAR: usize = 32;

/// Sets the high bit of the first byte of `word` that is `wanted`. The marks of later bytes may be wrong.
#[inline(always)]
fn mark_first(word: u64, wanted: u8) -> u64 {
    // A byte that matches becomes zero. Subtracting one then borrows, which sets a high bit that was clear.
    let differences = word ^ (LOW_BITS * u64::from(wanted));
    differences.wrapping_sub(LOW_BITS) & !differences & HIGH_BITS
}

/// The index of the first byte of `text` that is one of the two or three `wanted`, or else the length of `text`.
#[inline(always)]
pub(crate) fn find_any<const N: usize>(text: &[u8], wanted: [u8; N]) -> usize {
    let mut at = 0;
    while let Some(bytes) = text[at..].first_chunk() {
        if at == NEAR {
            let found = memchr::memchr3(wanted[0], wanted[1], wanted[N - 1], &text[at..]);
            return found.map_or(text.len(), |index| at + index);
        }
        let word = u64::from_le_bytes(*bytes);
        let mut marks = 0;
        for byte in wanted {
            marks |= mark_first(word, byte);
        }
        if marks != 0 {
            return at + marks.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    while at < text.len() && !wanted.iter().any(|&byte| byte == text[at]) {
        at += 1;
    }
    at
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_match_is_found_at_every_place_among_any_bytes() {
        for filler in (0..=255).filter(|byte| !b"\"\\".contains(byte)) {
            for length in 0..50 {
                let mut text = vec![filler; length];
                assert_eq!(find_any(&text, *b"\"\\"), length);
                for place in (0..length).rev() {
                    text[place] = b"\"\\"[place % 2];
                    assert_eq!(find_any(&text, *b"\"\\"), place);
                }
            }
        }
    }
}
