//! Daubechies filters, symlets and the biorthogonal CDF filters, by spectral factorisation.
//!
//! With `y = sin²(ω/2)`, the squared response is `(1 − y)^N P(y)`. Each root of `P` gives a pair
//! of zeros `z` and `1/z`, and an orthogonal filter takes one of each pair. A symmetric
//! filter takes some pairs whole, and leaves the others to its dual.

use num_complex::{Complex, Complex64};
use twofloat::TwoFloat;

use crate::binomial::binomial;

type Precise = Complex<TwoFloat>;

/// A root whose imaginary part is smaller than this is real.
const REAL: f64 = 1e-9;

/// Enough rounds of Durand and Kerner's iteration for all the roots of the longest filter.
const ROOT_ROUNDS: usize = 60;

/// For each symlet from order 2, the roots of `P` (conjugate pairs counted once, by increasing
/// real part) whose zero lies outside the unit circle. The usual tables follow no single
/// criterion of asymmetry, nor one orientation, so the choice is listed.
const SYMLET_OUTER_ZEROS: [&[usize]; 9] = [
    &[],
    &[],
    &[1],
    &[0],
    &[0, 2],
    &[0],
    &[1, 3],
    &[1, 2],
    &[0, 2, 4],
];

pub(super) fn minimum_phase(order: usize) -> Vec<f64> {
    factor(order, &[])
}

pub(super) fn least_asymmetric(order: usize) -> Vec<f64> {
    factor(order, SYMLET_OUTER_ZEROS[order - 2])
}

/// The low-pass filter that has the zeros of the `roots` of `P` listed, and the dual that has the
/// others, for an even `order`. They are centred alike and padded to one even length.
pub(super) fn symmetric_pair(order: usize, roots: &[usize]) -> [Vec<f64>; 2] {
    let pair = [true, false].map(|listed| {
        from_zeros(order, |index| {
            if roots.contains(&index) == listed {
                &[false, true]
            } else {
                &[]
            }
        })
    });
    let length = pair[0].len().max(pair[1].len()) + 1;
    pair.map(|taps| {
        let mut padded = vec![0.0; (length - taps.len()) / 2];
        padded.extend(taps);
        padded.resize(length, 0.0);
        padded
    })
}

fn factor(order: usize, outer_zeros: &[usize]) -> Vec<f64> {
    from_zeros(order, |index| {
        if outer_zeros.contains(&index) {
            &[true]
        } else {
            &[false]
        }
    })
}

/// The filter with `order` zeros at −1, and for each root of `P` the zeros that `choose` lists:
/// `true` for the one outside the unit circle, and `false` for the one inside.
fn from_zeros(order: usize, choose: impl Fn(usize) -> &'static [bool]) -> Vec<f64> {
    let polynomial: Vec<f64> = (0..order as u64)
        .map(|k| binomial(order as u64 - 1 + k, k))
        .collect();
    let mut zeros = vec![widen(-Complex64::ONE); order];
    for (index, root) in upper_roots(&polynomial).into_iter().enumerate() {
        for &outer in choose(index) {
            let zero = zero_of(&polynomial, root, outer);
            zeros.push(zero);
            if root.im > REAL {
                zeros.push(zero.conj());
            }
        }
    }
    let mut taps = vec![widen(Complex64::ONE)];
    for zero in zeros {
        taps.push(widen(Complex64::ZERO));
        for index in (1..taps.len()).rev() {
            taps[index] = taps[index] - zero * taps[index - 1];
        }
    }
    let sum = taps
        .iter()
        .fold(TwoFloat::from(0.0), |sum, tap| sum + tap.re);
    let rough = std::f64::consts::SQRT_2 / sum.hi();
    let scale = (twofloat::consts::SQRT_2 - sum * rough) / sum.hi() + rough;
    taps.iter().map(|tap| (tap.re * scale).hi()).collect()
}

/// The roots on and above the real axis, by increasing real part (Durand-Kerner iteration).
fn upper_roots(polynomial: &[f64]) -> Vec<Complex64> {
    let degree = polynomial.len() - 1;
    // The start is a circle near the roots, turned so that it is not symmetric about the real axis.
    let angle = |index| std::f64::consts::TAU * (index as f64 + 0.3) / degree as f64;
    let mut roots: Vec<_> = (0..degree)
        .map(|index| Complex64::from_polar(0.4, angle(index)))
        .collect();
    for _ in 0..ROOT_ROUNDS {
        for index in 0..degree {
            let root = roots[index];
            let others = (0..degree).filter(|&other| other != index);
            let slope: Complex64 = others.map(|other| root - roots[other]).product();
            let value = polynomial
                .iter()
                .rfold(Complex64::ZERO, |sum, c| sum * root + c);
            roots[index] -= value / (slope * polynomial[degree]);
        }
    }
    roots.retain(|root| root.im > -REAL);
    roots.sort_by(|a, b| a.re.total_cmp(&b.re));
    roots
}

/// The zero of the filter that belongs to `root`, polished by Newton's method. Only the
/// residuals need the extra precision.
fn zero_of(polynomial: &[f64], root: Complex64, outer: bool) -> Precise {
    let terms = polynomial.iter().enumerate().skip(1);
    let slope = terms.rfold(Complex64::ZERO, |sum, (power, c)| {
        sum * root + c * power as f64
    });
    let mut y = widen(root);
    for _ in 0..3 {
        let value = polynomial.iter().rfold(widen(Complex64::ZERO), |sum, &c| {
            sum * y + TwoFloat::from(c)
        });
        y -= widen(narrow(value) / slope);
    }
    // z + 1/z = 2 − 4y
    let sum = widen(2.0.into()) - y * TwoFloat::from(4.0);
    let half = narrow(sum) / 2.0;
    let either = half + (half * half - 1.0).sqrt();
    let rough = if (either.norm() > 1.0) == outer {
        either
    } else {
        either.inv()
    };
    let z = widen(rough);
    z - widen(narrow(z * (z - sum) + TwoFloat::from(1.0)) / (2.0 * (rough - half)))
}

fn widen(value: Complex64) -> Precise {
    Complex::new(value.re.into(), value.im.into())
}

fn narrow(value: Precise) -> Complex64 {
    Complex::new(value.re.hi(), value.im.hi())
}
