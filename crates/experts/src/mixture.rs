//! What every rule shares: the prior, input checks, sleeping, forgetting, joining and saving.

use crate::error::{check_forgetting, check_length, check_setting};
use crate::rule::{Rule, softmax};
use crate::{Aggregator, Error, Prior, round};

/// Below this total, the weights of the awake experts may have been lost to underflow.
const UNDERFLOW: f64 = 1e-200;

/// An [`Aggregator`] that follows one of this crate's rules.
///
/// Name it by an alias such as [`Boa`](crate::Boa), or as `Mixture<R>` with `R:` [`Rule`]. With the
/// `serde` feature it can be saved, and resumes bit for bit. Loading checks the state.
///
/// ```
/// use experts::{Aggregator, Boa};
///
/// let mut pool = Boa::new(2)?.with_forgetting(0.01)?;
/// pool.update(&[1.0, 0.0])?;
/// pool.add_expert(0.2)?;
/// pool.update_awake(&[f64::NAN, 0.5, 0.1], &[0.0, 1.0, 1.0])?; // the first is asleep
/// assert_eq!(pool.experts(), 3);
/// # Ok::<(), experts::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Mixture<R> {
    state: State<R>,
    weights: Vec<f64>,
    /// Room for one round's regrets.
    scratch: Vec<f64>,
}

/// All that is saved.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct State<R> {
    prior: Vec<f64>,
    forgetting: f64,
    /// False once the pool has forgotten or grown, which the proofs do not cover.
    proven: bool,
    rule: R,
}

impl<R: Rule> Mixture<R> {
    pub(crate) fn start(prior: impl Into<Prior>, mut rule: R) -> Result<Self, Error> {
        let prior = prior.into().shares()?;
        rule.resize(&prior);
        Ok(Self::from_state(State {
            prior,
            forgetting: 0.0,
            proven: true,
            rule,
        }))
    }

    fn from_state(state: State<R>) -> Self {
        let mut weights = vec![0.0; state.prior.len()];
        let scratch = weights.clone();
        state.rule.weights(&state.prior, &mut weights);
        Self {
            state,
            weights,
            scratch,
        }
    }

    /// Multiplies all past regrets by `1 - forgetting` before each round, so that the weights
    /// follow about the last `1 / forgetting` rounds. The default is 0.
    ///
    /// A pool that forgets reports no regret bound.
    ///
    /// # Errors
    /// `forgetting` is outside [0, 1).
    pub fn with_forgetting(mut self, forgetting: f64) -> Result<Self, Error> {
        self.set_forgetting(forgetting)?;
        Ok(self)
    }

    pub(crate) fn set_forgetting(&mut self, forgetting: f64) -> Result<(), Error> {
        self.state.forgetting = check_forgetting(forgetting)?;
        self.state.proven &= forgetting == 0.0;
        Ok(())
    }

    /// Adds an expert with no past regret, in last place. It takes `share` of the prior.
    ///
    /// The pool then reports no regret bound. To keep one, count the expert from the start and
    /// leave it asleep until it joins.
    ///
    /// # Errors
    /// `share` is outside (0, 1).
    pub fn add_expert(&mut self, share: f64) -> Result<(), Error> {
        check_setting(
            "share",
            share,
            share > 0.0 && share < 1.0,
            "strictly between 0 and 1",
        )?;
        let others = self.state.prior.iter().map(|weight| weight * (1.0 - share));
        let prior = Prior::from(others.chain([share]).collect::<Vec<_>>()).shares()?;
        self.state.rule.resize(&prior);
        self.weights.push(0.0);
        self.scratch.push(0.0);
        self.state.rule.weights(&prior, &mut self.weights);
        self.state.prior = prior;
        self.state.proven = false;
        Ok(())
    }

    /// The rule and the prior, unless the run has left what the proofs cover.
    pub(crate) fn proven(&self) -> Option<(&R, &[f64])> {
        self.state
            .proven
            .then_some((&self.state.rule, &self.state.prior))
    }

    /// Changes the rule in mid-run, which the proofs do not cover.
    pub(crate) fn alter(&mut self, change: impl FnOnce(&mut R)) {
        change(&mut self.state.rule);
        self.state.proven = false;
        self.state
            .rule
            .weights(&self.state.prior, &mut self.weights);
    }

    /// Learns from the regrets in `scratch`.
    fn learn(&mut self, largest: f64) {
        let State {
            prior,
            forgetting,
            rule,
            ..
        } = &mut self.state;
        if *forgetting > 0.0 {
            rule.discount(1.0 - *forgetting);
        }
        rule.learn(prior, &self.scratch, largest);
        rule.weights(prior, &mut self.weights);
    }
}

impl<R: Rule> State<R> {
    /// Writes the weights of the awake experts, from their logarithms if they have underflowed.
    fn play(&self, weights: &[f64], confidences: &[f64], played: &mut [f64]) -> Result<(), Error> {
        round::check_confidences(weights.len(), confidences)?;
        check_length("weights", weights.len(), played.len())?;
        played.copy_from_slice(weights);
        if round::restrict(played, confidences) > UNDERFLOW {
            return Ok(());
        }
        self.rule.log_weights(&self.prior, played);
        for (log_weight, confidence) in played.iter_mut().zip(confidences) {
            *log_weight += confidence.ln();
        }
        if played.iter().any(|log_weight| log_weight.is_finite()) {
            softmax(played);
        } else {
            played.copy_from_slice(&self.prior);
            round::restrict(played, confidences);
        }
        Ok(())
    }
}

impl<R: Rule> Aggregator for Mixture<R> {
    fn weights(&self) -> &[f64] {
        &self.weights
    }

    fn update(&mut self, losses: &[f64]) -> Result<(), Error> {
        let largest = round::regrets(&self.weights, losses, &mut self.scratch)?;
        self.learn(largest);
        Ok(())
    }

    fn regret_bound(&self, expert: usize) -> Option<f64> {
        let (rule, prior) = self.proven().filter(|_| expert < self.experts())?;
        rule.regret_bound(prior, expert)
    }

    fn awake_weights(&self, confidences: &[f64], played: &mut [f64]) -> Result<(), Error> {
        self.state.play(&self.weights, confidences, played)
    }

    fn update_awake(&mut self, losses: &[f64], confidences: &[f64]) -> Result<(), Error> {
        self.state
            .play(&self.weights, confidences, &mut self.scratch)?;
        let largest = round::awake_regrets(losses, confidences, &mut self.scratch)?;
        self.learn(largest);
        Ok(())
    }
}

impl<R: PartialEq> PartialEq for Mixture<R> {
    fn eq(&self, other: &Self) -> bool {
        self.state == other.state
    }
}

#[cfg(feature = "serde")]
mod saving {
    use serde::de::Error as _;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{Error, Mixture, Rule, State};
    use crate::prior::check_saved_prior;

    impl<R: Serialize> Serialize for Mixture<R> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            self.state.serialize(serializer)
        }
    }

    impl<'de, R: Rule + Deserialize<'de>> Deserialize<'de> for Mixture<R> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            load(State::deserialize(deserializer)?).map_err(D::Error::custom)
        }
    }

    fn load<R: Rule>(mut state: State<R>) -> Result<Mixture<R>, Error> {
        check_saved_prior(&state.prior)?;
        state.rule.check(state.prior.len())?;
        state.rule.resize(&state.prior);
        let forgetting = state.forgetting;
        Mixture::from_state(state).with_forgetting(forgetting)
    }
}
