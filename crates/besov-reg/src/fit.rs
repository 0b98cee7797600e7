//! The outcome of learning: a function, its intervals and the choices behind it.

use serde::{Deserialize, Serialize};

use crate::curve::Sum;
use crate::error::intact;
use crate::frame::Frame;
use crate::fringe::Fringe;
use crate::intervals::Spread;
use crate::{Error, MAX_INPUTS, Summary, parallel};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Fit {
    pub(crate) frame: Frame,
    pub(crate) curve: Sum,
    pub(crate) fringe: Fringe,
    pub(crate) spread: Spread,
    pub(crate) summary: Summary,
}

impl Fit {
    pub(crate) fn predict_one(&self, x: &[f64]) -> f64 {
        let unit = &mut [0.0; MAX_INPUTS][..self.frame.dimension()];
        self.frame.to_unit(x, unit);
        self.finish(x, unit, self.curve.value(unit))
    }

    /// The prediction at `x`, from the curve's value at the nearest point of the cube.
    #[inline]
    fn finish(&self, x: &[f64], unit: &[f64], mut value: f64) -> f64 {
        if unit.iter().any(|&u| u == 0.0 || u == 1.0) {
            value += self.fringe.rise(unit, self.frame.coordinates(x), |point| {
                self.curve.value(point)
            });
        }
        self.frame.prediction(value)
    }

    pub(crate) fn predict_many(&self, x: &[f64], inputs: usize) -> Vec<f64> {
        let (mut values, dimension) = (vec![0.0; x.len() / inputs], self.frame.dimension());
        parallel::blocks(&mut values, 1 << 12, |start, block| {
            let mut units = vec![0.0; block.len() * dimension];
            for (row, unit) in x[start * inputs..]
                .chunks_exact(inputs)
                .zip(units.chunks_exact_mut(dimension))
            {
                self.frame.to_unit(row, unit);
            }
            self.curve.write(&units, dimension, block);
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
        let unit = &mut [0.0; MAX_INPUTS][..self.frame.dimension()];
        self.frame.to_unit(x, unit);
        let (low, high) = self.spread.interval(unit, level);
        (
            centre + self.frame.scale() * low,
            centre + self.frame.scale() * high,
        )
    }

    pub(crate) fn check(&self, inputs: usize) -> Result<(), Error> {
        intact(self.frame.is_valid(inputs), "units")?;
        intact(self.curve.is_valid(self.frame.dimension()), "curve")?;
        intact(self.fringe.is_valid(self.frame.dimension()), "fringe")?;
        intact(self.spread.is_valid(self.frame.dimension()), "intervals")?;
        intact(self.summary.is_valid(inputs), "summary")
    }
}
