//! From rows that share noise to points that do not, which least squares and cross-validation can trust.

use besov_learners::Sample;

use crate::{readings, shared};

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

    /// Points with independent noise, and the index among them of each row, unless the rows are such already.
    ///
    /// Readings at one point become their mean. What rows at different points share is taken out of their targets.
    pub fn independent(&self, rows: &Sample) -> Option<(Sample, Vec<usize>)> {
        let (mut points, owners) = readings::pooled(rows).unzip();
        let exists = |coordinate: &usize| *coordinate < rows.dimension();
        let series = self.series.filter(exists);
        let has_groups = points.is_none() && (0..rows.len()).any(|i| rows.group(i).is_some());
        let mut remove = |estimate: &dyn Fn(&Sample) -> Option<Vec<f64>>| {
            let sample = points.as_ref().unwrap_or(rows);
            if let Some(noise) =
                estimate(sample).filter(|noise| noise.iter().all(|value| value.is_finite()))
            {
                points = Some(
                    sample
                        .clone()
                        .without_responses()
                        .map_targets(|i, y| y - noise[i])
                        .with_estimated_noise(),
                );
            }
        };
        if has_groups || series.is_some() {
            remove(&|sample| shared::correlated(sample, series));
        }
        for &(coordinate, span) in self.shortest_waves.iter().filter(|wave| exists(&wave.0)) {
            remove(&|sample| shared::short_waves(sample, coordinate, span));
        }
        Some((points?, owners.unwrap_or_else(|| (0..rows.len()).collect())))
    }
}
