//! Checkers that test a statistical claim against simulated or measured data.
//!
//! Each returns a [`Verdict`], and rejects a true claim with probability at most `1 - confidence`.
//! That is exact for [`coverage`], [`coverage_sequential`] and [`tail`]. It rests on Student's
//! approximation for [`curvature`] and [`rate`].
//!
//! ```
//! use concentration::check;
//!
//! // A bound that should fail in 1% of runs fails in every tenth.
//! let runs = (0..100_000).map(|run| run % 10 != 0);
//! let verdict = check::coverage_sequential(runs, 0.01, 0.999)?;
//! assert!(verdict.is_rejected() && verdict.samples < 200);
//! # Ok::<(), concentration::Error>(())
//! ```

mod coverage;
mod curvature;
mod rate;
mod tail;

use std::fmt;

use statrs::distribution::{ContinuousCDF, StudentsT};

pub use coverage::{coverage, coverage_sequential};
pub use curvature::{LossDraw, curvature};
pub use rate::rate;
pub use tail::{fit_tail, tail};

use crate::error::{Error, probability};
use crate::interval::Interval;
use crate::root::search;

/// What the data say of a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Outcome {
    /// The data show that it is false.
    Rejected,
    /// The data do not contradict it. More of them might.
    Consistent,
    /// The data show that it is true.
    Confirmed,
}

/// A checker's answer. Each checker says what its statistic is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
#[must_use]
pub struct Verdict {
    /// What the data say of the claim.
    pub outcome: Outcome,
    /// The measured value.
    pub statistic: f64,
    /// Where the statistic's true value lies, at this confidence.
    pub interval: Interval,
    /// The value, or the upper limit, that the claim gives the statistic.
    pub claimed: f64,
    /// The confidence of the interval and the outcome.
    pub confidence: f64,
    /// The number of runs, draws or points used.
    pub samples: u64,
}

impl Verdict {
    /// Whether the data show that the claim is false.
    pub fn is_rejected(&self) -> bool {
        self.outcome == Outcome::Rejected
    }
}

impl Outcome {
    /// The outcome for the claim that a value known to be in `found` is between `least` and `most`.
    fn of(found: Interval, least: f64, most: f64) -> Self {
        if found.lower() > most || found.upper() < least {
            Self::Rejected
        } else if least <= found.lower() && found.upper() <= most {
            Self::Confirmed
        } else {
            Self::Consistent
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Rejected => "rejected",
            Self::Consistent => "consistent",
            Self::Confirmed => "confirmed",
        })
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            outcome,
            statistic,
            interval,
            claimed,
            confidence,
            samples,
        } = self;
        write!(f, "{outcome}: claimed ")?;
        interval.digits(*claimed).fmt(f)?;
        f.write_str(", measured ")?;
        interval.digits(*statistic).fmt(f)?;
        f.write_str(" in ")?;
        interval.fmt(f)?;
        write!(f, " (confidence {confidence}, {samples} samples)")
    }
}

/// The chance of a wrong verdict that `confidence` allows.
fn risk(confidence: f64) -> Result<f64, Error> {
    Ok((1.0 - probability("confidence", confidence)?).min(1.0f64.next_down()))
}

/// The level that the absolute value of Student's t exceeds with probability `risk`.
fn student_level(freedom: usize, risk: f64) -> f64 {
    // The distribution's own inverse is inexact for millions of degrees of freedom, and in the far
    // tail for one.
    StudentsT::new(0.0, 1.0, freedom as f64).map_or(f64::INFINITY, |student| {
        search(0.0, 1.0, |level| 2.0 * student.sf(level) <= risk)
    })
}
