//! Intervals that come out, and ranges that go in.

use std::fmt;
use std::ops::RangeInclusive;

use crate::error::{Error, positive};
use crate::validated::validated;

/// A closed confidence interval. An end is infinite where the data set no limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    lower: f64,
    upper: f64,
}

impl Interval {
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
}

impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = f.precision().unwrap_or(4);
        write!(f, "[{:.digits$}, {:.digits$}]", self.lower, self.upper)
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
        positive("the range's width", self.upper - self.lower)?;
        Ok(self)
    }

    pub(crate) fn to_unit(self, value: f64) -> Result<f64, Error> {
        let Self { lower, upper } = self;
        if (lower..=upper).contains(&value) {
            Ok((value - lower) / (upper - lower))
        } else {
            Err(Error::OutOfRange {
                value,
                lower,
                upper,
            })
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
