//! The `averaged` preset: the pool's experts predict each row before they learn it, under BOA.
//!
//! The experts refit at the start of a stage and stand still during it, so the mean of a stage's
//! blends is one blend, with the mean weights.

use experts::{Aggregator, Boa, gradient_trick};
use serde::{Deserialize, Serialize};

use crate::curve::Sum;
use crate::frame::Frame;
use crate::online::{Round, plausible};
use crate::pool::{AnyAggregator, bad_expert};
use crate::stats::median;
use crate::store::Store;
use crate::{Error, MAX_INPUTS, Pool, Sample, parallel};

/// A stage lasts until the rows have grown by this factor.
const GROWTH: f64 = 1.4;
/// Residuals are clipped at this many of their median sizes: three Gaussian deviations.
const MARGIN: f64 = 4.5;

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Weigher {
    Standard(Boa),
    #[serde(skip)]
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
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Average {
    frame: Frame,
    /// One for each expert, or `None` while it sleeps.
    curves: Vec<Option<Sum>>,
    /// The sum of each expert's weights over the rounds.
    totals: Vec<f64>,
}

impl Average {
    /// The value of each curve at `x`, before it is brought into the user's units.
    fn values(&self, x: &[f64]) -> impl Iterator<Item = f64> {
        let (mut unit, dimension) = ([0.0; MAX_INPUTS], self.frame.dimension());
        self.frame.to_unit(x, &mut unit[..dimension]);
        self.curves.iter().map(move |curve| {
            curve
                .as_ref()
                .map_or(0.0, |curve| curve.value(&unit[..dimension]))
        })
    }

    /// Each expert is kept within the targets seen, not just their blend: the certificate needs
    /// this to be the exact mean of predictors that are bounded.
    fn blend(&self, values: impl Iterator<Item = f64>, weights: &[f64]) -> f64 {
        let (low, high) = self.frame.range();
        let sum: f64 = values
            .zip(weights)
            .map(|(value, weight)| weight * (self.frame.prediction(value) - low))
            .sum();
        (low + sum / weights.iter().sum::<f64>().max(f64::MIN_POSITIVE)).min(high)
    }

    pub(crate) fn predict(&self, x: &[f64]) -> f64 {
        self.blend(self.values(x), &self.totals)
    }

    pub(crate) fn is_valid(&self, inputs: usize) -> bool {
        self.frame.is_valid(inputs)
            && self.curves.iter().any(Option::is_some)
            && self
                .curves
                .iter()
                .flatten()
                .all(|curve| curve.is_valid(self.frame.dimension()))
            && self.totals.len() == self.curves.len()
            && self.totals.iter().all(|total| (0.0..1e20).contains(total))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Stage {
    average: Average,
    names: Vec<String>,
    /// It lives on from stage to stage, and starts afresh only when a new name joins.
    weigher: Weigher,
    /// The first spread of the targets. Losses are in units of its square, so that they do not vanish.
    unit: f64,
    clipping: Option<f64>,
    rounds: u64,
}

/// An expert's name, and its curve unless it sleeps.
type Named = (String, Option<Sum>);

/// The name and the curve of every expert of the pool, those that sit out included.
fn learn_all(pool: &Pool, sample: Option<&Sample>, suffix: &str) -> Result<Vec<Named>, Error> {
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
                .map(|curve| Some(curve.compact().0))
                .collect(),
            None => vec![None; names.len()],
        };
        if curves.len() != names.len() {
            return Err(bad_expert(expert, "did not return one curve for each name"));
        }
        Ok(names
            .into_iter()
            .map(|name| name + suffix)
            .zip(curves)
            .collect::<Vec<_>>())
    };
    let learnt = parallel::map(pool.experts.len(), learn)
        .into_iter()
        .collect::<Result<Vec<_>, _>>()?;
    Ok(learnt.into_iter().flatten().collect())
}

/// The experts in the places that they had under the `known` names, and then any newcomers.
/// Tuning may add or withhold a curve, and a weight must not pass to another expert for that.
fn seated(mut experts: Vec<Named>, known: &[String]) -> Vec<Named> {
    let seat = |name: &String| match experts.iter().position(|expert| expert.0 == *name) {
        Some(position) => experts.remove(position),
        None => (name.clone(), None),
    };
    let mut seats: Vec<_> = known.iter().map(seat).collect();
    seats.extend(experts);
    seats
}

impl Stage {
    /// The stage that follows the stored rows, and the row count at which it ends.
    pub(crate) fn start(
        store: &Store,
        pool: &Pool,
        seed: u64,
        previous: Option<&Self>,
    ) -> Result<(Self, u64), Error> {
        let (frame, sample, _) = Frame::of(store, seed, pool.clipping);
        let varies = frame.scale() > 0.0;
        let mut experts = learn_all(pool, varies.then_some(&sample), "")?;
        let clipped = previous
            .filter(|_| varies && pool.clipping)
            .and_then(|previous| previous.clip(store, &frame, &sample));
        if pool.clipping {
            experts.extend(learn_all(
                pool,
                clipped.as_ref().map(|clipped| &clipped.0),
                " (clipped)",
            )?);
        }
        let is_idle = experts.iter().all(|expert| expert.1.is_none());
        experts.push(("constant".into(), is_idle.then(Sum::default)));

        let known = previous.map_or(&[][..], |previous| &previous.names);
        let (names, curves): (Vec<_>, Vec<_>) = seated(experts, known).into_iter().unzip();
        let weigher = match previous.filter(|previous| previous.names.len() == names.len()) {
            Some(previous) => previous.weigher.clone(),
            None => Weigher::new(pool, names.len())?,
        };
        let unit = previous
            .map(|previous| previous.unit)
            .filter(|&unit| unit > 0.0)
            .unwrap_or(frame.scale());
        let clipping = clipped.map(|clipped| frame.scale() * clipped.1);
        let average = Average {
            frame,
            totals: vec![0.0; curves.len()],
            curves,
        };
        let end = (store.rows() as f64 * GROWTH).ceil() as u64;
        Ok((
            Self {
                average,
                names,
                weigher,
                unit,
                clipping,
                rounds: 0,
            },
            end,
        ))
    }

    /// The sample with its residuals from this stage's last blend clipped, and the margin, unless
    /// that would change little.
    fn clip(&self, store: &Store, frame: &Frame, sample: &Sample) -> Option<(Sample, f64)> {
        let weights = self.played().ok()?;
        let mut pilot = vec![0.0; sample.len()];
        parallel::blocks(&mut pilot, 1 << 10, |start, block| {
            let mut x: Vec<f64> = store.ranges().iter().map(|range| range.0).collect();
            for (i, value) in (start..).zip(block) {
                frame.to_inputs(sample.point(i), &mut x);
                *value = frame.standardised(self.average.blend(self.average.values(&x), &weights));
            }
        });
        let size = |i: usize| (sample.y[i] - pilot[i]).abs() * sample.weights[i].sqrt();
        let mut sizes: Vec<f64> = (0..sample.len()).map(size).collect();
        let margin = MARGIN * median(&mut sizes);
        let energy = |limit: f64| {
            sizes
                .iter()
                .map(|size| size.min(limit).powi(2))
                .sum::<f64>()
        };
        (margin > 0.0 && margin < 1e9 && energy(margin) < 0.85 * energy(f64::INFINITY)).then(|| {
            let mut clipped = sample.clone();
            for i in (0..sample.len()).filter(|&i| size(i) > margin) {
                clipped.y[i] += (pilot[i] - sample.y[i]) * (1.0 - margin / size(i));
            }
            clipped.noise_variance = crate::noise::variance(&clipped);
            (clipped, margin)
        })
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
        let mut weights = vec![0.0; self.names.len()];
        self.weigher
            .get()
            .awake_weights(&self.awake(), &mut weights)?;
        Ok(weights)
    }

    pub(crate) fn play(&mut self, x: &[f64], y: f64) -> Result<Round, Error> {
        let (weights, awake) = (self.played()?, self.awake());
        let mut losses: Vec<f64> = self.average.values(x).collect();
        if let Some(expert) = losses.iter().position(|value| !value.is_finite()) {
            return Err(Error::BadExpert {
                name: self.names[expert].clone(),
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
            .for_each(|value| *value = scaled(self.average.frame.prediction(*value)));
        let (low, high) = plausible(self.average.frame.range());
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
            reach: self.average.frame.range(),
        })
    }

    pub(crate) fn rounds(&self) -> u64 {
        self.rounds
    }

    pub(crate) fn average(&self) -> &Average {
        &self.average
    }

    /// The sum of the experts that are awake.
    fn curves(&self) -> impl Iterator<Item = &Sum> {
        self.average.curves.iter().flatten()
    }

    pub(crate) fn depth(&self) -> u32 {
        self.curves().map(Sum::depth).max().unwrap_or(0)
    }

    /// The inputs of each term of the heaviest expert.
    pub(crate) fn terms(&self) -> Vec<Vec<usize>> {
        let Average {
            frame,
            curves,
            totals,
        } = &self.average;
        let heaviest = curves
            .iter()
            .zip(totals)
            .max_by(|a, b| a.1.total_cmp(b.1))
            .and_then(|pair| pair.0.as_ref());
        let inputs = |term: Vec<usize>| {
            term.into_iter()
                .map(|coordinate| frame.input(coordinate))
                .collect()
        };
        heaviest
            .into_iter()
            .flat_map(|curve| curve.terms(frame.dimension()))
            .filter_map(inputs)
            .collect()
    }

    pub(crate) fn weights(&self) -> Result<Vec<(String, f64)>, Error> {
        Ok(self.names.iter().cloned().zip(self.played()?).collect())
    }

    pub(crate) fn clipping(&self) -> Option<f64> {
        self.clipping
    }

    pub(crate) fn is_valid(&self, inputs: usize) -> bool {
        self.average.is_valid(inputs)
            && self.names.len() == self.average.curves.len()
            && self.names.len() == self.weigher.get().experts()
            && self
                .clipping
                .into_iter()
                .chain([self.unit])
                .all(|size| size.is_finite() && size >= 0.0)
    }
}
