//! Change detection. CUSUM tests between the models set how fast each forgets, and whether all three must run on every
//! row.

use super::MODELS;
use crate::random;

/// The rows that the slow and the fast model remember, for one input.
const WINDOWS: [f64; MODELS - 1] = [300.0, 30.0];
/// The CUSUM, in log-likelihood, at which a faster model has shown that a slower one is out of date. Chance reaches it
/// about once in `exp(THRESHOLD)` tries.
const THRESHOLD: f64 = 10.0;
/// A CUSUM is capped here, so that it soon falls back once the change is over.
const MAX_CUSUM: f64 = 1.5 * THRESHOLD;
/// One row moves a CUSUM by at most this.
const MAX_GAIN: f64 = 2.0;
/// The running mean of the gain averages over this many rows.
const GAIN_WINDOW: f64 = 50.0;
/// A model that is out of date forgets at the rate `ABRUPT_RATE * gain^2`, which is high after a sudden change and low
/// under gradual drift, plus `GRADUAL_SHARE` of the faster model's rate.
const ABRUPT_RATE: f64 = 0.04;
const GRADUAL_SHARE: f64 = 0.15;
/// After this many rows with no sign of drift the stream counts as stationary. The slow and fast models then run on
/// only `SAMPLED_SHARE` of the rows, to save time.
const STATIONARY_ROWS: f64 = 300.0;
const SAMPLED_SHARE: f64 = 0.15;
/// After a change has been detected, they run on every row for this many more.
const ALERT_ROWS: f64 = 10_000.0;
/// Signs of drift: the steady model has less weight than `MIN_STEADY_WEIGHT`, or the running mean square of the scaled
/// residuals exceeds `MAX_MEAN_SQUARE`, which is twice that of Gaussian noise. Squares are capped so that one row
/// cannot cause that.
const MIN_STEADY_WEIGHT: f64 = 0.3;
const MAX_MEAN_SQUARE: f64 = 3.0;
const SQUARE_WINDOW: f64 = 32.0;
const MAX_SQUARE: f64 = 36.0;

/// Page's cumulative sum (CUSUM) of one predictor's gain in log-likelihood over another.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cusum(pub f64);

impl Cusum {
    /// Adds a row's gain in log-likelihood, and returns what it counted for.
    pub fn add(&mut self, gain: f64) -> f64 {
        let gain = if gain.is_nan() {
            0.0
        } else {
            gain.clamp(-MAX_GAIN, MAX_GAIN)
        };
        self.0 = (self.0 + gain).clamp(0.0, MAX_CUSUM);
        gain
    }

    pub fn is_significant(self) -> bool {
        self.0 > THRESHOLD
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Detector {
    /// The CUSUM of the next faster model against the steady and against the slow one, and its mean gain per row.
    pub cusums: [Cusum; MODELS - 1],
    pub gains: [f64; MODELS - 1],
    /// The rows since the last sign of drift. It is negative for `ALERT_ROWS` after a detected change.
    pub stationary_rows: f64,
    /// The mean square of the latest residuals, in units of their usual size.
    pub mean_square: f64,
}

impl Detector {
    pub fn is_stationary(&self) -> bool {
        self.stationary_rows > STATIONARY_ROWS
    }

    /// Whether the slow and fast models run on this row. The choice is random, since inputs may be periodic.
    pub fn runs_all_models(&self, round: u64) -> bool {
        !self.is_stationary() || random::uniform(round) < SAMPLED_SHARE
    }

    /// Looks for signs of drift in a row's residual, in units of its usual size.
    pub fn observe(&mut self, residual: f64, steady_weight: f64) {
        self.mean_square +=
            ((residual * residual).min(MAX_SQUARE) - self.mean_square) / SQUARE_WINDOW;
        let is_drifting = steady_weight < MIN_STEADY_WEIGHT || self.mean_square > MAX_MEAN_SQUARE;
        self.stationary_rows = if is_drifting {
            self.stationary_rows.min(0.0)
        } else {
            self.stationary_rows + 1.0
        };
    }

    /// The rate at which each model forgets, given the `gains` of the slow model over the steady one
    /// and of the fast model over the slow one. A steady model that has a clock never forgets, since
    /// its past is a part of its function.
    pub fn rates(
        &mut self,
        gains: [f64; MODELS - 1],
        inputs: usize,
        clocked: bool,
    ) -> [f64; MODELS] {
        // More inputs need more coefficients, and so more rows to find them.
        let size = if inputs == 1 {
            1.0
        } else {
            0.5 * inputs as f64 + 1.5
        };
        let mut rates = [0.0, 1.0 / (WINDOWS[0] * size), 1.0 / (WINDOWS[1] * size)];
        for model in (0..MODELS - 1).rev() {
            self.gains[model] +=
                (self.cusums[model].add(gains[model]) - self.gains[model]) / GAIN_WINDOW;
            if self.cusums[model].is_significant() && !(model == 0 && clocked) {
                rates[model] += ABRUPT_RATE * self.gains[model].clamp(0.0, MAX_GAIN).powi(2)
                    + GRADUAL_SHARE * rates[model + 1];
            }
        }
        if self.cusums[0].is_significant() {
            self.stationary_rows = -ALERT_ROWS;
        }
        rates
    }
}
