//! The experts for surfaces, on the few inputs of a table that act together.

use std::sync::Arc;

use besov_curve::{Curve, MAX_TENSOR_AXES};

use crate::expert::Expert;
use crate::folds::Folds;
use crate::gaussian_process::SmoothExperts;
use crate::sample::Sample;
use crate::tree::TreeExperts;

/// The inputs must hold this share of all that boosting found, and each at least this share.
const MOST: f64 = 0.85;
const SOME: f64 = 0.05;

/// They learn what the terms in the other inputs leave.
#[derive(Clone, Debug)]
pub(super) struct Joint {
    coordinates: Vec<usize>,
    experts: Vec<Arc<dyn Expert>>,
}

impl Joint {
    /// Given each fold's sum of terms, and the gain of boosting along each coordinate on what those left.
    pub(super) fn validate(
        sample: &Sample,
        folds: &Folds,
        sums: &[Curve],
        gains: &[f64],
    ) -> Option<(Self, Vec<Vec<f64>>)> {
        let mut ranked: Vec<usize> = (0..gains.len()).collect();
        ranked.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
        // Every coordinate gains by luck about as much as a typical one of the rest.
        let luck = gains[*ranked.get(MAX_TENSOR_AXES.midpoint(ranked.len()))?];
        let excess = |c: &usize| (gains[*c] - luck).max(0.0);
        let total: f64 = ranked.iter().map(excess).sum();
        ranked.truncate(MAX_TENSOR_AXES);
        ranked.retain(|c| excess(c) > SOME * total);
        ranked.sort_unstable();
        if ranked.len() < 2
            || ranked.iter().map(excess).sum::<f64>() < MOST * total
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
        let play = |fold: usize| {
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
        let played: Vec<_> = besov_parallel::map(folds.played(), play)
            .into_iter()
            .collect::<Option<_>>()?;
        let forecasts = (0..played[0].len())
            .map(|curve| folds.gather(played.iter().map(|fold| &fold[curve][..])));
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

    /// The sample in its coordinates less the terms that read any other, and those terms.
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
