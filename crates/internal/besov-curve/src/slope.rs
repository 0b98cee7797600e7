//! The derivative of a curve along one coordinate.

use crate::curve::{Curve, Term};
use crate::forest::Forest;
use crate::shape::Shape;

/// The step of a difference quotient. Its rounding error and its bias are then both below 1e-9 or so.
const STEP: f64 = 1.0 / (1 << 20) as f64;
/// The secant of a forest runs over this share of its bins on each side, and so of the rows.
const FOREST_REACH: f64 = 0.125;

impl Curve {
    /// The derivatives along a coordinate, at points of the cube that are laid one after another.
    ///
    /// A jump adds nothing. A [`Forest`] is all jumps, so it gives the slope of a secant over a quarter of its bins.
    ///
    /// ```
    /// use besov_curve::Curve;
    ///
    /// let curve = Curve::from_fn(|x| x[0] * x[1].powi(2) + f64::from(x[1] >= 0.5));
    /// assert!((curve.slopes(&[0.3, 0.5], 2, 1)[0] - 0.3).abs() < 1e-6);
    /// ```
    pub fn slopes(&self, points: &[f64], dimension: usize, coordinate: usize) -> Vec<f64> {
        let mut slopes = vec![0.0; points.len().checked_div(dimension).unwrap_or(0)];
        for term in self
            .terms()
            .iter()
            .filter(|term| term.reads(coordinate))
            .filter(|_| coordinate < dimension)
        {
            let own = term_slopes(
                term,
                &points[..slopes.len() * dimension],
                dimension,
                coordinate,
            );
            slopes
                .iter_mut()
                .zip(own)
                .for_each(|(sum, slope)| *sum += slope);
        }
        slopes
    }
}

fn term_slopes(term: &Term, points: &[f64], dimension: usize, coordinate: usize) -> Vec<f64> {
    let places = points.iter().skip(coordinate).step_by(dimension);
    let places: Vec<f64> = places
        .map(|&x| if x > 0.0 { x.min(1.0) } else { 0.0 })
        .collect();
    if let Some(Shape::Line(line)) = term.shape() {
        return places
            .iter()
            .map(|&x| term.weight() * line.slope(x))
            .collect();
    }
    // Each point's place and the term's value, once it is moved.
    let moved = |shift: &dyn Fn(f64) -> f64| {
        let (mut points, mut values) = (points.to_vec(), vec![0.0; places.len()]);
        let places: Vec<f64> = places.iter().map(|&x| shift(x).clamp(0.0, 1.0)).collect();
        points
            .chunks_exact_mut(dimension)
            .zip(&places)
            .for_each(|(point, &x)| point[coordinate] = x);
        term.add_to(&points, dimension, &mut values);
        places.into_iter().zip(values)
    };
    let secant = |low: (f64, f64), high: (f64, f64)| (high.1 - low.1) / (high.0 - low.0);
    if let Some(edges) = bins(term, coordinate) {
        let ends = moved(&|x| across(edges, x, -1.0)).zip(moved(&|x| across(edges, x, 1.0)));
        return ends
            .map(|(low, high)| {
                if high.0 > low.0 {
                    secant(low, high)
                } else {
                    0.0
                }
            })
            .collect();
    }
    let triples = moved(&|x| x - STEP)
        .zip(moved(&|x| x))
        .zip(moved(&|x| x + STEP));
    triples
        .map(|((low, own), high)| slope_beside_jump(secant(low, own), secant(own, high)))
        .collect()
}

/// The mean of the slopes on two sides, or the lesser if the other holds a jump or is NaN, as at the cube's edge.
fn slope_beside_jump(before: f64, after: f64) -> f64 {
    let is_plain = |own: f64, other: f64| own.abs() <= 2.0 * other.abs() || other.is_nan();
    match (is_plain(before, after), is_plain(after, before)) {
        (true, true) => (before + after) / 2.0,
        (true, false) => before,
        (false, _) => after,
    }
}

/// The edges of the bins of a coordinate, if the term is a forest in it.
fn bins(term: &Term, coordinate: usize) -> Option<&[f64]> {
    let axis = term
        .coordinates()
        .iter()
        .position(|&own| own == coordinate)?;
    match (term.shape(), term.monotone()) {
        (Some(Shape::Forest(forest)), _) => edges(forest, axis),
        (_, Some((lattice, inner))) if !lattice.has_ramp(axis) => {
            inner.terms().iter().find_map(|term| bins(term, axis))
        }
        _ => None,
    }
}

fn edges(forest: &Forest, axis: usize) -> Option<&[f64]> {
    let mut features = forest.parts().0.iter().map(|feature| feature.parts());
    features
        .find(|feature| feature.0 == axis)
        .map(|feature| feature.1.parts().0)
}

/// The place that lies the forest's reach away from `x`, on one side, and at least one bin.
fn across(edges: &[f64], x: f64, side: f64) -> f64 {
    let bins = edges.len() - 1;
    let bin = edges[1..bins].partition_point(|&edge| edge <= x);
    let rank = bin as f64 + (x - edges[bin]) / (edges[bin + 1] - edges[bin]);
    let rank = (rank + side * (FOREST_REACH * bins as f64).max(1.0)).clamp(0.0, bins as f64);
    let bin = (rank as usize).min(bins - 1);
    edges[bin] + (rank - bin as f64) * (edges[bin + 1] - edges[bin])
}
