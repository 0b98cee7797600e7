//! Rates and shares that run side by side, each row predicted by the pair with the least loss so far.
//!
//! The rates are powers of two, or *octaves*, over the range of the first losses that differ. A method
//! with nothing to tune is a grid of one.

use std::collections::{BTreeSet, VecDeque};
use std::ops::RangeInclusive;

use super::replay::{Played, Player};
use super::report::Report;
use super::settings::Settings;
use crate::any::DEFAULT_SHARE;
use crate::row::Row;
use crate::{Aggregator, AnyAggregator, Blender, Error, Forecaster, Loss, Method};

/// The shares tried when none is given. The first wins ties.
const SHARES: [f64; 5] = [DEFAULT_SHARE, 0.0001, 0.001, 0.05, 0.2];
/// The octaves tried around 1 / a range: from weights that hardly move to following the leader.
const OCTAVES: RangeInclusive<i32> = -16..=10;
/// Rates that are all far too high tie, so none wins at the edge. Hence the grid also grows when its
/// slowest rate is not this many octaves below 1 / the range of a row.
const HEADROOM: i32 = 8;
/// Rates that are all far too low tie as well. Hence it grows when its fastest rate has been below
/// 1 / the range for this many rows on end.
const PATIENCE: usize = 16;
/// The most rates. The grid then costs about six times what it did at first.
const MAX_RATES: usize = 160;

#[derive(Clone)]
struct Candidate<L> {
    forecaster: Forecaster<AnyAggregator, L>,
    octave: i32,
    share: Option<f64>,
    total_loss: f64,
    /// When targets come late: the rows that wait for theirs, each with the prediction made for it.
    /// A candidate is judged by those, since a fast rate gains from fresh targets that it did not have.
    pending: VecDeque<(usize, f64)>,
}

pub(super) struct Grid<'a, L> {
    settings: &'a Settings,
    loss: &'a L,
    candidates: Vec<Candidate<&'a L>>,
    leader: usize,
    /// Empty unless the rate is tuned.
    octaves: BTreeSet<i32>,
    /// The range of the first losses that differ. No rate matters before them.
    unit: Option<f64>,
    /// The octaves that suit the latest rows, for as long as all are above the grid.
    narrow_rows: Vec<i32>,
}

impl<'a, L: Loss> Grid<'a, L> {
    pub fn new(settings: &'a Settings, experts: usize, loss: &'a L) -> Result<Self, Error> {
        let tunes_rate = settings.takes_rate() && settings.rate.is_none();
        let shares = match (settings.method, settings.share) {
            (Method::FixedShare, None) => SHARES.map(Some).to_vec(),
            (_, share) => vec![share],
        };
        let mut octaves: Vec<i32> = if tunes_rate {
            OCTAVES.collect()
        } else {
            vec![0]
        };
        // The middle comes first, to win ties.
        octaves.sort_by_key(|octave| octave.abs());
        let mut grid = Self {
            settings,
            loss,
            candidates: Vec::new(),
            leader: 0,
            octaves: OCTAVES.filter(|_| tunes_rate).collect(),
            unit: None,
            narrow_rows: Vec::new(),
        };
        for octave in octaves {
            for &share in &shares {
                let aggregator = settings.aggregator(experts, grid.rate(octave), share)?;
                let forecaster =
                    Forecaster::new(aggregator, loss).with_gradient_trick(settings.gradient_trick);
                grid.candidates.push(Candidate {
                    forecaster,
                    octave,
                    share,
                    total_loss: 0.0,
                    pending: VecDeque::new(),
                });
            }
        }
        Ok(grid)
    }

    fn rate(&self, octave: i32) -> Option<f64> {
        if self.octaves.is_empty() {
            self.settings.rate
        } else {
            Some(rate(octave, self.unit.unwrap_or(1.0)))
        }
    }

    /// Makes sure, before a row is learnt, that some rates suit the `range` of its losses.
    fn cover(&mut self, range: f64) {
        let Some(unit) = self.unit else {
            self.unit = Some(range);
            for candidate in &mut self.candidates {
                candidate
                    .forecaster
                    .aggregator_mut()
                    .retune(rate(candidate.octave, range));
            }
            return;
        };
        let suited = (unit.log2() - range.log2()).round() as i32;
        if self
            .octaves
            .first()
            .is_some_and(|&slowest| slowest > suited - HEADROOM)
        {
            self.add_around(suited);
        }
        if self.octaves.last().is_some_and(|&fastest| fastest < suited) {
            self.narrow_rows.push(suited);
        } else {
            self.narrow_rows.clear();
        }
        if self.narrow_rows.len() == PATIENCE {
            let widest = self.narrow_rows.drain(..).fold(suited, i32::min);
            self.add_around(widest);
        }
    }

    fn add_around(&mut self, centre: i32) {
        OCTAVES.for_each(|offset| self.add(centre + offset));
    }

    /// Adds a rate, which starts from the state of the nearest one.
    fn add(&mut self, octave: i32) {
        if self.octaves.contains(&octave) || self.octaves.len() == MAX_RATES {
            return;
        }
        let nearest = self
            .octaves
            .iter()
            .copied()
            .min_by_key(|other| other.abs_diff(octave));
        let Some(rate) = self.rate(octave).filter(|rate| rate.is_normal()) else {
            return;
        };
        for place in 0..self.candidates.len() {
            if Some(self.candidates[place].octave) == nearest {
                let mut candidate = Candidate {
                    octave,
                    ..self.candidates[place].clone()
                };
                candidate.forecaster.aggregator_mut().retune(rate);
                self.candidates.push(candidate);
            }
        }
        self.octaves.insert(octave);
    }
}

impl<L: Loss> Player for Grid<'_, L> {
    fn predict(&mut self, index: usize, row: Row) -> Result<Played<'_>, Error> {
        if self.settings.lags() && self.candidates.len() > 1 && row.target.is_some() {
            for candidate in &mut self.candidates {
                let prediction =
                    candidate
                        .forecaster
                        .step(row.forecasts, Some(row.confidences), None)?;
                candidate.pending.push_back((index, prediction));
            }
        }
        let leader = &mut self.candidates[self.leader].forecaster;
        Ok((
            leader.step(row.forecasts, Some(row.confidences), None)?,
            leader.played(),
        ))
    }

    fn learn(&mut self, index: usize, row: Row, target: f64) -> Result<Played<'_>, Error> {
        let tunes_rate = !self.octaves.is_empty();
        if tunes_rate && let Some(range) = loss_range(self.loss, row, target) {
            self.cover(range);
        }
        let (playing, mut fresh) = (self.leader, 0.0);
        for (place, candidate) in self.candidates.iter_mut().enumerate() {
            let mut prediction =
                candidate
                    .forecaster
                    .step(row.forecasts, Some(row.confidences), Some(target))?;
            if place == playing {
                fresh = prediction;
            }
            // Rows that the guard set aside are passed over.
            while let Some((_, made)) = candidate
                .pending
                .pop_front_if(|(waiting, _)| *waiting <= index)
            {
                prediction = made;
            }
            candidate.total_loss += self.loss.value(prediction, target);
        }
        for place in 0..self.candidates.len() {
            if self.candidates[place].total_loss < self.candidates[self.leader].total_loss {
                self.leader = place;
            }
        }
        if tunes_rate {
            let best = self.candidates[self.leader].octave;
            self.add(best - 1);
            self.add(best + 1);
        }
        Ok((fresh, self.candidates[playing].forecaster.played()))
    }

    fn conclude(&self, report: &mut Report) {
        let leader = &self.candidates[self.leader];
        report.final_weights = leader.forecaster.aggregator().weights().to_vec();
        (report.rate, report.share) = (self.rate(leader.octave), leader.share);
    }
}

fn rate(octave: i32, unit: f64) -> f64 {
    libm::scalbn(1.0 / unit, octave)
}

/// How far the worst loss of a row is above the best possible, if its forecasts differ.
///
/// It is not measured from the best expert's, since equal losses on both sides of the target still
/// give unequal linearised ones.
fn loss_range(loss: &impl Loss, row: Row, target: f64) -> Option<f64> {
    let losses = || {
        row.awake()
            .map(|(_, forecast)| loss.value(forecast, target))
    };
    let low = losses().fold(loss.value(target, target), f64::min);
    let range = losses().fold(f64::NEG_INFINITY, f64::max) - low;
    let mean = row.mean();
    let differ = row.awake().any(|(_, forecast)| forecast != mean);
    // Within these limits, all the first rates are finite and positive.
    (differ && range > 0.0).then(|| range.clamp(1e-300, 1e300))
}
