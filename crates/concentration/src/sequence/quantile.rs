//! The beta-binomial sequence for a quantile, of Howard and Ramdas.

use statrs::function::beta::ln_beta;

use super::sorted::Sorted;
use super::{ConfidenceSequence, PValue};
use crate::boundary::precision;
use crate::error::{Error, finite, log_inverse, probability, require};
use crate::interval::Interval;
use crate::validated::validated;

validated! {
    /// A sequence for one quantile of independent observations from one distribution, which may be
    /// any: unbounded, heavy-tailed or with ties.
    ///
    /// The ends are order statistics, and infinite until there are enough observations. It keeps
    /// every observation.
    ///
    /// ```
    /// use concentration::sequence::{ConfidenceSequence, Quantile};
    ///
    /// let mut slow = Quantile::new(0.9, 0.05)?;
    /// for request in 0..5000 {
    ///     slow.observe(f64::from(request * 37 % 1000))?;
    /// }
    /// assert!(slow.interval().contains(900.0) && slow.interval().width() < 30.0);
    /// # Ok::<(), concentration::Error>(())
    /// ```
    #[derive(Clone, Debug, PartialEq)]
    pub struct Quantile {
        level: f64,
        tuned_for: f64,
        delta: f64,
        values: Sorted,
    }
}

impl Quantile {
    /// By default the sequence is tightest when the count below the quantile has this variance.
    const TUNED_VARIANCE: f64 = 100.0;

    /// Beyond this, the log-gamma functions of the prior cancel to fewer than three decimals.
    const MOST_TUNED_FOR: f64 = 1e12;

    /// Keeps the prior proper when it is tuned for very few observations. The value is confseq's.
    const LEAST_PRIOR_COUNT: f64 = 1e-3;

    /// A sequence for the quantile at `level` (0.5 for the median), which ever misses with
    /// probability at most `delta`.
    pub fn new(level: f64, delta: f64) -> Result<Self, Error> {
        let tuned_for = Self::TUNED_VARIANCE / (level * (1.0 - level));
        Self::with_tuning(level, tuned_for.min(Self::MOST_TUNED_FOR), delta)
    }

    /// As [`new`](Self::new), and tightest near `tuned_for` observations (1 to 1e12). `new` takes
    /// 400 for the median, and about 10,000 for the level 0.99.
    pub fn with_tuning(level: f64, tuned_for: f64, delta: f64) -> Result<Self, Error> {
        Self {
            level,
            tuned_for,
            delta,
            values: Sorted::default(),
        }
        .validate()
    }

    fn validate(self) -> Result<Self, Error> {
        let Self {
            level, tuned_for, ..
        } = self;
        probability("level", level)?;
        let usable = (1.0..=Self::MOST_TUNED_FOR).contains(&tuned_for);
        require(usable, "tuned_for", tuned_for, "from 1 to 1e12")?;
        let usable = (level * Self::LEAST_PRIOR_COUNT).is_normal();
        require(usable, "level", level, "further from 0")?;
        probability("delta", self.delta)?;
        for value in self.values.iter() {
            finite("an observation", value)?;
        }
        Ok(self)
    }

    /// The log of the mixture martingale, given how many observations lie below a candidate. It is
    /// convex, and not positive at the expected number.
    fn martingale(&self) -> Result<impl Fn(usize) -> f64, Error> {
        let (level, count) = (self.level, self.values.len());
        let prior = precision(self.tuned_for, log_inverse(self.delta)?)? - 1.0;
        let [low, high] =
            [level, 1.0 - level].map(|share| share * prior.max(Self::LEAST_PRIOR_COUNT));
        let start = ln_beta(low, high);
        Ok(move |below: usize| {
            let (below, above) = (below as f64, (count - below) as f64);
            let likelihood = below * level.ln() + above * (-level).ln_1p();
            ln_beta(low + below, high + above) - start - likelihood
        })
    }

    /// The expected number of observations below the quantile.
    fn expected(&self) -> f64 {
        self.level * self.values.len() as f64
    }
}

impl ConfidenceSequence for Quantile {
    fn observe(&mut self, value: f64) -> Result<(), Error> {
        self.values.insert(finite("an observation", value)?);
        Ok(())
    }

    fn interval(&self) -> Interval {
        let Ok(martingale) = self.martingale() else {
            return Interval::UNBOUNDED;
        };
        let excluded = |below| martingale(below) >= -self.delta.ln();
        // The numbers below a candidate that are not ruled out are `fewest..too_many`.
        let middle = self.expected().ceil() as usize;
        let fewest = first(0, middle, |below| !excluded(below));
        let too_many = first(middle, self.values.len() + 1, excluded);
        let order_statistic = |rank: usize| self.values.get(rank.checked_sub(1)?);
        Interval::between(
            order_statistic(fewest).unwrap_or(f64::NEG_INFINITY),
            order_statistic(too_many).unwrap_or(f64::INFINITY),
        )
    }

    fn count(&self) -> u64 {
        self.values.len() as u64
    }
}

impl PValue for Quantile {
    fn p_value(&self, null: f64) -> Result<f64, Error> {
        finite("null", null)?;
        // Observations that tie with the null count on whichever side favours it.
        let below = self.values.count(|&value| value < null);
        let up_to = self.values.count(|&value| value <= null);
        let nearest = if (up_to as f64) < self.expected() {
            up_to
        } else if below as f64 > self.expected() {
            below
        } else {
            return Ok(1.0);
        };
        Ok((-self.martingale()?(nearest)).exp().min(1.0))
    }
}

/// The first number in `start..end` from which `holds` holds, or `end`.
fn first(mut start: usize, mut end: usize, holds: impl Fn(usize) -> bool) -> usize {
    while start < end {
        let middle = start.midpoint(end);
        if holds(middle) {
            end = middle;
        } else {
            start = middle + 1;
        }
    }
    end
}
