//! Linear prediction that is invariant to the scale of each feature.

use crate::Learner;
use crate::error::{Result, filled, finite, in_range, same_length, within_hint};
use crate::persist::persist;
use crate::sparse::summed;

/// Learns the weights of a linear model, whose predictions are the same in any units of the features.
///
/// A row is known before it is predicted, so each feature's learner gets a hint from the largest
/// magnitude of that feature so far, this row's included, and wealth in the units of the first.
/// Around [`Scinol`](crate::Scinol) this is ScInOL2 (Kempka, Kotlowski and Warmuth, 2019), and
/// around [`FreeGrad`](crate::FreeGrad) the scale-invariant FreeGrad of Mhammedi and Koolen (2020),
/// with one learner for each feature.
///
/// The hint of the learner that is given bounds the *slope*, the derivative of the loss in the
/// prediction: 1 for the logistic, hinge and absolute losses. If there is no such bound, wrap the
/// learner in [`AutoClip`](crate::AutoClip).
///
/// The regret is the sum of the learners' own. For those that meet Assumption 3, and slopes within 1,
///
/// ```text
/// regret(u) <= sum over features i of  eps + |u_i| sqrt(max x_i^2 + sum of (slope x_i)^2) log_i
/// ```
///
/// where `log_i` is a logarithm of terms that are also free of units.
///
/// ```
/// use ocl::{ParameterFree, ScaleInvariant, Scinol};
///
/// // Logistic regression on features whose sizes differ by 1e12.
/// let mut model = ScaleInvariant::new(Scinol::new(1.0, 1.0)?, 2)?;
/// let rows = [([(0, 1e-6), (1, 1e6)], 1.0), ([(0, -1e-6), (1, 1e6)], 0.0)];
/// for (row, label) in rows.iter().cycle().take(200) {
///     let probability = 1.0 / (1.0 + (-model.predict(row)?).exp());
///     model.update(probability - label, row)?;
/// }
/// assert!(model.predict(&rows[0].0)? > 2.0 && model.predict(&rows[1].0)? < -2.0);
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct ScaleInvariant<L> {
    /// The learner as it was given, whose hint bounds the slope.
    fresh: L,
    learners: Vec<L>,
    /// The first magnitude of each feature, which its learner sees as one. Zero until then.
    units: Vec<f64>,
}

impl<L: Learner + Clone> ScaleInvariant<L> {
    /// Copies `learner`, which has seen no gradient, for each of `dimension` features.
    ///
    /// # Errors
    /// That many do not fit in memory.
    pub fn new(learner: L, dimension: usize) -> Result<Self> {
        Ok(Self {
            learners: filled(learner.clone(), dimension as u64)?,
            units: filled(0.0, dimension as u64)?,
            fresh: learner,
        })
    }

    /// The prediction for a sparse row of indices and values. Repeated indices add up.
    ///
    /// # Errors
    /// An index is out of range, or a value, its ratio to the feature's first or the prediction is
    /// not finite.
    pub fn predict(&self, row: &[(usize, f64)]) -> Result<f64> {
        let mut sum = 0.0;
        for &(index, value) in summed(row).iter() {
            let (value, hint) = self.rescale(index, value)?;
            let learner = &self.learners[index];
            let weight = if hint > learner.hint() {
                let mut warned = learner.clone();
                warned.raise_hint(hint)?;
                warned.predict()
            } else {
                learner.predict()
            };
            sum += value * weight;
        }
        finite("prediction", sum)
    }

    /// Learns from the `slope` of the loss at the prediction for `row`.
    ///
    /// # Errors
    /// Those of [`predict`](Self::predict), or the slope is not finite or exceeds the hint.
    pub fn update(&mut self, slope: f64, row: &[(usize, f64)]) -> Result<()> {
        within_hint(slope, self.fresh.hint())?;
        let row = summed(row);
        for &(index, value) in row.iter() {
            finite("gradient", slope * self.rescale(index, value)?.0)?;
        }
        for &(index, value) in row.iter() {
            let (rescaled, hint) = self.rescale(index, value)?;
            if self.units[index] == 0.0 {
                self.units[index] = value.abs();
            }
            let learner = &mut self.learners[index];
            if hint > learner.hint() {
                learner.raise_hint(hint)?;
            }
            learner.update(slope * rescaled)?;
        }
        Ok(())
    }

    /// The weight of each feature, for rows whose values are no larger than those seen.
    pub fn weights(&self) -> impl Iterator<Item = f64> {
        let weight = |(learner, &unit): (&L, &f64)| {
            if unit > 0.0 {
                learner.predict() / unit
            } else {
                0.0
            }
        };
        self.learners.iter().zip(&self.units).map(weight)
    }

    /// A proven bound on the sum of `slope * (prediction - <comparator, row>)` so far, if there is one.
    pub fn regret_bound(&self, comparator: &[f64]) -> Option<f64> {
        same_length(self.units.len() as u64, comparator.len()).ok()?;
        let features = self.learners.iter().zip(&self.units).zip(comparator);
        features
            .filter(|((_, unit), _)| **unit > 0.0)
            .map(|((learner, unit), weight)| learner.regret_bound(weight * unit))
            .sum()
    }

    /// A value in its feature's units, and the hint that it calls for: zero if none is needed.
    fn rescale(&self, index: usize, value: f64) -> Result<(f64, f64)> {
        in_range("feature", index as u64, self.units.len() as u64)?;
        if finite("feature", value)? == 0.0 {
            return Ok((0.0, 0.0));
        }
        let unit = if self.units[index] > 0.0 {
            self.units[index]
        } else {
            value.abs()
        };
        let value = finite("ratio of a feature to its first value", value / unit)?;
        let hint = match self.fresh.hint() {
            f64::INFINITY => 0.0,
            slope => finite("hint", slope * value.abs())?,
        };
        Ok((value, hint))
    }
}

#[cfg(feature = "serde")]
impl<L: Learner> ScaleInvariant<L> {
    fn restore(self) -> Result<Self> {
        same_length(self.learners.len() as u64, self.units.len())?;
        for (&unit, learner) in self.units.iter().zip(&self.learners) {
            crate::error::non_negative("unit of a feature", unit)?;
            let covered = learner.hint() >= self.fresh.hint();
            crate::error::consistent(covered, "a feature's hint is below the slope's")?;
        }
        Ok(self)
    }
}

persist!(ScaleInvariant<L: Learner> { fresh: L, learners: Vec<L>, units: Vec<f64> });
