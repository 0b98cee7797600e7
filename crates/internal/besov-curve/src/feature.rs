//! A coordinate as a [`Forest`](crate::Forest) or a [`Kernel`](crate::Kernel) reads it.

use crate::line::Line;

/// A function of one of a shape's axes, such as a bin, a standard score or a level's indicator.
#[derive(Clone, Debug)]
pub struct Feature {
    axis: usize,
    line: Line,
}

/// No shape has more axes than this.
const MOST_AXES: usize = 1 << 16;

impl Feature {
    /// The value of `line` along `axis`.
    pub fn new(axis: usize, line: Line) -> Self {
        Self { axis, line }
    }

    /// The arguments of [`new`](Self::new).
    pub fn parts(&self) -> (usize, &Line) {
        (self.axis, &self.line)
    }

    /// The value at a point whose coordinate along each axis is `read(axis)`.
    #[inline]
    pub(crate) fn value(&self, read: impl Fn(usize) -> f64) -> f64 {
        self.line.value(read(self.axis))
    }

    /// The number of axes that some features read.
    pub(crate) fn dimension(features: &[Self]) -> usize {
        features
            .iter()
            .map(|feature| feature.axis.saturating_add(1))
            .max()
            .unwrap_or(0)
    }

    pub(crate) fn are_valid(features: &[Self]) -> bool {
        !features.is_empty()
            && features
                .iter()
                .all(|feature| feature.axis < MOST_AXES && feature.line.is_valid())
    }
}
