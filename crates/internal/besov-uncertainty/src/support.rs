//! The values that a target can take.

use besov_learners::Sample;

/// The values that a target can take, as far as those seen show it. By default it can take any.
///
/// ```
/// use besov_uncertainty::Support;
///
/// assert_eq!(Support::of([0.0, 3.0, 1.0]).of_target(0.3, (-0.8, 1.7)), (0.0, 2.0));
/// assert_eq!(Support::of([0.0, 0.4, 0.9]).of_target(0.8, (0.5, 1.1)), (0.5, 1.0));
/// assert!(Support::of([2.5, 40.0]).of_target(3.0, (-9.0, 15.0)).0 > 0.0);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Support {
    /// No target is below 0 if this is 0. If it is more, all are positive, and a limit under it is bent to stay so.
    pub floor: f64,
    /// No target is above this.
    pub ceiling: f64,
    /// Whether the targets are counts.
    pub is_whole: bool,
    /// The share of them that are exactly 0, if none is negative.
    pub zeros: f64,
}

impl Default for Support {
    fn default() -> Self {
        Self {
            floor: f64::NEG_INFINITY,
            ceiling: f64::INFINITY,
            is_whole: false,
            zeros: 0.0,
        }
    }
}

impl Support {
    /// That of some targets.
    pub fn of(targets: impl IntoIterator<Item = f64>) -> Self {
        let (mut least, mut most, mut is_whole) = (f64::INFINITY, 0.0_f64, true);
        let (mut zeros, mut count) = (0.0, 0.0_f64);
        for y in targets {
            if y < 0.0 {
                return Self::default();
            }
            (zeros, count) = (zeros + f64::from(y == 0.0), count + 1.0);
            (least, most, is_whole) = (least.min(y), most.max(y), is_whole && y.fract() == 0.0);
        }
        Self {
            floor: least.min(most) / 2.0,
            ceiling: if most <= 1.0 { 1.0 } else { f64::INFINITY },
            is_whole,
            zeros: zeros / count.max(1.0),
        }
    }

    /// The same, for targets that a larger exposure would take higher.
    #[must_use]
    pub fn without_ceiling(self) -> Self {
        Self {
            ceiling: f64::INFINITY,
            floor: self.floor.min(0.0),
            ..self
        }
    }

    /// Whether every target is 0 or 1.
    pub fn is_binary(&self) -> bool {
        self.is_whole && self.ceiling == 1.0
    }

    /// Residuals of counts, where one count is `step`, each spread evenly over the width of its count.
    /// Without that, most residuals of a rare event are all but 0, and the rest are huge beside them.
    pub fn dithered(&self, residuals: Sample, step: f64) -> Sample {
        if !self.is_whole || !step.is_finite() {
            return residuals;
        }
        let dither = |i: usize| (i as f64 * std::f64::consts::GOLDEN_RATIO).fract() - 0.5;
        residuals.map_targets(|i, residual| residual + step * dither(i))
    }

    /// A range for the mean of the target, brought within what that can be. It holds the `prediction`.
    pub fn of_mean(&self, prediction: f64, (mut low, high): (f64, f64)) -> (f64, f64) {
        if low < self.floor {
            // A hyperbola, which leaves the floor at the same slope and never reaches 0.
            low = self.floor * (self.floor / (2.0 * self.floor - low));
        }
        (low.min(prediction), high.min(self.ceiling).max(prediction))
    }

    /// As [`of_mean`](Self::of_mean), for a range of the target itself. That of a count has whole ends.
    pub fn of_target(&self, prediction: f64, range: (f64, f64)) -> (f64, f64) {
        let (low, high) = self.of_mean(prediction, range);
        match self.is_whole {
            true => (
                low.round()
                    .max(f64::from(self.floor > 0.0))
                    .min(prediction.floor()),
                high.round().max(prediction.ceil()),
            ),
            false => (low, high),
        }
    }

    /// Whether one that was loaded makes sense.
    pub fn is_valid(&self) -> bool {
        let has_floor = (0.0..1e200).contains(&self.floor);
        *self == Self::default()
            || has_floor && self.ceiling >= 1.0 && (0.0..=1.0).contains(&self.zeros)
    }
}
