//! The Z-order of points, which puts neighbours in space side by side.

use crate::parallel;

/// The key and index of each point, by key. A point starts every `stride` values,
/// with one coordinate for each of `ranges`. Keys share a prefix when points share a dyadic cell.
pub(crate) fn z_order(points: &[f64], stride: usize, ranges: &[(f64, f64)]) -> Vec<(u64, usize)> {
    let varying: Vec<_> = ranges
        .iter()
        .enumerate()
        .filter(|(_, (low, high))| low < high)
        .collect();
    let mut keys = vec![(0, 0); points.len() / stride];
    parallel::blocks(&mut keys, 1 << 14, |start, block| {
        let mut positions = vec![0; varying.len()];
        for (index, key) in (start..).zip(block) {
            for (position, &(axis, &(low, high))) in positions.iter_mut().zip(&varying) {
                *position = quantise((points[index * stride + axis] - low) / (high - low));
            }
            *key = (interleave(&positions), index);
        }
    });
    parallel::sort(&mut keys);
    keys
}

/// The odd constants keep round numbers off the cells' edges, where rounding would decide their side.
fn quantise(unit: f64) -> u64 {
    (((0.003_141_59 + 0.992_718_28 * unit) * (1u64 << 63) as f64) as i64 as u64) << 1
}

fn interleave(positions: &[u64]) -> u64 {
    match *positions {
        [] => 0,
        [only] => only,
        [first, second] => spread(first >> 32) << 1 | spread(second >> 32),
        _ => {
            let levels = 64 / positions.len();
            let bits =
                (0..levels).flat_map(|level| positions.iter().map(move |p| p >> (63 - level) & 1));
            bits.fold(0, |key, bit| key << 1 | bit) << (64 % positions.len())
        }
    }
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
    fn quadrants_come_one_after_another() {
        let points = [0.9, 0.9, 0.1, 0.9, 0.9, 0.1, 0.1, 0.1, 0.3, 0.2];
        let order: Vec<_> = z_order(&points, 2, &[(0.0, 1.0); 2])
            .iter()
            .map(|key| key.1)
            .collect();
        assert_eq!(order, [3, 4, 1, 2, 0]);
    }
}
