//! BOA and ML-Prod, which differ only in the term that a round adds to an expert's score.
//!
//! Both bounds have one proof. Let q be the clipped regrets, so that |eta q| <= 1/2, and let
//! P = sum_k pi_k exp(eta_k Q_k). A round multiplies term k by at most 1 + eta_k q_k, and the
//! weights make those gains cancel. Lowering a rate by the factor a adds at most pi_k ln(1/a),
//! since y^a <= y + 1 - a. So ln P <= Gamma, and Q_k <= (n_k + Gamma) / eta_k. In the other
//! direction Q_k >= sum q - sum eta q^2, the last sum is at most 2 sqrt((n_k + 1/4) X_k), and
//! clipping has dropped at most B in all.

use super::range::{Range, Step};
use crate::rule::{POSITIVE_SUM, SIGNED_SUM, Update, check_saved};
use crate::{Error, Mixture, Prior, SecondOrder, kernel};

/// Bernstein online aggregation (Wintenberger, 2017), made range-free by clipping.
///
/// Expert k has the rate `eta = min(1 / 2B, sqrt(n / X))` and a weight proportional to
/// `prior * eta * exp(eta * sum(q - eta q^2))`. Here B is the largest regret so far, q is a round's
/// regret scaled down to the B before it, `X = sum q^2` and `n = ln(1 / prior)`. Its regret is at most
///
/// ```text
/// 2 sqrt((n + 1/4) X) + (n + Gamma) max(2B, sqrt(X / n)) + B
/// ```
///
/// with `Gamma = ln(1 + sum_j prior_j ln(1 / (2 B_1 eta_j)))` and `B_1` the first positive B.
/// From uniform weights that is [`SecondOrder`] with `Xi_3 = 2 sqrt(1 + 1 / 4n) + 1 + Gamma / n`
/// and `Xi_4 = 4 + (4 Gamma + 2) / n`.
///
/// The published rule rounds its range up to a power of two instead of clipping; the bound here is
/// proved for ours, in the source. It is scale-free, and vectorised at run time.
pub type Boa = Mixture<Scores<false>>;

/// ML-Prod (Gaillard, Stoltz and van Erven, 2014), made range-free by clipping.
///
/// It is [`Boa`] with `ln(1 + eta q) / eta` in place of `q - eta q^2`, and has the same rates and
/// bound. The published rule needs losses in [0, 1], and has the rate
/// `min(1/2, sqrt(ln K / (1 + X)))`.
pub type MlProd = Mixture<Scores<true>>;

impl<const PRODUCT: bool> Mixture<Scores<PRODUCT>> {
    /// Starts from a number of equal experts, or from their [`Prior`] weights.
    ///
    /// # Errors
    /// No experts, or a weight that is not positive.
    pub fn new(prior: impl Into<Prior>) -> Result<Self, Error> {
        Self::start(prior, Scores::default())
    }

    /// Starts with a guess of the `range` of one round's losses. Rounds within it are not
    /// clipped, so the first one counts in full. Wider rounds are still allowed.
    ///
    /// # Errors
    /// Those of `new`, or a range that is not positive.
    pub fn with_range(prior: impl Into<Prior>, range: f64) -> Result<Self, Error> {
        Self::start(
            prior,
            Scores {
                range: Range::known(range)?,
                ..Scores::default()
            },
        )
    }
}

impl<const PRODUCT: bool> SecondOrder for Mixture<Scores<PRODUCT>> {}

/// The state of BOA or ML-Prod, in units of the range.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Scores<const PRODUCT: bool> {
    range: Range,
    scores: Vec<f64>,
    variances: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    complexities: Vec<f64>,
    #[cfg_attr(feature = "serde", serde(skip))]
    rates: Vec<f64>,
}

impl<const PRODUCT: bool> Update for Scores<PRODUCT> {
    fn resize(&mut self, prior: &[f64]) {
        self.scores.resize(prior.len(), 0.0);
        self.variances.resize(prior.len(), 0.0);
        // An expert with all of the prior still needs a positive rate.
        self.complexities = prior
            .iter()
            .map(|share| (-share.ln()).max(f64::EPSILON))
            .collect();
        let pairs = self.complexities.iter().zip(&self.variances);
        self.rates = pairs
            .map(|(&complexity, &variance)| kernel::rate(complexity, variance))
            .collect();
    }

    fn learn(&mut self, _: &[f64], regrets: &[f64], largest: f64) {
        let Some(Step { per_range, shrink }) = self.range.widen(largest) else {
            return;
        };
        let Self {
            scores,
            variances,
            complexities,
            rates,
            ..
        } = self;
        if !PRODUCT {
            return kernel::boa_learn(
                regrets,
                per_range,
                shrink,
                complexities,
                scores,
                variances,
                rates,
            );
        }
        for (k, regret) in regrets.iter().enumerate() {
            let clipped = regret * per_range;
            scores[k] = (scores[k] + (rates[k] * clipped).ln_1p() / rates[k]) * shrink;
            variances[k] = (variances[k] + clipped * clipped) * (shrink * shrink);
            rates[k] = kernel::rate(complexities[k], variances[k]);
        }
    }

    fn discount(&mut self, factor: f64) {
        self.range.discount(factor);
    }

    fn log_weights(&self, _: &[f64], out: &mut [f64]) {
        for (k, out) in out.iter_mut().enumerate() {
            *out = self.rates[k].ln() + self.rates[k] * self.scores[k] - self.complexities[k];
        }
    }

    fn weights(&self, _: &[f64], out: &mut [f64]) {
        kernel::boa_weights(&self.complexities, &self.scores, &self.rates, out);
    }

    fn regret_bound(&self, prior: &[f64], expert: usize) -> Option<f64> {
        let slowing: f64 = prior
            .iter()
            .zip(&self.rates)
            .map(|(share, rate)| share * (0.5 / rate).ln())
            .sum();
        let gamma = (self.range.log_growth() + slowing).ln_1p();
        let complexity = self.complexities[expert];
        let second_order = 2.0 * ((complexity + 0.25) * self.variances[expert]).sqrt();
        Some(self.range.current * (second_order + (complexity + gamma) / self.rates[expert] + 1.0))
    }

    fn check(&self, experts: usize) -> Result<(), Error> {
        self.range.check()?;
        check_saved("scores", &self.scores, experts, SIGNED_SUM)?;
        check_saved("variances", &self.variances, experts, POSITIVE_SUM)
    }
}
