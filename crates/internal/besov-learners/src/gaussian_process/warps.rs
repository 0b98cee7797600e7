//! Warps for inputs that crowd into a small part of their range.

use crate::sample::Sample;
use besov_curve::Warp;

/// The log likelihood, per value, by which a warp must beat even spacing.
const LEAST_GAIN: f64 = 0.1;
/// Akaike's penalty for the two parameters of a warp, its centre and its scale.
const FITTING_COST: f64 = 2.0;
/// The distribution of an input is estimated from this many rows.
pub(crate) const WARP_ROWS: usize = 256;
/// With fewer distinct values, the quartiles mean little.
const FEWEST_VALUES: usize = 8;
/// A warp is scored at this many quantiles.
const PROBES: usize = 16;
/// The scales tried, in interquartile ranges.
const SCALES: [f64; 4] = [1.0, 0.5, 0.25, 0.125];

/// The sets of warps worth trying. The first changes nothing.
pub(super) fn candidates(sample: &Sample) -> Vec<Vec<Warp>> {
    let few = sample.thinned(WARP_ROWS);
    let warps: Vec<Warp> = (0..sample.dimension)
        .map(|axis| equalising_warp(few.column(axis).collect()))
        .collect();
    let mut candidates = vec![vec![Warp::Identity; sample.dimension], warps];
    candidates.dedup();
    candidates
}

/// The warp that spreads the values most evenly, if they are clearly uneven.
pub(crate) fn equalising_warp(mut values: Vec<f64>) -> Warp {
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    let count = values.len();
    if count < FEWEST_VALUES {
        return Warp::Identity;
    }
    let probes: Vec<f64> = (0..PROBES)
        .map(|i| values[(2 * i + 1) * count / (2 * PROBES)])
        .collect();
    let interquartile = (values[3 * count / 4] - values[count / 4]).max(1e-30);
    let mut best = (LEAST_GAIN + FITTING_COST / count as f64, Warp::Identity);
    for centre in [
        0.0,
        values[count / 4],
        values[count / 2],
        values[3 * count / 4],
        1.0,
    ] {
        for scale in SCALES {
            let warp = Warp::around(centre, scale * interquartile);
            // The slope is a density on the unit interval, so this is a log likelihood.
            let fit = probes.iter().map(|&x| warp.slope(x).ln()).sum::<f64>() / probes.len() as f64;
            if fit > best.0 {
                best = (fit, warp);
            }
        }
    }
    best.1
}
