//! What the rows leave in the cells, and the working targets that the experts learn from.

use serde::{Deserialize, Serialize};

use super::lattice::{Lattice, Taps};

/// So many rows make a cell's own mean residual count for half.
const TRUSTED_ROWS: f64 = 64.0;
/// The same for its own variance.
const NOISE_ROWS: f64 = 200.0;
/// Stands in for a count of zero.
const TINY: f64 = 1e-100;
/// Rounding leaves about this much of a residual that should be zero.
pub(super) const LEAST_VARIANCE: f64 = 1e-28;

/// Sums over the rows of each cell, under one clipping margin. A row whose residual `r` is clipped to `w r` has the weight `w`.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Sums {
    /// Of `w` and `w y`. These are sufficient for the square loss.
    weights: Vec<f64>,
    targets: Vec<f64>,
    /// Of `w` and `(w r)²`, with old rows faded: their residuals are those of poorer predictors.
    recent: Vec<f64>,
    squares: Vec<f64>,
}

impl Sums {
    pub fn new(lattice: Lattice) -> Self {
        let mut sums = Self::default();
        sums.all()
            .into_iter()
            .for_each(|values| values.resize(lattice.cells(), 0.0));
        sums
    }

    fn all(&mut self) -> [&mut Vec<f64>; 4] {
        [
            &mut self.weights,
            &mut self.targets,
            &mut self.recent,
            &mut self.squares,
        ]
    }

    #[inline]
    pub fn add(&mut self, cell: usize, target: f64, weight: f64, clipped: f64, freshness: f64) {
        self.weights[cell] += weight;
        self.targets[cell] += weight * target;
        self.recent[cell] += freshness * weight;
        self.squares[cell] += freshness * clipped * clipped;
    }

    /// Fades the residuals so far, and multiplies each by `ratio` for a change of their unit.
    pub fn fade(&mut self, factor: f64, ratio: f64) {
        self.recent.iter_mut().for_each(|sum| *sum *= factor);
        for (sum, rows) in self.squares.iter_mut().zip(&self.recent) {
            // No residual counts for more than the unit.
            *sum = rows.min(*sum * factor * ratio * ratio);
        }
    }

    /// Moves the sums to the cells of another lattice.
    pub fn rebin(&mut self, from: Lattice, to: Lattice, overlaps: &[impl Taps]) {
        for values in self.all() {
            [*values] = from.map(to, overlaps, [values]);
        }
    }

    /// The variance of the residuals in each cell of level `depth`.
    /// A cell's own rows count against `prior` rows of its parent's variance.
    pub fn variances(&self, lattice: Lattice, depth: u32, prior: f64) -> Vec<f64> {
        let [rows, squares] = [&self.recent, &self.squares].map(|sums| lattice.pyramid(sums));
        let mut variances = vec![squares[0][0] / rows[0][0].max(TINY)];
        for depth in 1..=depth {
            variances = lattice.at(depth).inherited(&variances);
            let cells = rows[depth as usize].iter().zip(&*squares[depth as usize]);
            for (variance, (rows, squares)) in variances.iter_mut().zip(cells) {
                *variance = (squares + prior * *variance) / (rows + prior);
            }
        }
        variances
    }

    /// For each cell of level `depth`, its rows over the variance of one.
    ///
    /// Large residuals may be noise, or a feature that is not yet learnt. The `bold` reading takes them for a feature.
    pub fn precisions(&self, lattice: Lattice, depth: u32, bold: bool) -> Vec<f64> {
        // A few rows say nothing of the noise, so the finest levels are passed over.
        let coarse = depth.saturating_sub(4 / lattice.dimension as u32);
        let mut variances = self.variances(lattice, coarse, NOISE_ROWS);
        let mean = self.squares.iter().sum::<f64>() / self.recent.iter().sum::<f64>();
        let (scale, most) = if bold {
            (0.7, mean)
        } else {
            (1.15, f64::INFINITY)
        };
        variances
            .iter_mut()
            .for_each(|variance| *variance = (scale * variance.min(most)).max(LEAST_VARIANCE));
        let mut values = (coarse..depth).fold(variances, |values, level| {
            lattice.at(level + 1).inherited(&values)
        });
        let rows = &lattice.pyramid(&self.weights)[depth as usize];
        values
            .iter_mut()
            .zip(&**rows)
            .for_each(|(value, rows)| *value = rows / *value);
        values
    }

    /// The working targets: the `pilot` plus its mean residual, in every cell of level `depth`. Both are in `unit`s from `centre`.
    ///
    /// Coarse to fine, a cell adds its departure from its parent's mean residual, times its share of the
    /// parent's rows. So every row has the same say at coarse scales, and an empty cell follows its parent.
    /// A cell with many rows is trusted as it is, so that the rows' density may vary.
    pub fn working(
        &self,
        lattice: Lattice,
        depth: u32,
        pilot: &[f64],
        (centre, unit): (f64, f64),
    ) -> Vec<f64> {
        let (rows, targets) = (
            lattice.pyramid(&self.weights),
            lattice.pyramid(&self.targets),
        );
        let cells = targets[depth as usize]
            .iter()
            .zip(&*rows[depth as usize])
            .zip(pilot);
        let residuals: Vec<f64> = cells
            .map(|((sum, rows), pilot)| (sum - rows * centre) / unit - rows * pilot)
            .collect();
        let sums = lattice.at(depth).pyramid(&residuals);
        let children = f64::from(1 << lattice.dimension);
        let mut filled = vec![sums[0][0] / rows[0][0].max(TINY)];
        for depth in 1..=depth as usize {
            let level = lattice.at(depth as u32);
            let [parent_rows, parent_sums] =
                [&rows, &sums].map(|all| level.inherited(&all[depth - 1]));
            filled = level.inherited(&filled);
            let cells = rows[depth]
                .iter()
                .zip(&*sums[depth])
                .zip(parent_rows.iter().zip(&parent_sums));
            for (value, ((rows, sum), (parent_rows, parent_sum))) in filled.iter_mut().zip(cells) {
                let departure = sum - rows * parent_sum / (parent_rows + TINY);
                // A tenth of a row damps the cells that hold only a wild one, or a sliver of an old one.
                let shared = *value + departure * children / (parent_rows + 0.1);
                *value = (sum + TRUSTED_ROWS * shared) / (rows + TRUSTED_ROWS);
            }
        }
        filled
            .iter_mut()
            .zip(pilot)
            .for_each(|(value, pilot)| *value += pilot);
        filled
    }

    pub fn is_valid(&self, lattice: Lattice, dimension: usize) -> bool {
        let sizes = [&self.weights, &self.recent, &self.squares];
        lattice.holds(dimension, &self.targets)
            && sizes
                .iter()
                .all(|sums| lattice.holds(dimension, sums) && sums.iter().all(|&sum| sum >= 0.0))
    }
}
