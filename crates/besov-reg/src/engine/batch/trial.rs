//! One play of the pool on one sample: the experts are validated and weighed, and can then learn every row.

use std::sync::Arc;

use besov_curve::MAX_TENSOR_AXES;
use besov_learners::{Curve, Expert, Sample, sketch};

use super::blend;
use super::folds::Folds;
use crate::data::Scaling;
use crate::engine::pool::{Member, Pool, Treated};
use crate::error::Error;
use crate::objective::clipping::Treatment;
use crate::objective::trimming;

pub(super) struct Trial {
    pub(super) scaling: Scaling,
    pub(super) folds: Folds,
    /// The blend's forecast of each validation point, in the units of the sample as it was given.
    pub(super) forecast: Vec<f64>,
    /// The first has the rows as they are, standardised.
    teams: Vec<Team>,
    weights: Vec<f64>,
    /// The mean size past which a residual was clipped, in standardised units.
    margin: Option<f64>,
}

/// The pool's experts on one sample.
struct Team {
    sample: Sample,
    experts: Vec<Arc<dyn Expert>>,
    treatment: Treated,
}

/// What the experts that carry weight made of every row.
pub(super) struct Refit {
    pub(super) curve: Curve,
    /// Heaviest first.
    pub(super) weights: Vec<(Member, f64)>,
    /// The margin in standardised units, if any of them learnt from clipped residuals.
    pub(super) margin: Option<f64>,
}

impl Trial {
    /// Unless the noise `is_known`, a second team may learn from clipped and reweighted rows.
    pub(super) fn run(sample: Sample, pool: &Pool, is_known: bool) -> Result<Self, Error> {
        let (scaling, sample) = Scaling::standardise(sample);
        let folds = Folds::new(&sample);
        let validation = folds.validation(&sample)?;
        let team = |sample, experts, treatment| Team {
            sample,
            experts,
            treatment,
        };
        if scaling.scale == 0.0 {
            return Ok(Self {
                forecast: vec![scaling.centre; validation.len()],
                scaling,
                folds,
                teams: vec![team(sample, Vec::new(), Treated::No)],
                weights: Vec::new(),
                margin: None,
            });
        }
        let experts = pool.tuned(&sample)?;
        let first_fit = |sample: &Sample| match sample.dimension() {
            ..=MAX_TENSOR_AXES => sketch(sample, usize::MAX),
            _ => experts[0]
                .learn(sample)
                .into_iter()
                .next()
                .unwrap_or_default(),
        };
        let (played, treated) = besov_parallel::join(
            || folds.forecast(&experts, &sample, &|training| training),
            || {
                (pool.clipping && !is_known)
                    .then(|| Treatment::choose(&sample, &first_fit))
                    .flatten()
            },
        );
        let (running, mut forecasts) = played?;
        let (mut margin, mut second) = (None, None);
        if let Some((treatment, treated)) = treated {
            let prepare = |training| treatment.apply(training);
            let (experts, more) = folds.forecast(&pool.tuned(&treated)?, &sample, &prepare)?;
            forecasts.extend(more);
            margin = treatment.margin();
            second = Some(team(
                treated,
                experts,
                margin.map_or(Treated::Weighted, |_| Treated::Clipped),
            ));
        }

        let trimmed = margin.map(|_| trimming::trimmed(&forecasts, &validation));
        let weights = blend::weights(&forecasts, trimmed.as_ref().unwrap_or(&validation), pool)?;
        let blended = |i: usize| {
            let parts = forecasts.iter().zip(&weights);
            scaling.prediction(parts.map(|(forecast, weight)| weight * forecast[i]).sum())
        };
        Ok(Self {
            forecast: (0..validation.len()).map(blended).collect(),
            scaling,
            folds,
            teams: [team(sample, running, Treated::No)]
                .into_iter()
                .chain(second)
                .collect(),
            weights,
            margin,
        })
    }

    /// The rows in standardised units.
    pub(super) fn sample(&self) -> &Sample {
        &self.teams[0].sample
    }

    pub(super) fn refit(&self) -> Refit {
        let (mut jobs, mut named, mut weights) = (Vec::new(), Vec::new(), &self.weights[..]);
        for Team {
            sample,
            experts,
            treatment,
        } in &self.teams
        {
            for expert in experts {
                let (names, own);
                names = expert.names();
                (own, weights) = weights.split_at(names.len());
                if own.iter().any(|&weight| weight > 0.0) {
                    jobs.push((expert, sample, own));
                }
                let member = |name| Member {
                    name,
                    treatment: *treatment,
                };
                let pairs = names.into_iter().map(member).zip(own.iter().copied());
                named.extend(pairs.filter(|pair| pair.1 > 0.0));
            }
        }
        if named.is_empty() {
            named.push((Member::constant(), 1.0));
        }
        named.sort_by(|a, b| b.1.total_cmp(&a.1));
        let learn = |job: usize| (1.0, jobs[job].0.learn_blend(jobs[job].1, jobs[job].2));
        let clips = |(member, _): &(Member, f64)| member.treatment == Treated::Clipped;
        Refit {
            curve: Curve::blend(besov_parallel::map(jobs.len(), learn)),
            margin: self.margin.filter(|_| named.iter().any(clips)),
            weights: named,
        }
    }
}
