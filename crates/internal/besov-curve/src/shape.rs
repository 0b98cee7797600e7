//! The forms that a term of a curve can take.

use crate::cells::Cells;
use crate::feature::Feature;
use crate::forest::Forest;
use crate::grid::Grid;
use crate::kernel::Kernel;
use crate::line::Line;
use crate::spline::Spline;

/// A function of a few coordinates, as plain data. [`Curve::from_shape`](crate::Curve::from_shape) checks it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Shape {
    /// A piecewise polynomial in one coordinate.
    Line(Line),
    /// A piecewise polynomial in two or three.
    Cells(Cells),
    /// A multilinear interpolant in up to three.
    Grid(Grid),
    /// A cubic spline in two or three.
    Spline(Spline),
    /// Regression trees in any number.
    Forest(Forest),
    /// Radial basis functions in any number.
    Kernel(Kernel),
}

/// The parts of a [`Shape`] do not fit together, or one of its numbers is not below 1e100 in size.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("invalid {0}")]
pub struct InvalidShape(pub(crate) &'static str);

impl Shape {
    /// The number of coordinates that it reads.
    pub fn dimension(&self) -> usize {
        match self {
            Self::Line(_) => 1,
            Self::Cells(cells) => cells.dimension(),
            Self::Grid(grid) => grid.dimension(),
            Self::Spline(spline) => spline.dimension(),
            Self::Forest(forest) => Feature::dimension(forest.parts().0),
            Self::Kernel(kernel) => Feature::dimension(kernel.parts().0),
        }
    }

    /// The width of its smallest detail.
    pub(crate) fn finest(&self) -> f64 {
        match self {
            Self::Line(line) => line.finest(),
            Self::Cells(cells) => cells.finest(),
            Self::Grid(grid) => grid.finest(),
            Self::Spline(spline) => spline.finest(),
            Self::Forest(_) | Self::Kernel(_) => 1.0,
        }
    }

    pub(crate) fn check(&self) -> Result<(), InvalidShape> {
        let (is_valid, name) = match self {
            Self::Line(line) => (line.is_valid(), "piecewise polynomial"),
            Self::Cells(cells) => (cells.is_valid(), "partition"),
            Self::Grid(grid) => (grid.is_valid(), "grid"),
            Self::Spline(spline) => (spline.is_valid(), "spline"),
            Self::Forest(forest) => (forest.is_valid(), "forest"),
            Self::Kernel(kernel) => (kernel.is_valid(), "kernel"),
        };
        is_valid.then_some(()).ok_or(InvalidShape(name))
    }

    /// Adds `weight` times its value at each point to `sums`. Its axis `i` reads `coordinates[i]`.
    pub(crate) fn add_to<'a>(
        &self,
        weight: f64,
        coordinates: &[usize],
        points: impl Iterator<Item = &'a [f64]>,
        sums: &mut [f64],
    ) {
        let pairs = points.zip(sums);
        let own = |point: &[f64]| {
            std::array::from_fn(|axis| coordinates.get(axis).map_or(0.0, |&c| read(point, c)))
        };
        match self {
            Self::Line(line) => pairs
                .for_each(|(point, sum)| *sum += weight * line.value(read(point, coordinates[0]))),
            Self::Cells(cells) => {
                pairs.for_each(|(point, sum)| *sum += weight * cells.value(&own(point)))
            }
            Self::Grid(grid) => {
                pairs.for_each(|(point, sum)| *sum += weight * grid.value(&own(point)))
            }
            Self::Spline(spline) => {
                pairs.for_each(|(point, sum)| *sum += weight * spline.value(&own(point)))
            }
            Self::Forest(forest) => {
                add_featured(pairs, weight, coordinates, forest.parts().0, |table| {
                    forest.values(table)
                })
            }
            Self::Kernel(kernel) => {
                add_featured(pairs, weight, coordinates, kernel.parts().0, |table| {
                    kernel.values(table)
                })
            }
        }
    }
}

/// Adds to each sum the weighted value of a shape that reads a table of features.
fn add_featured<'a, 'b>(
    pairs: impl Iterator<Item = (&'a [f64], &'b mut f64)>,
    weight: f64,
    coordinates: &[usize],
    features: &[Feature],
    values: impl Fn(&[f64]) -> Vec<f64>,
) {
    let (mut table, mut sums) = (Vec::new(), Vec::new());
    for (point, sum) in pairs {
        table.extend(
            features
                .iter()
                .map(|feature| feature.value(|axis| read(point, coordinates[axis]))),
        );
        sums.push(sum);
    }
    sums.into_iter()
        .zip(values(&table))
        .for_each(|(sum, value)| *sum += weight * value);
}

/// A coordinate of the nearest point of the cube. One that is absent or NaN is 0.
#[inline]
pub(crate) fn read(point: &[f64], coordinate: usize) -> f64 {
    match point.get(coordinate) {
        Some(&x) if x > 0.0 => x.min(1.0),
        _ => 0.0,
    }
}
