//! The running mean and spread of a feature or a target, and the test for outliers.

use crate::persist::persist;

/// A value is an outlier if its squared deviation is this many times all earlier ones together.
/// After `n` values that is `4 sqrt(n)` standard deviations, so the bias of the test vanishes.
const OUTLYING: f64 = 16.0;

/// Welford's running mean and sum of squared deviations, with outliers winsorized.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Spread {
    pub count: f64,
    pub mean: f64,
    pub squares: f64,
}

impl Spread {
    /// Adds a value, and gives the factor, at most one, by which to weigh its row.
    ///
    /// Unless `centred`, deviations are measured from zero and the mean stays there.
    #[inline]
    pub fn observe(&mut self, value: f64, centred: bool) -> f64 {
        let (mut deviation, mut trust) = (value - self.mean, 1.0);
        let limit = OUTLYING * self.squares;
        if deviation * deviation > limit && limit > 0.0 {
            // Squared, so that the row's share of a sum of squares vanishes as the outlier grows.
            trust = (limit / (deviation * deviation)).powi(2);
            deviation = limit.sqrt().copysign(deviation);
        }
        self.count += 1.0;
        let shift = if centred { deviation / self.count } else { 0.0 };
        self.mean += shift;
        self.squares += deviation * (deviation - shift);
        trust
    }

    /// The nearest value that is no outlier.
    #[inline]
    pub fn winsorize(&self, value: f64) -> f64 {
        let (deviation, limit) = (value - self.mean, OUTLYING * self.squares);
        if deviation * deviation > limit && limit > 0.0 {
            self.mean + limit.sqrt().copysign(deviation)
        } else {
            value
        }
    }

    /// Measures deviations from zero from now on.
    pub fn uncentre(&mut self) {
        self.squares += self.count * self.mean * self.mean;
        self.mean = 0.0;
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> crate::error::Result<Self> {
        crate::error::tally("count", self.count, 0.0)?;
        crate::error::position("mean", self.mean)?;
        crate::error::non_negative("sum of squares", self.squares)?;
        Ok(self)
    }
}

persist!(Spread {
    count: f64,
    mean: f64,
    squares: f64
});
