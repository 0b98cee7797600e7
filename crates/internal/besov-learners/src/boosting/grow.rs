//! One regression tree, grown depth first on histograms.

use besov_curve::Node;

use super::columns::{Column, SLOTS};

/// Ridge penalties, in rows: on the value of a leaf, and on the mean of a level when levels are ranked.
pub(super) const RIDGE: f32 = 3.0;
const LEVEL_RIDGE: f32 = 10.0;
/// The least weight on either side of a split.
pub(super) const LEAST_WEIGHT: f32 = 1.5;
/// Sorting levels by their means gains about this many noise variances per level by chance alone. That is subtracted
/// from the gain.
const RANKING_PENALTY: f32 = 0.5;

/// A weighted sum of residuals, and its weight.
pub(super) type Sums = [f32; 2];
type Histogram = [Sums; SLOTS];

/// A column as one tree sees it: its bins merged into slots, `(bin * stretch + shift) / 256`.
/// A random shift moves the thresholds from tree to tree, which smooths their sum.
pub(super) struct CoarseColumn<'a> {
    pub(super) feature: u16,
    pub(super) column: &'a Column,
    pub(super) stretch: usize,
    pub(super) shift: usize,
}

impl CoarseColumn<'_> {
    #[inline]
    fn slot(&self, bin: usize) -> usize {
        ((bin * self.stretch + self.shift) >> 8) % SLOTS
    }

    fn slots(&self) -> usize {
        self.slot(self.column.count - 1) + 1
    }
}

#[derive(Clone, Copy)]
struct Split {
    gain: f32,
    coarse: usize,
    first: u8,
    low: u64,
    /// Of the low side.
    sums: Sums,
}

pub(super) struct Grower<'a> {
    pub(super) candidates: Vec<CoarseColumn<'a>>,
    /// The weighted residual and the weight of each row that is drawn.
    pub(super) sums: &'a [Sums],
    /// The value at every row, to which the tree is added.
    pub(super) values: &'a mut [f32],
    /// The learning rate.
    pub(super) rate: f32,
    pub(super) nodes: &'a mut Vec<Node>,
    /// How far splits along each column have lowered the squared residuals.
    pub(super) gains: &'a mut [f64],
    pub(super) noise: f32,
    pub(super) free_histograms: &'a mut HistogramPool,
    pub(super) gathered: Vec<Sums>,
}

/// Histograms to reuse from tree to tree.
pub(super) type HistogramPool = Vec<Vec<Histogram>>;

impl Grower<'_> {
    /// Grows a tree on the `drawn` rows. The `others` only have it added to their values.
    pub(super) fn tree(&mut self, drawn: &mut [u32], others: &mut [u32], depth: u32) {
        let histograms = self.histograms(drawn);
        let total = self
            .gathered
            .iter()
            .fold([0.0; 2], |total, sums| add(total, *sums));
        let squares: f32 = self
            .gathered
            .iter()
            .map(|[sum, weight]| sum * sum / weight)
            .sum();
        self.noise = squares / drawn.len() as f32;
        self.node(drawn, others, total, Some(histograms), depth);
    }

    fn node(
        &mut self,
        drawn: &mut [u32],
        others: &mut [u32],
        total: Sums,
        histograms: Option<Vec<Histogram>>,
        depth: u32,
    ) {
        let split = histograms
            .as_ref()
            .and_then(|all| self.best_split(all, total));
        let Some(split) = split else {
            self.free_histograms.extend(histograms);
            let value = self.rate * total[0] / (total[1] + RIDGE);
            for &row in drawn.iter().chain(&*others) {
                self.values[row as usize] += value;
            }
            return self.nodes.push(Node::Leaf(value));
        };
        let (Split { first, low, .. }, mut histograms) = (split, histograms.unwrap_or_default());
        let CoarseColumn {
            feature, column, ..
        } = self.candidates[split.coarse];
        self.gains[usize::from(feature)] += f64::from(split.gain);
        let is_low = |row: u32| Node::is_low(first, low, column.bins[row as usize]);
        let (drawn, others) = (partition(drawn, is_low), partition(others, is_low));

        let mut children = [None, None];
        if depth > 1 {
            // Histogram subtraction: the larger side's histograms are the parent's less the smaller side's.
            let smaller = usize::from(drawn[1].len() < drawn[0].len());
            let own = self.histograms(drawn[smaller]);
            for ((parent, own), coarse) in histograms.iter_mut().zip(&own).zip(&self.candidates) {
                let pairs = parent[..coarse.slots()]
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(own.as_flattened());
                pairs.for_each(|(parent, own)| *parent -= own);
            }
            (children[smaller], children[1 - smaller]) = (Some(own), Some(histograms));
        } else {
            self.free_histograms.push(histograms);
        }
        let (at, [drawn_low, drawn_high], [others_low, others_high], [below, above]) =
            (self.nodes.len(), drawn, others, children);
        self.nodes.push(Node::Leaf(0.0));
        self.node(drawn_low, others_low, split.sums, below, depth - 1);
        self.nodes[at] = Node::Split {
            feature,
            first,
            low,
            high: self.nodes.len() as u32,
        };
        self.node(
            drawn_high,
            others_high,
            subtract(total, split.sums),
            above,
            depth - 1,
        );
    }

    fn histograms(&mut self, rows: &[u32]) -> Vec<Histogram> {
        self.gathered.clear();
        self.gathered
            .extend(rows.iter().map(|&row| self.sums[row as usize]));
        let mut histograms = self.free_histograms.pop().unwrap_or_default();
        histograms.resize(self.candidates.len(), [[0.0; 2]; SLOTS]);
        for (histogram, coarse) in histograms.iter_mut().zip(&self.candidates) {
            histogram[..coarse.slots()].fill([0.0; 2]);
        }
        // Two columns at a time: sums into one histogram wait on each other where rows share a slot.
        let ((pairs, rest), (candidates, last)) = (
            histograms.as_chunks_mut::<2>(),
            self.candidates.as_chunks::<2>(),
        );
        for (pair, candidates) in pairs.iter_mut().zip(candidates) {
            fill(pair, candidates, rows, &self.gathered);
        }
        if let (Some(one), Some(coarse)) = (rest.first_chunk_mut::<1>(), last.first_chunk()) {
            fill(one, coarse, rows, &self.gathered);
        }
        histograms
    }

    fn best_split(&self, histograms: &[Histogram], total: Sums) -> Option<Split> {
        if total[1] < 2.0 * LEAST_WEIGHT {
            return None;
        }
        let score = |[sum, weight]: Sums| sum * sum / (weight + RIDGE);
        let gain = |low: Sums| {
            let high = subtract(total, low);
            if low[1].min(high[1]) < LEAST_WEIGHT {
                0.0
            } else {
                score(low) + score(high)
            }
        };
        let (mut best, mut threshold) = (None, score(total) + f32::MIN_POSITIVE);
        for (index, (histogram, coarse)) in histograms.iter().zip(&self.candidates).enumerate() {
            let (slots, mut sums) = (&histogram[..coarse.slots()], [0.0; 2]);
            let mut offer = |found: f32, first: usize, low: u64, sums: Sums| {
                if found > threshold {
                    threshold = found;
                    best = Some(Split {
                        gain: found - score(total),
                        coarse: index,
                        first: first as u8,
                        low,
                        sums,
                    });
                }
            };
            if coarse.column.is_ordered {
                let (mut found, mut last) = (0.0, (0, sums));
                for (slot, own) in slots[..slots.len() - 1].iter().enumerate() {
                    sums = add(sums, *own);
                    let here = gain(sums);
                    if here > found {
                        (found, last) = (here, (slot, sums));
                    }
                }
                offer(
                    found,
                    (256 * last.0 + 255 - coarse.shift) / coarse.stretch,
                    1,
                    last.1,
                );
                continue;
            }
            // The best set of levels is a run of them in the order of their means (Fisher, 1958).
            let (mut ranked, mut count, mean) = ([(0.0, 0); SLOTS], 0, total[0] / total[1]);
            for (slot, [sum, weight]) in slots.iter().enumerate().filter(|pair| pair.1[1] > 1e-3) {
                ranked[count] = ((sum - mean * weight) / (weight + LEVEL_RIDGE), slot);
                count += 1;
            }
            ranked[..count].sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            let present = ranked[..count]
                .iter()
                .fold(0, |all, level| all | 1 << level.1);
            let (penalty, mut set) = (
                RANKING_PENALTY * self.noise * count.saturating_sub(2) as f32,
                0,
            );
            for &(_, slot) in &ranked[..count.saturating_sub(1)] {
                (sums, set) = (add(sums, slots[slot]), set | 1 << slot);
                // Levels with no rows here go with the heavier side.
                let (low, own) = if 2.0 * sums[1] > total[1] {
                    (present & !set, subtract(total, sums))
                } else {
                    (set, sums)
                };
                offer(gain(sums) - penalty, 0, low, own);
            }
        }
        best
    }
}

#[inline]
fn fill<const N: usize>(
    histograms: &mut [Histogram; N],
    candidates: &[CoarseColumn; N],
    rows: &[u32],
    sums: &[Sums],
) {
    for (&row, own) in rows.iter().zip(sums) {
        for (histogram, coarse) in histograms.iter_mut().zip(candidates) {
            let slot = &mut histogram[coarse.slot(coarse.column.bins[row as usize].into())];
            *slot = add(*slot, *own);
        }
    }
}

/// The rows that are low, and the others.
#[inline]
pub(super) fn partition(rows: &mut [u32], is_low: impl Fn(u32) -> bool) -> [&mut [u32]; 2] {
    let mut low = 0;
    for at in 0..rows.len() {
        let moves = is_low(rows[at]);
        rows.swap(low, at);
        low += usize::from(moves);
    }
    rows.split_at_mut(low).into()
}

#[inline]
fn add(a: Sums, b: Sums) -> Sums {
    [a[0] + b[0], a[1] + b[1]]
}

#[inline]
fn subtract(a: Sums, b: Sums) -> Sums {
    [a[0] - b[0], a[1] - b[1]]
}
