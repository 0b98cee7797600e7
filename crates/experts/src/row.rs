//! One row of forecasts.

/// One checked row. A sleeper has a confidence of 0, and its forecast is not read.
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
