//! Minimises a convex loss over the weights of some columns, from its values and slopes alone.
//!
//! Averaged over a window around the prediction, a loss with kinks becomes smooth: its slope and
//! curvature are differences across the window. Newton's method follows the minimum while the
//! window, and a logarithmic barrier that keeps weights on the simplex, shrink to nothing.

use super::algebra::{Cholesky, combine};
use super::mean_loss;
use crate::Loss;
use crate::kernel::dot;

const STAGES: i32 = 16;
/// What each stage leaves of the window and the barrier.
const SHRINK: f64 = 0.25;
const MAX_STEPS: usize = 60;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Domain {
    /// Any weights. The columns are predictions.
    Free,
    /// Positive weights that sum to 1. The columns are errors: predictions minus targets.
    Simplex,
}

struct Search<'a, L> {
    domain: Domain,
    columns: &'a [Vec<f64>],
    targets: &'a [f64],
    loss: &'a L,
    weights: Vec<f64>,
    predictions: Vec<f64>,
    /// Half the width of the window.
    window: f64,
    barrier: f64,
    /// Each row's curvature, and the lower triangle of the Hessian that they give.
    curvatures: Vec<f64>,
    hessian: Vec<Vec<f64>>,
}

/// The best weights met on the way from `start`.
pub(super) fn minimise(
    domain: Domain,
    columns: &[Vec<f64>],
    targets: &[f64],
    loss: &impl Loss,
    start: Vec<f64>,
) -> Vec<f64> {
    if columns.is_empty() {
        return start;
    }
    let mut search = Search {
        domain,
        columns,
        targets,
        loss,
        weights: start.clone(),
        predictions: Vec::new(),
        window: 0.0,
        barrier: 0.0,
        curvatures: vec![0.0; targets.len()],
        hessian: Vec::new(),
    };
    search.predict();
    let mut best = (mean_loss(loss, &search.predictions, targets), start);
    for stage in 0..STAGES {
        let tolerance = search.tighten(SHRINK.powi(stage));
        for _ in 0..MAX_STEPS {
            if !search.step(tolerance) {
                break;
            }
        }
        let reached = mean_loss(loss, &search.predictions, targets);
        if reached < best.0 {
            best = (reached, search.weights.clone());
        }
    }
    best.1
}

impl<L: Loss> Search<'_, L> {
    fn predict(&mut self) {
        self.predictions = combine(self.columns, &self.weights);
        if self.domain == Domain::Simplex {
            self.predictions
                .iter_mut()
                .zip(self.targets)
                .for_each(|(error, target)| *error += target);
        }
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
        let tolerance = 0.01 * fraction * at_stake / self.weights.len() as f64;
        self.barrier = if self.domain == Domain::Simplex {
            10.0 * tolerance
        } else {
            0.0
        };
        0.01 * tolerance
    }

    /// The difference quotient of `function` across the window, narrowed to stay in its domain.
    fn across(&self, prediction: f64, function: impl Fn(f64) -> f64, target: f64) -> f64 {
        let mut half = self.window.max(1e-14 * prediction.abs());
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
            .rows()
            .zip(&self.curvatures)
            .map(|((x, y), old)| self.across(x, |x| self.loss.slope(x, y), y).max(0.2 * old));
        let fresh: Vec<f64> = fresh.collect();
        // The square loss never changes its curvature, and the Hessian is the costly part.
        let same = fresh
            .iter()
            .zip(&self.curvatures)
            .all(|(new, old)| (new - old).abs() <= 0.01 * old);
        if same && !self.hessian.is_empty() {
            return;
        }
        self.curvatures = fresh;
        let row = |(i, column): (usize, &Vec<f64>)| {
            let scaled: Vec<f64> = column
                .iter()
                .zip(&self.curvatures)
                .map(|(x, c)| x * c)
                .collect();
            self.columns[..=i]
                .iter()
                .map(|other| dot(&scaled, other))
                .collect()
        };
        self.hessian = self.columns.iter().enumerate().map(row).collect();
    }

    /// The barrier's push on a weight.
    fn push(&self, weight: f64) -> f64 {
        if self.domain == Domain::Simplex {
            self.barrier / weight
        } else {
            0.0
        }
    }

    /// Takes one Newton step, unless it promises less than `tolerance`.
    fn step(&mut self, tolerance: f64) -> bool {
        self.refresh_hessian();
        let slopes: Vec<f64> = self.rows().map(|(x, y)| self.slope(x, y)).collect();
        let pairs = self.columns.iter().zip(&self.weights);
        let descent: Vec<f64> = pairs
            .map(|(column, &w)| self.push(w) - dot(column, &slopes))
            .collect();
        let direction = self.direction(&descent);
        let promise = dot(&direction, &descent);
        if !(promise > tolerance && promise.is_finite()) {
            return false;
        }
        let length = self.step_length(&direction, promise);
        self.weights
            .iter_mut()
            .zip(direction)
            .for_each(|(weight, change)| *weight += length * change);
        if self.domain == Domain::Simplex {
            let total: f64 = self.weights.iter().sum();
            self.weights.iter_mut().for_each(|weight| *weight /= total);
        }
        self.predict();
        length > 0.0
    }

    fn direction(&self, descent: &[f64]) -> Vec<f64> {
        let mut hessian = self.hessian.clone();
        if self.domain == Domain::Free {
            let ridge = 1e-12
                * hessian
                    .iter()
                    .enumerate()
                    .map(|(k, row)| row[k])
                    .sum::<f64>();
            hessian
                .iter_mut()
                .enumerate()
                .for_each(|(k, row)| row[k] += ridge);
            return Cholesky::new(hessian).solve(descent.to_vec());
        }
        for (k, &weight) in self.weights.iter().enumerate() {
            hessian[k][k] += self.push(weight) / weight;
        }
        let factor = Cholesky::new(hessian);
        // Lagrange's correction keeps the sum. Centring first spares it a cancellation.
        let centre = dot(descent, &self.weights);
        let free = factor.solve(descent.iter().map(|value| value - centre).collect());
        let normal = factor.solve(vec![1.0; descent.len()]);
        let excess = free.iter().sum::<f64>() / normal.iter().sum::<f64>();
        free.iter()
            .zip(normal)
            .map(|(free, normal)| free - excess * normal)
            .collect()
    }

    /// A length at which the derivative along `direction`, `-promise` at 0, has nearly vanished.
    fn step_length(&self, direction: &[f64], promise: f64) -> f64 {
        let shifts = combine(self.columns, direction);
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
        for _ in 0..60 {
            let derivative = derivative(length);
            if (-0.2 * promise..=0.05 * promise).contains(&derivative) {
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
