//! Minimises a convex loss over the weights of some columns, from its values and slopes alone.
//!
//! Averaged over a window around the prediction, a loss with kinks becomes smooth: its slope and
//! curvature are differences across the window. Newton's method follows the minimum while the
//! window, and a logarithmic barrier that keeps weights on the simplex, shrink to nothing.

use nalgebra::{Cholesky, DMatrix, DVector};

use crate::Loss;
use crate::loss::mean_loss;

/// Each stage leaves `SHRINK` of the window and the barrier. The last has 1e-9 of the first.
const STAGES: i32 = 16;
const SHRINK: f64 = 0.25;
/// A limit on the steps of a stage and on the trials of a line search. Both usually take a few.
const MAX_STEPS: usize = 60;
/// The barrier, and the gain that is worth a step, as shares of the error that the window allows.
const BARRIER: f64 = 0.1;
const TOLERANCE: f64 = 1e-4;
/// The factor by which the curvature of a row decays at each step after it has left the window.
const FADE: f64 = 0.2;
/// The Hessian, which is the costly part, is kept until a row's curvature moves by this share.
const STALE: f64 = 0.01;
/// Differences below this share of a number are mostly rounding.
const ROUNDING: f64 = 1e-14;
/// The share of its trace that is added to the diagonal of a Hessian with no barrier to lift it.
const DAMPING: f64 = 1e-12;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Domain {
    /// Any weights. The columns are predictions.
    Free,
    /// Positive weights that sum to 1. The columns are errors: predictions minus targets.
    Simplex,
}

struct Search<'a, L> {
    domain: Domain,
    columns: &'a DMatrix<f64>,
    targets: &'a DVector<f64>,
    loss: &'a L,
    weights: DVector<f64>,
    predictions: DVector<f64>,
    /// Half the width of the window.
    window: f64,
    barrier: f64,
    /// Each row's curvature, and the Hessian that they give.
    curvatures: DVector<f64>,
    hessian: DMatrix<f64>,
}

/// The best weights met on the way from `start`.
pub(super) fn minimise(
    domain: Domain,
    columns: &DMatrix<f64>,
    targets: &DVector<f64>,
    loss: &impl Loss,
    start: DVector<f64>,
) -> DVector<f64> {
    if columns.is_empty() {
        return start;
    }
    let mut search = Search {
        domain,
        columns,
        targets,
        loss,
        weights: start.clone(),
        predictions: DVector::zeros(0),
        window: 0.0,
        barrier: 0.0,
        curvatures: DVector::zeros(targets.len()),
        hessian: DMatrix::zeros(0, 0),
    };
    search.predict();
    let mut best = (search.mean_loss(), start);
    for stage in 0..STAGES {
        let tolerance = search.tighten(SHRINK.powi(stage));
        for _ in 0..MAX_STEPS {
            if !search.step(tolerance) {
                break;
            }
        }
        let reached = search.mean_loss();
        if reached < best.0 {
            best = (reached, search.weights.clone());
        }
    }
    best.1
}

impl<L: Loss> Search<'_, L> {
    fn predict(&mut self) {
        self.predictions = self.columns * &self.weights;
        if self.domain == Domain::Simplex {
            self.predictions += self.targets;
        }
    }

    fn mean_loss(&self) -> f64 {
        mean_loss(
            self.loss,
            self.predictions.as_slice(),
            self.targets.as_slice(),
        )
    }

    fn rows(&self) -> impl Iterator<Item = (f64, f64)> {
        self.predictions
            .iter()
            .copied()
            .zip(self.targets.iter().copied())
    }

    /// Sets the window and the barrier to a `fraction` of the present errors and loss. Returns the
    /// gain in total loss that is worth a step.
    fn tighten(&mut self, fraction: f64) -> f64 {
        let errors: f64 = self.rows().map(|(x, y)| (x - y).abs()).sum();
        let at_stake: f64 = self
            .rows()
            .map(|(x, y)| (self.loss.slope(x, y) * (x - y)).abs())
            .sum();
        self.window = fraction * errors / self.targets.len() as f64;
        let allowed = fraction * at_stake / self.weights.len() as f64;
        self.barrier = match self.domain {
            Domain::Simplex => BARRIER * allowed,
            Domain::Free => 0.0,
        };
        TOLERANCE * allowed
    }

    /// The difference quotient of `function` across the window, narrowed to stay in its domain.
    fn across(&self, prediction: f64, function: impl Fn(f64) -> f64, target: f64) -> f64 {
        let mut half = self.window.max(ROUNDING * prediction.abs());
        for _ in 0..12 {
            let (low, high) = (prediction - half, prediction + half);
            if (self.loss.value(low, target) + self.loss.value(high, target)).is_finite() {
                return (function(high) - function(low)) / (high - low);
            }
            half /= 8.0;
        }
        f64::NAN
    }

    fn slope(&self, prediction: f64, target: f64) -> f64 {
        self.across(prediction, |x| self.loss.value(x, target), target)
    }

    /// Rows that have left the window keep a fading curvature, or the Hessian would be singular.
    fn refresh_hessian(&mut self) {
        let fresh = self
            .predictions
            .zip_zip_map(self.targets, &self.curvatures, |x, y, old| {
                self.across(x, |x| self.loss.slope(x, y), y).max(FADE * old)
            });
        let mut pairs = fresh.iter().zip(&self.curvatures);
        if !self.hessian.is_empty() && pairs.all(|(new, old)| (new - old).abs() <= STALE * old) {
            return;
        }
        let mut weighted = self.columns.transpose();
        for (mut row, &curvature) in weighted.column_iter_mut().zip(&fresh) {
            row *= curvature;
        }
        self.hessian = weighted * self.columns;
        self.curvatures = fresh;
    }

    /// The barrier's gradient in a weight.
    fn push(&self, weight: f64) -> f64 {
        if self.domain == Domain::Simplex {
            self.barrier / weight
        } else {
            0.0
        }
    }

    /// Takes one Newton step, unless the Newton decrement, which predicts its gain, is below `tolerance`.
    fn step(&mut self, tolerance: f64) -> bool {
        self.refresh_hessian();
        let slopes = self
            .predictions
            .zip_map(self.targets, |x, y| self.slope(x, y));
        let descent = self.weights.map(|weight| self.push(weight)) - self.columns.tr_mul(&slopes);
        let Some(direction) = self.direction(&descent) else {
            return false;
        };
        let decrement = direction.dot(&descent);
        if !(decrement > tolerance && decrement.is_finite()) {
            return false;
        }
        let length = self.step_length(&direction, decrement);
        self.weights.axpy(length, &direction, 1.0);
        if self.domain == Domain::Simplex {
            self.weights /= self.weights.sum();
        }
        self.predict();
        length > 0.0
    }

    /// Newton's direction, unless the Hessian is not a finite, positive one.
    fn direction(&self, descent: &DVector<f64>) -> Option<DVector<f64>> {
        let mut hessian = self.hessian.clone();
        let damping = match self.domain {
            Domain::Simplex => 0.0,
            Domain::Free => DAMPING * hessian.trace(),
        };
        // Twin experts make the Hessian singular, and rounding can then make it indefinite.
        let lift = 1.0 + ROUNDING * self.weights.len() as f64;
        for (k, &weight) in self.weights.iter().enumerate() {
            hessian[(k, k)] = lift * hessian[(k, k)] + damping;
            if self.domain == Domain::Simplex {
                hessian[(k, k)] += self.push(weight) / weight;
            }
        }
        let factor = Cholesky::new(hessian)?;
        if self.domain == Domain::Free {
            return Some(factor.solve(descent));
        }
        // A Lagrange multiplier keeps the sum of the weights. Centring first avoids a cancellation.
        let free = factor.solve(&descent.add_scalar(-descent.dot(&self.weights)));
        let normal = factor.solve(&DVector::repeat(descent.len(), 1.0));
        let multiplier = free.sum() / normal.sum();
        Some(free - multiplier * normal)
    }

    /// A length at which the derivative along `direction`, `-decrement` at 0, has nearly vanished:
    /// Wolfe's curvature condition, met by bisection short of the simplex's walls.
    fn step_length(&self, direction: &DVector<f64>, decrement: f64) -> f64 {
        let shifts = self.columns * direction;
        let moves = || self.weights.iter().zip(direction);
        let derivative = |length: f64| {
            let rows = self.rows().zip(&shifts);
            let of_loss: f64 = rows
                .map(|((x, y), shift)| shift * self.slope(x + length * shift, y))
                .sum();
            of_loss
                - moves()
                    .map(|(w, change)| change * self.push(w + length * change))
                    .sum::<f64>()
        };
        let walls = moves().filter(|(_, change)| self.domain == Domain::Simplex && **change < 0.0);
        let (mut short, mut long) = (
            0.0,
            walls
                .map(|(w, change)| -w / change)
                .fold(f64::INFINITY, f64::min),
        );
        let mut length = (0.9 * long).min(1.0);
        for _ in 0..MAX_STEPS {
            let derivative = derivative(length);
            if (-0.2 * decrement..=0.05 * decrement).contains(&derivative) {
                return length;
            }
            // A NaN is a step out of the domain of the loss, and so too long.
            *(if derivative < 0.0 {
                &mut short
            } else {
                &mut long
            }) = length;
            length = short.midpoint(long).min(4.0 * length);
        }
        short
    }
}
