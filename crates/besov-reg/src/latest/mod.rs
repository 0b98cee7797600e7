//! The `default` preset: experts are weighted on the late rounds, and the latest iterate is the answer.

mod blend;
mod clipping;
mod folds;
mod trimming;

use std::sync::Arc;

use self::clipping::Treatment;
use self::folds::Folds;
use crate::fit::Fit;
use crate::frame::Frame;
use crate::fringe::{self, Fringe};
use crate::intervals::Spread;
use crate::store::Store;
use crate::{
    Curve, Error, Expert, MAX_TENSOR_INPUTS, Pool, Sample, Summary, TreeExperts, noise, parallel,
};

/// Ends the name of an expert that learnt from clipped residuals.
const CLIPPED: &str = " (clipped)";

/// Fits a store that is not empty.
pub(crate) fn fit(store: &Store, pool: &Pool, seed: u64) -> Result<Fit, Error> {
    let (mut frame, sample, wild_rows) = Frame::of(store, seed, pool.clipping);
    let fringes = || {
        (
            Fringe::of(&sample),
            fringe::widths(sample.y.iter().copied()),
        )
    };
    let (outcome, (fringe, headroom)) = parallel::join(|| run(&sample, pool), fringes);
    frame.widen(headroom);
    let Outcome {
        curve,
        spread,
        weights,
        margin,
        error_variance,
        noise_variance,
    } = outcome?;
    let inputs = |term: Vec<usize>| {
        term.into_iter()
            .map(|coordinate| frame.input(coordinate))
            .collect()
    };
    let summary = Summary {
        rows: store.rows(),
        rows_outside_box: 0,
        points: store.points() as u64,
        input_box: store.ranges().to_vec(),
        depth: curve.0.depth(),
        noise: frame.scale() * noise_variance.min(error_variance).sqrt(),
        error: frame.scale() * error_variance.sqrt(),
        clipping: margin.map(|margin| frame.scale() * margin),
        wild_rows,
        terms: curve
            .0
            .terms(sample.dimension)
            .into_iter()
            .filter_map(inputs)
            .collect(),
        weights,
    };
    Ok(Fit {
        frame,
        curve: curve.compact().0,
        fringe,
        spread,
        summary,
    })
}

struct Outcome {
    curve: Curve,
    spread: Spread,
    weights: Vec<(String, f64)>,
    margin: Option<f64>,
    /// On the rows predicted before they were learnt.
    error_variance: f64,
    noise_variance: f64,
}

/// The pool's experts on one sample: the rows as they are, or clipped.
struct Team<'a> {
    sample: &'a Sample,
    experts: Vec<Arc<dyn Expert>>,
    suffix: &'static str,
}

fn run(sample: &Sample, pool: &Pool) -> Result<Outcome, Error> {
    if sample.y.iter().all(|&y| y == sample.y[0]) {
        let weights = vec![("constant".into(), 1.0)];
        let (curve, spread) = (Curve::default(), Spread::learn(sample));
        return Ok(Outcome {
            curve,
            error_variance: 0.0,
            spread,
            weights,
            margin: None,
            noise_variance: 0.0,
        });
    }
    let (experts, folds) = parallel::join(|| pool.tuned(sample), || Folds::new(sample));
    let experts = experts?;
    let first_fit = |sample: &Sample| match sample.dimension {
        ..=MAX_TENSOR_INPUTS => TreeExperts::sketch(sample, usize::MAX),
        _ => experts[0]
            .learn(sample)
            .into_iter()
            .next()
            .unwrap_or_default(),
    };
    let (forecasts, treated) = parallel::join(
        || folds.forecast(&experts, sample, &|early| early),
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
        suffix: "",
    }];
    if let Some((treatment, treated)) = &treated {
        let (experts, more) = folds.forecast(&pool.tuned(treated)?, sample, &|early| {
            treatment.apply(early)
        })?;
        forecasts.extend(more);
        let suffix = if margin.is_some() {
            CLIPPED
        } else {
            " (local noise)"
        };
        teams.push(Team {
            sample: treated,
            experts,
            suffix,
        });
    }

    let late = sample.subset(&folds.late);
    let trimmed = margin.map(|_| trimming::trimmed(&forecasts, &late));
    let weights = blend::weights(&forecasts, trimmed.as_ref().unwrap_or(&late), pool)?;
    let ((curve, weights), (spread, error_variance, noise_variance)) = parallel::join(
        || learn_all(&teams, &weights),
        || {
            let residuals = blend::residuals(forecasts, &weights, late).of_single_rows();
            let squares: f64 = residuals.y.iter().map(|error| error * error).sum();
            (
                Spread::learn(&residuals),
                squares / residuals.len() as f64,
                noise::reported(sample),
            )
        },
    );
    let margin = margin.filter(|_| weights.iter().any(|(name, _)| name.ends_with(CLIPPED)));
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
fn learn_all(teams: &[Team], mut weights: &[f64]) -> (Curve, Vec<(String, f64)>) {
    let (mut jobs, mut named) = (Vec::new(), Vec::new());
    for team in teams {
        for expert in &team.experts {
            let names = expert.names();
            let own;
            (own, weights) = weights.split_at(names.len());
            if own.iter().any(|&weight| weight > 0.0) {
                jobs.push((expert, team.sample, own));
            }
            named.extend(
                names
                    .into_iter()
                    .zip(own)
                    .filter(|pair| *pair.1 > 0.0)
                    .map(|(name, &weight)| (name + team.suffix, weight)),
            );
        }
    }
    named.sort_by(|a, b| b.1.total_cmp(&a.1));
    let curves = parallel::map(jobs.len(), |job| {
        (1.0, jobs[job].0.learn_blend(jobs[job].1, jobs[job].2))
    });
    (Curve::blend(curves), named)
}
