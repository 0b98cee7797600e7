//! Intervals that come out, and ranges that go in.

use std::fmt;
use std::ops::RangeInclusive;

use crate::digits::Digits;
use crate::error::{Error, positive, require};
use crate::validated::validated;

/// A closed confidence interval. An end is infinite where the data set no limit.
///
/// It prints with the precision that you ask for, or else with enough digits to tell its ends from
/// each other and from zero.
///
/// ```
/// let rate = concentration::Interval::new(4.5e-6, 5.2e-6)?;
/// assert_eq!(rate.to_string(), "[4.50e-6, 5.20e-6]");
/// # Ok::<(), concentration::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(try_from = "Ends", into = "Ends")
)]
pub struct Interval {
    lower: f64,
    upper: f64,
}

impl Interval {
    /// The whole real line: the interval before any evidence.
    pub const UNBOUNDED: Self = Self {
        lower: f64::NEG_INFINITY,
        upper: f64::INFINITY,
    };

    /// The interval from `lower` to `upper`. They must be in order, and enclose a finite number.
    pub fn new(lower: f64, upper: f64) -> Result<Self, Error> {
        require(
            lower < f64::INFINITY,
            "lower",
            lower,
            "finite or minus infinity",
        )?;
        require(
            upper > f64::NEG_INFINITY,
            "upper",
            upper,
            "finite or infinity",
        )?;
        require(lower <= upper, "upper", upper, "at least lower")?;
        Ok(Self { lower, upper })
    }

    pub(crate) fn between(one: f64, other: f64) -> Self {
        Self {
            lower: one.min(other),
            upper: one.max(other),
        }
    }

    /// The lower end.
    pub fn lower(&self) -> f64 {
        self.lower
    }

    /// The upper end.
    pub fn upper(&self) -> f64 {
        self.upper
    }

    /// The distance between the ends.
    pub fn width(&self) -> f64 {
        self.upper - self.lower
    }

    /// Whether `value` lies between the ends or on one.
    pub fn contains(&self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }

    /// The values that lie in both intervals, if there are any.
    pub fn intersection(&self, other: Self) -> Option<Self> {
        Self::new(self.lower.max(other.lower), self.upper.min(other.upper)).ok()
    }

    /// `value`, to be printed with as many digits as the ends.
    pub(crate) fn digits(&self, value: f64) -> Digits {
        Digits {
            value,
            width: self.width(),
        }
    }
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("[")?;
        self.digits(self.lower).fmt(f)?;
        f.write_str(", ")?;
        self.digits(self.upper).fmt(f)?;
        f.write_str("]")
    }
}

/// An interval as it is stored. JSON has no infinity, so an infinite end is absent.
#[cfg(feature = "serde")]
#[derive(serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
struct Ends {
    lower: Option<f64>,
    upper: Option<f64>,
}

#[cfg(feature = "serde")]
impl From<Interval> for Ends {
    fn from(Interval { lower, upper }: Interval) -> Self {
        let [lower, upper] = [lower, upper].map(|end| end.is_finite().then_some(end));
        Self { lower, upper }
    }
}

#[cfg(feature = "serde")]
impl TryFrom<Ends> for Interval {
    type Error = Error;

    fn try_from(Ends { lower, upper }: Ends) -> Result<Self, Error> {
        Self::new(
            lower.unwrap_or(f64::NEG_INFINITY),
            upper.unwrap_or(f64::INFINITY),
        )
    }
}

validated! {
    /// The stated range of bounded observations, which maps them to `[0, 1]` and back.
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub(crate) struct Support {
        lower: f64,
        upper: f64,
    }
}

impl Support {
    pub(crate) fn new(range: RangeInclusive<f64>) -> Result<Self, Error> {
        let (lower, upper) = range.into_inner();
        Self { lower, upper }.validate()
    }

    fn validate(self) -> Result<Self, Error> {
        positive("the range's width", self.width())?;
        Ok(self)
    }

    pub(crate) fn width(self) -> f64 {
        self.upper - self.lower
    }

    /// A hypothesised mean, on the unit scale.
    pub(crate) fn null_to_unit(self, null: f64) -> Result<f64, Error> {
        self.to_unit(null)
            .map_err(|_| Error::invalid("null", null, "within the stated range"))
    }

    pub(crate) fn to_unit(self, value: f64) -> Result<f64, Error> {
        let Self { lower, upper } = self;
        if (lower..=upper).contains(&value) {
            Ok((value - lower) / (upper - lower))
        } else {
            Err(Error::out_of_range(value, lower, upper))
        }
    }

    /// The interval with these ends on the unit scale, cut to the range.
    pub(crate) fn interval(self, lower: f64, upper: f64) -> Interval {
        let back = |unit: f64| {
            let unit = unit.clamp(0.0, 1.0);
            ((1.0 - unit) * self.lower + unit * self.upper).clamp(self.lower, self.upper)
        };
        Interval::between(back(lower), back(upper))
    }
}
