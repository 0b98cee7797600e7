//! The Catoni-style sequence of Wang and Ramdas (2023).

use super::bets::{side_log, unit_bet};
use super::influence::{Taylor, influence};
use super::{ConfidenceSequence, PValue, two_sided};
use crate::error::{Error, finite, positive, probability};
use crate::interval::Interval;
use crate::root::{false_position, step_out};

/// The first observations have large bets, so their terms are always summed one by one.
const EXACT_TERMS: usize = 256;

/// How far the polynomial for the later terms may be from their sum, in the log of the martingale.
/// The interval is widened to match, by less than a millionth of its width.
const TOLERANCE: f64 = 1e-6;

/// A sequence for unbounded, heavy-tailed observations with one constant conditional mean and a
/// known bound on their deviation.
///
/// It keeps every observation. An interval takes constant time on average, unless the observations
/// stray further than the bound allows; then it takes a few passes over them.
///
/// ```
/// use concentration::sequence::{Catoni, ConfidenceSequence};
///
/// let mut mean = Catoni::new(2.0, 0.05)?;
/// for value in [9.0, 11.0].repeat(500).into_iter().chain([1e4]) {
///     mean.observe(value)?;
/// }
/// assert!(mean.interval().contains(10.0) && mean.interval().width() < 1.0);
/// # Ok::<(), concentration::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Catoni {
    deviation: f64,
    delta: f64,
    values: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    sums: Sums,
}

/// What is derived from the observations, and rebuilt when they are loaded.
#[derive(Clone, Debug, Default, PartialEq)]
struct Sums {
    bets: Vec<f64>,
    /// The sum of the bets.
    stake: f64,
    /// Half the sum of the squared bets.
    penalty: f64,
    /// An estimate of the mean, renewed whenever the count doubles.
    centre: f64,
    /// The terms after the exact ones, expanded around the centre.
    later: Taylor,
}

impl Catoni {
    /// A sequence for observations whose conditional standard deviation is at most `deviation`,
    /// which ever misses with probability at most `delta`.
    pub fn new(deviation: f64, delta: f64) -> Result<Self, Error> {
        Ok(Self {
            deviation: positive("deviation", deviation)?,
            delta: probability("delta", delta)?,
            values: Vec::new(),
            sums: Sums::default(),
        })
    }

    /// Each observation from `start` on: its scaled distance above `mean` times its bet, and its bet.
    fn terms(&self, start: usize, mean: f64) -> impl Iterator<Item = (f64, f64)> {
        let pairs = self.values.iter().zip(&self.sums.bets).skip(start);
        pairs.map(move |(value, &bet)| (bet * (value - mean) / self.deviation, bet))
    }

    /// The sum of the influences, which falls as the candidate `mean` rises.
    fn score(&self, mean: f64) -> f64 {
        let terms = self.terms(0, mean).map(|(x, _)| influence(x));
        let shift = (self.sums.centre - mean) / self.deviation;
        if shift.abs() < self.sums.later.reach(TOLERANCE) {
            terms.take(EXACT_TERMS).sum::<f64>() + self.sums.later.at(shift)
        } else {
            terms.sum()
        }
    }

    /// What the score must exceed for the martingale to exceed 1.
    fn penalty(&self) -> f64 {
        let approximate = self.values.len() > EXACT_TERMS;
        self.sums.penalty + if approximate { TOLERANCE } else { 0.0 }
    }

    /// The candidate mean at which the score equals `level`.
    fn solve(&self, level: f64) -> f64 {
        let start = self.sums.centre;
        let gap = self.score(start) - level;
        let excess = |mean| gap.signum() * (level - self.score(mean));
        // Twice the distance to the root if the influence were the identity.
        let step = (2.0 * gap / self.sums.stake * self.deviation).clamp(f64::MIN, f64::MAX);
        let outside = step_out(start, step, |mean| excess(mean) >= 0.0);
        false_position(start, outside, excess)
    }
}

impl ConfidenceSequence for Catoni {
    fn observe(&mut self, value: f64) -> Result<(), Error> {
        finite("an observation", value)?;
        let bet = unit_bet(self.count(), side_log(self.delta)).min(1.0);
        if self.values.is_empty() {
            self.sums.centre = value;
        }
        self.values.push(value);
        self.sums.bets.push(bet);
        self.sums.stake += bet;
        self.sums.penalty += bet * bet / 2.0;
        let count = self.values.len();
        if count > EXACT_TERMS {
            self.sums
                .later
                .add(bet * (value - self.sums.centre) / self.deviation, bet);
        }
        if count.is_power_of_two() {
            let (centre, mut later) =
                (self.solve(0.0).clamp(f64::MIN, f64::MAX), Taylor::default());
            self.terms(EXACT_TERMS, centre)
                .for_each(|(x, bet)| later.add(x, bet));
            (self.sums.centre, self.sums.later) = (centre, later);
        }
        Ok(())
    }

    fn interval(&self) -> Interval {
        if self.values.is_empty() {
            return Interval::UNBOUNDED;
        }
        let limit = side_log(self.delta) + self.penalty();
        Interval::between(self.solve(limit).next_down(), self.solve(-limit).next_up())
    }

    fn count(&self) -> u64 {
        self.values.len() as u64
    }
}

impl PValue for Catoni {
    fn p_value(&self, null: f64) -> Result<f64, Error> {
        Ok(two_sided(
            self.score(finite("null", null)?).abs() - self.penalty(),
        ))
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Catoni {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        #[derive(serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        struct Stored {
            deviation: f64,
            delta: f64,
            values: Vec<f64>,
        }

        let Stored {
            deviation,
            delta,
            values,
        } = Stored::deserialize(from)?;
        let replay = |mut sequence: Self| {
            values
                .into_iter()
                .try_for_each(|value| sequence.observe(value))?;
            Ok(sequence)
        };
        Self::new(deviation, delta)
            .and_then(replay)
            .map_err(serde::de::Error::custom)
    }
}
