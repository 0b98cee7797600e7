//! The Catoni-style sequence of Wang and Ramdas (2023).

use std::f64::consts::LN_2;

use super::ConfidenceSequence;
use super::bets::{side_log, unit_bet};
use crate::error::{Error, finite, positive, probability};
use crate::interval::Interval;
use crate::root::search;
use crate::validated::validated;

validated! {
    /// A sequence for unbounded, heavy-tailed observations with one constant conditional mean and a
    /// known bound on their deviation.
    ///
    /// It keeps every observation, and an interval takes time in proportion to their number.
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
    pub struct Catoni {
        deviation: f64,
        delta: f64,
        values: Vec<f64>,
    }
}

impl Catoni {
    /// A sequence for observations whose conditional standard deviation is at most `deviation`,
    /// which ever misses with probability at most `delta`.
    pub fn new(deviation: f64, delta: f64) -> Result<Self, Error> {
        Self {
            deviation,
            delta,
            values: Vec::new(),
        }
        .validate()
    }

    fn validate(self) -> Result<Self, Error> {
        positive("deviation", self.deviation)?;
        probability("delta", self.delta)?;
        for &value in &self.values {
            finite("an observation", value)?;
        }
        Ok(self)
    }
}

impl ConfidenceSequence for Catoni {
    fn observe(&mut self, value: f64) -> Result<(), Error> {
        self.values.push(finite("an observation", value)?);
        Ok(())
    }

    fn interval(&self) -> Interval {
        let Some(&start) = self.values.first() else {
            return Interval::between(f64::NEG_INFINITY, f64::INFINITY);
        };
        let log = side_log(self.delta);
        let bets: Vec<f64> = (0..self.count())
            .map(|count| unit_bet(count, log).min(1.0))
            .collect();
        let limit = log + bets.iter().map(|bet| bet * bet / 2.0).sum::<f64>();
        let pull = |mean: f64| -> f64 {
            let terms = self.values.iter().zip(&bets);
            terms
                .map(|(value, bet)| influence(bet * (value - mean) / self.deviation))
                .sum()
        };
        // The pull falls as the candidate mean rises, so each end is one crossing.
        let crossing = |level: f64| {
            if pull(start) > level {
                search(start, self.deviation, |mean| pull(mean) <= level)
            } else {
                search(start, -self.deviation, |mean| pull(mean) > level)
            }
        };
        Interval::between(crossing(limit).next_down(), crossing(-limit).next_up())
    }

    fn count(&self) -> u64 {
        self.values.len() as u64
    }
}

/// Catoni's influence function: the identity near zero, and logarithmic far from it.
fn influence(x: f64) -> f64 {
    let size = x.abs().min(f64::MAX);
    let log = if size < 1e100 {
        (size + size * size / 2.0).ln_1p()
    } else {
        2.0 * size.ln() - LN_2
    };
    log.copysign(x)
}
