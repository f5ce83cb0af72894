//! The byte order of IEEE samples, told from their values. In the wrong order a float's exponent is the end of its
//! fraction: random for measured values, and zero for whole numbers.

/// No unit makes a recorded amplitude smaller or larger than this.
const SIZES: std::ops::Range<f32> = 1e-30..1e30;
/// Neighbours in a trace differ by less than the 24 bits of a recorder's range, but for a rare zero crossing.
const LARGEST_STEP: f32 = 16_777_216.0;
/// Fewer samples than this prove nothing.
const LEAST_WORDS: usize = 16;

/// How many of these floats no recorder would have written.
pub(super) fn wild_floats(words: &[u32]) -> usize {
    let (mut wild, mut previous) = (0, None::<f32>);
    for size in words.iter().map(|word| f32::from_bits(*word).abs()).filter(|size| *size != 0.0) {
        let jumps = previous.is_some_and(|previous| (size / previous).max(previous / size) > LARGEST_STEP);
        wild += usize::from(jumps || !SIZES.contains(&size));
        previous = Some(size);
    }
    wild
}

/// Whether over a quarter of the floats are wild as they are, and four times fewer once their bytes are reversed.
pub(super) fn are_swapped(words: &[u32]) -> bool {
    let reversed: Vec<u32> = words.iter().map(|word| word.swap_bytes()).collect();
    let wild = wild_floats(words);
    words.len() >= LEAST_WORDS && 4 * wild > words.len() && 4 * wild_floats(&reversed) < wild
}
