//! Half-sampling: the experts learn each half of the rows, many times over, and their fits are compared.

use besov_learners::statistics::range;
use besov_learners::{Curve, Expert, Sample};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::shared::Clusters;

/// The rows are split this many times: the more, the cheaper a fit is, by its rows times its squared coordinates.
const SPLITS: (usize, usize) = (6, 24);
const BUDGET: usize = 200_000;

/// A tuned expert that carries weight in a fit.
#[derive(Clone, Copy, Debug)]
pub struct Weighted<'a> {
    /// The expert, with its choices made.
    pub expert: &'a dyn Expert,
    /// What it learns. The samples of all members have the same points.
    pub sample: &'a Sample,
    /// The weight of each of its curves. Those of all members sum to 1.
    pub weights: &'a [f64],
}

impl Weighted<'_> {
    /// Its part of the fit.
    pub fn learn(&self) -> Curve {
        self.expert.learn_blend(self.sample, self.weights)
    }
}

/// Mean squares at each of some points.
pub(super) struct Errors {
    /// Of half the difference between the fits of two halves. For a linear smoother it is the variance.
    pub(super) variance: Vec<f64>,
    /// Of the mean of those two fits, less the whole fit. It is what half the rows cannot resolve, and so shows bias.
    pub(super) shift: Vec<f64>,
    /// Of each member's own fit less the whole fit, by its weight.
    pub(super) disagreement: Vec<f64>,
}

impl Errors {
    /// For one member or more, whose blend has the values `fit` at `points`. If there are clusters,
    /// the two halves of a split are their residuals with opposite signs.
    pub(super) fn at(
        points: &[f64],
        fit: &[f64],
        members: &[Weighted],
        clusters: Option<&Clusters>,
    ) -> Self {
        let sample = members[0].sample;
        // Predictions are kept within the targets, so a half that runs wild at its edge must be too.
        let (low, high) = range(sample.targets().iter().copied());
        let departures = |curve: Curve| -> Vec<f64> {
            let values = curve
                .values(points, sample.dimension())
                .into_iter()
                .zip(fit);
            values
                .map(|(value, fit)| value.max(low).min(high) - fit.max(low).min(high))
                .collect()
        };
        let splits =
            (BUDGET / (sample.len() * sample.dimension().pow(2))).clamp(SPLITS.0, SPLITS.1);
        let halves = besov_parallel::map(splits, |split| {
            let sides = sides(sample, split);
            [false, true].map(|side| {
                let flipped =
                    clusters.map(|clusters| clusters.flipped(split, if side { 1.0 } else { -1.0 }));
                let learn = |member: &Weighted| {
                    let half = flipped
                        .clone()
                        .or_else(|| member.sample.filter(|i| sides[i] == side));
                    let sample = half.as_ref().unwrap_or(member.sample);
                    (1.0, Weighted { sample, ..*member }.learn())
                };
                departures(Curve::blend(members.iter().map(learn)))
            })
        });
        let mean_square = |sign: f64| -> Vec<f64> {
            let square = |[a, b]: &[Vec<f64>; 2], i: usize| a[i].midpoint(sign * b[i]).powi(2);
            let mean = |i| halves.iter().map(|pair| square(pair, i)).sum::<f64>() / splits as f64;
            (0..fit.len()).map(mean).collect()
        };
        let mut disagreement = vec![0.0; fit.len()];
        for member in members {
            let weight: f64 = member.weights.iter().sum();
            let own = member.learn();
            for (sum, departure) in disagreement
                .iter_mut()
                .zip(departures(Curve::blend([(weight.recip(), own)])))
            {
                *sum += weight * departure * departure;
            }
        }
        Self {
            variance: mean_square(-1.0),
            shift: mean_square(1.0),
            disagreement,
        }
    }
}

/// The half of each point. Neighbours are paired and parted at random, so that each half spans the data.
fn sides(sample: &Sample, split: usize) -> Vec<bool> {
    let mut rng = ChaCha8Rng::seed_from_u64(sample.seed());
    rng.set_stream(split as u64);
    let pairs = std::iter::repeat_with(|| rng.random()).flat_map(|side: bool| [side, !side]);
    pairs.skip(split % 2).take(sample.len()).collect()
}
