//! Whether the largest of some sizes continue the tail of the others, as a large claim does among lognormal claims.
//!
//! In a Pareto tail, the `k`-th gap between the logarithms, times `k`, is exponential. Its mean is the tail's index,
//! which Hill's estimator takes from the gaps below (Bhattacharya, Kallitsis and Stoev, 2019).

/// The chance that a gap of the tail itself is called too wide.
const CHANCE: f64 = 1e-3;
/// The index rests on at most this many gaps, and on the top third of the sizes.
const GAPS: usize = 30;
/// It is taken to be at least this, since counts can tie at the top.
const LEAST_INDEX: f64 = 0.25;
/// However few sizes show the tail, it explains no larger ratio than this from one to the next.
const WIDEST: f64 = 1e5;

/// The least size above a gap that is too wide, or infinity. A size that is alone among zeros is measured against
/// the targets' `level`. If that is 0 too, it is a rare event.
///
/// It is 0 if the largest departures have both signs. Those add nothing to the mean, and least squares is better without them.
pub(crate) fn first_unexplained(departures: &[f64], level: f64) -> f64 {
    let mut sizes = Vec::from_iter(departures.iter().copied().filter(|&size| size != 0.0));
    sizes.sort_unstable_by(|a, b| b.abs().total_cmp(&a.abs()));
    let top = &sizes[..GAPS.min(sizes.len() / 5)];
    let rises = top.iter().filter(|&&departure| departure > 0.0).count();
    if 4 * rises.min(top.len() - rises) > top.len() {
        return 0.0;
    }
    sizes.iter_mut().for_each(|size| *size = size.abs());
    sizes.extend((sizes.len() == 1 && level > 0.0).then_some(level));
    let gap = |k: usize| k as f64 * (sizes[k - 1].ln() - sizes[k].ln());
    let is_too_wide = |&k: &usize| {
        let count = ((sizes.len() - k) / 3).min(GAPS);
        let index = (k + 1..=k + count).map(gap).sum::<f64>() / count as f64;
        let limit =
            index.max(LEAST_INDEX) * count as f64 * (CHANCE.powf(-1.0 / count as f64) - 1.0);
        // With no gap below, the limit is NaN, which `min` passes over. A cluster of faults lies clear of the rest.
        gap(k) > limit.min(WIDEST.ln()) && sizes[k - 1] > 2.0 * sizes[k]
    };
    let widest = (1..sizes.len().min(sizes.len() / 10 + 3))
        .rev()
        .find(is_too_wide);
    widest.map_or(f64::INFINITY, |k| sizes[k - 1])
}
