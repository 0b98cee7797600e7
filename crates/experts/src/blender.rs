//! What all that blends forecasts row by row has in common.

use crate::{Error, Loss};

/// Blends forecasts one row at a time: a [`Forecaster`](crate::Forecaster), a
/// [`Ridge`](crate::Ridge), or either of them [`Guarded`](crate::Guarded).
///
/// A forecast is an `f64`, or an `Option<f64>` where `None` means asleep.
pub trait Blender {
    /// The type of the loss.
    type Loss: Loss;

    /// The loss that is learnt from.
    fn loss(&self) -> &Self::Loss;

    /// The number of experts.
    fn experts(&self) -> usize;

    /// Predicts with an optional confidence in [0, 1] for each expert, then learns if there is a
    /// target. Returns the prediction.
    ///
    /// # Errors
    /// Those of [`learn`](Self::learn), or a confidence outside [0, 1].
    fn step<F: Copy + Into<Option<f64>>>(
        &mut self,
        forecasts: &[F],
        confidences: Option<&[f64]>,
        target: Option<f64>,
    ) -> Result<f64, Error>;

    /// The weights behind the last prediction. They are not saved.
    fn played(&self) -> &[f64];

    /// The blend of the forecasts. It learns nothing.
    ///
    /// # Errors
    /// A wrong length, a NaN, an infinity, or all experts asleep.
    fn predict<F: Copy + Into<Option<f64>>>(&mut self, forecasts: &[F]) -> Result<f64, Error> {
        self.step(forecasts, None, None)
    }

    /// Predicts, then learns from the target. Returns the prediction.
    ///
    /// # Errors
    /// Those of [`predict`](Self::predict), or a target at which the loss is not finite.
    fn learn<F: Copy + Into<Option<f64>>>(
        &mut self,
        forecasts: &[F],
        target: f64,
    ) -> Result<f64, Error> {
        self.step(forecasts, None, Some(target))
    }
}
