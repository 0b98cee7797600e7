//! The confidence band of a fitted function. A model keeps no experts, so they are tuned again on its rows.

use besov_learners::Curve;
use besov_uncertainty::{Band, Shared};

use super::blend::Blend;
use super::quantile::Steps;
use super::task::Task;
use super::{calibrate, pilot};
use crate::error::{Error, intact};
use crate::model::Function;

pub(super) fn band(task: Task, function: &Function) -> Result<Band, Error> {
    let task = task.with_link(function.link);
    let encoded = &task.encode(function.encoding.clone())?;
    let (objective, pool) = (&pilot::objective(task, encoded)?, &task.pool_for(encoded));
    intact(objective.loss.link() == function.link, "link")?;
    let steps = Steps {
        pool,
        encoded,
        objective,
    };
    // To first order, a quantile errs as the mean of its working targets does.
    let quantile = objective
        .quantile
        .map(|level| steps.quantile(level))
        .transpose()?;
    let working = match quantile
        .as_ref()
        .and_then(|quantile| quantile.working_targets())
    {
        Some(step) => steps.working(step)?,
        None => objective.working(&encoded.rows, &encoded.split)?,
    };
    let blend = Blend::of(pool, working)?;
    let (theirs, ours) = (function.scaling, blend.working.scaling);
    if !(theirs.scale > 0.0 && ours.scale > 0.0) {
        return Ok(Band::default());
    }
    // Calibration has moved the function from the members' blend, which is no error of theirs.
    let members = Vec::from_iter(blend.members().into_iter().map(|member| member.0));
    let fit = Curve::blend(besov_parallel::map(members.len(), |k| {
        (1.0, members[k].learn())
    }));
    let shared = blend.working.separated.as_ref().map(|separated| Shared {
        rows: &blend.working.rows,
        dependence: separated.dependence(),
    });
    let residuals = (encoded.split.validation(&blend.working.rows)?)
        .map_targets(|i, y| y - ours.standardised(blend.forecast[i]));
    let of_level = match quantile {
        Some(quantile) => quantile.far_deviation().unwrap_or(0.0),
        None => calibrate::standard_error(encoded, objective, &blend.forecast)?,
    };
    Ok(Band {
        unit: ours.scale / theirs.scale,
        ..Band::learn(&members, &fit, shared)
            .within(&residuals)
            .widened(of_level / ours.scale)
    })
}
