//! The rows past the memory cap, where cells cannot pool them: each is scored by a pilot fit and added to binned sums.

use besov_learners::{AdditiveExperts, Expert};
use besov_sums::{Sums, scores};

use crate::data::{Encoding, Row, Scaling, Store, relative_weights};
use crate::error::{Error, intact};
use crate::model::{Function, Model, Summary};
use crate::objective::link::Family;
use crate::settings::Settings;

/// The pilot is fitted again once there are this many times as many rows.
const GROWTH: u64 = 4;
/// The pilot's errors, met on the sample alone, may add this share to the noise of the sums.
const TOLERANCE: f64 = 0.25;
/// Its errors on rows that have drifted are learnt from at most this many of them.
const DRIFT_ROWS: usize = 1 << 15;

#[derive(Clone, Debug)]
pub(crate) struct Overflow {
    pub(crate) sums: Sums,
    /// The latest rows, kept in the sample or not, which are still to be scored.
    pub(crate) pending: Store,
    pub(crate) pilot: Option<Pilot>,
}

/// A fit whose residuals stand for the noise.
#[derive(Clone, Debug)]
pub(crate) struct Pilot {
    pub(crate) function: Function,
    pub(crate) family: Family,
    pub(crate) summary: Summary,
}

impl Overflow {
    /// For a store that has no scores yet. All its rows are pending.
    pub(super) fn new(store: &Store, pilot: Option<Pilot>) -> Self {
        let sums = Sums::new(store.inputs(), store.kept(), &[]);
        let pending = store.clone();
        Self {
            sums,
            pending,
            pilot,
        }
    }

    /// Whether a better pilot is due.
    pub(super) fn wants_a_pilot(&self, store: &Store) -> bool {
        let is_old = |pilot: &Pilot| pilot.summary.rows <= store.rows() / GROWTH;
        self.pending.rows() == 0 && self.pilot.as_ref().is_none_or(is_old)
    }

    /// Adds the pending rows to the sums, and gives those of them that the store has kept their scores.
    pub(super) fn settle(&mut self, store: &mut Store, settings: &Settings) {
        let scores;
        (self.sums, scores) = self.settled(store, settings);
        store.set_scores(scores);
        self.pending = Store::new(store.inputs(), settings);
    }

    /// The sums with the pending rows added, and the score of every row of the store.
    pub(super) fn settled(&self, store: &Store, settings: &Settings) -> (Sums, Vec<f64>) {
        let Some(pilot) = self.pilot.as_ref().filter(|_| self.pending.points() > 0) else {
            let mut known = store.scores().to_vec();
            known.resize(store.points(), 0.0);
            return (self.sums.clone(), known);
        };
        let rate = store.points() as f64 / store.rows() as f64;
        let scores = pilot.scores(&self.pending, TOLERANCE * rate, settings);
        let mut sums = self.sums.blank_for(store.kept(), &sets(&pilot.function));
        sums.absorb(&self.sums, store.kept());
        sums.add(self.pending.kept_with(&scores));

        // The store's last rows are some of the pending ones, in the same order.
        let mut pending = self.pending.single_rows().zip(scores);
        let score = |row: Row| {
            pending
                .find(|pair| pair.0.is(&row))
                .map_or(0.0, |pair| pair.1)
        };
        let latest = store.single_rows().skip(store.scores().len()).map(score);
        (sums, store.scores().iter().copied().chain(latest).collect())
    }

    pub(super) fn check(&self, store: &Store, settings: &Settings) -> Result<(), Error> {
        let inputs = store.inputs();
        self.pending.check(inputs, settings)?;
        let rows = self.sums.rows().checked_add(self.pending.points() as u64);
        let rows_fit =
            rows.is_some_and(|rows| (store.points() as u64..=store.rows()).contains(&rows));
        intact(
            self.sums.inputs() == inputs && !store.pools_rows() && rows_fit,
            "sums",
        )?;
        self.pilot.as_ref().map_or(Ok(()), |pilot| {
            intact(pilot.summary.is_valid(inputs), "pilot")?;
            pilot.function.check(inputs, settings)
        })
    }
}

impl Pilot {
    pub(super) fn of(model: Model) -> Self {
        Self {
            function: model.function,
            family: model.family,
            summary: model.summary,
        }
    }

    /// Each row's weighted residual. If the pilot's errors make up more than `tolerance` of their squares,
    /// those are learnt and taken out.
    fn scores(&self, rows: &Store, tolerance: f64, settings: &Settings) -> Vec<f64> {
        let (mut residuals, _) = linearised(&self.function, self.family, rows);
        if self.family != Family::Binary {
            scores::tame(&mut residuals, self.summary.error);
        }
        if scores::have_drifted(rows.kept_with(&residuals), rows.inputs(), tolerance) {
            // Without this the scores are only less useful.
            let _ = subtract_additive_fit(rows, &mut residuals, settings);
        }
        if let Some(margin) = self.summary.clipping {
            scores::clip(&mut residuals, margin);
        }
        let weighted = |(row, residual): (Row, f64)| {
            (row.weight * residual).clamp(-scores::MOST, scores::MOST)
        };
        rows.single_rows().zip(residuals).map(weighted).collect()
    }
}

/// For each single row, the slope downhill and the curvature of its loss on the scale of the function's link.
pub(super) fn linearised(
    function: &Function,
    family: Family,
    rows: &Store,
) -> (Vec<f64>, Vec<f64>) {
    let x: Vec<f64> = rows.single_rows().flat_map(|row| row.x).copied().collect();
    let means = function.predict_many(&x, rows.inputs());
    let typical = function.mean(0.0);
    let derivatives =
        |(row, mean): (Row, f64)| family.derivatives(function.link, row.y, mean, typical);
    rows.single_rows().zip(means).map(derivatives).unzip()
}

/// The inputs of each of a function's terms that has two or three.
pub(super) fn sets(function: &Function) -> Vec<Vec<usize>> {
    let terms = function.curve.terms().iter();
    let mut sets: Vec<_> = terms
        .map(|term| function.encoding.inputs(term.coordinates()))
        .collect();
    sets.retain(|set| (2..=3).contains(&set.len()));
    sets.sort();
    sets.dedup();
    sets
}

fn subtract_additive_fit(
    rows: &Store,
    residuals: &mut [f64],
    settings: &Settings,
) -> Result<(), Error> {
    let encoding = Encoding::of(rows, settings, false);
    let (units, weights) = (encoding.units(rows), relative_weights(rows));
    let sample = encoding.sample_of(units.clone(), residuals.to_vec(), weights, settings.seed)?;
    let (scaling, sample) = Scaling::standardise(sample.thinned(DRIFT_ROWS));
    let curve = AdditiveExperts::new().learn_blend(&sample, &[1.0]);
    for (residual, value) in residuals
        .iter_mut()
        .zip(curve.values(&units, encoding.dimension()))
    {
        *residual -= scaling.prediction(value);
    }
    Ok(())
}
