//! From rows that share noise to points that do not, which least squares and cross-validation can trust.

use std::sync::Arc;

use besov_learners::{Folds, Sample};

use crate::layout::Layout;
use crate::shared::Mixed;
use crate::{neighbours, readings};

/// What is known of the noise, beside the sample's own groups.
///
/// ```
/// use besov_learners::Sample;
/// use besov_noise::dependence::Dependence;
///
/// let x: Vec<f64> = (0..=400).map(|i| f64::from(i) / 400.0).collect();
/// let y = x.iter().map(|x| x + (300.0 * x).sin()).collect();
/// let (trend, _) = Dependence::new().shortest_wave(0, 0.5).independent(&Sample::new(1, x, y)?).unwrap();
/// assert!((trend.targets()[205] - 205.0 / 400.0).abs() < 0.02);
/// # Ok::<(), besov_learners::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Dependence {
    series: Option<usize>,
    shortest_waves: Vec<(usize, f64)>,
    /// Whether the readings at a point are pooled, once that is settled.
    has_readings: Option<bool>,
    /// Whether nothing else is done.
    only_pools: bool,
    /// The model of each part of the noise, once those are tuned.
    models: Vec<Option<Arc<Mixed>>>,
}

/// Rows without the noise that they share.
#[derive(Clone, Debug)]
pub struct Separated {
    points: Sample,
    owners: Vec<usize>,
    folds: Folds,
    optimism: Vec<f64>,
    dependence: Dependence,
}

impl Separated {
    /// Points whose noise is independent.
    pub fn points(&self) -> &Sample {
        &self.points
    }

    /// The point that stands for each row.
    pub fn owners(&self) -> &[usize] {
        &self.owners
    }

    /// The folds of the points.
    pub fn folds(&self) -> &Folds {
        &self.folds
    }

    /// What a point's own fold added to the mean that told noise from signal. Every point carries that mean,
    /// so a prediction of a held-out point is honest only without this.
    pub fn optimism(&self, point: usize) -> f64 {
        self.optimism[point]
    }

    /// The dependence with its choices made, which is quick on other targets at the same rows.
    pub fn dependence(&self) -> &Dependence {
        &self.dependence
    }
}

impl Dependence {
    /// Nothing is known.
    pub fn new() -> Self {
        Self::default()
    }

    /// The noise is correlated from row to row along this coordinate.
    pub fn series(mut self, coordinate: usize) -> Self {
        self.series = Some(coordinate);
        self
    }

    /// Waves along this coordinate that are shorter than `span` are noise.
    pub fn shortest_wave(mut self, coordinate: usize, span: f64) -> Self {
        self.shortest_waves.push((coordinate, span));
        self
    }

    /// The first coordinate along which neighbours share noise, if any.
    pub fn along(&self) -> Option<usize> {
        self.series
            .or(self.shortest_waves.first().map(|wave| wave.0))
    }

    /// The same, but it only pools the readings at a point. That is cheap.
    pub fn only_pooling(self) -> Self {
        Self {
            only_pools: true,
            ..self
        }
    }

    /// A label for each row, if some must be held out together: its group, its block of the series, or else the
    /// point at which it is one of several readings. This settles whether readings are pooled.
    pub fn clusters(&mut self, rows: &Sample) -> Option<Vec<u64>> {
        let owners = readings::pooled(rows, false).map(|pooled| pooled.1);
        self.has_readings = Some(owners.is_some());
        if (1..rows.len()).any(|i| rows.group(i) != rows.group(0)) {
            return Some(
                (0..rows.len())
                    .map(|i| rows.group(i).unwrap_or(0))
                    .collect(),
            );
        }
        let Some(axis) = self.along().filter(|&axis| axis < rows.dimension()) else {
            return Some(owners?.into_iter().map(|point| point as u64 + 1).collect());
        };
        let mut times = Vec::from_iter(rows.column(axis));
        times.sort_unstable_by(f64::total_cmp);
        times.dedup();
        // As for the block bootstrap, the best length grows as the cube root (Hall, Horowitz and Jing, 1995).
        // It is counted in the rows of one series, of which several may take turns.
        let each =
            (rows.len() / Layout::of(rows, Some(axis)).chains()).clamp(1, times.len()) as f64;
        let length = ((2.0 * each.cbrt() / each).min(0.1) * times.len() as f64).ceil() as usize;
        let block = |time: f64| (times.partition_point(|&other| other < time) / length) as u64 + 1;
        Some(rows.column(axis).map(block).collect())
    }

    /// Points with independent noise, and the index among them of each row, unless the rows are such already.
    ///
    /// Readings at one point become their mean. What rows at different points share is taken out of their targets.
    pub fn independent(&self, rows: &Sample) -> Option<(Sample, Vec<usize>)> {
        let separated = self.separated(rows, &Folds::new(rows), None)?;
        Some((separated.points, separated.owners))
    }

    /// As [`independent`](Self::independent), for rows in these folds. `guess` has a prediction of each row that
    /// was made without its group. What that explains is not taken for noise.
    ///
    /// # Panics
    /// Unless the folds, and any guess, are of these rows.
    pub fn separated(
        &self,
        rows: &Sample,
        folds: &Folds,
        guess: Option<&[f64]>,
    ) -> Option<Separated> {
        let pooled = match self.has_readings {
            Some(false) => None,
            settled => readings::pooled(rows, settled.is_some()),
        };
        let exists = |axis: &usize| *axis < rows.dimension();
        let series = self.series.filter(exists);
        let has_groups = pooled.is_none() && (0..rows.len()).any(|i| rows.group(i).is_some());
        let waves = self.shortest_waves.iter().filter(|wave| exists(&wave.0));
        let mut parts = Vec::from_iter(waves.map(|&(axis, span)| (Some(axis), Some(span))));
        parts.extend((has_groups || series.is_some()).then_some((series, None)));
        parts.retain(|_| !self.only_pools);
        if parts.is_empty() && pooled.is_none() {
            return None;
        }
        let (mut points, owners) =
            pooled.unwrap_or_else(|| (rows.clone(), (0..rows.len()).collect()));
        let mut firsts = vec![0; points.len()];
        (0..rows.len())
            .rev()
            .for_each(|row| firsts[owners[row]] = row);
        let (folds, mut optimism) = (folds.inherited(&firsts), vec![0.0; points.len()]);
        let mut dependence = self.clone();
        for (index, (series, span)) in parts.into_iter().enumerate() {
            // The models are Gaussian, and would take a spike for something shared.
            let tamed = neighbours::winsorised(&points);
            if dependence.models.len() == index {
                let guess = guess.filter(|_| has_groups && span.is_none());
                dependence
                    .models
                    .push(Mixed::tuned(&tamed, series, span, guess).map(Arc::new));
            }
            let found = dependence.models[index]
                .as_ref()
                .and_then(|model| match span {
                    Some(_) => model.short_waves(&tamed, &folds),
                    None => model.parts(&tamed, &folds),
                });
            if let Some(found) = found.filter(|found| {
                found
                    .shared
                    .iter()
                    .chain(&found.optimism)
                    .all(|v| v.is_finite())
            }) {
                points = points
                    .without_responses()
                    .map_targets(|i, y| y - found.shared[i])
                    .with_estimated_noise();
                optimism
                    .iter_mut()
                    .zip(found.optimism)
                    .for_each(|(sum, own)| *sum += own);
            }
        }
        Some(Separated {
            points,
            owners,
            folds,
            optimism,
            dependence,
        })
    }
}
