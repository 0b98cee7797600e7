//! Cross-validation: which points are held out, and when.

use std::collections::HashMap;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::order::shuffled;
use crate::sample::Sample;

/// No more folds are played once this many rows have been held out. A table's experts cost more,
/// and differ more, than a surface's.
const ENOUGH: usize = 16_000;
const ENOUGH_OF_A_TABLE: usize = 4000;
/// Nor are there enough before this many groups have been.
const ENOUGH_GROUPS: usize = 200;
/// On fewer rows each one withheld is missed, so there are ten folds and not five.
const FEW: usize = 300;
/// So many rows tell a surface's experts apart, so a long sample has up to twenty folds.
const LARGEST_FOLD: usize = 1 << 16;

/// A sample's points dealt into folds. Each fold that is played is predicted from all the others.
///
/// ```
/// use besov_learners::{Folds, Sample};
///
/// let sample = Sample::new(1, (0..50).map(|i| f64::from(i) / 49.0).collect(), vec![0.0; 50])?;
/// let (training, validation) = Folds::new(&sample).split(&sample, 0).unwrap();
/// assert_eq!((training.len(), validation.len()), (45, 5));
/// # Ok::<(), besov_learners::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Folds {
    labels: Vec<u8>,
    played: usize,
}

impl Folds {
    /// Folds drawn with the sample's seed.
    pub fn new(sample: &Sample) -> Self {
        let points = sample.len();
        let count = match points {
            ..FEW => 10,
            _ if sample.is_table() => 5,
            _ => (points / LARGEST_FOLD).clamp(5, 20) as u8,
        };
        let mut folds = Self::in_turn(points, count);
        besov_parallel::blocks(&mut folds.labels, 1 << 16, |start, block| {
            let mut rng = ChaCha8Rng::seed_from_u64(sample.seed);
            rng.set_stream(start as u64);
            block.shuffle(&mut rng);
        });
        let clusters = folds.hold_groups_together(sample);
        let enough = if sample.is_table() {
            ENOUGH_OF_A_TABLE
        } else {
            ENOUGH
        };
        let needed = |enough: usize, all: usize| (enough * folds.played).div_ceil(all);
        folds.played =
            (needed(enough, points).max(needed(ENOUGH_GROUPS, clusters))).min(folds.played);
        folds
    }

    /// Deals the groups in turn, into fewer folds if they are few, and gives their number.
    /// A point with no group is one of its own. One group that has all the points is left as they were dealt.
    fn hold_groups_together(&mut self, sample: &Sample) -> usize {
        if sample.groups.is_empty() {
            return sample.len();
        }
        let cluster = |point: usize| sample.group(point).ok_or(point);
        let mut clusters = Vec::from_iter((0..sample.len()).map(cluster));
        clusters.sort_unstable();
        clusters.dedup();
        let count = clusters.len();
        if count > 1 {
            self.played = self.played.min(count);
            let turns: HashMap<_, usize> = shuffled(clusters, sample.seed)
                .into_iter()
                .zip(0..)
                .collect();
            for (point, label) in self.labels.iter_mut().enumerate() {
                *label = (turns[&cluster(point)] % self.played) as u8;
            }
        }
        count
    }

    /// Points dealt in turn into so many folds, all of which are played.
    pub(crate) fn in_turn(points: usize, count: u8) -> Self {
        Self {
            labels: (0..count).cycle().take(points).collect(),
            played: points.min(count.into()),
        }
    }

    /// The folds of copies of these points, each of which is held out with its original.
    ///
    /// # Panics
    /// Unless each is the index of a point.
    #[must_use]
    pub fn inherited(&self, originals: &[usize]) -> Self {
        let labels = originals.iter().map(|&point| self.labels[point]).collect();
        Self { labels, ..*self }
    }

    /// The number of folds that are played, from fold 0.
    pub fn played(&self) -> usize {
        self.played
    }

    /// The fold in which a point is held out, unless it never is.
    pub fn of(&self, point: usize) -> Option<usize> {
        let fold = usize::from(*self.labels.get(point)?);
        (fold < self.played).then_some(fold)
    }

    /// The points that are held out in some fold, in order: the validation points.
    pub fn held_out(&self) -> impl Iterator<Item = usize> {
        (0..self.labels.len()).filter(|&point| self.of(point).is_some())
    }

    /// The training and the validation points of a fold, unless either has none.
    pub fn split(&self, sample: &Sample, fold: usize) -> Option<(Sample, Sample)> {
        let part = |is_held: bool| sample.filter(|point| (self.of(point) == Some(fold)) == is_held);
        let (training, validation) = besov_parallel::join(|| part(false), || part(true));
        training.zip(validation)
    }

    /// One value for each validation point, in order, from a list for each fold. It stops where a list runs out.
    pub fn gather<'a>(&self, folds: impl IntoIterator<Item = &'a [f64]>) -> Vec<f64> {
        let mut lists: Vec<_> = folds.into_iter().map(<[f64]>::iter).collect();
        let order = (0..self.labels.len()).filter_map(|point| self.of(point));
        order
            .map_while(|fold| lists.get_mut(fold)?.next().copied())
            .collect()
    }

    /// The mean weighted squared error of a forecast of the validation points.
    pub(crate) fn loss(&self, sample: &Sample, forecast: &[f64]) -> f64 {
        let loss = |(i, &value): (usize, &f64)| sample.error(i, value).powi(2);
        self.held_out().zip(forecast).map(loss).sum::<f64>() / forecast.len() as f64
    }
}
