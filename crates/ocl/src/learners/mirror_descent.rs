//! Centred mirror descent.

use super::bankroll::{Bankroll, softplus};
use super::scale::{reach, saturating_exp};
use crate::error::Result;
use crate::persist::persist;
use crate::{ComparatorAdaptive, Factors, Learner, ParameterFree};

/// Centred mirror descent (Jacobsen and Cutkosky, 2022). Meets Assumption 3, but is slow to move.
///
/// With `Q = 4 h^2 + sum of g^2`, in the notation of [`FreeGrad`](crate::FreeGrad):
///
/// ```text
/// regret(u) <= 4 eps h_1 + 6 U max(sqrt(Q L), h L)
/// L = ln(1 + U / a),   a = eps h_1 / (sqrt(Q) ln^2(Q / h_1^2))
/// ```
///
/// The published rule is for one fixed hint. Keeping `h_1` in `a` stops `a` from rising with the
/// hint, which is what its proof needs.
#[derive(Debug, Clone, PartialEq)]
pub struct CentredMirrorDescent {
    /// No bet is placed: it only converts the initial wealth to the units of the current hint.
    bankroll: Bankroll,
    /// Minus the sum of the gradients, over the hint.
    sum: f64,
    /// The sum of their squares, over `h^2`.
    squares: f64,
    prediction: f64,
}

impl CentredMirrorDescent {
    /// `ln(a)`, for `variance = Q / h^2`.
    fn log_step(&self, variance: f64) -> f64 {
        let log = variance.ln();
        self.bankroll.log_endowment() - 0.5 * log - 2.0 * (log + 2.0 * self.bankroll.log_rise).ln()
    }

    /// The `L` of the regret bound.
    fn log_factor(&self, distance: f64, variance: f64) -> f64 {
        softplus(distance.ln() - self.log_step(variance))
    }

    fn refresh(&mut self) {
        let (variance, drift) = (4.0 + self.squares, self.sum.abs());
        let exponent = if drift <= 6.0 * variance {
            drift * drift / (36.0 * variance)
        } else {
            drift / 3.0 - variance
        };
        // a (e^f - 1), written so that a tiny `a` and a huge `f` meet in the exponent.
        let factor = (-exponent).exp_m1().copysign(self.sum);
        self.prediction = saturating_exp(factor, self.log_step(variance) + exponent);
    }

    #[cfg(feature = "serde")]
    fn restore(mut self) -> Result<Self> {
        crate::error::tally("sum of squares", self.squares, 0.0)?;
        crate::error::tally("gradient sum", self.sum, f64::MIN)?;
        self.refresh();
        Ok(self)
    }
}

persist!(CentredMirrorDescent { bankroll: Bankroll, sum: f64, squares: f64 } derived { prediction });

impl ParameterFree for CentredMirrorDescent {
    fn new(wealth: f64, hint: f64) -> Result<Self> {
        Ok(Self {
            bankroll: Bankroll::new(wealth, hint)?,
            sum: 0.0,
            squares: 0.0,
            prediction: 0.0,
        })
    }
}

impl Learner for CentredMirrorDescent {
    fn predict(&self) -> f64 {
        self.prediction
    }

    fn update(&mut self, gradient: f64) -> Result<()> {
        if let Some(gradient) = self.bankroll.scale.normalize(gradient, self.prediction)? {
            self.squares += gradient * gradient;
            self.sum -= gradient;
            self.refresh();
        }
        Ok(())
    }

    fn hint(&self) -> f64 {
        self.bankroll.scale.hint
    }

    fn raise_hint(&mut self, hint: f64) -> Result<()> {
        if let Some(shrink) = self.bankroll.raise(hint)? {
            self.squares *= shrink.ratio * shrink.ratio;
            self.sum *= shrink.ratio;
            self.refresh();
        }
        Ok(())
    }

    fn regret_bound(&self, comparator: f64) -> Option<f64> {
        let variance = 4.0 + self.squares;
        let bound = self.bankroll.scale.bound(comparator, |distance| {
            let log = self.log_factor(distance, variance);
            6.0 * (variance * log).sqrt().max(log)
        })?;
        Some(bound + 3.0 * self.bankroll.scale.endowment)
    }
}

impl ComparatorAdaptive for CentredMirrorDescent {
    fn factors(&self, comparator: f64, rounds: u64) -> Option<Factors> {
        let distance = reach(comparator)?;
        let log = self.log_factor(distance, 4.0 + rounds as f64);
        let range = 6.0 * log.max(2.0 * log.sqrt());
        Factors::new(
            4.0 * self.bankroll.scale.endowment,
            distance,
            6.0 * log.sqrt(),
            range,
        )
    }
}
