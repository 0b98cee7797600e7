//! A category's term: a random effect for each level.

use besov_curve::{Curve, Shape};

use super::binned::Residuals;
use crate::expert::curve_of;
use crate::levels::{self, Totals};
use crate::sample::Sample;

/// The log evidence that the effects must gain, as a penalty for their fitted variance.
const PENALTY: f64 = 0.5;

pub(super) struct Factor {
    coordinate: usize,
    /// The variance of the effects over that of the noise.
    variance: f64,
    /// The level of each row.
    levels: Vec<u32>,
    effects: Vec<f64>,
}

impl Factor {
    /// There is none if the coordinate is a number.
    pub(super) fn new(sample: &Sample, coordinate: usize, variance: f64) -> Option<Self> {
        let count = sample.levels(coordinate)?;
        Some(Self {
            coordinate,
            variance,
            levels: levels::of(sample, coordinate, count)
                .map(|level| level as u32)
                .collect(),
            effects: vec![0.0; count],
        })
    }

    /// The coordinate and the variance, if it has any.
    pub(super) fn chosen(&self) -> Option<(usize, f64)> {
        (self.variance > 0.0).then_some((self.coordinate, self.variance))
    }

    /// Refits the effects to the partial residuals. If `tunes`, their variance is estimated first.
    pub(super) fn update(&mut self, residuals: &mut Residuals, tunes: bool) {
        if !tunes && self.variance == 0.0 {
            return;
        }
        if tunes {
            let (variance, gain) = self.totals(&residuals.winsorised()).variance();
            self.variance = if gain > PENALTY { variance } else { 0.0 };
        }
        let effects = self.totals(residuals).effects(self.variance);
        for (value, &level) in residuals.values.iter_mut().zip(&self.levels) {
            *value += self.effects[level as usize] - effects[level as usize];
        }
        self.effects = effects;
    }

    /// The sums of the partial residuals by level.
    fn totals(&self, residuals: &Residuals) -> Totals {
        let rows = self
            .levels
            .iter()
            .zip(&residuals.values)
            .zip(residuals.weights);
        let own = |((&level, value), &weight): ((&u32, &f64), &f64)| {
            (level as usize, value + self.effects[level as usize], weight)
        };
        Totals::new(self.effects.len(), rows.map(own))
    }

    pub(super) fn curve(&self) -> Option<(f64, Curve)> {
        self.chosen()?;
        Some((
            1.0,
            curve_of(Shape::Line(levels::line(self.effects.clone()))).reading(&[self.coordinate]),
        ))
    }
}
