//! Does a random loss meet the paper's Assumption 2?

use super::{Outcome, Verdict, risk, student_level};
use crate::error::{Error, at_least, finite, non_negative};
use crate::interval::Interval;

/// One draw of a random loss, seen from two points.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct LossDraw {
    first: f64,
    second: f64,
    slope: f64,
}

impl LossDraw {
    /// The same draw's loss at the `first` and at the `second` point, and the `slope`: the inner
    /// product of its gradient at the first point with the first point minus the second.
    pub fn new(first: f64, second: f64, slope: f64) -> Self {
        Self {
            first,
            second,
            slope,
        }
    }

    /// The condition's left side minus its right side, and how much of that can be rounding.
    fn gap(self, alpha: f64) -> Result<(f64, f64), Error> {
        let curved = alpha / 2.0 * finite("a slope", self.slope)?.powi(2);
        let terms = [
            finite("a loss", self.first)?,
            -finite("a loss", self.second)?,
            -self.slope,
            curved,
        ];
        let size = finite(
            "the size of a draw",
            terms.iter().map(|term| term.abs()).sum(),
        )?;
        Ok((terms.iter().sum(), 8.0 * f64::EPSILON * size))
    }
}

/// Checks the stochastic directional derivative condition, a weak form of exp-concavity:
/// `E[first - second] <= E[slope - alpha / 2 * slope^2]`.
///
/// `draw` is called `draws` times for each of the `pairs` of points, and must draw the loss afresh
/// each time. The statistic is the left side minus the right, at the pair that speaks most against
/// the claim. Other pairs are not examined, so the outcome is rejected or consistent.
///
/// ```
/// use concentration::check::{LossDraw, curvature};
///
/// // On [-1, 1], c^2 has the constant 1/2 and no larger.
/// let square = |a: &f64, b: &f64| LossDraw::new(a * a, b * b, 2.0 * a * (a - b));
/// let pairs = [(1.0, -1.0), (0.5, 0.0)];
/// assert!(!curvature(&pairs, 2, square, 0.5, 0.99)?.is_rejected());
/// assert!(curvature(&pairs, 2, square, 0.6, 0.99)?.is_rejected());
/// # Ok::<(), concentration::Error>(())
/// ```
pub fn curvature<P>(
    pairs: &[(P, P)],
    draws: usize,
    mut draw: impl FnMut(&P, &P) -> LossDraw,
    alpha: f64,
    confidence: f64,
) -> Result<Verdict, Error> {
    non_negative("alpha", alpha)?;
    at_least(1, "pairs", pairs.len())?;
    at_least(2, "draws", draws)?;
    let level = student_level(draws - 1, risk(confidence)? / pairs.len() as f64);
    let (mut statistic, mut interval) = (0.0, Interval::UNBOUNDED);
    for (first, second) in pairs {
        let (mut mean, mut squares, mut rounding) = (0.0, 0.0, 0.0f64);
        for count in 1..=draws {
            let (gap, error) = draw(first, second).gap(alpha)?;
            let step = gap - mean;
            mean += step / count as f64;
            squares += step * (gap - mean);
            rounding = rounding.max(error);
        }
        let variance = finite("the variance of the draws", squares / (draws - 1) as f64)?;
        let radius = level * (variance / draws as f64).sqrt() + rounding;
        if mean - radius > interval.lower() {
            (statistic, interval) = (mean, Interval::between(mean - radius, mean + radius));
        }
    }
    Ok(Verdict {
        outcome: if interval.lower() > 0.0 {
            Outcome::Rejected
        } else {
            Outcome::Consistent
        },
        statistic,
        interval,
        claimed: 0.0,
        confidence,
        samples: pairs.len() as u64 * draws as u64,
    })
}
