//! The traits of learners, and Assumption 3.

use crate::error::{Result, filled, non_negative};
use crate::persist::persist;

/// An online learner of one number.
///
/// In round `t` it predicts `w_t`, then sees the gradient `g_t` of a convex loss at `w_t`. Its
/// regret against a comparator `u` is the sum of `g_t (w_t - u)`.
///
/// Implementations must accept exactly the finite gradients within [`hint`](Self::hint), and stay
/// unchanged by a refused call. Sparse updates skip a zero gradient, so it must not move the
/// prediction, and they call [`predict`](Self::predict) often, so that should be cheap.
pub trait Learner {
    /// The current prediction.
    fn predict(&self) -> f64;

    /// Learns from the gradient of the loss at the current prediction.
    ///
    /// # Errors
    /// The gradient is not finite, or exceeds the hint.
    fn update(&mut self, gradient: f64) -> Result<()>;

    /// The largest gradient magnitude accepted (`G_t`): infinite if any will do.
    fn hint(&self) -> f64;

    /// Announces gradients as large as `hint`. This may move the prediction, so call it first.
    /// Hints never fall: a lower one changes nothing.
    ///
    /// # Errors
    /// The hint is not positive and finite.
    fn raise_hint(&mut self, hint: f64) -> Result<()>;

    /// A proven bound on the regret so far against `comparator`, if there is one for it.
    fn regret_bound(&self, comparator: f64) -> Option<f64>;
}

/// A learner that starts at zero and has no learning rate, so that generic code can create it.
pub trait ParameterFree: Learner + Clone {
    /// Creates the learner for gradients of magnitude at most `hint`.
    ///
    /// `wealth` (epsilon) has the units of the prediction and sets the size of the first steps.
    /// Regret against zero is about `wealth * hint`; elsewhere `wealth` enters only a logarithm.
    ///
    /// # Errors
    /// Either number is not positive and finite, or `wealth` exceeds [`MAX_PREDICTION`](crate::MAX_PREDICTION).
    fn new(wealth: f64, hint: f64) -> Result<Self>;
}

/// Assumption 3: marks the learners whose regret against `u`, from the start `w_1`, is at most
///
/// ```text
/// offset + |u - w_1| (Xi_1 sqrt(sum of g_t^2) + Xi_2 G)
/// ```
///
/// where `G` is the last hint and the factors are logarithmic. The paper has no offset, but no
/// learner that ever moves can do without one at `u = w_1`.
pub trait ComparatorAdaptive: Learner {
    /// The factors against `comparator` for any run of at most `rounds` rounds in all, if the
    /// hint rises no further. `None` for a comparator that the learner cannot reach.
    fn factors(&self, comparator: f64, rounds: u64) -> Option<Factors>;
}

/// The terms of Assumption 3 against one comparator: see [`ComparatorAdaptive`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Factors {
    /// The regret allowed against the start itself.
    pub offset: f64,
    /// From the start to the comparator.
    pub distance: f64,
    /// `Xi_1`, the factor of the root of the summed squared gradients.
    pub deviation: f64,
    /// `Xi_2`, the factor of the hint.
    pub range: f64,
}

impl Factors {
    /// Gathers the terms, or gives `None` if one is negative or not finite.
    pub fn new(offset: f64, distance: f64, deviation: f64, range: f64) -> Option<Self> {
        [offset, distance, deviation, range]
            .into_iter()
            .all(|term| non_negative("factor", term).is_ok())
            .then_some(Self {
                offset,
                distance,
                deviation,
                range,
            })
    }

    /// The bound for gradients within `hint` whose squares sum to `squares`.
    pub fn bound(&self, squares: f64, hint: f64) -> f64 {
        if self.distance == 0.0 {
            return self.offset;
        }
        self.offset + self.distance * (self.deviation * squares.sqrt() + self.range * hint)
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        for term in [self.offset, self.distance, self.deviation, self.range] {
            non_negative("factor", term)?;
        }
        Ok(self)
    }
}

persist!(Factors {
    offset: f64,
    distance: f64,
    deviation: f64,
    range: f64
});

/// An online learner of a vector. Its regret against `u` is the sum of `<g_t, w_t - u>`.
pub trait VectorLearner {
    /// The number of coordinates.
    fn dimension(&self) -> u64;

    /// Writes the current prediction.
    ///
    /// # Errors
    /// `point` has the wrong length.
    fn predict_into(&self, point: &mut [f64]) -> Result<()>;

    /// Learns from the gradient of the loss at the current prediction.
    ///
    /// # Errors
    /// The gradient has the wrong length, is not finite or exceeds a hint. Nothing changes then.
    fn update(&mut self, gradient: &[f64]) -> Result<()>;

    /// A proven bound on the regret so far against `comparator`, if there is one for it.
    fn regret_bound(&self, comparator: &[f64]) -> Option<f64>;

    /// A proven bound on the sum of `<g_t, w_t - u_t>` so far, if there is one, for any comparators
    /// with `||u_t|| <= radius` whose moves `||u_(t+1) - u_t||` sum to at most `path_length`.
    fn dynamic_regret_bound(&self, radius: f64, path_length: f64) -> Option<f64> {
        let _ = (radius, path_length);
        None
    }

    /// The current prediction, in a new vector.
    ///
    /// # Errors
    /// It does not fit in memory.
    fn predict(&self) -> Result<Vec<f64>> {
        let mut point = filled(0.0, self.dimension())?;
        self.predict_into(&mut point)?;
        Ok(point)
    }
}
