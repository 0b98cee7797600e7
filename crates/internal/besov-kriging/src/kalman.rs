//! The Kalman filter for a chain of equal low-pass filters, driven by white noise.

#![allow(
    clippy::needless_range_loop,
    reason = "plain indices unroll into vector code"
)]

/// Entry `k` carries state `i + k` into state `i` over this many length scales.
#[inline(always)]
pub(crate) fn transition<const M: usize>(distance: f64) -> [f64; M] {
    let mut entries = [(-distance).exp(); M];
    for k in 1..M {
        entries[k] = entries[k - 1] * distance / k as f64;
    }
    entries
}

/// The state after a transition, in each lane.
#[inline(always)]
pub(crate) fn carry<const M: usize, const L: usize>(
    transition: &[f64; M],
    state: &[[f64; L]; M],
) -> [[f64; L]; M] {
    let mut next = [[0.0; L]; M];
    for i in 0..M {
        for l in 0..L {
            next[i][l] = transition[0] * state[i][l];
        }
        for k in i + 1..M {
            for l in 0..L {
                next[i][l] += transition[k - i] * state[k][l];
            }
        }
    }
    next
}

/// `L` Kalman filters that differ in amplitude.
pub(crate) struct Filter<const M: usize, const L: usize> {
    amplitudes: [f64; L],
    pub(crate) mean: [[f64; L]; M],
    /// How far the state's covariance is below the stationary one. It evolves with no noise term.
    reduction: [[[f64; L]; M]; M],
}

impl<const M: usize, const L: usize> Filter<M, L> {
    #[inline(always)]
    pub(crate) fn new(amplitudes: [f64; L]) -> Self {
        Self {
            amplitudes,
            mean: [[0.0; L]; M],
            reduction: [[[0.0; L]; M]; M],
        }
    }

    #[inline(always)]
    pub(crate) fn advance(&mut self, transition: &[f64; M]) {
        self.mean = carry(transition, &self.mean);
        let mut half = self.reduction;
        for i in 0..M {
            let row = carry(transition, &self.reduction[i]);
            for j in 0..M {
                half[j][i] = row[j];
            }
        }
        for i in 0..M {
            let row = carry(transition, &half[i]);
            for j in i..M {
                (self.reduction[i][j], self.reduction[j][i]) = (row[j], row[j]);
            }
        }
    }

    /// The covariances of one state with each.
    #[inline(always)]
    pub(crate) fn covariances(&self, i: usize) -> [[f64; L]; M] {
        /// By the number of filters that precede each of two states.
        const STATIONARY: [[f64; 3]; 3] =
            [[1.0, 0.5, 0.25], [0.5, 0.5, 0.375], [0.25, 0.375, 0.375]];
        let mut row = self.reduction[i];
        for j in 0..M {
            for l in 0..L {
                row[j][l] = self.amplitudes[l] * STATIONARY[M - 1 - i][M - 1 - j] - row[j][l];
            }
        }
        row
    }

    /// Learns a target, and gives its innovation, the error of its forecast, and the variance of that.
    #[inline(always)]
    pub(crate) fn observe(&mut self, y: f64, noise: f64) -> ([f64; L], [f64; L]) {
        let covariances = self.covariances(0);
        let (mut innovation, mut variance, mut precision) = ([0.0; L], [0.0; L], [0.0; L]);
        for l in 0..L {
            innovation[l] = y - self.mean[0][l];
            variance[l] = covariances[0][l].abs() + noise;
            precision[l] = 1.0 / variance[l];
        }
        for i in 0..M {
            for l in 0..L {
                self.mean[i][l] += covariances[i][l] * innovation[l] * precision[l];
            }
            for j in 0..M {
                for l in 0..L {
                    self.reduction[i][j][l] += covariances[i][l] * covariances[j][l] * precision[l];
                }
            }
        }
        (innovation, variance)
    }
}
