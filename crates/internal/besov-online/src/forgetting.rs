//! Exponential forgetting in O(1): new rows get ever more weight, in place of old ones getting less.

/// When the inflation reaches this, it is divided by it and a new era begins. Sums from earlier eras are rescaled when
/// next touched.
pub(crate) const ERA: f64 = 4_294_967_296.0;

/// What a weight from an earlier era is worth in the present one. Beyond two eras it is as good
/// as nothing, and is kept from becoming zero.
pub(crate) fn shrinkage(then: u64, now: u64) -> f64 {
    if now.wrapping_sub(then) == 1 {
        1.0 / ERA
    } else {
        1.0 / (ERA * ERA)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Forgetting {
    /// What the weight of a new row is multiplied by.
    pub inflation: f64,
    pub era: u64,
}

impl Forgetting {
    pub const START: Self = Self {
        inflation: 1.0,
        era: 0,
    };

    /// Divides the weight of the past by `1 + rate`.
    pub fn forget(&mut self, rate: f64) {
        self.inflation *= 1.0 + rate;
        if self.inflation >= ERA {
            *self = Self {
                inflation: self.inflation / ERA,
                era: self.era.wrapping_add(1),
            };
        }
    }
}
