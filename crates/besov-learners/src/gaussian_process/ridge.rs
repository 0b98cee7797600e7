//! Ridge regression with a prior variance for each coefficient, and the climb to the variances of most evidence.

use super::MOST_SIGNAL;
use super::points::{Points, evidence};
use crate::cholesky::{Cholesky, Symmetric, dot};

/// A coefficient whose prior variance is below this share of its noise is left out.
const NEGLIGIBLE: f64 = 1e-3;

/// The normal equations of some functions on some points.
pub(super) struct Normal {
    gram: Symmetric,
    crosses: Vec<f64>,
    squares: f64,
    rows: usize,
    weight: f64,
    /// Of the correlations that were whitened away.
    log_determinant: f64,
}

/// The posterior of the coefficients, each in units of its prior deviation.
pub(super) struct Posterior {
    /// The functions that count, each with its prior deviation.
    active: Vec<(usize, f64)>,
    factor: Cholesky,
    means: Vec<f64>,
    pub(super) noise: f64,
    pub(super) evidence: f64,
}

/// A belief about a parameter before any rows are seen: its mean and its deviation.
pub(super) type Belief = (f64, f64);

impl Normal {
    pub(super) fn new(gram: Symmetric, crosses: Vec<f64>, points: &Points) -> Self {
        Self {
            gram,
            crosses,
            squares: points.squares(),
            rows: points.rows,
            weight: points.total_weight(),
            log_determinant: 0.0,
        }
    }

    /// For functions and targets that were whitened, with the sum of squares and the log determinant that gave.
    pub(super) fn correlated(self, squares: f64, log_determinant: f64) -> Self {
        Self {
            squares,
            log_determinant,
            ..self
        }
    }

    /// Variances are relative to the noise's.
    pub(super) fn posterior(&self, log_variances: &[f64]) -> Option<Posterior> {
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
            .max(1e-13 * self.squares)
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
    pub(super) fn solve(&self, log_variances: &[f64]) -> Vec<f64> {
        let size = log_variances.len();
        self.posterior(log_variances)
            .map_or_else(|| vec![0.0; size], |posterior| posterior.coefficients(size))
    }

    /// Moves `parameters` uphill by damped Newton steps, with the average information for the
    /// curvature (Gilmour, Thompson and Cullis, 1995). The evidence given counts the beliefs.
    pub(super) fn climb(
        &self,
        parameters: &mut Vec<f64>,
        beliefs: &[Belief],
        steps: usize,
        log_variances: impl Fn(&[f64]) -> Vec<f64>,
    ) -> Option<Posterior> {
        let at = |parameters: &[f64]| {
            let mut posterior = self.posterior(&log_variances(parameters))?;
            posterior.evidence -= parameters
                .iter()
                .zip(beliefs)
                .map(|(p, (mean, deviation))| 0.5 * ((p - mean) / deviation).powi(2))
                .sum::<f64>();
            Some(posterior)
        };
        let (mut best, mut damping) = (at(parameters)?, 0.1);
        for _ in 0..steps {
            let (mut gradient, mut curvature) =
                best.derivatives(parameters, self.rows, &log_variances);
            for (i, (mean, deviation)) in beliefs.iter().enumerate() {
                gradient[i] -= (parameters[i] - mean) / deviation.powi(2);
                curvature.row_mut(i)[0] += deviation.powi(-2);
            }
            let before = best.evidence;
            for _ in 0..4 {
                let mut damped = curvature.clone();
                (0..beliefs.len()).for_each(|i| damped.row_mut(i)[0] += damping);
                let Some(factor) = damped.factor() else { break };
                let step = factor.backward(factor.forward(gradient.clone()));
                if dot(&step, &gradient) < 0.05 {
                    break;
                }
                let length = step
                    .iter()
                    .zip(beliefs)
                    .map(|(step, belief)| step.abs() / belief.1)
                    .fold(1.0, f64::max);
                let next: Vec<f64> = parameters
                    .iter()
                    .zip(&step)
                    .map(|(p, step)| p + step / length)
                    .collect();
                if let Some(found) = at(&next).filter(|found| found.evidence > before) {
                    (best, *parameters, damping) = (found, next, damping / 4.0);
                    break;
                }
                damping = (8.0 * damping).max(dot(&step, &gradient) / dot(&step, &step) * length);
            }
            if best.evidence < before + 0.1 {
                break;
            }
        }
        Some(best)
    }
}

impl Posterior {
    /// The mean of each of the `size` coefficients.
    pub(super) fn coefficients(&self, size: usize) -> Vec<f64> {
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
    ) -> (Vec<f64>, Symmetric) {
        const NUDGE: f64 = 1e-5;
        let (base, variances) = (log_variances(parameters), self.factor.inverse_diagonal());
        let pulls: Vec<f64> = self
            .means
            .iter()
            .zip(variances)
            .map(|(mean, variance)| 0.5 * (mean * mean / self.noise + variance - 1.0))
            .collect();
        let (mut gradient, mut directions) = (Vec::new(), Vec::new());
        for i in 0..parameters.len() {
            let mut nudged = parameters.to_vec();
            nudged[i] += NUDGE;
            let nudged = log_variances(&nudged);
            let slopes: Vec<f64> = self
                .active
                .iter()
                .map(|&(j, _)| (nudged[j] - base[j]) / NUDGE)
                .collect();
            gradient.push(dot(&slopes, &pulls));
            let moved: Vec<f64> = slopes
                .iter()
                .zip(&self.means)
                .map(|(slope, mean)| slope * mean)
                .collect();
            directions.push((
                dot(&moved, &self.means),
                self.factor.forward(moved.clone()),
                moved,
            ));
        }
        let mut information = Symmetric::zeros(parameters.len(), parameters.len());
        for (i, a) in directions.iter().enumerate() {
            for (entry, b) in information.row_mut(i).iter_mut().zip(&directions[i..]) {
                *entry = 0.5
                    * (dot(&a.2, &b.2) - dot(&a.1, &b.1) - a.0 * b.0 / (rows as f64 * self.noise))
                    / self.noise;
            }
        }
        (gradient, information)
    }
}
