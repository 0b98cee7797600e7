//! Gradient descent on the residuals of the ridge fit. It follows drift, and covers the columns past the first 256.

use super::columns::{Cell, Columns};
use super::loss::Quadratic;
use super::ridge::admission;
use crate::persist::persist;

/// The correction's weight is estimated on about this many recent rows, plus this part of all rows:
/// enough to tell a gain from noise, and few enough to notice when drift sets in.
const MEMORY_ROWS: f64 = 300.0;
const MEMORY_SHARE: f64 = 0.03;

/// The learning rate of a column whose coefficient is zero, over the intercept's, in a row with one feature.
const BASE_RATE: f64 = 0.2;

/// As in coin betting, a column's rate grows with its effect, in units of the noise. So the few
/// features that matter are learnt fast, while the many that do not add little noise.
const RATE_PER_EFFECT: f64 = 1.5;

/// Without a limit, one column would take the whole of each step once the noise is small.
const MAX_RATE: f64 = 10.0;

/// A column admitted by selection has an effect, and takes this many times the steps of a running
/// mean, so that its coefficient settles. More than one makes up for the rows before its admission.
const SETTLING_RATE: f64 = 3.0;

/// Normalized, implicit gradient descent, and the weight (its *share*) with which it enters the prediction.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Correction {
    pub intercept: f64,
    pub terms: Vec<Term>,
    /// The sum of the rows' weights times their curvatures.
    information: f64,
    /// Discounted sums of minus the loss's first derivative, and of its second, along the correction.
    gain: f64,
    cost: f64,
    /// The recent mean square of the slopes, in the units of the prediction.
    noise: f64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(super) struct Term {
    pub coefficient: f64,
    /// The sum of the gradients and their Euclidean norm, until a score test admits the column.
    score: f64,
    norm: f64,
}

impl Correction {
    pub fn cover(&mut self, columns: usize) {
        self.terms.resize(columns, Term::default());
    }

    #[inline]
    pub fn predict(&self, cells: &[Cell]) -> f64 {
        let term = |&(column, value): &Cell| Some(self.terms.get(column)?.coefficient * value);
        self.intercept + cells.iter().filter_map(term).sum::<f64>()
    }

    /// The factor of the correction, from 0 to 1, that would have been best on recent rows.
    #[inline]
    pub fn share(&self) -> f64 {
        if self.gain > 0.0 {
            self.gain / self.cost.max(self.gain)
        } else {
            0.0
        }
    }

    /// Learns the share, from the slopes of the loss without and with a correction of this `size`.
    /// The more `rows`, the longer its memory: infinity forgets nothing.
    #[inline]
    pub fn learn_share(&mut self, size: f64, [without, with]: [f64; 2], weight: f64, rows: f64) {
        let keep = 1.0 - 1.0 / (MEMORY_ROWS + MEMORY_SHARE * rows);
        self.gain = keep * self.gain - weight * size * without;
        self.cost = keep * self.cost + weight * size * (with - without);
    }

    /// Takes a step. With `selected`, the columns before that number belong to the second-order
    /// fit alone, and a later one stays at zero until a score test admits it.
    #[inline]
    pub fn step(
        &mut self,
        cells: &[Cell],
        columns: &Columns,
        loss: Quadratic,
        weight: f64,
        selected: Option<usize>,
        steps: &mut Vec<Cell>,
    ) {
        let (rows, spreads) = (columns.rows(), columns.spreads());
        self.information += weight * loss.curvature;
        // The row's weight, relative to the mean row's information.
        let relative = weight * rows / self.information.max(f64::MIN_POSITIVE);
        self.noise += ((relative * loss.slope).powi(2) - self.noise) / (1.0 + MEMORY_SHARE * rows);
        let per_effect = RATE_PER_EFFECT / self.noise.max(f64::MIN_POSITIVE).sqrt();
        // Steps fall as one over the root of a column's count, in units of its spread. `reach` is
        // how far a step of unit length moves this row's prediction, and `shift` the intercept.
        let own = 1.0 / rows.sqrt();
        let (mut reach, mut shift) = (own, own);
        let base = BASE_RATE / (cells.len() as f64).sqrt();
        steps.clear();
        for &(column, value) in cells {
            let spread = &spreads[column];
            let deviation = value - spread.mean;
            let admitted = selected.is_none_or(|first| {
                column >= first
                    && self.terms[column].admit(
                        weight * loss.slope * deviation,
                        rows,
                        spreads.len(),
                    )
            });
            if admitted && spread.squares > 0.0 {
                let variance = spread.squares / spread.count;
                let effect = self.terms[column].coefficient.abs() * variance.sqrt();
                let root = (spread.count + 1.0).sqrt();
                let rate = match selected {
                    None => (base + per_effect * effect).min(MAX_RATE),
                    Some(_) => SETTLING_RATE / root,
                };
                let step = rate * deviation / (variance * root);
                reach += step * deviation;
                shift -= step * spread.mean;
                steps.push((column, step));
            }
        }
        // The implicit step never passes the minimum of the row's own loss, whatever its weight.
        let length = -relative * loss.slope / (1.0 + relative * loss.curvature * reach);
        self.intercept += length * shift;
        for &(column, step) in steps.iter() {
            self.terms[column].coefficient += length * step;
        }
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> crate::error::Result<Self> {
        use crate::error::{all_finite, non_negative};
        all_finite("correction", &[self.intercept, self.gain, self.cost])?;
        non_negative("information", self.information)?;
        non_negative("noise", self.noise)?;
        for term in &self.terms {
            all_finite("correction", &[term.coefficient, term.score, term.norm])?;
        }
        Ok(self)
    }
}

impl Term {
    fn admit(&mut self, gradient: f64, rows: f64, columns: usize) -> bool {
        if self.coefficient != 0.0 {
            return true;
        }
        self.score += gradient;
        self.norm = self.norm.hypot(gradient);
        (self.score / self.norm).powi(2) > admission(rows, columns)
    }
}

persist!(Correction { intercept: f64, terms: Vec<Term>, information: f64, gain: f64, cost: f64, noise: f64 });
