//! How fast each team forgets, and whether drift is worth watching for on every row.

use super::TEAMS;
use crate::random;

/// The rows that the slow and the fast team remember, for one input.
const WINDOWS: [f64; TEAMS - 1] = [300.0, 30.0];
/// The lead, in log-likelihood, at which a faster team has shown that a slower one is out of date.
/// Chance gives it about once in `exp(CONVINCING)` tries.
const CONVINCING: f64 = 10.0;
/// A lead stops growing here, so that it is soon lost again.
const MAX_LEAD: f64 = 1.5 * CONVINCING;
/// One row adds at most this to a lead.
const MAX_GAIN: f64 = 2.0;
/// The mean gain follows this many rows.
const GAIN_WINDOW: f64 = 50.0;
/// A team that is out of date forgets at this times the squared gain, which is fast after a sudden
/// change and slow under creep, plus this share of the faster team's rate.
const URGENCY: f64 = 0.04;
const CREEP: f64 = 0.15;
/// After this many rows with no sign of drift, the other teams doze: they play this share of the rows.
const CALM_ROWS: f64 = 300.0;
const DUTY: f64 = 0.15;
/// They stay awake this much longer once the steady team has been out of date.
const VIGIL: f64 = 10_000.0;
/// Signs of drift: the steady team has less weight than this, or the mean square of the latest
/// residuals, in units of their usual size, is twice that of Gaussian noise. One row cannot make it so.
const DOUBTED: f64 = 0.3;
const SURGE: f64 = 3.0;
const SURGE_WINDOW: f64 = 32.0;
const MAX_SQUARE: f64 = 36.0;

/// Page's cumulative sum, for one player against another.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Lead(pub f64);

impl Lead {
    /// Adds a row's gain in log-likelihood, and returns what it counted for.
    pub fn add(&mut self, gain: f64) -> f64 {
        let gain = if gain.is_nan() {
            0.0
        } else {
            gain.clamp(-MAX_GAIN, MAX_GAIN)
        };
        self.0 = (self.0 + gain).clamp(0.0, MAX_LEAD);
        gain
    }

    pub fn is_convincing(self) -> bool {
        self.0 > CONVINCING
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Pace {
    /// The lead of the next faster team over the steady and the slow one, and its mean gain a row.
    pub leads: [Lead; TEAMS - 1],
    pub gains: [f64; TEAMS - 1],
    /// The rows since the last sign of drift, less the vigil that is left.
    pub calm: f64,
    /// The mean square of the latest residuals, in units of their usual size.
    pub surge: f64,
}

impl Pace {
    pub fn is_dozing(&self) -> bool {
        self.calm > CALM_ROWS
    }

    /// Whether the slow and fast teams play this round. The choice is random, since inputs may be periodic.
    pub fn watches(&self, round: u64) -> bool {
        !self.is_dozing() || random::uniform(round) < DUTY
    }

    /// Looks for signs of drift in a row's residual, in units of its usual size.
    pub fn notice(&mut self, residual: f64, steady_weight: f64) {
        self.surge += ((residual * residual).min(MAX_SQUARE) - self.surge) / SURGE_WINDOW;
        let restless = steady_weight < DOUBTED || self.surge > SURGE;
        self.calm = if restless {
            self.calm.min(0.0)
        } else {
            self.calm + 1.0
        };
    }

    /// The rate at which each team forgets, given the `gains` of the slow team over the steady one
    /// and of the fast team over the slow one. A steady team that has a clock never forgets, since
    /// its past is a part of its function.
    pub fn rates(&mut self, gains: [f64; TEAMS - 1], inputs: usize, clocked: bool) -> [f64; TEAMS] {
        // More inputs need more coefficients, and so more rows to find them.
        let size = if inputs == 1 {
            1.0
        } else {
            0.5 * inputs as f64 + 1.5
        };
        let mut rates = [0.0, 1.0 / (WINDOWS[0] * size), 1.0 / (WINDOWS[1] * size)];
        for team in (0..TEAMS - 1).rev() {
            self.gains[team] +=
                (self.leads[team].add(gains[team]) - self.gains[team]) / GAIN_WINDOW;
            if self.leads[team].is_convincing() && !(team == 0 && clocked) {
                rates[team] += URGENCY * self.gains[team].clamp(0.0, MAX_GAIN).powi(2)
                    + CREEP * rates[team + 1];
            }
        }
        if self.leads[0].is_convincing() {
            self.calm = -VIGIL;
        }
        rates
    }
}
