//! The rows that a picture shows.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const SHOWN_ROWS: usize = 10_000;

/// A uniform sample of the rows seen, each as its inputs and then its target.
pub struct Scatter {
    pub rows: Vec<Vec<f64>>,
    seen: u64,
    rng: ChaCha8Rng,
}

impl Scatter {
    pub fn new() -> Self {
        Self {
            rows: Vec::new(),
            seen: 0,
            rng: ChaCha8Rng::seed_from_u64(0),
        }
    }

    pub fn add(&mut self, row: &[f64]) {
        self.seen += 1;
        if self.rows.len() < SHOWN_ROWS {
            self.rows.push(row.to_vec());
        } else if let Some(kept) = self
            .rows
            .get_mut(self.rng.random_range(0..self.seen) as usize)
        {
            kept.copy_from_slice(row);
        }
    }

    /// What a legend calls the rows.
    pub fn label(&self) -> String {
        match self.rows.len() as u64 {
            shown if shown < self.seen => format!("{shown} of {} rows", self.seen),
            _ => "data".to_owned(),
        }
    }

    /// Up to `count` of the values that an input takes, the commonest first.
    pub fn commonest(&self, input: usize, count: usize) -> Vec<f64> {
        let mut values: Vec<f64> = self
            .rows
            .iter()
            .map(|row| row[input])
            .filter(|value| !value.is_nan())
            .collect();
        values.sort_by(f64::total_cmp);
        let mut runs: Vec<&[f64]> = values.chunk_by(|one, other| one == other).collect();
        runs.sort_by_key(|run| std::cmp::Reverse(run.len()));
        runs.iter().take(count).map(|run| run[0]).collect()
    }
}
