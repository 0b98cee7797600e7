//! The range that a point's neighbours bear out. Jumps and wide peaks lie within it; outliers do not.

use besov_learners::Sample;
use besov_learners::statistics::median;

/// With fewer points, nothing shows what is usual.
pub(super) const FEWEST: usize = 10;
/// The most neighbours that may have to agree.
const MOST_WITNESSES: usize = 6;
/// The number of outliers that may be expected to have enough others beside them.
const CHANCE: f64 = 0.1;

/// How many neighbours must bear a target out: two, or more where outliers are so common that they come together.
pub(super) fn witnesses(sample: &Sample) -> usize {
    let few = (0..sample.len()).step_by(sample.len().div_ceil(1 << 13));
    let ranges: Vec<_> = few
        .map(|i| (sample.targets()[i], around(sample, i, 2)))
        .collect();
    let usual = median(
        &mut ranges
            .iter()
            .map(|(_, (low, high))| high - low)
            .collect::<Vec<_>>(),
    );
    let is_outlier = |&&(y, (low, high)): &&(f64, (f64, f64))| {
        (y - y.clamp(low, high)).abs() > 3.0 * usual.max(high - low)
    };
    let share = ranges.iter().filter(is_outlier).count() as f64 / ranges.len() as f64;
    // Each neighbour is an outlier on the same side with probability `share / 2`.
    let escapes = |count: usize| {
        let ways = (0..count).map(|k| (2 * reach(count) - k) as f64 / (k + 1) as f64);
        sample.len() as f64 * share * ways.map(|ways| ways * share / 2.0).product::<f64>()
    };
    let most = MOST_WITNESSES.min(sample.len() / FEWEST);
    (2..most)
        .find(|&count| escapes(count) < CHANCE)
        .unwrap_or(most.max(2))
}

/// For each point, the lowest and the highest target that so many of its neighbours reach.
pub(super) fn ranges(sample: &Sample, witnesses: usize) -> Vec<(f64, f64)> {
    besov_parallel::collect(sample.len(), |i| around(sample, i, witnesses))
}

fn reach(witnesses: usize) -> usize {
    witnesses.max(3)
}

#[inline]
fn around(sample: &Sample, i: usize, witnesses: usize) -> (f64, f64) {
    if sample.len() < FEWEST {
        return (sample.targets()[i], sample.targets()[i]);
    }
    let size = 2 * reach(witnesses);
    let start = i.saturating_sub(size / 2).min(sample.len() - size - 1);
    let (mut low, mut high) = (
        [f64::INFINITY; MOST_WITNESSES],
        [f64::NEG_INFINITY; MOST_WITNESSES],
    );
    for j in (start..=start + size).filter(|&j| j != i) {
        let (mut up, mut down) = (sample.targets()[j], sample.targets()[j]);
        for (low, high) in low.iter_mut().zip(&mut high).take(witnesses) {
            (*low, up) = (low.min(up), low.max(up));
            (*high, down) = (high.max(down), high.min(down));
        }
    }
    (low[witnesses - 1], high[witnesses - 1])
}
