//! A tensor product of cubic B-splines on the square or the cube, with even knots in warped coordinates.

use crate::MAX_TENSOR_AXES;
use crate::warp::Warp;

/// A tensor product of cubic B-splines on the square or the cube, with even knots in warped coordinates.
#[derive(Clone, Debug)]
pub struct Spline {
    warps: Vec<Warp>,
    sides: Vec<usize>,
    coefficients: Vec<f64>,
}

impl Spline {
    /// `sides` counts the B-splines along each axis, three more than its cells. Number `i` peaks at
    /// `(i - 1) / cells`. The last axis varies fastest.
    pub fn new(warps: Vec<Warp>, sides: Vec<usize>, coefficients: Vec<f64>) -> Self {
        Self {
            warps,
            sides,
            coefficients,
        }
    }

    /// The arguments of [`new`](Self::new).
    pub fn parts(&self) -> (&[Warp], &[usize], &[f64]) {
        (&self.warps, &self.sides, &self.coefficients)
    }

    /// The first of the four B-splines, out of `side` (at least 4), that are not zero at `u`, and their values.
    #[inline]
    pub fn basis(u: f64, side: usize) -> (usize, [f64; 4]) {
        let side = side.max(4);
        let position = u * (side - 3) as f64;
        let cell = (position as u32 as usize).min(side - 4);
        let t = position - cell as f64;
        let outer = |t: f64| t * t * t * (1.0 / 6.0);
        let inner = |t: f64| 2.0 / 3.0 + t * t * (0.5 * t - 1.0);
        (cell, [outer(1.0 - t), inner(t), inner(1.0 - t), outer(t)])
    }

    pub(crate) fn dimension(&self) -> usize {
        self.sides.len()
    }

    #[inline]
    pub(crate) fn value(&self, point: &[f64; MAX_TENSOR_AXES]) -> f64 {
        let basis =
            |axis: usize| Self::basis(self.warps[axis].apply(point[axis]), self.sides[axis]);
        let last = self.dimension() - 1;
        let ((row, across), (column, along)) = (basis(last - 1), basis(last));
        let plane = |index: usize| {
            let mut sums = [0.0; 4];
            for (step, weight) in across.into_iter().enumerate() {
                let start = (index * self.sides[last - 1] + row + step) * self.sides[last] + column;
                for (sum, c) in sums.iter_mut().zip(&self.coefficients[start..start + 4]) {
                    *sum += weight * c;
                }
            }
            sums.iter()
                .zip(along)
                .map(|(sum, weight)| sum * weight)
                .sum::<f64>()
        };
        if last == 1 {
            return plane(0);
        }
        let (first, weights) = basis(0);
        (first..)
            .zip(weights)
            .map(|(index, weight)| weight * plane(index))
            .sum()
    }

    pub(crate) fn finest(&self) -> f64 {
        self.sides
            .iter()
            .map(|&side| 1.0 / (side - 3) as f64)
            .fold(1.0, f64::min)
    }

    pub(crate) fn is_valid(&self) -> bool {
        (2..=MAX_TENSOR_AXES).contains(&self.sides.len())
            && self.warps.len() == self.sides.len()
            && self.warps.iter().all(Warp::is_valid)
            && self.sides.iter().all(|&side| side >= 4)
            && self
                .sides
                .iter()
                .try_fold(1usize, |count, &side| count.checked_mul(side))
                == Some(self.coefficients.len())
            && crate::are_moderate(&self.coefficients)
    }
}
