//! The aggregator of a method that is chosen at run time.

use crate::rules::adaptive_share::AdaptiveShare;
use crate::{
    AdaHedge, Aggregator, Boa, Error, ExponentialWeights, FixedShare, Method, Mixture, MlPoly,
    MlProd, OperaBoa, OperaBoa120, OperaMlProd, Prior, Squint, SquintL,
};

/// The share of fixed share when none is given or tuned: a switch in 100 rounds, as in opera.
pub(crate) const DEFAULT_SHARE: f64 = 0.01;

/// The aggregator of any [`Method`], from [`Method::aggregator`]. Unlike a `Box<dyn Aggregator>`, it
/// can be cloned and saved.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct AnyAggregator(Pool);

/// Saved states rely on the order of the variants.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Pool {
    MlPoly(MlPoly),
    Boa(Boa),
    MlProd(MlProd),
    Squint(Squint),
    SquintL(SquintL),
    AdaHedge(AdaHedge),
    ExponentialWeights(ExponentialWeights),
    FixedShare(FixedShare),
    AdaptiveShare(Mixture<AdaptiveShare>),
    OperaBoa(OperaBoa),
    OperaBoa120(OperaBoa120),
    OperaMlProd(OperaMlProd),
}

/// Evaluates `$body` on the mixture inside a [`Pool`].
macro_rules! on_mixture {
    ($pool:expr, $mixture:ident => $body:expr) => {
        match $pool {
            Pool::MlPoly($mixture) => $body,
            Pool::Boa($mixture) => $body,
            Pool::MlProd($mixture) => $body,
            Pool::Squint($mixture) => $body,
            Pool::SquintL($mixture) => $body,
            Pool::AdaHedge($mixture) => $body,
            Pool::ExponentialWeights($mixture) => $body,
            Pool::FixedShare($mixture) => $body,
            Pool::AdaptiveShare($mixture) => $body,
            Pool::OperaBoa($mixture) => $body,
            Pool::OperaBoa120($mixture) => $body,
            Pool::OperaMlProd($mixture) => $body,
        }
    };
}

impl Method {
    /// The method's aggregator, for streaming, from a number of equal experts or their [`Prior`].
    ///
    /// An aggregator sees only losses, and so cannot try a grid of rates as an
    /// [`Aggregation`](crate::Aggregation) does. Here `ewa` and `fixed-share` take the rate of
    /// [`AdaHedge`], and the share is 0.01. To choose either, use
    /// [`Aggregation::aggregator`](crate::Aggregation::aggregator).
    ///
    /// ```
    /// use experts::{Forecaster, Method, StandardLoss};
    ///
    /// let method: Method = "squint".parse()?;
    /// let mut forecaster = Forecaster::new(method.aggregator(2)?, StandardLoss::SQUARE);
    /// assert_eq!(forecaster.learn(&[10.0, 20.0], 12.0)?, 15.0);
    /// # Ok::<(), experts::Error>(())
    /// ```
    ///
    /// # Errors
    /// No experts, a weight that is not positive, or [`Method::Ridge`].
    pub fn aggregator(self, prior: impl Into<Prior>) -> Result<AnyAggregator, Error> {
        AnyAggregator::new(self, prior.into(), None, None)
    }
}

impl AnyAggregator {
    pub(crate) fn new(
        method: Method,
        prior: Prior,
        rate: Option<f64>,
        share: Option<f64>,
    ) -> Result<Self, Error> {
        let share = share.unwrap_or(DEFAULT_SHARE);
        Ok(Self(match (method, rate) {
            (Method::MlPoly, _) => Pool::MlPoly(MlPoly::new(prior)?),
            (Method::Boa, _) => Pool::Boa(Boa::new(prior)?),
            (Method::MlProd, _) => Pool::MlProd(MlProd::new(prior)?),
            (Method::Squint, _) => Pool::Squint(Squint::new(prior)?),
            (Method::SquintL, _) => Pool::SquintL(SquintL::new(prior)?),
            (Method::AdaHedge, _) | (Method::ExponentialWeights, None) => {
                Pool::AdaHedge(AdaHedge::new(prior)?)
            }
            (Method::ExponentialWeights, Some(rate)) => {
                Pool::ExponentialWeights(ExponentialWeights::new(prior, rate)?)
            }
            (Method::FixedShare, Some(rate)) => {
                Pool::FixedShare(FixedShare::new(prior, rate, share)?)
            }
            (Method::FixedShare, None) => {
                Pool::AdaptiveShare(Mixture::start(prior, AdaptiveShare::new(share)?)?)
            }
            (Method::OperaBoa, _) => Pool::OperaBoa(OperaBoa::new(prior)?),
            (Method::OperaBoa120, _) => Pool::OperaBoa120(OperaBoa120::new(prior)?),
            (Method::OperaMlProd, _) => Pool::OperaMlProd(OperaMlProd::new(prior)?),
            (Method::Ridge, _) => return Err(Error::NoAggregator),
        }))
    }

    /// See [`Mixture::with_forgetting`].
    ///
    /// # Errors
    /// `forgetting` is outside [0, 1).
    pub fn with_forgetting(mut self, forgetting: f64) -> Result<Self, Error> {
        on_mixture!(&mut self.0, mixture => mixture.set_forgetting(forgetting))?;
        Ok(self)
    }

    /// See [`Mixture::add_expert`].
    ///
    /// # Errors
    /// `share` is outside (0, 1).
    pub fn add_expert(&mut self, share: f64) -> Result<(), Error> {
        on_mixture!(&mut self.0, mixture => mixture.add_expert(share))
    }

    /// Goes on at another rate, if the rule has a fixed one.
    pub(crate) fn retune(&mut self, rate: f64) {
        match &mut self.0 {
            Pool::ExponentialWeights(mixture) => mixture.retune(rate),
            Pool::FixedShare(mixture) => mixture.retune(rate),
            _ => {}
        }
    }
}

impl Aggregator for AnyAggregator {
    fn weights(&self) -> &[f64] {
        on_mixture!(&self.0, mixture => mixture.weights())
    }

    fn update(&mut self, losses: &[f64]) -> Result<(), Error> {
        on_mixture!(&mut self.0, mixture => mixture.update(losses))
    }

    fn regret_bound(&self, expert: usize) -> Option<f64> {
        on_mixture!(&self.0, mixture => mixture.regret_bound(expert))
    }

    fn awake_weights(&self, confidences: &[f64], played: &mut [f64]) -> Result<(), Error> {
        on_mixture!(&self.0, mixture => mixture.awake_weights(confidences, played))
    }

    fn update_awake(&mut self, losses: &[f64], confidences: &[f64]) -> Result<(), Error> {
        on_mixture!(&mut self.0, mixture => mixture.update_awake(losses, confidences))
    }
}
