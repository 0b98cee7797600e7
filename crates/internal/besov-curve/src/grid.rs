//! Values on a regular grid over the unit cube, joined multilinearly.

use crate::MAX_TENSOR_AXES;

/// Values on a regular grid over the unit cube, joined multilinearly.
#[derive(Clone, Debug)]
pub struct Grid {
    sides: Vec<usize>,
    values: Vec<f64>,
}

impl Grid {
    /// `sides` counts the nodes along each axis, at least 2, from 0 to 1. The last axis varies fastest.
    pub fn new(sides: Vec<usize>, values: Vec<f64>) -> Self {
        Self { sides, values }
    }

    /// The arguments of [`new`](Self::new).
    pub fn parts(&self) -> (&[usize], &[f64]) {
        (&self.sides, &self.values)
    }

    pub(crate) fn dimension(&self) -> usize {
        self.sides.len()
    }

    pub(crate) fn value(&self, point: &[f64; MAX_TENSOR_AXES]) -> f64 {
        self.interpolate(point, 0, 0)
    }

    fn interpolate(&self, point: &[f64], axis: usize, index: usize) -> f64 {
        let Some(&side) = self.sides.get(axis) else {
            return self.values[index];
        };
        let position = point[axis] * (side - 1) as f64;
        let node = (position as usize).min(side - 2);
        let [low, high] =
            [0, 1].map(|step| self.interpolate(point, axis + 1, index * side + node + step));
        low + (position - node as f64) * (high - low)
    }

    pub(crate) fn finest(&self) -> f64 {
        self.sides
            .iter()
            .map(|&side| 1.0 / (side - 1) as f64)
            .fold(1.0, f64::min)
    }

    pub(crate) fn is_valid(&self) -> bool {
        (1..=MAX_TENSOR_AXES).contains(&self.sides.len())
            && self.sides.iter().all(|&side| side >= 2)
            && self
                .sides
                .iter()
                .try_fold(1usize, |count, &side| count.checked_mul(side))
                == Some(self.values.len())
            && crate::are_moderate(&self.values)
    }
}
