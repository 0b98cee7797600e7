//! Is a measured rate exponent the claimed one?

use super::{Outcome, Verdict, risk, student_level};
use crate::error::{Error, at_least, finite, non_negative, positive};
use crate::interval::Interval;

/// Sizes whose logarithms are closer than this count as one: they cannot fix a slope.
const SAME_SIZE: f64 = 1e-6;

/// The relative allowance that keeps rounding from rejecting an exact power law.
const ROUNDING: f64 = 1e-12;

/// Checks that errors scale as `size^exponent`, give or take `tolerance` in the exponent.
///
/// `points` are independent pairs of a size and an error, at three sizes or more; repeat each size
/// to narrow the interval. The statistic is the least-squares slope on log-log axes. Its interval
/// allows the scatter to differ between sizes (the HC3 estimate). Use `tolerance` for logarithmic
/// factors, which bend the line.
///
/// ```
/// let points = [1e2, 1e3, 1e4, 1e5].map(|size: f64| (size, 3.0 / size.sqrt()));
/// assert!(!concentration::check::rate(&points, -0.5, 0.01, 0.99)?.is_rejected());
/// assert!(concentration::check::rate(&points, -1.0, 0.01, 0.99)?.is_rejected());
/// # Ok::<(), concentration::Error>(())
/// ```
pub fn rate(
    points: &[(f64, f64)],
    exponent: f64,
    tolerance: f64,
    confidence: f64,
) -> Result<Verdict, Error> {
    let risk = risk(confidence)?;
    finite("exponent", exponent)?;
    non_negative("tolerance", tolerance)?;
    let mut logs = points
        .iter()
        .map(|&(size, error)| {
            Ok((
                positive("a size", size)?.ln(),
                positive("an error", error)?.ln(),
            ))
        })
        .collect::<Result<Vec<_>, Error>>()?;
    logs.sort_by(|one, other| one.0.total_cmp(&other.0));
    at_least(
        3,
        "distinct sizes",
        logs.chunk_by(|one, other| other.0 - one.0 < SAME_SIZE)
            .count(),
    )?;

    let count = logs.len() as f64;
    let centre = logs.iter().fold((0.0, 0.0), |sum, (x, y)| {
        (sum.0 + x / count, sum.1 + y / count)
    });
    let centred = || logs.iter().map(|(x, y)| (x - centre.0, y - centre.1));
    let spread: f64 = centred().map(|(x, _)| x * x).sum();
    let slope = centred().map(|(x, y)| x * y).sum::<f64>() / spread;
    let influence = |(x, y): (f64, f64)| {
        let leverage = 1.0 / count + x * x / spread;
        x / spread * (y - slope * x) / (1.0 - leverage).max(f64::EPSILON)
    };
    let error = centred()
        .map(|point| influence(point).powi(2))
        .sum::<f64>()
        .sqrt();
    let radius = student_level(logs.len() - 2, risk) * error + ROUNDING * (1.0 + slope.abs());
    let interval = Interval::between(slope - radius, slope + radius);
    Ok(Verdict {
        outcome: Outcome::of(interval, exponent - tolerance, exponent + tolerance),
        statistic: slope,
        interval,
        claimed: exponent,
        confidence,
        samples: logs.len() as u64,
    })
}
