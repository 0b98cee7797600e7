//! From the units of the data to pixels.

use crate::ranges::Range;
use crate::scene::Point;

/// The rectangle in which a panel's data are drawn, and the ranges that it spans.
#[derive(Clone, Copy)]
pub struct Frame {
    pub left: f32,
    pub right: f32,
    pub top: f32,
    pub bottom: f32,
    pub x: Range,
    pub y: Range,
}

impl Frame {
    /// Where a point of the data lies, moved to the edge if it is outside.
    pub fn place(&self, [x, y]: [f64; 2]) -> Point {
        [
            self.left + clamped_share(x, self.x) * (self.right - self.left),
            self.bottom - clamped_share(y, self.y) * (self.bottom - self.top),
        ]
    }

    /// The same rectangle over other, linear ranges.
    pub fn spanning(&self, x: [f64; 2], y: [f64; 2]) -> Self {
        Self {
            x: Range::linear(x),
            y: Range::linear(y),
            ..*self
        }
    }
}

pub fn clamped_share(value: f64, range: Range) -> f32 {
    let share = range.share(value);
    if share.is_nan() {
        0.0
    } else {
        share.clamp(0.0, 1.0) as f32
    }
}
