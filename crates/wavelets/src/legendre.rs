//! Orthonormal Legendre polynomials.

use std::f64::consts::PI;
use std::sync::LazyLock;

use crate::binomial::binomial;

/// Writes the Legendre polynomials of degree 0, 1, … at `u` into `out`.
///
/// They are orthonormal for the uniform probability measure on `[−1, 1]`: `1`, `√3 u`,
/// `√5 (3u² − 1) / 2`, and so on.
#[inline]
pub fn legendre(u: f64, out: &mut [f64]) {
    // Closed forms spare the common degrees the table and the chain of the recurrence.
    const ROOT_3: f64 = 1.732_050_807_568_877_2;
    const ROOT_5: f64 = 2.236_067_977_499_79;
    const ROOT_7: f64 = 2.645_751_311_064_590_7;
    const ROOT_11: f64 = 3.316_624_790_355_4;
    let square = u * u;
    let low = [
        1.0,
        ROOT_3 * u,
        ROOT_5 * (1.5 * square - 0.5),
        ROOT_7 * u * (2.5 * square - 1.5),
        3.0 * ((4.375 * square - 3.75) * square + 0.375),
        ROOT_11 * u * ((7.875 * square - 8.75) * square + 1.875),
    ];
    for (out, value) in out.iter_mut().zip(low) {
        *out = value;
    }
    if out.len() > low.len() {
        continue_legendre(u, low.len(), out);
    }
}

/// Fills `out` from degree `from` on, by the three-term recurrence.
fn continue_legendre(u: f64, from: usize, out: &mut [f64]) {
    fn weights(degree: usize) -> (f64, f64) {
        let coupling = |n: f64| n / (4.0 * n * n - 1.0).sqrt();
        let n = degree as f64;
        (1.0 / coupling(n), coupling(n - 1.0) / coupling(n))
    }
    static TABLE: LazyLock<[(f64, f64); 32]> = LazyLock::new(|| std::array::from_fn(weights));
    for degree in from..out.len() {
        let (last, before) = TABLE
            .get(degree)
            .copied()
            .unwrap_or_else(|| weights(degree));
        out[degree] = last * u * out[degree - 1] - before * out[degree - 2];
    }
}

/// The coefficient of `u^power` in the polynomial of `degree` that [`legendre`] evaluates. It is
/// infinite where its size exceeds every `f64`.
pub fn legendre_coefficient(power: usize, degree: usize) -> f64 {
    /// Up to this degree, the binomial coefficients are exact.
    const EXACT_DEGREE: usize = 20;

    if power > degree || (degree - power) % 2 == 1 {
        return 0.0;
    }
    let half = (degree - power) / 2;
    let sign = if half.is_multiple_of(2) { 1.0 } else { -1.0 };
    let norm = sign * (2.0 * degree as f64 + 1.0).sqrt();
    if degree <= EXACT_DEGREE {
        let [power, degree, half] = [power, degree, half].map(|count| count as u64);
        return norm / (degree as f64).exp2()
            * binomial(degree, half)
            * binomial(degree + power, degree);
    }
    // The same as a product whose factors are at least 1, so it overflows only if the result does.
    let mut product = norm * central_binomial_share(half);
    for index in 0..power {
        product *= (2.0 * (half + index) as f64 + 1.0) / (index as f64 + 1.0);
        if product.is_infinite() {
            break;
        }
    }
    product
}

/// `C(2n, n) / 4^n`.
fn central_binomial_share(n: usize) -> f64 {
    /// From here on, two terms of Stirling's series are exact to rounding.
    const ASYMPTOTIC: usize = 1000;

    if n < ASYMPTOTIC {
        return (1..=n).map(|k| 1.0 - 0.5 / k as f64).product();
    }
    let n = n as f64;
    (1.0 / (192.0 * n.powi(3)) - 1.0 / (8.0 * n)).exp() / (PI * n).sqrt()
}
