//! The noise around a function: how far a fresh target may lie from its prediction.

use besov_learners::Sample;
use besov_learners::statistics::{mean, range};
use besov_noise::local_scale::{LocalScale, representative};

/// The quantiles kept.
const RANKS: usize = 2047;

/// The distribution of a fresh row's residual: a local scale times one standard shape.
///
/// ```
/// use besov_learners::Sample;
/// use besov_uncertainty::Spread;
///
/// // Residuals that are uniform from -1 to 1.
/// let x: Vec<f64> = (0..2000).map(|i| f64::from(i) / 2000.0).collect();
/// let residuals = (0..2000_u64).map(|i| (i.pow(3) % 10_007) as f64 / 5003.0 - 1.0).collect();
/// let spread = Spread::of(&Sample::new(1, x, residuals)?);
/// let (below, above) = spread.reach(spread.scale_at(&[0.5]), 0.8);
/// assert!((below - 0.8).abs() < 0.05 && (above - 0.8).abs() < 0.05);
/// # Ok::<(), besov_learners::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Spread {
    /// The typical size of a residual at each point.
    pub scale: LocalScale,
    /// Of `m` increasing values, the `k`-th is the quantile `k / (m + 1)` of residual over scale.
    pub quantiles: Vec<f64>,
    /// What keeps an interval from spiking.
    pub sizes: Sizes,
}

/// The local scales at the rows. By default nothing is known of them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sizes {
    /// The least and the greatest. Away from the rows, a fitted scale can run wild.
    pub range: (f64, f64),
    /// Their mean.
    pub mean: Option<f64>,
}

impl Default for Sizes {
    fn default() -> Self {
        Self {
            range: (0.0, f64::INFINITY),
            mean: None,
        }
    }
}

impl Spread {
    /// From a sample whose targets are the residuals of rows predicted before they were learnt.
    pub fn of(residuals: &Sample) -> Self {
        let residuals = representative(residuals);
        let scale = LocalScale::learn(&residuals);
        let scales = scale.on(&residuals);
        let pairs = residuals.targets().iter().zip(&scales);
        let mut quantiles: Vec<f64> = pairs.map(|(residual, scale)| residual / scale).collect();
        quantiles.sort_unstable_by(f64::total_cmp);
        if quantiles.len() > RANKS {
            quantiles = (1..=RANKS)
                .map(|k| quantile(&quantiles, k as f64 / (RANKS + 1) as f64))
                .collect();
        }
        let sizes = Sizes {
            mean: Some(mean(&scales)),
            range: range(scales.into_iter()),
        };
        Self {
            scale,
            quantiles,
            sizes,
        }
    }

    /// The local scale at a point of the unit cube.
    pub fn scale_at(&self, point: &[f64]) -> f64 {
        let (least, most) = self.sizes.range;
        self.scale.at(point).max(least).min(most)
    }

    /// How far below and above its prediction a target may lie, with probability `level`, at this local scale.
    pub fn reach(&self, scale: f64, level: f64) -> (f64, f64) {
        let end = |share: f64| scale * quantile(&self.quantiles, share / 2.0);
        ((-end(1.0 - level)).max(0.0), end(1.0 + level).max(0.0))
    }

    /// How far such a range may pass the least and the greatest target seen: its reach at the mean scale.
    /// Where the noise is far larger than that, the targets seen have shown how far it goes.
    pub fn overshoot(&self, level: f64) -> (f64, f64) {
        let reach = |scale| self.reach(scale, level);
        self.sizes
            .mean
            .map_or((f64::INFINITY, f64::INFINITY), reach)
    }

    /// Whether one that was loaded gives finite ranges for points of this many coordinates.
    pub fn is_valid(&self, dimension: usize) -> bool {
        let Sizes { range, mean } = self.sizes;
        self.scale.log.is_finite_in(dimension)
            && !self.quantiles.is_empty()
            && self.quantiles.is_sorted()
            && self.quantiles.iter().all(|q| q.abs() < 1e100)
            && mean
                .into_iter()
                .chain([range.0])
                .all(|size| (0.0..1e30).contains(&size))
            && range.0 <= range.1
    }
}

/// Interpolates between order statistics. Beyond the outermost, the tail is taken to be exponential.
fn quantile(sorted: &[f64], share: f64) -> f64 {
    let count = sorted.len();
    let rank = share * (count + 1) as f64;
    let beyond = |outermost: f64, ranks_left: f64| {
        outermost * (1.0 - ranks_left.max(1e-300).ln() / ((count + 1) as f64).ln())
    };
    if rank < 1.0 {
        return beyond(sorted[0].min(0.0), rank);
    }
    if rank >= count as f64 {
        return beyond(sorted[count - 1].max(0.0), (count + 1) as f64 - rank);
    }
    let (low, high) = (sorted[rank as usize - 1], sorted[rank as usize]);
    (low + rank.fract() * (high - low)).min(high)
}
