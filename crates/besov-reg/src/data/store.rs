//! All that is remembered of the rows, in bounded memory.
//!
//! Rows are kept as they are until the cap. Past it, a uniform sample stays single, to show the
//! noise, and the others are pooled by dyadic cell into a mean and a count. Above three inputs
//! cells are too coarse to stand for their rows, and only the sample is kept.

use besov_curve::MAX_TENSOR_AXES;
use besov_learners::order::z_order;

use crate::error::{Error, intact};
use crate::limits::usable;
use crate::settings::Settings;

#[derive(Clone, Debug)]
pub(crate) struct Store {
    pub(crate) rows: u64,
    pub(crate) ranges: Vec<(f64, f64)>,
    /// The inputs and the target of each row kept as it came.
    pub(crate) single: Vec<f64>,
    /// The mean inputs, the mean target and the row count of each cell.
    pub(crate) pooled: Vec<f64>,
    /// A row stays single with probability `2^-thinning`.
    pub(crate) thinning: u32,
    pub(crate) coin: u64,
    pub(crate) capacity: u64,
}

impl Store {
    pub(crate) fn new(inputs: usize, settings: &Settings) -> Self {
        // A point is held once here and several times over while the experts learn.
        let bytes_per_point = 216 + 40 * inputs as u64;
        Self {
            rows: 0,
            ranges: vec![(f64::INFINITY, f64::NEG_INFINITY); inputs],
            single: Vec::new(),
            pooled: Vec::new(),
            thinning: 0,
            coin: settings.seed,
            capacity: settings.memory_cap / bytes_per_point,
        }
    }

    pub(crate) fn inputs(&self) -> usize {
        self.ranges.len()
    }

    pub(crate) fn rows(&self) -> u64 {
        self.rows
    }

    /// The lowest and highest value seen of each input.
    pub(crate) fn ranges(&self) -> &[(f64, f64)] {
        &self.ranges
    }

    pub(crate) fn points(&self) -> usize {
        self.singles() + self.pooled.len() / (self.inputs() + 2)
    }

    fn singles(&self) -> usize {
        self.single.len() / (self.inputs() + 1)
    }

    /// The inputs and target of a point, and its row count.
    #[inline]
    pub(crate) fn point(&self, index: usize) -> (&[f64], f64) {
        let width = self.inputs() + 1;
        match self.single.get(index * width..(index + 1) * width) {
            Some(row) => (row, 1.0),
            None => {
                let cell = &self.pooled[(index - self.singles()) * (width + 1)..];
                (&cell[..width], cell[width])
            }
        }
    }

    pub(crate) fn push(&mut self, x: &[f64], y: f64) {
        self.rows = self.rows.saturating_add(1);
        for (range, &value) in self.ranges.iter_mut().zip(x) {
            *range = (range.0.min(value), range.1.max(value));
        }
        self.admit(x, y, self.thinning);
        // Counting values, not points, spares each row two divisions.
        if (self.single.len() + self.pooled.len()) as u64 > self.capacity * (x.len() as u64 + 1) {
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
        self.admit_all(&other.single, self.thinning - other.thinning);
        self.pooled.extend(&other.pooled);
        while self.points() as u64 > self.capacity {
            self.shrink();
        }
    }

    /// Keeps a row single with probability `2^-halvings`.
    fn admit(&mut self, x: &[f64], y: f64, halvings: u32) {
        if halvings == 0 || self.toss().leading_zeros() >= halvings {
            self.single.extend(x.iter().copied().chain([y]));
        } else if x.len() <= MAX_TENSOR_AXES {
            self.pooled.extend(x.iter().copied().chain([y, 1.0]));
        }
    }

    fn admit_all(&mut self, rows: &[f64], halvings: u32) {
        let inputs = self.inputs();
        for row in rows.chunks_exact(inputs + 1) {
            self.admit(&row[..inputs], row[inputs], halvings);
        }
    }

    /// SplitMix64, whose whole state is one number in the model file.
    fn toss(&mut self) -> u64 {
        self.coin = self.coin.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.coin ^ self.coin >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    fn thin(&mut self) {
        self.thinning += 1;
        let rows = std::mem::take(&mut self.single);
        self.admit_all(&rows, 1);
    }

    fn shrink(&mut self) {
        if self.inputs() > MAX_TENSOR_AXES {
            return self.thin();
        }
        while self.singles() as u64 > self.capacity / 8 {
            self.thin();
        }
        self.pool((self.capacity / 3) as usize);
    }

    /// Pools into the finest dyadic cells of which at most `most` are occupied.
    fn pool(&mut self, most: usize) {
        let stride = self.inputs() + 2;
        let keys = z_order(
            self.pooled.len() / stride,
            |i| &self.pooled[i * stride..],
            &self.ranges,
        );
        let mut parting_at = [0; 65];
        for pair in keys.windows(2) {
            parting_at[(pair[0].0 ^ pair[1].0).leading_zeros() as usize] += 1;
        }
        let cells = parting_at[..64].iter().scan(1, |cells, count| {
            *cells += count;
            Some(*cells)
        });
        let prefix = cells.take_while(|&cells| cells <= most).count() as u32;

        let point = |key: &(u64, usize)| &self.pooled[key.1 * stride..][..stride];
        let mut pooled = Vec::with_capacity(self.pooled.len());
        for cell in keys.chunk_by(|a, b| (a.0 ^ b.0).leading_zeros() >= prefix) {
            pooled.extend(point(&cell[0]));
            let start = pooled.len() - stride;
            let (means, count) = pooled[start..].split_at_mut(stride - 1);
            for next in cell[1..].iter().map(point) {
                count[0] += next[stride - 1];
                let share = next[stride - 1] / count[0];
                means
                    .iter_mut()
                    .zip(next)
                    .for_each(|(mean, value)| *mean += share * (value - *mean));
            }
        }
        self.pooled = pooled;
    }

    pub(crate) fn check(&self, inputs: usize, settings: &Settings) -> Result<(), Error> {
        intact(self.inputs() == inputs && self.thinning < 64, "row store")?;
        intact(
            (256..=settings.memory_cap / 8).contains(&self.capacity),
            "capacity",
        )?;
        intact(self.single.len().is_multiple_of(inputs + 1), "rows")?;
        intact(self.pooled.len().is_multiple_of(inputs + 2), "pooled rows")?;
        intact(
            self.single
                .iter()
                .chain(&self.pooled)
                .all(|&value| usable(value)),
            "stored value",
        )?;
        intact(
            self.pooled
                .chunks_exact(inputs + 2)
                .all(|cell| (1.0..=self.rows as f64).contains(&cell[inputs + 1])),
            "count",
        )?;
        intact(
            self.points() as u64 <= self.rows && (self.rows == 0) == (self.points() == 0),
            "row count",
        )?;
        let valid = |&(low, high): &(f64, f64)| match self.rows {
            0 => low == f64::INFINITY && high == f64::NEG_INFINITY,
            _ => usable(low) && usable(high) && low <= high,
        };
        intact(self.ranges.iter().all(valid), "input range")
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
        for i in 0..60_000 {
            if i < 10_000 { &mut store } else { &mut other }.push(&row(i)[..2], row(i)[2]);
        }
        store.merge(&other);
        store.check(2, &settings).unwrap();
        assert!(store.points() as u64 <= store.capacity);
        let table: Vec<_> = (0..store.points()).map(|i| store.point(i)).collect();
        assert_eq!(table.iter().map(|point| point.1).sum::<f64>(), 60_000.0);
        for column in 0..3 {
            let kept: f64 = table.iter().map(|point| point.0[column] * point.1).sum();
            let seen: f64 = (0..60_000).map(|i| row(i)[column]).sum();
            assert!((kept - seen).abs() < 1e-6, "{kept} against {seen}");
        }
    }
}
