//! Rows of forecasts, with their targets.

use crate::error::check_length;
use crate::row::Row;
use crate::{Error, round};

/// Rows of forecasts in time order, for an [`Aggregation`](crate::Aggregation) or an
/// [`oracle`](crate::oracle).
///
/// A forecast is an `f64`, or an `Option<f64>` where `None` means asleep. A row without a target
/// is predicted, but neither scored nor learnt from.
///
/// ```
/// let mut history = experts::History::new(2)?;
/// history.push(&[1.0, 3.0], Some(2.5))?;
/// history.push(&[None, Some(4.0)], None)?;
/// assert_eq!(history.len(), 2);
/// # Ok::<(), experts::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct History {
    experts: usize,
    forecasts: Vec<f64>,
    confidences: Vec<f64>,
    targets: Vec<Option<f64>>,
    /// For each call of `skip`, the number of rows before it.
    gaps: Vec<usize>,
}

impl History {
    /// No rows yet.
    ///
    /// # Errors
    /// No experts.
    pub fn new(experts: usize) -> Result<Self, Error> {
        let history = Self {
            experts,
            ..Self::blank()
        };
        (experts > 0).then_some(history).ok_or(Error::NoExperts)
    }

    pub(crate) fn blank() -> Self {
        Self {
            experts: 0,
            forecasts: Vec::new(),
            confidences: Vec::new(),
            targets: Vec::new(),
            gaps: Vec::new(),
        }
    }

    /// Adds a row.
    ///
    /// # Errors
    /// A wrong length, a NaN, an infinity, or all experts asleep.
    pub fn push<F: Copy + Into<Option<f64>>>(
        &mut self,
        forecasts: &[F],
        target: Option<f64>,
    ) -> Result<(), Error> {
        self.append(forecasts, None, target)
    }

    /// Adds a row in which each expert takes part with a confidence in [0, 1].
    ///
    /// # Errors
    /// Those of [`push`](Self::push), or a confidence outside [0, 1].
    pub fn push_with_confidences<F: Copy + Into<Option<f64>>>(
        &mut self,
        forecasts: &[F],
        confidences: &[f64],
        target: Option<f64>,
    ) -> Result<(), Error> {
        self.append(forecasts, Some(confidences), target)
    }

    /// Lets one step of time pass with no row, as when all experts are asleep. It counts only toward
    /// a [delay](crate::Aggregation::with_delay) or a [block](crate::Aggregation::with_block).
    pub fn skip(&mut self) {
        self.gaps.push(self.len());
    }

    /// The number of rows and skips before a row.
    pub(crate) fn time(&self, index: usize) -> usize {
        index + self.gaps.partition_point(|&rows| rows <= index)
    }

    /// The number of experts.
    pub fn experts(&self) -> usize {
        self.experts
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.targets.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.targets.is_empty()
    }

    /// Checks one row and holds it alone, in the memory of the last: a buffer for streaming.
    pub(crate) fn hold<F: Copy + Into<Option<f64>>>(
        &mut self,
        experts: usize,
        forecasts: &[F],
        confidences: Option<&[f64]>,
        target: Option<f64>,
    ) -> Result<Row<'_>, Error> {
        self.experts = experts;
        self.forecasts.clear();
        self.confidences.clear();
        self.targets.clear();
        self.append(forecasts, confidences, target)?;
        Ok(self.row(0))
    }

    fn append<F: Copy + Into<Option<f64>>>(
        &mut self,
        forecasts: &[F],
        confidences: Option<&[f64]>,
        target: Option<f64>,
    ) -> Result<(), Error> {
        check_length("forecasts", self.experts, forecasts.len())?;
        if let Some(confidences) = confidences {
            round::check_confidences(self.experts, confidences)?;
        }
        if let Some(value) = target.filter(|target| !target.is_finite()) {
            return Err(Error::Target { value });
        }
        let cells = forecasts.iter().enumerate().map(|(k, &forecast)| {
            let confidence = confidences.map_or(1.0, |confidences| confidences[k]);
            let forecast: Option<f64> = forecast.into();
            forecast
                .filter(|_| confidence > 0.0)
                .map_or((0.0, 0.0), |value| (value, confidence))
        });
        if let Some((expert, (value, _))) = cells
            .clone()
            .enumerate()
            .find(|(_, cell)| !cell.0.is_finite())
        {
            return Err(Error::Forecast { expert, value });
        }
        if cells.clone().all(|(_, confidence)| confidence == 0.0) {
            return Err(Error::AllAsleep);
        }
        for (forecast, confidence) in cells {
            self.forecasts.push(forecast);
            self.confidences.push(confidence);
        }
        self.targets.push(target);
        Ok(())
    }

    pub(crate) fn row(&self, index: usize) -> Row<'_> {
        let cells = index * self.experts..(index + 1) * self.experts;
        Row {
            forecasts: &self.forecasts[cells.clone()],
            confidences: &self.confidences[cells],
            target: self.targets[index],
        }
    }

    /// Each row that has a target, with its index and that target.
    pub(crate) fn scored(&self) -> impl Iterator<Item = (usize, Row<'_>, f64)> {
        (0..self.len()).filter_map(|index| Some((index, self.row(index), self.targets[index]?)))
    }
}
