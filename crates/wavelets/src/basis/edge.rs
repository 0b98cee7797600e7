//! The edge functions of Cohen, Daubechies and Vial, on the half-line.
//!
//! For `N` vanishing moments, translate `k` of φ lives on `[k − N + 1, k + N]`. Those from `N` on
//! stay as they are. The `2N − 1` before them, cut off at 0, are combined into the `N` functions
//! that complete the polynomials below degree `N`.

use super::Kind;
use crate::binomial::binomial;
use crate::linear::{Matrix, Vector, add_scaled, column, dot};
use crate::wavelet::Wavelet;

/// The `N` scaling functions and `N` wavelets at the left edge. Function `i` lives on `[0, N + i]`.
#[derive(Debug, Clone)]
pub(super) struct Edge {
    /// Each scaling function in the translates from `1 − N` to `N − 1`.
    translates: Vec<Vector>,
    /// Each scaling function in the scaling functions of the next level, one to a column.
    scaling: Matrix,
    /// The same for each wavelet.
    wavelets: Matrix,
}

impl Edge {
    pub fn new(wavelet: &Wavelet) -> Self {
        let (width, order) = (wavelet.width(), wavelet.width().div_ceil(2));
        let cell = wavelet.cell_gram();
        let gram = Matrix::from_fn(width, width, |i, j| {
            (0..=i.min(j)).map(|c| cell[(i - c, j - c)]).sum()
        });
        let inner = |a: &Vector, b: &Vector| dot(a.as_slice(), (&gram * b).as_slice());

        // Polynomial sequences that end one place apart give the staggered supports.
        let sequence = |i: usize| {
            Vector::from_fn(width, |k, _| {
                binomial((width - 1 - k) as u64, (order - 1 - i) as u64)
            })
        };
        let mut translates: Vec<Vector> = (0..order).map(sequence).collect();
        orthonormalize(&mut translates, inner);

        let refine = |function: &Vector| {
            let mut fine = vec![0.0; 3 * width];
            for (k, &weight) in function.iter().enumerate() {
                add_scaled(&mut fine[2 * k..], weight, wavelet.filter().low_pass());
            }
            // The first translates lie wholly left of 0, and the last ones are interior.
            let (cut, interior) = fine[width - 1..].split_at(width);
            let cut = Vector::from_column_slice(cut);
            let edge = translates.iter().map(|function| inner(function, &cut));
            Vector::from_vec(edge.chain(interior.iter().copied()).collect())
        };
        let scaling = Matrix::from_columns(&translates.iter().map(refine).collect::<Vec<_>>());
        let wavelets = complement(wavelet, &scaling);
        Self {
            translates,
            scaling,
            wavelets,
        }
    }

    /// Scaling function `index` in the translates from `1 − N` on.
    pub fn translates(&self, index: usize) -> &[f64] {
        self.translates[index].as_slice()
    }

    /// Function `index` in the scaling functions of the next level.
    pub fn refinement(&self, kind: Kind, index: usize) -> &[f64] {
        let functions = match kind {
            Kind::Scaling => &self.scaling,
            Kind::Wavelet => &self.wavelets,
        };
        &column(functions, index)[..=functions.ncols() + 2 * index]
    }
}

/// What the next level holds beyond the scaling functions and the interior wavelets.
fn complement(wavelet: &Wavelet, scaling: &Matrix) -> Matrix {
    let order = scaling.ncols();
    let inner = |a: &Vector, b: &Vector| dot(a.as_slice(), b.as_slice());
    let padded = |start: usize, values: &[f64]| {
        let mut function = Vector::zeros(5 * order);
        add_scaled(&mut function.as_mut_slice()[start..], 1.0, values);
        function
    };
    let mut known: Vec<Vector> = (0..order)
        .map(|index| padded(0, column(scaling, index)))
        .collect();
    for k in order..2 * order {
        let kinds = [Kind::Scaling, Kind::Wavelet];
        known.extend(kinds.map(|kind| padded(2 * k + 1 - order, wavelet.filter().taps(kind))));
    }
    for _ in 0..order {
        // Taking the largest remainder each time keeps rounding errors small.
        let remainders = (0..3 * order - 1).map(|index| {
            let mut unit = padded(index, &[1.0]);
            project_out(&mut unit, &known, inner);
            unit
        });
        known.extend(remainders.max_by(|a, b| inner(a, a).total_cmp(&inner(b, b))));
        orthonormalize(&mut known, inner);
    }
    let mut wavelets = Matrix::from_columns(&known[3 * order..]);
    stagger(&mut wavelets);
    wavelets
}

/// Applies Givens rotations until column `i` ends at row `N + 2i`, with a positive entry.
fn stagger(functions: &mut Matrix) {
    let order = functions.ncols();
    for index in (0..order).rev() {
        let end = order + 2 * index;
        for shorter in 0..index {
            let (mut pivot, mut other) = functions.columns_range_pair_mut(index, shorter);
            let (sin, cos) = other[end].atan2(pivot[end]).sin_cos();
            for (a, b) in pivot.iter_mut().zip(other.iter_mut()) {
                (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
            }
        }
        let sign = functions[(end, index)].signum();
        functions.column_mut(index).scale_mut(sign);
    }
}

/// Gram-Schmidt. A QR decomposition has no other `inner` product than the usual one, and its
/// rounding would move the edge wavelets of `db8` by 1e-5.
fn orthonormalize(vectors: &mut [Vector], inner: impl Fn(&Vector, &Vector) -> f64) {
    for index in 0..vectors.len() {
        let (done, rest) = vectors.split_at_mut(index);
        let vector = &mut rest[0];
        project_out(vector, done, &inner);
        *vector /= inner(vector, vector).sqrt();
    }
}

/// Removes from `vector` its components along the orthonormal `units`.
fn project_out(vector: &mut Vector, units: &[Vector], inner: impl Fn(&Vector, &Vector) -> f64) {
    // The second pass removes what rounding left of the first.
    for unit in units.iter().chain(units) {
        vector.axpy(-inner(vector, unit), unit, 1.0);
    }
}
