//! Ridge regression in one cell, for every degree at once.

use besov_curve::polynomial::eliminate;
use multiversion::multiversion;

use super::cell::{Cell, Row};
use super::monomials::{MAX_MOMENTS, MAX_TERMS, Monomials};

/// A term is collinear with the earlier ones, and is left out, if regressing on them leaves less than this share of its
/// sum of squares.
const COLLINEAR: f64 = 1e-11;
const LANES: usize = 4;
/// Rows are summed this many at a time.
const BLOCK: usize = 32;
type Block = [[f64; LANES]; BLOCK / LANES];

/// The weighted sums over a cell's rows of each monomial, and of each term times the target.
pub(super) struct Sums {
    pub(super) moments: [f64; MAX_MOMENTS],
    pub(super) cross: [f64; MAX_TERMS],
}

impl Sums {
    pub(super) const ZERO: Self = Self {
        moments: [0.0; MAX_MOMENTS],
        cross: [0.0; MAX_TERMS],
    };
}

/// A cell's sums and their `L D L^T` factors. One is reused from cell to cell.
pub(super) struct Regression {
    pub(super) table: &'static Monomials,
    pub(super) sums: Sums,
    columns: Vec<Block>,
    /// Row `k` holds column `k` of `L`, from the diagonal on. Its other entries mean nothing.
    factor: Vec<[f64; MAX_TERMS]>,
    /// The coefficient of each term, once it is made orthogonal to those before it.
    coefficients: [f64; MAX_TERMS],
    /// How far each term lowers the residual sum of squares.
    pub(super) gains: [f64; MAX_TERMS],
    /// The diagonal `D`: the sum of squares of each orthogonalised term, or 0 for one that is left out.
    pub(super) pivots: [f64; MAX_TERMS],
}

impl Regression {
    pub(super) fn new(dimension: usize) -> Self {
        let table = Monomials::of(dimension);
        Self {
            table,
            sums: Sums::ZERO,
            columns: vec![Block::default(); table.factors.len()],
            factor: vec![[0.0; MAX_TERMS]; table.product.len()],
            coefficients: [0.0; MAX_TERMS],
            gains: [0.0; MAX_TERMS],
            pivots: [0.0; MAX_TERMS],
        }
    }

    /// Takes the sums that a polynomial of this degree needs.
    pub(super) fn sum<const D: usize>(&mut self, rows: &[Row<D>], cell: &Cell<D>, degree: usize) {
        let moments = &mut self.sums.moments[..self.table.up_to[2 * degree]];
        let cross = &mut self.sums.cross[..self.table.up_to[degree]];
        moments.fill(0.0);
        cross.fill(0.0);
        accumulate(
            rows,
            cell,
            &self.table.factors,
            &mut self.columns,
            moments,
            cross,
        );
    }

    /// Factors the sums for the first `terms` terms, with this ridge on every Legendre coefficient but the constant's.
    pub(super) fn solve(&mut self, terms: usize, ridge: f64) {
        match terms {
            ..4 => factor::<4>(self, terms, ridge),
            4..8 => factor::<8>(self, terms, ridge),
            8..12 => factor::<12>(self, terms, ridge),
            12..16 => factor::<16>(self, terms, ridge),
            16..24 => factor::<24>(self, terms, ridge),
            _ => factor::<MAX_TERMS>(self, terms, ridge),
        }
    }

    /// Back substitution for `N` polynomials at once: turns a shrinkage factor for each orthogonal term into monomial
    /// coefficients.
    pub(super) fn polynomials<const N: usize>(&self, shares: &mut [[f64; N]]) {
        for k in (0..shares.len()).rev() {
            let mut own = shares[k].map(|share| share * self.coefficients[k]);
            for (later, factor) in shares[k + 1..].iter().zip(&self.factor[k][k + 1..]) {
                own.iter_mut()
                    .zip(later)
                    .for_each(|(own, later)| *own -= factor * later);
            }
            shares[k] = own;
        }
    }
}

/// Eliminates on rows of a fixed width `N > terms`, which stay in registers. The last entry of a row is its cross sum.
#[multiversion(targets("x86_64+avx2"))]
fn factor<const N: usize>(regression: &mut Regression, terms: usize, ridge: f64) {
    let Regression {
        table,
        sums,
        factor,
        coefficients,
        gains,
        pivots,
        ..
    } = regression;
    for k in 0..terms {
        let mut row = [0.0; N];
        for ((entry, &product), form) in row[k..terms]
            .iter_mut()
            .zip(&table.product[k][k..])
            .zip(&table.ridge[k][k..])
        {
            *entry = sums.moments[usize::from(product)] + ridge * form;
        }
        row[N - 1] = sums.cross[k];
        let least = COLLINEAR * sums.moments[usize::from(table.product[k][k])];
        let (row, inverse) = eliminate(row, k, &factor[..k], pivots, least);
        let pivot = if inverse == 0.0 { 0.0 } else { row[k] };
        factor[k][..N]
            .iter_mut()
            .zip(row)
            .for_each(|(entry, value)| *entry = value * inverse);
        (pivots[k], coefficients[k], gains[k]) = (
            pivot,
            row[N - 1] * inverse,
            row[N - 1] * row[N - 1] * inverse,
        );
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn accumulate<const D: usize>(
    rows: &[Row<D>],
    cell: &Cell<D>,
    factors: &[(usize, usize)],
    columns: &mut [Block],
    moments: &mut [f64],
    cross: &mut [f64],
) {
    let scaling: [_; D] =
        std::array::from_fn(|axis| (cell.centre(axis), cell.radius(axis).recip()));
    let (mut local, mut targets) = ([Block::default(); D], Block::default());
    let total = |lanes: [f64; LANES]| (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
    for block in rows.chunks(BLOCK) {
        let groups = block.len().div_ceil(LANES);
        columns[0][groups - 1] = [0.0; LANES];
        for (i, row) in block.iter().enumerate() {
            for axis in 0..D {
                local[axis][i / LANES][i % LANES] =
                    (row.x[axis] - scaling[axis].0) * scaling[axis].1;
            }
            (
                targets[i / LANES][i % LANES],
                columns[0][i / LANES][i % LANES],
            ) = (row.y, row.weight);
        }
        moments[0] += block.iter().map(|row| row.weight).sum::<f64>();
        for (k, moment) in moments.iter_mut().enumerate().skip(1) {
            let (earlier, axis) = factors[k];
            let (done, rest) = columns.split_at_mut(k);
            let mut sum = [0.0; LANES];
            for ((own, earlier), u) in rest[0][..groups]
                .iter_mut()
                .zip(&done[earlier])
                .zip(&local[axis])
            {
                let product: [f64; LANES] = std::array::from_fn(|lane| earlier[lane] * u[lane]);
                sum = std::array::from_fn(|lane| sum[lane] + product[lane]);
                *own = product;
            }
            *moment += total(sum);
        }
        for (cross, column) in cross.iter_mut().zip(&*columns) {
            let mut sum = [0.0; LANES];
            for (own, y) in column[..groups].iter().zip(&targets) {
                sum = std::array::from_fn(|lane| sum[lane] + own[lane] * y[lane]);
            }
            *cross += total(sum);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cubic_is_recovered_with_no_residual() {
        let cubic = |[a, b]: [f64; 2]| 1.0 - 2.0 * b + 3.0 * a * b + 0.5 * a * a * b;
        let point = |i: u32| {
            [
                f64::from(i) * 0.618_034 % 1.0,
                f64::from(i) * 0.414_214 % 1.0,
            ]
        };
        let row = |i: u32| Row {
            x: point(i),
            y: cubic(point(i).map(|x| 2.0 * x - 1.0)),
            weight: f64::from(1 + i % 3),
        };
        let rows: Vec<_> = (0..75).map(row).collect();
        let mut regression = Regression::new(2);
        regression.sum(
            &rows,
            &Cell {
                low: [0.0; 2],
                high: [1.0; 2],
            },
            3,
        );
        regression.solve(10, 0.0);
        let mut found = [[1.0]; 10];
        regression.polynomials(&mut found);
        for ([found], expected) in found
            .into_iter()
            .zip([1.0, 0.0, -2.0, 0.0, 3.0, 0.0, 0.0, 0.5, 0.0, 0.0])
        {
            assert!(
                (found - expected).abs() < 1e-10,
                "{found} against {expected}"
            );
        }
        let squares: f64 = rows.iter().map(|row| row.weight * row.y * row.y).sum();
        assert!((regression.gains[..10].iter().sum::<f64>() - squares).abs() < 1e-9);
    }
}
