//! The `paper` preset: Algorithm 2 in the user's units, with what is not given taken from past rows.
//!
//! The box, the bounds and T are fixed for a stage. A new stage sets them afresh and rehearses the
//! stored rows, so each predictor still depends on earlier rows alone.

use std::sync::OnceLock;

use besov_curve::MAX_TENSOR_AXES;
use besov_learners::order::shuffled;
use besov_learners::statistics::{median, ranked};
use besov_paper::{Ensemble, Series};
use experts::Boa;
use ocl::FreeGrad;
use wavelets::{Filter, Periodized};

use super::plan::Plan;
use crate::data::{Row, Store};
use crate::engine::interface::Recipe;
use crate::engine::staged::{Average, Round, Stage, prepare};
use crate::error::Error;
use crate::limits::{MAX_VALUE, usable};
use crate::model::Summary;
use crate::objective::outliers::plausible;
use crate::settings::{Bounds, Settings};

/// A stage lasts until the rows have grown by this factor.
const GROWTH: u64 = 4;
/// The basis joins opposite faces of the cube. This gap on each side keeps the data off the join.
const GAP: f64 = 0.125;
/// Kappa, unless it is given.
const EXCESS_SMOOTHNESS: f64 = 0.5;

/// Daubechies wavelets with two vanishing moments: smoother ones cost several times more in a cube.
fn basis(inputs: usize) -> Result<&'static Periodized, Error> {
    static BASES: [OnceLock<Periodized>; MAX_TENSOR_AXES] =
        [const { OnceLock::new() }; MAX_TENSOR_AXES];
    let Some(cell) = BASES.get(inputs.wrapping_sub(1)) else {
        return Err(Error::setting(
            "the number of inputs of the paper's estimator",
            "1, 2 or 3",
            inputs,
        ));
    };
    if let Some(basis) = cell.get() {
        return Ok(basis);
    }
    let basis = Periodized::new(&Filter::daubechies(2)?, inputs)?;
    Ok(cell.get_or_init(|| basis))
}

/// The bounds for targets in units of B.
fn data_bounds(noise: f64) -> Result<Bounds, Error> {
    Bounds::new(1.0, EXCESS_SMOOTHNESS, noise.clamp(1e-3, 1.0))
}

/// The pool has half of the memory. The stored rows need less than the rest.
fn pool_cap(settings: &Settings) -> u64 {
    settings.memory_cap / 2
}

/// The change from the user's units to the algorithm's.
#[derive(Clone, Debug)]
pub(crate) struct Units {
    pub(crate) input_box: Vec<(f64, f64)>,
    pub(crate) centre: f64,
    pub(crate) scale: f64,
    /// Targets are brought into this range.
    pub(crate) limits: (f64, f64),
}

impl Units {
    fn point(&self, x: &[f64]) -> [f64; MAX_TENSOR_AXES] {
        std::array::from_fn(|axis| match self.input_box.get(axis) {
            Some(&(low, high)) if low < high => {
                GAP + (1.0 - 2.0 * GAP) * ((x[axis] - low) / (high - low)).clamp(0.0, 1.0)
            }
            _ => 0.5,
        })
    }

    fn target(&self, y: f64) -> f64 {
        if self.scale > 0.0 {
            let y = y.max(self.limits.0).min(self.limits.1);
            ((y - self.centre) / self.scale).clamp(-1e100, 1e100)
        } else {
            0.0
        }
    }

    fn prediction(&self, value: f64) -> f64 {
        self.centre + self.scale * value
    }

    fn is_valid(&self, inputs: usize) -> bool {
        self.input_box.len() == inputs
            && self
                .input_box
                .iter()
                .all(|&(low, high)| usable(low) && usable(high) && low <= high)
            && usable(self.centre)
            && self.limits.0 <= self.limits.1
            && (0.0..=2.0 * MAX_VALUE).contains(&self.scale)
    }
}

/// The median of the targets, and B: the distance from it within which nearly all of them lie.
fn centre_and_radius(mut targets: Vec<f64>) -> (f64, f64) {
    let (centre, last) = (median(&mut targets), targets.len() - 1);
    targets.iter_mut().for_each(|y| *y = (*y - centre).abs());
    let radius = ranked(&mut targets, last - last / 100);
    (
        centre,
        if radius > 0.0 {
            radius
        } else {
            ranked(&mut targets, last)
        },
    )
}

#[derive(Clone, Debug)]
pub(crate) struct PaperStage {
    pub(crate) units: Units,
    pub(crate) ensemble: Ensemble<FreeGrad, Boa>,
}

impl PaperStage {
    /// The residual past which the heaviest expert clips.
    fn clipping(&self) -> Option<f64> {
        let weights = experts::Aggregator::weights(&self.ensemble.aggregator);
        let (heaviest, _) = self
            .ensemble
            .experts()
            .zip(weights)
            .max_by(|a, b| a.1.total_cmp(b.1))?;
        Some((self.units.scale * heaviest.learner.threshold() / 2.0).min(f64::MAX))
    }
}

impl Stage for PaperStage {
    type Finished = Expansion;

    fn accepts(inputs: usize, settings: &Settings) -> Result<(), Error> {
        if !settings.grids.is_thinned() && settings.expected_rows.is_none() {
            return Err(Error::setting(
                "the expected row count",
                "set for the printed grids",
                settings.expected_rows,
            ));
        }
        let deepest = settings.bounds.map_or_else(|| data_bounds(0.0), Ok)?;
        Plan::new(
            basis(inputs)?,
            deepest,
            &settings.grids,
            settings.expected_rows.unwrap_or(1),
            pool_cap(settings),
        )
        .map(drop)
    }

    fn is_fixed(settings: &Settings) -> bool {
        settings.input_box.is_some()
            && settings.bounds.is_some()
            && settings.expected_rows.is_some()
    }

    fn start(store: &Store, recipe: Recipe, _: Option<&Self>) -> Result<(Self, u64), Error> {
        let (inputs, settings) = (store.inputs(), recipe.settings);
        let input_box = settings
            .input_box
            .clone()
            .unwrap_or_else(|| store.input_box());
        let (units, bounds) = match settings.bounds {
            Some(bounds) => (
                Units {
                    input_box,
                    centre: 0.0,
                    scale: 1.0,
                    limits: (f64::MIN, f64::MAX),
                },
                bounds,
            ),
            None => {
                // The scaling's range leaves out the outliers.
                let (_, scaling, sample) = prepare(store, settings, true)?;
                let (low, high) = scaling.range;
                let singles = store.iter().take(store.single_rows().len().max(1));
                let targets = singles.map(|point| point.row.y);
                let (centre, scale) =
                    centre_and_radius(targets.map(|y| y.clamp(low, high)).collect());
                let noise =
                    scaling.scale * sample.noise_variance().sqrt() / scale.max(f64::MIN_POSITIVE);
                (
                    Units {
                        input_box,
                        centre,
                        scale,
                        limits: plausible((low, high)),
                    },
                    data_bounds(noise)?,
                )
            }
        };

        let end = if Self::is_fixed(settings) {
            u64::MAX
        } else {
            store.rows().saturating_mul(GROWTH)
        };
        let basis = basis(inputs)?;
        let plan = |rows| Plan::new(basis, bounds, &settings.grids, rows, pool_cap(settings));
        let expected = settings.expected_rows.unwrap_or(1);
        let is_outrun = settings.grids.is_thinned() && store.rows() >= expected && end < u64::MAX;
        // Past the memory cap, the pool stays that of the longest run that fits.
        let longer = std::iter::successors(Some(end), |rows| Some(rows / GROWTH))
            .take_while(|&rows| is_outrun && rows > expected);
        let plan = longer
            .map(plan)
            .find(Result::is_ok)
            .unwrap_or_else(|| plan(expected))?;

        let mut ensemble = plan.ensemble(basis, Boa::new)?;
        // A pooled cell's mean is no row: it has lost its noise, and would count for one. So past the memory
        // cap only the uniform sample is rehearsed, and as many times over as the store has points for it.
        let is_tame = |row: &Row| (units.limits.0..=units.limits.1).contains(&row.y);
        let passes = store.points() / store.single_rows().len().max(1);
        let rehearsed = (0..passes).flat_map(|_| store.single_rows().filter(is_tame));
        for row in shuffled(rehearsed.collect(), settings.seed) {
            ensemble.play(
                basis,
                &units.point(row.x)[..inputs],
                units.target(row.y),
                false,
            )?;
        }
        Ok((Self { units, ensemble }, end))
    }

    fn play(&mut self, x: &[f64], y: f64) -> Result<Round, Error> {
        let (basis, units) = (basis(x.len())?, &self.units);
        let reach = self.ensemble.sup_norm(basis);
        let value = self
            .ensemble
            .play(basis, &units.point(x)[..x.len()], units.target(y), true)?;
        Ok(Round {
            prediction: units.prediction(value),
            reach: (units.prediction(-reach), units.prediction(reach)),
        })
    }

    fn rounds(&self) -> u64 {
        self.ensemble.rounds
    }

    fn finished(&self) -> Result<Expansion, Error> {
        Ok(Expansion {
            units: self.units.clone(),
            series: self.ensemble.series(basis(self.units.input_box.len())?)?,
        })
    }

    fn describe(&self, summary: &mut Summary) -> Result<(), Error> {
        summary.input_box.clone_from(&self.units.input_box);
        summary.terms = vec![(0..summary.input_box.len()).collect()];
        summary.depth = self.ensemble.depth;
        summary.clipping = self.clipping();
        summary.weights = self.ensemble.weights();
        summary.wild_rows = 0;
        Ok(())
    }
}

impl Average for PaperStage {
    fn predict(&self, x: &[f64]) -> Result<f64, Error> {
        Ok(self.units.prediction(
            self.ensemble
                .average(basis(x.len())?, &self.units.point(x)[..x.len()])?,
        ))
    }

    fn is_valid(&self, inputs: usize) -> bool {
        self.units.is_valid(inputs)
            && basis(inputs).is_ok_and(|basis| self.ensemble.is_valid(basis))
    }
}

/// The mean of the predictors of a stage that has ended.
#[derive(Clone, Debug)]
pub(crate) struct Expansion {
    pub(crate) units: Units,
    pub(crate) series: Series,
}

impl Average for Expansion {
    fn predict(&self, x: &[f64]) -> Result<f64, Error> {
        Ok(self.units.prediction(
            self.series
                .value(basis(x.len())?, &self.units.point(x)[..x.len()])?,
        ))
    }

    fn is_valid(&self, inputs: usize) -> bool {
        self.units.is_valid(inputs) && basis(inputs).is_ok_and(|basis| self.series.is_valid(basis))
    }
}
