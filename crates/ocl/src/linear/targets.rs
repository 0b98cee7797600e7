//! What a model remembers of its targets.

use super::loss::LinearLoss;
use super::row::SMALLEST;
use super::spread::Spread;
use crate::persist::persist;

/// The outlier test needs a spread, so the first two distinct targets pass untested. They are
/// reviewed once this many more have come: enough for a spread of their own, and few to lose.
const REVIEW_AFTER: f64 = 14.0;

/// They are gross errors if they multiply the sum of squares by this, as 400 deviations would.
const GROSS: f64 = 1e4;

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Targets {
    spread: Spread,
    /// The same without the untested targets. `None` after their review.
    tested: Option<Spread>,
    /// The lowest and the highest, with outliers winsorized.
    extremes: [f64; 2],
    mean_weight: f64,
    /// Kept for the pinball loss only.
    mean_loss: f64,
}

impl Targets {
    /// Adds a target, and gives the factor by which to weigh its row: less than one for an outlier.
    #[inline]
    pub fn observe(&mut self, target: f64) -> f64 {
        let kept = self.spread.winsorize(target);
        if self.spread.count == 0.0 {
            (self.extremes, self.tested) = ([kept; 2], Some(Spread::default()));
        }
        self.extremes = [self.extremes[0].min(kept), self.extremes[1].max(kept)];
        if let Some(tested) = self.tested.as_mut().filter(|_| self.spread.squares > 0.0) {
            tested.observe(target, true);
        }
        self.spread.observe(target, true)
    }

    /// Adds the weight and the loss of the row just observed.
    #[inline]
    pub fn record(
        &mut self,
        loss: LinearLoss,
        prediction: f64,
        target: f64,
        weight: f64,
        trust: f64,
    ) {
        let step = 1.0 / self.spread.count;
        self.mean_weight += step * (weight - self.mean_weight);
        if let LinearLoss::Pinball(_) = loss {
            self.mean_loss += trust * step * (loss.value(prediction, target) - self.mean_loss);
        }
    }

    /// At the review, forgets all but the typical target if the untested ones were gross errors.
    pub fn restart_after_bad_start(&mut self) -> bool {
        let ready = |tested: &mut Spread| tested.count >= REVIEW_AFTER && tested.squares > 0.0;
        let Some(tested) = self.tested.take_if(ready) else {
            return false;
        };
        let bad = self.spread.squares > GROSS * tested.squares;
        if bad {
            *self = Self {
                extremes: [tested.mean; 2],
                ..Self::default()
            };
        }
        bad
    }

    pub fn mean_loss(&self) -> f64 {
        self.mean_loss
    }

    /// A floor for the noise's variance in a row. While one class is rare, the residuals of the
    /// logistic loss understate it, and the model would overfit. It is known to be one, unless
    /// the weights are in smaller units than rows.
    pub fn least_noise(&self, loss: LinearLoss) -> f64 {
        if loss == LinearLoss::Logistic {
            self.mean_weight.min(1.0)
        } else {
            0.0
        }
    }

    /// The predictions that the targets so far can justify.
    #[inline]
    pub fn range(&self, loss: LinearLoss) -> [f64; 2] {
        // By Laplace's rule of succession, no probability is estimated below this.
        let rarest = || (self.spread.count + 1.0).ln();
        match loss {
            LinearLoss::Square | LinearLoss::Pinball(_) => self.extremes,
            LinearLoss::Logistic => [-rarest(), rarest()],
            LinearLoss::Poisson => {
                let [lowest, highest] = self.extremes;
                let top = if highest > SMALLEST {
                    highest.ln()
                } else {
                    0.0
                };
                let bottom = top.min(0.0) - rarest();
                [
                    if lowest > SMALLEST {
                        lowest.ln()
                    } else {
                        bottom
                    },
                    top,
                ]
            }
        }
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> crate::error::Result<Self> {
        use crate::error::{non_negative, position};
        position("lowest target", self.extremes[0])?;
        position("highest target", self.extremes[1])?;
        non_negative("mean weight", self.mean_weight)?;
        position("mean loss", self.mean_loss)?;
        Ok(self)
    }
}

persist!(Targets {
    spread: Spread,
    tested: Option<Spread>,
    extremes: [f64; 2],
    mean_weight: f64,
    mean_loss: f64
});
