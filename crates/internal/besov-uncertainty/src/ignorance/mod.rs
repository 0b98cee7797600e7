//! What a fit cannot know where it has no rows.

mod edge;
mod gaps;
mod holes;
mod profile;
mod seasons;
mod variogram;

use besov_curve::Curve;
use besov_learners::Sample;

pub use self::edge::Edge;
use self::holes::Cost;
use self::profile::Profile;
use self::variogram::Variogram;
use crate::doubt::Doubt;

/// A variance under this share of the squared error would widen an interval by 2%, and is not kept.
const NEGLIGIBLE: f64 = 0.04;

/// How far the true function may stray from a fit in gaps between the rows, and outside them.
///
/// It is read from a variogram: how far the fit itself strays over the same distance where there are rows.
///
/// ```
/// use besov_learners::{Curve, Sample};
/// use besov_uncertainty::Ignorance;
///
/// // A chirp, with no rows from 0.4 to 0.6.
/// let x: Vec<f64> = (0..=200).map(|i| f64::from(i) / 200.0).filter(|x| (x - 0.5).abs() >= 0.1).collect();
/// let wave = Curve::from_fn(|x| (60.0 * x[0] * x[0]).sin());
/// let sample = Sample::new(1, x.clone(), wave.values(&x, 1))?;
///
/// let ignorance = Ignorance::learn(&sample, |points| wave.values(points, 1), 0.01);
/// assert_eq!(ignorance.at(&[0.2]).variance, 0.0);
/// assert!(ignorance.at(&[0.5]).variance > 0.5 && ignorance.at(&[1.2]).variance > 0.5);
/// # Ok::<(), besov_learners::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Ignorance {
    /// The variance between the outermost rows.
    pub inside: Curve,
    /// The doubt beyond them.
    pub edges: Vec<Edge>,
}

impl Ignorance {
    /// For the fit of a sample. `function` gives its values at points that are laid one after another,
    /// and `error` is its root mean squared error on fresh rows.
    pub fn learn(
        sample: &Sample,
        function: impl Fn(&[f64]) -> Vec<f64> + Sync,
        error: f64,
    ) -> Self {
        let negligible = NEGLIGIBLE * error * error;
        let along = |axis: usize| {
            let profile = Profile::new(sample, &function, axis);
            if let Some(levels) = sample.levels(axis) {
                let inside = gaps::of_category(&profile, levels, sample.column(axis));
                return (
                    inside,
                    Vec::new(),
                    Cost::Category(levels, profile.scatter()),
                );
            }
            let variogram = Variogram::of(&profile);
            let edges = [false, true].map(|is_upper| Edge::of(&profile, &variogram, is_upper));
            (
                gaps::of_number(&profile, &variogram, sample, negligible),
                edges.into_iter().flatten().collect(),
                Cost::Number(variogram.between((0.0, 1.0))),
            )
        };
        let (mut gaps, mut edges, mut costs) = (Vec::new(), Vec::new(), Vec::new());
        for (inside, ends, cost) in besov_parallel::map(sample.dimension(), along) {
            gaps.push((1.0, inside));
            edges.extend(ends);
            costs.push(cost);
        }
        let mut inside = Curve::blend(gaps);
        if sample.is_surface() && sample.dimension() > 1 {
            let holes = holes::variance(sample, &costs, &inside, negligible);
            inside = Curve::blend([(1.0, inside), (1.0, holes)]);
        }
        Self { inside, edges }
    }

    /// The doubt at a point, which may lie outside the unit cube. A coordinate that is absent or NaN is 0.
    pub fn at(&self, point: &[f64]) -> Doubt {
        let beyond = |edge: &Edge| edge.at(point.get(edge.axis).copied().unwrap_or(0.0));
        let inside = Doubt::of_variance(self.inside.at(point).max(0.0));
        self.edges
            .iter()
            .map(beyond)
            .fold(inside, |sum, doubt| sum + doubt)
    }

    /// Whether one that was loaded gives finite doubts for points of this many coordinates.
    pub fn is_valid(&self, dimension: usize) -> bool {
        self.inside.is_finite_in(dimension)
            && self.edges.iter().all(|edge| edge.is_valid(dimension))
    }
}
