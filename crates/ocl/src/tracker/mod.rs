//! A learner for a comparator that moves.

mod rate;

use crate::error::{Result, all_finite, distance, filled, finite, non_negative, same_length};
use crate::euclid::{descend_in_unit_ball, dot, norm, shrink_to};
use crate::persist::persist;
use crate::{FreeGrad, HintFree, Interval, Learner, MAX_PREDICTION, ParameterFree, VectorLearner};
use rate::AdaptiveRate;

/// The rates of the directions. The highest suits a path 1e8 times as long as its radius.
const RATES: [f64; 8] = [1.0, 4.0, 16.0, 64.0, 256.0, 1024.0, 4096.0, 16384.0];
/// So small that a coefficient stays near zero until the evidence for it is strong.
const WEALTH: f64 = 1e-4;
/// The limit on each term of a prediction, which keeps their sum within [`MAX_PREDICTION`].
const MAX_TERM: f64 = MAX_PREDICTION / 10.0;

type Coefficient = HintFree<Interval<FreeGrad>>;

/// Follows a target that jumps or drifts, with nothing to tune and a bound on its dynamic regret.
///
/// ```
/// use ocl::{Tracker, VectorLearner};
///
/// let mut tracker = Tracker::new(1)?;
/// for level in [3.0, -20.0, 7.0] {
///     for round in 0..300 {
///         let reading = level + 0.1 * f64::from(round * round).sin();
///         tracker.update(&[tracker.point()[0] - reading])?;
///     }
///     assert!((tracker.point()[0] - level).abs() < 0.2);
/// }
/// # Ok::<(), ocl::Error>(())
/// ```
///
/// # The rule
///
/// It takes a gradient step `b = w - rate * g`, at a rate that rises when successive gradients
/// agree and falls when they oppose each other. That tracks well, but has no bound. So it predicts
///
/// ```text
/// w = (1 - p) b + sum over k of c_k z_k
/// ```
///
/// where `z_k` is AdaGrad in the unit ball at the rate `4^k`, for `k` from 0 to 7. [`FreeGrad`]
/// learns the decay `p` in `[0, 1]` and each momentum `c_k >= 0`. They stay near zero unless `b`
/// falls behind.
///
/// # The bound
///
/// Take comparators of norm at most `U`, on a path of length `P`, and `S = sqrt(sum of ||g||^2)`.
/// For every `k`, the dynamic regret is exactly the sum of the regrets of `p` against 1, of `c_k`
/// against `U`, of the other `c_j` against 0, and `U` times the dynamic regret of `z_k`. The last
/// is at most `S (2 (U + P) / 4^k + 4^k U)` (Zinkevich, 2003). At the best `k`, up to logarithms,
///
/// ```text
/// dynamic regret <= S (sqrt(U (U + P)) + B)
/// ```
///
/// while `P` is below `1e8 U`. `B` is the largest `||b||`, at most three times the largest
/// prediction plus 0.002. [`within`](Self::within) bounds it in advance.
/// [`dynamic_regret_bound`](VectorLearner::dynamic_regret_bound) gives the bound with its constants.
#[derive(Debug, Clone, PartialEq)]
pub struct Tracker {
    radius: f64,
    rate: AdaptiveRate,
    /// `b`.
    stepped: Vec<f64>,
    decay: Coefficient,
    momenta: Vec<Coefficient>,
    directions: Vec<Vec<f64>>,
    /// `S`.
    spread: f64,
    /// The largest norm of a prediction.
    reach: f64,
    point: Vec<f64>,
}

impl Tracker {
    /// Starts at zero, and takes gradients of any size.
    ///
    /// # Errors
    /// The vectors do not fit in memory.
    pub fn new(dimension: usize) -> Result<Self> {
        let zeros = || filled(0.0, dimension as u64);
        let coefficient =
            |upper| Interval::new(FreeGrad::new(WEALTH, 1.0)?, 0.0, upper).map(HintFree::new);
        Ok(Self {
            radius: MAX_TERM,
            rate: AdaptiveRate::new(dimension)?,
            stepped: zeros()?,
            decay: coefficient(1.0)?,
            momenta: vec![coefficient(MAX_TERM)?; RATES.len()],
            directions: RATES.iter().map(|_| zeros()).collect::<Result<_>>()?,
            spread: 0.0,
            reach: 0.0,
            point: zeros()?,
        })
    }

    /// Keeps `B` in the bound below `radius`, for a target known to be that near zero. To confine
    /// the predictions themselves, use [`Constrained`](crate::Constrained).
    ///
    /// # Errors
    /// The radius is not positive, or exceeds 1e100.
    pub fn within(self, radius: f64) -> Result<Self> {
        Ok(Self {
            radius: distance("radius", radius)?.min(MAX_TERM),
            ..self
        })
    }

    /// The current prediction, without a copy.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    fn refresh(&mut self) {
        let kept = 1.0 - self.decay.predict();
        self.point.clear();
        self.point.extend(self.stepped.iter().map(|b| kept * b));
        for (momentum, direction) in self.momenta.iter().zip(&self.directions) {
            let momentum = momentum.predict();
            for (value, unit) in self.point.iter_mut().zip(direction) {
                *value += momentum * unit;
            }
        }
    }

    #[cfg(feature = "serde")]
    fn restore(mut self) -> Result<Self> {
        use crate::error::{consistent, position};
        distance("radius", self.radius)?;
        non_negative("gradient spread", self.spread)?;
        non_negative("largest prediction", self.reach)?;
        same_length(RATES.len() as u64, self.momenta.len())?;
        same_length(RATES.len() as u64, self.directions.len())?;
        for vector in self.directions.iter().chain([&self.stepped]) {
            same_length(self.rate.dimension() as u64, vector.len())?;
            for &value in vector {
                position("coordinate", value)?;
            }
        }
        let short = self.directions.iter().all(|z| norm(z) <= 1.0 + 1e-9);
        consistent(short, "a direction lies outside the unit ball")?;
        let share = (0.0..=1.0).contains(&self.decay.predict());
        consistent(share, "the decay is not between 0 and 1")?;
        self.refresh();
        Ok(self)
    }
}

persist!(Tracker {
    radius: f64,
    rate: AdaptiveRate,
    stepped: Vec<f64>,
    decay: Coefficient,
    momenta: Vec<Coefficient>,
    directions: Vec<Vec<f64>>,
    spread: f64,
    reach: f64,
} derived { point });

impl VectorLearner for Tracker {
    fn dimension(&self) -> u64 {
        self.point.len() as u64
    }

    fn predict_into(&self, point: &mut [f64]) -> Result<()> {
        same_length(self.dimension(), point.len())?;
        point.copy_from_slice(&self.point);
        Ok(())
    }

    fn update(&mut self, gradient: &[f64]) -> Result<()> {
        same_length(self.dimension(), gradient.len())?;
        all_finite("gradient", gradient)?;
        let size = finite("gradient norm", norm(gradient))?;
        if size == 0.0 {
            return Ok(());
        }
        // The loss of a vector, formed so that it saturates where it would overflow.
        let heading: Vec<f64> = gradient.iter().map(|slope| slope / size).collect();
        let loss = |vector: &[f64]| (dot(&heading, vector) * size).clamp(f64::MIN, f64::MAX);

        self.decay.update(-loss(&self.stepped))?;
        self.spread = self.spread.hypot(size).min(f64::MAX);
        let terms = self.momenta.iter_mut().zip(&mut self.directions);
        for ((momentum, direction), rate) in terms.zip(RATES) {
            momentum.update(loss(direction))?;
            descend_in_unit_ball(direction, gradient, rate, self.spread);
        }

        self.reach = self.reach.max(norm(&self.point));
        self.stepped.copy_from_slice(&self.point);
        let brake = self.decay.predict();
        self.rate
            .descend(&mut self.stepped, gradient, size, self.reach, brake);
        shrink_to(self.radius, &mut self.stepped);
        self.refresh();
        Ok(())
    }

    fn regret_bound(&self, comparator: &[f64]) -> Option<f64> {
        same_length(self.dimension(), comparator.len()).ok()?;
        all_finite("comparator", comparator).ok()?;
        self.dynamic_regret_bound(norm(comparator), 0.0)
    }

    fn dynamic_regret_bound(&self, radius: f64, path_length: f64) -> Option<f64> {
        non_negative("path length", path_length).ok()?;
        let mut shared = self.decay.regret_bound(1.0)?;
        let mut best = f64::INFINITY;
        for (momentum, rate) in self.momenta.iter().zip(RATES) {
            shared += momentum.regret_bound(0.0)?;
            let descent = self.spread * (2.0 * (radius + path_length) / rate + rate * radius);
            best = best.min(momentum.regret_bound(radius)? + descent);
        }
        Some(shared + best)
    }
}
