//! The fitted function, from a row's inputs to its prediction.

use besov_curve::Curve;
use besov_shape::Extrapolation;

use crate::data::{Encoding, Scaling};
use crate::error::{Error, intact};
use crate::objective::link::Link;
use crate::settings::Settings;

/// Rows are predicted this many at a time, on one thread.
const BLOCK: usize = 1 << 11;

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub(crate) encoding: Encoding,
    pub(crate) curve: Curve,
    pub(crate) extrapolation: Extrapolation,
    /// From the curve to the scale of the link. Its range is that of the predictions.
    pub(crate) scaling: Scaling,
    pub(crate) link: Link,
}

impl Function {
    pub(crate) fn predict_one(&self, x: &[f64]) -> f64 {
        self.encoding
            .average(x, |unit| self.finish(x, unit, self.curve.at(unit)))
    }

    pub(crate) fn predict_many(&self, x: &[f64], inputs: usize) -> Vec<f64> {
        let (mut values, dimension) = (vec![0.0; x.len() / inputs], self.encoding.dimension());
        let circles = self.encoding.circles();
        let is_faded = |unit: &[f64]| {
            circles
                .iter()
                .any(|&(at, circle)| circle.is_faded(unit[at]))
        };
        besov_parallel::blocks(&mut values, BLOCK, |start, block| {
            let rows = || x[start * inputs..].chunks_exact(inputs);
            let mut units = vec![0.0; block.len() * dimension];
            for (row, unit) in rows().zip(units.chunks_exact_mut(dimension)) {
                self.encoding.to_unit(row, unit);
            }
            let points = units
                .chunks_exact(dimension)
                .zip(self.curve.values(&units, dimension));
            for ((prediction, row), (unit, value)) in block.iter_mut().zip(rows()).zip(points) {
                *prediction = match unit.iter().any(|u| u.is_nan()) || is_faded(unit) {
                    true => self.predict_one(row),
                    false => self.finish(row, unit, value),
                };
            }
        });
        values
    }

    /// The prediction at `x`, from the curve's value at the nearest point of the cube.
    #[inline]
    fn finish(&self, x: &[f64], unit: &[f64], mut value: f64) -> f64 {
        if unit.iter().any(|&u| u == 0.0 || u == 1.0) {
            value += self.rise(unit, self.encoding.beyond(x));
        }
        self.mean(value)
    }

    /// The change of the curve from `edge`, the nearest point of the cube, out to the point `beyond`.
    pub(super) fn rise(&self, edge: &[f64], beyond: impl Iterator<Item = f64>) -> f64 {
        let (curve, ordered) = (
            |point: &[f64]| self.curve.at(point),
            self.curve.monotone_coordinates(),
        );
        match ordered.is_empty() {
            true => self.extrapolation.rise(edge, beyond, curve),
            false => self
                .extrapolation
                .rise_in_order(&ordered, edge, beyond.collect(), curve),
        }
    }

    /// The prediction for a value of the curve.
    #[inline]
    pub(crate) fn mean(&self, value: f64) -> f64 {
        let Scaling {
            centre,
            scale,
            range,
        } = self.scaling;
        self.link
            .mean(centre + scale * value)
            .max(range.0)
            .min(range.1)
    }

    pub(crate) fn check(&self, inputs: usize, settings: &Settings) -> Result<(), Error> {
        let dimension = self.encoding.dimension();
        intact(
            self.encoding.is_valid(inputs, settings) && self.scaling.is_valid(),
            "units",
        )?;
        let (low, high) = self.scaling.range;
        let holds = self.link == Link::Identity || low >= 0.0 && high > 0.0;
        intact(
            holds && (self.link != Link::Logit || (low, high) == (0.0, 1.0)),
            "link",
        )?;
        intact(self.curve.is_finite_in(dimension), "curve")?;
        intact(self.extrapolation.is_valid(dimension), "extrapolation")
    }
}
