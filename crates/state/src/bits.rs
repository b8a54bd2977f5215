//! Sets that are kept as the bits of a word.

/// The positions of the bits that are set, from the lowest.
pub(crate) fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}

/// A bit for each flag that is set.
pub(crate) fn mask_of(flags: &[bool; 8]) -> u8 {
    flags.iter().rfold(0, |mask, &flag| mask << 1 | u8::from(flag))
}
