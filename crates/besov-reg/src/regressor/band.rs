//! The confidence band of the function itself.

use besov_uncertainty::Band;

use super::{Regressor, check_level};
use crate::engine::AnyEngine;
use crate::error::Error;

impl Regressor {
    /// The lower and upper end of a range that should hold the true function at `x`, with probability `level`
    /// on average over the inputs. Unlike [`predict_interval`](Self::predict_interval), it leaves out the noise.
    ///
    /// The first call refits halves of the rows, which takes several times as long as the fit did.
    ///
    /// ```
    /// use besov_reg::{Regressor, Settings};
    ///
    /// let x: Vec<f64> = (0..500).map(|i| f64::from(i) / 50.0).collect();
    /// let noise = |i: usize| (i.pow(3) % 1009) as f64 / 1009.0 - 0.5;
    /// let y: Vec<f64> = x.iter().enumerate().map(|(i, x)| x.sin() + noise(i)).collect();
    ///
    /// let (low, high) = Regressor::fit(1, Settings::new(), &x, &y)?.predict_band(&[2.0], 0.95)?;
    /// assert!(low < 2.0_f64.sin() && 2.0_f64.sin() < high && high - low < 0.25);
    /// # Ok::<(), besov_reg::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`predict_one`](Self::predict_one), unless `0 < level < 1`, and unless the preset is `default`.
    pub fn predict_band(&self, x: &[f64], level: f64) -> Result<(f64, f64), Error> {
        check_level("the level of a band", level)?;
        self.check_inputs(x, 1)?;
        let band = self.band()?;
        Ok(self
            .fitted()?
            .band_at(band, x, self.settings().exposure_of(x), level))
    }

    pub(super) fn band(&self) -> Result<&Band, Error> {
        let AnyEngine::Batch(batch) = &self.state.engine else {
            return Err(Error::Unsupported {
                preset: self.preset().to_string(),
                feature: "a confidence band",
            });
        };
        let model = self.fitted()?;
        let make = || batch.band(model, self.recipe());
        self.fitting.get_or_try_init(&model.band, make)
    }
}
