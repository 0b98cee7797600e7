//! Every automatic choice of a fit, to be read back.

use serde::{Deserialize, Serialize};

use crate::limits::usable;

/// What a fit chose and measured, in the user's units.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Summary {
    pub(crate) rows: u64,
    pub(crate) rows_outside_box: u64,
    pub(crate) points: u64,
    pub(crate) input_box: Vec<(f64, f64)>,
    pub(crate) depth: u32,
    pub(crate) noise: f64,
    pub(crate) error: f64,
    pub(crate) clipping: Option<f64>,
    pub(crate) wild_rows: u64,
    pub(crate) terms: Vec<Vec<usize>>,
    pub(crate) weights: Vec<(String, f64)>,
}

impl Summary {
    /// The number of rows learnt.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// How many of them lay outside a box that was fixed before they came.
    pub fn rows_outside_box(&self) -> u64 {
        self.rows_outside_box
    }

    /// The number of points that the model holds: the row count, until the memory cap is reached.
    pub fn points(&self) -> u64 {
        self.points
    }

    /// The range of each input over which the function is learnt.
    pub fn input_box(&self) -> &[(f64, f64)] {
        &self.input_box
    }

    /// The finest level in use: the smallest detail spans about `2^-depth` of the box's side.
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// The estimated standard deviation of the noise.
    pub fn noise(&self) -> f64 {
        self.noise
    }

    /// The root mean squared error on rows predicted before they were learnt. It includes the noise.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The typical size past which a residual is clipped, if experts that clip carry weight.
    pub fn clipping(&self) -> Option<f64> {
        self.clipping
    }

    /// The number of rows so far from all their neighbours that they were set aside.
    pub fn wild_rows(&self) -> u64 {
        self.wild_rows
    }

    /// The function is a sum of terms. These are the inputs of each, counted from 0.
    pub fn terms(&self) -> &[Vec<usize>] {
        &self.terms
    }

    /// The experts that carry weight, by name, heaviest first. The weights sum to 1.
    pub fn weights(&self) -> &[(String, f64)] {
        &self.weights
    }

    /// Whether a loaded summary can belong to a model of this many inputs.
    pub(crate) fn is_valid(&self, inputs: usize) -> bool {
        let mut sizes = [self.noise, self.error]
            .into_iter()
            .chain(self.clipping)
            .chain(self.weights.iter().map(|w| w.1));
        sizes.all(|size| size.is_finite() && size >= 0.0)
            && self.input_box.len() == inputs
            && self
                .input_box
                .iter()
                .all(|&(low, high)| usable(low) && usable(high) && low <= high)
            && self.terms.iter().flatten().all(|&input| input < inputs)
    }
}
