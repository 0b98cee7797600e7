//! Several quantiles at once, which do not cross.

use crate::error::{check_length, check_setting};
use crate::{Blender, Error, Forecaster, StandardLoss};

/// A blender for each of several quantiles, with predictions that never cross.
///
/// Each blender learns on its own, and a row's predictions are then sorted. That rearrangement never
/// raises the row's summed pinball loss. A convex blend stays between the lowest forecast and the
/// highest, so the forecasts must reach as far as the quantiles do.
///
/// ```
/// use experts::{Forecaster, MlPoly, Quantiles};
///
/// let mut band = Quantiles::new(&[0.1, 0.9], |loss| Ok(Forecaster::new(MlPoly::new(2)?, loss)))?;
/// for day in 0..5000 {
///     band.learn(&[0.0, 100.0], f64::from(day * 37 % 100))?;
/// }
/// let limits = band.predict(&[0.0, 100.0])?;
/// assert!((limits[0] - 10.0).abs() < 3.0 && (limits[1] - 90.0).abs() < 3.0);
/// # Ok::<(), experts::Error>(())
/// ```
#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Quantiles<B = Forecaster> {
    blenders: Vec<B>,
}

impl<B: Blender + Clone> Quantiles<B> {
    /// Calls `make` with the pinball loss of each of the rising `levels`.
    ///
    /// # Errors
    /// No levels, levels that are not rising within (0, 1), blenders of unequal numbers of experts,
    /// or an error of `make`.
    pub fn new(
        levels: &[f64],
        make: impl FnMut(StandardLoss) -> Result<B, Error>,
    ) -> Result<Self, Error> {
        let blenders = pinball_losses(levels)?.into_iter().map(make);
        let blenders = blenders.collect::<Result<Vec<B>, _>>()?;
        for blender in &blenders {
            check_length("experts", blenders[0].experts(), blender.experts())?;
        }
        Ok(Self { blenders })
    }

    /// The blender of each level.
    pub fn blenders(&self) -> &[B] {
        &self.blenders
    }

    /// A prediction for each level. It learns nothing.
    ///
    /// # Errors
    /// Those of [`Blender::predict`].
    pub fn predict<F: Copy + Into<Option<f64>>>(
        &mut self,
        forecasts: &[F],
    ) -> Result<Vec<f64>, Error> {
        self.step(forecasts, None, None)
    }

    /// Predicts, then learns from the target. Returns the predictions.
    ///
    /// # Errors
    /// Those of [`Blender::learn`].
    pub fn learn<F: Copy + Into<Option<f64>>>(
        &mut self,
        forecasts: &[F],
        target: f64,
    ) -> Result<Vec<f64>, Error> {
        self.step(forecasts, None, Some(target))
    }

    /// [`Blender::step`] for each level.
    ///
    /// # Errors
    /// Those of [`Blender::step`].
    pub fn step<F: Copy + Into<Option<f64>>>(
        &mut self,
        forecasts: &[F],
        confidences: Option<&[f64]>,
        target: Option<f64>,
    ) -> Result<Vec<f64>, Error> {
        // One level may refuse a row that those before it have learnt.
        let before = target.map(|_| self.blenders.clone());
        let steps = self
            .blenders
            .iter_mut()
            .map(|blender| blender.step(forecasts, confidences, target));
        let apart = steps.collect::<Result<Vec<_>, _>>();
        if let (Err(_), Some(before)) = (&apart, before) {
            self.blenders = before;
        }
        let mut predictions = apart?;
        predictions.sort_by(f64::total_cmp);
        Ok(predictions)
    }
}

/// The pinball loss of each level, if there are some and they rise.
pub(crate) fn pinball_losses(levels: &[f64]) -> Result<Vec<StandardLoss>, Error> {
    check_setting("number of quantiles", 0.0, !levels.is_empty(), "at least 1")?;
    let losses = levels.iter().map(|&level| StandardLoss::pinball(level));
    let losses = losses.collect::<Result<_, _>>()?;
    for pair in levels.windows(2) {
        check_setting(
            "quantile",
            pair[1],
            pair[0] < pair[1],
            "above the one before it",
        )?;
    }
    Ok(losses)
}
