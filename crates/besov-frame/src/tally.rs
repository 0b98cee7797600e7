//! Which rows a model can use, and the count of those that it cannot.

use besov_reg::MAX_VALUE;

use crate::error::{Error, Fault, Result};
use crate::note::{Gaps, Note};

/// Sorts rows into the used and the skipped. A row holds its inputs, any target, and then the amounts of its roles.
#[derive(Clone, Debug)]
pub struct Tally {
    names: Vec<String>,
    /// A row can be used if it has any of this many first values, and all the others.
    optional: usize,
    /// Where the amounts start.
    amounts: usize,
    pub(crate) used: u64,
    weightless: u64,
    /// For the skipped rows and for the used ones that lack an input: their count, and how often each value was missing.
    gaps: [(u64, Vec<u64>); 2],
}

impl Tally {
    pub(crate) fn new(names: Vec<String>, optional: usize, amounts: usize) -> Self {
        let none = (0, vec![0; names.len()]);
        Self {
            names,
            optional,
            amounts,
            used: 0,
            weightless: 0,
            gaps: [none.clone(), none],
        }
    }

    /// Counts a row, and tells whether it can be used. An error holds the place of a value that no row may have.
    #[inline]
    pub(crate) fn admit(&mut self, values: &[f64]) -> Result<bool, (usize, Fault)> {
        let is_plain = values.iter().all(|value| value.abs() <= MAX_VALUE)
            && values[self.amounts..].iter().all(|&amount| amount > 0.0);
        let is_used = is_plain || self.examine(values)?;
        self.used += u64::from(is_used);
        Ok(is_used)
    }

    fn examine(&mut self, values: &[f64]) -> Result<bool, (usize, Fault)> {
        let amounts = &values[self.amounts..];
        if let Some(place) = values.iter().position(|value| value.abs() > MAX_VALUE) {
            return Err((place, Fault::TooLarge));
        } else if let Some(place) = amounts.iter().position(|&amount| amount < 0.0) {
            return Err((self.amounts + place, Fault::Negative));
        }
        let (optional, needed) = values.split_at(self.optional);
        let is_weightless = amounts.contains(&0.0);
        let has_input = optional.is_empty() || !optional.iter().all(|value| value.is_nan());
        let is_used = has_input && !is_weightless && !needed.iter().any(|value| value.is_nan());
        self.weightless += u64::from(is_weightless);
        // An input that may be missing is no reason to skip a row, unless all are.
        let first = if is_used || !has_input {
            0
        } else {
            self.optional
        };
        let (rows, counts) = &mut self.gaps[usize::from(is_used)];
        *rows += 1;
        for (count, value) in counts.iter_mut().zip(values).skip(first) {
            *count += u64::from(value.is_nan());
        }
        Ok(is_used)
    }

    pub(crate) fn name(&self, place: usize) -> &str {
        &self.names[place]
    }

    /// Whether a row with these inputs can be predicted.
    pub fn has_inputs(&self, x: &[f64]) -> bool {
        let missing = x.iter().filter(|value| value.is_nan()).count();
        missing == 0 || missing < self.optional
    }

    /// How many rows were used.
    pub fn used(&self) -> u64 {
        self.used
    }

    /// The rows that were skipped, and why.
    pub fn skipped(&self) -> Gaps {
        Gaps {
            weightless: self.weightless,
            ..self.list(&self.gaps[0])
        }
    }

    /// The used rows that lacked an input.
    pub fn incomplete(&self) -> Gaps {
        self.list(&self.gaps[1])
    }

    fn list(&self, (rows, counts): &(u64, Vec<u64>)) -> Gaps {
        let columns = self
            .names
            .iter()
            .zip(counts)
            .filter(|(_, count)| **count > 0);
        Gaps {
            rows: *rows,
            missing: columns
                .map(|(name, count)| (name.clone(), *count))
                .collect(),
            weightless: 0,
        }
    }

    pub(crate) fn notes(&self) -> impl Iterator<Item = Note> + use<> {
        let skipped = (self.gaps[0].0 > 0).then(|| Note::Skipped(self.skipped()));
        skipped
            .into_iter()
            .chain((self.gaps[1].0 > 0).then(|| Note::Incomplete(self.incomplete())))
    }

    /// Passes if a row was used.
    ///
    /// # Errors
    /// [`Error::NoRows`], with the reasons.
    pub fn ensure_some(&self) -> Result<()> {
        if self.used > 0 {
            Ok(())
        } else {
            Err(Error::NoRows(self.skipped()))
        }
    }
}
