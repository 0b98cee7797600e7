//! What the batch and the online trees share to fit a polynomial in a cell: monomials, and Gaussian elimination.

/// Index tables for the first `M` monomials of `D` coordinates, which are all those up to some degree. The first `P`
/// are a polynomial's terms, and the rest are products of two terms.
///
/// They are in the order of the coefficients of [`Cells`](crate::Cells): by total degree, and within one degree by
/// falling powers of the earlier axes.
///
/// ```
/// type Plane = besov_curve::polynomial::Monomials<2, 3, 6>;
///
/// assert_eq!(Plane::at([2.0, 3.0], 1.0), [1.0, 2.0, 3.0, 4.0, 6.0, 9.0]);
/// assert_eq!(Plane::POWERS[usize::from(Plane::PRODUCTS[1][2])], [1, 1]);
/// ```
#[derive(Debug)]
pub struct Monomials<const D: usize, const P: usize, const M: usize>;

impl<const D: usize, const P: usize, const M: usize> Monomials<D, P, M> {
    /// Each monomial but the first as a product: the index of an earlier one, and an axis.
    pub const FACTORS: [(usize, usize); M] = {
        let mut factors = [(0, 0); M];
        // Among the monomials of the last degree, those from `from[axis]` on hold no earlier axis.
        let mut from = [0; D];
        let mut k = 1;
        while k < M {
            let (end, mut axis) = (k, 0);
            while axis < D {
                let mut earlier = from[axis];
                from[axis] = k;
                while earlier < end {
                    factors[k] = (earlier, axis);
                    (earlier, k) = (earlier + 1, k + 1);
                }
                axis += 1;
            }
        }
        factors
    };

    /// The power of each coordinate in each monomial.
    pub const POWERS: [[usize; D]; M] = {
        let mut powers = [[0; D]; M];
        let mut k = 1;
        while k < M {
            let (earlier, axis) = Self::FACTORS[k];
            powers[k] = powers[earlier];
            powers[k][axis] += 1;
            k += 1;
        }
        powers
    };

    /// The degree of each term.
    pub const DEGREES: [usize; P] = {
        let mut degrees = [0; P];
        let mut k = 1;
        while k < P {
            degrees[k] = degrees[Self::FACTORS[k].0] + 1;
            k += 1;
        }
        degrees
    };

    /// The index of the product of two terms.
    pub const PRODUCTS: [[u8; P]; P] = {
        let mut products = [[0; P]; P];
        let mut pair = 0;
        while pair < P * P {
            let (mut powers, mut axis) = (Self::POWERS[pair / P], 0);
            while axis < D {
                powers[axis] += Self::POWERS[pair % P][axis];
                axis += 1;
            }
            products[pair / P][pair % P] = Self::index(powers) as u8;
            pair += 1;
        }
        products
    };

    /// The number of monomials up to a degree.
    #[inline]
    pub const fn up_to(degree: usize) -> usize {
        below(D, degree + 1)
    }

    /// The index of the monomial with these powers. It is `M` or more if the tables do not reach its degree.
    pub const fn index(powers: [usize; D]) -> usize {
        // Within one degree, monomials are in the order of their powers of the later axes.
        let (mut index, mut degree, mut axes) = (0, 0, 1);
        while axes <= D {
            degree += powers[D - axes];
            index += below(axes, degree);
            axes += 1;
        }
        index
    }

    /// The first `N` monomials at `u`, times `scale`.
    ///
    /// # Panics
    /// If `N > M`.
    #[inline(always)]
    pub fn at<const N: usize>(u: [f64; D], scale: f64) -> [f64; N] {
        let mut values = [scale; N];
        for k in 1..N {
            let (earlier, axis) = Self::FACTORS[k];
            values[k] = values[earlier] * u[axis];
        }
        values
    }
}

/// The number of monomials of `axes` coordinates whose degree is less than `degree`.
#[inline]
const fn below(axes: usize, degree: usize) -> usize {
    let (mut count, mut axis) = (1, 0);
    while axis < axes {
        count = count * (degree + axis) / (axis + 1);
        axis += 1;
    }
    count
}

/// One step of the `L D L'` factorisation of normal equations, which fits every leading set of terms at once.
///
/// It subtracts `earlier[k] * scale` times each of the `earlier` rows from `row`, which is row `k` of the matrix. The
/// scale is the earlier row's pivot if that row is stored divided by it, and else the pivot's inverse. Returns the reduced
/// row and the inverse of its pivot. That is 0 if the pivot is at most `least`: the term is then collinear with the
/// earlier ones, and is left out.
///
/// # Panics
/// Unless `k < N <= W`.
#[inline(always)]
pub fn eliminate<const N: usize, const W: usize>(
    mut row: [f64; N],
    k: usize,
    earlier: &[[f64; W]],
    scales: &[f64],
    least: f64,
) -> ([f64; N], f64) {
    for (earlier, scale) in earlier.iter().zip(scales) {
        let multiple = earlier[k] * scale;
        // Whole rows have a length that the compiler knows, which is faster than skipping half of each.
        row = std::array::from_fn(|i| row[i] - multiple * earlier[i]);
    }
    (row, if row[k] > least { row[k].recip() } else { 0.0 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_list_every_monomial_in_order() {
        type Space = Monomials<3, 35, 165>;
        let mut all = Vec::from_iter((0..729).map(|i| [i / 81, i / 9 % 9, i % 9]));
        all.sort_by_key(|powers| (powers.iter().sum::<usize>(), std::cmp::Reverse(*powers)));
        assert_eq!(Space::POWERS, all[..Space::up_to(8)]);
        let values: [f64; 165] = Space::at([2.0, 3.0, 5.0], 1.0);
        for (a, products) in Space::PRODUCTS.iter().enumerate() {
            assert_eq!(Space::DEGREES[a], all[a].iter().sum());
            for (b, &product) in products.iter().enumerate() {
                assert_eq!(values[a] * values[b], values[usize::from(product)]);
            }
        }
    }

    #[test]
    fn elimination_leaves_out_a_collinear_term() {
        // The Gram matrix of u, 2u and v, with u.u = 4, u.v = 2 and v.v = 3.
        let mut rows = [[4.0, 8.0, 2.0], [8.0, 16.0, 4.0], [2.0, 4.0, 3.0]];
        let mut inverses = [0.0; 3];
        for k in 0..3 {
            (rows[k], inverses[k]) = eliminate(rows[k], k, &rows[..k], &inverses, 1e-12);
        }
        assert_eq!(inverses, [0.25, 0.0, 0.5]);
    }
}
