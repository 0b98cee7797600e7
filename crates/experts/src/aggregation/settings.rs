//! The settings of an aggregation, and what they build.

use crate::error::{check_length, check_setting};
use crate::{AnyAggregator, Error, Loss, Method, Prior, Ridge};

#[derive(Debug, Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Settings {
    pub method: Method,
    pub gradient_trick: bool,
    pub prior: Option<Prior>,
    pub forgetting: f64,
    pub rate: Option<f64>,
    pub share: Option<f64>,
    pub penalty: Option<f64>,
    pub guard: bool,
    pub delay: usize,
    pub block: usize,
    pub oracles: bool,
    pub switches: usize,
}

impl Settings {
    pub fn new(method: Method) -> Self {
        Self {
            method,
            gradient_trick: true,
            prior: None,
            forgetting: 0.0,
            rate: None,
            share: None,
            penalty: None,
            guard: false,
            delay: 0,
            block: 1,
            oracles: true,
            switches: 5,
        }
    }

    pub fn takes_rate(&self) -> bool {
        matches!(self.method, Method::ExponentialWeights | Method::FixedShare)
    }

    /// Whether any row is predicted before the row above it is learnt.
    pub fn lags(&self) -> bool {
        self.delay > 0 || self.block > 1
    }

    /// Refuses an empty block, and settings that the method has no use for. The others are checked
    /// by what they build.
    pub fn check(&self) -> Result<(), Error> {
        check_setting("block", self.block as f64, self.block > 0, "at least 1")?;
        let is_ridge = self.method == Method::Ridge;
        let unused = [
            ("rate", self.rate.is_some() && !self.takes_rate()),
            (
                "share",
                self.share.is_some() && self.method != Method::FixedShare,
            ),
            ("penalty", self.penalty.is_some() && !is_ridge),
            ("choice of gradient trick", !self.gradient_trick && is_ridge),
        ];
        match unused.into_iter().find(|&(_, unused)| unused) {
            Some((name, _)) => Err(Error::UnusedSetting {
                name,
                owner: self.method.name(),
            }),
            None => Ok(()),
        }
    }

    pub fn aggregator(
        &self,
        experts: usize,
        rate: Option<f64>,
        share: Option<f64>,
    ) -> Result<AnyAggregator, Error> {
        AnyAggregator::new(self.method, self.prior(experts)?, rate, share)?
            .with_forgetting(self.forgetting)
    }

    pub fn ridge<L: Loss>(&self, experts: usize, loss: L) -> Result<Ridge<L>, Error> {
        let ridge = Ridge::new(self.prior(experts)?, loss)?.with_forgetting(self.forgetting)?;
        match self.penalty {
            Some(penalty) => ridge.with_penalty(penalty),
            None => Ok(ridge),
        }
    }

    fn prior(&self, experts: usize) -> Result<Prior, Error> {
        let prior = self.prior.clone().unwrap_or_else(|| experts.into());
        check_length("prior weights", experts, prior.experts())?;
        Ok(prior)
    }
}
