//! The edge functions of Cohen, Daubechies and Vial, on the half-line.
//!
//! For `N` vanishing moments, translate `k` of φ lives on `[k − N + 1, k + N]`. Those from `N` on
//! stay as they are. The `2N − 1` before them, cut off at 0, are combined into the `N` functions
//! that complete the polynomials below degree `N`.

use super::Kind;
use crate::linear::{Matrix, add_scaled, apply, binomial, dot, matrix, orthonormalize, reject};
use crate::wavelet::Wavelet;

/// The `N` scaling functions and `N` wavelets at the left edge. Function `i` lives on `[0, N + i]`.
#[derive(Debug, Clone)]
pub(super) struct Edge {
    /// Each scaling function in the translates from `1 − N` to `N − 1`.
    pub translates: Matrix,
    /// Each scaling function in the scaling functions of the next level.
    scaling: Matrix,
    /// Each wavelet in the scaling functions of the next level.
    wavelets: Matrix,
}

impl Edge {
    pub fn new(wavelet: &Wavelet) -> Self {
        let (width, order) = (wavelet.width(), wavelet.width().div_ceil(2));
        let cell = wavelet.cell_gram();
        let gram = matrix(width, width, |i, j| {
            (0..=i.min(j)).map(|c| cell[i - c][j - c]).sum()
        });
        let inner = |a: &[f64], b: &[f64]| dot(a, &apply(&gram, b));

        // Polynomial sequences that end one place apart give the staggered supports.
        let mut translates = matrix(order, width, |i, k| binomial(width - 1 - k, order - 1 - i));
        orthonormalize(&mut translates, inner);

        let refine = |function: &Vec<f64>| {
            let mut fine = vec![0.0; 3 * width];
            for (k, &weight) in function.iter().enumerate() {
                add_scaled(&mut fine[2 * k..], weight, wavelet.filter().low_pass());
            }
            // The first translates lie wholly left of 0, and the last ones are interior.
            let (cut, interior) = fine[width - 1..].split_at(width);
            let edge = translates.iter().map(|function| inner(function, cut));
            edge.chain(interior.iter().copied()).collect()
        };
        let scaling: Matrix = translates.iter().map(refine).collect();
        let wavelets = complement(wavelet, &scaling);
        Self {
            translates,
            scaling,
            wavelets,
        }
    }

    /// Function `index` in the scaling functions of the next level.
    pub fn refinement(&self, kind: Kind, index: usize) -> &[f64] {
        let rows = if kind == Kind::Scaling {
            &self.scaling
        } else {
            &self.wavelets
        };
        &rows[index][..=rows.len() + 2 * index]
    }
}

/// What the next level holds beyond the scaling functions and the interior wavelets.
fn complement(wavelet: &Wavelet, scaling: &Matrix) -> Matrix {
    let order = scaling.len();
    let padded = |start: usize, values: &[f64]| {
        let mut row = vec![0.0; 5 * order];
        add_scaled(&mut row[start..], 1.0, values);
        row
    };
    let mut known: Matrix = scaling.iter().map(|row| padded(0, row)).collect();
    for k in order..2 * order {
        let kinds = [Kind::Scaling, Kind::Wavelet];
        known.extend(kinds.map(|kind| padded(2 * k + 1 - order, wavelet.filter().taps(kind))));
    }
    for _ in 0..order {
        // Taking the largest remainder each time keeps rounding errors small.
        let remainders = (0..3 * order - 1).map(|index| {
            let mut unit = padded(index, &[1.0]);
            reject(&mut unit, &known, dot);
            unit
        });
        known.extend(remainders.max_by(|a, b| dot(a, a).total_cmp(&dot(b, b))));
        orthonormalize(&mut known, dot);
    }
    let mut wavelets = known.split_off(3 * order);
    stagger(&mut wavelets);
    wavelets
}

/// Rotates the rows until row `i` ends at column `N + 2i`, with a positive entry.
fn stagger(rows: &mut [Vec<f64>]) {
    let order = rows.len();
    for index in (0..order).rev() {
        let column = order + 2 * index;
        let (shorter, rest) = rows.split_at_mut(index);
        let pivot = &mut rest[0];
        for row in shorter {
            let (sin, cos) = row[column].atan2(pivot[column]).sin_cos();
            for (a, b) in pivot.iter_mut().zip(row) {
                (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
            }
        }
        let sign = pivot[column].signum();
        pivot.iter_mut().for_each(|value| *value *= sign);
    }
}
