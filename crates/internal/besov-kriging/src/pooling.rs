//! Neighbouring rows pooled into one weighted point.
//!
//! Least squares on a function that barely changes across the rows gives the same fit from that point.

/// The weighted sums of some rows in `D` coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Pooled<const D: usize> {
    weight: f64,
    x: [f64; D],
    y: f64,
    squares: f64,
}

impl<const D: usize> Pooled<D> {
    /// No rows. It has no point, target or scatter until one is added.
    pub const EMPTY: Self = Self {
        weight: 0.0,
        x: [0.0; D],
        y: 0.0,
        squares: 0.0,
    };

    /// Adds a row.
    #[inline]
    pub fn add(&mut self, x: [f64; D], y: f64, weight: f64) {
        (0..D).for_each(|axis| self.x[axis] += weight * x[axis]);
        self.y += weight * y;
        self.squares += weight * y * y;
        self.weight += weight;
    }

    /// The total weight.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// The mean point, which rounding cannot take out of the unit cube.
    pub fn point(&self) -> [f64; D] {
        self.x.map(|sum| (sum / self.weight).min(1.0))
    }

    /// The mean target.
    pub fn target(&self) -> f64 {
        self.y / self.weight
    }

    /// The weighted sum of squares of the targets about their mean.
    pub fn scatter(&self) -> f64 {
        (self.squares - self.y * self.y / self.weight).max(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_count_by_their_weight() {
        let mut pooled = Pooled::EMPTY;
        pooled.add([0.0, 1.0], 2.0, 3.0);
        pooled.add([1.0, 0.5], 6.0, 1.0);
        assert_eq!((pooled.weight(), pooled.point()), (4.0, [0.25, 0.875]));
        assert_eq!((pooled.target(), pooled.scatter()), (3.0, 12.0));
    }
}
