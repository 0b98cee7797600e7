//! Additive experts: sums of terms in one and two inputs, chosen from the rows.

mod backfit;
mod linear;
mod pairs;
mod sharpen;
#[cfg(test)]
mod tests;
mod view;

use self::backfit::{Backfit, Term};
use self::linear::Slope;
use self::pairs::Screen;
use self::sharpen::{Shares, sharpen};
use crate::boosting;
use crate::expert::Expert;
use crate::gaussian_process::Smoother;
use crate::sample::Sample;
use besov_curve::Curve;
use besov_curve::MAX_TENSOR_AXES;

/// Terms are chosen on at most this many rows.
const MOST_ROWS: usize = 1 << 17;
/// Each round of the search for pairs looks at what the last one left.
const ROUNDS: usize = 4;

/// Experts for two to 32 inputs. They are the only ones for more than three.
///
/// They fit a sum of terms in one input and in two. A term must earn its place by its marginal
/// likelihood, so an irrelevant input costs little. Terms with jumps are handed to trees.
/// Where it is competitive, a second expert averages that sum with boosted trees that are two splits deep.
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
}

impl AdditiveExperts {
    /// The additive experts of the standard pool.
    pub fn new() -> Self {
        Self::default()
    }
}

/// The terms chosen, and how each is to be fitted.
#[derive(Clone, Debug)]
struct Plan {
    slopes: Vec<Slope>,
    terms: Vec<(Vec<usize>, Smoother, Option<Shares>)>,
    /// The rounds of boosting, unless it does far worse than the terms.
    boosting: Option<usize>,
}

impl Plan {
    fn new(sample: &Sample) -> Self {
        let is_alone = sample.dimension > MAX_TENSOR_AXES;
        let sample = &sample.thinned(if is_alone { MOST_ROWS } else { MOST_ROWS / 8 });
        let mut backfit = Backfit::main_effects(sample);
        // A term in both of two inputs would be no sum at all.
        let screen = (sample.dimension > 2).then(|| Screen::new(sample));
        for round in 0..ROUNDS {
            let grew = screen
                .as_ref()
                .is_some_and(|screen| backfit.add_pairs(screen));
            if !is_alone && backfit.residuals.variance() > 1.5 * sample.noise_variance {
                // The function is far from a sum, and other experts will take it.
                return Self {
                    slopes: backfit.linear.chosen(),
                    terms: Vec::new(),
                    boosting: None,
                };
            }
            if !grew && round > usize::from(is_alone) {
                break;
            }
            backfit.tune();
        }
        backfit.terms.retain(|term| !term.smoother.is_flat());
        let mut terms = Vec::new();
        sharpen(&backfit, |index, sample, whole| {
            let term = &backfit.terms[index];
            let shares = sharpen::shares(term, sample, whole);
            terms.push((term.inputs.clone(), term.smoother.clone(), shares.clone()));
            shares
        });
        // The terms were fitted to these rows, so on few rows their residuals flatter them.
        let bar = backfit.residuals.variance() * (1.03 + 1000.0 / sample.len() as f64);
        let boosted =
            (sample.dimension > 2 && sample.len() >= 40).then(|| boosting::rounds(sample));
        Self {
            slopes: backfit.linear.chosen(),
            terms,
            boosting: boosted.filter(|found| found.1 < bar).map(|found| found.0),
        }
    }

    fn fit(&self, sample: &Sample) -> Curve {
        let terms = besov_parallel::map(self.terms.len(), |i| {
            Term::new(sample, &self.terms[i].0, self.terms[i].1.clone())
        });
        let backfit = Backfit::new(sample, self.slopes.clone(), terms);
        let correction = sharpen(&backfit, |index, _, _| self.terms[index].2.clone());
        Curve::blend([(1.0, backfit.curve()), (1.0, correction)]).compact()
    }
}

impl Expert for AdditiveExperts {
    fn names(&self) -> Vec<String> {
        let boosting = self.plan.as_ref().and_then(|plan| plan.boosting);
        ["additive"]
            .into_iter()
            .chain(boosting.map(|_| "additive, boosted"))
            .map(String::from)
            .collect()
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        let Some(plan) = &self.plan else {
            return vec![Plan::new(sample).fit(sample)];
        };
        let terms = plan.fit(sample);
        // The two err in different ways, so their mean is usually better than the boosting alone.
        let boosted = |rounds| {
            Curve::blend([(0.5, terms.clone()), (0.5, boosting::fit(sample, rounds))]).compact()
        };
        let boosted = plan.boosting.map(boosted);
        [terms].into_iter().chain(boosted).collect()
    }

    fn accepts(&self, sample: &Sample) -> bool {
        sample.dimension > 1
    }

    fn tuned(&self, sample: &Sample) -> Option<Box<dyn Expert>> {
        Some(Box::new(Self {
            plan: Some(Plan::new(sample)),
        }))
    }
}

/// A quick sum of smooth terms in one input each.
pub(crate) fn main_effects(sample: &Sample) -> Curve {
    Backfit::main_effects(&sample.thinned(1 << 13)).curve()
}
