//! What only the `online` preset offers.

use besov_online::Guarantee;

use super::Regressor;
use crate::data::Rows;
use crate::engine::AnyEngine;
use crate::engine::online::Online;
use crate::error::Error;

impl Regressor {
    /// Learns a row of this weight, and returns the prediction made for it before, if there was one.
    /// It is [`predict_one`](Self::predict_one) and then [`learn`](Self::learn), in less time.
    ///
    /// # Errors
    /// As [`learn`](Self::learn), and unless the preset is `online`.
    pub fn predict_then_learn(
        &mut self,
        x: &[f64],
        y: f64,
        weight: f64,
    ) -> Result<Option<f64>, Error> {
        let before = self
            .online("predicting and learning in one step")?
            .learner
            .rows();
        self.learn(Rows::new(x, &[y]).weights(&[weight]))?;
        let learnt = self
            .as_online()
            .filter(|online| online.learner.rows() > before);
        Ok(learnt.map_or_else(|| self.predict_one(x).ok(), |online| online.last_prediction))
    }

    /// As [`predict_interval`](Self::predict_interval), for a target of this weight.
    ///
    /// # Errors
    /// As that, and unless the weight is positive and the preset is `online`.
    pub fn predict_interval_weighted(
        &self,
        x: &[f64],
        level: f64,
        weight: f64,
    ) -> Result<(f64, f64), Error> {
        self.check_inputs(x, 1)?;
        Ok(self
            .online("intervals for a given weight")?
            .learner
            .interval_weighted(x, level, weight)?)
    }

    /// The bound on the regret of the rows so far, against any piecewise polynomial.
    ///
    /// # Errors
    /// If nothing has been learnt, or the preset is not `online`.
    pub fn guarantee(&self) -> Result<Guarantee, Error> {
        Ok(self.online("a regret bound")?.learner.guarantee()?)
    }

    pub(super) fn as_online(&self) -> Option<&Online> {
        match &self.state.engine {
            AnyEngine::Online(online) => Some(online),
            _ => None,
        }
    }

    fn online(&self, feature: &'static str) -> Result<&Online, Error> {
        self.as_online().ok_or_else(|| Error::Unsupported {
            preset: self.preset().to_string(),
            feature,
        })
    }
}
