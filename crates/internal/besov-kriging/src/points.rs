//! The rows as a smoother reads them: centred, warped, and pooled where they are denser than it can resolve.

use crate::NOISE_FLOOR;
use crate::cholesky::dot;
use crate::pooling::Pooled;
use besov_curve::Warp;

/// The most and the fewest cells along a single input.
const MOST_CELLS: usize = 1 << 14;
const FEWEST_CELLS: usize = 1 << 7;
/// Up to this many rows can each have a cell, as a long daily series needs.
const UNPOOLED: usize = 1 << 16;
/// Pooling `k` points away adds about `k` noise variances to the scatter. An excess of this many
/// times the root of `k`, about four standard errors, is signal.
const SIGNIFICANT_EXCESS: f64 = 6.0;
/// Keeps the evidence of an exact fit finite.
const LEAST_NOISE: f64 = NOISE_FLOOR * 1e-2;

/// Weighted points of the unit cube: at least one, and sorted if they have one coordinate.
#[derive(Clone, Copy, Debug)]
pub struct Observations<'a> {
    /// The number of coordinates of a point.
    pub dimension: usize,
    /// The points, one after another.
    pub x: &'a [f64],
    /// Their targets.
    pub y: &'a [f64],
    /// Their precisions.
    pub weights: &'a [f64],
    /// A first, positive estimate of the variance of the noise at weight 1.
    pub noise_variance: f64,
}

/// [`Observations`] of up to three coordinates, with their mean taken out, and close neighbours pooled.
#[derive(Clone, Debug, Default)]
pub struct Points {
    pub(crate) dimension: usize,
    pub(crate) x: Vec<f64>,
    pub(crate) y: Vec<f64>,
    pub(crate) weights: Vec<f64>,

    /// The sum of squares within cells, which pooling took out of the targets.
    pub(crate) scatter: f64,
    pub(crate) rows: usize,
}

impl Points {
    /// Pools neighbours along a single input into about this many cells of equal count, none of them wide.
    pub fn along(sample: &Observations, cells: usize) -> Self {
        let rows = sample.y.len();
        let points = Self {
            rows,
            ..runs(sample.x, sample.y, sample.weights, cells)
        };
        points.centred()
    }

    /// The coarsest pooling of a single input that loses no significant signal: its number of cells, and the pooled
    /// points.
    pub fn resolved(sample: &Observations) -> (usize, Self) {
        let finest = if sample.y.len() <= UNPOOLED {
            UNPOOLED
        } else {
            MOST_CELLS
        };
        let mut levels = vec![(finest, Self::along(sample, finest))];
        let mut spare = 1;
        while let Some((_, fine)) = levels
            .last()
            .filter(|level| level.1.len() >= 2 * FEWEST_CELLS)
        {
            let cells = fine.len() / 2 + 1;
            let coarse = runs(&fine.x, &fine.y, &fine.weights, cells);
            let (lost, within) = (
                (fine.len() - coarse.len()) as f64,
                (fine.rows - fine.len()) as f64,
            );
            let noise = if within >= lost {
                fine.scatter / within
            } else {
                sample.noise_variance
            };
            if lost == 0.0 || coarse.scatter > noise * (lost + SIGNIFICANT_EXCESS * lost.sqrt()) {
                // The test has little power, so the last halving that passed it is undone too.
                spare = 2;
                break;
            }
            let coarse = Self {
                scatter: fine.scatter + coarse.scatter,
                rows: fine.rows,
                ..coarse
            };
            levels.push((cells, coarse));
        }
        levels.swap_remove(levels.len().saturating_sub(spare))
    }

    /// Pools a large sample of two or three inputs on a grid with this side.
    pub fn on_grid(sample: &Observations, warps: &[Warp], side: usize) -> Self {
        let (dimension, rows) = (sample.dimension, sample.y.len());
        let count = side.pow(dimension as u32);
        if rows <= count {
            let (x, y, weights) = (
                sample.x.to_vec(),
                sample.y.to_vec(),
                sample.weights.to_vec(),
            );
            return Self {
                dimension,
                x,
                y,
                weights,
                rows,
                ..Self::default()
            }
            .warped(warps)
            .centred();
        }
        let mut cells = vec![Pooled::EMPTY; count];
        for i in 0..rows {
            let (mut index, mut x) = (0, [0.0; 3]);
            for (axis, warp) in warps.iter().enumerate() {
                x[axis] = warp.apply(sample.x[i * dimension + axis]);
                index = index * side + ((x[axis] * side as f64) as u32 as usize).min(side - 1);
            }
            cells[index].add(x, sample.y[i], sample.weights[i]);
        }
        let mut points = Self {
            dimension,
            rows,
            ..Self::default()
        };
        cells
            .iter()
            .filter(|cell| cell.weight() > 0.0)
            .for_each(|cell| points.push(cell));
        points.centred()
    }

    fn push<const D: usize>(&mut self, cell: &Pooled<D>) {
        self.x.extend(&cell.point()[..self.dimension]);
        self.y.push(cell.target());
        self.weights.push(cell.weight());
        self.scatter += cell.scatter();
    }

    fn centred(mut self) -> Self {
        let mean = dot(&self.y, &self.weights) / self.total_weight();
        self.y.iter_mut().for_each(|y| *y -= mean);
        self
    }

    /// The points with a warp applied to each coordinate.
    #[must_use]
    pub fn warped(mut self, warps: &[Warp]) -> Self {
        self.x
            .iter_mut()
            .zip(warps.iter().cycle())
            .for_each(|(x, warp)| *x = warp.apply(*x));
        self
    }

    pub(crate) fn len(&self) -> usize {
        self.y.len()
    }

    pub(crate) fn total_weight(&self) -> f64 {
        self.weights.iter().sum()
    }

    /// The log evidence of a constant function.
    pub fn flat_evidence(&self) -> f64 {
        evidence(self.rows, self.squares(), 0.0)
    }

    /// The weighted sum of squares of the rows about their mean.
    pub(crate) fn squares(&self) -> f64 {
        self.scatter
            + self
                .y
                .iter()
                .zip(&self.weights)
                .map(|(y, weight)| weight * y * y)
                .sum::<f64>()
    }
}

/// The log marginal likelihood, up to a constant, with the noise variance profiled out. `squares` and `log_determinant`
/// are the quadratic form and log determinant of the rows' covariance, in units of the noise's.
pub(crate) fn evidence(rows: usize, squares: f64, log_determinant: f64) -> f64 {
    -0.5 * (log_determinant + (rows - 1) as f64 * (squares / rows as f64 + LEAST_NOISE).ln())
}

/// Pools runs of sorted points. Ties are never parted.
fn runs(x: &[f64], y: &[f64], weights: &[f64], cells: usize) -> Points {
    let mut points = Points {
        dimension: 1,
        ..Points::default()
    };
    let (length, width) = (x.len().div_ceil(cells), 2.0 / cells as f64);
    let mut end = 0;
    while end < x.len() {
        let (start, mut cell) = (end, Pooled::EMPTY);
        while end < x.len()
            && (end - start < length && x[end] - x[start] < width || x[end] == x[end - 1])
        {
            cell.add([x[end]], y[end], weights[end]);
            end += 1;
        }
        points.push(&cell);
    }
    points
}
