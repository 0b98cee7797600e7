//! The checks of illegal and extreme input.

use super::adversary::Adversary;
use super::{Battery, Failure, Outcome, observe};
use crate::VectorLearner;

impl<V: VectorLearner + Clone> Battery<'_, V> {
    /// A NaN, an infinity or a wrong length is refused, as is a hint that is not positive and
    /// finite. The learner then goes on exactly as a copy that never saw it.
    ///
    /// # Errors
    /// Bad input was accepted, or left a trace.
    pub fn refusals(&self) -> Outcome {
        for mut game in self.games(Adversary::Biased, 1.0)? {
            let mut spared = game.clone();
            for _ in 0..self.rounds.min(50) {
                self.offer_bad_input(&mut game.learner)?;
                if observe(&game.learner)? != observe(&spared.learner)? {
                    return Err(Failure::Refusal(format!(
                        "refused input left a trace by {}",
                        game.describe()
                    )));
                }
                game.play()?;
                spared.play()?;
            }
        }
        Ok(())
    }

    /// Predictions stay finite and bounds are not NaN under zero, subnormal and huge (1e300)
    /// gradients and hints, and over a very long run of each sign.
    ///
    /// # Errors
    /// Something was not finite, or a legal gradient was refused.
    pub fn extremes(&self) -> Outcome {
        const SIZES: [f64; 6] = [0.0, 5e-324, 1e-310, 1e-160, 1.0, 1e300];
        for &hint in &SIZES[2..] {
            let mut learner = (self.make)(hint)?;
            let rising = SIZES
                .into_iter()
                .filter(|&size| size <= hint || self.raise_hint.is_some());
            for size in rising.clone().chain(rising.rev()) {
                if let Some(raise_hint) = self.raise_hint.filter(|_| size > hint) {
                    raise_hint(&mut learner, size)?;
                }
                push(&mut learner, -size, 5)?;
                push(&mut learner, size, 3)?;
            }
        }
        for size in [1e-3, 1.0] {
            let mut learner = (self.make)(1.0)?;
            push(&mut learner, -size, 100 * self.rounds)?;
            push(&mut learner, 1.0, 100 * self.rounds)?;
        }
        Ok(())
    }

    fn offer_bad_input(&self, learner: &mut V) -> Outcome {
        let length = learner.predict()?.len();
        let legal = 0.5 / length as f64;
        let mut gradients = vec![vec![legal; length + 1]];
        if let Some(last) = length.checked_sub(1) {
            gradients.push(vec![legal; last]);
            for bad in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
                // In last place, to catch a learner that updates as it checks.
                gradients.push([vec![legal; last], vec![bad]].concat());
            }
        }
        if let Some(gradient) = gradients
            .iter()
            .find(|gradient| learner.update(gradient).is_ok())
        {
            return Err(Failure::Refusal(format!(
                "the gradient {gradient:?} was accepted"
            )));
        }
        if learner.predict_into(&mut vec![0.0; length + 1]).is_ok() {
            return Err(Failure::Refusal(
                "a prediction was written to a slice of the wrong length".into(),
            ));
        }
        let accepted = |&hint: &f64| {
            self.raise_hint
                .is_some_and(|raise_hint| raise_hint(learner, hint).is_ok())
        };
        match [f64::NAN, f64::INFINITY, 0.0, -1.0]
            .into_iter()
            .find(accepted)
        {
            Some(hint) => Err(Failure::Refusal(format!("the hint {hint} was accepted"))),
            None => Ok(()),
        }
    }
}

/// Gives the first coordinate the same gradient for `rounds` rounds.
fn push(learner: &mut impl VectorLearner, value: f64, rounds: usize) -> Outcome {
    let mut gradient = vec![0.0; learner.predict()?.len()];
    gradient.iter_mut().take(1).for_each(|first| *first = value);
    for round in 1..=rounds {
        learner.update(&gradient)?;
        if round < 10 || round % 100 == 0 {
            observe(learner).map_err(|failure| match failure {
                Failure::NotFinite(what) => {
                    Failure::NotFinite(format!("{what} after {round} gradients of {value:e}"))
                }
                other => other,
            })?;
        }
    }
    Ok(())
}
