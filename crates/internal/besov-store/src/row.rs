//! One row, and one stored point.

/// The largest size of an input or a target. Their squares stay finite.
pub const MAX_VALUE: f64 = 1e150;

/// Whether a number can be an input or a target.
#[inline]
pub fn usable(value: f64) -> bool {
    value.abs() <= MAX_VALUE
}

/// One row that counts.
#[derive(Clone, Copy, Debug)]
pub struct Row<'a> {
    /// The inputs. NaN is a blank.
    pub x: &'a [f64],
    /// The target.
    pub y: f64,
    /// The precision, which is positive.
    pub weight: f64,
    /// The label of the rows that it shares noise with, or 0.
    pub group: u64,
}

impl Row<'_> {
    /// Whether the two are the same, blanks included.
    pub fn is(&self, other: &Self) -> bool {
        let mut pairs = self.x.iter().zip(other.x);
        (self.y, self.weight) == (other.y, other.weight)
            && pairs.all(|(a, b)| a.to_bits() == b.to_bits())
    }
}

/// A single row, or the mean of a cell's.
#[derive(Clone, Copy, Debug)]
pub struct Point<'a> {
    /// The row, or the cell's means and total weight.
    pub row: Row<'a>,
    /// The number of rows that it stands for.
    pub count: f64,
}
