//! Numbers that look random, with no state to save.

/// The output function of SplitMix64 (Steele, Lea and Flood, 2014).
pub(crate) fn bits(seed: u64) -> u64 {
    let z = seed.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

/// A number in [0, 1).
pub(crate) fn uniform(seed: u64) -> f64 {
    fraction(bits(seed))
}

/// The number in [0, 1) whose binary digits begin with these.
pub(crate) fn fraction(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1_u64 << 53) as f64
}

/// Multiples of these, modulo 1, fill the unit cube evenly: the golden ratio, and the roots of 2 and 3.
pub(crate) const IRRATIONAL_STEPS: [f64; 3] = [
    0.618_033_988_749_895,
    0.414_213_562_373_095,
    0.732_050_807_568_877,
];
