//! Extremely randomised trees (Geurts, Ernst and Wehenkel, 2006): deep trees with random thresholds, averaged.

use besov_curve::{Curve, Forest, Node, Shape};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::columns::Column;
use super::grow::partition;
use crate::expert::{Expert, curve_of};
use crate::sample::Sample;
use crate::screening;

/// On more rows it adds little to boosting, and its size grows with them.
const MOST_ROWS: usize = 1000;
const MOST_COORDINATES: usize = 64;
const TREES: usize = 96;
/// The share of the columns that are tried at a node.
const COLUMN_SHARE: f64 = 0.5;
/// The fewest rows in a leaf, so that the model discloses no single target.
const LEAST_ROWS: usize = 2;

/// A forest of extremely randomised trees, for a [table](Sample::is_table) of up to a thousand rows.
///
/// It averages nearby targets, and so is steadier than boosting where rows are few.
///
/// ```
/// use besov_learners::{Expert, ForestExpert, Sample};
///
/// let x: Vec<f64> = (0..2000_u64).map(|i| (i.pow(3) % 10_007) as f64 / 10_007.0).collect();
/// let y = x.chunks(4).map(|x| f64::from(x[0] > 0.5 && x[2] > 0.5)).collect();
/// let curves = ForestExpert::new().learn(&Sample::new(4, x, y)?);
/// assert!(curves[0].at(&[0.8; 4]) > 0.9 && curves[0].at(&[0.8, 0.8, 0.2, 0.8]) < 0.1);
/// # Ok::<(), besov_learners::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ForestExpert {}

impl ForestExpert {
    /// The forest of the standard pool.
    pub fn new() -> Self {
        Self {}
    }
}

impl Expert for ForestExpert {
    fn names(&self) -> Vec<String> {
        vec!["forest".into()]
    }

    fn learn(&self, sample: &Sample) -> Vec<Curve> {
        let (sample, mean) = (sample.thinned(MOST_ROWS), sample.mean());
        let coordinates = screening::relevant(&sample, MOST_COORDINATES);
        let own = sample.project(&coordinates).map_targets(|_, y| y - mean);
        let columns = Vec::from_iter((0..own.dimension).map(|c| Column::plain(&own, c)));
        let mut grower = Grower {
            sample: &own,
            columns: &columns,
            order: Vec::from_iter(0..columns.len()),
            nodes: Vec::new(),
            rng: ChaCha8Rng::seed_from_u64(own.seed),
        };
        let mut rows = Vec::from_iter(0..own.len() as u32);
        let grow = |_| {
            let root = grower.nodes.len() as u32;
            grower.node(&mut rows);
            root
        };
        let roots = (0..TREES).map(grow).collect();
        let features = columns
            .iter()
            .map(|column| column.feature.clone())
            .collect();
        let trees = curve_of(Shape::Forest(Forest::new(features, roots, grower.nodes)));
        vec![Curve::blend([
            (1.0 / TREES as f64, trees.reading(&coordinates)),
            (mean, Curve::constant(1.0)),
        ])]
    }

    fn accepts(&self, sample: &Sample) -> bool {
        sample.is_table() && sample.dimension > 1 && sample.len() <= MOST_ROWS
    }
}

struct Grower<'a> {
    sample: &'a Sample,
    columns: &'a [Column],
    /// The positions of the columns, shuffled at each node.
    order: Vec<usize>,
    nodes: Vec<Node>,
    rng: ChaCha8Rng,
}

impl Grower<'_> {
    fn node(&mut self, rows: &mut [u32]) {
        let (total, at) = (self.sums(rows, |_| true), self.nodes.len());
        self.nodes.push(Node::Leaf((total.0 / total.1) as f32));
        if rows.len() < 2 * LEAST_ROWS {
            return;
        }
        let (mut best, mut threshold) = (None, total.0 * total.0 / total.1);
        let mut wanted = (COLUMN_SHARE * self.columns.len() as f64).ceil() as usize;
        for next in 0..self.order.len() {
            self.order
                .swap(next, self.rng.random_range(next..self.columns.len()));
            let feature = self.order[next];
            let column = &self.columns[feature];
            let Some((first, low)) = random_test(column, rows, &mut self.rng) else {
                continue;
            };
            let side = self.sums(rows, |row| Node::is_low(first, low, column.bins[row]));
            let score = side.0 * side.0 / side.1 + (total.0 - side.0).powi(2) / (total.1 - side.1);
            if side.2.min(rows.len() - side.2) >= LEAST_ROWS && score > threshold {
                (best, threshold) = (Some((feature, first, low)), score);
            }
            wanted -= 1;
            if wanted == 0 {
                break;
            }
        }
        let Some((feature, first, low)) = best else {
            return;
        };
        let bins = &self.columns[feature].bins;
        let [below, above] = partition(rows, |row| Node::is_low(first, low, bins[row as usize]));
        self.node(below);
        let (feature, high) = (feature as u16, self.nodes.len() as u32);
        self.nodes[at] = Node::Split {
            feature,
            first,
            low,
            high,
        };
        self.node(above);
    }

    /// The weighted sum of the targets, the weight and the number of those rows that pass a test.
    fn sums(&self, rows: &[u32], passes: impl Fn(usize) -> bool) -> (f64, f64, usize) {
        rows.iter().fold((0.0, 0.0, 0), |sums, &row| {
            let (row, count) = (row as usize, usize::from(passes(row as usize)));
            let weight = count as f64 * self.sample.weights[row];
            (
                sums.0 + weight * self.sample.y[row],
                sums.1 + weight,
                sums.2 + count,
            )
        })
    }
}

/// The `first` and `low` of a [`Node::Split`]: a threshold anywhere in the rows' range, or the level of one of
/// them. There is none if they are all alike.
fn random_test(column: &Column, rows: &[u32], rng: &mut ChaCha8Rng) -> Option<(u8, u64)> {
    let bins = rows.iter().map(|&row| column.bins[row as usize]);
    let (least, most) = bins.fold((u8::MAX, 0), |ends, bin| (ends.0.min(bin), ends.1.max(bin)));
    if least == most {
        return None;
    }
    if !column.is_ordered {
        return Some((
            0,
            1 << column.bins[rows[rng.random_range(0..rows.len())] as usize],
        ));
    }
    let edges = &column.feature.parts().1.parts().0[least.into()..=usize::from(most) + 1];
    let centre = |bin: usize| edges[bin].midpoint(edges[bin + 1]);
    let last = usize::from(most - least);
    let threshold = centre(0) + rng.random::<f64>() * (centre(last) - centre(0));
    Some((
        least
            + (1..last)
                .take_while(|&bin| centre(bin) <= threshold)
                .count() as u8,
        1,
    ))
}
