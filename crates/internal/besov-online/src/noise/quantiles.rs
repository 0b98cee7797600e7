//! Quantiles of the standard residuals, tracked so that intervals keep their coverage under drift.
//!
//! Each quantile moves out when a residual passes it and in when none does, by steps in the ratio
//! that its level asks for. It stays bounded, so the share of residuals that pass it tends to its
//! level on every sequence (Angelopoulos, Candès and Tibshirani, 2023).

/// The probability of each tracked tail: `(1 - level) / 2` for the usual levels.
pub(crate) const TAILS: [f64; 10] = [
    0.0005, 0.0025, 0.005, 0.0125, 0.025, 0.05, 0.1, 0.16, 0.25, 0.4,
];
/// Where they start: about those of Student's law with four degrees of freedom, whose mean size is 1.
const START: [f64; 10] = [8.6, 5.6, 4.6, 3.5, 2.8, 2.1, 1.5, 1.13, 0.74, 0.27];
/// The steps fall like one over the root of the rounds, down to this.
const MIN_STEP: f64 = 0.004;

/// Quantiles of `asinh(residual)`, on which scale one size of step suits light and heavy tails.
#[derive(Clone, Debug)]
pub(crate) struct Quantiles {
    /// How far each lies below zero, and how far above.
    pub sides: [[f64; TAILS.len()]; 2],
}

impl Quantiles {
    pub fn new() -> Self {
        Self {
            sides: [START.map(f64::asinh); 2],
        }
    }

    pub fn learn(&mut self, residual: f64, round: u64) {
        let size = (residual.abs() + (residual * residual + 1.0).sqrt())
            .ln()
            .copysign(residual);
        let step = (0.25 / (round as f64 + 16.0).sqrt()).max(MIN_STEP);
        // A rare tail is seldom passed, so it needs longer steps.
        let steps = TAILS.map(|tail| step / tail.sqrt());
        for (side, size) in self.sides.iter_mut().zip([-size, size]) {
            for ((quantile, tail), step) in side.iter_mut().zip(TAILS).zip(steps) {
                *quantile += step * (f64::from(size > *quantile) - tail);
            }
        }
    }

    /// How far below and above the prediction an interval of this level ends, in units of the scale.
    pub fn half_widths(&self, level: f64) -> [f64; 2] {
        let tail = 0.5 * (1.0 - level);
        let last = TAILS.len() - 1;
        let inner = TAILS.partition_point(|&known| known < tail).clamp(1, last);
        let share = (tail / TAILS[inner]).ln() / (TAILS[inner - 1] / TAILS[inner]).ln();
        self.sides.map(|mut side| {
            // Quantiles tracked apart may cross.
            side.sort_unstable_by(|a, b| b.total_cmp(a));
            let size = if tail > TAILS[last] {
                side[last] * level / (1.0 - 2.0 * TAILS[last])
            } else {
                side[inner] + share * (side[inner - 1] - side[inner])
            };
            size.clamp(0.0, 100.0).sinh()
        })
    }
}
