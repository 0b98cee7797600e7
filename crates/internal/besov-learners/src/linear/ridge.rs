//! Ridge regression on every coordinate, for many small or correlated effects.

use besov_curve::Curve;
use nalgebra::DMatrix;

use super::features::Features;
use super::penalised::Problem;
use crate::expert::{Expert, Validation, validate_and_learn};
use crate::folds::Folds;
use crate::sample::Sample;

/// Rows are subsampled so that the Gram matrix takes at most about this many multiplications.
const MOST_WORK: u64 = 1 << 35;

/// A straight line in every number and an effect for each common level, all shrunk alike, for a
/// [table](Sample::is_table). It suits few rows of many correlated columns.
///
/// ```
/// use besov_learners::{Expert, RidgeExpert, Sample};
///
/// let x: Vec<f64> = (0..1000_u64).map(|i| (i.pow(3) % 1013) as f64 / 1013.0).collect();
/// let y = x.chunks(20).map(|x| x.iter().sum()).collect();
/// let curves = RidgeExpert::new().learn(&Sample::new(20, x, y)?);
/// assert!((curves[0].at(&[0.25; 20]) - 5.0).abs() < 1e-3);
/// # Ok::<(), besov_learners::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct RidgeExpert {
    /// The features, and the strength of the penalty.
    tuned: Option<(Features, f64)>,
}

impl RidgeExpert {
    /// The ridge regression of the standard pool.
    pub fn new() -> Self {
        Self::default()
    }
}

/// With more features than rows, the coefficients lie in the span of the rows: an orthonormal basis of it.
fn span(features: &Features, sample: &Sample) -> Option<DMatrix<f64>> {
    let rows: Vec<usize> = (0..sample.len()).collect();
    (features.len() > 2 * rows.len()).then(|| features.table(sample, &rows).transpose().qr().q())
}

fn problem<'a>(
    features: &'a Features,
    span: Option<&'a DMatrix<f64>>,
    sample: &'a Sample,
) -> Problem<'a, impl Fn(&[usize]) -> DMatrix<f64> + Sync> {
    let size = span.map_or(features.len(), DMatrix::ncols);
    let design = move |rows: &[usize]| match span {
        Some(basis) => features.table(sample, rows) * basis,
        None => features.table(sample, rows),
    };
    Problem {
        sample,
        design,
        penalty: DMatrix::identity(size, size),
        most_rows: (MOST_WORK / (size as u64).pow(2).max(1)).min(1 << 17) as usize,
    }
}

impl Expert for RidgeExpert {
    fn names(&self) -> Vec<String> {
        vec!["ridge".into()]
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        let Some((features, strength)) = &self.tuned else {
            return validate_and_learn(self, sample);
        };
        let span = span(features, sample);
        let Some(solution) = problem(features, span.as_ref(), sample).solve(*strength) else {
            return vec![Curve::constant(sample.mean())];
        };
        let slopes = span.map_or_else(
            || solution.coefficients.clone(),
            |basis| basis * &solution.coefficients,
        );
        let parts = slopes.iter().copied().zip(features.curves());
        vec![Curve::blend(parts.chain([(solution.constant, Curve::constant(1.0))])).compact()]
    }

    fn accepts(&self, sample: &Sample) -> bool {
        sample.is_table() && sample.dimension > 1
    }

    fn validate(&self, sample: &Sample, folds: &Folds) -> Option<Validation> {
        let features = Features::new(sample, &Vec::from_iter(0..sample.dimension), false);
        let (span, start) = (span(&features, sample), 0.3 * sample.dimension as f64);
        let (strength, forecast) =
            problem(&features, span.as_ref(), sample).validate(folds, start)?;
        let tuned = Some((features, strength));
        Some(Validation::new(Self { tuned }, vec![forecast]))
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DVector;

    use super::*;
    use crate::gaussian_process::tests::draw;

    /// Ridge regression on the standard scores of `sample`, from the normal equations of `rows`. Gives its value at every point.
    fn closed_form(sample: &Sample, rows: &[usize], strength: f64) -> DVector<f64> {
        let mut x = DMatrix::from_row_slice(sample.len(), sample.dimension, &sample.x);
        for mut column in x.column_iter_mut() {
            let (mean, deviation) = (column.mean(), column.variance().sqrt());
            column.apply(|x| *x = (*x - mean) / deviation);
        }
        let x = x.insert_column(0, 1.0);
        let [y, weights] =
            [&sample.y, &sample.weights].map(|all| DVector::from(all.clone()).select_rows(rows));
        let weighted = x.select_rows(rows).transpose() * DMatrix::from_diagonal(&weights);
        let mut penalty = DMatrix::identity(x.ncols(), x.ncols()) * strength;
        penalty[(0, 0)] = 0.0;
        let normal = &weighted * x.select_rows(rows) + penalty;
        x * normal.lu().solve(&(weighted * y)).unwrap()
    }

    /// The second sample has more columns than rows, and so is fitted in their span.
    #[test]
    fn the_fit_and_each_fold_solve_the_normal_equations() {
        for (rows, columns) in [(60, 8), (20, 50)] {
            let sample = draw(rows, columns, 0.3, |u| u, |x| x.iter().sum());
            let sample = sample.map_weights(|i, _| (1 + i % 3) as f64);
            let features = Features::new(&sample, &Vec::from_iter(0..columns), false);
            let folds = Folds::new(&sample);
            let (strength, forecast) =
                problem(&features, span(&features, &sample).as_ref(), &sample)
                    .validate(&folds, 1.0)
                    .unwrap();
            for (point, found) in forecast.into_iter().enumerate() {
                let others = (0..rows).filter(|&i| folds.of(i) != folds.of(point));
                let expected = closed_form(&sample, &Vec::from_iter(others), strength)[point];
                assert!(
                    (found - expected).abs() < 1e-6,
                    "{found} against {expected}"
                );
            }
            let tuned = Some((features, 3.0));
            let found = RidgeExpert { tuned }.learn(&sample)[0].values(&sample.x, columns);
            let expected = closed_form(&sample, &Vec::from_iter(0..rows), 3.0);
            assert!((DVector::from(found) - expected).amax() < 1e-7);
        }
    }
}
