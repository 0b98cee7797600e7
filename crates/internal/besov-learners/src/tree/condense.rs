//! With one coordinate and many rows, most runs of neighbours are summarised by their mean with no loss. Pooling those
//! runs makes the trees many times quicker, while the runs near a jump keep their rows.

use std::ops::Range;

use super::cell::Row;
use crate::sample::Sample;
use besov_kriging::Pooled;

/// A run keeps its rows if its mean departs significantly from a line. The threshold is set so that noise alone keeps
/// about `KEPT_BY_CHANCE` rows, and is at least `LEAST_DEPARTURE` standard errors.
const KEPT_BY_CHANCE: f64 = 4096.0;
const LEAST_DEPARTURE: f64 = 2.0;
/// It also keeps them if their scatter about that line is this many standard errors too large.
const SCATTER: f64 = 4.55;
/// A run holds `sqrt(rows) / RUNS_PER_ROOT` rows, so runs shrink faster than the resolution of a fit does.
const RUNS_PER_ROOT: usize = 12;
/// Shorter runs save less than they cost.
const SHORTEST_RUN: usize = 4;
/// A thread takes this many runs at a time.
const BLOCK: usize = 1 << 10;

/// The sample's rows, with each run that is straight, as are its neighbours, replaced by its mean.
pub(super) fn rows(sample: &Sample) -> Vec<Row<1>> {
    let size = sample.len().isqrt() / RUNS_PER_ROOT;
    if size < SHORTEST_RUN {
        return Row::all(sample);
    }
    let range = |run: usize| run * size..sample.len().min((run + 1) * size);
    let count = sample.len().div_ceil(size);
    let mut means = vec![Row::of(sample, 0); count];
    besov_parallel::blocks(&mut means, BLOCK, |start, block| {
        for (run, own) in (start..).zip(block) {
            *own = mean(sample, range(run));
        }
    });
    // The runs at the two ends have no line to lie on.
    let (mut straight, threshold) = (vec![false; count], departure_threshold(sample));
    besov_parallel::blocks(&mut straight[1..count - 1], BLOCK, |start, block| {
        for (run, own) in (start + 1..).zip(block) {
            *own = is_straight(
                sample,
                range(run),
                [run - 1, run, run + 1].map(|i| means[i]),
                threshold,
            );
        }
    });
    let mut rows = Vec::new();
    for (run, &mean) in means.iter().enumerate() {
        if straight[run] && straight[run - 1] && straight[run + 1] {
            rows.push(mean);
        } else {
            rows.extend(range(run).map(|i| Row::of(sample, i)));
        }
    }
    rows
}

fn mean(sample: &Sample, rows: Range<usize>) -> Row<1> {
    let mut pooled = Pooled::EMPTY;
    for i in rows.clone() {
        pooled.add([sample.x[i]], sample.y[i], sample.weights[i]);
    }
    // Rounding must not unsort tied rows.
    let (first, last) = (sample.x[rows.start], sample.x[rows.end - 1]);
    Row {
        x: pooled.point().map(|x| x.max(first).min(last)),
        y: pooled.target(),
        weight: pooled.weight(),
    }
}

/// Whether some rows lie, within the noise, on the line through the means of the runs on either side.
fn is_straight(sample: &Sample, rows: Range<usize>, means: [Row<1>; 3], threshold: f64) -> bool {
    let ([before, own, after], size, noise) = (means, rows.len(), sample.noise_variance);
    let slope = (after.y - before.y) / (after.x[0] - before.x[0]).max(f64::MIN_POSITIVE);
    let residual = |i: usize| sample.y[i] - own.y - slope * (sample.x[i] - own.x[0]);
    let scatter: f64 = rows.map(|i| sample.weights[i] * residual(i).powi(2)).sum();
    !departs(means, 0, threshold) && !is_overdispersed(scatter, size, noise)
}

/// The squared departure, at weight 1, past which a mean [`departs`].
pub(super) fn departure_threshold(sample: &Sample) -> f64 {
    let chance = 2.0 * (sample.len() as f64 / KEPT_BY_CHANCE).ln();
    chance.max(LEAST_DEPARTURE.powi(2)) * sample.noise_variance
}

/// Whether a mean lies clearly off the line, along an axis, through those on either side.
pub(super) fn departs<const D: usize>(
    [before, own, after]: [Row<D>; 3],
    axis: usize,
    threshold: f64,
) -> bool {
    let span = (after.x[axis] - before.x[axis]).max(f64::MIN_POSITIVE);
    let share = (own.x[axis] - before.x[axis]) / span;
    let curvature = own.y - before.y - share * (after.y - before.y);
    let variance =
        1.0 / own.weight + (1.0 - share).powi(2) / before.weight + share.powi(2) / after.weight;
    curvature * curvature > threshold * variance
}

/// Whether the residual sum of squares of `rows` rows is significantly more than noise would give.
pub(super) fn is_overdispersed(squares: f64, rows: usize, noise: f64) -> bool {
    squares.is_nan() || squares > noise * (rows as f64 + SCATTER * (2.0 * rows as f64).sqrt())
}
