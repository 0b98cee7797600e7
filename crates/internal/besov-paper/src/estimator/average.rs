//! The online-to-batch answer: the mean of the predictors of the last rounds.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::frame::Frame;
use super::lattice::{Interpolation, Lattice, Point};

/// Functions by their values on a lattice, each with the sum of the weights that it was played with.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Played {
    pub frame: Frame,
    pub lattice: Lattice,
    pub tables: Vec<Vec<f64>>,
    pub totals: Vec<f64>,
}

impl Played {
    pub fn new(frame: Frame, lattice: Lattice, tables: Vec<Vec<f64>>) -> Self {
        let totals = vec![0.0; tables.len()];
        Self {
            frame,
            lattice,
            tables,
            totals,
        }
    }

    /// The value of each function at `x`, interpolated between the cells' centres.
    #[inline]
    pub fn smooth_values(&self, x: &Point) -> impl Iterator<Item = f64> {
        let at = self.lattice.interpolator(&self.frame.point(x));
        self.tables.iter().map(move |table| at(table))
    }

    /// The value of each function in the cell of `x`.
    #[inline]
    pub fn step_values(&self, x: &Point) -> impl Iterator<Item = f64> {
        let cell = self.lattice.cell(&self.frame.point(x));
        self.tables.iter().map(move |table| table[cell])
    }

    /// Books a round.
    #[inline]
    pub fn add(&mut self, share: f64, weights: &[f64]) {
        self.totals
            .iter_mut()
            .zip(weights)
            .for_each(|(total, weight)| *total += share * weight);
    }

    /// The functions' mean under these weights.
    pub fn blend(&self, weights: &[f64]) -> Vec<f64> {
        let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let mut blend = vec![0.0; self.lattice.cells()];
        for (table, weight) in self.tables.iter().zip(weights) {
            let share = weight / total;
            blend
                .iter_mut()
                .zip(table)
                .for_each(|(sum, value)| *sum += share * value);
        }
        blend
    }

    /// Takes out what has been played, as one function.
    fn take(&mut self) -> Self {
        let mut taken = Self::new(
            self.frame.clone(),
            self.lattice,
            vec![self.blend(&self.totals)],
        );
        taken.totals[0] = self.totals.iter().sum();
        self.totals.fill(0.0);
        taken
    }

    /// Moves the functions to other cells.
    pub fn move_to(&mut self, frame: &Frame, lattice: Lattice) {
        if (frame, lattice) != (&self.frame, self.lattice) {
            let before = &self.frame;
            let along = |axis| {
                Interpolation(self.lattice, lattice, move |u| {
                    before.unit(axis, frame.input(axis, u))
                })
            };
            let taps: Vec<_> = (0..lattice.dimension).map(along).collect();
            for table in &mut self.tables {
                [*table] = self.lattice.map(lattice, &taps, [table]);
            }
            (self.frame, self.lattice) = (frame.clone(), lattice);
        }
    }

    fn is_valid(&self, dimension: usize) -> bool {
        self.frame.is_valid(dimension)
            && !self.tables.is_empty()
            && self.tables.len() == self.totals.len()
            && self
                .tables
                .iter()
                .all(|table| self.lattice.holds(dimension, table))
            && self.totals.iter().all(|total| (0.0..=1e20).contains(total))
    }
}

/// Rounds in which only the weights change.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Epoch {
    /// The rows before it.
    pub start: u64,
    pub teams: Played,
    pub guards: Option<Played>,
}

impl Epoch {
    /// The sum of its predictors at `x` less `base`, and their number.
    fn sum(&self, x: &Point, base: f64) -> (f64, f64) {
        let teams = self.teams.smooth_values(x).zip(&self.teams.totals);
        let guards = self
            .guards
            .iter()
            .flat_map(|guards| guards.step_values(x).zip(&guards.totals));
        teams
            .chain(guards)
            .fold((0.0, 0.0), |sums, (value, total)| {
                (sums.0 + total * (value - base), sums.1 + total)
            })
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Average {
    /// The epochs that have ended and are still in the average, and the number that have left it.
    pub past: VecDeque<Epoch>,
    pub dropped: u64,
    pub current: Epoch,
    /// The range of the targets, which holds every predictor.
    pub range: (f64, f64),
}

impl Average {
    /// Begins an epoch after so many `rows`, and keeps the fewest that hold the rounds after `oldest`.
    pub fn advance(&mut self, rows: u64, oldest: u64) {
        let Epoch {
            start,
            teams,
            guards,
        } = &mut self.current;
        if *start < rows {
            let (teams, guards) = (teams.take(), guards.as_mut().map(Played::take));
            self.past.push_back(Epoch {
                start: std::mem::replace(start, rows),
                teams,
                guards,
            });
        }
        while !self.past.is_empty() && self.past.get(1).unwrap_or(&self.current).start <= oldest {
            self.past.pop_front();
            self.dropped += 1;
        }
    }

    pub fn at(&self, x: &Point) -> f64 {
        let (low, high) = self.range;
        let sums = self
            .past
            .iter()
            .chain([&self.current])
            .map(|epoch| epoch.sum(x, low));
        let (sum, rounds) = sums.fold((0.0, 0.0), |all, sums| (all.0 + sums.0, all.1 + sums.1));
        // The clamp undoes only rounding.
        (low + sum / rounds.max(f64::MIN_POSITIVE)).clamp(low, high)
    }

    pub fn is_valid(&self, dimension: usize, rows: u64) -> bool {
        let epochs = || self.past.iter().chain([&self.current]);
        let (low, high) = self.range;
        epochs().is_sorted_by(|a, b| a.start < b.start)
            && self.current.start <= rows
            && self.dropped <= rows
            && epochs()
                .flat_map(|epoch| epoch.guards.iter().chain([&epoch.teams]))
                .all(|played| played.is_valid(dimension))
            && (-1e150..=high).contains(&low)
            && high <= 1e150
    }
}
