//! ScInOL.

use super::bankroll::Bankroll;
use super::scale::reach;
use crate::error::Result;
use crate::persist::persist;
use crate::{ComparatorAdaptive, Factors, Learner, ParameterFree};

/// The bettor of ScInOL2 (Kempka, Kotlowski and Warmuth, 2019). Meets Assumption 3.
///
/// Inside [`ScaleInvariant`](crate::ScaleInvariant) it is their algorithm. With
/// `S^2 = h^2 + sum of g^2`, in the notation of [`FreeGrad`](crate::FreeGrad):
///
/// ```text
/// regret(u) <= eps h_1 + 2 U S max(0, ln(2 U S^3 / (eps h_1^3)) - 3/4)
/// ```
///
/// ```
/// use ocl::{Learner, ParameterFree, Scinol};
///
/// let mut learner = Scinol::new(1.0, 1.0)?;
/// learner.update(-1.0)?;
/// assert!((learner.predict() - 0.25).abs() < 1e-15);
/// # Ok::<(), ocl::Error>(())
/// ```
// Proof. With the Huber function f and theta = sum / S, a round multiplies the wealth by at least
// exp((f(new theta) - f(theta)) / 2 - g^2 / (2 S^2)). The terms g^2 / S^2 add up to at most
// 2 ln(S^2 / h_1^2), and f(theta) >= |theta| - 1/2. The bound is the conjugate of that wealth.
#[derive(Debug, Clone, PartialEq)]
pub struct Scinol {
    bankroll: Bankroll,
    /// Minus the sum of the gradients, over the hint.
    sum: f64,
    /// The sum of their squares, over the hint's.
    squares: f64,
    fraction: f64,
    prediction: f64,
}

impl Scinol {
    fn refresh(&mut self) {
        let spread = (1.0 + self.squares).sqrt();
        self.fraction = (self.sum / spread).clamp(-1.0, 1.0) / (2.0 * spread);
        self.prediction = self.bankroll.stake(self.fraction);
    }

    /// The factor of `U S` in the bound, where `spread` is `S / h`.
    fn log_factor(&self, distance: f64, spread: f64) -> f64 {
        let log_wealth = self.bankroll.log_endowment() - 2.0 * self.bankroll.log_rise;
        2.0 * ((2.0 * distance).ln() + 3.0 * spread.ln() - log_wealth - 0.75).max(0.0)
    }

    #[cfg(feature = "serde")]
    fn restore(mut self) -> Result<Self> {
        crate::error::tally("gradient sum", self.sum, f64::MIN)?;
        crate::error::tally("sum of squares", self.squares, 0.0)?;
        self.refresh();
        Ok(self)
    }
}

persist!(Scinol { bankroll: Bankroll, sum: f64, squares: f64 } derived { fraction, prediction });

impl ParameterFree for Scinol {
    fn new(wealth: f64, hint: f64) -> Result<Self> {
        Ok(Self {
            bankroll: Bankroll::new(wealth, hint)?,
            sum: 0.0,
            squares: 0.0,
            fraction: 0.0,
            prediction: 0.0,
        })
    }
}

impl Learner for Scinol {
    fn predict(&self) -> f64 {
        self.prediction
    }

    fn update(&mut self, gradient: f64) -> Result<()> {
        if let Some(outcome) = self.bankroll.scale.normalize(gradient, self.prediction)? {
            self.bankroll.settle(self.fraction, outcome);
            self.sum -= outcome;
            self.squares += outcome * outcome;
            self.refresh();
        }
        Ok(())
    }

    fn hint(&self) -> f64 {
        self.bankroll.scale.hint
    }

    fn raise_hint(&mut self, hint: f64) -> Result<()> {
        if let Some(shrink) = self.bankroll.raise(hint)? {
            self.sum *= shrink.ratio;
            self.squares *= shrink.ratio * shrink.ratio;
            self.refresh();
        }
        Ok(())
    }

    fn regret_bound(&self, comparator: f64) -> Option<f64> {
        let spread = (1.0 + self.squares).sqrt();
        self.bankroll.scale.bound(comparator, |distance| {
            spread * self.log_factor(distance, spread)
        })
    }
}

impl ComparatorAdaptive for Scinol {
    fn factors(&self, comparator: f64, rounds: u64) -> Option<Factors> {
        let distance = reach(comparator)?;
        let factor = self.log_factor(distance, (1.0 + rounds as f64).sqrt());
        Factors::new(self.bankroll.scale.endowment, distance, factor, factor)
    }
}
