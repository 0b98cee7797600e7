//! A regression in first differences: the target's change from row to row on that of the inputs.
//!
//! Where the inputs and the target are near random walks, as prices are, their differences show a relation that their
//! levels hide.

use crate::MAX_INPUTS;
use crate::least_squares::Ridge;
use crate::scaling::{Axis, Point, limited};

/// The rows that the regression remembers, and the rows between its fits.
const WINDOW: f64 = 500.0;
const PERIOD: u64 = 16;
/// A slope's prior variance is one over this: across its input's range, the targets span about four units.
const RIDGE: f64 = 0.05;

#[derive(Clone, Debug)]
pub(crate) struct Changes {
    /// The coordinates of the last row.
    pub last: Vec<f64>,
    pub slopes: Ridge,
}

impl Changes {
    pub fn new(inputs: usize) -> Self {
        Self {
            last: vec![0.5; inputs],
            slopes: Ridge::new(inputs),
        }
    }

    /// The expected change of the target, from the last row to this one.
    pub fn predict(&self, point: &Point) -> f64 {
        let steps = point.z.iter().zip(&self.last).map(|(z, last)| z - last);
        let terms = steps.zip(&self.slopes.coefficients);
        limited(terms.map(|(step, slope)| step * slope).sum())
    }

    /// Learns that the target moved by `change`. A category gets no slope, since its levels have no order.
    pub fn learn(&mut self, point: &Point, axes: &[Axis], change: f64, precision: f64, round: u64) {
        let mut steps = [0.0; MAX_INPUTS];
        for (input, last) in self.last.iter().enumerate() {
            if !axes[input].category {
                steps[input] = point.z[input] - last;
            }
        }
        self.slopes.add(&steps, change, precision);
        if round.is_multiple_of(PERIOD) {
            self.slopes.discount(1.0 - PERIOD as f64 / WINDOW);
            self.slopes.solve(|_, size| RIDGE + 1e-9 * size);
        }
    }

    /// Makes a row the last one.
    pub fn remember(&mut self, point: &Point) {
        let inputs = self.last.len();
        self.last.copy_from_slice(&point.z[..inputs]);
    }
}
