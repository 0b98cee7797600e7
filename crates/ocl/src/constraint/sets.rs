//! The sets that come ready: a box, the simplex, and the l1 and l2 balls.

use super::Projection;
use crate::error::{Result, distance, require, same_length};
use crate::euclid::shrink_to;
use crate::persist::persist;
use crate::wrappers::interval::pushes_outward;
use crate::{MAX_PREDICTION, error};

/// A box: an interval for each coordinate.
#[derive(Debug, Clone, PartialEq)]
pub struct Bounds {
    intervals: Vec<(f64, f64)>,
}

impl Bounds {
    /// From the lower and the upper end of each coordinate. An infinite end is no limit.
    ///
    /// # Errors
    /// An end is NaN, the ends are out of order, or an interval has no point within 1e100 of zero.
    pub fn new(intervals: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        // Infinite ends are replaced, because JSON cannot hold them.
        let checked = |(lower, upper): (f64, f64)| {
            error::position("lower end", lower.clamp(-MAX_PREDICTION, f64::INFINITY))?;
            error::position("upper end", upper.clamp(f64::NEG_INFINITY, MAX_PREDICTION))?;
            require(lower <= upper, "upper end", "at least the lower end", upper)?;
            Ok((lower.max(f64::MIN), upper.min(f64::MAX)))
        };
        let intervals = intervals.into_iter().map(checked).collect::<Result<_>>()?;
        Ok(Self { intervals })
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> Result<Self> {
        Self::new(self.intervals)
    }
}

persist!(Bounds { intervals: Vec<(f64, f64)> });

impl Projection for Bounds {
    fn project(&self, point: &mut [f64]) -> Result<()> {
        same_length(self.intervals.len() as u64, point.len())?;
        for (value, &(lower, upper)) in point.iter_mut().zip(&self.intervals) {
            *value = value.clamp(lower, upper);
        }
        Ok(())
    }

    fn remove_outward(&self, proposal: &[f64], point: &[f64], gradient: &mut [f64]) {
        for ((slope, &proposed), &played) in gradient.iter_mut().zip(proposal).zip(point) {
            if pushes_outward(*slope, proposed, played) {
                *slope = 0.0;
            }
        }
    }
}

/// The points whose coordinates are not negative and sum to one, such as the shares of a portfolio.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Simplex {}

impl Simplex {
    /// The simplex, in the dimension of the learner that it is given to.
    pub fn new() -> Self {
        Self {}
    }
}

impl Projection for Simplex {
    fn project(&self, point: &mut [f64]) -> Result<()> {
        require(!point.is_empty(), "dimension", "at least 1", 0.0)?;
        project_on_simplex(1.0, point);
        Ok(())
    }

    /// Projects the step on the simplex's tangent cone: it sums to zero, and takes nothing from a
    /// share that is zero.
    fn remove_outward(&self, _: &[f64], point: &[f64], gradient: &mut [f64]) {
        let steps = gradient.iter().zip(point).map(|(g, &x)| (-g, x > 0.0));
        let level = water_level(steps, 0.0);
        for (slope, &share) in gradient.iter_mut().zip(point) {
            *slope += level;
            if share == 0.0 {
                *slope = slope.min(0.0);
            }
        }
    }
}

/// The points whose magnitudes sum to at most a radius. Those on its surface tend to be sparse.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct L1Ball {
    radius: f64,
}

/// The points within a Euclidean distance of zero.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct L2Ball {
    radius: f64,
}

macro_rules! ball {
    ($name:ident) => {
        impl $name {
            /// The ball of this radius around zero.
            ///
            /// # Errors
            /// The radius is not positive, or exceeds 1e100.
            pub fn new(radius: f64) -> Result<Self> {
                distance("radius", radius).map(|radius| Self { radius })
            }

            #[cfg(feature = "serde")]
            fn restore(self) -> Result<Self> {
                Self::new(self.radius)
            }
        }

        persist!($name { radius: f64 });
    };
}

ball!(L1Ball);
ball!(L2Ball);

impl L1Ball {
    fn contains(&self, point: &[f64]) -> bool {
        point.iter().map(|value| value.abs()).sum::<f64>() <= self.radius
    }
}

impl Projection for L1Ball {
    fn project(&self, point: &mut [f64]) -> Result<()> {
        if !self.contains(point) {
            let mut sizes: Vec<f64> = point.iter().map(|value| value.abs()).collect();
            project_on_simplex(self.radius, &mut sizes);
            for (value, size) in point.iter_mut().zip(sizes) {
                *value = size.copysign(*value);
            }
        }
        Ok(())
    }

    /// From outside, projects the step on the ball's tangent cone, which is a soft threshold.
    fn remove_outward(&self, proposal: &[f64], point: &[f64], gradient: &mut [f64]) {
        if self.contains(proposal) {
            return;
        }
        // How fast the step raises each magnitude.
        let rise = |(g, &x): (&f64, &f64)| match x == 0.0 {
            true => (g.abs(), false),
            false => (-g * x.signum(), true),
        };
        let level = water_level(gradient.iter().zip(point).map(rise), 0.0).max(0.0);
        for (slope, &value) in gradient.iter_mut().zip(point) {
            if value == 0.0 {
                *slope -= slope.clamp(-level, level);
            } else {
                *slope += level * value.signum();
            }
        }
    }
}

impl Projection for L2Ball {
    fn project(&self, point: &mut [f64]) -> Result<()> {
        shrink_to(self.radius, point);
        Ok(())
    }
}

/// Projects on the points that are not negative and sum to `total`.
fn project_on_simplex(total: f64, point: &mut [f64]) {
    // Measured from the largest value, those that stay positive keep their precision.
    let top = point.iter().copied().fold(f64::MIN, f64::max);
    let level = water_level(point.iter().map(|value| (value - top, false)), total);
    for value in point {
        *value = (*value - top - level).max(0.0);
    }
}

/// The level at which the values' excesses over it sum to `total`. An excess counts as at least
/// zero, unless its value is marked as free.
fn water_level(values: impl Iterator<Item = (f64, bool)>, total: f64) -> f64 {
    let (mut sum, mut count, mut floored) = (-total, 0.0, Vec::new());
    for (value, free) in values {
        if free {
            (sum, count) = (sum + value, count + 1.0);
        } else {
            floored.push(value);
        }
    }
    floored.sort_unstable_by(|a, b| b.total_cmp(a));
    for value in floored {
        if count > 0.0 && value <= sum / count {
            break;
        }
        (sum, count) = (sum + value, count + 1.0);
    }
    sum / count
}
