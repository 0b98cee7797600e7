//! A sum of regression trees.

use crate::feature::Feature;

/// A sum of regression trees over features whose values are bins, from 0 to 255.
#[derive(Clone, Debug)]
pub struct Forest {
    features: Vec<Feature>,
    roots: Vec<u32>,
    nodes: Vec<Node>,
}

/// A node of a tree. Nodes come in depth-first order, so the low side of a split follows it.
#[derive(Clone, Copy, Debug)]
pub enum Node {
    /// A test of a feature's bin, which is a threshold or a set of levels.
    Split {
        /// The position of the feature.
        feature: u16,
        /// The bin of the first bit of `low`. Earlier bins count as that one, and those past the last bit as the last.
        first: u8,
        /// A bit for each bin that goes to the low side.
        low: u64,
        /// The position of the high side among the nodes.
        high: u32,
    },
    /// What the tree adds.
    Leaf(f32),
}

impl Node {
    /// Whether a split with these `first` and `low` sends a bin to the low side.
    #[inline]
    pub fn is_low(first: u8, low: u64, bin: u8) -> bool {
        low >> bin.saturating_sub(first).min(63) & 1 == 1
    }
}

/// Points go down a tree this many at a time, so that the processor need not wait for each.
const LANES: usize = 16;

impl Forest {
    /// `roots` holds the position among `nodes` of each tree's root.
    pub fn new(features: Vec<Feature>, roots: Vec<u32>, nodes: Vec<Node>) -> Self {
        Self {
            features,
            roots,
            nodes,
        }
    }

    /// The arguments of [`new`](Self::new).
    pub fn parts(&self) -> (&[Feature], &[u32], &[Node]) {
        (&self.features, &self.roots, &self.nodes)
    }

    /// The value at each point, given its features one point after another.
    pub(crate) fn values(&self, features: &[f64]) -> Vec<f64> {
        let width = self.features.len();
        let bins: Vec<u8> = features.iter().map(|&bin| bin as u8).collect();
        let mut values = vec![0.0; bins.len() / width];
        for &root in &self.roots {
            for (rows, sums) in bins.chunks(LANES * width).zip(values.chunks_mut(LANES)) {
                let (mut places, mut is_moving) = ([root; LANES], true);
                while std::mem::take(&mut is_moving) {
                    for (place, row) in places.iter_mut().zip(rows.chunks_exact(width)) {
                        if let Node::Split {
                            feature,
                            first,
                            low,
                            high,
                        } = self.nodes[*place as usize]
                        {
                            let is_low = Node::is_low(first, low, row[usize::from(feature)]);
                            *place = std::hint::select_unpredictable(is_low, *place + 1, high);
                            is_moving = true;
                        }
                    }
                }
                for (sum, place) in sums.iter_mut().zip(places) {
                    if let Node::Leaf(value) = self.nodes[place as usize] {
                        *sum += f64::from(value);
                    }
                }
            }
        }
        values
    }

    pub(crate) fn is_valid(&self) -> bool {
        let has_valid_children = |(index, node): (usize, &Node)| match *node {
            Node::Split { feature, high, .. } => {
                usize::from(feature) < self.features.len()
                    && (index + 2..self.nodes.len()).contains(&(high as usize))
            }
            Node::Leaf(value) => value.is_finite(),
        };
        Feature::are_valid(&self.features)
            && self
                .roots
                .iter()
                .all(|&root| (root as usize) < self.nodes.len())
            && self.nodes.iter().enumerate().all(has_valid_children)
    }
}
