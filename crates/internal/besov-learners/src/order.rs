//! Orders of points: the Z-order, which puts neighbours in space side by side, and a seeded shuffle.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

/// The items in an order that depends on the seed.
pub fn shuffled<T>(mut items: Vec<T>, seed: u64) -> Vec<T> {
    items.shuffle(&mut ChaCha8Rng::seed_from_u64(seed));
    items
}

/// The key and index of each of `count` points, by key. A point has a coordinate for each of `ranges`.
/// Keys share a prefix when points share a dyadic cell.
pub fn z_order<'a>(
    count: usize,
    point: impl Fn(usize) -> &'a [f64] + Sync,
    ranges: &[(f64, f64)],
) -> Vec<(u64, usize)> {
    let varying: Vec<_> = (0..ranges.len())
        .filter(|&axis| ranges[axis].0 < ranges[axis].1)
        .collect();
    let spaced = std::array::from_fn(|byte| spaced(byte as u64, varying.len()));
    let mut keys = besov_parallel::collect(count, |index| {
        let point = point(index);
        let position = |&axis: &usize| {
            quantise((point[axis] - ranges[axis].0) / (ranges[axis].1 - ranges[axis].0))
        };
        let key = match &varying[..] {
            [] => 0,
            [only] => position(only),
            [first, second] => spread(position(first) >> 32) << 1 | spread(position(second) >> 32),
            _ => interleave(varying.iter().map(position), &spaced),
        };
        (key, index)
    });
    // Comparing one 128-bit number needs no branch, where comparing a pair does.
    besov_parallel::sort_by_key(&mut keys, |&(key, index)| {
        u128::from(key) << 64 | index as u128
    });
    keys
}

/// A position in fixed point. The offset and the scale keep round numbers off the cells' edges, where rounding would
/// decide their side.
fn quantise(unit: f64) -> u64 {
    (((0.003_141_59 + 0.992_718_28 * unit) * (1u64 << 63) as f64) as i64 as u64) << 1
}

/// The top bits of each position in turn, as many of each. `spaced` holds each byte's bits that far apart.
#[inline]
fn interleave(positions: impl ExactSizeIterator<Item = u64>, spaced: &[u64; 256]) -> u64 {
    let (axes, levels) = (positions.len(), 64 / positions.len());
    let bits = |(axis, position): (usize, u64)| {
        let byte = |level: usize| spaced[(position << level >> 56) as usize] >> (level * axes);
        (0..levels)
            .step_by(8)
            .map(byte)
            .sum::<u64>()
            .unbounded_shr(axis as u32)
    };
    positions.enumerate().map(bits).sum::<u64>() & !u64::MAX.unbounded_shr((levels * axes) as u32)
}

/// The bits of a byte, `step` apart from the top of a word down.
fn spaced(byte: u64, step: usize) -> u64 {
    let bit = |level: usize| (byte << (56 + level) & 1 << 63).unbounded_shr((level * step) as u32);
    (0..8).map(bit).fold(0, |word, bit| word | bit)
}

/// Moves bit `i` of a 32-bit value to bit `2 i`.
fn spread(value: u64) -> u64 {
    [16, 8, 4, 2, 1].into_iter().fold(value, |v, shift| {
        (v | v << shift) & (u64::MAX / ((1 << shift) + 1))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interleaving_by_bytes_is_that_by_bits() {
        for axes in 3..70 {
            let position = |axis: usize| (axis as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            let bit = |at: usize| (position(at % axes) << (at / axes) & 1 << 63) >> at;
            let table = std::array::from_fn(|byte| spaced(byte as u64, axes));
            let expected: u64 = (0..64 / axes * axes).map(bit).sum();
            assert_eq!(interleave((0..axes).map(position), &table), expected);
        }
    }

    #[test]
    fn quadrants_come_one_after_another() {
        let points = [0.9, 0.9, 0.1, 0.9, 0.9, 0.1, 0.1, 0.1, 0.3, 0.2];
        let order: Vec<_> = z_order(5, |i| &points[2 * i..], &[(0.0, 1.0); 2])
            .iter()
            .map(|key| key.1)
            .collect();
        assert_eq!(order, [3, 4, 1, 2, 0]);
    }
}
