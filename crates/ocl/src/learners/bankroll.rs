//! The wealth of a learner that bets on the sign of the next gradient.

use super::scale::{Scale, Shrink, saturating_exp};
use crate::error::Result;
use crate::persist::persist;

/// Wealth as a logarithm: the wealth itself can underflow or overflow.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Bankroll {
    pub scale: Scale,
    /// `ln(eps)`.
    log_initial: f64,
    /// `ln(h / h_1)`.
    pub log_rise: f64,
    /// The logarithm of the wealth over the endowment.
    log_gain: f64,
}

impl Bankroll {
    pub fn new(wealth: f64, hint: f64) -> Result<Self> {
        Ok(Self {
            scale: Scale::new(wealth, hint)?,
            log_initial: wealth.ln(),
            log_rise: 0.0,
            log_gain: 0.0,
        })
    }

    /// `ln(eps h_1 / h)`: the endowment in units of the hint.
    pub fn log_endowment(&self) -> f64 {
        self.log_initial - self.log_rise
    }

    /// The prediction that stakes the signed `fraction` of the wealth.
    pub fn stake(&self, fraction: f64) -> f64 {
        saturating_exp(fraction, self.log_endowment() + self.log_gain)
    }

    /// Updates the wealth after staking `fraction`, for a gradient in units of the hint.
    pub fn settle(&mut self, fraction: f64, gradient: f64) {
        // A fraction that rounds to one must not lose everything.
        self.log_gain += (-gradient * fraction).max(f64::EPSILON - 1.0).ln_1p();
    }

    pub fn raise(&mut self, hint: f64) -> Result<Option<Shrink>> {
        Ok(self
            .scale
            .raise(hint)?
            .inspect(|shrink| self.log_rise -= shrink.log))
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        use crate::error::tally;
        tally("log wealth", self.log_initial, f64::MIN)?;
        tally("log rise of the hint", self.log_rise, 0.0)?;
        tally("log gain", self.log_gain, f64::MIN)?;
        Ok(self)
    }
}

persist!(Bankroll {
    scale: Scale,
    log_initial: f64,
    log_rise: f64,
    log_gain: f64
});

/// `ln(1 + exp(x))`, without overflow.
pub(crate) fn softplus(x: f64) -> f64 {
    x.max(0.0) + (-x.abs()).exp().ln_1p()
}
