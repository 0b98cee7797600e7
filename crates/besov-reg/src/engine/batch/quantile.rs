//! A quantile, as a weighted sum of trials of the pool.

use besov_learners::{Curve, Sample};
use besov_quantile::{Fit, Quantile, pinball};

use super::task::Task;
use super::trial::{Refit, Trial};
use crate::data::{Encoding, Scaling};
use crate::engine::pool::{Member, Pool};
use crate::error::Error;
use crate::objective::link::{Family, Link, noise_grows};
use crate::objective::outliers;

/// The scale on which the quantile validates best, and the quantile on it.
pub(super) fn fit(
    task: Task,
    encoding: &Encoding,
    rows: &Sample,
    level: f64,
) -> Result<(Link, Quantile<Trial>), Error> {
    let pool = &task.pool(encoding);
    let run = |rows: Sample| task.trial(encoding, Scaling::standardise(rows));
    let as_fit = |trial: Trial| Fit {
        values: trial.pilot(),
        model: trial,
    };
    let learn = |rows: Sample| run(rows).map(as_fit);
    let start = |rows: Sample, centre: Trial| {
        let held = (0..rows.len()).filter(|&i| centre.is_held_out(i)).collect();
        Quantile::new(rows, level, as_fit(centre.treated(pool)?), held, learn)
    };
    let centre = run(tamed(rows, pool))?;
    let held: Vec<usize> = (0..rows.len()).filter(|&i| centre.is_held_out(i)).collect();
    let may_multiply = Family::of(rows) == Family::Positive
        && noise_grows(&centre.validation(rows)?, &centre.forecast);
    let mut best = (Link::Identity, start(rows.clone(), centre)?);
    if may_multiply {
        // A quantile of the logarithm is the logarithm of the quantile.
        let logs = rows.clone().map_targets(|_, y| y.ln());
        let other = (Link::Log, start(logs.clone(), run(tamed(&logs, pool))?)?);
        let loss = |(link, quantile): &(Link, Quantile<Trial>)| {
            let values = quantile.values();
            let loss = |&i: &usize| {
                rows.weights()[i] * pinball(level, rows.targets()[i] - link.mean(values[i]))
            };
            held.iter().map(loss).sum::<f64>()
        };
        if task
            .link
            .map_or(loss(&other) < loss(&best), |link| link == Link::Log)
        {
            best = other;
        }
    }
    Ok((best.0, best.1.refined(learn)?))
}

/// The rows, where each wild one has the target of its neighbour. It still counts in the quantile, by its side.
fn tamed(rows: &Sample, pool: &Pool) -> Sample {
    if !pool.clipping || Family::of(rows) == Family::Binary {
        return rows.clone();
    }
    let (kept, mut next) = (outliers::screen(rows.clone()), 0);
    let target = |i: usize| {
        let at = next.min(kept.len() - 1);
        next +=
            usize::from((kept.point(at), kept.targets()[at]) == (rows.point(i), rows.targets()[i]));
        kept.targets()[at]
    };
    let targets: Vec<f64> = (0..rows.len()).map(target).collect();
    rows.clone().map_targets(|i, _| targets[i])
}

/// The centre's trial, settled on the sum of all. An expert's weight is its share of the parts' sizes.
pub(super) fn summed(quantile: Quantile<Trial>) -> Option<Trial> {
    let values = quantile.values();
    let parts: Vec<(f64, Trial)> = quantile.into_parts().collect();
    let unit = parts.first()?.1.scaling;
    let forecast = (0..values.len())
        .filter(|&i| parts[0].1.is_held_out(i))
        .map(|i| values[i])
        .collect();
    if unit.scale == 0.0 {
        return parts.into_iter().next().map(|part| part.1);
    }
    let (mut curves, mut weights) = (
        vec![(-unit.centre / unit.scale, Curve::constant(1.0))],
        Vec::<(Member, f64)>::new(),
    );
    for (weight, trial) in parts.iter().filter(|part| part.0 != 0.0) {
        let (refit, size) = (trial.refit(), weight * trial.scaling.scale / unit.scale);
        curves.extend([
            (size, refit.curve),
            (
                weight * trial.scaling.centre / unit.scale,
                Curve::constant(1.0),
            ),
        ]);
        for (member, share) in refit.weights.into_iter().filter(|_| size != 0.0) {
            match weights.iter_mut().find(|known| known.0 == member) {
                Some(known) => known.1 += size.abs() * share,
                None => weights.push((member, size.abs() * share)),
            }
        }
    }
    if weights.is_empty() {
        weights.push((Member::constant(), 1.0));
    }
    let total: f64 = weights.iter().map(|pair| pair.1).sum();
    weights.iter_mut().for_each(|pair| pair.1 /= total);
    weights.sort_by(|a, b| b.1.total_cmp(&a.1));
    let refit = Refit {
        curve: Curve::blend(curves),
        weights,
        margin: None,
    };
    // Outliers swell the centre's noise, and not that of a step.
    let last = &parts.last()?.1;
    let noise_variance = last.noise_variance * (last.scaling.scale / unit.scale).powi(2);
    let mut centre = parts.into_iter().next()?.1;
    centre.noise_variance = centre.noise_variance.min(noise_variance);
    centre.forecast = forecast;
    Some(centre.settled(refit))
}
