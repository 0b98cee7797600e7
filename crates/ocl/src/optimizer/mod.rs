//! An optimiser for any model, with no learning rate and no schedule.

mod float;
mod kernel;

pub use float::Float;

use crate::error::{Result, filled, finite, non_negative, require, same_length};
use crate::persist::persist;
use crate::threshold::{Clipped, Threshold};
use kernel::Step;

// These constants come from a search on the tuning problems of `cargo xtask bench optimizer`.

/// The parts of a coordinate's radius: of the mean distance from the start, of its own distance,
/// and of the mean magnitude of the start.
const SHARED_DISTANCE: f64 = 0.9;
const OWN_DISTANCE: f64 = 1.4;
const START_SIZE: f64 = 0.2;
/// The part of a coordinate's own distance falls as the clock to this power.
const OWN_DECAY: f64 = 0.2;
/// A start of all zeros has no size. This, over the number of steps, takes its part.
const ZERO_START: f64 = 0.01;
/// The radius has its full size once the clock is well past this.
const WARM_UP: f64 = 7.0;
/// The average weighs step `t` by about `t` to this power.
const AVERAGING_POWER: f64 = 2.5;
/// How far the parameters lie from the average toward `z`: one less the momentum of schedule-free SGD.
const LEAD: f64 = 0.3;
/// Adam's epsilon, as a share of the typical coordinate's root sum of squares.
const EPSILON: f64 = 1e-3;

/// Trains any model from its stochastic gradients, with no learning rate and no schedule.
///
/// ```
/// let mut optimizer = ocl::Optimizer::new();
/// let mut parameters = [0.0_f32; 2];
/// for step in 0..2000 {
///     // A line through (x, 300 + 0.02 x), under the square loss.
///     let x = (step * 37 % 101 - 50) as f32;
///     let error = parameters[0] + parameters[1] * x - (300.0 + 0.02 * x);
///     optimizer.step(&mut parameters, &[error, error * x])?;
/// }
/// optimizer.average_into(&mut parameters)?;
/// assert!((parameters[0] - 300.0).abs() < 0.1 && (parameters[1] - 0.02).abs() < 0.01);
/// # Ok::<(), ocl::Error>(())
/// ```
///
/// Give one optimiser all of a model's parameters, as one slice. It stores three numbers for each.
///
/// # The rule
///
/// 1. **Clipping.** The gradient's norm is clipped at `1.5 + 0.04 sqrt(t)` times the root mean square
///    of the earlier ones. A lone gradient 30 times beyond that is dropped.
/// 2. **Steps.** An iterate `z` takes AdaGrad's step, `z_i -= r_i g_i / sqrt(sum of g_i^2)`. The
///    radius `r_i` stands for the unknown distance to the solution. As in DoG (Ivgi, Hinder and
///    Carmon, 2023), it grows with the mean distance travelled from the start `x_0`. As in coin
///    betting, it also grows with the coordinate's own, `|x_i - x_0i|`, which suits features in raw
///    units. Its floor is a fifth of the mean of `|x_0|`.
/// 3. **Averaging.** `x` is a polynomially weighted average of `z`. Gradients are taken at
///    `y = x + 0.3 (z - x)`, as in schedule-free learning (Defazio and others, 2024). The
///    parameters hold `y`, and [`average_into`](Self::average_into) gives `x`.
///
/// When the radius grows, the sums of squares and the clock `t` of the average are discounted, so
/// that steps taken at too small a scale do not slow the later ones.
///
/// # What is proved
///
/// No rate of convergence and no regret bound. Clipped steps that adapt to the comparator, then
/// averaged, have them in [`ClippedLearner`](crate::ClippedLearner), but this rule was chosen by
/// measurement. By construction, the run is the same in any units of the loss, and in any one unit
/// for all parameters unless they start at zero, and no gradient moves `z_i` by more than `r_i`.
///
/// # Limits
///
/// - It fits small data faster than a cautious Adam, and so overfits sooner: use weight decay, or
///   stop early.
/// - Its steps shrink, so it does not follow a target that moves. [`Tracker`](crate::Tracker) does.
/// - Its first steps are a few percent of the parameters' size, even if they are already trained.
///   From a start of all zeros they are about 0.003.
#[derive(Debug, Clone, PartialEq)]
pub struct Optimizer<T = f32> {
    weight_decay: f64,
    steps: u64,
    threshold: Threshold,
    /// The mean of `|x_0|`.
    start_size: f64,
    /// The mean of `|x - x_0|`, weighted by the size of each coordinate's gradients.
    distance: f64,
    /// The largest shared radius so far.
    largest_radius: f64,
    /// The discounted number of steps, and sum of the gradients' squared norms.
    clock: f64,
    total_squares: f64,
    start: Vec<T>,
    average: Vec<T>,
    squares: Vec<T>,
}

impl<T: Float> Default for Optimizer<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Float> Optimizer<T> {
    /// An optimiser that takes its size and its start from the first step.
    pub fn new() -> Self {
        Self {
            weight_decay: 0.0,
            steps: 0,
            threshold: Threshold::default(),
            start_size: 0.0,
            distance: 0.0,
            largest_radius: 0.0,
            clock: 0.0,
            total_squares: 0.0,
            start: Vec::new(),
            average: Vec::new(),
            squares: Vec::new(),
        }
    }

    /// Decoupled weight decay, on the scale of AdamW's: each step takes off this share of a
    /// parameter, times its learning rate `r_i / sqrt(t)`. The default is zero.
    ///
    /// # Errors
    /// The decay is negative or not finite.
    pub fn with_weight_decay(self, weight_decay: f64) -> Result<Self> {
        Ok(Self {
            weight_decay: non_negative("weight decay", weight_decay)?,
            ..self
        })
    }

    /// Moves `parameters`, given the gradient of the loss at them. They may be changed between
    /// steps, for instance to clamp them.
    ///
    /// # Errors
    /// A length differs from the first step's, a value is NaN or infinite, or a parameter is beyond
    /// 1e20 (`f32`) or 1e100 (`f64`). Neither the optimiser nor the parameters change then.
    pub fn step(&mut self, parameters: &mut [T], gradient: &[T]) -> Result<()> {
        if self.steps > 0 {
            same_length(self.start.len() as u64, parameters.len())?;
        }
        same_length(parameters.len() as u64, gradient.len())?;
        let [size, squares] = kernel::sums_of_squares(parameters, gradient);
        if size.is_nan() || size.sqrt() > T::LIMIT.into() {
            within_limit("parameter", parameters)?;
        }
        let norm = norm(gradient, squares)?;
        if self.steps == 0 {
            self.start_at(parameters)?;
        }
        let clipped = self.threshold.clip(norm, 1.0);
        let advance = if self.weight_decay > 0.0 {
            kernel::advance::<T, true>
        } else {
            kernel::advance::<T, false>
        };
        self.distance = advance(
            self.plan(clipped),
            gradient,
            &self.start,
            parameters,
            &mut self.average,
            &mut self.squares,
        );
        Ok(())
    }

    /// Writes the average of the iterates: the parameters to evaluate or to ship. Before the first
    /// step it writes nothing.
    ///
    /// To evaluate in mid-run, write into a copy. Training can also go on from the average itself,
    /// at the cost of its momentum.
    ///
    /// # Errors
    /// The length differs from the first step's.
    pub fn average_into(&self, parameters: &mut [T]) -> Result<()> {
        if self.steps > 0 {
            same_length(self.average.len() as u64, parameters.len())?;
            parameters.copy_from_slice(&self.average);
        }
        Ok(())
    }

    fn start_at(&mut self, parameters: &[T]) -> Result<()> {
        let zeros = || filled(T::default(), parameters.len() as u64);
        (self.start, self.average, self.squares) = (zeros()?, zeros()?, zeros()?);
        self.start.copy_from_slice(parameters);
        self.average.copy_from_slice(parameters);
        let sizes = parameters.iter().map(|value| value.magnitude().into());
        self.start_size = sizes.sum::<f64>() / parameters.len().max(1) as f64;
        Ok(())
    }

    /// Advances the clock, and works out what the coordinates share in this step.
    fn plan(&mut self, clipped: Clipped) -> Step<T> {
        self.steps = self.steps.saturating_add(1);
        let floor = if self.start_size >= T::TINY {
            START_SIZE * self.start_size
        } else {
            ZERO_START / self.steps as f64
        };
        let radius = SHARED_DISTANCE * self.distance + floor;
        let discount = (self.largest_radius / radius).min(1.0).sqrt();
        self.largest_radius = self.largest_radius.max(radius);
        self.clock = discount * self.clock + 1.0;

        let keep = discount * clipped.carry * clipped.carry;
        self.total_squares = keep * self.total_squares + clipped.norm * clipped.norm;
        let typical_root = (self.total_squares / self.start.len().max(1) as f64).sqrt();
        let warmth = (self.clock / (self.clock + WARM_UP)).sqrt();
        let round = T::round_from;
        Step {
            factor: round(clipped.factor.min(1.0 / T::TINY)),
            keep: round(keep),
            // Below the root of the least normal number, a square is lost.
            epsilon: round((EPSILON * typical_root).max(T::TINY.sqrt())),
            shared_radius: round(warmth * radius),
            own_radius: round(warmth * OWN_DISTANCE / self.clock.powf(OWN_DECAY)),
            decay: round((self.weight_decay / self.clock.sqrt()).min(1.0 / T::TINY)),
            share: round((AVERAGING_POWER + 1.0) / (self.clock + AVERAGING_POWER)),
            lead: round(LEAD),
        }
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        use crate::error::{consistent, tally};
        non_negative("weight decay", self.weight_decay)?;
        tally("clock", self.clock, 0.0)?;
        tally("total of squares", self.total_squares, 0.0)?;
        for length in [self.start_size, self.distance, self.largest_radius] {
            let legal = (0.0..=4.0 * T::LIMIT.into()).contains(&length);
            require(legal, "distance", "one that a run can reach", length)?;
        }
        same_length(self.start.len() as u64, self.average.len())?;
        same_length(self.start.len() as u64, self.squares.len())?;
        let begun = self.steps > 0 || self.start.is_empty();
        consistent(begun, "there is a start, but no step")?;
        within_limit("start", &self.start)?;
        within_limit("average", &self.average)?;
        for &sum in &self.squares {
            tally("sum of squares", sum.into(), 0.0)?;
        }
        Ok(self)
    }
}

persist!(Optimizer<T: Float> {
    weight_decay: f64,
    steps: u64,
    threshold: Threshold,
    start_size: f64,
    distance: f64,
    largest_radius: f64,
    clock: f64,
    total_squares: f64,
    start: Vec<T>,
    average: Vec<T>,
    squares: Vec<T>,
});

fn within_limit<T: Float>(name: &'static str, values: &[T]) -> Result<()> {
    values.iter().try_for_each(|&value| {
        require(value.magnitude() <= T::LIMIT, name, T::RANGE, value.into()).map(drop)
    })
}

/// The Euclidean norm of a gradient, if its values are finite. `squares` may have overflowed or underflowed.
fn norm<T: Float>(gradient: &[T], squares: f64) -> Result<f64> {
    if squares.is_finite() && squares >= T::TINY.sqrt() {
        return Ok(squares.sqrt());
    }
    for &value in gradient {
        finite("gradient", value.into())?;
    }
    let norm = crate::euclid::norm(gradient).min(f64::MAX);
    Ok(if norm < T::TINY { 0.0 } else { norm })
}
