//! All that is remembered of the rows, in bounded memory.
//!
//! Rows are kept as they are until the cap. Past it, a uniform sample stays single, to show the
//! noise, and the others are pooled by dyadic cell into a mean, a count and a weight. Above three
//! inputs, or with categories, cells cannot stand for their rows, so the sample takes all the room,
//! and the others are for the caller to sum.

use besov_curve::MAX_TENSOR_AXES;
use besov_learners::order::z_order;
use besov_sums::Kept;

use crate::memory;
use crate::retention::Retention;
use crate::row::{Point, Row};

/// The fewest points that a store can hold, whatever the cap.
pub(crate) const LEAST_CAPACITY: u64 = 256;
/// This many steps of thinning halve a sample. They are small, so that it always fills most of its room.
pub(crate) const HALVING: u32 = 4;
/// The probability that a row survives 0 to 3 steps, as a share of 2^64.
const SURVIVAL: [u64; HALVING as usize] = [
    u64::MAX,
    0xd744_fcca_d69d_6af4,
    0xb504_f333_f9de_6484,
    0x9837_f051_8db8_a96f,
];

/// The range of no values.
const NO_RANGE: (f64, f64) = (f64::INFINITY, f64::NEG_INFINITY);

/// What a store must know of its model.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// The bytes that fitting its points may take.
    pub memory_cap: u64,
    /// The seed of its sample.
    pub seed: u64,
    /// Whether a mean cannot stand for its rows, as when an input is a category.
    pub forbids_pooling: bool,
    /// Whether inputs may be blank.
    pub missing_inputs: bool,
}

/// Rows in bounded memory. See [the crate's example](crate).
#[derive(Clone, Debug)]
pub struct Store {
    /// The number of rows that it has been given.
    pub rows: u64,
    /// The lowest and the highest value of each input. They cross until it has had one.
    pub ranges: Vec<(f64, f64)>,
    /// The inputs and the target of each row kept as it came.
    pub single: Vec<f64>,
    /// The weights of the first of those rows. The others have weight 1.
    pub weights: Vec<f64>,
    /// The groups of the first of those rows. The others are in none.
    pub groups: Vec<u64>,
    /// The scores of the first of those rows, which they added to the sums of all. The others are not summed yet.
    pub scores: Vec<f64>,
    /// The mean inputs, the mean target, the row count and the total weight of each cell.
    pub pooled: Vec<f64>,
    /// Whether rows that leave the sample are pooled.
    pub can_pool: bool,
    /// A row stays single with probability `2^(-thinning / 4)`.
    pub thinning: u32,
    /// The state of the random generator that decides which rows stay in the sample.
    pub coin: u64,
    /// The most points.
    pub capacity: u64,
}

/// SplitMix64's hash of some bits.
#[inline]
pub fn mixed(z: u64) -> u64 {
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

impl Store {
    /// An empty store for rows of this many inputs.
    pub fn new(inputs: usize, options: impl Into<Options>) -> Self {
        let options: Options = options.into();
        Self {
            rows: 0,
            ranges: vec![NO_RANGE; inputs],
            single: Vec::new(),
            weights: Vec::new(),
            groups: Vec::new(),
            scores: Vec::new(),
            pooled: Vec::new(),
            can_pool: Self::can_pool(inputs, options),
            thinning: 0,
            coin: options.seed,
            capacity: (options.memory_cap / memory::most_bytes(inputs)).max(LEAST_CAPACITY),
        }
    }

    /// Whether the mean of a cell's rows can stand for them.
    pub fn can_pool(inputs: usize, options: impl Into<Options>) -> bool {
        inputs <= MAX_TENSOR_AXES && !options.into().forbids_pooling
    }

    /// The number of inputs of a row.
    #[inline]
    pub fn inputs(&self) -> usize {
        self.ranges.len()
    }

    /// The number of rows that it has been given.
    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// The lowest and highest value seen of each input, or zeros if it has always been missing.
    pub fn input_box(&self) -> Vec<(f64, f64)> {
        let seen = |input| self.range(input).unwrap_or_default();
        (0..self.inputs()).map(seen).collect()
    }

    /// The lowest and highest value seen of an input, unless it has always been missing.
    pub fn range(&self, input: usize) -> Option<(f64, f64)> {
        self.ranges
            .get(input)
            .copied()
            .filter(|(low, high)| low <= high)
    }

    /// Whether any single row has a weight other than 1.
    pub fn has_weights(&self) -> bool {
        !self.weights.is_empty()
    }

    /// Whether any single row is in a group.
    pub fn has_groups(&self) -> bool {
        !self.groups.is_empty()
    }

    /// Whether any point is the mean of a cell.
    pub fn has_pooled_rows(&self) -> bool {
        !self.pooled.is_empty()
    }

    /// Whether rows that leave the sample are pooled into cells.
    pub fn pools_rows(&self) -> bool {
        self.can_pool
    }

    /// Whether the single rows are only a sample of all.
    pub fn is_thinned(&self) -> bool {
        self.thinning > 0
    }

    /// The most points that it holds.
    pub fn capacity(&self) -> u64 {
        self.capacity
    }

    /// What the first of the single rows added to the binned sums of all rows.
    pub fn scores(&self) -> &[f64] {
        &self.scores
    }

    /// Replaces the [`scores`](Self::scores). Those past the last single row are dropped.
    pub fn set_scores(&mut self, mut scores: Vec<f64>) {
        scores.truncate(self.singles());
        self.scores = scores;
    }

    /// About the bytes that an ordinary fit of its points takes.
    pub fn memory_needed(&self) -> u64 {
        self.points() as u64 * memory::usual_bytes(self.inputs())
    }

    /// The number of single rows and cells.
    pub fn points(&self) -> usize {
        self.singles() + self.pooled.len() / (self.inputs() + 3)
    }

    #[inline]
    pub(crate) fn singles(&self) -> usize {
        self.single.len() / (self.inputs() + 1)
    }

    /// A point by its index. The single rows come first.
    ///
    /// # Panics
    /// Unless `index < points()`.
    #[inline(always)]
    pub fn point(&self, index: usize) -> Point<'_> {
        let inputs = self.inputs();
        let (values, count, weight) = match self.single.get(index * (inputs + 1)..) {
            Some(row @ [_, ..]) => (row, 1.0, self.weights.get(index).copied().unwrap_or(1.0)),
            _ => {
                let cell = &self.pooled[(index - self.singles()) * (inputs + 3)..];
                (cell, cell[inputs + 1], cell[inputs + 2])
            }
        };
        let (x, y) = (&values[..inputs], values[inputs]);
        let group = self.groups.get(index).copied().unwrap_or(0);
        let row = Row {
            x,
            y,
            weight,
            group,
        };
        Point { row, count }
    }

    /// Every point.
    pub fn iter(&self) -> impl Iterator<Item = Point<'_>> + Clone {
        (0..self.points()).map(|index| self.point(index))
    }

    /// The rows kept as they came, which are a uniform sample of all.
    pub fn single_rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.singles()).map(|index| self.point(index).row)
    }

    /// One input of every single row.
    pub fn column(&self, input: usize) -> impl ExactSizeIterator<Item = f64> {
        self.single
            .chunks_exact(self.inputs() + 1)
            .map(move |row| row[input])
    }

    /// The single rows, with their scores.
    pub fn kept(&self) -> Kept<'_> {
        self.kept_with(&self.scores)
    }

    /// The single rows, with these scores.
    pub fn kept_with<'a>(&'a self, scores: &'a [f64]) -> Kept<'a> {
        Kept::new(&self.single, self.inputs() + 1, scores)
    }

    /// Whether a row has been thinned out, or the next one will start that.
    #[inline]
    pub fn is_full(&self) -> bool {
        self.thinning > 0 || self.single.len() as u64 >= self.capacity * (self.inputs() as u64 + 1)
    }

    /// What became of the rows, if `in_sums` of them, kept or not, are in binned sums.
    pub fn retention(&self, in_sums: u64) -> Retention {
        let kept = self.singles() as u64;
        let others = self.rows.saturating_sub(kept);
        let counts = self.iter().skip(self.singles()).map(|cell| cell.count);
        let pooled = others.min(counts.sum::<f64>() as u64);
        let summed = in_sums.saturating_sub(kept).min(others - pooled);
        Retention {
            kept,
            pooled,
            summed,
            dropped: others - pooled - summed,
        }
    }

    /// Takes in a row.
    #[inline]
    pub fn push(&mut self, row: Row) {
        self.rows = self.rows.saturating_add(1);
        // `min` and `max` pass over a missing value.
        for (range, &value) in self.ranges.iter_mut().zip(row.x) {
            *range = (range.0.min(value), range.1.max(value));
        }
        self.admit(row, self.thinning);
        // Counting values, not points, spares each row two divisions.
        let values = self.single.len() + self.pooled.len();
        if values as u64 > self.capacity * (row.x.len() as u64 + 1) {
            self.shrink();
        }
    }

    /// Takes in all that another holds, which has as many inputs.
    pub fn merge(&mut self, other: &Self) {
        self.rows = self.rows.saturating_add(other.rows);
        for (range, theirs) in self.ranges.iter_mut().zip(&other.ranges) {
            *range = (range.0.min(theirs.0), range.1.max(theirs.1));
        }
        if self.thinning < other.thinning {
            self.thin(other.thinning - self.thinning);
        }
        self.admit_all(other, self.thinning - other.thinning);
        self.pooled.extend(&other.pooled);
        while self.points() as u64 > self.capacity {
            self.shrink();
        }
    }

    /// Replaces each level `l` of a category by `labels[l]`.
    pub fn relabel(&mut self, input: usize, labels: &[f64]) {
        let width = self.inputs() + 1;
        let relabelled = |level: f64| match labels.get(level as usize) {
            Some(&label) if level >= 0.0 => label,
            _ => level,
        };
        for value in self.single.iter_mut().skip(input).step_by(width) {
            *value = relabelled(*value);
        }
        // The old ends were seen too, even if their rows have left the sample.
        if let Some((low, high)) = self.range(input) {
            let values = self.column(input).chain([low, high].map(relabelled));
            self.ranges[input] = values.fold(NO_RANGE, |range, x| (range.0.min(x), range.1.max(x)));
        }
    }

    /// Drops every point, and keeps their number and their box.
    pub fn clear(&mut self) {
        (self.single, self.weights, self.groups, self.pooled) = Default::default();
        self.scores = Vec::new();
    }

    /// Puts the single rows of another through `steps` steps of thinning. Those that stay keep their scores.
    fn admit_all(&mut self, other: &Self, steps: u32) {
        let is_scored = self.scores.len() == self.singles();
        for (index, row) in other.single_rows().enumerate() {
            if self.admit(row, steps) && is_scored {
                self.scores.extend(other.scores.get(index));
            }
        }
    }

    /// Keeps a row in the sample if it survives `steps` steps of thinning, and tells whether it did.
    #[inline]
    fn admit(&mut self, row: Row, steps: u32) -> bool {
        let Row {
            x,
            y,
            weight,
            group,
        } = row;
        let chance = SURVIVAL[(steps % HALVING) as usize].unbounded_shr(steps / HALVING);
        let stays = steps == 0 || self.next_random() <= chance;
        if stays {
            if weight != 1.0 {
                self.weights.resize(self.singles(), 1.0);
                self.weights.push(weight);
            }
            if group != 0 {
                self.groups.resize(self.singles(), 0);
                self.groups.push(group);
            }
            self.single.extend(x.iter().copied().chain([y]));
        } else if self.can_pool && group == 0 && !x.iter().any(|x| x.is_nan()) {
            self.pooled
                .extend(x.iter().copied().chain([y, 1.0, weight]));
        }
        stays
    }

    /// SplitMix64, whose whole state is one number in the model file.
    fn next_random(&mut self) -> u64 {
        self.coin = self.coin.wrapping_add(0x9e37_79b9_7f4a_7c15);
        mixed(self.coin)
    }

    fn thin(&mut self, steps: u32) {
        self.thinning += steps;
        let old = Self {
            ranges: self.ranges.clone(),
            single: std::mem::take(&mut self.single),
            weights: std::mem::take(&mut self.weights),
            groups: std::mem::take(&mut self.groups),
            scores: std::mem::take(&mut self.scores),
            pooled: Vec::new(),
            ..*self
        };
        self.admit_all(&old, steps);
    }

    fn shrink(&mut self) {
        if !self.can_pool {
            return self.thin(1);
        }
        while self.singles() as u64 > self.capacity / 8 {
            self.thin(HALVING);
        }
        self.pool((self.capacity / 3) as usize);
    }

    /// Pools into the finest dyadic cells of which at most `most` are occupied.
    fn pool(&mut self, most: usize) {
        let stride = self.inputs() + 3;
        let point = |index: usize| &self.pooled[index * stride..][..stride];
        let keys = z_order(self.pooled.len() / stride, point, &self.ranges);
        let mut parting_at = [0; 65];
        for pair in keys.windows(2) {
            parting_at[(pair[0].0 ^ pair[1].0).leading_zeros() as usize] += 1;
        }
        let cells = parting_at[..64].iter().scan(1, |cells, count| {
            *cells += count;
            Some(*cells)
        });
        let prefix = cells.take_while(|&cells| cells <= most).count() as u32;

        let mut pooled = Vec::with_capacity(most * stride);
        for cell in keys.chunk_by(|a, b| (a.0 ^ b.0).leading_zeros() >= prefix) {
            pooled.extend(point(cell[0].1));
            let start = pooled.len() - stride;
            let (means, totals) = pooled[start..].split_at_mut(stride - 2);
            for next in cell[1..].iter().map(|key| point(key.1)) {
                totals[0] += next[stride - 2];
                totals[1] += next[stride - 1];
                let share = next[stride - 1] / totals[1];
                for (mean, value) in means.iter_mut().zip(next) {
                    *mean += share * (value - *mean);
                }
            }
        }
        self.pooled = pooled;
    }
}
