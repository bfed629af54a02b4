//! Short names as keys of four words, and their hash, which a scanner may compute with vector instructions.

/// 32 bytes of which the first `length`, below 32, are all ones.
#[inline(always)]
pub(super) fn prefix_mask(length: usize) -> &'static [u8; 32] {
    static MASKS: [[u8; 32]; 2] = [[0xff; 32], [0; 32]];
    MASKS.as_flattened()[32 - length % 32..]
        .first_chunk()
        .unwrap_or(&MASKS[1])
}

/// The first `length` bytes of `text`, below 32, padded with zeros.
#[inline(always)]
pub(crate) fn masked(text: &[u8; 32], length: usize) -> [u64; 4] {
    let words = text.as_chunks().0;
    let masks = prefix_mask(length).as_chunks().0;
    let mut key = [0; 4];
    for index in 0..4 {
        key[index] = u64::from_le_bytes(words[index]) & u64::from_le_bytes(masks[index]);
    }
    key
}

/// The NH hash of UMAC. For secret seeds, two keys have one digest with a chance of at most 2^-32.
#[inline(always)]
pub(crate) fn digest(key: [u64; 4], seeds: &[u64; 4]) -> u64 {
    let half = |index: usize, shift: u32| {
        u64::from(((key[index] >> shift) as u32).wrapping_add((seeds[index] >> shift) as u32))
    };
    (0..4).fold(0, |sum: u64, index| {
        sum.wrapping_add(half(index, 0) * half(index, 32))
    })
}
