//! The stored rows and the user's assumptions, as the experts are to meet them.

use besov_learners::Sample;

use super::trial::Trial;
use crate::data::encoding::Reading;
use crate::data::{Encoding, Scaling, Store};
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::objective::copies;
use crate::objective::dependence::Dependence;
use crate::objective::link::Link;
use crate::settings::Settings;

/// What is to be fitted, and how.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub(super) store: &'a Store,
    pub(super) pool: &'a Pool,
    pub(super) settings: &'a Settings,
    /// The scale to fit on, unless validation is to choose it.
    pub(super) link: Option<Link>,
}

impl<'a> Task<'a> {
    pub(super) fn new(store: &'a Store, pool: &'a Pool, settings: &'a Settings) -> Self {
        Self {
            store,
            pool,
            settings,
            link: None,
        }
    }

    /// The rows, each once.
    pub(super) fn rows(&self, encoding: &Encoding) -> Result<Sample, Error> {
        Ok(copies::removed(
            encoding.sample(self.store, self.settings.seed)?,
        ))
    }

    pub(super) fn trial(
        &self,
        encoding: &Encoding,
        standard: (Scaling, Sample),
    ) -> Result<Trial, Error> {
        Trial::run(standard, &self.dependence(encoding), &self.pool(encoding))
    }

    pub(super) fn pool(&self, encoding: &Encoding) -> Pool {
        self.pool.around(&encoding.circles())
    }

    pub(super) fn dependence(&self, encoding: &Encoding) -> Dependence {
        let mut dependence = Dependence::new();
        for (at, axis) in encoding.axes.iter().enumerate() {
            if let Reading::Number { .. } | Reading::Cyclic { .. } = axis.reading {
                if axis.input == 0 && self.settings.has_correlated_noise() {
                    dependence = dependence.series(at);
                }
                if let Some(shortest) = self.settings.min_scale_of(axis.input) {
                    dependence = dependence.shortest_wave(at, shortest * axis.reading.rate(0.0));
                }
            }
        }
        dependence
    }
}
