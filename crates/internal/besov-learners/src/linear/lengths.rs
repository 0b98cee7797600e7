//! A length scale for each coordinate of a Gaussian process, by gradient ascent on its marginal likelihood.
//!
//! Each step of Adam (Kingma and Ba, 2015) looks at a small random batch of rows, so the cost does not grow with the rows.

use besov_curve::Kernel;
use nalgebra::{DMatrix, DVector};
use rand::SeedableRng;
use rand::seq::index;
use rand_chacha::ChaCha8Rng;

use super::features::Features;
use crate::sample::Sample;
use besov_kriging::cholesky::Symmetric;

const BATCH: usize = 224;
/// The batches are drawn from this many rows.
const MOST_ROWS: usize = 1 << 12;
/// More steps fit the lengths to the noise.
const STEPS: usize = 25;
/// Adam's initial step size, on the log scale. It falls linearly to zero.
const RATE: f64 = 0.3;
/// The prior standard deviation of a log length about the mean of all. It keeps a small sample from choosing lengths by
/// chance.
const PRIOR_DEVIATION: f64 = 1.0;
/// The noise is at least this share of the signal, in variance.
const LEAST_NOISE: f64 = 1e-7;

/// The squared distance from each row of `a` to each row of `b`.
pub(super) fn squared_distances(a: &DMatrix<f64>, b: &DMatrix<f64>) -> DMatrix<f64> {
    let [first, second] = [a, b].map(|table| table.component_mul(table).column_sum());
    let mut squares = DMatrix::from_fn(a.nrows(), b.nrows(), |i, j| first[i] + second[j]);
    squares.gemm(-2.0, a, &b.transpose(), 1.0);
    squares
}

/// The inverse length of each coordinate, and the variance of the noise over that of the signal.
pub(super) fn optimise(features: &Features, sample: &Sample) -> (Vec<f64>, f64) {
    let sample = sample.thinned(MOST_ROWS);
    let table = features.table(&sample, &Vec::from_iter(0..sample.len()));
    let used = features.for_shape().1;
    let noise = sample.dimension;
    let mut logs = vec![-0.5 * (used.len() as f64).ln(); noise + 1];
    logs[noise] = -2.5;
    let (mut means, mut squares) = (vec![0.0; noise + 1], vec![0.0; noise + 1]);
    let (size, mut rng) = (
        BATCH.min(sample.len()),
        ChaCha8Rng::seed_from_u64(sample.seed),
    );
    for step in 1..=STEPS {
        let rows = index::sample(&mut rng, sample.len(), size).into_vec();
        let mut batch = table.select_rows(&rows);
        for (mut column, feature) in batch.column_iter_mut().zip(&features.list) {
            column *= logs[feature.0].exp();
        }
        let Some((slopes, noise_slope)) = gradient(&batch, &sample, &rows, logs[noise].exp())
        else {
            logs[noise] += 1.0;
            continue;
        };
        let mut gradients = vec![0.0; noise + 1];
        features
            .list
            .iter()
            .zip(slopes)
            .for_each(|(feature, slope)| gradients[feature.0] += slope);
        gradients[noise] = noise_slope;
        let centre = used.iter().map(|&c| logs[c]).sum::<f64>() / used.len() as f64;
        let share = size as f64 / sample.len() as f64;
        used.iter().for_each(|&c| {
            gradients[c] -= share * (logs[c] - centre) / (PRIOR_DEVIATION * PRIOR_DEVIATION)
        });
        let rate = RATE * (1.0 - (step - 1) as f64 / STEPS as f64);
        for (((log, slope), mean), square) in logs
            .iter_mut()
            .zip(gradients)
            .zip(&mut means)
            .zip(&mut squares)
        {
            *mean += (slope - *mean) / (step as f64).min(3.0);
            *square += (slope * slope - *square) / (step as f64).min(10.0);
            *log += rate * *mean / (square.sqrt() + 1e-3);
        }
        logs[noise] = logs[noise].max(LEAST_NOISE.ln());
    }
    let ratio = logs.pop().map_or(1.0, f64::exp);
    (logs.into_iter().map(f64::exp).collect(), ratio)
}

/// The gradient of a batch's log marginal likelihood in the log of each feature's scale, and in the log of the noise
/// ratio. The variance of the signal is profiled out.
fn gradient(
    batch: &DMatrix<f64>,
    sample: &Sample,
    rows: &[usize],
    noise: f64,
) -> Option<(Vec<f64>, f64)> {
    let size = rows.len();
    let (mut slopes, mut matrix) = (
        squared_distances(batch, batch),
        Symmetric::zeros(size, size),
    );
    for (i, &point) in rows.iter().enumerate() {
        let row = matrix.row_mut(i);
        for (entry, square) in row
            .iter_mut()
            .zip(&mut slopes.as_mut_slice()[i * size + i..])
        {
            (*entry, *square) = Kernel::matern(*square);
        }
        row[0] += noise / sample.weights[point];
    }
    slopes.fill_upper_triangle_with_lower_triangle();
    let half = matrix.factor()?.inverse();
    let mut sensitivity = half.transpose() * &half;
    let mean = sample.mean();
    let targets = DVector::from_iterator(size, rows.iter().map(|&row| sample.y[row] - mean));
    let solved = &sensitivity * &targets;
    // The likelihood changes by half of the sum of this matrix times the change in the covariance.
    sensitivity.ger(
        size as f64 / (solved.dot(&targets) + f64::MIN_POSITIVE.sqrt()),
        &solved,
        &solved,
        -1.0,
    );
    let noise_slope: f64 = (0..size)
        .map(|i| 0.5 * sensitivity[(i, i)] * noise / sample.weights[rows[i]])
        .sum();
    sensitivity.component_mul_assign(&slopes);
    let (totals, mixed) = (sensitivity.column_sum(), &sensitivity * batch);
    let slope = |feature: usize| {
        let column = batch.column(feature);
        2.0 * (column.component_mul(&column).dot(&totals) - column.dot(&mixed.column(feature)))
    };
    Some(((0..batch.ncols()).map(slope).collect(), noise_slope))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gaussian_process::tests::draw;

    #[test]
    fn the_gradient_is_that_of_the_dense_likelihood() {
        let sample = draw(30, 3, 0.2, |u| u, |x| (4.0 * x[0]).sin() + x[1]);
        let sample = sample.map_weights(|i, _| (1 + i % 3) as f64);
        let y = DVector::from(sample.y.clone()).add_scalar(-sample.mean());
        // Three log scales, and the log of the noise.
        let scaled =
            |logs: [f64; 4]| DMatrix::from_fn(30, 3, |i, c| sample.point(i)[c] * logs[c].exp());
        let likelihood = |logs: [f64; 4]| {
            let x = scaled(logs);
            let entry = |i, j| {
                let r = (x.row(i) - x.row(j)).norm();
                (1.0 + r + r * r / 3.0) * (-r).exp()
                    + f64::from(i == j) * logs[3].exp() / sample.weights[i]
            };
            let factor = DMatrix::from_fn(30, 30, entry).cholesky().unwrap();
            -0.5 * (factor.ln_determinant() + 30.0 * y.dot(&factor.solve(&y)).ln())
        };
        let logs = [1.0, 0.3, -0.5, -2.0];
        let (slopes, noise_slope) = gradient(
            &scaled(logs),
            &sample,
            &Vec::from_iter(0..30),
            logs[3].exp(),
        )
        .unwrap();
        for (k, found) in slopes.into_iter().chain([noise_slope]).enumerate() {
            let moved =
                |step: f64| likelihood(std::array::from_fn(|j| logs[j] + f64::from(j == k) * step));
            assert!(
                (found - (moved(1e-5) - moved(-1e-5)) / 2e-5).abs() < 1e-6,
                "{k}: {found}"
            );
        }
    }
}
