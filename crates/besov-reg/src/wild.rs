//! Rows too far from their neighbours to be anything but a fault, such as a misplaced decimal point.
//!
//! Clipping needs a first fit to clip around. These rows would ruin that fit, so they go first.

use crate::stats::{median, range, ranked};
use crate::{Sample, parallel};

/// A wild row departs from its neighbours by this many times what is usual: about 20 Gaussian deviations.
const FACTOR: f64 = 8.0;
/// The neighbours on each side.
const REACH: usize = 3;
/// With fewer points, nothing shows what is usual.
pub(crate) const FEWEST: usize = 10;

/// Removes the wild points, and counts them.
pub(crate) fn remove(sample: &mut Sample) -> u64 {
    let count = sample.len();
    if count < FEWEST {
        return 0;
    }
    let y = &sample.y;
    let departure = |i: usize| (y[i] - median(&mut neighbours(i, count).map(|j| y[j]))).abs();
    let mut departures: Vec<f64> = (0..count)
        .step_by(count.div_ceil(1 << 13))
        .map(departure)
        .collect();
    let rank = departures.len() - 1 - (departures.len() / 50).max(2);
    let mut usual = ranked(&mut departures, rank);
    if usual == 0.0 {
        // A target that is nearly always the same, such as a rare event: what recurs is signal.
        usual = ranked(
            &mut (0..count).map(departure).collect::<Vec<_>>(),
            count - 2,
        );
    }
    let limit = FACTOR * usual;
    // One of the neighbours may be wild too.
    let stands_apart = |i: usize, gap: f64| {
        neighbours(i, count)
            .iter()
            .filter(|&&j| (y[i] - y[j]).abs() <= gap)
            .count()
            <= 1
    };
    // Signal would raise the departures around it as well.
    let unrest = |i: usize| ranked(&mut neighbours(i, count).map(departure), 2 * REACH - 2);
    let mut wild = parallel::collect(count, |i| {
        stands_apart(i, limit) && stands_apart(i, FACTOR * unrest(i))
    });
    if sample.dimension > 1 && wild.contains(&true) {
        // Neighbours in Z-order may all lie across an edge, so the target must also be unlike any other.
        let (low, high) = range((0..count).filter(|&i| !wild[i]).map(|i| y[i]));
        wild.iter_mut()
            .zip(y)
            .for_each(|(wild, &y)| *wild &= y < low - limit / FACTOR || y > high + limit / FACTOR);
    }
    if wild.contains(&true) {
        *sample = sample.subset(&(0..count).filter(|&i| !wild[i]).collect::<Vec<_>>());
    }
    (count - sample.len()) as u64
}

fn neighbours(i: usize, count: usize) -> [usize; 2 * REACH] {
    let start = i.saturating_sub(REACH).min(count - 2 * REACH - 1);
    std::array::from_fn(|k| start + k + usize::from(start + k >= i))
}
