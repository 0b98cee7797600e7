//! Samples from a caller's own numbers, checked, put in order, and given a first noise level.

use std::sync::Arc;

use crate::error::Error;
use crate::order::z_order;
use crate::relinearise::Relinearise;
use crate::sample::Sample;

impl Sample {
    /// A sample of plain rows. `points` holds them one after another, in any order.
    ///
    /// The experts expect targets of about unit variance.
    ///
    /// # Errors
    /// If there is no row, the lengths disagree, a coordinate is outside `[0, 1]` or a target is not finite.
    pub fn new(dimension: usize, points: Vec<f64>, targets: Vec<f64>) -> Result<Self, Error> {
        let weights = vec![1.0; targets.len()];
        Self::weighted(dimension, points, targets, weights)
    }

    /// As [`new`](Self::new), with a precision for each row.
    ///
    /// # Errors
    /// As [`new`](Self::new), and unless there is a positive, finite weight for each row.
    pub fn weighted(
        dimension: usize,
        points: Vec<f64>,
        targets: Vec<f64>,
        weights: Vec<f64>,
    ) -> Result<Self, Error> {
        let sample = Self::checked(dimension, points, targets)?.with_weights(weights)?;
        let order = sorted(sample.len(), dimension, |i| sample.point(i));
        Ok(sample.subset(&order).with_estimated_noise())
    }

    /// A sample of rows that the caller has put in [Z-order](z_order). Its noise variance is 1 until it is set.
    ///
    /// # Errors
    /// As [`new`](Self::new), and if points of one coordinate are not sorted.
    pub fn in_order(dimension: usize, points: Vec<f64>, targets: Vec<f64>) -> Result<Self, Error> {
        let sample = Self::checked(dimension, points, targets)?;
        let falls = |pair: &[f64]| pair[1] < pair[0];
        match (dimension == 1).then(|| sample.x.windows(2).position(falls)) {
            Some(Some(point)) => Err(Error::Value {
                point: point + 1,
                what: "a coordinate, which must not be less than the last",
                value: sample.x[point + 1],
            }),
            _ => Ok(sample),
        }
    }

    /// The sample with these precisions, in the order of its points.
    ///
    /// # Errors
    /// Unless there is a positive, finite weight for each point.
    pub fn with_weights(self, weights: Vec<f64>) -> Result<Self, Error> {
        let what = ("weights", "a weight, which must be positive and finite");
        check(&weights, self.len(), 1, what, |w| w > 0.0 && w.is_finite())?;
        Ok(Self { weights, ..self })
    }

    /// The sample with this many rows behind each of its points.
    ///
    /// # Errors
    /// Unless there is a finite count of at least 1 for each point.
    pub fn with_counts(self, counts: Vec<f64>) -> Result<Self, Error> {
        let what = ("counts", "a count, which must be at least 1");
        check(&counts, self.len(), 1, what, |n| n >= 1.0 && n.is_finite())?;
        Ok(Self { counts, ..self })
    }

    /// The sample with a [`group`](Self::group) for each of its points, or 0 for none.
    ///
    /// # Errors
    /// Unless there is one label for each point.
    pub fn with_groups(self, groups: Vec<u64>) -> Result<Self, Error> {
        let (expected, found) = (self.len(), groups.len());
        match found == expected {
            true => Ok(Self { groups, ..self }),
            false => Err(Error::Length {
                what: "groups",
                expected,
                found,
            }),
        }
    }

    /// Undoes [`with_responses`](Self::with_responses), for targets that no longer follow from them.
    #[must_use]
    pub fn without_responses(self) -> Self {
        Self {
            relinearise: None,
            ..self
        }
    }

    /// Says that the targets and weights are working ones: a Newton step on some other loss of these
    /// `responses`, which are the same points with their own targets and weights.
    ///
    /// From a response and a value of the curve, `derivatives` gives that loss's slope downhill and its
    /// positive curvature, which should be about 1. An expert that learns in steps asks again at each.
    ///
    /// # Errors
    /// Unless there is one response for each point.
    pub fn with_responses(
        self,
        responses: &Self,
        derivatives: impl Fn(f64, f64) -> (f64, f64) + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        let what = ("responses", "a response, which must be finite");
        check(&responses.y, self.len(), 1, what, f64::is_finite)?;
        let relinearise = Some(Relinearise {
            responses: responses.y.clone(),
            weights: responses.weights.clone(),
            derivatives: Arc::new(derivatives),
            residual: None,
        });
        Ok(Self {
            relinearise,
            ..self
        })
    }

    /// For a sample [with responses](Self::with_responses): `residual` gives the signed root of the loss, such as
    /// a deviance residual, from a response and a value of the curve. It is then the point's [`error`](Self::error).
    #[must_use]
    pub fn with_residuals(
        mut self,
        residual: impl Fn(f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        if let Some(relinearise) = &mut self.relinearise {
            relinearise.residual = Some(Arc::new(residual));
        }
        self
    }

    /// The points at these indices, which may repeat, each moved to the next of `points` in the cube.
    /// They are put in order, and come with the index of each.
    ///
    /// # Panics
    /// Unless there is at least one index, each is a point's, and each has a place.
    pub fn moved(&self, indices: &[usize], points: &[f64]) -> (Self, Vec<usize>) {
        let point = |k: usize| &points[k * self.dimension..][..self.dimension];
        let order = sorted(indices.len(), self.dimension, point);
        let indices: Vec<usize> = order.iter().map(|&k| indices[k]).collect();
        let x = order
            .iter()
            .flat_map(|&k| point(k))
            .map(|x| x.clamp(0.0, 1.0))
            .collect();
        (
            Self {
                x: Arc::new(x),
                ..self.subset(&indices)
            },
            indices,
        )
    }

    fn checked(dimension: usize, x: Vec<f64>, y: Vec<f64>) -> Result<Self, Error> {
        if dimension == 0 || y.is_empty() {
            return Err(Error::Empty);
        }
        let what = ("coordinates", "a coordinate, which must be from 0 to 1");
        check(&x, y.len(), dimension, what, |x| (0.0..=1.0).contains(&x))?;
        let what = ("targets", "a target, which must be finite");
        check(&y, y.len(), 1, what, f64::is_finite)?;
        Ok(Self::plain(dimension, x, y))
    }
}

/// The indices of so many points of the cube in Z-order, which for one coordinate is exact.
fn sorted<'a>(
    count: usize,
    dimension: usize,
    point: impl Fn(usize) -> &'a [f64] + Sync,
) -> Vec<usize> {
    let mut keys = z_order(count, &point, &vec![(0.0, 1.0); dimension]);
    for tied in keys.chunk_by_mut(|a, b| a.0 == b.0) {
        tied.sort_by(|a, b| point(a.1)[0].total_cmp(&point(b.1)[0]));
    }
    keys.into_iter().map(|key| key.1).collect()
}

/// Checks that there are `each` values for each of so many `points`, and that all are allowed.
fn check(
    values: &[f64],
    points: usize,
    each: usize,
    (list, what): (&'static str, &'static str),
    is_allowed: impl Fn(f64) -> bool,
) -> Result<(), Error> {
    let expected = points.saturating_mul(each);
    if values.len() != expected {
        return Err(Error::Length {
            what: list,
            expected,
            found: values.len(),
        });
    }
    match values.iter().position(|&value| !is_allowed(value)) {
        Some(at) => Err(Error::Value {
            point: at / each,
            what,
            value: values[at],
        }),
        None => Ok(()),
    }
}
