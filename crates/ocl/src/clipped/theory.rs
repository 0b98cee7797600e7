//! The bounds of Theorems 1 and 2, with explicit constants.
//!
//! They bound the *stochastic regret*: the sum over rounds of the conditional expected loss of the
//! iterate, less the comparator's. The comparator is fixed in advance, and the learner has one
//! [`Block`](crate::Block) that starts at zero and has no scale or bound of its own. Each
//! coordinate is clipped by itself, so `update_linear`, which clips the slope, is not covered.
//!
//! The constants come from the paper's proofs, with these repairs:
//!
//! - Assumption 3 has an offset, which every coordinate pays.
//! - The second-order inequality pays `gamma D^2 / 2 + 1 / gamma`. The printed `2 D^2` is too small
//!   for a large `gamma`.
//! - Clipping coordinates can enlarge `Z = <g, c_t - c>`. But the clipped `Z'` has
//!   `Z'^2 <= Z^2 + 2 D |Z - Z'|`, so it is enough to count the clipping bias `1 + alpha D` times.
//! - The squared gradients need a union bound over the coordinates, and Theorem 1 holds with
//!   probability `1 - 3 delta`, not `1 - 2 delta`.

use super::coordinates::HINT_GROWTH;
use super::margin::{check_tail, tail_mass, tail_quantile};
use crate::error::{
    Error, Result, consistent, distance, non_negative, positive, probability, require,
};
use crate::{ComparatorAdaptive, Margin, ParameterFree};

/// The constants of the theorems' hypotheses. The dimension `N` is the comparator's.
///
/// ```
/// use ocl::FreeGrad;
/// use ocl::theory::{Problem, theorem_1_bound};
///
/// let problem = Problem {
///     rounds: 100_000_000,
///     diameter: 1.0,
///     wealth: 0.5,
///     bound: 4.0,
///     sigma: 1.0,
///     nu: 1.0,
///     mu: 0.5,
///     alpha: 0.01,
///     delta: 0.01,
/// };
/// assert!(theorem_1_bound::<FreeGrad>(&problem, &[0.5, 0.0])? < 0.01 * 1e8);
/// # Ok::<(), ocl::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Problem {
    /// `T`, at least 1.
    pub rounds: u64,
    /// `C`: every coordinate lies in `[-C, C]`.
    pub diameter: f64,
    /// The initial wealth of each coordinate's learner.
    pub wealth: f64,
    /// `G`: bounds the conditional mean of every coordinate of the gradient.
    pub bound: f64,
    /// Bounds the conditional standard deviation of every coordinate. It may be zero.
    pub sigma: f64,
    /// Assumption 1: the noise exceeds `x` with probability at most
    /// `exp(-min(x^2 / nu^2, x / mu) / 2)`.
    pub nu: f64,
    /// See `nu`. One of the two may be zero.
    pub mu: f64,
    /// The curvature of Assumption 2.
    pub alpha: f64,
    /// The probability with which each step of the proof may fail.
    pub delta: f64,
}

/// Theorem 1: with probability `1 - 3 delta`, the stochastic regret of a
/// [`ClippedLearner<L>`](crate::ClippedLearner) under [`Margin::schedule`] is at most
///
/// ```text
/// sum over n of  offset + |c_n| (Xi_1 sqrt(2 T (G^2 + sigma^2) + H^2 ln(N / delta)) + 1.25 Xi_2 H)
///   + (alpha D^2 / 6 + 3 / alpha) ln(1 / delta)  +  2 N C (1 + alpha D) B
/// ```
///
/// with the last threshold `H = G + Delta_T`, `D = 2 N C H`, and the clipping bias
/// `B = (1 + ln T) ln(1 / delta)`.
///
/// # Errors
/// A constant is out of range, or the comparator is empty or outside the box.
pub fn theorem_1_bound<L: ParameterFree + ComparatorAdaptive>(
    problem: &Problem,
    comparator: &[f64],
) -> Result<f64> {
    problem.check(comparator)?;
    let schedule = Margin::schedule(problem.nu, problem.mu, problem.delta)?;
    let bias = (1.0 + (problem.rounds as f64).ln()) * problem.confidence();
    problem.clipped_regret::<L>(
        comparator,
        schedule.at(1),
        schedule.at(problem.rounds),
        bias,
    )
}

/// Theorem 2: with probability `1 - 6 delta`, the stochastic regret of
/// [`AdaptiveClipping`](crate::AdaptiveClipping) over `K` margins is at most
///
/// ```text
/// (4 Xi_3^2 / alpha + Xi_4 N C tau) ln K  +  (3 alpha (N C tau)^2 / 4 + 4 / alpha) ln(1 / delta)
/// ```
///
/// plus the least, over the margins, of [`theorem_1_bound`] with that margin and the bias
/// `B = T (sqrt(pi / 2) nu + 2 mu) exp(-min(Delta^2 / nu^2, Delta / mu) / 2)`. Here `tau` is `G` plus
/// the level that the noise exceeds with probability `delta / (N T)`, and `xi_3` and `xi_4` are
/// the aggregator's factors in [Assumption 4](experts::SecondOrder): [`Boa`](experts::Boa) states its own.
///
/// # Errors
/// Those of `theorem_1_bound`, a negative factor or margin, or no margin at all.
pub fn theorem_2_bound<L: ParameterFree + ComparatorAdaptive>(
    problem: &Problem,
    comparator: &[f64],
    margins: &[f64],
    xi_3: f64,
    xi_4: f64,
) -> Result<f64> {
    problem.check(comparator)?;
    consistent(!margins.is_empty(), "there is no margin")?;
    let Problem { nu, mu, alpha, .. } = *problem;
    let (rounds, dimension) = (problem.rounds as f64, comparator.len() as f64);

    let mut best = f64::INFINITY;
    for &margin in margins {
        // `min` passes over the 0 / 0 of a part that is absent.
        let tail = (non_negative("margin", margin)? / nu)
            .powi(2)
            .min(margin / mu.abs());
        let bias = rounds * tail_mass(nu, mu) * (-0.5 * tail).exp();
        best = best.min(problem.clipped_regret::<L>(comparator, margin, margin, bias)?);
    }

    let largest_noise = tail_quantile(nu, mu, (dimension * rounds).ln() + problem.confidence());
    let largest_loss = dimension * problem.diameter * (problem.bound + largest_noise);
    let choice = 4.0 * non_negative("Xi_3", xi_3)?.powi(2) / alpha
        + non_negative("Xi_4", xi_4)? * largest_loss;
    let deviation = 0.75 * alpha * largest_loss.powi(2) + 4.0 / alpha;
    non_negative(
        "regret bound",
        best + choice * (margins.len() as f64).ln() + deviation * problem.confidence(),
    )
}

impl Problem {
    fn confidence(&self) -> f64 {
        -self.delta.ln()
    }

    fn check(&self, comparator: &[f64]) -> Result<()> {
        positive("number of rounds", self.rounds as f64)?;
        positive("dimension", comparator.len() as f64)?;
        distance("diameter", self.diameter)?;
        non_negative("sigma", self.sigma)?;
        probability("delta", self.delta)?;
        positive("gradient bound", self.bound)?;
        positive("alpha", self.alpha)?;
        check_tail(self.nu, self.mu)?;
        for &value in comparator {
            require(
                value.abs() <= self.diameter,
                "comparator",
                "within the diameter",
                value,
            )?;
        }
        Ok(())
    }

    /// The regret of Algorithm 1 under margins that rise from `first` to `last`, and that clip an
    /// expected `bias` in all from each coordinate.
    fn clipped_regret<L: ParameterFree + ComparatorAdaptive>(
        &self,
        comparator: &[f64],
        first: f64,
        last: f64,
        bias: f64,
    ) -> Result<f64> {
        let dimension = comparator.len() as f64;
        let threshold = self.bound + last;
        let hint = HINT_GROWTH * threshold;
        let second_moment = self.bound.powi(2) + self.sigma.powi(2);
        let squares = 2.0 * self.rounds as f64 * second_moment
            + threshold.powi(2) * (dimension.ln() + self.confidence());

        // A coordinate is created at its first gradient: the earliest has the largest logarithms,
        // and the latest the largest offset.
        let mut earliest = L::new(self.wealth, self.bound + first)?;
        earliest.raise_hint(hint)?;
        let latest = L::new(self.wealth, hint)?;
        let mut linear = 0.0;
        for &value in comparator {
            let factors = |learner: &L| {
                learner
                    .factors(value, self.rounds)
                    .ok_or(Error::Inconsistent(
                        "the learner cannot reach the comparator",
                    ))
            };
            let mut worst = factors(&earliest)?;
            worst.offset = worst.offset.max(factors(&latest)?.offset);
            linear += worst.bound(squares, hint);
        }

        let width = 2.0 * dimension * self.diameter;
        let range = width * threshold;
        let deviation = (self.alpha * range.powi(2) / 6.0 + 3.0 / self.alpha) * self.confidence();
        non_negative(
            "regret bound",
            linear + deviation + width * (1.0 + self.alpha * range) * bias,
        )
    }
}
