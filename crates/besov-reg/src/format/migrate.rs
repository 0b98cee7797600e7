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
        }),
        columns: state.schema,
        ..v2::File::default()
    };
    match (state.engine, old.preset) {
        (v1::Engine::Latest(store), _) => file.store = Some(store),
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
        file.function = Some(v2::Function {
            scaling: fit.frame,
            curve: curve(fit.curve),
            extrapolation: fit.fringe,
        });
        file.spread = Some(v2::Spread {
            log_scale: curve(fit.log_scale),
            quantiles: fit.quantiles,
        });
        file.summary = Some(fit.summary);
    }
    Ok(file)
}

/// `stage` and `average` refuse what belongs to the other preset.
fn run<S, F>(
    old: v1::Online,
    store: &mut Option<v1::Store<'static>>,
    stage: impl Fn(v1::Stage) -> Option<S>,
    average: impl Fn(v1::Average) -> Option<F>,
) -> Result<v2::Run<S, F>, Error> {
    let mixed = || damaged("invalid stage");
    let finished = |(rounds, old)| Ok((rounds, average(old).ok_or_else(mixed)?));
    *store = Some(old.store);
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
    v2::Blend {
        scaling: old.frame,
        curves: old.curves.into_iter().map(|old| old.map(curve)).collect(),
        totals: old.totals,
    }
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
