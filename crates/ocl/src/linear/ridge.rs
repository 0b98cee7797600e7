//! Ridge regression from sums of products, with penalties chosen by the evidence.

use super::spread::Spread;
use super::triangle::Triangle;
use crate::persist::persist;

/// The positions in the sums of products: the constant one, the response, then the columns.
pub(super) const ONE: usize = 0;
pub(super) const RESPONSE: usize = 1;
pub(super) const FIRST_COLUMN: usize = 2;

/// The least penalty, as a share of a column's sum of squares. It keeps collinear columns solvable.
const LEAST_PENALTY: f64 = 1e-10;

/// The penalty before there is evidence: an effect is expected to be about a third of the noise.
const FIRST_PENALTY: f64 = 8.0;

/// That guess counts as much as this many well-determined coefficients.
const FIRST_PENALTY_WEIGHT: f64 = 0.5;

/// The prior's degrees of freedom. Cauchy's tails spare a few large effects among many small ones.
const PRIOR_FREEDOM: f64 = 1.0;

/// The penalties of a Student prior on the standardized coefficients, in units of one row's sum of squares.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Ridge {
    shared: f64,
    /// Each column's factor of the shared penalty: small for one that has shown a large effect.
    factors: Vec<f64>,
}

impl Ridge {
    pub fn new() -> Self {
        Self {
            shared: FIRST_PENALTY,
            factors: Vec::new(),
        }
    }

    /// The coefficient at each position of `sums`, which hold `rows` rows of these `columns`.
    /// Each call also takes one of MacKay's fixed-point steps toward the most likely penalties,
    /// for noise whose variance is at least `least_noise`.
    pub fn solve(
        &mut self,
        sums: &Triangle,
        columns: &[Spread],
        rows: f64,
        select: bool,
        least_noise: f64,
    ) -> Vec<f64> {
        let size = FIRST_COLUMN + columns.len();
        self.factors.resize(columns.len(), 1.0);
        // A unit diagonal makes the arithmetic the same in any units.
        let norms: Vec<f64> = (0..size)
            .map(|at| sums.get(at, at).max(f64::MIN_POSITIVE).sqrt())
            .collect();
        let inverses: Vec<f64> = norms.iter().map(|norm| norm.recip()).collect();
        let mut matrix = Triangle::from_fn(size, |i, j| sums.get(i, j) * inverses[i] * inverses[j]);

        // The penalty for one row's worth. Dividing by the rows that have the feature, and not by
        // all, gives the rare levels of a category the same prior as the common ones.
        let mut candidates = Vec::new();
        for (at, spread) in (FIRST_COLUMN..).zip(columns) {
            let variance = matrix.get(at, at) - matrix.get(at, ONE).powi(2);
            if variance > LEAST_PENALTY {
                let unit = variance / spread.count.max(1.0);
                let penalty =
                    (self.shared * self.factors[at - FIRST_COLUMN] * unit).max(LEAST_PENALTY);
                *matrix.get_mut(at, at) += penalty;
                candidates.push(Candidate { at, unit, penalty });
            }
        }
        let total = matrix.get(RESPONSE, RESPONSE) - matrix.get(RESPONSE, ONE).powi(2);
        if select {
            matrix.sweep(size, ONE);
            stepwise(&mut matrix, size, &mut candidates, rows);
        } else {
            // Sweeping the rare columns first and the constant last keeps the matrix sparse for longest.
            candidates
                .iter()
                .rev()
                .for_each(|column| matrix.sweep(size, column.at));
            matrix.sweep(size, ONE);
        }
        if total > LEAST_PENALTY {
            self.adapt(
                &matrix,
                &candidates,
                rows,
                least_noise * inverses[RESPONSE].powi(2),
            );
        }
        let mut coefficients = vec![0.0; size];
        for at in candidates.iter().map(|column| column.at).chain([ONE]) {
            coefficients[at] = matrix.get(at, RESPONSE) * norms[RESPONSE] * inverses[at];
        }
        coefficients
    }

    fn adapt(&mut self, swept: &Triangle, columns: &[Candidate], rows: f64, least_noise: f64) {
        let noise = (swept.get(RESPONSE, RESPONSE).max(f64::EPSILON) / (rows - 1.0).max(1.0))
            .max(least_noise);
        let (mut freedom, mut signal) =
            (FIRST_PENALTY_WEIGHT, FIRST_PENALTY_WEIGHT / FIRST_PENALTY);
        for &Candidate { at, unit, penalty } in columns {
            // The coefficient's effective degrees of freedom, and its square over the noise variance.
            let determined = (1.0 + penalty * swept.get(at, at)).clamp(0.0, 1.0);
            let effect = unit * swept.get(at, RESPONSE).powi(2) / noise;
            let factor = &mut self.factors[at - FIRST_COLUMN];
            *factor = (PRIOR_FREEDOM + determined) / (PRIOR_FREEDOM + self.shared * effect);
            freedom += determined;
            signal += *factor * effect;
        }
        self.shared = freedom / signal;
        if !self
            .factors
            .iter()
            .all(|factor| (factor * self.shared).is_normal())
        {
            *self = Self::new();
        }
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> crate::error::Result<Self> {
        for &penalty in self.factors.iter().chain([&self.shared]) {
            crate::error::non_negative("penalty", penalty)?;
        }
        Ok(self)
    }
}

persist!(Ridge { shared: f64, factors: Vec<f64> });

/// A column that varies.
#[derive(Clone, Copy)]
struct Candidate {
    at: usize,
    /// The penalty equal to one row's mean sum of squares.
    unit: f64,
    penalty: f64,
}

/// The evidence, as twice a log-likelihood ratio, for which the extended Bayesian information
/// criterion (Chen and Chen, 2008) admits one of `columns` features.
pub(super) fn admission(rows: f64, columns: usize) -> f64 {
    (rows * (columns as f64).powi(2)).ln()
}

/// Adds or drops one column at a time while the criterion improves, and keeps those that are in.
fn stepwise(matrix: &mut Triangle, size: usize, columns: &mut Vec<Candidate>, rows: f64) {
    let price = admission(rows, columns.len());
    // Each step lowers the criterion. The limit is against a cycle made by rounding.
    for _ in 0..2 * columns.len() {
        let residual = matrix.get(RESPONSE, RESPONSE).max(LEAST_PENALTY);
        let change = |at: usize| {
            // Negative for a column that is in.
            let pivot = matrix.get(at, at);
            let after = (residual - matrix.get(at, RESPONSE).powi(2) / pivot).max(LEAST_PENALTY);
            rows * (after / residual).ln() + price.copysign(pivot)
        };
        let changes = columns.iter().map(|column| (change(column.at), column.at));
        match changes.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((change, at)) if change < 0.0 => matrix.sweep(size, at),
            _ => break,
        }
    }
    columns.retain(|column| matrix.get(column.at, column.at) < 0.0);
}
