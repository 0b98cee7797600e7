//! Penalised least squares on some functions and a constant, with the penalty's strength by cross-validation.

use nalgebra::{DMatrix, DVector};

use crate::folds::Folds;
use crate::sample::Sample;
use besov_kriging::cholesky::Symmetric;

/// The design matrix is built this many rows at a time.
const BLOCK: usize = 512;
/// The Gram matrix is computed in strips of this many columns, so that only one triangle is needed.
const STRIP: usize = 128;
/// The line search multiplies or divides the strength by `STEP`, at most `MOST_STEPS` times.
const STEP: f64 = 3.0;
const MOST_STEPS: usize = 14;
/// Added to the diagonal, as a share of it, against rounding.
const JITTER: f64 = 1e-11;

/// Some functions of a point, and the quadratic form that penalises their coefficients.
pub(super) struct Problem<'a, T> {
    pub(super) sample: &'a Sample,
    /// The design matrix: a row for each of these points, and a column for each function.
    pub(super) design: T,
    pub(super) penalty: DMatrix<f64>,
    /// Only about this many points are learnt.
    pub(super) most_rows: usize,
}

/// A constant, and the coefficient of each function.
pub(super) struct Solution {
    pub(super) constant: f64,
    pub(super) coefficients: DVector<f64>,
}

impl<T: Fn(&[usize]) -> DMatrix<f64> + Sync> Problem<'_, T> {
    /// The strength that predicts the held-out points best, searched from `strength`, and its forecast of them.
    pub(super) fn validate(&self, folds: &Folds, mut strength: f64) -> Option<(f64, Vec<f64>)> {
        let rows =
            |fold: Option<usize>| (0..self.sample.len()).filter(move |&i| folds.of(i) == fold);
        let parts = besov_parallel::map(folds.played() + 1, |fold| {
            self.products(rows(Some(fold).filter(|&fold| fold < folds.played())))
        });
        let total = parts[1..]
            .iter()
            .fold(parts[0].clone(), |total, part| total + part);
        let held: Vec<Vec<usize>> = (0..folds.played())
            .map(|fold| rows(Some(fold)).collect())
            .collect();
        // The search scores each fold on a subsample, which bounds the size of the design matrices that it keeps.
        let subsample = |rows: &[usize]| {
            rows.iter()
                .copied()
                .step_by(rows.len().div_ceil(8 * BLOCK))
                .collect::<Vec<_>>()
        };
        let designs =
            besov_parallel::map(held.len(), |fold| (self.design)(&subsample(&held[fold])));
        let at = |strength: f64| {
            let solve = |fold: usize| self.solution(&(&total - &parts[fold]), strength);
            let solutions: Option<Vec<Solution>> =
                besov_parallel::map(held.len(), solve).into_iter().collect();
            let (solutions, mut loss) = (solutions?, 0.0);
            for ((solution, design), rows) in solutions.iter().zip(&designs).zip(&held) {
                for (value, row) in solution.values(design).zip(subsample(rows)) {
                    loss += self.sample.weights[row] * (self.sample.y[row] - value).powi(2);
                }
            }
            Some((loss, solutions))
        };
        let mut best = at(strength)?;
        for factor in [STEP, 1.0 / STEP] {
            let start = strength;
            for _ in 0..MOST_STEPS {
                match at(strength * factor).filter(|next| next.0 < best.0) {
                    Some(next) => (best, strength) = (next, strength * factor),
                    None => break,
                }
            }
            if strength != start {
                break;
            }
        }
        let forecasts = besov_parallel::map(held.len(), |fold| -> Vec<f64> {
            let solution = &best.1[fold];
            match designs[fold].nrows() == held[fold].len() {
                true => solution.values(&designs[fold]).collect(),
                false => held[fold]
                    .chunks(BLOCK)
                    .flat_map(|rows| solution.values(&(self.design)(rows)))
                    .collect(),
            }
        });
        Some((strength, folds.gather(forecasts.iter().map(Vec::as_slice))))
    }

    /// The fit on every point.
    pub(super) fn solve(&self, strength: f64) -> Option<Solution> {
        let (count, half) = (self.sample.len(), self.sample.len() / 2);
        let (low, high) =
            besov_parallel::join(|| self.products(0..half), || self.products(half..count));
        self.solution(&(low + high), strength)
    }

    /// The weighted products over some rows of the functions, the constant and the target: the lower triangle.
    fn products(&self, rows: impl Iterator<Item = usize>) -> DMatrix<f64> {
        let rows: Vec<usize> = rows
            .step_by(self.sample.len().div_ceil(self.most_rows))
            .collect();
        let size = self.penalty.nrows() + 2;
        let mut sums = DMatrix::zeros(size, size);
        for rows in rows.chunks(BLOCK) {
            let mut design = (self.design)(rows).resize_horizontally(size, 1.0);
            design
                .column_mut(size - 1)
                .iter_mut()
                .zip(rows)
                .for_each(|(y, &row)| *y = self.sample.y[row]);
            let roots = DVector::from_iterator(
                rows.len(),
                rows.iter().map(|&row| self.sample.weights[row].sqrt()),
            );
            design
                .column_iter_mut()
                .for_each(|mut column| column.component_mul_assign(&roots));
            let transposed = design.transpose();
            for start in (0..size).step_by(STRIP) {
                let strip = start..size.min(start + STRIP);
                let (left, right) = (
                    transposed.rows_range(start..),
                    design.columns_range(strip.clone()),
                );
                sums.view_range_mut(start.., strip)
                    .gemm(1.0, &left, &right, 1.0);
            }
        }
        sums
    }

    fn solution(&self, sums: &DMatrix<f64>, strength: f64) -> Option<Solution> {
        let size = self.penalty.nrows();
        let mut matrix = Symmetric::zeros(size + 1, size + 1);
        for i in 0..=size {
            let row = matrix.row_mut(i);
            row.copy_from_slice(&sums.as_slice()[i * (size + 2) + i..][..=size - i]);
            let penalties = self
                .penalty
                .as_slice()
                .iter()
                .skip(i * size + i)
                .take(size - i);
            row.iter_mut()
                .zip(penalties)
                .for_each(|(entry, penalty)| *entry += strength * penalty);
            row[0] *= 1.0 + JITTER;
        }
        let factor = matrix.factor()?;
        let mut solved = factor
            .backward(factor.forward(sums.row(size + 1).iter().take(size + 1).copied().collect()));
        Some(Solution {
            constant: solved.pop()?,
            coefficients: solved.into(),
        })
    }
}

impl Solution {
    fn values(&self, design: &DMatrix<f64>) -> impl Iterator<Item = f64> + use<> {
        Vec::from((design * &self.coefficients).add_scalar(self.constant).data).into_iter()
    }
}
