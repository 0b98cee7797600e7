//! The closed-form sequences of Waudby-Smith and Ramdas (2024): weighted means with a penalty.

use std::ops::RangeInclusive;

use super::bets::{Moments, side_log, unit_bet};
use super::{ConfidenceSequence, PValue, two_sided, unit_sum};
use crate::error::{Error, probability, require};
use crate::interval::{Interval, Support};
use crate::validated::validated;

/// Observations in `[0, 1]`, weighted by the bets placed on them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Stakes {
    bets: f64,
    weighted: f64,
    /// The sums of the bounds on the log moment-generating function, for the lower and the upper end.
    penalties: [f64; 2],
}

impl Stakes {
    fn validate(&self, count: u64) -> Result<(), Error> {
        let possible =
            (0.0..=unit_sum("the sum of bets", self.bets, count)?).contains(&self.weighted);
        require(
            possible,
            "the weighted sum",
            self.weighted,
            "between 0 and the sum of bets",
        )?;
        self.penalties
            .iter()
            .try_for_each(|&penalty| unit_sum("a penalty", penalty, count).map(drop))
    }

    fn add(&mut self, unit: f64, bet: f64, penalties: [f64; 2]) {
        self.bets += bet;
        self.weighted += bet * unit;
        self.penalties = [0, 1].map(|side| self.penalties[side] + penalties[side]);
    }

    fn interval(&self, support: Support, delta: f64) -> Interval {
        let [below, above] = self.penalties.map(|penalty| penalty + side_log(delta));
        support.interval(
            (self.weighted - below) / self.bets,
            (self.weighted + above) / self.bets,
        )
    }

    fn p_value(&self, support: Support, null: f64) -> Result<f64, Error> {
        let gain = self.weighted - self.bets * support.null_to_unit(null)?;
        let [below, above] = self.penalties;
        Ok(two_sided((gain - below).max(-gain - above)))
    }
}

validated! {
    /// The empirical Bernstein sequence, for bounded observations with one constant conditional
    /// mean. It narrows with their variance.
    ///
    /// ```
    /// use concentration::sequence::{ConfidenceSequence, EmpiricalBernstein};
    ///
    /// let mut rating = EmpiricalBernstein::new(1.0..=5.0, 0.05)?;
    /// for stars in [4.0, 5.0, 3.0, 4.0].repeat(100) {
    ///     rating.observe(stars)?;
    /// }
    /// assert!(rating.interval().contains(4.0) && rating.interval().width() < 0.4);
    /// # Ok::<(), concentration::Error>(())
    /// ```
    #[derive(Clone, Debug, PartialEq)]
    pub struct EmpiricalBernstein {
        support: Support,
        delta: f64,
        moments: Moments,
        stakes: Stakes,
    }
}

impl EmpiricalBernstein {
    /// A sequence for observations in `range`, which ever misses with probability at most `delta`.
    pub fn new(range: RangeInclusive<f64>, delta: f64) -> Result<Self, Error> {
        Self {
            support: Support::new(range)?,
            delta,
            moments: Moments::default(),
            stakes: Stakes::default(),
        }
        .validate()
    }

    fn validate(self) -> Result<Self, Error> {
        probability("delta", self.delta)?;
        self.moments.validate()?;
        self.stakes.validate(self.moments.count)?;
        Ok(self)
    }
}

impl ConfidenceSequence for EmpiricalBernstein {
    fn observe(&mut self, value: f64) -> Result<(), Error> {
        let unit = self.support.to_unit(value)?;
        let bet = self.moments.bet(self.delta).min(0.5);
        // Any forecast is valid. Like confseq, each side starts from its own end of the range.
        let forecasts = match self.moments.count {
            0 => [0.0, 1.0],
            count => [self.moments.sum / count as f64; 2],
        };
        let penalty = -(-bet).ln_1p() - bet;
        self.stakes.add(
            unit,
            bet,
            forecasts.map(|forecast| penalty * (unit - forecast).powi(2)),
        );
        self.moments.add(unit);
        Ok(())
    }

    fn interval(&self) -> Interval {
        self.stakes.interval(self.support, self.delta)
    }

    fn count(&self) -> u64 {
        self.moments.count
    }
}

impl PValue for EmpiricalBernstein {
    fn p_value(&self, null: f64) -> Result<f64, Error> {
        self.stakes.p_value(self.support, null)
    }
}

validated! {
    /// The Hoeffding sequence, for bounded observations with one constant conditional mean. Its
    /// width depends on their number alone, so it is known in advance.
    #[derive(Clone, Debug, PartialEq)]
    pub struct Hoeffding {
        support: Support,
        delta: f64,
        count: u64,
        stakes: Stakes,
    }
}

impl Hoeffding {
    /// A sequence for observations in `range`, which ever misses with probability at most `delta`.
    pub fn new(range: RangeInclusive<f64>, delta: f64) -> Result<Self, Error> {
        Self {
            support: Support::new(range)?,
            delta,
            count: 0,
            stakes: Stakes::default(),
        }
        .validate()
    }

    fn validate(self) -> Result<Self, Error> {
        probability("delta", self.delta)?;
        self.stakes.validate(self.count)?;
        Ok(self)
    }
}

impl ConfidenceSequence for Hoeffding {
    fn observe(&mut self, value: f64) -> Result<(), Error> {
        let unit = self.support.to_unit(value)?;
        let bet = (2.0 * unit_bet(self.count, side_log(self.delta))).min(1.0);
        self.stakes.add(unit, bet, [bet * bet / 8.0; 2]);
        self.count = self.count.saturating_add(1);
        Ok(())
    }

    fn interval(&self) -> Interval {
        self.stakes.interval(self.support, self.delta)
    }

    fn count(&self) -> u64 {
        self.count
    }
}

impl PValue for Hoeffding {
    fn p_value(&self, null: f64) -> Result<f64, Error> {
        self.stakes.p_value(self.support, null)
    }
}
