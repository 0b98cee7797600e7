//! Values at the nodes of a grid whose lines crowd where the rows do.

use besov_curve::MAX_TENSOR_AXES;
use besov_learners::Sample;

/// The most nodes along a number, for one, two and three coordinates.
const MOST_NODES: [usize; MAX_TENSOR_AXES] = [1024, 48, 16];
/// One coordinate has this many nodes for each row, and at least so many.
const NODES_PER_ROW: usize = 2;
const FEWEST_NODES: usize = 128;
/// This many rows show where they crowd.
const PROBES: usize = 1 << 13;
/// A node of a curve is dropped if the values stay within this share of what they were.
const TOLERANCE: f64 = 0.02;
/// A Gaussian kernel is cut off at this many deviations.
const KERNEL_REACH: f64 = 3.0;

/// A function of up to three coordinates, multilinear between its nodes. With no coordinate it is a constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Lattice {
    /// The increasing nodes of each coordinate.
    pub nodes: Vec<Vec<f64>>,
    /// The last coordinate varies fastest.
    pub values: Vec<f32>,
}

impl Lattice {
    pub(super) fn constant(value: f64) -> Self {
        Self {
            nodes: Vec::new(),
            values: vec![value as f32],
        }
    }

    /// For a surface, with no values yet. Half of a number's nodes follow the rows, and half are evenly spread.
    pub(super) fn over(sample: &Sample) -> Self {
        let most = MOST_NODES[sample.dimension() - 1];
        let steps = most.min(FEWEST_NODES.max(NODES_PER_ROW * sample.len())) - 1;
        let along = |axis: usize| {
            if let Some(levels) = sample.levels(axis) {
                return (0..levels)
                    .map(|level| (level as f64 + 0.5) / levels as f64)
                    .collect();
            }
            let both = |k: usize| {
                [
                    sample.point(k * sample.len() / PROBES)[axis],
                    k as f64 / (PROBES - 1) as f64,
                ]
            };
            let mut all: Vec<f64> = (0..PROBES).flat_map(both).collect();
            all.sort_unstable_by(f64::total_cmp);
            let mut nodes: Vec<f64> = (0..=steps)
                .map(|step| all[step * (all.len() - 1) / steps])
                .collect();
            nodes.dedup();
            nodes
        };
        Self {
            nodes: (0..sample.dimension()).map(along).collect(),
            values: Vec::new(),
        }
    }

    /// Every node's coordinates, one node after another.
    pub(super) fn points(&self) -> Vec<f64> {
        let coordinate = |node: usize, axis: usize| self.nodes[axis][self.index(node, axis)];
        let axes = |node| (0..self.nodes.len()).map(move |axis| coordinate(node, axis));
        (0..self.count()).flat_map(axes).collect()
    }

    /// The number of a sample's points whose nearest node each is.
    pub(super) fn counts(&self, sample: &Sample) -> Vec<f64> {
        let mut counts = vec![0.0; self.count()];
        for point in sample.points().chunks_exact(sample.dimension()) {
            let nearest = |axis: usize| {
                let (below, share) = self.locate(axis, point[axis]);
                (below + usize::from(share > 0.5)) * self.stride(axis)
            };
            counts[(0..self.nodes.len()).map(nearest).sum::<usize>()] += 1.0;
        }
        counts
    }

    /// Sums under a Gaussian kernel along each of `axes`, whose deviation is this share of the nodes.
    pub(super) fn blurred(&self, mut values: Vec<f64>, axes: &[usize], share: f64) -> Vec<f64> {
        for &axis in axes {
            let (side, stride) = (self.nodes[axis].len(), self.stride(axis));
            let deviation = share * side as f64;
            let reach = (KERNEL_REACH * deviation) as usize;
            let kernel: Vec<f64> = (0..=reach)
                .map(|k| (-0.5 * (k as f64 / deviation).powi(2)).exp())
                .collect();
            let sum = |node: usize| {
                let own = self.index(node, axis);
                let term = |other: usize| {
                    kernel[own.abs_diff(other)] * values[node + other * stride - own * stride]
                };
                (own.saturating_sub(reach)..side.min(own + reach + 1))
                    .map(term)
                    .sum::<f64>()
            };
            values = (0..values.len()).map(sum).collect();
        }
        values
    }

    /// Nearly the same function. In one coordinate, it keeps only the nodes at which it bends.
    pub(super) fn pruned(self) -> Self {
        let [nodes] = &self.nodes[..] else {
            return self;
        };
        let value = |node: usize| f64::from(self.values[node]);
        let is_straight = |from: usize, to: usize| {
            let slope = (value(to) - value(from)) / (nodes[to] - nodes[from]);
            let chord = |node: usize| value(from) + slope * (nodes[node] - nodes[from]);
            (from + 1..to).all(|node| (chord(node) - value(node)).abs() <= TOLERANCE * value(node))
        };
        let mut kept = vec![0];
        for node in 1..nodes.len() {
            if node + 1 == nodes.len() || !is_straight(kept[kept.len() - 1], node + 1) {
                kept.push(node);
            }
        }
        Self {
            nodes: vec![kept.iter().map(|&node| nodes[node]).collect()],
            values: kept.iter().map(|&node| self.values[node]).collect(),
        }
    }

    /// The value at the nearest point within the nodes. A coordinate that is absent or NaN is the least.
    pub(super) fn at(&self, point: &[f64]) -> f64 {
        self.interpolate(point, 0, 0)
    }

    fn interpolate(&self, point: &[f64], axis: usize, index: usize) -> f64 {
        let Some(nodes) = self.nodes.get(axis) else {
            return self.values[index].into();
        };
        let (below, share) = self.locate(axis, point.get(axis).copied().unwrap_or(0.0));
        let [low, high] = [0, 1]
            .map(|step| self.interpolate(point, axis + 1, index * nodes.len() + below + step));
        (1.0 - share) * low + share * high
    }

    /// The node below a value, and how far it lies toward the next.
    fn locate(&self, axis: usize, value: f64) -> (usize, f64) {
        let nodes = &self.nodes[axis];
        let below = nodes
            .partition_point(|&node| node <= value)
            .clamp(1, nodes.len() - 1)
            - 1;
        let share = (value - nodes[below]) / (nodes[below + 1] - nodes[below]);
        (below, if share > 0.0 { share.min(1.0) } else { 0.0 })
    }

    fn count(&self) -> usize {
        self.nodes.iter().map(Vec::len).product()
    }

    fn stride(&self, axis: usize) -> usize {
        self.nodes[axis + 1..].iter().map(Vec::len).product()
    }

    fn index(&self, node: usize, axis: usize) -> usize {
        node / self.stride(axis) % self.nodes[axis].len()
    }

    pub(super) fn is_valid(&self) -> bool {
        let is_sound = |nodes: &Vec<f64>| nodes.len() > 1 && nodes.is_sorted_by(|a, b| a < b);
        let mut sides = self.nodes.iter().map(Vec::len);
        self.nodes.len() <= MAX_TENSOR_AXES
            && self.nodes.iter().all(is_sound)
            && sides.try_fold(1, usize::checked_mul) == Some(self.values.len())
            && self
                .values
                .iter()
                .all(|value| (0.0..=f32::MAX).contains(value))
    }
}
