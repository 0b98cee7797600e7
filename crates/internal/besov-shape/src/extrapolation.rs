//! Just outside the data's box, where the next rows may well fall, the curve keeps its slope.
//!
//! Held level from the outermost row on, a steep curve on few rows makes most of its error there.

use std::collections::BTreeSet;

use besov_learners::Sample;

use crate::cyclic::Circle;

/// The slope goes on for as far as the gap from the outermost value to the one this many ranks in.
const RANKS: usize = 4;
/// It never goes further than this share of the box.
const WIDEST: f64 = 0.5;

/// How far the slope goes on below and above each coordinate of the unit cube.
///
/// ```
/// use besov_shape::Extrapolation;
///
/// let rise = |x: f64| Extrapolation(vec![(0.0, 0.25)]).rise(&[1.0], [x].into_iter(), |x| 2.0 * x[0]);
/// assert_eq!([1.125, 9.0].map(rise), [0.25, 0.5]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Extrapolation(pub Vec<(f64, f64)>);

impl Extrapolation {
    /// A cyclic coordinate has no outside.
    pub fn of(sample: &Sample, circles: &[(usize, Circle)]) -> Self {
        // One pass over the rows, since a pass for each column would fetch them all again.
        let mut ends = vec![Ends::EMPTY; sample.dimension()];
        for point in sample.points().chunks_exact(sample.dimension()) {
            ends.iter_mut()
                .zip(point)
                .for_each(|(ends, &value)| ends.add(value));
        }
        circles
            .iter()
            .for_each(|circle| ends[circle.0] = Ends::EMPTY);
        Self(ends.iter().map(Ends::widths).collect())
    }

    /// The change of `curve` from `edge`, the nearest point of the cube, out to the point `beyond`.
    /// It stops at the end of its reach. The slope is taken over twice the distance, or that reach if less.
    pub fn rise(
        &self,
        edge: &[f64],
        beyond: impl Iterator<Item = f64>,
        curve: impl Fn(&[f64]) -> f64,
    ) -> f64 {
        let (mut steps, mut share) = (Vec::new(), 0.0_f64);
        for ((&(below, above), edge), beyond) in self.0.iter().zip(edge).zip(beyond) {
            // An input that is missing does not lie outside.
            let step = if beyond.is_nan() {
                0.0
            } else {
                (beyond - edge).clamp(-below, above)
            };
            // `max` passes over the 0 / 0 of a side with no reach.
            share = share.max(-step / below).max(step / above);
            steps.push(step);
        }
        if share == 0.0 {
            return 0.0;
        }
        let share = share.max(0.5);
        let inner: Vec<f64> = edge
            .iter()
            .zip(steps)
            .map(|(edge, step)| (edge - step / share).clamp(0.0, 1.0))
            .collect();
        share * (curve(edge) - curve(&inner))
    }

    /// As [`rise`](Self::rise), for a curve that must stay monotone in the `ordered` coordinates. A difference
    /// of two of its values need not be. So each goes out on its own, and the others together, with those at the centre.
    pub fn rise_in_order(
        &self,
        ordered: &BTreeSet<usize>,
        edge: &[f64],
        beyond: Vec<f64>,
        curve: impl Fn(&[f64]) -> f64,
    ) -> f64 {
        let centred = |point: &[f64]| {
            Vec::from_iter((0..point.len()).map(|at| {
                if ordered.contains(&at) {
                    0.5
                } else {
                    point[at]
                }
            }))
        };
        let centre = centred(edge);
        let mut rise = self.rise(&centre, centred(&beyond).into_iter(), &curve);
        for &at in ordered {
            let (Some(&(below, above)), Some(step)) = (
                self.0.get(at),
                beyond.get(at).map(|beyond| beyond - edge[at]),
            ) else {
                continue;
            };
            let reach = if step < 0.0 { -below } else { above };
            if step * reach > 0.0 {
                let along =
                    |place: f64| curve(&[&centre[..at], &[place], &centre[at + 1..]].concat());
                rise += (step / reach).min(1.0) * (along(edge[at]) - along(edge[at] - reach));
            }
        }
        rise
    }

    /// Whether it suits so many coordinates.
    pub fn is_valid(&self, dimension: usize) -> bool {
        [0, dimension].contains(&self.0.len())
            && self.0.iter().all(|&(below, above)| {
                [below, above]
                    .iter()
                    .all(|width| (0.0..=WIDEST).contains(width))
            })
    }
}

/// How far below and above these values the next may fall. Ties at an end, or too few values, make it 0.
pub fn widths(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let mut ends = Ends::EMPTY;
    values.for_each(|value| ends.add(value));
    ends.widths()
}

/// The least few values in order, and the same of their negatives.
#[derive(Clone)]
struct Ends([[f64; RANKS + 1]; 2]);

impl Ends {
    const EMPTY: Self = Self([[f64::INFINITY; RANKS + 1]; 2]);

    #[inline]
    fn add(&mut self, value: f64) {
        for (least, value) in self.0.iter_mut().zip([value, -value]) {
            if value < least[RANKS] {
                least[RANKS] = value;
                least.sort_unstable_by(f64::total_cmp);
            }
        }
    }

    fn widths(&self) -> (f64, f64) {
        let [low, high] = self.0;
        if low[RANKS] > -high[RANKS] {
            return (0.0, 0.0);
        }
        let widest = WIDEST * (-high[0] - low[0]);
        (
            (low[RANKS] - low[0]).min(widest),
            (high[RANKS] - high[0]).min(widest),
        )
    }
}
