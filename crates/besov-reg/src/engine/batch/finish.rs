//! From the chosen candidate to a model, with its intervals and its summary.

use std::sync::OnceLock;

use besov_learners::noise;
use besov_shape::Extrapolation;
use besov_uncertainty::{Ignorance, Support};

use super::candidate::Candidate;
use crate::data::{Scaling, Store};
use crate::engine::pool::Member;
use crate::model::{Function, Intervals, Model, Repeats, Summary, Unit};
use crate::objective::link::{Family, Link};

/// Lets the experts learn every row.
pub(super) fn model(best: Candidate, store: &Store) -> Model {
    let (sample, error) = (best.trial.sample(), best.error());
    let unit = match (best.link, best.family) {
        (Link::Log, Family::Positive) => Unit::Prediction,
        _ => Unit::Fixed(best.target.scale),
    };
    let support = Support::of(store.single_rows().map(|row| row.y));
    let describe = || {
        let noise = match best.link {
            Link::Identity if !best.trial.is_dependent() => {
                best.target.scale * noise::total_variance(sample).sqrt()
            }
            _ => error,
        };
        (
            Intervals::of(best.residuals(unit), unit, support),
            Extrapolation::of(sample, &best.encoding.circles()),
            noise,
        )
    };
    let (refit, (mut intervals, extrapolation, noise)) =
        besov_parallel::join(|| best.trial.refit(), describe);
    let named = |(member, weight): (Member, f64)| (member.to_string(), weight);
    // A margin on the scale of a link is, near the mean, that share of it.
    let margin_unit = best.trial.scaling.scale
        * if best.link == Link::Log {
            best.target.centre
        } else {
            1.0
        };
    let summary = Summary {
        rows: store.rows(),
        rows_outside_box: 0,
        points: store.points() as u64,
        input_box: store.input_box(),
        depth: refit.curve.depth(),
        noise: noise.min(error),
        error,
        clipping: refit.margin.map(|margin| margin_unit * margin),
        wild_rows: (best.distinct - sample.len()) as u64,
        terms: best.encoding.terms(&refit.curve),
        weights: refit.weights.into_iter().map(named).collect(),
    };
    let scaling = Scaling {
        centre: best.trial.scaling.centre + best.offset,
        scale: best.trial.scaling.scale,
        range: (
            best.target.range.0,
            best.target.range.1.min(support.ceiling),
        ),
    };
    let curve = refit.curve.compact();
    let curve_error = match best.link {
        Link::Identity => error / scaling.scale,
        _ => sample.noise_variance().sqrt(),
    };
    let values = |points: &[f64]| curve.values(points, sample.dimension());
    intervals.ignorance = Ignorance::learn(sample, values, curve_error);
    let repeats = Repeats {
        rows: store.points() as u64 - summary.wild_rows - best.trial.points().len() as u64,
        are_followed: best.trial.is_followed_by(&curve),
    };
    Model {
        repeats,
        function: Function {
            encoding: best.encoding,
            curve,
            extrapolation,
            scaling,
            link: best.link,
        },
        family: best.family,
        intervals,
        summary,
        effects: OnceLock::new(),
        band: OnceLock::new(),
    }
}
