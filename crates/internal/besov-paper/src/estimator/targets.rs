//! The range of the targets so far, and the part of it that a few wild ones cannot move.

use serde::{Deserialize, Serialize};

/// The most targets at each end that are taken for wild.
pub(super) const MOST_WILD: usize = 15;

/// The lowest targets, and the negatives of the highest, each in rising order.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Extremes([Vec<f64>; 2]);

impl Extremes {
    #[inline]
    pub fn note(&mut self, target: f64) {
        for (kept, value) in self.0.iter_mut().zip([target, -target]) {
            if kept.get(MOST_WILD).is_none_or(|&last| value < last) {
                kept.insert(kept.partition_point(|&other| other <= value), value);
                kept.truncate(MOST_WILD + 1);
            }
        }
    }

    /// The range without so many targets at each end, or without as many as are kept.
    pub fn trimmed(&self, count: usize) -> (f64, f64) {
        let [low, high] = self.0.each_ref().map(|kept| {
            kept.get(count.min(kept.len().saturating_sub(1)))
                .copied()
                .unwrap_or(0.0)
        });
        (low, -high)
    }

    /// The range of `rows` targets without the wild ones: those beyond the rest by over four times its width.
    pub fn tame(&self, rows: u64) -> (f64, f64) {
        let suspects = ((rows + 26) / 32).min(MOST_WILD as u64) as usize;
        // Where nearly all targets are one value, what recurs is signal.
        let ranges = (1..=suspects).rev().map(|count| self.trimmed(count));
        let (low, high) = ranges
            .into_iter()
            .find(|(low, high)| low < high)
            .unwrap_or(self.trimmed(suspects));
        let end = |side: usize, inner: f64| {
            // Each target that is let in widens the range for the next.
            self.0[side].iter().rev().fold(inner, |end, &value| {
                let width = high - low + (inner - end);
                if value < end && end - value <= 4.0 * width {
                    value
                } else {
                    end
                }
            })
        };
        (end(0, low), -end(1, -high))
    }

    pub fn is_valid(&self, rows: u64) -> bool {
        let is_valid = |kept: &Vec<f64>| {
            kept.len() as u64 == rows.min(MOST_WILD as u64 + 1)
                && kept.is_sorted()
                && kept.iter().all(|value| value.abs() <= 1e150)
        };
        let ordered = |count| self.trimmed(count).0 <= self.trimmed(count).1;
        self.0.iter().all(is_valid)
            && ordered((rows.saturating_sub(1) / 2).min(MOST_WILD as u64) as usize)
    }
}
