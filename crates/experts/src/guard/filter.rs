//! Tells glitches from ordinary forecasts and targets. It knows nothing of the blend.

use super::scale::Scale;
use crate::Loss;
use crate::row::Row;

/// A forecast is no glitch if it is within this many times the distance from the median at which its expert was once
/// right.
const PROVEN_DISTANCE_FACTOR: f64 = 2.0;

#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Record {
    errors: Scale,
    /// The expert's distance from the median forecast, when it was last beyond the limit and yet right while the median
    /// was wrong.
    vindicated: f64,
}

/// What the guard remembers.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Filter {
    experts: Vec<Record>,
    /// Of the median forecast's [`root_loss`].
    stakes: Scale,
    /// The last target that was learnt, which chooses between two middle forecasts.
    last_target: f64,
}

/// A row's confidences, with 0 for each forecast that is set aside.
#[derive(Debug, Clone, Default)]
pub(crate) struct Verdict {
    pub confidences: Vec<f64>,
    /// Whether anything was set aside as a glitch, and not merely because its expert has no error scale yet.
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
        for (k, _) in row
            .awake()
            .filter(|&expert| self.is_far_from_median(expert, median))
        {
            verdict.confidences[k] = 0.0;
            verdict.glitch = true;
        }
        verdict
    }

    /// After the target is known: sets aside forecasts with an outlying error, or all of them if the median forecast's
    /// loss is outlying.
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
        if limit > 0.0 && root_loss(loss, self.median(row).1, target) > limit {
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
        let is_far: Vec<bool> = row
            .awake()
            .map(|expert| self.is_far_from_median(expert, median))
            .collect();
        for ((k, forecast), is_far) in row.awake().zip(is_far) {
            let record = &mut self.experts[k];
            let error = (forecast - target).abs();
            if is_far && !kept(median.0) && error <= record.errors.limit().unwrap_or(0.0) {
                record.vindicated = (forecast - median.1).abs().min(f64::MAX);
            }
            // The errors of an expert that fails alone are not recorded, so its limit never grows to admit them.
            let is_faulty = is_far && !kept(k) && kept(median.0);
            if !is_faulty {
                record.errors.record(error);
            }
        }
        let is_first = self.stakes.limit().is_none();
        self.stakes.record(root_loss(loss, median.1, target));
        if is_first || verdict.apply(row).is_some() {
            self.last_target = target;
        }
    }

    fn limit(&self, expert: usize) -> Option<f64> {
        self.experts.get(expert)?.errors.limit()
    }

    /// Whether a forecast is farther from the median than the errors of both experts can explain.
    fn is_far_from_median(&self, (expert, forecast): (usize, f64), median: (usize, f64)) -> bool {
        self.limit(expert)
            .zip(self.limit(median.0))
            .is_some_and(|(own, other)| {
                let limit = own
                    .max(other)
                    .max(PROVEN_DISTANCE_FACTOR * self.experts[expert].vindicated);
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

/// The square root of an error's loss, on whichever side of the target that is larger.
///
/// Under the square loss that is the error's size. It also catches a small error with a large loss, as at a target near
/// 0 under the percentage loss, but not the rare side of a pinball loss.
fn root_loss(loss: &impl Loss, forecast: f64, target: f64) -> f64 {
    let finite =
        |prediction| Some(loss.value(prediction, target)).filter(|value| value.is_finite());
    let costs = [forecast, target + (target - forecast)]
        .into_iter()
        .filter_map(finite);
    costs.reduce(f64::max).map_or(f64::MAX, |cost| {
        (cost - finite(target).unwrap_or(0.0)).abs().sqrt()
    })
}
