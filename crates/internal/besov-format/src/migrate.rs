//! From the wire types of format 1 to those of format 2.

use super::{v1, v2};
use crate::error::{Error, damaged};

pub(super) fn from_v1(v1::File { state, fit }: v1::File) -> Result<v2::File<'static>, Error> {
    let old = state.settings;
    let mut file = v2::File {
        settings: Some(v2::Settings {
            inputs: state.inputs,
            preset: match old.preset {
                v1::Preset::Default => v2::Preset::Default,
                v1::Preset::Averaged => v2::Preset::Averaged,
                v1::Preset::Paper => v2::Preset::Paper,
            },
            seed: old.seed,
            input_box: old.input_box,
            rows_outside_box: state.rows_outside_box,
            expected_rows: old.expected_rows,
            memory_cap: old.memory_cap,
            bounds: old.bounds,
            grids: old.grids,
            missing_inputs: false,
            categories: Default::default(),
            times: Default::default(),
            is_predict_only: false,
        }),
        columns: state.schema.map(schema),
        ..v2::File::default()
    };
    match (state.engine, old.preset) {
        (v1::Engine::Latest(old), _) => file.store = Some(store(old)),
        (v1::Engine::Online(online), v1::Preset::Paper) => {
            let stage = |stage| match stage {
                v1::Stage::Paper(stage) => Some(stage),
                v1::Stage::Averaged(_) => None,
            };
            let average = |average| match average {
                v1::Average::Paper(average) => Some(average),
                v1::Average::Averaged(_) => None,
            };
            file.paper = Some(run(*online, &mut file.store, stage, average)?);
        }
        (v1::Engine::Online(online), _) => {
            let stage = |stage| match stage {
                v1::Stage::Averaged(stage) => Some(averaged_stage(stage)),
                v1::Stage::Paper(_) => None,
            };
            let average = |average| match average {
                v1::Average::Averaged(average) => Some(blend(average)),
                v1::Average::Paper(_) => None,
            };
            file.averaged = Some(run(*online, &mut file.store, stage, average)?);
        }
    }
    if let Some(fit) = fit {
        let unit = v2::Unit::Fixed(fit.frame.scale);
        let (encoding, scaling) = frame(fit.frame);
        file.function = Some(v2::Function {
            encoding,
            scaling,
            link: v2::Link::Identity,
            curve: curve(fit.curve),
            extrapolation: fit.fringe,
        });
        file.spread = Some(v2::Spread {
            log_scale: curve(fit.log_scale),
            quantiles: fit.quantiles,
            family: v2::Family::Real,
            unit,
        });
        file.summary = Some(fit.summary);
    }
    Ok(file)
}

/// `stage` and `average` refuse what belongs to the other preset.
fn run<S, F>(
    old: v1::Online,
    rows: &mut Option<v2::Store<'static>>,
    stage: impl Fn(v1::Stage) -> Option<S>,
    average: impl Fn(v1::Average) -> Option<F>,
) -> Result<v2::Run<S, F>, Error> {
    let mixed = || damaged("invalid stage");
    let finished = |(rounds, old)| Ok((rounds, average(old).ok_or_else(mixed)?));
    *rows = Some(store(old.store));
    Ok(v2::Run {
        finished: old
            .finished
            .into_iter()
            .map(finished)
            .collect::<Result<_, Error>>()?,
        stage: old
            .stage
            .map(|old| stage(old).ok_or_else(mixed))
            .transpose()?,
        stage_end: old.stage_end,
        tally: old.tally,
        recent: old.recent,
    })
}

fn averaged_stage(old: v1::AveragedStage) -> v2::AveragedStage {
    let member = |name: String| match name.strip_suffix(" (clipped)") {
        Some(name) => v2::Member {
            name: name.into(),
            clipped: true,
        },
        None => v2::Member {
            name,
            clipped: false,
        },
    };
    let v1::Weigher::Standard(weigher) = old.weigher;
    v2::AveragedStage {
        average: blend(old.average),
        members: old.names.into_iter().map(member).collect(),
        weigher,
        unit: old.unit,
        clipping: old.clipping,
        rounds: old.rounds,
    }
}

fn blend(old: v1::AveragedAverage) -> v2::Blend {
    let (encoding, scaling) = frame(old.frame);
    v2::Blend {
        encoding,
        scaling,
        curves: old.curves.into_iter().map(|old| old.map(curve)).collect(),
        totals: old.totals,
    }
}

fn schema(old: v1::Schema) -> v2::Schema {
    let column = |old: v1::Column| v2::Column {
        name: old.name,
        kind: match old.kind {
            v1::Kind::Number => v2::Kind::Number,
            v1::Kind::Time => v2::Kind::Time,
        },
        levels: Vec::new(),
    };
    v2::Schema {
        inputs: old.inputs.into_iter().map(column).collect(),
        target: column(old.target),
    }
}

/// A pooled cell's count was also its weight, and thinning went by halves, not by their fourth roots.
fn store(old: v1::Store) -> v2::Store<'static> {
    let cells = old.pooled.chunks(old.ranges.len() + 2);
    v2::Store {
        rows: old.rows,
        pooled: cells
            .flat_map(|cell| cell.iter().chain(cell.last()))
            .copied()
            .collect(),
        ranges: old.ranges,
        single: old.single.into(),
        weights: Default::default(),
        groups: Default::default(),
        scores: Default::default(),
        thinning: old.thinning.saturating_mul(4),
        coin: old.coin,
        capacity: old.capacity,
    }
}

fn frame(
    v1::Frame {
        axes,
        centre,
        scale,
        range,
    }: v1::Frame,
) -> (v2::Encoding, v2::Scaling) {
    let axis = |(input, low, span)| v2::Axis {
        input,
        reading: v2::Reading::Number { low, span },
        typical: Vec::new(),
    };
    let axes = axes.into_iter().map(axis).collect();
    (
        v2::Encoding { axes },
        v2::Scaling {
            centre,
            scale,
            range,
        },
    )
}

fn curve(old: v1::Sum) -> v2::Curve {
    let term = |old: v1::Term| v2::Term {
        weight: old.weight,
        coordinates: old.coordinates,
        shape: match old.shape {
            v1::Shape::Line(line) => v2::Shape::Line(line),
            v1::Shape::Cells(cells) => v2::Shape::Cells(cells),
            v1::Shape::Grid(grid) => v2::Shape::Grid(grid),
            v1::Shape::Spline(spline) => v2::Shape::Spline(spline),
        },
    };
    v2::Curve {
        constant: old.constant,
        terms: old.terms.into_iter().map(term).collect(),
    }
}
