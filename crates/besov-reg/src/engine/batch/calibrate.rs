//! Step 6. The pool has learnt what it could learn best. Calibration makes that the mean which was asked for.

use besov_learners::Sample;
use besov_learners::statistics::range;

use super::encode::Encoded;
use super::pilot::Pilot;
use super::refit::Fit;
use crate::error::Error;
use crate::objective::link::Link;
use crate::objective::{Loss, Objective, Split, weights};

/// The total of the predictions is brought within this share of the targets'. To go further would let the largest rows set the level.
const TOLERANCE: f64 = 0.01;
/// A correction must gain this many standard errors on the held-out rows. There are at most so many.
const CLEAR: f64 = 1.5;
const MOST_CORRECTIONS: usize = 3;
/// The most steps toward an offset. One is enough for all but the log-odds.
const MOST_STEPS: usize = 40;

/// `limits` are those of the predictions.
pub(super) fn mean(
    mut fit: Fit,
    encoded: &Encoded,
    objective: &Objective,
    limits: (f64, f64),
) -> Result<Fit, Error> {
    if fit.working.scaling.scale == 0.0 {
        return Ok(fit);
    }
    if objective.loss == Loss::LogSquare || objective.precision < 1.0 {
        correct(&mut fit, encoded, objective)?;
    }
    let mut fit = fit.constrained(&objective.directions, &encoded.split)?;
    // The total of targets of both signs may be near 0, and no share of it means anything.
    let (rows, link) = (&encoded.rows, objective.loss.link());
    let (low, high) = range(rows.targets().iter().copied());
    if low >= 0.0 || high <= 0.0 {
        let probes = rows.thinned(enough(rows));
        let values = fit.at(&probes);
        let total = |offset: f64| {
            let mean = |i: usize, _| link.mean(values[i] + offset).clamp(limits.0, limits.1);
            probes.clone().map_targets(mean).mean()
        };
        let (found, wanted) = (total(0.0), probes.mean());
        let slack = TOLERANCE
            * if link == Link::Logit {
                wanted.min(1.0 - wanted)
            } else {
                wanted.abs()
            };
        fit.shift(offset(
            link,
            total,
            found.clamp(wanted - slack, wanted + slack),
        ));
    }
    Ok(fit)
}

/// That of the level on the scale of the link, where calibration and not the pool has set it. `forecast` is the pool's.
pub(super) fn standard_error(
    encoded: &Encoded,
    objective: &Objective,
    forecast: &[f64],
) -> Result<f64, Error> {
    let loss = objective.loss;
    if objective.precision == 1.0 && matches!(loss, Loss::Square | Loss::Logistic) {
        return Ok(0.0);
    }
    let rows = encoded.split.validation(&encoded.rows)?;
    let (unit, inside) = (loss.unit(&rows), loss.inside(&rows));
    let total = |offset: f64| {
        rows.clone()
            .map_targets(|i, _| inside(loss.link().mean(forecast[i] + offset)))
            .mean()
    };
    let offset = offset(loss.link(), total, rows.mean());
    let means = Vec::from_iter(
        forecast
            .iter()
            .map(|value| inside(loss.link().mean(value + offset)) / unit),
    );
    let gaps = Vec::from_iter(
        (0..rows.len()).map(|i| rows.weights()[i] * (rows.targets()[i] / unit - means[i])),
    );
    let through_link = |i: usize| match loss.link() {
        Link::Identity => unit.recip(),
        Link::Log => means[i],
        Link::Logit => means[i] * (1.0 - means[i]),
    };
    let slope: f64 = (0..rows.len())
        .map(|i| rows.weights()[i] * through_link(i))
        .sum();
    let share = rows.len() as f64 / encoded.rows.len() as f64;
    Ok(gaps.iter().copied().fold(0.0, f64::hypot)
        * (share * encoded.split.design_effect(&gaps)).sqrt()
        / slope)
}

/// So many rows give the mean to within a fifth of the tolerance.
fn enough(rows: &Sample) -> usize {
    let (mean, weights) = (rows.mean(), rows.weights().iter());
    let squares: f64 = weights
        .zip(rows.targets())
        .map(|(weight, y)| (weight * (y / mean - 1.0)).powi(2))
        .sum();
    ((squares / rows.len() as f64 * (5.0 / TOLERANCE).powi(2)) as usize).max(1 << 10)
}

/// What to add on the scale of the link so that `mean` of it is as `wanted`.
fn offset(link: Link, mean: impl Fn(f64) -> f64, wanted: f64) -> f64 {
    let mut offset = 0.0;
    for _ in 0..MOST_STEPS {
        let found = mean(offset);
        let step = link.apply(wanted) - link.apply(found);
        if !step.is_finite() || (found / wanted - 1.0).abs() < TOLERANCE * TOLERANCE {
            break;
        }
        offset += step;
    }
    offset
}

/// Newton steps by the pilot on the user's own loss and weights, from a fit of logarithms or one that left weights out.
/// Most often they add only a constant: Duan's smearing, or the log of a ratio of class weights.
fn correct(fit: &mut Fit, encoded: &Encoded, objective: &Objective) -> Result<(), Error> {
    // The held-out rows may be a single fold, so they get folds of their own.
    let rows = encoded.split.validation(&encoded.rows)?;
    let split = Split::of(&rows, encoded.split.dependence.clone())?;
    let (loss, link) = (objective.loss, objective.loss.link());
    let (unit, inside) = (loss.unit(&rows), loss.inside(&rows));
    let pilot = Pilot::new(
        rows.clone().map_weights(|_, _| 1.0),
        &split,
        &encoded.encoding,
    )
    .smoothing(&encoded.encoding);

    // The part of each weight that is no precision, over its mean among rows like that one.
    let precise = weights::raised(&rows, objective.precision);
    let mut importance = vec![1.0; rows.len()];
    if objective.precision < 1.0 {
        let own = rows
            .clone()
            .map_targets(|i, _| rows.weights()[i] / precise.weights()[i])
            .map_weights(|_, _| 1.0);
        let (usual, least) = (
            pilot.learn(&Objective::SQUARE, &own)?.values(&split),
            range(own.targets().iter().copied()).0,
        );
        importance = (own.targets().iter().zip(usual))
            .map(|(own, usual)| own / usual.max(least).max(own / 100.0))
            .collect();
    }
    // Under heavy tails, the clipped residuals show what the weights change.
    let margin = fit
        .margin
        .filter(|_| loss == Loss::Square)
        .map(|margin| 3.0 * margin * fit.working.scaling.scale);
    let rows = match margin {
        Some(margin) => {
            let cut = rows
                .clone()
                .map_targets(|i, y| (y - fit.forecast[i]).clamp(-margin, margin));
            let bias = precise.clone().map_targets(|i, _| cut.targets()[i]).mean();
            cut.map_targets(|i, residual| fit.forecast[i] + residual - bias)
        }
        None => rows,
    };
    let mean = |value: f64| inside(link.mean(value)) / unit;
    for _ in 0..MOST_CORRECTIONS {
        fit.shift(match loss {
            Loss::LogSquare => rows
                .clone()
                .map_targets(|i, y| y / unit / mean(fit.forecast[i]))
                .mean()
                .ln(),
            _ => offset(
                link,
                |offset| {
                    rows.clone()
                        .map_targets(|i, _| unit * mean(fit.forecast[i] + offset))
                        .mean()
                },
                rows.mean(),
            ),
        });
        let steps = Vec::from_iter(
            (0..rows.len())
                .map(|i| loss.derivatives(rows.targets()[i] / unit, mean(fit.forecast[i]))),
        );
        let usual = precise.clone().map_targets(|i, _| steps[i].1).mean();
        let on_link = if loss == Loss::Square { unit } else { 1.0 };
        let pseudo = precise
            .clone()
            .map_targets(|i, _| on_link * importance[i] * steps[i].0 / usual);
        let mut step = pilot.learn(&Objective::SQUARE, &pseudo)?;
        step.forecast = step.values(&split);
        let gain = |i: usize| {
            let deviance = |value: f64| loss.deviance(rows.targets()[i] / unit, mean(value));
            rows.weights()[i]
                * (deviance(fit.forecast[i]) - deviance(fit.forecast[i] + step.forecast[i]))
        };
        if split.standard_errors(&Vec::from_iter(split.held.iter().copied().map(gain))) < CLEAR {
            break;
        }
        fit.add(1.0, &step);
    }
    Ok(())
}
