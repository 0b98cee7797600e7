//! Polynomials of bounded total degree on `[-1, 1]^d`: their ridge penalty, and their changes of coordinates.
//!
//! The model is the Legendre basis of `wavelets::piecewise`. The sums are kept against monomials,
//! which span the same nested spaces and whose Gram matrix repeats its entries.

use std::sync::OnceLock;

use wavelets::piecewise::legendre_coefficient;

use besov_curve::{MAX_TENSOR_AXES, polynomial};

/// The highest degree, which is that for one coordinate.
pub(super) const MAX_DEGREE: usize = 9;
/// The most terms of a polynomial, and the most monomials of twice its degree, in any dimension.
pub(super) const MAX_TERMS: usize = 36;
pub(super) const MAX_MOMENTS: usize = 165;
/// One more than the highest power of any one coordinate.
const MAX_POWERS: usize = 2 * MAX_DEGREE + 1;
/// The ridge grows by this factor with each degree.
const DECAY: f64 = 1.25;

#[derive(Debug)]
pub(super) struct Monomials {
    pub(super) max_degree: usize,
    /// The number of monomials up to each degree. They are ordered by degree.
    pub(super) up_to: Vec<usize>,
    /// Each monomial but the first is an earlier one times a coordinate.
    pub(super) factors: Vec<(usize, usize)>,
    /// The index of the product of two terms.
    pub(super) product: Vec<[u8; MAX_TERMS]>,
    /// The quadratic form that penalises the Legendre coefficients, all but the constant's.
    pub(super) ridge: Vec<[f64; MAX_TERMS]>,
    /// For each axis, the runs of monomials that differ only in its power.
    runs: Vec<Vec<Vec<usize>>>,
}

impl Monomials {
    pub(super) fn of(dimension: usize) -> &'static Self {
        static TABLES: [OnceLock<Monomials>; MAX_TENSOR_AXES] =
            [const { OnceLock::new() }; MAX_TENSOR_AXES];
        // The degrees are 9, 5 and 4.
        TABLES[dimension - 1].get_or_init(|| match dimension {
            1 => Self::new::<1, 10, 19>(),
            2 => Self::new::<2, 21, 66>(),
            _ => Self::new::<3, 35, 165>(),
        })
    }

    fn new<const D: usize, const P: usize, const M: usize>() -> Self {
        use polynomial::Monomials as Tables;
        let all = Tables::<D, P, M>::POWERS;
        let (terms, max_degree) = (&all[..P], Tables::<D, P, M>::DEGREES[P - 1]);
        let powers = powers_in_legendre(max_degree);
        let in_legendre = |monomial: &[usize; D], polynomial: &[usize; D]| -> f64 {
            (0..D)
                .map(|axis| powers[monomial[axis]][polynomial[axis]])
                .product()
        };
        let expansions: Vec<Vec<f64>> = terms
            .iter()
            .map(|m| {
                terms[1..]
                    .iter()
                    .map(|p| in_legendre(m, p) * DECAY.powf(p.iter().sum::<usize>() as f64 / 2.0))
                    .collect()
            })
            .collect();
        let (mut product, mut ridge) = (
            vec![[0; MAX_TERMS]; terms.len()],
            vec![[0.0; MAX_TERMS]; terms.len()],
        );
        for (i, products) in Tables::<D, P, M>::PRODUCTS.iter().enumerate() {
            product[i][..P].copy_from_slice(products);
            for j in 0..P {
                ridge[i][j] = expansions[i]
                    .iter()
                    .zip(&expansions[j])
                    .map(|(a, b)| a * b)
                    .sum();
            }
        }
        let runs_along = |axis: usize| {
            let run = |&start: &[usize; D]| {
                let index = |power| {
                    let mut powers = start;
                    powers[axis] = power;
                    Tables::<D, P, M>::index(powers)
                };
                (0..).map(index).take_while(|&index| index < M).collect()
            };
            all.iter()
                .filter(|powers| powers[axis] == 0)
                .map(run)
                .collect()
        };
        Self {
            max_degree,
            factors: Tables::<D, P, M>::FACTORS.into(),
            runs: (0..D).map(runs_along).collect(),
            up_to: (0..=2 * max_degree).map(Tables::<D, P, M>::up_to).collect(),
            product,
            ridge,
        }
    }

    /// Adds a child's moments to its parent's.
    pub(super) fn add_to_parent(
        &self,
        rescaling: &Rescaling<MAX_POWERS>,
        child: &[f64],
        parent: &mut [f64],
    ) {
        for run in &self.runs[rescaling.axis] {
            let mut own = [0.0; MAX_POWERS];
            for (power, &index) in run
                .iter()
                .take_while(|&&index| index < child.len())
                .enumerate()
            {
                own[power] = child[index];
                parent[index] += rescaling.powers[power][..=power]
                    .iter()
                    .zip(&own)
                    .map(|(a, b)| a * b)
                    .sum::<f64>();
            }
        }
    }

    /// Writes a parent's polynomial in its child's coordinates.
    pub(super) fn to_child(
        &self,
        rescaling: &Rescaling<{ MAX_DEGREE + 1 }>,
        parent: &[f64],
        child: &mut [f64],
    ) {
        for run in &self.runs[rescaling.axis] {
            let mut own = [0.0; MAX_DEGREE + 1];
            let run = &run[..run.partition_point(|&index| index < parent.len())];
            for (&index, powers) in run.iter().zip(&rescaling.powers) {
                own.iter_mut()
                    .zip(powers)
                    .for_each(|(sum, factor)| *sum += factor * parent[index]);
            }
            run.iter()
                .zip(own)
                .for_each(|(&index, value)| child[index] = value);
        }
    }
}

/// Row `k` expands `u^k` in the orthonormal Legendre polynomials.
fn powers_in_legendre(max_degree: usize) -> Vec<Vec<f64>> {
    let mut rows: Vec<Vec<f64>> = Vec::new();
    for power in 0..=max_degree {
        let entry = |degree: usize| {
            let lower: f64 = rows
                .iter()
                .enumerate()
                .map(|(k, row)| legendre_coefficient(k, power) * row[degree])
                .sum();
            (f64::from(degree == power) - lower) / legendre_coefficient(power, power)
        };
        rows.push((0..=max_degree).map(entry).collect());
    }
    rows
}

/// The change of one coordinate from a cell to a part of it: `u = centre + radius * v`.
pub(super) struct Rescaling<const N: usize> {
    axis: usize,
    /// Row `k` expands `u^k` in powers of `v`.
    powers: [[f64; N]; N],
}

impl<const N: usize> Rescaling<N> {
    pub(super) fn new(axis: usize, centre: f64, radius: f64, degree: usize) -> Self {
        let mut powers = [[0.0; N]; N];
        powers[0][0] = 1.0;
        for k in 1..=degree {
            powers[k][0] = centre * powers[k - 1][0];
            for j in 1..=k {
                powers[k][j] = centre * powers[k - 1][j] + radius * powers[k - 1][j - 1];
            }
        }
        Self { axis, powers }
    }
}
