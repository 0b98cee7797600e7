//! An orthonormal basis for columns that may depend on each other.

use nalgebra::{DMatrix, DVector};

/// A column is dependent if less than this share of its length is outside the span so far.
const DEPENDENT: f64 = 1e-12;

/// An orthonormal basis of the span of some columns.
pub(super) struct Basis {
    pub vectors: DMatrix<f64>,
    /// Each vector as weights on the columns.
    weights: DMatrix<f64>,
}

impl Basis {
    /// Gram-Schmidt, twice over to undo its rounding. It leaves out each column that depends on
    /// earlier ones, which neither a plain nor a pivoted QR does.
    pub fn new(columns: &DMatrix<f64>) -> Self {
        let (rows, width) = columns.shape();
        let (mut vectors, mut weights) =
            (DMatrix::zeros(rows, width), DMatrix::zeros(width, width));
        let mut rank = 0;
        for (place, column) in columns.column_iter().enumerate() {
            let peak = column.amax().max(f64::MIN_POSITIVE);
            let mut vector = column / peak;
            let mut combination = DVector::zeros(width);
            combination[place] = 1.0 / peak;
            let length = vector.norm();
            for _ in 0..2 {
                let overlaps = vectors.columns(0, rank).tr_mul(&vector);
                vector.gemv(-1.0, &vectors.columns(0, rank), &overlaps, 1.0);
                combination.gemv(-1.0, &weights.columns(0, rank), &overlaps, 1.0);
            }
            let outside = vector.norm();
            if outside > DEPENDENT * length {
                vectors.set_column(rank, &(vector / outside));
                weights.set_column(rank, &(combination / outside));
                rank += 1;
            }
        }
        Self {
            vectors: vectors.resize_horizontally(rank, 0.0),
            weights: weights.resize_horizontally(rank, 0.0),
        }
    }

    /// The coordinates of the nearest point of the span.
    pub fn project(&self, point: &DVector<f64>) -> DVector<f64> {
        self.vectors.tr_mul(point)
    }

    /// The weights on the columns that give the point with these coordinates.
    pub fn weights(&self, coordinates: &DVector<f64>) -> DVector<f64> {
        &self.weights * coordinates
    }
}
