//! A confidence band for the function itself.

mod halves;
mod lattice;
mod shared;

use besov_learners::statistics::{mean, median, range};
use besov_learners::{Curve, Sample, sketch};

use self::halves::Errors;
pub use self::halves::Weighted;
pub use self::lattice::Lattice;
use self::shared::Clusters;
pub use self::shared::Shared;
use crate::doubt::Doubt;
use crate::ignorance::Ignorance;

// The squared error of a fit is taken to be a weighted sum of what the halves show. The weights are those that
// gave the best interval score, at the right mean coverage, over many functions, sizes and kinds of noise.

/// The variance at a node and that around it. They sum to more than 1 by the share that a well-tuned
/// smoother's squared bias has, and that of the choices which the halves do not make afresh.
const VARIANCE: (f64, f64) = (0.7, 0.55);
/// The shift around a node, and the typical shift over a wide region. Halving the rows adds only a part
/// to the bias, and much of the bias lies in detail that no fit has found.
const SHIFT: (f64, f64) = (1.5, 8.0);
/// The variance and the shift on a table, where there is no telling what lies around a row.
const OF_A_TABLE: (f64, f64) = (1.15, 2.2);
/// The members' disagreement, some of which cancels in their blend.
const DISAGREEMENT: f64 = 0.5;
/// "Around a node" is a kernel with this many of the fit's degrees of freedom, but no wider than
/// this share of each coordinate. A wide region is at least this share.
const NEAR: (f64, f64) = (0.7, 0.3);
const WIDE: f64 = 0.1;
/// A node with no rows counts as this much of a row, so that it keeps a value of its own in a wide gap.
const EMPTY: f64 = 1e-3;
/// The rows at which a table's errors, and any fit's residuals, are measured.
const PROBES: usize = 1 << 12;
/// This share of the mean is added to a table's squared errors before their logarithm is taken.
const OFFSET: f64 = 0.3;
/// The median of the square of a standard Gaussian.
const MEDIAN_SQUARE: f64 = 0.455;

/// How far the true function may lie from a fit, at each point.
///
/// The band is pointwise, and has its level on average over the points. Its width is the fit's root mean
/// squared error, bias included, as half-sampling shows it.
///
/// ```
/// use besov_learners::{Expert, Sample, SmoothExperts};
/// use besov_uncertainty::{Band, Weighted};
///
/// // A line, with noise of deviation 0.29.
/// let x: Vec<f64> = (0..400).map(|i| f64::from(i) / 399.0).collect();
/// let y = (0..400_u64).map(|i| x[i as usize] + (i.pow(3) % 1009) as f64 / 1009.0).collect();
/// let sample = Sample::new(1, x, y)?;
/// let expert = SmoothExperts::new().tuned(&sample).unwrap();
/// let fit = expert.learn_blend(&sample, &[1.0]);
///
/// let band = Band::learn(&[Weighted { expert: &*expert, sample: &sample, weights: &[1.0] }], &fit, None);
/// let deviation = |x: f64| band.at(&[x]).variance.sqrt();
/// assert!((0.01..0.03).contains(&deviation(0.5)) && deviation(1.0) > deviation(0.5));
/// # Ok::<(), besov_learners::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Band {
    /// The root mean squared error: at each point of a surface, or overall for a table.
    pub deviation: Lattice,
    /// For a table, the logarithm of a factor on its square.
    pub log_factor: Curve,
    /// The least and the greatest that this logarithm may be.
    pub log_range: (f64, f64),
    /// What is added away from the rows. It keeps smaller gaps than that of a prediction interval needs to.
    pub ignorance: Ignorance,
    /// A factor on every size, for a fit in other units than the members'. It is 1 unless it is set.
    pub unit: f64,
}

impl Default for Band {
    /// A band of no width.
    fn default() -> Self {
        Self {
            deviation: Lattice::constant(0.0),
            log_factor: Curve::default(),
            log_range: (0.0, 0.0),
            ignorance: Ignorance::default(),
            unit: 1.0,
        }
    }
}

impl Band {
    /// The band around `fit`, which is the blend of these members or close to it. With none, it has no width.
    pub fn learn(members: &[Weighted], fit: &Curve, shared: Option<Shared>) -> Self {
        let mut band = Self::default();
        let Some(&Weighted { sample, .. }) = members.first() else {
            return band;
        };
        let clusters = shared.and_then(|shared| Clusters::of(shared, sample.len(), fit));
        let errors = |points: &[f64]| {
            Errors::at(
                points,
                &fit.values(points, sample.dimension()),
                members,
                clusters.as_ref(),
            )
        };
        if sample.is_surface() {
            let lattice = Lattice::over(sample);
            let errors = errors(&lattice.points());
            band.deviation = pooled(
                lattice,
                &errors,
                shared.map_or(sample, |shared| shared.rows),
                fit,
            );
        } else {
            let probes = sample.thinned(PROBES);
            band.learn_table(&probes, &errors(probes.points()));
        }
        let values = |points: &[f64]| fit.values(points, sample.dimension());
        let least = range(band.deviation.values.iter().map(|&value| value.into())).0;
        band.ignorance = Ignorance::learn(sample, values, least);
        band
    }

    /// The band, narrowed if it is wider than the `residuals` of held-out rows, which hold the noise as well.
    /// That happens where there is next to no noise, so that half the rows fit far worse than all.
    #[must_use]
    pub fn within(mut self, residuals: &Sample) -> Self {
        let residuals = residuals.thinned(PROBES);
        let points = residuals.points().chunks_exact(residuals.dimension());
        let mut own: Vec<f64> = points.map(|point| self.at(point).variance).collect();
        let mut squares: Vec<f64> = residuals
            .targets()
            .iter()
            .map(|residual| residual * residual)
            .collect();
        // A few jumps can decide the means, and a majority of zeros the medians, so both must agree.
        let shares = [
            mean(&squares) / mean(&own),
            median(&mut squares) / MEDIAN_SQUARE / median(&mut own),
        ];
        let share = shares[0].max(shares[1]).min(1.0).sqrt() as f32;
        self.deviation
            .values
            .iter_mut()
            .for_each(|value| *value *= share);
        self
    }

    /// The band with an independent error of this deviation added everywhere, in the members' units.
    #[must_use]
    pub fn widened(mut self, deviation: f64) -> Self {
        let deviation = deviation.min(1e18) as f32;
        self.deviation
            .values
            .iter_mut()
            .for_each(|value| *value = value.hypot(deviation));
        self
    }

    /// A sum of terms in one coordinate each is fitted to the logarithm of the squared error at some rows.
    fn learn_table(&mut self, probes: &Sample, errors: &Errors) {
        let square = |i: usize| {
            OF_A_TABLE.0 * errors.variance[i]
                + OF_A_TABLE.1 * errors.shift[i]
                + DISAGREEMENT * errors.disagreement[i]
        };
        let squares: Vec<f64> = (0..probes.len()).map(square).collect();
        let typical = mean(&squares);
        if typical == 0.0 {
            return;
        }
        let logs: Vec<f64> = squares
            .iter()
            .map(|square| (square / typical + OFFSET).ln())
            .collect();
        let level = mean(&logs);
        let sample = probes
            .clone()
            .map_targets(|i, _| logs[i] - level)
            .map_weights(|_, _| 1.0);
        self.log_factor = sketch(&sample.with_estimated_noise(), 2).compact();
        let logs = self.log_factor.values(probes.points(), probes.dimension());
        self.log_range = range(logs.iter().copied());
        let ratios = squares
            .iter()
            .zip(logs)
            .map(|(square, log)| square / log.exp());
        self.deviation = Lattice::constant(mean(&ratios.collect::<Vec<_>>()).sqrt());
    }

    /// The doubt at a point, which may lie outside the unit cube.
    pub fn at(&self, point: &[f64]) -> Doubt {
        let log = self
            .log_factor
            .at(point)
            .max(self.log_range.0)
            .min(self.log_range.1);
        let Doubt {
            variance,
            fall,
            rise,
        } = self.ignorance.at(point);
        Doubt {
            variance: self.unit.powi(2) * (variance + self.deviation.at(point).powi(2) * log.exp()),
            fall: self.unit * fall,
            rise: self.unit * rise,
        }
    }

    /// Whether one that was loaded gives finite doubts for points of this many coordinates.
    pub fn is_valid(&self, dimension: usize) -> bool {
        self.deviation.is_valid()
            && self.log_factor.is_finite_in(dimension)
            && [self.log_range.0, self.log_range.1]
                .iter()
                .all(|log| log.abs() < 100.0)
            && (0.0..1e50).contains(&self.unit)
            && self.ignorance.is_valid(dimension)
    }
}

/// The errors at the nodes of a lattice, each pooled with those around it.
fn pooled(mut lattice: Lattice, errors: &Errors, sample: &Sample, fit: &Curve) -> Lattice {
    let counts: Vec<f64> = lattice
        .counts(sample)
        .iter()
        .map(|count| count + EMPTY)
        .collect();
    let numbers: Vec<usize> = (0..sample.dimension())
        .filter(|&axis| sample.levels(axis).is_none())
        .collect();
    let around = |values: &[f64], share: f64| -> Vec<f64> {
        let weighted = values
            .iter()
            .zip(&counts)
            .map(|(value, count)| value * count);
        let [sums, totals] = [weighted.collect(), counts.clone()]
            .map(|values| lattice.blurred(values, &numbers, share));
        sums.iter()
            .zip(totals)
            .map(|(sum, total)| sum / total)
            .collect()
    };
    let near = (NEAR.0 / freedom(sample, fit, errors, &counts))
        .powf(1.0 / numbers.len().max(1) as f64)
        .min(NEAR.1);
    let (variance, shift) = (around(&errors.variance, near), around(&errors.shift, near));
    // A geometric mean, so that a jump does not widen the band far from it.
    let logs: Vec<f64> = shift
        .iter()
        .map(|shift| shift.max(f64::MIN_POSITIVE).ln())
        .collect();
    let logs = around(&logs, near.max(WIDE));
    let square = |i: usize| {
        VARIANCE.0 * errors.variance[i]
            + VARIANCE.1 * variance[i]
            + SHIFT.0 * shift[i]
            + SHIFT.1 * logs[i].exp()
            + DISAGREEMENT * errors.disagreement[i]
    };
    lattice.values = (0..counts.len()).map(|i| square(i).sqrt() as f32).collect();
    lattice.pruned()
}

/// About the fit's degrees of freedom: its summed squared error over that of one row.
fn freedom(sample: &Sample, fit: &Curve, errors: &Errors, counts: &[f64]) -> f64 {
    let probes = sample.thinned(PROBES);
    let values = fit.values(probes.points(), probes.dimension());
    let squares = values
        .iter()
        .zip(probes.targets())
        .map(|(value, y)| (y - value).powi(2));
    let noise = mean(&squares.collect::<Vec<_>>());
    let own = errors.variance.iter().zip(&errors.shift).zip(counts);
    let summed: f64 = own
        .map(|((variance, shift), count)| count * (variance + shift))
        .sum();
    (summed / (noise + summed / sample.len() as f64)).max(1.0)
}
