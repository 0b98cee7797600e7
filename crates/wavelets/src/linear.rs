//! Gram-Schmidt and its uses, for the small systems met while building a basis.

/// A matrix as a list of rows.
pub(crate) type Matrix = Vec<Vec<f64>>;

pub(crate) fn matrix(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Matrix {
    (0..rows)
        .map(|row| (0..columns).map(|column| entry(row, column)).collect())
        .collect()
}

/// The inner product, the shorter vector being padded with zeros.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn apply(matrix: &[Vec<f64>], vector: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| dot(row, vector)).collect()
}

pub(crate) fn add_scaled(sum: &mut [f64], factor: f64, term: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum += factor * term;
    }
}

pub(crate) fn multiply(left: &[Vec<f64>], right: &[Vec<f64>]) -> Matrix {
    let combine = |weights: &Vec<f64>| {
        let mut sum = vec![0.0; right[0].len()];
        for (&weight, row) in weights.iter().zip(right) {
            add_scaled(&mut sum, weight, row);
        }
        sum
    };
    left.iter().map(combine).collect()
}

pub(crate) fn max_difference(a: &[f64], b: &[f64]) -> f64 {
    let gaps = a.iter().zip(b).map(|(a, b)| (a - b).abs());
    gaps.max_by(f64::total_cmp).unwrap_or(0.0)
}

/// Removes from `vector` its components along the orthonormal `rows`.
pub(crate) fn reject(vector: &mut [f64], rows: &[Vec<f64>], inner: impl Fn(&[f64], &[f64]) -> f64) {
    // The second pass removes what rounding left of the first.
    for row in rows.iter().chain(rows) {
        add_scaled(vector, -inner(vector, row), row);
    }
}

/// Makes each row a unit vector orthogonal to those before it.
pub(crate) fn orthonormalize(rows: &mut [Vec<f64>], inner: impl Fn(&[f64], &[f64]) -> f64) {
    for index in 0..rows.len() {
        let (done, rest) = rows.split_at_mut(index);
        let row = &mut rest[0];
        reject(row, done, &inner);
        let norm = inner(row, row).sqrt();
        row.iter_mut().for_each(|value| *value /= norm);
    }
}

/// The weights of the combination of `columns` that is nearest to `target`.
pub(crate) fn least_squares(columns: &[Vec<f64>], target: &[f64]) -> Vec<f64> {
    let mut frame = columns.to_vec();
    orthonormalize(&mut frame, dot);
    let mut rest = target.to_vec();
    let mut weights = vec![0.0; columns.len()];
    for (index, (column, unit)) in columns.iter().zip(&frame).enumerate().rev() {
        weights[index] = dot(&rest, unit) / dot(column, unit);
        add_scaled(&mut rest, -weights[index], column);
    }
    weights
}

pub(crate) fn binomial(n: usize, k: usize) -> f64 {
    if k > n {
        return 0.0;
    }
    (0..k.min(n - k)).fold(1.0, |product, i| product * (n - i) as f64 / (i + 1) as f64)
}
