//! Betting by online Newton steps.

use super::bankroll::{Bankroll, softplus};
use super::scale::reach;
use crate::error::Result;
use crate::persist::persist;
use crate::{ComparatorAdaptive, Factors, Learner, ParameterFree};

/// `(2 - ln 3) / 2`: the curvature of the log wealth in the fraction staked.
const CURVATURE: f64 = 0.450_693_855_665_945_1;
const MAX_FRACTION: f64 = 0.5;

/// Betting whose fraction is learnt by online Newton steps (Cutkosky and Orabona, 2018; with hints,
/// Cutkosky, 2019). Meets Assumption 3, and starts faster than FreeGrad, with a larger logarithm.
///
/// With `V = sum of g^2` and `c = (2 - ln 3) / 2`, in the notation of [`FreeGrad`](crate::FreeGrad):
///
/// ```text
/// regret(u) <= eps h_1 + U (2 sqrt(V L) + 4 h L)
/// L = max(1, ln(U (2 sqrt(V) + 4 h) / (eps h_1)) + c / 8 + ln(1 + 4 V / h_1^2) / (2 c))
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct OnsBetting {
    bankroll: Bankroll,
    fraction: f64,
    /// The Newton step's second derivative, over `h^2`.
    hessian: f64,
    /// `V / h^2`.
    squares: f64,
    prediction: f64,
}

impl OnsBetting {
    fn stake(&mut self, fraction: f64) {
        self.fraction = fraction.clamp(-MAX_FRACTION, MAX_FRACTION);
        self.prediction = self.bankroll.stake(self.fraction);
    }

    /// The `L` of the regret bound.
    fn log_factor(&self, distance: f64, squares: f64) -> f64 {
        let newton_regret =
            softplus((4.0 * squares).ln() + 2.0 * self.bankroll.log_rise) / (2.0 * CURVATURE);
        let reach = (distance * (2.0 * squares.sqrt() + 4.0)).ln() - self.bankroll.log_endowment();
        (reach + CURVATURE / 8.0 + newton_regret).max(1.0)
    }

    #[cfg(feature = "serde")]
    fn restore(mut self) -> Result<Self> {
        use crate::error::{require, tally};
        require(
            self.fraction.abs() <= MAX_FRACTION,
            "fraction",
            "between -0.5 and 0.5",
            self.fraction,
        )?;
        tally("hessian", self.hessian, super::scale::MIN_VARIANCE)?;
        tally("sum of squares", self.squares, 0.0)?;
        self.stake(self.fraction);
        Ok(self)
    }
}

persist!(OnsBetting { bankroll: Bankroll, fraction: f64, hessian: f64, squares: f64 } derived { prediction });

impl ParameterFree for OnsBetting {
    fn new(wealth: f64, hint: f64) -> Result<Self> {
        Ok(Self {
            bankroll: Bankroll::new(wealth, hint)?,
            fraction: 0.0,
            hessian: 1.0,
            squares: 0.0,
            prediction: 0.0,
        })
    }
}

impl Learner for OnsBetting {
    fn predict(&self) -> f64 {
        self.prediction
    }

    fn update(&mut self, gradient: f64) -> Result<()> {
        if let Some(gradient) = self.bankroll.scale.normalize(gradient, self.prediction)? {
            let slope = gradient / (1.0 - gradient * self.fraction);
            self.bankroll.settle(self.fraction, gradient);
            self.squares += gradient * gradient;
            self.hessian += slope * slope;
            self.stake(self.fraction - slope / (CURVATURE * self.hessian));
        }
        Ok(())
    }

    fn hint(&self) -> f64 {
        self.bankroll.scale.hint
    }

    fn raise_hint(&mut self, hint: f64) -> Result<()> {
        if let Some(shrink) = self.bankroll.raise(hint)? {
            self.hessian = shrink.variance(self.hessian);
            if self.squares > 0.0 {
                self.squares = shrink.variance(self.squares);
            }
            self.stake(self.fraction / shrink.ratio.max(f64::MIN_POSITIVE));
        }
        Ok(())
    }

    fn regret_bound(&self, comparator: f64) -> Option<f64> {
        self.bankroll.scale.bound(comparator, |distance| {
            let log = self.log_factor(distance, self.squares);
            2.0 * (self.squares * log).sqrt() + 4.0 * log
        })
    }
}

impl ComparatorAdaptive for OnsBetting {
    fn factors(&self, comparator: f64, rounds: u64) -> Option<Factors> {
        let distance = reach(comparator)?;
        let log = self.log_factor(distance, rounds as f64);
        Factors::new(
            self.bankroll.scale.endowment,
            distance,
            2.0 * log.sqrt(),
            4.0 * log,
        )
    }
}
