//! The straight-line part of every input, fitted jointly.
//!
//! Backfitting alone is slow to settle which of several correlated inputs a slope belongs to.

use super::view::Residuals;
use crate::cholesky::{Cholesky, Symmetric, dot};
use crate::expert::shaped;
use crate::gaussian_process::{evening, ramp};
use crate::sample::Sample;
use besov_curve::Curve;
use besov_curve::{Shape, Warp};

/// The slab is at least this many times as wide, in variance, as the noise of a slope.
const LEAST_SIGNAL: f64 = 6.0;
/// A slope that is less likely than this to be real is dropped.
const LEAST_CHANCE: f64 = 0.3;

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
        let few = sample.thinned(256);
        let mut slopes = Vec::new();
        for input in (0..sample.dimension).filter(|&input| sample.levels(input).is_none()) {
            let mut warps = vec![Warp::Identity, evening(few.column(input).collect())];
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

    /// The slopes that count.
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

    /// The products of the features with what the other terms leave.
    fn crosses(&self, residuals: &Residuals) -> Vec<f64> {
        let products = self.products(&residuals.values, residuals.weights);
        products
            .into_iter()
            .zip(&self.gram)
            .map(|(product, row)| product + dot(row, &self.coefficients))
            .collect()
    }

    /// Each value times its slope's prior deviation.
    fn whitened(&self, values: &[f64]) -> Vec<f64> {
        values
            .iter()
            .zip(&self.slopes)
            .map(|(value, slope)| value * slope.variance.sqrt())
            .collect()
    }

    fn factor(&self) -> Option<Cholesky> {
        let mut matrix = Symmetric::zeros(self.slopes.len(), self.slopes.len());
        for (i, (row, slope)) in self.gram.iter().zip(&self.slopes).enumerate() {
            matrix
                .row_mut(i)
                .iter_mut()
                .zip(&self.whitened(row)[i..])
                .for_each(|(entry, value)| *entry = value * slope.variance.sqrt());
            matrix.row_mut(i)[0] += 1.0;
        }
        matrix.factor()
    }

    /// Sets each variance in turn so that the slope shrinks as it would under a spike-and-slab prior, given the others.
    pub(super) fn choose(&mut self, residuals: &Residuals) {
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
        let mut chances = vec![0.5; count];
        for i in order.into_iter().cycle().take(5 * count) {
            (self.slopes[i].variance, chances[i]) = (0.0, 0.0);
            let Some(factor) = self.factor() else {
                continue;
            };
            let [feature, target] =
                [&self.gram[i], &crosses].map(|values| factor.forward(self.whitened(values)));
            let (spread, cross) = (
                self.gram[i][i] - dot(&feature, &feature),
                crosses[i] - dot(&feature, &target),
            );
            if spread <= 1e-9 * self.gram[i][i] + 1e-24 {
                continue;
            }
            let (left, explained) = (
                (squares - dot(&target, &target)).max(f64::MIN_POSITIVE),
                cross * cross / spread,
            );
            let signal = (explained * (rows - 2.0) / (left - explained).max(1e-10 * left) - 1.0)
                .clamp(LEAST_SIGNAL, 1e11 * spread / self.gram[i][i]);
            let shrink = signal / (1.0 + signal);
            let gain = -0.5
                * (signal.ln_1p()
                    + (rows - 1.0) * (1.0 - shrink * (explained / left).min(1.0)).ln());
            let others: f64 = chances.iter().sum();
            let odds = (others + 0.5) / (count as f64 - others) * (gain - 1.0).min(50.0).exp();
            chances[i] = odds / (1.0 + odds);
            if chances[i] > LEAST_CHANCE {
                self.slopes[i].variance =
                    chances[i] * shrink / (1.0 - chances[i] * shrink) / spread;
            }
        }
    }

    pub(super) fn update(&mut self, residuals: &mut Residuals) {
        let Some(factor) = self.factor() else { return };
        let new = self
            .whitened(&factor.backward(factor.forward(self.whitened(&self.crosses(residuals)))));
        for ((values, _), (old, new)) in self
            .columns
            .iter()
            .zip(self.coefficients.iter().zip(&new))
            .filter(|(_, (old, new))| old != new)
        {
            crate::cholesky::add_multiple(&mut residuals.values, old - new, values);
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
                shaped(Shape::Line(ramp(slope.warp, 0.0, coefficient))),
            )
        })
    }
}
