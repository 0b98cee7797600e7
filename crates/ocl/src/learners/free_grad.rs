//! FreeGrad.

use super::scale::{Scale, reach, saturating_exp};
use crate::error::Result;
use crate::persist::persist;
use crate::{ComparatorAdaptive, Factors, Learner, ParameterFree};

/// FreeGrad (Mhammedi and Koolen, 2020), the default learner. Meets Assumption 3.
///
/// With wealth `eps`, first hint `h_1`, current hint `h`, `Q = h_1^2 + sum of g^2` and `U = |u|`:
///
/// ```text
/// regret(u) <= eps h_1 + U (sqrt(2 Q L) + 2 h L)
/// L = max(1, ln(U sqrt(Q) (sqrt(2 Q) + 2 h) / (eps h_1^2)))
/// ```
///
/// ```
/// use ocl::{FreeGrad, Learner, ParameterFree};
///
/// // Minimise |w - 10|, with no idea how far away the answer is.
/// let mut learner = FreeGrad::new(1.0, 1.0)?;
/// for _ in 0..2000 {
///     learner.update((learner.predict() - 10.0).signum())?;
/// }
/// assert!((learner.predict() - 10.0).abs() < 1.0);
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct FreeGrad {
    scale: Scale,
    /// `ln(eps h_1^2 / h^2)`.
    log_wealth: f64,
    /// Minus the sum of the gradients, over `h`.
    sum: f64,
    /// `Q / h^2`.
    variance: f64,
    prediction: f64,
}

/// The prediction is `factor * exp(log_wealth + exponent)`: this gives the factor and the exponent.
#[inline(always)]
pub(crate) fn bet(sum: f64, variance: f64) -> (f64, f64) {
    let spread = variance + sum.abs();
    let root = variance.sqrt();
    // One division serves both terms.
    let shared = sum / (2.0 * spread * spread * root);
    (shared * (variance + spread), shared * sum * spread * root)
}

/// The `L` of the regret bound.
fn log_factor(distance: f64, variance: f64, log_wealth: f64) -> f64 {
    let spread = variance.sqrt() * ((2.0 * variance).sqrt() + 2.0);
    (distance.ln() + spread.ln() - log_wealth).max(1.0)
}

/// The regret bound of a state, less the endowment, for each unit of distance and of hint.
pub(crate) fn bound_slope(distance: f64, variance: f64, log_wealth: f64) -> f64 {
    let log = log_factor(distance, variance, log_wealth);
    (2.0 * variance * log).sqrt() + 2.0 * log
}

#[cfg(feature = "serde")]
pub(crate) fn check_state(sum: f64, variance: f64, log_wealth: f64) -> Result<()> {
    use crate::error::tally;
    tally("log wealth", log_wealth, f64::MIN)?;
    tally("gradient sum", sum, f64::MIN)?;
    tally("variance", variance, super::scale::MIN_VARIANCE).map(drop)
}

impl FreeGrad {
    #[inline]
    fn refresh(&mut self) {
        let (factor, exponent) = bet(self.sum, self.variance);
        self.prediction = saturating_exp(factor, self.log_wealth + exponent);
    }

    #[cfg(feature = "serde")]
    fn restore(mut self) -> Result<Self> {
        check_state(self.sum, self.variance, self.log_wealth)?;
        self.refresh();
        Ok(self)
    }
}

persist!(FreeGrad { scale: Scale, log_wealth: f64, sum: f64, variance: f64 } derived { prediction });

impl ParameterFree for FreeGrad {
    fn new(wealth: f64, hint: f64) -> Result<Self> {
        let scale = Scale::new(wealth, hint)?;
        Ok(Self {
            scale,
            log_wealth: wealth.ln(),
            sum: 0.0,
            variance: 1.0,
            prediction: 0.0,
        })
    }
}

impl Learner for FreeGrad {
    #[inline]
    fn predict(&self) -> f64 {
        self.prediction
    }

    #[inline]
    fn update(&mut self, gradient: f64) -> Result<()> {
        if let Some(gradient) = self.scale.normalize(gradient, self.prediction)? {
            self.sum -= gradient;
            self.variance += gradient * gradient;
            self.refresh();
        }
        Ok(())
    }

    #[inline]
    fn hint(&self) -> f64 {
        self.scale.hint
    }

    fn raise_hint(&mut self, hint: f64) -> Result<()> {
        if let Some(shrink) = self.scale.raise(hint)? {
            self.log_wealth += 2.0 * shrink.log;
            self.sum *= shrink.ratio;
            self.variance = shrink.variance(self.variance);
            self.refresh();
        }
        Ok(())
    }

    fn regret_bound(&self, comparator: f64) -> Option<f64> {
        self.scale.bound(comparator, |distance| {
            bound_slope(distance, self.variance, self.log_wealth)
        })
    }
}

impl ComparatorAdaptive for FreeGrad {
    fn factors(&self, comparator: f64, rounds: u64) -> Option<Factors> {
        let distance = reach(comparator)?;
        let twice = 2.0 * log_factor(distance, 1.0 + rounds as f64, self.log_wealth);
        Factors::new(
            self.scale.endowment,
            distance,
            twice.sqrt(),
            twice + twice.sqrt(),
        )
    }
}
