//! Regression trees, boosted or averaged, for effects of many inputs at once.

mod booster;
mod columns;
mod forest;
mod grow;
#[cfg(test)]
mod tests;

use besov_curve::Curve;

pub(crate) use self::booster::{Schedule, Style};
pub use self::forest::ForestExpert;
use crate::expert::{Expert, Validation, validate_and_learn};
use crate::folds::Folds;
use crate::sample::Sample;

/// Gradient-boosted trees, for a [table](Sample::is_table). Their number is chosen by cross-validation.
///
/// A split on a category can part any two sets of its commonest levels. A category of many levels also
/// offers the mean target of each.
///
/// ```
/// use besov_learners::{BoostedExpert, Expert, Sample};
///
/// let x: Vec<f64> = (0..8000_u64).map(|i| (i.pow(3) % 10_007) as f64 / 10_007.0).collect();
/// let y = x.chunks(4).map(|x| f64::from(x.iter().all(|&x| x > 0.3))).collect();
/// let curves = BoostedExpert::new().learn(&Sample::new(4, x, y)?);
/// assert!(curves[0].at(&[0.6; 4]) > 0.9 && curves[0].at(&[0.6, 0.6, 0.6, 0.1]) < 0.1);
/// # Ok::<(), besov_learners::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct BoostedExpert {
    schedule: Option<Schedule>,
}

impl BoostedExpert {
    /// The boosted trees of the standard pool.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Expert for BoostedExpert {
    fn names(&self) -> Vec<String> {
        vec!["boosted trees".into()]
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        let Some(schedule) = &self.schedule else {
            return validate_and_learn(self, sample);
        };
        let mean = sample.mean();
        let trees = schedule.fit(sample, &Curve::constant(mean));
        vec![Curve::blend([(1.0, trees), (mean, Curve::constant(1.0))])]
    }

    fn accepts(&self, sample: &Sample) -> bool {
        sample.is_table() && sample.dimension > 1
    }

    fn validate(&self, sample: &Sample, folds: &Folds) -> Option<Validation> {
        let start = |fold: usize| {
            let learnt = (0..sample.len()).filter(|&i| folds.of(i) != Some(fold));
            let sums = learnt.fold((0.0, 0.0), |sums, i| {
                (
                    sums.0 + sample.weights[i] * sample.y[i],
                    sums.1 + sample.weights[i],
                )
            });
            vec![sums.0 / sums.1; sample.len()]
        };
        let validated = (folds.played() > 0 && sample.len() > 1)
            .then(|| Schedule::validate(sample, folds, Style::Greedy, start))?;
        let schedule = Some(validated.schedule);
        Some(Validation::new(Self { schedule }, vec![validated.forecast]))
    }
}
