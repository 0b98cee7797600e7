//! Estimates of the noise that rows at different points share: within a group, or along a series.

use besov_kriging::mixed::{Problem, Sharing, Tuned};
use besov_kriging::{Observations, long_waves};
use besov_learners::{Expert, Folds, Sample, SmoothExperts};

use crate::layout::{Layout, discrete, level};

/// Short waves are followed this many rows at a time, which a smoother resolves one by one.
const STRETCH: usize = 1 << 13;

/// A mixed model of some points, which also serves for other targets at those points.
#[derive(Clone, Debug)]
pub(crate) struct Mixed {
    layout: Layout,
    series: Option<usize>,
    shortest_wave: Option<f64>,
    /// A part of the mean that is known, at each point.
    offset: Vec<f64>,
    tuned: Tuned,
}

/// The parts of each point's target, in the order of the sample.
pub(crate) struct Parts {
    mean: Vec<f64>,
    pub(crate) shared: Vec<f64>,
    pub(crate) optimism: Vec<f64>,
}

impl Mixed {
    /// A `guess` of the mean at each point, made without the point's group, is built on if that has more evidence.
    pub(crate) fn tuned(
        sample: &Sample,
        series: Option<usize>,
        shortest_wave: Option<f64>,
        guess: Option<&[f64]>,
    ) -> Option<Self> {
        let (layout, none) = (Layout::of(sample, series), vec![0.0; sample.len()]);
        let offsets = Vec::from_iter([&none[..]].into_iter().chain(guess));
        let found = besov_parallel::map(offsets.len(), |k| {
            let tuned = layout.solve(sample, offsets[k], (series, shortest_wave), |problem| {
                problem.tuned()
            })?;
            Some((offsets[k], tuned))
        });
        let (offset, tuned) = (found.into_iter().flatten())
            .max_by(|a, b| a.1.evidence().total_cmp(&b.1.evidence()))?;
        Some(Self {
            layout,
            series,
            shortest_wave,
            offset: offset.to_vec(),
            tuned,
        })
    }

    /// There are none for a sample of other points.
    pub(crate) fn parts(&self, sample: &Sample, folds: &Folds) -> Option<Parts> {
        let order = Some(&self.layout.order).filter(|order| order.len() == sample.len())?;
        let parts = self.layout.solve(
            sample,
            &self.offset,
            (self.series, self.shortest_wave),
            |problem| problem.parts(&self.tuned, |row| folds.of(order[row])),
        )?;
        let mut mean = restored(order, parts.mean());
        mean.iter_mut()
            .zip(&self.offset)
            .for_each(|(mean, offset)| *mean += offset);
        Some(Parts {
            mean,
            shared: restored(order, &parts.shared),
            optimism: restored(order, parts.optimism()),
        })
    }

    /// The waves along the series that are too short, at each point: those of all rows, and then each level's own.
    pub(crate) fn short_waves(&self, sample: &Sample, folds: &Folds) -> Option<Parts> {
        let (parts, axis, span) = (
            self.parts(sample, folds)?,
            self.series?,
            self.shortest_wave?,
        );
        let mut shared = vec![0.0; sample.len()];
        let mut take = |rows: &[usize]| {
            let residual = |i: usize| sample.targets()[i] - parts.mean[i] - shared[i];
            let line = Observations {
                dimension: 1,
                x: &pick(rows, |i| sample.point(i)[axis]),
                y: &pick(rows, residual),
                weights: &pick(rows, |i| sample.weights()[i]),
                noise_variance: sample.noise_variance(),
            };
            let waves = short_waves(&line, span).unwrap_or_default();
            rows.iter()
                .zip(waves)
                .for_each(|(&i, wave)| shared[i] += wave);
        };
        let mut order = Vec::from_iter(0..sample.len());
        order.sort_by(|&a, &b| sample.point(a)[axis].total_cmp(&sample.point(b)[axis]));
        take(&order);
        for coordinate in discrete(sample, axis) {
            let mut order = order.clone();
            order.sort_by_key(|&i| level(sample, i, coordinate));
            order
                .chunk_by(|&a, &b| level(sample, a, coordinate) == level(sample, b, coordinate))
                .for_each(&mut take);
        }
        Some(Parts { shared, ..parts })
    }
}

impl Layout {
    /// What `solve` makes of the rows in this layout, less an offset.
    fn solve<T>(
        &self,
        sample: &Sample,
        offset: &[f64],
        (series, shortest_wave): (Option<usize>, Option<f64>),
        solve: impl FnOnce(&Problem) -> Option<T>,
    ) -> Option<T> {
        let rows = Observations {
            dimension: sample.dimension(),
            x: &Vec::from_iter(self.order.iter().flat_map(|&i| sample.point(i)).copied()),
            y: &pick(&self.order, |i| sample.targets()[i] - offset[i]),
            weights: &pick(&self.order, |i| sample.weights()[i]),
            noise_variance: sample.noise_variance(),
        };
        let levels = Vec::from_iter((0..sample.dimension()).map(|c| sample.levels(c).unwrap_or(0)));
        let sharing = Sharing {
            places: &self.places,
            series,
        };
        solve(&Problem::new(&rows, &levels, sharing, shortest_wave))
    }
}

/// What a smoother finds along a line, less its waves of `span` and more. There are none if the points are too few.
fn short_waves(line: &Observations, span: f64) -> Option<Vec<f64>> {
    let count = line.y.len();
    let stretches = count.div_ceil(STRETCH);
    let followed = besov_parallel::map(stretches, |k| {
        let start = |k: usize| (k as u64 * count as u64 / stretches as u64) as usize;
        let rows = Vec::from_iter(start(k)..start(k + 1));
        let (low, high) = (line.x[rows[0]], line.x[rows[rows.len() - 1]]);
        let places = pick(&rows, |i| {
            (line.x[i] - low) / (high - low).max(f64::MIN_POSITIVE)
        });
        let (y, weights) = (pick(&rows, |i| line.y[i]), pick(&rows, |i| line.weights[i]));
        let stretch = Sample::weighted(1, places.clone(), y, weights).ok()?;
        Some(SmoothExperts::new().learn(&stretch)[0].values(&places, 1))
    });
    let followed = followed.into_iter().collect::<Option<Vec<_>>>()?.concat();
    let long = long_waves(
        &Observations {
            y: &followed,
            ..*line
        },
        span,
    )?;
    Some(
        followed
            .iter()
            .zip(long)
            .map(|(all, long)| all - long)
            .collect(),
    )
}

fn pick(indices: &[usize], value: impl Fn(usize) -> f64) -> Vec<f64> {
    indices.iter().map(|&i| value(i)).collect()
}

/// Values that were in `order`, back in the order of the sample.
fn restored(order: &[usize], values: &[f64]) -> Vec<f64> {
    let mut restored = vec![0.0; order.len()];
    order
        .iter()
        .zip(values)
        .for_each(|(&i, &value)| restored[i] = value);
    restored
}
