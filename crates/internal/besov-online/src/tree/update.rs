//! What a tree needs to learn one row.

/// A row's target, with all that a tree needs to learn it. Weights are in the unit of the present era.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Update {
    pub target: f64,
    /// The target less the prediction.
    pub residual: f64,
    pub weight: f64,
    /// The noise variance of a row, times its weight.
    pub noise: f64,
    /// What forgetting multiplies the weight of a new row by.
    pub inflation: f64,
    pub era: u64,
    /// A bit for each axis along which the rows come in order.
    pub clocks: u32,
    /// A bit for each axis that is a category whose levels are to be split apart.
    pub categories: u32,
    /// A leaf is halved if the cells above it pass down this much weight,
    pub split_weight: f64,
    /// or, whatever its weight, if its rows are dense enough to give it this many.
    pub capacity: f64,
    /// A cell that carries weight is refitted when this share of its rows are new.
    pub refit_share: f64,
    /// Whether the model always forgets. Its cells are then pruned as soon as they lose weight, and never retire.
    pub forgets: bool,
}

impl Update {
    /// Whether a residual's square is more than `times` the noise variance.
    #[inline(always)]
    pub fn exceeds(&self, residual: f64, times: f64) -> bool {
        self.weight * residual * residual > times * self.noise
    }
}
