//! The threshold at which [`Optimizer`](crate::Optimizer) and [`Tracker`](crate::Tracker) clip the
//! norm of a gradient, and the unit in which they sum gradients.

use crate::persist::persist;

/// This many gradients set the first estimate: the norm of the first, unless both others are smaller.
/// The first may be an outlier, and the others may follow a step that was far too long.
const WARM_UP: u64 = 3;

/// After `t` gradients the threshold is `BASE + GROWTH sqrt(t)` times their root mean square. It
/// grows so that the bias of clipping vanishes, while no one gradient gets a large share of the sum.
const BASE: f64 = 1.5;
const GROWTH: f64 = 0.04;

/// A lone gradient this many times the threshold is dropped. Clipped, it could still put its whole
/// norm on one coordinate of millions, and stall that one.
const GROSS: f64 = 30.0;
/// It is lone if there was no other among this many gradients before it.
const LONE: u64 = 30;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Threshold {
    /// The number of non-zero gradients.
    count: u64,
    /// The root mean square of their clipped norms.
    typical: f64,
    /// The largest `typical` since the warm-up. In this unit no sum of squares overflows.
    unit: f64,
    /// The norm of the first gradient.
    first: f64,
    /// A gross gradient is lone once `count` is past this.
    lone_after: u64,
}

/// How to take in one gradient.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Clipped {
    /// Multiplying the gradient by this clips it, and puts it in the unit.
    pub factor: f64,
    /// Its norm after that.
    pub norm: f64,
    /// Converts earlier gradients to the unit. Zero discards them: those of the warm-up are untested.
    pub carry: f64,
}

impl Threshold {
    /// Takes the finite norm of the next gradient, and clips at `slack` times the usual threshold.
    pub fn clip(&mut self, norm: f64, slack: f64) -> Clipped {
        let clipped = |clipped: f64, carry| Clipped {
            factor: clipped / norm.max(f64::MIN_POSITIVE),
            norm: clipped,
            carry,
        };
        if norm < f64::MIN_POSITIVE {
            return clipped(0.0, 1.0);
        }
        self.count = self.count.saturating_add(1);
        if self.count <= WARM_UP {
            (self.first, self.typical) = match self.count {
                1 => (norm, norm),
                2 => (self.first, norm.min(self.first)),
                _ => (self.first, norm.min(self.first).max(self.typical)),
            };
            self.unit = self.typical;
            return clipped(1.0, 0.0);
        }

        let (count, typical, unit) = (self.count as f64, self.typical, self.unit);
        let limit = slack * (BASE + GROWTH * count.sqrt());
        let ratio = (norm / typical).min(limit);
        self.typical = (typical * (1.0 + (ratio * ratio - 1.0) / count).sqrt()).min(f64::MAX);

        let gross = norm / typical > GROSS * limit;
        let lone = gross && self.count > self.lone_after;
        if gross {
            self.lone_after = self.count.saturating_add(LONE);
        }
        if gross && !lone {
            // The estimate is too low, as when a classifier was sure and right on its first rows.
            self.typical = self.typical.max(norm.min(self.first));
        }
        self.unit = unit.max(self.typical);

        let kept = if lone { 0.0 } else { typical / self.unit };
        let tested = self.count > WARM_UP + 1;
        clipped(ratio * kept, if tested { unit / self.unit } else { 0.0 })
    }

    #[cfg(feature = "serde")]
    fn restore(self) -> crate::error::Result<Self> {
        use crate::error::{consistent, non_negative};
        non_negative("first gradient norm", self.first)?;
        let typical = non_negative("typical gradient norm", self.typical)?;
        let ordered = typical <= non_negative("gradient unit", self.unit)?;
        consistent(
            ordered && (typical > 0.0) == (self.count > 0),
            "the typical gradient norm does not fit its unit or its count",
        )?;
        Ok(self)
    }
}

persist!(Threshold {
    count: u64,
    typical: f64,
    unit: f64,
    first: f64,
    lone_after: u64
});
