//! What an aggregator does, and Assumption 4 of the paper.

use crate::error::check_length;
use crate::{Error, round};

/// Keeps weights on a pool of experts and moves them after each round of losses.
///
/// The *regret* of a round against expert k is `r_k = <w, losses> - losses[k]`, where `w` are the
/// weights played. To write your own aggregator, implement the three required methods.
///
/// ```
/// use experts::{Aggregator, Boa};
///
/// let mut boa = Boa::new(3)?;
/// for _ in 0..100 {
///     boa.update(&[0.9, 0.1, 0.5])?;
/// }
/// assert!(boa.weights()[1] > 0.99);
/// # Ok::<(), experts::Error>(())
/// ```
pub trait Aggregator {
    /// The weights for the coming round: none is negative, and they sum to 1.
    fn weights(&self) -> &[f64];

    /// Learns from one loss for each expert. This crate's aggregators do not allocate here.
    ///
    /// # Errors
    /// A wrong length, or a loss that is NaN or beyond [`MAX_LOSS`](crate::MAX_LOSS).
    fn update(&mut self, losses: &[f64]) -> Result<(), Error>;

    /// An upper bound on the regret against `expert`, summed over all rounds so far.
    ///
    /// It is `None` if there is no such expert, or no proof covers the rule as it was run.
    fn regret_bound(&self, expert: usize) -> Option<f64>;

    /// The number of experts.
    fn experts(&self) -> usize {
        self.weights().len()
    }

    /// Writes the weights to play when expert k takes part with `confidences[k]` in [0, 1].
    ///
    /// A confidence of 0 means asleep. The weights are proportional to confidence times
    /// [`weights`](Self::weights).
    ///
    /// # Errors
    /// A wrong length, a confidence outside [0, 1], or all experts asleep.
    fn awake_weights(&self, confidences: &[f64], played: &mut [f64]) -> Result<(), Error> {
        round::check_confidences(self.experts(), confidences)?;
        check_length("weights", self.experts(), played.len())?;
        played.copy_from_slice(self.weights());
        if round::restrict(played, confidences) == 0.0 {
            played.fill(1.0);
            round::restrict(played, confidences);
        }
        Ok(())
    }

    /// Learns from a round played with [`awake_weights`](Self::awake_weights).
    ///
    /// The loss of a sleeper is never read. The round's regret against expert k counts
    /// `confidences[k]` times, also in [`regret_bound`](Self::regret_bound).
    ///
    /// By default it calls [`update`](Self::update) with `c loss + (1 - c) mean` for an expert of
    /// confidence c, where `mean` is the loss played. Those stay within the range of the awake
    /// experts' losses, so a rule for losses in [0, 1] gets no others.
    ///
    /// # Errors
    /// Those of [`update`](Self::update) and [`awake_weights`](Self::awake_weights).
    fn update_awake(&mut self, losses: &[f64], confidences: &[f64]) -> Result<(), Error> {
        let mut values = vec![0.0; self.experts()];
        self.awake_weights(confidences, &mut values)?;
        round::awake_losses(losses, confidences, &mut values)?;
        self.update(&values)
    }
}

/// Assumption 4 of the paper: a second-order regret bound, with no range known in advance.
///
/// From uniform weights on K experts, for every sequence of losses and every expert k,
///
/// ```text
/// sum r_k  <=  Xi_3 sqrt(ln K sum r_k^2)  +  Xi_4 ln K max |loss|
/// ```
///
/// where `Xi_3` and `Xi_4` hide only doubly logarithmic terms. [`Aggregator::regret_bound`] gives
/// the right-hand side with its constants. Forgetting, or adding an expert, voids it.
///
/// The paper allows such terms in the number of rounds alone, and [`SquintL`](crate::SquintL) has
/// no other. The other rules also pay the double logarithm of the largest regret over the first,
/// which is below 7.3 for any two floats.
pub trait SecondOrder: Aggregator {}

impl<A: Aggregator + ?Sized> Aggregator for Box<A> {
    fn weights(&self) -> &[f64] {
        (**self).weights()
    }

    fn update(&mut self, losses: &[f64]) -> Result<(), Error> {
        (**self).update(losses)
    }

    fn regret_bound(&self, expert: usize) -> Option<f64> {
        (**self).regret_bound(expert)
    }

    fn awake_weights(&self, confidences: &[f64], played: &mut [f64]) -> Result<(), Error> {
        (**self).awake_weights(confidences, played)
    }

    fn update_awake(&mut self, losses: &[f64], confidences: &[f64]) -> Result<(), Error> {
        (**self).update_awake(losses, confidences)
    }
}

impl<A: SecondOrder + ?Sized> SecondOrder for Box<A> {}

/// The gradient trick: turns the experts' forecasts, in place, into linearised losses.
///
/// `slope` is the derivative of a convex loss at the blended `prediction`. An aggregator that
/// learns from these losses competes with the best fixed blend, and not only the best expert.
///
/// ```
/// use experts::{Aggregator, MlPoly, gradient_trick};
///
/// let mut pool = MlPoly::new(2)?;
/// let target = 3.0;
/// for _ in 0..500 {
///     let mut round = [0.0, 4.0];
///     let prediction = 4.0 * pool.weights()[1];
///     gradient_trick(2.0 * (prediction - target), prediction, &mut round);
///     pool.update(&round)?;
/// }
/// assert!((pool.weights()[1] - 0.75).abs() < 1e-3);
/// # Ok::<(), experts::Error>(())
/// ```
pub fn gradient_trick(slope: f64, prediction: f64, forecasts: &mut [f64]) {
    for forecast in forecasts {
        *forecast = slope * (*forecast - prediction);
    }
}
