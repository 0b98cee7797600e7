//! Tracking: fixed share over the three models, and over two stacking regressions on their forecasts and latest
//! residuals.
//!
//! The regressions may give a model a negative weight, which carries a drift forward and so makes
//! up for the lag of every window.

use experts::{Aggregator, FixedShare};

use super::MODELS;
use super::changes::Changes;
use crate::least_squares::Ridge;
use crate::scaling::{Axis, Point, limited};

/// The rates of the running means of the steady model's residual, and of the fast model's.
const STEADY_RATES: [f64; 4] = [1.0, 0.4, 0.08, 0.01];
const FAST_RATE: f64 = 0.3;
pub(crate) const FEATURES: usize = 12;
/// For each regression, the rows that it remembers and the rows between its fits.
const STACKS: [(f64, u64); 2] = [(4000.0, 64), (200.0, 16)];
/// A coefficient's prior variance is one over this.
const RIDGE: f64 = 5.0;
pub(crate) const MEMBERS: usize = MODELS + STACKS.len();
/// The steady model's prior weight is ten times each other member's.
const PRIOR: [f64; MEMBERS] = [10.0, 1.0, 1.0, 1.0, 1.0];
/// The chance that the best member changes at a row.
const SHARE: f64 = 1e-4;
/// One row moves the log-odds of two members by at most this.
const MAX_LOSS: f64 = 4.0;
/// The steady forecast's change from the last row is clipped at this many times its mean size, so that a prediction far
/// from the last row does not depend on that row.
const MAX_STEPS: f64 = 4.0;
/// The correction from the inputs' changes is clipped at this many times that size. It is wider, since it matters where
/// the steady forecast moves too little.
const MAX_CHANGE_STEPS: f64 = 32.0;
const STEP_WINDOW: f64 = 50.0;

#[derive(Clone, Debug)]
pub(crate) struct Tracker {
    pub steady_means: [f64; STEADY_RATES.len()],
    pub fast_mean: f64,
    /// The last row's forecasts, and the last two targets.
    pub forecasts: [f64; MODELS],
    pub targets: [f64; 2],
    /// The mean change of the steady forecast from row to row.
    pub mean_step: f64,
    /// The rows on which all models ran.
    pub rounds: u64,
    pub stacks: [Ridge; STACKS.len()],
    pub pool: FixedShare,
    pub changes: Changes,
}

/// A row's stacking features, each member's forecast, and their blend.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blend {
    features: [f64; FEATURES],
    members: [f64; MEMBERS],
    pub value: f64,
}

impl Tracker {
    pub fn new(inputs: usize) -> Self {
        Self {
            steady_means: [0.0; STEADY_RATES.len()],
            fast_mean: 0.0,
            forecasts: [0.0; MODELS],
            targets: [0.0; 2],
            mean_step: 0.0,
            rounds: 0,
            stacks: STACKS.map(|_| Ridge::new(FEATURES)),
            pool: FixedShare::new(PRIOR, 1.0, SHARE).expect("the constants are in range"),
            changes: Changes::new(inputs),
        }
    }

    pub fn blend(&self, point: &Point, [steady, slow, fast]: [f64; MODELS]) -> Blend {
        let ([a, b, c, d], last) = (self.steady_means, self.forecasts);
        let limit = MAX_STEPS * self.mean_step;
        let (step, trend) = (
            (last[0] - steady).max(-limit).min(limit),
            self.targets[0] - self.targets[1],
        );
        let (change, reach) = (
            self.changes.predict(point) + last[0] - steady,
            MAX_CHANGE_STEPS * self.mean_step,
        );
        let features = [
            slow - steady,
            fast - steady,
            last[1] - last[0],
            last[2] - last[0],
            a,
            b,
            c,
            d,
            self.fast_mean,
            step,
            trend,
            change.max(-reach).min(reach),
        ];
        let [long, short] = self
            .stacks
            .each_ref()
            .map(|stack| limited(steady + stack.predict(&features)));
        let members = [steady, slow, fast, long, short];
        let value = members
            .iter()
            .zip(self.pool.weights())
            .map(|(member, weight)| member * weight)
            .sum();
        Blend {
            features,
            members,
            value,
        }
    }

    /// Learns from a row on which all models ran. `precision` is that of the target.
    pub fn weigh(
        &mut self,
        point: &Point,
        axes: &[Axis],
        blend: &Blend,
        target: f64,
        precision: f64,
    ) {
        let losses = blend
            .members
            .map(|member| 0.5 * precision * (target - member).powi(2));
        let least = losses.into_iter().fold(f64::INFINITY, f64::min);
        // No loss can be refused: each lies from 0 to the limit.
        self.pool
            .update(&losses.map(|loss| (loss - least).min(MAX_LOSS)))
            .ok();
        self.rounds = self.rounds.wrapping_add(1);
        self.changes.learn(
            point,
            axes,
            target - self.targets[0],
            precision,
            self.rounds,
        );
        for (turn, (stack, (window, period))) in (1..).zip(self.stacks.iter_mut().zip(STACKS)) {
            stack.add(&blend.features, target - blend.members[0], precision);
            if self.rounds % period == turn {
                stack.discount(1.0 - period as f64 / window);
                // The second term keeps features that are nearly equal from cancelling.
                stack.solve(|_, size| RIDGE + 1e-9 * size);
            }
        }
    }

    /// Makes a row the last one.
    pub fn remember(&mut self, point: &Point, forecasts: [f64; MODELS], target: f64) {
        self.changes.remember(point);
        for (mean, rate) in self.steady_means.iter_mut().zip(STEADY_RATES) {
            *mean += rate * (target - forecasts[0] - *mean);
        }
        self.fast_mean += FAST_RATE * (target - forecasts[2] - self.fast_mean);
        self.mean_step += ((forecasts[0] - self.forecasts[0]).abs() - self.mean_step) / STEP_WINDOW;
        (self.forecasts, self.targets) = (forecasts, [target, self.targets[0]]);
    }
}
