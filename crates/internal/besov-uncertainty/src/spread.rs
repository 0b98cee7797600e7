//! The noise around a function: how far a fresh target may lie from its prediction.

use std::f64::consts::SQRT_2;

use besov_learners::Sample;
use besov_learners::statistics::{mean, range};
use besov_noise::local_scale::{LocalScale, representative};
use statrs::function::erf::erfc_inv;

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
        Self::of_clusters(residuals, residuals, 1.0)
    }

    /// As [`of`](Self::of), for residuals that share noise, and so tell only as much as one in `design_effect` would.
    /// The quantiles are those of the ones `drawn`, among which a residual may come as often as its weight says.
    pub fn of_clusters(residuals: &Sample, drawn: &Sample, design_effect: f64) -> Self {
        let independent =
            ((residuals.len() as f64 / design_effect.max(1.0)).ceil() as usize).max(1);
        // A scale that learnt every row would follow what a cluster shares.
        let scale = LocalScale::learn(&representative(residuals).thinned(independent));
        let residuals = representative(drawn);
        let scales = scale.on(&residuals);
        let pairs = residuals.targets().iter().zip(&scales);
        let mut quantiles: Vec<f64> = pairs.map(|(residual, scale)| residual / scale).collect();
        quantiles.sort_unstable_by(f64::total_cmp);
        if 2 * independent < quantiles.len().min(RANKS) {
            // Fewer order statistics reach further into the tails. Twice as many as the draws widen them about as Student's t does.
            let rank = |k: usize| (2 * k + 1) * quantiles.len() / (4 * independent);
            quantiles = toward_gaussian(
                (0..2 * independent).map(|k| quantiles[rank(k)]).collect(),
                independent as f64,
            );
        } else if quantiles.len() > RANKS {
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

/// Few draws show little of their tails. So their order statistics move to a Gaussian's, unless Jarque and Bera's
/// statistic of their skew and kurtosis is far above 6, its 5% point.
fn toward_gaussian(sorted: Vec<f64>, draws: f64) -> Vec<f64> {
    let (centre, count) = (mean(&sorted), sorted.len() as f64);
    let moment = |power: i32, unit: f64| {
        sorted
            .iter()
            .map(|value| ((value - centre) / unit).powi(power))
            .sum::<f64>()
            / count
    };
    let deviation = moment(2, 1.0).sqrt();
    let statistic =
        draws * (moment(3, deviation).powi(2) + (moment(4, deviation) - 3.0).powi(2) / 4.0) / 6.0;
    if !statistic.is_finite() {
        return sorted;
    }
    let share = 1.0 / (1.0 + (statistic / 6.0).powi(2));
    let gaussian = |k: usize| centre - deviation * SQRT_2 * erfc_inv((2 * k + 1) as f64 / count);
    (sorted.iter().enumerate())
        .map(|(k, value)| (1.0 - share) * value + share * gaussian(k))
        .collect()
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
