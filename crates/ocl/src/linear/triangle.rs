//! A symmetric matrix that grows, and the sweep operator, which nalgebra does not have.

use multiversion::multiversion;

/// The lower triangle of a symmetric matrix, row after row.
#[derive(Debug, Clone, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(transparent))]
pub(super) struct Triangle(Vec<f64>);

#[inline(always)]
const fn start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Triangle {
    pub fn from_fn(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut values = Vec::with_capacity(start(size));
        for row in 0..size {
            values.extend((0..=row).map(|column| entry(row, column)));
        }
        Self(values)
    }

    /// Adds rows and columns of zeros.
    pub fn grow(&mut self, size: usize) {
        self.0.resize(start(size), 0.0);
    }

    #[inline]
    pub fn get(&self, row: usize, column: usize) -> f64 {
        self.0[start(row.max(column)) + row.min(column)]
    }

    #[inline]
    pub fn get_mut(&mut self, row: usize, column: usize) -> &mut f64 {
        &mut self.0[start(row.max(column)) + row.min(column)]
    }

    pub fn scale(&mut self, factor: f64) {
        self.0.iter_mut().for_each(|value| *value *= factor);
    }

    /// Adds `weight` times the outer product of a sparse vector, whose positions must rise.
    #[inline]
    pub fn add_outer(&mut self, weight: f64, vector: &[(usize, f64)]) {
        for (done, &(row, value)) in vector.iter().enumerate() {
            let (line, factor) = (&mut self.0[start(row)..], weight * value);
            for &(column, other) in &vector[..=done] {
                line[column] += factor * other;
            }
        }
    }

    /// Goodnight's sweep of a matrix of `size` rows: on a matrix of sums of products, it regresses
    /// all else on the variable `pivot`, or takes that variable out again if it is in.
    ///
    /// The block of the variables that are in holds minus its inverse. Their entries in another
    /// variable's row are its coefficients, and its diagonal entry is its residual sum of squares.
    pub fn sweep(&mut self, size: usize, pivot: usize) {
        let (before, below) = (
            start(pivot)..start(pivot) + pivot,
            (pivot..size).map(|row| start(row) + pivot),
        );
        let mut line = Vec::with_capacity(size);
        line.extend_from_slice(&self.0[before.clone()]);
        line.extend(below.clone().map(|at| self.0[at]));
        let inverse = 1.0 / line[pivot];
        subtract_outer(&mut self.0, inverse, &line);
        let scaled = line.iter().map(|value| value * inverse.abs());
        before
            .chain(below)
            .zip(scaled)
            .for_each(|(at, value)| self.0[at] = value);
        *self.get_mut(pivot, pivot) = -inverse;
    }

    #[cfg(feature = "serde")]
    pub fn check(&self, size: usize) -> crate::error::Result<()> {
        crate::error::same_length(start(size) as u64, self.0.len())?;
        crate::error::all_finite("sum of products", &self.0)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn subtract_outer(triangle: &mut [f64], weight: f64, vector: &[f64]) {
    // The levels of one category never meet in a row, so many entries are zero.
    for (row, value) in vector
        .iter()
        .enumerate()
        .filter(|(_, value)| **value != 0.0)
    {
        let factor = weight * value;
        for (entry, other) in triangle[start(row)..start(row + 1)].iter_mut().zip(vector) {
            *entry -= factor * other;
        }
    }
}
