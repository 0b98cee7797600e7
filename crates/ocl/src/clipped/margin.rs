//! The clipping margin, and its schedule in Theorem 1.

use std::f64::consts::FRAC_PI_2;

use crate::error::{Result, non_negative, positive, probability};
use crate::persist::persist;

/// How far past the bound on its mean a gradient may go before it is clipped (`Delta_t`).
///
/// ```
/// let margin = ocl::Margin::schedule(1.0, 0.5, 0.01)?;
/// assert_eq!(margin.at(1), 0.0);
/// assert!(margin.at(10_000) > margin.at(100));
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Margin {
    rule: Rule,
}

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Rule {
    Fixed(f64),
    Schedule { nu: f64, mu: f64, delta: f64 },
}

impl Margin {
    /// The same margin in every round.
    ///
    /// # Errors
    /// The margin is negative or not finite.
    pub fn fixed(margin: f64) -> Result<Self> {
        Ok(Self {
            rule: Rule::Fixed(non_negative("margin", margin)?),
        })
    }

    /// The schedule of Theorem 1, for noise with the tail `(nu, mu)` of Assumption 1:
    ///
    /// ```text
    /// Delta_t = max(nu sqrt(2 L), 2 mu L),   L = ln((sqrt(pi / 2) nu + 2 mu) t / ln(1 / delta))
    /// ```
    ///
    /// As printed `L` is negative in early rounds, and has no root. We take zero there.
    ///
    /// # Errors
    /// `nu` or `mu` is negative or not finite, both are zero, or `delta` is not strictly between
    /// 0 and 1.
    pub fn schedule(nu: f64, mu: f64, delta: f64) -> Result<Self> {
        check_tail(nu, mu)?;
        let rule = Rule::Schedule {
            nu,
            mu,
            delta: probability("delta", delta)?,
        };
        Ok(Self { rule })
    }

    /// The margin in `round`, counted from 1. It never falls.
    pub fn at(&self, round: u64) -> f64 {
        match self.rule {
            Rule::Fixed(margin) => margin,
            Rule::Schedule { nu, mu, delta } => {
                let log = (tail_mass(nu, mu) * round as f64 / -delta.ln()).ln();
                tail_quantile(nu, mu, log.max(0.0)).min(f64::MAX)
            }
        }
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        match self.rule {
            Rule::Fixed(margin) => Self::fixed(margin),
            Rule::Schedule { nu, mu, delta } => Self::schedule(nu, mu, delta),
        }
    }
}

persist!(Margin { rule: Rule });

/// One part of a tail may be absent: Gaussian noise has no `mu`, and Laplace noise no `nu`.
pub(super) fn check_tail(nu: f64, mu: f64) -> Result<()> {
    let larger = non_negative("nu", nu)?.max(non_negative("mu", mu)?);
    positive("the larger of nu and mu", larger).map(drop)
}

/// A bound on the integral of the tail of Assumption 1: the paper's `C(nu, mu)`.
pub(super) fn tail_mass(nu: f64, mu: f64) -> f64 {
    FRAC_PI_2.sqrt() * nu + 2.0 * mu
}

/// Where the tail of Assumption 1 falls to `exp(-log)`.
pub(super) fn tail_quantile(nu: f64, mu: f64, log: f64) -> f64 {
    (nu * (2.0 * log).sqrt()).max(mu * (2.0 * log))
}

/// The paper's margins for [`AdaptiveClipping`](crate::AdaptiveClipping): 0, 1, ...,
/// `floor(sqrt(rounds)) + 1`. They are many, and depend on the gradients' units.
pub fn unit_margins(rounds: u64) -> impl Iterator<Item = f64> {
    (0..=rounds.isqrt() + 1).map(|margin| margin as f64)
}

/// `count` margins: 0, `smallest`, and its doublings. Theorem 2 needs only a margin within a
/// constant factor above the ideal one, so these serve as well as [`unit_margins`].
pub fn doubling_margins(smallest: f64, count: usize) -> impl Iterator<Item = f64> {
    let doublings = std::iter::successors(Some(smallest), |margin| Some(2.0 * margin));
    std::iter::once(0.0).chain(doublings).take(count)
}
