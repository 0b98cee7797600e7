//! Binomial coefficients.

/// `n` choose `k`, or zero if `k > n`. It is exact for `n` up to 50, where every product fits in 53 bits.
pub(crate) fn binomial(n: u64, k: u64) -> f64 {
    if k > n {
        return 0.0;
    }
    (0..k).fold(1.0, |count, i| count * (n - i) as f64 / (i + 1) as f64)
}

#[cfg(test)]
mod tests {
    use super::binomial;

    #[test]
    fn it_builds_pascals_triangle() {
        for n in 0..50 {
            assert_eq!(binomial(n, 0), 1.0);
            for k in 0..=n + 1 {
                assert_eq!(binomial(n + 1, k + 1), binomial(n, k) + binomial(n, k + 1));
            }
        }
    }
}
