//! Short decimal numbers, eight digits at a time. Whatever this declines goes to the full reader.

use crate::datum::Word;

/// Multiplying a byte by this repeats it in each byte of a word.
const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

/// The powers of ten that fit a word.
const POWERS: [u64; 20] = {
    let mut powers = [1; 20];
    let mut index = 1;
    while index < 20 {
        powers[index] = powers[index - 1] * 10;
        index += 1;
    }
    powers
};

const DIVISORS: [f64; 8] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];

/// For each `k`: the leading 64 bits of `10^-k`, rounded down, and the power of two that they are scaled by.
const RECIPROCALS: [(u64, i32); 28] = {
    let mut table = [(1 << 63, 63); 28];
    let mut k = 1;
    let mut five = 5u128;
    while k < 28 {
        let shift = 63 + (128 - five.leading_zeros());
        table[k] = (((1 << shift) / five) as u64, (shift as usize + k) as i32);
        k += 1;
        five *= 5;
    }
    table
};

/// Eight bytes from `at`, with each digit turned into its value.
#[inline(always)]
fn load(text: &[u8; 48], at: usize) -> u64 {
    // No offset exceeds 31, and the mask lets the compiler see that.
    let bytes = text[at & 31..].first_chunk().unwrap_or(&[0; 8]);
    u64::from_le_bytes(*bytes) ^ (EACH_BYTE * b'0' as u64)
}

/// How many leading bytes of a loaded word are digits.
#[inline(always)]
fn digit_count(word: u64) -> usize {
    // Adding 0x76 sets the high bit of each byte from 10 up. A byte from 0x80 up has it set already.
    let above_nine = word.wrapping_add(EACH_BYTE * 0x76) | word;
    (above_nine & (EACH_BYTE * 0x80)).trailing_zeros() as usize / 8
}

/// The value of the first `count` digits of a loaded word, from 0 to 8 of them.
///
/// Each multiplication joins neighbouring groups of digits:
///
/// ```text
/// digits  0 0 0 1 2 3 4 5
/// pairs    00  01  23  45
/// quads     0001    2345
/// ```
#[inline(always)]
fn value(word: u64, count: usize) -> u64 {
    // The shift drops the other bytes and pads with zeros. It is made in two halves because it may be by 64.
    let half = 32 - 4 * count as u32;
    let digits = word << half << half;
    let pairs = (digits.wrapping_mul((10 << 8) | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let quads = (pairs.wrapping_mul((100 << 16) | 1) >> 16) & 0x0000_ffff_0000_ffff;
    quads.wrapping_mul((10_000 << 32) | 1) >> 32
}

#[inline(always)]
fn flonum(magnitude: f64, negative: bool) -> Word {
    let sign_bit = u64::from(negative) << 63;
    Word::small_flonum(f64::from_bits(magnitude.to_bits() | sign_bit))
}

/// The value and the count of up to 8 digits from `at`.
#[inline(always)]
pub(crate) fn leading_digits(text: &[u8; 48], at: usize) -> (u64, usize) {
    let word = load(text, at);
    let count = digit_count(word);
    (value(word, count), count)
}

/// An integer or a decimal of at most 8 bytes.
#[inline(always)]
fn short(text: &[u8; 48], length: usize) -> Option<Word> {
    let negative = text[0] == b'-';
    let start = usize::from(negative || text[0] == b'+');
    let body = length.wrapping_sub(start);
    let word = load(text, start);
    let whole = digit_count(word);
    if whole == body {
        let magnitude = value(word, whole) as i64;
        return (whole > 0).then_some(Word::fixnum(if negative { -magnitude } else { magnitude }));
    }
    // The digits after the point move down over it:  1 2 . 5 0  =>  1 2 5 0
    let before_point = !(!0u64 << (4 * whole) << (4 * whole));
    let joined = (word & before_point) | ((word >> 8) & !before_point);
    let count = body.wrapping_sub(1);
    if (count == 0) | (digit_count(joined) < count) | (text[start + whole] != b'.') {
        return None;
    }
    // Both operands are exact as doubles, so the quotient is correctly rounded.
    let places = count.wrapping_sub(whole) & 7;
    let quotient = value(joined, count) as i64 as f64 / DIVISORS[places];
    Some(flonum(quotient, negative))
}

/// The latest numbers of up to 8 bytes, by their spelling. Data files repeat a few.
pub(crate) struct NumberCache([(u64, Word); 64]);

/// What the cache holds for a spelling that is no short number.
const NOT_SHORT: Word = Word::MISSING;

impl NumberCache {
    pub const EMPTY: NumberCache = NumberCache([(0, Word::ZERO); 64]);

    /// The number in the first `length` bytes of `text`, if it is an integer or a decimal of at most 19 digits.
    ///
    /// The token must not be empty, and the byte after it must be neither a digit nor a dot.
    #[inline(always)]
    pub fn read(&mut self, text: &[u8; 48], length: usize) -> Option<Word> {
        if length > 8 {
            let negative = text[0] == b'-';
            return long(text, negative.into(), length, negative);
        }
        let token_bytes = u64::MAX.wrapping_shr(64 - 8 * length as u32);
        let spelling = u64::from_le_bytes(*text.first_chunk()?) & token_bytes;
        // Fibonacci hashing, of which the top six bits pick an entry.
        let index = spelling.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 58;
        let entry = &mut self.0[index as usize];
        if entry.0 != spelling {
            *entry = (spelling, short(text, length).unwrap_or(NOT_SHORT));
        }
        (entry.1 != NOT_SHORT).then_some(entry.1)
    }
}

/// Appends the digits at `at` to `total`, wrapping if there are too many, and returns where they end.
#[inline(always)]
fn digits(text: &[u8; 48], mut at: usize, total: &mut u64) -> usize {
    loop {
        let (value, count) = leading_digits(text, at);
        *total = total.wrapping_mul(POWERS[count]).wrapping_add(value);
        at += count;
        if count < 8 || at >= 32 {
            return at;
        }
    }
}

#[inline(always)]
fn long(text: &[u8; 48], start: usize, length: usize, negative: bool) -> Option<Word> {
    let mut total = 0;
    let point = digits(text, start, &mut total);
    if point == length {
        let magnitude = total as i64;
        return (length - start <= 18)
            .then(|| Word::fixnum(if negative { -magnitude } else { magnitude }));
    }
    if length > 30 || text[point] != b'.' || digits(text, point + 1, &mut total) != length {
        return None;
    }
    let count = length - start - 1;
    let significant = || {
        text[start..length]
            .iter()
            .skip_while(|&&byte| matches!(byte, b'0' | b'.'))
            .count()
    };
    if count > 19 && significant() > 19 {
        return None;
    }
    let magnitude = divide(total, length - point - 1)?;
    Some(flonum(magnitude, negative))
}

/// `digits / 10^places`, correctly rounded; `None` when it is too near a tie to tell.
#[inline(always)]
fn divide(digits: u64, places: usize) -> Option<f64> {
    if digits == 0 {
        return Some(0.0);
    }
    let (reciprocal, scale) = *RECIPROCALS.get(places)?;
    let shift = digits.leading_zeros();
    // The true product is at least `high` and less than `high + 2`, and has 63 or 64 bits.
    let high = ((u128::from(digits << shift) * u128::from(reciprocal)) >> 64) as u64;
    // A double keeps 53 of those bits. The spare ones decide the rounding.
    let spare = 10 + (high >> 63);
    let rest = high & ((1 << spare) - 1);
    let half = 1 << (spare - 1);
    let is_near_tie = rest.wrapping_sub(half - 1) <= 1;
    if is_near_tie {
        return None;
    }
    let rounded = (high >> spare) + (rest >> (spare - 1));
    let exponent = 64 + spare as i32 - scale - shift as i32 + 52;
    // The bias is 1023, of which the leading bit of `rounded` adds the last one.
    let exponent_bits = ((exponent + 1022) as u64) << 52;
    Some(f64::from_bits(exponent_bits + rounded))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quick(token: &str) -> Option<Word> {
        let mut text = [b'7'; 48];
        text[..token.len()].copy_from_slice(token.as_bytes());
        text[token.len()] = b' ';
        let mut recent = NumberCache::EMPTY;
        let word = recent.read(&text, token.len());
        assert_eq!(recent.read(&text, token.len()), word);
        word
    }

    #[test]
    fn decimals_round_as_the_standard_library_rounds_them() {
        let mut state = 1u64;
        let mut accepted = 0;
        let mut next = |bound: u64| {
            state = state
                .wrapping_mul(6364136223846793005)
                .wrapping_add(1442695040888963407);
            (state >> 33) % bound
        };
        for _ in 0..400_000 {
            let zeros = next(3) * next(6);
            let mut token: String = (0..1 + next(22))
                .map(|place| {
                    if place < zeros {
                        '0'
                    } else {
                        char::from(b'0' + next(10) as u8)
                    }
                })
                .collect();
            token.insert(next(token.len() as u64 + 1) as usize, '.');
            if next(2) == 0 {
                token.insert(0, '-');
            }
            if let Some(word) = quick(&token) {
                assert_eq!(
                    word.as_flonum().unwrap().to_bits(),
                    token.parse::<f64>().unwrap().to_bits(),
                    "{token}"
                );
                accepted += 1;
            }
        }
        assert!(accepted > 330_000);
    }

    #[test]
    fn integers_are_exact_and_other_tokens_are_declined() {
        for token in [
            "0",
            "-0",
            "+42",
            "7",
            "-12345678",
            "123456789",
            "-999999999999999999",
        ] {
            assert_eq!(quick(token).and_then(Word::as_fixnum), token.parse().ok());
        }
        for token in [
            "-",
            ".",
            "-.",
            "1.2.3",
            "1e3",
            "1/2",
            "+",
            "++1",
            "--1",
            "1-",
            "1234567a",
            "9999999999999999999",
        ] {
            assert_eq!(quick(token), None, "{token}");
        }
    }
}
