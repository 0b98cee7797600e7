//! A fit to the sample is refined by the sums over all rows: the experts learn it again, calibrated to them.

use besov_curve::{Curve, Shape, Term};
use besov_learners::statistics::mean;
use besov_noise::dependence::Dependence;
use besov_sums::{Sums, scores};

use super::overflow::{linearised, sets};
use super::refit::learn;
use crate::data::{Scaling, Store, relative_weights};
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::model::Model;
use crate::objective::{Objective, Split};
use crate::settings::Settings;

/// A row's curvature is taken to be at least this share of the mean, so that its working target stays near the others.
const LEAST_CURVATURE: f64 = 1e-3;

/// Refits the terms in up to three inputs, by one Newton step. Deeper ones are beyond what the sums can show.
pub(super) fn refine(
    model: &mut Model,
    store: &Store,
    (sums, scores): (Sums, Vec<f64>),
    settings: &Settings,
) -> Result<(), Error> {
    let (function, summary) = (&mut model.function, &mut model.summary);
    let (mut residuals, curvatures) = linearised(function, model.family, store);
    if summary.wild_rows > 0 {
        scores::tame(&mut residuals, summary.error);
    }
    if let Some(margin) = summary.clipping {
        scores::clip(&mut residuals, margin);
    }
    let (mut weights, typical) = (relative_weights(store), mean(&curvatures));
    for ((residual, weight), curvature) in residuals.iter_mut().zip(&mut weights).zip(curvatures) {
        let relative = (curvature / typical).max(LEAST_CURVATURE);
        *residual /= relative * typical * function.scaling.scale;
        *weight *= relative;
    }
    let is_ordered = |input| !settings.is_category(input);
    let kept = store.kept_with(&scores);
    let Some(mut targets) = sums.calibrate(kept, &residuals, &weights, &sets(function), is_ordered)
    else {
        return Ok(());
    };
    drop((residuals, scores, sums));

    let encoding = &function.encoding;
    let is_deep = |term: &&Term| {
        matches!(term.shape(), Some(Shape::Forest(_) | Shape::Kernel(_)))
            && store.inputs() > besov_curve::MAX_TENSOR_AXES
    };
    let part = |deep: bool| {
        let terms = function
            .curve
            .terms()
            .iter()
            .filter(|term| is_deep(term) == deep);
        Curve::blend(terms.map(|term| (1.0, term.clone().into())))
    };
    let units = encoding.units(store);
    for (target, value) in targets
        .iter_mut()
        .zip(part(false).values(&units, encoding.dimension()))
    {
        *target += function.curve.offset() + value;
    }
    let sample = encoding.sample_of(units, targets, weights, settings.seed)?;
    let split = Split::of(&sample, Dependence::new())?;
    let fit = learn(
        &Pool::for_terms(),
        Objective::SQUARE.working(&sample, &split)?,
    )?;
    let Scaling { centre, scale, .. } = fit.working.scaling;
    let parts = [
        (centre, Curve::constant(1.0)),
        (scale, fit.curve),
        (1.0, part(true)),
    ];
    function.curve = Curve::blend(parts).compact();
    summary.depth = function.curve.depth();
    summary.terms = function.encoding.terms(&function.curve);
    Ok(())
}
