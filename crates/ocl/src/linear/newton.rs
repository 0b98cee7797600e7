//! The second-order fit: it minimises the sum of the losses' quadratic approximations (follow the leader).

use super::columns::{Cell, Columns};
use super::loss::{LinearLoss, Quadratic};
use super::ridge::{FIRST_COLUMN, ONE, RESPONSE, Ridge};
use super::triangle::Triangle;
use crate::euclid::dot;
use crate::persist::persist;

/// The columns that this fit covers. Their sums take 270 kB, and a solution a few milliseconds.
pub(super) const MAX_COLUMNS: usize = 256;

/// The least and the most by which the rows grow between solutions. A stale solution adds about
/// half this share to the error of estimation.
const GROWTH: [f64; 2] = [0.05, 0.5];

/// Within those limits, a solution of size `n` waits for `n^3` over this many rows, which makes
/// solving cheaper than summing.
const WORK_PER_ROW: f64 = 500.0;

/// Sums the products of each row's features, and solves for the coefficients now and then.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Newton {
    pub intercept: f64,
    pub coefficients: Vec<f64>,
    sums: Triangle,
    /// Subtracted from the values at each position before they are summed, to avoid cancellation
    /// when the mean is large: the first row's, for the response and the centred columns.
    origins: Vec<f64>,
    ridge: Ridge,
    solved_at: f64,
}

impl Newton {
    pub fn new() -> Self {
        Self {
            intercept: 0.0,
            coefficients: Vec::new(),
            sums: Triangle::from_fn(FIRST_COLUMN, |_, _| 0.0),
            origins: vec![0.0; FIRST_COLUMN],
            ridge: Ridge::new(),
            solved_at: 0.0,
        }
    }

    /// Starts from `prediction`, and takes the origins from the first row.
    pub fn start(&mut self, cells: &[Cell], prediction: f64) {
        self.intercept = prediction;
        self.origins[RESPONSE] = prediction;
        self.cover(cells.len());
        for (origin, cell) in self.origins[FIRST_COLUMN..].iter_mut().zip(cells) {
            *origin = cell.1;
        }
    }

    /// Makes room for as many of `columns` as it may.
    pub fn cover(&mut self, columns: usize) {
        let columns = columns.min(MAX_COLUMNS);
        self.coefficients.resize(columns, 0.0);
        self.origins.resize(FIRST_COLUMN + columns, 0.0);
        self.sums.grow(FIRST_COLUMN + columns);
    }

    /// Moves a column's origin to zero, so that rows which lack it need not mention it.
    pub fn uncentre(&mut self, column: usize) {
        let at = FIRST_COLUMN + column;
        let Some(origin) = self.origins.get_mut(at).map(std::mem::take) else {
            return;
        };
        let before = self.sums.get(at, ONE);
        for other in (0..self.origins.len()).filter(|&other| other != at) {
            *self.sums.get_mut(at, other) += origin * self.sums.get(ONE, other);
        }
        *self.sums.get_mut(at, at) += origin * (before + self.sums.get(at, ONE));
    }

    #[inline]
    pub fn predict(&self, cells: &[Cell]) -> f64 {
        let term = |&(column, value): &Cell| Some(self.coefficients.get(column)? * value);
        self.intercept + cells.iter().filter_map(term).sum::<f64>()
    }

    /// Adds a row whose loss is approximated at `prediction`. `scratch` is overwritten.
    #[inline]
    pub fn add(
        &mut self,
        cells: &[Cell],
        prediction: f64,
        loss: Quadratic,
        weight: f64,
        scratch: &mut Vec<Cell>,
    ) {
        let response = prediction - self.origins[RESPONSE] - loss.slope / loss.curvature;
        scratch.clear();
        scratch.extend([(ONE, 1.0), (RESPONSE, response)]);
        scratch.extend(cells.iter().filter_map(|&(column, value)| {
            let at = FIRST_COLUMN + column;
            Some((at, value - self.origins.get(at)?))
        }));
        scratch.sort_unstable_by_key(|cell| cell.0);
        self.sums.add_outer(weight * loss.curvature, scratch);
    }

    /// Whether enough rows have come since the last solution to be worth another.
    #[inline]
    pub fn is_due(&self, rows: f64) -> bool {
        let affordable = (self.origins.len() as f64).powi(3) / WORK_PER_ROW;
        let [least, most] = GROWTH.map(|share| share * self.solved_at);
        // The longest waits are for the largest sizes, whose solutions take most of the time.
        let most = most * (self.coefficients.len() as f64 / MAX_COLUMNS as f64).max(0.5);
        rows - self.solved_at >= affordable.min(most).max(least)
    }

    /// Solves for the coefficients: see [`Ridge::solve`].
    pub fn solve(&mut self, columns: &Columns, loss: LinearLoss, select: bool, least_noise: f64) {
        let (rows, spreads) = (
            columns.rows(),
            &columns.spreads()[..self.coefficients.len()],
        );
        let solution = self
            .ridge
            .solve(&self.sums, spreads, rows, select, least_noise);
        let intercept = self.origins[RESPONSE] + solution[ONE] - dot(&solution, &self.origins);
        // If rounding has ruined the solution, the last one stays.
        if intercept.is_finite() {
            self.intercept = intercept;
            self.coefficients.copy_from_slice(&solution[FIRST_COLUMN..]);
        }
        // Early losses were approximated around poor predictions. Weighing row `t` by `sqrt(t)`
        // forgets them, and adds an eighth to the variance.
        if loss != LinearLoss::Square {
            self.sums.scale((self.solved_at.max(1.0) / rows).sqrt());
        }
        self.solved_at = rows;
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> crate::error::Result<Self> {
        use crate::error::{all_finite, finite, same_length, tally};
        finite("intercept", self.intercept)?;
        all_finite("coefficient", &self.coefficients)?;
        all_finite("origin", &self.origins)?;
        same_length(
            (FIRST_COLUMN + self.coefficients.len()) as u64,
            self.origins.len(),
        )?;
        self.sums.check(self.origins.len())?;
        tally("rows at the last solution", self.solved_at, 0.0)?;
        Ok(self)
    }
}

persist!(Newton { intercept: f64, coefficients: Vec<f64>, sums: Triangle, origins: Vec<f64>, ridge: Ridge, solved_at: f64 });
