//! The online problem on which Theorems 1 and 2 are checked.

use anyhow::{Context, Result};
use concentration::check::LossDraw;
use ocl::theory::Problem;
use ocl::{Block, ClippedLearner, Margin, VectorLearner};
use rand_chacha::ChaCha8Rng;

use super::Noise;

const DIMENSION: usize = 8;
pub type Point = [f64; DIMENSION];

/// The loss `|c - comparator|^2 / 2 + <noise, c>` on a box. Its mean is known, so the stochastic
/// regret of a run is exact.
#[derive(Clone, Copy)]
pub struct Quadratic {
    pub rounds: u64,
    /// The comparator's l1 norm, spread over half of the coordinates.
    pub norm: f64,
    pub noise: Noise,
    pub sigma: f64,
}

impl Quadratic {
    /// `C`.
    pub const DIAMETER: f64 = 2.0;
    /// `G`, for any comparator in the box.
    pub const BOUND: f64 = 2.0 * Self::DIAMETER;
    pub const DELTA: f64 = 0.01;
    const WEALTH: f64 = Self::DIAMETER / DIMENSION as f64;

    pub fn new(rounds: u64, noise: Noise) -> Self {
        Self {
            rounds,
            norm: 4.0,
            noise,
            sigma: 2.0,
        }
    }

    /// The settings, for the note of a table.
    pub fn describe(self) -> String {
        let Self {
            rounds,
            norm,
            sigma,
            ..
        } = self;
        let (diameter, bound, delta) = (Self::DIAMETER, Self::BOUND, Self::DELTA);
        format!(
            "N = {DIMENSION}, C = {diameter}, G = {bound}, δ = {delta}, T = {rounds}, ‖c‖₁ = {norm}, σ = {sigma}"
        )
    }

    pub fn comparator(self) -> Point {
        let size = 2.0 * self.norm / DIMENSION as f64;
        std::array::from_fn(|n| [size, 0.0, -size, 0.0][n % 4])
    }

    pub fn blocks() -> [Block; 1] {
        [Block::new(DIMENSION as u64, Self::DIAMETER).wealth(Self::WEALTH)]
    }

    /// Algorithm 1 with FreeGrad.
    pub fn learner(margin: Margin) -> Result<ClippedLearner> {
        Ok(ClippedLearner::new(Self::blocks(), Self::BOUND, margin)?)
    }

    /// The constants of the theorems' hypotheses.
    pub fn constants(self) -> Result<Problem> {
        let (nu, mu) = self
            .noise
            .tail()
            .context("the noise is not sub-exponential")?;
        Ok(Problem {
            rounds: self.rounds,
            diameter: Self::DIAMETER,
            wealth: Self::WEALTH,
            bound: Self::BOUND,
            sigma: self.sigma,
            nu: self.sigma * nu,
            mu: self.sigma * mu,
            // The gradient's second moment along any direction is at most the denominator.
            alpha: 1.0 / (DIMENSION as f64 * Self::BOUND.powi(2) + self.sigma.powi(2)),
            delta: Self::DELTA,
        })
    }

    /// The margins of Theorem 1.
    pub fn schedule(self) -> Result<Margin> {
        let Problem { nu, mu, delta, .. } = self.constants()?;
        Ok(Margin::schedule(nu, mu, delta)?)
    }

    /// The noise of one round.
    pub fn draw(self, rng: &mut ChaCha8Rng) -> Point {
        std::array::from_fn(|_| self.sigma * self.noise.draw(rng))
    }

    pub fn gradient(self, point: &[f64], noise: &Point) -> Point {
        let comparator = self.comparator();
        std::array::from_fn(|n| point[n] - comparator[n] + noise[n])
    }

    /// The mean loss at `point`, less the comparator's.
    fn excess(self, point: &Point) -> f64 {
        let squares = point
            .iter()
            .zip(self.comparator())
            .map(|(a, b)| (a - b).powi(2));
        squares.sum::<f64>() / 2.0
    }

    /// One draw of the loss at two points, for the checker of Assumption 2.
    pub fn loss_draw(self, first: &Point, second: &Point, rng: &mut ChaCha8Rng) -> LossDraw {
        let noise = self.draw(rng);
        let dot = |a: &Point, b: &Point| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let loss = |point| self.excess(point) + dot(&noise, point);
        let gradient = self.gradient(first, &noise);
        LossDraw::new(
            loss(first),
            loss(second),
            dot(&gradient, first) - dot(&gradient, second),
        )
    }

    /// The stochastic regret of a run in which `step` shows the learner each round's noise.
    pub fn regret_by<L: VectorLearner>(
        self,
        mut learner: L,
        mut rng: ChaCha8Rng,
        step: impl Fn(&mut L, &Point, &Point) -> Result<(), ocl::Error>,
    ) -> Result<f64> {
        let (mut point, mut regret) = (Point::default(), 0.0);
        for _ in 0..self.rounds {
            learner.predict_into(&mut point)?;
            regret += self.excess(&point);
            step(&mut learner, &point, &self.draw(&mut rng))?;
        }
        Ok(regret)
    }

    /// The stochastic regret of a run of Algorithm 1.
    pub fn regret(self, margin: Margin, rng: ChaCha8Rng) -> Result<f64> {
        self.regret_by(Self::learner(margin)?, rng, |learner, point, noise| {
            learner.update(&self.gradient(point, noise))
        })
    }
}
