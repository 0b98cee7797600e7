//! COCOB.

use super::bankroll::{Bankroll, softplus};
use crate::error::Result;
use crate::persist::persist;
use crate::{Learner, ParameterFree};

/// Continuous coin betting (Orabona and Tommasi, 2017), in the form that has a guarantee.
///
/// With `S = 2 h + sum of |g|`, in the notation of [`FreeGrad`](crate::FreeGrad):
///
/// ```text
/// regret(u) <= eps h_1 + U sqrt(h S ln(1 + h S^2 U^2 / (eps^2 h_1^3)))
/// ```
///
/// `h S` can far exceed the sum of the squared gradients, so it does not meet Assumption 3.
#[derive(Debug, Clone, PartialEq)]
pub struct Cocob {
    bankroll: Bankroll,
    /// Minus the sum of the gradients, over the hint.
    sum: f64,
    /// The sum of their magnitudes, over the hint.
    travel: f64,
    fraction: f64,
    prediction: f64,
}

impl Cocob {
    fn refresh(&mut self) {
        self.fraction = (self.sum / (self.travel + 2.0)).tanh();
        self.prediction = self.bankroll.stake(self.fraction);
    }

    #[cfg(feature = "serde")]
    fn restore(mut self) -> Result<Self> {
        let magnitude = crate::error::finite("gradient sum", self.sum)?.abs();
        crate::error::tally("sum of magnitudes", self.travel, magnitude)?;
        self.refresh();
        Ok(self)
    }
}

persist!(Cocob { bankroll: Bankroll, sum: f64, travel: f64 } derived { fraction, prediction });

impl ParameterFree for Cocob {
    fn new(wealth: f64, hint: f64) -> Result<Self> {
        Ok(Self {
            bankroll: Bankroll::new(wealth, hint)?,
            sum: 0.0,
            travel: 0.0,
            fraction: 0.0,
            prediction: 0.0,
        })
    }
}

impl Learner for Cocob {
    fn predict(&self) -> f64 {
        self.prediction
    }

    fn update(&mut self, gradient: f64) -> Result<()> {
        let Some(outcome) = self.bankroll.scale.normalize(gradient, self.prediction)? else {
            return Ok(());
        };
        self.bankroll.settle(self.fraction, outcome);
        self.travel += outcome.abs();
        self.sum -= outcome;
        self.refresh();
        Ok(())
    }

    fn hint(&self) -> f64 {
        self.bankroll.scale.hint
    }

    fn raise_hint(&mut self, hint: f64) -> Result<()> {
        if let Some(shrink) = self.bankroll.raise(hint)? {
            self.travel *= shrink.ratio;
            self.sum *= shrink.ratio;
            self.refresh();
        }
        Ok(())
    }

    fn regret_bound(&self, comparator: f64) -> Option<f64> {
        let total = self.travel + 2.0;
        self.bankroll.scale.bound(comparator, |distance| {
            let log_ratio = (total * distance).ln() - self.bankroll.log_endowment();
            (total * softplus(2.0 * log_ratio + self.bankroll.log_rise)).sqrt()
        })
    }
}
