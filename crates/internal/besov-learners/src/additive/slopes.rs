//! The straight-line part of every input, fitted jointly.
//!
//! Backfitting alone is slow to settle which of several correlated inputs a slope belongs to.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use super::binned::Residuals;
use crate::expert::curve_of;
use crate::gaussian_process::{WARP_ROWS, equalising_warp};
use crate::sample::Sample;
use besov_curve::Curve;
use besov_curve::{Shape, Warp};
use besov_kriging::cholesky::{add_multiple, dot};
use besov_kriging::ramp;

/// The slab is at least this many times as wide, in variance, as the noise of a slope.
const LEAST_SIGNAL: f64 = 6.0;
/// A slope with a lower posterior inclusion probability is dropped.
const LEAST_INCLUSION: f64 = 0.3;
/// With a wider slab than this, rounding would decide the fit.
const MOST_SIGNAL: f64 = 1e11;
/// A feature is collinear with the others if regressing on them leaves less than this share of its sum of squares.
const COLLINEAR: f64 = 1e-9;
/// A feature with a lower sum of squares is constant but for rounding.
const CONSTANT: f64 = 1e-24;
/// The penalty, in log evidence, for fitting the width of the slab to the slope.
const SLAB_COST: f64 = 1.0;
/// The passes of coordinate ascent over the slopes. Correlated inputs need several to converge.
const PASSES: usize = 5;

/// An input, perhaps warped, and the prior variance of its slope over that of the noise.
#[derive(Clone, Copy, Debug)]
pub(super) struct Slope {
    pub(super) input: usize,
    warp: Warp,
    variance: f64,
}

impl Slope {
    /// Every input as it is, and once more warped if it is crowded.
    pub(super) fn candidates(sample: &Sample) -> Vec<Self> {
        let few = sample.thinned(WARP_ROWS);
        let mut slopes = Vec::new();
        for input in (0..sample.dimension).filter(|&input| sample.levels(input).is_none()) {
            let mut warps = vec![Warp::Identity, equalising_warp(few.column(input).collect())];
            warps.dedup();
            slopes.extend(warps.into_iter().map(|warp| Self {
                input,
                warp,
                variance: 0.0,
            }));
        }
        slopes
    }
}

/// The ridge system of the active slopes, those with a prior variance, in units of their prior deviations.
struct Active {
    /// Each slope's index and prior deviation.
    members: Vec<(usize, f64)>,
    factor: Cholesky<f64, Dyn>,
}

impl Active {
    fn new(slopes: &[Slope], gram: &[Vec<f64>]) -> Option<Self> {
        let deviations = slopes.iter().map(|slope| slope.variance.sqrt());
        let members: Vec<_> = deviations.enumerate().filter(|pair| pair.1 > 0.0).collect();
        let matrix = DMatrix::from_fn(members.len(), members.len(), |a, b| {
            let ((i, first), (j, second)) = (members[a], members[b]);
            first * second * gram[i][j] + f64::from(a == b)
        });
        let factor = matrix.cholesky()?;
        Some(Self { members, factor })
    }

    /// The active slopes' values, each times its prior deviation.
    fn scaled(&self, values: &[f64]) -> DVector<f64> {
        let scaled = self.members.iter().map(|&(i, scale)| scale * values[i]);
        DVector::from_iterator(self.members.len(), scaled)
    }

    /// From a column's products with the features, a vector whose square is what the active slopes explain of it.
    fn explained(&self, products: &[f64]) -> DVector<f64> {
        let (lower, mut values) = (self.factor.l_dirty(), self.scaled(products));
        lower.solve_lower_triangular_unchecked_mut(&mut values);
        values
    }

    /// Adds a slope, given its row of the Gram matrix. Updating the factor is far cheaper than making it again.
    fn insert(&mut self, slope: usize, variance: f64, products: &[f64]) {
        let last = self.members.len();
        self.members.push((slope, variance.sqrt()));
        let mut column = self.scaled(products) * variance.sqrt();
        column[last] += 1.0;
        self.factor = self.factor.insert_column(last, column);
    }

    fn remove(&mut self, slope: usize) {
        if let Some(place) = self.members.iter().position(|member| member.0 == slope) {
            self.members.remove(place);
            self.factor = self.factor.remove_column(place);
        }
    }
}

pub(super) struct Linear {
    slopes: Vec<Slope>,
    /// The values of each feature less their mean, and that mean.
    columns: Vec<(Vec<f64>, f64)>,
    gram: Vec<Vec<f64>>,
    coefficients: Vec<f64>,
    constant: f64,
}

impl Linear {
    pub(super) fn new(sample: &Sample, slopes: Vec<Slope>) -> Self {
        let weight: f64 = sample.weights.iter().sum();
        let centred = |slope: &Slope| {
            let mut values: Vec<f64> = sample
                .column(slope.input)
                .map(|x| slope.warp.apply(x))
                .collect();
            let mean = dot(&values, &sample.weights) / weight;
            values.iter_mut().for_each(|value| *value -= mean);
            (values, mean)
        };
        let columns = slopes.iter().map(centred).collect();
        let mut linear = Self {
            columns,
            gram: Vec::new(),
            coefficients: vec![0.0; slopes.len()],
            slopes,
            constant: 0.0,
        };
        linear.gram = linear
            .columns
            .iter()
            .map(|(values, _)| linear.products(values, &sample.weights))
            .collect();
        linear
    }

    /// The slopes with a positive prior variance.
    pub(super) fn chosen(&self) -> Vec<Slope> {
        self.slopes
            .iter()
            .filter(|slope| slope.variance > 0.0)
            .copied()
            .collect()
    }

    fn products(&self, values: &[f64], weights: &[f64]) -> Vec<f64> {
        let weighted: Vec<f64> = values
            .iter()
            .zip(weights)
            .map(|(value, weight)| value * weight)
            .collect();
        self.columns
            .iter()
            .map(|(column, _)| dot(column, &weighted))
            .collect()
    }

    /// The inner products of the features with the partial residuals.
    fn crosses(&self, residuals: &Residuals) -> Vec<f64> {
        let products = self.products(&residuals.values, residuals.weights);
        products
            .into_iter()
            .zip(&self.gram)
            .map(|(product, row)| product + dot(row, &self.coefficients))
            .collect()
    }

    /// Sets each variance in turn so that the slope shrinks as it would under a spike-and-slab prior, given the others.
    pub(super) fn choose(&mut self, residuals: &Residuals) {
        let Some(mut active) = Active::new(&self.slopes, &self.gram) else {
            return;
        };
        let (crosses, rows, count) = (
            self.crosses(residuals),
            residuals.values.len() as f64,
            self.slopes.len(),
        );
        let own: f64 = (0..count)
            .map(|i| {
                self.coefficients[i] * (2.0 * crosses[i] - dot(&self.gram[i], &self.coefficients))
            })
            .sum();
        let squares = residuals.variance() * rows + own;
        let mut order: Vec<usize> = (0..count).collect();
        let strength = |i: usize| crosses[i].powi(2) / (self.gram[i][i] + f64::MIN_POSITIVE);
        order.sort_by(|&a, &b| strength(b).total_cmp(&strength(a)));
        let mut inclusions = vec![0.5; count];
        for i in order.into_iter().cycle().take(PASSES * count) {
            (self.slopes[i].variance, inclusions[i]) = (0.0, 0.0);
            active.remove(i);
            let [feature, target] =
                [&self.gram[i], &crosses].map(|values| active.explained(values));
            let (spread, cross) = (
                self.gram[i][i] - feature.norm_squared(),
                crosses[i] - feature.dot(&target),
            );
            if spread <= COLLINEAR * self.gram[i][i] + CONSTANT {
                continue;
            }
            let (left, explained) = (
                (squares - target.norm_squared()).max(f64::MIN_POSITIVE),
                cross * cross / spread,
            );
            let signal = (explained * (rows - 2.0) / (left - explained).max(left / MOST_SIGNAL)
                - 1.0)
                .clamp(LEAST_SIGNAL, MOST_SIGNAL * spread / self.gram[i][i]);
            let shrink = signal / (1.0 + signal);
            let gain = -0.5
                * (signal.ln_1p()
                    + (rows - 1.0) * (1.0 - shrink * (explained / left).min(1.0)).ln());
            let others: f64 = inclusions.iter().sum();
            // The prior odds are those of a beta-binomial law on the number of real slopes.
            let odds_against = (count as f64 - others) / (others + 0.5) * (SLAB_COST - gain).exp();
            inclusions[i] = 1.0 / (1.0 + odds_against);
            if inclusions[i] > LEAST_INCLUSION {
                self.slopes[i].variance =
                    inclusions[i] * shrink / (1.0 - inclusions[i] * shrink) / spread;
                active.insert(i, self.slopes[i].variance, &self.gram[i]);
            }
        }
    }

    pub(super) fn update(&mut self, residuals: &mut Residuals) {
        let Some(active) = Active::new(&self.slopes, &self.gram) else {
            return;
        };
        let solved = active
            .factor
            .solve(&active.scaled(&self.crosses(residuals)));
        let mut new = vec![0.0; self.slopes.len()];
        for (&(i, deviation), value) in active.members.iter().zip(&solved) {
            new[i] = deviation * value;
        }
        for ((values, _), (old, new)) in self
            .columns
            .iter()
            .zip(self.coefficients.iter().zip(&new))
            .filter(|(_, (old, new))| old != new)
        {
            add_multiple(&mut residuals.values, old - new, values);
        }
        self.coefficients = new;
        let mean =
            dot(&residuals.values, residuals.weights) / residuals.weights.iter().sum::<f64>();
        residuals.values.iter_mut().for_each(|value| *value -= mean);
        self.constant += mean;
    }

    pub(super) fn constant(&self) -> f64 {
        self.constant
            - self
                .columns
                .iter()
                .zip(&self.coefficients)
                .map(|((_, mean), slope)| mean * slope)
                .sum::<f64>()
    }

    /// Each input with a curve in that one coordinate.
    pub(super) fn curves(&self) -> impl Iterator<Item = (&[usize], Curve)> {
        let used = self
            .slopes
            .iter()
            .zip(&self.coefficients)
            .filter(|pair| *pair.1 != 0.0);
        used.map(|(slope, &coefficient)| {
            (
                std::slice::from_ref(&slope.input),
                curve_of(Shape::Line(ramp(slope.warp, 0.0, coefficient))),
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_updated_factor_is_that_of_the_active_slopes() {
        let row = |i: usize| (0..4).map(|j| 0.7_f64.powi(i.abs_diff(j) as i32)).collect();
        let gram: Vec<Vec<f64>> = (0..4).map(row).collect();
        let slope = |input| Slope {
            input,
            warp: Warp::Identity,
            variance: 0.0,
        };
        let mut slopes = [0, 1, 2, 3].map(slope);
        let mut active = Active::new(&slopes, &gram).unwrap();
        let changes = [
            (2, 5.0),
            (2, 0.0),
            (3, 1e6),
            (0, 0.1),
            (1, 2.0),
            (1, 3.0),
            (3, 7.0),
            (1, 0.0),
        ];
        for (i, variance) in changes {
            slopes[i].variance = variance;
            active.remove(i);
            if variance > 0.0 {
                active.insert(i, variance, &gram[i]);
            }
            let fresh = Active::new(&slopes, &gram).unwrap();
            let [found, expected] =
                [&active, &fresh].map(|own| own.explained(&[1.0, -2.0, 0.5, 3.0]).norm());
            assert!((found - expected).abs() < 1e-9);
        }
    }
}
