//! The teams under their aggregator. A team is a basis and a clipping margin, and plays the mean of its last experts.
//!
//! The team with the wide margin is also the bolder about what is noise.

use experts::{Aggregator, gradient_trick};
use ocl::CoefficientLearner;
use serde::{Deserialize, Serialize};
use wavelets::Basis;

use super::average::Played;
use super::expert::{Lesson, refit};
use super::lattice::Point;
use super::record::Record;
use super::sums::LEAST_VARIANCE;
use crate::error::{Error, check_weights};

/// The teams of one basis.
pub(super) const MARGINS: usize = 2;
/// The refits that an epoch shares out by weight, and a team's least share in a short epoch and in a long one.
const REFITS: f64 = 4.0;
const LEAST_REFITS: [f64; 2] = [0.15, 0.5];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Teams<A> {
    aggregator: A,
    /// For each team, the refits that it has earned, and the depth that its last one needed.
    members: Vec<(f64, u32)>,
    /// The refits so far.
    turns: u64,
    /// The blend's recent mean squared residual, in the record's unit.
    variance: f64,
    /// The weights of the last round, and room for its losses.
    #[serde(skip)]
    round: [Vec<f64>; 2],
}

impl<A: Aggregator> Teams<A> {
    pub fn new(aggregator: A, count: usize) -> Result<Self, Error> {
        check_weights(aggregator.weights(), count)?;
        Ok(Self {
            aggregator,
            members: vec![(0.5, 0); count],
            turns: 0,
            variance: 1.0,
            round: Default::default(),
        })
    }

    pub fn weights(&self) -> &[f64] {
        self.aggregator.weights()
    }

    /// The weights of the last round.
    pub fn played(&self) -> &[f64] {
        &self.round[0]
    }

    pub fn depth(&self) -> u32 {
        let teams = self.weights().iter().zip(&self.members);
        teams
            .max_by(|a, b| a.0.total_cmp(b.0))
            .map_or(0, |(_, member)| member.1)
    }

    /// Gives the blend's forecast of a row, and moves the weights.
    #[inline]
    pub fn play(
        &mut self,
        played: &Played,
        record: &Record,
        x: &Point,
        target: f64,
    ) -> Result<f64, Error> {
        let [weights, losses] = &mut self.round;
        self.aggregator.weights().clone_into(weights);
        losses.clear();
        losses.extend(played.smooth_values(x));
        let first = losses[0];
        let blend = first
            + weights
                .iter()
                .zip(&*losses)
                .map(|(weight, forecast)| weight * (forecast - first))
                .sum::<f64>();

        // BOA's rate never recovers from its largest loss. So residuals are clipped and standardised,
        // and late rounds, where the teams differ least, are scaled up.
        let (rows, residual) = (
            record.rows as f64,
            ((blend - target) / record.unit).clamp(-1.0, 1.0),
        );
        let variance = (self.variance + (residual * residual - self.variance) * 4.0 / (rows + 4.0))
            .max(LEAST_VARIANCE);
        let limit = 4.0 * variance.sqrt();
        gradient_trick(1.0 / record.unit, blend, losses);
        let slope = residual.clamp(-limit, limit) / variance * rows.sqrt();
        losses
            .iter_mut()
            .for_each(|gap| *gap = slope * gap.clamp(-1.0, 1.0));
        self.aggregator.update(losses)?;
        self.variance = variance;
        Ok(blend.clamp(-1e150, 1e150))
    }

    /// Refits teams to the record, the heavier ones more often. Before a long epoch, none does so twice.
    pub fn refit(
        &mut self,
        bases: &[impl Basis],
        learner: &impl CoefficientLearner,
        record: &Record,
        played: &mut Played,
        is_long: bool,
    ) -> Result<(), Error> {
        let weights = self.aggregator.weights();
        let ((low, high), unit, lattice) = (
            record.extremes.tame(record.rows),
            record.unit,
            played.lattice,
        );
        if low == high {
            played.tables.iter_mut().for_each(|table| table.fill(low));
            return Ok(());
        }
        let mut pilot = played.blend(weights);
        pilot
            .iter_mut()
            .for_each(|value| *value = (value.clamp(low, high) - low) / unit);
        let pyramid = lattice.pyramid(&pilot);
        for (margin, sums) in record.sums.iter().enumerate() {
            let mut lesson = None;
            for (basis, team) in bases.iter().zip((margin..).step_by(MARGINS)) {
                let (credit, needed) = &mut self.members[team];
                let earned = (REFITS * weights[team]).max(LEAST_REFITS[usize::from(is_long)]);
                *credit += if record.rows < 32 {
                    1.0
                } else if is_long {
                    earned.min(1.0)
                } else {
                    earned
                };
                let (turns, table) = (credit.floor(), &mut played.tables[team]);
                *credit -= turns;
                for turn in 1..=turns as u32 {
                    let lesson = lesson.get_or_insert_with(|| Lesson {
                        lattice,
                        pilot: &pyramid,
                        targets: lattice.pyramid(sums.working(
                            record.lattice,
                            lattice.depth,
                            &pilot,
                            (low, unit),
                        )),
                        precisions: lattice.pyramid(sums.precisions(
                            record.lattice,
                            lattice.depth,
                            margin == 0,
                        )),
                    });
                    self.turns = self.turns.wrapping_add(1);
                    let values;
                    (values, *needed) = refit(basis, learner, lesson, self.turns, *needed)?;
                    let share = 1.0 / f64::from(turn);
                    table.iter_mut().zip(values).for_each(|(mean, value)| {
                        *mean = (1.0 - share) * *mean + share * (low + unit * value)
                    });
                }
                // Unlike `clamp`, this also stops a NaN from a learner of the caller's own.
                table
                    .iter_mut()
                    .for_each(|value| *value = value.max(low).min(high));
            }
        }
        Ok(())
    }

    pub fn is_valid(&self, count: usize) -> bool {
        self.aggregator.experts() == count
            && self.members.len() == count
            && self
                .members
                .iter()
                .all(|(credit, depth)| (0.0..1.0).contains(credit) && *depth <= 64)
            && (0.0..=1.0).contains(&self.variance)
    }
}
