//! With one coordinate and many rows, most runs of neighbours say no more than their mean.
//! Standing in for them with it makes the trees many times quicker, and jumps keep their rows.

use super::cell::Row;
use crate::sample::Sample;

/// A run is kept whole if it departs from a line by this many standard errors.
const DEPARTURE: f64 = 3.5;

#[derive(Clone, Copy, Default)]
struct Run {
    weight: f64,
    x: f64,
    y: f64,
    /// Weighted sums of products about the means.
    xx: f64,
    xy: f64,
    yy: f64,
}

impl Run {
    fn of(sample: &Sample, rows: std::ops::Range<usize>) -> Self {
        let (x, y, weights) = (
            &sample.x[rows.clone()],
            &sample.y[rows.clone()],
            &sample.weights[rows],
        );
        let mut sums = Self::default();
        for ((next_x, next_y), weight) in x.iter().zip(y).zip(weights) {
            let (dx, dy) = (next_x - x[0], next_y - y[0]);
            sums.weight += weight;
            sums.x += weight * dx;
            sums.y += weight * dy;
            sums.xx += weight * dx * dx;
            sums.xy += weight * dx * dy;
            sums.yy += weight * dy * dy;
        }
        let (dx, dy) = (sums.x / sums.weight, sums.y / sums.weight);
        Self {
            weight: sums.weight,
            x: (x[0] + dx).min(x[x.len() - 1]),
            y: y[0] + dy,
            xx: sums.xx - dx * sums.x,
            xy: sums.xy - dx * sums.y,
            yy: sums.yy - dy * sums.y,
        }
    }

    /// Whether this run of `size` rows lies, within the noise, on the line through its neighbours' means.
    fn is_straight(&self, before: &Self, after: &Self, size: usize, noise: f64) -> bool {
        let span = (after.x - before.x).max(f64::MIN_POSITIVE);
        let (slope, share) = ((after.y - before.y) / span, (self.x - before.x) / span);
        let bend = self.y - before.y - share * (after.y - before.y);
        let bend_variance = 1.0 / self.weight
            + (1.0 - share).powi(2) / before.weight
            + share.powi(2) / after.weight;
        let scatter = self.yy - 2.0 * slope * self.xy + slope * slope * self.xx;
        bend * bend <= DEPARTURE * DEPARTURE * noise * bend_variance
            && scatter <= noise * (size as f64 + 1.3 * DEPARTURE * (2.0 * size as f64).sqrt())
    }
}

/// The sample's rows, with each run that is straight, as are its neighbours, replaced by its mean.
pub(super) fn rows(sample: &Sample) -> Vec<Row<1>> {
    let size = sample.len().isqrt() / 12;
    if size < 4 {
        return Row::all(sample);
    }
    let range = |run: usize| run * size..sample.len().min((run + 1) * size);
    let mut runs = vec![Run::default(); sample.len().div_ceil(size)];
    besov_parallel::blocks(&mut runs, 1 << 10, |start, block| {
        (start..)
            .zip(block)
            .for_each(|(i, run)| *run = Run::of(sample, range(i)))
    });
    let inner = runs
        .windows(3)
        .map(|three| three[1].is_straight(&three[0], &three[2], size, sample.noise_variance));
    // The runs at the two ends are always kept.
    let straight: Vec<bool> = [false, false]
        .into_iter()
        .chain(inner)
        .chain([false, false])
        .collect();
    let mut rows = Vec::new();
    for (index, (run, around)) in runs.iter().zip(straight.windows(3)).enumerate() {
        if around == [true; 3] {
            rows.push(Row {
                x: [run.x],
                y: run.y,
                weight: run.weight,
            });
        } else {
            rows.extend(range(index).map(|i| Row::of(sample, i)));
        }
    }
    rows
}
