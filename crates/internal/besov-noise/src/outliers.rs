//! Rows too far from their neighbours to be anything but a fault, such as a misplaced decimal point.
//! They are found as in a Hampel filter, by their distance from a running median.
//!
//! Clipping needs a first fit to clip around. These rows would ruin that fit, so they go first.

use besov_learners::Sample;
use besov_learners::statistics::{median, range, ranked};

use crate::neighbours::{FEWEST, PROBES, REACH};
use crate::{explained, tail};

/// An outlier departs from its neighbours by this many times what is usual: about 20 Gaussian deviations.
const FACTOR: f64 = 8.0;
/// What is usual is the largest departure once one in so many, and at least two, are set aside.
const SET_ASIDE: usize = 50;

/// The sample without its outliers.
pub fn screen(sample: Sample) -> Sample {
    let is_outlier = find(&sample);
    let others = is_outlier
        .contains(&true)
        .then(|| sample.filter(|i| !is_outlier[i]));
    others.flatten().unwrap_or(sample)
}

/// The range of the targets so far, widened by its width on each side. An online learner takes a target
/// beyond it to lie at the edge: BOA's rate never rises again after the largest loss that it has seen.
pub fn plausible((low, high): (f64, f64)) -> (f64, f64) {
    (low - (high - low), high + (high - low))
}

/// Whether each point is an outlier: far from its neighbours, and beyond what the tail of the others explains.
pub fn find(sample: &Sample) -> Vec<bool> {
    let (count, y) = (sample.len(), sample.targets());
    if count < FEWEST {
        return vec![false; count];
    }
    let signed = |i: usize| y[i] - median(&mut neighbours(i, count).map(|j| y[j]));
    let departure = |i: usize| signed(i).abs();
    let mut departures: Vec<f64> = (0..count)
        .step_by(count.div_ceil(PROBES))
        .map(departure)
        .collect();
    let rank = departures.len() - 1 - (departures.len() / SET_ASIDE).max(2);
    let mut usual = ranked(&mut departures, rank);
    if usual == 0.0 {
        // A target that is nearly always the same, such as a rare event: what recurs is signal.
        usual = ranked(
            &mut (0..count).map(departure).collect::<Vec<_>>(),
            count - 2,
        );
    }
    let limit = FACTOR * usual;
    // One of the neighbours may be an outlier too.
    let stands_apart = |i: usize, gap: f64| {
        neighbours(i, count)
            .iter()
            .filter(|&&j| (y[i] - y[j]).abs() <= gap)
            .count()
            <= 1
    };
    // Signal would raise the departures around it as well.
    let local_departure =
        |i: usize| ranked(&mut neighbours(i, count).map(departure), 2 * REACH - 2);
    let mut is_outlier = besov_parallel::collect(count, |i| {
        stands_apart(i, limit) && stands_apart(i, FACTOR * local_departure(i))
    });
    if sample.dimension() > 1 && is_outlier.contains(&true) {
        // Neighbours in Z-order may all lie across an edge, so the target must also be unlike any other.
        let (low, high) = range((0..count).filter(|&i| !is_outlier[i]).map(|i| y[i]));
        is_outlier.iter_mut().zip(y).for_each(|(is_outlier, &y)| {
            *is_outlier &= y < low - limit / FACTOR || y > high + limit / FACTOR
        });
        explained::spare(sample, &mut is_outlier);
    }
    if is_outlier.contains(&true) {
        let departures = besov_parallel::collect(count, signed);
        let level = median(&mut y.to_vec()).abs();
        let least = tail::first_unexplained(&departures, level);
        (is_outlier.iter_mut().zip(departures))
            .for_each(|(is_outlier, departure)| *is_outlier &= departure.abs() >= least);
    }
    is_outlier
}

fn neighbours(i: usize, count: usize) -> [usize; 2 * REACH] {
    let start = i.saturating_sub(REACH).min(count - 2 * REACH - 1);
    std::array::from_fn(|k| start + k + usize::from(start + k >= i))
}
