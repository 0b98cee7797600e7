//! The `averaged` preset: the pool's experts predict each row before they learn it, under BOA.
//!
//! The experts refit at the start of a stage and stand still during it, so the mean of a stage's
//! blends is one blend, with the mean weights.

use besov_learners::{Curve, Sample};
use experts::{Aggregator, Boa, gradient_trick};

use super::interface::Recipe;
use super::pool::{AnyAggregator, Member, Pool, Treated, bad_expert};
use super::staged::{Average, MOST_INPUTS, Round, Stage, prepare};
use crate::data::{Encoding, Scaling, Store};
use crate::error::Error;
use crate::model::Summary;
use crate::objective::clipping;
use crate::objective::outliers::plausible;
use crate::settings::Settings;

/// A stage lasts until the rows have grown by this factor.
const GROWTH: f64 = 1.4;

#[derive(Clone, Debug)]
pub(crate) enum Weigher {
    Standard(Boa),
    Custom(Box<dyn AnyAggregator>),
}

impl Weigher {
    fn new(pool: &Pool, expected: usize) -> Result<Self, Error> {
        let weigher = match &pool.aggregator {
            Some(start) => Self::Custom(start(expected)?),
            None => Self::Standard(Boa::new(expected)?),
        };
        match weigher.get().experts() {
            found if found != expected => Err(Error::Length {
                what: "weights from the aggregator",
                expected,
                found,
            }),
            _ => Ok(weigher),
        }
    }

    fn get(&self) -> &dyn Aggregator {
        match self {
            Self::Standard(boa) => boa,
            Self::Custom(custom) => custom.as_ref(),
        }
    }

    fn get_mut(&mut self) -> &mut dyn Aggregator {
        match self {
            Self::Standard(boa) => boa,
            Self::Custom(custom) => custom.as_mut(),
        }
    }
}

/// The mean of a stage's predictors.
#[derive(Clone, Debug)]
pub(crate) struct Blend {
    pub(crate) encoding: Encoding,
    pub(crate) scaling: Scaling,
    /// One for each expert, or `None` while it sleeps.
    pub(crate) curves: Vec<Option<Curve>>,
    /// The sum of each expert's weights over the rounds.
    pub(crate) totals: Vec<f64>,
}

impl Blend {
    /// The value of each curve at `x`, before it is brought into the user's units.
    fn values(&self, x: &[f64]) -> impl Iterator<Item = f64> {
        let (mut unit, dimension) = ([0.0; MOST_INPUTS], self.encoding.dimension());
        self.encoding.to_unit(x, &mut unit[..dimension]);
        self.curves.iter().map(move |curve| {
            curve
                .as_ref()
                .map_or(0.0, |curve| curve.at(&unit[..dimension]))
        })
    }

    /// Each expert is kept within the targets seen, not just their blend: the certificate needs
    /// this to be the exact mean of predictors that are bounded.
    fn blend(&self, values: impl Iterator<Item = f64>, weights: &[f64]) -> f64 {
        let (low, high) = self.scaling.range;
        let sum: f64 = values
            .zip(weights)
            .map(|(value, weight)| weight * (self.scaling.prediction(value) - low))
            .sum();
        (low + sum / weights.iter().sum::<f64>().max(f64::MIN_POSITIVE)).min(high)
    }
}

impl Average for Blend {
    fn predict(&self, x: &[f64]) -> Result<f64, Error> {
        Ok(self.blend(self.values(x), &self.totals))
    }

    fn is_valid(&self, inputs: usize) -> bool {
        self.scaling.is_valid()
            && self.encoding.dimension() <= inputs
            && self.encoding.is_valid(inputs, &Settings::new())
            && self.curves.iter().any(Option::is_some)
            && self
                .curves
                .iter()
                .flatten()
                .all(|curve| curve.is_finite_in(self.encoding.dimension()))
            && self.totals.len() == self.curves.len()
            && self.totals.iter().all(|total| (0.0..1e20).contains(total))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct AveragedStage {
    pub(crate) average: Blend,
    pub(crate) members: Vec<Member>,
    /// It lives on from stage to stage, and starts afresh only when a new name joins.
    pub(crate) weigher: Weigher,
    /// The first spread of the targets. Losses are in units of its square, so that they do not vanish.
    pub(crate) unit: f64,
    pub(crate) clipping: Option<f64>,
    pub(crate) rounds: u64,
}

/// An expert's name, and its curve unless it sleeps.
type Named = (Member, Option<Curve>);

/// The name and the curve of every expert of the pool, those that sit out included.
fn learn_all(
    pool: &Pool,
    sample: Option<&Sample>,
    treatment: Treated,
) -> Result<Vec<Named>, Error> {
    let learn = |position: usize| {
        let expert = pool.experts[position].as_ref();
        let sample = sample.filter(|sample| expert.accepts(sample));
        let tuned = sample.and_then(|sample| expert.tuned(sample));
        let expert = tuned.as_deref().unwrap_or(expert);
        let names = expert.names();
        let curves: Vec<_> = match sample {
            Some(sample) => expert
                .learn(sample)
                .into_iter()
                .map(|curve| Some(curve.compact()))
                .collect(),
            None => vec![None; names.len()],
        };
        if curves.len() != names.len() {
            return Err(bad_expert(expert, "did not return one curve for each name"));
        }
        Ok(names
            .into_iter()
            .map(|name| Member { name, treatment })
            .zip(curves)
            .collect::<Vec<_>>())
    };
    let learnt = besov_parallel::map(pool.experts.len(), learn)
        .into_iter()
        .collect::<Result<Vec<_>, _>>()?;
    Ok(learnt.into_iter().flatten().collect())
}

/// The experts in the places that they had under the `known` names, and then any newcomers.
/// Tuning may add or withhold a curve, and a weight must not pass to another expert for that.
fn seated(mut experts: Vec<Named>, known: &[Member]) -> Vec<Named> {
    let seat = |name: &Member| match experts.iter().position(|expert| expert.0 == *name) {
        Some(position) => experts.remove(position),
        None => (name.clone(), None),
    };
    let mut seats: Vec<_> = known.iter().map(seat).collect();
    seats.extend(experts);
    seats
}

impl AveragedStage {
    /// The sample with its residuals from this stage's last blend clipped, and the margin, unless
    /// that would change little.
    fn clip(
        &self,
        store: &Store,
        encoding: &Encoding,
        scaling: &Scaling,
        sample: &Sample,
    ) -> Option<(Sample, f64)> {
        let weights = self.played().ok()?;
        let mut pilot = vec![0.0; sample.len()];
        besov_parallel::blocks(&mut pilot, 1 << 10, |start, block| {
            let mut x: Vec<f64> = store.input_box().iter().map(|range| range.0).collect();
            for (i, value) in (start..).zip(block) {
                encoding.to_inputs(sample.point(i), &mut x);
                *value =
                    scaling.standardised(self.average.blend(self.average.values(&x), &weights));
            }
        });
        clipping::around(sample, &pilot)
    }

    fn awake(&self) -> Vec<f64> {
        self.average
            .curves
            .iter()
            .map(|curve| f64::from(curve.is_some()))
            .collect()
    }

    /// The weights of the coming round.
    fn played(&self) -> Result<Vec<f64>, Error> {
        let mut weights = vec![0.0; self.members.len()];
        self.weigher
            .get()
            .awake_weights(&self.awake(), &mut weights)?;
        Ok(weights)
    }
}

impl Stage for AveragedStage {
    type Finished = Blend;

    fn start(store: &Store, recipe: Recipe, previous: Option<&Self>) -> Result<(Self, u64), Error> {
        let pool = &recipe.pool.cloned().unwrap_or_else(Pool::for_averaging);
        let (encoding, scaling, sample) = prepare(store, recipe.settings, pool.clipping)?;
        let varies = scaling.scale > 0.0;
        let mut experts = learn_all(pool, varies.then_some(&sample), Treated::No)?;
        let clipped = previous
            .filter(|_| varies && pool.clipping)
            .and_then(|previous| previous.clip(store, &encoding, &scaling, &sample));
        if pool.clipping {
            experts.extend(learn_all(
                pool,
                clipped.as_ref().map(|clipped| &clipped.0),
                Treated::Clipped,
            )?);
        }
        let is_idle = experts.iter().all(|expert| expert.1.is_none());
        experts.push((Member::constant(), is_idle.then(Curve::default)));

        let known = previous.map_or(&[][..], |previous| &previous.members);
        let (members, curves): (Vec<_>, Vec<_>) = seated(experts, known).into_iter().unzip();
        let weigher = match previous.filter(|previous| previous.members.len() == members.len()) {
            Some(previous) => previous.weigher.clone(),
            None => Weigher::new(pool, members.len())?,
        };
        let unit = previous
            .map(|previous| previous.unit)
            .filter(|&unit| unit > 0.0)
            .unwrap_or(scaling.scale);
        let clipping = clipped.map(|clipped| scaling.scale * clipped.1);
        let average = Blend {
            encoding,
            scaling,
            totals: vec![0.0; curves.len()],
            curves,
        };
        let end = (store.rows() as f64 * GROWTH).ceil() as u64;
        Ok((
            Self {
                average,
                members,
                weigher,
                unit,
                clipping,
                rounds: 0,
            },
            end,
        ))
    }

    fn play(&mut self, x: &[f64], y: f64) -> Result<Round, Error> {
        let (weights, awake) = (self.played()?, self.awake());
        let mut losses: Vec<f64> = self.average.values(x).collect();
        if let Some(expert) = losses.iter().position(|value| !value.is_finite()) {
            return Err(Error::BadExpert {
                name: self.members[expert].to_string(),
                fault: "gave a value that is not finite",
            });
        }
        let prediction = self.average.blend(losses.iter().copied(), &weights);

        let scaled = |value: f64| {
            if self.unit > 0.0 {
                ((value - prediction) / self.unit).clamp(-1e150, 1e150)
            } else {
                0.0
            }
        };
        losses
            .iter_mut()
            .for_each(|value| *value = scaled(self.average.scaling.prediction(*value)));
        let (low, high) = plausible(self.average.scaling.range);
        gradient_trick(-2.0 * scaled(y.clamp(low, high)), 0.0, &mut losses);
        self.weigher.get_mut().update_awake(&losses, &awake)?;

        self.average
            .totals
            .iter_mut()
            .zip(weights)
            .for_each(|(total, weight)| *total += weight);
        self.rounds = self.rounds.saturating_add(1);
        Ok(Round {
            prediction,
            reach: self.average.scaling.range,
        })
    }

    fn rounds(&self) -> u64 {
        self.rounds
    }

    fn finished(&self) -> Result<Blend, Error> {
        Ok(self.average.clone())
    }

    fn describe(&self, summary: &mut Summary) -> Result<(), Error> {
        let Blend {
            encoding,
            curves,
            totals,
            ..
        } = &self.average;
        let heaviest = curves.iter().zip(totals).max_by(|a, b| a.1.total_cmp(b.1));
        let heaviest = heaviest.and_then(|pair| pair.0.as_ref());
        summary.terms = heaviest.map_or_else(Vec::new, |curve| encoding.terms(curve));
        summary.depth = curves.iter().flatten().map(Curve::depth).max().unwrap_or(0);
        summary.clipping = self.clipping;
        let names = self.members.iter().map(Member::to_string);
        summary.weights = names.zip(self.played()?).collect();
        Ok(())
    }
}

impl Average for AveragedStage {
    fn predict(&self, x: &[f64]) -> Result<f64, Error> {
        self.average.predict(x)
    }

    fn is_valid(&self, inputs: usize) -> bool {
        self.average.is_valid(inputs)
            && self.members.len() == self.average.curves.len()
            && self.members.len() == self.weigher.get().experts()
            && self
                .clipping
                .into_iter()
                .chain([self.unit])
                .all(|size| size.is_finite() && size >= 0.0)
    }
}
