//! Additive experts: sums of terms in one and two inputs, chosen from the rows, and what is learnt on top of them.

mod backfit;
mod binned;
mod factors;
mod joint;
mod pairs;
mod plan;
mod sharpen;
mod slopes;
#[cfg(test)]
mod tests;

use besov_curve::Curve;

use self::joint::Joint;
use self::plan::Plan;
pub(crate) use self::plan::main_effects;
use crate::boosting::{Schedule, Style};
use crate::expert::{Expert, Validation};
use crate::folds::Folds;
use crate::sample::Sample;

/// Boosting must lower the validation loss by this share before the experts for surfaces are tried on a few inputs.
const JOINT_GAIN: f64 = 0.05;
/// With this many rows, if boosting lowers the loss by less than `NEGLIGIBLE_GAIN`, the residuals of the sum are taken
/// to be noise.
const MANY_ROWS: usize = 10_000;
const NEGLIGIBLE_GAIN: f64 = 0.002;
/// A smaller gain is still kept if, times the number of validation rows, it exceeds this: about two standard errors.
const SIGNIFICANT_GAIN: f64 = 16.0;

/// Experts for two or more inputs, or for a category.
///
/// They fit a sum of terms in one input and in two. A term is kept only if it raises the marginal likelihood, so an
/// irrelevant input costs little. Terms with jumps are refitted by trees, and a category's levels are random effects.
/// On a [table](Sample::is_table), [validation](Expert::validate) boosts trees on the residuals. If most of their gain
/// lies in up to three inputs, the experts for surfaces are fitted to those.
///
/// ```
/// use besov_learners::{AdditiveExperts, Expert, Sample};
///
/// let x: Vec<f64> = (0..3000_u64).map(|i| (i.pow(3) % 1009) as f64 / 1009.0).collect();
/// let y = x.chunks(6).map(|x| (5.0 * x[1]).sin() + x[3] * x[4]).collect();
/// let curves = AdditiveExperts::new().learn(&Sample::new(6, x, y)?);
/// assert!((curves[0].at(&[0.5; 6]) - (2.5_f64.sin() + 0.25)).abs() < 0.01);
/// assert!(curves[0].interactions(6).contains(&vec![3, 4]));
/// # Ok::<(), besov_learners::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct AdditiveExperts {
    plan: Option<Plan>,
    boosting: Option<Schedule>,
    joint: Option<Joint>,
}

impl AdditiveExperts {
    /// The additive experts of the standard pool.
    pub fn new() -> Self {
        Self::default()
    }

    /// The curves whose weights are not zero, with those weights.
    fn curves(&self, sample: &Sample, weights: &[f64]) -> Vec<(f64, Curve)> {
        let sum = match &self.plan {
            Some(plan) => plan.fit(sample),
            None => Plan::new(sample).fit(sample),
        };
        let (own, joint) =
            weights.split_at(weights.len().min(1 + usize::from(self.boosting.is_some())));
        let mut curves = Vec::from_iter(own.first().map(|&weight| (weight, sum.clone())));
        if let (Some(schedule), Some(&weight)) =
            (&self.boosting, own.get(1).filter(|&&weight| weight != 0.0))
        {
            let trees = schedule.fit(sample, &sum);
            curves.push((weight, Curve::blend([(1.0, sum.clone()), (1.0, trees)])));
        }
        if let Some(experts) = self
            .joint
            .as_ref()
            .filter(|_| joint.iter().any(|&weight| weight != 0.0))
        {
            curves.push((1.0, experts.learn_blend(sample, &sum, joint)));
        }
        curves
    }
}

impl Expert for AdditiveExperts {
    fn names(&self) -> Vec<String> {
        let mut names = vec!["additive".into()];
        names.extend(self.boosting.as_ref().map(|_| "additive, boosted".into()));
        names.extend(self.joint.iter().flat_map(Joint::names));
        names
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        let count = self.names().len();
        let alone = |k: usize| {
            self.learn_blend(
                sample,
                &Vec::from_iter((0..count).map(|j| f64::from(j == k))),
            )
        };
        (0..count).map(alone).collect()
    }

    fn learn_blend(&self, sample: &Sample, weights: &[f64]) -> Curve {
        Curve::blend(self.curves(sample, weights))
    }

    fn accepts(&self, sample: &Sample) -> bool {
        sample.dimension > 1 || sample.is_table()
    }

    /// On a table, each coordinate that it judged and each term that it tuned flatters it by about two rows' loss.
    fn optimism(&self, sample: &Sample) -> f64 {
        let choices = self
            .plan
            .as_ref()
            .filter(|_| sample.is_table())
            .map_or(0, Plan::choices);
        2.0 * choices as f64 / sample.len() as f64
    }

    fn tuned(&self, sample: &Sample) -> Option<Box<dyn Expert>> {
        let plan = Some(Plan::new(sample));
        Some(Box::new(Self {
            plan,
            ..Self::default()
        }))
    }

    fn validate(&self, sample: &Sample, folds: &Folds) -> Option<Validation> {
        if !sample.is_table() || sample.dimension == 1 || sample.len() == 1 {
            return None;
        }
        let plan = Plan::new(sample);
        let sums = besov_parallel::map(folds.played(), |fold| {
            let training = sample.filter(|i| folds.of(i) != Some(fold));
            let curve = plan.fit(training.as_ref().unwrap_or(sample));
            (curve.values(&sample.x, sample.dimension), curve)
        });
        let forecast: Vec<f64> = (0..sample.len())
            .filter_map(|i| Some(sums[folds.of(i)?].0[i]))
            .collect();
        let boosted = Schedule::validate(sample, folds, Style::Random, |fold| sums[fold].0.clone());
        let gain = 1.0 - folds.loss(sample, &boosted.forecast) / folds.loss(sample, &forecast);
        let is_conclusive =
            sample.len() >= MANY_ROWS && gain < NEGLIGIBLE_GAIN && plan.reads_all(sample);

        let mut expert = Self {
            plan: Some(plan),
            ..Self::default()
        };
        let is_insignificant = is_conclusive && gain * (forecast.len() as f64) < SIGNIFICANT_GAIN;
        let mut forecasts = vec![forecast];
        if boosted.schedule.trees > 0 && !is_insignificant {
            expert.boosting = Some(boosted.schedule);
            forecasts.push(boosted.forecast);
        }
        let sums: Vec<Curve> = sums.into_iter().map(|sum| sum.1).collect();
        let joint = (gain > JOINT_GAIN && !sample.is_surface())
            .then(|| Joint::validate(sample, folds, &sums, &boosted.gains));
        if let Some((joint, more)) = joint.flatten() {
            expert.joint = Some(joint);
            forecasts.extend(more);
        }
        Some(Validation {
            is_conclusive,
            ..Validation::new(expert, forecasts)
        })
    }
}
