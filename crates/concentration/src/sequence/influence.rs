//! Catoni's influence function, and sums of it that are quick to evaluate.

use std::f64::consts::LN_2;

/// Catoni's influence function: the identity near zero, and logarithmic far from it.
pub(super) fn influence(x: f64) -> f64 {
    /// Beyond this, the square dominates to the last bit, and may overflow.
    const VAST: f64 = 1e100;
    let size = x.abs().min(f64::MAX);
    let log = if size < VAST {
        (size + size * size / 2.0).ln_1p()
    } else {
        2.0 * size.ln() - LN_2
    };
    log.copysign(x)
}

/// The Taylor polynomial of `Σ influence(x + bet · shift)` in the shift, of degree 3.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Taylor {
    coefficients: [f64; 4],
    /// The coefficient of `shift⁴` in a bound on the remainder.
    remainder: f64,
}

impl Taylor {
    pub fn add(&mut self, x: f64, bet: f64) {
        // The function is ln((1 + u²) / 2) at u = 1 + |x|, extended to be odd.
        let inverse = (1.0 + x.abs()).recip();
        let first = 2.0 * inverse / (1.0 + inverse * inverse);
        let second = first * (inverse - first);
        let third = -first * (first * inverse + 2.0 * second);
        let terms = [
            influence(x),
            first * bet,
            x.signum() * second * bet.powi(2) / 2.0,
            third * bet.powi(3) / 6.0,
        ];
        for (sum, term) in self.coefficients.iter_mut().zip(terms) {
            *sum += term;
        }
        // The fourth derivative is at most 3 in size.
        self.remainder += 3.0 * bet.powi(4) / 24.0;
    }

    /// The polynomial's value.
    pub fn at(&self, shift: f64) -> f64 {
        self.coefficients
            .iter()
            .rfold(0.0, |sum, coefficient| sum * shift + coefficient)
    }

    /// The largest shift at which the polynomial is surely within `tolerance` of the sum.
    pub fn reach(&self, tolerance: f64) -> f64 {
        (tolerance / self.remainder).sqrt().sqrt()
    }
}
