//! The experts that carry the proof of the risk bound, which is in `docs/wavelet.md`.
//!
//! The run is cut into stages that double. A stage collects the mean target of each cell. In the
//! next, guard `k` plays the `4^k` largest wavelet terms of those means, and BOA blends the guards with the teams.

use experts::{Aggregator, Boa, gradient_trick};
use serde::{Deserialize, Serialize};
use wavelets::{Basis, Expansion};

use super::average::Played;
use super::bases::symlets;
use super::frame::Frame;
use super::lattice::{Lattice, Point};
use super::record::Record;
use super::targets::MOST_WILD;
use crate::error::Error;

/// A guard's prior weight against the teams'. The bound pays its logarithm, and the teams' accuracy its square.
const PRIOR: f64 = 1e-6;
/// The first level of [`symlets`].
const START: u32 = 3;

/// One stage.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Guard {
    /// The rows before it.
    start: u64,
    /// The box of those rows, and the count and the summed target of this stage's rows in each of its cells.
    frame: Frame,
    lattice: Lattice,
    cells: [Vec<f64>; 2],
    /// Over the teams' blend, and then each guard.
    boa: Boa,
}

impl Guard {
    /// The stage that follows the rows of `record`, with so many `guards`.
    pub fn new(record: &Record, guards: usize) -> Result<Self, Error> {
        let rows = record.rows as f64;
        let lattice = Lattice::within(
            record.ranges.len(),
            (rows / rows.max(3.0).ln().powi(2)) as u64,
        );
        let lattice = lattice.at(lattice.depth.min(record.lattice_for(record.rows).depth));
        let prior: Vec<f64> = [1.0].into_iter().chain(vec![PRIOR; guards]).collect();
        Ok(Self {
            start: record.rows,
            frame: Frame::affine(&record.ranges),
            lattice,
            cells: [vec![0.0; lattice.cells()], vec![0.0; lattice.cells()]],
            boa: Boa::new(prior)?,
        })
    }

    /// Begins the next stage once the rows have doubled, and replaces the `guards`.
    pub fn advance(&mut self, record: &Record, guards: &mut Option<Played>) -> Result<(), Error> {
        if record.rows / 2 >= self.start {
            let next = (self.lattice.depth >= START)
                .then(|| self.best_terms(record))
                .transpose()?;
            *self = Self::new(record, next.as_ref().map_or(0, |next| next.tables.len()))?;
            *guards = next;
        }
        Ok(())
    }

    fn best_terms(&self, record: &Record) -> Result<Played, Error> {
        let (basis, levels) = (symlets(self.lattice.dimension)?, START..self.lattice.depth);
        let [counts, sums] = &self.cells;
        let means: Vec<f64> = sums
            .iter()
            .zip(counts)
            .map(|(sum, count)| sum / count.max(1.0))
            .collect();
        let series = Expansion::new(
            basis,
            levels.clone(),
            basis.analyse_steps(levels.clone(), &means)?,
        )?;
        let (low, high) = record.extremes.trimmed(MOST_WILD);
        let guard = |k: u32| {
            let mut table = basis.cell_means(
                levels.clone(),
                series.best_terms(1 << (2 * k)).coefficients(),
            )?;
            table
                .iter_mut()
                .for_each(|value| *value = value.max(low).min(high));
            Ok(table)
        };
        let tables = (0..=means.len().ilog2().div_ceil(2))
            .map(guard)
            .collect::<Result<_, Error>>()?;
        Ok(Played::new(self.frame.clone(), self.lattice, tables))
    }

    /// Plays a round in which the teams forecast `blend`. Gives the prediction, and the teams' share in it.
    #[inline]
    pub fn play(
        &mut self,
        guards: Option<&mut Played>,
        blend: f64,
        x: &Point,
        target: f64,
    ) -> Result<(f64, f64), Error> {
        if self
            .frame
            .ranges()
            .zip(x)
            .all(|((low, high), x)| (low..=high).contains(x))
        {
            let cell = self.lattice.cell(&self.frame.point(x));
            self.cells[0][cell] += 1.0;
            self.cells[1][cell] += target;
        }
        let Some(guards) = guards else {
            return Ok((blend, 1.0));
        };
        let mut forecasts: Vec<f64> = [blend].into_iter().chain(guards.step_values(x)).collect();
        let weights = self.boa.weights();
        let share = weights[0];
        let prediction = weights
            .iter()
            .zip(&forecasts)
            .map(|(weight, forecast)| weight * forecast)
            .sum();
        guards.add(1.0, &weights[1..]);
        gradient_trick(2.0 * (prediction - target), prediction, &mut forecasts);
        self.boa.update(&forecasts)?;
        Ok((prediction, share))
    }

    pub fn is_valid(&self, dimension: usize, guards: Option<&Played>) -> bool {
        self.frame.is_valid(dimension)
            && self
                .cells
                .iter()
                .all(|sums| self.lattice.holds(dimension, sums))
            && self.cells[0].iter().all(|&count| count >= 0.0)
            && self.boa.experts() == 1 + guards.map_or(0, |guards| guards.tables.len())
    }
}
