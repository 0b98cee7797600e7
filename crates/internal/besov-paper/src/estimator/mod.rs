//! The wavelet estimator: Algorithm 2 in a form that is accurate and can be run.
//!
//! A row is predicted by the blend of the teams, moves the aggregator, and is added to its cell. At the end
//! of an epoch, teams refit their wavelet coefficients to the cells. The answer averages the last predictors.

mod average;
mod bases;
mod expert;
mod frame;
mod guard;
mod lattice;
mod record;
mod sums;
mod targets;
mod teams;

use experts::Aggregator;
use ocl::CoefficientLearner;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use wavelets::basis::IntervalAxis;
use wavelets::{Basis, Expansion, Kind};

use self::average::{Average, Epoch, Played};
pub use self::bases::standard_bases;
use self::bases::symlets;
use self::guard::Guard;
pub use self::lattice::MAX_INPUTS;
use self::lattice::{Lattice, Point};
use self::record::Record;
use self::teams::{MARGINS, Teams};
use crate::error::{Error, check_weights};

/// An epoch lasts until the rows have grown by this share.
const SHORT_EPOCH: f64 = 0.04;
/// Until `NEAR` of the rows that were announced, it lasts this long.
const LONG_EPOCH: f64 = 0.25;
const NEAR: f64 = 0.82;
/// When an epoch begins, the average keeps the rounds after this share of the rows.
const OLDEST: f64 = 0.94;
/// Up to so many rows the answer is the latest predictor: an average would leave out too much.
const FEW_ROWS: u64 = 16;
/// What a cell takes at most, with the room to refit.
const CELL_BYTES: u64 = 320;

/// The state of the wavelet estimator. It holds neither the bases nor the learner, which a model file need not store.
///
/// Inputs and targets must be finite and at most 1e150 in size, with one input for each dimension of the bases.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Estimator<A> {
    rows: u64,
    /// The rows that are expected in all, and those after which the epoch ends.
    horizon: u64,
    epoch_end: u64,
    teams: Teams<A>,
    average: Average,
    /// What only learning needs.
    memory: Option<(Record, Guard)>,
}

impl<A: Aggregator> Estimator<A> {
    /// Before the first row. Each basis has two teams, under a wide and a narrow clipping margin,
    /// and `aggregator` makes one for a given number of teams. It takes about `memory` bytes at most.
    pub fn new(
        bases: &[impl Basis],
        aggregator: impl FnOnce(usize) -> Result<A, experts::Error>,
        memory: u64,
    ) -> Result<Self, Error> {
        let dimension = bases.first().map_or(0, Basis::dimension);
        if !(1..=MAX_INPUTS).contains(&dimension)
            || !bases.iter().all(|basis| is_dyadic(basis, dimension))
        {
            let reason = "the bases must share a dimension from 1 to 3, start by level 6, and have one function of each type for each dyadic cell";
            return Err(wavelets::Error::custom(reason).into());
        }
        let (record, count) = (
            Record::new(dimension, memory / CELL_BYTES),
            MARGINS * bases.len(),
        );
        let teams = Played::new(record.frame.clone(), record.lattice, vec![vec![0.0]; count]);
        let guard = Guard::new(&record, 0)?;
        Ok(Self {
            rows: 0,
            horizon: 0,
            epoch_end: 1,
            teams: Teams::new(aggregator(count)?, count)?,
            average: Average {
                past: Default::default(),
                dropped: 0,
                current: Epoch {
                    start: 0,
                    teams,
                    guards: None,
                },
                range: (0.0, 0.0),
            },
            memory: Some((record, guard)),
        })
    }

    /// Announces at least so many rows in all. Until the last of them it then refits less often, and bins more finely.
    pub fn expect(&mut self, rows: u64) {
        self.horizon = self.horizon.max(rows);
    }

    /// Plays a round, and gives the prediction that it made before it saw `target`. The first row has none.
    pub fn play(
        &mut self,
        bases: &[impl Basis],
        learner: &impl CoefficientLearner,
        x: &[f64],
        target: f64,
    ) -> Result<Option<f64>, Error> {
        check_weights(self.teams.weights(), MARGINS * bases.len())?;
        if self.rows >= self.epoch_end {
            self.begin_epoch(bases, learner)?;
        }
        let (record, guard) = self.memory.as_mut().ok_or_else(forgotten)?;
        let (x, epoch) = (point(x), &mut self.average.current);
        if self.rows == 0 {
            epoch
                .teams
                .tables
                .iter_mut()
                .for_each(|table| table.fill(target));
        }
        let blend = self.teams.play(&epoch.teams, record, &x, target)?;
        let (prediction, share) = guard.play(epoch.guards.as_mut(), blend, &x, target)?;
        if self.rows == epoch.start {
            // The answer for few rows, below, is no round.
            epoch.teams.totals.fill(0.0);
        }
        epoch.teams.add(share, self.teams.played());
        record.push(x, target, blend);
        if record.is_full() {
            record.bin(self.horizon);
        }
        (self.rows, self.average.range) = (record.rows, record.extremes.trimmed(0));
        if self.rows <= FEW_ROWS {
            self.begin_epoch(bases, learner)?;
            self.average.current.teams.add(1.0, self.teams.weights());
        }
        Ok(Some(prediction).filter(|_| self.rows > 1))
    }

    fn begin_epoch(
        &mut self,
        bases: &[impl Basis],
        learner: &impl CoefficientLearner,
    ) -> Result<(), Error> {
        let (record, guard) = self.memory.as_mut().ok_or_else(forgotten)?;
        let (rows, share) = (self.rows, |rows: u64, share: f64| {
            (rows as f64 * share) as u64
        });
        let oldest = if rows <= FEW_ROWS {
            rows
        } else {
            share(rows, OLDEST)
        };
        self.average.advance(rows, oldest);
        record.bin(self.horizon);
        guard.advance(record, &mut self.average.current.guards)?;

        // Long epochs serve until the rounds that will be averaged draw near.
        let near = share(self.horizon, NEAR);
        let end = match rows < near && rows > FEW_ROWS {
            true => (rows + share(rows, LONG_EPOCH)).min(near),
            false => rows + share(rows, SHORT_EPOCH).max(1),
        };
        let lattice = record.lattice_for(if rows < near {
            rows
        } else {
            rows.max(self.horizon)
        });
        let played = &mut self.average.current.teams;
        played.move_to(
            &record.frame,
            lattice.at(lattice.depth.min(record.lattice.depth)),
        );
        self.teams
            .refit(bases, learner, record, played, rows < near)?;
        self.epoch_end = end;
        Ok(())
    }

    /// The mean of the predictors of the last [`rounds`](Self::rounds) at `x`. It lies in the range of the targets.
    pub fn predict(&self, x: &[f64]) -> f64 {
        self.average.at(&point(x))
    }

    /// The orthogonal projection of the answer on symlets with four vanishing moments, with `ranges` for the unit cube.
    pub fn expansion(&self, ranges: &[(f64, f64)]) -> Result<Expansion<IntervalAxis>, Error> {
        let lattice = self.average.current.teams.lattice;
        let basis = symlets(lattice.dimension)?;
        let start = *basis.levels().start();
        let lattice = lattice.at(lattice.depth.max(start));
        let value = |cell: usize| {
            let mut x = Point::default();
            for (later, (x, (low, high))) in x.iter_mut().zip(ranges).rev().enumerate() {
                let place = (cell >> (later as u32 * lattice.depth)) % lattice.side();
                *x = low + (high - low) * ((place as f64 + 0.5) / lattice.side() as f64);
            }
            self.average.at(&x)
        };
        let steps: Vec<f64> = (0..lattice.cells()).map(value).collect();
        let levels = start..lattice.depth;
        Ok(Expansion::new(
            basis,
            levels.clone(),
            basis.analyse_steps(levels, &steps)?,
        )?)
    }

    /// The number of rows learnt.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// The number of rounds in the average. They are the last ones.
    pub fn rounds(&self) -> u64 {
        self.rows
            - self
                .average
                .past
                .front()
                .unwrap_or(&self.average.current)
                .start
    }

    /// The epochs in the average, counted from 0. They depend on the numbers of rows alone.
    pub fn epochs(&self) -> std::ops::RangeInclusive<u64> {
        self.average.dropped..=self.average.dropped + self.average.past.len() as u64
    }

    /// The lowest and the highest target.
    pub fn range(&self) -> (f64, f64) {
        self.average.range
    }

    /// For each basis, the weights of its wide and its narrow team in the coming round.
    pub fn weights(&self) -> &[f64] {
        self.teams.weights()
    }

    /// The levels below this one hold all that stands out from the noise, for the heaviest team.
    pub fn depth(&self) -> u32 {
        self.teams.depth()
    }

    /// The bytes of its state, for a model file. They follow the fields of this module's types, which a fixture holds still.
    pub fn to_bytes(&self) -> Result<Vec<u8>, postcard::Error>
    where
        A: Serialize,
    {
        postcard::to_allocvec(self)
    }

    /// The state in these bytes, if they hold one that can belong to these bases.
    pub fn from_bytes(bytes: &[u8], bases: &[impl Basis]) -> Option<Self>
    where
        A: DeserializeOwned,
    {
        let (state, rest) = postcard::take_from_bytes::<Self>(bytes).ok()?;
        (rest.is_empty() && state.is_valid(bases)).then_some(state)
    }

    /// Drops all that only learning needs, with every row. It predicts as it did.
    pub fn forget(&mut self) {
        self.memory = None;
    }

    fn is_valid(&self, bases: &[impl Basis]) -> bool {
        let (dimension, count) = (
            bases.first().map_or(0, Basis::dimension),
            MARGINS * bases.len(),
        );
        let Epoch { teams, guards, .. } = &self.average.current;
        (1..=MAX_INPUTS).contains(&dimension)
            && self.rows < 1 << 62
            && self.teams.is_valid(count)
            && teams.tables.len() == count
            && self.average.is_valid(dimension, self.rows)
            && self.memory.as_ref().is_none_or(|(record, guard)| {
                record.rows == self.rows
                    && record.is_valid(dimension)
                    && guard.is_valid(dimension, guards.as_ref())
            })
    }
}

fn point(x: &[f64]) -> Point {
    std::array::from_fn(|axis| x.get(axis).copied().unwrap_or(0.0))
}

fn forgotten() -> ocl::Error {
    ocl::Error::Inconsistent("it has dropped what learning needs")
}

/// Whether a basis has as many functions on each level as a tensor basis of wavelets.
fn is_dyadic(basis: &impl Basis, dimension: usize) -> bool {
    let counts = |depth: u32| {
        let cells = Lattice { dimension, depth }.cells() as u64;
        basis.count(Kind::Scaling, depth) == Ok(cells)
            && basis.count(Kind::Wavelet, depth) == Ok((cells << dimension) - cells)
    };
    let mut levels = basis
        .levels()
        .take_while(|&depth| depth <= 30 / dimension as u32);
    basis.dimension() == dimension
        && *basis.levels().start() <= 6
        && !basis.levels().is_empty()
        && levels.all(counts)
}
