//! Rows of forecasts, with their targets.

use crate::error::check_length;
use crate::{Error, round};

/// One checked row. A sleeper has a confidence and a forecast of 0.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Row<'a> {
    pub forecasts: &'a [f64],
    pub confidences: &'a [f64],
    pub target: Option<f64>,
}

impl Row<'_> {
    /// Each awake expert, with its forecast.
    pub fn awake(&self) -> impl Iterator<Item = (usize, f64)> {
        self.forecasts
            .iter()
            .copied()
            .enumerate()
            .filter(|&(k, _)| self.confidences[k] > 0.0)
    }

    /// The weighted mean of the forecasts. Rounding never takes it outside their range.
    pub fn blend(&self, weight: impl Fn(usize) -> f64) -> f64 {
        let start = (0.0, f64::INFINITY, f64::NEG_INFINITY);
        let (mean, low, high) = self
            .awake()
            .fold(start, |(mean, low, high), (k, forecast)| {
                (
                    mean + weight(k) * forecast,
                    forecast.min(low),
                    forecast.max(high),
                )
            });
        mean.max(low).min(high)
    }

    /// The plain mean of the awake forecasts.
    pub fn mean(&self) -> f64 {
        let share = 1.0 / self.awake().count() as f64;
        self.blend(|_| share)
    }
}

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

    /// Drops the rows but keeps their memory.
    pub(crate) fn reset(&mut self, experts: usize) {
        self.experts = experts;
        self.forecasts.clear();
        self.confidences.clear();
        self.targets.clear();
    }

    pub(crate) fn append<F: Copy + Into<Option<f64>>>(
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
