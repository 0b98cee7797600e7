//! A running trimmed range: from the `k`-th lowest to the `k`-th highest target of a point's neighbours,
//! where `k` is the quorum. Jumps and wide peaks lie within it; outliers do not.

use besov_learners::Sample;
use besov_learners::statistics::median;

/// With fewer points, nothing shows what is usual.
pub(crate) const FEWEST: usize = 10;
/// The fewest and the most neighbours that must reach a value. One alone may be an outlier itself.
pub(crate) const LEAST_QUORUM: usize = 2;
const MOST_QUORUM: usize = 6;
/// The number of outliers that may be expected to have enough others beside them.
const CHANCE: f64 = 0.1;
/// The fewest neighbours on each side.
pub(crate) const REACH: usize = 3;
/// So many points show what is usual.
pub(crate) const PROBES: usize = 1 << 13;
/// A target counts as an outlier if it lies this many widths outside its range.
const WIDTHS: f64 = 3.0;

/// How many neighbours must reach a target for it to be believed: two, or more where outliers are so common that they come together.
pub(crate) fn quorum(sample: &Sample) -> usize {
    let few = (0..sample.len()).step_by(sample.len().div_ceil(PROBES));
    let ranges: Vec<_> = few
        .map(|i| (sample.targets()[i], around(sample, i, LEAST_QUORUM)))
        .collect();
    let usual = median(
        &mut ranges
            .iter()
            .map(|(_, (low, high))| high - low)
            .collect::<Vec<_>>(),
    );
    let is_outlier = |&&(y, (low, high)): &&(f64, (f64, f64))| {
        (y - y.clamp(low, high)).abs() > WIDTHS * usual.max(high - low)
    };
    let share = ranges.iter().filter(is_outlier).count() as f64 / ranges.len() as f64;
    // Each neighbour is an outlier on the same side with probability `share / 2`.
    let escapes = |count: usize| {
        let ways = (0..count).map(|k| (2 * reach(count) - k) as f64 / (k + 1) as f64);
        sample.len() as f64 * share * ways.map(|ways| ways * share / 2.0).product::<f64>()
    };
    let most = MOST_QUORUM.min(sample.len() / FEWEST);
    (LEAST_QUORUM..most)
        .find(|&count| escapes(count) < CHANCE)
        .unwrap_or(most.max(LEAST_QUORUM))
}

/// For each point, the lowest and the highest target that so many of its neighbours reach.
pub(crate) fn ranges(sample: &Sample, quorum: usize) -> Vec<(f64, f64)> {
    besov_parallel::collect(sample.len(), |i| around(sample, i, quorum))
}

/// The sample with each target kept within two deviations of the noise from its neighbours' range.
pub(crate) fn winsorised(sample: &Sample) -> Sample {
    let ranges = ranges(sample, quorum(sample));
    sample.clone().map_targets(|i, y| {
        let leeway = 2.0 * (sample.noise_variance() / sample.weights()[i]).sqrt();
        y.clamp(ranges[i].0 - leeway, ranges[i].1 + leeway)
    })
}

fn reach(quorum: usize) -> usize {
    quorum.max(REACH)
}

#[inline]
fn around(sample: &Sample, i: usize, quorum: usize) -> (f64, f64) {
    if sample.len() < FEWEST {
        return (sample.targets()[i], sample.targets()[i]);
    }
    let size = 2 * reach(quorum);
    let start = i.saturating_sub(size / 2).min(sample.len() - size - 1);
    let (mut low, mut high) = (
        [f64::INFINITY; MOST_QUORUM],
        [f64::NEG_INFINITY; MOST_QUORUM],
    );
    for j in (start..=start + size).filter(|&j| j != i) {
        let (mut up, mut down) = (sample.targets()[j], sample.targets()[j]);
        for (low, high) in low.iter_mut().zip(&mut high).take(quorum) {
            (*low, up) = (low.min(up), low.max(up));
            (*high, down) = (high.max(down), high.min(down));
        }
    }
    (low[quorum - 1], high[quorum - 1])
}
