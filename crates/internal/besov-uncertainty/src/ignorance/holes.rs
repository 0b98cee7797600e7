//! The variance where a surface has no rows, though each coordinate alone has.

use besov_curve::{Curve, Grid, Shape};
use besov_learners::Sample;

use super::variogram::{Rung, interpolate};

/// The most cells along a number, in two coordinates and in three.
const MOST_CELLS: [usize; 2] = [24, 10];
/// A cell has at least this many rows on average, so that few nodes have none near them by chance.
const ROWS_PER_CELL: f64 = 1.5;

/// What it costs, in variance, to learn of a point from rows that lie elsewhere along one coordinate.
pub(super) enum Cost {
    Number(Vec<Rung>),
    /// The number of levels, and the variance between two of them.
    Category(usize, f64),
}

/// At each node of a grid, the least cost of reaching a node that has rows beside it, beyond what is `known` already.
pub(super) fn variance(sample: &Sample, costs: &[Cost], known: &Curve, negligible: f64) -> Curve {
    let dimension = costs.len();
    let affordable = (sample.len() as f64 / ROWS_PER_CELL).powf(1.0 / dimension as f64) as usize;
    let side = |cost: &Cost| match cost {
        Cost::Number(_) => affordable.clamp(1, MOST_CELLS[dimension - 2]) + 1,
        // Every other node is a level.
        Cost::Category(levels, _) => 2 * levels + 1,
    };
    let sides: Vec<usize> = costs.iter().map(side).collect();
    let strides: Vec<usize> = (0..dimension)
        .map(|axis| sides[axis + 1..].iter().product())
        .collect();
    let count = sides[0] * strides[0];
    let index = |node: usize, axis: usize| node / strides[axis] % sides[axis];

    // Each row marks the lowest corner of its cell, which then marks the others.
    let mut values = vec![f64::INFINITY; count];
    for point in sample.points().chunks_exact(dimension) {
        let corner = |axis: usize| match costs[axis] {
            Cost::Number(_) => {
                ((point[axis] * (sides[axis] - 1) as f64) as usize).min(sides[axis] - 2)
            }
            Cost::Category(..) => (point[axis] * (sides[axis] - 1) as f64).round() as usize,
        };
        values[(0..dimension)
            .map(|axis| corner(axis) * strides[axis])
            .sum::<usize>()] = 0.0;
    }
    for (axis, cost) in costs.iter().enumerate() {
        let step = |from: usize, to: usize| match cost {
            Cost::Number(_) if to == from || to == from + 1 => 0.0,
            Cost::Number(rungs) => {
                let cells = (to as f64 - from as f64 - 0.5).abs();
                interpolate(rungs, cells / (sides[axis] - 1) as f64).0
            }
            Cost::Category(_, variance) => f64::from(from != to) * variance,
        };
        let side = sides[axis];
        let steps: Vec<f64> = (0..side * side).map(|k| step(k % side, k / side)).collect();
        let least = |node: usize| {
            let (to, stride) = (index(node, axis), strides[axis]);
            let through =
                |from: usize| values[node + from * stride - to * stride] + steps[to * side + from];
            (0..side).map(through).fold(f64::INFINITY, f64::min)
        };
        values = (0..count).map(least).collect();
    }

    let coordinate =
        |k: usize| index(k / dimension, k % dimension) as f64 / (sides[k % dimension] - 1) as f64;
    let nodes: Vec<f64> = (0..count * dimension).map(coordinate).collect();
    for (value, known) in values.iter_mut().zip(known.values(&nodes, dimension)) {
        *value = (*value - known).max(0.0);
    }
    if values.iter().all(|&value| value <= negligible) {
        return Curve::default();
    }
    Curve::from_shape(Shape::Grid(Grid::new(sides, values))).unwrap_or_default()
}
