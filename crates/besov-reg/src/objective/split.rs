//! Which rows are held out together: random rows, whole groups, or blocks of a series.

use besov_learners::{Folds, Sample};
use besov_noise::dependence::Dependence;

use crate::error::Error;

/// The one split by which a fit makes its choices, and measures its error and its intervals.
#[derive(Clone, Debug)]
pub(crate) struct Split {
    pub(crate) folds: Folds,
    /// The rows that are held out in some fold, in order.
    pub(crate) held: Vec<usize>,
    /// A label for each row, if some go together.
    clusters: Option<Vec<u64>>,
    /// How the rows share noise.
    pub(crate) dependence: Dependence,
}

impl Split {
    pub(crate) fn of(rows: &Sample, mut dependence: Dependence) -> Result<Self, Error> {
        let clusters = dependence.clusters(rows);
        let folds = match &clusters {
            Some(labels) => Folds::new(&rows.clone().with_groups(labels.clone())?),
            None => Folds::new(rows),
        };
        Ok(Self {
            held: folds.held_out().collect(),
            folds,
            clusters,
            dependence,
        })
    }

    /// The rows of a sample that are held out.
    pub(crate) fn validation(&self, rows: &Sample) -> Result<Sample, Error> {
        rows.filter(|i| self.folds.of(i).is_some())
            .ok_or(Error::NoRows)
    }

    /// How many times as much the mean of a value for each held-out row varies as it would if they were independent.
    pub(crate) fn design_effect(&self, values: &[f64]) -> f64 {
        let Some(labels) = &self.clusters else {
            return 1.0;
        };
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let mut rows = Vec::from_iter(
            self.held
                .iter()
                .zip(values)
                .map(|(&i, value)| (labels[i], value - mean)),
        );
        rows.sort_by_key(|row| row.0);
        let clusters = rows.chunk_by(|a, b| a.0 == b.0 && a.0 != 0);
        let between: f64 = clusters
            .map(|rows| rows.iter().map(|row| row.1).sum::<f64>().powi(2))
            .sum();
        (between / rows.iter().map(|row| row.1 * row.1).sum::<f64>()).max(1.0)
    }

    /// By how many standard errors the sum of a gain for each held-out row is above 0.
    pub(crate) fn standard_errors(&self, gains: &[f64]) -> f64 {
        let length = gains.iter().copied().fold(f64::MIN_POSITIVE, f64::hypot);
        gains.iter().sum::<f64>() / length / self.design_effect(gains).sqrt()
    }
}
