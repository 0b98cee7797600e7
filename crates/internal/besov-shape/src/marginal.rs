//! Where the rows lie along one coordinate.

use besov_learners::Sample;

/// The distinct values of a coordinate, in order, with their weights.
pub(crate) struct Marginal {
    pub(crate) places: Vec<f64>,
    /// The weight of the rows before each place, and last of all of them.
    below: Vec<f64>,
}

impl Marginal {
    pub(crate) fn of(sample: &Sample, coordinate: usize) -> Self {
        let rows = sample
            .column(coordinate)
            .zip(sample.weights().iter().copied());
        if sample.dimension() == 1 {
            return Self::of_sorted(rows, sample.len());
        }
        let mut rows = Vec::from_iter(rows);
        rows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        Self::of_sorted(rows.into_iter(), sample.len())
    }

    /// From so many places with their weights.
    fn of_sorted(rows: impl Iterator<Item = (f64, f64)>, count: usize) -> Self {
        let (mut places, mut below) = (Vec::with_capacity(count), Vec::with_capacity(count + 1));
        let mut total = 0.0;
        for (place, weight) in rows {
            if places.last() != Some(&place) {
                places.push(place);
                below.push(total);
            }
            total += weight;
        }
        below.push(total);
        Self { places, below }
    }

    pub(crate) fn total(&self) -> f64 {
        self.below[self.places.len()]
    }

    /// The number of places before `x`.
    pub(crate) fn before(&self, x: f64) -> usize {
        self.places.partition_point(|&place| place < x)
    }

    /// The weight of the places from one position up to another.
    pub(crate) fn weight(&self, start: usize, end: usize) -> f64 {
        self.below[end] - self.below[start]
    }

    /// The position of `x` among the places, which grows evenly across each gap.
    pub(crate) fn rank(&self, x: f64) -> f64 {
        let next = self.before(x);
        match (next.checked_sub(1), self.places.get(next)) {
            (Some(last), Some(high)) => {
                last as f64 + (x - self.places[last]) / (high - self.places[last])
            }
            (last, _) => last.unwrap_or(0) as f64,
        }
    }

    /// Up to so many places, at least two, that are evenly spread by rank, and the ends of the cube.
    pub(crate) fn quantiles(&self, count: usize) -> Vec<f64> {
        let inner = (1..count - 1).map(|k| self.places[k * self.places.len() / (count - 1)]);
        let mut places: Vec<f64> = [0.0].into_iter().chain(inner).chain([1.0]).collect();
        places.dedup();
        places
    }

    /// The share of the rows that each of some increasing knots stands for, which is above 0.
    /// Half goes by the rows' own places, and half is spread over the gaps, where fresh rows may fall.
    pub(crate) fn shares(&self, knots: &[f64]) -> Vec<f64> {
        /// A share for a knot that has no row near it.
        const LEAST: f64 = 1e-12;
        let gaps = (self.places.len() - 1).max(1) as f64;
        let up_to = |pair: &[f64]| {
            let x = pair[0].midpoint(pair[1]);
            (self.below[self.before(x)] / self.total() + self.rank(x) / gaps) / 2.0
        };
        let edges: Vec<f64> = [0.0]
            .into_iter()
            .chain(knots.windows(2).map(up_to))
            .chain([1.0])
            .collect();
        edges
            .windows(2)
            .map(|edge| (edge[1] - edge[0]).max(LEAST))
            .collect()
    }
}

/// The piece of at least two increasing knots in which `x` lies, and its share of the way across.
pub(crate) fn locate(knots: &[f64], x: f64) -> (usize, f64) {
    let piece = knots[1..knots.len() - 1].partition_point(|&knot| knot <= x);
    (
        piece,
        (x - knots[piece]) / (knots[piece + 1] - knots[piece]),
    )
}

/// The broken line with these heights, at a place that [`locate`] found.
pub(crate) fn between(heights: &[f64], (piece, share): (usize, f64)) -> f64 {
    heights[piece] + share * (heights[piece + 1] - heights[piece])
}
