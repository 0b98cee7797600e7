//! Learners whose type is chosen at run time.
//!
//! Only boxes of trait objects are covered. An implementation for every `Box<L>` would clash with
//! one that a user wrote for a box of their own type.

use crate::error::Result;
use crate::{Learner, VectorLearner};

macro_rules! forward {
    ($($marker:ident)*) => {
        impl Learner for Box<dyn Learner $(+ $marker)* + '_> {
            fn predict(&self) -> f64 {
                (**self).predict()
            }

            fn update(&mut self, gradient: f64) -> Result<()> {
                (**self).update(gradient)
            }

            fn hint(&self) -> f64 {
                (**self).hint()
            }

            fn raise_hint(&mut self, hint: f64) -> Result<()> {
                (**self).raise_hint(hint)
            }

            fn regret_bound(&self, comparator: f64) -> Option<f64> {
                (**self).regret_bound(comparator)
            }
        }

        impl VectorLearner for Box<dyn VectorLearner $(+ $marker)* + '_> {
            fn dimension(&self) -> u64 {
                (**self).dimension()
            }

            fn predict_into(&self, point: &mut [f64]) -> Result<()> {
                (**self).predict_into(point)
            }

            fn update(&mut self, gradient: &[f64]) -> Result<()> {
                (**self).update(gradient)
            }

            fn regret_bound(&self, comparator: &[f64]) -> Option<f64> {
                (**self).regret_bound(comparator)
            }

            fn dynamic_regret_bound(&self, radius: f64, path_length: f64) -> Option<f64> {
                (**self).dynamic_regret_bound(radius, path_length)
            }

            fn predict(&self) -> Result<Vec<f64>> {
                (**self).predict()
            }
        }
    };
}

forward!();
forward!(Send);
forward!(Send Sync);
