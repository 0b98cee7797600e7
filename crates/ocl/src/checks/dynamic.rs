//! The check of a bound on dynamic regret.

use super::adversary::Adversary;
use super::regret::TOLERANCE;
use super::{Battery, Failure, Outcome};
use crate::VectorLearner;
use crate::euclid::{dot, norm};

/// A round's prediction and gradient, and the learner after it.
type Round<V> = (Vec<f64>, Vec<f64>, V);

impl<V: VectorLearner + Clone> Battery<'_, V> {
    /// The dynamic regret stays within the reported bound, against comparators of norm 0.03 to 1e6
    /// that move every 1, 5, 25 or 60 rounds to the best point for those rounds. Gives the largest
    /// ratio of regret to bound.
    ///
    /// # Errors
    /// The bound was passed, or none was reported.
    pub fn dynamic_regret(&self) -> Outcome<f64> {
        let mut ratios = Vec::new();
        for adversary in Adversary::ALL {
            for mut game in self.games(adversary, 1.0)? {
                let mut rounds = Vec::new();
                for _ in 0..self.rounds {
                    let (point, gradient) = game.play()?;
                    rounds.push((point, gradient, game.learner.clone()));
                }
                for radius in [0.03, 1.0, 100.0, 1e6] {
                    for stay in [1, 5, 25, 60] {
                        let failure = |what| {
                            Failure::Regret(format!(
                                "{what} for a comparator of norm {radius} that moves every {stay} rounds, by {}",
                                game.describe()
                            ))
                        };
                        ratios.extend(follow(&rounds, radius, stay).map_err(failure)?);
                    }
                }
            }
        }
        let tightest = ratios.into_iter().reduce(f64::max);
        tightest.ok_or_else(|| Failure::Regret("the learner reports no dynamic bound".into()))
    }
}

/// The ratios of regret to bound at each move of one comparator, while the learner can reach it.
fn follow(
    rounds: &[Round<impl VectorLearner>],
    radius: f64,
    stay: usize,
) -> Result<Vec<f64>, String> {
    let (mut regret, mut magnitude, mut path_length) = (0.0, 0.0, 0.0);
    let (mut last, mut ratios) = (Vec::new(), Vec::new());
    for rounds in rounds.chunks(stay) {
        let learner = &rounds[rounds.len() - 1].2;
        let total = |i| rounds.iter().map(|(_, gradient, _)| gradient[i]).sum();
        let sum: Vec<f64> = (0..rounds[0].0.len()).map(total).collect();
        let length = norm(&sum).max(f64::MIN_POSITIVE);
        let comparator: Vec<f64> = sum.iter().map(|g| -radius * (g / length)).collect();
        let moved: Vec<f64> = comparator.iter().zip(&last).map(|(u, v)| u - v).collect();
        path_length += norm(&moved);
        for (point, gradient, _) in rounds {
            let (loss, rival) = (dot(gradient, point), dot(gradient, &comparator));
            regret += loss - rival;
            magnitude += loss.abs() + rival.abs();
        }
        let reachable = learner.regret_bound(&comparator);
        let Some(bound) = reachable.and(learner.dynamic_regret_bound(radius, path_length)) else {
            break;
        };
        let surely = regret - TOLERANCE * magnitude;
        if surely > bound || (surely - bound).is_nan() {
            return Err(format!(
                "the dynamic regret {regret} exceeds the bound {bound}"
            ));
        }
        ratios.push((surely / bound).max(0.0));
        last = comparator;
    }
    Ok(ratios)
}
