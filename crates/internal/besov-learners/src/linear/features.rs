//! Coordinates as numbers of about unit size: standard scores, and an indicator for each common level.

use besov_curve::{Curve, Feature, Line, Shape, Warp};
use nalgebra::DMatrix;

use crate::expert::curve_of;
use crate::gaussian_process::equalising_warp;
use crate::levels;
use crate::sample::Sample;
use besov_kriging::ramp;

/// The most indicators of one category, and of all together.
const MOST_LEVELS: usize = 64;
const MOST_INDICATORS: usize = 512;

#[derive(Clone, Debug)]
pub(super) struct Features {
    /// Each is a function of one coordinate.
    pub(super) list: Vec<(usize, Line)>,
}

impl Features {
    /// Numbers that crowd together are first spread out, if `warps`.
    pub(super) fn new(sample: &Sample, coordinates: &[usize], warps: bool) -> Self {
        let categories = coordinates
            .iter()
            .filter(|&&c| sample.levels(c).is_some())
            .count();
        let few = sample.thinned(1 << 11);
        let lines = |coordinate: usize| match sample.levels(coordinate) {
            Some(count) => {
                let most = MOST_LEVELS.min(MOST_INDICATORS.div_ceil(categories));
                let common = levels::commonest(sample, coordinate, count, most);
                common
                    .into_iter()
                    .map(|level| indicator(level, count))
                    .collect()
            }
            None => Vec::from_iter(score(few.column(coordinate).collect(), warps)),
        };
        let all = coordinates
            .iter()
            .flat_map(|&c| lines(c).into_iter().map(move |line| (c, line)));
        Self {
            list: all.collect(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.list.len()
    }

    /// Each feature as a curve in its own coordinate.
    pub(super) fn curves(&self) -> impl Iterator<Item = Curve> {
        self.list
            .iter()
            .map(|(coordinate, line)| curve_of(Shape::Line(line.clone())).reading(&[*coordinate]))
    }

    /// A row for each of these points, and a column for each feature.
    pub(super) fn table(&self, sample: &Sample, rows: &[usize]) -> DMatrix<f64> {
        let points: Vec<f64> = rows
            .iter()
            .flat_map(|&row| sample.point(row))
            .copied()
            .collect();
        let columns = self
            .curves()
            .flat_map(|curve| curve.values(&points, sample.dimension));
        DMatrix::from_iterator(rows.len(), self.len(), columns)
    }

    /// The features, each times the factor of its coordinate, or left out if that is 0.
    pub(super) fn scaled(&self, factor: impl Fn(usize) -> f64) -> Self {
        let scale = |(coordinate, line): &(usize, Line)| {
            let ((knots, order, coefficients), factor) = (line.parts(), factor(*coordinate));
            let coefficients = coefficients.iter().map(|c| c * factor).collect();
            (factor > 0.0).then(|| (*coordinate, Line::new(knots.to_vec(), order, coefficients)))
        };
        Self {
            list: self.list.iter().filter_map(scale).collect(),
        }
    }

    /// As a shape holds them, with the coordinate behind each of its axes.
    pub(super) fn for_shape(&self) -> (Vec<Feature>, Vec<usize>) {
        let mut coordinates: Vec<usize> = self.list.iter().map(|feature| feature.0).collect();
        coordinates.dedup();
        let feature = |(own, line): &(usize, Line)| {
            Feature::new(coordinates.partition_point(|c| c < own), line.clone())
        };
        (self.list.iter().map(feature).collect(), coordinates)
    }
}

/// A level's 0/1 indicator. Two levels are then a squared distance of 2 apart, as two random rows are along a standard
/// score.
fn indicator(level: usize, count: usize) -> Line {
    let mut knots = vec![
        0.0,
        level as f64 / count as f64,
        (level + 1) as f64 / count as f64,
        1.0,
    ];
    knots.dedup();
    let values = knots[..knots.len() - 1]
        .iter()
        .map(|&knot| f64::from(knot == level as f64 / count as f64))
        .collect();
    Line::new(knots, 1, values)
}

/// The standard score of a number, unless it is constant. A number with two values is scaled as a pair of indicators
/// is, however rare one value is.
fn score(mut values: Vec<f64>, warps: bool) -> Option<Line> {
    let warp = if warps {
        equalising_warp(values.clone())
    } else {
        Warp::Identity
    };
    values.iter_mut().for_each(|x| *x = warp.apply(*x));
    let (mean, (low, high)) = (
        crate::statistics::mean(&values),
        crate::statistics::range(values.iter().copied()),
    );
    let variance = match values.iter().all(|&x| x == low || x == high) {
        true => (high - low).powi(2) / 2.0,
        false => values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / values.len() as f64,
    };
    (variance > 1e-60).then(|| ramp(warp, mean, variance.sqrt().recip()))
}
