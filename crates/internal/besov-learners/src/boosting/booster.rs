//! Stochastic gradient boosting (Friedman, 2002), stopped by cross-validation.

use std::sync::Mutex;

use besov_curve::{Curve, Forest, Node, Shape};
use besov_kriging::cholesky::add_multiple;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::columns::{Column, SLOTS};
use super::grow::{CoarseColumn, Grower, HistogramPool, Sums};
use crate::expert::curve_of;
use crate::folds::Folds;
use crate::sample::Sample;
use crate::screening;

/// The most coordinates and the most rows that are trained on.
const MOST_COORDINATES: usize = 128;
const MOST_ROWS: usize = 1 << 17;
/// Validation uses at most this many rows, so that `MOST_ROWS` remain for training when one fold of five is held out.
const MOST_VALIDATED: usize = MOST_ROWS / 4 * 5;
/// Each tree is grown on this share of the rows, and on at most `MOST_SUBSAMPLED`.
const SUBSAMPLE: f64 = 0.6;
const MOST_SUBSAMPLED: usize = 1 << 14;
const MOST_TREES: usize = 1000;
/// The folds are scored after each run of this many trees.
const TREES_PER_CHECK: usize = 10;
/// Boosting stops when its last third, and at least this many trees, have not lowered the loss by this share.
const PATIENCE: usize = 40;
const LEAST_GAIN: f64 = 0.002;

/// The column subsampling and the resolution of one tree.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Style {
    /// Most columns, finely binned, to find sharp thresholds.
    Greedy,
    /// Fewer columns, coarsely binned, which gives a smoother sum of trees.
    Random,
}

/// The settings that cross-validation chose.
#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    coordinates: Vec<usize>,
    style: Style,
    pub(crate) trees: usize,
}

/// The outcome of cross-validation.
pub(crate) struct Validated {
    pub(crate) schedule: Schedule,
    pub(crate) forecast: Vec<f64>,
    /// For each coordinate, how far splits along it lowered the squared residuals.
    pub(crate) gains: Vec<f64>,
}

impl Schedule {
    /// Boosts all folds in lockstep, with early stopping on their joint loss. `start` gives a fold's initial prediction
    /// at each point.
    pub(crate) fn validate(
        sample: &Sample,
        folds: &Folds,
        style: Style,
        start: impl Fn(usize) -> Vec<f64> + Sync,
    ) -> Validated {
        if sample.len() <= MOST_VALIDATED || folds.played() > 1 {
            return Self::boost_folds(sample, folds, style, &start).0;
        }
        // Rows beyond the limit are never trained on, so they are left out and predicted once at the end.
        let (few, start) = (sample.spaced(MOST_VALIDATED), start(0));
        let own_start = |_| few.iter().map(|&i| start[i]).collect();
        let (validated, trees) = Self::boost_folds(
            &sample.subset(&few),
            &folds.inherited(&few),
            style,
            &own_start,
        );
        let mut forecast: Vec<f64> = folds.held_out().map(|i| start[i]).collect();
        if validated.schedule.trees > 0 {
            let held = sample.subset(&Vec::from_iter(folds.held_out()));
            add_multiple(&mut forecast, 1.0, &trees.values(&held.x, held.dimension));
        }
        Validated {
            forecast,
            ..validated
        }
    }

    /// The outcome, and the chosen trees of the first fold.
    fn boost_folds(
        sample: &Sample,
        folds: &Folds,
        style: Style,
        start: &(dyn Fn(usize) -> Vec<f64> + Sync),
    ) -> (Validated, Curve) {
        let coordinates = screening::relevant(sample, MOST_COORDINATES);
        let own = sample.project(&coordinates);
        let columns = besov_parallel::map(own.dimension, |c| Column::plain(&own, c));
        let boosters = besov_parallel::map(folds.played(), |fold| {
            let rows = 0..own.len() as u32;
            let (held, learnt) = rows.partition(|&row| folds.of(row as usize) == Some(fold));
            Mutex::new(Booster::new(
                &own,
                &columns,
                &start(fold),
                learnt,
                held,
                fold as u64,
            ))
        });
        let advance = |trees: usize| {
            let forecasts = besov_parallel::map(boosters.len(), |fold| {
                let mut booster = boosters[fold]
                    .lock()
                    .unwrap_or_else(|held| held.into_inner());
                (0..trees).for_each(|_| booster.grow(style));
                booster.forecast()
            });
            let forecast = folds.gather(forecasts.iter().map(Vec::as_slice));
            (folds.loss(sample, &forecast), forecast)
        };
        let (mut best, mut trees, mut progress) = (advance(0), 0, (f64::INFINITY, 0));
        for grown in (TREES_PER_CHECK..=MOST_TREES).step_by(TREES_PER_CHECK) {
            let next = advance(TREES_PER_CHECK);
            if next.0 < progress.0 * (1.0 - LEAST_GAIN) {
                progress = (next.0, grown);
            }
            if next.0 < best.0 {
                (best, trees) = (next, grown);
            }
            if grown - progress.1 >= PATIENCE.max(grown / 3) {
                break;
            }
        }
        let (mut gains, mut first) = (vec![0.0; sample.dimension], None);
        for booster in boosters
            .into_iter()
            .filter_map(|booster| booster.into_inner().ok())
        {
            for (column, gain) in booster.columns().zip(&booster.gains) {
                gains[coordinates[column.feature.parts().0]] += gain;
            }
            first.get_or_insert_with(|| booster.curve(trees).reading(&coordinates));
        }
        let validated = Validated {
            schedule: Self {
                coordinates,
                style,
                trees,
            },
            forecast: best.1,
            gains,
        };
        (validated, first.unwrap_or_default())
    }

    /// The trees that add to `start` on a sample.
    pub(crate) fn fit(&self, sample: &Sample, start: &Curve) -> Curve {
        if self.trees == 0 {
            return Curve::default();
        }
        let sample = sample.thinned(MOST_ROWS);
        let start = start.values(&sample.x, sample.dimension);
        let own = sample.project(&self.coordinates);
        let columns = besov_parallel::map(own.dimension, |c| Column::plain(&own, c));
        let mut booster = Booster::new(
            &own,
            &columns,
            &start,
            (0..own.len() as u32).collect(),
            Vec::new(),
            0,
        );
        // The final fit has a quarter more rows than a fold had, and so gets an eighth more trees.
        (0..self.trees + self.trees / 8).for_each(|_| booster.grow(self.style));
        booster.curve(usize::MAX).reading(&self.coordinates)
    }
}

struct Booster<'a> {
    plain: &'a [Column],
    means: Vec<Column>,
    sample: &'a Sample,
    /// The mean weight.
    per_row: f64,
    values: Vec<f32>,
    sums: Vec<Sums>,
    learnt: Vec<u32>,
    held: Vec<u32>,
    roots: Vec<u32>,
    nodes: Vec<Node>,
    gains: Vec<f64>,
    free_histograms: HistogramPool,
    rng: ChaCha8Rng,
}

impl<'a> Booster<'a> {
    fn new(
        sample: &'a Sample,
        plain: &'a [Column],
        start: &[f64],
        mut learnt: Vec<u32>,
        held: Vec<u32>,
        stream: u64,
    ) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(sample.seed);
        rng.set_stream(stream);
        learnt.shuffle(&mut rng);
        learnt.truncate(MOST_ROWS);
        let means: Vec<Column> = (0..sample.dimension)
            .filter_map(|c| Column::target_mean(sample, c, &learnt))
            .collect();
        learnt.sort_unstable();
        let per_row = sample.weights.iter().sum::<f64>() / sample.len() as f64;
        Self {
            gains: vec![0.0; plain.len() + means.len()],
            plain,
            means,
            sample,
            values: start.iter().map(|&value| value as f32).collect(),
            sums: vec![[0.0; 2]; sample.len()],
            per_row,
            learnt,
            held,
            roots: Vec::new(),
            nodes: Vec::new(),
            free_histograms: HistogramPool::new(),
            rng,
        }
    }

    fn columns(&self) -> impl Iterator<Item = &Column> {
        self.plain.iter().chain(&self.means)
    }

    /// The sum of its first `trees` trees, or of all if it has fewer.
    fn curve(mut self, trees: usize) -> Curve {
        let features = self
            .columns()
            .map(|column| column.feature.clone())
            .collect();
        self.roots.truncate(trees);
        curve_of(Shape::Forest(Forest::new(features, self.roots, self.nodes)))
    }

    fn forecast(&self) -> Vec<f64> {
        self.held
            .iter()
            .map(|&row| self.values[row as usize].into())
            .collect()
    }

    /// A row's weighted negative gradient and second derivative, at its present prediction.
    #[inline]
    fn working(&self, row: usize) -> Sums {
        let (sample, value) = (self.sample, f64::from(self.values[row]));
        let (weight, (slope, curvature)) = match &sample.relinearise {
            Some(own) => (
                own.weights[row],
                (own.derivatives)(own.responses[row], value),
            ),
            None => (
                sample.weights[row] / self.per_row,
                (sample.y[row] - value, 1.0),
            ),
        };
        [
            (weight * slope) as f32,
            (weight * curvature).max(1e-9) as f32,
        ]
    }

    /// Adds a tree on a subsample of the rows and columns. More rows get deeper trees, finer histograms and a higher
    /// learning rate.
    fn grow(&mut self, style: Style) {
        let (rows, width) = (self.learnt.len(), self.gains.len());
        let depth = (rows.ilog2() / 2 + 1).clamp(3, 7);
        let (slots, columns) = match style {
            Style::Greedy => (rows.isqrt(), 4.0 * (width as f64).sqrt()),
            Style::Random => (rows.isqrt() / 2, 2.2 * (width as f64).sqrt()),
        };
        let slots = slots.clamp(6, SLOTS - 1);
        let rate = (0.012 * (rows as f32).powf(0.17)).min(0.1);
        let mut features: Vec<usize> = (0..width).collect();
        let chosen = (columns as usize).min(width - width / 5);
        let features = features.partial_shuffle(&mut self.rng, chosen).0;
        let coarse = |&feature: &usize| {
            let column = self
                .plain
                .get(feature)
                .unwrap_or_else(|| &self.means[feature - self.plain.len()]);
            let (stretch, shift) = match column.is_ordered && column.count > slots {
                true => (256 * slots / column.count, self.rng.random_range(0..256)),
                false => (256, 0),
            };
            CoarseColumn {
                feature: feature as u16,
                column,
                stretch,
                shift,
            }
        };
        let candidates = features.iter().map(coarse).collect();

        // Rows are drawn by a cheap hash, since a call of the generator for each would take as long as the tree.
        let share = SUBSAMPLE.min(MOST_SUBSAMPLED as f64 / rows as f64);
        let (key, threshold) = (
            self.rng.random::<u64>() | 1,
            (share * u64::MAX as f64) as u64,
        );
        let mut all = [&self.learnt[..], &self.held].concat();
        let mut drawn = 0;
        for at in 0..rows {
            let hash = (u64::from(all[at]) + 1).wrapping_mul(key);
            all.swap(drawn, at);
            drawn +=
                usize::from((hash ^ hash >> 32).wrapping_mul(0x9e37_79b9_7f4a_7c15) < threshold);
        }
        let (drawn, others) = all.split_at_mut(drawn.max(1));
        for &row in &*drawn {
            self.sums[row as usize] = self.working(row as usize);
        }
        self.roots.push(self.nodes.len() as u32);
        let mut grower = Grower {
            candidates,
            sums: &self.sums,
            values: &mut self.values,
            rate,
            nodes: &mut self.nodes,
            gains: &mut self.gains,
            noise: 0.0,
            free_histograms: &mut self.free_histograms,
            gathered: Vec::with_capacity(drawn.len()),
        };
        grower.tree(drawn, others, depth);
    }
}
