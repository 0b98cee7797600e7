//! A Gaussian process on all the coordinates at once, approximated on a few hundred inducing points (centres).

use besov_curve::{Curve, Kernel, Shape};
use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::features::Features;
use super::lengths::{self, squared_distances};
use super::penalised::Problem;
use crate::expert::{Expert, Validation, curve_of, validate_and_learn};
use crate::folds::Folds;
use crate::order::shuffled;
use crate::sample::Sample;
use crate::screening;

const MOST_COORDINATES: usize = 96;
const MOST_CENTRES: usize = 640;
const MOST_ROWS: usize = 1 << 15;
/// A coordinate whose inverse length is below this share of the largest changes nothing, and is dropped.
const NEGLIGIBLE: f64 = 0.01;
/// Added to the penalty's diagonal, so that centres which nearly coincide do not make it singular.
const JITTER: f64 = 1e-7;

/// A Matérn Gaussian process with a length for each coordinate, for a [table](Sample::is_table).
/// It suits smooth effects of several inputs at once.
///
/// The curve is a sum of kernels at up to 640 centres. Each centre lies between two rows, so that a shared model does
/// not disclose a row.
///
/// ```
/// use besov_learners::{Expert, KernelExpert, Sample};
///
/// let x: Vec<f64> = (0..1500_u64).map(|i| (i.pow(3) % 10_007) as f64 / 10_007.0).collect();
/// let y = x.chunks(5).map(|x| (x[0] + 2.0 * x[1] * x[2] + x[3]).sin()).collect();
/// let curves = KernelExpert::new().learn(&Sample::new(5, x, y)?);
/// assert!((curves[0].at(&[0.5; 5]) - 1.5_f64.sin()).abs() < 0.01);
/// # Ok::<(), besov_learners::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct KernelExpert {
    /// The basis, and the strength of the penalty.
    tuned: Option<(RadialBasis, f64)>,
}

impl KernelExpert {
    /// The kernel expert of the standard pool.
    pub fn new() -> Self {
        Self::default()
    }
}

#[derive(Clone, Debug)]
struct RadialBasis {
    /// Each divided by its length scale.
    features: Features,
    /// A row for each centre, and a column for each feature.
    centres: DMatrix<f64>,
}

impl RadialBasis {
    /// Rows at random, each moved part of the way to the nearest other. There are none if all rows are in one place.
    fn new(features: Features, sample: &Sample) -> Option<Self> {
        let mut rows = shuffled(Vec::from_iter(0..sample.len()), sample.seed);
        rows.truncate(MOST_CENTRES);
        let table = features.table(sample, &rows);
        let (squares, mut rng) = (
            squared_distances(&table, &table),
            ChaCha8Rng::seed_from_u64(sample.seed),
        );
        let mut centres = Vec::new();
        for (i, squares) in squares.column_iter().enumerate() {
            let is_apart = |j: &usize| squares[*j] > 1e-9;
            if (0..i).all(|j| is_apart(&j)) {
                let nearest = (0..rows.len())
                    .filter(is_apart)
                    .min_by(|&a, &b| squares[a].total_cmp(&squares[b]))?;
                let share = rng.random_range(0.1..0.3);
                centres.push(table.row(i) * (1.0 - share) + table.row(nearest) * share);
            }
        }
        Some(Self {
            features,
            centres: DMatrix::from_rows(&centres),
        })
    }

    fn at(&self, table: &DMatrix<f64>) -> DMatrix<f64> {
        squared_distances(table, &self.centres)
            .apply_into(|square| *square = Kernel::matern(*square).0)
    }

    /// The subset of regressors (Silverman, 1985): the penalty is the centres' own covariance.
    fn problem<'a>(
        &'a self,
        sample: &'a Sample,
    ) -> Problem<'a, impl Fn(&[usize]) -> DMatrix<f64> + Sync> {
        let count = self.centres.nrows();
        Problem {
            sample,
            design: move |rows: &[usize]| self.at(&self.features.table(sample, rows)),
            penalty: self.at(&self.centres) + DMatrix::identity(count, count) * JITTER,
            most_rows: MOST_ROWS,
        }
    }
}

impl Expert for KernelExpert {
    fn names(&self) -> Vec<String> {
        vec!["kernel".into()]
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        let Some((basis, strength)) = &self.tuned else {
            return validate_and_learn(self, sample);
        };
        let Some(solution) = basis.problem(sample).solve(*strength) else {
            return vec![Curve::constant(sample.mean())];
        };
        let (features, coordinates) = basis.features.for_shape();
        let kernel = Kernel::new(
            features,
            basis.centres.as_slice().to_vec(),
            solution.coefficients.data.into(),
        );
        let curve = curve_of(Shape::Kernel(kernel)).reading(&coordinates);
        vec![Curve::blend([
            (1.0, curve),
            (solution.constant, Curve::constant(1.0)),
        ])]
    }

    fn accepts(&self, sample: &Sample) -> bool {
        sample.is_table() && sample.dimension > 1
    }

    /// It tunes a length for each coordinate, under a prior that leaves each about half a degree of freedom.
    fn optimism(&self, sample: &Sample) -> f64 {
        sample.dimension.min(MOST_COORDINATES / 2) as f64 / sample.len() as f64
    }

    fn validate(&self, sample: &Sample, folds: &Folds) -> Option<Validation> {
        let features = Features::new(sample, &screening::relevant(sample, MOST_COORDINATES), true);
        let largest = |factors: &[f64]| {
            features
                .list
                .iter()
                .map(|feature| factors[feature.0])
                .reduce(f64::max)
        };
        let (factors, noise) =
            (features.len() > 0).then(|| lengths::optimise(&features, sample))?;
        let least = NEGLIGIBLE * largest(&factors)?;
        let basis = RadialBasis::new(
            features.scaled(|c| if factors[c] > least { factors[c] } else { 0.0 }),
            sample,
        )?;
        let (strength, forecast) = basis.problem(sample).validate(folds, noise)?;
        let tuned = Some((basis, strength));
        Some(Validation::new(Self { tuned }, vec![forecast]))
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DVector;

    use super::*;
    use crate::gaussian_process::tests::draw;

    /// With a centre on every row, the subset of regressors is exact.
    #[test]
    fn it_is_ordinary_kriging_when_the_centres_are_the_rows() {
        let (rows, noise) = (40, 0.05);
        let sample = draw(rows, 4, 0.1, |u| u, |x| (3.0 * x[0] * x[1]).sin() + x[3]);
        let sample = sample.map_weights(|i, _| (1 + i % 3) as f64);
        let features =
            Features::new(&sample, &[0, 1, 2, 3], false).scaled(|c| 1.0 / (c + 1) as f64);
        let centres = features.table(&sample, &Vec::from_iter(0..rows));
        let tuned = Some((RadialBasis { features, centres }, noise));
        let curve = KernelExpert { tuned }.learn(&sample).remove(0);

        let variances =
            [0, 1, 2, 3].map(|c| DVector::from_iterator(rows, sample.column(c)).variance());
        let covariance = |a: &[f64], b: &[f64]| {
            let squares = (0..4).map(|c| ((a[c] - b[c]) / (c + 1) as f64).powi(2) / variances[c]);
            let r = squares.sum::<f64>().sqrt();
            (1.0 + r + r * r / 3.0) * (-r).exp()
        };
        let entry = |i, j| {
            covariance(sample.point(i), sample.point(j))
                + f64::from(i == j) * noise / sample.weights[i]
        };
        let precision = DMatrix::from_fn(rows, rows, entry).try_inverse().unwrap();
        let y = DVector::from(sample.y.clone());
        let mean = (&precision * &y).sum() / precision.sum();
        let dual = precision * y.add_scalar(-mean);
        for x in draw(25, 4, 0.0, |u| u, |_| 0.0).x.chunks(4) {
            let expected = mean
                + (0..rows)
                    .map(|i| dual[i] * covariance(x, sample.point(i)))
                    .sum::<f64>();
            assert!(
                (curve.at(x) - expected).abs() < 1e-5,
                "{} against {expected}",
                curve.at(x)
            );
        }
    }
}
