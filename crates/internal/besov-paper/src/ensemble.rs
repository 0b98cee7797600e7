//! Algorithm 2: one round, and the average of the rounds.

use experts::{Aggregator, gradient_trick};
use ocl::{ClippedLearner, Entry, ParameterFree};
use wavelets::Basis;

use crate::error::{Error, check_weights};
use crate::expert::{Family, SeriesExpert, active_wavelets};
use crate::series::Series;

/// The state of Algorithm 2. It does not hold the basis, which a model file need not store.
#[derive(Clone, Debug)]
pub struct Ensemble<L, A> {
    /// The finest level, `J`.
    pub depth: u32,
    /// By increasing start level.
    pub families: Vec<Family<L>>,
    /// It has a weight for each expert of each family, in order.
    pub aggregator: A,
    /// The rounds in the average.
    pub rounds: u64,
}

impl<L: ParameterFree, A: Aggregator> Ensemble<L, A> {
    /// Before the first round. `aggregator` makes one for a given number of experts.
    pub fn new(
        depth: u32,
        families: Vec<Family<L>>,
        aggregator: impl FnOnce(usize) -> Result<A, experts::Error>,
    ) -> Result<Self, Error> {
        let expected = families.iter().map(|family| family.experts.len()).sum();
        let aggregator = aggregator(expected)?;
        check_weights(aggregator.weights(), expected)?;
        Ok(Self {
            depth,
            families,
            aggregator,
            rounds: 0,
        })
    }

    /// Plays a round, and gives the prediction that it made. The round joins the average if it `counts`.
    pub fn play(
        &mut self,
        basis: &impl Basis,
        point: &[f64],
        target: f64,
        counts: bool,
    ) -> Result<f64, Error> {
        check_weights(self.aggregator.weights(), self.experts().count())?;
        let wavelets = active_wavelets(basis, self.families[0].start_level, self.depth, point)?;
        let mut forecasts = Vec::with_capacity(self.aggregator.experts());
        for family in &mut self.families {
            let mut features = std::mem::take(&mut family.features);
            family.gather(basis, self.depth, point, &wavelets, &mut features)?;
            for expert in &family.experts {
                forecasts.push(expert.learner.dot(&features)?);
            }
            family.features = features;
        }
        let weights = self.aggregator.weights().to_vec();
        let prediction: f64 = weights
            .iter()
            .zip(&forecasts)
            .map(|(weight, forecast)| weight * forecast)
            .sum();

        let mut losses = forecasts.clone();
        gradient_trick(2.0 * (prediction - target), prediction, &mut losses);
        self.aggregator.update(&losses)?;

        let mut played = weights.into_iter().zip(forecasts);
        for Family {
            experts, features, ..
        } in &mut self.families
        {
            for (expert, (weight, forecast)) in experts.iter_mut().zip(&mut played) {
                // The mean of the blends is a sum of each expert's iterates, weighted as they were played.
                expert
                    .learner
                    .accumulate(if counts { weight } else { 0.0 })?;
                expert.learn(2.0 * (forecast - target), features)?;
            }
        }
        self.rounds = self.rounds.saturating_add(u64::from(counts));
        Ok(prediction)
    }

    /// The coming round's predictor at `point`.
    pub fn latest(&self, basis: &impl Basis, point: &[f64]) -> Result<f64, Error> {
        check_weights(self.aggregator.weights(), self.experts().count())?;
        self.sum(basis, point, |position, learner, features| {
            Ok(self.aggregator.weights()[position] * learner.dot(features)?)
        })
    }

    /// The mean of the predictors played, at `point`. Before any round it is the first of them.
    pub fn average(&self, basis: &impl Basis, point: &[f64]) -> Result<f64, Error> {
        if self.rounds == 0 {
            return self.latest(basis, point);
        }
        let total = self.sum(basis, point, |_, learner, features| {
            Ok(learner.total_weight() * learner.dot_average(features)?)
        })?;
        Ok(total / self.rounds as f64)
    }

    fn sum(
        &self,
        basis: &impl Basis,
        point: &[f64],
        term: impl Fn(usize, &ClippedLearner<L>, &[Entry]) -> Result<f64, Error>,
    ) -> Result<f64, Error> {
        let wavelets = active_wavelets(basis, self.families[0].start_level, self.depth, point)?;
        let (mut features, mut position, mut sum) = (Vec::new(), 0, 0.0);
        for family in &self.families {
            family.gather(basis, self.depth, point, &wavelets, &mut features)?;
            for expert in &family.experts {
                sum += term(position, &expert.learner, &features)?;
                position += 1;
            }
        }
        Ok(sum)
    }

    /// The average as one series, which is smaller and quicker but cannot learn.
    pub fn series(&self, basis: &impl Basis) -> Result<Series, Error> {
        let mut series = Series::default();
        for family in &self.families {
            family.add_averages(basis, self.depth, self.rounds.max(1) as f64, &mut series)?;
        }
        Ok(series)
    }

    /// A bound on the coming round's predictor over the whole cube, far tighter than the lemma's.
    pub fn sup_norm(&self, basis: &impl Basis) -> f64 {
        let norms = self
            .families
            .iter()
            .flat_map(|family| family.sup_norms(basis, self.depth));
        norms
            .zip(self.aggregator.weights())
            .map(|(norm, weight)| norm * weight)
            .sum()
    }

    /// Those of every family, in order.
    pub fn experts(&self) -> impl Iterator<Item = &SeriesExpert<L>> {
        self.families.iter().flat_map(|family| &family.experts)
    }

    /// Each expert's name and its weight in the coming round.
    pub fn weights(&self) -> Vec<(String, f64)> {
        self.families
            .iter()
            .flat_map(Family::names)
            .zip(self.aggregator.weights().iter().copied())
            .collect()
    }

    /// Whether the state has the shape that the basis gives it.
    pub fn is_valid(&self, basis: &impl Basis) -> bool {
        basis.levels().contains(&self.depth)
            && !self.families.is_empty()
            && self.families.is_sorted_by_key(|family| family.start_level)
            && self
                .families
                .iter()
                .all(|family| family.is_valid(basis, self.depth))
            && self.experts().count() == self.aggregator.experts()
            && self
                .experts()
                .all(|expert| expert.learner.total_weight() <= 2.0 * self.rounds as f64)
    }
}
