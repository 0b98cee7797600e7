//! Rows that are at hand, with their scores.

/// Some rows, laid one after another, and the scores of the first of them.
#[derive(Clone, Copy, Debug)]
pub struct Kept<'a> {
    values: &'a [f64],
    width: usize,
    pub(crate) scores: &'a [f64],
}

impl<'a> Kept<'a> {
    /// Each row is `width` values, which start with its inputs. NaN is a blank.
    /// Rows past the last score have not been summed yet.
    pub fn new(values: &'a [f64], width: usize, scores: &'a [f64]) -> Self {
        let width = width.max(1);
        let scores = &scores[..scores.len().min(values.len() / width)];
        Self {
            values,
            width,
            scores,
        }
    }

    pub(crate) fn rows(self) -> std::slice::ChunksExact<'a, f64> {
        self.values.chunks_exact(self.width)
    }

    /// The rows that have a score.
    pub(crate) fn scored(self) -> impl Iterator<Item = &'a [f64]> {
        self.rows().take(self.scores.len())
    }

    pub(crate) fn column(self, input: usize) -> impl Iterator<Item = f64> {
        self.rows().map(move |row| read(row, input))
    }
}

/// An input that a row lacks is blank.
#[inline]
pub(crate) fn read(row: &[f64], input: usize) -> f64 {
    row.get(input).copied().unwrap_or(f64::NAN)
}
