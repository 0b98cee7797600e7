//! The confidence band of a fitted function. A model keeps no experts, so they are tuned again on its rows.

use besov_learners::Curve;
use besov_uncertainty::{Band, Shared};

use super::candidate::Candidate;
use super::quantile;
use super::task::Task;
use crate::data::Scaling;
use crate::error::{Error, intact};
use crate::model::Function;

pub(super) fn band(task: Task, function: &Function) -> Result<Band, Error> {
    let (encoding, link) = (&function.encoding, Some(function.link));
    let task = Task { link, ..task };
    let (link, trial, offset) = match task.settings.quantile_level() {
        None => {
            let best = Candidate::new(task, encoding.clone())?;
            (best.link, best.trial, best.offset)
        }
        // To first order, a quantile errs as the mean of its working targets does.
        Some(level) => {
            let (link, quantile) = quantile::fit(task, encoding, &task.rows(encoding)?, level)?;
            let Some(working) = quantile.working_targets() else {
                return Ok(Band::default());
            };
            (
                link,
                task.trial(encoding, Scaling::standardise(working))?,
                0.0,
            )
        }
    };
    intact(link == function.link, "link")?;
    // An earlier release may have standardised the target otherwise.
    let (theirs, ours) = (function.scaling, trial.scaling);
    if !(theirs.scale > 0.0 && ours.scale > 0.0) {
        return Ok(Band::default());
    }
    let fit = Curve::blend([
        (theirs.scale / ours.scale, function.curve.clone()),
        (
            ours.standardised(theirs.centre - offset),
            Curve::constant(1.0),
        ),
    ]);
    let dependence = &task.dependence(encoding);
    let shared = trial.is_dependent().then(|| Shared {
        rows: trial.sample(),
        dependence,
    });
    let members = Vec::from_iter(trial.members().into_iter().map(|member| member.0));
    let residuals = trial
        .validation(trial.sample())?
        .map_targets(|i, y| y - ours.standardised(trial.forecast[i]));
    Ok(Band {
        unit: ours.scale / theirs.scale,
        ..Band::learn(&members, &fit, shared).within(&residuals)
    })
}
