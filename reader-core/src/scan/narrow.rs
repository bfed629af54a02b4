//! Turns 32-bit code points into bytes, many at a time.

/// The byte for a unit that holds its code point above `SHIFT` bits of tag. It is ASCII only if that code point is.
#[inline(always)]
pub(crate) fn narrow_one<const SHIFT: i32>(unit: u32) -> u8 {
    (unit >> SHIFT).min(0xff) as u8
}

/// Gives [`narrow_one`] of each unit.
#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
#[inline(always)]
pub(crate) fn narrow<const SHIFT: i32>(units: &[u32; 16]) -> [u8; 16] {
    units.map(narrow_one::<SHIFT>)
}

/// Gives [`narrow_one`] of each unit. The compiler does not find these instructions by itself.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn narrow<const SHIFT: i32>(units: &[u32; 16]) -> [u8; 16] {
    use core::arch::x86_64::*;

    let mut bytes = [0; 16];
    // SAFETY: the build has SSE2. The four unaligned loads cover `units`, and the store covers `bytes`.
    unsafe {
        let quarter = |index: usize| {
            let codes =
                _mm_srli_epi32::<SHIFT>(_mm_loadu_si128(units.as_ptr().add(4 * index).cast()));
            if SHIFT > 0 {
                return codes;
            }
            // The packs take a code from 2^31 up for a negative one, so it is first made 2^31 - 1.
            let is_negative = _mm_srai_epi32::<31>(codes);
            _mm_or_si128(
                _mm_andnot_si128(is_negative, codes),
                _mm_srli_epi32::<1>(is_negative),
            )
        };
        let first_half = _mm_packs_epi32(quarter(0), quarter(1));
        let second_half = _mm_packs_epi32(quarter(2), quarter(3));
        _mm_storeu_si128(
            bytes.as_mut_ptr().cast(),
            _mm_packus_epi16(first_half, second_half),
        );
    }
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_at_a_time_agrees_with_one_at_a_time() {
        for bits in 0..32 {
            let units: [u32; 16] = core::array::from_fn(|index| {
                (1u32 << bits).wrapping_add(index as u32).wrapping_sub(8)
            });
            assert_eq!(narrow::<0>(&units), units.map(narrow_one::<0>));
            assert_eq!(narrow::<8>(&units), units.map(narrow_one::<8>));
        }
    }
}
