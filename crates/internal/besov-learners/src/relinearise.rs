//! For targets that are one Newton step on another loss: the way to take the next step.

use std::fmt;
use std::sync::Arc;

/// From a response and a value of the curve: the slope of the loss downhill, and its positive curvature.
pub(crate) type Derivatives = dyn Fn(f64, f64) -> (f64, f64) + Send + Sync;

/// From a response and a value of the curve: the signed root of the loss.
pub(crate) type Residual = dyn Fn(f64, f64) -> f64 + Send + Sync;

#[derive(Clone)]
pub(crate) struct Relinearise {
    /// The response of each point, and its weight.
    pub(crate) responses: Vec<f64>,
    pub(crate) weights: Vec<f64>,
    pub(crate) derivatives: Arc<Derivatives>,
    pub(crate) residual: Option<Arc<Residual>>,
}

impl fmt::Debug for Relinearise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Relinearise").finish_non_exhaustive()
    }
}
