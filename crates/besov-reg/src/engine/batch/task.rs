//! What is to be fitted, and with what.

use super::encode::Encoded;
use crate::data::{Encoding, Store};
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::objective::link::Link;
use crate::settings::Settings;

/// The stored rows, the user's settings and the pool.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub(super) store: &'a Store,
    pub(super) settings: &'a Settings,
    pool: &'a Pool,
    /// The scale to fit on, unless the pilot is to choose it.
    pub(super) link: Option<Link>,
}

impl<'a> Task<'a> {
    pub(super) fn new(store: &'a Store, pool: &'a Pool, settings: &'a Settings) -> Self {
        Self {
            store,
            settings,
            pool,
            link: None,
        }
    }

    pub(super) fn with_link(self, link: Link) -> Self {
        Self {
            link: Some(link),
            ..self
        }
    }

    pub(super) fn encode(&self, encoding: Encoding) -> Result<Encoded, Error> {
        Encoded::of(self.store, self.settings, encoding, self.clips())
    }

    pub(super) fn pool_for(&self, encoded: &Encoded) -> Pool {
        self.pool.around(&encoded.encoding.circles())
    }

    pub(super) fn clips(&self) -> bool {
        self.pool.clipping && !self.settings.keeps_outliers()
    }
}
