//! Vector learners on nalgebra's types.

use nalgebra::{DVector, Dim, Storage, Vector};

use crate::VectorLearner;
use crate::error::Result;

/// Lets every [`VectorLearner`] take and give nalgebra vectors.
pub trait NalgebraLearner: VectorLearner {
    /// [`predict`](VectorLearner::predict), as a column.
    ///
    /// # Errors
    /// Those of `predict`.
    fn predict_vector(&self) -> Result<DVector<f64>> {
        self.predict().map(DVector::from_vec)
    }

    /// [`update`](VectorLearner::update) from any column: fixed or dynamic, owned or a strided view.
    ///
    /// # Errors
    /// Those of `update`.
    fn update_vector<D: Dim, S: Storage<f64, D>>(
        &mut self,
        gradient: &Vector<f64, D, S>,
    ) -> Result<()> {
        self.update(&gradient.iter().copied().collect::<Vec<_>>())
    }
}

impl<V: VectorLearner + ?Sized> NalgebraLearner for V {}
