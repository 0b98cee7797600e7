//! All that is remembered of the rows, in bounded memory.
//!
//! Rows are kept as they are until the cap. Past it, a uniform sample stays single, to show the
//! noise, and the others are pooled by dyadic cell into a mean, a count and a weight. Above three
//! inputs, or with categories, cells cannot stand for their rows, and only the sample is kept.

use besov_curve::MAX_TENSOR_AXES;
use besov_learners::order::z_order;

use super::rows::Row;
use crate::error::{Error, intact};
use crate::limits::usable;
use crate::settings::Settings;

/// The fewest points that a store can hold, whatever the cap.
const LEAST_CAPACITY: u64 = 256;

#[derive(Clone, Debug)]
pub(crate) struct Store {
    pub(crate) rows: u64,
    /// The lowest and the highest value of each input. They cross until it has had one.
    pub(crate) ranges: Vec<(f64, f64)>,
    /// The inputs and the target of each row kept as it came.
    pub(crate) single: Vec<f64>,
    /// The weights of the first of those rows. The others have weight 1.
    pub(crate) weights: Vec<f64>,
    /// The groups of the first of those rows. The others are in none.
    pub(crate) groups: Vec<u64>,
    /// The mean inputs, the mean target, the row count and the total weight of each cell.
    pub(crate) pooled: Vec<f64>,
    pub(crate) can_pool: bool,
    /// A row stays single with probability `2^-thinning`.
    pub(crate) thinning: u32,
    pub(crate) coin: u64,
    pub(crate) capacity: u64,
}

/// A single row, or the mean of a cell's.
#[derive(Clone, Copy)]
pub(crate) struct Point<'a> {
    pub(crate) row: Row<'a>,
    pub(crate) count: f64,
}

/// SplitMix64's hash of some bits.
pub(super) fn mixed(z: u64) -> u64 {
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

impl Store {
    pub(crate) fn new(inputs: usize, settings: &Settings) -> Self {
        // A point is held once here and several times over while the experts learn.
        let bytes_per_point = 216 + 40 * inputs as u64;
        Self {
            rows: 0,
            ranges: vec![(f64::INFINITY, f64::NEG_INFINITY); inputs],
            single: Vec::new(),
            weights: Vec::new(),
            groups: Vec::new(),
            pooled: Vec::new(),
            can_pool: Self::can_pool(inputs, settings),
            thinning: 0,
            coin: settings.seed,
            capacity: (settings.memory_cap / bytes_per_point).max(LEAST_CAPACITY),
        }
    }

    /// Whether the mean of a cell's rows can stand for them.
    pub(crate) fn can_pool(inputs: usize, settings: &Settings) -> bool {
        let assumed = &settings.assumptions;
        inputs <= MAX_TENSOR_AXES
            && settings.categories.is_empty()
            && assumed.periods.is_empty()
            && assumed.quantile.is_none()
    }

    pub(crate) fn inputs(&self) -> usize {
        self.ranges.len()
    }

    pub(crate) fn rows(&self) -> u64 {
        self.rows
    }

    /// The lowest and highest value seen of each input, or zeros if it has always been missing.
    pub(crate) fn input_box(&self) -> Vec<(f64, f64)> {
        let seen = |&(low, high): &(f64, f64)| if low <= high { (low, high) } else { (0.0, 0.0) };
        self.ranges.iter().map(seen).collect()
    }

    pub(crate) fn points(&self) -> usize {
        self.singles() + self.pooled.len() / (self.inputs() + 3)
    }

    fn singles(&self) -> usize {
        self.single.len() / (self.inputs() + 1)
    }

    /// The single rows come first.
    #[inline]
    pub(crate) fn point(&self, index: usize) -> Point<'_> {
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

    pub(crate) fn iter(&self) -> impl Iterator<Item = Point<'_>> + Clone {
        (0..self.points()).map(|index| self.point(index))
    }

    /// The rows kept as they came, which are a uniform sample of all.
    pub(crate) fn single_rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.singles()).map(|index| self.point(index).row)
    }

    pub(crate) fn push(&mut self, row: Row) {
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

    pub(crate) fn merge(&mut self, other: &Self) {
        self.rows = self.rows.saturating_add(other.rows);
        for (range, theirs) in self.ranges.iter_mut().zip(&other.ranges) {
            *range = (range.0.min(theirs.0), range.1.max(theirs.1));
        }
        while self.thinning < other.thinning {
            self.thin();
        }
        for row in other.single_rows() {
            self.admit(row, self.thinning - other.thinning);
        }
        self.pooled.extend(&other.pooled);
        while self.points() as u64 > self.capacity {
            self.shrink();
        }
    }

    /// Replaces each level `l` of a category by `labels[l]`.
    pub(crate) fn relabel(&mut self, input: usize, labels: &[f64]) {
        let width = self.inputs() + 1;
        let range = &mut self.ranges[input];
        for value in self.single.iter_mut().skip(input).step_by(width) {
            if let Some(&label) = labels.get(*value as usize).filter(|_| *value >= 0.0) {
                (*value, *range) = (label, (range.0.min(label), range.1.max(label)));
            }
        }
    }

    /// Drops every point, and keeps their number and their box.
    pub(crate) fn clear(&mut self) {
        (self.single, self.weights, self.groups, self.pooled) = Default::default();
    }

    /// Keeps a row single with probability `2^-halvings`.
    #[inline]
    fn admit(&mut self, row: Row, halvings: u32) {
        let Row {
            x,
            y,
            weight,
            group,
        } = row;
        if halvings == 0 || self.toss().leading_zeros() >= halvings {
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
    }

    /// SplitMix64, whose whole state is one number in the model file.
    fn toss(&mut self) -> u64 {
        self.coin = self.coin.wrapping_add(0x9e37_79b9_7f4a_7c15);
        mixed(self.coin)
    }

    fn thin(&mut self) {
        self.thinning += 1;
        let old = Self {
            ranges: self.ranges.clone(),
            single: std::mem::take(&mut self.single),
            weights: std::mem::take(&mut self.weights),
            groups: std::mem::take(&mut self.groups),
            pooled: Vec::new(),
            ..*self
        };
        old.single_rows().for_each(|row| self.admit(row, 1));
    }

    fn shrink(&mut self) {
        if !self.can_pool {
            return self.thin();
        }
        while self.singles() as u64 > self.capacity / 8 {
            self.thin();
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

    pub(crate) fn check(&self, inputs: usize, settings: &Settings) -> Result<(), Error> {
        intact(self.inputs() == inputs && self.thinning < 64, "row store")?;
        let capacities = LEAST_CAPACITY..=settings.memory_cap / 8;
        intact(capacities.contains(&self.capacity), "capacity")?;
        intact(self.single.len().is_multiple_of(inputs + 1), "rows")?;
        intact(self.weights.len() <= self.singles(), "weights")?;
        intact(self.groups.len() <= self.singles(), "groups")?;
        let whole = self.pooled.len().is_multiple_of(inputs + 3);
        intact(
            whole && (self.can_pool || self.pooled.is_empty()),
            "pooled rows",
        )?;
        let may_be_missing = settings.missing_inputs;
        let is_sound = |Point { row, count }: Point| {
            let is_input = |&x: &f64| usable(x) || may_be_missing && x.is_nan();
            row.x.iter().all(is_input)
                && usable(row.y)
                && (1.0..=self.rows as f64).contains(&count)
                && row.weight > 0.0
                && usable(row.weight / count / 2.0)
        };
        intact(self.iter().all(is_sound), "stored value")?;
        intact(self.points() as u64 <= self.rows, "row count")?;
        let is_range = |&(low, high): &(f64, f64)| match (low, high) {
            (f64::INFINITY, f64::NEG_INFINITY) => self.rows == 0 || may_be_missing,
            _ => self.rows > 0 && usable(low) && usable(high) && low <= high,
        };
        intact(self.ranges.iter().all(is_range), "input range")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pooling_keeps_the_count_and_the_sums() {
        let settings = Settings::new().memory_cap(1 << 20);
        let (mut store, mut other) = (Store::new(2, &settings), Store::new(2, &settings));
        let row = |i: u32| {
            [
                f64::from(i) * 0.618 % 1.0,
                f64::from(i) * 0.414 % 1.0,
                f64::from(i % 7),
            ]
        };
        let weight = |i: u32| f64::from(1 + i % 3);
        for i in 0..60_000 {
            let ([a, b, y], weight) = (row(i), weight(i));
            if i < 10_000 { &mut store } else { &mut other }.push(Row {
                x: &[a, b],
                y,
                weight,
                group: 0,
            });
        }
        store.merge(&other);
        store.check(2, &settings).unwrap();
        assert!(store.points() as u64 <= store.capacity);
        assert_eq!(store.iter().map(|point| point.count).sum::<f64>(), 60_000.0);
        for column in 0..3 {
            let value = |Point { row, .. }: Point| row.weight * row.x.get(column).unwrap_or(&row.y);
            let kept: f64 = store.iter().map(value).sum();
            let seen: f64 = (0..60_000).map(|i| weight(i) * row(i)[column]).sum();
            assert!((kept - seen).abs() < 1e-6, "{kept} against {seen}");
        }
    }
}
