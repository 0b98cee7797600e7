//! The change from the user's units to the unit cube and a standardised target, and back.

use besov_learners::order::z_order;
use besov_learners::statistics::range;
use besov_learners::{Curve, Sample};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::store::Store;
use crate::error::Error;
use crate::limits::{MAX_VALUE, usable};

#[derive(Clone, Debug)]
pub(crate) struct Scaling {
    /// The inputs that vary, each with its lowest value and its span.
    pub(crate) axes: Vec<(usize, f64, f64)>,
    pub(crate) centre: f64,
    pub(crate) scale: f64,
    /// Predictions stay within this range of the targets.
    pub(crate) range: (f64, f64),
}

impl Scaling {
    /// The scaling of a store that is not empty, and its sample. `screen` may drop points before the
    /// target's units are set.
    pub(crate) fn of(
        store: &Store,
        seed: u64,
        screen: impl FnOnce(Sample) -> Sample,
    ) -> Result<(Self, Sample), Error> {
        let ranges = store.ranges().iter().enumerate();
        let spans = ranges.map(|(input, &(low, high))| (input, low, high - low));
        let mut scaling = Self {
            axes: spans.filter(|axis| axis.2 > 0.0).collect(),
            centre: 0.0,
            scale: 1.0,
            range: (0.0, 0.0),
        };
        let sample = screen(scaling.ordered(store, seed)?);
        let sample = scaling.standardise(sample).with_estimated_noise();
        Ok((scaling, sample))
    }

    fn ordered(&self, store: &Store, seed: u64) -> Result<Sample, Error> {
        let inputs = store.inputs();
        let point = |key: &(u64, usize)| store.point(key.1).0;
        let mut keys = z_order(store.points(), |index| store.point(index).0, store.ranges());
        // Ties are sorted, so that the order of arrival has no effect, and then shuffled,
        // so that neighbours in the sample have independent noise.
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        for tied in keys
            .chunk_by_mut(|a, b| a.0 == b.0)
            .filter(|tied| tied.len() > 1)
        {
            tied.sort_unstable_by(|a, b| {
                point(a)
                    .partial_cmp(point(b))
                    .unwrap_or(std::cmp::Ordering::Equal)
            });
            for equal in tied.chunk_by_mut(|a, b| point(a)[..inputs] == point(b)[..inputs]) {
                equal.shuffle(&mut rng);
            }
        }
        let dimension = self.dimension();
        let (mut x, block) = (vec![0.0; keys.len() * dimension], dimension << 14);
        besov_parallel::blocks(&mut x, block, |start, units| {
            for (key, unit) in keys[start / dimension..]
                .iter()
                .zip(units.chunks_exact_mut(dimension))
            {
                self.to_unit(point(key), unit);
            }
        });
        let y = besov_parallel::collect(keys.len(), |i| point(&keys[i])[inputs]);
        let sample = Sample::in_order(dimension, x, y)?
            .with_inputs(self.axes.iter().map(|axis| axis.0))
            .with_seed(seed);
        if store.pooled.is_empty() {
            return Ok(sample);
        }
        let counts = besov_parallel::collect(keys.len(), |i| store.point(keys[i].1).1);
        Ok(sample.with_weights(counts.clone())?.with_counts(counts)?)
    }

    fn standardise(&mut self, sample: Sample) -> Sample {
        let (low, high) = range(sample.targets().iter().copied());
        // Going through [0, 1] first keeps the squares from overflowing or vanishing.
        let span = (high - low).max(f64::MIN_POSITIVE);
        let sample = sample.map_targets(|_, y| (y - low) / span);
        let mean = sample.mean();
        let squares: f64 = sample.targets().iter().map(|y| (y - mean).powi(2)).sum();
        let deviation = (squares / sample.len() as f64).sqrt();
        let inverse = if deviation > 0.0 {
            deviation.recip()
        } else {
            0.0
        };
        (self.centre, self.scale, self.range) = (low + mean * span, deviation * span, (low, high));
        sample.map_targets(|_, y| (y - mean) * inverse)
    }

    pub(crate) fn dimension(&self) -> usize {
        self.axes.len().max(1)
    }

    /// The inputs of each of a curve's terms.
    pub(crate) fn terms(&self, curve: &Curve) -> Vec<Vec<usize>> {
        let input = |coordinate: usize| self.axes.get(coordinate).map(|axis| axis.0);
        let terms = curve.interactions(self.dimension()).into_iter();
        terms
            .filter_map(|term| term.into_iter().map(input).collect())
            .collect()
    }

    /// The nearest point of the unit cube. With no varying input, `unit` is left alone.
    pub(crate) fn to_unit(&self, x: &[f64], unit: &mut [f64]) {
        unit.iter_mut()
            .zip(self.coordinates(x))
            .for_each(|(unit, u)| *unit = u.clamp(0.0, 1.0));
    }

    /// A row's coordinates, which lie in `[0, 1]` inside the box.
    pub(crate) fn coordinates(&self, x: &[f64]) -> impl Iterator<Item = f64> {
        self.axes
            .iter()
            .map(|&(input, low, span)| (x[input] - low) / span)
    }

    /// Lets predictions go this many standardised units below and above the targets seen.
    pub(crate) fn widen(&mut self, (below, above): (f64, f64)) {
        let (low, high) = (
            self.range.0 - self.scale * below,
            self.range.1 + self.scale * above,
        );
        self.range = (low.max(-MAX_VALUE), high.min(MAX_VALUE));
    }

    /// A curve's value as a prediction in the user's units.
    pub(crate) fn prediction(&self, value: f64) -> f64 {
        (self.centre + self.scale * value)
            .max(self.range.0)
            .min(self.range.1)
    }

    /// The inverse of [`to_unit`](Self::to_unit). Inputs that do not vary are left alone.
    pub(crate) fn to_inputs(&self, unit: &[f64], x: &mut [f64]) {
        for (unit, &(input, low, span)) in unit.iter().zip(&self.axes) {
            x[input] = low + unit * span;
        }
    }

    /// A target that varies, in standardised units.
    pub(crate) fn standardised(&self, y: f64) -> f64 {
        (y - self.centre) / self.scale
    }

    /// The lowest and the highest prediction.
    pub(crate) fn range(&self) -> (f64, f64) {
        self.range
    }

    /// The user's units in one standardised unit.
    pub(crate) fn scale(&self) -> f64 {
        self.scale
    }

    pub(crate) fn is_valid(&self, inputs: usize) -> bool {
        self.axes.len() <= inputs
            && self.axes.iter().all(|&(input, low, span)| {
                input < inputs && usable(low) && span > 0.0 && usable(span / 2.0)
            })
            && [
                self.centre / 2.0,
                self.scale / 2.0,
                self.range.0,
                self.range.1,
            ]
            .into_iter()
            .all(usable)
            && self.scale >= 0.0
            && self.range.0 <= self.range.1
    }
}
