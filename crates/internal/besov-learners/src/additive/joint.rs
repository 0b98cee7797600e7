//! The experts for surfaces, on the few inputs of a table that act together.

use std::sync::Arc;

use besov_curve::{Curve, MAX_TENSOR_AXES};

use crate::expert::Expert;
use crate::folds::Folds;
use crate::gaussian_process::SmoothExperts;
use crate::sample::Sample;
use crate::tree::TreeExperts;

/// Together the inputs must hold this share of boosting's gain, and each at least `INPUT_SHARE`.
const JOINT_SHARE: f64 = 0.85;
const INPUT_SHARE: f64 = 0.05;

/// The experts, which are fitted to the residuals of the terms in the other inputs.
#[derive(Clone, Debug)]
pub(super) struct Joint {
    coordinates: Vec<usize>,
    experts: Vec<Arc<dyn Expert>>,
}

impl Joint {
    /// The experts and their out-of-fold predictions, given each fold's additive fit and boosting's gain along each
    /// coordinate on its residuals.
    pub(super) fn validate(
        sample: &Sample,
        folds: &Folds,
        sums: &[Curve],
        gains: &[f64],
    ) -> Option<(Self, Vec<Vec<f64>>)> {
        let mut ranked: Vec<usize> = (0..gains.len()).collect();
        ranked.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
        // The median gain of the other coordinates estimates what any coordinate gains by chance.
        let baseline = gains[*ranked.get(MAX_TENSOR_AXES.midpoint(ranked.len()))?];
        let excess = |c: &usize| (gains[*c] - baseline).max(0.0);
        let total: f64 = ranked.iter().map(excess).sum();
        ranked.truncate(MAX_TENSOR_AXES);
        ranked.retain(|c| excess(c) > INPUT_SHARE * total);
        ranked.sort_unstable();
        if ranked.len() < 2
            || ranked.iter().map(excess).sum::<f64>() < JOINT_SHARE * total
            || !sample.project(&ranked).is_surface()
        {
            return None;
        }
        let mut joint = Self {
            coordinates: ranked,
            experts: Vec::new(),
        };
        let whole = joint.surface(sample, &sums[0])?.0;
        joint.experts.push(Arc::new(TreeExperts::new()));
        joint
            .experts
            .extend(SmoothExperts::new().tuned(&whole).map(Arc::from));
        let run_fold = |fold: usize| {
            let (training, held) = folds.split(sample, fold)?;
            let (surface, rest) = joint.surface(&training, &sums[fold])?;
            let curves = joint
                .experts
                .iter()
                .flat_map(|expert| expert.learn(&surface));
            let whole = |curve: Curve| {
                Curve::blend([
                    (1.0, curve.reading(&joint.coordinates)),
                    (1.0, rest.clone()),
                ])
            };
            Some(
                curves
                    .map(|curve| whole(curve).values(&held.x, held.dimension))
                    .collect::<Vec<_>>(),
            )
        };
        let by_fold: Vec<_> = besov_parallel::map(folds.played(), run_fold)
            .into_iter()
            .collect::<Option<_>>()?;
        let forecasts = (0..by_fold[0].len())
            .map(|curve| folds.gather(by_fold.iter().map(|fold| &fold[curve][..])));
        let forecasts = forecasts.collect();
        Some((joint, forecasts))
    }

    pub(super) fn names(&self) -> impl Iterator<Item = String> {
        let names = self.experts.iter().flat_map(|expert| expert.names());
        names.map(|name| format!("{name}, on a few inputs"))
    }

    /// The sum of its curves with these weights, given the sum of terms on the same sample.
    pub(super) fn learn_blend(&self, sample: &Sample, sum: &Curve, mut weights: &[f64]) -> Curve {
        let total = weights.iter().sum();
        let Some((surface, rest)) = self.surface(sample, sum) else {
            return Curve::blend([(total, sum.clone())]);
        };
        let mut parts = vec![(total, rest)];
        for expert in &self.experts {
            let own;
            (own, weights) = weights.split_at(expert.names().len().min(weights.len()));
            if own.iter().any(|&weight| weight != 0.0) {
                parts.push((
                    1.0,
                    expert.learn_blend(&surface, own).reading(&self.coordinates),
                ));
            }
        }
        Curve::blend(parts)
    }

    /// The sample in the chosen coordinates, with the terms that read any other subtracted from its targets, and the
    /// sum of those terms.
    fn surface(&self, sample: &Sample, sum: &Curve) -> Option<(Sample, Curve)> {
        let is_outside = |term: &&besov_curve::Term| {
            term.coordinates()
                .iter()
                .any(|c| !self.coordinates.contains(c))
        };
        let rest = Curve::blend(
            sum.terms()
                .iter()
                .filter(is_outside)
                .map(|term| (1.0, term.clone().into())),
        );
        let values = rest.values(&sample.x, sample.dimension);
        let own = sample
            .project(&self.coordinates)
            .map_targets(|i, y| y - values[i]);
        let mean = own.mean();
        let own = own.map_targets(|_, y| y - mean);
        let surface = Sample::weighted(
            own.dimension,
            Arc::unwrap_or_clone(own.x),
            own.y,
            own.weights,
        )
        .ok()?;
        Some((
            surface.with_seed(sample.seed),
            Curve::blend([(1.0, rest), (mean, Curve::constant(1.0))]),
        ))
    }
}
