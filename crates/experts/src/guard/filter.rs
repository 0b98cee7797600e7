//! Tells glitches from ordinary forecasts and targets. It knows nothing of the blend.

use super::scale::Scale;
use crate::Loss;
use crate::row::Row;

/// A forecast may stray this many times as far as one of its expert's that turned out right.
const LEEWAY: f64 = 2.0;

#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Record {
    errors: Scale,
    /// The farthest that the expert has strayed from the median and been nearer to the target.
    vindicated: f64,
}

/// What the guard remembers.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Filter {
    experts: Vec<Record>,
    stakes: Scale,
    /// The last target that was learnt, which chooses between two middle forecasts.
    last_target: f64,
}

/// A row's confidences, with 0 for each forecast that is set aside.
#[derive(Debug, Clone, Default)]
pub(crate) struct Verdict {
    pub confidences: Vec<f64>,
    /// Whether anything was set aside as a glitch, and not for want of a scale.
    pub glitch: bool,
}

impl Verdict {
    fn accepting(row: Row) -> Self {
        Self {
            confidences: row.confidences.to_vec(),
            glitch: false,
        }
    }

    /// What is left of a row, if anything.
    pub fn apply<'a>(&'a self, row: Row<'a>) -> Option<Row<'a>> {
        let confidences = &self.confidences;
        confidences
            .iter()
            .any(|&confidence| confidence > 0.0)
            .then_some(Row { confidences, ..row })
    }
}

impl Filter {
    /// Before the target is known: sets aside forecasts far from the median, which always stays.
    pub fn screen(&self, row: Row) -> Verdict {
        let mut verdict = Verdict::accepting(row);
        let median = self.median(row);
        for (k, _) in row.awake().filter(|&expert| self.strays(expert, median)) {
            verdict.confidences[k] = 0.0;
            verdict.glitch = true;
        }
        verdict
    }

    /// Once it is known: sets aside forecasts with an unusual error, or all if the stake is unusual.
    pub fn review(&self, row: Row, target: f64, loss: &impl Loss) -> Verdict {
        let mut verdict = Verdict::accepting(row);
        for (k, forecast) in row.awake() {
            let limit = self.limit(k).unwrap_or(0.0);
            if (forecast - target).abs() > limit {
                verdict.confidences[k] = 0.0;
                verdict.glitch |= limit > 0.0;
            }
        }
        let limit = self.stakes.limit().unwrap_or(0.0);
        if limit > 0.0 && stake(loss, self.median(row).1, target) > limit {
            verdict.confidences.fill(0.0);
            verdict.glitch = true;
        }
        verdict
    }

    /// Remembers a row, and the verdict of [`review`](Self::review) on it.
    pub fn record(&mut self, row: Row, target: f64, loss: &impl Loss, verdict: &Verdict) {
        self.experts
            .resize_with(row.forecasts.len(), Record::default);
        let median = self.median(row);
        let kept = |k: usize| verdict.confidences[k] > 0.0;
        // Judged before any limit moves.
        let strayed: Vec<bool> = row
            .awake()
            .map(|expert| self.strays(expert, median))
            .collect();
        for ((k, forecast), strayed) in row.awake().zip(strayed) {
            let record = &mut self.experts[k];
            let error = (forecast - target).abs();
            if strayed && !kept(median.0) && error <= record.errors.limit().unwrap_or(0.0) {
                record.vindicated = (forecast - median.1).abs().min(f64::MAX);
            }
            // A fault of one expert alone never becomes usual, however long it lasts.
            let is_faulty = strayed && !kept(k) && kept(median.0);
            if !is_faulty {
                record.errors.record(error);
            }
        }
        let is_first = self.stakes.limit().is_none();
        self.stakes.record(stake(loss, median.1, target));
        if is_first || verdict.apply(row).is_some() {
            self.last_target = target;
        }
    }

    fn limit(&self, expert: usize) -> Option<f64> {
        self.experts.get(expert)?.errors.limit()
    }

    /// Whether a forecast is farther from the median than the errors of both experts can explain.
    fn strays(&self, (expert, forecast): (usize, f64), median: (usize, f64)) -> bool {
        self.limit(expert)
            .zip(self.limit(median.0))
            .is_some_and(|(own, other)| {
                let limit = own.max(other).max(LEEWAY * self.experts[expert].vindicated);
                limit > 0.0 && (forecast - median.1).abs() > limit
            })
    }

    /// The expert with the middle forecast, and that forecast.
    fn median(&self, row: Row) -> (usize, f64) {
        let mut awake: Vec<_> = row.awake().collect();
        awake.sort_by(|a, b| a.1.total_cmp(&b.1));
        let (low, high) = (awake[(awake.len() - 1) / 2], awake[awake.len() / 2]);
        if self.last_target <= low.1.midpoint(high.1) {
            low
        } else {
            high
        }
    }
}

/// The root of what an error costs, on whichever side of the target it costs more.
///
/// Under the square loss that is the error. It also catches a small error at a high price, as at a
/// target near 0 under the percentage loss, but not the rare side of a pinball loss.
fn stake(loss: &impl Loss, forecast: f64, target: f64) -> f64 {
    let finite =
        |prediction| Some(loss.value(prediction, target)).filter(|value| value.is_finite());
    let costs = [forecast, target + (target - forecast)]
        .into_iter()
        .filter_map(finite);
    costs.reduce(f64::max).map_or(f64::MAX, |cost| {
        (cost - finite(target).unwrap_or(0.0)).abs().sqrt()
    })
}
