//! The guard's polynomials: products of Legendre's, orthonormal under the uniform law on a cell.

pub(crate) const MAX_TERMS: usize = 6;

/// The total degree for this many inputs. It falls so that a cell has at most six terms.
pub(crate) fn degree(inputs: usize) -> u32 {
    4_usize.saturating_sub(inputs) as u32
}

/// The number of terms, and the largest sum of their squares, which is at a corner.
pub(crate) fn size(inputs: usize) -> (f64, f64) {
    let measure = |terms: &[f64]| {
        (
            terms.len() as f64,
            terms.iter().map(|term| term * term).sum(),
        )
    };
    let corner = [1.0; 3];
    match degree(inputs) {
        3 => measure(&cubic(&corner)),
        2 => measure(&quadratic(&corner)),
        1 => measure(&linear(&corner)),
        _ => measure(&constant(&corner)),
    }
}

fn first(u: f64) -> f64 {
    3_f64.sqrt() * u
}

fn second(u: f64) -> f64 {
    5_f64.sqrt() * (1.5 * u * u - 0.5)
}

pub(super) fn cubic(u: &[f64]) -> [f64; 4] {
    [
        1.0,
        first(u[0]),
        second(u[0]),
        7_f64.sqrt() * (2.5 * u[0] * u[0] - 1.5) * u[0],
    ]
}

pub(super) fn quadratic(u: &[f64]) -> [f64; 6] {
    [
        1.0,
        first(u[0]),
        first(u[1]),
        second(u[0]),
        first(u[0]) * first(u[1]),
        second(u[1]),
    ]
}

pub(super) fn linear(u: &[f64]) -> [f64; 4] {
    [1.0, first(u[0]), first(u[1]), first(u[2])]
}

pub(super) fn constant(_: &[f64]) -> [f64; 1] {
    [1.0]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_orthonormal<const P: usize>(basis: fn(&[f64]) -> [f64; P]) -> bool {
        // Gauss's rule with four nodes is exact up to degree 7.
        let half = [
            (0.339_981_043_584_856, 0.326_072_577_431_273),
            (0.861_136_311_594_053, 0.173_927_422_568_727),
        ];
        let rule = [half, half.map(|(node, weight)| (-node, weight))].concat();
        (0..P * P).all(|pair| {
            let product = |index: usize| {
                let [a, b, c] = [index % 4, index / 4 % 4, index / 16].map(|k| rule[k]);
                let terms = basis(&[a.0, b.0, c.0]);
                a.1 * b.1 * c.1 * terms[pair / P] * terms[pair % P]
            };
            ((0..64).map(product).sum::<f64>() - f64::from(pair / P == pair % P)).abs() < 1e-12
        })
    }

    #[test]
    fn the_bases_are_those_of_the_proof() {
        assert!(is_orthonormal(cubic) && is_orthonormal(quadratic) && is_orthonormal(linear));
        let sizes = [1, 2, 3, 4].map(|inputs| (size(inputs).0, size(inputs).1.round()));
        assert_eq!(sizes, [(4.0, 16.0), (6.0, 26.0), (4.0, 10.0), (1.0, 1.0)]);
    }
}
