//! The features seen so far, numbered in order of appearance.

use rustc_hash::FxHashMap;

use super::spread::Spread;
use crate::persist::persist;

/// A non-zero feature of a row: its column and its value.
pub(super) type Cell = (usize, f64);

/// A column for each feature that has been non-zero, so that indices may be as large as hashes.
///
/// A column is *centred* for as long as no row has had a zero in it. Centring the others would make
/// sparse rows dense, and gain little: a column with zeros has a spread like its mean.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Columns {
    /// The index by which the user knows each column.
    indices: Vec<usize>,
    spreads: Vec<Spread>,
    centred: Vec<usize>,
    rows: f64,
    by_index: FxHashMap<usize, usize>,
}

impl Columns {
    pub fn indices(&self) -> &[usize] {
        &self.indices
    }

    pub fn spreads(&self) -> &[Spread] {
        &self.spreads
    }

    pub fn rows(&self) -> f64 {
        self.rows
    }

    #[inline]
    pub fn find(&self, index: usize) -> Option<usize> {
        self.by_index.get(&index).copied()
    }

    /// Replaces the indices of `entries` by their columns. New features get the next free numbers,
    /// and are given back for [`observe`](Self::observe) to add.
    #[inline]
    pub fn locate(&self, entries: &mut [Cell]) -> Vec<usize> {
        let mut new = Vec::new();
        for (index, _) in entries {
            *index = self.find(*index).unwrap_or_else(|| {
                new.push(*index);
                self.indices.len() + new.len() - 1
            });
        }
        new
    }

    /// Adds a row, and gives the factor by which to weigh it: less than one if it has an outlier.
    /// `uncentred` is told of each column that has its first zero.
    pub fn observe(
        &mut self,
        cells: &[Cell],
        new: Vec<usize>,
        mut uncentred: impl FnMut(usize),
    ) -> f64 {
        for index in new {
            if self.rows == 0.0 {
                self.centred.push(self.indices.len());
            }
            self.by_index.insert(index, self.indices.len());
            self.indices.push(index);
            self.spreads.push(Spread::default());
        }
        let mut trust = 1.0;
        for &(column, value) in cells {
            let spread = &mut self.spreads[column];
            let factor = spread.observe(value, spread.count == self.rows);
            if factor < trust {
                trust = factor;
            }
        }
        self.rows += 1.0;
        self.centred.retain(|&column| {
            let present = self.spreads[column].count == self.rows;
            if !present {
                self.spreads[column].uncentre();
                uncentred(column);
            }
            present
        });
        trust
    }

    #[cfg(feature = "serde")]
    fn restore(mut self) -> crate::error::Result<Self> {
        use crate::error::{consistent, same_length, tally};
        tally("number of rows", self.rows, 0.0)?;
        same_length(self.indices.len() as u64, self.spreads.len())?;
        self.by_index = self.indices.iter().copied().zip(0..).collect();
        consistent(
            self.by_index.len() == self.indices.len(),
            "a feature is repeated",
        )?;
        let columns = 0..self.spreads.len();
        self.centred = columns
            .filter(|&column| self.spreads[column].count == self.rows)
            .collect();
        Ok(self)
    }
}

persist!(Columns { indices: Vec<usize>, spreads: Vec<Spread>, rows: f64 } derived { centred, by_index });
