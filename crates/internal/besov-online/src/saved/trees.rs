//! The expert of trees, to and from the format.

use experts::{Aggregator, FixedShare};

use super::check::{Result, array, decode, encode, finite, intact, within};
use super::model::{self, load_inputs, load_ridge, save_inputs, save_ridge};
use super::v1;
use crate::Settings;
use crate::drift::changes::Changes;
use crate::drift::detector::{Cusum, Detector};
use crate::drift::tracker::{FEATURES, MEMBERS, Tracker};
use crate::memory::{MAX_PRESSURE, Memory};
use crate::model::Role;
use crate::model::pairs::Screen;
use crate::noise::Noise;
use crate::noise::clipping::{Clipping, Tally};
use crate::noise::quantiles::Quantiles;
use crate::scaling::{Axis, LIMIT, Scaling};
use crate::trees::{ROLES, Trees};

pub(super) fn save(trees: &Trees) -> v1::Trees {
    let Trees {
        scaling,
        detector,
        tracker,
        noise,
        ..
    } = trees;
    let save_axis = |axis: &Axis| v1::Axis {
        origin: axis.origin,
        numbers: [
            axis.unit, axis.low, axis.high, axis.mean, axis.rows, axis.far, axis.last,
        ],
        rose: axis.rose,
        fell: axis.fell,
    };
    v1::Trees {
        axes: scaling.axes.iter().map(save_axis).collect(),
        units: [scaling.centre, scaling.unit, scaling.weight],
        pressure: trees.memory.pressure,
        rounds: trees.rounds,
        models: trees.models.each_ref().map(model::save),
        detector: v1::Detector {
            cusums: detector.cusums.map(|lead| lead.0),
            gains: detector.gains,
            stationary_rows: detector.stationary_rows,
            mean_square: detector.mean_square,
        },
        tracker: v1::Tracker {
            steady_means: tracker.steady_means,
            fast_mean: tracker.fast_mean,
            forecasts: tracker.forecasts,
            targets: tracker.targets,
            mean_step: tracker.mean_step,
            last_inputs: tracker.changes.last.clone(),
            slopes: save_ridge(&tracker.changes.slopes),
            rounds: tracker.rounds,
            stacks: tracker.stacks.each_ref().map(save_ridge),
            pool: encode(&tracker.pool),
        },
        noise: v1::Noise {
            size: noise.size,
            last: noise.last,
            scale_model: model::save(&noise.scale_model),
            tallies: noise.clipping.tallies.map(|tally| {
                [
                    tally.squares,
                    tally.clipped,
                    tally.excess,
                    tally.excess_squares,
                ]
            }),
            tallied_rows: noise.clipping.rows,
            peaks: noise.clipping.peaks,
            quantiles: noise.quantiles.sides,
            wild_rows: noise.wild_rows,
        },
        screen: trees.screen.as_ref().map(|screen| v1::Screen {
            centres: screen.centres.clone(),
            sums: screen.sums.clone(),
            variance: screen.variance,
            found: screen
                .found
                .iter()
                .map(|inputs| save_inputs(inputs))
                .collect(),
        }),
        ever_missing: trees.ever_missing,
    }
}

pub(super) fn load(saved: v1::Trees, settings: &Settings, room: u64) -> Result<Trees> {
    let inputs = settings.inputs;
    let [centre, unit, weight] = array(&saved.units, "the units")?;
    intact(
        unit > 0.0 && weight > 0.0 && saved.axes.len() == inputs,
        "the units",
    )?;
    let axes = saved
        .axes
        .iter()
        .enumerate()
        .map(|(input, axis)| load_axis(axis, settings.is_category(input)));
    let v1::Detector {
        cusums,
        gains,
        stationary_rows,
        mean_square,
    } = saved.detector;
    finite(
        cusums
            .iter()
            .chain(&gains)
            .chain([&stationary_rows, &mean_square]),
        "the signs of drift",
    )?;
    let [steady, slow, fast] = saved.models;
    let mut trees = Trees {
        scaling: Scaling {
            axes: axes.collect::<Result<_>>()?,
            centre,
            unit,
            weight,
        },
        memory: Memory {
            pressure: within(saved.pressure, 1.0..=MAX_PRESSURE, "the memory")?,
            ..Memory::new(room)
        },
        rounds: saved.rounds,
        models: [
            model::load(steady, ROLES[0], inputs)?,
            model::load(slow, ROLES[1], inputs)?,
            model::load(fast, ROLES[2], inputs)?,
        ],
        detector: Detector {
            cusums: cusums.map(Cusum),
            gains,
            stationary_rows,
            mean_square,
        },
        tracker: load_tracker(saved.tracker, inputs)?,
        noise: load_noise(saved.noise, inputs)?,
        screen: saved
            .screen
            .map(|screen| load_screen(screen, inputs))
            .transpose()?,
        ever_missing: saved.ever_missing,
    };
    // A later release may count more bytes, and then prunes down to the cap.
    trees.memory.used = trees.bytes();
    Ok(trees)
}

fn load_axis(saved: &v1::Axis, category: bool) -> Result<Axis> {
    let v1::Axis {
        origin,
        numbers,
        rose,
        fell,
    } = *saved;
    let [unit, low, high, mean, rows, far, last] = array(&numbers, "an input's range")?;
    finite(&origin, "an input's range")?;
    let ordered = -LIMIT <= low && low <= high && high <= LIMIT && mean.abs() <= 2.0 * LIMIT;
    intact(ordered && unit >= 0.0 && rows >= 0.0, "an input's range")?;
    Ok(Axis {
        category,
        origin,
        unit,
        low,
        high,
        mean,
        rows,
        far,
        last,
        rose,
        fell,
    })
}

fn load_tracker(saved: v1::Tracker, inputs: usize) -> Result<Tracker> {
    let v1::Tracker {
        steady_means,
        fast_mean,
        forecasts,
        targets,
        mean_step,
        last_inputs,
        slopes,
        rounds,
        stacks: [long, short],
        pool,
    } = saved;
    finite(
        steady_means
            .iter()
            .chain(&forecasts)
            .chain(&targets)
            .chain(&last_inputs)
            .chain([&fast_mean, &mean_step]),
        "the latest residuals",
    )?;
    let pool: FixedShare = decode(&pool, "the models' weights")?;
    intact(pool.experts() == MEMBERS, "the models' weights")?;
    let stacks = [load_ridge(long, FEATURES)?, load_ridge(short, FEATURES)?];
    intact(last_inputs.len() == inputs, "the last row's inputs")?;
    Ok(Tracker {
        changes: Changes {
            last: last_inputs,
            slopes: load_ridge(slopes, inputs)?,
        },
        steady_means,
        fast_mean,
        forecasts,
        targets,
        mean_step,
        rounds,
        stacks,
        pool,
    })
}

fn load_noise(saved: v1::Noise, inputs: usize) -> Result<Noise> {
    let v1::Noise {
        size,
        last,
        scale_model,
        tallies,
        tallied_rows,
        peaks,
        quantiles,
        wild_rows,
    } = saved;
    let sums = tallies
        .as_flattened()
        .iter()
        .chain(quantiles.as_flattened());
    finite(
        sums.chain(&last).chain(&peaks).chain([&tallied_rows]),
        "the noise",
    )?;
    let tally = |[squares, clipped, excess, excess_squares]: [f64; 4]| Tally {
        squares,
        clipped,
        excess,
        excess_squares,
    };
    Ok(Noise {
        size: within(size, f64::MIN_POSITIVE..=f64::MAX, "the noise")?,
        last,
        scale_model: model::load(scale_model, Role::Scale, inputs)?,
        clipping: Clipping {
            tallies: tallies.map(tally),
            rows: tallied_rows,
            peaks,
        },
        quantiles: Quantiles { sides: quantiles },
        wild_rows,
        atom: None,
    })
}

fn load_screen(saved: v1::Screen, inputs: usize) -> Result<Screen> {
    let v1::Screen {
        centres,
        sums,
        variance,
        found,
    } = saved;
    intact(
        centres.len() == inputs && sums.len() == inputs * (inputs - 1) / 2,
        "the pairs of inputs",
    )?;
    finite(
        centres
            .as_flattened()
            .iter()
            .chain(sums.as_flattened())
            .chain([&variance]),
        "the pairs of inputs",
    )?;
    let found = found
        .iter()
        .map(|found| load_inputs(found, inputs))
        .collect::<Result<_>>()?;
    Ok(Screen {
        centres,
        sums,
        variance,
        found,
    })
}
