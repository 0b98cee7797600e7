//! The expert of trees, to and from the format.

use experts::{Aggregator, FixedShare};

use super::check::{Result, array, decode, encode, finite, intact, within};
use super::team::{self, load_inputs, load_ridge, save_inputs, save_ridge};
use super::v1;
use crate::Settings;
use crate::drift::changes::Changes;
use crate::drift::pace::{Lead, Pace};
use crate::drift::tracker::{FEATURES, MEMBERS, Tracker};
use crate::memory::{MAX_PRESSURE, Memory};
use crate::noise::Noise;
use crate::noise::clipping::{Clipping, Tally};
use crate::noise::quantiles::Quantiles;
use crate::scaling::{Axis, LIMIT, Scaling};
use crate::team::Role;
use crate::team::pairs::Screen;
use crate::trees::{ROLES, Trees};

pub(super) fn save(trees: &Trees) -> v1::Trees {
    let Trees {
        scaling,
        pace,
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
        teams: trees.teams.each_ref().map(team::save),
        pace: v1::Pace {
            leads: pace.leads.map(|lead| lead.0),
            gains: pace.gains,
            calm: pace.calm,
            surge: pace.surge,
        },
        tracker: v1::Tracker {
            steady_means: tracker.steady_means,
            fast_mean: tracker.fast_mean,
            forecasts: tracker.forecasts,
            targets: tracker.targets,
            stride: tracker.stride,
            last_inputs: tracker.changes.last.clone(),
            slopes: save_ridge(&tracker.changes.slopes),
            rounds: tracker.rounds,
            stacks: tracker.stacks.each_ref().map(save_ridge),
            pool: encode(&tracker.pool),
        },
        noise: v1::Noise {
            size: noise.size,
            last: noise.last,
            spread: team::save(&noise.spread),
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
        gaps: trees.gaps,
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
    let v1::Pace {
        leads,
        gains,
        calm,
        surge,
    } = saved.pace;
    finite(
        leads.iter().chain(&gains).chain([&calm, &surge]),
        "the signs of drift",
    )?;
    let [steady, slow, fast] = saved.teams;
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
        teams: [
            team::load(steady, ROLES[0], inputs)?,
            team::load(slow, ROLES[1], inputs)?,
            team::load(fast, ROLES[2], inputs)?,
        ],
        pace: Pace {
            leads: leads.map(Lead),
            gains,
            calm,
            surge,
        },
        tracker: load_tracker(saved.tracker, inputs)?,
        noise: load_noise(saved.noise, inputs)?,
        screen: saved
            .screen
            .map(|screen| load_screen(screen, inputs))
            .transpose()?,
        gaps: saved.gaps,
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
        stride,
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
            .chain([&fast_mean, &stride]),
        "the latest residuals",
    )?;
    let pool: FixedShare = decode(&pool, "the teams' weights")?;
    intact(pool.experts() == MEMBERS, "the teams' weights")?;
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
        stride,
        rounds,
        stacks,
        pool,
    })
}

fn load_noise(saved: v1::Noise, inputs: usize) -> Result<Noise> {
    let v1::Noise {
        size,
        last,
        spread,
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
        spread: team::load(spread, Role::Spread, inputs)?,
        clipping: Clipping {
            tallies: tallies.map(tally),
            rows: tallied_rows,
            peaks,
        },
        quantiles: Quantiles { sides: quantiles },
        wild_rows,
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
