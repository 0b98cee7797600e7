//! Opponents, and the game that they play against a learner.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Battery, Outcome, RaiseHint};
use crate::VectorLearner;

#[derive(Debug, Clone, Copy)]
pub(super) enum Adversary {
    Random,
    Biased,
    Constant,
    Alternating,
    Switching,
    Sparse,
    /// Mostly tiny, with rare large gradients.
    Spiky,
    /// Makes every bet lose.
    Punishing,
    /// Lets the learner win for a while, then makes it lose.
    Luring,
    /// The absolute loss around a point.
    Chasing,
}

impl Adversary {
    pub const ALL: [Self; 10] = [
        Self::Random,
        Self::Biased,
        Self::Constant,
        Self::Alternating,
        Self::Switching,
        Self::Sparse,
        Self::Spiky,
        Self::Punishing,
        Self::Luring,
        Self::Chasing,
    ];

    /// A gradient in `[-1, 1]`, given the prediction and a uniform `noise` in the same range.
    fn gradient(self, round: usize, prediction: f64, noise: f64) -> f64 {
        let sign = |positive: bool| if positive { 1.0 } else { -1.0 };
        match self {
            Self::Random => noise,
            Self::Biased => 0.8 * noise + 0.2,
            Self::Constant => -1.0,
            Self::Alternating => sign(round.is_multiple_of(2)),
            Self::Switching => sign(round % 120 < 60),
            Self::Sparse if noise.abs() < 0.9 => 0.0,
            Self::Sparse => noise,
            Self::Spiky => noise.powi(15) - 0.01 * noise.abs() * (1.0 - noise.abs()),
            Self::Punishing => sign(prediction > 0.0),
            Self::Luring => sign((prediction > 0.0) == (round % 25 >= 15)),
            Self::Chasing => sign(prediction > 3.0) * noise.abs(),
        }
    }
}

/// A learner and its opponent. A copy of a game goes on exactly as the original does.
#[derive(Clone)]
pub(super) struct Game<V> {
    pub learner: V,
    pub round: usize,
    adversary: Adversary,
    hint: f64,
    raise_hint: Option<RaiseHint<V>>,
    rng: ChaCha8Rng,
}

impl<V: VectorLearner> Game<V> {
    /// Plays a round, and gives its prediction and gradient.
    pub fn play(&mut self) -> Outcome<(Vec<f64>, Vec<f64>)> {
        self.round += 1;
        if let Some(raise_hint) = self.raise_hint.filter(|_| self.round.is_power_of_two()) {
            self.hint *= self.rng.random_range(1.0..3.0);
            raise_hint(&mut self.learner, self.hint)?;
        }
        let point = self.learner.predict()?;
        let size = self.hint / (point.len() as f64).sqrt();
        let reply = |&value| {
            size * self
                .adversary
                .gradient(self.round, value, self.rng.random_range(-1.0..1.0))
        };
        let gradient: Vec<f64> = point.iter().map(reply).collect();
        self.learner.update(&gradient)?;
        Ok((point, gradient))
    }

    pub fn describe(&self) -> String {
        let hints = if self.raise_hint.is_some() {
            "rising"
        } else {
            "fixed"
        };
        format!(
            "round {} against {:?} with {hints} hints",
            self.round, self.adversary
        )
    }
}

impl<V: VectorLearner + Clone> Battery<'_, V> {
    /// A new game with a fixed hint, and one with rising hints if the learner takes them.
    pub(super) fn games(&self, adversary: Adversary, hint: f64) -> Outcome<Vec<Game<V>>> {
        let game = |raise_hint| {
            let rng = ChaCha8Rng::seed_from_u64(self.seed);
            Ok(Game {
                learner: (self.make)(hint)?,
                round: 0,
                adversary,
                hint,
                raise_hint,
                rng,
            })
        };
        std::iter::once(None)
            .chain(self.raise_hint.map(Some))
            .map(game)
            .collect()
    }
}
