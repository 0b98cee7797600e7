//! From stored rows to a model: validate the experts, weigh them, and let them learn every row.

use std::sync::Arc;

use besov_curve::MAX_TENSOR_AXES;
use besov_learners::{Curve, Expert, Sample, noise, sketch};

use super::blend;
use super::folds::Folds;
use crate::data::Store;
use crate::engine::pool::{Member, Pool, Treated};
use crate::error::Error;
use crate::model::extrapolation::{self, Extrapolation};
use crate::model::{Model, Spread, Summary};
use crate::objective::clipping::Treatment;
use crate::objective::{local_scale, outliers, trimming};

/// Fits a store that is not empty.
pub(super) fn fit(store: &Store, pool: &Pool, seed: u64) -> Result<Model, Error> {
    let (mut scaling, sample, wild_rows) = outliers::screened(store, seed, pool.clipping)?;
    let reaches = || {
        (
            Extrapolation::of(&sample),
            extrapolation::widths(sample.targets().iter().copied()),
        )
    };
    let (outcome, (extrapolation, headroom)) = besov_parallel::join(|| run(&sample, pool), reaches);
    scaling.widen(headroom);
    let Outcome {
        curve,
        spread,
        weights,
        margin,
        error_variance,
        noise_variance,
    } = outcome?;
    let summary = Summary {
        rows: store.rows(),
        rows_outside_box: 0,
        points: store.points() as u64,
        input_box: store.ranges().to_vec(),
        depth: curve.depth(),
        noise: scaling.scale() * noise_variance.min(error_variance).sqrt(),
        error: scaling.scale() * error_variance.sqrt(),
        clipping: margin.map(|margin| scaling.scale() * margin),
        wild_rows,
        terms: scaling.terms(&curve),
        weights: weights
            .into_iter()
            .map(|(member, weight)| (member.to_string(), weight))
            .collect(),
    };
    Ok(Model {
        scaling,
        curve: curve.compact(),
        extrapolation,
        spread,
        summary,
    })
}

struct Outcome {
    curve: Curve,
    spread: Spread,
    weights: Vec<(Member, f64)>,
    margin: Option<f64>,
    /// On the rows predicted before they were learnt.
    error_variance: f64,
    noise_variance: f64,
}

/// The pool's experts on one sample: the rows as they are, or clipped.
struct Team<'a> {
    sample: &'a Sample,
    experts: Vec<Arc<dyn Expert>>,
    treatment: Treated,
}

fn run(sample: &Sample, pool: &Pool) -> Result<Outcome, Error> {
    if sample.targets().iter().all(|&y| y == sample.targets()[0]) {
        let constant = Member {
            name: "constant".into(),
            treatment: Treated::No,
        };
        let weights = vec![(constant, 1.0)];
        let (curve, spread) = (Curve::default(), Spread::of(sample));
        return Ok(Outcome {
            curve,
            error_variance: 0.0,
            spread,
            weights,
            margin: None,
            noise_variance: 0.0,
        });
    }
    let (experts, folds) = besov_parallel::join(|| pool.tuned(sample), || Folds::new(sample));
    let experts = experts?;
    let first_fit = |sample: &Sample| match sample.dimension() {
        ..=MAX_TENSOR_AXES => sketch(sample, usize::MAX),
        _ => experts[0]
            .learn(sample)
            .into_iter()
            .next()
            .unwrap_or_default(),
    };
    let (forecasts, treated) = besov_parallel::join(
        || folds.forecast(&experts, sample, &|training| training),
        || {
            pool.clipping
                .then(|| Treatment::choose(sample, &first_fit))
                .flatten()
        },
    );
    let (running, mut forecasts) = forecasts?;
    let margin = treated
        .as_ref()
        .and_then(|(treatment, _)| treatment.margin());
    let mut teams = vec![Team {
        sample,
        experts: running,
        treatment: Treated::No,
    }];
    if let Some((treatment, treated)) = &treated {
        let (experts, more) = folds.forecast(&pool.tuned(treated)?, sample, &|training| {
            treatment.apply(training)
        })?;
        forecasts.extend(more);
        let treatment = margin.map_or(Treated::Weighted, |_| Treated::Clipped);
        teams.push(Team {
            sample: treated,
            experts,
            treatment,
        });
    }

    let validation = folds.validation(sample)?;
    let trimmed = margin.map(|_| trimming::trimmed(&forecasts, &validation));
    let weights = blend::weights(&forecasts, trimmed.as_ref().unwrap_or(&validation), pool)?;
    let ((curve, weights), (spread, error_variance, noise_variance)) = besov_parallel::join(
        || learn_all(&teams, &weights),
        || {
            let residuals =
                local_scale::of_single_rows(&blend::residuals(&forecasts, &weights, validation));
            let squares: f64 = residuals.targets().iter().map(|error| error * error).sum();
            (
                Spread::of(&residuals),
                squares / residuals.len() as f64,
                noise::total_variance(sample),
            )
        },
    );
    let clips = |(member, _): &(Member, f64)| member.treatment == Treated::Clipped;
    let margin = margin.filter(|_| weights.iter().any(clips));
    Ok(Outcome {
        curve,
        spread,
        weights,
        margin,
        error_variance,
        noise_variance,
    })
}

/// The experts that carry weight learn every row. Gives their blend, and their weights by name.
fn learn_all(teams: &[Team], mut weights: &[f64]) -> (Curve, Vec<(Member, f64)>) {
    let (mut jobs, mut named) = (Vec::new(), Vec::new());
    for team in teams {
        for expert in &team.experts {
            let names = expert.names();
            let own;
            (own, weights) = weights.split_at(names.len());
            if own.iter().any(|&weight| weight > 0.0) {
                jobs.push((expert, team.sample, own));
            }
            named.extend(names.into_iter().zip(own).filter(|pair| *pair.1 > 0.0).map(
                |(name, &weight)| {
                    (
                        Member {
                            name,
                            treatment: team.treatment,
                        },
                        weight,
                    )
                },
            ));
        }
    }
    named.sort_by(|a, b| b.1.total_cmp(&a.1));
    let curves = besov_parallel::map(jobs.len(), |job| {
        (1.0, jobs[job].0.learn_blend(jobs[job].1, jobs[job].2))
    });
    (Curve::blend(curves), named)
}
