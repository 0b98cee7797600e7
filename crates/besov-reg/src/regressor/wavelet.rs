//! What only the `wavelet` preset offers.

use wavelets::Expansion;
use wavelets::basis::IntervalAxis;

use super::Regressor;
use crate::engine::AnyEngine;
use crate::engine::wavelet::Spectrum;
use crate::error::Error;

impl Regressor {
    /// The coefficients of the fitted function, in symlets on the interval with four vanishing moments. Their unit cube
    /// is the [box of the inputs](crate::Summary::input_box), and their units are the target's.
    ///
    /// The function blends several bases, so this is its projection on one, down to about the spacing of the rows.
    ///
    /// ```
    /// use besov_reg::{Preset, Regressor, Settings};
    ///
    /// let x: Vec<f64> = (0..=500).map(|i| f64::from(i) / 50.0).collect();
    /// let y: Vec<f64> = x.iter().map(|x| x.sin()).collect();
    /// let regressor = Regressor::fit(1, Settings::new().preset(Preset::Wavelet), &x, &y)?;
    /// let compressed = regressor.expansion()?.best_terms(24);
    /// assert!((compressed.evaluate(&[0.3])? - 3.0_f64.sin()).abs() < 0.01);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If nothing has been learnt, or the preset is not `wavelet`.
    pub fn expansion(&self) -> Result<Expansion<IntervalAxis>, Error> {
        let AnyEngine::Wavelet(run) = &self.state.engine else {
            let (preset, feature) = (self.preset().to_string(), "a wavelet expansion");
            return Err(Error::Unsupported { preset, feature });
        };
        let stage = run.stage.as_ref().ok_or(Error::NoRows)?;
        Ok(stage.estimator.state.expansion(&run.store.input_box())?)
    }

    /// The energy on each level of the [`expansion`](Self::expansion), and the smoothness that this suggests.
    ///
    /// # Errors
    /// As [`expansion`](Self::expansion).
    pub fn spectrum(&self) -> Result<Spectrum, Error> {
        let series = self.expansion()?;
        Ok(Spectrum::of(
            &series,
            self.summary()?.noise() / (self.rows() as f64).sqrt(),
        ))
    }
}
