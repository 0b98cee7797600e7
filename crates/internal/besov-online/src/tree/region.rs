//! Boxes that can be halved and doubled.

/// A box, by its centre and half its width along each axis.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Region<const D: usize> {
    pub centre: [f64; D],
    pub radius: [f64; D],
    /// One over the radius, which spares each cell a division.
    per_radius: [f64; D],
}

impl<const D: usize> Region<D> {
    pub fn new(centre: [f64; D], radius: [f64; D]) -> Self {
        Self {
            centre,
            radius,
            per_radius: radius.map(f64::recip),
        }
    }

    /// A point's coordinates, which run from -1 to 1 across the box.
    #[inline(always)]
    pub fn local(&self, z: [f64; D]) -> [f64; D] {
        std::array::from_fn(|axis| (z[axis] - self.centre[axis]) * self.per_radius[axis])
    }

    /// 0 for the lower half along `axis`, and 1 for the upper.
    #[inline(always)]
    pub fn side(&self, axis: usize, z: [f64; D]) -> usize {
        // Going over all axes keeps the box in registers, which an index would not.
        usize::from((0..D).fold(false, |upper, k| {
            upper | ((D == 1 || k == axis) & (z[k] >= self.centre[k]))
        }))
    }

    #[inline(always)]
    pub fn half(mut self, axis: usize, side: usize) -> Self {
        for k in 0..D {
            let halved = f64::from(D == 1 || k == axis);
            self.radius[k] *= 1.0 - 0.5 * halved;
            self.per_radius[k] *= 1.0 + halved;
            self.centre[k] += halved * sign(side) * self.radius[k];
        }
        self
    }

    /// The box of which this one is the half on `side`.
    pub fn doubled(mut self, axis: usize, side: usize) -> Self {
        self.centre[axis] -= sign(side) * self.radius[axis];
        self.radius[axis] *= 2.0;
        Self::new(self.centre, self.radius)
    }
}

#[inline(always)]
pub(super) fn sign(side: usize) -> f64 {
    [-1.0, 1.0][side & 1]
}
