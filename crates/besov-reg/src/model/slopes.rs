//! The derivative of the prediction along one input, in the user's units.

use super::function::Function;
use crate::objective::link::Link;

/// The step, as a share of the box, over which the slope of the extrapolation is measured.
const STEP: f64 = 1e-7;
/// Rows go this many at a time, on one thread.
const BLOCK: usize = 1 << 8;

impl Function {
    /// The slope at each row, which is NaN where that input is missing.
    pub(crate) fn slopes(&self, x: &[f64], inputs: usize, input: usize) -> Vec<f64> {
        let mut slopes = vec![0.0; x.len() / inputs];
        besov_parallel::blocks(&mut slopes, BLOCK, |start, block| {
            for (slope, row) in block
                .iter_mut()
                .zip(x[start * inputs..].chunks_exact(inputs))
            {
                *slope = match row[input].is_nan() {
                    true => f64::NAN,
                    false => self
                        .encoding
                        .average(row, |unit| self.slope(row, unit, input)),
                };
            }
        });
        slopes
    }

    /// By the chain rule, through each coordinate of the input and then the link.
    fn slope(&self, x: &[f64], unit: &[f64], input: usize) -> f64 {
        let beyond: Vec<f64> = self.encoding.beyond(x).collect();
        let mut slope = 0.0;
        for (at, axis) in self
            .encoding
            .axes
            .iter()
            .enumerate()
            .filter(|pair| pair.1.input == input)
        {
            let rate = axis.reading.rate(x[input]);
            if rate == 0.0 {
                continue;
            }
            let is_inside = (0.0..=1.0).contains(&beyond[at]);
            if is_inside {
                slope += rate * self.curve.slopes(unit, unit.len(), at)[0];
            }
            // The step stays on its side of the box's edge.
            let step = STEP.copysign((beyond[at] - 0.5) * if is_inside { -1.0 } else { 1.0 });
            let rise = |step: f64| {
                let (mut edge, mut beyond) = (unit.to_vec(), beyond.clone());
                (edge[at], beyond[at]) = ((edge[at] + step).clamp(0.0, 1.0), beyond[at] + step);
                self.rise(&edge, beyond.into_iter())
            };
            if beyond.iter().any(|u| *u < 0.0 || *u > 1.0) {
                slope += rate * (rise(step) - rise(0.0)) / step;
            }
        }
        let value = self.curve.at(unit) + self.rise(unit, beyond.into_iter());
        let mean = self
            .link
            .mean(self.scaling.centre + self.scaling.scale * value);
        let (low, high) = self.scaling.range;
        // At an end of the targets' range the prediction is held level. Rounding alone may take it past.
        let slack = STEP * (high - low);
        if mean < low - slack || mean > high + slack {
            return 0.0;
        }
        let through_link = match self.link {
            Link::Identity => 1.0,
            Link::Log => mean,
            Link::Logit => mean * (1.0 - mean),
        };
        (slope * self.scaling.scale * through_link).clamp(f64::MIN, f64::MAX)
    }
}
