//! The map from the inputs to the unit cube.

use serde::{Deserialize, Serialize};

use super::lattice::Point;

/// A stretch of an axis gets at most this many times the usual room for each of its rows, and at least the inverse.
const UNEVENNESS: f64 = 8.0;

/// For each input, the knots `(x, u)` of a rising, piecewise linear map onto `[0, 1]`.
///
/// It is affine unless the rows clump or one lies far out. Then it shrinks the gaps and widens the clumps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Frame(Vec<Vec<(f64, f64)>>);

impl Frame {
    /// The affine map of a box.
    pub fn affine(ranges: &[(f64, f64)]) -> Self {
        let knots = |&(low, high): &(f64, f64)| match low < high {
            true => vec![(low, 0.0), (high, 1.0)],
            false => vec![(low, 0.5)],
        };
        Self(ranges.iter().map(knots).collect())
    }

    /// The map of a box that suits a sample of its points.
    pub fn fitted(ranges: &[(f64, f64)], sample: &[Point]) -> Self {
        let mut frame = Self::affine(ranges);
        for (axis, knots) in frame.0.iter_mut().enumerate() {
            let ends = [ranges[axis].0, ranges[axis].1];
            let mut values: Vec<f64> = sample.iter().map(|x| x[axis]).chain(ends).collect();
            values.sort_by(f64::total_cmp);
            if let Some(evened) = evened(&values) {
                *knots = evened;
            }
        }
        frame
    }

    /// A coordinate in the cube. Beyond the box it stays on the face.
    #[inline]
    pub fn unit(&self, axis: usize, x: f64) -> f64 {
        follow(&self.0[axis], x, |&knot| knot)
    }

    /// The inverse of [`unit`](Self::unit).
    pub fn input(&self, axis: usize, u: f64) -> f64 {
        follow(&self.0[axis], u, |&(x, u)| (u, x))
    }

    #[inline]
    pub fn point(&self, x: &Point) -> Point {
        let mut point = *x;
        for axis in 0..self.0.len() {
            point[axis] = self.unit(axis, x[axis]);
        }
        point
    }

    /// The lowest and the highest value of each input.
    pub fn ranges(&self) -> impl Iterator<Item = (f64, f64)> {
        self.0
            .iter()
            .map(|knots| (knots[0].0, knots[knots.len() - 1].0))
    }

    pub fn is_valid(&self, dimension: usize) -> bool {
        let is_valid = |knots: &Vec<(f64, f64)>| {
            !knots.is_empty()
                && knots
                    .iter()
                    .all(|(x, u)| x.abs() <= 2e150 && (0.0..=1.0).contains(u))
                && knots.is_sorted_by(|a, b| a.0 < b.0 && a.1 <= b.1)
        };
        self.0.len() == dimension && self.0.iter().all(is_valid)
    }
}

/// The broken line through the knots, each read as `(from, to)`.
#[inline]
fn follow(knots: &[(f64, f64)], at: f64, read: impl Fn(&(f64, f64)) -> (f64, f64)) -> f64 {
    let above = knots.partition_point(|knot| read(knot).0 <= at);
    let low = read(&knots[above.saturating_sub(1)]);
    match knots.get(above).map(read) {
        Some(high) if above > 0 => low.1 + (high.1 - low.1) * ((at - low.0) / (high.0 - low.0)),
        _ => low.1,
    }
}

/// Knots that even out sorted values, unless the affine map serves.
fn evened(values: &[f64]) -> Option<Vec<(f64, f64)>> {
    let last = values.len() - 1;
    // Knots at 16 quantiles, closer towards the ends, and on both sides of each gap as wide as the stretch around it.
    let step = last.div_ceil(16);
    let is_knot = |rank: usize| {
        let around = values[last.min(rank + step)] - values[rank.saturating_sub(step)];
        let gap = |rank: usize| values[last.min(rank + 1)] - values[rank];
        let from_end = rank.min(last - rank);
        rank.is_multiple_of(step)
            || (from_end < step && (from_end + 1).is_power_of_two())
            || 2.0 * gap(rank).max(gap(rank.saturating_sub(1))) > around
    };
    let mut knots: Vec<f64> = (0..=last)
        .filter(|&rank| is_knot(rank))
        .map(|rank| values[rank])
        .collect();
    knots.dedup();
    // Tied values count half to each side.
    let rank = |x: f64| {
        (values.partition_point(|&v| v < x) + values.partition_point(|&v| v <= x)) as f64 / 2.0
    };
    let stretches: Vec<(f64, f64)> = knots
        .windows(2)
        .map(|pair| (pair[1] - pair[0], rank(pair[1]) - rank(pair[0])))
        .collect();

    // The usual room for a row is the median over the rows.
    let mut sorted = stretches.clone();
    sorted.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    let mut left = sorted.iter().map(|stretch| stretch.1).sum::<f64>() / 2.0;
    let (width, rows) = *sorted.iter().find(|stretch| {
        left -= stretch.1;
        left <= 0.0
    })?;
    let room = |&(length, count): &(f64, f64)| {
        (length / width * rows).clamp(count / UNEVENNESS, count * UNEVENNESS)
    };
    let (total, span) = (
        stretches.iter().map(room).sum::<f64>(),
        values[last] - values[0],
    );
    // A kink costs a smooth function something, so a sixteenth of the rows must gain twice their room.
    let gainers = stretches
        .iter()
        .filter(|&stretch| room(stretch) / total > 2.0 * stretch.0 / span);
    if gainers.map(|stretch| stretch.1).sum::<f64>() <= step.max(4) as f64 {
        return None;
    }
    let ends = stretches.iter().scan(0.0, |sum, stretch| {
        *sum += room(stretch);
        Some((*sum / total).min(1.0))
    });
    Some(
        knots
            .into_iter()
            .zip([0.0].into_iter().chain(ends))
            .collect(),
    )
}
