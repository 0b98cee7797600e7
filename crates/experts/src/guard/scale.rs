//! How large recent errors have been, in a way that a few glitches cannot move.

use std::collections::VecDeque;

#[cfg(feature = "serde")]
use crate::{Error, rule::check_saved};

/// The number of errors remembered: enough to know their upper tail, and few enough to follow it.
const WINDOW: usize = 128;
/// One error in this many may be a glitch. The largest of the others, a high quantile, is the usual size.
const RARE: usize = 16;
/// The limit, in usual sizes. For Gaussian errors it is about 10 standard deviations.
const MARGIN: f64 = 5.0;
/// A few errors tell little of their tail, so with n of them the margin is `1 + SMALL_SAMPLE_FACTOR / n` times wider.
const SMALL_SAMPLE_FACTOR: f64 = 16.0;

/// The sizes of the last errors.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "Vec<f64>", into = "Vec<f64>"))]
pub(super) struct Scale {
    sizes: VecDeque<f64>,
    limit: f64,
}

impl Scale {
    /// The largest size that is no glitch: 0 if all were 0, and `None` if there were none.
    pub fn limit(&self) -> Option<f64> {
        (!self.sizes.is_empty()).then_some(self.limit)
    }

    /// Records a size, winsorised at the limit. So the larger a jump in the errors, the longer the limit takes to
    /// follow it.
    pub fn record(&mut self, size: f64) {
        if self.sizes.len() == WINDOW {
            self.sizes.pop_front();
        }
        let most = if self.limit > 0.0 {
            self.limit
        } else {
            f64::MAX
        };
        self.sizes.push_back(size.min(most));
        self.refresh();
    }

    /// Exact zeros, as of solar power at night, say nothing of the size of the other errors.
    fn refresh(&mut self) {
        let (mut positive, mut count) = ([0.0; WINDOW], 0_usize);
        for &size in self.sizes.iter().filter(|&&size| size > 0.0) {
            positive[count] = size;
            count += 1;
        }
        self.limit = if count == 0 {
            0.0
        } else {
            let place = count.saturating_sub(1 + count.div_ceil(RARE));
            let usual = *positive[..count]
                .select_nth_unstable_by(place, f64::total_cmp)
                .1;
            (MARGIN * (1.0 + SMALL_SAMPLE_FACTOR / count as f64) * usual).min(f64::MAX)
        };
    }
}

#[cfg(feature = "serde")]
impl TryFrom<Vec<f64>> for Scale {
    type Error = Error;

    fn try_from(sizes: Vec<f64>) -> Result<Self, Error> {
        check_saved(
            "recent errors",
            &sizes,
            sizes.len().min(WINDOW),
            0.0..=f64::MAX,
        )?;
        let mut scale = Self {
            sizes: sizes.into(),
            limit: 0.0,
        };
        scale.refresh();
        Ok(scale)
    }
}

#[cfg(feature = "serde")]
impl From<Scale> for Vec<f64> {
    fn from(scale: Scale) -> Self {
        scale.sizes.into()
    }
}
