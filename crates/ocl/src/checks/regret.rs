//! The checks of a learner's guarantees.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::adversary::Adversary;
use super::{Battery, Failure, Outcome};
use crate::VectorLearner;
use crate::euclid::dot;

/// Rounding allowed in the regret, as a share of the magnitudes summed: some bounds are tight.
pub(super) const TOLERANCE: f64 = 1e-11;

impl<V: VectorLearner + Clone> Battery<'_, V> {
    /// The regret stays within the reported bound after every round, for random, fixed and adaptive
    /// opponents and comparators from 0 to 1e6. Gives the largest ratio of regret to bound.
    ///
    /// # Errors
    /// The bound was passed, or none was reported.
    pub fn regret(&self) -> Outcome<f64> {
        self.largest_regret_ratio()?
            .ok_or_else(|| Failure::Regret("the learner reports no bound".into()))
    }

    /// [`regret`](Self::regret), with `None` for a learner that never reports a bound.
    pub(super) fn largest_regret_ratio(&self) -> Outcome<Option<f64>> {
        let comparators = self.comparators()?;
        let mut tightest = None;
        for adversary in Adversary::ALL {
            for mut game in self.games(adversary, 1.0)? {
                let mut totals = vec![(0.0, 0.0); comparators.len()];
                for _ in 0..self.rounds {
                    let (point, gradient) = game.play()?;
                    let loss = dot(&gradient, &point);
                    for (comparator, (regret, magnitude)) in comparators.iter().zip(&mut totals) {
                        let rival = dot(&gradient, comparator);
                        *regret += loss - rival;
                        *magnitude += loss.abs() + rival.abs();
                        let Some(bound) = game.learner.regret_bound(comparator) else {
                            continue;
                        };
                        let surely = *regret - TOLERANCE * *magnitude;
                        if surely > bound || (surely - bound).is_nan() {
                            let place = game.describe();
                            return Err(Failure::Regret(format!(
                                "{regret} exceeds the bound {bound} for {comparator:?} in {place}"
                            )));
                        }
                        tightest = Some((surely / bound).max(tightest.unwrap_or(0.0)));
                    }
                }
            }
        }
        Ok(tightest)
    }

    /// Scaling all gradients and hints by 2^-400 to 2^400 changes no prediction beyond rounding.
    /// Only for learners that claim to be scale-free.
    ///
    /// # Errors
    /// A prediction changed.
    pub fn scale_free(&self) -> Outcome {
        for factor in [2f64.powi(-400), 1e-3, 7.0, 2f64.powi(400)] {
            let pairs = self
                .games(Adversary::Biased, 1.0)?
                .into_iter()
                .zip(self.games(Adversary::Biased, factor)?);
            for (mut game, mut scaled) in pairs {
                for _ in 0..self.rounds {
                    let (point, other) = (game.play()?.0, scaled.play()?.0);
                    if !point
                        .iter()
                        .zip(&other)
                        .all(|(a, b)| (a - b).abs() <= 1e-8 * a.abs() + 1e-12)
                    {
                        let place = game.describe();
                        return Err(Failure::Scale(format!(
                            "{point:?} becomes {other:?} at scale {factor:e} in {place}"
                        )));
                    }
                }
            }
        }
        Ok(())
    }

    /// Zero, and at each magnitude both diagonals and a random point.
    fn comparators(&self) -> Outcome<Vec<Vec<f64>>> {
        let dimension = (self.make)(1.0)?.predict()?.len();
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        let mut all = vec![vec![0.0; dimension]];
        for size in [1e-4, 0.03, 0.5, 1.0, 3.0, 100.0, 1e6] {
            let random = (0..dimension)
                .map(|_| rng.random_range(-size..size))
                .collect();
            all.extend([vec![size; dimension], vec![-size; dimension], random]);
        }
        Ok(all)
    }
}
