//! The periodogram of unevenly spaced values, which shows a season that a trend has left.

use std::f64::consts::{PI, TAU};

/// The transform spans this many unit intervals, which sets how finely it samples each peak.
const PADDING: f64 = 4.0;
/// Slower waves than this many cycles are left to the trend.
const FEWEST_CYCLES: f64 = 2.5;
/// The grid has at least this many nodes for each radian of the highest frequency: about four in a cycle.
const NODES_PER_RADIAN: f64 = 0.6;
/// The highest of `k` ordinates of white noise is about `ln k` times their mean. A peak must be higher by this much.
const EXCESS: f64 = 1.5;

/// The angular frequency of the highest peak, if it is higher than noise would usually make it.
pub(crate) fn strongest(places: &[f64], values: &[f64], highest: f64) -> Option<f64> {
    let size = ((NODES_PER_RADIAN * highest * PADDING) as usize).next_power_of_two();
    let mut grid = vec![(0.0, 0.0); size];
    for (x, value) in places.iter().zip(values) {
        grid[(x * size as f64 / PADDING + 0.5) as usize].0 += value;
    }
    fourier(&mut grid);
    let power = |k: usize| grid[k].0.powi(2) + grid[k].1.powi(2);
    let range = (FEWEST_CYCLES * PADDING) as usize..(highest / TAU * PADDING) as usize;
    let peak = range.max_by(|&a, &b| power(a).total_cmp(&power(b)))?;
    let (below, top, above) = (power(peak - 1), power(peak), power(peak + 1));
    let level: f64 = values.iter().map(|value| value * value).sum();
    let is_significant = top > level * ((highest / PI).ln() + EXCESS) && top > below.max(above);
    is_significant.then(|| {
        (peak as f64 + 0.5 * (above - below) / (2.0 * top - above - below)) * TAU / PADDING
    })
}

/// The radix-2 fast Fourier transform of a power of two of complex numbers, at least two.
fn fourier(values: &mut [(f64, f64)]) {
    let size = values.len();
    for i in 0..size {
        let mirror = i.reverse_bits() >> (usize::BITS - size.ilog2());
        if i < mirror {
            values.swap(i, mirror);
        }
    }
    let times = |a: (f64, f64), b: (f64, f64)| (a.0 * b.0 - a.1 * b.1, a.0 * b.1 + a.1 * b.0);
    let mut twiddles = vec![(1.0, 0.0)];
    for half in (0..size.ilog2()).map(|level| 1 << level) {
        if half > 1 {
            let (sine, cosine) = (-PI / half as f64).sin_cos();
            twiddles = twiddles
                .iter()
                .flat_map(|&twiddle| [twiddle, times(twiddle, (cosine, sine))])
                .collect();
        }
        for block in values.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            for ((a, b), &twiddle) in low.iter_mut().zip(high).zip(&twiddles) {
                let turned = times(*b, twiddle);
                (*a, *b) = (
                    (a.0 + turned.0, a.1 + turned.1),
                    (a.0 - turned.0, a.1 - turned.1),
                );
            }
        }
    }
}
