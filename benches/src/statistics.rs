//! Summaries of runs, and the checkers of `concentration` as the parts use them.

use anyhow::Result;
use concentration::check::{self, Outcome, Verdict};

/// The confidence of every verdict.
pub const CONFIDENCE: f64 = 0.99;

/// How much worse than its theory a slope may be. Logarithmic factors bend the line this much.
pub const SLACK: f64 = 0.1;

/// So wide a tolerance that only one of its ends matters.
const FAR: f64 = 100.0;

pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let tally = |(sum, count), value| (sum + value, count + 1.0);
    let (sum, count) = values.into_iter().fold((0.0, 0.0), tally);
    sum / count
}

pub fn mean_squared_error<'a>(
    predictions: &[f64],
    targets: impl IntoIterator<Item = &'a f64>,
) -> f64 {
    mean(
        predictions
            .iter()
            .zip(targets)
            .map(|(a, b)| (a - b).powi(2)),
    )
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    mean(values.into_iter().map(f64::ln)).exp()
}

/// The least of `values` that this `share` of them does not exceed.
pub fn quantile(values: &[f64], share: f64) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[((share * sorted.len() as f64).ceil() as usize).max(1) - 1]
}

/// Checks that the log-log slope of `points` is at most `theory + SLACK`.
pub fn slope_at_most(points: &[(f64, f64)], theory: f64) -> Result<Verdict> {
    Ok(check::rate(points, theory + SLACK - FAR, FAR, CONFIDENCE)?)
}

/// Checks that the log-log slope of `points` is at least `theory - SLACK`.
pub fn slope_at_least(points: &[(f64, f64)], theory: f64) -> Result<Verdict> {
    Ok(check::rate(points, theory - SLACK + FAR, FAR, CONFIDENCE)?)
}

/// A verdict in a word. A rejection stands out.
pub fn outcome(verdict: &Verdict) -> String {
    match verdict.outcome {
        Outcome::Rejected => "**rejected**".into(),
        outcome => outcome.to_string(),
    }
}

/// A slope, the radius of its interval, and its verdict.
pub fn slope(verdict: &Verdict) -> String {
    let radius = verdict.interval.width() / 2.0;
    format!(
        "{:.2} ± {radius:.2} {}",
        verdict.statistic,
        outcome(verdict)
    )
}

/// A share of failures, the upper end of its interval, and its verdict.
pub fn share(verdict: &Verdict) -> String {
    let [found, most] = [verdict.statistic, verdict.interval.upper()].map(|share| 100.0 * share);
    format!("{found:.1}% (at most {most:.1}%) {}", outcome(verdict))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slope_is_judged_on_one_side() {
        let line = |slope| [1e2, 1e3, 1e4].map(|size: f64| (size, size.powf(slope)));
        for (slope, too_high, too_low) in [
            (-0.65, false, true),
            (-0.55, false, false),
            (-0.45, false, false),
            (-0.35, true, false),
        ] {
            assert_eq!(
                slope_at_most(&line(slope), -0.5).unwrap().is_rejected(),
                too_high
            );
            assert_eq!(
                slope_at_least(&line(slope), -0.5).unwrap().is_rejected(),
                too_low
            );
        }
    }
}
