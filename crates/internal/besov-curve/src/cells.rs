//! A polynomial on each cell of a binary partition of the square or the cube.

use crate::MAX_TENSOR_AXES;

const MAX_DEGREE: usize = 11;

/// A polynomial on each cell of a binary partition of the square or the cube.
#[derive(Clone, Debug)]
pub struct Cells {
    dimension: usize,
    degree: usize,
    patches: Vec<Patch>,
    leaves: Vec<f64>,
}

/// A node of a partition. Nodes come in depth-first order, so the low half of a split follows it.
#[derive(Clone, Copy, Debug)]
pub enum Patch {
    /// A cell that is cut in two.
    Split {
        /// The axis that is cut.
        axis: u8,
        /// Points from here on are in the high half.
        at: f64,
        /// The position of the high half among the nodes.
        high: u32,
    },
    /// A cell with the polynomial of this number.
    Leaf(u32),
}

impl Cells {
    /// `leaves` holds, for each leaf, its centre and inverse radius along each axis and then its
    /// coefficients: by total degree, and within one degree by falling powers of the earlier axes.
    pub fn new(dimension: usize, degree: usize, patches: Vec<Patch>, leaves: Vec<f64>) -> Self {
        Self {
            dimension,
            degree,
            patches,
            leaves,
        }
    }

    /// The arguments of [`new`](Self::new).
    pub fn parts(&self) -> (usize, usize, &[Patch], &[f64]) {
        (self.dimension, self.degree, &self.patches, &self.leaves)
    }

    pub(crate) fn dimension(&self) -> usize {
        self.dimension
    }

    fn leaf_size(&self) -> usize {
        let triangle = (self.degree + 1) * (self.degree + 2) / 2;
        2 * self.dimension
            + if self.dimension == 2 {
                triangle
            } else {
                triangle * (self.degree + 3) / 3
            }
    }

    #[inline]
    pub(crate) fn value(&self, point: &[f64; MAX_TENSOR_AXES]) -> f64 {
        let mut index = 0;
        let leaf = loop {
            match self.patches[index] {
                Patch::Split { axis, at, high } => {
                    index = if point[usize::from(axis)] < at {
                        index + 1
                    } else {
                        high as usize
                    }
                }
                Patch::Leaf(leaf) => break &self.leaves[leaf as usize * self.leaf_size()..],
            }
        };
        let local =
            |axis: usize| ((point[axis] - leaf[2 * axis]) * leaf[2 * axis + 1]).clamp(-1.0, 1.0);
        let mut rest = &leaf[2 * self.dimension..];
        // Takes the next `degree + 1` coefficients, of `a^degree, a^(degree - 1) b, ..., b^degree`.
        let (a, b) = (local(self.dimension - 2), local(self.dimension - 1));
        let mut powers = [1.0; MAX_DEGREE + 1];
        (1..=self.degree).for_each(|k| powers[k] = powers[k - 1] * b);
        let mut form = |degree: usize| {
            let (own, later) = rest.split_at(degree + 1);
            rest = later;
            own.iter()
                .zip(&powers)
                .fold(0.0, |sum, (c, power)| sum * a + c * power)
        };
        if self.dimension == 2 {
            return (0..=self.degree).map(form).sum();
        }
        let first = local(0);
        (0..=self.degree)
            .map(|degree| (0..=degree).fold(0.0, |sum, k| sum * first + form(k)))
            .sum()
    }

    pub(crate) fn finest(&self) -> f64 {
        let widths = self.leaves.chunks_exact(self.leaf_size()).map(|leaf| {
            (0..self.dimension)
                .map(|axis| 2.0 / leaf[2 * axis + 1])
                .fold(1.0, f64::min)
        });
        widths.fold(1.0, f64::min)
    }

    pub(crate) fn is_valid(&self) -> bool {
        let has_valid_children = |(index, patch): (usize, &Patch)| match *patch {
            Patch::Split { axis, high, .. } => {
                usize::from(axis) < self.dimension
                    && (index + 2..self.patches.len()).contains(&(high as usize))
            }
            Patch::Leaf(leaf) => (leaf as usize) < self.leaves.len() / self.leaf_size(),
        };
        (2..=MAX_TENSOR_AXES).contains(&self.dimension)
            && self.degree <= MAX_DEGREE
            && !self.patches.is_empty()
            && self.patches.iter().enumerate().all(has_valid_children)
            && crate::are_moderate(&self.leaves)
    }
}
