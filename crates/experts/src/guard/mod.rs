//! A guard against glitches in forecasts and targets.

mod filter;
mod scale;

pub(crate) use filter::Filter;

use crate::loss::score;
use crate::{Blender, Error, History};

/// A [`Blender`] that sets glitches aside.
///
/// The rules scale their rates by the largest regret so far, so one absurd forecast or target slows
/// them for good. The guard remembers each expert's last 128 errors. Its *limit* is about five times
/// their 94th percentile, which is 10 standard deviations of Gaussian errors.
///
/// - A forecast that is farther from the row's median than the limit sleeps in the prediction, unless
///   its expert has strayed about as far before and been right.
/// - A forecast whose error is beyond the limit sleeps in the update. A glitch in the target puts
///   all to sleep, and the row is not learnt. An expert's first error only sets its limit.
/// - A lasting change in the median's errors raises the limits, five times in about every nine rows.
///   An expert that fails alone stays asleep until it recovers.
///
/// The cost is that real events, if they are that large and rarer than one row in 16, teach nothing.
/// A regret bound then covers only what was learnt.
///
/// ```
/// use experts::{Blender, Forecaster, MlPoly, StandardLoss};
///
/// let mut guarded = Forecaster::new(MlPoly::new(3)?, StandardLoss::SQUARE).with_guard();
/// for day in 0..300 {
///     let truth = f64::from(day).sin();
///     let glitch = if day == 200 { 1000.0 } else { 0.0 };
///     let prediction = guarded.learn(&[truth + 0.1 + glitch, truth + 1.0, truth + 2.0], truth)?;
///     assert!((prediction - truth).abs() < 2.0);
/// }
/// assert!(guarded.played()[0] > 0.99);
/// assert_eq!(guarded.glitches(), 1);
/// # Ok::<(), experts::Error>(())
/// ```
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Guarded<B> {
    inner: B,
    filter: Filter,
    glitches: u64,
    #[cfg_attr(feature = "serde", serde(skip, default = "History::blank"))]
    buffer: History,
    #[cfg_attr(feature = "serde", serde(skip))]
    played: Vec<f64>,
}

impl<B: Blender> Guarded<B> {
    /// Guards a blender, which may have learnt already.
    pub fn new(inner: B) -> Self {
        Self {
            inner,
            filter: Filter::default(),
            glitches: 0,
            buffer: History::blank(),
            played: Vec::new(),
        }
    }

    /// The blender, for its weights.
    pub fn inner(&self) -> &B {
        &self.inner
    }

    /// The blender, for instance to add an expert.
    pub fn inner_mut(&mut self) -> &mut B {
        &mut self.inner
    }

    /// The number of rows with a target in which a glitch was set aside.
    pub fn glitches(&self) -> u64 {
        self.glitches
    }
}

impl<B: Blender> Blender for Guarded<B> {
    type Loss = B::Loss;

    fn loss(&self) -> &B::Loss {
        self.inner.loss()
    }

    fn experts(&self) -> usize {
        self.inner.experts()
    }

    fn step<F: Copy + Into<Option<f64>>>(
        &mut self,
        forecasts: &[F],
        confidences: Option<&[f64]>,
        target: Option<f64>,
    ) -> Result<f64, Error> {
        let row = self
            .buffer
            .hold(self.inner.experts(), forecasts, confidences, target)?;
        let screened = self.filter.screen(row);
        let prediction = self
            .inner
            .step(row.forecasts, Some(&screened.confidences), None)?;
        self.played.clear();
        self.played.extend(self.inner.played());
        let Some(target) = target else {
            return Ok(prediction);
        };

        score(self.inner.loss(), prediction, target)?;
        let reviewed = self.filter.review(row, target, self.inner.loss());
        if let Some(kept) = reviewed.apply(row) {
            self.inner
                .step(kept.forecasts, Some(kept.confidences), Some(target))?;
        }
        self.filter
            .record(row, target, self.inner.loss(), &reviewed);
        self.glitches = self
            .glitches
            .saturating_add((screened.glitch || reviewed.glitch).into());
        Ok(prediction)
    }

    fn played(&self) -> &[f64] {
        &self.played
    }
}
