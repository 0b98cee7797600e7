//! Ridge regression with a prior variance for each coefficient, and the variances that maximise the marginal likelihood.

use nalgebra::{DMatrix, DMatrixView, DVector, Dyn};

use crate::MOST_SIGNAL;
use crate::cholesky::{Cholesky, Symmetric, dot};
use crate::points::{Points, evidence};

/// A coefficient whose prior variance is below this share of its noise is left out.
const NEGLIGIBLE: f64 = 1e-3;
/// A smaller share of the sum of squares than this is lost to rounding.
const ROUNDING: f64 = 1e-13;
/// The ascent stops once a step gains less log evidence than this, or is expected to gain less than half of it.
const TOLERANCE: f64 = 0.1;
/// Levenberg-Marquardt damping: its first value, and its factors after a step that succeeds and one that fails.
const FIRST_DAMPING: f64 = 0.1;
const RELAX: f64 = 0.25;
const TIGHTEN: f64 = 8.0;
/// It also stops after this many failed steps in a row.
const MOST_FAILURES: usize = 4;

/// The normal equations of some functions on some points.
pub(crate) struct Normal {
    gram: Symmetric,
    crosses: Vec<f64>,
    squares: f64,
    rows: usize,
    weight: f64,
    /// The log determinant of the noise covariance, if the rows were whitened.
    log_determinant: f64,
}

/// The posterior of the coefficients, each in units of its prior deviation.
pub(crate) struct Posterior {
    /// The functions that are not negligible, each with its prior standard deviation.
    active: Vec<(usize, f64)>,
    factor: Cholesky,
    means: Vec<f64>,
    pub(crate) noise: f64,
    pub(crate) evidence: f64,
}

/// A normal prior on a hyperparameter: its mean and its standard deviation.
pub(crate) type Belief = (f64, f64);

/// Adds the outer products of the rows of two tables, whose widths are the sides of `sums`.
pub(crate) fn add_products(sums: &mut DMatrix<f64>, left: &[f64], right: &[f64]) {
    let (height, width) = sums.shape();
    let rows = left.len() / height;
    let left = DMatrixView::<f64>::from_slice(left, height, rows);
    let right = DMatrixView::<f64, Dyn, Dyn>::from_slice_with_strides(right, rows, width, width, 1);
    sums.gemm(1.0, &left, &right, 1.0);
}

/// The first `size` rows and columns of a symmetric matrix.
pub(crate) fn upper(products: &DMatrix<f64>, size: usize) -> Symmetric {
    let mut gram = Symmetric::zeros(size, size);
    for i in 0..size {
        gram.row_mut(i)
            .copy_from_slice(&products.as_slice()[i * products.nrows()..][i..size]);
    }
    gram
}

impl Normal {
    pub(crate) fn new(gram: Symmetric, crosses: Vec<f64>, points: &Points) -> Self {
        Self {
            gram,
            crosses,
            squares: points.squares(),
            rows: points.rows,
            weight: points.total_weight(),
            log_determinant: 0.0,
        }
    }

    /// From the products of the whitened functions and, last, the whitened target.
    pub(crate) fn of_products(products: &DMatrix<f64>, rows: usize, log_determinant: f64) -> Self {
        let size = products.nrows() - 1;
        Self {
            gram: upper(products, size),
            crosses: (0..size).map(|i| products[(i, size)]).collect(),
            squares: products[(size, size)],
            rows,
            weight: rows as f64,
            log_determinant,
        }
    }

    /// For functions and targets that were whitened, with the sum of squares and the log determinant that gave.
    pub(crate) fn correlated(self, squares: f64, log_determinant: f64) -> Self {
        Self {
            squares,
            log_determinant,
            ..self
        }
    }

    /// Variances are relative to the noise's.
    pub(crate) fn posterior(&self, log_variances: &[f64]) -> Option<Posterior> {
        let variances = log_variances
            .iter()
            .map(|log| log.exp().min(MOST_SIGNAL / self.weight))
            .enumerate();
        let active: Vec<_> = variances
            .filter(|pair| pair.1 * self.weight > NEGLIGIBLE)
            .map(|(i, variance)| (i, variance.sqrt()))
            .collect();
        let mut matrix = Symmetric::zeros(active.len(), active.len());
        for (k, &(i, first)) in active.iter().enumerate() {
            let (row, gram) = (matrix.row_mut(k), self.gram.row(i));
            row.iter_mut()
                .zip(&active[k..])
                .for_each(|(entry, &(j, second))| *entry = first * second * gram[j - i]);
            row[0] += 1.0;
        }
        let factor = matrix.factor()?;
        let half = factor.forward(
            active
                .iter()
                .map(|&(i, deviation)| deviation * self.crosses[i])
                .collect(),
        );
        let squares = (self.squares - dot(&half, &half))
            .max(ROUNDING * self.squares)
            .max(f64::MIN_POSITIVE);
        let evidence = evidence(
            self.rows,
            squares,
            self.log_determinant + factor.log_determinant(),
        );
        Some(Posterior {
            active,
            means: factor.backward(half),
            factor,
            noise: squares / self.rows as f64,
            evidence,
        })
    }

    /// The posterior mean of every coefficient.
    pub(crate) fn solve(&self, log_variances: &[f64]) -> Vec<f64> {
        let size = log_variances.len();
        self.posterior(log_variances)
            .map_or_else(|| vec![0.0; size], |posterior| posterior.coefficients(size))
    }

    /// Maximises the evidence over `parameters` by damped Newton steps, with the average information for the curvature
    /// (Gilmour, Thompson and Cullis, 1995). The evidence returned includes the log hyperpriors.
    pub(crate) fn climb(
        &self,
        parameters: &mut Vec<f64>,
        hyperpriors: &[Belief],
        steps: usize,
        log_variances: impl Fn(&[f64]) -> Vec<f64>,
    ) -> Option<Posterior> {
        let at = |parameters: &[f64]| {
            let mut posterior = self.posterior(&log_variances(parameters))?;
            posterior.evidence -= parameters
                .iter()
                .zip(hyperpriors)
                .map(|(p, (mean, deviation))| 0.5 * ((p - mean) / deviation).powi(2))
                .sum::<f64>();
            Some(posterior)
        };
        let (mut best, mut damping) = (at(parameters)?, FIRST_DAMPING);
        for _ in 0..steps {
            let (mut gradient, mut curvature) =
                best.derivatives(parameters, self.rows, &log_variances);
            for (i, (mean, deviation)) in hyperpriors.iter().enumerate() {
                gradient[i] -= (parameters[i] - mean) / deviation.powi(2);
                curvature[(i, i)] += deviation.powi(-2);
            }
            let before = best.evidence;
            for _ in 0..MOST_FAILURES {
                let damped = &curvature
                    + DMatrix::from_diagonal_element(hyperpriors.len(), hyperpriors.len(), damping);
                let Some(factor) = damped.cholesky() else {
                    break;
                };
                let step = factor.solve(&gradient);
                let expected_gain = step.dot(&gradient);
                if expected_gain < TOLERANCE / 2.0 {
                    break;
                }
                // No parameter moves by more than its prior deviation.
                let length = step
                    .iter()
                    .zip(hyperpriors)
                    .map(|(step, hyperprior)| step.abs() / hyperprior.1)
                    .fold(1.0, f64::max);
                let next: Vec<f64> = parameters
                    .iter()
                    .zip(&step)
                    .map(|(p, step)| p + step / length)
                    .collect();
                if let Some(found) = at(&next).filter(|found| found.evidence > before) {
                    (best, *parameters, damping) = (found, next, RELAX * damping);
                    break;
                }
                damping = (TIGHTEN * damping).max(expected_gain / step.norm_squared() * length);
            }
            if best.evidence < before + TOLERANCE {
                break;
            }
        }
        Some(best)
    }
}

impl Posterior {
    /// The mean of each of the `size` coefficients.
    pub(crate) fn coefficients(&self, size: usize) -> Vec<f64> {
        let mut coefficients = vec![0.0; size];
        self.active
            .iter()
            .zip(&self.means)
            .for_each(|(&(i, deviation), mean)| coefficients[i] = deviation * mean);
        coefficients
    }

    /// The gradient of the evidence, and the average information.
    fn derivatives(
        &self,
        parameters: &[f64],
        rows: usize,
        log_variances: impl Fn(&[f64]) -> Vec<f64>,
    ) -> (DVector<f64>, DMatrix<f64>) {
        /// The step of the finite differences.
        const DIFFERENCE_STEP: f64 = 1e-5;
        let (base, variances) = (log_variances(parameters), self.factor.inverse_diagonal());
        // The derivative of the evidence in each log variance.
        let scores: Vec<f64> = self
            .means
            .iter()
            .zip(variances)
            .map(|(mean, variance)| 0.5 * (mean * mean / self.noise + variance - 1.0))
            .collect();
        let (size, count) = (self.active.len(), parameters.len());
        let (mut gradient, mut moves, mut solved) = (DVector::zeros(count), Vec::new(), Vec::new());
        for i in 0..count {
            let mut stepped = parameters.to_vec();
            stepped[i] += DIFFERENCE_STEP;
            let stepped = log_variances(&stepped);
            let slopes: Vec<f64> = self
                .active
                .iter()
                .map(|&(j, _)| (stepped[j] - base[j]) / DIFFERENCE_STEP)
                .collect();
            gradient[i] = dot(&slopes, &scores);
            let moved: Vec<f64> = slopes
                .iter()
                .zip(&self.means)
                .map(|(slope, mean)| slope * mean)
                .collect();
            moves.extend_from_slice(&moved);
            solved.extend(self.factor.forward(moved));
        }
        let [moves, solved] =
            [moves, solved].map(|columns| DMatrix::from_vec(size, count, columns));
        let mut information = moves.tr_mul(&moves) - solved.tr_mul(&solved);
        // The variance of the noise is profiled out, which takes a part of the information with it.
        let shared = moves.tr_mul(&DVector::from_column_slice(&self.means));
        information.ger(-1.0 / (rows as f64 * self.noise), &shared, &shared, 1.0);
        (gradient, information * (0.5 / self.noise))
    }
}
