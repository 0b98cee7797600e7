//! Keeping any learner in a convex set.

mod sets;

pub use sets::{Bounds, L1Ball, L2Ball, Simplex};

use crate::VectorLearner;
use crate::error::{Error, Result, all_finite, filled, same_length};
use crate::euclid::{dot, largest, norm};
use crate::persist::persist;

/// A point counts as in a set if projecting it moves it by at most this share of its norm.
const ROUNDING: f64 = 1e-12;

/// A closed convex set, given by its Euclidean projection.
///
/// ```
/// use ocl::{Constrained, Error, Projection, Tracker, VectorLearner};
///
/// /// The points whose first coordinate is at most their second.
/// struct Ordered;
///
/// impl Projection for Ordered {
///     fn project(&self, point: &mut [f64]) -> Result<(), Error> {
///         if point[0] > point[1] {
///             point.fill((point[0] + point[1]) / 2.0);
///         }
///         Ok(())
///     }
/// }
///
/// let mut learner = Constrained::new(Tracker::new(2)?, Ordered)?;
/// for _ in 0..200 {
///     let point = learner.predict()?;
///     learner.update(&[point[0] - 3.0, point[1] - 1.0])?;
/// }
/// assert!(learner.point().iter().all(|value| (value - 2.0).abs() < 0.01));
/// # Ok::<(), ocl::Error>(())
/// ```
pub trait Projection {
    /// Replaces a finite `point` by the nearest point of the set.
    ///
    /// # Errors
    /// The set has no point of this length. Any other failure would come too late to be undone.
    fn project(&self, point: &mut [f64]) -> Result<()>;

    /// Removes from `gradient` the part that would take `proposal` further from its projection
    /// `point`. The default suits every set (Cutkosky, 2020); one with corners can remove more.
    ///
    /// It must add an outward normal of the set at `point`, leave a gradient whose inner product
    /// with `proposal - point` is not negative, and not raise its norm.
    fn remove_outward(&self, proposal: &[f64], point: &[f64], gradient: &mut [f64]) {
        let mut normal: Vec<f64> = proposal.iter().zip(point).map(|(z, x)| z - x).collect();
        let length = norm(&normal);
        // A shorter difference may be rounding alone, with no direction to trust.
        if length > ROUNDING * norm(point) {
            normal.iter_mut().for_each(|value| *value /= length);
            let along = dot(gradient, &normal).min(0.0);
            for (slope, unit) in gradient.iter_mut().zip(normal) {
                *slope -= along * unit;
            }
        }
    }
}

/// Keeps a learner's predictions in a convex set, and keeps its bounds for comparators in the set
/// (Cutkosky and Orabona, 2018; Cutkosky, 2020).
///
/// It plays the projection of the inner learner's proposal, and passes on each gradient without
/// its outward part. The regret is then at most the inner learner's, on gradients that are no longer.
///
/// ```
/// use ocl::{Constrained, Simplex, Tracker, VectorLearner};
///
/// // A portfolio of cash and a stock that doubles and halves in turn. Neither grows, but half of each does.
/// let mut portfolio = Constrained::new(Tracker::new(2)?, Simplex::new())?;
/// let mut wealth = 1.0;
/// for stock in [2.0, 0.5].repeat(100) {
///     let growth = portfolio.point()[0] + portfolio.point()[1] * stock;
///     wealth *= growth;
///     portfolio.update(&[-1.0 / growth, -stock / growth])?; // The gradient of -ln(growth).
/// }
/// assert!(wealth > 1e4);
/// # Ok::<(), ocl::Error>(())
/// ```
///
/// Removing the outward part can enlarge single coordinates, beyond a hint that holds for each. The
/// gradient is then passed in equal parts, and the bounds add what the moves between them cost.
/// With a hint on the Euclidean norm, with no hint, or in [`Bounds`], that does not happen.
#[derive(Debug, Clone, PartialEq)]
pub struct Constrained<V, P> {
    inner: V,
    set: P,
    /// The regret that passing gradients in parts has added.
    cost_of_parts: f64,
    proposal: Vec<f64>,
    point: Vec<f64>,
}

impl<V: VectorLearner, P: Projection> Constrained<V, P> {
    /// Keeps `inner`, which may start outside it, in `set`.
    ///
    /// # Errors
    /// The set has no point of the learner's dimension, or the vectors do not fit in memory.
    pub fn new(inner: V, set: P) -> Result<Self> {
        let zeros = || filled(0.0, inner.dimension());
        let mut learner = Self {
            proposal: zeros()?,
            point: zeros()?,
            cost_of_parts: 0.0,
            inner,
            set,
        };
        learner.refresh()?;
        Ok(learner)
    }

    /// The current prediction, without a copy.
    pub fn point(&self) -> &[f64] {
        &self.point
    }

    fn refresh(&mut self) -> Result<()> {
        self.inner.predict_into(&mut self.proposal)?;
        self.point.copy_from_slice(&self.proposal);
        self.set.project(&mut self.point)?;
        all_finite("projection", &self.point)
    }

    /// Passes `gradient` on in parts whose coordinates are at most `limit`.
    fn update_in_parts(&mut self, gradient: &[f64], limit: f64) -> Result<()> {
        let count = (largest(gradient) / limit).ceil().max(1.0);
        let share = |slope: &f64| (slope / count).clamp(-limit, limit);
        let part: Vec<f64> = gradient.iter().map(share).collect();
        for _ in 0..count as usize {
            let moved = self.inner.predict()?;
            self.inner.update(&part)?;
            let moves = self.proposal.iter().zip(moved).map(|(z, moved)| z - moved);
            let cost: f64 = moves.zip(&part).map(|(step, slope)| step * slope).sum();
            self.cost_of_parts = (self.cost_of_parts + cost.max(0.0)).min(f64::MAX);
        }
        Ok(())
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        Ok(Self {
            cost_of_parts: crate::error::non_negative("cost of parts", self.cost_of_parts)?,
            ..Self::new(self.inner, self.set)?
        })
    }
}

persist!(Constrained<V: VectorLearner, P: Projection> { inner: V, set: P, cost_of_parts: f64 } derived { proposal, point });

impl<V: VectorLearner, P: Projection> VectorLearner for Constrained<V, P> {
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
        let mut inward = gradient.to_vec();
        self.set
            .remove_outward(&self.proposal, &self.point, &mut inward);
        all_finite("gradient along the set", &inward)?;
        let limit = largest(gradient);
        match self.inner.update(&inward) {
            Err(Error::ExceedsHint { hint, .. }) if limit <= hint && limit < largest(&inward) => {
                self.update_in_parts(&inward, limit)?;
            }
            outcome => outcome?,
        }
        self.refresh()
    }

    fn regret_bound(&self, comparator: &[f64]) -> Option<f64> {
        same_length(self.dimension(), comparator.len()).ok()?;
        all_finite("comparator", comparator).ok()?;
        let mut gap = comparator.to_vec();
        self.set.project(&mut gap).ok()?;
        gap.iter_mut().zip(comparator).for_each(|(x, u)| *x -= u);
        let bound = self.inner.regret_bound(comparator)? + self.cost_of_parts;
        (norm(&gap) <= ROUNDING * norm(comparator)).then_some(bound)
    }

    /// For paths that stay in the set.
    fn dynamic_regret_bound(&self, radius: f64, path_length: f64) -> Option<f64> {
        Some(self.inner.dynamic_regret_bound(radius, path_length)? + self.cost_of_parts)
    }
}
