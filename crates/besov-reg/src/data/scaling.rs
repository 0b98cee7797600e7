//! The change from the target's own units to a standardised target, and back.

use besov_learners::Sample;
use besov_learners::statistics::range;

use crate::limits::{MAX_VALUE, usable};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scaling {
    pub(crate) centre: f64,
    /// The target's units in one standardised unit.
    pub(crate) scale: f64,
    /// Predictions stay within this range of the targets.
    pub(crate) range: (f64, f64),
}

impl Scaling {
    /// The scaling of a sample's targets, and the sample in its units, with a first noise level.
    pub(crate) fn standardise(sample: Sample) -> (Self, Sample) {
        let (low, high) = range(sample.targets().iter().copied());
        // Going through [0, 1] first keeps the squares from overflowing or vanishing.
        let span = (high - low).max(f64::MIN_POSITIVE);
        let sample = sample.map_targets(|_, y| (y - low) / span);
        let mean = sample.mean();
        let squares: f64 = sample.targets().iter().map(|y| (y - mean).powi(2)).sum();
        let deviation = (squares / sample.len() as f64).sqrt();
        let inverse = if deviation > 0.0 {
            deviation.recip()
        } else {
            0.0
        };
        let scaling = Self {
            centre: low + mean * span,
            scale: deviation * span,
            range: (low, high),
        };
        let sample = sample.map_targets(|_, y| (y - mean) * inverse);
        (scaling, sample.with_estimated_noise())
    }

    /// Lets predictions go this many standardised units below and above the targets seen.
    /// Those of a target that is never negative stay so.
    pub(crate) fn widen(&mut self, (below, above): (f64, f64)) {
        let (low, high) = self.range;
        let floor = if low >= 0.0 { 0.0 } else { -MAX_VALUE };
        self.range = (
            (low - self.scale * below).max(floor),
            (high + self.scale * above).min(MAX_VALUE),
        );
    }

    /// A standardised value in the target's units, within the range.
    #[inline]
    pub(crate) fn prediction(&self, value: f64) -> f64 {
        (self.centre + self.scale * value)
            .max(self.range.0)
            .min(self.range.1)
    }

    /// A target that varies, in standardised units.
    pub(crate) fn standardised(&self, y: f64) -> f64 {
        (y - self.centre) / self.scale
    }

    pub(crate) fn is_valid(&self) -> bool {
        let (low, high) = self.range;
        [self.centre / 2.0, self.scale / 2.0, low, high]
            .into_iter()
            .all(usable)
            && self.scale >= 0.0
            && low <= high
    }
}
