//! Krichevsky-Trofimov betting.

use super::bankroll::{Bankroll, softplus};
use crate::error::Result;
use crate::persist::persist;
use crate::{Learner, ParameterFree};

/// Krichevsky-Trofimov betting (Orabona and Pál, 2016): stakes the mean of the past outcomes.
///
/// After `T` non-zero gradients, in the notation of [`FreeGrad`](crate::FreeGrad):
///
/// ```text
/// regret(u) <= eps h_1 + U h sqrt(2 T ln(1 + e U T h / (eps h_1)))
/// ```
///
/// Small gradients count as much as large ones, so it does not meet Assumption 3:
///
/// ```compile_fail
/// fn theorem_applies<L: ocl::ComparatorAdaptive>() {}
/// theorem_applies::<ocl::KrichevskyTrofimov>();
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct KrichevskyTrofimov {
    bankroll: Bankroll,
    /// Minus the sum of the gradients, over the hint.
    sum: f64,
    rounds: u64,
    prediction: f64,
}

impl KrichevskyTrofimov {
    fn fraction(&self) -> f64 {
        self.sum / (self.rounds as f64 + 1.0)
    }

    fn refresh(&mut self) {
        self.prediction = self.bankroll.stake(self.fraction());
    }

    #[cfg(feature = "serde")]
    fn restore(mut self) -> Result<Self> {
        let legal = self.sum.abs() <= self.rounds as f64;
        crate::error::require(
            legal,
            "gradient sum",
            "within the number of rounds",
            self.sum,
        )?;
        self.refresh();
        Ok(self)
    }
}

persist!(KrichevskyTrofimov { bankroll: Bankroll, sum: f64, rounds: u64 } derived { prediction });

impl ParameterFree for KrichevskyTrofimov {
    fn new(wealth: f64, hint: f64) -> Result<Self> {
        Ok(Self {
            bankroll: Bankroll::new(wealth, hint)?,
            sum: 0.0,
            rounds: 0,
            prediction: 0.0,
        })
    }
}

impl Learner for KrichevskyTrofimov {
    fn predict(&self) -> f64 {
        self.prediction
    }

    fn update(&mut self, gradient: f64) -> Result<()> {
        if let Some(gradient) = self.bankroll.scale.normalize(gradient, self.prediction)? {
            self.bankroll.settle(self.fraction(), gradient);
            self.sum -= gradient;
            self.rounds = self.rounds.saturating_add(1);
            self.refresh();
        }
        Ok(())
    }

    fn hint(&self) -> f64 {
        self.bankroll.scale.hint
    }

    // The wealth's lower bound only falls when the sum shrinks, so the proof holds without a restart.
    fn raise_hint(&mut self, hint: f64) -> Result<()> {
        if let Some(shrink) = self.bankroll.raise(hint)? {
            self.sum *= shrink.ratio;
            self.refresh();
        }
        Ok(())
    }

    fn regret_bound(&self, comparator: f64) -> Option<f64> {
        let rounds = self.rounds as f64;
        self.bankroll.scale.bound(comparator, |distance| {
            let log = softplus(1.0 + (distance * rounds).ln() - self.bankroll.log_endowment());
            (2.0 * rounds * log).sqrt()
        })
    }
}
