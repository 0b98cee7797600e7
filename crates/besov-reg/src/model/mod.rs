//! The outcome of learning: a function, its intervals and the choices behind it. It knows nothing of training.

pub(crate) mod extrapolation;
mod intervals;
mod summary;

use besov_curve::Curve;

use self::extrapolation::Extrapolation;
pub(crate) use self::intervals::Spread;
pub use self::summary::Summary;
use crate::data::Scaling;
use crate::error::{Error, intact};
use crate::limits::MAX_INPUTS;

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(crate) scaling: Scaling,
    pub(crate) curve: Curve,
    pub(crate) extrapolation: Extrapolation,
    pub(crate) spread: Spread,
    pub(crate) summary: Summary,
}

impl Model {
    pub(crate) fn predict_one(&self, x: &[f64]) -> f64 {
        let unit = &mut [0.0; MAX_INPUTS][..self.scaling.dimension()];
        self.scaling.to_unit(x, unit);
        self.finish(x, unit, self.curve.at(unit))
    }

    /// The prediction at `x`, from the curve's value at the nearest point of the cube.
    #[inline]
    fn finish(&self, x: &[f64], unit: &[f64], mut value: f64) -> f64 {
        if unit.iter().any(|&u| u == 0.0 || u == 1.0) {
            value += self
                .extrapolation
                .rise(unit, self.scaling.coordinates(x), |point| {
                    self.curve.at(point)
                });
        }
        self.scaling.prediction(value)
    }

    pub(crate) fn predict_many(&self, x: &[f64], inputs: usize) -> Vec<f64> {
        let (mut values, dimension) = (vec![0.0; x.len() / inputs], self.scaling.dimension());
        besov_parallel::blocks(&mut values, 1 << 12, |start, block| {
            let mut units = vec![0.0; block.len() * dimension];
            for (row, unit) in x[start * inputs..]
                .chunks_exact(inputs)
                .zip(units.chunks_exact_mut(dimension))
            {
                self.scaling.to_unit(row, unit);
            }
            block.copy_from_slice(&self.curve.values(&units, dimension));
            let rows = x[start * inputs..]
                .chunks_exact(inputs)
                .zip(units.chunks_exact(dimension));
            for (value, (row, unit)) in block.iter_mut().zip(rows) {
                *value = self.finish(row, unit, *value);
            }
        });
        values
    }

    /// The interval around the prediction `centre`.
    pub(crate) fn interval(&self, x: &[f64], centre: f64, level: f64) -> (f64, f64) {
        let unit = &mut [0.0; MAX_INPUTS][..self.scaling.dimension()];
        self.scaling.to_unit(x, unit);
        let (low, high) = self.spread.interval(unit, level);
        (
            centre + self.scaling.scale() * low,
            centre + self.scaling.scale() * high,
        )
    }

    pub(crate) fn check(&self, inputs: usize) -> Result<(), Error> {
        intact(self.scaling.is_valid(inputs), "units")?;
        intact(self.curve.is_finite_in(self.scaling.dimension()), "curve")?;
        intact(
            self.extrapolation.is_valid(self.scaling.dimension()),
            "extrapolation",
        )?;
        intact(self.spread.is_valid(self.scaling.dimension()), "intervals")?;
        intact(self.summary.is_valid(inputs), "summary")
    }
}
