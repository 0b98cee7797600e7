//! Values of the scaling function φ and the wavelet ψ on the real line.
//!
//! Let `v(t)` list the translates of φ that meet the unit cell, at `t`. The refinement equation
//! says `v((b + t) / 2) = T_b v(t)` for a binary digit `b`, so `v(t)` is a product of matrices
//! chosen by the digits of `t`. A table holds the products for each byte.

use std::f64::consts::FRAC_1_SQRT_2;
use std::fmt;
use std::sync::Arc;

use crate::error::{Error, check_finite};
use crate::filter::Filter;
use crate::kind::{Constants, Kind};
use crate::linear::{Matrix, Vector, dot, max_difference, multiply};
use crate::quadrature::{gauss, legendre_at, legendre_halving};

/// The most taps of a filter with point values, and room for the translates that meet a cell.
pub(crate) const MAX_TAPS: usize = 40;

/// Vectors are padded to one of these lengths, each of which has its own unrolled code.
const PADDED_WIDTHS: [usize; 6] = [4, 8, 12, 16, 24, MAX_TAPS];

/// The scaling function φ and the wavelet ψ of a filter, at any point of the real line.
///
/// Both vanish outside `[0, taps − 1]`. Values come from the refinement equation and the binary
/// digits of the point, not from a grid, and are good to about 1e-10. Cloning is cheap.
///
/// ```
/// use wavelets::{Filter, Wavelet};
///
/// let db2 = Wavelet::new(&Filter::daubechies(2)?)?;
/// assert!((db2.phi(1.0)? - (1.0 + 3f64.sqrt()) / 2.0).abs() < 1e-12);
/// assert!((db2.psi(1.5)? - 3f64.sqrt()).abs() < 1e-12);
/// # Ok::<(), wavelets::Error>(())
/// ```
#[derive(Clone)]
pub struct Wavelet {
    filter: Filter,
    /// For φ and for ψ, the 256 products of eight matrices, by padded columns.
    products: [Arc<[f64]>; 2],
    /// `v(0)` and the limit of `v` at 1.
    ends: [[f64; MAX_TAPS]; 2],
    padded_width: usize,
    /// The bytes of `t` after which `v` is as good as linear.
    bytes: u32,
}

impl Wavelet {
    /// Solves the refinement equation of `filter`.
    ///
    /// # Errors
    /// Every built-in orthogonal filter works. Your own must have at most 40 taps, and a scaling
    /// function that has point values and orthonormal translates.
    pub fn new(filter: &Filter) -> Result<Self, Error> {
        if !filter.is_orthogonal() {
            return Err(filter.unsuitable("it is not orthogonal"));
        }
        if filter.low_pass().len() > MAX_TAPS {
            return Err(filter.unsuitable("it has more than 40 taps"));
        }
        if !has_orthonormal_translates(filter.low_pass()) {
            return Err(
                filter.unsuitable("the translates of its scaling function are not orthonormal")
            );
        }
        let rough = || filter.unsuitable("its scaling function is too rough to have point values");
        let (low, high) = (
            digit_matrices(filter.low_pass()),
            digit_matrices(filter.high_pass()),
        );
        let ends = [
            fixed_vector(&low[0]).ok_or_else(rough)?,
            fixed_vector(&low[1]).ok_or_else(rough)?,
        ];
        let width = low[0].nrows();
        let padded_width = PADDED_WIDTHS
            .into_iter()
            .find(|&padded| padded >= width)
            .unwrap_or(MAX_TAPS);

        let prepend = |first: &[Matrix; 2], rest: &[Matrix]| -> Vec<Matrix> {
            first
                .iter()
                .flat_map(|first| rest.iter().map(|rest| multiply(first, rest)))
                .collect()
        };
        let seven_digits = (1..7).fold(low.to_vec(), |rest, _| prepend(&low, &rest));
        let products = [&low, &high].map(|first| {
            let mut table = Vec::with_capacity(256 * width * padded_width);
            for product in prepend(first, &seven_digits) {
                for column in product.column_iter() {
                    table.extend(&column);
                    table.resize(table.len() + padded_width - width, 0.0);
                }
            }
            Arc::from(table)
        });
        let mut wavelet = Self {
            filter: filter.clone(),
            products,
            ends,
            padded_width,
            bytes: 8,
        };
        if wavelet.truncation_error(7) > MAX_ROUGHNESS {
            return Err(rough());
        }
        wavelet.bytes = (1..8)
            .find(|&bytes| wavelet.truncation_error(bytes) < TRUNCATION_ERROR)
            .unwrap_or(8);
        Ok(wavelet)
    }

    /// The filter.
    pub fn filter(&self) -> &Filter {
        &self.filter
    }

    /// The scaling function at `x`, which must be finite.
    pub fn phi(&self, x: f64) -> Result<f64, Error> {
        self.value(Kind::Scaling, x)
    }

    /// The wavelet at `x`, which must be finite.
    pub fn psi(&self, x: f64) -> Result<f64, Error> {
        self.value(Kind::Wavelet, x)
    }

    /// The constants of φ or ψ on the real line, measured on a grid of 4096 points a unit.
    pub fn constants(&self, kind: Kind) -> Constants {
        const POINTS: u32 = 4096;
        let (mut overlap, mut sup_norm, mut l1_norm) = (0.0f64, 0.0f64, 0.0);
        let mut values = [0.0; MAX_TAPS];
        for point in 0..POINTS {
            self.translates(kind, f64::from(point) / f64::from(POINTS), &mut values);
            let sum: f64 = values.iter().map(|value| value.abs()).sum();
            overlap = overlap.max(sum);
            sup_norm = values
                .iter()
                .fold(sup_norm, |sup, value| sup.max(value.abs()));
            l1_norm += sum / f64::from(POINTS);
        }
        Constants::new(overlap, sup_norm, l1_norm)
    }

    fn value(&self, kind: Kind, x: f64) -> Result<f64, Error> {
        check_finite("the point", &[x])?;
        if x < 0.0 || x >= self.width() as f64 {
            return Ok(0.0);
        }
        let mut values = [0.0; MAX_TAPS];
        self.translates(kind, x.fract(), &mut values);
        Ok(values[self.width() - 1 - x as usize])
    }

    /// The length of the support, which is the number of translates that meet a cell.
    #[inline]
    pub(crate) fn width(&self) -> usize {
        self.filter.low_pass().len() - 1
    }

    /// Writes the translates that meet the unit cell, from left to right, at `t` in `[0, 1]`.
    pub(crate) fn translates(&self, kind: Kind, t: f64, out: &mut [f64; MAX_TAPS]) {
        // The cast saturates, which makes t = 1 the limit from the left.
        self.read_digits(kind, (t * TWO_TO_64) as u64, self.bytes, out);
    }

    fn read_digits(&self, kind: Kind, digits: u64, bytes: u32, out: &mut [f64; MAX_TAPS]) {
        match self.padded_width {
            4 => self.read_padded::<4>(kind, digits, bytes, out),
            8 => self.read_padded::<8>(kind, digits, bytes, out),
            12 => self.read_padded::<12>(kind, digits, bytes, out),
            16 => self.read_padded::<16>(kind, digits, bytes, out),
            24 => self.read_padded::<24>(kind, digits, bytes, out),
            _ => self.read_padded::<MAX_TAPS>(kind, digits, bytes, out),
        }
    }

    fn read_padded<const N: usize>(&self, kind: Kind, digits: u64, bytes: u32, out: &mut [f64]) {
        let width = self.width();
        let rest = digits.unbounded_shl(8 * bytes) as f64 / TWO_TO_64;
        let [start, end] = &self.ends;
        let mut vector: [f64; N] = std::array::from_fn(|i| start[i] + rest * (end[i] - start[i]));
        for (place, &byte) in digits.to_be_bytes()[..bytes as usize]
            .iter()
            .enumerate()
            .rev()
        {
            let table = &self.products[usize::from(place == 0 && kind == Kind::Wavelet)];
            let columns = &table.as_chunks::<N>().0[usize::from(byte) * width..][..width];
            let mut next = [0.0; N];
            for (column, weight) in columns.iter().zip(vector) {
                next = std::array::from_fn(|i| next[i] + weight * column[i]);
            }
            vector = next;
        }
        out[..N].copy_from_slice(&vector);
    }

    /// The largest change from reading `bytes` bytes in place of eight, over digit patterns that
    /// include the periodic ones, where a refinable function is at its roughest.
    fn truncation_error(&self, bytes: u32) -> f64 {
        let error = |byte: u8| {
            let head = u64::from_be_bytes([byte; 8]) & !(u64::MAX >> (8 * bytes));
            let digits = head | (u64::MAX / 3) >> (8 * bytes);
            let (mut short, mut full) = ([0.0; MAX_TAPS], [0.0; MAX_TAPS]);
            self.read_digits(Kind::Wavelet, digits, bytes, &mut short);
            self.read_digits(Kind::Wavelet, digits, 8, &mut full);
            max_difference(&short, &full)
        };
        (0..=255).step_by(17).map(error).fold(0.0, f64::max)
    }

    /// Entry `(p, i)` is the integral over the unit cell of translate `i` of φ against the
    /// Legendre polynomial `p`, exact by the refinement equation.
    pub(crate) fn cell_moments(&self, count: usize) -> Matrix {
        let digits = digit_matrices(self.filter.low_pass());
        let halves = [0, 1].map(|half| legendre_halving(half, count, count));
        let transposed = digits.map(|digit| digit.transpose());
        let mut moments = Matrix::from_fn(count, self.width(), |p, i| {
            if p == 0 { self.ends[0][i] } else { 0.0 }
        });
        for _ in 0..FIXED_POINT_ROUNDS {
            let [left, right] =
                [0, 1].map(|half| multiply(&halves[half], &multiply(&moments, &transposed[half])));
            moments = (left + right) / 2.0;
        }
        &moments / moments.row(0).sum()
    }

    /// Nodes in the unit cell, each with a weight for every translate of φ, that integrate
    /// polynomials below degree `count` against those translates exactly.
    pub(crate) fn cell_rule(&self, count: usize) -> Vec<(f64, Vec<f64>)> {
        let moments = self.cell_moments(count).transpose();
        let node = |(t, weight): (f64, f64)| {
            let polynomials = Vector::from_vec(legendre_at(t, count)) * weight;
            (t, (&moments * polynomials).data.into())
        };
        gauss(count).into_iter().map(node).collect()
    }

    /// The inner products over the unit cell of the translates of φ.
    pub(crate) fn cell_gram(&self) -> Matrix {
        let digits = digit_matrices(self.filter.low_pass()).map(|digit| (digit.transpose(), digit));
        let start = Vector::from_column_slice(&self.ends[0][..self.width()]);
        let mut gram = &start * start.transpose();
        for _ in 0..FIXED_POINT_ROUNDS {
            let [left, right] = digits
                .each_ref()
                .map(|(transposed, digit)| multiply(&multiply(digit, &gram), transposed));
            gram = (left + right) / 2.0;
        }
        &gram / gram.trace()
    }
}

const TWO_TO_64: f64 = (1u128 << 64) as f64;

/// Iterating the refinement equation on an integral halves its error or so each round.
const FIXED_POINT_ROUNDS: usize = 100;

/// Digits are read until the rest changes a value by less than this, a fifth of the stated accuracy.
const TRUNCATION_ERROR: f64 = 2e-11;

/// A function that the last byte of a point still moves by this much has no useful point values.
const MAX_ROUGHNESS: f64 = 1e-3;

/// `T_0` and `T_1`.
fn digit_matrices(taps: &[f64]) -> [Matrix; 2] {
    let width = taps.len() - 1;
    [0, 1].map(|digit| {
        Matrix::from_fn(width, width, |row, column| {
            let index = (digit + width - 1 + column).checked_sub(2 * row);
            index
                .and_then(|index| taps.get(index))
                .map_or(0.0, |tap| tap / FRAC_1_SQRT_2)
        })
    })
}

/// The vector that sums to one and that `digit` leaves in place, if power iteration finds it.
fn fixed_vector(digit: &Matrix) -> Option<[f64; MAX_TAPS]> {
    /// Enough to reach the tolerance when the second eigenvalue is up to 0.95.
    const ROUNDS: usize = 400;
    /// Ten times what a user's taps may be off by.
    const TOLERANCE: f64 = 1e-8;

    let start = Vector::repeat(digit.nrows(), 1.0);
    let vector = (0..ROUNDS).fold(start, |vector, _| digit * &vector / vector.sum());
    let padded = std::array::from_fn(|i| vector.get(i).map_or(0.0, |value| value / vector.sum()));
    (max_difference((digit * &vector).as_slice(), vector.as_slice()) < TOLERANCE).then_some(padded)
}

/// Lawton's condition: refining any autocorrelation must lead to that of an orthonormal family.
fn has_orthonormal_translates(taps: &[f64]) -> bool {
    /// A filter that fails misses by far more than the tolerance, so a rough limit is enough.
    const ROUNDS: usize = 200;
    const TOLERANCE: f64 = 1e-4;

    let width = taps.len() - 1;
    let lags = 2 * width - 1;
    let correlation = |lag: usize| taps.get(lag..).map_or(0.0, |shifted| dot(taps, shifted));
    let transition = Matrix::from_fn(lags, lags, |row, column| {
        correlation((2 * row).abs_diff(column + width - 1))
    });
    let flat = Vector::repeat(lags, 1.0 / lags as f64);
    let limit = (0..ROUNDS).fold(flat, |vector, _| &transition * vector);
    (limit[width - 1] - 1.0).abs() < TOLERANCE
}

impl fmt::Debug for Wavelet {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Wavelet")
            .field("filter", &self.filter.name())
            .finish_non_exhaustive()
    }
}
