//! The sequences of losses that the battery plays.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Game {
    Random,
    /// The last expert is a little better.
    Biased,
    /// The last expert is always right.
    Constant,
    Alternating,
    /// The best expert changes every 50 rounds.
    Switching,
    /// Most rounds have no loss.
    Sparse,
    /// The heaviest expert loses.
    PunishLeader,
    /// All but the lightest expert lose.
    RewardLaggard,
    /// Experts with half the mean weight or more lose, except the last.
    ShelterOne,
    /// Random, with a scale that jumps 30-fold every 60 rounds.
    Jumps,
    /// The heaviest expert loses, 10% more in each round.
    Growth,
    /// Biased, at a scale drawn from a Cauchy law.
    HeavyTails,
}

impl Game {
    const ALL: [Self; 12] = [
        Self::Random,
        Self::Biased,
        Self::Constant,
        Self::Alternating,
        Self::Switching,
        Self::Sparse,
        Self::PunishLeader,
        Self::RewardLaggard,
        Self::ShelterOne,
        Self::Jumps,
        Self::Growth,
        Self::HeavyTails,
    ];

    /// Every game, or only those with losses in [0, 1].
    pub fn all(unit_losses: bool) -> impl Iterator<Item = Self> {
        let unbounded = |game: &Self| matches!(game, Self::Jumps | Self::Growth | Self::HeavyTails);
        Self::ALL
            .into_iter()
            .filter(move |game| !(unit_losses && unbounded(game)))
    }
}

/// Plays one game, and sees the weights before it picks the losses.
pub(super) struct Adversary {
    game: Game,
    round: usize,
    random: ChaCha8Rng,
}

impl Adversary {
    pub fn new(game: Game, seed: u64) -> Self {
        Self {
            game,
            round: 0,
            random: ChaCha8Rng::seed_from_u64(seed),
        }
    }

    /// Some asleep, some half awake, and one at least fully awake.
    pub fn confidences(&mut self, experts: usize) -> Vec<f64> {
        let mut draw = |_| [0.0, 0.3, 1.0, 1.0][self.random.random_range(0..4)];
        let mut confidences: Vec<f64> = (0..experts).map(&mut draw).collect();
        confidences[self.random.random_range(0..experts)] = 1.0;
        confidences
    }

    pub fn losses(&mut self, weights: &[f64]) -> Vec<f64> {
        let (round, experts) = (self.round, weights.len());
        self.round += 1;
        let by_weight = |a: &usize, b: &usize| weights[*a].total_cmp(&weights[*b]);
        let (leader, laggard) = (
            (0..experts).max_by(by_weight),
            (0..experts).min_by(by_weight),
        );
        let shared: f64 = self.random.random();
        let loss = |k: usize| {
            let noise: f64 = self.random.random();
            let last = k + 1 == experts;
            let biased = if last { 0.7 * noise } else { noise };
            match self.game {
                Game::Random => noise,
                Game::Biased => biased,
                Game::Constant => f64::from(!last),
                Game::Alternating => f64::from((round + k).is_multiple_of(2)),
                Game::Switching => f64::from(k != round / 50 % experts),
                Game::Sparse => noise * f64::from(shared < 0.05),
                Game::PunishLeader => f64::from(Some(k) == leader),
                Game::RewardLaggard => f64::from(Some(k) != laggard),
                Game::ShelterOne => f64::from(!last && weights[k] * experts as f64 >= 0.5),
                Game::Jumps => (biased - 0.5) * 30_f64.powi(round as i32 / 60),
                Game::Growth => f64::from(Some(k) == leader) * 1.1_f64.powi(round as i32),
                Game::HeavyTails => biased * (shared * std::f64::consts::FRAC_PI_2).tan(),
            }
        };
        (0..experts).map(loss).collect()
    }
}
