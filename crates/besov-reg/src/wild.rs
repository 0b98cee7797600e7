//! Rows too far from their neighbours to be anything but a fault, such as a misplaced decimal point.
//!
//! Clipping needs a first fit to clip around. These rows would ruin that fit, so they go first.

use crate::Sample;
use crate::stats::{median, ranked};

/// A wild row departs from its neighbours by this many times what is usual: about 20 Gaussian deviations.
const FACTOR: f64 = 8.0;
/// The neighbours on each side.
const REACH: usize = 3;
/// With fewer points, nothing shows what is usual.
const FEWEST: usize = 10;

/// Removes the wild points, and counts them.
pub(crate) fn remove(sample: &mut Sample) -> u64 {
    let count = sample.len();
    if count < FEWEST {
        return 0;
    }
    let y = &sample.y;
    let window = |i: usize| {
        let start = i.saturating_sub(REACH).min(count - 2 * REACH - 1);
        (start..=start + 2 * REACH).filter(move |&j| j != i)
    };
    let departure = |i: usize| {
        let mut neighbours = [0.0; 2 * REACH];
        neighbours
            .iter_mut()
            .zip(window(i))
            .for_each(|(value, j)| *value = y[j]);
        (y[i] - median(&mut neighbours)).abs()
    };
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
    // The first test is only a quick way to clear most rows.
    let is_wild = |i: usize| {
        window(i).filter(|&j| (y[i] - y[j]).abs() > limit).count() >= REACH && {
            let mut around = [0.0; 2 * REACH];
            around
                .iter_mut()
                .zip(window(i))
                .for_each(|(value, j)| *value = departure(j));
            // Signal raises the departures around it too. One of them may be another wild row.
            departure(i) > limit.max(FACTOR * ranked(&mut around, 2 * REACH - 2))
        }
    };
    let tame: Vec<usize> = (0..count).filter(|&i| !is_wild(i)).collect();
    if tame.len() < count {
        *sample = sample.subset(&tame);
    }
    (count - tame.len()) as u64
}
