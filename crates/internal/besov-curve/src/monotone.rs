//! A lattice that makes a function exactly monotone along some of its axes.

use std::sync::OnceLock;

use crate::are_moderate;
use crate::isotonic::isotonic;

/// Heights are interpolated as whole numbers of this unit, since rounding would break their order.
const HEIGHT_UNIT: f64 = 1.0 / (1_u64 << 44) as f64;
/// The bits of a share of the way between two nodes. With a height's 64, a product fits in 128.
const SHARE_BITS: u32 = 52;

/// A calibrated lattice whose heights come from another curve.
///
/// At a point, that curve is read on a lattice along the axes of the [`Ramp`]s, with the other axes held.
/// Isotonic regression puts those heights in order, and they are joined multilinearly. So whatever the curve
/// is, the value never falls as a ramp's position rises, not even by rounding.
///
/// ```
/// use besov_curve::{Curve, Monotone, Ramp};
///
/// let ramp = Ramp::new(0, vec![(0.0, 1.0), (0.5, 1.0), (1.0, 1.0)], vec![(0.0, 0.0), (1.0, 2.0)]);
/// let bump = Curve::from_fn(|x| x[1] * (1.0 - (2.0 * x[0] - 1.0).abs()));
/// let curve = Curve::from_monotone(Monotone::new(2, vec![ramp]), bump)?;
/// assert_eq!(curve.values(&[0.25, 1.0, 0.5, 1.0, 1.0, 1.0], 2), [0.25, 0.5, 0.5]);
/// # Ok::<(), besov_curve::InvalidShape>(())
/// ```
#[derive(Clone, Debug)]
pub struct Monotone {
    dimension: usize,
    ramps: Vec<Ramp>,
    /// The heights, if every axis has a ramp, so that they are the same at all points.
    fixed: OnceLock<Vec<i64>>,
}

/// One axis of a [`Monotone`] lattice.
#[derive(Clone, Debug)]
pub struct Ramp {
    axis: usize,
    nodes: Vec<(f64, f64)>,
    knots: Vec<(f64, f64)>,
}

/// A broken line, as each of its knots and its value there.
type Pairs = [(f64, f64)];

impl Ramp {
    /// `nodes` holds each node's place along `axis` and its positive weight, from the lowest height to the highest.
    /// `knots` is a monotone broken line from places, 0 to 1, to positions among the nodes, counted from 0.
    pub fn new(axis: usize, nodes: Vec<(f64, f64)>, knots: Vec<(f64, f64)>) -> Self {
        Self { axis, nodes, knots }
    }

    /// The arguments of [`new`](Self::new).
    pub fn parts(&self) -> (usize, &Pairs, &Pairs) {
        (self.axis, &self.nodes, &self.knots)
    }

    /// The node at or before a place, and the share of the way to the next.
    fn locate(&self, x: f64) -> (usize, i128) {
        let piece = self.knots[1..self.knots.len() - 1].partition_point(|knot| knot.0 <= x);
        let ((start, from), (end, to)) = (self.knots[piece], self.knots[piece + 1]);
        let position = from + (x - start) / (end - start) * (to - from);
        let position = position.clamp(from.min(to), from.max(to));
        let share = position.fract() * (1_u64 << SHARE_BITS) as f64;
        (position as usize, i128::from(share as u64))
    }

    fn is_valid(&self) -> bool {
        let (nodes, knots) = (&self.nodes, &self.knots);
        let last = nodes.len() as f64 - 1.0;
        nodes.iter().all(|&(place, weight)| {
            (0.0..=1.0).contains(&place) && weight > 0.0 && are_moderate(&[weight])
        }) && matches!(knots[..], [(0.0, _), .., (1.0, _)])
            && knots.is_sorted_by(|a, b| a.0 < b.0)
            && knots.iter().all(|knot| (0.0..=last).contains(&knot.1))
            && (knots.is_sorted_by(|a, b| a.1 <= b.1) || knots.is_sorted_by(|a, b| a.1 >= b.1))
    }
}

impl Monotone {
    /// The most nodes times axes of a lattice, so that a damaged shape cannot ask for unbounded memory.
    pub const MOST_VALUES: usize = 1 << 22;

    /// For a curve of `dimension` axes. The ramps' axes increase.
    pub fn new(dimension: usize, ramps: Vec<Ramp>) -> Self {
        Self {
            dimension,
            ramps,
            fixed: OnceLock::new(),
        }
    }

    /// The arguments of [`new`](Self::new).
    pub fn parts(&self) -> (usize, &[Ramp]) {
        (self.dimension, &self.ramps)
    }

    pub(crate) fn has_ramp(&self, axis: usize) -> bool {
        self.ramps.iter().any(|ramp| ramp.axis == axis)
    }

    /// `inner` writes the curve's values at some points.
    pub(crate) fn value(&self, point: &[f64], inner: impl Fn(&[f64], &mut [f64])) -> f64 {
        let places: Vec<_> = self
            .ramps
            .iter()
            .map(|ramp| ramp.locate(point[ramp.axis]))
            .collect();
        let height = match self.ramps.len() == self.dimension {
            true => interpolate(
                self.fixed.get_or_init(|| self.heights(point, inner)),
                &self.ramps,
                &places,
            ),
            false => interpolate(&self.heights(point, inner), &self.ramps, &places),
        };
        height as f64 * HEIGHT_UNIT
    }

    /// The height at each node, in order along every ramp. The last ramp varies fastest.
    fn heights(&self, point: &[f64], inner: impl Fn(&[f64], &mut [f64])) -> Vec<i64> {
        let count: usize = self.ramps.iter().map(|ramp| ramp.nodes.len()).product();
        let mut points = point.repeat(count);
        for (mut index, point) in points.chunks_exact_mut(self.dimension).enumerate() {
            for Ramp { axis, nodes, .. } in self.ramps.iter().rev() {
                point[*axis] = nodes[index % nodes.len()].0;
                index /= nodes.len();
            }
        }
        let mut heights = vec![0.0; count];
        inner(&points, &mut heights);
        // Isotonic regression along one axis keeps the order along the others, up to rounding.
        self.along_each_ramp(&mut heights, |line, ramp| {
            isotonic(line, |node| ramp.nodes[node].1)
        });
        self.along_each_ramp(&mut heights, |line, _| {
            (1..line.len()).for_each(|k| line[k] = line[k].max(line[k - 1]))
        });
        heights
            .iter()
            .map(|height| (height / HEIGHT_UNIT) as i64)
            .collect()
    }

    fn along_each_ramp(&self, heights: &mut [f64], change: impl Fn(&mut [f64], &Ramp)) {
        let (mut stride, mut line) = (heights.len(), Vec::new());
        for ramp in &self.ramps {
            stride /= ramp.nodes.len();
            for block in heights.chunks_exact_mut(stride * ramp.nodes.len()) {
                for start in 0..stride {
                    line.clear();
                    line.extend(block[start..].iter().step_by(stride));
                    change(&mut line, ramp);
                    block[start..]
                        .iter_mut()
                        .step_by(stride)
                        .zip(&line)
                        .for_each(|(old, new)| *old = *new);
                }
            }
        }
    }

    pub(crate) fn is_valid(&self) -> bool {
        let values = self.ramps.iter().try_fold(self.dimension, |count, ramp| {
            count.checked_mul(ramp.nodes.len())
        });
        self.ramps
            .last()
            .is_some_and(|ramp| ramp.axis < self.dimension)
            && self.ramps.is_sorted_by(|a, b| a.axis < b.axis)
            && self.ramps.iter().all(Ramp::is_valid)
            && values.is_some_and(|values| values <= Self::MOST_VALUES)
    }
}

/// Exact but for one rounding down at each step, and so monotone in each height and each share.
fn interpolate(heights: &[i64], ramps: &[Ramp], places: &[(usize, i128)]) -> i64 {
    let mut first = 0;
    // Ramps that sit on a node are passed over in a loop, so that the recursion stays shallow.
    let mut heights = heights;
    while let (Some(ramp), Some(&(node, share))) = (ramps.get(first), places.get(first)) {
        let stride = heights.len() / ramp.nodes.len();
        first += 1;
        if share > 0 {
            let at = |node: usize| {
                i128::from(interpolate(
                    &heights[node * stride..][..stride],
                    &ramps[first..],
                    &places[first..],
                ))
            };
            let (low, high) = (at(node), at(node + 1));
            return (low + (((high - low) * share) >> SHARE_BITS)) as i64;
        }
        heights = &heights[node * stride..][..stride];
    }
    heights[0]
}
