//! What may be chosen before learning.

use crate::error::{Error, require};
use crate::{MAX_INPUTS, MAX_VALUE};

/// The choices made before learning. Only the number of inputs is needed, and all are checked by
/// [`Learner::new`](crate::Learner::new).
///
/// ```
/// use besov_online::{Learner, Settings};
///
/// let settings = Settings::new(3).categories([2]).memory_cap(16 << 20);
/// assert!(Learner::new(settings.clone()).is_ok());
/// assert!(Learner::new(settings.categories([3])).is_err());
/// ```
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Settings {
    pub(crate) inputs: usize,
    pub(crate) categories: Vec<usize>,
    pub(crate) input_box: Option<Vec<(f64, f64)>>,
    pub(crate) memory_cap: u64,
    pub(crate) seed: u64,
}

impl Settings {
    /// The default settings for rows of this many inputs, all of them numbers.
    pub fn new(inputs: usize) -> Self {
        Self {
            inputs,
            categories: Vec::new(),
            input_box: None,
            memory_cap: 512 << 20,
            seed: 0,
        }
    }

    /// The positions of the inputs that are categories. Each number in such an input is a level,
    /// and a new one may appear at any time.
    pub fn categories(mut self, inputs: impl IntoIterator<Item = usize>) -> Self {
        self.categories = inputs.into_iter().collect();
        self
    }

    /// The lowest and highest value expected of each input. Rows outside are learnt all the same.
    /// A box that holds every row gives the tightest [`Guarantee`](crate::Guarantee).
    pub fn input_box(mut self, ranges: impl IntoIterator<Item = (f64, f64)>) -> Self {
        self.input_box = Some(ranges.into_iter().collect());
        self
    }

    /// The most memory that the learner may hold, in bytes: at least 1 MiB, and 512 MiB by default.
    /// Near it, the cells that carry the least weight are pruned.
    pub fn memory_cap(mut self, bytes: u64) -> Self {
        self.memory_cap = bytes;
        self
    }

    /// The seed that places the shifted trees. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// The number of inputs of a row.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    pub(crate) fn is_category(&self, input: usize) -> bool {
        self.categories.contains(&input)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if !(1..=MAX_INPUTS).contains(&self.inputs) {
            return Err(Error::InputCount(self.inputs));
        }
        for &input in &self.categories {
            require(
                input < self.inputs,
                "a category",
                "the position of an input",
                input as f64,
            )?;
        }
        if let Some(ranges) = &self.input_box {
            let count = ranges.len();
            require(
                count == self.inputs,
                "the number of ranges in the box",
                "that of the inputs",
                count as f64,
            )?;
            for &(low, high) in ranges {
                require(
                    low.abs() <= MAX_VALUE,
                    "the low end of a range",
                    "within ±1e150",
                    low,
                )?;
                let ordered = (low..=MAX_VALUE).contains(&high);
                require(
                    ordered,
                    "the high end of a range",
                    "from its low end to 1e150",
                    high,
                )?;
            }
        }
        let cap = self.memory_cap;
        require(
            cap >= 1 << 20,
            "the memory cap",
            "at least 1 MiB (1048576 bytes)",
            cap as f64,
        )
    }

    pub(crate) fn check_row(&self, x: &[f64]) -> Result<(), Error> {
        if x.len() != self.inputs {
            return Err(Error::Length {
                expected: self.inputs,
                found: x.len(),
            });
        }
        if let Some(input) = x.iter().position(|value| value.abs() > MAX_VALUE) {
            return Err(Error::Input {
                input,
                value: x[input],
            });
        }
        Ok(())
    }
}
