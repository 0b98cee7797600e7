//! The check of recovery from an outlier.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Battery, Failure, Outcome};
use crate::VectorLearner;

/// The outlier, in units of the other gradients' bound.
const OUTLIER: f64 = 1e19;
/// The rounds allowed for the way back, and those over which the distance is then averaged.
const GRACE: usize = 300;
const JUDGED: usize = 100;
/// The goal of the first coordinate, and the mean distance that counts as near it. A stalled
/// learner stays at zero, four times as far.
const GOAL: f64 = 1.0;
const NEAR: f64 = 0.25;
/// The half-width of the uniform noise in the gradients.
const NOISE: f64 = 0.1;

impl<V: VectorLearner + Clone> Battery<'_, V> {
    /// A learner that seeks the point 1 under a noisy Huber loss is back within 0.25 of it 300
    /// rounds after one gradient of 1e19, of either sign, that comes first, early or late.
    /// Only for learners that take gradients of any size, and claim to withstand outliers.
    ///
    /// # Errors
    /// The learner stayed away from the goal, or refused the outlier.
    pub fn recovery(&self) -> Outcome {
        for at in [0, 1, 2, 3, 10, self.rounds] {
            for outlier in [OUTLIER, -OUTLIER] {
                let distance = self.distance_after(outlier, at)?;
                if distance > NEAR || distance.is_nan() {
                    return Err(Failure::Recovery(format!(
                        "still {distance} from the goal {GRACE} rounds after a gradient of {outlier:e} in round {}",
                        at + 1
                    )));
                }
            }
        }
        Ok(())
    }

    fn distance_after(&self, outlier: f64, at: usize) -> Outcome<f64> {
        let mut learner = (self.make)(1.0)?;
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        let mut gradient = vec![0.0; learner.predict()?.len()];
        let mut total = 0.0;
        for round in 0..at + GRACE + JUDGED {
            let error = learner.predict()?.first().map_or(0.0, |value| value - GOAL);
            if round >= at + GRACE {
                total += error.abs();
            }
            let usual = (error + rng.random_range(-NOISE..NOISE)).clamp(-1.0, 1.0);
            if let Some(first) = gradient.first_mut() {
                *first = if round == at { outlier } else { usual };
            }
            learner.update(&gradient)?;
        }
        Ok(total / JUDGED as f64)
    }
}
