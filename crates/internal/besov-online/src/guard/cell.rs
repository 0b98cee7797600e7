//! A cell of the guard's tree: online ridge regression, and exponential weights against its halves.

use super::basis::MAX_TERMS;

/// Online ridge regression, as the factors `U' D U` that Gentleman's rotations keep.
#[derive(Clone, Debug)]
pub(crate) struct Regression {
    pub diagonal: [f64; MAX_TERMS],
    /// `U` above its diagonal, row after row.
    pub upper: [f64; MAX_TERMS * (MAX_TERMS - 1) / 2],
    /// `U` times the coefficients.
    pub rotated: [f64; MAX_TERMS],
}

impl Regression {
    /// The ridge is 1.
    pub const NEW: Self = Self {
        diagonal: [1.0; MAX_TERMS],
        upper: [0.0; MAX_TERMS * (MAX_TERMS - 1) / 2],
        rotated: [0.0; MAX_TERMS],
    };

    #[inline(always)]
    pub fn predict<const P: usize>(&self, mut features: [f64; P]) -> f64 {
        let (mut sum, mut at) = (0.0, 0);
        for k in 0..P {
            sum += features[k] * self.rotated[k];
            for later in k + 1..P {
                features[later] -= features[k] * self.upper[at];
                at += 1;
            }
        }
        sum
    }

    /// Learns a row, and returns what it predicted for it.
    #[inline(always)]
    pub fn learn<const P: usize>(
        &mut self,
        mut features: [f64; P],
        target: f64,
        mut weight: f64,
    ) -> f64 {
        let (mut sum, mut at) = (0.0, 0);
        for k in 0..P {
            let diagonal = self.diagonal[k] + weight * features[k] * features[k];
            let share = weight / diagonal;
            let gain = share * features[k];
            weight = share * self.diagonal[k];
            self.diagonal[k] = diagonal;
            sum += features[k] * self.rotated[k];
            self.rotated[k] += gain * (target - sum);
            for later in k + 1..P {
                features[later] -= features[k] * self.upper[at];
                self.upper[at] += gain * features[later];
                at += 1;
            }
        }
        sum
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub halves: Option<Box<[Cell; 2]>>,
    /// For a leaf, its loss. After that, its loss less that of its halves.
    pub loss: f64,
    /// The rows that it saw as a leaf.
    pub rows: u64,
    pub regression: Regression,
}

impl Cell {
    pub const NEW: Self = Self {
        halves: None,
        loss: 0.0,
        rows: 0,
        regression: Regression::NEW,
    };

    /// The blend of its own forecast and that of its half, by exponential weights.
    #[inline(always)]
    pub fn blend(&self, own: f64, below: f64, rate: f64) -> f64 {
        let odds = if self.loss == 0.0 {
            1.0
        } else {
            (rate * self.loss).exp()
        };
        below + (own - below) / (1.0 + odds)
    }
}

#[cfg(test)]
mod tests {
    use super::Regression;
    use crate::guard::basis::quadratic;
    use crate::least_squares::Ridge;
    use crate::random::uniform;

    #[test]
    fn the_rotations_agree_with_the_normal_equations() {
        let (mut online, mut batch) = (Regression::NEW, Ridge::new(6));
        for row in 0..60 {
            let [a, b, target, weight] = [0, 1, 2, 3].map(|column| uniform(4 * row + column));
            let features = quadratic(&[2.0 * a - 1.0, 2.0 * b - 1.0]);
            batch.solve(|_, _| 1.0);
            assert!(
                (online.learn(features, target, 3.0 * weight) - batch.predict(&features)).abs()
                    < 1e-12
            );
            batch.add(&features, target, 3.0 * weight);
        }
    }
}
