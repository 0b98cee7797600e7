//! The monomials of `D` coordinates, in order of degree.

/// The first `M` monomials, of which the first `P` are a cell's terms and the rest their products.
pub(super) struct Monomials<const D: usize, const P: usize, const M: usize>;

impl<const D: usize, const P: usize, const M: usize> Monomials<D, P, M> {
    /// The power of each coordinate in each monomial.
    pub const POWERS: [[usize; D]; M] = {
        let mut powers = [[0; D]; M];
        let mut k = 1;
        while k < M {
            let (earlier, axis) = Self::STEPS[k];
            powers[k] = powers[earlier];
            powers[k][axis] += 1;
            k += 1;
        }
        powers
    };

    /// Each monomial as an earlier one times a coordinate.
    const STEPS: [(usize, usize); M] = {
        let mut steps = [(0, 0); M];
        // Among the monomials of the last degree, those from `from[axis]` on hold no earlier axis.
        let mut from = [0; D];
        let mut k = 1;
        while k < M {
            let (end, mut axis) = (k, 0);
            while axis < D {
                let mut earlier = from[axis];
                from[axis] = k;
                while earlier < end {
                    steps[k] = (earlier, axis);
                    (earlier, k) = (earlier + 1, k + 1);
                }
                axis += 1;
            }
        }
        steps
    };

    /// The degree of each term.
    pub const DEGREES: [usize; P] = {
        let mut degrees = [0; P];
        let mut k = 1;
        while k < P {
            degrees[k] = degrees[Self::STEPS[k].0] + 1;
            k += 1;
        }
        degrees
    };

    /// The monomial that is the product of two terms.
    pub const PRODUCTS: [[u8; P]; P] = {
        let mut products = [[0; P]; P];
        let mut pair = 0;
        while pair < P * P {
            let (mut powers, mut axis) = (Self::POWERS[pair / P], 0);
            while axis < D {
                powers[axis] += Self::POWERS[pair % P][axis];
                axis += 1;
            }
            products[pair / P][pair % P] = Self::position(powers) as u8;
            pair += 1;
        }
        products
    };

    /// The number of terms up to a degree.
    pub const fn up_to(degree: usize) -> usize {
        let (mut count, mut axis) = (1, 1);
        while axis <= D {
            count = count * (degree + axis) / axis;
            axis += 1;
        }
        count
    }

    const fn position(powers: [usize; D]) -> usize {
        let (mut k, mut axis) = (0, 0);
        while axis < D {
            if Self::POWERS[k][axis] == powers[axis] {
                axis += 1;
            } else {
                (k, axis) = (k + 1, 0);
            }
        }
        k
    }

    /// The first `N` monomials at `u`, times `scale`.
    #[inline(always)]
    pub fn at<const N: usize>(u: [f64; D], scale: f64) -> [f64; N] {
        let mut values = [scale; N];
        for k in 1..N {
            let (earlier, axis) = Self::STEPS[k];
            values[k] = values[earlier] * u[axis];
        }
        values
    }

    /// Turns sums of monomials into those of a cell twice as wide, where `u` becomes `(u + side) / 2`.
    pub fn widen<const N: usize>(sums: &[f64; N], axis: usize, side: f64) -> [f64; N] {
        std::array::from_fn(|k| {
            let mut powers = Self::POWERS[k];
            let power = powers[axis];
            let (mut sum, mut factor) = (0.0, 0.5_f64.powi(power as i32));
            for lower in (0..=power).rev() {
                powers[axis] = lower;
                sum += factor * sums[Self::position(powers)];
                factor *= side * lower as f64 / (power - lower + 1) as f64;
            }
            sum
        })
    }
}

#[cfg(test)]
mod tests {
    type Space = super::Monomials<3, 20, 84>;

    #[test]
    fn products_and_widening_agree_with_direct_values() {
        let values: [f64; 84] = Space::at([0.3, -0.7, 0.9], 1.0);
        for (a, products) in Space::PRODUCTS.iter().enumerate() {
            for (b, &product) in products.iter().enumerate() {
                assert!((values[a] * values[b] - values[usize::from(product)]).abs() < 1e-15);
            }
        }
        let wider: [f64; 84] = Space::at([0.3, (-0.7 - 1.0) / 2.0, 0.9], 1.0);
        let widened = Space::widen(&values, 1, -1.0);
        assert!(
            widened
                .iter()
                .zip(wider)
                .all(|(a, b)| (a - b).abs() < 1e-15)
        );
    }
}
